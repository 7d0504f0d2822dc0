//! Tasks that were read at submission, kept for a moment so that a worker of this process need not read
//! them again.

use super::work::Work;
use std::collections::HashMap;
use std::sync::{Mutex, MutexGuard, PoisonError};

#[derive(Default)]
pub struct Handover(Mutex<HashMap<String, Work>>);

impl Handover {
    fn kept(&self) -> MutexGuard<'_, HashMap<String, Work>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn keep(&self, id: &str, work: Work) {
        self.kept().insert(id.to_owned(), work);
    }

    pub fn take(&self, id: &str) -> Option<Work> {
        self.kept().remove(id)
    }
}
