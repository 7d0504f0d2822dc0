//! `classify` jobs, by the solver's own clock.

use crate::process::memory;
use crate::support::median;
use crate::{Options, families};
use serde_json::{Value, json};

pub fn lists(options: &Options) {
    let rng = &mut fastrand::Rng::with_seed(1);
    let in_hex = |table: Vec<u32>| hex::encode(table.into_iter().map(|y| y as u8).collect::<Vec<u8>>());
    let run = |name: &str, times: usize, sboxes: Value, relation: &str| {
        let ((server, _), request) =
            (options.start(), json!({"kind": "classify", "sboxes": sboxes, "relation": relation}));
        let results: Vec<Value> = (0..times).map(|_| server.result(&request)).collect();
        let millis =
            median(results.iter().filter_map(|result| result["stats"]["solve_micros"].as_f64()).collect())
                / 1e3;
        let classes = results[0]["classes"].as_array().map_or(0, Vec::len);
        println!(
            "classify {name}: {classes} classes in {millis:.1} ms; the server's peak {} MiB",
            memory(server.process.id(), "VmHWM")
        );
    };
    run(
        "the paper's 38",
        21,
        serde_json::from_str(include_str!("../../tests/data/paper-38.json")).expect("a list of names"),
        "affine",
    );
    run(
        "100,000 random 8-bit permutations",
        1,
        (0..100_000).map(|_| in_hex(families::permutation(8, rng))).collect(),
        "affine",
    );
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
