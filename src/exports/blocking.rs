//! The constructs in which a process can wait, as types of Rust.

/// The type of `chan c(int)`.
///
/// ```
/// use cobegin::Channel;
/// use cobegin::prelude::*;
///
/// let numbers = Channel::new("numbers");
/// co! { numbers.send(7) || assert_eq!(numbers.receive(), 7) }
/// ```
///
/// A request can carry the channel for its reply:
///
/// ```
/// use cobegin::Channel;
/// use cobegin::prelude::*;
///
/// let (requests, reply) = (Channel::new("requests"), Channel::new("reply"));
/// requests.send((3, reply.clone()));
/// let (number, back) = requests.receive();
/// back.send(number * number);
/// assert_eq!(reply.receive(), 9);
/// ```
///
pub use cobegin_runtime::blocking::message::Channel;

/// The type of `op f(int) -> int`.
///
/// ```
/// use cobegin::Operation;
/// use cobegin::prelude::*;
///
/// let square = Operation::<i64, i64>::new("square");
/// co! { square.accept(|x| x * x) || assert_eq!(square.call(3), 9) }
/// ```
///
pub use cobegin_runtime::blocking::message::Operation;

/// The type of `cond c`.
///
/// ```
/// use cobegin::prelude::*;
/// use cobegin::{Condition, Discipline, Monitor};
///
/// let gate = Monitor::new("gate", Discipline::Continue, false);
/// let opened = Condition::new("opened");
/// co! {
///     let inside = gate.enter();
///     while !inside.get() { inside.wait(&opened); }
///     ||
///     let inside = gate.enter();
///     inside.set(true);
///     inside.signal(&opened);
/// }
/// assert!(gate.enter().get());
/// ```
///
pub use cobegin_runtime::blocking::monitor::Condition;

/// The `SU` in `monitor M: SU`.
///
/// ```
/// use cobegin::prelude::*;
/// use cobegin::{Condition, Discipline, Monitor};
///
/// let slot = Monitor::new("slot", Discipline::UrgentWait, 0);
/// let filled = Condition::new("filled");
/// co! {
///     let inside = slot.enter();
///     // The waiter runs at once, so an `if` is enough.
///     if inside.get() == 0 { inside.wait(&filled); }
///     assert_eq!(inside.get(), 7);
///     ||
///     let inside = slot.enter();
///     inside.set(7);
///     inside.signal(&filled);
/// }
/// ```
///
pub use cobegin_runtime::blocking::monitor::Discipline;

/// What [`Monitor::enter`] gives.
///
/// ```
/// use cobegin::{Discipline, Inside, Monitor};
///
/// fn deposit(account: &Inside<'_, i64>, amount: i64) {
///     account.set(account.get() + amount);
/// }
///
/// let account = Monitor::new("account", Discipline::Continue, 0);
/// deposit(&account.enter(), 5);
/// assert_eq!(account.enter().get(), 5);
/// ```
///
pub use cobegin_runtime::blocking::monitor::Inside;

/// The type of `monitor M`.
///
/// ```
/// use cobegin::prelude::*;
/// use cobegin::{Discipline, Monitor};
///
/// let counter = Monitor::new("counter", Discipline::Continue, 0);
/// co! { [_ in 0..3] let inside = counter.enter(); inside.set(inside.get() + 1); }
/// assert_eq!(counter.enter().get(), 3);
/// ```
///
pub use cobegin_runtime::blocking::monitor::Monitor;

/// The type of `resource r`.
///
/// ```
/// use cobegin::Resource;
/// use cobegin::prelude::*;
///
/// let seats = Resource::new("seats", 0);
/// co! {
///     seats.region(|free| *free > 0, |free| *free -= 1);
///     ||
///     seats.region(|_| true, |free| *free += 2);
/// }
/// assert_eq!(seats.region(|_| true, |free| *free), 1);
/// ```
///
pub use cobegin_runtime::blocking::region::Resource;

/// The type of `sem s`.
///
/// ```
/// use cobegin::prelude::*;
///
/// let ready = Semaphore::new("ready", 0);
/// shared! { int answer = 0; }
/// co! { answer = 42; ready.v(); || ready.p(); assert(answer == 42); }
/// ```
///
pub use cobegin_runtime::blocking::semaphore::Semaphore;

/// What `fork` gives.
///
/// ```
/// use cobegin::forking;
///
/// let product = forking(|forks| {
///     let factor = forks.fork("factor", || 2 * 3);
///     7 * factor.join()
/// });
/// assert_eq!(product, 42);
/// ```
///
pub use cobegin_runtime::process::fork::Forked;

/// What starts the processes of `fork`.
///
/// ```
/// use cobegin::forking;
///
/// let mut squares = [1, 2, 3];
/// forking(|forks| {
///     for number in &mut squares {
///         forks.fork("square", move || *number *= *number);
///     }
/// });
/// assert_eq!(squares, [1, 4, 9]);
/// ```
///
pub use cobegin_runtime::process::fork::Forks;
