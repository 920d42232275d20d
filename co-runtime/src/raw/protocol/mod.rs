//! The lock-free protocols. `tests/loom.rs` compiles these same files against loom's primitives.
//!
//! It may use `system`.

pub(crate) mod backoff;
pub(crate) mod head;
pub(crate) mod signal;
pub(crate) mod span;
pub(crate) mod stripe;

/// The primitives that loom replaces.
pub(crate) mod sync {
    pub(crate) use std::sync::atomic::{
        AtomicBool, AtomicU32, AtomicU64, AtomicUsize, Ordering, fence,
    };
    pub(crate) use std::sync::{Arc, Condvar, Mutex};

    /// The half of a fence that goes with a [`heavy_fence`] in the other thread.
    #[inline(always)]
    pub(crate) fn light_fence() {
        std::sync::atomic::compiler_fence(Ordering::SeqCst);
    }

    pub(crate) use crate::system::heavy_fence;

    /// Waits a little longer on each call, while another thread holds a stripe.
    #[cold]
    pub(crate) fn relax(round: &mut u32) {
        super::backoff::back_off(*round);
        *round = round.saturating_add(1);
    }
}
