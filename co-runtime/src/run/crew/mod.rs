//! The threads that work for one thread of the user's.
//!
//! Under `cargo test` a thread prints to the test of the thread that started it, for all its life.
//! So each thread that starts runs has workers and a watchdog of its own, which serve no other.
//!
//! It may use the rest of `run`, and `raw` and `seam`.

pub mod pool;
pub(crate) mod seat;
pub(crate) mod watchdog;

use std::sync::Arc;

use crate::run::context;
use crate::run::crew::pool::Pool;
use crate::run::crew::seat::Seats;
use crate::run::crew::watchdog::Watchdog;
use crate::run::threads::{self, Lasting, lasting};

#[derive(Default)]
pub(crate) struct Crew {
    /// The threads that are in a run just now.
    pub(crate) seats: Seats,
    pub(crate) pool: Pool,
    pub(crate) watchdog: Watchdog,
}

thread_local! {
    static OWN: Lasting<Option<Arc<Crew>>> = const { lasting(None) };
}

impl Crew {
    /// The crew that this thread is part of, or else its own.
    pub(crate) fn current() -> Arc<Crew> {
        let first = || {
            threads::at_exit(Crew::disband);
            Arc::default()
        };
        context::with_process(|process| match process {
            Some(process) => process.run.crew.clone(),
            None => OWN.with(|own| own.borrow_mut().get_or_insert_with(first).clone()),
        })
    }

    /// Lets idle threads end now. They would anyway, a little later.
    fn disband() {
        if let Some(crew) = OWN.with(|own| own.take()) {
            crew.pool.dismiss_idle();
            crew.watchdog.dismiss();
        }
    }
}
