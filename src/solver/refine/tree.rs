//! A depth-first walk over the leaves, which skips what known symmetries make redundant.

use super::Problem;
use super::census::Target;
use super::colouring::Colouring;
use super::leaf::{self, Leaf};
use super::orbits::{Orbits, Symmetry, stabiliser};
use super::refiner::Refiner;
use super::trace::Halt;
use crate::solver::{Cancelled, Witness};

/// Nodes spent below one node before it pays to work out the symmetries that fix its path.
const STABILISER_AFTER: u64 = 12;

struct Node {
    colouring: Colouring,
    trace_length: usize,
    target: Target,
    /// The children so far are the cell's points below this.
    next: u32,
    orbits: Orbits,
    on_first_path: bool,
    guessing: bool,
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
    first: Option<Leaf>,
    spare: Vec<Colouring>,
    visited: u64,
    symmetries: Vec<Symmetry>,
    pub generators: Vec<Witness>,
    /// The orbit of each point of the first path under the symmetries that fix those before it.
    pub orbit_sizes: Vec<usize>,
}

impl<'a> Tree<'a> {
    /// Walks from a refined root to the first leaf.
    pub fn descend(
        refiner: Refiner<'a>,
        root: Colouring,
        target: Option<Target>,
    ) -> Result<(Self, Leaf), Cancelled> {
        let (stack, path, first, spare, visited, symmetries, generators, orbit_sizes) = Default::default();
        let problem = refiner.problem;
        let mut tree = Self {
            refiner,
            problem,
            stack,
            path,
            first,
            spare,
            visited,
            symmetries,
            generators,
            orbit_sizes,
        };
        let visit = match tree.enter(root, target) {
            Some(leaf) => Visit::Leaf(leaf),
            None => tree.next()?,
        };
        let Visit::Leaf(first) = visit else { unreachable!("nothing is pruned before the first leaf") };
        tree.refiner.trace.first = Some(first.trace.clone());
        tree.first = Some(first.clone());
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
                self.leave(depth);
                continue;
            };
            if self.guess(depth, point) {
                continue;
            }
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
        let problem = self.problem;
        let witness = (earlier.trace == leaf.trace)
            .then(|| leaf::witness((problem, &leaf.chart), (problem, &earlier.chart)));
        let Some(symmetry) = witness.flatten().map(|witness| self.keep(witness)) else { return false };
        let shared = earlier.path.iter().zip(&leaf.path).take_while(|(a, b)| a == b).count();
        // Only a collision of traces could make the symmetry miss the path.
        if earlier
            .path
            .iter()
            .zip(&leaf.path)
            .take(shared + 1)
            .all(|(&a, &b)| symmetry.apply(problem, a) == b)
        {
            self.spare.extend(self.stack.drain(shared + 1..).map(|node| node.colouring));
        }
        true
    }

    /// Tries the simplest map that takes the first path's child to `point`: the first leaf's
    /// frame, shifted from that child on. It is a symmetry for periods, and at the root of a
    /// quadratic function under the wider relations; then one check replaces a subtree.
    fn guess(&mut self, depth: usize, point: u32) -> bool {
        let (node, problem) = (&mut self.stack[depth], self.problem);
        let Some(first) = self.first.as_ref().filter(|_| node.guessing) else { return false };
        let mut frame = first.frame.clone();
        frame[node.colouring.frame.points.len()..].iter_mut().for_each(|x| *x ^= first.path[depth] ^ point);
        let Some(chart) = leaf::chart(problem, &frame) else { return false };
        let witness = leaf::witness((problem, &chart), (problem, &first.chart));
        node.guessing = witness.is_some();
        witness.map(|witness| self.keep(witness)).is_some()
    }

    fn keep(&mut self, witness: Witness) -> Symmetry {
        let symmetry = Symmetry::new(witness.graph().clone());
        self.generators.push(witness);
        self.symmetries.push(symmetry.clone());
        symmetry
    }

    /// Puts a refined node on the stack, or returns it as a leaf.
    fn enter(&mut self, colouring: Colouring, target: Option<Target>) -> Option<Leaf> {
        let trace = &self.refiner.trace.words;
        let Some(target) = target else {
            let frame = colouring.frame.points.clone();
            let chart = leaf::chart(self.problem, &frame).expect("a leaf's frame spans");
            let leaf = Leaf { trace: trace.clone(), path: self.path.clone(), frame, chart };
            self.spare.push(colouring);
            return Some(leaf);
        };
        self.stack.push(Node {
            colouring,
            trace_length: trace.len(),
            target,
            next: 0,
            orbits: Orbits::default(),
            on_first_path: self.first.is_none(),
            guessing: self.first.is_none(),
            visited_before: self.visited,
            derived: None,
        });
        None
    }

    fn leave(&mut self, depth: usize) {
        let Some(mut node) = self.stack.pop() else { return };
        if let Some(first) = self.first.as_ref().filter(|_| node.on_first_path) {
            self.orbit_sizes.push(node.orbits.size(first.path[depth]));
            // What fixes this path fixes the parent's, whose orbits are still untouched.
            if let Some(parent) = self.stack.last_mut() {
                parent.orbits = node.orbits;
            }
        }
        self.spare.push(node.colouring);
    }

    /// The next point of the node's cell that no known symmetry takes to an earlier one.
    fn next_child(&mut self, depth: usize) -> Result<Option<u32>, Cancelled> {
        let (node, problem) = (&self.stack[depth], self.problem);
        if node.next > 0 {
            let derive = !node.on_first_path
                && node.derived.is_none()
                && self.visited - node.visited_before >= STABILISER_AFTER;
            let new =
                if derive { self.symmetries_at(depth) } else { self.fixing_path(depth, node.orbits.seen) };
            let node = &mut self.stack[depth];
            node.orbits.seen = self.symmetries.len();
            for symmetry in &new {
                problem.control.check()?;
                node.orbits.join(
                    problem,
                    symmetry,
                    &node.colouring.points,
                    (!node.on_first_path).then_some(node.target.colour),
                );
            }
        }
        let Node { colouring, target, next, orbits, .. } = &mut self.stack[depth];
        let in_cell = |&x: &u32| colouring.points[x as usize] == target.colour && orbits.is_least(x);
        let point =
            (*next..problem.size() as u32).filter(in_cell).find(|&x| !colouring.frame.spans(problem, x));
        *next = point.map_or(u32::MAX, |x| x + 1);
        Ok(point)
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
            self.stack[depth].derived = Some(stabiliser(self.problem, &above, self.path[depth - 1]));
        }
        self.stack[depth].derived.clone().unwrap_or_default()
    }
}
