//! Sets of K points of the graph that have the same sum: the light words of the dual code. Where the
//! outputs are wide and the degree is low, these are rare, and nothing cheaper tells points apart.

use super::{Colouring, Problem, Scratch, add_to, merged};
use crate::gf2::kernels::{combine, mix};
use crate::solver::Cancelled;

/// The sets that share all but their two greatest points. Those two differ by `difference`, and the
/// lesser is the i-th input that lacks its top bit, for each i from `first_pair` on.
struct Run<const K: usize> {
    points: [u32; K],
    difference: u32,
    first_pair: u32,
    /// The run's place among the bucket's sets.
    start: u32,
}

/// The sets whose inputs have one sum.
#[derive(Default)]
struct Bucket<const K: usize> {
    runs: Vec<Run<K>>,
    /// The sum of a set's outputs, above its place.
    sets: Vec<u64>,
    /// For each hash of a sum, a bit for seen and a bit for seen twice.
    filter: Vec<[u32; 2]>,
}

/// Colours each point by the sets through it that share their sum, and by their colours.
pub fn equal_sums<const K: usize>(
    problem: &Problem,
    colouring: &mut Colouring,
    _: &mut Scratch,
) -> Result<u32, Cancelled> {
    let colours = &colouring.points;
    let start = || (Bucket::<K>::default(), vec![0; problem.size()]);
    let large = problem.n * K as u32 >= 20;
    let totals = problem.control.spread(large, 0..problem.size() as u32, start, |(bucket, facts), sum| {
        bucket.runs.clear();
        bucket.sets.clear();
        bucket.list(&problem.table, [0; K], 0, sum);
        bucket.drop_most_lone_sums();
        problem.control.check()?;
        bucket.sets.sort_unstable();
        let colour_of =
            |points: &[u32; K]| mix(points.iter().fold(0, |sum, &x| colours[x as usize].wrapping_add(sum)));
        for group in bucket.sets.chunk_by(|a, b| a >> 32 == b >> 32).filter(|group| group.len() > 1) {
            problem.control.check()?;
            let sets = || group.iter().map(|&set| bucket.points(set as u32));
            let total = sets().fold(0_u32, |total, points| total.wrapping_add(colour_of(&points)));
            for points in sets() {
                let fact = combine(total, colour_of(&points));
                points.iter().for_each(|&x| add_to(&mut facts[x as usize], fact));
            }
        }
        Ok(())
    })?;
    let facts = merged(totals.into_iter().map(|(_, facts)| facts));
    Ok(problem.kernels.absorb(&mut colouring.points, &facts))
}

/// The `index`-th number that lacks the bit `top`.
fn without_bit(index: u32, top: u32) -> u32 {
    index + (index & !(top - 1))
}

impl<const K: usize> Bucket<K> {
    /// Lists the sets that go on from the first `chosen` of `points`, and whose other inputs sum to `rest`.
    fn list(&mut self, table: &[u32], mut points: [u32; K], chosen: usize, rest: u32) {
        let least = chosen.checked_sub(1).map_or(0, |last| points[last] + 1);
        if chosen + 2 < K {
            for x in least..table.len() as u32 {
                points[chosen] = x;
                self.list(table, points, chosen + 1, rest ^ x);
            }
        } else if rest != 0 {
            let (top, start) = (1 << rest.ilog2(), self.sets.len() as u32);
            let first_pair = least / (2 * top) * top + (least % (2 * top)).min(top);
            let outputs = points[..chosen].iter().fold(0, |sum, &x| sum ^ table[x as usize]);
            self.sets.extend((first_pair..table.len() as u32 / 2).map(|pair| {
                let x = without_bit(pair, top);
                let sum = outputs ^ table[x as usize] ^ table[(x ^ rest) as usize];
                u64::from(sum) << 32 | u64::from(start + (pair - first_pair))
            }));
            self.runs.push(Run { points, difference: rest, first_pair, start });
        }
    }

    fn points(&self, place: u32) -> [u32; K] {
        let run = &self.runs[self.runs.partition_point(|run| run.start <= place) - 1];
        let (mut points, top) = (run.points, 1 << run.difference.ilog2());
        points[K - 2] = without_bit(run.first_pair + (place - run.start), top);
        points[K - 1] = points[K - 2] ^ run.difference;
        points
    }

    /// Filters by hashes, which is far quicker than sorting, for as long as that halves the sets.
    fn drop_most_lone_sums(&mut self) {
        for salt in 0.. {
            let (before, factor) = (self.sets.len(), mix(salt) << 1 | 0x9e37_79b1);
            let bits = (8 * before).next_power_of_two().ilog2().max(5);
            let place = |set: u64| {
                let hash = ((set >> 32) as u32).wrapping_mul(factor) >> (32 - bits);
                (hash as usize / 32, 1 << (hash % 32))
            };
            self.filter.clear();
            self.filter.resize(1 << (bits - 5), [0; 2]);
            for (word, bit) in self.sets.iter().map(|&set| place(set)) {
                let [seen, twice] = &mut self.filter[word];
                *twice |= *seen & bit;
                *seen |= bit;
            }
            let mut kept = 0;
            for index in 0..before {
                let (word, bit) = place(self.sets[index]);
                self.sets[kept] = self.sets[index];
                kept += usize::from(self.filter[word][1] & bit != 0);
            }
            self.sets.truncate(kept);
            if 2 * kept >= before {
                break;
            }
        }
    }
}
