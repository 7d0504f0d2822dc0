//! The service stays within its settings, and one caller's work does not cost another its own.

use super::*;
use std::io::{Read, Write};
use std::net::TcpStream;

fn formula(bits: u32) -> Value {
    json!({"polynomial": "x^3", "input_bits": bits})
}

fn at_once(server: &Server, callers: usize, path: &str, request: &Value) -> Vec<Reply> {
    std::thread::scope(|scope| {
        let callers: Vec<_> = (0..callers).map(|_| scope.spawn(|| server.post(path, request))).collect();
        callers.into_iter().map(|caller| caller.join().unwrap()).collect()
    })
}

#[cfg(target_os = "linux")]
#[test]
fn many_callers_and_short_formulas_stay_within_the_memory() {
    let list = json!({"kind": "classify", "sboxes": vec![formula(20); 16], "timeout_ms": 1});
    let tables = |sbox: Value| json!({"sbox": sbox, "tables": ["ddt", "lat"]});
    let bursts = [
        (150, "/v1/sboxes/tables", tables(json!("AES")), 200),
        (8, "/v1/sboxes/tables", tables(formula(10)), 200),
        (8, "/v1/sosm", json!({"sbox": formula(19)}), 200),
        (4, "/v1/solve", list, 422),
    ];
    for (callers, path, request, status) in bursts {
        let server = Server::start(&[("MEMORY_MIB", "128")]);
        let replies = at_once(&server, callers, path, &request);
        // On a slow machine the last callers may be told to come back.
        assert!(
            replies.iter().any(|reply| reply.status == status)
                && replies.iter().all(|reply| [status, 503].contains(&reply.status))
        );
        let report = std::fs::read_to_string(format!("/proc/{}/status", server.process.id())).unwrap();
        let peak: u64 =
            report.split("VmHWM:").nth(1).unwrap().split_whitespace().next().unwrap().parse().unwrap();
        // The idle program takes up to 64 MiB.
        assert!(peak >> 10 <= 128 + 64, "{callers} callers of {path} took {} MiB", peak >> 10);
    }
}

#[test]
fn solves_that_wait_for_memory_are_counted_and_told_why() {
    let server = Server::start(&[("WORKERS", "2"), ("MAX_QUEUED", "2"), ("MEMORY_MIB", "64")]);
    // With `enumerate` the job reserves for the default solver too, which is more than the whole share.
    server.until_running(&server.submit(&with(endless_job(), json!({"enumerate": 1}))));
    let explore = |timeout_ms: u32| json!({"kind": "explore", "sbox": "PRESENT", "timeout_ms": timeout_ms});
    assert!(server.post("/v1/solve", &explore(50)).problem(422, "timed_out").contains("memory"));
    let replies = at_once(&server, 10, "/v1/solve", &explore(3000));
    assert_eq!(replies.iter().filter(|reply| reply.status == 429).count(), 8);
    assert_eq!(server.post("/v1/solve", &quick_job()).json["equivalent"], true);
}

fn connect(server: &Server) -> TcpStream {
    TcpStream::connect(server.url.trim_start_matches("http://")).unwrap()
}

#[test]
fn a_stalled_upload_keeps_no_request_from_being_read() {
    let server = Server::start(&[("MEMORY_MIB", "64")]);
    // This upload holds all the memory for requests until it ends.
    let mut hog = connect(&server);
    write!(
        hog,
        "POST /v1/solve HTTP/1.1\r\nContent-Type: application/json\r\nContent-Length: {}\r\n\r\n",
        (32 << 20) + 1
    )
    .unwrap();
    hog.write_all(&vec![b' '; 32 << 20]).unwrap();
    assert!(
        at_once(&server, 4, "/v1/sosm", &json!({"sbox": formula(17)}))
            .iter()
            .all(|reply| reply.status == 200)
    );
}

#[test]
fn a_small_gzip_body_passes_large_requests_that_wait_to_be_read() {
    let server = Server::start(&[("MEMORY_MIB", "64")]);
    let mut packed = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    packed.write_all(quick_job().to_string().as_bytes()).unwrap();
    let large = json!({"kind": "classify", "sboxes": vec![formula(20); 30], "timeout_ms": 1}).to_string();
    let waiting = [(); 16].map(|()| {
        let mut stream = connect(&server);
        write!(
            stream,
            "POST /v1/solve HTTP/1.1\r\nContent-Type: application/json\r\nContent-Length: {}\r\n\r\n{large}",
            large.len()
        )
        .unwrap();
        stream.set_nonblocking(true).unwrap();
        stream
    });
    let answered = || waiting.iter().filter(|stream| stream.peek(&mut [0]).is_ok()).count();
    eventually(|| (answered() > 0).then_some(()));
    assert_eq!(
        server.as_json().send("POST", "/v1/solve", &packed.finish().unwrap()).json["equivalent"],
        true
    );
    assert!(answered() < waiting.len() / 2);
}

#[test]
fn a_result_that_can_never_be_kept_fails_and_large_ones_evict_only_their_own_tenants() {
    let server = Server::start(&[("MAX_STORED_MIB", "2"), ("API_KEYS", "a:one,b:two")]);
    let [modest, greedy] = ["Bearer one", "Bearer two"].map(|key| server.with("authorization", key));
    let kept = [(); 20].map(|()| modest.submit(&quick_job()));
    let identity = json!({"polynomial": "x", "input_bits": 8});
    let witnesses = |count: u32| greedy.submit(&json!({"s1": identity, "s2": identity, "enumerate": count}));
    let failed = greedy.finished(&witnesses(5000));
    assert!(
        failed["status"] == "failed" && failed["error"]["code"] == "limit_exceeded",
        "{}",
        failed["error"]
    );
    let first = witnesses(1000);
    assert_eq!(greedy.finished(&first)["status"], "succeeded");
    assert_eq!(greedy.finished(&witnesses(1000))["status"], "succeeded");
    eventually(|| (greedy.get(&first).status == 404).then_some(()));
    assert!(kept.iter().all(|job| modest.get(job).status == 200));
}

#[test]
fn every_refusal_reaches_a_client_that_sends_its_whole_body_first() {
    let server = Server::start(&[]);
    let refusals = [
        ("POST /v1/sboxes/parse?radix=x", 400),
        ("POST /v1/sboxes/tables?format=x", 400),
        ("POST /v1/jobs?wait=x", 400),
        ("POST /v1/nothing", 404),
        ("POST /v1/jobs/x/cancel", 404),
        ("PUT /v1/solve", 405),
    ];
    // This is more than the sockets hold, so the write succeeds only if the server reads it.
    let body = vec![b' '; 24 << 20];
    for (line, status) in refusals {
        let mut stream = connect(&server);
        write!(stream, "{line} HTTP/1.1\r\nConnection: close\r\nContent-Type: application/json\r\nContent-Length: {}\r\n\r\n", body.len()).unwrap();
        stream.write_all(&body).expect(line);
        let mut answer = String::new();
        stream.read_to_string(&mut answer).expect(line);
        assert!(answer.starts_with(&format!("HTTP/1.1 {status}")), "{line}: {answer}");
    }
}
