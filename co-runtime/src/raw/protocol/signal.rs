//! Waking one thread.

use std::sync::PoisonError;
use std::time::Duration;

use super::sync::{AtomicBool, Condvar, Mutex, Ordering::SeqCst};

/// A flag that one thread waits for and any thread raises.
///
/// The owner lowers the flag *before* it tests what it waits for, and sleeps only while the flag is
/// still down. `fire` raises it and then takes the lock that `sleep` holds between its test and
/// its wait, so no wake-up falls between the two.
///
/// Say the owner finds a child still running, and the child then ends and fires. Either the owner
/// has not tested the flag yet, and will see it up. Or it has, under the lock, and then the child
/// gets the lock only once the owner waits on the bell.
#[derive(Default)]
pub(crate) struct Signal {
    fired: AtomicBool,
    asleep: Mutex<bool>,
    bell: Condvar,
}

impl Signal {
    pub(crate) fn lower(&self) {
        self.fired.swap(false, SeqCst);
    }

    pub(crate) fn is_fired(&self) -> bool {
        self.fired.load(SeqCst)
    }

    pub(crate) fn fire(&self) {
        if !self.fired.swap(true, SeqCst)
            && *self.asleep.lock().unwrap_or_else(PoisonError::into_inner)
        {
            self.bell.notify_one();
        }
    }

    /// Sleeps until the flag is up, or for about `limit`.
    pub(crate) fn sleep(&self, limit: Option<Duration>) {
        let mut asleep = self.asleep.lock().unwrap_or_else(PoisonError::into_inner);
        *asleep = true;
        while !self.is_fired() {
            if let Some(limit) = limit {
                asleep = self
                    .bell
                    .wait_timeout(asleep, limit)
                    .unwrap_or_else(PoisonError::into_inner)
                    .0;
                break;
            }
            asleep = self
                .bell
                .wait(asleep)
                .unwrap_or_else(PoisonError::into_inner);
        }
        *asleep = false;
    }
}
