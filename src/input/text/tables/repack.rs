//! Numbers that hold their tables in another shape: several in one array, or entries packed in words or
//! spelt out in bits. A shape counts only if all its tables are likely S-boxes, which chance does not give.

use super::table::Table;
use crate::catalog;
use crate::input::likely;
use crate::sbox::is_permutation;

fn is_sbox(values: &[u32]) -> bool {
    values.len() >= 16 && values.len().is_power_of_two() && is_permutation(values) && !likely::counts(values)
}

/// Several S-boxes in one array: one after the other, or with their entries interleaved.
pub fn several(values: &[u32]) -> Option<Vec<Table>> {
    let size = (*values.iter().max()? as usize + 1).next_power_of_two();
    let count = values.len() / size;
    if size < 16 || count < 2 || count * size != values.len() {
        return None;
    }
    if values.chunks(size).all(is_sbox) {
        return in_a_row(values, size);
    }
    let column = |first: usize| {
        let column: Vec<u32> = values[first..].iter().step_by(count).copied().collect();
        is_sbox(&column).then(|| Table::new(column, "one of several tables side by side"))
    };
    (0..count).map(column).collect()
}

fn in_a_row(values: &[u32], size: usize) -> Option<Vec<Table>> {
    let (first, count) = (&values[..size], values.len() / size);
    if values.chunks(size).all(|row| row == first) {
        return Some(vec![Table::new(
            first.to_vec(),
            &format!("one table that stands {count} times in a row"),
        )]);
    }
    // Four rows of 16 are one table of DES, which has eight.
    let size = if size == 16 && [4, 32].contains(&count) { 64 } else { size };
    let tables = values.chunks(size).map(|row| Table::new(row.to_vec(), "one of several tables in a row"));
    (size < values.len()).then(|| tables.collect())
}

/// Bytes or nibbles that are packed in wider words. Unpacking from the low or the high end gives tables that
/// differ by a constant added to the input. The order that gives a catalogue's table is taken, or else the
/// low.
pub fn unpacked(words: &[u64]) -> Option<Vec<Table>> {
    let word_bits = (words.iter().max()?.checked_ilog2()? + 1).next_power_of_two();
    [8, 4].into_iter().filter(|&bits| bits < word_bits).find_map(|bits| {
        let orders = ["low", "high"].into_iter().filter_map(|end| unpacked_from(end, words, word_bits, bits));
        orders.min_by_key(|tables| catalog::with_table(&tables[0].values).is_none())
    })
}

fn unpacked_from(end: &str, words: &[u64], word_bits: u32, bits: u32) -> Option<Vec<Table>> {
    let mut shifts: Vec<u32> = (0..word_bits).step_by(bits as usize).collect();
    if end == "high" {
        shifts.reverse();
    }
    let entries = |&word: &u64| shifts.iter().map(move |shift| (word >> shift) as u32 % (1 << bits));
    let values: Vec<u32> = words.iter().flat_map(entries).collect();
    let size = if is_sbox(&values) { values.len() } else { 1 << bits };
    let unit = if bits == 8 { "bytes" } else { "nibbles" };
    let how = format!("{unit} packed in {word_bits}-bit words, from the {end} end");
    let table =
        |values: &[u32]| (values.len() == size && is_sbox(values)).then(|| Table::new(values.to_vec(), &how));
    values.chunks(size).map(table).collect()
}

/// A row of bits for each entry, or a row of entries for each bit. Either must give a permutation, except
/// that with `is_forced` the first is taken whatever it gives.
pub fn from_bits(bits: &[u32], width: usize, is_forced: bool) -> Option<Table> {
    let height = bits.len() / width;
    if height * width != bits.len() || bits.iter().any(|&bit| bit > 1) {
        return None;
    }
    if (2..=32).contains(&width) && height >= 8 && height.is_power_of_two() {
        let values: Vec<u32> =
            bits.chunks(width).map(|row| row.iter().fold(0, |value, bit| value << 1 | bit)).collect();
        if is_forced || is_permutation(&values) {
            return Some(Table::new(values, "a row of bits for each entry, the highest first"));
        }
    }
    let column = |x: usize| (0..height.min(32)).fold(0, |value, bit| value | bits[bit * width + x] << bit);
    let values: Vec<u32> = (0..width).map(column).collect();
    (width >= 8 && width.is_power_of_two() && height == width.ilog2() as usize && is_permutation(&values))
        .then(|| Table::new(values, "a row for each output bit, bit 0 first"))
}

/// A Boolean function as one hex number, whose bit x is its value at x.
pub fn truth_table(word: &str) -> Option<Table> {
    let digits: Vec<u32> =
        word.trim_start_matches("0x").chars().rev().map(|c| c.to_digit(16)).collect::<Option<_>>()?;
    let values: Vec<u32> = digits.iter().flat_map(|digit| (0..4).map(move |bit| digit >> bit & 1)).collect();
    (values.len().is_power_of_two() && values.len() <= 1 << 20)
        .then(|| Table::new(values, "a truth table in hex, whose lowest bit is the value at 0"))
}
