//! The refinement steps. Each must commute with every map of the relations that use it: one that
//! does not gives a silent wrong "no". `tests.rs` checks each alone.

mod ambient;
mod bits;
mod derivatives;
mod differences;
mod equal_sums;
mod flats;
mod fourier;
mod gram;
mod hyperplanes;
mod leading_forms;
mod lookahead;
mod peaks;
mod polars;
mod radicals;
mod sections;
mod sosm;
mod span;
mod view;
mod walsh_table;
mod wide;

pub use ambient::{
    ambient_derivative, ambient_derivative_points, ambient_derivative_spectrum, colour_ambient,
    colour_differences,
};
pub use bits::{by_bits, by_shifts};
pub use derivatives::{derivative_ranks, derivative_reads, derivative_spectra};
pub use differences::{
    differences_from_point, differences_from_triple, list_differences, listed_from_triple,
};
pub use equal_sums::{equal_output_sums, equal_sums};
pub use flats::{MOST_FLATS, by_flats, find_flats};
pub use fourier::{input_fourier, kept_outputs, ortho_fourier, output_fourier};
pub use gram::gram_hulls;
pub use hyperplanes::{
    coloured_gram_ranks, hyperplane_gram_ranks, hyperplane_moment_ranks, hyperplane_sosm_ranks,
};
pub use leading_forms::{leading_form_ranks, leading_form_rows, plane_rank_rows, plane_ranks};
pub use lookahead::{direction_lookahead, rare_directions};
pub use peaks::{by_peaks, find_peaks, find_quadratic_peaks};
pub use polars::{find_polars, polar_ranks, polar_view};
pub use radicals::{MOST_RADICAL_BITS, by_radicals, find_radicals};
pub use sections::least_sections;
pub use sosm::sosm_components;
pub use span::{fixed_span, parallel_points};
pub use view::{wide_derivative, wide_output_fourier};
pub use walsh_table::{is_packed, rare_components, walsh_table};
pub use wide::wide_outputs;

use super::Problem;
use super::colouring::Colouring;
use crate::solver::Cancelled;

/// Recolours, and returns a checksum that equivalent nodes share.
pub type Step = fn(&Problem, &mut Colouring, &mut Scratch) -> Result<u32, Cancelled>;

/// Work of 2^this operations repays a thread.
const PARALLEL_WORK_BITS: u32 = 19;

/// Buffers that steps reuse from node to node.
#[derive(Default)]
pub struct Scratch {
    spectrum: Vec<u32>,
    sums: Vec<u32>,
    facts: Vec<u32>,
    derivative: Vec<u32>,
    ambient: Vec<u32>,
}

fn zeroed(buffer: &mut Vec<u32>, length: usize) -> &mut [u32] {
    buffer.clear();
    buffer.resize(length, 0);
    buffer
}

fn add_to(total: &mut u32, value: u32) {
    *total = total.wrapping_add(value);
}

/// The members of each colour that has at most `most`, in order of size and then of colour.
fn colour_classes(colours: &[u32], most: usize) -> Vec<Vec<u32>> {
    let mut members: Vec<u64> =
        colours.iter().zip(0..).map(|(&colour, member)| u64::from(colour) << 32 | member).collect();
    members.sort_unstable();
    let mut classes: Vec<_> =
        members.chunk_by(|a, b| a >> 32 == b >> 32).filter(|class| class.len() <= most).collect();
    classes.sort_by_key(|class| class.len());
    // Callers take few members, and a million classes of one would be slow to copy.
    classes.iter().take(4 * most).map(|class| class.iter().map(|&member| member as u32).collect()).collect()
}

/// The members of each class in turn that still fits within `most` in all.
fn first_classes(classes: Vec<Vec<u32>>, most: usize) -> Vec<u32> {
    let mut members = Vec::new();
    for class in classes {
        if members.len() + class.len() <= most {
            members.extend(class);
        }
    }
    members
}

/// The sum of the threads' totals, which no order changes.
fn merged(totals: impl IntoIterator<Item = Vec<u32>>) -> Vec<u32> {
    let sum = totals.into_iter().reduce(|mut sum, more| {
        sum.iter_mut().zip(more).for_each(|(total, value)| add_to(total, value));
        sum
    });
    sum.unwrap_or_default()
}

#[cfg(test)]
mod tests;
