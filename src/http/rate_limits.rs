//! Rate limits. They go by source and never by account: nobody can unlock an account, so nobody may
//! be able to lock one.

use std::{
    hash::{BuildHasher, RandomState},
    net::IpAddr,
    num::NonZeroU32,
};

use governor::{DefaultKeyedRateLimiter, Quota, RateLimiter, clock::Clock};

use super::openid;
use crate::error::{Error, Result};

/// Sources are hashed into this many allowances, which bounds the memory whatever their number.
const BUCKETS: u64 = 1 << 17;

const RECOVERIES_A_MINUTE: u32 = 10;
const CODE_CALLS_A_MINUTE: u32 = 30;
/// An app makes these for all its customers, from one address.
const OPENID_CALLS_A_MINUTE: u32 = 3000;
const OTHER_CALLS_A_MINUTE: u32 = 300;

pub struct Limits {
    recovery: DefaultKeyedRateLimiter<u32>,
    codes: DefaultKeyedRateLimiter<u32>,
    openid: DefaultKeyedRateLimiter<u32>,
    other: DefaultKeyedRateLimiter<u32>,
    /// Random, so nobody can aim at another's bucket.
    hasher: RandomState,
}

impl Limits {
    pub fn new() -> Self {
        let limit =
            |calls| RateLimiter::keyed(Quota::per_minute(NonZeroU32::new(calls).unwrap_or(NonZeroU32::MIN)));
        Self {
            recovery: limit(RECOVERIES_A_MINUTE),
            codes: limit(CODE_CALLS_A_MINUTE),
            openid: limit(OPENID_CALLS_A_MINUTE),
            other: limit(OTHER_CALLS_A_MINUTE),
            hasher: RandomState::new(),
        }
    }

    pub fn check(&self, route: &str, source: IpAddr) -> Result<()> {
        let limiter = match route {
            // A host app makes these calls for all its customers, from one address.
            "/v1/session/token"
            | "/v1/signup/tickets"
            | "/v1/customers/{id}/sessions"
            | "/v1/customers/{id}/approvals" => return Ok(()),
            "/v1/recovery" => &self.recovery,
            "/v1/backup-codes" | "/v1/backup-codes/confirm" => &self.codes,
            openid::TOKEN | openid::USERINFO => &self.openid,
            _ => &self.other,
        };
        // One IPv6 subscriber has a whole /64 to pick from.
        let subscriber = match source {
            IpAddr::V4(address) => (4, u128::from(address.to_bits())),
            IpAddr::V6(address) => (6, address.to_bits() >> 64),
        };
        let bucket = (self.hasher.hash_one(subscriber) % BUCKETS) as u32;
        limiter
            .check_key(&bucket)
            .map_err(|until| Error::RateLimited(until.wait_time_from(limiter.clock().now()).as_secs() + 1))
    }
}
