//! Whether a full store slows anything. Two servers are filled by SQL with copies of one finished
//! job, and are then asked in turn.

use crate::Options;
use crate::process::memory;
use crate::requests::quick_job;
use crate::server::Server;
use crate::support::median;
use sqlx::{AnyConnection, AssertSqlSafe, Connection};
use std::time::Instant;

const SIZES: [u32; 2] = [100_000, 1_000_000];
const SAMPLES: usize = 500;

async fn fill(url: &str, original: &str, count: u32) -> Result<(), sqlx::Error> {
    const KEPT: &str = "tenant, kind, status, created_at, started_at, timeout_ms, memory, light, turn, attempts, request_bytes, result_bytes";
    sqlx::any::install_default_drivers();
    let mut connection = AnyConnection::connect(url).await?;
    // In pieces, so that the server's own writes get a turn.
    for first in (1..=count).step_by(50_000) {
        let numbers = format!(
            "WITH RECURSIVE numbers (i) AS (SELECT {first} UNION ALL SELECT i + 1 FROM numbers WHERE i < {})",
            first + 49_999
        );
        let (id, source) = (
            "'00000000-0000-7000-8000-' || CAST(100000000000 + i AS TEXT)",
            format!("WHERE id = '{original}'"),
        );
        let statements = format!(
            "{numbers} INSERT INTO jobs (id, finished_at, {KEPT}) SELECT {id}, finished_at - i, {KEPT} FROM numbers, jobs {source};
             {numbers} INSERT INTO requests SELECT {id}, body FROM numbers, requests {source};
             {numbers} INSERT INTO results SELECT {id}, body FROM numbers, results {source}"
        );
        sqlx::raw_sql(AssertSqlSafe(statements)).execute(&mut connection).await?;
    }
    connection.close().await
}

pub fn with_many_jobs(options: &Options) {
    let servers = SIZES.map(|count| {
        let (server, url) = options.start();
        let job = server.finished(&server.submit(&serde_json::json!({"s1": "AES", "s2": "Whirlpool"})));
        let filled = fill(&url, job["id"].as_str().expect("an id"), count);
        tokio::runtime::Runtime::new()
            .expect("a runtime")
            .block_on(filled)
            .expect("the store takes the copies");
        server
    });
    let compare = |name: &str, request: &dyn Fn(&Server) -> u16| {
        let timed = |server: &Server| {
            let start = Instant::now();
            assert_eq!(request(server), 200);
            1e3 * start.elapsed().as_secs_f64()
        };
        let (small, large): (Vec<f64>, Vec<f64>) =
            (0..SAMPLES).map(|_| (timed(&servers[0]), timed(&servers[1]))).unzip();
        let (small, large) = (median(small), median(large));
        println!(
            "{name}: {small:.2} ms with {} jobs, {large:.2} ms with {}: {:.2}x",
            SIZES[0],
            SIZES[1],
            large / small
        );
    };
    compare("submit and wait", &|server| server.post("/v1/jobs?wait=60", &quick_job()).status);
    compare("list", &|server| server.get("/v1/jobs").status);
    compare("list, a deep page", &|server| {
        server.get("/v1/jobs?cursor=00000000-0000-7000-8000-100000001000").status
    });
    compare("list, a filter that nothing meets", &|server| server.get("/v1/jobs?kind=analyze").status);
    println!("resident: {:?} MiB", servers.each_ref().map(|server| memory(server.process.id(), "VmRSS")));
}
