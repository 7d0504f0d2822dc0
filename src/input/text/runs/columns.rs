//! A CSV file with columns beside its tables: a list with one S-box a row, or one S-box with a column of x.

use crate::fault::Fault;
use crate::input::Budget;
use crate::input::text::numbers::{is_hex_string, is_number};
use crate::input::text::run::{Block, Body, Run};
use crate::input::text::source::{Source, Tally, lines};
use crate::input::text::word::{Row, Word};

const INPUT_TITLES: [&str; 5] = ["x", "in", "input", "index", "i"];
const MOST_COLUMNS: usize = 64;

/// A line's fields, without their quotes and spaces.
fn fields((start, line): (usize, &str), separator: char) -> Row {
    let (mut is_quoted, mut place) = (false, start);
    let separates = |c: char| {
        is_quoted ^= c == '"';
        c == separator && !is_quoted
    };
    let word = |field: &str| {
        let inner = field.trim_start_matches([' ', '"']);
        let first = place + field.len() - inner.len();
        place += field.len() + 1;
        Word::new(first..first + inner.trim_end_matches([' ', '"']).len())
    };
    line.split(separates).map(word).take(MOST_COLUMNS + 1).collect()
}

/// The numbers of a field that holds a whole table.
fn entries(source: &Source, field: Word) -> Option<Row> {
    let (text, mut place) = (source.word(field), field.start as usize);
    let word = |part: &str| {
        place += part.len() + 1;
        Word::new(place - part.len() - 1..place - 1)
    };
    let words: Row = text.split([' ', ',', ';', '[', ']']).map(word).filter(|word| word.len() > 0).collect();
    let is_list = words.len() >= 8 && words.iter().all(|&word| is_number(source.word(word)));
    (is_hex_string(text) || is_list).then_some(words)
}

fn list(source: &Source, rows: &[Row]) -> Option<Vec<Run>> {
    let holds_table =
        |row: &Row, column: usize| row.get(column).is_some_and(|&field| entries(source, field).is_some());
    let width = rows[0].len();
    let mut columns = (0..width)
        .filter(|&column| 2 * rows.iter().filter(|row| holds_table(row, column)).count() >= rows.len());
    let column = columns.next().filter(|_| columns.next().is_none())?;
    let has_header = !holds_table(&rows[0], column)
        && !source.word(rows[0][column]).contains(|c: char| c.is_ascii_digit());
    let titled = (0..width).find(|&other| {
        has_header && other != column && source.word(rows[0][other]).to_lowercase().contains("name")
    });
    let names = titled.or_else(|| {
        (0..width).find(|&other| other != column && rows[1].get(other).is_some_and(|field| field.len() > 0))
    })?;
    // Hex strings beside row headers are one table.
    if !has_header
        && rows.iter().all(|row| {
            row.get(names).is_some_and(|&field| {
                source.word(field).bytes().all(|byte| byte.is_ascii_hexdigit())
                    && source.word(field).starts_with(|c: char| c.is_ascii_digit())
            })
        })
    {
        return None;
    }
    let member = |row: &Row| {
        let field = *row.get(column).unwrap_or(&row[0]);
        let name = row.get(names).and_then(|&name| source.name(&[name])).filter(|name| !name.is_empty());
        let rows = vec![entries(source, field).unwrap_or_else(|| vec![field])];
        Run { place: field, name, body: Body::Member(Block { rows, ..Block::default() }) }
    };
    Some(rows[usize::from(has_header)..].iter().map(member).collect())
}

/// Two columns with x first are a plain list of pairs.
fn pairs(source: &Source, rows: &[Row]) -> Option<Vec<Run>> {
    let (header, body) = rows.split_first().filter(|(_, body)| body.len() >= 4)?;
    let input =
        header.iter().position(|&title| INPUT_TITLES.contains(&&*source.word(title).to_lowercase()))?;
    let is_numeric = |&column: &usize| {
        let numbers =
            body.iter().filter(|row| row.get(column).is_some_and(|&field| is_number(source.word(field))));
        column != input && 4 * numbers.count() > 3 * body.len()
    };
    let is_grid = header.iter().filter(|&&title| is_number(source.word(title))).count() >= 2;
    let table = |column: usize| {
        let pair = |row: &Row| {
            [input, column].into_iter().filter_map(|place| row.get(place).copied()).collect::<Row>()
        };
        let rows = body.iter().map(pair).filter(|pair| !pair.is_empty()).collect();
        Run::of_cells(Block { name: source.name(&[header[column]]), rows, keyed: true, ..Block::default() })
    };
    let runs: Vec<Run> = (0..header.len()).filter(is_numeric).map(table).collect();
    Some(runs).filter(|runs| {
        !runs.is_empty()
            && !is_grid
            && (input > 0 || header.iter().filter(|title| title.len() > 0).count() > 2)
    })
}

pub fn find(source: &Source, text: &str, budget: &Budget) -> Result<Vec<Run>, Fault> {
    let filled = || {
        lines(text).filter(|(_, line)| {
            !line.trim_matches([' ', '\t', ',', ';']).is_empty()
                && !line.starts_with("sep=")
                && !line.starts_with("```")
        })
    };
    let Some((start, _)) = filled().next() else { return Ok(Vec::new()) };
    for separator in [';', '\t', ','] {
        let (mut rows, mut tally) = (Vec::<Row>::new(), Tally::new(budget));
        // A title may stand above the header.
        let is_title = |&line: &(usize, &str)| {
            line.0 == start && fields(line, separator).iter().skip(1).all(|field| field.len() == 0)
        };
        for line in filled().skip_while(is_title) {
            let row = fields(line, separator);
            if !(2..=MOST_COLUMNS).contains(&rows.first().unwrap_or(&row).len())
                || line.1.contains(['{', '='])
            {
                rows.clear();
                break;
            }
            tally.add(row.len(), 1)?;
            rows.push(row);
        }
        if rows.len() > 1
            && let Some(runs) = list(source, &rows).or_else(|| pairs(source, &rows))
        {
            return Ok(runs);
        }
    }
    Ok(Vec::new())
}
