//! The library's locks and barriers, with and without more threads than cores.

use cobegin::barriers::{self, Barrier};
use cobegin::locks::{self, Lock};
use cobegin::{SizeError, process};

use crate::measure::{Sample, Target, compare, seconds};

const ROUNDS: usize = 10_000;

/// The seconds that the threads take for their rounds.
fn rounds(threads: usize, round: impl Fn(usize) + Sync) -> f64 {
    seconds(|| {
        process!(Worker[id in 0..threads] { (0..ROUNDS).for_each(|_| round(id)) });
    })
}

/// Times an algorithm for that many threads, if it serves them.
type Timer = Box<dyn Fn(usize) -> Option<f64>>;

fn barrier<B: Barrier + 'static>(make: fn(usize) -> Result<B, SizeError>) -> Timer {
    Box::new(move |threads| {
        make(threads)
            .ok()
            .map(|barrier| rounds(threads, |id| barrier.wait(id)))
    })
}

fn lock<L: Lock + 'static>(make: fn(usize) -> Result<L, SizeError>) -> Timer {
    Box::new(move |threads| {
        make(threads)
            .ok()
            .map(|lock| rounds(threads, |id| drop(lock.lock(id))) / threads as f64)
    })
}

/// Prints each algorithm's time for one round, and returns the fastest for 2 and for 8 threads.
fn table<'a>(algorithms: &'a [(&'a str, Timer)]) -> [&'a (&'a str, Timer); 2] {
    let median = |timer: &Timer, threads| {
        timer(threads).map_or(f64::NAN, |_| {
            Sample::of((0..5).filter_map(|_| timer(threads))).median()
        })
    };
    let times: Vec<[f64; 2]> = algorithms
        .iter()
        .map(|(_, timer)| [2, 8].map(|threads| 1e9 * median(timer, threads) / ROUNDS as f64))
        .collect();
    algorithms
        .iter()
        .zip(&times)
        .for_each(|((name, _), times)| println!("{name:20} ns with 2 and 8 threads: {times:.0?}"));
    [0, 1].map(|column| {
        algorithms
            .iter()
            .zip(&times)
            .min_by(|one, other| one.1[column].total_cmp(&other.1[column]))
            .unwrap()
            .0
    })
}

pub fn barriers() {
    let algorithms = [
        ("sense-reversing", barrier(barriers::SenseReversing::new)),
        ("two counters", barrier(barriers::TwoCounters::new)),
        ("coordinator", barrier(barriers::Coordinator::new)),
        ("tree", barrier(barriers::Tree::new)),
        ("butterfly", barrier(barriers::Butterfly::new)),
        ("dissemination", barrier(barriers::Dissemination::new)),
        ("semaphores", barrier(barriers::Semaphores::new)),
    ];
    for ((name, timer), (threads, least)) in
        table(&algorithms).into_iter().zip([(2, 20.0), (8, 1.5)])
    {
        let peer = std::sync::Barrier::new(threads);
        compare(
            &format!("{name} barrier, {threads} threads"),
            Target::Speed(least),
            9,
            || timer(threads).unwrap(),
            || rounds(threads, |_| _ = peer.wait()),
        );
    }
}

pub fn locks() {
    table(&[
        ("test-and-set", lock(locks::TestAndSet::new)),
        ("with backoff", lock(locks::Backoff::new)),
        ("test-and-test-and-set", lock(locks::TestAndTestAndSet::new)),
        ("ticket", lock(locks::Ticket::new)),
        ("Peterson", lock(locks::Peterson::new)),
        ("Dekker", lock(locks::Dekker::new)),
        ("tie-breaker", lock(locks::TieBreaker::new)),
        ("bakery", lock(locks::Bakery::new)),
    ]);
}
