//! Runs whose numbers are known already: memory, and cases.

use super::candidate::{Candidate, Candidates, Unread};
use super::repack;
use crate::fault::{Code, Fault};
use crate::input::findings::Standing;
use crate::input::{Budget, binary, likely};
use crate::sbox::{InvalidSBox, MAX_INPUT_BITS, is_permutation};

pub fn length_fault(values: &[u32]) -> Fault {
    Code::InvalidSbox.fault(format!(
        "{}{}",
        InvalidSBox::Length(values.len()),
        likely::missing_values(values)
    ))
}

/// The whole as one table, or as several; else the tables within it, as in a binary.
pub fn memory(
    bytes: &[u8],
    width: usize,
    how: &str,
    name: Option<&str>,
    budget: &Budget,
) -> Result<Candidates, Fault> {
    let words: Option<Vec<u32>> =
        bytes.chunks(width).map(|word| binary::little_endian(word).try_into().ok()).collect();
    let (words, single): (Vec<u32>, Vec<u32>) =
        (words.unwrap_or_default(), bytes.iter().map(|&byte| byte.into()).collect());
    let is_table = |values: &[u32]| {
        values.len() >= 2 && values.len().is_power_of_two() && values.len() <= 1 << MAX_INPUT_BITS
    };
    let whole = |values: Vec<u32>, unit: &str| {
        let read_as = format!("{} entries: {unit}, from {how}", values.len());
        Ok(vec![Ok(Candidate::new(values, read_as))])
    };
    let unit = if width == 1 { "bytes".to_owned() } else { format!("{}-bit words", 8 * width) };
    if is_table(&single) && is_permutation(&single) {
        return whole(single, "bytes");
    }
    if let Some(tables) = repack::several(&words).or_else(|| repack::several(&single)) {
        return Ok(tables.into_iter().map(|table| Ok(Candidate::of(table, None))).collect());
    }
    if is_table(&words) && likely::standing(&words, None) == Standing::Likely {
        return whole(words, &unit);
    }
    let within = binary::find(bytes, usize::MAX, budget)?.tables.into_iter().map(|found| {
        let read_as = format!("{}, from byte {} of {how}", found.read_as, found.offset.unwrap_or(0));
        Ok(Candidate { standing: Some(Standing::Likely), ..Candidate::new(found.values, read_as) })
    });
    match within.collect::<Candidates>() {
        within if !within.is_empty() => Ok(within),
        _ if is_table(&words) => whole(words, &unit),
        _ if words.is_empty() => Ok(vec![Err(Unread::new(
            Code::InvalidSbox.fault("its words have over 32 bits, and hold no S-box"),
            false,
        ))]),
        _ => Ok(vec![Err(Unread::new(length_fault(&words), likely::looks_damaged(&words, name)))]),
    }
}

pub fn cases(pairs: &[(u32, u32)], default: Option<u32>) -> Result<Candidate, Unread> {
    let length = (pairs.iter().map(|&(x, _)| x as usize).max().unwrap_or(0) + 1).next_power_of_two();
    if length > (2 * pairs.len()).min(1 << MAX_INPUT_BITS) {
        return Err(Unread::new(Code::InvalidSbox.fault("its cases are too few for their inputs"), false));
    }
    let mut table = vec![None; length];
    pairs.iter().for_each(|&(x, y)| table[x as usize] = Some(y));
    let Some(values) = table.iter().map(|y| y.or(default)).collect::<Option<Vec<u32>>>() else {
        let (outputs, missing): (Vec<u32>, _) =
            (table.iter().flatten().copied().collect(), table.iter().position(Option::is_none));
        let detail = format!(
            "input {} has no case, and there is no default{}",
            missing.unwrap_or(0),
            likely::missing_values(&outputs)
        );
        return Err(Unread::new(Code::InvalidSbox.fault(detail), likely::looks_damaged(&outputs, None)));
    };
    let defaults = if pairs.len() < length {
        format!(", and the default for {}", length - pairs.len())
    } else {
        String::new()
    };
    Ok(Candidate::new(values, format!("{length} entries: a case for each input{defaults}")))
}
