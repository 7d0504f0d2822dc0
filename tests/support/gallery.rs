//! The families that designers, researchers and analysts bring, at any size that suits each.
#![allow(dead_code, reason = "each test and benchmark uses its own part")]

use super::families::*;
use fastrand::Rng;

/// A table and its output bits.
pub type Function = (Table, u32);

pub const MIDORI: [u32; 16] = [12, 10, 13, 3, 14, 11, 15, 7, 8, 9, 1, 5, 0, 2, 4, 6];

pub fn over(n: u32, m: u32, f: impl Fn(u64) -> u64) -> Function {
    ((0..1 << n).map(|x| (f(x) % (1 << m)) as u32).collect(), m)
}

/// A function of the high and the low `k` bits.
pub fn halves(k: u32, m: u32, f: impl Fn(u64, u64) -> u64) -> Function {
    over(2 * k, m, |x| f(x >> k, x % (1 << k)))
}

pub fn square(table: Table) -> Function {
    let m = bits(&table);
    (table, m)
}

/// The `n` bits of `x`, turned left.
pub fn turn(x: u64, by: i32, n: u32) -> u64 {
    let by = by.rem_euclid(n as i32) as u32;
    (x << by | x >> (n - by)) % (1 << n)
}

/// The trace of `coefficient` times x^exponent.
pub fn trace_of_power(n: u32, exponent: u64, coefficient: u64) -> Function {
    let trace = |y: u64| (0..n).fold((0, y), |(sum, y), _| (sum ^ y, times(y, y, n))).0;
    let mask = (0..n).fold(0, |mask, j| mask | trace(times(coefficient, 1 << j, n)) << j);
    let powers = power(n, exponent);
    over(n, 1, |x| (u64::from(powers[x as usize]) & mask).count_ones().into())
}

/// Dillon's bent function g(x / y), for a balanced g with g(0) = 0.
pub fn partial_spread(n: u32, rng: &mut Rng) -> Function {
    let (k, inverse) = (n / 2, inversion(n / 2));
    let ones = rng.choose_multiple(1..1_u64 << k, 1 << (k - 1));
    halves(k, 1, |x, y| ones.contains(&times(x, inverse[y as usize].into(), k)).into())
}

/// Powers of x side by side. The graph is the parity-check matrix of a cyclic code; for 3 and 5, of a BCH code.
pub fn cyclic_code(n: u32, exponents: &[u64]) -> Function {
    let powers: Vec<Table> = exponents.iter().map(|&exponent| power(n, exponent)).collect();
    let width = n * exponents.len() as u32;
    over(n, width, |x| powers.iter().rfold(0, |high, table| high << n | u64::from(table[x as usize])))
}

/// The low `m` bits of a^exponent b over GF(2^k). It is bent if the power is a permutation.
pub fn vectorial_bent(k: u32, exponent: u64, m: u32) -> Function {
    let powers = power(k, exponent);
    halves(k, m, |a, b| times(powers[a as usize].into(), b, k))
}

/// The function with one entry changed.
pub fn edited((mut table, m): Function, rng: &mut Rng) -> Function {
    let x = rng.usize(..table.len());
    table[x] ^= rng.u64(1..1 << m) as u32;
    (table, m)
}

pub fn feistel(rounds: &[Table]) -> Function {
    let k = bits(&rounds[0]);
    let round = |(left, right): (u64, u64), f: &Table| (right, left ^ u64::from(f[right as usize]));
    halves(k, 2 * k, |left, right| {
        let (left, right) = rounds.iter().fold((left, right), round);
        left << k | right
    })
}

pub fn indicator(n: u32, points: impl IntoIterator<Item = u32>) -> Function {
    let mut table = vec![0; 1 << n];
    points.into_iter().for_each(|x| table[x as usize] = 1);
    (table, 1)
}

/// The indicator of 0, the vertices and the edges of a graph.
pub fn graph(n: u32, adjacent: impl Fn(u32, u32) -> bool) -> Function {
    let pairs = (0..n).flat_map(|j| (0..=j).map(move |i| (i, j)));
    let kept = pairs.filter(|&(i, j)| i == j || adjacent(i, j));
    indicator(n, kept.map(|(i, j)| 1 << i | 1 << j).chain([0]))
}

/// Two layers of a 4-bit S-box, around the sum of every other nibble.
pub fn superbox(sbox: &[u32], count: usize) -> Function {
    let (boxes, n) = (layer(&vec![sbox; count]), 4 * count as u32);
    let mix = |x: u64| (1..count as i32).fold(0, |sum, i| sum ^ turn(x, 4 * i, n));
    over(n, n, |x| boxes[mix(boxes[x as usize].into()) as usize].into())
}

pub fn chi(n: u32) -> Function {
    over(n, n, |x| x ^ !turn(x, -1, n) & turn(x, -2, n))
}

fn swapped_identity(n: u32, rng: &mut Rng) -> Function {
    let mut table = identity(n);
    (0..3).for_each(|_| table.swap(rng.usize(..1 << n), rng.usize(..1 << n)));
    (table, n)
}

fn speck_round(n: u32) -> Function {
    let k = n / 2;
    halves(k, n, |a, b| {
        let sum = (turn(a, -3, k) + b) % (1 << k);
        sum << k | turn(b, 2, k) ^ sum
    })
}

fn random_feistel(n: u32, rounds: usize, rng: &mut Rng) -> Function {
    feistel(&(0..rounds).map(|_| permutation(n / 2, rng)).collect::<Vec<_>>())
}

pub type Family = fn(u32, &mut Rng) -> Function;

/// Each takes an even number of input bits, from 4. A name that ends in `-odd` has one fewer.
pub const SCALABLE: [(&str, Family); 22] = [
    ("field-product", |n, _| halves(n / 2, n / 2, |a, b| times(a, b, n / 2))),
    ("sum", |n, _| halves(n / 2, n / 2, |a, b| a + b)),
    ("product", |n, _| halves(n / 2, n, |a, b| a * b)),
    ("speck", |n, _| speck_round(n)),
    ("simon", |n, _| over(n, n, |x| turn(x, 1, n) & turn(x, 6, n) ^ turn(x, 2, n))),
    ("chi-odd", |n, _| chi(n - 1)),
    ("increment", |n, _| over(n, n, |x| x + 1)),
    ("t-function", |n, _| over(n, n, |x| x + ((x * x) | 5))),
    ("majority-odd", |n, _| over(n - 1, 1, |x| (x.count_ones() > (n - 1) / 2).into())),
    ("weight", |n, _| over(n, n.ilog2() + 1, |x| x.count_ones().into())),
    ("hidden-weighted-bit", |n, _| over(n, 1, |x| x << 1 >> x.count_ones())),
    ("monomials", |n, _| over(n, 1, |x| (0..n).step_by(4).filter(|i| x >> i & 15 == 15).count() as u64)),
    ("swapped-identity", swapped_identity),
    ("sparse", |n, rng| indicator(n, rng.choose_multiple(0..1 << n, 2 * n as usize))),
    ("feistel1", |n, rng| random_feistel(n, 1, rng)),
    ("feistel2", |n, rng| random_feistel(n, 2, rng)),
    ("feistel3", |n, rng| random_feistel(n, 3, rng)),
    ("feistel-cubes", |n, _| feistel(&vec![power(n / 2, 3); 3])),
    ("maiorana-mcfarland", |n, rng| (bent(n, rng), 1)),
    ("partial-spread", partial_spread),
    ("idea", |n, _| over(n, n, |x| (if x == 0 { 1 << n } else { x }) * 12345 % ((1 << n) + 1))),
    ("beside-wires", |n, _| square(layer(&[&inversion(n / 2), &identity(n / 2)]))),
];
