//! Compressed files, archives and documents. They are searched only as they stand, so the user is told why
//! their tables are not found.

use crate::fault::{Code, Fault};

/// Each kind, after the place and the bytes of its signature.
const KINDS: [(usize, &[u8], &str); 9] = [
    (0, b"\x1f\x8b\x08", "a gzip archive"),
    (0, b"BZh", "a bzip2 archive"),
    (0, b"\xfd7zXZ", "an xz archive"),
    (0, b"\x28\xb5\x2f\xfd", "a zstd archive"),
    (0, b"7z\xbc\xaf", "a 7z archive"),
    (0, b"PK\x03\x04", "a zip archive, as .xlsx, .docx, .jar and .apk files are"),
    (257, b"ustar\0", "a tar archive"),
    (257, b"ustar  \0", "a tar archive"),
    (0, b"%PDF-", "a PDF"),
];

/// Fails for a file that starts as one of those kinds does.
pub fn check_unpacked(start: &[u8]) -> Result<(), Fault> {
    let has =
        |place: usize, signature: &[u8]| start.get(place..).is_some_and(|rest| rest.starts_with(signature));
    match KINDS.into_iter().find(|&(place, signature, _)| has(place, signature)) {
        Some((_, _, kind)) => Err(Code::InvalidSbox.fault(format!(
            "the file is {kind}, whose contents are not read: unpack it, or save them as text"
        ))),
        None => Ok(()),
    }
}
