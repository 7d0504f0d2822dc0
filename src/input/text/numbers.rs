//! From cells to values, in every radix that the cells allow.

use super::source::Source;
use super::word::{Miss, Word};
use crate::fault::Code;
use crate::sbox::is_permutation;

/// A word of this many hex digits is a string of entries, not one entry.
const STRING_DIGITS: usize = 16;
const TYPE_SUFFIXES: [&str; 9] = ["u8", "u16", "u32", "u64", "usize", "i8", "i16", "i32", "i64"];

pub struct Reading {
    pub values: Vec<u32>,
    /// "hex numbers", say.
    pub how: String,
    /// The `radix` that a caller would set to choose this reading over another of the same length.
    pub radix: u32,
}

/// What is known of the cells from around them.
#[derive(Clone, Copy, Default)]
pub struct Context {
    pub radix: Option<u32>,
    /// The cells are in braces, where C, Java and Go read a leading zero as octal.
    pub c_like: bool,
    /// The width of the declared type, which bounds the entries and gives negative ones a meaning.
    pub type_bits: Option<u32>,
    /// The caller has stated n.
    pub is_sized: bool,
}

#[derive(Clone, Copy)]
pub struct Cell<'a> {
    digits: &'a str,
    radix: Option<u32>,
    negative: bool,
    /// For a float such as `1.2e+01`: how many of its digits stand before the point.
    whole_digits: Option<usize>,
}

impl<'a> Cell<'a> {
    /// `0b10` is left to the caller: it is a bare hex number too.
    pub fn parse(word: &'a str) -> Option<Self> {
        if word.bytes().all(|byte| byte.is_ascii_hexdigit()) {
            return (!word.is_empty()).then_some(Self {
                digits: word,
                radix: None,
                negative: false,
                whole_digits: None,
            });
        }
        let (negative, word) = word.strip_prefix('-').map_or((false, word), |rest| (true, rest));
        if let Some(cell) = Self::float(word) {
            return Some(Self { negative, ..cell });
        }
        let word = word.split_once(".to").map_or(word, |(number, _)| number);
        let word = [".", ".0", ".00", ",0", ",00"]
            .iter()
            .find_map(|fraction| word.strip_suffix(fraction))
            .unwrap_or(word);
        let starts_with_digit = word.starts_with(|c: char| c.is_ascii_digit());
        let untyped = TYPE_SUFFIXES.iter().find_map(|suffix| word.strip_suffix(suffix));
        let word = if starts_with_digit {
            untyped.unwrap_or_else(|| word.trim_end_matches(['u', 'U', 'l', 'L']))
        } else {
            word
        };
        let sized = word.trim_start_matches(|c: char| c.is_ascii_digit());
        let prefixed = |text: &'a str, prefixes: &[&str], radix| {
            prefixes.iter().find_map(|prefix| text.strip_prefix(prefix)).map(|digits| (digits, Some(radix)))
        };
        let (digits, radix) = prefixed(word, &["0x", "0X", "\\x", "$", "&H"], 16)
            .or_else(|| prefixed(word, &["0o"], 8))
            .or_else(|| {
                prefixed(sized, &["'h", "'H"], 16)
                    .or_else(|| prefixed(sized, &["'d"], 10))
                    .or_else(|| prefixed(sized, &["'b"], 2))
            })
            .or_else(|| {
                word.strip_suffix(['h', 'H']).filter(|_| starts_with_digit).map(|digits| (digits, Some(16)))
            })
            .or_else(|| starts_with_digit.then_some((word, None)))?;
        let is_digit = |c: char| c.is_digit(radix.unwrap_or(16));
        (digits.starts_with(is_digit) && digits.chars().all(|c| is_digit(c) || c == '_')).then_some(Self {
            digits,
            radix,
            negative,
            whole_digits: None,
        })
    }

    /// A whole number as NumPy's `savetxt` or a spreadsheet writes it: `1.200e+01` or `1E+01`.
    fn float(word: &'a str) -> Option<Self> {
        let (digits, exponent) = word.split_once("e+").or_else(|| word.split_once("E+"))?;
        let whole_digits = usize::from(exponent.parse::<u8>().ok()?) + 1;
        let fraction = match digits.as_bytes() {
            [b'0'..=b'9'] => &[],
            [b'0'..=b'9', b'.', fraction @ ..] => fraction,
            _ => return None,
        };
        let (whole, rest) = fraction.split_at(fraction.len().min(whole_digits - 1));
        let is_whole = whole.iter().all(u8::is_ascii_digit) && rest.iter().all(|&digit| digit == b'0');
        is_whole.then_some(Self {
            digits,
            radix: Some(10),
            negative: false,
            whole_digits: Some(whole_digits),
        })
    }

    pub fn value(self, radix: u32) -> Option<u32> {
        self.wide_value(radix)?.try_into().ok()
    }

    pub fn wide_value(self, radix: u32) -> Option<u64> {
        let radix = self.radix.unwrap_or(radix);
        let written = self.digits.chars().filter(|&c| c != '_' && c != '.');
        let count = self.whole_digits.unwrap_or_else(|| written.clone().count());
        // A float may leave out its last zeros.
        let mut digits = written.chain(std::iter::repeat('0')).take(count);
        digits.try_fold(0_u64, |value, c| {
            value.checked_mul(radix.into())?.checked_add(c.to_digit(radix)?.into())
        })
    }

    pub fn is_negative(self) -> bool {
        self.negative
    }

    pub fn has_prefix(self) -> bool {
        self.radix.is_some()
    }

    pub fn has_letter(self) -> bool {
        self.radix.is_none() && self.digits.bytes().any(|byte| byte.is_ascii_alphabetic())
    }

    fn has_leading_zero(self) -> bool {
        self.radix.is_none() && self.digits.len() > 1 && self.digits.starts_with('0')
    }

    pub fn as_binary(self) -> Option<Self> {
        let digits = self
            .digits
            .strip_prefix("0b")
            .filter(|digits| !digits.is_empty() && digits.chars().all(|c| "01_".contains(c)))?;
        Some(Self { digits, radix: Some(2), ..self })
    }
}

pub fn is_number(word: &str) -> bool {
    Cell::parse(word).is_some()
}

/// The function and the number of `w(0x63)`.
pub fn call(word: &str) -> Option<(&str, u32)> {
    let (function, argument) = word.strip_suffix(')')?.split_once('(')?;
    Some((function, Cell::parse(argument).filter(|cell| cell.has_prefix())?.value(10)?))
}

pub fn is_hex_string(word: &str) -> bool {
    let digits = word.strip_prefix("0x").unwrap_or(word);
    digits.len() >= STRING_DIGITS && digits.bytes().all(|byte| byte.is_ascii_hexdigit())
}

/// Every way to read the words; at least one.
pub fn readings(source: &Source, words: &[Word], context: Context) -> Result<Vec<Reading>, Miss> {
    let are_strings = words.len() == 1 || words.iter().all(|&word| is_hex_string(source.word(word)));
    // A hex string may be printed in groups. That reading counts only as a permutation.
    let grouped =
        words.len() > 1 && [4, 8].iter().any(|&digits| words.iter().all(|word| word.len() == digits));
    let mut strings =
        if are_strings || grouped { string_readings(source, words, context) } else { Vec::new() };
    strings.retain(|reading| are_strings || (reading.values.len() >= 16 && is_permutation(&reading.values)));
    match cell_readings(source, words, context) {
        Ok(cells) if words.len() > 1 || strings.is_empty() => Ok(cells.into_iter().chain(strings).collect()),
        Err(miss) if strings.is_empty() => Err(miss),
        _ => Ok(strings),
    }
}

/// Hex strings, cut into entries of each usual width. The likeliest comes first, for error messages.
fn string_readings(source: &Source, words: &[Word], context: Context) -> Vec<Reading> {
    let digits = words.iter().flat_map(|&word| source.word(word).trim_start_matches("0x").chars());
    let Some(digits) = digits
        .map(|c| c.to_digit(16).map(|digit| digit as u8))
        .collect::<Option<Vec<u8>>>()
        .filter(|digits| digits.len() >= 4)
    else {
        return Vec::new();
    };
    let widths: &[usize] = match (context.radix, digits.len()) {
        (Some(2 | 10), _) => &[1],
        (_, ..=24) => &[1, 2],
        _ => &[2, 1, 3, 4, 5, 8],
    };
    let radix = context.radix.unwrap_or(16);
    let reading = |&width: &usize| {
        let values = digits
            .chunks(width)
            .map(|entry| entry.iter().fold(0, |value, &digit| value << 4 | u32::from(digit)))
            .collect();
        Reading {
            values,
            how: format!("a hex string, {width} digit{} an entry", if width == 1 { "" } else { "s" }),
            radix,
        }
    };
    let fits =
        |width: &&usize| digits.len() % **width == 0 && digits.iter().all(|&digit| u32::from(digit) < radix);
    // A width of 3 or 5 digits needs more evidence: a string that has lost a quarter of its digits fits 3
    // too.
    let is_likely = |reading: &Reading| {
        context.is_sized
            || (digits.len() / reading.values.len()).is_power_of_two()
            || is_permutation(&reading.values)
    };
    widths.iter().filter(fits).map(reading).filter(is_likely).collect()
}

fn cell_readings(source: &Source, words: &[Word], context: Context) -> Result<Vec<Reading>, Miss> {
    let parse = |&word: &Word| Cell::parse(source.word(word)).ok_or_else(|| Miss::stray(word));
    let mut cells: Vec<Cell> = words.iter().map(parse).collect::<Result<_, _>>()?;
    if let Some(binary) = cells.iter().map(|cell| cell.as_binary()).collect() {
        cells = binary;
    }
    let marked = cells.iter().any(|cell| cell.radix.is_some());
    let letters = cells.iter().filter(|cell| cell.has_letter()).count();
    let padded = cells.iter().any(|cell| cell.has_leading_zero());
    let radices: &[u32] = match context.radix {
        Some(ref radix) => std::slice::from_ref(radix),
        None if letters > 0 && !marked => &[16],
        None if !padded => &[10],
        None if marked => &[10, 8],
        None if context.c_like => &[10, 16, 2, 8],
        None => &[10, 16, 2],
    };
    let (mut readings, mut first_miss) = (Vec::<Reading>::new(), None);
    for &radix in radices {
        match reading(&cells, words, radix, context) {
            Ok(reading) if readings.iter().all(|known| known.values != reading.values) => {
                readings.push(reading)
            }
            Ok(_) => {}
            Err(miss) => {
                first_miss.get_or_insert(miss);
            }
        }
    }
    if readings.is_empty()
        && let Some(miss) = first_miss
    {
        return Err(miss);
    }
    if context.radix.is_some() || is_permutation(&readings[0].values) {
        return Ok(readings);
    }
    // The table is no permutation, so a typing slip is possible. A stray letter must not turn a decimal table
    // into hex, and an entry that has lost its `0x` must not pass for decimal.
    let is_rare = |count: usize| cells.len() >= 8 && count <= (cells.len() / 16).max(1);
    let uneven = cells.iter().any(|cell| cell.digits.len() != cells[0].digits.len());
    let is_bare = |cell: &Cell| cell.radix.is_none() && cell.digits.len() > 1;
    if uneven
        && cells.len() >= 8 * letters
        && let Some(place) = cells.iter().position(|cell| cell.has_letter())
    {
        return Err(Miss::at(
            words[place],
            "is hex in a table that looks decimal: mend it, or set radix to 16",
        ));
    }
    if let Some(place) = cells.iter().position(is_bare)
        && is_rare(cells.iter().filter(|cell| !cell.has_prefix()).count())
    {
        return Err(Miss::at(
            words[place],
            "lacks the prefix that the other entries have: mend it, or set radix",
        ));
    }
    Ok(readings)
}

/// The width of negative numbers whose type is not declared. It is 32 bits where many are too large for any
/// narrower type, as in a T-table that Java has printed, and otherwise 8.
fn undeclared_bits(cells: &[Cell], radix: u32) -> u32 {
    let is_large = |cell: &&Cell| cell.negative && cell.value(radix).is_some_and(|size| size >> 24 != 0);
    if 4 * cells.iter().filter(is_large).count() >= cells.len() { 32 } else { 8 }
}

fn reading(cells: &[Cell], words: &[Word], radix: u32, context: Context) -> Result<Reading, Miss> {
    let name = |radix: u32| match radix {
        ..=2 => "binary",
        3..=8 => "octal",
        9..=10 => "decimal",
        _ => "hex",
    };
    let bits = context.type_bits.unwrap_or_else(|| undeclared_bits(cells, radix));
    let value = |(cell, &word): (&Cell, &Word)| {
        let radix = if radix == 8 && !cell.has_leading_zero() { 10 } else { radix };
        let size = cell.value(radix).ok_or_else(|| {
            Miss::at(
                word,
                format!("is no {} number of at most 32 bits: mend it", name(cell.radix.unwrap_or(radix))),
            )
        })?;
        if let Some(bits) = context.type_bits.filter(|&bits| u64::from(size) >> bits != 0) {
            return Err(Miss::at(
                word,
                format!("does not fit in the declared type's {bits} bits: mend either"),
            ));
        }
        if !cell.negative {
            return Ok(size);
        }
        let fits = u64::from(size) <= 1 << (bits - 1);
        fits.then(|| size.wrapping_neg() & (u32::MAX >> (32 - bits))).ok_or_else(|| negative(word))
    };
    let values: Vec<u32> = cells.iter().zip(words).map(value).collect::<Result<_, _>>()?;
    let shown = if cells.iter().all(|cell| cell.radix == cells[0].radix) {
        cells.first().and_then(|cell| cell.radix)
    } else {
        None
    };
    let mut how = if shown.is_none() && cells.iter().any(|cell| cell.radix.is_some()) {
        format!("numbers with prefixes, {} without", name(radix))
    } else {
        format!("{} numbers", name(shown.unwrap_or(radix)))
    };
    if let Some(place) = cells.iter().position(|cell| cell.negative) {
        // Small negative numbers may as well be slips, or the entries of a Walsh table.
        if context.type_bits.is_none() && bits == 8 && !is_permutation(&values) {
            return Err(negative(words[place]));
        }
        how += &format!(", negative ones in {bits}-bit two's complement");
    }
    Ok(Reading { values, how, radix })
}

fn negative(word: Word) -> Miss {
    Miss {
        fault: Code::InvalidSbox.fault("is negative: mend it, or paste the declaration that gives its type"),
        at: Some(word),
    }
}
