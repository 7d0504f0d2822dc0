//! The ways to make a task. Each refuses now what could not be run or stored later.

use super::classify::ClassifyOptions;
use super::equivalence::PairOptions;
use super::explore;
use super::question::{Question, Task};
use crate::fault::{Code, Fault};
use crate::input::{Read, Reads, share_widths};
use crate::solver::Relation;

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
}
