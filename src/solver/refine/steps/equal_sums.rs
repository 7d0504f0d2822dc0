//! Sets of K points of the graph that have the same sum: the light words of the dual code. Where the
//! outputs are wide and the degree is low, these are rare, and nothing cheaper tells points apart.

use super::shared::{Scratch, add_to, merged};
use crate::gf2::Matrix;
use crate::gf2::kernels::{combine, mix};
use crate::solver::Cancelled;
use crate::solver::refine::{Colouring, Problem};

/// How many points may share an output, on average, for `equal_output_sums` to run.
const MOST_REPEATS: usize = 4;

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
    /// For each set, the sum of its outputs in the high 32 bits, and its place in the low 32.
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
        let Bucket { runs, sets, filter } = bucket;
        credit_shared_sums(problem, (sets, filter), |place| Run::points(runs, place), colours, facts)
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
            let top = 1 << rest.ilog2();
            let start = self.sets.len() as u32;
            // How many numbers below `least` lack the bit `top`: half of each whole run of 2 * top, and
            // those at the start of the last.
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
}

impl<const K: usize> Run<K> {
    fn points(runs: &[Self], place: u32) -> [u32; K] {
        let run = &runs[runs.partition_point(|run| run.start <= place) - 1];
        let top = 1 << run.difference.ilog2();
        let mut points = run.points;
        points[K - 2] = without_bit(run.first_pair + (place - run.start), top);
        points[K - 1] = points[K - 2] ^ run.difference;
        points
    }
}

/// Finds the sets that share their sum with another, and adds to the `facts` of their points. Each of the
/// `sets` has its sum in the high 32 bits, and in the low 32 a place that `points_at` turns into its points.
fn credit_shared_sums<const K: usize>(
    problem: &Problem,
    (sets, filter): (&mut Vec<u64>, &mut Vec<[u32; 2]>),
    points_at: impl Fn(u32) -> [u32; K],
    colours: &[u32],
    facts: &mut [u32],
) -> Result<(), Cancelled> {
    drop_most_lone_sums(sets, filter);
    problem.control.check()?;
    sets.sort_unstable();
    let colour_of =
        |points: &[u32; K]| mix(points.iter().fold(0, |sum, &x| colours[x as usize].wrapping_add(sum)));
    for group in sets.chunk_by(|a, b| a >> 32 == b >> 32).filter(|group| group.len() > 1) {
        problem.control.check()?;
        let members = || group.iter().map(|&set| points_at(set as u32));
        let total = members().fold(0_u32, |total, points| total.wrapping_add(colour_of(&points)));
        for points in members() {
            let fact = combine(total, colour_of(&points));
            points.iter().for_each(|&x| add_to(&mut facts[x as usize], fact));
        }
    }
    Ok(())
}

/// Filters by hashes, which is far quicker than sorting, for as long as that halves the sets.
fn drop_most_lone_sums(sets: &mut Vec<u64>, filter: &mut Vec<[u32; 2]>) {
    for salt in 0.. {
        let before = sets.len();
        // An odd multiplier, and another for each pass, so that sums that collided once do not again.
        let factor = mix(salt) << 1 | 0x9e37_79b1;
        let bits = (8 * before).next_power_of_two().ilog2().max(5);
        let place = |set: u64| {
            let hash = ((set >> 32) as u32).wrapping_mul(factor) >> (32 - bits);
            (hash as usize / 32, 1 << (hash % 32))
        };
        filter.clear();
        filter.resize(1 << (bits - 5), [0; 2]);
        for (word, bit) in sets.iter().map(|&set| place(set)) {
            let [seen, twice] = &mut filter[word];
            *twice |= *seen & bit;
            *seen |= bit;
        }
        let mut kept = 0;
        for index in 0..before {
            let (word, bit) = place(sets[index]);
            sets[kept] = sets[index];
            kept += usize::from(filter[word][1] & bit != 0);
        }
        sets.truncate(kept);
        if 2 * kept >= before {
            break;
        }
    }
}

/// Where outputs are kept apart: pairs of points whose outputs have the same sum, whatever their inputs.
/// There are 2^n times as many of those.
pub fn equal_output_sums(
    problem: &Problem,
    colouring: &mut Colouring,
    _: &mut Scratch,
) -> Result<u32, Cancelled> {
    let (colours, table) = (&colouring.points, &*problem.table);
    let Some(groups) = even_groups(problem)? else { return Ok(0) };
    let start = || (Vec::new(), Vec::new(), Vec::new(), vec![0; problem.size()]);
    let totals = problem.control.spread(
        problem.n >= 10,
        0..problem.size(),
        start,
        |(pairs, sets, filter, facts), low| {
            pairs.clear();
            for (first, second) in
                (0..groups.len()).filter(|&g| g <= g ^ low).map(|g| (&groups[g], &groups[g ^ low]))
            {
                for (i, &x) in first.iter().enumerate() {
                    // Where a group meets itself, each pair is taken once.
                    let partners = if low == 0 { &second[i + 1..] } else { &second[..] };
                    pairs.extend(partners.iter().map(|&y| [x, y]));
                }
            }
            sets.clear();
            sets.extend(
                pairs
                    .iter()
                    .zip(0..)
                    .map(|(&[x, y], place)| u64::from(table[x as usize] ^ table[y as usize]) << 32 | place),
            );
            credit_shared_sums(problem, (sets, filter), |place| pairs[place as usize], colours, facts)
        },
    )?;
    let facts = merged(totals.into_iter().map(|(.., facts)| facts));
    Ok(problem.kernels.absorb(&mut colouring.points, &facts))
}

/// The points by a linear hash of their outputs, with few pairs in one group. That bounds every bucket
/// of pairs too. `None` if too many points share outputs, which is a fact about the class.
fn even_groups(problem: &Problem) -> Result<Option<Vec<Vec<u32>>>, Cancelled> {
    let (mut sorted, size) = (problem.table.to_vec(), problem.size());
    sorted.sort_unstable();
    if sorted.chunk_by(|a, b| a == b).map(|fibre| fibre.len().pow(2)).sum::<usize>() > MOST_REPEATS * size {
        return Ok(None);
    }
    // On average a random hash puts each point with under one more, beside those that share its output. The
    // test below allows two more, so over half of all hashes pass.
    let mut rng = fastrand::Rng::with_seed(1);
    loop {
        problem.control.check()?;
        let hash = Matrix::new(problem.n, (0..problem.rank).map(|_| rng.u64(..size as u64)).collect());
        let mut groups = vec![Vec::new(); size];
        problem.table.iter().zip(0..).for_each(|(&y, x)| groups[hash.apply(y.into()) as usize].push(x));
        if groups.iter().map(|group| group.len().pow(2)).sum::<usize>() <= (MOST_REPEATS + 2) * size {
            return Ok(Some(groups));
        }
    }
}
