//! Native apps. Android and iOS let an app use a site's passkeys only if the site names the app.

use serde_json::{Value, json};

use super::Origins;
use crate::error::{Error, Result};

/// The two files that name them, where there is an app of that kind.
#[derive(Clone)]
pub struct NativeApps {
    pub asset_links: Option<Value>,
    pub site_association: Option<Value>,
}

impl NativeApps {
    pub fn new(origins: &Origins, android: &[String], apple: &[String]) -> Result<Self> {
        let (fingerprints, ios_origin) =
            (origins.android_fingerprints(), format!("https://{}", origins.rp_id));
        if !android.is_empty() && fingerprints.is_empty() {
            let cause = "needs its signing certificate: add --origin android:apk-key-hash:SHA256_FINGERPRINT";
            return Err(Error::invalid("--android-app", cause));
        }
        if !apple.is_empty() && !origins.lists(&ios_origin) {
            let cause =
                format!("needs --origin {ios_origin}, which is the origin that an iOS app signs with");
            return Err(Error::invalid("--apple-app", cause));
        }
        let statement = |package| {
            json!({
                "relation": ["delegate_permission/common.handle_all_urls", "delegate_permission/common.get_login_creds"],
                "target": { "namespace": "android_app", "package_name": package, "sha256_cert_fingerprints": fingerprints },
            })
        };
        Ok(Self {
            asset_links: (!android.is_empty()).then(|| android.iter().map(statement).collect()),
            site_association: (!apple.is_empty()).then(|| json!({ "webcredentials": { "apps": apple } })),
        })
    }
}

pub fn android_package(text: &str) -> Result<String, &'static str> {
    let text = text.trim();
    is_dotted(text, '_')
        .then(|| text.to_owned())
        .ok_or("give the app's package name, such as com.example.bank")
}

pub fn apple_app_id(text: &str) -> Result<String, &'static str> {
    let is_team =
        |team: &str| team.len() == 10 && team.bytes().all(|c| c.is_ascii_uppercase() || c.is_ascii_digit());
    let text = text.trim();
    let is_sound = is_dotted(text, '-') && text.split('.').next().is_some_and(is_team);
    is_sound
        .then(|| text.to_owned())
        .ok_or("give the team id and the bundle id, such as ABCDE12345.com.example.bank")
}

fn is_dotted(name: &str, joiner: char) -> bool {
    let is_word =
        |word: &str| !word.is_empty() && word.chars().all(|c| c.is_ascii_alphanumeric() || c == joiner);
    name.contains('.') && name.split('.').all(is_word)
}
