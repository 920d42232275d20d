//! Busy waiting, delays, and the shaking of a run.

use std::cell::Cell;
use std::time::{Duration, Instant};

use super::Action;
use super::random::random;
use crate::raw::protocol::backoff::{SPINS, YIELDS, back_off};
use crate::run::context::{self, is_checking, mode};
use crate::run::crew::pool;
use crate::run::poll;
use crate::seam::value::Integer;
use crate::seam::{Kind, Site};

thread_local! {
    static SKIPS: Cell<u32> = const { Cell::new(0) };
}

/// Cancels a stopped process, and under `--shake` sometimes lets the others overtake it.
#[inline]
pub(crate) fn before_step() {
    poll();
    if context::mode() & mode::SHAKE != 0 {
        match random() % 8 {
            0 | 1 => sleep(Duration::from_micros(random() % 100)),
            2 => std::thread::yield_now(),
            _ => {}
        }
    }
}

fn sleep(time: Duration) {
    let _blocked = pool::Blocked::new();
    std::thread::sleep(time);
}

/// Lets about that many microseconds pass. It is no step, and a check ignores it.
pub fn delay(microseconds: impl Integer) {
    if is_checking() {
        return;
    }
    let start = Instant::now();
    let time = Duration::from_micros(microseconds.int().max(0) as u64);
    while let Some(left) = time.checked_sub(start.elapsed()) {
        poll();
        if left < Duration::from_micros(60) {
            std::thread::yield_now()
        } else {
            sleep(left.min(Duration::from_millis(20)))
        }
    }
}

/// The statement `skip`, which often stands in a busy loop and so makes way for others.
pub fn skip() {
    if is_checking() {
        return;
    }
    poll();
    let skips = SKIPS.replace(SKIPS.get().wrapping_add(1));
    back_off(if skips % 4 == 3 { SPINS } else { 0 });
    if skips % 256 == 255 {
        pool::ask_for_help();
    }
}

/// A loop whose body is empty.
pub struct Spin {
    /// The site of a condition that only reads variables. After long spinning it is awaited,
    /// which allows no history that spinning does not, and lets a deadlock be seen.
    pure: Option<&'static Site>,
    round: u32,
    action: Option<Action<'static>>,
}

impl Spin {
    /// Starts the loop.
    #[inline(always)]
    pub fn new(pure: Option<&'static Site>) -> Self {
        Spin {
            pure,
            round: 0,
            action: None,
        }
    }

    /// Backs off after the condition was true. Returns `false` if the loop must be left because
    /// the process is being unwound.
    pub fn pause(&mut self) -> bool {
        if is_checking() {
            return !std::thread::panicking();
        }
        if let Some(action) = &mut self.action {
            return action.wait();
        }
        poll();
        self.round = self.round.saturating_add(1);
        if self.round >= 16 && self.round.is_power_of_two() {
            pool::ask_for_help();
        }
        match self.pure.filter(|_| self.round >= YIELDS) {
            Some(site) => self.action = Some(Action::begin(Kind::Await, site.label())),
            None => back_off(self.round),
        }
        !(std::thread::panicking()
            && context::with_process(|process| process.is_some_and(context::Process::is_cancelled)))
    }
}
