//! Naming the browser that a request came from.

use maud::{Markup, html};
use woothee::{parser::Parser, woothee::VALUE_UNKNOWN};

use crate::appearance::{Words, say};

/// "Chrome on macOS".
pub fn device(words: &Words, user_agent: Option<&str>) -> Markup {
    match user_agent.map(browser_and_system).unwrap_or_default() {
        (Some(browser), Some(system)) => say!(words, "device", browser = browser, system = system),
        (Some(name), None) | (None, Some(name)) => html! { bdi { (name) } },
        (None, None) => say!(words, "device-unknown"),
    }
}

fn browser_and_system(user_agent: &str) -> (Option<&str>, Option<&str>) {
    fn familiar(name: &str) -> Option<&str> {
        match name {
            VALUE_UNKNOWN | "HTTP Library" | "Webview" => None,
            "Mac OSX" => Some("macOS"),
            "SamsungBrowser" => Some("Samsung Internet"),
            // Windows 11 calls itself 10.
            _ if name.starts_with("Windows") => Some("Windows"),
            _ => Some(name),
        }
    }
    Parser::new().parse(user_agent).map_or((None, None), |found| (familiar(found.name), familiar(found.os)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn todays_browsers_are_named_as_their_users_know_them() {
        let chrome = "AppleWebKit/537.36 (KHTML, like Gecko) Chrome/140.0.0.0 Safari/537.36";
        let iphone = "(iPhone; CPU iPhone OS 18_6 like Mac OS X) AppleWebKit/605.1.15 (KHTML, like Gecko)";
        for (rest, browser, system) in [
            (format!("(Macintosh; Intel Mac OS X 10_15_7) {chrome}"), "Chrome", "macOS"),
            (format!("(Windows NT 10.0; Win64; x64) {chrome} Edg/140.0.0.0"), "Edge", "Windows"),
            (format!("(Linux; Android 10; K) {chrome} SamsungBrowser/28.0"), "Samsung Internet", "Android"),
            (format!("{iphone} Version/26.0 Mobile/15E148 Safari/604.1"), "Safari", "iPhone"),
            (format!("{iphone} CriOS/140.0 Mobile/15E148 Safari/604.1"), "Chrome", "iPhone"),
            ("(X11; Linux x86_64; rv:143.0) Gecko/20100101 Firefox/143.0".into(), "Firefox", "Linux"),
        ] {
            assert_eq!(browser_and_system(&format!("Mozilla/5.0 {rest}")), (Some(browser), Some(system)));
        }
        assert_eq!(browser_and_system("<b>é</b>"), (None, None));
    }
}
