//! Times `sboxeq ids` on lists of two lengths, fed through a pipe. See `docs/performance.md`.

#[path = "../tests/support/families.rs"]
mod families;

use fastrand::Rng;
use std::io::{BufRead, BufReader, Write};
use std::process::{Command, Stdio};
use std::time::Instant;

/// Lines that are made once, and sent again and again. The program keeps nothing between lines.
const DISTINCT_LINES: usize = 1000;

/// A name, the relation, the shorter length, and one line.
type Case = (&'static str, &'static str, usize, fn(&mut Rng) -> String);

const CASES: [Case; 3] = [
    ("permutations as arrays", "affine", 100_000, |rng| format!("{:?}", families::permutation(8, rng))),
    ("permutations as hex", "affine", 100_000, |rng| {
        families::permutation(8, rng).iter().map(|y| format!("{y:02x}")).collect()
    }),
    ("x^3 in disguise", "extended_affine", 2_000, |rng| {
        format!("{:?}", families::disguise(&families::power(8, 3), 8, "extended_affine", rng))
    }),
];

/// Linux alone tells.
fn peak_mebibytes(process: u32) -> Option<f64> {
    let status = std::fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    let kibibytes =
        status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?.trim().strip_suffix(" kB")?;
    Some(kibibytes.parse::<f64>().ok()? / 1024.0)
}

/// Seconds, and the peak memory.
fn run(lines: &str, count: usize, relation: &str) -> (f64, f64) {
    let (mut command, start) = (Command::new(env!("CARGO_BIN_EXE_sboxeq")), Instant::now());
    command.args(["ids", "-", "--relation", relation]).stdin(Stdio::piped()).stdout(Stdio::piped());
    let mut child = command.spawn().expect("the program starts");
    let (mut input, output) = child.stdin.take().zip(child.stdout.take()).expect("both are pipes");
    std::thread::scope(|scope| {
        scope.spawn(|| {
            (0..count / DISTINCT_LINES).for_each(|_| input.write_all(lines.as_bytes()).expect("it reads on"));
        });
        let ids = BufReader::new(output).lines().take(count).map_while(Result::ok);
        assert_eq!(ids.filter(|id| id.starts_with("ir")).count(), count);
    });
    let figures = (start.elapsed().as_secs_f64(), peak_mebibytes(child.id()).unwrap_or(f64::NAN));
    drop(input);
    assert!(child.wait().expect("it was started").success());
    figures
}

fn main() {
    for (name, relation, count, line) in CASES {
        let rng = &mut Rng::with_seed(1);
        let lines: String = (0..DISTINCT_LINES).map(|_| line(rng) + "\n").collect();
        let [short, long] = [count, 10 * count].map(|count| run(&lines, count, relation));
        println!(
            "{name}: {count} lines take {:.2} s and {:.0} MiB; ten times as many, {:.1}x the time and {:.2}x the memory",
            short.0,
            short.1,
            long.0 / short.0,
            long.1 / short.1
        );
    }
}
