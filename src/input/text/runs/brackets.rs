//! Finds the lists of numbers in source code. It parses no language: a list is a bracket that
//! holds mostly numbers, or such lists, and no statement.

use super::declaration::{Declaration, is_type_word};
use crate::fault::Fault;
use crate::input::Budget;
use crate::input::text::numbers::{Context, call, is_hex_string, is_number};
use crate::input::text::run::{Block, Run};
use crate::input::text::source::{Source, Tally};
use crate::input::text::word::{Miss, Row, Word};

const MAX_DEPTH: usize = 32;
/// Shorter lists are sizes, citations and arguments, unless the text holds nothing else.
const TABLE_LENGTH: usize = 8;

/// Without a bound, a run of colons would read one long word again and again.
const LONGEST_KEY: usize = 32;

enum Shape {
    Words(Row),
    Keyed(Row),
    Nested(Vec<List>),
}

struct List {
    /// From the opening bracket to after the closing one.
    place: Word,
    shape: Shape,
}

/// What one bracket holds so far.
#[derive(Default)]
struct Content {
    words: Row,
    lists: Vec<List>,
    keyed: bool,
    is_code: bool,
}

struct Scanner<'a> {
    source: &'a Source<'a>,
    bytes: &'a [u8],
    place: usize,
    tally: Tally<'a>,
    found: Vec<List>,
    broken: Vec<Run>,
    /// Brackets were nested too deep, and every open one is being left, back to the top level.
    is_unwinding: bool,
}

#[derive(Default)]
pub struct Bracketed {
    pub runs: Vec<Run>,
    /// Whether there is more to look for outside the brackets.
    pub has_loose_numbers: bool,
}

/// No runs if the table, if there is one, is not in brackets.
pub fn find(source: &Source, text: &str, budget: &Budget) -> Result<Bracketed, Fault> {
    let elsewhere = |runs: Vec<Run>| Ok(Bracketed { runs, has_loose_numbers: true });
    if !text.contains(['[', '{', '(']) {
        return elsewhere(Vec::new());
    }
    let mut scanner = Scanner {
        source,
        bytes: text.as_bytes(),
        place: 0,
        tally: Tally::new(budget),
        found: Vec::new(),
        broken: Vec::new(),
        is_unwinding: false,
    };
    let mut loose = Row::new();
    while scanner.place < scanner.bytes.len() {
        let content = scanner.content(b' ', 0)?;
        loose.extend(content.words);
        scanner.keep_tables(content.lists);
    }
    let mut lists = std::mem::take(&mut scanner.found);
    let largest = lists.iter().map(|list| scanner.size(list)).max().unwrap_or(0);
    let run = loose_table(source, &loose);
    // Short lists are not the table if numbers outside all brackets are a better candidate.
    if largest < 2
        || (largest < TABLE_LENGTH && scanner.numbers(&loose) >= 2)
        || (largest < 2 * TABLE_LENGTH && run.is_some_and(|run| run.len() >= 4 * largest))
    {
        return elsewhere(scanner.broken);
    }
    lists.sort_by_key(|list| list.place.start);
    let least_size = if largest < TABLE_LENGTH { 2 } else { TABLE_LENGTH };
    let mut blocks = Vec::<Block>::new();
    let mut previous_end = 0;
    for list in lists {
        let Some(before) = text.get(previous_end..list.place.start as usize) else {
            scanner.broken.push(Run::broken(Miss::stray(list.place)));
            continue;
        };
        let is_next_row = previous_end > 0 && before.chars().rev().all(|c| c.is_whitespace() || c == ',');
        if !is_next_row && scanner.size(&list) < least_size {
            continue;
        }
        previous_end = list.place.end as usize;
        let c_like = source.word(list.place).starts_with('{');
        match (list.shape, blocks.last_mut()) {
            // The rows of a matrix, pasted without the brackets around them.
            (Shape::Words(row), Some(block)) if is_next_row && !block.keyed => block.rows.push(row),
            (shape, _) => add_blocks(shape, &Declaration::before(before), c_like, &mut blocks),
        }
    }
    let runs = blocks.into_iter().map(Run::of_cells).chain(scanner.broken).collect();
    Ok(Bracketed { runs, has_loose_numbers: run.is_some() })
}

/// The longest run of words outside all brackets that could be a table.
fn loose_table<'a>(source: &Source, loose: &'a [Word]) -> Option<&'a [Word]> {
    let is_string = |word: &Word| is_hex_string(source.word(*word)) && !source.word(*word).starts_with("0x");
    let runs = loose.split(|&word| !is_number(source.word(word)));
    runs.filter(|run| run.len() >= TABLE_LENGTH || run.iter().any(is_string)).max_by_key(|run| run.len())
}

fn at_bracket(bracket: usize, problem: &str) -> Miss {
    Miss::at(Word::new(bracket..bracket + 1), problem)
}

fn add_blocks(shape: Shape, declaration: &Declaration, c_like: bool, blocks: &mut Vec<Block>) {
    let keyed = matches!(shape, Shape::Keyed(_));
    let rows = match shape {
        Shape::Words(row) => vec![row],
        Shape::Keyed(words) => words.chunks(2).map(<[Word]>::to_vec).collect(),
        Shape::Nested(lists) if lists.iter().all(|list| matches!(list.shape, Shape::Words(_))) => lists
            .into_iter()
            .filter_map(|list| if let Shape::Words(row) = list.shape { Some(row) } else { None })
            .collect(),
        Shape::Nested(lists) => {
            let length = declaration.length.map(|length| length / lists.len());
            for (index, list) in lists.into_iter().enumerate() {
                let name = Some(format!("{}[{index}]", declaration.name.as_deref().unwrap_or("table")));
                add_blocks(
                    list.shape,
                    &Declaration { name, length, type_bits: declaration.type_bits },
                    c_like,
                    blocks,
                );
            }
            return;
        }
    };
    let context = Context { c_like, type_bits: declaration.type_bits, ..Context::default() };
    blocks.push(Block {
        name: declaration.name.clone(),
        rows,
        keyed,
        in_code: true,
        declared_length: declaration.length,
        context,
        ..Block::default()
    });
}

impl Scanner<'_> {
    fn numbers(&self, words: &[Word]) -> usize {
        words
            .iter()
            .map(|&word| self.source.word(word))
            .filter(|word| is_number(word) || call(word).is_some())
            .count()
    }

    /// About how many entries a list holds; 0 if most of its words are no numbers.
    fn size(&self, list: &List) -> usize {
        match &list.shape {
            Shape::Nested(lists) => lists.iter().map(|list| self.size(list)).sum(),
            Shape::Words(words) if words.iter().all(|&word| is_hex_string(self.source.word(word))) => {
                words.iter().map(|word| word.len()).sum()
            }
            Shape::Words(words) | Shape::Keyed(words) => {
                let numbers = self.numbers(words);
                if 2 * numbers > words.len() { numbers } else { 0 }
            }
        }
    }

    fn keep_tables(&mut self, mut lists: Vec<List>) {
        lists.retain(|list| self.size(list) > 0);
        self.found.extend(lists);
    }

    fn index_before(&self, content: &Content) -> Option<Word> {
        let [List { place, shape: Shape::Words(words) }] = &content.lists[..] else { return None };
        let is_index =
            self.source.word(*place).starts_with('[') && (content.keyed || content.words.is_empty());
        words.first().copied().filter(|_| is_index && words.len() == 1 && self.numbers(words) == 1)
    }

    /// Whether each list is one hex string in a call, and the words are those calls' one function.
    fn are_decoded_strings(&self, words: &[Word], lists: &[List]) -> bool {
        let is_call = |(&function, list): (&Word, &List)| {
            let is_string = matches!(&list.shape, Shape::Words(row) if row.len() == 1 && is_hex_string(self.source.word(row[0])));
            is_string
                && function.end == list.place.start
                && self.source.word(function) == self.source.word(words[0])
        };
        words.len() == lists.len() && words.len() > 1 && words.iter().zip(lists).all(is_call)
    }

    /// Reads up to the next closing bracket at this depth, and past it.
    fn content(&mut self, opener: u8, depth: usize) -> Result<Content, Fault> {
        let mut content = Content::default();
        let mut in_keywords = false;
        while let Some(&byte) = self.bytes.get(self.place) {
            let here = Word::new(self.place..self.place + 1);
            let after_number = |content: &Content| {
                content
                    .words
                    .last()
                    .is_some_and(|&word| word.len() <= LONGEST_KEY && is_number(self.source.word(word)))
            };
            match byte {
                b')' | b']' | b'}' => break,
                b'(' | b'[' | b'{' => {
                    self.bracket(&mut content, depth)?;
                    if depth == 0 {
                        self.is_unwinding = false;
                    }
                    if self.is_unwinding {
                        return Ok(Content { is_code: true, ..content });
                    }
                    continue;
                }
                b'=' if self.bytes.get(self.place + 1) == Some(&b'>') => {
                    content.keyed = after_number(&content);
                    self.place += 1;
                }
                // SBox(12, 5, ..., big_endian=False)
                b'=' if opener == b'(' && (in_keywords || content.words.len() > TABLE_LENGTH) => {
                    if !in_keywords {
                        // The first keyword was taken for an entry.
                        content.words.pop();
                    }
                    in_keywords = true;
                }
                // A designated initialiser: [15] = 2
                b'=' if opener == b'{'
                    && content.words.len() % 2 == 0
                    && let Some(index) = self.index_before(&content) =>
                {
                    content.lists.pop();
                    content.words.push(index);
                    content.keyed = true;
                }
                // MATLAB ends a matrix's rows with semicolons.
                b';' if opener == b'[' && content.words.len() >= 4 => {}
                b'=' | b';' => content.is_code = true,
                b':' => content.keyed |= after_number(&content),
                // Magma: [Integers() | 12, 5, ...]
                b'|' if content.words.len() <= 2 && !(after_number(&content) && content.lists.is_empty()) => {
                    content = Content::default()
                }
                b'|' => content.words.push(here),
                b' ' | b'\t' | b'\n' | b',' | b'"' | b'\'' => {}
                _ => {
                    let word = self.word()?;
                    content.words.extend(word.filter(|_| !in_keywords));
                    continue;
                }
            }
            self.place += 1;
        }
        self.place += 1;
        Ok(content)
    }

    /// `None` for a word that is no part of a table's content: a cast, a string's prefix.
    fn word(&mut self) -> Result<Option<Word>, Fault> {
        let (start, rest) = (self.place, &self.bytes[self.place..]);
        let ends_word = |i: &usize| match rest[*i] {
            b'\'' => !(rest[i - 1].is_ascii_digit() && matches!(rest.get(i + 1), Some(b'h' | b'd' | b'b'))),
            byte => b" \t\n,;:=|\"\\()[]{}".contains(&byte),
        };
        self.place += (1..rest.len()).find(ends_word).unwrap_or(rest.len());
        self.tally.add(1, 0)?;
        let (word, next) = (Word::new(start..self.place), self.bytes.get(self.place));
        let text = self.source.word(word);
        let is_prefix = text == "b"
            && matches!(next, Some(b'"' | b'\''))
            && !matches!(self.bytes[start.saturating_sub(1)], b'"' | b'\'');
        let joins = matches!((text, next), ("\\", _) | ("&", Some(b'[')));
        Ok((!is_prefix && !joins && !is_type_word(text)).then_some(word))
    }

    /// Reads a bracket into the content around it.
    fn bracket(&mut self, outer: &mut Content, depth: usize) -> Result<(), Fault> {
        let (start, opener) = (self.place, self.bytes[self.place]);
        if depth == MAX_DEPTH {
            if self.broken.is_empty() {
                let problem = format!("opens a bracket more than {MAX_DEPTH} deep: paste the table alone");
                self.broken.push(Run::broken(at_bracket(start, &problem)));
            }
            // The brackets that are open are taken as closed, since strings may have opened them.
            self.place = start + 1;
            self.is_unwinding = true;
            return Ok(());
        }
        self.place += 1;
        self.tally.add(0, 1)?;
        let Content { mut words, mut lists, keyed, is_code } = self.content(opener, depth + 1)?;
        // `content` steps past the closing bracket, and so past the end of the text if there is none.
        let is_unclosed = self.place > self.bytes.len();
        if is_unclosed && !is_code && self.numbers(&words) + lists.len() >= TABLE_LENGTH {
            let problem = "is never closed, so the table may be cut short: paste all of it";
            self.broken.push(Run::damaged(at_bracket(start, problem)));
            return Ok(());
        }
        self.place = self.place.min(self.bytes.len());
        let shape = match (&words[..], &lists[..]) {
            ([], []) => return Ok(()),
            // byte(0x63)
            (&[word], []) if opener == b'(' && !is_code && !is_hex_string(self.source.word(word)) => {
                // Any other function may change the value, so the call stays, as one stray word.
                let function = outer.words.pop_if(|function| function.end as usize == start);
                outer
                    .words
                    .push(function.map_or(word, |function| Word::new(function.start as usize..self.place)));
                return Ok(());
            }
            (_, []) if !is_code && keyed => Shape::Keyed(words),
            (_, []) if !is_code => Shape::Words(words),
            ([], [_]) if !is_code => lists.remove(0).shape,
            ([], _) if !is_code => Shape::Nested(lists),
            // {decode("637c..."), decode("ca82...")}
            _ if !is_code && self.are_decoded_strings(&words, &lists) => Shape::Nested(lists),
            // VHDL: (0 => (...), 1 => (...))
            _ if !is_code
                && keyed
                && words.len() == lists.len()
                && words.iter().zip(0..).all(|(&key, row)| self.source.word(key).parse() == Ok(row)) =>
            {
                Shape::Nested(lists)
            }
            // A bracket among a table's numbers is a stray, to be reported.
            (_, [inner, ..]) if !is_code && self.numbers(&words) >= TABLE_LENGTH => {
                words.insert(words.partition_point(|word| word.start < inner.place.start), inner.place);
                Shape::Words(words)
            }
            _ if self.numbers(&words) >= TABLE_LENGTH.max(words.len() * 7 / 8) => {
                let problem = "opens a table that holds code among its numbers: remove the code";
                self.broken.push(Run::broken(at_bracket(start, problem)));
                self.keep_tables(lists);
                return Ok(());
            }
            _ => {
                outer.is_code = true;
                self.keep_tables(lists);
                return Ok(());
            }
        };
        outer.lists.push(List { place: Word::new(start..self.place), shape });
        Ok(())
    }
}
