//! A PostgreSQL server of one test's own, by the program that `SBOXEQ_TEST_POSTGRES_CONTROL` names; and a
//! proxy for it.

use std::io::{Read, Write};
use std::net::{Shutdown, TcpListener, TcpStream};
use std::process::Command;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU16, Ordering::Relaxed};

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
    stall: Arc<Stall>,
}

impl Proxy {
    pub fn to(cluster: &Cluster) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let (port, target) = (listener.local_addr().unwrap().port(), Arc::new(AtomicU16::new(cluster.port)));
        let (present, stall) = (target.clone(), Arc::<Stall>::default());
        let uploads = stall.clone();
        std::thread::spawn(move || {
            for client in listener.incoming().flatten() {
                if let Ok(server) = TcpStream::connect(("127.0.0.1", present.load(Relaxed))) {
                    relay(&client, &server, uploads.clone());
                    relay(&server, &client, Arc::default());
                }
            }
        });
        Self { port, target, stall }
    }

    /// Stops each large upload in its middle, or lets them all go on.
    pub fn stall_uploads(&self, is_on: bool) {
        self.stall.is_on.store(is_on, Relaxed);
    }

    pub fn stalled_uploads(&self) -> u16 {
        self.stall.count.load(Relaxed)
    }

    pub fn switch_to(&self, cluster: &Cluster) {
        self.target.store(cluster.port, Relaxed);
    }
}

/// An upload is stalled after this many bytes.
const LARGE_UPLOAD_BYTES: usize = 1 << 20;

#[derive(Default)]
struct Stall {
    is_on: AtomicBool,
    count: AtomicU16,
}

fn relay(from: &TcpStream, to: &TcpStream, stall: Arc<Stall>) {
    let (mut from, mut to) = (from.try_clone().unwrap(), to.try_clone().unwrap());
    to.set_nodelay(true).unwrap();
    std::thread::spawn(move || {
        let (mut buffer, mut sent) = (vec![0; 16 << 10], 0);
        while let Ok(count @ 1..) = from.read(&mut buffer)
            && to.write_all(&buffer[..count]).is_ok()
        {
            // Statements are short, so only a large body fills the buffer again and again.
            sent += if count > 4096 { count } else { 0 };
            if sent > LARGE_UPLOAD_BYTES && stall.is_on.load(Relaxed) {
                stall.count.fetch_add(1, Relaxed);
                while stall.is_on.load(Relaxed) {
                    std::thread::sleep(std::time::Duration::from_millis(10));
                }
            }
        }
        let _ = to.shutdown(Shutdown::Both);
    });
}
