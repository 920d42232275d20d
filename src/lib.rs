#![doc = include_str!("../README.md")]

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
mod guard;
pub mod locks;
mod options;
mod report;
mod size;

pub use checking::{Check, CheckError, check};
pub use cobegin_check::options::{Fairness, Grain, Memory, Property, Reduce, Status, Verdict};
pub use cobegin_check::report::{Counterexample, History, NotAtomic, Outcome, Report, Step};
pub use cobegin_macros::{atomic, co, main, procedure, process, program, shared, test};
pub use cobegin_runtime::blocking::message::{Channel, Operation};
pub use cobegin_runtime::blocking::monitor::{Condition, Discipline, Inside, Monitor};
pub use cobegin_runtime::blocking::region::Resource;
pub use cobegin_runtime::blocking::semaphore::Semaphore;
pub use cobegin_runtime::data::accesses::Accesses;
pub use cobegin_runtime::data::array::{Array, SharedArray};
pub use cobegin_runtime::data::queue::Queue;
pub use cobegin_runtime::data::shared::Shared;
pub use cobegin_runtime::process::fork::{Forked, Forks, forking};
pub use cobegin_runtime::run::detect_deadlock;
pub use cobegin_runtime::run::settings::{Backend, Entry, set_backend};
pub use cobegin_runtime::seam::value::{Integer, Value};
pub use report::Render;
pub use size::SizeError;

/// All that a program needs: `use cobegin::prelude::*;`.
///
/// A function or type of your own with one of these names takes its place.
pub mod prelude {
    pub use cobegin_macros::{atomic, co, procedure, process, program, shared};
    pub use cobegin_runtime::action::random::choose;
    pub use cobegin_runtime::action::timing::delay;
    pub use cobegin_runtime::blocking::semaphore::{P, Semaphore, V, sem_signal, sem_wait};
    pub use cobegin_runtime::data::accesses::count_accesses;
    pub use cobegin_runtime::data::array::SharedArray;
    pub use cobegin_runtime::data::functions::{log, max, min};
    pub use cobegin_runtime::data::instructions::{
        CAS, FA, LL, SC, TS, fence, fetch_op, load_acquire, load_sync, read_fence, store_release,
        store_sync, swap, write_fence,
    };
    pub use cobegin_runtime::data::queue::{empty, pop, push};
    pub use cobegin_runtime::data::shared::Shared;
    pub use cobegin_runtime::process::interrupts::{
        disable_interrupts, enable_interrupts, processors,
    };
    pub use cobegin_runtime::property::outcome::write;
    pub use cobegin_runtime::run::params::param;

    pub use crate::cli::variant;
}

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

    #[doc = include_str!("../docs/guide/macros.md")]
    mod macros {}

    pages!(notation checking reports large memory backends limits library);
    pages!(command listings dialects examples mistakes teachers performance architecture);
}
