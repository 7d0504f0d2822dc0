//! Answers without a job.

use super::*;
use std::io::Write;

fn until_busy(server: &Server, workers: u32) {
    let wanted = format!("sboxeq_busy_workers {workers}");
    eventually(|| server.get("/metrics").text.lines().any(|line| line == wanted).then_some(()));
}

#[test]
fn every_kind_gets_its_jobs_result_and_nothing_is_stored() {
    let (with_jobs, without_workers) = (Server::start(&[]), Server::start(&[("WORKERS", "0")]));
    let rng = &mut fastrand::Rng::with_seed(4);
    for request in [
        quick_job(),
        with(quick_job(), json!({"enumerate": 2000, "label": "x"})),
        disguised_pair(&families::permutation(16, rng), 16, "ccz", rng),
        json!({"kind": "analyze", "sbox": "GIFT"}),
        json!({"kind": "explore", "sbox": "APN_6", "limit": 5}),
        json!({"kind": "classify", "sboxes": ["AES", "GIFT", "SM4"]}),
    ] {
        let [mut direct, mut stored] =
            [without_workers.post("/v1/solve", &request).json, with_jobs.result(&request)];
        assert!([&mut direct, &mut stored].iter_mut().all(|result| result["stats"].take().is_object()));
        assert!(direct == stored);
    }
    assert_eq!(without_workers.get("/v1/jobs").json["jobs"], json!([]));
}

#[test]
fn refusals_are_those_of_jobs_and_time_is_short() {
    let server = Server::start(&[("API_KEYS", "a:b")]);
    server.post("/v1/solve", &quick_job()).problem(401, "unauthorized");
    let solve =
        |request, more| server.with("authorization", "Bearer b").post("/v1/solve", &with(request, more));
    solve(quick_job(), json!({"s2": "Camelia"})).problem(422, "unknown_sbox");
    assert!(
        solve(quick_job(), json!({"timeout_ms": 60_001})).problem(422, "limit_exceeded").contains("/v1/jobs")
    );
    assert!(solve(endless_job(), json!({"timeout_ms": 50})).problem(422, "timed_out").contains("/v1/jobs"));
    until_busy(&server, 0);
}

#[test]
fn it_shares_the_workers_with_jobs_and_stops_when_its_caller_hangs_up() {
    let server = Server::start(&[("WORKERS", "1")]);
    let running = server.submit(&endless_job());
    server.until_running(&running);
    let impatient = with(quick_job(), json!({"timeout_ms": 50}));
    assert!(server.post("/v1/solve", &impatient).problem(422, "timed_out").contains("no worker"));
    server.cancel(&running);
    until_busy(&server, 0);

    let mut caller = std::net::TcpStream::connect(server.url.trim_start_matches("http://")).unwrap();
    let body = with(endless_job(), json!({"timeout_ms": 60_000})).to_string();
    let head = "POST /v1/solve HTTP/1.1\r\nHost: localhost\r\nContent-Type: application/json";
    write!(caller, "{head}\r\nContent-Length: {}\r\n\r\n{body}", body.len()).unwrap();
    until_busy(&server, 1);
    let waiting = server.submit(&quick_job());
    assert_eq!(server.get(&format!("{waiting}?wait=0.05")).json["status"], "queued");
    drop(caller);
    assert_eq!(server.get(&format!("{waiting}?wait=30")).json["status"], "succeeded");
}

#[test]
fn tables_come_as_json_or_as_csv() {
    let (server, request) = (Server::start(&[]), json!({"sbox": "KASUMI_S9", "tables": ["ddt"]}));
    let rows: Vec<Vec<u32>> =
        serde_json::from_value(server.post("/v1/sboxes/tables", &request).json["ddt"].take()).unwrap();
    assert_eq!(rows[1..].iter().flatten().max(), Some(&2));
    for reply in [
        server.post("/v1/sboxes/tables?format=csv", &request),
        server.with("accept", "text/csv").post("/v1/sboxes/tables", &request),
    ] {
        let cells = |line: &str| line.split(',').map(|cell| cell.parse().unwrap()).collect::<Vec<u32>>();
        assert!(reply.header("content-type").starts_with("text/csv"));
        assert!(reply.text.lines().map(cells).eq(rows.iter().cloned()));
    }
    let refusal = server.post("/v1/sboxes/tables?format=csv", &json!({"sbox": "GIFT"}));
    assert!(refusal.problem(422, "invalid_request").contains("one table"));
}
