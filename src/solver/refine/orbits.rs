//! Known symmetries, and the orbits into which they cut a cell.

use super::Problem;
use crate::gf2::{AffineMap, Lookup, kernels::mix, low_mask};
use std::collections::HashMap;
use std::sync::Arc;

/// A self-equivalence, as it moves the inputs.
#[derive(Clone)]
pub struct Symmetry(Arc<(AffineMap, Lookup)>);

impl Symmetry {
    pub fn new(map: AffineMap) -> Self {
        let lookup = map.lookup();
        Self(Arc::new((map, lookup)))
    }

    fn map(&self) -> &AffineMap {
        &self.0.0
    }

    pub fn apply(&self, problem: &Problem, x: u32) -> u32 {
        (self.0.1.apply(problem.sbox.graph_point(x)) & low_mask(problem.n)) as u32
    }

    pub fn fixes(&self, problem: &Problem, points: &[u32]) -> bool {
        points.iter().all(|&x| self.apply(problem, x) == x)
    }
}

/// A union-find forest over the inputs, made when first needed. A root is its orbit's least point.
#[derive(Default)]
pub struct Orbits {
    parents: Vec<u32>,
    /// How many of the search's symmetries have been considered.
    pub seen: usize,
}

impl Orbits {
    fn root(&mut self, mut x: u32) -> u32 {
        while let Some(&parent) = self.parents.get(x as usize)
            && parent != x
        {
            self.parents[x as usize] = self.parents[parent as usize];
            x = self.parents[x as usize];
        }
        x
    }

    pub fn is_least(&self, x: u32) -> bool {
        self.parents.get(x as usize).is_none_or(|&parent| parent == x)
    }

    /// The size of the orbit whose least point is `least`.
    pub fn size(&mut self, least: u32) -> usize {
        1 + (least + 1..self.parents.len() as u32).filter(|&x| self.root(x) == least).count()
    }

    /// Joins each point, or each of one colour, to its image. `symmetry` must keep the colours.
    pub fn join(&mut self, problem: &Problem, symmetry: &Symmetry, colours: &[u32], only: Option<u32>) {
        self.parents.extend(self.parents.len() as u32..colours.len() as u32);
        for (&colour, x) in
            colours.iter().zip(0..).filter(|(colour, _)| only.is_none_or(|only| only == **colour))
        {
            let image = symmetry.apply(problem, x);
            assert_eq!(colours[image as usize], colour, "a refinement step broke a symmetry");
            let (a, b) = (self.root(x), self.root(image));
            self.parents[a.max(b) as usize] = a.min(b);
        }
    }
}

/// The most points of an orbit that `stabiliser` walks.
const ORBIT_LIMIT: usize = 1 << 14;

/// Elements of the group of `generators` that fix `point`: random Schreier generators, which
/// most often generate the whole stabiliser. A shortfall only prunes less.
pub fn stabiliser(problem: &Problem, generators: &[Symmetry], point: u32) -> Vec<Symmetry> {
    let (mut kept, moving): (Vec<_>, Vec<_>) =
        generators.iter().cloned().partition(|g| g.fixes(problem, &[point]));
    if moving.is_empty() {
        return kept;
    }
    let mut reached_from = HashMap::from([(point, (point, 0))]);
    let mut orbit = vec![point];
    for next in 0..ORBIT_LIMIT {
        let Some(&x) = orbit.get(next) else { break };
        for (index, generator) in generators.iter().enumerate() {
            let image = generator.apply(problem, x);
            reached_from.entry(image).or_insert_with(|| (orbit.push(image), (x, index)).1);
        }
        if problem.control.check().is_err() {
            return kept;
        }
    }
    let mut element = moving[0].map().clone();
    for round in 0..moving.len() as u32 + 2 {
        for (generator, index) in generators.iter().zip(0..) {
            if mix(round << 16 ^ index ^ mix(point)) & 1 == 1 {
                element = element.after(generator.map());
            }
        }
        let mut x = (element.apply(problem.sbox.graph_point(point)) & low_mask(problem.n)) as u32;
        let mut back = element.inverse().expect("a symmetry is invertible");
        while x != point
            && let Some(&(previous, index)) = reached_from.get(&x)
        {
            (back, x) = (back.after(generators[index].map()), previous);
        }
        if x == point && kept.iter().all(|known| *known.map() != back) {
            kept.push(Symmetry::new(back));
        }
    }
    kept
}
