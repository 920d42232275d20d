//! The parts of what a check finds.

/// Something that may be true of all histories of a program.
///
/// ```
/// use cobegin::prelude::*;
/// use cobegin::{Property, check};
///
/// let report = check(|| program! { sem a, b; co P(a); V(b) || P(b); V(a) oc });
/// assert!(report.violates(Property::NoDeadlock));
/// ```
///
pub use cobegin_check::options::Property;

/// The answer for one property.
///
/// ```
/// use cobegin::prelude::*;
/// use cobegin::{Property, Status, check};
///
/// let report = check(|| program! { int x; co x++ || x++ oc assert(x == 2); });
/// assert_eq!(report.properties[&Property::Assertions], Status::Violated);
/// ```
///
pub use cobegin_check::options::Status;

/// The answer for all properties together.
///
/// ```
/// use cobegin::prelude::*;
/// use cobegin::{Verdict, check};
///
/// let report = check(|| program! { int x; co <x++> || <x++> oc assert(x == 2); });
/// assert_eq!(report.verdict, Verdict::Ok);
/// ```
///
pub use cobegin_check::options::Verdict;

/// What is known of a claim that [`Check::claim`](crate::Check::claim) has made.
///
/// ```
/// use cobegin::prelude::*;
/// use cobegin::{Check, Status};
///
/// let report = Check::new().claim("print in order of arrival").run(|| program! {
///     sem free = 1;
///     process Student[i = 1 to 3] { P(free); critical(print); V(free); }
/// });
/// let claimed = &report.unwrap().claims[0];
/// assert_eq!(claimed.status, Status::Violated);
/// assert!(claimed.explanation.as_ref().unwrap().contains("came while"));
/// ```
///
pub use cobegin_verdict::report::Claimed;

/// Why a property does not hold.
///
/// ```
/// use cobegin::prelude::*;
/// use cobegin::{Property, check};
///
/// let report = check(|| program! { int x; co x++ || x++ oc assert(x == 2); });
/// let found = &report.counterexamples[0];
/// assert_eq!(found.property, Property::Assertions);
/// println!("{}", found.explanation);
/// ```
///
pub use cobegin_verdict::report::Counterexample;

/// One order in which the processes can move.
///
/// ```
/// use cobegin::prelude::*;
/// use cobegin::check;
///
/// let report = check(|| program! { int x; co x++ || x++ oc assert(x == 2); });
/// // Two reads, two writes, and the read of the assertion.
/// assert_eq!(report.counterexamples[0].history.steps.len(), 5);
/// ```
///
pub use cobegin_verdict::report::History;

/// A statement that does not behave as if it were one step.
///
/// ```
/// use cobegin::prelude::*;
/// use cobegin::check;
///
/// let report = check(|| program! { int x; co x++ || x++ oc });
/// assert_eq!(report.not_atomic[0].references, ["x"]);
/// ```
///
pub use cobegin_verdict::report::NotAtomic;

/// The last values and the output of some histories.
///
/// ```
/// use cobegin::prelude::*;
/// use cobegin::check;
///
/// let report = check(|| program! { int x; co x++ || x++ oc });
/// let mut ends = Vec::from_iter(report.outcomes.iter().map(|it| &it.variables["x"]));
/// ends.sort();
/// assert_eq!(ends, ["1", "2"]);
/// ```
///
pub use cobegin_verdict::report::Outcome;

/// What [`check`](crate::check) gives.
///
/// ```
/// use cobegin::prelude::*;
/// use cobegin::check;
///
/// let report = check(|| program! { int x; co x++ || x++ oc });
/// assert_eq!(report.histories.as_deref(), Some("6"));
/// assert_eq!(report.outcomes.len(), 2);
/// ```
///
pub use cobegin_verdict::report::Report;

/// One row of a counterexample.
///
/// ```
/// use cobegin::prelude::*;
/// use cobegin::check;
///
/// let report = check(|| program! { int x; co x++ || x++ oc assert(x == 2); });
/// let first = &report.counterexamples[0].history.steps[0];
/// assert_eq!(first.action, "x++");
/// assert_eq!(first.effects, ["reads x = 0"]);
/// ```
///
pub use cobegin_verdict::report::Step;
