//! Parked threads, one of which is the first to help with any large piece of work.
//!
//! A side of a pair may take only 200 microseconds, and a new thread needs about as long to start
//! and warm its heap. Each partner is a pool of one thread: in a shared pool, a thread that waits
//! takes up other jobs' work, and its own job would wait for that.

use crate::lock::locked_if_soon;
use rayon_core::{ThreadPool, ThreadPoolBuilder};
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

/// How long the caller spins while it waits for its partner. Going to sleep at once would add the delay of
/// being woken.
const SPIN: Duration = Duration::from_micros(200);

/// The idle partners. There are as many as were ever at work at once.
static PARKED: Mutex<Vec<Partner>> = Mutex::new(Vec::new());

pub struct Partner {
    pool: ThreadPool,
    /// A forked process has its parent's list of partners, but none of their threads.
    process: u32,
}

impl Partner {
    /// `None` if the system refuses a thread.
    pub fn take() -> Option<Self> {
        let process = std::process::id();
        let parked = locked_if_soon(&PARKED)
            .and_then(|mut parked| parked.pop_if(|partner| partner.process == process));
        if parked.is_some() {
            return parked;
        }
        let pool = ThreadPoolBuilder::new().num_threads(1).build().ok()?;
        Some(Self { pool, process })
    }

    /// Runs `ours` on this thread and `theirs` on the partner. A panic in either reaches the caller.
    pub fn beside(self, ours: impl FnOnce(), theirs: impl FnOnce() + Send) {
        let done = AtomicBool::new(false);
        self.pool.in_place_scope(|scope| {
            scope.spawn(|_| {
                theirs();
                done.store(true, Relaxed);
            });
            ours();
            let waiting = Instant::now();
            while !done.load(Relaxed) && waiting.elapsed() < SPIN {
                // The system may have put the partner on this core.
                std::thread::yield_now();
            }
        });
        if let Some(mut parked) = locked_if_soon(&PARKED) {
            parked.push(self);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// That is how a forked process finds the list, if another thread was using it at the fork.
    #[test]
    fn a_partner_helps_while_the_list_stays_locked() {
        let (_held, mut has_helped) = (crate::lock::locked(&PARKED), false);
        Partner::take().unwrap().beside(|| (), || has_helped = true);
        assert!(has_helped);
    }
}
