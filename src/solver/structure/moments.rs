//! The masks of lowest degree, found without knowing which masks are the inputs.
//!
//! A product of Boolean functions has odd weight only if their degrees sum to n or more. Take the
//! least k for which some product of k masks has odd weight. The masks that are in no such product
//! are a subspace that every CCZ map keeps, and most often those of lower degree than the rest.
//! Repeated within that subspace, this comes down to the inputs of a function of degree d, unless
//! n - 1 is a multiple of d.

use crate::gf2::{Matrix, XorBasis, binomial, set_bits};
use crate::solver::Cancelled;
use crate::solver::refine::{Graded, Problem};

/// Bounds on the work that the products may take, in operations on 512 points at once. Between them the
/// budget grows as 4^n, like the cost of a search whose steps split nothing.
const LEAST_BUDGET: u64 = 1 << 24;
const MOST_BUDGET: u64 = 1 << 31;

/// A mask of the graph, as a Boolean function.
#[derive(Clone)]
struct Function {
    mask: u64,
    values: Vec<u64>,
    /// Its degree in the S-box's given inputs, which is no CCZ invariant. It serves only to skip products
    /// whose degree is too low for them to be odd.
    degree: u32,
}

/// A basis of the last subspace that the repetition comes down to. Empty if that has fewer than n dimensions,
/// or if the budget runs out.
pub fn lowest_masks(problem: &Problem) -> Result<Vec<u64>, Cancelled> {
    let mut basis = coordinates(problem)?;
    let vectors = problem.size().div_ceil(512) as u64;
    let mut budget = (LEAST_BUDGET + (1 << (2 * problem.n - 1))).min(MOST_BUDGET);
    'subspaces: while basis.len() > problem.n as usize {
        for k in 1..=basis.len() as u32 {
            let Some(left) = budget.checked_sub(binomial(basis.len() as u64, k).saturating_mul(vectors))
            else {
                break;
            };
            budget = left;
            if let Some(masks) = in_no_odd_product(problem, &basis, k)? {
                basis = masks.into_iter().map(|mask| sum(problem, &basis, mask)).collect();
                // Further rounds get a small budget: they can skip few products, and seldom find the inputs.
                budget = budget.min(LEAST_BUDGET);
                continue 'subspaces;
            }
        }
        return Ok(Vec::new());
    }
    Ok(basis.into_iter().map(|function| function.mask).collect())
}

/// A basis of the masks, in rising order of degree.
fn coordinates(problem: &Problem) -> Result<Vec<Function>, Cancelled> {
    let (kernels, n) = (problem.kernels, problem.n);
    let graded = Graded::of(problem)?;
    let to_graded = graded.map.lookup();
    let inputs: Vec<u32> = (0..1 << n).collect();
    let outputs: Vec<u32> = problem.table.iter().map(|&y| to_graded.apply(y.into()) as u32).collect();
    let masks: Matrix = graded.map.linear().transpose();
    let input = |j: u32| Function { mask: 1 << j, values: kernels.bit_plane(&inputs, j), degree: 1 };
    let output = |j: usize| Function {
        mask: masks.columns()[j] << n,
        values: kernels.bit_plane(&outputs, j as u32),
        degree: graded.degrees[j],
    };
    Ok((0..n).map(input).chain((0..problem.rank as usize).rev().map(output)).collect())
}

fn sum(problem: &Problem, basis: &[Function], terms: u64) -> Function {
    let mut sum = basis[terms.ilog2() as usize].clone();
    for term in set_bits(terms ^ 1 << terms.ilog2()).map(|i| &basis[i]) {
        sum.mask ^= term.mask;
        problem.kernels.xor_into(&mut sum.values, &term.values);
    }
    sum
}

/// The sums of the basis that are in no odd product of `k`, in rising order of degree; or none, if
/// they are fewer than n. `None` if no such product is odd.
fn in_no_odd_product(problem: &Problem, basis: &[Function], k: u32) -> Result<Option<Vec<u64>>, Cancelled> {
    let is_odd = |product: &[u64], last: &Function| problem.kernels.shared_parity(product, &last.values);
    let mut products =
        Products { problem, basis, partial: vec![vec![u64::MAX; basis[0].values.len()]; k as usize] };
    let mut any_odd = |product: &[u64], below: usize| basis[..below].iter().any(|last| is_odd(product, last));
    if !products.any(0, basis.len(), 0, &mut any_odd)? {
        return Ok(None);
    }
    let mut span = XorBasis::default();
    let too_few = products.any(0, basis.len(), 0, &mut |product, _| {
        span.insert(basis.iter().rev().fold(0, |odd, last| odd << 1 | u64::from(is_odd(product, last))));
        basis.len() < (span.rank() + problem.n) as usize
    })?;
    let masks = span.annihilator(basis.len() as u32).into_iter().collect::<XorBasis>().echelon();
    Ok(Some(if too_few { Vec::new() } else { masks }))
}

/// Walks through the products of k - 1 functions of the basis.
struct Products<'a> {
    problem: &'a Problem<'a>,
    basis: &'a [Function],
    /// The products of the first 0 to k - 1 factors.
    partial: Vec<Vec<u64>>,
}

impl Products<'_> {
    /// Whether `holds` for some product that goes on from the first `factors`, of this `degree`, by
    /// functions `below` that place. It is given the product, and the place of its lowest factor.
    fn any(
        &mut self,
        factors: usize,
        below: usize,
        degree: u32,
        holds: &mut impl FnMut(&[u64], usize) -> bool,
    ) -> Result<bool, Cancelled> {
        self.problem.control.check()?;
        let left = self.partial.len() - 1 - factors;
        if left == 0 {
            return Ok(holds(&self.partial[factors], below));
        }
        let highest = self.basis[self.basis.len() - 1].degree;
        for (place, factor) in self.basis[..below].iter().enumerate().skip(left - 1).rev() {
            if degree + left as u32 * factor.degree + highest < self.problem.n {
                break;
            }
            let (done, next) = self.partial.split_at_mut(factors + 1);
            self.problem.kernels.intersect(&mut next[0], &done[factors], &factor.values);
            if self.any(factors + 1, place, degree + factor.degree, holds)? {
                return Ok(true);
            }
        }
        Ok(false)
    }
}
