//! From one line of a list to its class id.

use super::lines::MAX_LINE_BYTES;
use crate::fault::{Code, Fault};
use crate::input::{Budget, Hints, Read, Several};
use crate::solver::{Cancelled, CanonicalForm, Deadlines, Relation};

pub enum Answer {
    /// The line is empty, or a comment.
    Blank,
    Class {
        id: String,
        name: Option<String>,
        bits: (u32, u32),
    },
    Unreadable(Fault),
    Unsolved,
}

impl Answer {
    pub fn of(line: &[u8], hints: Hints, relation: Relation, each: &Deadlines) -> Result<Self, Cancelled> {
        let text = line.trim_ascii();
        if text.is_empty() || text.starts_with(b"#") || text.starts_with(b"//") {
            return Ok(Self::Blank);
        }
        if line.len() > MAX_LINE_BYTES {
            let detail = format!("it is over {} MiB long: give one S-box a line", MAX_LINE_BYTES >> 20);
            return Ok(Self::Unreadable(Code::LimitExceeded.fault(detail)));
        }
        let Read { sbox, name, .. } = match read(text, hints) {
            Ok(read) => read,
            Err(fault) => return Ok(Self::Unreadable(fault)),
        };
        let id = each.run(|control| Ok(CanonicalForm::of(&sbox, relation, control)?.class_id()))?;
        let bits = (sbox.input_bits(), sbox.output_bits());
        Ok(id.map_or(Self::Unsolved, |id| Self::Class { id, name, bits }))
    }
}

/// Most long lists are JSON arrays, which need no search for a layout.
fn read(text: &[u8], hints: Hints) -> Result<Read, Fault> {
    let budget = &mut Budget::full();
    match hints.radix.is_none().then(|| serde_json::from_slice(text.strip_suffix(b",").unwrap_or(text))) {
        Some(Ok(table)) => Read::of_table(table, hints, budget),
        _ => Ok(Read::from_file(text, None, hints, Several::Refuse, budget)?.first()),
    }
}
