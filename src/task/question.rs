//! A question of any kind, and its answer.

use super::analyze::{self, AnalyzeResult};
use super::classify::{self, ClassifyOptions, ClassifyResult};
use super::equivalence::{self, EquivalenceResult, PairOptions};
use super::explore::{self, ExploreResult};
use super::scan::{self, ScanResult};
use crate::fault::Fault;
use crate::input::{Hints, Read, Reads};
use crate::solver::{Control, Relation};
use serde::Serialize;
use utoipa::ToSchema;

/// The most S-boxes in one job.
pub const MAX_SBOXES: usize = 100_000;

/// A question whose sizes have been checked.
pub struct Task {
    pub(super) relation: Relation,
    pub(super) question: Question,
}

pub(super) enum Question {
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

impl Task {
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
