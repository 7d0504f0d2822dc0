//! Every error is a problem document, the framework's own included.

use super::*;

#[test]
fn each_kind_of_bad_request_has_its_code() {
    let server = Server::start(&[("WORKERS", "0")]);
    let post = |body: &[u8]| server.as_json().send("POST", "/v1/jobs", body);
    for body in [&b"{\"s1\": [1,"[..], b"", b"{\"s1\": 5, \"s2\"", b"{\"label\": \"\xff\"}", b"{} x"] {
        post(body).problem(400, "malformed_json");
    }
    for body in ["[\"AES\", \"AES\"]", "null", "{\"s1\": \"AES\", \"s2\": \"AES\", \"s1\": \"SM4\"}"] {
        post(body.as_bytes()).problem(422, "invalid_request");
    }
    post(format!("{{\"s2\": [0, 1], \"s1\": {}{}}}", "[".repeat(100_000), "]".repeat(100_000)).as_bytes())
        .problem(422, "invalid_sbox");
    let huge_value = server.post("/v1/jobs", &with(quick_job(), json!({"relation": "é".repeat(1 << 20)})));
    assert!(
        huge_value.problem(422, "invalid_request").len() < 500 && huge_value.json["pointer"] == "/relation"
    );
    for query in
        ["?limit=0", "?limit=x", "?status=done", "?cursor=%00", "?stauts=queued", "/0?wait=-1", "/0?wait=NaN"]
    {
        server.get(&format!("/v1/jobs{query}")).problem(400, "invalid_query");
    }
    for path in ["/v2", "/v1/jobs/0", "/v1/jobs/%ff", "/docs/none.js"] {
        server.get(path).problem(404, "not_found");
    }
    let wrong_method = server.send("PUT", "/v1/jobs", b"");
    assert!(
        wrong_method.problem(405, "method_not_allowed").contains("PUT")
            && wrong_method.header("allow").contains("POST")
    );
}

#[test]
fn a_wrong_content_type_says_which_header_to_send() {
    let server = Server::start(&[("WORKERS", "0")]);
    for client in [
        server.clone(),
        server.with("content-type", "application/x-www-form-urlencoded"),
        server.with("content-type", "text/plain"),
    ] {
        assert!(
            client
                .send("POST", "/v1/jobs", b"{}")
                .problem(415, "unsupported_media_type")
                .contains("Content-Type: application/json")
        );
    }
    let marked = format!("\u{feff}{}", quick_job());
    assert_eq!(
        server
            .with("content-type", "Application/JSON; charset=utf-8")
            .send("POST", "/v1/jobs", marked.as_bytes())
            .status,
        202
    );
}
