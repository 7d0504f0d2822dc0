//! The paper's baseline "ACAB": affine equivalence of permutations by least linear
//! representatives (Biryukov, De Cannière, Braeken and Preneel, Eurocrypt 2003).

use std::collections::HashSet;
use std::time::Instant;

const FREE: u32 = u32::MAX;

/// A linear map on the span of the first unit vectors, with its inverse.
struct Prefix {
    values: Vec<u32>,
    points: Vec<u32>,
}

impl Prefix {
    fn new(size: usize) -> Self {
        let mut points = vec![FREE; size];
        points[0] = 0;
        Self { values: vec![0], points }
    }

    /// Gives the next unit vector a value outside the span.
    fn extend(&mut self, value: u32) {
        for known in 0..self.values.len() {
            let new = self.values[known] ^ value;
            self.points[new as usize] = self.values.len() as u32;
            self.values.push(new);
        }
    }

    fn truncate(&mut self, length: usize) {
        self.values.drain(length..).for_each(|value| self.points[value as usize] = FREE);
    }
}

/// Builds B^-1 S A entry by entry, each as small as it can be.
struct Search<'a> {
    table: &'a [u32],
    inverse: Vec<u32>,
    a: Prefix,
    b: Prefix,
    /// The least so far. Its entries before the current one are those of the current attempt.
    best: Vec<u32>,
    deadline: Instant,
}

impl Search<'_> {
    fn continue_from(&mut self, start: usize) {
        let marks = (self.a.values.len(), self.b.values.len());
        for x in start..self.table.len() {
            if x == self.a.values.len() {
                // The least entry that B already allows forces A(x). If there is none, A(x) is guessed.
                let mut preimages = self.b.values.iter().map(|&y| self.inverse[y as usize]);
                match preimages.find(|&value| self.a.points[value as usize] == FREE) {
                    Some(value) => self.a.extend(value),
                    None => {
                        self.guess(x);
                        break;
                    }
                }
            }
            let y = self.table[self.a.values[x] as usize];
            let entry = self.b.points[y as usize].min(self.b.values.len() as u32);
            if entry > self.best[x] {
                break;
            }
            if entry < self.best[x] {
                self.best[x..].fill(FREE);
                self.best[x] = entry;
            }
            if entry as usize == self.b.values.len() {
                self.b.extend(y);
            }
        }
        self.a.truncate(marks.0);
        self.b.truncate(marks.1);
    }

    fn guess(&mut self, x: usize) {
        if Instant::now() > self.deadline {
            return;
        }
        for value in 0..self.table.len() {
            if self.a.points[value] == FREE {
                self.a.extend(value as u32);
                self.continue_from(x);
                self.a.truncate(x);
            }
        }
    }
}

/// The lexicographically least permutation that is linearly equivalent to `table`. `None` if the
/// deadline passes, as it may for a table with many linear structures.
pub fn least_linear_representative(table: &[u32], deadline: Instant) -> Option<Vec<u32>> {
    let (size, inverse) = (table.len(), crate::families::inverse_permutation(table));
    let mut search = Search {
        table,
        inverse,
        a: Prefix::new(size),
        b: Prefix::new(size),
        best: vec![FREE; size],
        deadline,
    };
    search.continue_from(0);
    (Instant::now() <= deadline).then_some(search.best)
}

/// The two are affine equivalent just when some S1(x + a) and some S2(x) + b are linearly so.
pub fn equivalent(s1: &[u32], s2: &[u32], deadline: Instant) -> Option<bool> {
    let least = |table: Vec<u32>| least_linear_representative(&table, deadline);
    let known: HashSet<Vec<u32>> =
        (0..s1.len()).map(|a| least((0..s1.len()).map(|x| s1[x ^ a]).collect())).collect::<Option<_>>()?;
    for b in 0..s2.len() as u32 {
        if known.contains(&least(s2.iter().map(|y| y ^ b).collect())?) {
            return Some(true);
        }
    }
    Some(false)
}
