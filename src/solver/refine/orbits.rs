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

/// A union-find forest over the places of a cell's points. A root is its orbit's first place.
#[derive(Default)]
pub struct Orbits {
    parents: Vec<u32>,
}

impl Orbits {
    fn root(&mut self, mut place: usize) -> usize {
        while let Some(&parent) = self.parents.get(place)
            && parent as usize != place
        {
            self.parents[place] = self.parents[parent as usize];
            place = self.parents[place] as usize;
        }
        place
    }

    pub fn is_first(&mut self, place: usize) -> bool {
        self.root(place) == place
    }

    pub fn first_orbit_size(&mut self) -> usize {
        (0..self.parents.len().max(1)).filter(|&place| self.root(place) == 0).count()
    }

    /// `symmetry` must keep `cell`. `places` is scratch, with room for every input.
    pub fn join(&mut self, problem: &Problem, cell: &[u32], symmetry: &Symmetry, places: &mut Vec<u32>) {
        self.parents.extend(self.parents.len() as u32..cell.len() as u32);
        places.resize(problem.size(), 0);
        cell.iter().zip(0..).for_each(|(&x, place)| places[x as usize] = place);
        for (place, &x) in cell.iter().enumerate() {
            let image = symmetry.apply(problem, x);
            let other = places[image as usize] as usize;
            assert_eq!(cell.get(other), Some(&image), "a refinement step broke a symmetry");
            let (a, b) = (self.root(place), self.root(other));
            self.parents[a.max(b)] = a.min(b) as u32;
        }
    }
}

/// The most points of an orbit that `stabiliser` walks.
const ORBIT_LIMIT: usize = 1 << 14;

/// Elements of the group of `generators` that fix `point`: random Schreier generators, which
/// most often generate the whole stabiliser. A shortfall only prunes less.
pub fn stabiliser(problem: &Problem, generators: &[Symmetry], point: u32) -> Vec<Symmetry> {
    let (mut kept, moving): (Vec<_>, Vec<_>) = generators.iter().cloned().partition(|g| g.fixes(problem, &[point]));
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
