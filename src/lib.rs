//! Write a concurrent program as a lecture does, run it on threads, and check every order in which
//! its processes can take their steps.
//!
//! ```
//! use cobegin::prelude::*;
//!
//! #[cobegin::main]
//! fn main() {
//!     shared! { int count = 0; }
//!     process!(Worker[_ in 1..=3] { atomic!(count = count + 1); });
//!     co! { atomic!(await count == 4 => count = 0) || atomic!(count = count + 1) }
//!     assert(count == 0);
//! }
//! ```
//!
//! `cargo run` runs this, and `cargo run -- --check` checks it.
//!
//! | To | See |
//! |---|---|
//! | Run code side by side | [`co!`], [`co_values!`], [`process!`] |
//! | Share variables | [`shared!`], [`#[procedure]`](macro@procedure) |
//! | Make one step of several, or wait for a condition | [`atomic!`] |
//! | Take a listing from a slide | [`program!`], and the [notation](manual::notation) |
//! | Check a program | [`#[cobegin::main]`](macro@main), [`Check`] |
//! | Check one in a test | [`#[cobegin::test]`](macro@crate::test) |
//! | Use a lock or a barrier of the lectures | [`locks`], [`barriers`] |
//! | Learn it from the start | The [tutorial](manual::tutorial), and the rest of the [`manual`] |

extern crate self as cobegin;

#[doc(hidden)]
#[path = "editor.rs"]
pub mod __editor;
#[doc(hidden)]
#[path = "private.rs"]
pub mod __private;
mod attribute;
pub mod barriers;
mod checking;
mod cli;
mod exports;

pub mod locks;
mod render;
mod size;
pub mod sync;

pub use checking::{Check, CheckError, check};
pub use cobegin_runtime::process::fork::forking;
pub use cobegin_runtime::run::detect_deadlock;
pub use cobegin_runtime::run::settings::set_backend;
pub use exports::blocking::{
    Channel, Condition, Discipline, Forked, Forks, Inside, Monitor, Operation, Resource, Semaphore,
};
pub use exports::data::{Accesses, Array, Integer, Queue, Shared, SharedArray, Value};
pub use exports::macros::{atomic, co, co_values, main, procedure, process, program, shared, test};
pub use exports::options::{Backend, Entry, Fairness, Grain, Memory, Reduce};
pub use exports::reports::{
    Claimed, Counterexample, History, NotAtomic, Outcome, Property, Report, Status, Step, Verdict,
};
pub use render::Render;
pub use size::SizeError;

/// All that a program needs: `use cobegin::prelude::*;`.
///
/// A function or type of your own with one of these names takes its place.
pub mod prelude {
    pub use cobegin_runtime::action::random::choose;
    pub use cobegin_runtime::action::timing::delay;
    pub use cobegin_runtime::blocking::semaphore::{P, V, sem_signal, sem_wait};
    pub use cobegin_runtime::data::accesses::count_accesses;
    pub use cobegin_runtime::data::functions::{log, max, min};
    pub use cobegin_runtime::data::instructions::{
        CAS, FA, LL, SC, TS, fence, fetch_op, load_acquire, load_sync, read_fence, store_release,
        store_sync, swap, write_fence,
    };
    pub use cobegin_runtime::data::queue::{empty, pop, push};
    pub use cobegin_runtime::process::interrupts::{
        disable_interrupts, enable_interrupts, processors,
    };
    pub use cobegin_runtime::property::outcome::write;
    pub use cobegin_runtime::run::params::param;

    pub use crate::cli::variant;
    #[doc(no_inline)]
    pub use crate::{
        Semaphore, Shared, SharedArray, atomic, co, co_values, procedure, process, program, shared,
    };
}

#[cfg(all(doc, not(doctest)))]
cobegin_macros::manual!();

/// Compiles and runs the manual's code blocks. The tutorial's have races on purpose, so
/// `co-cli/tests/pasted.rs` checks those instead.
#[cfg(doctest)]
mod manual {
    macro_rules! pages {
        ($($page:ident)*) => {$(
            #[doc = include_str!(concat!("../docs/", stringify!($page), ".md"))]
            mod $page {}
        )*};
    }

    #[doc = include_str!("../README.md")]
    mod readme {}

    #[doc = include_str!("../docs/guide/macros.md")]
    mod macros {}

    pages!(claims notation checking reports large memory backends limits library);
    pages!(command listings dialects examples mistakes teachers performance architecture);
}
