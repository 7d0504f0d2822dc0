//! Times the default solver on seeded cases, beside any outside programs. See `docs/performance.md`.

mod cases;
#[path = "../../tests/support/families.rs"]
mod families;
mod peer;

use cases::Case;
use clap::Parser;
use fastrand::Rng;
use peer::{Answer, Peer};
use sboxeq::{Control, Relation, SBox, Verdict};
use std::collections::BTreeMap;
use std::time::{Duration, Instant};

#[global_allocator]
static HEAP: peak_alloc::PeakAlloc = peak_alloc::PeakAlloc;

#[derive(Parser)]
struct Options {
    /// Run only the rows whose name holds one of these
    filters: Vec<String>,
    /// NAME=COMMAND of an outside program to time on the same cases
    #[arg(long)]
    peer: Vec<String>,
    /// Seconds that a peer may take for one case
    #[arg(long, default_value_t = 20)]
    peer_limit: u64,
    #[arg(long, default_value_t = 1)]
    threads: usize,
    /// baseline, sse4.2, avx2 or avx512 [default: the best]
    #[arg(long)]
    simd: Option<String>,
    /// Fresh disguises for each row; fewer where they take over two seconds together
    #[arg(long, default_value_t = 15)]
    samples: usize,
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// Passed by `cargo bench`
    #[arg(long, hide = true)]
    bench: bool,
}

impl Options {
    fn control(&self) -> Control {
        let control = Control::new().with_threads(self.threads);
        match &self.simd {
            Some(name) => control.with_instruction_set(name).expect("this CPU has the instruction set"),
            None => control,
        }
    }

    fn wants(&self, row: &str) -> bool {
        self.filters.is_empty() || self.filters.iter().any(|filter| row.contains(filter))
    }
}

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

/// One S-box for a canonical form, or two for a pair.
fn draw(case: &Case, count: usize, rng: &mut Rng) -> Vec<SBox> {
    let first = (case.first)(rng);
    let second = case.other.as_ref().map_or_else(|| first.clone(), |other| other(rng));
    let disguised = |(table, m): (Vec<u32>, u32)| {
        SBox::new(families::disguise(&table, m, &case.relation.to_string(), rng), m)
    };
    [first, second]
        .into_iter()
        .take(count)
        .map(disguised)
        .collect::<Result<_, _>>()
        .expect("the tables are S-boxes")
}

/// Seconds, bytes of heap at the peak, and the verdict of a pair.
fn solve(sboxes: &[SBox], relation: Relation, control: &Control) -> (f64, usize, Option<bool>) {
    HEAP.reset_peak_usage();
    let (before, start) = (HEAP.current_usage(), Instant::now());
    let equivalent = if let [s1, s2] = sboxes {
        Some(matches!(sboxeq::decide(s1, s2, relation, control).expect("a verdict"), Verdict::Equivalent(_)))
    } else {
        std::hint::black_box(
            sboxeq::canonical_form(&sboxes[0], relation, control).expect("a form").class_id(),
        );
        None
    };
    (start.elapsed().as_secs_f64(), HEAP.peak_usage().saturating_sub(before), equivalent)
}

/// Prints one row, and returns each peer's time as a multiple of ours where it finished.
fn run_row(row: &str, case: &Case, count: usize, options: &Options, peers: &mut [Peer]) -> Vec<Option<f64>> {
    let rng = &mut Rng::with_seed(options.seed);
    let (mut inputs, mut times, mut peak) = (Vec::new(), Vec::new(), 0);
    while times.len() < options.samples && times.iter().sum::<f64>() < 2.0 {
        let sboxes = draw(case, count, rng);
        let (seconds, bytes, equivalent) = solve(&sboxes, case.relation, &options.control());
        assert!(
            equivalent.is_none_or(|equivalent| equivalent == case.other.is_none()),
            "{row}: wrong verdict"
        );
        inputs.push((sboxes, equivalent));
        times.push(seconds);
        peak = peak.max(bytes);
    }
    let ours = median(times);
    print!("{row:<42} {:>12.1} {:>10}", ours * 1e6, peak.div_ceil(1024));
    let mut ratios = Vec::new();
    for peer in peers {
        let (mut times, mut remark) = (Vec::new(), None);
        for (sboxes, expected) in &inputs {
            match peer.ask(case.relation, sboxes, Duration::from_secs(options.peer_limit)) {
                Answer::Timed { equivalent, seconds } if equivalent == *expected => times.push(seconds),
                Answer::Timed { .. } => remark = Some("disagrees".to_owned()),
                Answer::Skipped => remark = Some("-".to_owned()),
                Answer::OutOfTime => remark = Some(format!("over {} s", options.peer_limit)),
            }
            if remark.is_some() || times.iter().sum::<f64>() > 2.0 {
                break;
            }
        }
        let ratio = remark.is_none().then(|| median(times) / ours);
        print!(" {:>14}", ratio.map(|ratio| format!("{ratio:.1}x")).or(remark).unwrap_or_default());
        ratios.push(ratio);
    }
    println!();
    ratios
}

fn main() {
    let options = Options::parse();
    let mut peers: Vec<Peer> = options.peer.iter().map(|definition| Peer::new(definition)).collect();
    let names: String = peers.iter().map(|peer| format!(" {:>14}", peer.name)).collect();
    println!("{:<42} {:>12} {:>10}{names}", "case", "median us", "peak KiB");
    let mut ratios: BTreeMap<(String, String), Vec<f64>> = BTreeMap::new();
    for case in cases::all() {
        let kinds: &[(&str, usize)] =
            if case.other.is_some() { &[("unequal", 2)] } else { &[("pair", 2), ("form", 1)] };
        for &(kind, count) in kinds {
            let group = format!("{kind}/{}", case.relation);
            let row = format!("{group}/{}", case.name);
            if options.wants(&row) {
                for (ratio, peer) in run_row(&row, &case, count, &options, &mut peers).into_iter().zip(&peers)
                {
                    ratios.entry((peer.name.clone(), group.clone())).or_default().extend(ratio);
                }
            }
        }
    }
    for ((peer, group), ratios) in ratios.into_iter().filter(|(_, ratios)| !ratios.is_empty()) {
        let mean = (ratios.iter().map(|ratio| ratio.ln()).sum::<f64>() / ratios.len() as f64).exp();
        let least = ratios.iter().copied().fold(f64::INFINITY, f64::min);
        println!("{peer}, {group}: geometric mean {mean:.1}x over {} cases, least {least:.1}x", ratios.len());
    }
}
