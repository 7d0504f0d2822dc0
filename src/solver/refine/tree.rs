//! A depth-first walk over the leaves, which skips what known symmetries make redundant.

use super::census::Target;
use super::colouring::Colouring;
use super::leaf::{self, Leaf};
use super::orbits::{Orbits, Symmetry, stabiliser};
use super::refiner::Refiner;
use super::trace::Halt;
use super::Problem;
use crate::solver::{Cancelled, Witness};

/// Nodes spent below one node before it pays to work out the symmetries that fix its path.
const STABILISER_AFTER: u64 = 12;

struct Node {
    colouring: Colouring,
    trace_length: usize,
    cell: Vec<u32>,
    /// The place in `cell` of the next child.
    next: usize,
    orbits: Orbits,
    /// How many of the tree's symmetries `orbits` has seen.
    seen: usize,
    on_first_path: bool,
    visited_before: u64,
    /// Symmetries that fix the path, worked out from the parent's.
    derived: Option<Vec<Symmetry>>,
}

pub enum Visit {
    Leaf(Leaf),
    /// A node whose trace is of no interest.
    Pruned,
    Exhausted,
}

pub struct Tree<'a> {
    pub refiner: Refiner<'a>,
    problem: &'a Problem<'a>,
    stack: Vec<Node>,
    path: Vec<u32>,
    spare: Vec<Colouring>,
    places: Vec<u32>,
    visited: u64,
    symmetries: Vec<Symmetry>,
    pub generators: Vec<Witness>,
    /// The orbit of each point of the first path under the symmetries that fix those before it.
    pub orbit_sizes: Vec<usize>,
}

impl<'a> Tree<'a> {
    /// Walks from a refined root to the first leaf.
    pub fn descend(refiner: Refiner<'a>, root: Colouring, target: Option<Target>) -> Result<(Self, Leaf), Cancelled> {
        let (stack, path, spare, places, symmetries, generators, orbit_sizes) = Default::default();
        let problem = refiner.problem;
        let mut tree = Self { refiner, problem, stack, path, spare, places, visited: 0, symmetries, generators, orbit_sizes };
        let visit = match tree.enter(root, target) {
            Some(leaf) => Visit::Leaf(leaf),
            None => tree.next()?,
        };
        let Visit::Leaf(first) = visit else { unreachable!("nothing is pruned before the first leaf") };
        tree.refiner.trace.first = Some(first.trace.clone());
        Ok((tree, first))
    }

    /// The start of the `first` leaf's trace, which every leaf shares.
    pub fn root_trace<'l>(&self, first: &'l Leaf) -> &'l [u32] {
        &first.trace[..self.stack.first().map_or(first.trace.len(), |root| root.trace_length)]
    }

    pub fn next(&mut self) -> Result<Visit, Cancelled> {
        while let Some(depth) = self.stack.len().checked_sub(1) {
            self.path.truncate(depth);
            let Some(point) = self.next_child(depth)? else {
                self.leave();
                continue;
            };
            let parent = &self.stack[depth];
            let mut child = self.spare.pop().unwrap_or_default();
            child.inherit(&parent.colouring);
            self.refiner.trace.words.truncate(parent.trace_length);
            self.path.push(point);
            self.visited += 1;
            match self.refiner.child(&mut child, point) {
                Err(Halt::Cancelled) => return Err(Cancelled),
                Err(Halt::Pruned) => {
                    self.spare.push(child);
                    return Ok(Visit::Pruned);
                }
                Ok(target) => {
                    if let Some(leaf) = self.enter(child, target) {
                        return Ok(Visit::Leaf(leaf));
                    }
                }
            }
        }
        Ok(Visit::Exhausted)
    }

    /// If the current `leaf` has the form of an `earlier` one, keeps the symmetry between them and
    /// leaves the subtree that it shows to be a copy.
    pub fn learn(&mut self, earlier: &Leaf, leaf: &Leaf) -> bool {
        let witness = (earlier.trace == leaf.trace).then(|| leaf::witness((self.problem, &leaf.chart), (self.problem, &earlier.chart)));
        let Some(symmetry) = witness.flatten().map(|witness| self.keep(witness)) else { return false };
        let shared = earlier.path.iter().zip(&leaf.path).take_while(|(a, b)| a == b).count();
        // Only a collision of traces could make the symmetry miss the path.
        if earlier.path.iter().zip(&leaf.path).take(shared + 1).all(|(&a, &b)| symmetry.apply(self.problem, a) == b) {
            self.spare.extend(self.stack.drain(shared + 1..).map(|node| node.colouring));
        }
        true
    }

    /// Keeps the shifts of the input that are symmetries, as every shift of a quadratic function
    /// is under the wider relations. A shift costs one check here, and a search of a subtree later.
    pub fn learn_shifts(&mut self, first: &Leaf) {
        let problem = self.problem;
        for bit in 0..if self.stack.is_empty() { 0 } else { problem.n } {
            let frame: Vec<u32> = first.frame.iter().map(|x| x ^ 1 << bit).collect();
            let shifted = leaf::chart(problem, &frame).filter(|_| problem.control.check().is_ok());
            match shifted.and_then(|chart| leaf::witness((problem, &chart), (problem, &first.chart))) {
                Some(witness) => _ = self.keep(witness),
                None => break,
            }
        }
    }

    fn keep(&mut self, witness: Witness) -> Symmetry {
        let symmetry = Symmetry::new(witness.graph().clone());
        self.generators.push(witness);
        self.symmetries.push(symmetry.clone());
        symmetry
    }

    /// Puts a refined node on the stack, or returns it as a leaf.
    fn enter(&mut self, colouring: Colouring, target: Option<Target>) -> Option<Leaf> {
        let trace = &self.refiner.trace;
        let Some(target) = target else {
            let frame = colouring.frame.points.clone();
            let chart = leaf::chart(self.problem, &frame).expect("a leaf's frame spans");
            let leaf = Leaf { trace: trace.words.clone(), path: self.path.clone(), frame, chart };
            self.spare.push(colouring);
            return Some(leaf);
        };
        self.stack.push(Node {
            cell: target.open_points(self.problem, &colouring).collect(),
            colouring,
            trace_length: trace.words.len(),
            next: 0,
            orbits: Orbits::default(),
            seen: 0,
            on_first_path: trace.first.is_none(),
            visited_before: self.visited,
            derived: None,
        });
        None
    }

    fn leave(&mut self) {
        if let Some(mut node) = self.stack.pop() {
            if node.on_first_path {
                self.orbit_sizes.push(node.orbits.first_orbit_size());
            }
            self.spare.push(node.colouring);
        }
    }

    /// The next point of the node's cell that no known symmetry takes to an earlier one.
    fn next_child(&mut self, depth: usize) -> Result<Option<u32>, Cancelled> {
        let node = &self.stack[depth];
        if node.next > 0 {
            let mut new = self.fixing_path(depth, node.seen);
            if !node.on_first_path && node.derived.is_none() && self.visited - node.visited_before >= STABILISER_AFTER {
                new = self.symmetries_at(depth);
            }
            let node = &mut self.stack[depth];
            node.seen = self.symmetries.len();
            for symmetry in &new {
                self.problem.control.check()?;
                node.orbits.join(self.problem, &node.cell, symmetry, &mut self.places);
            }
        }
        let node = &mut self.stack[depth];
        let place = (node.next..node.cell.len()).find(|&place| node.orbits.is_first(place));
        node.next = place.map_or(node.cell.len(), |place| place + 1);
        Ok(place.map(|place| node.cell[place]))
    }

    fn fixing_path(&self, depth: usize, skipped: usize) -> Vec<Symmetry> {
        let fixing = self.symmetries[skipped..].iter().filter(|g| g.fixes(self.problem, &self.path[..depth]));
        fixing.cloned().collect()
    }

    /// Generators for the symmetries that fix the path down to `depth`. Those found by the search
    /// suffice on the first path; elsewhere few of them happen to fix it.
    fn symmetries_at(&mut self, depth: usize) -> Vec<Symmetry> {
        if self.stack[depth].on_first_path {
            return self.fixing_path(depth, 0);
        }
        if self.stack[depth].derived.is_none() {
            let above = self.symmetries_at(depth - 1);
            let derived = stabiliser(self.problem, &above, self.path[depth - 1]);
            let node = &mut self.stack[depth];
            node.derived = Some(derived);
        }
        let mut known = self.stack[depth].derived.clone().unwrap_or_default();
        known.extend(self.fixing_path(depth, self.stack[depth].seen));
        known
    }
}
