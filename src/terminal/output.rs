//! Results on standard output, and errors on standard error.

use crate::print::{Printed, inert};
use std::io::{self, BufWriter, StdoutLock, Write};

/// The exit code. As `diff` has it, 0 and 1 are answers.
pub const TROUBLE: u8 = 2;

/// Every error passes through here, because any of them may quote a file's name.
pub fn complain(message: &str) {
    _ = writeln!(io::stderr(), "sboxeq: {}", inert(message));
}

pub fn print(result: &(impl Printed + serde::Serialize), as_json: bool) -> Result<(), String> {
    write_out(|out| {
        if !as_json {
            return result.print(out);
        }
        serde_json::to_writer(&mut *out, result)?;
        writeln!(out)
    })
}

/// A closed pipe means that the reader has seen enough.
pub fn write_out(write: impl FnOnce(&mut BufWriter<StdoutLock>) -> io::Result<()>) -> Result<(), String> {
    let mut out = BufWriter::new(io::stdout().lock());
    match write(&mut out).and_then(|()| out.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(format!("cannot write the result: {error}"))
        }
        _ => Ok(()),
    }
}
