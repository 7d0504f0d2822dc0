//! What the steps cost: estimates in nanoseconds, from their counts of operations.
//!
//! A cost depends on invariants alone, never on time or threads. It decides what a search buys, so any
//! change to one changes canonical forms.

use crate::gf2::binomial;
use crate::solver::refine::{Problem, steps};

/// What any step costs, however small the S-box.
pub const OVERHEAD: u64 = 100;
/// Work that costs this much repays a thread.
pub const PARALLEL_COST: u64 = 1 << 18;
/// The widest graph space that gets a colour for each of its vectors: 16 MiB of them.
pub const MAX_AMBIENT_BITS: u32 = 22;
/// The widest that gets a bit for each: 32 MiB of them.
pub const MAX_LISTED_BITS: u32 = 28;
/// The most sets of one input sum that `equal_sums` may hold: 24 MiB of them.
pub const MAX_BUCKET: u64 = 3 << 20;
/// The most rows of a pencil, since a batch of its ranks cannot be stopped.
const MAX_PENCIL_ROWS: u64 = 700;

/// `count` nanoseconds for each point.
pub fn passes(problem: &Problem, count: u64) -> u64 {
    count.saturating_mul(problem.size() as u64)
}

/// Counting the cells, which ends each round.
pub fn census(problem: &Problem) -> u64 {
    passes(problem, 5) + 5 * OVERHEAD
}

/// The most that a step of every round may cost, with this many points `fixed`: a few times the census.
/// CCZ has no cheap Fourier steps, so there it is the cost of those that stand in for them.
pub fn light(problem: &Problem, fixed: usize) -> u64 {
    let least = passes(problem, 16) + 2 * OVERHEAD;
    match (problem.has_input_space(), fixed) {
        (true, _) => least,
        (false, 0) => gram(problem) + OVERHEAD,
        (false, _) => least.max(span(problem) + OVERHEAD),
    }
}

/// Below the root of a CCZ search, a transform of the whole space saves many nodes of the steps that
/// stand in for it.
pub fn light_on_whole_space(problem: &Problem, fixed: usize) -> u64 {
    if problem.has_input_space() || fixed == 0 { light(problem, fixed) } else { 12 * span(problem) }
}

/// Whether the whole Walsh table is a light step even at the root.
pub fn walsh_table_is_light(problem: &Problem) -> bool {
    walsh_table(problem) + OVERHEAD <= light(problem, 0)
}

/// Two Walsh transforms of 2^bits words, with the hashing between. Beyond 2^16 they leave the cache.
pub fn round_trip(bits: u32) -> u64 {
    (1 + u64::from(bits / 9)) << bits
}

pub fn sort(bits: u32) -> u64 {
    (2 * u64::from(bits)) << bits
}

/// A round trip for each of `count` components.
pub fn components(problem: &Problem, count: u64) -> u64 {
    (round_trip(problem.n) + OVERHEAD / 2) * count
}

pub fn walsh_table(problem: &Problem) -> u64 {
    if steps::is_packed(problem) {
        passes(problem, 1 << problem.rank) / 2
    } else {
        components(problem, 1 << problem.rank)
    }
}

/// The tables of a linear map of the graph, its values, and their fibres.
pub fn view(problem: &Problem) -> u64 {
    passes(problem, 8) + 10 * OVERHEAD
}

pub fn span(problem: &Problem) -> u64 {
    2 * view(problem) + 10 * OVERHEAD
}

pub fn gram(problem: &Problem) -> u64 {
    6 * view(problem) + 20 * OVERHEAD
}

/// The ranks of 2^n matrices, by elimination in vector lanes.
fn pencil(problem: &Problem, rows: u64) -> u64 {
    passes(problem, rows * rows / 32 + 1) + rows * OVERHEAD
}

pub fn gram_ranks(problem: &Problem) -> u64 {
    let rows = u64::from(problem.span_dimension() + 1);
    3 * pencil(problem, rows) + passes(problem, rows / 2)
}

/// Two pencils, whose rows are the monomials of up to three orders.
pub fn moment_ranks(problem: &Problem) -> Option<u64> {
    let lowest = (problem.n - 1).saturating_sub(problem.degree());
    let rows = (lowest.saturating_sub(1)..=lowest + 1).map(|order| binomial(problem.n.into(), order)).sum();
    (rows <= MAX_PENCIL_ROWS).then(|| 3 * pencil(problem, rows))
}

pub fn leading_forms(problem: &Problem) -> u64 {
    steps::leading_form_rows(problem).map(|rows| pencil(problem, rows)).sum::<u64>() + passes(problem, 30)
}

pub fn plane_ranks(problem: &Problem) -> Option<u64> {
    Some(passes(problem, pencil(problem, steps::plane_rank_rows(problem)?) / 2))
}

pub fn look_along(problem: &Problem, directions: u64) -> u64 {
    sort(problem.n) + directions * (passes(problem, 20) + 4 * OVERHEAD)
}

pub fn derivative_ranks(problem: &Problem) -> u64 {
    passes(problem, u64::from(problem.rank * problem.rank) + 20) + steps::derivative_reads(problem)
}

/// One transform of half the size, for each direction and component.
pub fn derivative_spectra(problem: &Problem) -> u64 {
    components(problem, (1 << problem.rank) - 1).saturating_mul(problem.size() as u64 / 4 + 1)
}

/// One transform in 16-bit lanes, for each component.
pub fn peaks(problem: &Problem) -> u64 {
    ((passes(problem, 1) / 4 + 10) << problem.rank) + passes(problem, 20)
}

pub fn quadratic_peaks(problem: &Problem) -> u64 {
    (u64::from(problem.n * problem.n / 32 + 2) << problem.rank) + passes(problem, 100)
}

/// An elimination among all quadratic monomials, and then the equations that are left at each point.
pub fn quadrics(problem: &Problem) -> u64 {
    let bits = u64::from(problem.graph_bits());
    bits.pow(5) / 16 + passes(problem, bits * bits / 2)
}

pub fn differences(problem: &Problem) -> u64 {
    passes(problem, problem.size() as u64 / 24 + 10)
}

/// Shared sums must be sorted, which is dear where the outputs are too few to keep them rare. There
/// the Walsh table says as much as sets of three or four.
pub fn equal_sums(problem: &Problem, points: u32) -> Option<u64> {
    let sets = binomial(problem.size() as u64, points);
    // The sets whose inputs have one sum are held together.
    let bucket = sets >> problem.n;
    if !(1..=MAX_BUCKET).contains(&bucket) {
        return None;
    }
    if sums_are_rare(problem, bucket) { Some(4 * sets) } else { (points == 2).then_some(30 * sets) }
}

pub fn equal_output_sums(problem: &Problem) -> u64 {
    let pairs = binomial(problem.size() as u64, 2);
    let per_pair = if sums_are_rare(problem, pairs) { 20 } else { 40 };
    pairs * per_pair
}

/// Whether this many sums fill under a sixteenth of the outputs' space, so that few are equal by chance.
fn sums_are_rare(problem: &Problem, sums: u64) -> bool {
    sums < (1 << problem.rank) / 16
}
