//! Critical sections, and the other points that properties speak of.

use crate::action::timing;
use crate::protocol::backoff::back_off;
use crate::run::context::{self, Process, is_checking, with_checker};
use crate::run::state::Occupant;
use crate::seam::Mark;

/// Passes a point that only the checker's properties speak of.
#[inline]
pub fn mark(mark: Mark) {
    with_checker(|checker| checker.mark(mark));
}

/// Counts a round of a process's outermost loop.
#[inline]
pub fn round() {
    context::with_process(|process| {
        process.map(|process| process.belongings(|own| own.rounds += 1))
    });
}

/// A loop that may hold a critical section. Dropping it marks the loop's end, however that comes.
pub struct Loop(());

impl Loop {
    /// Starts a loop. `holds` says whether its text shows a `critical`.
    #[inline]
    pub fn start(holds: bool) -> Self {
        mark(Mark::Loop { holds });
        Loop(())
    }
}

impl Drop for Loop {
    #[inline]
    fn drop(&mut self) {
        mark(Mark::LoopEnd);
    }
}

/// A statement after which its block has a `critical`. Dropping it marks the statement's end.
pub struct Followed(());

impl Followed {
    /// Starts the statement.
    #[inline]
    pub fn start() -> Self {
        mark(Mark::Followed(true));
        Followed(())
    }
}

impl Drop for Followed {
    #[inline]
    fn drop(&mut self) {
        mark(Mark::Followed(false));
    }
}

/// A stay in the critical section.
pub struct Critical(());

impl Critical {
    /// Enters, and fails if another process is inside.
    #[track_caller]
    pub fn enter() -> Self {
        mark(Mark::Enter);
        if !is_checking()
            && let Some(rival) = context::with_process(|process| occupy(process?))
        {
            let name = context::process_name();
            panic!(
                "mutual exclusion is violated: {name} entered the critical section while {rival} \
                 was in it"
            );
        }
        let critical = Critical(());
        if !is_checking() {
            // Staying a moment gives a faulty protocol the chance to show.
            timing::before_step();
            back_off(3);
        }
        critical
    }
}

impl Drop for Critical {
    fn drop(&mut self) {
        mark(Mark::Leave);
        let pid = context::pid();
        context::with_process(|process| {
            if let Some(process) = process {
                process
                    .run
                    .in_critical
                    .lock()
                    .take_if(|occupant| occupant.pid == pid);
            }
        });
    }
}

/// The statement `noncritical`.
pub fn noncritical() {
    mark(Mark::Rest);
    timing::before_step();
}

/// Takes the run's critical section, or returns the name of another process that has it.
fn occupy(process: &Process<'_>) -> Option<String> {
    process.belongings(|own| own.entries += 1);
    let me = Occupant {
        pid: context::pid(),
        name: process.name(),
    };
    let occupant = process.run.in_critical.lock().get_or_insert(me).clone();
    (occupant.pid != context::pid()).then_some(occupant.name)
}
