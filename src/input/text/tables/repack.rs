//! Numbers that hold their tables in another shape: several in one array, or entries packed in words or
//! spelt out in bits. A shape counts only if all its tables are likely S-boxes, which chance does not give.

use super::reading::Table;
use crate::catalog;
use crate::input::likely;
use crate::sbox::is_permutation;

fn is_sbox(values: &[u32]) -> bool {
    values.len() >= 16 && values.len().is_power_of_two() && is_permutation(values) && !likely::counts(values)
}

fn table(values: Vec<u32>, how: &str) -> Table {
    Table { read_as: format!("{} entries: {how}", values.len()), values, name: None, had_headers: false }
}

/// One after the other, or side by side. Four rows of 16 are one table of DES.
pub fn several(values: &[u32]) -> Option<Vec<Table>> {
    let size = (*values.iter().max()? as usize + 1).next_power_of_two();
    let count =
        Some(values.len() / size).filter(|&count| size >= 16 && count > 1 && count * size == values.len())?;
    if values.chunks(size).all(is_sbox) {
        if values.chunks(size).all(|row| row == &values[..size]) {
            return Some(vec![table(
                values[..size].to_vec(),
                &format!("one table that stands {count} times in a row"),
            )]);
        }
        let size = if size == 16 && [4, 32].contains(&count) { 64 } else { size };
        let rows = values.chunks(size).map(|row| table(row.to_vec(), "one of several tables in a row"));
        return (size < values.len()).then(|| rows.collect());
    }
    let column = |first: usize| {
        Some(values[first..].iter().step_by(count).copied().collect::<Vec<u32>>())
            .filter(|column| is_sbox(column))
    };
    (0..count).map(|first| Some(table(column(first)?, "one of several tables side by side"))).collect()
}

/// The two orders differ by a constant added to the input. The catalogue's is taken, or else the low end first.
pub fn unpacked(words: &[u64]) -> Option<Vec<Table>> {
    let word_bits = (words.iter().max()?.checked_ilog2()? + 1).next_power_of_two();
    for (bits, unit) in [(8, "bytes"), (4, "nibbles")].into_iter().filter(|&(bits, _)| bits < word_bits) {
        let parts = word_bits / bits;
        let orders = [("low", 0), ("high", parts - 1)].map(|(end, flip)| {
            let split = |&word: &u64| {
                (0..parts).map(move |part| (word >> ((part ^ flip) * bits)) as u32 % (1 << bits))
            };
            let values: Vec<u32> = words.iter().flat_map(split).collect();
            let how = format!("{unit} packed in {word_bits}-bit words, from the {end} end");
            let is_all = |values: &[u32]| {
                values.len().is_multiple_of(1 << bits) && values.chunks(1 << bits).all(is_sbox)
            };
            let size =
                if is_sbox(&values) { Some(values.len()) } else { is_all(&values).then_some(1 << bits) };
            size.map(|size| {
                values.chunks(size).map(|values| table(values.to_vec(), &how)).collect::<Vec<Table>>()
            })
        });
        let is_known = |tables: &Vec<Table>| catalog::with_table(&tables[0].values).is_some();
        if let Some(tables) = orders.into_iter().flatten().min_by_key(|tables| !is_known(tables)) {
            return Some(tables);
        }
    }
    None
}

/// A row of bits for each entry, or a row of entries for each bit. With `is_forced`, the first needs no sign.
pub fn from_bits(bits: &[u32], width: usize, is_forced: bool) -> Option<Table> {
    let height = Some(bits.len() / width)
        .filter(|height| height * width == bits.len() && bits.iter().all(|&bit| bit < 2))?;
    if (2..=32).contains(&width) && height >= 8 && height.is_power_of_two() {
        let values: Vec<u32> =
            bits.chunks(width).map(|row| row.iter().fold(0, |value, bit| value << 1 | bit)).collect();
        if is_forced || is_permutation(&values) {
            return Some(table(values, "a row of bits for each entry, the highest first"));
        }
    }
    let column = |x: usize| (0..height.min(32)).fold(0, |value, bit| value | bits[bit * width + x] << bit);
    let values: Vec<u32> = (0..width).map(column).collect();
    (width >= 8 && width.is_power_of_two() && height == width.ilog2() as usize && is_permutation(&values))
        .then(|| table(values, "a row for each output bit, bit 0 first"))
}

/// A Boolean function as one hex number, whose bit x is its value at x.
pub fn truth_table(word: &str) -> Option<Table> {
    let digits: Vec<u32> =
        word.trim_start_matches("0x").chars().rev().map(|c| c.to_digit(16)).collect::<Option<_>>()?;
    let values: Vec<u32> = digits.iter().flat_map(|digit| (0..4).map(move |bit| digit >> bit & 1)).collect();
    (values.len().is_power_of_two() && values.len() <= 1 << 20)
        .then(|| table(values, "a truth table in hex, whose lowest bit is the value at 0"))
}
