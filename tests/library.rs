//! The library's locks and barriers: proved by the checker, and stressed with more threads than cores.

mod common;

use cobegin::barriers::{self, Barrier};
use cobegin::locks::{self, Lock};
use cobegin::prelude::*;
use cobegin::{Property, Render, SizeError, Verdict};

#[procedure]
fn contend<L: Lock>(make: fn(usize) -> Result<L, SizeError>, n: usize, rounds: Option<usize>) {
    let lock = make(n).unwrap();
    program! {
        process CS[id in 0..n] {
            let mut left = rounds;
            while (left != Some(0)) {
                let guard = lock.lock(id);
                critical;
                drop(guard);
                noncritical;
                left = left.map(|left| left - 1);
            }
        }
    }
}

/// `rounds` limits the check of a lock whose state grows.
fn lock<L: Lock + 'static>(
    make: fn(usize) -> Result<L, SizeError>,
    most: usize,
    rounds: Option<usize>,
    is_fair: bool,
) {
    let report = common::check(|| contend(make, most.min(3), rounds));
    let required = [
        Property::Assertions,
        Property::MutualExclusion,
        Property::NoDeadlockOrLivelock,
        Property::NoUnnecessaryDelay,
    ];
    assert!(
        required.into_iter().all(|property| report.holds(property))
            && report.holds(Property::EventualEntry) == is_fair,
        "{}",
        report.to_text()
    );
    common::within_deadline(move || {
        let lock = make(most).unwrap();
        shared! { let count: usize = 0; }
        process!(Worker[id in 0..most] { for _ in 0..300 { let _guard = lock.lock(id); count = count + 1; } });
        assert_eq!(count.get(), 300 * most);
    });
}

fn crowd() -> usize {
    (4 * std::thread::available_parallelism().map_or(2, usize::from))
        .next_power_of_two()
        .min(32)
}

#[test]
fn spin_locks() {
    lock(locks::TestAndSet::new, crowd(), None, false);
    lock(locks::Backoff::new, crowd(), None, false);
    lock(locks::TestAndTestAndSet::new, crowd(), None, false);
}

#[test]
fn fair_locks() {
    lock(locks::Ticket::new, crowd(), None, true);
    lock(locks::Peterson::new, 2, None, true);
    lock(locks::Dekker::new, 2, None, true);
    lock(locks::TieBreaker::new, crowd(), None, true);
    lock(locks::Bakery::new, crowd(), Some(2), true);
}

#[procedure]
fn meet<B: Barrier>(make: fn(usize) -> Result<B, SizeError>, n: usize, rounds: i64) {
    let barrier = make(n).unwrap();
    program! {
        int done[n];
        process Worker[id in 0..n] { for [round = 1 to rounds] { done[id] = round; barrier.wait(id); assert(min(done) >= round); } }
    }
}

fn barrier<B: Barrier + 'static>(make: fn(usize) -> Result<B, SizeError>, sizes: &[usize]) {
    for &n in sizes {
        let report = common::check(|| meet(make, n, 3));
        assert!(
            report.verdict == Verdict::Ok && report.holds(Property::Termination),
            "{}",
            report.to_text()
        );
    }
    common::within_deadline(move || meet(make, crowd(), 200));
}

#[test]
fn every_barrier() {
    barrier(barriers::SenseReversing::new, &[1, 2, 3]);
    barrier(barriers::TwoCounters::new, &[1, 2, 3]);
    barrier(barriers::Coordinator::new, &[1, 2, 3]);
    barrier(barriers::Tree::new, &[1, 2, 4]);
    barrier(barriers::Butterfly::new, &[1, 2, 4]);
    barrier(barriers::Dissemination::new, &[1, 2, 3]);
    barrier(barriers::Semaphores::new, &[1, 2, 3]);
}

#[test]
fn a_size_that_cannot_be_served_names_an_algorithm_that_can() {
    assert!(
        barriers::Butterfly::new(6)
            .err()
            .unwrap()
            .to_string()
            .contains("such as 8, not 6; `Dissemination`")
    );
    assert!(
        locks::Peterson::new(3)
            .err()
            .unwrap()
            .to_string()
            .contains("`TieBreaker`")
    );
    assert!(locks::Ticket::new(0).is_err() && barriers::Tree::new(0).is_err());
}
