//! Stops the jobs that outstay their moment on a calling thread. One thread keeps the time for all, and ends
//! when calls do.

use sboxeq::Control;
use std::sync::{Arc, Mutex, Weak};
use std::time::{Duration, Instant};

pub const MOMENT: Duration = Duration::from_millis(30);
const TICK: Duration = Duration::from_millis(5);
const IDLE_TICKS: u32 = 100;

struct Watch {
    /// The process whose thread keeps the time. A forked one has no such thread.
    process: Option<u32>,
    deadlines: Vec<(Weak<Control>, Instant)>,
}

static WATCH: Mutex<Watch> = Mutex::new(Watch { process: None, deadlines: Vec::new() });

/// `None` if it cannot be watched now. This never waits, since a fork may have left the lock held for good.
pub fn stopped_after(limit: Duration) -> Option<Arc<Control>> {
    let (mut watch, process) = (WATCH.try_lock().ok()?, Some(std::process::id()));
    if watch.process != process {
        std::thread::Builder::new().spawn(keep_time).ok()?;
        watch.process = process;
    }
    let control = Arc::new(Control::new());
    watch.deadlines.retain(|(control, _)| control.strong_count() > 0);
    watch.deadlines.push((Arc::downgrade(&control), Instant::now() + limit));
    Some(control)
}

fn keep_time() {
    let mut idle_ticks = 0;
    loop {
        std::thread::sleep(TICK);
        let Ok(mut watch) = WATCH.lock() else { return };
        idle_ticks = if watch.deadlines.is_empty() { idle_ticks + 1 } else { 0 };
        if idle_ticks == IDLE_TICKS {
            watch.process = None;
            return;
        }
        for (control, _) in watch.deadlines.extract_if(.., |(_, deadline)| *deadline <= Instant::now()) {
            if let Some(control) = control.upgrade() {
                control.cancel();
            }
        }
    }
}
