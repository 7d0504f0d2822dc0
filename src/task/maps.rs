//! Maps and witnesses as JSON. Matrices are spelt out only while they are written, since a result
//! may hold 300,000 of them.

use crate::gf2::AffineMap;
use crate::solver::Witness;
use serde::Serialize;
use utoipa::ToSchema;

/// An affine map over GF(2). Bit 0 is the least significant.
#[derive(Serialize, ToSchema)]
pub struct Map {
    /// `columns[j]` is the linear part's image of `1 << j`.
    pub columns: Vec<u64>,
    /// The image of 0.
    pub constant: u64,
    /// `matrix[i][j]` is bit i of `columns[j]`.
    #[schema(value_type = Vec<Vec<u32>>)]
    pub matrix: Vec<Vec<u8>>,
    /// For 8 bits to 8: the matrix operand of GF2P8AFFINEQB. `constant` is its immediate.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(example = "0xF1E3C78F1F3E7CF8")]
    pub gfni: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub nibble_tables: Option<NibbleTables>,
}

/// For 8 bits to 8: map(x) = low[x & 15] ^ high[x >> 4], constant included, for PSHUFB or TBL.
#[derive(Serialize, ToSchema)]
pub struct NibbleTables {
    #[schema(value_type = Vec<u32>)]
    pub low: [u8; 16],
    #[schema(value_type = Vec<u32>)]
    pub high: [u8; 16],
}

impl From<&AffineMap> for Map {
    fn from(map: &AffineMap) -> Self {
        let linear = map.linear();
        let on_bytes = (linear.width(), linear.height()) == (8, 8);
        // The instruction takes output bit i from byte 7 - i.
        let gfni = || {
            format!(
                "0x{:016X}",
                linear.transpose().columns().iter().fold(0, |operand, row| operand << 8 | row)
            )
        };
        let nibble_tables = || NibbleTables {
            low: std::array::from_fn(|x| map.apply(x as u64) as u8),
            high: std::array::from_fn(|x| linear.apply((x as u64) << 4) as u8),
        };
        Self {
            columns: map.columns().to_vec(),
            constant: map.constant(),
            matrix: linear.entries(),
            gfni: on_bytes.then(gfni),
            nibble_tables: on_bytes.then(nibble_tables),
        }
    }
}

/// Maps with S1(a(x)) = b(S2(x)) + c(x), or for `ccz` a map of the graphs. They have been checked
/// on every input.
#[derive(Serialize, ToSchema)]
#[schema(as = Witness)]
pub struct WitnessDocument {
    /// The map of the inputs. Absent for `ccz`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub a: Option<Map>,
    /// The map of the outputs. Absent for `ccz`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub b: Option<Map>,
    /// The inverse of `b`. Absent for `ccz`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub b_inverse: Option<Map>,
    /// From n bits to m bits. For `extended_affine` alone.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub c: Option<Map>,
    /// Takes each point `x | S2(x) << n` into the graph of S1. For `ccz` alone.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub graph: Option<Map>,
}

/// A witness that is written as a `WitnessDocument`.
#[derive(Clone, Serialize)]
#[serde(into = "WitnessDocument")]
pub struct Maps(pub Witness);

impl From<Maps> for WitnessDocument {
    fn from(Maps(witness): Maps) -> Self {
        let [a, b, b_inverse, c] =
            [witness.a(), witness.b(), witness.b().and_then(|b| b.inverse()), witness.c()]
                .map(|map| map.as_ref().map(Map::from));
        Self { graph: a.is_none().then(|| witness.graph().into()), a, b, b_inverse, c }
    }
}

/// An S-box that is equivalent to the one given.
#[derive(Serialize, ToSchema)]
pub struct EquivalentTable {
    #[schema(value_type = Vec<u64>)]
    pub table: Vec<u32>,
    #[schema(value_type = WitnessDocument)]
    pub witness: Maps,
}
