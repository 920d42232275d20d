//! What the macros' expansions and the tests use. None of it is stable. It may use all
//! of the crate, and nothing in the crate uses it.

pub use cobegin_runtime::action::Action;
pub use cobegin_runtime::action::attempt::Attempt;
pub use cobegin_runtime::action::timing::{Spin, skip};
pub use cobegin_runtime::blocking::barrier::ReadyBarrier;
pub use cobegin_runtime::blocking::message::{Channel, Guards, Letter, Operation};
pub use cobegin_runtime::blocking::monitor::{Condition, Discipline, Inside, Monitor};
pub use cobegin_runtime::blocking::port::{End, Members, Port, Switchboard};
pub use cobegin_runtime::blocking::region::Resource;
pub use cobegin_runtime::blocking::semaphore::Semaphore;
pub use cobegin_runtime::data::arithmetic::{
    Operator, guard, guard_negation, guard_shared, modulo, sum,
};
pub use cobegin_runtime::data::array::{Array, Bounds, Fill};
pub use cobegin_runtime::data::functions::{max, min, reduce};
pub use cobegin_runtime::data::place::loan::{Borrowing, Loan, Source, Thaw, detach, goes_on};
pub use cobegin_runtime::data::place::wanted::{Wanted, fitted};
pub use cobegin_runtime::data::place::{Equality, Place};
pub use cobegin_runtime::data::queue::Queue;
pub use cobegin_runtime::data::shared::Shared;
pub use cobegin_runtime::fold::foreign::{handed, inspected};
pub use cobegin_runtime::fold::uses::{Access, Touch, Use};
pub use cobegin_runtime::fold::{Frame, Recorded, Tag, Type, show_life, statement};
pub use cobegin_runtime::process::domain::{Collected, Domain, Ranged, Shown, steps};
pub use cobegin_runtime::process::family::{arms, family, single};
pub use cobegin_runtime::process::fork::{Forks, Scope};
pub use cobegin_runtime::process::procedure::Procedure;
pub use cobegin_runtime::process::start::{co, processes};
pub use cobegin_runtime::process::values::{ArmValue, FamilyValues, Numbered};
pub use cobegin_runtime::property::marks::{
    Called, Critical, Followed, Labelled, Loop, mark, noncritical, round,
};
pub use cobegin_runtime::property::observer::Observer;
pub use cobegin_runtime::property::outcome::{TopLevel, eprint, print};
pub use cobegin_runtime::run::params::param;
pub use cobegin_runtime::run::settings::Entry;
pub use cobegin_runtime::run::{poll, program, remark};
pub use cobegin_runtime::seam::value::{Integer, Number};
pub use cobegin_runtime::seam::{
    Call, Claim, ClaimKind, Declared, Exposure, File, Fold, Kind, Listing, Makeup, Mark, Mode, Pin,
    Record, Remark, Role, Site, Statement, Variable,
};

pub use crate::attribute::{About, Returns};
pub use crate::checking::test;
pub use crate::cli::main;

/// The names that an expansion imports.
pub mod scope {
    pub use core::clone::Clone as _;
    pub use core::default::Default as _;
    pub use core::iter::Iterator as _;

    pub use cobegin_runtime::blocking::message::OtherChannel as _;
    pub use cobegin_runtime::data::place::loan::Unfrozen as _;
    pub use cobegin_runtime::data::place::wanted::{AsValue as _, AsVariable as _};
    pub use cobegin_runtime::data::place::{Plain as _, PlainEquality as _, PlainPlace as _};
    pub use cobegin_runtime::fold::Undecided as _;
    pub use cobegin_runtime::process::domain::Unshown as _;

    pub use crate::__private as __co;

    /// An expansion that has such loans hides this by a list of its own.
    #[doc(hidden)]
    pub const __WITH_NEIGHBOURS: &[u32] = &[];
}

/// A value that a closure captures by moving it, even if it is `Copy`.
pub struct Owned<T>(pub T);

impl<T> Owned<T> {
    pub fn into_inner(self) -> T {
        self.0
    }
}

/// A value that is computed after some statements.
pub struct Preceded<T>(pub (), pub T);

impl<T> Preceded<T> {
    #[inline(always)]
    pub fn value(self) -> T {
        self.1
    }
}

/// `dbg!`, which like `eprintln!` is silent under a check.
#[track_caller]
pub fn dbg<T: std::fmt::Debug>(text: &str, value: T) -> T {
    eprint(
        format_args!("[{}] {text} = {value:#?}", std::panic::Location::caller()),
        true,
    );
    value
}

/// `not`, which unlike `!` takes only a `bool`.
#[inline(always)]
pub fn not(value: bool) -> bool {
    !value
}

/// Stands in code that is only there for type inference.
pub fn never() -> ! {
    unreachable!("this code only guides type inference")
}

#[track_caller]
pub fn fail(message: &str) {
    panic!("{message}");
}

/// The HTML and the DOT of a program's check, for the tests of those formats.
pub fn illustrate(program: impl Fn()) -> (String, String) {
    let mut check = crate::Check::new();
    check.options.illustrate = true;
    let report = check.run(program).expect("the program can be checked");
    (
        cobegin_report::html::page(&report, "program", "program"),
        cobegin_report::dot::both(&report),
    )
}

/// Makes a check's keys forget every change of a local, to test that the audit alone mends that.
pub fn with_wrong_folds(mut check: crate::Check) -> crate::Check {
    check.options.folding.forgets_changes = true;
    check
}

/// Makes a check trust its folds, to test them alone and to measure the audit.
pub fn without_audit(mut check: crate::Check) -> crate::Check {
    check.options.folding.audits = false;
    check
}

/// What `--replay` finds, for the tests of stored schedules.
pub fn replay(
    program: impl Fn(),
    schedule: &str,
) -> Result<cobegin_verdict::Replayed, crate::CheckError> {
    replay_with(&crate::Check::new(), program, schedule)
}

/// The same with the parameters of a check, and its options for monitors.
pub fn replay_with(
    check: &crate::Check,
    program: impl Fn(),
    schedule: &str,
) -> Result<cobegin_verdict::Replayed, crate::CheckError> {
    let (host, options) = (cobegin_host::Native::default(), &check.options);
    let subject = check.subject(&program);
    subject
        .examine(&host, options, |program, options| {
            cobegin_verdict::replay(program, options, schedule)
        })
        .map_err(crate::CheckError)
}
