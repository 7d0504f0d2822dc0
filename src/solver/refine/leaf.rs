//! A leaf: a frame that spans, and so coordinates in which to write the S-box.

use super::Problem;
use crate::gf2::{AffineMap, Matrix, XorBasis, low_mask};
use crate::solver::{Relation, Witness};

#[derive(Clone)]
pub struct Leaf {
    pub trace: Vec<u32>,
    /// The points that were individualised on the way.
    pub path: Vec<u32>,
    pub frame: Vec<u32>,
    /// Takes the leaf's coordinates to the S-box's: a map of n + m bits in the relation's shape.
    pub chart: AffineMap,
}

/// The frame gives the first columns, and outputs in order of first occurrence the next.
/// Unit vectors complete them, unseen by any point. `None` if the frame is dependent.
pub fn chart(problem: &Problem, frame: &[u32]) -> Option<AffineMap> {
    let (sbox, n) = (problem.sbox, problem.n);
    let origin = if problem.relation == Relation::Linear { 0 } else { sbox.graph_point(frame[0]) };
    let kept = if problem.relation.keeps_outputs_apart() { low_mask(n) } else { u64::MAX };
    let mut columns: Vec<u64> = frame[1..].iter().map(|&x| (sbox.graph_point(x) ^ origin) & kept).collect();
    let mut span: XorBasis = columns.iter().copied().collect();
    let mut predicted = origin;
    for step in 1..=problem.size() {
        if columns.len() as u32 == n + problem.rank {
            break;
        }
        let surprise = sbox.graph_point((predicted & low_mask(n)) as u32) ^ predicted;
        if span.insert(surprise) {
            columns.push(surprise);
        }
        // The inputs are visited in the Gray code order of the frame.
        predicted ^= columns[step.trailing_zeros().min(n - 1) as usize];
    }
    columns.extend(span.complete(n..sbox.graph_bits()));
    let invertible = span.rank() == sbox.graph_bits() && columns.len() as u32 == span.rank();
    invertible.then(|| AffineMap::new(Matrix::new(sbox.graph_bits(), columns), origin))
}

impl Leaf {
    /// The table in the leaf's coordinates; for CCZ, the sorted points of the graph.
    pub fn form(&self, problem: &Problem) -> Vec<u32> {
        let to_leaf = self.chart.inverse().expect("a chart is invertible");
        if problem.has_input_space() {
            return problem.sbox.moved(&to_leaf).into_table();
        }
        let mut points = Vec::with_capacity(problem.size());
        to_leaf
            .on_graph(problem.sbox.table())
            .for_each(|block| points.extend(block.iter().map(|&point| point as u32)));
        points.sort_unstable();
        points
    }
}

/// The witness that takes the second chart to the first. It holds just when their forms are equal.
pub fn witness(first: (&Problem, &AffineMap), second: (&Problem, &AffineMap)) -> Option<Witness> {
    Witness::checked_on(
        Some(first.0.control),
        first.1.after(&second.1.inverse()?),
        first.0.asked,
        [first.0.sbox, second.0.sbox],
    )
}
