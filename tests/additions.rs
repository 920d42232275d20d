//! Arms that give values, awaits of a pattern, and channels in messages: in a run on each backend,
//! and under a check. The expansions are clean under strict lints.

#![deny(warnings, clippy::all, unused_qualifications)]
#![forbid(unsafe_code)]

#[path = "additions/await_let.rs"]
mod await_let;
mod common;
#[path = "additions/replies.rs"]
mod replies;
#[path = "additions/values.rs"]
mod values;

use cobegin::{Property, Report, Verdict};

/// Two checks, of which one trusts its keys, so that the audit hides no wrong merge. Each program
/// here is small, so one that does not close soon never does.
fn checks(program: fn()) -> [Report; 2] {
    let check = || common::checker().max_states(3000);
    [check(), cobegin::__private::without_audit(check())].map(|check| check.run(program).unwrap())
}

fn holds(program: fn()) {
    common::passes(program);
    closes(program);
}

/// Requires a check to find all states, and no fault. The program need not end.
fn closes(program: fn()) {
    for report in checks(program) {
        assert_eq!(report.verdict, Verdict::Ok, "{report:?}");
    }
}

fn violates(property: Property, program: fn()) {
    for report in checks(program) {
        assert!(report.violates(property), "{report:?}");
    }
}

/// A check can neither copy nor compare it.
struct Opaque(i64);
