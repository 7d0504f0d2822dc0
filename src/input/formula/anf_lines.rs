//! Algebraic normal forms on successive lines of a text: the output bits of one S-box, or a list of Boolean
//! functions.

use super::anf::{anf, numbered_from, numbering};
use crate::fault::{Code, Fault};
use crate::input::{Budget, Hints, memory};
use crate::sbox::{MAX_INPUT_BITS, SBox};

pub struct AnfLines {
    pub sums: Vec<String>,
    /// Where in the text each starts.
    pub starts: Vec<u32>,
    /// The number of the first output bit, if the lines name theirs.
    pub first_bit: Option<usize>,
}

/// One S-box, or one for each line. Lines without names count their variables from 1 unless one has x0, and all
/// have as many inputs as the highest variable of any needs. They are one S-box if `output_bits` says so, or if
/// together they are a permutation.
pub fn anf_lines(lines: &AnfLines, hints: Hints, budget: &mut Budget) -> Vec<Result<(SBox, String), Fault>> {
    let AnfLines { sums, first_bit, .. } = lines;
    if *first_bit == Some(0) {
        return vec![anf(sums, hints, budget)];
    }
    let (lowest, highest) = numbering(sums).unwrap_or((0, 0));
    let first = lowest.min(1);
    let n = hints.input_bits.unwrap_or((highest - first).saturating_add(1).min(MAX_INPUT_BITS));
    let hints = Hints { input_bits: Some(n), ..hints };
    let is_one = first_bit.is_some() || sums.len() == 1 || hints.output_bits == Some(sums.len() as u32);
    if is_one || (hints.output_bits.is_none() && sums.len() == n as usize) {
        let whole = numbered_from(first, sums, hints, budget);
        let is_certain = whole
            .as_ref()
            .map_or_else(|fault| fault.code == Code::LimitExceeded, |(sbox, _)| sbox.is_bijective());
        if is_one || is_certain {
            return vec![whole];
        }
    }
    let each = |sum: &String| {
        // A short line stands for many entries, so they are counted before they pile up.
        budget.spend_steps(16 << n)?;
        budget.hold(memory::table_bytes(1 << n))?;
        numbered_from(first, std::slice::from_ref(sum), hints, budget)
    };
    sums.iter().map(each).collect()
}
