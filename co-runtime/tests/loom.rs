//! Model-checks the runtime's own protocol files with loom: `RUSTFLAGS="--cfg loom" cargo test
//! --test loom`.

#![cfg(loom)]
#![allow(dead_code, reason = "the models use a part of each file")]

#[path = "../src/raw/protocol/head.rs"]
mod head;
#[path = "../src/raw/protocol/signal.rs"]
mod signal;
#[path = "../src/raw/protocol/span.rs"]
mod span;
#[path = "../src/raw/protocol/stripe.rs"]
mod stripe;

mod sync {
    pub(crate) use std::sync::Arc;

    pub(crate) use loom::sync::atomic::{
        AtomicBool, AtomicU32, AtomicU64, AtomicUsize, Ordering, fence,
    };
    pub(crate) use loom::sync::{Condvar, Mutex};

    /// Together they do what two full fences do.
    pub(crate) fn light_fence() {
        fence(Ordering::SeqCst);
    }

    pub(crate) fn heavy_fence() {
        fence(Ordering::SeqCst);
    }

    pub(crate) fn relax(_: &mut u32) {
        loom::thread::yield_now();
    }
}

use head::{Found, Head};
use loom::thread;
use signal::Signal;
use span::{Fences, Span};
use stripe::{Bits, Held, Stripe, Wake, Watch};
use sync::{Arc, AtomicU64, Mutex, Ordering::Relaxed, Ordering::SeqCst};

/// A shared word on a stripe of its own.
#[derive(Default)]
struct Cell {
    word: AtomicU64,
    watches: Mutex<Vec<Watch>>,
    value: AtomicU64,
}

impl Cell {
    fn stripe(&self) -> Stripe<'_> {
        Stripe {
            word: &self.word,
            watches: &self.watches,
        }
    }

    fn load(&self) -> u64 {
        self.stripe()
            .read(|| self.value.load(Relaxed))
            .unwrap_or_else(|| {
                let _held = self.stripe().lock();
                self.value.load(Relaxed)
            })
    }

    fn store_held(&self, held: &mut Held<'_>, new: u64) -> Vec<Arc<Signal>> {
        let (old, mut woken) = (self.value.load(Relaxed), Vec::new());
        self.value.store(new, Relaxed);
        if held.stored() {
            held.take_woken(0, Some(Bits { old, new }), &mut woken);
        }
        woken
    }

    fn store(&self, new: u64) {
        let woken = self.store_held(&mut self.stripe().lock(), new);
        woken.iter().for_each(|signal| signal.fire());
    }

    fn await_value(&self, wanted: u64, wake: Wake) {
        let signal = Arc::<Signal>::default();
        loop {
            let mut held = self.stripe().claim();
            if self.value.load(Relaxed) == wanted {
                return;
            }
            signal.lower();
            held.watch(Watch {
                address: 0,
                wake,
                signal: signal.clone(),
            });
            drop(held);
            signal.sleep(None);
        }
    }
}

#[test]
fn a_plain_load_never_sees_the_inside_of_an_action() {
    loom::model(|| {
        let cells = Arc::<[Cell; 2]>::default();
        let reader = thread::spawn({
            let cells = cells.clone();
            move || (cells[0].load(), cells[1].load())
        });
        let mut first = cells[0].stripe().claim();
        cells[0].store_held(&mut first, 9);
        cells[0].store_held(&mut first, 1);
        let mut second = cells[1].stripe().claim();
        cells[1].store_held(&mut second, 1);
        drop((first, second));
        assert!(matches!(reader.join().unwrap(), (0, 0 | 1) | (1, 1)));
    });
}

#[test]
fn an_action_loses_no_plain_store() {
    loom::model(|| {
        let cell = Arc::<Cell>::default();
        let writer = thread::spawn({
            let cell = cell.clone();
            move || cell.store(10)
        });
        let mut held = cell.stripe().claim();
        cell.store_held(&mut held, cell.value.load(Relaxed) + 1);
        drop(held);
        writer.join().unwrap();
        assert!(matches!(cell.load(), 10 | 11));
    });
}

/// A word that starts bare.
struct BareCell {
    head: Head,
    settled: Cell,
}

impl BareCell {
    fn new() -> BareCell {
        BareCell {
            head: Head::bare(0),
            settled: Cell::default(),
        }
    }

    fn load(&self) -> u64 {
        match self.head.load() {
            Found::Bare(value) => value,
            Found::Tag(_) => self.settled.load(),
        }
    }

    fn store(&self, new: u64) {
        if !self.head.store(new) {
            self.settled.store(new);
        }
    }

    fn claim(&self) -> Held<'_> {
        let held = self.settled.stripe().claim();
        if let Some(value) = self.head.settle() {
            self.settled.value.store(value, Relaxed);
        }
        held
    }
}

#[test]
fn an_action_that_settles_a_word_loses_no_bare_store_and_shows_no_inside() {
    loom::model(|| {
        let cell = Arc::new(BareCell::new());
        let other = thread::spawn({
            let cell = cell.clone();
            move || {
                cell.store(10);
                cell.load()
            }
        });
        let mut held = cell.claim();
        let old = cell.settled.value.load(Relaxed);
        cell.settled.store_held(&mut held, 99);
        cell.settled.store_held(&mut held, old + 1);
        drop(held);
        let seen = other.join().unwrap();
        assert!(matches!(
            (old, seen, cell.load()),
            (0, 10, 10) | (10, 10 | 11, 11)
        ));
    });
}

#[test]
fn a_load_finds_the_value_of_a_word_that_is_being_settled() {
    loom::model(|| {
        let cell = Arc::new(BareCell::new());
        cell.store(7);
        let reader = thread::spawn({
            let cell = cell.clone();
            move || cell.load()
        });
        drop(cell.claim());
        assert_eq!(reader.join().unwrap(), 7);
    });
}

#[test]
fn no_wake_up_is_lost() {
    for wake in [Wake::Change, Wake::Value(2)] {
        let mut model = loom::model::Builder::new();
        model.preemption_bound = Some(4);
        model.check(move || {
            let cell = Arc::<Cell>::default();
            let writer = thread::spawn({
                let cell = cell.clone();
                move || [1, 2].into_iter().for_each(|value| cell.store(value))
            });
            cell.await_value(2, wake);
            writer.join().unwrap();
        });
    }
}

#[test]
fn each_arm_runs_once_and_the_join_waits_for_thieves() {
    loom::model(|| {
        let job = Arc::new((
            Span::new(0..3, Fences::Lopsided),
            Mutex::new(true),
            Signal::default(),
            AtomicU64::new(0),
        ));
        let thief = thread::spawn({
            let job = job.clone();
            move || {
                let (span, offered, owner, ran) = &*job;
                let stolen = offered
                    .lock()
                    .ok()
                    .filter(|offered| **offered)
                    .and_then(|_offered| span.steal());
                if let Some(arms) = stolen {
                    arms.for_each(|arm| _ = ran.fetch_add(1 << (8 * arm), Relaxed));
                    span.thieves().fetch_sub(1, SeqCst);
                    owner.fire();
                }
            }
        });
        let (span, offered, owner, ran) = &*job;
        while let Some(arm) = span.take() {
            ran.fetch_add(1 << (8 * arm), Relaxed);
        }
        *offered.lock().unwrap() = false;
        loop {
            owner.lower();
            if span.is_settled() {
                break;
            }
            owner.sleep(None);
        }
        assert_eq!(ran.load(Relaxed), 0x01_01_01);
        thief.join().unwrap();
    });
}
