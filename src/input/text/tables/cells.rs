//! A block of words as tables: as it stands, in another shape, or member by member.

use super::candidate::{Candidate, Candidates, Unread, of_tables};
use super::layout::label_length;
use super::reading::Reader;
use super::repack;
use super::split::{OWN_TABLE_LENGTH, could_stand_alone};
use super::table::Table;
use crate::fault::Code;
use crate::input::findings::Standing;
use crate::input::text::numbers::{Cell, call, is_hex_string};
use crate::input::text::run::Block;
use crate::input::text::word::{Miss, Row};
use crate::input::{Hints, Several, likely};
use crate::sbox::is_permutation;

/// So many members of a list are tried for its usual size.
pub const SAMPLED_MEMBERS: usize = 16;

impl Reader<'_> {
    pub(super) fn bits_of(&self, block: &Block, rows: &[Row]) -> Option<u32> {
        Some(self.table(block, rows).ok()?.values.len().ilog2())
    }

    /// A member of a list that can be read at several lengths has that of the others.
    pub(super) fn member(&self, block: &Block, rows: &[Row], usual_bits: Option<u32>) -> Result<Table, Miss> {
        self.table(block, rows).or_else(|miss| {
            if miss.fault.code != Code::AmbiguousSbox || usual_bits.is_none() {
                return Err(miss);
            }
            let sized = Reader { hints: Hints { input_bits: usual_bits, ..self.hints }, ..*self };
            let table = sized.table(block, rows).map_err(|_| miss)?;
            Ok(Table { read_as: table.read_as + "; as long as the others of its list", ..table })
        })
    }

    pub(super) fn cells(&self, block: &Block) -> Candidates {
        let whole = self.tables(block);
        let reshaped = match &whole {
            Ok(tables) if tables.len() > 1 && self.several == Several::Refuse => self.bit_planes(block),
            Ok(tables) if tables.len() > 1 || is_permutation(&tables[0].values) => None,
            Ok(tables) => self.repacked(block, Some(&tables[0])),
            // Where one table is asked for, the caller is told how to settle it.
            Err(miss) if miss.fault.code == Code::AmbiguousSbox && self.several == Several::Refuse => {
                return match self.bit_planes(block) {
                    Some(one) => of_tables(one),
                    None => vec![Err(self.unread(block, &block.rows, miss.clone()))],
                };
            }
            Err(_) => self.repacked(block, None).or_else(|| self.unwrapped(block)),
        };
        let tables = match reshaped {
            Some(tables) => Ok(tables),
            None => whole,
        };
        match tables {
            Ok(tables) => {
                let by_row = tables.len() > 1 && tables.len() == block.rows.len();
                let located =
                    |(place, table): (usize, Table)| Candidate::of(table, by_row.then(|| &block.rows[place]));
                tables.into_iter().enumerate().map(located).map(Ok).collect()
            }
            Err(miss) => {
                self.members(block).unwrap_or_else(|| vec![Err(self.unread(block, &block.rows, miss))])
            }
        }
    }

    /// The block's numbers, which may have 64 bits. `None` if any word is no number, or is negative.
    fn wide_values(&self, block: &Block) -> Option<Vec<u64>> {
        let cell = |word| Cell::parse(self.source.word(word)).filter(|cell| !cell.is_negative());
        let cells: Vec<Cell> = block.words().map(cell).collect::<Option<_>>()?;
        let is_bare_hex = !block.in_code && cells.iter().any(|cell| cell.has_letter());
        let radix = if is_bare_hex { 16 } else { self.hints.radix.unwrap_or(10) };
        cells.into_iter().map(|cell| cell.wide_value(radix)).collect()
    }

    /// `flat` is the block as one table, if it is one.
    fn repacked(&self, block: &Block, flat: Option<&Table>) -> Option<Vec<Table>> {
        let count = block.word_count();
        let Hints { input_bits, output_bits, .. } = self.hints;
        let is_as_stated = flat.is_some() && (input_bits.is_some() || output_bits.is_some());
        if is_as_stated || block.keyed || block.declared_length.is_some_and(|length| length != count) {
            return None;
        }
        let words: Vec<u64> = match flat {
            Some(table) => table.values.iter().map(|&y| y.into()).collect(),
            None => self.wide_values(block).unwrap_or_default(),
        };
        let values: Option<Vec<u32>> = words.iter().map(|&word| word.try_into().ok()).collect();
        let values = values.unwrap_or_default();
        let from_bits = || repack::from_bits(&values, block.width()?, input_bits.is_some());
        let truth_table = || {
            let word = block.words().next().filter(|_| count == 1 && output_bits == Some(1))?;
            repack::truth_table(self.source.word(word))
        };
        let tables = repack::several(&values)
            .or_else(|| repack::unpacked(&words))
            .or_else(|| Some(vec![from_bits().or_else(truth_table)?]))?;
        // A program may repeat a table to spare a mask. A bare list that repeats one is a function that
        // ignores its top inputs, as it is in JSON.
        let is_repeated = tables.len() == 1 && values.starts_with(&tables[0].values);
        if is_repeated && flat.is_some() && block.name.is_none() && input_bits.is_none() {
            return None;
        }
        input_bits.is_none_or(|n| tables[0].values.len() == 1 << n).then_some(tables)
    }

    /// Rows that would each be a Boolean function, as the output bits of one permutation.
    fn bit_planes(&self, block: &Block) -> Option<Vec<Table>> {
        let width = block.rows.first().map(Vec::len).filter(|&width| width > 0)?;
        let is_forced = false;
        Some(vec![repack::from_bits(&self.rough_values(&block.rows), width, is_forced)?])
    }

    /// A macro may change its argument, so `w(0x63), w(0x7c), ...` counts only as a permutation.
    fn unwrapped(&self, block: &Block) -> Option<Vec<Table>> {
        let calls = block.words().map(|word| call(self.source.word(word)));
        let (macros, values): (Vec<&str>, Vec<u32>) = calls.collect::<Option<_>>()?;
        let is_table = values.len() >= 16 && values.len().is_power_of_two() && is_permutation(&values);
        (is_table && macros.iter().all(|name| *name == macros[0]))
            .then(|| vec![Table::new(values, "the arguments of one macro, which was not applied")])
    }

    /// The rows or the paragraphs of a block that is no table as a whole, if they are a list of S-boxes.
    fn members(&self, block: &Block) -> Option<Candidates> {
        if block.keyed || block.rows.len() < 2 {
            return None;
        }
        self.rows_as_members(block).or_else(|| self.paragraphs_in_prose(block))
    }

    fn each_of(&self, block: &Block, parts: Vec<&[Row]>) -> Candidates {
        let usual_bits = parts.iter().take(SAMPLED_MEMBERS).find_map(|rows| self.bits_of(block, rows));
        let read = |rows: &[Row]| match self.member(block, rows, usual_bits) {
            Ok(table) => Ok(Candidate::of(table, rows.first())),
            Err(miss) => Err(self.unread(block, rows, miss)),
        };
        parts.into_iter().filter(|rows| rows.iter().any(|row| !row.is_empty())).map(read).collect()
    }

    /// If half the rows are S-boxes, the others are damaged ones.
    fn rows_as_members(&self, block: &Block) -> Option<Candidates> {
        let is_string = |row: &Row| row.last().is_some_and(|&word| is_hex_string(self.source.word(word)));
        if !block.rows.iter().any(|row| row.len() >= 16 || is_string(row)) {
            return None;
        }
        let rows = self.each_of(block, block.rows.chunks(1).collect());
        let is_whole = |Candidate { table, .. }: &&Candidate| {
            table.values.len() >= 16
                && could_stand_alone(table)
                && (is_permutation(&table.values) || table.values.len() >= OWN_TABLE_LENGTH)
        };
        let as_member = |row: Result<Candidate, Unread>| {
            row.map(Candidate::likely).map_err(|unread| Unread { is_damaged: true, ..unread })
        };
        let is_list = 2 * rows.iter().flatten().filter(is_whole).count() >= rows.len();
        is_list.then(|| rows.into_iter().map(as_member).collect())
    }

    /// In a document, a page number or a formula may stand beside a table.
    fn paragraphs_in_prose(&self, block: &Block) -> Option<Candidates> {
        let has_prose = block.title.len() > 3 || block.rows.len() > 16;
        if !has_prose || block.gaps.is_empty() {
            return None;
        }
        let paragraphs = self.each_of(block, block.paragraphs().collect());
        let is_sbox = |Candidate { table, .. }: &Candidate| {
            table.values.len() >= 16 && likely::standing(&table.values, None) == Standing::Likely
        };
        paragraphs.iter().flatten().any(is_sbox).then_some(paragraphs)
    }

    fn unread(&self, block: &Block, rows: &[Row], miss: Miss) -> Unread {
        let first = rows.iter().find(|row| !row.is_empty());
        let label = first.filter(|_| rows.len() == 1).map(|row| &row[..label_length(self.source, row)]);
        let name = label.and_then(|label| self.source.name(label)).filter(|_| block.rows.len() > 1);
        let is_damaged =
            likely::looks_damaged(&self.rough_values(rows), block.name.as_deref().filter(|_| block.in_code));
        Unread { miss, name, start: first.map(|row| row[0].start), is_damaged }
    }
}
