//! The real program on a free loopback port, and a client for it.
#![allow(dead_code, reason = "each test and benchmark uses its own part")]

use serde_json::{Value, json};
use std::io::{BufRead, BufReader};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::{Arc, Mutex, mpsc};
use std::time::{Duration, Instant};

pub const PROGRAM: &str = env!("CARGO_BIN_EXE_sboxeq");
/// Tests wait on events; this only keeps a broken one from hanging.
pub const PATIENCE: Duration = Duration::from_secs(90);

/// The program, without the settings of whoever runs the tests.
pub fn program() -> Command {
    without_settings(Command::new(PROGRAM))
}

pub fn without_settings(mut command: Command) -> Command {
    for (name, _) in std::env::vars_os().filter(|(name, _)| name.to_string_lossy().starts_with("SBOXEQ_")) {
        command.env_remove(name);
    }
    command
}

#[track_caller]
pub fn eventually<T>(mut attempt: impl FnMut() -> Option<T>) -> T {
    let start = Instant::now();
    loop {
        if let Some(value) = attempt() {
            return value;
        }
        assert!(start.elapsed() < PATIENCE, "it never happened");
        std::thread::sleep(Duration::from_millis(10));
    }
}

pub struct Server {
    pub client: Client,
    pub process: Child,
    pub log: Arc<Mutex<String>>,
    pub folder: Arc<tempfile::TempDir>,
}

impl Server {
    /// Each setting is named without `SBOXEQ_`.
    pub fn start(settings: &[(&str, &str)]) -> Self {
        Self::launch(program(), Arc::new(tempfile::tempdir().unwrap()), settings)
    }

    /// Another process in the same folder, and so on the same SQLite file.
    pub fn beside(&self, settings: &[(&str, &str)]) -> Self {
        Self::launch(program(), self.folder.clone(), settings)
    }

    pub fn launch(mut command: Command, folder: Arc<tempfile::TempDir>, settings: &[(&str, &str)]) -> Self {
        command
            .env("SBOXEQ_LISTEN", "127.0.0.1:0")
            .envs(settings.iter().map(|(name, value)| (format!("SBOXEQ_{name}"), value)));
        let mut process = command.current_dir(folder.path()).stderr(Stdio::piped()).spawn().unwrap();
        let (lines, log, (sender, url)) = (
            BufReader::new(process.stderr.take().unwrap()).lines(),
            Arc::<Mutex<String>>::default(),
            mpsc::channel(),
        );
        let kept = log.clone();
        std::thread::spawn(move || {
            for line in lines.map_while(Result::ok) {
                if line.contains("\"listening\"") {
                    let _ = sender.send(
                        serde_json::from_str::<Value>(&line).unwrap()["url"].as_str().unwrap().to_owned(),
                    );
                }
                let mut kept = kept.lock().unwrap();
                if kept.len() < 1 << 20 {
                    *kept += &(line + "\n");
                }
            }
        });
        let url = url
            .recv_timeout(PATIENCE)
            .unwrap_or_else(|_| panic!("the server did not start: {}", log.lock().unwrap()));
        Self { client: Client::new(url), process, log, folder }
    }

    pub fn kill(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
    }

    pub fn signal(&self, name: &str) {
        assert!(
            Command::new("sh")
                .args(["-c", &format!("kill -{name} {}", self.process.id())])
                .status()
                .unwrap()
                .success()
        );
    }

    pub fn terminate(&mut self) -> ExitStatus {
        self.signal("TERM");
        eventually(|| self.process.try_wait().unwrap())
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.kill();
    }
}

impl std::ops::Deref for Server {
    type Target = Client;

    fn deref(&self) -> &Client {
        &self.client
    }
}

#[derive(Clone)]
pub struct Client {
    pub url: String,
    agent: ureq::Agent,
    headers: Vec<(String, String)>,
}

#[derive(Debug)]
pub struct Reply {
    pub status: u16,
    pub headers: ureq::http::HeaderMap,
    pub text: String,
    pub json: Value,
}

impl Reply {
    pub fn header(&self, name: &str) -> &str {
        self.headers.get(name).map_or("", |value| value.to_str().unwrap())
    }

    /// Checks that this is a whole problem document, and returns its detail.
    #[track_caller]
    pub fn problem(&self, status: u16, code: &str) -> &str {
        assert_eq!(
            (self.status, self.header("content-type"), &self.json["code"]),
            (status, "application/problem+json", &json!(code)),
            "{}",
            self.text
        );
        assert!(
            self.json["status"] == status && self.json["type"].is_string() && self.json["title"].is_string()
        );
        self.json["detail"].as_str().unwrap()
    }
}

impl Client {
    pub fn new(url: String) -> Self {
        let config = ureq::Agent::config_builder()
            .http_status_as_error(false)
            .proxy(None)
            .max_redirects(0)
            .timeout_global(Some(PATIENCE));
        Self {
            url,
            agent: config.max_idle_age(Duration::from_millis(200)).build().into(),
            headers: Vec::new(),
        }
    }

    pub fn with(&self, name: &str, value: &str) -> Self {
        let mut client = self.clone();
        client.headers.push((name.into(), value.into()));
        client
    }

    pub fn open(
        &self,
        method: &str,
        path: &str,
        body: &[u8],
    ) -> Result<ureq::http::Response<ureq::Body>, ureq::Error> {
        let request = ureq::http::Request::builder().method(method).uri(format!("{}{path}", self.url));
        self.agent.run(
            self.headers
                .iter()
                .fold(request, |request, (name, value)| request.header(name, value))
                .body(body)?,
        )
    }

    pub fn try_send(&self, method: &str, path: &str, body: &[u8]) -> Result<Reply, ureq::Error> {
        let (parts, body) = self.open(method, path, body)?.into_parts();
        let text =
            String::from_utf8_lossy(&body.into_with_config().limit(u64::MAX).read_to_vec()?).into_owned();
        Ok(Reply {
            status: parts.status.as_u16(),
            headers: parts.headers,
            json: serde_json::from_str(&text).unwrap_or_default(),
            text,
        })
    }

    pub fn send(&self, method: &str, path: &str, body: &[u8]) -> Reply {
        self.try_send(method, path, body).unwrap()
    }

    pub fn get(&self, path: &str) -> Reply {
        self.send("GET", path, b"")
    }

    pub fn as_json(&self) -> Self {
        self.with("content-type", "application/json")
    }

    pub fn post(&self, path: &str, body: &Value) -> Reply {
        self.as_json().send("POST", path, body.to_string().as_bytes())
    }

    /// The job's path.
    #[track_caller]
    pub fn submit(&self, request: &Value) -> String {
        let reply = self.post("/v1/jobs", request);
        assert_eq!(reply.status, 202, "{}", reply.text);
        reply.header("location").to_owned()
    }

    pub fn cancel(&self, job: &str) -> Reply {
        self.send("POST", &format!("{job}/cancel"), b"")
    }

    pub fn finished(&self, job: &str) -> Value {
        eventually(|| {
            Some(self.get(&format!("{job}?wait=30")).json).filter(|job| job["finished_at"].is_string())
        })
    }

    pub fn until_running(&self, job: &str) -> Value {
        eventually(|| Some(self.get(job).json).filter(|job| job["status"] == "running"))
    }

    #[track_caller]
    pub fn result(&self, request: &Value) -> Value {
        let mut job = self.finished(&self.submit(request));
        assert_eq!(job["status"], "succeeded", "{job}");
        job["result"].take()
    }

    /// The jobs of an event stream, as they come.
    pub fn events(&self, job: &str) -> impl Iterator<Item = Value> + use<> {
        let response = self.open("GET", &format!("{job}/events"), b"").unwrap();
        assert_eq!(response.headers()["content-type"], "text/event-stream");
        let lines = BufReader::new(response.into_body().into_reader()).lines().map_while(Result::ok);
        lines.filter_map(|line| serde_json::from_str(line.strip_prefix("data: ")?).ok())
    }
}
