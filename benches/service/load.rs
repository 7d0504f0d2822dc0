//! Many connections at once.

use crate::connection::{Connection, request};
use crate::process::{memory, processor_seconds};
use crate::requests::{disguised_pair, endless_job};
use crate::support::quantile;
use crate::{Options, families};
use serde_json::json;
use std::collections::BTreeMap;
use std::fs::File;
use std::io::Write;
use std::time::{Duration, Instant};

const CONNECTIONS: usize = 64;
/// Bounds each connection's loop, beside its time.
const MAX_REQUESTS: usize = 100_000;

/// Each connection sends its next request when the last is answered. Returns their times.
fn closed_loop(url: &str, duration: Duration, requests: &[String], wanted: &str) -> Vec<f64> {
    let end = Instant::now() + duration;
    let connection = move |first: usize| {
        let mut connection = Connection::new(url);
        let timed = |number: usize| {
            let start = Instant::now();
            connection.expect(&requests[number % requests.len()], wanted);
            start.elapsed().as_secs_f64()
        };
        (first..)
            .step_by(CONNECTIONS)
            .take(MAX_REQUESTS)
            .take_while(|_| Instant::now() < end)
            .map(timed)
            .collect::<Vec<f64>>()
    };
    std::thread::scope(|scope| {
        let threads: Vec<_> = (0..CONNECTIONS).map(|first| scope.spawn(move || connection(first))).collect();
        threads.into_iter().flat_map(|thread| thread.join().expect("every request succeeds")).collect()
    })
}

fn latencies(times: &[f64]) -> String {
    let [median, tail] = [0.5, 0.99].map(|share| 1e3 * quantile(times.to_vec(), share));
    format!("median {median:.2} ms, 99th percentile {tail:.2} ms")
}

fn pairs(path: &str) -> Vec<String> {
    let rng = &mut fastrand::Rng::with_seed(1);
    let pair = |_| disguised_pair(&families::permutation(8, rng), 8, "affine", rng).to_string();
    (0..4096).map(pair).map(|body| request("POST", path, &body)).collect()
}

/// One caller, who sends to each route in turn, beside a sync of the same disk.
pub fn latency(options: &Options) {
    let ((server, _), rng) = (options.start(), &mut fastrand::Rng::with_seed(1));
    let sosm = |_| json!({"sbox": families::permutation(8, rng)}).to_string();
    let routes = [
        ("/v1/sosm", (0..4096).map(sosm).map(|body| request("POST", "/v1/sosm", &body)).collect()),
        ("/v1/solve", pairs("/v1/solve")),
        ("/v1/jobs?wait", pairs("/v1/jobs?wait=60")),
    ];
    let (mut connection, mut times) = (Connection::new(&server.url), [(); 4].map(|()| Vec::new()));
    let mut probe = File::create(server.folder.path().join("probe")).expect("the folder can be written");
    for number in 0..2000 {
        for ((_, requests), times) in routes.iter().zip(&mut times) {
            let start = Instant::now();
            connection.expect(&requests[number], "\"matrix\"");
            times.push(start.elapsed().as_secs_f64());
        }
        let start = Instant::now();
        probe.write_all(&[0; 4096]).and_then(|()| probe.sync_all()).expect("the disk has room");
        times[3].push(start.elapsed().as_secs_f64());
    }
    for (name, times) in routes.iter().map(|(name, _)| *name).chain(["a sync"]).zip(times) {
        println!("one caller, {name}: {}", latencies(&times));
    }
}

/// Counts the pairs that `path` answers with their result.
pub fn throughput(options: &Options, path: &str) {
    let ((server, _), requests) = (options.start(), pairs(path));
    for round in 1..=3 {
        let (pid, start) = (server.process.id(), Instant::now());
        let before = processor_seconds(pid);
        let times = closed_loop(&server.url, options.duration(), &requests, "\"equivalent\":true");
        let (rate, after) = (times.len() as f64 / start.elapsed().as_secs_f64(), processor_seconds(pid));
        let [served, sent, rest] = [0, 1, 2].map(|who| 1e6 * (after[who] - before[who]) / times.len() as f64);
        println!(
            "{path}, round {round}: {rate:.0} a second; {}; {} MiB resident",
            latencies(&times),
            memory(pid, "VmRSS")
        );
        println!(
            "  processor time for each: server {served:.0} us, this client {sent:.0} us, the rest of the machine {rest:.0} us"
        );
    }
}

pub fn reads_while_busy(options: &Options) {
    let (server, _) = options.start();
    let jobs: Vec<String> = (0..std::thread::available_parallelism().map_or(1, usize::from))
        .map(|_| server.submit(&endless_job()))
        .collect();
    jobs.iter().for_each(|job| drop(server.until_running(job)));
    let requests: Vec<String> = jobs.iter().map(|job| request("GET", job, "")).collect();
    let times = closed_loop(&server.url, options.duration(), &requests, "running");
    println!(
        "status reads, every worker busy: {:.0} a second; {}",
        times.len() as f64 / options.seconds as f64,
        latencies(&times)
    );
}

/// 16 bodies of almost 64 MiB at once, each with as many 20-bit tables as a job may hold.
pub fn burst_of_largest_requests(options: &Options) {
    let ((server, _), rng) = (options.start(), &mut fastrand::Rng::with_seed(1));
    let body = json!({"kind": "classify", "sboxes": vec![families::function(20, 3, rng); 31]}).to_string();
    let outcome = || {
        let reply = server.as_json().send("POST", "/v1/jobs", body.as_bytes());
        if reply.status == 202 {
            server.finished(reply.header("location"))["status"].to_string()
        } else {
            reply.status.to_string()
        }
    };
    let mut outcomes = BTreeMap::<String, usize>::new();
    std::thread::scope(|scope| {
        let threads: Vec<_> = (0..16).map(|_| scope.spawn(outcome)).collect();
        threads.into_iter().for_each(|thread| {
            *outcomes.entry(thread.join().expect("an answer").replace('"', "")).or_default() += 1
        });
    });
    println!(
        "a burst of 16 bodies of {} MiB: {outcomes:?}; peak {} MiB",
        body.len() >> 20,
        memory(server.process.id(), "VmHWM")
    );
}
