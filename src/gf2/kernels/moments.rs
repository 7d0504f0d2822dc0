//! XOR sums of a table, weighted by the bits of the index.

use super::{Kernels, vectorised};
use std::ops::{BitXor, BitXorAssign};

impl Kernels {
    /// Writes the sum of `values[x]` over the `x` with bit `j` set to `sums[j]`, and the sum of
    /// all to the last of the n + 1 `sums`. Folding the table in half n times destroys it.
    pub fn first_moments<T>(self, values: &mut [T], sums: &mut [T])
    where
        T: Copy + Default + BitXor<Output = T> + BitXorAssign,
    {
        debug_assert_eq!(values.len() * 2, 1 << sums.len());
        vectorised!(self, {
            for j in (0..sums.len() - 1).rev() {
                let (low, high) = values[..2 << j].split_at_mut(1 << j);
                let mut sum = T::default();
                for (low, &high) in low.iter_mut().zip(high.iter()) {
                    *low ^= high;
                    sum ^= high;
                }
                sums[j] = sum;
            }
            sums[sums.len() - 1] = values[0];
        });
    }

    /// Keeps each value whose weight has `bit` set, and writes zero for the others.
    pub fn keep_where(self, target: &mut [u64], values: &[u64], weights: &[u64], bit: u32) {
        vectorised!(self, {
            for ((target, &value), &weight) in target.iter_mut().zip(values).zip(weights) {
                *target = value & (weight >> bit & 1).wrapping_neg();
            }
        });
    }

    /// Turns a truth table into its algebraic normal form, and back.
    pub fn moebius(self, values: &mut [u32]) {
        vectorised!(self, {
            for level in 0..values.len().trailing_zeros() {
                for pair in values.chunks_exact_mut(2 << level) {
                    let (low, high) = pair.split_at_mut(1 << level);
                    high.iter_mut().zip(low).for_each(|(high, low)| *high ^= *low);
                }
            }
        });
    }
}
