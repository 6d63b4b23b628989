//! Makes the first connection, and holds it to `sslrootcert` as libpq does. With `sslmode=require`, sqlx
//! would check no certificate at all.

use std::{
    io::{Read, Write},
    net::{IpAddr, TcpStream},
    path::{Path, PathBuf},
    sync::{Arc, OnceLock},
};

use rustls::{
    ClientConfig, ClientConnection, DigitallySignedStruct, RootCertStore, SignatureScheme,
    client::{
        danger::{HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier},
        verify_server_cert_signed_by_trust_anchor,
    },
    crypto::CryptoProvider,
    pki_types::{CertificateDer, ServerName, UnixTime, pem::PemObject},
    server::ParsedCertificate,
};
use sqlx::{
    ConnectOptions, PgConnection,
    postgres::{PgConnectOptions, PgSslMode},
};

use super::{postgres::CONNECT_WITHIN, postgres_url::Wanted};

type Failure = Box<dyn std::error::Error + Send + Sync>;

/// PostgreSQL's SSLRequest message.
const START_TLS: [u8; 8] = [0, 0, 0, 8, 0x04, 0xD2, 0x16, 0x2F];

/// Gives the options to make every later connection with.
pub async fn connect(Wanted { options, roots }: Wanted) -> Result<(PgConnectOptions, PgConnection), Failure> {
    let open =
        async |options: PgConnectOptions| Ok::<_, Failure>((options.clone(), options.connect().await?));
    let Some(roots) = roots.filter(|_| options.get_socket().is_none()) else { return open(options).await };
    let options = options.ssl_root_cert(&roots);
    let opened = match options.get_ssl_mode() {
        PgSslMode::VerifyCa | PgSslMode::VerifyFull => open(options).await?,
        PgSslMode::Require if roots.exists() => {
            match open(options.clone().ssl_mode(PgSslMode::VerifyFull)).await {
                Err(error) if error.to_string().contains("certificate") => {
                    if !libpq_would_trust(&options, roots).await? {
                        return Err(format!("sslrootcert does not vouch for the server: {error}").into());
                    }
                    tracing::warn!(
                        "PostgreSQL: sslrootcert was checked now, but unlike libpq keyledger can't check it on later \
                     connections ({error}); give the server a certificate for this host, and use sslmode=verify-full"
                    );
                    return open(options).await;
                }
                outcome => outcome?,
            }
        }
        PgSslMode::Disable => return open(options).await,
        _ => {
            tracing::warn!(
                "PostgreSQL: sslrootcert is not checked; give a file that exists, and sslmode=verify-full"
            );
            return open(options).await;
        }
    };
    if matches!(opened.0.get_ssl_mode(), PgSslMode::VerifyCa) || is_public(opened.0.get_host()) {
        tracing::warn!(
            "PostgreSQL: unlike libpq, keyledger trusts the public certificate authorities as well as sslrootcert"
        );
    }
    Ok(opened)
}

/// Whether a public authority could issue a certificate for it.
fn is_public(host: &str) -> bool {
    match (host.trim_matches(['[', ']']).parse(), host.rsplit_once('.')) {
        (Ok(IpAddr::V4(address)), _) => !address.is_loopback() && !address.is_private(),
        (Ok(IpAddr::V6(address)), _) => !address.is_loopback() && !address.is_unique_local(),
        (_, domain) => {
            domain.is_some_and(|(_, last)| !["localhost", "local", "internal", "svc"].contains(&last))
        }
    }
}

/// With `require`, libpq takes any name, and a server whose own certificate is the root. sqlx can't be
/// told to, so we look at the certificate ourselves.
async fn libpq_would_trust(options: &PgConnectOptions, roots: PathBuf) -> Result<bool, Failure> {
    let (host, port) = (options.get_host().trim_matches(['[', ']']).to_owned(), options.get_port());
    tokio::task::spawn_blocking(move || {
        let provider = crate::outbound::tls_provider();
        is_vouched_for(&presented_chain(host, port, &provider)?, &roots, &provider)
    })
    .await?
}

fn is_vouched_for(
    chain: &[CertificateDer],
    roots: &Path,
    provider: &CryptoProvider,
) -> Result<bool, Failure> {
    let roots = CertificateDer::pem_file_iter(roots)?.collect::<Result<Vec<_>, _>>()?;
    let Some((own, issuers)) = chain.split_first() else { return Ok(false) };
    if roots.contains(own) {
        return Ok(true);
    }
    let (mut store, algorithms) = (RootCertStore::empty(), provider.signature_verification_algorithms.all);
    store.add_parsable_certificates(roots);
    let own = ParsedCertificate::try_from(own)?;
    Ok(verify_server_cert_signed_by_trust_anchor(&own, &store, issuers, UnixTime::now(), algorithms).is_ok())
}

fn presented_chain(
    host: String,
    port: u16,
    provider: &Arc<CryptoProvider>,
) -> Result<Vec<CertificateDer<'static>>, Failure> {
    let mut socket = TcpStream::connect((host.as_str(), port))?;
    socket.set_read_timeout(Some(CONNECT_WITHIN))?;
    socket.write_all(&START_TLS)?;
    socket.read_exact(&mut [0])?;
    let collector = Arc::new(Collector(OnceLock::new(), provider.clone()));
    let config =
        ClientConfig::builder_with_provider(provider.clone()).with_safe_default_protocol_versions()?;
    let config = config.dangerous().with_custom_certificate_verifier(collector.clone()).with_no_client_auth();
    let _ = ClientConnection::new(Arc::new(config), host.try_into()?)?.complete_io(&mut socket);
    Ok(collector.0.get().cloned().unwrap_or_default())
}

/// Keeps the certificates and accepts nothing, so the handshake goes no further.
#[derive(Debug)]
struct Collector(OnceLock<Vec<CertificateDer<'static>>>, Arc<CryptoProvider>);

impl ServerCertVerifier for Collector {
    fn verify_server_cert(
        &self,
        own: &CertificateDer,
        issuers: &[CertificateDer],
        _: &ServerName,
        _: &[u8],
        _: UnixTime,
    ) -> Result<ServerCertVerified, rustls::Error> {
        self.0.get_or_init(|| [own].into_iter().chain(issuers).map(|one| one.clone().into_owned()).collect());
        Err(rustls::Error::HandshakeNotComplete)
    }

    fn verify_tls12_signature(
        &self,
        _: &[u8],
        _: &CertificateDer,
        _: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, rustls::Error> {
        Err(rustls::Error::HandshakeNotComplete)
    }

    fn verify_tls13_signature(
        &self,
        _: &[u8],
        _: &CertificateDer,
        _: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, rustls::Error> {
        Err(rustls::Error::HandshakeNotComplete)
    }

    fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
        self.1.signature_verification_algorithms.supported_schemes()
    }
}
