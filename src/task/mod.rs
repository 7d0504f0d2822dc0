//! What can be asked and answered. Workers and the command line share one `Task::run`.

mod analyze;
mod classify;
mod cost;
mod equivalence;
mod evidence;
mod explore;
mod identified;
mod maps;
mod output;
mod request;
mod scan;
mod sosm;
mod structure;
mod summary;
mod tables;
mod wording;

pub use analyze::AnalyzeResult;
pub use classify::{ClassifyOptions, ClassifyResult, SkippedTable};
pub use cost::{Cost, Memory};
pub use equivalence::{Algorithm, EquivalenceResult, PairOptions};
pub use evidence::InvariantValue;
pub use explore::ExploreResult;
pub use identified::Near;
pub use maps::{Map, Maps, WitnessDocument};
pub use request::{JobRequest, Kind, Request};
pub use scan::{ScanResult, ScannedTable};
pub use sosm::{SosmRequest, SosmResult};
pub use structure::Structure;
pub use summary::Summary;
pub use tables::{TableKind, TablesRequest, TablesResult};

use crate::fault::{Code, Fault};
use crate::input::{Hints, Read, Reads, share_widths};
use crate::solver::{Cancelled, Control, Relation, Unsolved};
use serde::Serialize;
use std::time::Instant;
use utoipa::ToSchema;

/// The most S-boxes in one job.
pub const MAX_SBOXES: usize = 100_000;

/// A question whose sizes have been checked.
pub struct Task {
    relation: Relation,
    question: Question,
}

enum Question {
    Equivalence(Box<[Read; 2]>, PairOptions),
    Classify { list: Reads, options: ClassifyOptions },
    Analyze(Read),
    Scan(scan::File, Hints),
    Explore { sbox: Read, limit: u64 },
}

/// The result of a job, by its kind.
#[derive(Serialize, ToSchema)]
#[serde(untagged)]
#[schema(as = JobResult)]
pub enum Answer {
    Equivalence(Box<EquivalenceResult>),
    Classify(ClassifyResult),
    Analyze(Box<AnalyzeResult>),
    Scan(ScanResult),
    Explore(ExploreResult),
}

/// What the answer cost.
#[derive(Serialize, ToSchema)]
pub struct Stats {
    pub algorithm: Algorithm,
    /// All the wall time from parsed tables to the checked result, without queue and store.
    pub solve_micros: u64,
    /// Nodes of the search tree.
    pub nodes: u64,
    /// The paper's Count, for `sosm_dfs` alone: points added to C_L1 or C_L2.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub checkpoints: Option<u64>,
}

impl Stats {
    fn since(start: Instant, nodes: u64) -> Self {
        Self {
            algorithm: Algorithm::Auto,
            solve_micros: start.elapsed().as_micros() as u64,
            nodes,
            checkpoints: None,
        }
    }
}

impl From<Unsolved> for Fault {
    fn from(unsolved: Unsolved) -> Self {
        let fault = |code: Code| code.fault(unsolved.to_string());
        match unsolved {
            Unsolved::Cancelled => fault(Code::Unavailable),
            Unsolved::DimensionMismatch(..) => fault(Code::DimensionMismatch).under("s2"),
            Unsolved::TooLarge(..) => fault(Code::LimitExceeded).under("relation"),
            Unsolved::UnsupportedRelation(_) => fault(Code::InvalidRequest).under("algorithm"),
            Unsolved::TooWideForSosmDfs(_) => fault(Code::LimitExceeded).under("algorithm"),
        }
    }
}

impl From<Cancelled> for Fault {
    fn from(cancelled: Cancelled) -> Self {
        Unsolved::from(cancelled).into()
    }
}

impl Task {
    pub fn equivalence(pair: [Read; 2], relation: Relation, options: PairOptions) -> Result<Self, Fault> {
        let pair: Box<[Read; 2]> = share_widths(pair.into()).try_into().expect("two went in");
        options.check(&pair, relation)?;
        Self { relation, question: Question::Equivalence(pair, options) }.with_bounded_result("enumerate")
    }

    pub fn classify(list: Reads, relation: Relation, options: ClassifyOptions) -> Result<Self, Fault> {
        if list.sboxes.is_empty() {
            return Err(Code::InvalidRequest
                .fault("sboxes is empty: give at least one S-box")
                .under("sboxes"));
        }
        if options.each_timeout.is_some_and(|limit| limit.is_zero()) {
            return Err(Code::InvalidRequest
                .fault("each_timeout_ms is 0: give at least 1")
                .under("each_timeout_ms"));
        }
        let list = Reads { sboxes: share_widths(list.sboxes), ..list };
        Self { relation, question: Question::Classify { list, options } }.with_bounded_result("witnesses")
    }

    pub fn analyze(sbox: Read, relation: Relation) -> Result<Self, Fault> {
        Ok(Self { relation, question: Question::Analyze(sbox) })
    }

    pub fn explore(sbox: Read, limit: Option<u64>) -> Result<Self, Fault> {
        let limit = limit.unwrap_or(explore::DEFAULT_LIMIT);
        explore::check(&sbox.sbox, limit)?;
        Self { relation: Relation::Ccz, question: Question::Explore { sbox, limit } }
            .with_bounded_result("limit")
    }

    /// Of an `analyze`, the class alone, as a `classify` of its S-box.
    pub fn only_class(self) -> Result<Self, Fault> {
        match self.question {
            Question::Analyze(sbox) => Self::classify(
                sbox.into(),
                self.relation,
                ClassifyOptions { witnesses: false, each_timeout: None },
            ),
            _ => Ok(self),
        }
    }

    pub fn run(&self, control: &Control) -> Result<Answer, Fault> {
        Ok(match &self.question {
            Question::Equivalence(pair, options) => {
                Answer::Equivalence(equivalence::run(pair, self.relation, options, control)?.into())
            }
            Question::Classify { list, options } => {
                Answer::Classify(classify::run(list, self.relation, *options, control)?)
            }
            Question::Scan(file, hints) => Answer::Scan(scan::run(file, *hints, self.relation, control)?),
            Question::Explore { sbox, limit } => Answer::Explore(explore::run(sbox, *limit, control)?),
            Question::Analyze(sbox) => Answer::Analyze(analyze::run(sbox, self.relation, control)?.into()),
        })
    }
}

#[cfg(test)]
mod tests;
