//! The tables of a text, in three stages. `Source` is the text with its comments and markup blanked; `runs`
//! finds each `Run` of numbers in it; and `tables` reads each run, into `Findings`.

mod bare_hex;
mod headers;
mod latex;
mod numbers;
mod run;
mod runs;
mod source;
mod tables;
mod vhdl;
mod word;

use super::findings::Findings;
use super::{Budget, Hints, Several};
use crate::fault::Fault;
use source::Source;
use tables::Tables;

/// It stops after `most` tables.
pub fn find(
    text: &str,
    hints: Hints,
    several: Several,
    most: usize,
    budget: &mut Budget,
) -> Result<Findings, Fault> {
    if let Some(table) = bare_hex::table(text, hints) {
        return Ok(Findings { tables: vec![table], ..Findings::default() });
    }
    let source = Source::new(text)?;
    let runs = runs::find(&source, budget)?;
    Tables { source: &source, hints, several }.of(&runs, most, budget)
}
