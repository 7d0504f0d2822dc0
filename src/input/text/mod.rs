//! Pasted text. Comments and markup are blanked (`source`); the text is cut into blocks of rows of
//! words (`literal` for source code, else `plain`); each block is tried in every layout (`layout`)
//! and radix (`numbers`); `block` keeps the one reading that is certain, or says why none is;
//! and `split` decides whether the block is one table or several.

mod bare_hex;
mod block;
mod declaration;
mod doubts;
mod headers;
mod latex;
mod layout;
mod literal;
mod numbers;
mod plain;
mod source;
mod split;

use super::{Budget, Hints, Read, Several};
use crate::fault::{Code, Fault};
use block::Reader;
use source::Source;

/// At least one S-box.
pub fn read(text: &str, hints: Hints, several: Several, budget: &mut Budget) -> Result<Vec<Read>, Fault> {
    if let Some(table) = bare_hex::table(text, hints) {
        return Ok(vec![Read::new(table.values, table.read_as, hints, budget)?]);
    }
    let source = Source::new(text)?;
    let reader = Reader { source: &source, hints, several, budget };
    let tables = match literal::blocks(&source, budget) {
        Ok(Some(blocks)) => reader.declarations(&blocks),
        Ok(None) => plain::blocks(&source, budget).and_then(|blocks| reader.sections(&blocks)),
        Err(miss) => Err(miss),
    };
    let tables = tables.map_err(|miss| source.fault(miss))?;
    if tables.len() > 1 && several == Several::Refuse {
        return Err(split::several_tables(tables.iter().map(|table| table.name.as_deref())));
    }
    if tables.is_empty() {
        return Err(
            Code::InvalidSbox.fault("the text holds no numbers: paste a table, or give a catalogue name")
        );
    }
    let finish = |table: block::Table| {
        let mut read = Read::new(table.values, table.read_as, hints, budget)?;
        read.name = table.name;
        Ok(read)
    };
    tables.into_iter().map(finish).collect()
}
