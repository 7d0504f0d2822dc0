//! One descent from the root, a level at a time, that keeps the nodes of the greatest trace.
//!
//! Every node of a level makes the same move, so each symmetry takes the tree to itself, whatever
//! guided the moves. Of each orbit of known symmetries one node is kept, with a count of the copies
//! that it stands for. The copies of the greatest leaf are then as many as the group's elements.

use super::branch::{Branch, Choice};
use super::dive::{Diver, birthday, draw};
use super::level::{Level, Turn};
use super::offers::Round;
use super::purchases::Purchases;
use super::refiner::{Node, Refiner};
use crate::solver::Cancelled;
use crate::solver::refine::leaf::{self, Form, Meeting};
use crate::solver::symmetry::{Chain, Group, Symmetry};
use fastrand::Rng;
use num_bigint::BigUint;
use std::cmp::{Ordering, Reverse};
use std::collections::HashMap;
use std::sync::Arc;

/// Dives from one pair of children, before others are tried: those two may not be equivalent.
const TRIES: usize = 2;

/// Which cell a level branches on.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Strategy {
    /// The one of fewest orbits, which makes the narrowest level.
    Narrow,
    /// The largest, which makes the shortest path. Small cells may lie in a subspace whose bases all
    /// look alike until a point outside is fixed.
    Short,
}

pub struct Best {
    pub frame: Vec<u32>,
    pub copies: BigUint,
}

pub struct Descent<'d, 'a> {
    pub refiner: &'d mut Refiner<'a>,
    /// Looks for more symmetries, unless the group is known to be whole.
    pub diver: Option<&'d mut Diver<'a>>,
    /// The symmetries so far, with any that are found.
    pub known: &'d mut Group,
    pub strategy: Strategy,
    pub budget: u64,
    /// Whether every level so far branched on its largest cell.
    pub kept_to_largest: bool,
    /// Whether each had one node, and each of those cells was one orbit.
    pub is_forced: bool,
}

impl Descent<'_, '_> {
    /// `None` if the budget does not pay for it. The children may cost that much, and so may the steps
    /// that are bought for them.
    pub fn run(&mut self, root: Arc<Node>) -> Result<Option<Best>, Cancelled> {
        let problem = self.refiner.problem;
        let mut level = Level::of_root(problem, root, self.known.clone())?;
        // The root's purchases are the ladder's.
        let (mut purchases, mut searched, mut bought) = (None::<Purchases>, 0_u64, 0_u64);
        let (mut explored, mut allowance) = (Vec::new(), self.budget);
        while !level.sample.is_leaf() {
            let (choice, children) = self.choose_cell(&mut level, &mut explored, &mut allowance)?;
            let (before, round) = (level.sample.clone(), Round::of(problem, &level.sample.colouring));
            searched = searched.saturating_add(level.visit_cost);
            let opening = (children - 1).saturating_mul(round.opening);
            let at_worst = searched.saturating_add((children - 1).saturating_mul(round.node()));
            // Until the tree first forks, a node is as good as the root, and may pay as much.
            let is_trunk = searched == 0;
            let credit =
                if is_trunk { self.budget } else { at_worst.min(self.budget).saturating_sub(bought) };
            if let Some(purchases) =
                purchases.as_mut().filter(|_| children > level.width && searched <= self.budget)
                && let Some(purchase) = purchases.cheapest(problem, &before.colouring, credit / level.width)
            {
                let cost = purchase.cost * level.width;
                self.is_forced = false;
                bought += if is_trunk { 0 } else { cost };
                level.turn(self.refiner, Turn::Run(purchase), cost, u64::MAX)?;
                purchases.note(purchase, level.sample.has_split(&before));
                continue;
            }
            let Some(left) = self.budget.checked_sub(searched.saturating_add(opening)) else {
                return Ok(None);
            };
            let largest = before.cells.map(|cells| (cells.largest.colour, Reverse(cells.largest.size)));
            self.kept_to_largest &= largest == Some((choice.colour, choice.size));
            self.is_forced &= children == 1 && self.kept_to_largest;
            let Some(tied) = level.turn(self.refiner, Turn::Branch(choice.colour), opening, left)? else {
                return Ok(None);
            };
            searched += opening + tied;
            explored.clear();
            purchases.get_or_insert_default().renew();
        }
        self.best_leaf(&level).map(Some)
    }

    /// The cell, and about how many children the level has there. Symmetries that are found in one cell
    /// may make another the better choice. Each is `explored` once.
    fn choose_cell(
        &mut self,
        level: &mut Level,
        explored: &mut Vec<(u32, u32)>,
        allowance: &mut u64,
    ) -> Result<(Choice, u64), Cancelled> {
        let (problem, strategy) = (self.refiner.problem, self.strategy);
        loop {
            let choices = level.stored_nodes().iter().map(|branch| match strategy {
                Strategy::Narrow => branch.narrowest_cell(problem),
                Strategy::Short => branch.largest_cell(problem),
            });
            let choices: Vec<Choice> = choices.collect();
            let Some(&best) = choices.iter().min() else {
                // The orbits of nodes that are not stored would be dear to work out.
                let cells = level.sample.cells.expect("the level is no leaf");
                let choice = Choice::without_symmetries(if strategy == Strategy::Narrow {
                    cells.smallest
                } else {
                    cells.largest
                });
                return Ok((choice, u64::from(choice.orbits).saturating_mul(level.width)));
            };
            let known = self.known.generators.len();
            // A step that splits nothing changes the colours, but not the sizes of the cells.
            let cell = (level.sample.colouring.cells as u32, best.size.0);
            if self.diver.is_some() && !explored.contains(&cell) {
                explored.push(cell);
                for branch in level.stored_nodes() {
                    self.explore(branch, best.colour, allowance)?;
                }
            }
            if self.known.generators.len() == known {
                return Ok((best, choices.iter().map(|choice| u64::from(choice.orbits)).sum()));
            }
        }
    }

    /// Samples the children in one cell, and dives from any two of one trace for a symmetry.
    fn explore(&mut self, branch: &mut Branch, colour: u32, allowance: &mut u64) -> Result<(), Cancelled> {
        if *allowance == 0 {
            return Ok(());
        }
        let (problem, node) = (self.refiner.problem, branch.node.clone());
        let mut points: Vec<u32> = branch.children(problem, colour).collect();
        let (Some(diver), 2..) = (self.diver.as_deref_mut(), points.len()) else { return Ok(()) };
        let mut rng = Rng::with_seed(self.budget);
        let (mut seen, patience, mut misses) = (HashMap::<u32, u32>::new(), birthday(points.len()), 0);
        while misses < patience
            && (misses < 2 || *allowance > 0)
            && let Some(point) = draw(&mut points, &mut rng)
        {
            let before = diver.spent;
            let child = diver.child(0, &node, point)?;
            let cost = diver.spent - before;
            let mut meeting = None;
            if let Some(other) = seen.insert(child.trace_hash(), point) {
                let twin = diver.child(0, &node, other)?;
                if twin.trace == child.trace {
                    meeting = diver.meet([&twin, &child], TRIES, allowance)?;
                }
            }
            let symmetry =
                meeting.map(|Meeting { frames: [from, to], .. }| Symmetry::between(problem, &from, &to));
            // Only a collision of traces could make it move the node's own frame.
            if let Some(symmetry) = symmetry.filter(|symmetry| symmetry.fixes(problem, node.frame())) {
                branch.add(problem, symmetry.clone());
                self.known.add(symmetry);
                let mut sampled: Vec<u32> = seen.values().map(|&x| branch.orbits.least(x)).collect();
                sampled.sort_unstable();
                points =
                    branch.children(problem, colour).filter(|x| sampled.binary_search(x).is_err()).collect();
                // While dives succeed, they are cheaper than the copies that they save.
                (misses, *allowance) = (1, self.budget);
            } else {
                misses += 1;
                *allowance = allowance.saturating_sub(cost);
            }
        }
        Ok(())
    }

    /// Leaves of one form give the symmetries that no dive found.
    fn best_leaf(&mut self, level: &Level) -> Result<Best, Cancelled> {
        let (problem, known) = (self.refiner.problem, &mut *self.known);
        let (mut best, mut chain) = (None::<(Option<Form>, Best)>, Chain::default());
        level.visit(self.refiner, &mut |_, branch| {
            let (frame, copies) = (branch.node.frame(), &branch.copies);
            let form = (level.width > 1).then(|| leaf::form_at(problem, frame));
            match best.as_mut().map(|(best_form, best)| (form.cmp(best_form), best)) {
                Some((Ordering::Less, _)) => {}
                Some((Ordering::Equal, best)) => {
                    best.copies += copies;
                    let symmetry = Symmetry::between(problem, &best.frame, frame);
                    if chain.sift(problem, symmetry.map().clone())? {
                        known.add(symmetry);
                    }
                }
                _ => best = Some((form, Best { frame: frame.to_vec(), copies: copies.clone() })),
            }
            problem.control.check()
        })?;
        Ok(best.expect("a level has a node").1)
    }
}
