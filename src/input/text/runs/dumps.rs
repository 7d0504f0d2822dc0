//! Hex dumps: an address, and then groups of digits of one width, as xxd, hexdump, od, objdump, readelf, gdb
//! and the hex views of IDA and Ghidra print them.

use crate::fault::Fault;
use crate::input::Budget;
use crate::input::text::numbers::is_number;
use crate::input::text::run::{Body, Run};
use crate::input::text::source::{Source, lines};
use crate::input::text::word::Word;

/// One line, with each group as it is printed: the high byte first.
struct Line<'a> {
    place: Word,
    address: &'a str,
    symbol: Option<&'a str>,
    bytes: Vec<u8>,
    width: usize,
    /// Where nothing else tells: hexdump, od and gdb print words, and the others bytes.
    prints_words: bool,
    characters: &'a str,
}

fn hex_digits(word: &str) -> Option<&str> {
    Some(word.strip_prefix("0x").unwrap_or(word))
        .filter(|digits| !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_hexdigit()))
}

fn parse(start: usize, whole: &str) -> Option<Line<'_>> {
    let (first, mut rest) = whole.trim_start().split_once([' ', '\t'])?;
    // IDA puts the segment before the address.
    let address = hex_digits(first.trim_end_matches(':').rsplit(':').next()?)
        .filter(|digits| (4..=16).contains(&digits.len()))?;
    let mut symbol = None;
    if let Some((inside, after)) = rest.strip_prefix('<').and_then(|rest| rest.split_once(">:")) {
        (symbol, rest) = (inside.split('+').next(), after);
    }
    let group = rest.split_ascii_whitespace().next()?;
    let (digits, is_prefixed) = (hex_digits(group)?.len(), group.starts_with("0x"));
    // od prints octal words unless it is told otherwise.
    let (width, radix) = match digits {
        2 | 4 | 8 | 16 => (digits / 2, 16),
        3 | 6 if address.len() == 7 => (digits / 3, 8),
        _ => return None,
    };
    let mut bytes = Vec::new();
    loop {
        let trimmed = rest.trim_start();
        // Two spaces come before the characters, and in the middle of a line of single bytes.
        let is_past_groups =
            rest.len() - trimmed.len() > 1 && !bytes.is_empty() && !(width == 1 && bytes.len() == 8);
        let word = trimmed.split_ascii_whitespace().next().unwrap_or_default();
        let value = hex_digits(word)
            .filter(|found| found.len() == digits)
            .and_then(|found| u64::from_str_radix(found, radix).ok());
        let Some(value) = value.filter(|_| !is_past_groups) else { break };
        bytes.extend(&value.to_be_bytes()[8 - width..]);
        rest = &trimmed[word.len()..];
    }
    let prints_words =
        is_prefixed || (!first.ends_with(':') && [6, 7].contains(&address.len()) && rest.trim().is_empty());
    let characters = rest.trim_start().trim_start_matches(['|', '>']);
    // The characters are no more than the bytes, and a row of a grid that ends in a number has none.
    let count = characters.trim_end().trim_end_matches(['|', '<']).chars().count();
    let ends_in_number =
        characters.split([' ', '\t', ',', ';', ']', '}', ')']).all(|word| word.is_empty() || is_number(word));
    let has_characters = !ends_in_number && (bytes.len() / 2..=bytes.len()).contains(&count);
    let is_marked = first.ends_with(':') || symbol.is_some();
    let stands_out = if first.starts_with("0x") {
        is_marked
    } else {
        address.len() >= 6 && (is_marked || address.len() != digits)
    };
    let is_dump = has_characters || (count <= bytes.len() && stands_out);
    let characters = if has_characters { characters } else { "" };
    let place = Word::new(start..start + whole.len());
    (is_dump && bytes.len() >= 4).then_some(Line {
        place,
        address,
        symbol,
        bytes,
        width,
        prints_words,
        characters,
    })
}

impl Line<'_> {
    fn follows(&self, before: &Self) -> bool {
        let in_radix = |radix: u32| {
            let [own, other] = [self, before].map(|line| u64::from_str_radix(line.address, radix).ok());
            own.zip(other).is_some_and(|(own, other)| own.wrapping_sub(other) == before.bytes.len() as u64)
        };
        self.width == before.width && [16, 8, 10].into_iter().any(in_radix)
    }

    fn swapped(&self) -> Vec<u8> {
        self.bytes.chunks(self.width).flat_map(|word| word.iter().rev().copied()).collect()
    }

    fn agreement(&self, bytes: &[u8]) -> usize {
        bytes
            .iter()
            .zip(self.characters.bytes())
            .filter(|&(&byte, shown)| byte == shown && byte != b'.')
            .count()
    }
}

fn run(lines: &[Line]) -> Option<Run> {
    let (first, last) = (lines.first()?, lines.last()?);
    if lines.len() == 1 && first.characters.is_empty() && first.symbol.is_none() {
        return None;
    }
    let as_printed: usize = lines.iter().map(|line| line.agreement(&line.bytes)).sum();
    let as_words: usize = lines.iter().map(|line| line.agreement(&line.swapped())).sum();
    let is_swapped =
        first.width > 1 && (as_words > as_printed || (as_words == as_printed && first.prints_words));
    let bytes =
        lines.iter().flat_map(|line| if is_swapped { line.swapped() } else { line.bytes.clone() }).collect();
    let how = if is_swapped { "a dump of little-endian words" } else { "a dump" };
    Some(Run {
        place: Word { start: first.place.start, end: last.place.end },
        name: first
            .symbol
            .filter(|_| first.symbol == last.symbol)
            .map(|symbol| symbol.chars().take(100).collect()),
        body: Body::Memory { bytes, width: 1, how },
    })
}

/// It reads the text as it was given, since the column of characters may look like a comment.
pub fn find(source: &Source, _: &str, budget: &Budget) -> Result<Vec<Run>, Fault> {
    let (mut runs, mut open) = (Vec::new(), Vec::<Line>::new());
    for (start, blanked) in lines(&source.clean) {
        let text = source.original.get(start..start + blanked.len()).unwrap_or(blanked);
        budget.check()?;
        let line = parse(start, text.trim_end_matches('\r'));
        if !line.as_ref().zip(open.last()).is_some_and(|(line, before)| line.follows(before)) {
            let mut ended = run(&open);
            // hexdump and od end with the last address alone.
            if let Some(ended) = ended
                .as_mut()
                .filter(|_| hex_digits(text.trim()).is_some_and(|word| word.len() == open[0].address.len()))
            {
                ended.place.end = (start + text.len()) as u32;
            }
            runs.extend(ended);
            open.clear();
        }
        open.extend(line);
    }
    runs.extend(run(&open));
    Ok(runs)
}
