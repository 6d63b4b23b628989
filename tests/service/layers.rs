//! Imports run one way, and the verifier stays small enough to build and read alone.

use std::{
    collections::BTreeSet,
    fs,
    path::{Path, PathBuf},
    process::Command,
};

use regex_lite::Regex;

/// Each module, and those that it may use beside [`BASE`]. None names a module that stands above it.
const MAY_USE: [(&str, &str); 17] = [
    ("internals", "cli server http settings store passkeys keys"),
    ("cli", "server watcher http service settings passkeys"),
    ("server", "http jobs service settings appearance store passkeys"),
    ("watcher", "store"),
    ("http", "service settings appearance passkeys keys"),
    ("jobs", "service settings store"),
    ("service", "settings store passkeys keys"),
    ("settings", "appearance store passkeys keys"),
    ("appearance", ""),
    ("store", "keys"),
    ("passkeys", "keys"),
    ("keys", ""),
    ("error", ""),
    ("typed", ""),
    ("clock", ""),
    ("files", ""),
    ("outbound", ""),
];
const BASE: [&str; 5] = ["error", "typed", "clock", "files", "outbound"];

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

fn sources(path: PathBuf) -> Vec<(PathBuf, String)> {
    match fs::read_dir(&path) {
        Ok(entries) => entries.flat_map(|entry| sources(entry.unwrap().path())).collect(),
        Err(_) => vec![(path.clone(), fs::read_to_string(path).unwrap())],
    }
}

/// The first name of each path that begins with `crate::`.
fn modules_used(source: &str) -> BTreeSet<String> {
    let mut used = BTreeSet::new();
    for path in source.split("crate::").skip(1) {
        let (mut depth, mut starts) = (0, vec![0]);
        for (at, c) in path.char_indices().take_while(|_| path.starts_with('{')) {
            depth += i32::from(c == '{') - i32::from(c == '}');
            match (depth, c) {
                (0, _) => break,
                (1, '{' | ',') => starts.push(at + 1),
                _ => {}
            }
        }
        let name = |at: usize| path[at..].trim_start().chars().take_while(char::is_ascii_lowercase).collect();
        used.extend(starts.into_iter().map(name));
    }
    used
}

#[test]
fn imports_run_one_way() {
    let rank = |module: &str| MAY_USE.iter().position(|(name, _)| *name == module);
    let escapes = Regex::new(r"(?m)super::super::|^use super::").unwrap();
    for (path, source) in sources(root().join("src")) {
        let inside = path.strip_prefix(root().join("src")).unwrap().with_extension("");
        let module = inside.iter().next().unwrap().to_str().unwrap();
        if ["lib", "main"].contains(&module) {
            continue;
        }
        let own = rank(module).unwrap_or_else(|| panic!("give {module} a place in MAY_USE"));
        let is_top = inside == Path::new(module) || inside == Path::new(module).join("mod");
        assert!(!(is_top && escapes.is_match(&source)), "{inside:?} must name other modules by `crate::`");
        for used in modules_used(&source).iter().filter(|used| rank(used).is_some_and(|rank| rank != own)) {
            let is_listed = MAY_USE[own].1.split(' ').chain(BASE).any(|allowed| allowed == used);
            assert!(is_listed && rank(used) > Some(own), "{inside:?} may not use {used}");
        }
    }
    assert!(
        modules_used("use crate::{a::{b, c}, store::D};").is_superset(&["a".into(), "store".into()].into())
    );
}

#[test]
fn so_do_those_within_the_store() {
    let order = [
        "upkeep",
        "setup",
        "walk",
        "write",
        "log",
        "apps",
        "sessions",
        "read",
        "projections",
        "settings",
        "tables",
        "batching",
        "db",
    ];
    let named = Regex::new(r"\b([a-z]+)::").unwrap();
    for (rank, part) in order.into_iter().enumerate() {
        let folder = root().join("src/store").join(part);
        for (path, source) in sources(if folder.exists() { folder } else { folder.with_extension("rs") }) {
            let imports: String =
                source.split("\nuse ").skip(1).filter_map(|rest| rest.split(';').next()).collect();
            let above = named.captures_iter(&imports).find(|name| order[..rank].contains(&&name[1]));
            assert!(above.is_none(), "{path:?} may not use {above:?}");
        }
    }
}

#[test]
fn the_verifier_needs_no_server_and_nothing_that_is_unixs_alone() {
    let tree = "tree --offline --locked -p keyledger-proofs --edges normal,build --prefix none";
    let output = Command::new(env!("CARGO")).args(tree.split(' ')).current_dir(root()).output().unwrap();
    let listed = String::from_utf8(output.stdout).unwrap();
    let crates: BTreeSet<Vec<_>> = listed.lines().map(|line| line.split(' ').take(2).collect()).collect();
    assert!((2..=130).contains(&crates.len()), "{} crates", crates.len());
    for heavy in ["sqlx", "hyper", "axum", "reqwest", "argon2", "chacha20poly1305", "mio"] {
        assert!(!crates.iter().any(|found| found[0] == heavy), "{heavy}");
    }
    for (path, source) in
        ["proofs/src", "aggregates/src"].into_iter().flat_map(|folder| sources(root().join(folder)))
    {
        assert!(!source.contains("unix"), "{path:?}");
    }
}
