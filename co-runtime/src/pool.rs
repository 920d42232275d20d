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

use crate::backend::back_off;
use crate::context::{Heritage, Process};
use crate::failure;
use crate::protocol::{signal::Signal, span::Span};
use crate::run::Run;
use crate::seam::Group;
use crate::seat::Seat;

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
    #[inline]
    pub fn arm(&mut self) -> Option<usize> {
        self.seat.count_arm();
        let index = self.span.take().filter(|_| !self.process.is_cancelled())? as usize;
        self.process.index.set(index);
        Some(index)
    }
}

struct Job<'a> {
    /// Written for each arm, so it must not share a cache line with what thieves read on this stack.
    span: CachePadded<Span>,
    arms: &'a dyn Arms,
    run: &'a Arc<Run>,
    heritage: Heritage<'a>,
}

/// A job on its owner's stack. The owner withdraws it, then waits for its thieves.
pub(crate) struct Offer(*const Job<'static>);

// SAFETY: a `Job` holds only `Sync` data, and the pointer is used as `Offer` describes.
unsafe impl Send for Offer {}

impl Offer {
    fn span(&self) -> &Span {
        // SAFETY: an offer is only reachable under its seat's lock, before it is withdrawn.
        unsafe { &(*self.0).span }
    }
}

pub(crate) static CORES: LazyLock<isize> =
    LazyLock::new(|| std::thread::available_parallelism().map_or(2, |cores| cores.get().max(2) as isize));
/// Workers that are awake, less the threads that are blocked in a run.
static ACTIVE: CachePadded<AtomicIsize> = CachePadded::new(AtomicIsize::new(0));
/// Workers that are looking for arms.
static SEARCHING: CachePadded<AtomicUsize> = CachePadded::new(AtomicUsize::new(0));
static IDLE: Mutex<Vec<Arc<Signal>>> = Mutex::new(Vec::new());

/// The stack of a process: that of a main thread, since arms recurse as deeply as their caller.
pub(crate) const STACK: usize = 8 << 20;

/// Beyond this the system may abort the program for want of memory mappings, not just refuse.
pub(crate) const MOST_THREADS: usize = 15_000;

thread_local! {
    /// Whether this thread has arms under way, and so counts as busy.
    static RUNS_ARMS: Cell<bool> = const { Cell::new(false) };
}

/// Runs the given arms and waits for all of them.
#[inline]
pub(crate) fn run_arms(run: &Arc<Run>, heritage: Heritage<'_>, arms: &dyn Arms, range: Range<u32>) {
    let job = Job { span: CachePadded::new(Span::new(range)), arms, run, heritage };
    Seat::with(|seat| {
        let outer = RUNS_ARMS.replace(true);
        seat.offers.lock().push(Offer(std::ptr::from_ref(&job).cast()));
        if ACTIVE.load(Relaxed) + 1 < *CORES && SEARCHING.load(Relaxed) == 0 {
            _ = call_worker();
        }
        let process = CachePadded::new(Process::new(run, Some(arms), 0, heritage));
        // Nothing unwinds past the withdrawal and the wait below, which the thieves rely on.
        let mut next = Next { span: &job.span, process: &process, seat };
        if let Err(payload) = process.enter(|| catch_unwind(AssertUnwindSafe(|| arms.drain(&mut next)))) {
            failure::record(&process, payload);
            failure::note_progress(&process);
        }
        seat.offers.lock().pop();
        if !job.span.is_settled() {
            seat.join(|| job.span.is_settled());
        }
        RUNS_ARMS.set(outer);
    });
}

/// The first unstarted span of a seat, as a value that changes when arms are taken from it.
pub(crate) fn unstarted(seat: &Seat) -> Option<(usize, u32, u32)> {
    seat.offers.lock().iter().find_map(|offer| {
        let arms = offer.span().unstarted();
        (!arms.is_empty()).then_some((offer.0.addr(), arms.start, arms.end))
    })
}

/// Calls another worker if arms are unstarted and none is looking for them.
pub(crate) fn ask_for_help() {
    if SEARCHING.load(SeqCst) == 0 && Seat::find(|seat| unstarted(seat)).is_some() {
        _ = call_worker();
    }
}

/// Wakes or starts a worker.
#[cold]
pub(crate) fn call_worker() -> std::io::Result<()> {
    ACTIVE.fetch_add(1, SeqCst);
    SEARCHING.fetch_add(1, SeqCst);
    let idle = IDLE.lock().pop();
    if let Some(signal) = idle {
        signal.fire();
        return Ok(());
    }
    let started = match Seat::count() + SEARCHING.load(SeqCst) {
        ..MOST_THREADS => std::thread::Builder::new().name("cobegin".to_owned()).stack_size(STACK).spawn(work),
        _ => Err(std::io::Error::other(format!("{MOST_THREADS} are running"))),
    };
    started.map(drop).inspect_err(|_| {
        ACTIVE.fetch_sub(1, SeqCst);
        SEARCHING.fetch_sub(1, SeqCst);
    })
}

pub(crate) fn active_workers() -> isize {
    ACTIVE.load(Relaxed)
}

fn work() {
    RUNS_ARMS.set(true);
    let bell = Arc::<Signal>::default();
    loop {
        let mut round = 0;
        while round < 60 {
            if steal() {
                round = 0;
                if ACTIVE.load(Relaxed) >= *CORES {
                    break;
                }
            }
            back_off(round);
            round += 1;
        }
        bell.lower();
        IDLE.lock().push(bell.clone());
        ACTIVE.fetch_sub(1, SeqCst);
        SEARCHING.fetch_sub(1, SeqCst);
        if ACTIVE.load(SeqCst) + 1 < *CORES {
            ask_for_help();
        }
        bell.sleep(Some(Duration::from_secs(2)));
        if IDLE.lock().extract_if(.., |idle| Arc::ptr_eq(idle, &bell)).count() > 0 {
            return;
        }
        bell.sleep(None);
    }
}

/// Runs half of some thread's outermost unstarted arms.
fn steal() -> bool {
    let stolen = Seat::find(|seat| {
        let offers = seat.offers.try_lock()?;
        offers.iter().find_map(|offer| Some((offer.0, offer.span().steal()?, seat.signal.clone())))
    });
    let Some((job, range, owner)) = stolen else { return false };
    // SAFETY: `steal` counted this thief while the job was on offer, and its owner waits for that
    // count to fall. Lowering it is the last use of the job.
    let Job { span, arms, run, heritage } = unsafe { &*job };
    let own_run = Arc::clone(run);
    own_run.threads.fetch_add(1, SeqCst);
    SEARCHING.fetch_sub(1, SeqCst);
    if ACTIVE.load(Relaxed) + 1 < *CORES {
        ask_for_help();
    }
    let seated = Seat::occupy(run);
    run_arms(run, *heritage, *arms, range);
    drop(seated);
    SEARCHING.fetch_add(1, SeqCst);
    own_run.threads.fetch_sub(1, SeqCst);
    span.thieves().fetch_sub(1, SeqCst);
    owner.fire();
    true
}

/// Lends this thread's core to unstarted arms while it waits.
pub(crate) struct Blocked(bool);

impl Blocked {
    pub(crate) fn new() -> Self {
        let counted = RUNS_ARMS.get();
        if counted && ACTIVE.fetch_sub(1, SeqCst) < *CORES {
            ask_for_help();
        }
        Blocked(counted)
    }
}

impl Drop for Blocked {
    fn drop(&mut self) {
        if self.0 {
            ACTIVE.fetch_add(1, SeqCst);
        }
    }
}
