//! What survives the end of the process.

use super::*;

const ONE_WORKER: &[(&str, &str)] = &[("WORKERS", "1"), ("LEASE", "1h")];

#[test]
fn after_sigkill_finished_jobs_are_there_and_unfinished_ones_run_at_once() {
    let mut server = Server::start(ONE_WORKER);
    let jobs = [server.submit(&quick_job()), server.submit(&endless_job()), server.submit(&quick_job())];
    let finished = server.finished(&jobs[0]);
    server.until_running(&jobs[1]);
    server.kill();
    let server = server.beside(ONE_WORKER);
    assert_eq!(server.get(&jobs[0]).json, finished);
    assert_eq!(server.until_running(&jobs[1])["attempts"], 2);
    server.cancel(&jobs[1]);
    assert_eq!(server.finished(&jobs[2])["status"], "succeeded");
}

#[test]
fn a_job_that_keeps_killing_its_worker_fails_after_three_attempts() {
    let mut server = Server::start(ONE_WORKER);
    let job = server.submit(&endless_job());
    for attempt in 1..=3 {
        assert_eq!(server.until_running(&job)["attempts"], attempt);
        server.kill();
        server = server.beside(ONE_WORKER);
    }
    let failed = server.finished(&job);
    assert_eq!((&failed["status"], &failed["error"]["code"]), (&json!("failed"), &json!("worker_lost")));
}

#[test]
fn sigterm_ends_streams_and_puts_the_running_job_back() {
    let mut server = Server::start(ONE_WORKER);
    let job = server.submit(&endless_job());
    server.until_running(&job);
    let events = server.events(&job);
    assert!(server.terminate().success());
    assert!(events.last().unwrap()["finished_at"].is_null());
    let job = server.beside(&[("WORKERS", "0")]).get(&job).json;
    assert_eq!((&job["status"], &job["attempts"]), (&json!("queued"), &json!(0)));
}
