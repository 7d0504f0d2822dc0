//! `classify` jobs, by the solver's clock and by the caller's.

use crate::connection::{Connection, request};
use crate::process::memory;
use crate::support::median;
use crate::{Options, families};
use serde_json::{Value, json};
use std::time::Instant;

/// The caller's time runs from the first byte sent to the last received.
fn time(options: &Options, name: &str, samples: usize, job: &Value) {
    for path in ["/v1/jobs?wait=60", "/v1/solve"] {
        let ((server, _), request) = (options.start(), request("POST", path, &job.to_string()));
        let (mut solver, mut caller, mut classes) = (Vec::new(), Vec::new(), 0);
        for _ in 0..samples {
            let (mut connection, start) = (Connection::new(&server.url), Instant::now());
            connection.expect(&request, "\"classes\"");
            caller.push(1e3 * start.elapsed().as_secs_f64());
            let (_, stats) = connection.body().rsplit_once("\"solve_micros\":").expect("a result has stats");
            let micros = stats.split(',').next().and_then(|number| number.parse::<f64>().ok());
            solver.push(micros.expect("a number") / 1e3);
            classes = connection.body().matches("\"class_id\"").count();
        }
        let (solver, caller, peak) = (median(solver), median(caller), memory(server.process.id(), "VmHWM"));
        println!(
            "classify {name}, {path}: {classes} classes; solver {solver:.1} ms, caller {caller:.1} ms, {:.1}x; peak {peak} MiB",
            caller / solver
        );
    }
}

pub fn lists(options: &Options) {
    let rng = &mut fastrand::Rng::with_seed(1);
    let in_hex = |table: Vec<u32>| hex::encode(table.into_iter().map(|y| y as u8).collect::<Vec<u8>>());
    let run = |name: &str, samples: usize, sboxes: Value, relation: &str| {
        time(options, name, samples, &json!({"kind": "classify", "sboxes": sboxes, "relation": relation}));
    };
    run(
        "the paper's 38",
        21,
        serde_json::from_str(include_str!("../../tests/data/paper-38.json")).expect("a list of names"),
        "affine",
    );
    let many: Vec<String> = (0..100_000).map(|_| in_hex(families::permutation(8, rng))).collect();
    for witnesses in [true, false] {
        let job = json!({"kind": "classify", "sboxes": many, "witnesses": witnesses});
        time(options, &format!("100,000 random 8-bit permutations, witnesses {witnesses}"), 3, &job);
    }
    if let Some(path) = &options.apn {
        let text = std::fs::read_to_string(path).expect("the file can be read");
        let tables = || {
            text.split_whitespace()
                .map(|line| hex::decode(line).expect("hex").into_iter().map(u32::from).collect::<Vec<u32>>())
        };
        run("the file under CCZ", 3, json!(tables().collect::<Vec<_>>()), "ccz");
        run(
            "CCZ disguises of it",
            3,
            json!(tables().map(|table| families::disguise(&table, 7, "ccz", rng)).collect::<Vec<_>>()),
            "ccz",
        );
    }
}
