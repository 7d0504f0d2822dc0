//! Bounds the work and memory of reading one request. A few bytes of formula stand for a million
//! entries, so the size of the body is no bound.

use crate::fault::{Code, Fault};
use crate::solver::Control;

/// The most table entries in one request: 128 MiB, and more than a body can spell out as JSON.
const MAX_ENTRIES: u64 = 1 << 25;
/// The most field operations and monomials in one request's formulas: about a second.
const MAX_STEPS: u64 = 1 << 28;

#[derive(Clone)]
pub struct Budget<'a> {
    entries: u64,
    steps: u64,
    control: Option<&'a Control>,
}

impl<'a> Budget<'a> {
    pub fn full() -> Self {
        Self { entries: MAX_ENTRIES, steps: MAX_STEPS, control: None }
    }

    /// Enough for a request that is read in about a millisecond.
    pub fn small() -> Self {
        Self { entries: 1 << 16, steps: 1 << 18, control: None }
    }

    /// Enough for a pair of 8 bits, which is read in less time than waking a thread takes.
    pub fn tiny() -> Self {
        Self { entries: 1 << 10, steps: 1 << 12, control: None }
    }

    /// Reading also ends when `control` is cancelled.
    pub fn until_stopped(control: &'a Control) -> Self {
        Self { control: Some(control), ..Self::full() }
    }

    pub fn check(&self) -> Result<(), Fault> {
        let Some(control) = self.control else { return Ok(()) };
        control.check().map_err(|_| Code::Unavailable.fault("reading was stopped"))
    }

    pub fn spend_entries(&mut self, entries: usize) -> Result<(), Fault> {
        self.entries = self.entries.checked_sub(entries as u64).ok_or_else(|| {
            Code::LimitExceeded
                .fault(format!("the S-boxes have over {MAX_ENTRIES} entries together: split the job"))
        })?;
        self.check()
    }

    pub fn spend_steps(&mut self, steps: usize) -> Result<(), Fault> {
        self.steps = self.steps.checked_sub(steps as u64).ok_or_else(|| {
            Code::LimitExceeded
                .fault(format!("the formulas take over {MAX_STEPS} steps to evaluate: send tables instead"))
        })?;
        self.check()
    }
}
