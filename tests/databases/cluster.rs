//! A PostgreSQL server of one test's own, by the program that `SBOXEQ_TEST_POSTGRES_CONTROL` names; and a
//! proxy for it.

use std::net::{Shutdown, TcpListener, TcpStream};
use std::process::Command;
use std::sync::Arc;
use std::sync::atomic::{AtomicU16, Ordering::Relaxed};

pub struct Cluster {
    pub folder: tempfile::TempDir,
    pub port: u16,
}

pub fn url(port: u16, database: &str) -> String {
    format!("postgres://postgres@127.0.0.1:{port}/{database}")
}

impl Cluster {
    pub fn start() -> Self {
        Self::by(&["start"])
    }

    pub fn standby(&self) -> Self {
        Self::by(&["follow", &self.port.to_string()])
    }

    fn by(action: &[&str]) -> Self {
        let port = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port();
        let cluster = Self { folder: tempfile::tempdir().unwrap(), port };
        assert!(cluster.control(action));
        cluster
    }

    #[must_use]
    pub fn control(&self, action: &[&str]) -> bool {
        Command::new(std::env::var("SBOXEQ_TEST_POSTGRES_CONTROL").expect("a program such as .ci/postgres"))
            .args(action)
            .env("SCRATCH_PGDATA", self.folder.path())
            .env("SCRATCH_PGPORT", self.port.to_string())
            .status()
            .is_ok_and(|status| status.success())
    }

    pub fn url(&self) -> String {
        url(self.port, "postgres")
    }
}

impl Drop for Cluster {
    fn drop(&mut self) {
        if self.folder.path().join("postmaster.pid").exists() {
            let _ = self.control(&["stop"]);
        }
    }
}

/// Sends each new connection to the present target, and leaves open ones as they are, as a change of DNS does.
pub struct Proxy {
    pub port: u16,
    target: Arc<AtomicU16>,
}

impl Proxy {
    pub fn to(cluster: &Cluster) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let (port, target) = (listener.local_addr().unwrap().port(), Arc::new(AtomicU16::new(cluster.port)));
        let present = target.clone();
        std::thread::spawn(move || {
            for client in listener.incoming().flatten() {
                if let Ok(server) = TcpStream::connect(("127.0.0.1", present.load(Relaxed))) {
                    relay(&client, &server);
                    relay(&server, &client);
                }
            }
        });
        Self { port, target }
    }

    pub fn switch_to(&self, cluster: &Cluster) {
        self.target.store(cluster.port, Relaxed);
    }
}

fn relay(from: &TcpStream, to: &TcpStream) {
    let (mut from, mut to) = (from.try_clone().unwrap(), to.try_clone().unwrap());
    to.set_nodelay(true).unwrap();
    std::thread::spawn(move || {
        let _ = std::io::copy(&mut from, &mut to);
        let _ = to.shutdown(Shutdown::Both);
    });
}
