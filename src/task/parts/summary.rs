//! An S-box in a few fields.

use crate::gf2::kernels::Kernels;
use crate::input::Read;
use crate::print::{read_as, title};
use crate::sbox::{SBox, Sosm};
use serde::Serialize;
use utoipa::ToSchema;

/// An S-box in a few fields.
#[derive(Clone, Serialize, ToSchema)]
pub struct Summary {
    /// Its label, catalogue name or declared name.
    #[schema(required)]
    pub name: Option<String>,
    /// The catalogue's other name for it, if it was given by that.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(value_type = Option<String>)]
    pub alias: Option<&'static str>,
    pub input_bits: u32,
    pub output_bits: u32,
    pub bijective: bool,
    /// The rank of its standard orthogonal spatial matrix.
    pub sosm_rank: u32,
    /// Whether affine maps keep that rank: n is at least 2, and the outputs sum to zero.
    pub rank_is_invariant: bool,
    /// How it was taken, if it came as text or a formula.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub read_as: Option<String>,
}

impl Summary {
    pub fn new(sbox: &SBox, name: Option<String>) -> Self {
        let sosm = Sosm::of(sbox, Kernels::best());
        Self {
            name,
            alias: None,
            input_bits: sbox.input_bits(),
            output_bits: sbox.output_bits(),
            bijective: sbox.is_bijective(),
            sosm_rank: sosm.rank(),
            rank_is_invariant: sosm.rank_is_invariant(),
            read_as: None,
        }
    }

    pub fn of(read: &Read) -> Self {
        Self {
            alias: read.alias,
            read_as: read.interpreted.then(|| read.read_as.clone()),
            ..Self::new(&read.sbox, read.name.clone())
        }
    }

    /// The S-box in a few words.
    pub fn described(&self) -> String {
        let Self { input_bits, output_bits, sosm_rank, .. } = self;
        let bijective = if self.bijective { "bijective" } else { "not bijective" };
        let how = read_as(self.read_as.as_deref(), "\n    ", "");
        format!(
            "{}, {input_bits} bits to {output_bits}, {bijective}, SOSM rank {sosm_rank}{how}",
            title(self.name.as_deref(), self.alias)
        )
    }
}
