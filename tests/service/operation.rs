//! Logs, metrics, compression, CORS, and the documentation.

use super::*;

#[test]
fn logs_tie_a_request_to_its_job_and_metrics_count_both() {
    let server = Server::start(&[]);
    let reply = server.with("x-request-id", "trace-7").post("/v1/jobs?wait=60", &quick_job());
    assert_eq!(reply.header("x-request-id"), "trace-7");
    assert_eq!(server.with("x-request-id", "a\" b").get("/nothing/here").header("x-request-id").len(), 36);
    let logged = |wanted: &dyn Fn(&Value) -> bool| {
        eventually(|| {
            server.log.lock().unwrap().lines().map(|line| serde_json::from_str(line).unwrap()).find(wanted)
        })
    };
    assert_eq!(logged(&|line| line["span"]["request_id"] == "trace-7")["span"]["job_id"], reply.json["id"]);
    assert_eq!(logged(&|line| line["job_id"] == reply.json["id"])["status"], "succeeded");
    for line in [
        r#"sboxeq_http_requests_total{route="/v1/jobs",method="POST",status="200"} 1"#,
        r#"sboxeq_http_requests_total{route="other",method="GET",status="404"} 1"#,
        r#"sboxeq_jobs_finished_total{kind="equivalence",status="succeeded"} 1"#,
        r#"sboxeq_solve_seconds_count{kind="equivalence"} 1"#,
        "sboxeq_queue_wait_seconds_count 1",
        "sboxeq_queue_depth 0",
    ] {
        eventually(|| server.get("/metrics").text.lines().any(|found| found == line).then_some(()));
    }
}

#[test]
fn compression_is_offered_and_cors_is_opt_in() {
    let (closed, open) =
        (Server::start(&[]), Server::start(&[("CORS_ORIGINS", "https://a.example"), ("API_KEYS", "a:b")]));
    assert_eq!(closed.with("accept-encoding", "gzip").get("/v1/catalog").header("content-encoding"), "gzip");
    let allowed = |server: &Server, origin: &str| {
        let preflight = server
            .with("origin", origin)
            .with("access-control-request-method", "POST")
            .send("OPTIONS", "/v1/jobs", b"");
        preflight.header("access-control-allow-origin").to_owned()
    };
    assert_eq!(
        [
            allowed(&closed, "https://a.example"),
            allowed(&open, "https://b.example"),
            allowed(&open, "https://a.example")
        ],
        ["", "", "https://a.example"]
    );
}

#[test]
fn the_spec_and_its_browser_need_nothing_from_outside() {
    let server = Server::start(&[]);
    assert_eq!(server.get("/openapi.json").text.trim(), include_str!("../../openapi/openapi.json").trim());
    let (page, script) = (server.get("/docs").text, server.get("/docs/swagger-initializer.js").text);
    assert!(
        page.contains("<base href=\"docs/\">")
            && !page.contains("://")
            && script.contains("\"validatorUrl\": \"none\"")
    );
    assert_eq!(server.get("/docs/swagger-ui-bundle.js").status, 200);
}

#[test]
fn the_health_command_tells_a_ready_server_from_a_dead_one() {
    let mut server = Server::start(&[]);
    let address = server.url.trim_start_matches("http://").to_owned();
    let health = || program().args(["health", "--listen", &address]).output().unwrap().status.code();
    assert_eq!(health(), Some(0));
    server.kill();
    assert_eq!(health(), Some(1));
}
