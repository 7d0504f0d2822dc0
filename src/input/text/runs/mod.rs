//! From a text to its located runs of numbers. Each finder knows one form, and sees only what those before
//! it have left. None can refuse the text: what it cannot use becomes a broken run, or is left alone.

mod assembly;
mod brackets;
mod cases;
mod columns;
mod declaration;
mod dumps;
mod formulas;
mod literals;
mod plain;
mod records;

use super::run::Run;
use super::source::Source;
use crate::fault::Fault;
use crate::input::Budget;

type Finder = fn(&Source, &str, &Budget) -> Result<Vec<Run>, Fault>;

/// The text that no run has taken yet.
struct Rest(Vec<u8>);

impl Rest {
    fn text(&self) -> &str {
        str::from_utf8(&self.0).expect("only whole characters are blanked")
    }

    fn take(&mut self, runs: &[Run]) {
        // The formulas of one line share its place.
        for same in runs.chunk_by(|a, b| a.place.start == b.place.start) {
            let place = same[0].place;
            let taken = &mut self.0[place.start as usize..place.end as usize];
            taken.iter_mut().filter(|byte| **byte != b'\n').for_each(|byte| *byte = b' ');
        }
    }
}

/// In the text's order.
pub fn find(source: &Source, budget: &Budget) -> Result<Vec<Run>, Fault> {
    let columns = columns::find(source, &source.clean, budget)?;
    if !columns.is_empty() {
        return Ok(columns);
    }
    let mut rest = Rest(source.clean.clone().into());
    let mut runs = Vec::new();
    let by_form: [Finder; 8] = [
        records::find,
        dumps::find,
        literals::byte_strings,
        literals::wide,
        literals::grouped,
        assembly::find,
        cases::find,
        formulas::find,
    ];
    for finder in by_form {
        let found = finder(source, rest.text(), budget)?;
        rest.take(&found);
        runs.extend(found);
    }
    let bracketed = brackets::find(source, rest.text(), budget)?;
    rest.take(&bracketed.runs);
    runs.extend(bracketed.runs);
    if !runs.is_empty() || rest.text().contains(';') {
        let literals = literals::nibbles(rest.text());
        rest.take(&literals);
        runs.extend(literals);
    }
    if bracketed.has_loose_numbers {
        runs.extend(plain::find(source, rest.text(), budget)?);
    }
    runs.sort_by_key(|run| run.place.start);
    Ok(runs)
}
