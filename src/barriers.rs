//! The lectures' reusable barriers, written in the notation, so that they can be checked as well as
//! run.
//!
//! Each is made for `n` processes, numbered from 0, and every one of them calls `wait` in every
//! round.
//!
//! ```
//! use cobegin::barriers::{Barrier, Dissemination};
//! use cobegin::prelude::*;
//!
//! let barrier = Dissemination::new(3).unwrap();
//! shared! { int arrived = 0; }
//! co! { [id in 0..3] FA(arrived, 1); barrier.wait(id); assert(arrived == 3); }
//! ```

use crate::prelude::*;
use crate::size::{self, SizeError};

/// A point that no process passes until all have reached it.
///
/// ```
/// use cobegin::barriers::{Barrier, Tree};
/// use cobegin::prelude::*;
///
/// let barrier = Tree::new(2).unwrap();
/// shared! { int round[2]; }
/// co! {
///     [id in 0..2] for now in 1..=3 {
///         round[id] = now;
///         barrier.wait(id);
///         assert(round[1 - id] >= now);
///     }
/// }
/// ```
pub trait Barrier: Sync {
    /// Process `id` arrives, and waits for the others.
    fn wait(&self, id: usize);
}

impl<B: Barrier + ?Sized> Barrier for Box<B> {
    fn wait(&self, id: usize) {
        (**self).wait(id);
    }
}

#[procedure]
fn wait_and_clear(flag: &Shared<bool>) {
    while !flag {}
    flag = false;
}

#[procedure]
fn wait_and_set(flag: &Shared<bool>) {
    while flag {}
    flag = true;
}

/// One counter, and a flag whose meaning flips in each round.
///
/// ```
/// use cobegin::barriers::{Barrier, SenseReversing};
/// use cobegin::prelude::*;
///
/// let barrier = SenseReversing::new(3).unwrap();
/// shared! { int arrived = 0; }
/// co! { [id in 0..3] FA(arrived, 1); barrier.wait(id); assert(arrived == 3); }
/// ```
pub struct SenseReversing {
    processes: usize,
    count: Shared<usize>,
    sense: Shared<bool>,
}

impl SenseReversing {
    /// A barrier for any positive number of processes.
    pub fn new(processes: usize) -> Result<Self, SizeError> {
        size::any(processes)?;
        Ok(Self {
            processes,
            count: Shared::named("count", 0),
            sense: Shared::named("sense", false),
        })
    }
}

impl Barrier for SenseReversing {
    #[procedure]
    fn wait(&self, _: usize) {
        let sense = self.sense;
        if FA(self.count, 1) + 1 == self.processes {
            self.count = 0;
            self.sense = !sense;
        } else {
            while self.sense == sense {}
        }
    }
}

/// Two counters that go up and down in four phases.
///
/// ```
/// use cobegin::barriers::{Barrier, TwoCounters};
/// use cobegin::prelude::*;
///
/// let barrier = TwoCounters::new(3).unwrap();
/// shared! { int arrived = 0; }
/// co! { [id in 0..3] FA(arrived, 1); barrier.wait(id); assert(arrived == 3); }
/// ```
pub struct TwoCounters {
    processes: i64,
    first: Shared<i64>,
    second: Shared<i64>,
}

impl TwoCounters {
    /// A barrier for any positive number of processes.
    pub fn new(processes: usize) -> Result<Self, SizeError> {
        size::any(processes)?;
        let processes = processes as i64;
        Ok(Self {
            processes,
            first: Shared::named("count1", 0),
            second: Shared::named("count2", processes),
        })
    }
}

impl Barrier for TwoCounters {
    #[procedure]
    fn wait(&self, _: usize) {
        FA(self.first, 1);
        while self.first != self.processes {}
        FA(self.second, -1);
        while self.second != 0 {}
        FA(self.first, -1);
        while self.first != 0 {}
        FA(self.second, 1);
        while self.second != self.processes {}
    }
}

/// Processes in a tree, each of which waits for its children and reports to its parent.
struct Combining {
    fan_out: usize,
    arrive: SharedArray<bool>,
    proceed: SharedArray<bool>,
}

impl Combining {
    fn new(processes: usize, fan_out: usize) -> Result<Self, SizeError> {
        let flags = |name| SharedArray::filled(name, processes, false);
        size::any(processes)?;
        Ok(Self {
            fan_out,
            arrive: flags("arrive"),
            proceed: flags("continue"),
        })
    }

    #[procedure]
    fn wait(&self, id: usize) {
        let first = self.fan_out * id + 1;
        let end = min(first + self.fan_out, self.arrive.len());
        for child in first..end {
            wait_and_clear(&self.arrive[child]);
        }
        if id > 0 {
            self.arrive[id] = true;
            wait_and_clear(&self.proceed[id]);
        }
        for child in first..end {
            self.proceed[child] = true;
        }
    }
}

/// Flags and a coordinator. Process 0 coordinates, so no extra process is needed.
///
/// ```
/// use cobegin::barriers::{Barrier, Coordinator};
/// use cobegin::prelude::*;
///
/// let barrier = Coordinator::new(3).unwrap();
/// shared! { int arrived = 0; }
/// co! { [id in 0..3] FA(arrived, 1); barrier.wait(id); assert(arrived == 3); }
/// ```
pub struct Coordinator(Combining);

impl Coordinator {
    /// A barrier for any positive number of processes.
    pub fn new(processes: usize) -> Result<Self, SizeError> {
        Combining::new(processes, processes).map(Self)
    }
}

impl Barrier for Coordinator {
    fn wait(&self, id: usize) {
        self.0.wait(id);
    }
}

/// A binary combining tree.
///
/// ```
/// use cobegin::barriers::{Barrier, Tree};
/// use cobegin::prelude::*;
///
/// let barrier = Tree::new(3).unwrap();
/// shared! { int arrived = 0; }
/// co! { [id in 0..3] FA(arrived, 1); barrier.wait(id); assert(arrived == 3); }
/// ```
pub struct Tree(Combining);

impl Tree {
    /// A barrier for any positive number of processes.
    pub fn new(processes: usize) -> Result<Self, SizeError> {
        Combining::new(processes, 2).map(Self)
    }
}

impl Barrier for Tree {
    fn wait(&self, id: usize) {
        self.0.wait(id);
    }
}

/// Stages in which each process signals one partner, with flags of their own for each stage.
struct Staged {
    processes: usize,
    arrive: SharedArray<bool>,
}

impl Staged {
    fn new(processes: usize) -> Self {
        Self {
            processes,
            arrive: SharedArray::filled("arrive", log(processes) * processes, false),
        }
    }

    /// `is_butterfly` picks the partner: across a bit of the number, or that far behind.
    #[procedure]
    fn wait(&self, id: usize, is_butterfly: bool) {
        assert!(
            id < self.processes,
            "this barrier is for processes 0 to {}, not {id}",
            self.processes - 1
        );
        for stage in 0..log(self.processes) {
            let partner = if is_butterfly {
                id ^ (1 << stage)
            } else {
                (id + self.processes - (1 << stage)) % self.processes
            };
            wait_and_set(&self.arrive[stage * self.processes + id]);
            wait_and_clear(&self.arrive[stage * self.processes + partner]);
        }
    }
}

/// The butterfly barrier, for a power of two of processes.
///
/// ```
/// use cobegin::barriers::{Barrier, Butterfly};
/// use cobegin::prelude::*;
///
/// let barrier = Butterfly::new(4).unwrap();
/// shared! { int arrived = 0; }
/// co! { [id in 0..4] FA(arrived, 1); barrier.wait(id); assert(arrived == 4); }
/// ```
pub struct Butterfly(Staged);

impl Butterfly {
    /// A barrier for 1, 2, 4, 8, ... processes.
    pub fn new(processes: usize) -> Result<Self, SizeError> {
        let refusal = || {
            format!(
                "a butterfly needs a power of two of processes, such as {}, not {processes}; \
                 `Dissemination` serves any number",
                processes.next_power_of_two()
            )
        };
        size::require(processes, processes.is_power_of_two(), refusal)?;
        Ok(Self(Staged::new(processes)))
    }
}

impl Barrier for Butterfly {
    fn wait(&self, id: usize) {
        self.0.wait(id, true);
    }
}

/// The dissemination barrier.
///
/// ```
/// use cobegin::barriers::{Barrier, Dissemination};
/// use cobegin::prelude::*;
///
/// let barrier = Dissemination::new(3).unwrap();
/// shared! { int arrived = 0; }
/// co! { [id in 0..3] FA(arrived, 1); barrier.wait(id); assert(arrived == 3); }
/// ```
pub struct Dissemination(Staged);

impl Dissemination {
    /// A barrier for any positive number of processes.
    pub fn new(processes: usize) -> Result<Self, SizeError> {
        size::any(processes)?;
        Ok(Self(Staged::new(processes)))
    }
}

impl Barrier for Dissemination {
    fn wait(&self, id: usize) {
        self.0.wait(id, false);
    }
}

/// Dissemination with a semaphore in place of each flag, so that nobody spins.
///
/// ```
/// use cobegin::barriers::{Barrier, Semaphores};
/// use cobegin::prelude::*;
///
/// let barrier = Semaphores::new(3).unwrap();
/// shared! { int arrived = 0; }
/// co! { [id in 0..3] FA(arrived, 1); barrier.wait(id); assert(arrived == 3); }
/// ```
pub struct Semaphores {
    processes: usize,
    arrive: Vec<Semaphore>,
}

impl Semaphores {
    /// A barrier for any positive number of processes.
    pub fn new(processes: usize) -> Result<Self, SizeError> {
        let semaphore = |index| Semaphore::new(format_args!("arrive[{index}]"), 0);
        size::any(processes)?;
        Ok(Self {
            processes,
            arrive: (0..log(processes) * processes).map(semaphore).collect(),
        })
    }
}

impl Barrier for Semaphores {
    #[procedure]
    fn wait(&self, id: usize) {
        assert!(
            id < self.processes,
            "this barrier is for processes 0 to {}, not {id}",
            self.processes - 1
        );
        for stage in 0..log(self.processes) {
            V(self.arrive[stage * self.processes + (id + (1 << stage)) % self.processes]);
            P(self.arrive[stage * self.processes + id]);
        }
    }
}
