//! Requests, and a check of their witnesses that shares nothing with the service.
#![allow(dead_code, reason = "each test and benchmark uses its own part")]

use crate::families::{apply, bits, disguise, permutation, rank};
use serde_json::{Value, json};

pub fn quick_job() -> Value {
    json!({"s1": "AES", "s2": "SM4"})
}

/// The paper's search on 12 bits without its SOSM takes days.
pub fn endless_job() -> Value {
    let rng = &mut fastrand::Rng::with_seed(1);
    json!({"s1": permutation(12, rng), "s2": permutation(12, rng), "algorithm": "sosm_dfs", "ablate": ["sosm"]})
}

pub fn disguised_pair(table: &[u32], m: u32, relation: &str, rng: &mut fastrand::Rng) -> Value {
    let [s1, s2] = [(); 2].map(|()| json!({"table": disguise(table, m, relation, rng), "output_bits": m}));
    json!({"s1": s1, "s2": s2, "relation": relation})
}

pub fn with(mut request: Value, more: Value) -> Value {
    request.as_object_mut().unwrap().extend(more.as_object().unwrap().clone());
    request
}

pub fn table_of(sbox: &Value) -> Vec<u32> {
    serde_json::from_value(sbox["table"].clone()).unwrap()
}

#[track_caller]
pub fn check_witness(s1: &[u32], s2: &[u32], witness: &Value) {
    let map = |name: &str| {
        let columns: Vec<u64> = serde_json::from_value(witness[name]["columns"].clone()).unwrap_or_default();
        for (i, row) in witness[name]["matrix"].as_array().into_iter().flatten().enumerate() {
            assert_eq!(*row, json!(columns.iter().map(|column| column >> i & 1).collect::<Vec<_>>()));
        }
        assert!(name == "c" || rank(&columns) as usize == columns.len());
        let constant = witness[name]["constant"].as_u64().unwrap_or(0);
        move |x: u64| apply(&columns, constant, x)
    };
    let ([a, b, b_inverse, c, graph], n) = (["a", "b", "b_inverse", "c", "graph"].map(map), bits(s1));
    for (x, y) in (0..).zip(s2.iter().map(|&y| u64::from(y))) {
        let point = if witness["a"].is_null() { graph(x | y << n) } else { a(x) | (b(y) ^ c(x)) << n };
        assert_eq!(u64::from(s1[point as usize % s1.len()]), point >> n);
        assert!(witness["a"].is_null() || b_inverse(b(y)) == y);
    }
    assert!(witness["a"].is_object() != witness["graph"].is_object());
}
