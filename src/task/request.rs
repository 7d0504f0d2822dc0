//! What the requests of all kinds share. A request's S-boxes stay raw JSON at first, and are read one at a time.

use super::Kind;
use crate::fault::Fault;
use crate::input::{Read, json};
use serde::Deserialize;
use utoipa::openapi::{Object, ObjectBuilder, Type};

/// A question, with the fields that every job takes.
pub struct Request<Q> {
    pub question: Q,
    pub label: Option<String>,
    pub timeout_ms: Option<u64>,
}

impl<Q> Request<Q> {
    /// Checks the fields that every job takes, and wraps the question.
    pub(super) fn checked<T>(self, wrap: impl FnOnce(Q) -> T) -> Result<Request<T>, Fault> {
        let Self { question, label, timeout_ms } = self;
        Read::check_label(label.as_deref())?;
        Ok(Request { question: wrap(question), label, timeout_ms })
    }
}

impl Kind {
    /// The kind that a request's JSON names.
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
