//! The lock-free protocols. `tests/loom.rs` compiles these same files against loom's primitives.
//!
//! It uses nothing else of the crate.

pub(crate) mod backoff;
pub(crate) mod signal;
pub(crate) mod span;
pub(crate) mod stripe;

/// The primitives that loom replaces.
pub(crate) mod sync {
    pub(crate) use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering, fence};
    pub(crate) use std::sync::{Arc, Condvar, Mutex};

    /// Waits a little longer on each call, while another thread holds a stripe.
    #[cold]
    pub(crate) fn relax(round: &mut u32) {
        super::backoff::back_off(*round);
        *round = round.saturating_add(1);
    }
}
