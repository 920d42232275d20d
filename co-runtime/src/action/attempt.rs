//! `await let PATTERN = E`: an await whose condition may store, unless it is false.
//!
//! A check needs nothing special, since a step that ends blocked is not taken, whatever it has
//! stored by then. A run cannot take a store back. So it first *rehearses* `E`: the stores go to
//! stand-ins that only the rehearsal sees, and are thrown away. Once the pattern matches, `E` is
//! worked out again, for real. The action has held all that the rehearsal loaded, so the pattern
//! matches again.
//!
//! With `[3, 4]` in `stack`, `await let Some(3) = stack.pop()` pops the 4 from a stand-in, and
//! waits for a store to `stack`, which still has both items.

use std::any::Any;
use std::cell::{Cell, RefCell};
use std::rc::Rc;

use super::Action;
use crate::run::context::{self, mode};
use crate::run::threads::{Lasting, lasting};
use crate::seam::{Kind, Label};

thread_local! {
    /// Whether the thread is working out the `E` of an `await let`.
    static IS_TRYING: Cell<bool> = const { Cell::new(false) };
    /// What the rehearsal has stored, by the variable's stamp. It ends before its thread runs
    /// another arm.
    static STAND_INS: Lasting<Vec<(u64, Rc<dyn Any>)>> = const { lasting(Vec::new()) };
}

/// The action of an `await let`. It ends when dropped.
pub struct Attempt<'a> {
    action: Action<'a>,
    /// Whether it stands in the `E` of another.
    was_trying: bool,
}

impl<'a> Attempt<'a> {
    /// Starts the action. In a run, waits until `matches`, which works out `E`, is true.
    pub fn begin(label: Label<'a>, matches: impl Fn() -> bool) -> Self {
        let mut attempt = Attempt {
            action: Action::begin(Kind::Await, label),
            was_trying: IS_TRYING.replace(true),
        };
        if attempt.action.outermost && !context::is_checking() {
            let _uncounted = Uncounted::start();
            while !rehearse(&matches) && attempt.action.wait() {}
        }
        attempt.action.pass();
        attempt
    }

    /// The pattern has matched the real `E`: the body follows.
    pub fn matched(&self) {
        IS_TRYING.set(self.was_trying);
    }

    /// It has not. Under a check, the process is blocked.
    pub fn failed(&mut self) -> ! {
        if context::is_checking() || !self.action.outermost {
            self.action.wait();
        }
        let Label { file, line, text } = self.action.label;
        assert!(
            !std::thread::panicking(),
            "`{text}` at {file}:{line} cannot wait while its process unwinds; move it out of the \
             destructor"
        );
        panic!(
            "the value of `{text}` at {file}:{line} matched, and did not when it was worked out \
             again; let it depend on shared variables and unchanging locals only"
        )
    }
}

impl Drop for Attempt<'_> {
    fn drop(&mut self) {
        IS_TRYING.set(self.was_trying);
    }
}

/// Keeps `count_accesses` from counting, since only the real `E` is a part of the step.
struct Uncounted {
    was_counting: bool,
}

impl Uncounted {
    fn start() -> Self {
        let was_counting = context::mode() & mode::COUNT != 0;
        context::set_mode(mode::COUNT, false);
        Uncounted { was_counting }
    }
}

impl Drop for Uncounted {
    fn drop(&mut self) {
        context::set_mode(mode::COUNT, self.was_counting);
    }
}

fn rehearse(matches: impl Fn() -> bool) -> bool {
    struct End;
    impl Drop for End {
        fn drop(&mut self) {
            // The destructor of a stand-in may store too.
            let take = || STAND_INS.with(|all| RefCell::take(all));
            while !take().is_empty() {}
            context::set_mode(mode::REHEARSAL, false);
        }
    }
    context::set_mode(mode::REHEARSAL, true);
    let _end = End;
    matches()
}

/// Whether the thread's effects are to be thrown away.
#[inline]
pub(crate) fn is_rehearsing() -> bool {
    context::mode() & mode::REHEARSAL != 0
}

/// Whether the code under way is run twice, and must do the same both times.
pub(crate) fn must_repeat() -> bool {
    IS_TRYING.get() && !context::is_checking()
}

/// What the rehearsal has stored last to the variable with this stamp.
#[cold]
pub(crate) fn stand_in<T: Clone + 'static>(stamp: u64) -> Option<T> {
    let value = STAND_INS.with(|all| {
        let all = all.borrow();
        let (_, value) = all.iter().find(|(known, _)| *known == stamp)?;
        Some(value.clone())
    })?;
    value.downcast_ref().cloned()
}

/// Stores, for the rehearsal alone, to the variable with this stamp.
#[cold]
pub(crate) fn set_stand_in<T: 'static>(stamp: u64, value: T) {
    // The old value is dropped once the list is free.
    let _old = STAND_INS.with(|all| {
        let mut all = all.borrow_mut();
        let old = all.iter().position(|(known, _)| *known == stamp);
        all.push((stamp, Rc::new(value)));
        old.map(|old| all.swap_remove(old))
    });
}

/// Fails in the `E` of an `await let`, which could not be tried again after `what`.
#[track_caller]
pub(crate) fn forbid_in_attempt(what: &str) {
    assert!(
        !IS_TRYING.get(),
        "the value of an `await let` is worked out any number of times, so it cannot use {what}; \
         do that before the action, or after its `=>`"
    );
}
