//! What can be printed.

use std::io::{Result, Write};

pub trait Printed {
    fn print(&self, out: &mut dyn Write) -> Result<()>;
}
