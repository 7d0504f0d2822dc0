//! Several processes on one PostgreSQL queue.

use super::*;

fn database() -> String {
    tokio::runtime::Runtime::new().unwrap().block_on(postgres::new_schema())
}

fn replica(url: &str, workers: &str) -> Server {
    Server::start(&[("DATABASE_URL", url), ("WORKERS", workers), ("LEASE", "2s")])
}

#[test]
#[ignore = "needs PostgreSQL"]
fn submit_wait_events_and_cancel_work_through_any_replica() {
    let url = &database();
    let [first, second, _worker] = std::thread::scope(|scope| {
        ["0", "0", "1"]
            .map(|workers| scope.spawn(move || replica(url, workers)))
            .map(|start| start.join().unwrap())
    });
    let (running, waiting) = (first.submit(&endless_job()), first.submit(&quick_job()));
    let mut events = second.events(&running);
    assert!(events.any(|job| job["progress"]["nodes"].as_u64() > Some(0)));
    first.cancel(&running);
    assert_eq!(events.last().unwrap()["status"], "cancelled");
    check_witness(named("AES"), named("SM4"), &second.finished(&waiting)["result"]["witness"]);
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_stalled_replicas_job_is_taken_over_and_it_lets_go_when_it_wakes() {
    let url = &database();
    let stalled = replica(url, "1");
    let job = stalled.submit(&endless_job());
    stalled.until_running(&job);
    stalled.signal("STOP");
    let mut successor = replica(url, "1");
    eventually(|| (successor.get(&job).json["attempts"] == 2).then_some(()));
    stalled.signal("CONT");
    // Only the woken replica can have a free worker for this.
    assert_eq!(stalled.result(&quick_job())["equivalent"], true);
    assert!(successor.terminate().success());
    eventually(|| {
        Some(stalled.get(&job).json).filter(|job| job["status"] == "running" && job["attempts"] == 2)
    });
}
