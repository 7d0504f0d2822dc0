//! Colours for the directions a, from the derivatives x -> S(x) + S(x + a). An extended-affine map
//! changes a derivative only by affine maps on either side, so these steps serve all but CCZ.
//!
//! Directions have no sign to lose, so their transform is a colour for the input masks.

use super::{Colouring, PARALLEL_WORK_BITS, Problem, Scratch, add_to, merged};
use crate::gf2::kernels::{combine, mix};
use crate::gf2::{XorBasis, dot, scattered};
use crate::solver::Cancelled;
use crate::solver::refine::outputs::Outputs;

/// The most derivative values that may be read to prove ranks short of full.
const RANK_BUDGET: usize = 1 << 27;

fn colour_masks(problem: &Problem, colouring: &mut Colouring, mut directions: Vec<u32>) -> u32 {
    problem.kernels.walsh(&mut directions);
    problem.kernels.absorb(&mut colouring.input_masks, &directions)
}

/// Colours each direction by the dimension of its derivative's image. In a layer of S-boxes the
/// directions within one box have the least; their rows of the difference table then colour the points.
pub fn derivative_ranks(problem: &Problem, colouring: &mut Colouring, _: &mut Scratch) -> Result<u32, Cancelled> {
    let Some(ranks) = ranks(problem)? else { return Ok(0) };
    let checksum = colour_masks(problem, colouring, ranks.iter().map(|&rank| mix(rank + 1)).collect());
    let mut lowest = Vec::new();
    for rank in 1..problem.rank {
        let class = (0..ranks.len()).filter(|&a| ranks[a] == rank);
        if lowest.len() + class.clone().count() > 4 << problem.n.div_ceil(2) {
            break;
        }
        lowest.extend(class.map(|a| (a, rank)));
    }
    if lowest.is_empty() || !matches!(problem.outputs, Outputs::Space) {
        return Ok(checksum);
    }
    let facts = difference_rows(problem, &colouring.points, &lowest)?;
    Ok(checksum ^ problem.kernels.absorb(&mut colouring.points, &facts))
}

/// `None` if too many directions fall short of full rank, which is an invariant count.
fn ranks(problem: &Problem) -> Result<Option<Vec<u32>>, Cancelled> {
    let (table, degree) = (&problem.table, problem.degree());
    // A polynomial's values on the inputs of weight up to its degree span all its values.
    let inputs: Vec<u32> = scattered(problem.n).filter(|x| x.count_ones() < degree).collect();
    let mut ranks = vec![0; table.len()];
    let short = std::sync::atomic::AtomicUsize::new(0);
    let over_budget = |count: usize| count.saturating_mul(inputs.len()) > RANK_BUDGET;
    let relaxed = std::sync::atomic::Ordering::Relaxed;
    let batches = ranks.chunks_mut(256).zip((0..).step_by(256));
    problem.control.spread(problem.n + 7 >= PARALLEL_WORK_BITS, batches, XorBasis::default, |span, (batch, first)| {
        for (rank, a) in batch.iter_mut().zip(first..).take_while(|_| !over_budget(short.load(relaxed))) {
            problem.control.check()?;
            let at_zero = table[0] ^ table[a];
            span.truncate(0);
            span.fill(inputs.iter().map(|&x| u64::from(table[x as usize] ^ table[x as usize ^ a] ^ at_zero)), problem.rank);
            *rank = span.rank();
            if *rank < problem.rank {
                short.fetch_add(1, relaxed);
            }
        }
        Ok(())
    })?;
    Ok((!over_budget(short.into_inner())).then_some(ranks))
}

/// For each point, the sum over `directions` of the colours that share its derivative's value.
fn difference_rows(problem: &Problem, colours: &[u32], directions: &[(usize, u32)]) -> Result<Vec<u32>, Cancelled> {
    let (kernels, table) = (problem.kernels, &problem.table);
    let start = || [table.len(), table.len(), table.len(), 1 << problem.rank].map(|length| vec![0_u32; length]);
    let large = problem.n + directions.len().ilog2() >= PARALLEL_WORK_BITS;
    let totals = problem.control.spread(large, directions.iter(), start, |[totals, values, facts, sums], &(a, rank)| {
        kernels.translate(values, table, a);
        values.iter_mut().zip(table.iter()).for_each(|(value, y)| *value ^= y);
        values.iter().zip(colours).for_each(|(&value, &colour)| add_to(&mut sums[value as usize], colour));
        facts.iter_mut().zip(&*values).for_each(|(fact, &value)| *fact = sums[value as usize].wrapping_add(rank));
        values.iter().for_each(|&value| sums[value as usize] = 0);
        kernels.translate(values, colours, a);
        kernels.absorb(facts, values);
        totals.iter_mut().zip(&*facts).for_each(|(total, &fact)| add_to(total, fact));
        Ok(())
    })?;
    Ok(merged(totals.into_iter().map(|[totals, ..]| totals)))
}

/// Colours each direction by the Walsh spectra of its derivative's components. Bent functions,
/// whose Walsh table is flat, differ here. It takes n 2^(2n+m) operations.
pub fn derivative_spectra(problem: &Problem, colouring: &mut Colouring, _: &mut Scratch) -> Result<u32, Cancelled> {
    let (kernels, size) = (problem.kernels, problem.size());
    if problem.degree() <= 2 {
        return Ok(0);
    }
    let mut directions = vec![0; size];
    for component in 1..1 << problem.rank {
        let signs: Vec<u32> = problem.table.iter().map(|&y| if dot(component, y.into()) { u32::MAX } else { 1 }).collect();
        let batches = directions.chunks_mut(16).zip((0..).step_by(16));
        problem.control.spread(2 * problem.n >= PARALLEL_WORK_BITS, batches, || vec![0; size], |spectrum, (batch, first)| {
            for (direction, a) in batch.iter_mut().zip(first..) {
                kernels.translate(spectrum, &signs, a);
                kernels.multiply(spectrum, &signs);
                kernels.walsh(spectrum);
                let balance = (spectrum[0] as i32).unsigned_abs();
                add_to(direction, combine(kernels.hash_spectrum(spectrum, 0), balance));
            }
            Ok(())
        })?;
    }
    Ok(colour_masks(problem, colouring, directions))
}
