//! The kinds of job.

use crate::fault::Fault;
use crate::input::json;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;
use utoipa::openapi::{Object, ObjectBuilder, Type};

/// What a job asks.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Kind {
    /// Whether two S-boxes are equivalent.
    #[default]
    Equivalence,
    /// Which of many S-boxes are equivalent.
    Classify,
    /// The properties, class and self-equivalences of one S-box.
    Analyze,
    /// The S-boxes in a file.
    Scan,
    /// The extended-affine classes inside a CCZ class.
    Explore,
}

impl Kind {
    pub const ALL: [Self; 5] = [Self::Equivalence, Self::Classify, Self::Analyze, Self::Scan, Self::Explore];

    pub fn name(self) -> &'static str {
        match self {
            Self::Equivalence => "equivalence",
            Self::Classify => "classify",
            Self::Analyze => "analyze",
            Self::Scan => "scan",
            Self::Explore => "explore",
        }
    }

    pub fn of(body: &str) -> Result<Self, Fault> {
        #[derive(Deserialize)]
        struct OnlyKind {
            kind: Option<Kind>,
        }
        // Most pairs name no kind, and a search for the word is far quicker than a pass over their tables.
        if !body.contains("kind") && !body.contains('\\') {
            return Ok(Self::default());
        }
        Ok(json::object::<OnlyKind>(body)?.kind.unwrap_or_default())
    }

    /// The schema of `kind` in the request of this kind.
    pub(super) fn schema(self) -> Object {
        ObjectBuilder::new().schema_type(Type::String).enum_values(Some([self.name()])).build()
    }
}
