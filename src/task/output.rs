//! Writes an answer as JSON, within a size, and no longer than its job is wanted.

use super::Answer;
use crate::fault::{Code, Fault};
use crate::solver::Control;
use std::io::{self, BufWriter, Write};

pub const MAX_RESULT_BYTES: usize = 256 << 20;

struct Bounded<'a> {
    bytes: Vec<u8>,
    control: &'a Control,
}

impl Write for Bounded<'_> {
    fn write(&mut self, more: &[u8]) -> io::Result<usize> {
        if self.control.check().is_err() || self.bytes.len() + more.len() > MAX_RESULT_BYTES {
            return Err(io::ErrorKind::QuotaExceeded.into());
        }
        self.bytes.write(more)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Answer {
    pub fn to_json(&self, control: &Control) -> Result<String, Fault> {
        let mut writer = BufWriter::new(Bounded { bytes: Vec::new(), control });
        let written = serde_json::to_writer(&mut writer, self).ok().and_then(|()| writer.into_inner().ok());
        control.check()?;
        let too_large = || {
            Code::LimitExceeded.fault(format!(
                "the result is over {} MiB: ask for fewer witnesses, or split the job",
                MAX_RESULT_BYTES >> 20
            ))
        };
        Ok(String::from_utf8(written.ok_or_else(too_large)?.bytes).expect("JSON is UTF-8"))
    }
}
