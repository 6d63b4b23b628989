//! The one TLS stack in the binary: rustls on ring, which sqlx brings.

use std::sync::Arc;

use rustls::crypto::CryptoProvider;

/// Also makes it the process's default.
#[allow(deprecated, reason = "rustls frowns on ring for having no post-quantum key exchange")]
pub fn provider() -> Arc<CryptoProvider> {
    let provider = rustls::crypto::ring::default_provider();
    let _ = provider.clone().install_default();
    Arc::new(provider)
}
