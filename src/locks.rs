//! The lectures' locks, written in the notation, so that they can be checked as well as run.
//!
//! Each is made for `n` processes, numbered from 0, and no two threads may use one number at once.
//!
//! ```
//! use cobegin::locks::{Lock, Ticket};
//! use cobegin::prelude::*;
//!
//! let lock = Ticket::new(3).unwrap();
//! shared! { int count = 0; }
//! co! { [id in 0..3] let _guard = lock.lock(id); count = count + 1; }
//! assert_eq!(count.get(), 3);
//! ```

use crate::prelude::*;
use crate::size::{self, SizeError};

/// An entry and an exit protocol.
///
/// ```
/// use cobegin::locks::{Lock, Peterson};
/// use cobegin::prelude::*;
///
/// let lock = Peterson::new(2).unwrap();
/// shared! { int count = 0; }
/// co! { [id in 0..2] lock.acquire(id); count = count + 1; lock.release(id); }
/// assert_eq!(count.get(), 2);
/// ```
pub trait Lock: Sync {
    /// The entry protocol of process `id`.
    fn acquire(&self, id: usize);

    /// The exit protocol of process `id`, which holds the lock.
    fn release(&self, id: usize);

    /// Acquires the lock until the guard is dropped.
    fn lock(&self, id: usize) -> Guard<'_>
    where
        Self: Sized,
    {
        self.acquire(id);
        Guard { lock: self, id }
    }
}

impl<L: Lock + ?Sized> Lock for Box<L> {
    fn acquire(&self, id: usize) {
        (**self).acquire(id);
    }

    fn release(&self, id: usize) {
        (**self).release(id);
    }
}

/// Holds a lock, and releases it when dropped.
///
/// ```
/// use cobegin::locks::{Lock, Ticket};
///
/// let lock = Ticket::new(2).unwrap();
/// let guard = lock.lock(0);
/// // Without this, the next line would wait for ever.
/// drop(guard);
/// let _guard = lock.lock(1);
/// ```
#[must_use = "the lock is released as soon as the guard is dropped"]
pub struct Guard<'a> {
    lock: &'a dyn Lock,
    id: usize,
}

impl Drop for Guard<'_> {
    fn drop(&mut self) {
        self.lock.release(self.id);
    }
}

/// Defines a lock that is one flag, with its entry protocol.
macro_rules! flag_lock {
    ($(#[$doc:meta])* $name:ident, $($acquire:tt)*) => {
        $(#[$doc])*
        pub struct $name {
            lock: Shared<bool>,
        }

        impl $name {
            /// A lock for any positive number of processes.
            pub fn new(processes: usize) -> Result<Self, SizeError> {
                size::any(processes)?;
                Ok(Self { lock: Shared::named("lock", false) })
            }
        }

        impl Lock for $name {
            $($acquire)*

            fn release(&self, _: usize) {
                self.lock.set(false);
            }
        }
    };
}

flag_lock! {
    /// Spins on test-and-set. A process can starve.
    ///
    /// ```
    /// use cobegin::locks::{Lock, TestAndSet};
    /// use cobegin::prelude::*;
    ///
    /// let lock = TestAndSet::new(3).unwrap();
    /// shared! { int count = 0; }
    /// co! { [id in 0..3] let _guard = lock.lock(id); count = count + 1; }
    /// assert_eq!(count.get(), 3);
    /// ```
    TestAndSet,
    #[procedure]
    fn acquire(&self, _: usize) {
        while TS(self.lock) {}
    }
}

flag_lock! {
    /// Test-and-set with a delay that doubles after each failure. A process can starve.
    ///
    /// ```
    /// use cobegin::locks::{Backoff, Lock};
    /// use cobegin::prelude::*;
    ///
    /// let lock = Backoff::new(3).unwrap();
    /// shared! { int count = 0; }
    /// co! { [id in 0..3] let _guard = lock.lock(id); count = count + 1; }
    /// assert_eq!(count.get(), 3);
    /// ```
    Backoff,
    #[procedure]
    fn acquire(&self, _: usize) {
        let mut pause = 1;
        while TS(self.lock) {
            delay(pause);
            pause = min(2 * pause, 64);
        }
    }
}

flag_lock! {
    /// Spins on reads, and tries test-and-set only when the lock looks free. A process can starve.
    ///
    /// ```
    /// use cobegin::locks::{Lock, TestAndTestAndSet};
    /// use cobegin::prelude::*;
    ///
    /// let lock = TestAndTestAndSet::new(3).unwrap();
    /// shared! { int count = 0; }
    /// co! { [id in 0..3] let _guard = lock.lock(id); count = count + 1; }
    /// assert_eq!(count.get(), 3);
    /// ```
    TestAndTestAndSet,
    #[procedure]
    fn acquire(&self, _: usize) {
        while self.lock || TS(self.lock) {}
    }
}

/// Serves processes in the order in which they drew tickets.
///
/// ```
/// use cobegin::locks::{Lock, Ticket};
/// use cobegin::prelude::*;
///
/// let lock = Ticket::new(3).unwrap();
/// shared! { int count = 0; }
/// co! { [id in 0..3] let _guard = lock.lock(id); count = count + 1; }
/// assert_eq!(count.get(), 3);
/// ```
pub struct Ticket {
    processes: usize,
    number: Shared<usize>,
    next: Shared<usize>,
}

impl Ticket {
    /// A lock for any positive number of processes. Tickets count modulo that number.
    pub fn new(processes: usize) -> Result<Self, SizeError> {
        size::any(processes)?;
        Ok(Self {
            processes,
            number: Shared::named("number", 0),
            next: Shared::named("next", 0),
        })
    }
}

impl Lock for Ticket {
    #[procedure]
    fn acquire(&self, id: usize) {
        assert!(
            id < self.processes,
            "this lock is for processes 0 to {}, not {id}",
            self.processes - 1
        );
        let turn = fetch_op(self.number, |number| (number + 1) % self.processes);
        while turn != self.next {}
    }

    #[procedure]
    fn release(&self, _: usize) {
        self.next = (self.next + 1) % self.processes;
    }
}

fn two(processes: usize, name: &str) -> Result<(), SizeError> {
    size::require(processes, processes <= 2, || {
        format!("{name}'s lock serves 2 processes, not {processes}; `TieBreaker` serves any number")
    })
}

/// Peterson's algorithm for two processes.
///
/// ```
/// use cobegin::locks::{Lock, Peterson};
/// use cobegin::prelude::*;
///
/// let lock = Peterson::new(2).unwrap();
/// shared! { int count = 0; }
/// co! { [id in 0..2] let _guard = lock.lock(id); count = count + 1; }
/// assert_eq!(count.get(), 2);
/// ```
pub struct Peterson {
    wants: SharedArray<bool>,
    last: Shared<usize>,
}

impl Peterson {
    /// A lock for two processes.
    pub fn new(processes: usize) -> Result<Self, SizeError> {
        two(processes, "Peterson")?;
        Ok(Self {
            wants: SharedArray::filled("wants", 2, false),
            last: Shared::named("last", 0),
        })
    }
}

impl Lock for Peterson {
    #[procedure]
    fn acquire(&self, id: usize) {
        self.wants[id] = true;
        self.last = id;
        while self.wants[1 - id] && self.last == id {}
    }

    #[procedure]
    fn release(&self, id: usize) {
        self.wants[id] = false;
    }
}

/// Dekker's algorithm for two processes.
///
/// ```
/// use cobegin::locks::{Dekker, Lock};
/// use cobegin::prelude::*;
///
/// let lock = Dekker::new(2).unwrap();
/// shared! { int count = 0; }
/// co! { [id in 0..2] let _guard = lock.lock(id); count = count + 1; }
/// assert_eq!(count.get(), 2);
/// ```
pub struct Dekker {
    wants: SharedArray<bool>,
    turn: Shared<usize>,
}

impl Dekker {
    /// A lock for two processes.
    pub fn new(processes: usize) -> Result<Self, SizeError> {
        two(processes, "Dekker")?;
        Ok(Self {
            wants: SharedArray::filled("wants", 2, false),
            turn: Shared::named("turn", 0),
        })
    }
}

impl Lock for Dekker {
    #[procedure]
    fn acquire(&self, id: usize) {
        self.wants[id] = true;
        while self.wants[1 - id] {
            if self.turn != id {
                self.wants[id] = false;
                while self.turn != id {}
                self.wants[id] = true;
            } else {
                delay(1);
            }
        }
    }

    #[procedure]
    fn release(&self, id: usize) {
        self.turn = 1 - id;
        self.wants[id] = false;
    }
}

/// The tie-breaker for any number of processes, also called the filter lock.
///
/// ```
/// use cobegin::locks::{Lock, TieBreaker};
/// use cobegin::prelude::*;
///
/// let lock = TieBreaker::new(3).unwrap();
/// shared! { int count = 0; }
/// co! { [id in 0..3] let _guard = lock.lock(id); count = count + 1; }
/// assert_eq!(count.get(), 3);
/// ```
pub struct TieBreaker {
    level: SharedArray<usize>,
    last: SharedArray<usize>,
}

impl TieBreaker {
    /// A lock for any positive number of processes.
    pub fn new(processes: usize) -> Result<Self, SizeError> {
        size::any(processes)?;
        Ok(Self {
            level: SharedArray::filled("level", processes, 0),
            last: SharedArray::filled("last", processes, 0),
        })
    }
}

impl Lock for TieBreaker {
    #[procedure]
    fn acquire(&self, id: usize) {
        for stage in 1..self.level.len() {
            self.level[id] = stage;
            self.last[stage] = id;
            for rival in 0..self.level.len() {
                while rival != id && self.level[rival] >= stage && self.last[stage] == id {}
            }
        }
    }

    #[procedure]
    fn release(&self, id: usize) {
        self.level[id] = 0;
    }
}

/// Lamport's bakery. Its tickets grow without bound, so check it for a fixed number of rounds.
///
/// ```
/// use cobegin::locks::{Bakery, Lock};
/// use cobegin::prelude::*;
///
/// let lock = Bakery::new(3).unwrap();
/// shared! { int count = 0; }
/// co! { [id in 0..3] let _guard = lock.lock(id); count = count + 1; }
/// assert_eq!(count.get(), 3);
/// ```
pub struct Bakery {
    choosing: SharedArray<bool>,
    number: SharedArray<u64>,
}

impl Bakery {
    /// A lock for any positive number of processes.
    pub fn new(processes: usize) -> Result<Self, SizeError> {
        size::any(processes)?;
        Ok(Self {
            choosing: SharedArray::filled("choosing", processes, false),
            number: SharedArray::filled("number", processes, 0),
        })
    }
}

impl Lock for Bakery {
    #[procedure]
    fn acquire(&self, id: usize) {
        self.choosing[id] = true;
        let mut mine = 1;
        for rival in 0..self.number.len() {
            mine = max(mine, self.number[rival] + 1);
        }
        self.number[id] = mine;
        self.choosing[id] = false;
        for rival in 0..self.number.len() {
            while self.choosing[rival] {}
            while self.number[rival] != 0 && (self.number[rival], rival) < (mine, id) {}
        }
    }

    #[procedure]
    fn release(&self, id: usize) {
        self.number[id] = 0;
    }
}
