//! Decides whether a block is one table or several: one a paragraph, or one a row.

use super::block::{Block, DES_NOTE, Reader, Table};
use super::layout::{Row, column_header, label_length, names_inputs};
use super::numbers::is_number;
use super::source::Miss;
use crate::fault::{Code, Fault};
use crate::input::Several;
use crate::sbox::is_permutation;

/// Rows this long are tables of their own, as in `T[4][256]`.
const OWN_TABLE_LENGTH: usize = 64;

pub fn several_tables<'a>(names: impl ExactSizeIterator<Item = Option<&'a str>>) -> Fault {
    let count = names.len();
    let shown = names
        .take(12)
        .zip(1..)
        .map(|(name, place)| name.map_or_else(|| format!("table {place}"), str::to_owned));
    let (shown, more) = (shown.collect::<Vec<_>>().join(", "), if count > 12 { ", ..." } else { "" });
    Code::InvalidSbox.fault(format!(
        "the text holds {count} tables ({shown}{more}): keep one, or classify them all; if they are the rows of one table, set input_bits"
    ))
}

fn named(mut miss: Miss, name: Option<&str>) -> Miss {
    if let (None, Some(name)) = (miss.at, name) {
        miss.fault.detail = format!("{name}: {}", miss.fault.detail);
    }
    miss
}

/// Whether the table's outputs are no wider than its inputs, as few rows of a larger table's are.
fn could_stand_alone(table: &Table) -> bool {
    table.values.len() >= 8 && table.values.iter().all(|&y| (y as usize) < table.values.len())
}

/// The first row whose length is not the usual one, with a sentence that says so.
fn odd_row(rows: &[Row]) -> Option<Miss> {
    let mut lengths: Vec<usize> = rows.iter().map(Vec::len).collect();
    lengths.sort_unstable();
    let usual = lengths[lengths.len() / 2];
    let row = rows.iter().find(|row| row.len() != usual && !row.is_empty())?;
    Some(Miss::at(row[0], format!("starts a row of {} entries, where others have {usual}", row.len())))
}

impl Reader<'_> {
    pub fn declarations(&self, blocks: &[Block]) -> Result<Vec<Table>, Miss> {
        if blocks.len() > 1 && self.several == Several::Refuse {
            return Err(several_tables(blocks.iter().map(|block| block.name.as_deref())).into());
        }
        self.all(blocks)
    }

    /// Words between two runs of numbers are the title of another table, or else a slip.
    pub fn sections(&self, blocks: &[Block]) -> Result<Vec<Table>, Miss> {
        self.all(blocks).map_err(|miss| match blocks {
            [first, second, ..] if first.title.is_empty() || self.tables(first).is_err() => {
                self.stray_in(std::slice::from_ref(&second.title)).unwrap_or(miss)
            }
            _ => miss,
        })
    }

    fn all(&self, blocks: &[Block]) -> Result<Vec<Table>, Miss> {
        let mut tables = Vec::new();
        for block in blocks {
            tables.extend(
                self.tables(block)
                    .map_err(|miss| named(miss, block.name.as_deref().filter(|_| blocks.len() > 1)))?,
            );
        }
        Ok(tables)
    }

    fn stray_in(&self, rows: &[Row]) -> Option<Miss> {
        rows.iter().flatten().find(|&&word| !is_number(self.source.word(word))).map(|&word| Miss::stray(word))
    }

    fn tables(&self, block: &Block) -> Result<Vec<Table>, Miss> {
        let count: usize = block.rows.iter().map(Vec::len).sum();
        if let Some(declared) = block.declared_length.filter(|&declared| declared != count && !block.keyed) {
            let detail =
                format!("the table is declared with {declared} entries but has {count}: mend either");
            return Err(self.stray_in(&block.rows).unwrap_or_else(|| Code::InvalidSbox.fault(detail).into()));
        }
        let whole = self.whole(block);
        if block.rows.len() < 2
            || block.keyed
            || whole.as_ref().is_ok_and(|table| table.had_headers || is_permutation(&table.values))
        {
            return Ok(vec![whole?]);
        }
        match self.paragraphs(block) {
            Some(tables) => Ok(tables),
            None => self.by_rows(block, whole),
        }
    }

    fn whole(&self, block: &Block) -> Result<Table, Miss> {
        match (self.table(block, &block.rows), odd_row(&block.rows)) {
            // C fills a short row with zeros, and Python keeps it short. Neither is the flat table.
            (Ok(_), Some(row)) if block.in_code => Err(row),
            (Ok(table), _) => Ok(Table { name: block.name.clone().or(table.name), ..table }),
            (Err(miss), Some(mut row)) if miss.at.is_none() && miss.fault.code == Code::InvalidSbox => {
                row.fault.detail += &format!("; {}", miss.fault.detail);
                Err(row)
            }
            (Err(miss), _) => Err(miss),
        }
    }

    fn paragraphs(&self, block: &Block) -> Option<Vec<Table>> {
        let bounds: Vec<usize> = [0].iter().chain(&block.gaps).chain(&[block.rows.len()]).copied().collect();
        let paragraph = |ends: &[usize]| {
            let rows = Some(&block.rows[ends[0]..ends[1]])
                .filter(|rows| rows.len() > 1 && rows.len() < block.rows.len())?;
            let is_whole = |table: &Table| {
                could_stand_alone(table)
                    && (table.values.len() >= OWN_TABLE_LENGTH || is_permutation(&table.values))
            };
            self.table(block, rows).ok().filter(is_whole)
        };
        bounds.windows(2).map(paragraph).collect()
    }

    fn by_rows(&self, block: &Block, whole: Result<Table, Miss>) -> Result<Vec<Table>, Miss> {
        let (source, taking) = (self.source, self.several == Several::Take);
        let labelled = whole.is_err() && block.rows.iter().all(|row| label_length(source, row) > 0);
        let under_x = labelled
            && column_header(source, &block.rows[0]).is_some()
            && names_inputs(source, &block.rows[0]);
        let rows = &block.rows[usize::from(under_x && block.rows.len() > 2)..];
        let labelled = labelled && !(under_x && block.rows.len() == 2);
        let row_table = |(place, row): (usize, &Row)| {
            let name = source
                .name(&row[..label_length(source, row)])
                .or_else(|| Some(format!("{}[{place}]", block.name.as_ref()?)));
            let shown = name.clone().unwrap_or_else(|| format!("row {}", place + 1));
            Ok(Table {
                name,
                ..self.table(block, std::slice::from_ref(row)).map_err(|miss| named(miss, Some(&shown)))?
            })
        };
        let tables: Vec<Table> = match rows.iter().enumerate().map(row_table).collect::<Result<_, Miss>>() {
            Ok(tables) => tables,
            Err(miss) => {
                let says_more = if rows[0].len() == 1 {
                    taking && miss.fault.code == Code::AmbiguousSbox
                } else {
                    labelled
                };
                return whole.map(|table| vec![table]).map_err(|whole| if says_more { miss } else { whole });
            }
        };
        let permutations =
            tables.iter().filter(|table| could_stand_alone(table) && is_permutation(&table.values)).count();
        let long = tables.iter().all(|table| table.values.len() >= OWN_TABLE_LENGTH);
        let plausible = long || self.hints.input_bits.is_some() || tables.iter().all(could_stand_alone);
        // A name or a declared size says that the rows belong together; classify has no other sign.
        let is_one = !taking || block.declared_length.is_some() || (block.name.is_some() && !block.in_code);
        match whole {
            Ok(mut table) if is_one && permutations == 4 && table.values.len() == 64 && tables.len() == 4 => {
                table.read_as += if table.read_as.ends_with(DES_NOTE) { "" } else { DES_NOTE };
                Ok(vec![table])
            }
            _ if labelled || 2 * permutations >= tables.len() || (long && block.in_code) => Ok(tables),
            Err(_) if taking && plausible => Ok(tables),
            Ok(table) if long || (plausible && !is_one) => {
                let (n, row_bits) = (table.values.len().ilog2(), tables[0].values.len().ilog2());
                let detail = format!(
                    "the text is one table (input_bits {n}) or one a row (input_bits {row_bits}): set input_bits"
                );
                Err(Code::AmbiguousSbox.fault(detail).into())
            }
            whole => Ok(vec![whole?]),
        }
    }
}
