//! Starts the arms of a `co` lazily.
//!
//! The thread that reaches a `co` runs its arms in order and offers the rest to others. Idle cores
//! steal at once. One more thread is called whenever an arm blocks or keeps spinning, and by the
//! watchdog when arms stay unstarted, so any arm may wait for any other.

use std::cell::Cell;
use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicIsize, AtomicUsize, Ordering::Relaxed, Ordering::SeqCst};
use std::sync::{Arc, LazyLock};
use std::time::Duration;

use crossbeam_utils::CachePadded;
use parking_lot::Mutex;

use crate::raw::Borrowing;
use crate::raw::protocol::backoff::back_off;
use crate::raw::protocol::{signal::Signal, span::Span};
use crate::run::context::{self, Alert, Heritage, Process};
use crate::run::crew::Crew;
use crate::run::crew::seat::Seat;
use crate::run::failure;
use crate::run::state::Run;
use crate::run::threads::{self, Permit};
use crate::seam::Group;

/// How long a thread that has nothing to do stays.
pub(crate) const LINGER: Duration = Duration::from_secs(2);

/// A group whose processes may run on any thread.
pub trait Arms: Group + Sync {
    /// Runs the arms that `next` hands out. One call, so that short arms are inlined in a loop.
    fn drain(&self, next: &mut Next<'_>) {
        while let Some(index) = next.arm() {
            self.run(index);
        }
    }
}

/// Hands a thread its arms.
pub struct Next<'a> {
    span: &'a Span,
    process: &'a Process<'a>,
    seat: &'a Seat,
}

impl Next<'_> {
    /// The next arm to run.
    #[inline(always)]
    pub fn arm(&mut self) -> Option<usize> {
        self.seat.count_arm();
        let index = self
            .span
            .take()
            .filter(|_| !(Alert::is_raised() && self.process.is_cancelled()))?
            as usize;
        self.process.become_member(index);
        Some(index)
    }
}

pub(crate) struct Job<'a> {
    arms: &'a dyn Arms,
    run: &'a Arc<Run>,
    heritage: &'a Heritage,
}

pub(crate) struct AnyJob;

impl Borrowing for AnyJob {
    type For<'a> = Job<'a>;
}

pub(crate) static CORES: LazyLock<isize> = LazyLock::new(|| {
    std::thread::available_parallelism().map_or(2, |cores| cores.get().max(2) as isize)
});

/// A crew's workers.
#[derive(Default)]
pub(crate) struct Pool {
    /// Workers that are awake, less the threads that are blocked in a run.
    active: CachePadded<AtomicIsize>,
    /// Workers that are looking for arms.
    searching: CachePadded<AtomicUsize>,
    idle: Mutex<Vec<Arc<Signal>>>,
}

impl Pool {
    pub(crate) fn active_workers(&self) -> isize {
        self.active.load(Relaxed)
    }

    fn has_free_core(&self) -> bool {
        self.active_workers() + 1 < *CORES
    }

    /// A worker that wakes while it is still listed as idle ends.
    pub(crate) fn dismiss_idle(&self) {
        for bell in self.idle.lock().iter() {
            bell.fire();
        }
    }
}

thread_local! {
    /// Whether this thread has arms under way, and so counts as busy.
    static RUNS_ARMS: Cell<bool> = const { Cell::new(false) };
}

/// Runs the given arms and waits for all of them.
#[inline]
pub(crate) fn run_arms(run: &Arc<Run>, heritage: &Heritage, arms: &dyn Arms, range: Range<u32>) {
    Seat::with(|seat| {
        let work = |span: &Span| {
            let pool = &run.crew.pool;
            if pool.has_free_core() && pool.searching.load(Relaxed) == 0 {
                _ = call_worker(&run.crew);
            }
            let process = CachePadded::new(Process::new(run, Some(arms), 0, heritage));
            let mut next = Next {
                span,
                process: &process,
                seat,
            };
            if let Err(payload) =
                process.enter(|| catch_unwind(AssertUnwindSafe(|| arms.drain(&mut next))))
            {
                failure::record(&process, payload);
                failure::note_progress(&process);
            }
        };
        let outer = RUNS_ARMS.replace(true);
        seat.board.offer(
            &Job {
                arms,
                run,
                heritage,
            },
            range,
            work,
            |span| seat.join(|| span.is_settled()),
        );
        RUNS_ARMS.set(outer);
    });
}

/// Calls another worker if the current run's crew has unstarted arms and none is looking for them.
pub(crate) fn ask_for_help() {
    context::with_process(|process| {
        if let Some(process) = process {
            help(&process.run.crew);
        }
    });
}

fn help(crew: &Arc<Crew>) {
    if crew.pool.searching.load(SeqCst) == 0
        && crew.seats.find(|seat| seat.board.unstarted()).is_some()
    {
        _ = call_worker(crew);
    }
}

/// Wakes or starts a worker.
#[cold]
pub(crate) fn call_worker(crew: &Arc<Crew>) -> std::io::Result<()> {
    let pool = &crew.pool;
    pool.active.fetch_add(1, SeqCst);
    pool.searching.fetch_add(1, SeqCst);
    let idle = pool.idle.lock().pop();
    if let Some(signal) = idle {
        signal.fire();
        return Ok(());
    }
    let own = crew.clone();
    let started = Permit::take()
        .and_then(|permit| threads::builder("cobegin").spawn(move || work(&own, permit)));
    started.map(drop).inspect_err(|_| {
        pool.active.fetch_sub(1, SeqCst);
        pool.searching.fetch_sub(1, SeqCst);
    })
}

fn work(crew: &Arc<Crew>, _permit: Permit) {
    RUNS_ARMS.set(true);
    let pool = &crew.pool;
    let bell = Arc::<Signal>::default();
    loop {
        let mut round = 0;
        while round < 60 {
            if steal(crew) {
                round = 0;
                if pool.active_workers() >= *CORES {
                    break;
                }
            }
            back_off(round);
            round += 1;
        }
        bell.lower();
        pool.idle.lock().push(bell.clone());
        pool.active.fetch_sub(1, SeqCst);
        pool.searching.fetch_sub(1, SeqCst);
        if pool.active.load(SeqCst) + 1 < *CORES {
            help(crew);
        }
        bell.sleep(Some(LINGER));
        if pool
            .idle
            .lock()
            .extract_if(.., |idle| Arc::ptr_eq(idle, &bell))
            .count()
            > 0
        {
            return;
        }
        bell.sleep(None);
    }
}

/// Runs half of some thread's outermost unstarted arms.
fn steal(crew: &Arc<Crew>) -> bool {
    let Some((loot, owner)) = crew
        .seats
        .find(|seat| Some((seat.board.steal()?, seat.signal.clone())))
    else {
        return false;
    };
    loot.with(
        |&Job {
             arms,
             run,
             heritage,
         }| {
            run.threads.fetch_add(1, SeqCst);
            crew.pool.searching.fetch_sub(1, SeqCst);
            if crew.pool.has_free_core() {
                help(crew);
            }
            let seated = Seat::occupy(run);
            run_arms(run, heritage, arms, loot.arms.clone());
            drop(seated);
            crew.pool.searching.fetch_add(1, SeqCst);
            run.threads.fetch_sub(1, SeqCst);
        },
    );
    drop(loot);
    owner.fire();
    true
}

/// Lends this thread's core to unstarted arms while it waits.
pub(crate) struct Blocked(Option<Arc<Crew>>);

impl Blocked {
    pub(crate) fn new() -> Self {
        let crew = if RUNS_ARMS.get() {
            Seat::with(|seat| seat.crew())
        } else {
            None
        };
        if let Some(crew) = &crew
            && crew.pool.active.fetch_sub(1, SeqCst) < *CORES
        {
            help(crew);
        }
        Blocked(crew)
    }
}

impl Drop for Blocked {
    fn drop(&mut self) {
        if let Some(crew) = &self.0 {
            crew.pool.active.fetch_add(1, SeqCst);
        }
    }
}
