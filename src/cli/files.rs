//! An argument that names an S-box: a file, `-`, or a catalogue name.

use super::arguments::Common;
use crate::fault::{Code, Fault};
use crate::input::{Budget, Hints, Read, Several, unknown_name};
use std::ffi::OsStr;
use std::io::{self, Read as _};
use std::path::Path;

const MAX_FILE_BYTES: u64 = 256 << 20;

pub struct Files {
    hints: Hints,
    budget: Budget<'static>,
    stdin_is_read: bool,
}

/// A message names the fields of the API, which are flags here.
pub fn in_flags(fault: &Fault) -> String {
    let detail = fault.detail.replace("input_bits", "--input-bits").replace("output_bits", "--output-bits");
    detail.replace("set radix", "set --radix").replace("(radix", "(--radix")
}

fn read_all(source: impl io::Read) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    source.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes)?;
    if bytes.len() as u64 > MAX_FILE_BYTES { Err(io::Error::other("it is over 256 MiB")) } else { Ok(bytes) }
}

impl Files {
    pub fn new(common: &Common) -> Self {
        let hints = Hints {
            input_bits: common.input_bits,
            output_bits: common.output_bits,
            radix: common.radix,
            modulus: None,
        };
        Self { hints, budget: Budget::full(), stdin_is_read: false }
    }

    pub fn one(&mut self, argument: &OsStr) -> Result<Read, String> {
        Ok(self.read(argument, Several::Refuse)?.swap_remove(0))
    }

    /// At least one S-box. A file wins over a catalogue name, and a folder does not.
    pub fn read(&mut self, argument: &OsStr, several: Several) -> Result<Vec<Read>, String> {
        let (path, text) = (Path::new(argument), argument.to_string_lossy());
        let (name, bytes) = match &*text {
            "-" if std::mem::replace(&mut self.stdin_is_read, true) => {
                return Err("standard input can be read only once: give - once".into());
            }
            "-" => ("standard input", read_all(io::stdin().lock())),
            _ if path.exists() && !path.is_dir() => (&*text, std::fs::File::open(path).and_then(read_all)),
            _ => return self.without_file(&text, path.is_dir(), several),
        };
        let bytes = bytes.map_err(|error| format!("{name}: {error}"))?;
        let mut reads = Read::from_file(&bytes, self.hints, several, &mut self.budget)
            .map_err(|fault| format!("{name}: {}", in_flags(&fault)))?;
        let is_alone = reads.len() == 1;
        for (read, place) in reads.iter_mut().zip(1..) {
            read.name
                .get_or_insert_with(|| if is_alone { name.to_owned() } else { format!("{name}:{place}") });
        }
        Ok(reads)
    }

    /// A catalogue name, or the S-box itself: a hex string, a list, or an object with a formula.
    fn without_file(&mut self, text: &str, is_folder: bool, several: Several) -> Result<Vec<Read>, String> {
        let is_inline = text.contains(['{', '[', ','])
            || (text.len() >= 8 && text.chars().all(|c| c.is_ascii_hexdigit() || c == ' '));
        if is_inline || crate::catalog::find(text).is_some() {
            return Read::from_file(text.as_bytes(), self.hints, several, &mut self.budget).map_err(
                |fault| match fault.code {
                    Code::UnknownSbox => fault.detail,
                    _ => format!("{}: {}", crate::fault::quoted(text), in_flags(&fault)),
                },
            );
        }
        Err(format!(
            "{}, and {}",
            if is_folder { "it is a folder" } else { "there is no such file" },
            unknown_name(text)
        ))
    }
}
