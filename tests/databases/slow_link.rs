//! A replica whose large results take long to reach PostgreSQL.

use super::cluster::{Cluster, Proxy, url};
use super::*;
use std::time::Duration;

/// Longer than a session may otherwise be idle in a transaction.
const STALL: Duration = Duration::from_secs(33);

fn job_with_a_large_result() -> serde_json::Value {
    let identity = json!({"polynomial": "x", "input_bits": 8});
    json!({"s1": identity, "s2": identity, "enumerate": 2000})
}

#[test]
#[ignore = "needs PostgreSQL"]
fn stalled_uploads_hold_up_no_lease_and_no_submission() {
    let cluster = Cluster::start();
    let proxy = Proxy::to(&cluster);
    let server =
        Server::start(&[("DATABASE_URL", &url(proxy.port, "postgres")), ("LEASE", "4s"), ("WORKERS", "2")]);
    // Another replica takes back any lease that runs out.
    let _other = Server::start(&[("DATABASE_URL", &cluster.url()), ("LEASE", "4s"), ("WORKERS", "0")]);
    let healthy = server.submit(&endless_job());
    server.until_running(&healthy);
    proxy.stall_uploads(true);
    // There are more of them than the replica has connections for writing.
    let large = [(); 5].map(|()| server.submit(&job_with_a_large_result()));
    eventually(|| (proxy.stalled_uploads() > 0).then_some(()));
    let start = std::time::Instant::now();
    while start.elapsed() < STALL {
        assert_eq!(server.cancel(&server.submit(&quick_job())).status, 200);
        std::thread::sleep(Duration::from_secs(1));
    }
    assert_eq!(server.cancel(&large[0]).json["status"], "cancelled");
    proxy.stall_uploads(false);
    for job in &large[1..] {
        let job = server.finished(job);
        assert!(job["attempts"] == 1 && job["result"]["witnesses"].as_array().unwrap().len() == 2000);
    }
    let healthy = server.get(&healthy).json;
    assert!(healthy["status"] == "running" && healthy["attempts"] == 1, "{healthy}");
    assert!(!server.log.lock().unwrap().contains("could not be"), "{}", server.log.lock().unwrap());
    assert_eq!(
        Session::new(&cluster.url()).number("SELECT COUNT(*) FROM results WHERE length(body) > 100000"),
        4
    );
}

#[test]
#[ignore = "needs PostgreSQL"]
fn one_locked_row_holds_up_no_other_lease() {
    let cluster = Cluster::start();
    let server = Server::start(&[("DATABASE_URL", &cluster.url()), ("LEASE", "1m"), ("WORKERS", "2")]);
    let [locked, free] = [(); 2]
        .map(|()| server.until_running(&server.submit(&endless_job()))["id"].as_str().unwrap().to_owned());
    let [mut locker, mut watcher] = [(); 2].map(|()| Session::new(&cluster.url()));
    locker.run(&format!("BEGIN; SELECT 1 FROM jobs WHERE id = '{locked}' FOR UPDATE"));
    let mut lease = || watcher.number(&format!("SELECT lease_until FROM jobs WHERE id = '{free}'"));
    for _ in 0..3 {
        let before = lease();
        eventually(|| (lease() > before).then_some(()));
    }
    locker.run("COMMIT");
    assert_eq!(server.get("/v1/jobs?status=running").json["jobs"].as_array().unwrap().len(), 2);
}
