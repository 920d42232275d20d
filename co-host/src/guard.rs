//! The host of a check in an operating system. A thread beside the check watches its limits, and
//! ends a program whose check cannot hear them, because the program's own code does not come back.

use std::sync::LazyLock;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::time::{Duration, Instant};

use cobegin_check::Host;
use cobegin_check::limits::Alarm;
use cobegin_check::options::Options;
use cobegin_runtime::run::failure::ending::{self, Emergency};
use cobegin_runtime::system::{self, INTERRUPTED};
use cobegin_verdict::report::Report;

/// Short enough that a check fills only a few megabytes in it.
const TICK: Duration = Duration::from_millis(2);
/// How long after a limit a check is given up, and at what share of its memory.
const OVERDUE: Duration = Duration::from_millis(850);
const MOST_MEMORY: f64 = 1.18;
/// Under a smaller limit, the checker's own code would be enough to end the program.
const LEAST_HARD_LIMIT: u64 = 16 << 20;
/// How long the program's own code may run without an action.
const STUCK: Duration = Duration::from_secs(10);

/// A host with a clock, threads and signals. The default suits a check inside a larger program.
#[derive(Default)]
pub struct Native<'a> {
    /// Is told the number of states now and then.
    pub progress: Option<&'a (dyn Fn(usize) + Sync)>,
    /// Shows this report of a check that has not stopped at its limit, and ends the program. Only a
    /// check that is all of its program has it. Only then is the program's memory its own.
    pub give_up: Option<&'a (dyn Fn(Report) + Sync)>,
}

impl Host for Native<'_> {
    fn now(&self) -> Duration {
        static START: LazyLock<Instant> = LazyLock::new(Instant::now);
        START.elapsed()
    }

    fn is_interrupted(&self) -> bool {
        INTERRUPTED.load(Relaxed)
    }

    fn memory_in_use(&self) -> Option<u64> {
        self.give_up.and_then(|_| system::memory_in_use())
    }

    fn progress(&self, states: usize) {
        if let Some(progress) = self.progress {
            progress(states);
        }
    }

    fn has_spare_core(&self) -> bool {
        static HAS: LazyLock<bool> = LazyLock::new(|| {
            std::thread::available_parallelism().is_ok_and(|cores| cores.get() > 1)
        });
        *HAS
    }

    fn exits_soon(&self) -> bool {
        self.give_up.is_some()
    }

    fn watch(&self, alarm: &Alarm<'_>, options: &Options, work: &mut dyn FnMut()) {
        std::thread::scope(|scope| {
            let (_working, done) = channel();
            scope.spawn(move || self.guard(alarm, options, &done));
            work();
        });
    }
}

impl Native<'_> {
    /// Watches until the sender of `done` is dropped.
    fn guard(&self, alarm: &Alarm<'_>, options: &Options, done: &Receiver<()>) {
        let mut last_beat = (0, Instant::now());
        let mut tick = TICK;
        while done.recv_timeout(tick) == Err(RecvTimeoutError::Timeout) {
            let share = alarm.look();
            let is_late = alarm.overdue().is_some_and(|time| time > OVERDUE);
            let is_full = share > MOST_MEMORY && options.max_memory >= LEAST_HARD_LIMIT;
            if let (Some(give_up), Some(limit)) = (self.give_up, alarm.limit())
                && (is_late || is_full)
            {
                give_up(cobegin_verdict::given_up(options, limit));
            }
            let beat = alarm.pulse();
            let patience = alarm.limit().map_or(STUCK, |_| STUCK / 5);
            if beat != last_beat.0 || beat.is_multiple_of(2) {
                last_beat = (beat, Instant::now());
            } else if last_beat.1.elapsed() > patience {
                refuse_stuck_program();
            }
            // Each look takes a core from the search, so far from the memory limit they are rare.
            let room = (1.0 - share).max(0.0) * options.max_memory as f64;
            tick = Duration::from_secs_f64(room / 4e9).clamp(TICK, 20 * TICK);
        }
    }
}

/// A thread that is stuck in plain Rust cannot be stopped, so the program must end.
fn refuse_stuck_program() -> ! {
    ending::exit(Emergency::Refused(
        "this program cannot be checked: a process blocks or loops in plain Rust, where it takes \
         no step. Replace `std` locks, channels, barriers and sleeps by those of the notation, and \
         mark functions with loops `#[procedure]`."
            .to_owned(),
    ))
}
