//! A CSV file with columns beside its tables: a list with one S-box a row, or one S-box with a column of x.

use crate::fault::Fault;
use crate::input::Budget;
use crate::input::text::numbers::{Cell, is_hex_string, is_number};
use crate::input::text::run::{Block, Body, Run};
use crate::input::text::source::{Source, Tally, located};
use crate::input::text::word::{Row, Word};

const INPUT_TITLES: [&str; 5] = ["x", "in", "input", "index", "i"];
const MOST_COLUMNS: usize = 64;

/// Each line with its place. A line break within quotes belongs to a field, unless some quote is never closed.
fn records(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let are_quotes_paired = text.matches('"').count().is_multiple_of(2);
    let mut is_quoted = false;
    let ends_record = move |c: char| {
        is_quoted ^= c == '"' && are_quotes_paired;
        c == '\n' && !is_quoted
    };
    located(text.split(ends_record))
}

/// A line's fields, without their quotes and spaces.
fn fields((start, line): (usize, &str), separator: char) -> Row {
    let mut is_quoted = false;
    let separates = |c: char| {
        is_quoted ^= c == '"';
        c == separator && !is_quoted
    };
    let word = |(place, field): (usize, &str)| {
        let inner = field.trim_start_matches([' ', '"']);
        let first = start + place + field.len() - inner.len();
        Word::new(first..first + inner.trim_end_matches([' ', '"']).len())
    };
    located(line.split(separates)).map(word).take(MOST_COLUMNS + 1).collect()
}

/// The numbers of a field that holds a whole table.
fn entries(source: &Source, field: Word) -> Option<Row> {
    let (text, start) = (source.word(field), field.start as usize);
    let parts = located(text.split([' ', '\n', ',', ';', '[', ']'])).filter(|(_, part)| !part.is_empty());
    let words: Row =
        parts.map(|(place, part)| Word::new(start + place..start + place + part.len())).collect();
    let is_list = words.len() >= 8 && words.iter().all(|&word| is_number(source.word(word)));
    (is_hex_string(text) || is_list).then_some(words)
}

/// Rows of fields, the header among them.
struct Sheet<'a> {
    source: &'a Source<'a>,
    rows: Vec<Row>,
}

impl<'a> Sheet<'a> {
    /// `None` if the text is no CSV with this separator.
    fn read(source: &'a Source, text: &str, separator: char, budget: &Budget) -> Result<Option<Self>, Fault> {
        let is_filled = |(_, line): &(usize, &str)| {
            let is_blank = line.trim_matches([' ', '\t', ',', ';']).is_empty();
            !is_blank && !line.starts_with("sep=") && !line.starts_with("```")
        };
        let mut lines = records(text).filter(is_filled).peekable();
        let is_title =
            |&line: &(usize, &str)| fields(line, separator).iter().skip(1).all(|field| field.len() == 0);
        lines.next_if(is_title);
        let mut rows = Vec::<Row>::new();
        let mut tally = Tally::new(budget);
        for line in lines {
            let row = fields(line, separator);
            let width = rows.first().unwrap_or(&row).len();
            if !(2..=MOST_COLUMNS).contains(&width) || line.1.contains(['{', '=']) {
                return Ok(None);
            }
            tally.add(row.len(), 1)?;
            rows.push(row);
        }
        Ok((rows.len() > 1).then_some(Self { source, rows }))
    }

    /// Empty where the row is short.
    fn text(&self, row: &Row, column: usize) -> &str {
        row.get(column).map_or("", |&field| self.source.word(field))
    }

    fn holds_table(&self, row: &Row, column: usize) -> bool {
        row.get(column).is_some_and(|&field| entries(self.source, field).is_some())
    }

    /// The one column that holds a whole table in most rows.
    fn column_of_tables(&self) -> Option<usize> {
        let tables_in = |column: usize| self.rows.iter().filter(|row| self.holds_table(row, column)).count();
        let mut columns = (0..self.rows[0].len()).filter(|&column| 2 * tables_in(column) >= self.rows.len());
        let first = columns.next()?;
        columns.next().is_none().then_some(first)
    }

    /// One S-box a row, with its name in another column.
    fn list(&self) -> Option<Vec<Run>> {
        let (column, head) = (self.column_of_tables()?, &self.rows[0]);
        let has_header = !self.holds_table(head, column)
            && !self.text(head, column).contains(|c: char| c.is_ascii_digit());
        let others = || (0..head.len()).filter(|&other| other != column);
        let titled =
            others().find(|&other| has_header && self.text(head, other).to_lowercase().contains("name"));
        let names = titled.or_else(|| others().find(|&other| !self.text(&self.rows[1], other).is_empty()))?;
        let has_row_header = |row: &Row| {
            let name = self.text(row, names);
            name.starts_with(|c: char| c.is_ascii_digit())
                && name.bytes().all(|byte| byte.is_ascii_hexdigit())
        };
        // Hex strings beside row headers are one table.
        if !has_header && self.rows.iter().all(has_row_header) {
            return None;
        }
        let member = |row: &Row| {
            let field = *row.get(column).unwrap_or(&row[0]);
            let name =
                row.get(names).and_then(|&name| self.source.name(&[name])).filter(|name| !name.is_empty());
            let rows = vec![entries(self.source, field).unwrap_or_else(|| vec![field])];
            Run { place: field, name, body: Body::Member(Block { rows, ..Block::default() }) }
        };
        Some(self.rows[usize::from(has_header)..].iter().map(member).collect())
    }

    /// Three columns: the row, the column and the entry of a grid, in order.
    fn grid_cells(&self) -> Option<Vec<Run>> {
        let has_header = !self.rows[0].iter().all(|&field| is_number(self.source.word(field)));
        let body = &self.rows[usize::from(has_header)..];
        let width = body.iter().take_while(|row| self.text(row, 0) == self.text(&body[0], 0)).count();
        if width < 2 || body.len() < 16 || width == body.len() || body.iter().any(|row| row.len() != 3) {
            return None;
        }
        let counts_in = |radix: u32| {
            let number = |row: &Row, column| {
                Cell::parse(self.text(row, column))?.value(radix).map(|value| value as usize)
            };
            body.iter()
                .zip(0..)
                .all(|(row, x)| (number(row, 0), number(row, 1)) == (Some(x / width), Some(x % width)))
        };
        let block = Block { rows: vec![body.iter().map(|row| row[2]).collect()], ..Block::default() };
        (counts_in(10) || counts_in(16)).then(|| vec![Run::of_cells(block)])
    }

    /// A table for each column of numbers beside a column of x.
    fn pairs(&self) -> Option<Vec<Run>> {
        let (header, mut body) = self.rows.split_first().filter(|(_, body)| body.len() >= 4)?;
        let titles = || header.iter().map(|&title| self.source.word(title));
        let input = titles().position(|title| INPUT_TITLES.contains(&&*title.to_lowercase()))?;
        let is_grid = titles().filter(|title| is_number(title)).count() >= 2;
        // A second row of headings, such as units, holds no number.
        let has_units = !body[0].iter().any(|&field| is_number(self.source.word(field)));
        // Two columns with x first are left to the finder of plain text.
        let is_plain = input == 0 && titles().filter(|title| !title.is_empty()).count() <= 2;
        if is_grid || (is_plain && !has_units) {
            return None;
        }
        body = &body[usize::from(has_units)..];
        let is_numeric = |&column: &usize| {
            let numbers = body.iter().filter(|row| is_number(self.text(row, column))).count();
            column != input && 4 * numbers > 3 * body.len()
        };
        let table = |column: usize| {
            let pair = |row: &Row| {
                Row::from_iter([input, column].iter().filter_map(|&place| row.get(place)).copied())
            };
            let rows = body.iter().map(pair).filter(|pair| !pair.is_empty()).collect();
            Run::of_cells(Block {
                name: self.source.name(&[header[column]]),
                rows,
                keyed: true,
                ..Block::default()
            })
        };
        let runs: Vec<Run> = (0..header.len()).filter(is_numeric).map(table).collect();
        (!runs.is_empty()).then_some(runs)
    }
}

pub fn find(source: &Source, text: &str, budget: &Budget) -> Result<Vec<Run>, Fault> {
    for separator in [';', '\t', ','] {
        if let Some(sheet) = Sheet::read(source, text, separator, budget)?
            && let Some(runs) = sheet.list().or_else(|| sheet.grid_cells()).or_else(|| sheet.pairs())
        {
            return Ok(runs);
        }
    }
    Ok(Vec::new())
}
