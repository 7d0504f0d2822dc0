//! The text with its comments blanked, and places in it.

use super::latex;
use crate::fault::{Code, Fault, quoted};
use crate::input::Budget;
use std::ops::Range;

/// More words than the largest request's entries, with their headers, can need.
const MAX_WORDS: usize = 1 << 25;
const MAX_ROWS: usize = (1 << 20) + 1024;

/// A run of bytes of the source.
#[derive(Clone, Copy, Debug)]
pub struct Word {
    pub start: u32,
    pub end: u32,
}

impl Word {
    pub fn new(range: Range<usize>) -> Self {
        Self { start: range.start as u32, end: range.end as u32 }
    }

    pub fn len(self) -> usize {
        (self.end - self.start) as usize
    }
}

/// Why one way of reading fails. Most are discarded, so the line and column are found only later.
#[derive(Clone, Debug)]
pub struct Miss {
    pub fault: Fault,
    pub at: Option<Word>,
}

impl Miss {
    /// `problem` continues a sentence that begins with the word.
    pub fn at(word: Word, problem: impl Into<String>) -> Self {
        Self { fault: Code::InvalidSbox.fault(problem), at: Some(word) }
    }

    pub fn stray(word: Word) -> Self {
        Self::at(word, "is not a number of the table: remove or mend it")
    }
}

impl From<Fault> for Miss {
    fn from(fault: Fault) -> Self {
        Self { fault, at: None }
    }
}

/// Bounds the words and rows that a scan keeps.
pub struct Tally<'a> {
    budget: &'a Budget<'a>,
    words: usize,
    rows: usize,
}

impl<'a> Tally<'a> {
    pub fn new(budget: &'a Budget) -> Self {
        Self { budget, words: 0, rows: 0 }
    }

    pub fn add(&mut self, words: usize, rows: usize) -> Result<(), Fault> {
        (self.words, self.rows) = (self.words + words, self.rows + rows);
        if self.words > MAX_WORDS || self.rows > MAX_ROWS {
            return Err(
                Code::LimitExceeded.fault("the text is too long: a table has at most 1048576 entries")
            );
        }
        self.budget.check()
    }
}

pub struct Source<'a> {
    original: &'a str,
    /// Every byte keeps its place, so that errors can point into the original.
    pub clean: String,
}

impl<'a> Source<'a> {
    pub fn new(original: &'a str) -> Result<Self, Fault> {
        if original.len() > 1 << 30 {
            return Err(Code::LimitExceeded.fault("the text is over 1 GiB: split it"));
        }
        let mut bytes = original.as_bytes().to_vec();
        for (place, c) in original.char_indices().filter(|&(_, c)| !matches!(c, ' '..='~' | '\t' | '\n')) {
            let filler = match c {
                '\r' | '\u{c}' | '\u{85}' | '\u{2028}' | '\u{2029}' => b'\n',
                '\u{1a}'
                | '\u{feff}'
                | '\u{200b}'..='\u{200f}'
                | '\u{2060}'
                | '\u{2018}'..='\u{201e}'
                | '→'
                | '↦' => b' ',
                '\u{2500}'..='\u{257f}' | '\u{ff0c}' => b' ',
                c if c.is_whitespace() => b' ',
                _ => continue,
            };
            let is_crlf = c == '\r' && bytes.get(place + 1) == Some(&b'\n');
            bytes[place..place + c.len_utf8()].fill(b' ');
            bytes[place] = if is_crlf { b' ' } else { filler };
        }
        if latex::is_latex(original) {
            latex::blank_markup(&mut bytes);
        } else {
            blank_prompts(&mut bytes);
            blank_comments(&mut bytes);
        }
        let clean = String::from_utf8(bytes).expect("only whole characters are blanked");
        Ok(Self { original, clean })
    }

    pub fn word(&self, word: Word) -> &str {
        &self.clean[word.start as usize..word.end as usize]
    }

    /// From the first word to the last, as a name.
    pub fn name(&self, words: &[Word]) -> Option<String> {
        let text = self.word(Word { start: words.first()?.start, end: words.last()?.end });
        Some(text.trim_end_matches([' ', '=']).chars().filter(|c| !c.is_control()).take(100).collect())
    }

    pub fn fault(&self, miss: Miss) -> Fault {
        let Some(word) = miss.at else { return miss.fault };
        let before = &self.original[..word.start as usize];
        let line =
            1 + before.matches('\n').count() + before.matches('\r').count() - before.matches("\r\n").count();
        let column = 1 + before.chars().rev().take_while(|c| !matches!(c, '\n' | '\r')).count();
        miss.fault.code.fault(format!(
            "line {line}, column {column}: {} {}",
            quoted(self.word(word)),
            miss.fault.detail
        ))
    }
}

/// The place of `needle` from `start` on, or the end.
pub fn find(bytes: &[u8], start: usize, needle: &[u8]) -> usize {
    let rest = bytes.get(start..).unwrap_or_default();
    rest.windows(needle.len())
        .position(|window| window == needle)
        .map_or(bytes.len(), |offset| start + offset)
}

/// The prompts of Sage, Python and Magma, and the quoting of e-mail.
fn blank_prompts(bytes: &mut [u8]) {
    for line in bytes.split_mut(|&byte| byte == b'\n') {
        if let Some(prompt) =
            ["sage:", "....:", ">>>", "... ", ">"].iter().find(|prompt| line.starts_with(prompt.as_bytes()))
        {
            line[..prompt.len()].fill(b' ');
        }
    }
}

fn blank_comments(bytes: &mut [u8]) {
    let mut place = 0;
    while let Some(offset) = bytes[place..].iter().position(|byte| b"/#%\"".contains(byte)) {
        place += offset;
        let (rest, starts_line) = (&bytes[place..], place == 0 || bytes[place - 1] == b'\n');
        let through =
            |closer: &[u8], from: usize| (find(bytes, place + from, closer) + closer.len()).min(bytes.len());
        let end = match rest {
            [b'/', b'*', ..] => through(b"*/", 2),
            [b'#', b'[', ..] | [b'#', b'!', b'[', ..] => through(b"]", 2),
            _ if rest.starts_with(b"#define") => place + 7,
            // Inside a table this word is a stray, which keeps two branches from being joined.
            _ if rest.starts_with(b"#else") || rest.starts_with(b"#elif") => place + 1,
            // A docstring starts a line; a string that holds a table follows "=" or "(".
            [b'"', b'"', b'"', ..]
                if starts_line
                    && rest.get(3).is_some_and(|c| c.is_ascii_alphabetic() || c.is_ascii_whitespace()) =>
            {
                through(b"\"\"\"", 3)
            }
            [b'/', b'/', ..] | [b'#', ..] => find(bytes, place, b"\n"),
            [b'%', ..] if starts_line => find(bytes, place, b"\n"),
            _ => {
                place += 1;
                continue;
            }
        };
        bytes[place..end].iter_mut().filter(|byte| **byte != b'\n').for_each(|byte| *byte = b' ');
        place = end;
    }
}
