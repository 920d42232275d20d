//! What other threads can see of a thread: its run, its unstarted arms, and what it waits for.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use parking_lot::Mutex;

use crate::raw::board::Board;
use crate::raw::protocol::backoff::{SPINS, back_off};
use crate::raw::protocol::signal::Signal;
use crate::run::crew::Crew;
use crate::run::crew::pool::{AnyJob, Blocked};
use crate::run::crew::watchdog;
use crate::run::state::Run;
use crate::run::threads::{self, Lasting, lasting};

#[derive(Default)]
#[repr(align(128))]
pub(crate) struct Seat {
    pub(crate) signal: Arc<Signal>,
    /// The arms that other threads may take.
    pub(crate) board: Board<AnyJob>,
    /// Grows as arms end, so the watchdog can tell a busy thread from a stuck one.
    pub(crate) arms_ended: AtomicU64,
    status: Mutex<Status>,
}

/// What a thread waits for.
pub(crate) enum Stall {
    Children,
    /// Nothing: it is a daemon that cannot be stopped, and the run goes on without it.
    LeftBehind,
    /// A condition, with its line for the report of a deadlock.
    Await(String),
}

#[derive(Default)]
struct Status {
    run: Option<Arc<Run>>,
    stall: Option<Stall>,
    /// Grows whenever a stall starts.
    epoch: u64,
}

/// The seats of a crew's threads, each for as long as it is in a run.
#[derive(Default)]
pub(crate) struct Seats(Mutex<Vec<Arc<Seat>>>);

impl Seats {
    pub(crate) fn all(&self) -> Vec<Arc<Seat>> {
        self.0.lock().clone()
    }

    /// Looks at the newest seats first: among many waiting threads, those have the unstarted arms.
    pub(crate) fn find<R>(&self, visit: impl FnMut(&Arc<Seat>) -> Option<R>) -> Option<R> {
        self.0.lock().iter().rev().find_map(visit)
    }

    fn remove(&self, seat: &Arc<Seat>) {
        let mut seats = self.0.lock();
        if let Some(position) = seats.iter().rposition(|other| Arc::ptr_eq(other, seat)) {
            seats.remove(position);
        }
    }
}

thread_local! {
    static SEAT: Lasting<Option<Arc<Seat>>> = const { lasting(None) };
}

/// Gives the seat back to its outer run, if any.
pub(crate) struct Occupied(Option<Arc<Run>>);

impl Drop for Occupied {
    fn drop(&mut self) {
        Seat::with(|seat| {
            let is_outermost = self.0.is_none();
            let run = std::mem::replace(&mut seat.status.lock().run, self.0.take());
            if let Some(run) = run.filter(|_| is_outermost) {
                run.crew.seats.remove(seat);
            }
        });
    }
}

impl Seat {
    #[inline]
    pub(crate) fn with<R>(body: impl FnOnce(&Arc<Seat>) -> R) -> R {
        SEAT.with(|own| {
            if own.borrow().is_none() {
                own.replace(Some(Arc::default()));
                // An exit of the whole program may come from inside `body`.
                threads::at_exit(|| {
                    SEAT.with(|own| drop(own.try_borrow_mut().map(|mut own| own.take())))
                });
            }
            body(own.borrow().as_ref().expect("the thread has a seat"))
        })
    }

    /// Counts this thread among those of `run`.
    pub(crate) fn occupy(run: &Arc<Run>) -> Occupied {
        let outer = Seat::with(|seat| {
            let outer = seat.status.lock().run.replace(run.clone());
            if outer.is_none() {
                run.crew.seats.0.lock().push(seat.clone());
            }
            outer
        });
        watchdog::wake(&run.crew);
        Occupied(outer)
    }

    pub(crate) fn run(&self) -> Option<Arc<Run>> {
        self.status.lock().run.clone()
    }

    pub(crate) fn crew(&self) -> Option<Arc<Crew>> {
        self.status.lock().run.as_ref().map(|run| run.crew.clone())
    }

    pub(crate) fn start_stall(&self, stall: Stall) {
        let mut status = self.status.lock();
        status.stall = Some(stall);
        status.epoch += 1;
    }

    /// Lets the watchdog find a deadlock among the other threads.
    pub(crate) fn leave_behind(&self) {
        self.signal.lower();
        self.start_stall(Stall::LeftBehind);
    }

    pub(crate) fn end_stall(&self) {
        self.status.lock().stall = None;
    }

    /// The line of the await that the thread is stalled in, if it is in one.
    pub(crate) fn awaited(&self) -> Option<String> {
        match &self.status.lock().stall {
            Some(Stall::Await(line)) => Some(line.clone()),
            _ => None,
        }
    }

    /// The stall that only another thread can end, if the thread is in one.
    pub(crate) fn stall(&self) -> Option<u64> {
        let status = self.status.lock();
        (status.stall.is_some() && !self.signal.is_fired()).then_some(status.epoch)
    }

    #[inline]
    pub(crate) fn count_arm(&self) {
        self.arms_ended
            .store(self.arms_ended.load(Relaxed) + 1, Relaxed);
    }

    /// Sleeps until `done`. Whoever makes it true fires this seat's signal afterwards.
    pub(crate) fn join(&self, done: impl Fn() -> bool) {
        for round in 0..SPINS + 8 {
            if done() {
                return;
            }
            back_off(round);
        }
        let _blocked = Blocked::new();
        loop {
            self.signal.lower();
            if done() {
                return self.end_stall();
            }
            self.start_stall(Stall::Children);
            self.signal.sleep(None);
        }
    }
}
