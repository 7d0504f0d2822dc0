//! A file's bytes as text.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use std::borrow::Cow;

/// A byte-order mark decides; else the place of the zero bytes; else UTF-8 if it is valid.
/// Digits and punctuation are the same in every Windows code page, so a wrong guess among those
/// can change only a title or a comment.
pub fn decode(bytes: &[u8]) -> Cow<'_, str> {
    let zeros_at =
        |offset: usize| bytes.iter().skip(offset).step_by(2).take(256).filter(|&&byte| byte == 0).count();
    let many = (bytes.len().min(512) / 4).max(1);
    let guess: &Encoding = match (zeros_at(0), zeros_at(1)) {
        (even, odd) if odd >= many && odd > even => UTF_16LE,
        (even, _) if even >= many => UTF_16BE,
        _ if std::str::from_utf8(bytes).is_ok() => UTF_8,
        _ => WINDOWS_1252,
    };
    guess.decode(bytes).0
}
