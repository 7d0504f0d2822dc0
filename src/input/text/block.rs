//! Chooses among the readings of a block, and between one table and several.
//!
//! Of several readings, the only one that gives a permutation is taken. Otherwise none is.

use super::layout::{Layouts, Row, column_header, label_length};
use super::numbers::{Context, is_number, is_permutation, readings};
use super::source::{Miss, Source, Word};
use crate::fault::{Code, Fault};
use crate::input::{Budget, Hints, Several};
use crate::sbox::{InvalidSBox, MAX_INPUT_BITS};

/// Rows of source code this long are tables of their own, as in `T[4][256]`.
const OWN_TABLE_LENGTH: usize = 64;
const DES_NOTE: &str = "; its 4 rows of 16 were read flat, which for a DES table gives the right verdicts but other maps than the cipher's";

#[derive(Default)]
pub struct Block {
    pub name: Option<String>,
    pub rows: Vec<Row>,
    /// The rows that follow a blank line.
    pub gaps: Vec<usize>,
    /// The title that stands above it.
    pub title: Row,
    /// The rows are keys with their values.
    pub keyed: bool,
    pub in_code: bool,
    pub declared_length: Option<usize>,
    pub context: Context,
}

pub struct Table {
    pub values: Vec<u32>,
    pub name: Option<String>,
    pub read_as: String,
}

pub struct Reader<'a> {
    pub source: &'a Source<'a>,
    pub hints: Hints,
    pub several: Several,
    pub budget: &'a Budget<'a>,
}

pub fn several_tables<'a>(names: impl ExactSizeIterator<Item = Option<&'a str>>) -> Fault {
    let count = names.len();
    let shown = names
        .take(12)
        .zip(1..)
        .map(|(name, place)| name.map_or_else(|| format!("table {place}"), str::to_owned));
    let (shown, more) = (shown.collect::<Vec<_>>().join(", "), if count > 12 { ", ..." } else { "" });
    Code::InvalidSbox.fault(format!("the text holds {count} tables ({shown}{more}): keep one, or classify them all; if they are the rows of one table, set input_bits"))
}

fn named(mut miss: Miss, name: Option<&str>) -> Miss {
    if let (None, Some(name)) = (miss.at, name) {
        miss.fault.detail = format!("{name}: {}", miss.fault.detail);
    }
    miss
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
            [first, second, ..] if first.title.is_empty() || self.tables(first).is_err() => second
                .title
                .iter()
                .find(|&&word| !is_number(self.source.word(word)))
                .map_or(miss, |&word| Miss::stray(word)),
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

    /// The block as one table, or as one a paragraph or one a row.
    fn tables(&self, block: &Block) -> Result<Vec<Table>, Miss> {
        let count: usize = block.rows.iter().map(Vec::len).sum();
        if let Some(declared) = block.declared_length.filter(|&declared| declared != count && !block.keyed) {
            let miss = self.stray_in(block).unwrap_or_else(|| {
                Code::InvalidSbox
                    .fault(format!(
                        "the table is declared with {declared} entries but has {count}: mend either"
                    ))
                    .into()
            });
            return Err(miss);
        }
        let whole = self
            .table(block, &block.rows)
            .map(|table| Table { name: block.name.clone().or(table.name), ..table });
        if block.rows.len() < 2
            || block.keyed
            || whole.as_ref().is_ok_and(|table| is_permutation(&table.values))
        {
            return Ok(vec![whole?]);
        }
        match self.paragraphs(block) {
            Some(tables) => Ok(tables),
            None => self.by_rows(block, whole),
        }
    }

    fn stray_in(&self, block: &Block) -> Option<Miss> {
        block
            .rows
            .iter()
            .flatten()
            .find(|&&word| !is_number(self.source.word(word)))
            .map(|&word| Miss::stray(word))
    }

    fn paragraphs(&self, block: &Block) -> Option<Vec<Table>> {
        let bounds: Vec<usize> = [0].iter().chain(&block.gaps).chain(&[block.rows.len()]).copied().collect();
        let paragraph = |ends: &[usize]| {
            let rows = Some(&block.rows[ends[0]..ends[1]])
                .filter(|rows| rows.len() > 1 && rows.len() < block.rows.len())?;
            self.table(block, rows)
                .ok()
                .filter(|table| table.values.len() >= 16 && is_permutation(&table.values))
        };
        bounds.windows(2).map(paragraph).collect()
    }

    fn by_rows(&self, block: &Block, whole: Result<Table, Miss>) -> Result<Vec<Table>, Miss> {
        let has_label = |row: &Row| label_length(self.source, row) > 0;
        let under_x = block.rows.len() > 2
            && column_header(self.source, &block.rows[0]).is_some()
            && block.rows.iter().all(has_label);
        let rows = &block.rows[usize::from(under_x)..];
        let labelled = whole.is_err()
            && rows.iter().all(has_label)
            && column_header(self.source, &rows[0]).is_none_or(|_| rows.len() > 2);
        let row_table = |(place, row): (usize, &Row)| {
            let name = self
                .source
                .name(&row[..label_length(self.source, row)])
                .or_else(|| Some(format!("{}[{place}]", block.name.as_ref()?)));
            let table = self.table(block, std::slice::from_ref(row)).map_err(|miss| {
                named(miss, Some(name.as_deref().unwrap_or(&format!("row {}", place + 1))))
            })?;
            Ok(Table { name, ..table })
        };
        let tables: Vec<Table> = match rows.iter().enumerate().map(row_table).collect::<Result<_, Miss>>() {
            Ok(tables) => tables,
            Err(miss) => {
                let says_more = (labelled && rows[0].len() > 1)
                    || (self.several == Several::Take
                        && miss.fault.code == Code::AmbiguousSbox
                        && rows[0].len() == 1);
                return whole.map(|table| vec![table]).map_err(|whole| if says_more { miss } else { whole });
            }
        };
        let each = |test: &dyn Fn(&[u32]) -> bool| tables.iter().all(|table| test(&table.values));
        let permutations = each(&|values| values.len() >= 8 && is_permutation(values));
        let long = each(&|values| values.len() >= OWN_TABLE_LENGTH);
        let plausible = long
            || self.hints.input_bits.is_some()
            || each(&|values| values.len() >= 8 && values.iter().all(|&y| (y as usize) < values.len()));
        let taking = self.several == Several::Take;
        match whole {
            Ok(mut table)
                if permutations
                    && rows.len() == 4
                    && table.values.len() == 64
                    && (!taking || block.in_code) =>
            {
                table.read_as += if table.read_as.ends_with(DES_NOTE) { "" } else { DES_NOTE };
                Ok(vec![table])
            }
            _ if labelled || permutations || (long && block.in_code) => Ok(tables),
            Err(_) if taking && plausible => Ok(tables),
            Ok(table) if taking && plausible && !block.in_code => {
                let (n, row_bits) = (table.values.len().ilog2(), tables[0].values.len().ilog2());
                let detail = format!(
                    "the text is one table (input_bits {n}) or one a line (input_bits {row_bits}): set input_bits"
                );
                Err(Code::AmbiguousSbox.fault(detail).into())
            }
            whole => Ok(vec![whole?]),
        }
    }

    fn table(&self, block: &Block, rows: &[Row]) -> Result<Table, Miss> {
        self.budget.check()?;
        let count: usize = rows.iter().map(Vec::len).sum();
        if count > 3 << MAX_INPUT_BITS {
            return Err(Fault::from(InvalidSBox::TooLong(count)).into());
        }
        let Layouts { found, doubt } = Layouts::of(self.source, rows, block.keyed);
        let (mut candidates, mut first_miss) = (Vec::<(Table, u32)>::new(), None);
        for layout in found {
            let read = layout.and_then(|layout| {
                Ok((
                    readings(
                        self.source,
                        &layout.entries,
                        Context { radix: self.hints.radix, ..block.context },
                    )?,
                    layout,
                ))
            });
            let Ok((readings, layout)) = read.map_err(|miss| _ = first_miss.get_or_insert(miss)) else {
                continue;
            };
            for reading in readings {
                let doubt = doubt.clone().filter(|_| {
                    layout.how.is_empty()
                        && self.hints.input_bits.is_none()
                        && !is_permutation(&reading.values)
                });
                match (self.misfit(&reading.values, &layout.entries), doubt) {
                    (Some(miss), _) => _ = first_miss.get_or_insert(miss),
                    (None, Some(doubt)) => first_miss = Some(doubt),
                    _ if candidates.iter().any(|(known, _)| known.values == reading.values) => {}
                    _ => {
                        let is_des =
                            reading.values.len() == 64 && reading.values.chunks(16).all(is_permutation);
                        let read_as = format!(
                            "{} entries: {}{}{}",
                            reading.values.len(),
                            reading.how,
                            layout.how,
                            if is_des { DES_NOTE } else { "" }
                        );
                        candidates.push((
                            Table { values: reading.values, name: layout.name.clone(), read_as },
                            reading.radix,
                        ));
                    }
                }
            }
        }
        match first_miss {
            Some(miss) if candidates.is_empty() => Err(miss),
            _ => Ok(choose(candidates)?),
        }
    }

    /// Why the values are no S-box of the stated size.
    fn misfit(&self, values: &[u32], words: &[Word]) -> Option<Miss> {
        let length = values.len();
        if length > 1 << MAX_INPUT_BITS {
            return Some(Fault::from(InvalidSBox::TooLong(length)).into());
        }
        if let Some(n) = self.hints.input_bits.filter(|n| length != 1 << n) {
            return Some(
                Code::InvalidSbox
                    .fault(format!(
                        "the table has {length} entries, but input_bits {n} needs {}: mend either",
                        1 << n
                    ))
                    .into(),
            );
        }
        if length < 2 || !length.is_power_of_two() {
            return Some(Fault::from(InvalidSBox::Length(length)).into());
        }
        let m = self.hints.output_bits?;
        let place = values.iter().position(|&value| u64::from(value) >> m != 0)?;
        let problem = format!(
            "gives entry {place} the value {}, which does not fit in {m} bits: mend it, or raise output_bits",
            values[place]
        );
        Some(Miss::at(words[place * words.len() / length], problem))
    }
}

fn choose(mut candidates: Vec<(Table, u32)>) -> Result<Table, Fault> {
    let offered = candidates.len();
    if candidates.iter().any(|(table, _)| is_permutation(&table.values)) {
        candidates.retain(|(table, _)| is_permutation(&table.values));
    }
    if let [(first, _), (second, _), ..] = &candidates[..] {
        let field = if first.values.len() == second.values.len() { "radix" } else { "input_bits" };
        let describe = |(table, radix): &(Table, u32)| {
            let setting = if field == "radix" { *radix } else { table.values.len().ilog2() };
            format!("{} ({field} {setting})", table.read_as)
        };
        let readings: Vec<String> = candidates.iter().take(4).map(describe).collect();
        return Err(Code::AmbiguousSbox
            .fault(format!("the text can be read as {}: set {field}", readings.join(", or as "))));
    }
    let (mut table, _) = candidates.pop().ok_or_else(|| Fault::from(InvalidSBox::Length(0)))?;
    table.read_as += if offered > 1 { "; the only reading that gives a permutation" } else { "" };
    Ok(table)
}
