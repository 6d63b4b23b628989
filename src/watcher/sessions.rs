//! Sessions and their keys. They grow with a history, so each is a row of its own in the watcher's file.

use std::collections::HashMap;

use keyledger_aggregates::SessionId;
use keyledger_proofs::signatures::SessionKeys;

/// Sessions and their keys, by stream and name.
#[derive(Default)]
pub struct Rows {
    pub loaded: HashMap<(String, String), String>,
    pub changed: HashMap<(String, String), String>,
}

pub struct SessionsOf<'a>(pub &'a mut Rows, pub &'a str);

/// The name of a session that is open. An ended one has an empty value.
pub fn open(session: SessionId) -> String {
    format!("session {session}")
}

pub fn key_of(session: SessionId) -> String {
    format!("key of {session}")
}

pub fn used(key: &str) -> String {
    format!("used {key}")
}

impl SessionsOf<'_> {
    pub fn get(&self, name: String) -> Option<&String> {
        let key = (self.1.to_owned(), name);
        self.0.changed.get(&key).or_else(|| self.0.loaded.get(&key))
    }

    pub fn put(&mut self, name: String, value: String) {
        self.0.changed.insert((self.1.to_owned(), name), value);
    }
}

impl SessionKeys for SessionsOf<'_> {
    fn key_of(&self, session: SessionId) -> Option<String> {
        self.get(key_of(session)).cloned()
    }

    fn add(&mut self, session: SessionId, key: &str) -> bool {
        let is_new = self.get(used(key)).is_none();
        self.put(key_of(session), key.to_owned());
        self.put(used(key), String::new());
        is_new
    }
}
