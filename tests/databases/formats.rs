//! Stores that earlier releases wrote. `tests/data/README.md` says how they were made.

use super::cluster::Cluster;
use super::*;
use serde_json::Value;

/// `expected` has each job and its request, as the release that wrote the store gave them.
fn opens_whole(url: &str, expected: &str) {
    let settings = |workers| {
        [("DATABASE_URL", url), ("WORKERS", workers), ("RETENTION", "100y"), ("API_KEYS", "one:1,two:2")]
    };
    let as_owner = |server: &Server, stored: &Value| {
        server.with("authorization", &format!("Bearer {}", stored["secret"].as_str().unwrap()))
    };
    let path = |stored: &Value| format!("/v1/jobs/{}", stored["job"]["id"].as_str().unwrap());
    let all: Vec<Value> = serde_json::from_str(expected).unwrap();
    let statuses: std::collections::HashSet<_> = all.iter().map(|stored| &stored["job"]["status"]).collect();
    assert_eq!(statuses.len(), 6);

    let server = Server::start(&settings("0"));
    for stored in &all {
        let (client, request) = (as_owner(&server, stored), stored["request"].as_str().unwrap());
        assert_eq!(client.get(&format!("{}/request", path(stored))).text, request);
        if stored["job"]["status"] == "running" {
            eventually(|| (client.get(&path(stored)).json["status"] == "queued").then_some(()));
        } else {
            let client = client.as_json().with("idempotency-key", stored["key"].as_str().unwrap());
            assert_eq!(client.send("POST", "/v1/jobs", request.as_bytes()).json, stored["job"]);
        }
    }
    drop(server);

    let server = Server::start(&settings("2"));
    for stored in all.iter().filter(|stored| stored["job"]["finished_at"].is_null()) {
        let expected = if stored["job"]["status"] == "running" { "timed_out" } else { "succeeded" };
        assert_eq!(as_owner(&server, stored).finished(&path(stored))["status"], expected);
    }
}

#[test]
fn format_1_opens_whole_on_sqlite() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("old.db");
    std::fs::write(&file, include_bytes!("../data/format-1/sqlite.db")).unwrap();
    opens_whole(&format!("sqlite://{}", file.display()), include_str!("../data/format-1/sqlite.json"));
}

#[test]
#[ignore = "needs PostgreSQL"]
fn format_1_opens_whole_on_postgres() {
    let cluster = Cluster::start();
    Session::new(&cluster.url()).run(include_str!("../data/format-1/postgres.sql"));
    opens_whole(&cluster.url(), include_str!("../data/format-1/postgres.json"));
}
