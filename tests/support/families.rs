//! Seeded S-box families and disguises, on plain tables. This shares no code with the library,
//! so that tests and benchmarks can check it.
#![allow(dead_code, reason = "each test and benchmark uses its own part")]

use fastrand::Rng;

pub type Table = Vec<u32>;

pub const PRESENT: [u32; 16] = [12, 5, 6, 11, 9, 0, 10, 13, 3, 14, 15, 8, 4, 7, 1, 2];

/// An irreducible polynomial of each degree up to 20, for which x is primitive.
const PRIMITIVE: [u32; 21] = [
    0, 3, 7, 11, 19, 37, 67, 131, 285, 529, 1033, 2053, 4179, 8219, 17475, 32771, 69643, 131_081, 262_273,
    524_327, 1_048_585,
];

pub fn bits(table: &[u32]) -> u32 {
    table.len().trailing_zeros()
}

pub fn rank(vectors: &[u64]) -> u32 {
    let mut rest = vectors.to_vec();
    let mut rank = 0;
    while let Some(pivot) = rest.pop() {
        rank += u32::from(pivot != 0);
        let lowest = pivot & pivot.wrapping_neg();
        rest.iter_mut().filter(|v| **v & lowest != 0).for_each(|v| *v ^= pivot);
    }
    rank
}

pub fn apply(columns: &[u64], constant: u64, x: u64) -> u64 {
    columns.iter().enumerate().fold(constant, |sum, (j, column)| sum ^ (column * (x >> j & 1)))
}

pub fn invertible(size: u32, rng: &mut Rng) -> Vec<u64> {
    loop {
        let columns: Vec<u64> = (0..size).map(|_| rng.u64(..1 << size)).collect();
        if rank(&columns) == size {
            return columns;
        }
    }
}

pub fn identity(n: u32) -> Table {
    (0..1 << n).collect()
}

pub fn permutation(n: u32, rng: &mut Rng) -> Table {
    let mut table = identity(n);
    rng.shuffle(&mut table);
    table
}

pub fn function(n: u32, m: u32, rng: &mut Rng) -> Table {
    (0..1 << n).map(|_| rng.u64(..1 << m) as u32).collect()
}

/// A random function whose outputs sum to zero.
pub fn even_function(n: u32, m: u32, rng: &mut Rng) -> Table {
    let mut table = function(n, m, rng);
    table[0] = table[1..].iter().fold(0, |sum, y| sum ^ y);
    table
}

/// A random function of at most this degree.
pub fn of_degree(n: u32, m: u32, degree: u32, rng: &mut Rng) -> Table {
    let mut table = function(n, m, rng);
    (0..table.len())
        .filter(|monomial| monomial.count_ones() > degree)
        .for_each(|monomial| table[monomial] = 0);
    for bit in (0..n).map(|j| 1 << j) {
        (0..table.len()).filter(|x| x & bit != 0).for_each(|x| table[x] ^= table[x ^ bit]);
    }
    table
}

/// The product in GF(2^n).
pub fn times(a: u64, b: u64, n: u32) -> u64 {
    let double = |v: u64| v << 1 ^ ((v >> (n - 1)) * u64::from(PRIMITIVE[n as usize]));
    (0..n).rev().fold(0, |sum, j| double(sum) ^ (a * (b >> j & 1)))
}

/// x^exponent in GF(2^n).
pub fn power(n: u32, exponent: u64) -> Table {
    let double = |v: &u32| Some(v << 1 ^ ((v >> (n - 1)) * PRIMITIVE[n as usize]));
    let powers: Vec<u32> = std::iter::successors(Some(1), double).take((1 << n) - 1).collect();
    let mut table = vec![0; 1 << n];
    for (i, &v) in powers.iter().enumerate() {
        table[v as usize] = powers[(i as u64 * exponent % powers.len() as u64) as usize];
    }
    table
}

pub fn inversion(n: u32) -> Table {
    power(n, (1 << n) - 2)
}

pub fn inverse_permutation(table: &[u32]) -> Table {
    let mut inverse = table.to_vec();
    table.iter().zip(0..).for_each(|(&y, x)| inverse[y as usize] = x);
    inverse
}

/// A Maiorana-McFarland bent function of an even number of variables.
pub fn bent(n: u32, rng: &mut Rng) -> Table {
    let p = permutation(n / 2, rng);
    (0..1 << n).map(|x: u32| (p[(x >> (n / 2)) as usize] & x).count_ones() & 1).collect()
}

/// Square S-boxes side by side.
pub fn layer(boxes: &[&[u32]]) -> Table {
    boxes.iter().fold(vec![0], |low, high| {
        high.iter().flat_map(|h| low.iter().map(|l| l | h << bits(&low)).collect::<Table>()).collect()
    })
}

/// A function from a mix of families, most of them with symmetry, low degree or a small image.
pub fn assorted(n: u32, m: u32, rng: &mut Rng) -> Table {
    let mask = ((1_u64 << m) - 1) as u32;
    let table = match rng.u32(..9) {
        0 => function(n, m, rng),
        1 => even_function(n, m, rng),
        2 => permutation(n, rng),
        3 => power(n, rng.u64(1..=1 << n)),
        4 | 5 => of_degree(n, m, rng.u32(0..=3), rng),
        6 => (0..1 << n).map(|_| if rng.u32(..1 << n) < 3 { rng.u32(..) } else { 0 }).collect(),
        7 => function(rng.u32(0..=n), m, rng).into_iter().cycle().take(1 << n).collect(),
        _ => layer(&[&permutation(n / 2, rng), &permutation(n - n / 2, rng)]),
    };
    table.into_iter().map(|y| y & mask).collect()
}

/// The same function with two entries swapped or one bit changed: seldom equivalent, but close.
pub fn near_miss(table: &[u32], m: u32, rng: &mut Rng) -> Table {
    let mut table = table.to_vec();
    let (i, j) = (rng.usize(..table.len()), rng.usize(..table.len()));
    if rng.bool() {
        table.swap(i, j);
    } else {
        table[i] ^= 1 << rng.u32(..m);
    }
    table
}

fn linear_part(size: u32, relation: &str, rng: &mut Rng) -> Vec<u64> {
    let mut columns: Vec<u64> = (0..size).map(|bit| 1 << bit).collect();
    match relation {
        "xor" => {}
        "permutation_xor" => rng.shuffle(&mut columns),
        _ => columns = invertible(size, rng),
    }
    columns
}

/// A random equivalent function, and where each input went. `relation` is its name in the API.
pub fn disguise_with_inputs(table: &[u32], m: u32, relation: &str, rng: &mut Rng) -> (Table, Vec<u32>) {
    let n = bits(table);
    let mut graph: Vec<(u64, u64)> = (0..).zip(table.iter().map(|&y| y.into())).collect();
    for round in 0..if relation == "ccz" { 4 } else { 1 } {
        if round > 0 {
            twist(&mut graph, m, rng);
        }
        let mut constant = |bits: u32| if relation == "linear" { 0 } else { rng.u64(..1 << bits) };
        let (a0, b0) = (constant(n), constant(m));
        let (a, b) = (linear_part(n, relation, rng), linear_part(m, relation, rng));
        let added = if matches!(relation, "extended_affine" | "ccz") { n } else { 0 };
        let c: Vec<u64> = (0..added).map(|_| rng.u64(..1 << m)).collect();
        graph
            .iter_mut()
            .for_each(|(x, y)| (*x, *y) = (apply(&a, a0, *x), apply(&b, b0, *y) ^ apply(&c, 0, *x)));
    }
    let mut disguised = table.to_vec();
    graph.iter().for_each(|&(x, y)| disguised[x as usize] = y as u32);
    (disguised, graph.iter().map(|&(x, _)| x as u32).collect())
}

pub fn disguise(table: &[u32], m: u32, relation: &str, rng: &mut Rng) -> Table {
    disguise_with_inputs(table, m, relation, rng).0
}

/// Moves a graph by a map that is no extended-affine one, where it finds one that leaves a graph:
/// the swap of both sides of a permutation, or else x -> x + a (b.y) for a linear structure a of b.S.
fn twist(graph: &mut [(u64, u64)], m: u32, rng: &mut Rng) {
    let size = graph.len() as u64;
    let mut table = vec![0; graph.len()];
    graph.iter().for_each(|&(x, y)| table[x as usize] = y);
    let mut sorted = table.clone();
    sorted.sort_unstable();
    if size == 1 << m && sorted.into_iter().eq(0..size) {
        return graph.iter_mut().for_each(|(x, y)| std::mem::swap(x, y));
    }
    let dot = |b: u64, y: u64| u64::from((b & y).count_ones() & 1);
    for _ in 0..4096 {
        let (a, b) = (rng.u64(1..size), rng.u64(1..1 << m));
        if (0..size).all(|x| dot(b, table[x as usize] ^ table[(x ^ a) as usize]) == 0) {
            return graph.iter_mut().for_each(|(x, y)| *x ^= a * dot(b, *y));
        }
    }
}
