//! What belongs to one process. None of it may live in a thread, since arms share those.

pub(crate) mod borrows;

use std::cell::RefCell;
use std::collections::{BTreeMap, HashMap};
use std::rc::Weak;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use borrows::Unstored;

/// Reads and writes by address.
pub(crate) type Counts = RefCell<HashMap<usize, [i64; 2]>>;

#[derive(Default)]
pub(crate) struct Belongings {
    id: Option<u64>,
    /// For each address at which it has made an `LL`, the reservation that it has joined.
    pub(crate) reservations: BTreeMap<usize, u64>,
    pub(crate) counters: Vec<Weak<Counts>>,
    pub(crate) unstored: Vec<Unstored>,
    /// The processes that it has forked and not joined.
    pub(crate) forks: usize,
    /// Rounds of its outermost loop, and entries to the critical section.
    pub(crate) rounds: u64,
    pub(crate) entries: u64,
}

/// A number that no other call gives, and never 0.
pub(crate) fn unique_number() -> u64 {
    static NEXT: AtomicU64 = AtomicU64::new(1);
    NEXT.fetch_add(1, Relaxed)
}

impl Belongings {
    pub(crate) fn uncount_reads(&mut self, addresses: &[usize]) {
        for counts in self.counters.iter().filter_map(Weak::upgrade) {
            for address in addresses {
                if let Some([reads, _]) = counts.borrow_mut().get_mut(address) {
                    *reads -= 1;
                }
            }
        }
    }

    pub(crate) fn id(&mut self) -> u64 {
        *self.id.get_or_insert_with(unique_number)
    }
}
