//! The Walsh-Hadamard transform, `W(a) = sum of (-1)^(a.x) v(x)`, modulo 2^32.

use super::Kernels;
use fearless_simd::{Simd, SimdBase, dispatch};

/// Values transformed together before any longer stride: 16 KiB stays in the first-level cache.
const BLOCK: usize = 4096;

impl Kernels {
    /// Transforms `values` in place. Its length is a power of two.
    pub fn walsh(self, values: &mut [u32]) {
        debug_assert!(values.len().is_power_of_two());
        dispatch!(self.0, simd => transform(simd, values));
    }

    /// `target[x] = source[x ^ shift]`.
    pub fn translate(self, target: &mut [u32], source: &[u32], shift: usize) {
        dispatch!(self.0, simd => translate(simd, target, source, shift));
    }
}

#[inline(always)]
fn transform<S: Simd>(simd: S, values: &mut [u32]) {
    let lanes = S::u32s::LEN;
    if values.len() < 4 * lanes {
        return transform_short(values);
    }
    for block in values.chunks_mut(BLOCK) {
        for four in block.chunks_exact_mut(4 * lanes) {
            radix_four::<S, true>(simd, four, lanes);
        }
        long_strides(simd, block, 4 * lanes);
    }
    long_strides(simd, values, BLOCK);
}

fn transform_short(values: &mut [u32]) {
    for level in 0..values.len().trailing_zeros() {
        for pair in values.chunks_exact_mut(2 << level) {
            let (low, high) = pair.split_at_mut(1 << level);
            for (a, b) in low.iter_mut().zip(high) {
                (*a, *b) = (a.wrapping_add(*b), a.wrapping_sub(*b));
            }
        }
    }
}

/// The butterflies of every stride from `stride` up, two strides to a pass over memory.
#[inline(always)]
fn long_strides<S: Simd>(simd: S, values: &mut [u32], mut stride: usize) {
    while 4 * stride <= values.len() {
        for four in values.chunks_exact_mut(4 * stride) {
            radix_four::<S, false>(simd, four, stride);
        }
        stride *= 4;
    }
    if stride < values.len() {
        let (low, high) = values.split_at_mut(stride);
        let lanes = S::u32s::LEN;
        for (low, high) in low.chunks_exact_mut(lanes).zip(high.chunks_exact_mut(lanes)) {
            let (a, b) = (S::u32s::from_slice(simd, low), S::u32s::from_slice(simd, high));
            (a + b).store_slice(low);
            (a - b).store_slice(high);
        }
    }
}

#[inline(always)]
fn radix_four<S: Simd, const WITHIN_LANES: bool>(simd: S, values: &mut [u32], stride: usize) {
    let lanes = S::u32s::LEN;
    let (low, high) = values.split_at_mut(2 * stride);
    let ((p, q), (r, s)) = (low.split_at_mut(stride), high.split_at_mut(stride));
    let low = p.chunks_exact_mut(lanes).zip(q.chunks_exact_mut(lanes));
    let high = r.chunks_exact_mut(lanes).zip(s.chunks_exact_mut(lanes));
    for ((p, q), (r, s)) in low.zip(high) {
        let (a, b) = (load::<S, WITHIN_LANES>(simd, p), load::<S, WITHIN_LANES>(simd, q));
        let (c, d) = (load::<S, WITHIN_LANES>(simd, r), load::<S, WITHIN_LANES>(simd, s));
        let (a, b, c, d) = (a + b, a - b, c + d, c - d);
        (a + c).store_slice(p);
        (b + d).store_slice(q);
        (a - c).store_slice(r);
        (b - d).store_slice(s);
    }
}

/// Loads one vector, and transforms it across its lanes if asked.
#[inline(always)]
fn load<S: Simd, const WITHIN_LANES: bool>(simd: S, values: &[u32]) -> S::u32s {
    let v = S::u32s::from_slice(simd, values);
    if !WITHIN_LANES {
        return v;
    }
    let v = lane_butterfly::<S, 2>(simd, lane_butterfly::<S, 1>(simd, v));
    lane_butterfly::<S, 8>(simd, lane_butterfly::<S, 4>(simd, v))
}

#[inline(always)]
fn lane_butterfly<S: Simd, const STRIDE: usize>(simd: S, v: S::u32s) -> S::u32s {
    if STRIDE >= S::u32s::LEN {
        return v;
    }
    let upper = S::u32s::from_fn(simd, |i| if i & STRIDE == 0 { 0 } else { u32::MAX });
    exchange::<S, STRIDE>(simd, v) + ((v ^ upper) - upper)
}

/// Swaps the lanes that are `STRIDE` apart, if the vector is that long.
#[inline(always)]
fn exchange<S: Simd, const STRIDE: usize>(simd: S, v: S::u32s) -> S::u32s {
    S::u32s::from_fn(simd, |i| v[(i ^ STRIDE) % S::u32s::LEN])
}

#[inline(always)]
fn translate<S: Simd>(simd: S, target: &mut [u32], source: &[u32], shift: usize) {
    let lanes = S::u32s::LEN;
    if source.len() < lanes {
        return target.iter_mut().enumerate().for_each(|(x, value)| *value = source[x ^ shift]);
    }
    for (i, chunk) in target.chunks_exact_mut(lanes).enumerate() {
        let start = (i ^ (shift / lanes)) * lanes;
        let v = S::u32s::from_slice(simd, &source[start..start + lanes]);
        let v = if shift & 1 == 0 { v } else { exchange::<S, 1>(simd, v) };
        let v = if shift & 2 == 0 { v } else { exchange::<S, 2>(simd, v) };
        let v = if shift & 4 == 0 { v } else { exchange::<S, 4>(simd, v) };
        let v = if shift & 8 == 0 { v } else { exchange::<S, 8>(simd, v) };
        v.store_slice(chunk);
    }
}
