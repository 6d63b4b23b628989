//! A server in this process, on a clock that the test can move, with the real binary beside it.

mod approvals;
mod customer;
mod database;
pub mod device;
mod forgery;
mod watcher;

use std::{
    path::PathBuf,
    process::Command,
    sync::{
        Arc, Mutex,
        atomic::{AtomicI64, Ordering},
    },
    time::Duration,
};

use jiff::{SignedDuration, Timestamp};
use keyledger::internals::{CancellationToken, Clock, prepare};
use reqwest::{RequestBuilder, header::HeaderMap};
use serde_json::Value;
use tempfile::TempDir;

pub use self::{
    approvals::payment,
    customer::Customer,
    database::{Backend, Database},
    device::Device,
    forgery::Forger,
};

pub const MINUTE: i64 = 60;
pub const HOUR: i64 = 60 * MINUTE;
pub const DAY: i64 = 24 * HOUR;

pub struct App {
    pub db: Database,
    pub origin: String,
    pub folder: TempDir,
    base: String,
    client: reqwest::Client,
    ahead: Arc<AtomicI64>,
    stopped_at: Arc<Mutex<Option<Timestamp>>>,
    stop: CancellationToken,
    running: Option<tokio::task::JoinHandle<()>>,
}

#[derive(Debug)]
pub struct Reply {
    pub status: u16,
    pub headers: HeaderMap,
    pub text: String,
    pub body: Value,
}

#[derive(Debug)]
pub struct Ran {
    pub code: i32,
    pub out: String,
    pub err: String,
}

impl App {
    pub async fn start(backend: Backend) -> Self {
        Self::start_with(backend, &["--rate-limit", "off"]).await
    }

    pub async fn start_with(backend: Backend, flags: &[&str]) -> Self {
        let mut app = Self::stopped(backend).await;
        app.serve(flags).await;
        app
    }

    /// An empty folder and database.
    pub async fn stopped(backend: Backend) -> Self {
        keyledger::internals::choose_tls_provider();
        let folder = TempDir::new().unwrap();
        Self {
            db: Database::create(backend, &folder.path().join("data")).await,
            origin: String::new(),
            folder,
            base: String::new(),
            client: reqwest::Client::builder()
                .no_proxy()
                .tls_certs_only([])
                .redirect(reqwest::redirect::Policy::none())
                .build()
                .unwrap(),
            ahead: Arc::default(),
            stopped_at: Arc::default(),
            stop: CancellationToken::new(),
            running: None,
        }
    }

    pub async fn serve(&mut self, flags: &[&str]) {
        let arguments = [&["keyledger", "serve", "--listen", "127.0.0.1:0"], flags].concat();
        let arguments: Vec<_> = arguments.into_iter().map(String::from).chain(self.storage()).collect();
        let (ahead, stopped_at) = (self.ahead.clone(), self.stopped_at.clone());
        let running = move || Timestamp::now() + SignedDuration::from_secs(ahead.load(Ordering::SeqCst));
        let clock = Clock::new(move || stopped_at.lock().unwrap().unwrap_or_else(&running));
        let server = prepare(&arguments, clock).await.unwrap();
        (self.origin, self.base) = (server.origins.home.clone(), format!("http://{}", server.address));
        self.stop = CancellationToken::new();
        let stop = self.stop.clone();
        self.running = Some(tokio::spawn(async move { server.run(stop).await.unwrap() }));
    }

    /// Another node of the same ledger, with its own settings and clock.
    pub async fn node(&self, flags: &[&str]) -> Self {
        let mut node = Self::stopped(self.db.backend).await;
        std::os::unix::fs::symlink(self.path("data"), node.path("data")).unwrap();
        node.db.url.clone_from(&self.db.url);
        node.serve(&[&["--origin", &self.origin], flags].concat()).await;
        node
    }

    /// Stops the server's clock at that time.
    pub fn stop_clock_at(&self, time: Timestamp) {
        *self.stopped_at.lock().unwrap() = Some(time);
    }

    pub async fn shut_down(&mut self) {
        self.stop.cancel();
        self.running.take().unwrap().await.unwrap();
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    fn storage(&self) -> Vec<String> {
        let url = (self.db.backend == Backend::Postgres).then(|| format!("--database-url={}", self.db.url));
        url.into_iter().chain([format!("--data-dir={}", self.path("data").display())]).collect()
    }

    /// Moves the server's clock.
    pub fn pass(&self, seconds: i64) {
        self.ahead.fetch_add(seconds, Ordering::SeqCst);
    }

    pub fn request(&self, route: &str) -> RequestBuilder {
        let (method, path) = route.split_once(' ').unwrap();
        self.client.request(method.parse().unwrap(), format!("{}{path}", self.base))
    }

    /// `route` is `METHOD /path`. An empty token is none, and so is a null body.
    pub async fn send(&self, route: &str, token: &str, body: &Value) -> Reply {
        let request = self.request(route);
        let request = if token.is_empty() { request } else { request.bearer_auth(token) };
        Reply::to(if body.is_null() { request } else { request.body(body.to_string()) }).await
    }

    pub async fn call(&self, route: &str, token: &str) -> Reply {
        self.send(route, token, &Value::Null).await
    }

    pub fn command(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_keyledger"));
        command.env_clear().current_dir(self.folder.path()).args(self.storage()).args(arguments);
        command
    }

    pub fn cli(&self, arguments: &[&str]) -> Ran {
        Ran::of(&mut self.command(arguments))
    }

    pub fn api_token(&self, role: &str) -> String {
        self.cli(&["token", "create", "--role", role, "--name", role]).ok().trim().to_owned()
    }

    /// The customer's event types in order, less their `customer.`.
    pub async fn events(&self, id: &str) -> Vec<String> {
        self.db
            .column(&format!(
                "SELECT substr(event_type, 10) FROM events WHERE aggregate_id = '{id}' ORDER BY sequence"
            ))
            .await
    }
}

impl Drop for App {
    fn drop(&mut self) {
        self.stop.cancel();
    }
}

impl Reply {
    pub async fn to(request: RequestBuilder) -> Self {
        let response = request.send().await.unwrap();
        let (status, headers) = (response.status().as_u16(), response.headers().clone());
        let text = String::from_utf8(response.bytes().await.unwrap().to_vec()).unwrap();
        Self { status, headers, body: serde_json::from_str(&text).unwrap_or_default(), text }
    }

    #[track_caller]
    pub fn is(self, status: u16) -> Value {
        assert_eq!(self.status, status, "{}", self.text);
        self.body
    }

    /// Gives the problem's detail.
    #[track_caller]
    pub fn refused(self, status: u16, code: &str) -> String {
        assert_eq!((self.status, self.body["code"].as_str()), (status, Some(code)), "{}", self.text);
        assert_eq!(self.headers["content-type"], "application/problem+json");
        text(&self.body["detail"])
    }

    /// The token of the session that was opened.
    #[track_caller]
    pub fn token(self) -> String {
        assert!(self.status < 300, "{}", self.text);
        text(&self.body["token"])
    }
}

impl Ran {
    pub fn of(command: &mut Command) -> Self {
        let output = tokio::task::block_in_place(|| command.output()).unwrap();
        let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Self { code: output.status.code().unwrap(), out, err }
    }

    #[track_caller]
    pub fn ok(self) -> String {
        assert_eq!(self.code, 0, "{}", self.err);
        self.out
    }

    #[track_caller]
    pub fn fails(self, code: i32, cause: &str) -> String {
        assert!(self.code == code && self.err.contains(cause), "wanted {code} and {cause:?}: {self:?}");
        self.err
    }
}

#[track_caller]
pub fn text(value: &Value) -> String {
    value.as_str().unwrap_or_else(|| panic!("{value} is not text")).to_owned()
}

#[track_caller]
pub fn time(value: &Value) -> Timestamp {
    text(value).parse().unwrap()
}

#[track_caller]
pub fn list(value: &Value) -> &[Value] {
    value.as_array().unwrap_or_else(|| panic!("{value} is not a list"))
}

/// For what the server does in the background.
pub async fn eventually(what: &str, holds: impl AsyncFn() -> bool) {
    for _ in 0..1200 {
        if holds().await {
            return;
        }
        tokio::time::sleep(Duration::from_millis(50)).await;
    }
    panic!("it never happened that {what}");
}
