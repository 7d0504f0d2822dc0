//! Fourier refinement on the graph, one component b.S at a time: the Walsh table, weighted by the
//! colours. It takes n 2^(n+m) operations and 2^n words.
//!
//! Under EA an input mask means nothing once b is not 0, and under CCZ neither mask does.

use super::{Colouring, PARALLEL_WORK_BITS, Problem, Scratch, add_to, merged};
use crate::gf2::set_bits;
use crate::solver::Cancelled;
use crate::solver::refine::outputs::Outputs;

/// Components in one piece of work.
const BATCH: usize = 64;

struct Totals {
    checksum: u32,
    points: Vec<u32>,
    input_masks: Vec<u32>,
    signs: Vec<u32>,
    spectrum: Vec<u32>,
}

pub fn walsh_table(problem: &Problem, colouring: &mut Colouring, _: &mut Scratch) -> Result<u32, Cancelled> {
    let components = 1_usize << problem.rank;
    if matches!(problem.outputs, Outputs::Space) {
        colouring.output_masks.resize(components, 0);
    }
    let mut output_masks = std::mem::take(&mut colouring.output_masks);
    let mask_batches = output_masks.chunks_mut(BATCH).map(Some).chain(std::iter::repeat_with(|| None));
    let batches = (0..components).step_by(BATCH).zip(mask_batches);
    let start = || {
        let [points, input_masks, signs, spectrum] = std::array::from_fn(|_| vec![0; problem.size()]);
        Totals { checksum: 0, points, input_masks, signs, spectrum }
    };
    let large = problem.n + problem.rank >= PARALLEL_WORK_BITS;
    let totals = problem.control.spread(large, batches, start, |totals, (first, masks)| {
        totals.add_batch(problem, colouring, first..components.min(first + BATCH), masks)
    })?;
    colouring.output_masks = output_masks;
    let checksum = totals.iter().fold(0_u32, |sum, totals| sum.wrapping_add(totals.checksum));
    let (points, input_masks): (Vec<_>, Vec<_>) = totals.into_iter().map(|t| (t.points, t.input_masks)).unzip();
    problem.kernels.absorb(&mut colouring.input_masks, &merged(input_masks));
    Ok(checksum ^ problem.kernels.absorb(&mut colouring.points, &merged(points)))
}

impl Totals {
    fn add_batch(
        &mut self,
        problem: &Problem,
        colouring: &Colouring,
        components: std::ops::Range<usize>,
        mut output_masks: Option<&mut [u32]>,
    ) -> Result<(), Cancelled> {
        let (kernels, table, colours) = (problem.kernels, &problem.table, &colouring.points);
        self.signs.fill(0);
        self.spectrum.copy_from_slice(colours);
        for bit in set_bits(components.start as u64) {
            kernels.flip_and_sign(&mut self.spectrum, colours, &mut self.signs, table, bit as u32);
        }
        for step in 0..components.len() {
            problem.control.check()?;
            if step > 0 {
                kernels.flip_and_sign(&mut self.spectrum, colours, &mut self.signs, table, step.trailing_zeros());
            }
            let mask = output_masks.as_mut().map(|masks| &mut masks[step ^ step >> 1]);
            let salt = mask.as_deref().copied().unwrap_or(0);
            kernels.walsh(&mut self.spectrum);
            let signature = if problem.relation.keeps_outputs_apart() {
                kernels.hash_spectrum_by_mask(&mut self.spectrum, salt, &colouring.input_masks, &mut self.input_masks)
            } else {
                kernels.hash_spectrum(&mut self.spectrum, salt)
            };
            kernels.walsh(&mut self.spectrum);
            // A component's own spectrum says how much its voice counts, where components are kept.
            let weight = if problem.has_input_space() { crate::gf2::kernels::mix(signature) | 1 } else { 1 };
            kernels.add_signed(&mut self.points, &self.spectrum, &self.signs, weight);
            add_to(&mut self.checksum, signature.wrapping_mul(weight));
            if let Some(mask) = mask {
                *mask = crate::gf2::kernels::combine(salt, signature);
            }
        }
        Ok(())
    }
}
