//! What other threads can see of a thread: its run, its unstarted arms, and what it waits for.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use parking_lot::Mutex;

use crate::pool::Offer;
use crate::protocol::signal::Signal;
use crate::run::Run;
use crate::watchdog;

#[derive(Default)]
#[repr(align(128))]
pub(crate) struct Seat {
    pub(crate) signal: Arc<Signal>,
    /// Spans of arms that other threads may take, outermost first.
    pub(crate) offers: Mutex<Vec<Offer>>,
    /// Grows as arms end, so the watchdog can tell a busy thread from a stuck one.
    pub(crate) arms_ended: AtomicU64,
    pub(crate) status: Mutex<Status>,
}

#[derive(Default)]
pub(crate) struct Status {
    pub(crate) run: Option<Arc<Run>>,
    /// A line for the deadlock report; empty while the thread only waits for its children.
    pub(crate) stalled: Option<String>,
    /// Grows whenever a stall starts.
    pub(crate) epoch: u64,
}

static SEATS: Mutex<Vec<Arc<Seat>>> = Mutex::new(Vec::new());

struct Listed(Arc<Seat>);

impl Drop for Listed {
    fn drop(&mut self) {
        SEATS.lock().retain(|seat| !Arc::ptr_eq(seat, &self.0));
    }
}

thread_local! {
    static SEAT: Listed = {
        let seat = Arc::<Seat>::default();
        SEATS.lock().push(seat.clone());
        Listed(seat)
    };
}

/// Gives the seat back to its outer run, if any.
pub(crate) struct Occupied(Option<Arc<Run>>);

impl Drop for Occupied {
    fn drop(&mut self) {
        Seat::with(|seat| seat.status.lock().run = self.0.take());
    }
}

impl Seat {
    #[inline]
    pub(crate) fn with<R>(body: impl FnOnce(&Arc<Seat>) -> R) -> R {
        SEAT.with(|listed| body(&listed.0))
    }

    pub(crate) fn count() -> usize {
        SEATS.lock().len()
    }

    pub(crate) fn all() -> Vec<Arc<Seat>> {
        SEATS.lock().clone()
    }

    /// Looks at the newest seats first: among many waiting threads, those have the unstarted arms.
    pub(crate) fn find<R>(visit: impl FnMut(&Arc<Seat>) -> Option<R>) -> Option<R> {
        SEATS.lock().iter().rev().find_map(visit)
    }

    /// Counts this thread among those of `run`.
    pub(crate) fn occupy(run: &Arc<Run>) -> Occupied {
        let outer = Seat::with(|seat| seat.status.lock().run.replace(run.clone()));
        watchdog::wake();
        Occupied(outer)
    }

    pub(crate) fn wake_all(run: &Run) {
        for seat in Seat::all() {
            if seat.status.lock().run.as_deref().is_some_and(|own| std::ptr::eq(own, run)) {
                seat.signal.fire();
            }
        }
    }

    pub(crate) fn set_stalled(&self, stalled: Option<String>) {
        let mut status = self.status.lock();
        status.stalled = stalled;
        status.epoch += 1;
    }

    /// The stall that only another thread can end, if the thread is in one.
    pub(crate) fn stall(&self) -> Option<u64> {
        let status = self.status.lock();
        (status.stalled.is_some() && !self.signal.is_fired()).then_some(status.epoch)
    }

    #[inline]
    pub(crate) fn count_arm(&self) {
        self.arms_ended.store(self.arms_ended.load(Relaxed) + 1, Relaxed);
    }

    /// Sleeps until `done`. Whoever makes it true fires this seat's signal afterwards.
    pub(crate) fn join(&self, done: impl Fn() -> bool) {
        for round in 0..crate::backend::SPINS + 8 {
            if done() {
                return;
            }
            crate::backend::back_off(round);
        }
        let _blocked = crate::pool::Blocked::new();
        loop {
            self.signal.lower();
            if done() {
                return self.set_stalled(None);
            }
            self.set_stalled(Some(String::new()));
            self.signal.sleep(None);
        }
    }
}
