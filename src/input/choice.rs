//! From all that a file holds to what was asked for: one S-box, or a list.

use super::findings::{Findings, Found, Skipped, Standing};
use crate::fault::{Code, Fault, quoted};
use serde::Deserialize;

const MOST_NAMED: usize = 12;
const HOW_TO_PICK: &str = "choose one with pick, by its name or number";

/// One table of a file: its name, or its number from 1 as a scan lists them.
#[derive(Clone, Debug, Deserialize)]
#[cfg_attr(feature = "tasks", derive(utoipa::ToSchema))]
#[serde(untagged)]
pub enum Pick {
    Number(u32),
    Name(String),
}

fn title(table: &Found, place: usize) -> String {
    match (&table.name, table.line, table.offset) {
        (Some(name), ..) => name.clone(),
        (None, Some(line), _) => format!("table {} on line {line}", place + 1),
        (None, None, offset) => format!("table {} at offset {:#x}", place + 1, offset.unwrap_or(0)),
    }
}

fn titles<'a>(tables: impl Iterator<Item = &'a Found>) -> String {
    let mut all: Vec<String> =
        tables.enumerate().take(MOST_NAMED + 1).map(|(place, table)| title(table, place)).collect();
    if let Some(one_too_many) = all.get_mut(MOST_NAMED) {
        *one_too_many = "...".into();
    }
    all.join(", ")
}

impl Findings {
    /// The tables to choose from: those that may be S-boxes, or all of them if none may.
    fn offered(&self) -> Vec<&Found> {
        let has_listed = self.tables.iter().any(Found::is_listed);
        self.tables.iter().filter(|table| table.is_listed() || !has_listed).collect()
    }

    fn fault_of(&self, skipped: &Skipped) -> Fault {
        let is_alone = self.tables.len() + self.skipped.len() == 1;
        match skipped.name.as_ref().filter(|_| !is_alone) {
            Some(name) => {
                Fault { detail: format!("{name}: {}", skipped.fault.detail), ..skipped.fault.clone() }
            }
            None => skipped.fault.clone(),
        }
    }

    /// Fails if no table can be taken. Unless some table is a likely S-box, anything that was passed over is
    /// a reason to fail, since it may be a part of the table that was meant.
    fn check_usable(&self) -> Result<(), Fault> {
        let has_likely = self.tables.iter().any(|table| table.standing == Standing::Likely);
        if !has_likely && let Some(first) = self.skipped.first() {
            return Err(self.fault_of(first));
        }
        if self.tables.is_empty() {
            return Err(
                Code::InvalidSbox.fault("the text holds no numbers: paste a table, or give a catalogue name")
            );
        }
        Ok(())
    }

    /// The only likely S-box, or the only table.
    pub fn one(mut self) -> Result<Found, Fault> {
        self.check_usable()?;
        let offered = self.offered();
        if offered.len() > 1 {
            let (count, titles) = (offered.len(), titles(offered.into_iter()));
            return Err(Code::InvalidSbox.fault(format!(
                "the text holds {count} tables ({titles}): {HOW_TO_PICK}, or classify them all; if they are the rows of one table, set input_bits"
            )));
        }
        if self.is_cut {
            let detail =
                format!("the file is too full of numbers to be read to its end: cut it, or {HOW_TO_PICK}");
            return Err(Code::InvalidSbox.fault(detail));
        }
        if let Some(damaged) = self.skipped.iter().find(|skipped| skipped.is_damaged) {
            let fault = self.fault_of(damaged);
            let other = title(offered[0], 0);
            return Err(Fault {
                detail: format!("{}; if {other} is meant, {HOW_TO_PICK}", fault.detail),
                ..fault
            });
        }
        let others = self.tables.len() - 1 + self.skipped.len();
        let mut table = self.tables.swap_remove(self.tables.iter().position(Found::is_listed).unwrap_or(0));
        if others > 0 {
            table.read_as +=
                &format!("; the only likely S-box, with {others} more passed over, which a scan lists");
        }
        Ok(table)
    }

    /// By name, a table that is no likely S-box can be had too.
    pub fn picked(self, pick: &Pick) -> Result<Found, Fault> {
        let wanted = match pick {
            Pick::Number(number) => number.to_string(),
            Pick::Name(name) => name.clone(),
        };
        let is_it = |name: &Option<String>| matches!(pick, Pick::Name(_)) && name.as_ref() == Some(&wanted);
        let named: Vec<&Found> = self.tables.iter().filter(|table| is_it(&table.name)).collect();
        let offered = self.offered();
        let numbered = wanted.parse::<usize>().ok().and_then(|number| offered.get(number.checked_sub(1)?));
        let problem = match (&named[..], numbered) {
            ([first, rest @ ..], _) if rest.iter().all(|other| other.values == first.values) => {
                return Ok((*first).clone());
            }
            ([], Some(&table)) => return Ok(table.clone()),
            ([], None) => "no table is",
            _ => "several tables are",
        };
        if let Some(skipped) = self.skipped.iter().find(|skipped| is_it(&skipped.name)) {
            return Err(self.fault_of(skipped));
        }
        let (count, titles) = (offered.len(), titles(offered.into_iter()));
        Err(Code::InvalidSbox.fault(format!(
            "{problem} {}: the file holds {count} ({titles}); {HOW_TO_PICK}",
            quoted(&wanted)
        )))
    }

    /// Every table, if nothing in the file was passed over. Otherwise only those that may be S-boxes.
    pub fn all(self) -> Result<(Vec<Found>, Vec<Skipped>), Fault> {
        self.check_usable()?;
        if self.is_cut {
            return Err(Code::LimitExceeded.fault("the file holds more tables than one job takes: split it"));
        }
        Ok(if self.skipped.is_empty() { (self.tables, self.skipped) } else { self.listed() })
    }

    /// What may be an S-box; and the rest, each with its reason.
    pub fn listed(self) -> (Vec<Found>, Vec<Skipped>) {
        let (mut tables, mut skipped) = (Vec::new(), self.skipped);
        for table in self.tables {
            match table.standing {
                Standing::Unlikely(reason) => {
                    let fault = Code::InvalidSbox.fault(format!("{}, but {reason}", table.read_as));
                    skipped.push(Skipped { name: table.name, line: table.line, fault, is_damaged: false });
                }
                Standing::Likely | Standing::Alone => tables.push(table),
            }
        }
        skipped.sort_by_key(|skipped| skipped.line);
        (tables, skipped)
    }
}
