//! The solver's reasons for no verdict, as users see them.

use crate::fault::{Code, Fault};
use crate::solver::{Cancelled, Unsolved};

impl From<Unsolved> for Fault {
    fn from(unsolved: Unsolved) -> Self {
        let fault = |code: Code| code.fault(unsolved.to_string());
        match unsolved {
            Unsolved::Cancelled => fault(Code::Unavailable),
            Unsolved::DimensionMismatch(..) => fault(Code::DimensionMismatch).under("s2"),
            Unsolved::TooLarge(..) => fault(Code::LimitExceeded).under("relation"),
            Unsolved::UnsupportedRelation(_) => fault(Code::InvalidRequest).under("algorithm"),
            Unsolved::TooWideForSosmDfs(_) => fault(Code::LimitExceeded).under("algorithm"),
        }
    }
}

impl From<Cancelled> for Fault {
    fn from(cancelled: Cancelled) -> Self {
        Unsolved::from(cancelled).into()
    }
}
