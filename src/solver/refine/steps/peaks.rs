//! The masks of the graph with the largest Walsh coefficients: its best linear approximations.
//! Finding them takes one pass over the Walsh table. Refining by them alone is then cheap.

use super::shared::{PARALLEL_WORK_BITS, Scratch, add_to, zeroed};
use crate::gf2::kernels::{Pencil, combine, magnitude, with_sign_of};
use crate::gf2::{XorBasis, low_mask, set_bits};
use crate::solver::Cancelled;
use crate::solver::refine::colouring::Peak;
use crate::solver::refine::{Colouring, Problem};
use std::cmp::Reverse;

/// The most peaks that are kept. Masks of one height are kept all or none.
const MOST_PEAKS: usize = 1 << 15;
/// The most peaks of one component that are compared with each other.
const MOST_COMPARED: usize = 64;
/// A piece of work has about 2^this entries of the table.
const BATCH_BITS: u32 = 18;

/// Collects the highest of the peaks that it is offered, up to `most` of them.
struct Highest {
    most: usize,
    peaks: Vec<Peak>,
    /// No mask of this height or less is kept.
    floor: u16,
}

/// With more peaks than this, the whole table is as cheap.
fn most_peaks(problem: &Problem) -> usize {
    MOST_PEAKS.min(4 << problem.rank)
}

impl Highest {
    fn new(problem: &Problem) -> Self {
        Self { most: most_peaks(problem), peaks: Vec::new(), floor: 0 }
    }

    fn trim(&mut self) {
        self.peaks.sort_unstable_by_key(|peak| Reverse(peak.height));
        self.floor = self.floor.max(self.peaks.get(self.most).map_or(0, |peak| peak.height));
        self.peaks.retain(|peak| peak.height > self.floor);
    }

    /// The highest of all, highest first.
    fn merged(problem: &Problem, shares: impl Iterator<Item = Self>) -> Vec<Peak> {
        let mut all = Self::new(problem);
        for share in shares {
            all.floor = all.floor.max(share.floor);
            all.peaks.extend(share.peaks);
        }
        all.trim();
        all.peaks
    }

    /// Offers the masks from `first_mask` on.
    fn offer(&mut self, heights: &[u16], first_mask: u64) {
        for (chunk, first) in heights.chunks(64).zip((first_mask..).step_by(64)) {
            let floor = self.floor;
            // Unlike `any`, this fold never stops early, so the compiler can vectorise it.
            if chunk.iter().fold(false, |any, &height| any | (height > floor)) {
                let all = chunk.iter().zip(first..).map(|(&height, mask)| Peak { height, mask });
                self.peaks.extend(all.filter(|peak| peak.height > floor && peak.mask != 0));
            }
            if self.peaks.len() > 2 * self.most {
                self.trim();
            }
        }
    }
}

/// Looks through the whole Walsh table. It needs n >= 4.
pub fn find_peaks(
    problem: &Problem,
    colouring: &mut Colouring,
    scratch: &mut Scratch,
) -> Result<u32, Cancelled> {
    // In Gray code order, one bit of the table changes the component.
    keep_peaks(problem, 1 << problem.rank, |index| index ^ index >> 1, colouring, scratch)
}

/// The same for a quadratic function, whose highest peaks are in its components of least rank.
pub fn find_quadratic_peaks(
    problem: &Problem,
    colouring: &mut Colouring,
    scratch: &mut Scratch,
) -> Result<u32, Cancelled> {
    let (n, table) = (problem.n, &problem.table);
    let count = 1_usize << problem.rank;
    let product = |i: u32, j: u32| table[1 << i ^ 1 << j] ^ table[1 << i] ^ table[1 << j] ^ table[0];
    let row = |i: u32, bit: u32| (0..n).fold(0, |row, j| row | u64::from(product(i, j) >> bit & 1) << j);
    let rows = (0..n).map(|i| (0..problem.rank).map(|bit| row(i, bit)).collect()).collect();
    let pencil = Pencil { rows, width: n };
    let batch = count.min(1 << 13);
    let start = || (Highest::new(problem), vec![0; batch], Vec::new());
    let large = problem.rank >= PARALLEL_WORK_BITS;
    let found = problem.control.spread(
        large,
        (0..count).step_by(batch),
        start,
        |(highest, ranks, heights), first| {
            problem.kernels.pencil_ranks(&pencil, first, ranks);
            // The lower a component's rank, the higher its peaks. No height is 0, which would never be kept.
            heights.clear();
            heights.extend(ranks.iter().map(|&rank| n as u16 + 1 - u16::from(rank)));
            highest.offer(heights, first as u64);
            Ok(())
        },
    )?;
    let components = Highest::merged(problem, found.into_iter().map(|(highest, ..)| highest));
    // A component of rank r has 2^r peaks.
    let mut room = most_peaks(problem);
    let mut masks = Vec::new();
    for level in components.chunk_by(|a, b| a.height == b.height) {
        let rank = n + 1 - u32::from(level[0].height);
        let Some(left) = room.checked_sub(level.len() << rank) else { break };
        room = left;
        masks.extend(level.iter().map(|peak| peak.mask));
    }
    keep_peaks(problem, masks.len() as u64, |index| masks[index as usize], colouring, scratch)
}

/// Of the highest peaks of `count` components, keeps those that the higher ones do not span.
fn keep_peaks(
    problem: &Problem,
    count: u64,
    component: impl Fn(u64) -> u64 + Sync,
    colouring: &mut Colouring,
    scratch: &mut Scratch,
) -> Result<u32, Cancelled> {
    let kernels = problem.kernels;
    let planes: Vec<Vec<u64>> = (0..problem.rank).map(|bit| kernels.bit_plane(&problem.table, bit)).collect();
    let batch = 1 << BATCH_BITS.saturating_sub(problem.n);
    let start = || (Highest::new(problem), 0, vec![0; problem.size().div_ceil(64)], vec![0; problem.size()]);
    let large = count << problem.n >= 1 << (PARALLEL_WORK_BITS + 3);
    let batches = (0..count).step_by(batch);
    let found = problem.control.spread(large, batches, start, |(highest, held, bits, heights), first| {
        for component in (first..count.min(first + batch as u64)).map(&component) {
            set_bits(*held ^ component).for_each(|bit| kernels.xor_into(bits, &planes[bit]));
            *held = component;
            if kernels.walsh_magnitudes(bits, heights, highest.floor) > highest.floor {
                highest.offer(heights, component << problem.n);
            }
        }
        Ok(())
    })?;
    let peaks = Highest::merged(problem, found.into_iter().map(|(highest, ..)| highest));
    let (mut span, mut kept) = (XorBasis::default(), Vec::<Peak>::new());
    for level in peaks.chunk_by(|a, b| a.height == b.height) {
        kept.extend(level.iter().filter(|peak| !span.contains(peak.mask)));
        span.fill(level.iter().map(|peak| peak.mask), problem.graph_bits());
    }
    let checksum = if problem.has_input_space() {
        colour_input_masks(problem, &mut kept, colouring, scratch)
    } else {
        0
    };
    if !kept.is_empty() {
        colouring.peaks = Some(kept.into());
    }
    Ok(checksum)
}

/// The difference of two peaks of one component is a mask of the inputs. That colours the masks even
/// where the peaks tell no points apart.
fn colour_input_masks(
    problem: &Problem,
    peaks: &mut [Peak],
    colouring: &mut Colouring,
    scratch: &mut Scratch,
) -> u32 {
    let facts = zeroed(&mut scratch.facts, problem.size());
    peaks.sort_unstable_by_key(|peak| peak.mask);
    let components = peaks.chunk_by(|a, b| (a.mask ^ b.mask) >> problem.n == 0);
    for component in components.filter(|component| component.len() <= MOST_COMPARED) {
        for first in component {
            for second in component {
                let fact = combine(first.height.into(), second.height.into());
                add_to(&mut facts[(first.mask ^ second.mask) as usize], fact);
            }
        }
    }
    problem.kernels.absorb(&mut colouring.input_masks, facts)
}

/// The Fourier step on the graph, through the peaks alone.
pub fn by_peaks(
    problem: &Problem,
    colouring: &mut Colouring,
    scratch: &mut Scratch,
) -> Result<u32, Cancelled> {
    let Some(peaks) = &colouring.peaks else { return Ok(0) };
    let kernels = problem.kernels;
    let facts = zeroed(&mut scratch.facts, problem.size());
    let mut checksum = 0;
    for peak in peaks.iter() {
        problem.control.check()?;
        let mask = ((peak.mask & low_mask(problem.n)) as u32, (peak.mask >> problem.n) as u32);
        let sum = kernels.signed_sum(&colouring.points, &problem.table, mask);
        let colour = combine(peak.height.into(), magnitude(sum));
        kernels.add_by_mask(facts, &problem.table, mask, with_sign_of(colour, sum));
        add_to(&mut checksum, colour);
    }
    Ok(checksum ^ kernels.absorb(&mut colouring.points, facts))
}
