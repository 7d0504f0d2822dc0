//! The ranks of all sums of a few given matrices, one sum in each vector lane.

use super::{Kernels, vectorised};
use crate::gf2::set_bits;
use std::ops::BitXor;

const LANES: usize = 32;
const LANE_BITS: usize = LANES.trailing_zeros() as usize;

/// Matrices of one shape. Member `h` of the pencil is the sum of the terms at the set bits of `h`.
pub struct Pencil {
    /// `rows[r][t]` is row `r` of term `t`.
    pub rows: Vec<Vec<u64>>,
    pub width: u32,
}

/// A matrix row in the narrowest integer that holds it, which puts most lanes in a register.
trait Row: Copy + Default + Ord + BitXor<Output = Self> {
    fn narrowed(row: u64) -> Self;
}

macro_rules! rows {
    ($($integer:ty),*) => {$(
        impl Row for $integer {
            #[inline(always)]
            fn narrowed(row: u64) -> Self {
                row as Self
            }
        }
    )*};
}
rows!(u8, u16, u32, u64);

impl Kernels {
    /// Writes the ranks of the members from `start` on. The count of `ranks` is a power of two
    /// that divides `start`.
    pub fn pencil_ranks(self, pencil: &Pencil, start: usize, ranks: &mut [u8]) {
        debug_assert!(ranks.len().is_power_of_two() && start.is_multiple_of(ranks.len()));
        match pencil.width {
            0..=8 => vectorised!(self, member_ranks::<u8>(pencil, start, ranks)),
            9..=16 => vectorised!(self, member_ranks::<u16>(pencil, start, ranks)),
            17..=32 => vectorised!(self, member_ranks::<u32>(pencil, start, ranks)),
            _ => vectorised!(self, member_ranks::<u64>(pencil, start, ranks)),
        }
    }
}

#[inline(always)]
fn member_ranks<T: Row>(pencil: &Pencil, start: usize, ranks: &mut [u8]) {
    let count = ranks.len().min(LANES);
    let mut members = vec![[T::default(); LANES]; pencil.rows.len()];
    for (lanes, terms) in members.iter_mut().zip(&pencil.rows) {
        lanes[0] = T::narrowed(set_bits(start as u64).fold(0, |sum, t| sum ^ terms[t]));
        for lane in 1..count {
            lanes[lane] = lanes[lane & (lane - 1)] ^ T::narrowed(terms[lane.trailing_zeros() as usize]);
        }
    }
    let mut work = members.clone();
    // In Gray code order, each block of lanes is the one before plus one term.
    for step in 0..ranks.len() / count {
        if step > 0 {
            let term = LANE_BITS + step.trailing_zeros() as usize;
            for ((lanes, work), terms) in members.iter_mut().zip(&mut work).zip(&pencil.rows) {
                let row = T::narrowed(terms[term]);
                for lane in lanes.iter_mut() {
                    *lane = *lane ^ row;
                }
                *work = *lanes;
            }
        }
        let block = (step ^ step >> 1) * count;
        ranks[block..block + count].copy_from_slice(&eliminate(&mut work)[..count]);
    }
}

/// Gaussian elimination without a branch: `min(row, row ^ pivot)` clears the pivot's leading bit.
#[inline(always)]
fn eliminate<T: Row>(mut rows: &mut [[T; LANES]]) -> [u8; LANES] {
    let mut ranks = [0; LANES];
    while let Some((&mut pivot, rest)) = rows.split_first_mut() {
        for lane in 0..LANES {
            ranks[lane] += u8::from(pivot[lane] != T::default());
        }
        for row in rest.iter_mut() {
            let mut reduced = *row;
            for lane in 0..LANES {
                reduced[lane] = reduced[lane].min(reduced[lane] ^ pivot[lane]);
            }
            // Without this barrier the compiler vectorises across rows, with gathers.
            *std::hint::black_box(row) = reduced;
        }
        rows = rest;
    }
    ranks
}
