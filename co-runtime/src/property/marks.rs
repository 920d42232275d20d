//! Critical sections, and the other points that properties speak of.

use crate::action::timing;
use crate::raw::protocol::backoff::back_off;
use crate::run::context::{self, Process, is_checking, with_checker};
use crate::run::state::Occupant;
use crate::seam::{Mark, Mode, Section};

/// Passes a point that only the checker's properties speak of.
#[inline]
pub fn mark(mark: Mark<'_>) {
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
        mark(Mark::Followed);
        Followed(())
    }
}

impl Drop for Followed {
    #[inline]
    fn drop(&mut self) {
        mark(Mark::FollowedEnd);
    }
}

/// A statement with a label. Dropping it marks the statement's end.
pub struct Labelled(&'static str);

impl Labelled {
    /// Starts the statement.
    #[inline]
    pub fn start(label: &'static str) -> Self {
        mark(Mark::Label(label));
        Labelled(label)
    }
}

impl Drop for Labelled {
    #[inline]
    fn drop(&mut self) {
        mark(Mark::LabelEnd(self.0));
    }
}

/// A call under way. Dropping it marks the return, unless a panic has its place inside.
pub struct Called {
    is_checked: bool,
}

impl Called {
    /// Starts a call.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn start(is_checked: bool) -> Self {
        if is_checked {
            mark(Mark::Call);
        }
        Called { is_checked }
    }
}

impl Drop for Called {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn drop(&mut self) {
        if self.is_checked && !std::thread::panicking() {
            mark(Mark::Return);
        }
    }
}

/// A stay in a section. Those of one process end in the reverse of their order.
pub struct Critical(());

impl Critical {
    /// Enters the section without a name, and fails if another process is inside.
    #[track_caller]
    pub fn enter() -> Self {
        Critical::named(Mode::Critical, "", &[])
    }

    /// Enters `name[indices]`, and fails if a process is inside whom `mode` excludes.
    #[track_caller]
    pub fn named(mode: Mode, name: &str, indices: &[i64]) -> Self {
        let section = Section { name, indices };
        mark(Mark::Enter(section, mode));
        if !is_checking()
            && let Some(overlap) = context::with_process(|process| occupy(process?, section, mode))
        {
            panic!("mutual exclusion is violated: {overlap}");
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
                let mut occupants = process.run.occupants.lock();
                if let Some(last) = occupants.iter().rposition(|occupant| occupant.pid == pid) {
                    occupants.remove(last);
                }
            }
        });
    }
}

/// The statement `noncritical`.
pub fn noncritical() {
    mark(Mark::Rest);
    timing::before_step();
}

/// Takes a place in a section, or says who is in the way.
fn occupy(process: &Process<'_>, section: Section<'_>, mode: Mode) -> Option<String> {
    process.belongings(|own| own.entries += 1);
    let me = Occupant {
        pid: context::pid(),
        name: process.name(),
        section: section.to_string(),
        mode,
    };
    let mut occupants = process.run.occupants.lock();
    let rival = occupants.iter().find(|other| {
        other.pid != me.pid && other.section == me.section && other.mode.excludes(mode)
    });
    let Some(rival) = rival else {
        occupants.push(me);
        return None;
    };
    let entered = mode.describe(&me.section);
    let held = if rival.mode == mode {
        "it".to_owned()
    } else {
        rival.mode.describe(&rival.section)
    };
    Some(format!(
        "{} entered {entered} while {} was in {held}",
        me.name, rival.name
    ))
}
