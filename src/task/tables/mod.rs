//! An S-box's difference, linear and boomerang tables and its ANF, as SageMath gives them. These need no
//! search, and so no job.

#[cfg(feature = "cli")]
mod command;
mod print;

#[cfg(feature = "cli")]
pub use command::Arguments;

use super::parts::Summary;
use crate::fault::{Code, Fault};
use crate::gf2::kernels::Kernels;
use crate::gf2::set_bits;
use crate::input::json::{self, Bounded};
use crate::input::{Budget, GivenSchema, Read};
use crate::sbox::{Grid, SBox};
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;
use utoipa::ToSchema;

/// The most n and m.
const MAX_BITS: u32 = 10;
/// For each cell: its value in three tables and in one that is being computed, and its text in a buffer that
/// doubles.
const CELL_BYTES: u64 = 48;

/// One of an S-box's tables.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum TableKind {
    /// The difference distribution table.
    Ddt,
    /// The linear approximation table.
    Lat,
    /// The boomerang connectivity table.
    Bct,
    /// The algebraic normal form.
    Anf,
}

/// An S-box of up to 10 bits whose tables are wanted.
#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(example = json!({"sbox": "PRESENT", "tables": ["ddt"]}))]
pub struct TablesRequest<'a> {
    #[serde(borrow)]
    #[schema(value_type = GivenSchema)]
    sbox: &'a RawValue,
    /// By default, all.
    #[schema(value_type = Option<Vec<TableKind>>, max_items = 16)]
    tables: Option<Bounded<TableKind, 16>>,
}

/// Rows go by the input's difference or mask, and columns by the output's. One that was not asked for is null.
#[derive(Serialize, ToSchema)]
pub struct TablesResult {
    pub sbox: Summary,
    /// At [a][b], the number of x with S(x) + S(x + a) = b.
    #[schema(required)]
    pub ddt: Option<Vec<Vec<i32>>>,
    /// At [a][b], the number of x with a.x = b.S(x), less 2^(n-1). That is half the Walsh coefficient.
    #[schema(required)]
    pub lat: Option<Vec<Vec<i32>>>,
    /// At [a][b], the number of x with S^-1(S(x) + b) + S^-1(S(x + a) + b) = a. Null unless S is bijective.
    #[schema(required)]
    pub bct: Option<Vec<Vec<i32>>>,
    /// A polynomial in x0, x1, ... for each output bit. Bit 0 is the least significant.
    #[schema(required, example = json!(["x0*x1 + x2 + 1"]))]
    pub anf: Option<Vec<String>>,
}

impl TablesResult {
    pub fn for_request(body: &str, budget: &mut Budget) -> Result<Self, Fault> {
        let request: TablesRequest = json::object(body)?;
        let read = Read::of_field(request.sbox, "sbox", budget)?;
        Self::new(&read, request.tables.as_ref().map_or(&[], |tables| &tables.0), budget)
    }

    /// All of them, if none is `wanted`.
    pub fn new(read: &Read, wanted: &[TableKind], budget: &mut Budget) -> Result<Self, Fault> {
        let (sbox, kernels) = (&read.sbox, Kernels::best());
        let (n, m) = (sbox.input_bits(), sbox.output_bits());
        if n.max(m) > MAX_BITS {
            let detail =
                format!("the S-box maps {n} bits to {m}, but tables are given up to {MAX_BITS} bits");
            return Err(Code::LimitExceeded.fault(detail).under("sbox"));
        }
        if wanted == [TableKind::Bct] && !sbox.is_bijective() {
            let detail = "the S-box is not bijective, so it has no boomerang table";
            return Err(Code::InvalidRequest.fault(detail).under("tables"));
        }
        budget.spend_steps(3 << (n + n.max(m)))?;
        budget.make_room(CELL_BYTES << (n + n.max(m)))?;
        let poll = || budget.check();
        let is_wanted = |kind| wanted.is_empty() || wanted.contains(&kind);
        let rows = |grid: Grid| grid.rows().map(<[i32]>::to_vec).collect();
        let halves = |grid: Grid| grid.rows().map(|row| row.iter().map(|w| w / 2).collect()).collect();
        let ddt = is_wanted(TableKind::Ddt).then(|| sbox.difference_table(poll)).transpose()?;
        let walsh = is_wanted(TableKind::Lat).then(|| sbox.walsh_table(kernels, poll)).transpose()?;
        let bct = if is_wanted(TableKind::Bct) { sbox.boomerang_table(kernels, poll)? } else { None };
        Ok(Self {
            sbox: Summary::of(read),
            ddt: ddt.map(rows),
            lat: walsh.map(halves),
            bct: bct.map(rows),
            anf: is_wanted(TableKind::Anf).then(|| polynomials(sbox, kernels)),
        })
    }

    /// A line for each row, or for each polynomial, with no headers.
    pub fn to_csv(&self) -> Result<String, Fault> {
        let line = |row: &Vec<i32>| row.iter().map(i32::to_string).collect::<Vec<_>>().join(",");
        let grids = [&self.ddt, &self.lat, &self.bct].into_iter().flatten();
        let tables: Vec<Vec<String>> =
            grids.map(|rows| rows.iter().map(line).collect()).chain(self.anf.clone()).collect();
        match &tables[..] {
            [lines] => Ok(lines.join("\n") + "\n"),
            _ => Err(Code::InvalidRequest
                .fault("CSV holds one table: ask for just one of ddt, lat, bct and anf")
                .under("tables")),
        }
    }
}

/// The monomials are in lexicographic order, with x0 the greatest variable.
fn polynomials(sbox: &SBox, kernels: Kernels) -> Vec<String> {
    let anf = sbox.anf(kernels);
    let mut monomials: Vec<u32> = (0..anf.len() as u32).collect();
    monomials.sort_by_key(|monomial| std::cmp::Reverse(monomial.reverse_bits()));
    let written = |&monomial: &u32| match monomial {
        0 => "1".to_owned(),
        _ => set_bits(monomial.into()).map(|j| format!("x{j}")).collect::<Vec<_>>().join("*"),
    };
    let polynomial = |bit: u32| {
        let present = monomials.iter().filter(|&&monomial| anf[monomial as usize] >> bit & 1 == 1);
        let terms: Vec<String> = present.map(written).collect();
        if terms.is_empty() { "0".to_owned() } else { terms.join(" + ") }
    };
    (0..sbox.output_bits()).map(polynomial).collect()
}
