//! Writes an answer as JSON, within a size, and no longer than its job is wanted.

mod classes;
mod maps;

use super::cost::MAX_RESULT_BYTES;
use super::{Answer, Task};
use crate::fault::{Code, Fault};
use crate::solver::{Cancelled, Control};
use std::io::{self, BufWriter, Write};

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
    /// `None` if it is too large.
    pub(super) fn to_json(
        &self,
        expected_bytes: usize,
        control: &Control,
    ) -> Result<Option<Vec<u8>>, Cancelled> {
        let mut bytes = Vec::with_capacity(expected_bytes);
        if let Self::Classify(result) = self {
            classes::write(&mut bytes, result, MAX_RESULT_BYTES, control)?;
            return Ok(Some(bytes).filter(|bytes| bytes.len() <= MAX_RESULT_BYTES));
        }
        let mut writer = BufWriter::new(Bounded { bytes, control });
        let written = serde_json::to_writer(&mut writer, self).ok().and_then(|()| writer.into_inner().ok());
        control.check()?;
        Ok(written.map(|written| written.bytes))
    }
}

impl Task {
    pub fn run_to_json(self, control: &Control) -> Result<String, Fault> {
        let answer = self.run(control)?;
        let expected_bytes = self.result_bytes() as usize;
        // The answer's text can then have the tables' memory.
        drop(self);
        let json = answer.to_json(expected_bytes, control)?.ok_or_else(|| {
            Code::LimitExceeded.fault(format!(
                "the result is over {} MiB: ask for fewer witnesses, or split the job",
                MAX_RESULT_BYTES >> 20
            ))
        })?;
        Ok(String::from_utf8(json).expect("JSON is UTF-8"))
    }
}
