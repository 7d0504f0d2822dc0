//! The canonical form: the leaf with the greatest trace and form.
//!
//! The light tree is used if all its leaves have one form, and the full tree otherwise. That is
//! a fact about the class, not about the table or the order of the walk, so the choice is invariant.

use super::Problem;
use super::leaf::Leaf;
use super::refiner::Effort;
use super::root::{Root, Seedling};
use super::trace::Goal;
use super::tree::{Tree, Visit};
use crate::gf2::AffineMap;
use crate::solver::{Cancelled, Witness};

pub struct Canonised {
    pub form: Vec<u32>,
    /// Or else it lists the points of a graph.
    pub form_is_table: bool,
    pub chart: AffineMap,
    /// How many of the chart's columns the graph uses.
    pub spanned: u32,
    /// The group's order, on the points, is the product of these.
    pub orbit_sizes: Vec<usize>,
    pub generators: Vec<Witness>,
}

pub fn canonise<'a>(problem: &'a Problem<'a>) -> Result<Canonised, Cancelled> {
    let root = Seedling::new(problem)?.refine()?;
    let uniform = if root.light_may_do() { uniform_leaf(&root)? } else { None };
    let (tree, best) = match uniform {
        Some(found) => found,
        None => best_leaf(root)?,
    };
    let (form, spanned) = (best.form(problem), problem.n + problem.rank);
    problem.control.check()?;
    Ok(Canonised {
        form,
        form_is_table: problem.has_input_space(),
        chart: best.chart,
        spanned,
        orbit_sizes: tree.orbit_sizes,
        generators: tree.generators,
    })
}

fn uniform_leaf<'a>(root: &Root<'a>) -> Result<Option<(Tree<'a>, Leaf)>, Cancelled> {
    let (mut tree, first) = root.descend(Effort::Light)?;
    loop {
        match tree.next()? {
            Visit::Leaf(leaf) if tree.learn(&first, &leaf) => {}
            Visit::Leaf(_) | Visit::Pruned => return Ok(None),
            Visit::Exhausted => return Ok(Some((tree, first))),
        }
    }
}

fn best_leaf(root: Root<'_>) -> Result<(Tree<'_>, Leaf), Cancelled> {
    let (mut tree, first) = root.descend(Effort::Full)?;
    let problem = tree.refiner.problem;
    let (mut best, mut best_form) = (first.clone(), None);
    tree.refiner.trace.goal = Goal::AtLeast(best.trace.clone());
    loop {
        let leaf = match tree.next()? {
            Visit::Leaf(leaf) => leaf,
            Visit::Pruned => continue,
            Visit::Exhausted => return Ok((tree, best)),
        };
        if tree.learn(&first, &leaf) || (best.path != first.path && tree.learn(&best, &leaf)) {
            continue;
        }
        if leaf.trace > best.trace {
            tree.refiner.trace.goal = Goal::AtLeast(leaf.trace.clone());
            (best, best_form) = (leaf, None);
        } else if leaf.trace == best.trace {
            let form = leaf.form(problem);
            if form > *best_form.get_or_insert_with(|| best.form(problem)) {
                (best, best_form) = (leaf, Some(form));
            }
        }
    }
}
