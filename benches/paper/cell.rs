//! One cell of a table: some pairs, one method, and a budget of time.

use crate::dinur::{self, Outcome};
use crate::{acab, support};
use indicatif::{ProgressBar, ProgressStyle};
use sboxeq::{Ablation, Control, Relation, SBox, Verdict};
use std::time::{Duration, Instant};

pub type Pair = [SBox; 2];

#[derive(Clone, Copy)]
pub enum Method {
    SosmDfs(&'static [Ablation]),
    Acab,
    Dinur,
    Default,
}

/// Totals over the pairs that finished.
#[derive(Default)]
pub struct Cell {
    pub finished: usize,
    wanted: usize,
    pub equivalent: usize,
    /// The pairs that the method gave up on, which only Dinur's algorithm does.
    pub failed: usize,
    checkpoints: u64,
    pub seconds: f64,
}

impl Method {
    /// What the method says of the pair, and its Count. `None` if time runs out.
    fn decide(self, [s1, s2]: &Pair, control: &Control, deadline: Instant) -> Option<(Outcome, u64)> {
        let outcome = |equivalent| if equivalent { Outcome::Equivalent } else { Outcome::NotEquivalent };
        let said = |verdict| outcome(matches!(verdict, Verdict::Equivalent(_)));
        match self {
            Self::SosmDfs(ablate) => sboxeq::decide_by_sosm_dfs(s1, s2, Relation::Affine, ablate, control)
                .ok()
                .map(|found| (said(found.verdict), found.checkpoints)),
            Self::Acab => {
                acab::equivalent(s1.table(), s2.table(), deadline).map(|equivalent| (outcome(equivalent), 0))
            }
            Self::Dinur => Some((dinur::decide(s1.table(), s2.table(), s1.input_bits() - 2), 0)),
            Self::Default => {
                sboxeq::decide(s1, s2, Relation::Affine, control).ok().map(|verdict| (said(verdict), 0))
            }
        }
    }
}

impl Cell {
    pub fn run(name: &str, pairs: &[Pair], method: Method, budget: Duration) -> Self {
        let style = ProgressStyle::with_template("{msg} [{bar:30}] {pos}/{len} {elapsed}")
            .expect("the template is valid");
        let bar = ProgressBar::new(pairs.len() as u64).with_style(style).with_message(name.to_owned());
        let (control, begun, mut cell) =
            (&Control::new(), Instant::now(), Self { wanted: pairs.len(), ..Self::default() });
        support::within(budget, control, || {
            for pair in pairs.iter().take_while(|_| begun.elapsed() < budget) {
                let start = Instant::now();
                let Some((outcome, checkpoints)) = method.decide(pair, control, begun + budget) else {
                    break;
                };
                cell.seconds += start.elapsed().as_secs_f64();
                cell.finished += 1;
                cell.equivalent += usize::from(outcome == Outcome::Equivalent);
                cell.failed += usize::from(outcome == Outcome::Failed);
                cell.checkpoints += checkpoints;
                bar.inc(1);
            }
        });
        bar.finish_and_clear();
        if bar.is_hidden() {
            eprintln!("{name}: {} of {} pairs", cell.finished, cell.wanted);
        }
        cell
    }

    pub fn log_count(&self) -> Option<f64> {
        (self.finished > 0).then(|| (self.checkpoints as f64 / self.finished as f64).log2())
    }

    /// A cell that ran out of time says so, with its sample size.
    pub fn shown(&self, value: impl FnOnce(&Self) -> String) -> String {
        match self.finished {
            0 => "out of time (0 pairs)".into(),
            finished if finished < self.wanted => format!("{} (out of time: {finished} pairs)", value(self)),
            _ => value(self),
        }
    }

    pub fn count(&self) -> String {
        self.shown(|cell| format!("{:.2}", cell.log_count().unwrap_or_default()))
    }

    fn mean_seconds(&self) -> f64 {
        self.seconds / self.finished as f64
    }

    pub fn mean_time(&self) -> String {
        self.shown(|cell| time(cell.mean_seconds()))
    }

    /// The mean time of a pair here, as a multiple of the other cell's.
    pub fn over(&self, other: &Self) -> String {
        self.shown(|cell| format!("{:.1}×", cell.mean_seconds() / other.mean_seconds()))
    }

    pub fn accuracy(&self) -> String {
        self.shown(|cell| format!("{:.0}%", 100.0 * cell.equivalent as f64 / cell.finished as f64))
    }
}

pub fn time(seconds: f64) -> String {
    match seconds {
        ..1e-3 => format!("{:.0} µs", seconds * 1e6),
        ..1.0 => format!("{:.1} ms", seconds * 1e3),
        _ => format!("{seconds:.1} s"),
    }
}
