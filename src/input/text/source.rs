//! The text with its comments blanked, and places in it.

use super::word::{Miss, Word, find};
use super::{latex, vhdl};
use crate::fault::{Code, Fault, quoted};
use crate::input::Budget;
use std::cell::OnceCell;

/// More words than the largest request's entries, with their headers, can need.
const MAX_WORDS: usize = 1 << 25;
const MAX_ROWS: usize = (1 << 20) + 1024;
const LONG_LINE: usize = 4096;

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
        self.words += words;
        self.rows += rows;
        if self.words > MAX_WORDS || self.rows > MAX_ROWS {
            return Err(
                Code::LimitExceeded.fault("the text is too long: a table has at most 1048576 entries")
            );
        }
        self.budget.check()
    }
}

pub struct Source<'a> {
    pub original: &'a str,
    line_starts: OnceCell<Vec<u32>>,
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
                // DOS's end of file, invisible marks, curly quotes and arrows.
                '\u{1a}'
                | '\u{feff}'
                | '\u{200b}'..='\u{200f}'
                | '\u{2060}'
                | '\u{2018}'..='\u{201e}'
                | '→'
                | '↦' => b' ',
                // Box drawing, and the full-width comma.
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
            vhdl::respell(&mut bytes);
            blank_prompts(&mut bytes);
            blank_comments(&mut bytes);
        }
        let clean = String::from_utf8(bytes).expect("only whole characters are blanked");
        Ok(Self { original, line_starts: OnceCell::new(), clean })
    }

    pub fn word(&self, word: Word) -> &str {
        &self.clean[word.start as usize..word.end as usize]
    }

    /// From the first word to the last, as a name.
    pub fn name(&self, words: &[Word]) -> Option<String> {
        let text = self.word(Word { start: words.first()?.start, end: words.last()?.end });
        Some(text.trim_end_matches([' ', '=']).chars().filter(|c| !c.is_control()).take(100).collect())
    }

    /// From 1.
    pub fn line_of(&self, place: u32) -> usize {
        self.line_starts().partition_point(|&start| start <= place)
    }

    fn line_starts(&self) -> &[u32] {
        self.line_starts.get_or_init(|| {
            let bytes = self.original.as_bytes();
            let ends_line = |&place: &usize| {
                bytes[place] == b'\n' || (bytes[place] == b'\r' && bytes.get(place + 1) != Some(&b'\n'))
            };
            [0].into_iter().chain((0..bytes.len()).filter(ends_line).map(|place| place as u32 + 1)).collect()
        })
    }

    pub fn fault(&self, miss: Miss) -> Fault {
        let Some(word) = miss.at else { return miss.fault };
        let line = self.line_of(word.start);
        let before = &self.original.as_bytes()[self.line_starts()[line - 1] as usize..word.start as usize];
        // Counting the characters of a long line for each of its faults would take quadratic time.
        let column = 1 + if before.len() > LONG_LINE {
            before.len()
        } else {
            String::from_utf8_lossy(before).chars().count()
        };
        miss.fault.code.fault(format!(
            "line {line}, column {column}: {} {}",
            quoted(self.word(word)),
            miss.fault.detail
        ))
    }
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
        let rest = &bytes[place..];
        // Python's `r` for a raw string may stand first.
        let starts_line = matches!(&bytes[..place], [] | [b'r'] | [.., b'\n'] | [.., b'\n', b'r']);
        let through =
            |closer: &[u8], from: usize| (find(bytes, place + from, closer) + closer.len()).min(bytes.len());
        let end = match rest {
            [b'/', b'*', ..] => through(b"*/", 2),
            [b'#', b'[', ..] | [b'#', b'!', b'[', ..] => through(b"]", 2),
            // Lisp's hex numbers, and its vectors.
            [b'#', b'x', digit, ..] if digit.is_ascii_hexdigit() => {
                bytes[place] = b'0';
                continue;
            }
            [b'#', b'(', b'#', b'x', ..] => place + 1,
            _ if rest.starts_with(b"#define") => place + "#define".len(),
            // Only the `#` is blanked. Inside a table the word is then a stray, so the entries of two
            // branches are not joined into one table.
            _ if rest.starts_with(b"#else") || rest.starts_with(b"#elif") => place + 1,
            // A docstring starts a line; a string that holds a table follows "=" or "(".
            [b'"', b'"', b'"', ..]
                if starts_line
                    && rest.get(3).is_some_and(|c| c.is_ascii_alphabetic() || c.is_ascii_whitespace()) =>
            {
                through(b"\"\"\"", 3)
            }
            // The end of any other such string starts no docstring.
            [b'"', b'"', b'"', ..] => {
                place = through(b"\"\"\"", 3);
                continue;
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

/// Each line of `text`, with its place.
pub fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    located(text.split('\n'))
}

/// The pieces of a text that was split at single bytes, each with its place.
pub fn located<'a>(pieces: impl Iterator<Item = &'a str>) -> impl Iterator<Item = (usize, &'a str)> {
    pieces.scan(0, |next, piece| {
        let start = *next;
        *next += piece.len() + 1;
        Some((start, piece))
    })
}
