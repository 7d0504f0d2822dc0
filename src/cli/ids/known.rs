//! The class ids that earlier runs wrote.

use super::lines::{Batches, unzipped};
use crate::terminal::open;
use std::path::PathBuf;

const DIGITS: usize = 64;

/// The first half of each id's hash, which is too long to collide by chance.
#[derive(Default)]
pub struct KnownIds {
    sorted: Vec<u128>,
    schemes: Vec<String>,
}

/// Each `<scheme>:<hex>` in a line, whatever stands around it.
fn ids_in(line: &str) -> impl Iterator<Item = (&str, u128)> {
    let words = line.split(|c: char| !c.is_ascii_alphanumeric() && c != ':');
    words.filter_map(|word| {
        let (scheme, digits) = word.split_once(':')?;
        let is_scheme = scheme.strip_prefix("ir").is_some_and(|number| number.parse::<u8>().is_ok());
        if !is_scheme || digits.len() != DIGITS {
            return None;
        }
        Some((scheme, u128::from_str_radix(&digits[..DIGITS / 2], 16).ok()?))
    })
}

impl KnownIds {
    pub fn read(paths: &[PathBuf]) -> Result<Self, String> {
        let mut known = Self::default();
        for path in paths {
            let count = known.sorted.len();
            let failed = |error| format!("{}: {error}", path.display());
            for batch in open(path).and_then(unzipped).and_then(Batches::of).map_err(failed)? {
                batch.map_err(failed)?.iter().for_each(|line| known.add(&String::from_utf8_lossy(line)));
            }
            if known.sorted.len() == count {
                return Err(format!("{} holds no class id: give the output of sboxeq ids", path.display()));
            }
        }
        known.sorted.sort_unstable();
        Ok(known)
    }

    fn add(&mut self, line: &str) {
        for (scheme, half) in ids_in(line) {
            self.sorted.push(half);
            if !self.schemes.iter().any(|known| known == scheme) {
                self.schemes.push(scheme.to_owned());
            }
        }
    }

    pub fn contains(&self, id: &str) -> bool {
        ids_in(id).any(|(_, half)| self.sorted.binary_search(&half).is_ok())
    }

    pub fn has_scheme_of(&self, id: &str) -> bool {
        ids_in(id).any(|(scheme, _)| self.schemes.iter().any(|known| known == scheme))
    }
}
