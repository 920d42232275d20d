//! What can be chosen for a run or a check.

/// The value of `--fairness`.
///
/// ```
/// use cobegin::prelude::*;
/// use cobegin::{Check, Fairness, Property};
///
/// let spin = || program! { bool go; co while (not go) skip; || go = true oc };
/// let under = |fairness| Check::new().fairness(fairness).run(spin).unwrap();
/// assert!(under(Fairness::Weak).holds(Property::Termination));
/// assert!(under(Fairness::None).violates(Property::Termination));
/// ```
///
pub use cobegin_check::options::Fairness;

/// The value of `--grain`.
///
/// ```
/// use cobegin::prelude::*;
/// use cobegin::{Check, Grain};
///
/// let race = || program! { int x; co x++ || x++ oc };
/// let outcomes = |grain| Check::new().grain(grain).run(race).unwrap().outcomes.len();
/// assert_eq!((outcomes(Grain::Fine), outcomes(Grain::Statement)), (2, 1));
/// ```
///
pub use cobegin_check::options::Grain;

/// The value of `--memory`.
///
/// ```
/// use cobegin::prelude::*;
/// use cobegin::{Check, Memory};
///
/// let flags = || program! { int x, y, a, b; co x = 1; a = y || y = 1; b = x oc };
/// let outcomes = |memory| Check::new().memory(memory).run(flags).unwrap().outcomes.len();
/// // With store buffers, both arms can read 0.
/// assert_eq!((outcomes(Memory::Sc), outcomes(Memory::Tso)), (3, 4));
/// ```
///
pub use cobegin_check::options::Memory;

/// The value of `--reduce`.
///
/// ```
/// use cobegin::prelude::*;
/// use cobegin::{Check, Reduce};
///
/// let apart = || program! { int a[3]; co [i = 0 to 2] { a[i]++; a[i]++; } };
/// let states = |reduce| Check::new().reduce(reduce).run(apart).unwrap().states;
/// assert!(states(Reduce::On) < states(Reduce::Off));
/// ```
///
pub use cobegin_check::options::Reduce;

/// The value of `--backend`.
///
/// ```
/// use cobegin::prelude::*;
/// use cobegin::{Backend, set_backend};
///
/// set_backend(Backend::Spin);
/// shared! { int turn = 0; }
/// co! { atomic!(await turn == 1 => turn = 2) || turn = 1 }
/// assert_eq!(turn.get(), 2);
/// ```
///
pub use cobegin_runtime::run::settings::Backend;

/// The value of `--entry`.
///
/// ```
/// use cobegin::prelude::*;
/// use cobegin::{Check, Entry, Verdict};
///
/// let report = Check::new().entry(Entry::Any).run(|| program! {
///     monitor Counter { int count; procedure add() { count++; } }
///     co Counter.add() || Counter.add() oc
/// });
/// assert_eq!(report.unwrap().verdict, Verdict::Ok);
/// ```
///
pub use cobegin_runtime::run::settings::Entry;
