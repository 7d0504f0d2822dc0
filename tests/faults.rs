//! Nothing that was acknowledged is lost, while processes die, the database restarts and the disk fills.
//!
//! These stand apart from the other tests, since one of them stops the PostgreSQL server, by the
//! program that `SBOXEQ_TEST_POSTGRES_CONTROL` names.
#![cfg(target_os = "linux")]

#[path = "support/families.rs"]
mod families;
#[path = "support/postgres.rs"]
mod postgres;
#[path = "support/requests.rs"]
mod requests;
#[path = "support/server.rs"]
mod server;

use requests::*;
use serde_json::{Value, json};
use server::*;
use std::collections::HashMap;
use std::process::Command;
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

const JOBS: usize = 2000;
const SUBMITTERS: usize = 4;
const KILLS: usize = 20;

/// Odd jobs are two unrelated permutations. Every tenth is large enough to be claimed alone.
fn request(number: usize) -> Value {
    let (rng, n) =
        (&mut fastrand::Rng::with_seed(number as u64), if number.is_multiple_of(10) { 11 } else { 7 });
    let mut request = disguised_pair(&families::permutation(n, rng), n, "affine", rng);
    if number % 2 == 1 {
        request["s2"]["table"] = json!(families::permutation(n, rng));
    }
    with(request, json!({"label": number.to_string()}))
}

/// Submits as a careful client does, while replicas are killed in turn. `midway` runs once.
fn submit_through_kills(mut replicas: Vec<Server>, settings: &[(&str, &str)], midway: impl Fn(&[Server])) {
    let clients = Mutex::new(replicas.iter().map(|replica| replica.as_json()).collect::<Vec<_>>());
    let (next, seen) = (AtomicUsize::new(0), Mutex::new(HashMap::new()));
    std::thread::scope(|scope| {
        for _ in 0..SUBMITTERS {
            scope.spawn(|| {
                for number in
                    std::iter::repeat_with(|| next.fetch_add(1, Relaxed)).take_while(|&number| number < JOBS)
                {
                    let (body, path) = (
                        request(number).to_string(),
                        if number % 3 == 0 { "/v1/jobs?wait=0.05" } else { "/v1/jobs" },
                    );
                    let job = eventually(|| {
                        let client = fastrand::choice(clients.lock().unwrap().iter())?
                            .with("idempotency-key", &number.to_string());
                        let reply = client
                            .try_send("POST", path, body.as_bytes())
                            .ok()
                            .filter(|reply| reply.status != 503)?;
                        assert!(matches!(reply.status, 200 | 202), "{}", reply.text);
                        Some(reply.json)
                    });
                    seen.lock().unwrap().insert(number, job);
                }
            });
        }
        for kill in 1..=KILLS {
            eventually(|| (next.load(Relaxed) >= kill * JOBS / KILLS).then_some(()));
            if kill == KILLS / 2 {
                midway(&replicas);
            }
            let place = kill % replicas.len();
            replicas[place].kill();
            replicas[place] = replicas[place].beside(settings);
            clients.lock().unwrap()[place] = replicas[place].as_json();
        }
    });
    let seen = seen.into_inner().unwrap();
    assert_eq!(seen.len(), JOBS);
    for (number, acknowledged) in seen {
        let (job, request) = (
            replicas[0].finished(&format!("/v1/jobs/{}", acknowledged["id"].as_str().unwrap())),
            request(number),
        );
        assert_eq!(
            (&job["label"], &job["result"]["equivalent"]),
            (&request["label"], &json!(number % 2 == 0)),
            "{job}"
        );
        assert!(acknowledged["finished_at"].is_null() || acknowledged == job, "it ended twice: {job}");
        if number % 2 == 0 {
            check_witness(&table_of(&request["s1"]), &table_of(&request["s2"]), &job["result"]["witness"]);
        }
    }
    assert_eq!(count_jobs(&replicas[0]), JOBS);
}

fn count_jobs(client: &Client) -> usize {
    let page = |cursor: &str| client.get(&format!("/v1/jobs?limit=1000&cursor={cursor}")).json;
    let pages = std::iter::successors(Some(page("")), |last| last["next_cursor"].as_str().map(page));
    pages.map(|page| page["jobs"].as_array().unwrap().len()).sum()
}

#[test]
fn every_job_ends_once_on_sqlite_through_sigkills() {
    submit_through_kills(vec![Server::start(&[])], &[], |_| {});
}

#[test]
#[ignore = "needs PostgreSQL"]
fn every_job_ends_once_on_postgres_through_sigkills_and_a_restart() {
    let url = tokio::runtime::Runtime::new().unwrap().block_on(postgres::new_schema());
    let control = std::env::var("SBOXEQ_TEST_POSTGRES_CONTROL").expect("a program that takes stop and start");
    let database = |action: &str| assert!(Command::new(&control).arg(action).status().unwrap().success());
    let settings = [("DATABASE_URL", &*url), ("LEASE", "2s")];
    submit_through_kills((0..3).map(|_| Server::start(&settings)).collect(), &settings, |replicas| {
        database("stop");
        let replies = [
            replicas[0].post("/v1/jobs", &quick_job()),
            replicas[0].get("/readyz"),
            replicas[0].get("/healthz"),
        ];
        database("start");
        assert_eq!(replies.each_ref().map(|reply| reply.status), [503, 503, 200]);
        assert!(
            replies[0].problem(503, "unavailable").contains("store")
                && replies[0].header("retry-after") == "1"
        );
        replicas
            .iter()
            .for_each(|replica| eventually(|| (replica.get("/readyz").status == 200).then_some(())));
    });
}

/// A limit on the size of files fails writes as a full disk does, and needs no root.
#[test]
fn a_full_disk_gives_503_and_loses_nothing() {
    let mut shell = without_settings(Command::new("sh"));
    shell.args(["-c", "trap '' XFSZ; exec \"$0\"", PROGRAM]);
    let server = Server::launch(shell, tempfile::tempdir().unwrap().into(), &[("LEASE", "1s")]);
    let limit = |bytes: u64| {
        rlimit::prlimit(
            server.process.id() as i32,
            rlimit::Resource::FSIZE,
            Some((bytes, rlimit::INFINITY)),
            None,
        )
        .unwrap()
    };
    limit(1 << 20);
    let replies: Vec<Reply> = (0..200).map(|_| server.post("/v1/jobs", &quick_job())).collect();
    let (taken, refused): (Vec<_>, Vec<_>) = replies.iter().partition(|reply| reply.status == 202);
    assert!(!taken.is_empty() && !refused.is_empty());
    assert!(refused.iter().all(|reply| reply.problem(503, "unavailable").contains("store")));
    assert_eq!(server.get(taken[0].header("location")).status, 200);
    limit(rlimit::INFINITY);
    assert!(
        taken.iter().all(|reply| server.finished(reply.header("location"))["result"]["equivalent"] == true)
    );
    assert_eq!(count_jobs(&server), taken.len());
    assert_eq!(server.result(&quick_job())["equivalent"], true);
}
