//! What an S-box is in the catalogue, or nearly is.

use super::wording::{account, listed};
use super::{Maps, WitnessDocument};
use crate::catalog::{Known, Match, NearMiss};
use crate::sbox::SBox;
use crate::solver::Relation;
use serde::Serialize;
use utoipa::ToSchema;

/// A sentence lists up to this many wrong entries.
const MOST_LISTED: usize = 4;

/// The plainest match in the catalogue.
#[derive(Serialize, ToSchema)]
pub struct Identified {
    #[schema(value_type = String)]
    pub name: &'static str,
    /// Whether it is that S-box's inverse.
    pub inverse: bool,
    /// The first that holds of `identical`, `xor`, `permutation_xor`, `linear`, `affine`, `extended_affine`
    /// and `ccz`, among those within the job's relation.
    #[schema(value_type = String, example = "xor")]
    pub how: How,
    /// For a person. It can follow "This is".
    #[schema(example = "AES, with 0x2b added to the input", required = false)]
    pub description: String,
    /// S1 is the catalogue's S-box or its inverse, with zeros for any further output bits. It has the shape
    /// of `how`.
    #[schema(value_type = WitnessDocument)]
    pub witness: Maps,
    /// What a person calls S1.
    #[serde(skip)]
    pub title: String,
}

/// How a table matches the catalogue's.
#[derive(Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum How {
    Identical,
    #[serde(untagged)]
    Under(Relation),
}

/// A damaged copy of an S-box of the catalogue.
#[derive(Serialize, ToSchema)]
pub struct Near {
    #[schema(value_type = String)]
    pub name: &'static str,
    /// Whether it is a copy of that S-box's inverse.
    pub inverse: bool,
    /// The inputs at which `repaired` differs from the given table.
    pub differing: Vec<usize>,
    /// It is equivalent to the named S-box.
    #[schema(value_type = Vec<u64>)]
    pub repaired: Vec<u32>,
    /// For a person. It can follow "This is".
    #[schema(example = "AES, but for a wrong entry at 0x2b")]
    pub description: String,
    /// As in `identified`, with `repaired` as S2.
    #[schema(value_type = WitnessDocument)]
    pub witness: Maps,
}

/// `alias` is what the user called the S-box.
fn title(known: &Known, alias: Option<&str>) -> String {
    let inverse = if known.is_inverse { "the inverse of " } else { "" };
    match alias.and_then(|alias| known.entry.alias(alias)) {
        Some(alias) => format!("{inverse}{alias} ({})", known.entry.name),
        None => format!("{inverse}{}", known.entry.title),
    }
}

impl Identified {
    pub fn new(found: Match, sbox: &SBox, alias: Option<&str>) -> Self {
        let kin = found.kin.map(|kin| format!(", and so affine equivalent to {}", title(kin, None)));
        let title = title(found.known, alias);
        Self {
            name: &found.known.entry.name,
            inverse: found.known.is_inverse,
            how: if found.is_identical() { How::Identical } else { How::Under(found.witness.relation()) },
            description: account(&title, &found.witness, sbox) + &kin.unwrap_or_default(),
            witness: Maps(found.witness),
            title,
        }
    }
}

impl Near {
    pub fn new(NearMiss { repaired, found }: NearMiss, sbox: &SBox) -> Self {
        let Identified { name, inverse, description, witness, .. } = Identified::new(found, &repaired, None);
        let repaired = repaired.into_table();
        let differing: Vec<usize> = (0..repaired.len()).filter(|&x| repaired[x] != sbox.table()[x]).collect();
        let places: Vec<String> = differing.iter().map(|x| format!("{x:#04x}")).collect();
        let damage = match differing[..] {
            [_] => format!("a wrong entry at {}", listed(&places)),
            [x, other] if [repaired[x], repaired[other]] == [other, x].map(|x| sbox.table()[x]) => {
                format!("a swap of the entries at {}", listed(&places))
            }
            _ if differing.len() <= MOST_LISTED => format!("wrong entries at {}", listed(&places)),
            _ => format!("{} wrong entries", differing.len()),
        };
        Self {
            name,
            inverse,
            differing,
            repaired,
            description: format!("{description}, but for {damage}"),
            witness,
        }
    }
}
