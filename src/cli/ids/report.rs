//! One line of output for each line of a list, and what the user must be told beside them.

use super::answer::Answer;
use super::known::KnownIds;
use crate::fault::{Field, Place, Remedy, Wording};
use crate::print::inert;
use crate::sbox::MAX_INPUT_BITS;
use crate::terminal::{Flags, write_json};
use serde::Serialize;

#[derive(Default)]
pub struct Report {
    pub known: Option<KnownIds>,
    pub as_json: bool,
    /// How many answers have been added, and the line of the last.
    pub lines: u64,
    line: u64,
    pub failures: u64,
    /// For standard output and for standard error, since they were last taken.
    pub out: String,
    pub notes: String,
    /// For each n, the m of its first S-box.
    widths: [Option<u32>; MAX_INPUT_BITS as usize + 1],
    last_error: String,
    has_seen_known: bool,
    warned_of_widths: bool,
    warned_of_scheme: bool,
}

#[derive(Serialize, Default)]
struct Row {
    line: u64,
    name: Option<String>,
    class_id: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    known: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    error: Option<String>,
}

/// The reader saw one line of the list alone, so its line 1 is not the list's.
struct WithinLine;

impl Wording for WithinLine {
    fn field(&self, field: Field) -> String {
        Flags.field(field)
    }

    fn place(&self, place: Place) -> String {
        if place.line == 1 { format!("column {}", place.column) } else { Flags.place(place) }
    }

    fn remedy(&self, remedy: Remedy) -> &'static str {
        Flags.remedy(remedy)
    }
}

impl Report {
    pub fn new(known: Option<KnownIds>, as_json: bool) -> Self {
        Self { known, as_json, ..Self::default() }
    }

    /// `line` is where the S-box stands in the file.
    pub fn add(&mut self, line: u64, answer: Answer) {
        self.lines += 1;
        self.line = line;
        let mut row = Row { line, ..Row::default() };
        let mut in_place_of_id = "";
        match answer {
            Answer::Blank if self.as_json => return,
            Answer::Blank => {}
            Answer::Class { id, name, bits } => {
                self.warn_of_false_news(&id, bits);
                row.known = self.known.as_ref().map(|known| known.contains(&id));
                self.has_seen_known |= row.known == Some(true);
                row.name = name;
                row.class_id = Some(id);
            }
            Answer::Unreadable(fault) => {
                in_place_of_id = "unreadable";
                row.error = Some(fault.message.worded(&WithinLine));
            }
            Answer::Unsolved => {
                in_place_of_id = "unsolved";
                row.error = Some("it ran out of --each-timeout".into());
            }
        }
        if let Some(error) = &row.error {
            self.failures += 1;
            // A list in a form that cannot be read would repeat one long message for every line.
            let is_repeated = *error == self.last_error;
            self.note(if is_repeated { "the same" } else { error });
            self.last_error.clone_from(error);
        }
        if self.as_json {
            let mut json = Vec::new();
            write_json(&mut json, &row).expect("a vector takes any JSON");
            self.out += &String::from_utf8_lossy(&json);
        } else {
            self.out += row.class_id.as_deref().unwrap_or(in_place_of_id);
            self.out += row.known.map_or("", |is_known| if is_known { " known" } else { " new" });
        }
        self.out.push('\n');
    }

    /// Ids do not show their relation, and under another one all would be new.
    pub fn all_are_new(&self) -> bool {
        self.known.is_some() && !self.has_seen_known && self.failures < self.lines
    }

    fn note(&mut self, text: &str) {
        self.notes += &format!("sboxeq: line {}: {}\n", self.line, inert(text));
    }

    /// Says once why equivalent S-boxes may get different ids.
    fn warn_of_false_news(&mut self, id: &str, (n, m): (u32, u32)) {
        let first = *self.widths[n as usize].get_or_insert(m);
        if first != m && !self.warned_of_widths {
            self.warned_of_widths = true;
            self.note(&format!(
                "warning: this has {m} output bits and an earlier one {first}, so their ids differ: to compare them, set --output-bits"
            ));
        }
        if !self.warned_of_scheme && self.known.as_ref().is_some_and(|known| !known.has_scheme_of(id)) {
            self.warned_of_scheme = true;
            self.note(
                "warning: no known id has this one's scheme: they are of another size, relation or release",
            );
        }
    }
}
