//! Wakes whoever in this process waits for the queue or for one job. A signal only says "look
//! again", and may be lost between replicas, so everyone who waits also polls.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use tokio::sync::{Notify, watch};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Signal {
    Queued,
    Changed(String),
    Finished(String),
}

#[derive(Default)]
pub struct Signals {
    pub queue: Notify,
    /// Each value says whether its job has finished.
    watched: Mutex<HashMap<String, watch::Sender<bool>>>,
}

impl Signals {
    fn watched(&self) -> MutexGuard<'_, HashMap<String, watch::Sender<bool>>> {
        self.watched.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn send(&self, signal: &Signal) {
        match signal {
            Signal::Queued => self.queue.notify_one(),
            Signal::Changed(id) | Signal::Finished(id) => {
                if let Some(watchers) = self.watched().get(id) {
                    watchers.send_modify(|finished| *finished |= matches!(signal, Signal::Finished(_)));
                }
            }
        }
    }

    /// Call this before reading the job, or a change between the two is missed.
    pub fn watch(self: &Arc<Self>, id: &str) -> Watch {
        let receiver = self.watched().entry(id.to_owned()).or_default().subscribe();
        Watch { signals: self.clone(), id: id.to_owned(), receiver: Some(receiver) }
    }
}

pub struct Watch {
    signals: Arc<Signals>,
    id: String,
    receiver: Option<watch::Receiver<bool>>,
}

impl Watch {
    pub async fn changed(&mut self) {
        if let Some(receiver) = &mut self.receiver {
            let _ = receiver.changed().await;
        }
    }

    pub async fn finished(&mut self) {
        if let Some(receiver) = &mut self.receiver {
            let _ = receiver.wait_for(|&finished| finished).await;
        }
    }
}

impl Drop for Watch {
    fn drop(&mut self) {
        let mut watched = self.signals.watched();
        // The count is read under the same lock that new watchers take.
        self.receiver = None;
        if watched.get(&self.id).is_some_and(|watchers| watchers.receiver_count() == 0) {
            watched.remove(&self.id);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use futures_util::FutureExt;

    #[test]
    fn a_signal_before_the_wait_is_kept_and_watches_leave_nothing_behind() {
        let signals = Arc::new(Signals::default());
        let (mut first, mut second) = (signals.watch("a"), signals.watch("a"));
        signals.send(&Signal::Changed("a".into()));
        assert!(first.changed().now_or_never().is_some() && second.finished().now_or_never().is_none());
        drop(first);
        signals.send(&Signal::Finished("a".into()));
        assert!(second.finished().now_or_never().is_some());
        drop(second);
        assert!(signals.watched().is_empty());
    }
}
