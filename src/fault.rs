//! What goes wrong, as users see it: a stable code, a sentence, and the field at fault.

use serde::{Deserialize, Serialize};

/// Names the kind of a problem. Later releases may add codes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "tasks", derive(utoipa::ToSchema))]
#[serde(rename_all = "snake_case")]
pub enum Code {
    MalformedJson,
    InvalidQuery,
    Unauthorized,
    NotFound,
    MethodNotAllowed,
    RequestTimeout,
    JobNotFinished,
    BodyTooLarge,
    UnsupportedMediaType,
    UnknownHost,
    InvalidRequest,
    InvalidSbox,
    AmbiguousSbox,
    UnknownSbox,
    DimensionMismatch,
    LimitExceeded,
    IdempotencyConflict,
    TimedOut,
    QueueFull,
    Internal,
    WorkerLost,
    Unavailable,
}

impl Code {
    /// The HTTP status, and its phrase.
    pub fn status(self) -> (u16, &'static str) {
        match self {
            Self::MalformedJson | Self::InvalidQuery => (400, "Bad Request"),
            Self::Unauthorized => (401, "Unauthorized"),
            Self::NotFound => (404, "Not Found"),
            Self::MethodNotAllowed => (405, "Method Not Allowed"),
            Self::RequestTimeout => (408, "Request Timeout"),
            Self::JobNotFinished => (409, "Conflict"),
            Self::BodyTooLarge => (413, "Content Too Large"),
            Self::UnsupportedMediaType => (415, "Unsupported Media Type"),
            Self::UnknownHost => (421, "Misdirected Request"),
            Self::InvalidRequest
            | Self::InvalidSbox
            | Self::AmbiguousSbox
            | Self::UnknownSbox
            | Self::DimensionMismatch
            | Self::LimitExceeded
            | Self::IdempotencyConflict
            | Self::TimedOut => (422, "Unprocessable Content"),
            Self::QueueFull => (429, "Too Many Requests"),
            Self::Internal | Self::WorkerLost => (500, "Internal Server Error"),
            Self::Unavailable => (503, "Service Unavailable"),
        }
    }

    pub fn fault(self, detail: impl Into<String>) -> Fault {
        Fault { code: self, detail: detail.into(), pointer: None }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, thiserror::Error)]
#[error("{detail}")]
pub struct Fault {
    pub code: Code,
    /// Names the value and the mend.
    pub detail: String,
    pub pointer: Option<String>,
}

impl Fault {
    /// The same fault, as seen from the JSON value that holds it under `key`.
    #[must_use]
    pub fn under(self, key: impl std::fmt::Display) -> Self {
        let key = key.to_string().replace('~', "~0").replace('/', "~1");
        Self { pointer: Some(format!("/{key}{}", self.pointer.unwrap_or_default())), ..self }
    }
}

/// A user's text inside a message: short, quoted, and with control characters escaped.
pub fn quoted(text: &str) -> String {
    const LONGEST: usize = 40;
    let shown = text
        .chars()
        .take(LONGEST)
        .map(|c| if c.is_control() { c.escape_default().to_string() } else { c.into() });
    format!(
        "\"{}{}\"",
        shown.collect::<String>(),
        if text.chars().nth(LONGEST).is_some() { "..." } else { "" }
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pointers_nest_and_escape() {
        assert_eq!(Code::InvalidRequest.fault("").under("a/b~").under(3).pointer.unwrap(), "/3/a~1b~0");
    }

    #[test]
    fn quoted_text_is_short_and_inert() {
        assert_eq!(quoted("a\x1b[2J\n"), r#""a\u{1b}[2J\n""#);
        assert_eq!(quoted(&"é".repeat(100)).chars().count(), 45);
    }
}
