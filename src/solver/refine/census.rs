//! Counts the cells of a colouring, moves singletons into its frame, and picks the cell to split.

use super::Problem;
use super::colouring::Colouring;
use std::collections::HashSet;

#[derive(Clone, Copy)]
struct Cell {
    colour: u32,
    size: u32,
    member: u32,
    slot: u32,
}

/// The cell whose points are the children of a node.
#[derive(Clone, Copy)]
pub struct Target {
    pub colour: u32,
    pub size: usize,
}

#[derive(Default)]
pub struct Census {
    /// An open-addressed table of places in `cells`, counted from 1. All zero between counts.
    slots: Vec<u32>,
    cells: Vec<Cell>,
    singletons: Vec<(u32, u32)>,
}

impl Census {
    /// Looks for a leaf among the few points of least colour, which is an invariant sample and
    /// costs one vectorised pass. Says whether it found one.
    pub fn sample(&mut self, problem: &Problem, colouring: &mut Colouring) -> bool {
        let expected = u64::from(problem.position_bits()) * 2 + 8;
        let bound = u32::try_from(expected << 32 >> problem.n).unwrap_or(u32::MAX);
        // A crowded sample is made of large cells.
        if problem.kernels.select_below(&colouring.points, bound, 4 * expected as usize, &mut self.singletons)
        {
            self.singletons.sort_unstable_by_key(|&(colour, _)| colour);
            let alone = self.singletons.chunk_by(|a, b| a.0 == b.0).filter(|cell| cell.len() == 1);
            extend_frame(problem, colouring, alone.map(|cell| cell[0].1));
        }
        colouring.is_leaf(problem)
    }

    /// Counts every cell. Returns the one to branch on, or `None` at a leaf.
    pub fn count(&mut self, problem: &Problem, colouring: &mut Colouring) -> Option<Target> {
        self.tally(&colouring.points);
        colouring.cells = self.cells.len();
        let frame = &colouring.frame;
        let alone = self.cells.iter().filter(|cell| cell.size == 1 && !frame.spans(problem, cell.member));
        self.singletons.clear();
        self.singletons.extend(alone.map(|cell| (cell.colour, cell.member)));
        self.singletons.sort_unstable_by_key(|&(colour, _)| colour);
        extend_frame(problem, colouring, self.singletons.iter().map(|&(_, x)| x));
        if colouring.is_leaf(problem) {
            return None;
        }
        self.choose_target(problem, colouring)
    }

    fn tally(&mut self, colours: &[u32]) {
        let mask = 4 * colours.len() - 1;
        self.slots.resize(mask + 1, 0);
        self.cells.clear();
        for (&colour, member) in colours.iter().zip(0..) {
            let mut slot = colour as usize & mask;
            loop {
                match self.cells.get_mut((self.slots[slot] as usize).wrapping_sub(1)) {
                    Some(cell) if cell.colour == colour => break cell.size += 1,
                    Some(_) => slot = (slot + 1) & mask,
                    None => {
                        self.cells.push(Cell { colour, size: 1, member, slot: slot as u32 });
                        break self.slots[slot] = self.cells.len() as u32;
                    }
                }
            }
        }
        self.cells.iter().for_each(|cell| self.slots[cell.slot as usize] = 0);
    }

    /// The largest cell of few points, which splits most for its price, or else the smallest.
    /// After a barren choice it is the largest of all: small cells may lie in a subspace whose
    /// bases all look alike until a point outside is fixed. It must leave the frame's span.
    fn choose_target(&mut self, problem: &Problem, colouring: &Colouring) -> Option<Target> {
        let few = if colouring.is_barren(problem) { problem.size() } else { problem.few_points() } as u32;
        let rank =
            |cell: &&Cell| (cell.size.abs_diff(few) + if cell.size > few { few } else { 0 }, cell.colour);
        self.cells.retain(|cell| cell.size > 1);
        let is_open = |x: u32| !colouring.frame.spans(problem, x);
        if !is_open(self.cells.iter().min_by_key(rank)?.member) {
            let open: HashSet<u32> = colouring
                .points
                .iter()
                .zip(0..)
                .filter_map(|(&colour, x)| is_open(x).then_some(colour))
                .collect();
            self.cells.retain(|cell| open.contains(&cell.colour));
        }
        self.cells
            .iter()
            .min_by_key(rank)
            .map(|cell| Target { colour: cell.colour, size: cell.size as usize })
    }
}

fn extend_frame(problem: &Problem, colouring: &mut Colouring, mut points: impl Iterator<Item = u32>) {
    while !colouring.is_leaf(problem)
        && let Some(x) = points.next()
    {
        colouring.frame.extend(problem, x);
    }
}
