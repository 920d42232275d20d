//! The macros.

/// Makes one step of what it holds, and can wait for a condition first.
///
/// ```
/// use cobegin::prelude::*;
///
/// shared! { int seats = 0; }
/// co! { atomic!(await seats > 0 => seats -= 1) || atomic!(seats += 2) }
/// assert_eq!(atomic!(seats), 1);
/// ```
///
/// It can also wait for a pattern:
///
/// ```
/// use cobegin::prelude::*;
///
/// program! {
///     Vec<int> jobs;
///     int total;
///     co! { atomic!(await let Some(job) = jobs.pop() => total += job) || atomic!(jobs.push(7)) }
///     assert(total == 7);
/// }
/// ```
///
pub use cobegin_macros::atomic;

/// Runs its arms side by side.
///
/// ```
/// use cobegin::prelude::*;
///
/// let (mut left, mut right) = (0, 0);
/// co! { left = 1 + 2 || right = 3 + 4 }
/// assert_eq!((left, right), (3, 7));
/// ```
///
pub use cobegin_macros::co;

/// Runs its arms side by side, and gives their values.
///
/// ```
/// use cobegin::prelude::*;
///
/// let (word, number) = co_values! { "left".to_owned() || 6 * 7 };
/// let squares = co_values! { [i in 1..=3] i * i };
/// assert_eq!((word.len(), number, squares), (4, 42, vec![1, 4, 9]));
/// ```
///
pub use cobegin_macros::co_values;

/// Lets a program be run, or checked with `--check`.
///
/// ```
/// use cobegin::prelude::*;
///
/// #[cobegin::main]
/// fn main() {
///     shared! { int last = 0; }
///     co! { last = 1 || last = 2 }
///     assert(last > 0);
/// }
/// ```
///
pub use cobegin_macros::main;

/// Lets a function use shared variables by their names.
///
/// ```
/// use cobegin::prelude::*;
///
/// #[procedure]
/// fn add(total: &Shared<i64>, amount: i64) {
///     atomic!(total = total + amount);
/// }
///
/// shared! { int total = 0; }
/// co! { add(&total, 1) || add(&total, 2) }
/// assert_eq!(total.get(), 3);
/// ```
///
pub use cobegin_macros::procedure;

/// Runs processes that have names.
///
/// ```
/// use cobegin::prelude::*;
///
/// shared! { int total = 0; }
/// process!(Worker[i in 1..=3] { atomic!(total += i); });
/// assert_eq!(total.get(), 6);
/// ```
///
pub use cobegin_macros::process;

/// Takes a program as a slide has it.
///
/// ```
/// use cobegin::prelude::*;
///
/// program! {
///     int x = 0;
///     co <x = x + 1> || <await (x > 0) x = 2 * x> oc
///     assert(x == 2);
/// }
/// ```
///
pub use cobegin_macros::program;

/// Makes variables that several processes may change.
///
/// ```
/// use cobegin::prelude::*;
///
/// shared! { int count = 0; let name: String = "Ada".to_owned(); }
/// co! { count = 1 || name = "Grace".to_owned() }
/// assert_eq!((count.get(), name.get().len()), (1, 5));
/// ```
///
pub use cobegin_macros::shared;

/// Checks a program under `cargo test`.
///
/// ```test_harness
/// use cobegin::prelude::*;
///
/// #[cobegin::test(violates = "assertions")]
/// fn an_update_can_be_lost() {
///     shared! { int x = 0; }
///     co! { x = x + 1 || x = x + 1 }
///     assert(x == 2);
/// }
/// ```
///
pub use cobegin_macros::test;
