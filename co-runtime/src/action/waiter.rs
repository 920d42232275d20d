//! One wait of an action whose condition is false.
//!
//! At first it only watches the counts of the stripes that it has read, which costs a store
//! nothing. When its backend's patience is over, it leaves watches that a store fires, and sleeps
//! or polls.

use super::backends::Waiting;
use super::log::{Log, with_log};
use crate::raw::protocol::backoff::stand_back;
use crate::run::context::{self, Process};
use crate::run::crew::pool::Blocked;
use crate::run::crew::seat::{Seat, Stall};
use crate::run::settings::{Backend, default_backend};
use crate::run::{park_for_ever, poll};
use crate::seam::Label;

#[derive(Default)]
pub(super) struct Waiter {
    /// How often it has backed off.
    round: u32,
    /// Set once it has left watches.
    blocked: Option<Blocked>,
}

fn backend() -> Backend {
    context::with_process(|process| match process {
        Some(process) => process.run.settings.backend,
        None => default_backend().unwrap_or_else(|error| panic!("{error}")),
    })
}

fn is_cancelled() -> bool {
    context::with_process(|process| process.is_some_and(Process::is_cancelled))
}

impl Waiter {
    #[inline]
    pub(super) fn has_stalled(&self) -> bool {
        self.blocked.is_some()
    }

    /// Lets go of the action, waits, and takes it up again. Returns `false` if the process is being
    /// unwound and must not wait.
    pub(super) fn wait(&mut self, label: Label<'_>) -> bool {
        // Only the test that succeeds is a step, so only its loads count.
        if context::mode() & context::mode::COUNT != 0 {
            with_log(|log| context::with_belongings(|own| own.uncount_reads(log.read())));
        }
        let waiting = backend().waiting();
        let mut patience = waiting.patience();
        // One who waits for a single value is woken exactly when it is due, so polling gains
        // little.
        if with_log(|log| log.wants_one_value()) {
            patience = patience.min(2);
        }
        if self.round < patience {
            self.watch_counts(patience);
        } else {
            Seat::with(|seat| self.stall(seat, label, waiting));
        }
        if cfg!(panic = "abort") && is_cancelled() {
            park_for_ever();
        }
        poll();
        with_log(Log::admit);
        !(std::thread::panicking() && is_cancelled())
    }

    /// Backs off until a stripe that the action has read has had a store.
    fn watch_counts(&mut self, patience: u32) {
        const MOST: usize = 4;
        let mut seen = [None; MOST];
        let has_all = with_log(|log| {
            for (seen, stripe) in seen.iter_mut().zip(log.stripes()) {
                *seen = Some((stripe, stripe.version()));
            }
            let has_all = log.stripes().len() <= MOST;
            log.release();
            has_all
        });
        while self.round < patience {
            stand_back(self.round);
            self.round += 1;
            let has_changed = seen
                .iter()
                .flatten()
                .any(|(stripe, version)| stripe.version() != *version);
            if has_changed || !has_all {
                break;
            }
        }
    }

    fn stall(&mut self, seat: &Seat, Label { file, line, text }: Label<'_>, waiting: &dyn Waiting) {
        // Until the signal fires, the last watches still stand.
        let needs_watches = !self.has_stalled() || seat.signal.is_fired();
        with_log(|log| {
            if needs_watches {
                seat.signal.lower();
                log.watch_what_was_read(&seat.signal);
            }
            log.release();
        });
        if needs_watches {
            let name = context::process_name();
            seat.start_stall(Stall::Await(format!(
                "{name} waits at {file}:{line}: {text}"
            )));
            self.blocked.get_or_insert_with(Blocked::new);
        }
        if !is_cancelled() {
            waiting.wait(&seat.signal, &mut self.round);
        }
    }
}
