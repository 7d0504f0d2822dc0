//! Who holds memory, who waits for it, and who gets it next.
//!
//! - The line is served in order.
//! - While the first in line has to wait for earlier holders anyway, any later need that fits may pass it.
//!   Once only those that passed are in its way, nothing more passes. So the first waits for two rounds of
//!   holders at most: the earlier ones, and then those that passed it.
//! - When all memory is held by entries that are themselves waiting for more, none would ever be freed. The
//!   one that holds most then gets its need, even beyond the capacity. So a need larger than the capacity
//!   runs alone, and holders that grow cannot deadlock.

use std::collections::HashMap;
use std::task::Waker;

/// Larger needs count as this, so that sums of needs cannot overflow.
const MAX_NEED: u64 = 1 << 50;

#[derive(Default)]
struct Entry {
    held: u64,
    /// More than `held` while it is in the line.
    wanted: u64,
    /// Whether it came to hold memory by passing the present first in line.
    has_passed: bool,
    waker: Option<Waker>,
}

pub struct Ledger {
    capacity: u64,
    held: u64,
    entries: HashMap<u64, Entry>,
    line: Vec<u64>,
    /// How many entries have been opened, which gives each its number.
    opened: u64,
}

impl Ledger {
    pub fn new(capacity: u64) -> Self {
        Self { capacity, held: 0, entries: HashMap::new(), line: Vec::new(), opened: 0 }
    }

    pub fn open(&mut self) -> u64 {
        self.opened += 1;
        self.entries.insert(self.opened, Entry::default());
        self.opened
    }

    pub fn close(&mut self, number: u64) {
        self.want(number, 0);
        self.entries.remove(&number);
    }

    /// Sets an entry's need. Less than it holds is freed at once; for more it joins the line.
    pub fn want(&mut self, number: u64, bytes: u64) {
        let was_waiting = self.is_waiting(number);
        let entry = self.entry(number);
        entry.wanted = bytes.min(MAX_NEED);
        let freed = entry.held.saturating_sub(bytes);
        entry.held -= freed;
        self.held -= freed;
        match (was_waiting, self.is_waiting(number)) {
            (false, true) => self.line.push(number),
            (true, false) => self.leave_line(number),
            _ => {}
        }
        while let Some(next) = self.next_to_serve() {
            self.grant(next);
        }
    }

    pub fn held_by(&self, number: u64) -> u64 {
        self.entries[&number].held
    }

    pub fn is_waiting(&self, number: u64) -> bool {
        self.entries[&number].wanted > self.entries[&number].held
    }

    /// Says whether it is still waiting.
    pub fn wake_when_granted(&mut self, number: u64, waker: &Waker) -> bool {
        self.entry(number).waker = Some(waker.clone());
        self.is_waiting(number)
    }

    pub fn room(&self) -> u64 {
        match self.line.first() {
            None if self.held == 0 => u64::MAX,
            Some(&first) if !self.may_be_passed(first) => 0,
            _ => self.capacity.saturating_sub(self.held),
        }
    }

    pub fn room_within_capacity(&self) -> u64 {
        self.room().min(self.capacity)
    }

    fn entry(&mut self, number: u64) -> &mut Entry {
        self.entries.get_mut(&number).expect("an entry stays until it is closed")
    }

    fn fits(&self, number: u64) -> bool {
        let entry = &self.entries[&number];
        self.held - entry.held + entry.wanted <= self.capacity
    }

    /// Whether the first in line would have to wait even if all that passed it had left. If so, letting
    /// one more pass does not make it wait for another round.
    fn may_be_passed(&self, first: u64) -> bool {
        // A holder that waits for more will not leave on its own, so it is no reason to let others pass.
        let others = self.entries.values().filter(|entry| entry.wanted == entry.held && !entry.has_passed);
        let earlier: u64 = others.map(|entry| entry.held).sum();
        earlier > 0 && earlier + self.entries[&first].wanted > self.capacity
    }

    fn next_to_serve(&self) -> Option<u64> {
        let &first = self.line.first()?;
        let fitting = self.line.iter().copied().find(|&number| self.fits(number));
        if fitting.is_some_and(|number| number == first || self.may_be_passed(first)) {
            return fitting;
        }
        let held_by = |number: &u64| self.held_by(*number);
        let is_stuck = self.line.iter().map(held_by).sum::<u64>() == self.held;
        if !is_stuck {
            return None;
        }
        // Of equal holders `max_by_key` takes the last, so the line is reversed to prefer the earliest.
        self.line.iter().rev().copied().max_by_key(held_by)
    }

    fn grant(&mut self, number: u64) {
        let passes = self.line[0] != number;
        let entry = self.entry(number);
        entry.has_passed |= passes && entry.held == 0;
        let more = entry.wanted - entry.held;
        entry.held = entry.wanted;
        if let Some(waker) = entry.waker.take() {
            waker.wake();
        }
        self.held += more;
        self.leave_line(number);
    }

    fn leave_line(&mut self, number: u64) {
        if self.line[0] == number {
            // To the next in line, every present holder is an earlier one.
            self.entries.values_mut().for_each(|entry| entry.has_passed = false);
        }
        self.line.retain(|&other| other != number);
    }
}
