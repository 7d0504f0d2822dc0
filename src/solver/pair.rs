//! Deciding one pair with the default solver.

use super::refine::{Matching, Problem};
use super::{Control, Reason, Relation, Unsolved, Witness, check_pair, invariants};
use crate::sbox::{SBox, Sosm};

/// A proven answer.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// The S-boxes are equivalent, by these maps.
    Equivalent(Witness),
    /// No maps exist.
    Inequivalent(Reason),
}

/// Decides whether `s1` and `s2` are equivalent, and gives the maps if they are.
pub fn decide(s1: &SBox, s2: &SBox, relation: Relation, control: &Control) -> Result<Verdict, Unsolved> {
    check_pair(s1, s2, relation)?;
    let _core = control.cores.occupy();
    if relation.keeps_outputs_apart() {
        let sosms =
            control.both(s1.input_bits() >= 19, [s1, s2], |sbox| Ok(Sosm::of(sbox, control.kernels)))?;
        if let Some(reason) = invariants::by_sosm_rank(sosms.each_ref()) {
            return Ok(Verdict::Inequivalent(reason));
        }
    }
    let problems = [Problem::new(s1, relation, control)?, Problem::new(s2, relation, control)?];
    let spans = problems.each_ref().map(Problem::span_dimension);
    // Most equivalent pairs are settled for less than the other invariants cost.
    let unsettled = match (spans[0] == spans[1]).then(|| Matching::begin(&problems)).transpose()? {
        Some(Matching::Found(witness)) => return Ok(Verdict::Equivalent(witness)),
        Some(Matching::Open(open)) => Ok(open),
        Some(Matching::Refuted) => Err(Reason::Search),
        None => Err(Reason::SpanDimension(spans)),
    };
    let verdict = match (invariants::by_counting([s1, s2], relation, control)?, unsettled) {
        (Some(reason), _) | (None, Err(reason)) => Verdict::Inequivalent(reason),
        (None, Ok(open)) => open.finish()?.map_or(Verdict::Inequivalent(Reason::Search), Verdict::Equivalent),
    };
    // A few loops leave early on a stop, with partial results. None may become a "no".
    control.check()?;
    Ok(verdict)
}
