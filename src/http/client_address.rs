//! Where a request came from.

use std::net::{IpAddr, SocketAddr};

use axum::{
    extract::FromRequestParts,
    http::{Extensions, HeaderMap, header, request::Parts},
};
use ipnet::IpNet;
use keyledger_proofs::details::Context;

use super::App;

const MAX_USER_AGENT: usize = 256;

/// The other end of the connection.
#[derive(Clone, Copy)]
pub struct Peer(pub IpAddr);

pub struct Client(pub Context);

/// Each proxy appends whom it heard from, so the client is the last hop that is no proxy of ours.
/// What stands before that is the client's own word.
pub fn address(extensions: &Extensions, headers: &HeaderMap, proxies: &[IpNet]) -> IpAddr {
    let mut address = extensions.get().map_or(IpAddr::from([0; 4]), |Peer(peer)| peer.to_canonical());
    let lines = headers.get_all("x-forwarded-for").iter();
    let mut hops = lines.flat_map(|line| line.as_bytes().split(|byte| *byte == b','));
    while proxies.iter().any(|proxy| proxy.contains(&address))
        && let Some(hop) = hops.next_back().and_then(hop)
    {
        address = hop.to_canonical();
    }
    address
}

/// Some proxies add the port.
fn hop(text: &[u8]) -> Option<IpAddr> {
    let text = str::from_utf8(text).ok()?.trim();
    text.trim_matches(['[', ']'])
        .parse()
        .or_else(|_| text.parse().map(|with_port: SocketAddr| with_port.ip()))
        .ok()
}

impl FromRequestParts<App> for Client {
    type Rejection = std::convert::Infallible;

    async fn from_request_parts(parts: &mut Parts, app: &App) -> Result<Self, Self::Rejection> {
        let user_agent = parts.headers.get(header::USER_AGENT).map(|agent| {
            String::from_utf8_lossy(agent.as_bytes())
                .chars()
                .filter(|c| !c.is_control())
                .take(MAX_USER_AGENT)
                .collect()
        });
        Ok(Self(Context {
            address: address(&parts.extensions, &parts.headers, &app.proxies).to_string(),
            user_agent,
            ..Context::default()
        }))
    }
}
