//! Formulas that stand on lines of their own: an algebraic normal form, or polynomials.

use crate::fault::Fault;
use crate::input::Budget;
use crate::input::text::run::{Body, Run};
use crate::input::text::source::{Source, Tally, lines};
use crate::input::text::word::{Miss, Word};

/// In memory, a formula counts as this many rows of numbers.
const ROWS_PER_FORMULA: usize = 8;

/// The output bit and the right side of `y3 = x0*x1 + 1`.
fn anf_line(line: &str) -> Option<(usize, &str)> {
    let (name, sum) = line.trim_matches([' ', '\t', '$', ',', ';']).split_once('=')?;
    let name = name.split('(').next()?.trim().strip_prefix(['y', 'Y', 'f', 'F', 's', 'S'])?;
    let bit = name.trim_matches(['_', '{', '}', '[', ']', ' ']).parse().ok()?;
    let is_sum = sum.contains(['x', 'X'])
        && !sum.contains("0x")
        && sum.chars().all(|c| c.is_ascii_digit() || "xX_+^*&·⊕()[]{} \t".contains(c));
    is_sum.then_some((bit, sum))
}

fn has_power_of_x(text: &str) -> bool {
    let is_exponent = |rest: &str| {
        rest.starts_with(|c: char| c.is_ascii_digit() || "{(-".contains(c)) && !rest.starts_with("0x")
    };
    ["x^", "X^", "x**", "X**"].iter().any(|sign| text.split(sign).skip(1).any(is_exponent))
}

/// Whether the text has a power of x, and no word or sign that a polynomial lacks.
fn is_polynomial(text: &str) -> bool {
    let is_known = |word: &str| {
        word.len() <= 2
            || word.starts_with('\\')
            || ["alpha", "omega", "zeta", "gen"].contains(&word)
            || word.bytes().all(|byte| byte.is_ascii_hexdigit())
    };
    has_power_of_x(text)
        && text.chars().all(|c| c.is_alphanumeric() || "+-*^(){}_\\/·⊕ \t".contains(c))
        && text.split(|c: char| !c.is_alphabetic() && c != '\\').all(is_known)
}

/// The argument of `get_sbox(...)` or `self.parse("...")`, or else the text itself.
fn without_call(text: &str) -> &str {
    let is_function = |name: &str| {
        name.len() > 2
            && name.starts_with(char::is_alphabetic)
            && name.chars().all(|c| c.is_alphanumeric() || "_.".contains(c))
    };
    match text.strip_suffix(')').and_then(|call| call.split_once('(')) {
        Some((function, argument)) if is_function(function) => argument.trim_matches([' ', '"', '\'']),
        _ => text,
    }
}

/// A polynomial with its name, if it has one.
fn polynomial(text: &str) -> Option<(Option<&str>, &str)> {
    let text = text.trim_matches([' ', '\t', '\r', ',', ';', '"', '\'']).trim_end_matches("\\\\");
    let (name, formula) = match text.rsplit_once(['=', ':']) {
        Some((name, formula)) => (Some(name.trim_matches([' ', ':'])), formula),
        None => (None, text),
    };
    let formula = without_call(formula.trim());
    is_polynomial(formula).then_some((name.filter(|name| name.len() <= 40), formula))
}

/// Those between dollar signs, or else the line as one.
fn polynomials(line: &str) -> Vec<(Option<&str>, &str)> {
    if line.contains('$') {
        line.split('$').skip(1).step_by(2).filter_map(polynomial).collect()
    } else {
        polynomial(line).into_iter().collect()
    }
}

/// The n of the one field that the text names, as `GF(2^6)`, `GF(64)` or `\mathbb{F}_{2^6}`.
fn field_bits(text: &str) -> Option<u32> {
    let bits = |rest: &str| {
        let exponent = rest
            .strip_prefix("2^")
            .or_else(|| rest.strip_prefix("2**"))
            .map(|rest| rest.trim_start_matches('{'));
        let number: u32 =
            exponent.unwrap_or(rest).split(|c: char| !c.is_ascii_digit()).next()?.parse().ok()?;
        Some(if exponent.is_some() { number } else { number.checked_ilog2()? })
            .filter(|n| (2..=20).contains(n))
    };
    let mut all =
        ["GF(", "F}_{", "F_{"].into_iter().flat_map(|mark| text.split(mark).skip(1)).filter_map(bits);
    all.next().filter(|&first| all.all(|other| other == first))
}

/// Takes the lines gathered so far, each with its output bit. They are an ANF if they give bits 0, 1, 2, ...
fn close(bits: &mut Vec<(usize, Word, &str)>) -> Option<Run> {
    let mut bits = std::mem::take(bits);
    let place = Word { start: bits.first()?.1.start, end: bits.last()?.1.end };
    bits.sort_by_key(|&(bit, ..)| bit);
    let is_whole = bits.len() <= 32 && bits.iter().zip(0..).all(|(&(bit, ..), expected)| bit == expected);
    is_whole.then(|| Run {
        place,
        name: None,
        body: Body::Anf(bits.iter().map(|(.., sum)| (*sum).to_owned()).collect()),
    })
}

pub fn find(source: &Source, text: &str, budget: &Budget) -> Result<Vec<Run>, Fault> {
    let mut runs = Vec::new();
    let mut bits = Vec::<(usize, Word, &str)>::new();
    let mut tally = Tally::new(budget);
    if !text.contains(['x', 'X']) {
        return Ok(runs);
    }
    let field_bits = field_bits(source.original);
    for (start, line) in lines(text).filter(|(_, line)| !line.trim().is_empty()) {
        let place = Word::new(start..start + line.len());
        let anf = anf_line(line);
        if anf.is_none_or(|(bit, _)| bits.len() > 32 || bits.iter().any(|&(known, ..)| known == bit)) {
            runs.extend(close(&mut bits));
        }
        if let Some((bit, sum)) = anf {
            bits.push((bit, place, sum));
        } else if line.contains(['^', '*']) {
            // A LaTeX formula is read from the original, since blanking removed its braces and names like
            // \alpha.
            let given = source.original.get(start..start + line.len()).filter(|given| given.contains('$'));
            let found = polynomials(given.unwrap_or(line));
            let follows_formula =
                runs.last().is_some_and(|last| text[last.place.end as usize..start].trim_start().is_empty());
            if found.is_empty() && follows_formula && has_power_of_x(line) {
                let indent = line.len() - line.trim_start().len();
                let code = Word { start: place.start + indent as u32, ..place };
                runs.push(Run::broken(Miss::at(code, "is no plain polynomial: write it out as a sum")));
            }
            for (name, text) in found {
                tally.add(0, ROWS_PER_FORMULA)?;
                // Documents also write a field's elements as sums of powers of x. Such a sum is taken for an
                // S-box only if the caller states n, and not just because the text names a field.
                let may_be_element =
                    text.contains('+') && !text.contains(|c: char| c.is_alphabetic() && c != 'x' && c != 'X');
                let field_bits = field_bits.filter(|_| !may_be_element);
                runs.push(Run {
                    place,
                    name: name.map(str::to_owned),
                    body: Body::Polynomial { text: text.to_owned(), field_bits },
                });
            }
        }
    }
    runs.extend(close(&mut bits));
    Ok(runs)
}
