//! Slow callers, large bodies, a full queue and old jobs.

use super::*;
use std::io::{Read, Write};
use std::net::TcpStream;

fn raw(server: &Server, bytes: &str) -> TcpStream {
    let mut stream = TcpStream::connect(server.url.trim_start_matches("http://")).unwrap();
    stream.set_read_timeout(Some(PATIENCE)).unwrap();
    stream.write_all(bytes.as_bytes()).unwrap();
    stream
}

fn rest(mut stream: TcpStream) -> String {
    let mut answer = String::new();
    stream.read_to_string(&mut answer).unwrap();
    answer
}

fn has_no_answer(stream: &TcpStream) -> bool {
    stream.set_nonblocking(true).unwrap();
    let would_block =
        stream.peek(&mut [0]).is_err_and(|error| error.kind() == std::io::ErrorKind::WouldBlock);
    stream.set_nonblocking(false).unwrap();
    would_block
}

fn head(length: usize) -> String {
    format!(
        "POST /v1/jobs HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\nContent-Type: application/json\r\nContent-Length: {length}\r\n\r\n"
    )
}

#[test]
fn slow_headers_and_bodies_are_cut_off() {
    let server = Server::start(&[("HEADER_TIMEOUT", "200ms"), ("BODY_TIMEOUT", "200ms")]);
    assert_eq!(rest(raw(&server, "GET /healthz HTTP/1.1\r\nHo")), "");
    assert!(rest(raw(&server, &(head(10) + "{"))).contains("request_timeout"));
}

#[test]
fn a_body_over_the_limit_is_refused_in_words() {
    let server = Server::start(&[]);
    server.as_json().send("POST", "/v1/jobs", &vec![b' '; (64 << 20) + 1]).problem(413, "body_too_large");
    let chunk = format!("100000\r\n{}\r\n", " ".repeat(1 << 20));
    for framing in ["Transfer-Encoding: chunked", "Transfer-Encoding: chunked\r\nExpect: 100-continue"] {
        let mut chunked = raw(&server, &head(0).replace("Content-Length: 0", framing));
        // The excess is more than the sockets hold, so the writes succeed only if the server reads on.
        (0..100).for_each(|_| chunked.write_all(chunk.as_bytes()).unwrap());
        chunked.write_all(b"0\r\n\r\n").unwrap();
        assert!(rest(chunked).contains("body_too_large"));
    }
    let asking = head(65 << 20).replace("Connection", "Expect: 100-continue\r\nConnection");
    assert!(rest(raw(&server, &asking)).starts_with("HTTP/1.1 413"));
}

#[test]
fn a_gzip_body_is_taken_up_to_the_limit_of_its_contents() {
    let server = Server::start(&[]);
    let gzip = |text: &str| {
        let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
        encoder.write_all(text.as_bytes()).unwrap();
        encoder.finish().unwrap()
    };
    let sent = quick_job().to_string() + &" ".repeat(1 << 20);
    let post = |encoding: &str, body: &[u8]| {
        server.as_json().with("content-encoding", encoding).send("POST", "/v1/jobs", body)
    };
    for encoding in ["gzip", "identity"] {
        let job = post(encoding, &gzip(&sent)).header("location").to_owned();
        assert_eq!(server.finished(&job)["result"]["equivalent"], true);
        assert!(server.get(&format!("{job}/request")).text == sent);
    }
    post("gzip", &gzip(&sent).repeat(64)).problem(413, "body_too_large");
    assert!(post("gzip", &gzip(&sent)[..100]).problem(400, "malformed_json").contains("gzip"));
    assert!(post("zstd", b"\x28\xb5\x2f\xfd").problem(415, "unsupported_media_type").contains("zstd"));
}

#[test]
fn a_large_body_waits_for_memory_while_small_ones_pass() {
    let server = Server::start(&[("MEMORY_MIB", "64")]);
    let padded =
        |length: usize| quick_job().to_string() + &" ".repeat(length - quick_job().to_string().len());
    // The write returns only once the server is reading, and so holds the memory.
    let mut hog = raw(&server, &(head(32 << 20) + &padded((32 << 20) - 1)));
    let waiter = raw(&server, &(head(70_000) + &padded(70_000)));
    assert_eq!(server.result(&quick_job())["equivalent"], true);
    assert!(has_no_answer(&waiter));
    hog.write_all(b" ").unwrap();
    assert!([rest(hog), rest(waiter)].iter().all(|answer| answer.starts_with("HTTP/1.1 202")));
}

#[test]
fn chunked_bodies_share_the_room_and_outgrow_it_in_turn() {
    let server = Server::start(&[("MEMORY_MIB", "64")]);
    let chunk = |text: &str| format!("{:x}\r\n{text}\r\n", text.len());
    let start = head(0).replace("Content-Length: 0", "Transfer-Encoding: chunked")
        + &chunk(&quick_job().to_string())
        + &chunk(&" ".repeat(80_000));
    for more in [20_000, 3 << 20] {
        let (uploads, end) =
            ([(); 12].map(|()| raw(&server, &start)), &(chunk(&" ".repeat(more)) + "0\r\n\r\n"));
        std::thread::scope(|scope| {
            for mut upload in uploads {
                scope.spawn(move || {
                    upload.write_all(end.as_bytes()).unwrap();
                    let answer = rest(upload);
                    assert!(answer.starts_with("HTTP/1.1 202"), "{answer}");
                });
            }
        });
    }
}

#[test]
fn small_answers_pass_a_large_one_that_waits_for_a_slow_download() {
    let server = Server::start(&[("MEMORY_MIB", "64"), ("WORKERS", "0")]);
    let [large, small] = [12 << 20, 200_000].map(|padding| {
        let body = quick_job().to_string() + &" ".repeat(padding);
        format!("{}/request", server.as_json().send("POST", "/v1/jobs", body.as_bytes()).header("location"))
    });
    let download =
        || raw(&server, &format!("GET {large} HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\n\r\n"));
    let slow = download();
    slow.peek(&mut [0]).unwrap();
    let waiting = download();
    for _ in 0..3 {
        assert_eq!(server.get(&small).status, 200);
        let formula = json!({"sbox": {"polynomial": "x^3", "input_bits": 16}});
        assert_eq!(server.post("/v1/sboxes/parse", &formula).status, 200);
    }
    assert!(has_no_answer(&waiting));
    assert!([rest(slow), rest(waiting)].iter().all(|answer| answer.starts_with("HTTP/1.1 200")));
}

#[test]
fn a_full_queue_refuses_submissions_but_not_cancels() {
    let server = Server::start(&[("WORKERS", "0"), ("MAX_QUEUED", "2")]);
    let jobs = [server.submit(&quick_job()), server.submit(&quick_job())];
    let refusal = server.post("/v1/jobs", &quick_job());
    assert!(refusal.problem(429, "queue_full").contains('2') && refusal.header("retry-after") == "1");
    assert_eq!(server.cancel(&jobs[0]).status, 200);
    server.submit(&quick_job());
}

#[test]
fn finished_jobs_are_forgotten_by_count_and_by_age() {
    for (setting, kept) in [(("MAX_FINISHED", "2"), 2), (("RETENTION", "1ms"), 0)] {
        let server = Server::start(&[("WORKERS", "0"), setting]);
        let unfinished = server.submit(&quick_job());
        for _ in 0..4 {
            server.cancel(&server.submit(&quick_job()));
            std::thread::sleep(std::time::Duration::from_millis(2));
        }
        eventually(|| {
            (server.get("/v1/jobs?status=cancelled").json["jobs"].as_array()?.len() == kept).then_some(())
        });
        assert_eq!(server.get(&unfinished).json["status"], "queued");
    }
}
