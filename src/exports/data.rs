//! Shared variables, and the values in them.

/// Counts what a process reads and writes.
///
/// ```
/// use cobegin::prelude::*;
///
/// program! {
///     int x = 0;
///     process Counter {
///         let work = count_accesses();
///         x = x + x;
///         assert(work.reads(&x) == 2 and work.writes(&x) == 1);
///     }
/// }
/// ```
///
pub use cobegin_runtime::data::accesses::Accesses;

/// An array whose indices may start anywhere.
///
/// ```
/// use cobegin::prelude::*;
///
/// shared! { int square[1:3]; }
/// co! { [i in 1..=3] square[i] = i * i }
/// assert_eq!((square.len(), square[3].get()), (3, 9));
/// ```
///
pub use cobegin_runtime::data::array::Array;

/// The type of `int a[n]`.
///
/// ```
/// use cobegin::prelude::*;
///
/// let done = SharedArray::filled("done", 2, false);
/// co! { done[0].set(true) || done[1].set(true) }
/// assert_eq!(done.to_vec(), [true, true]);
/// ```
///
pub use cobegin_runtime::data::array::SharedArray;

/// The type of `queue q`.
///
/// ```
/// use cobegin::Queue;
///
/// let mut line = Queue::default();
/// line.push("first");
/// line.push("second");
/// assert_eq!((line.pop(), line.len()), ("first", 1));
/// ```
///
pub use cobegin_runtime::data::queue::Queue;

/// The type of what `shared!` declares.
///
/// ```
/// use cobegin::prelude::*;
///
/// let count = Shared::named("count", 0);
/// co! { count.update(|count| *count += 1) || count.update(|count| *count += 2) }
/// assert_eq!(count.get(), 3);
/// ```
///
pub use cobegin_runtime::data::shared::Shared;

/// What may be an index, a size or the value of a semaphore.
///
/// ```
/// use cobegin::{Integer, SharedArray};
///
/// fn flags(count: impl Integer) -> SharedArray<bool> {
///     SharedArray::filled("flag", count, false)
/// }
///
/// assert_eq!(flags(3_u8).len(), flags(3_i64).len());
/// ```
///
pub use cobegin_runtime::seam::value::Integer;

/// What a shared variable or a message may hold.
///
/// ```
/// use cobegin::{Shared, Value};
///
/// fn holds<T: Value>(variable: &Shared<T>, value: T) -> bool {
///     variable.get() == value
/// }
///
/// assert!(holds(&Shared::new(vec![1, 2]), vec![1, 2]));
/// ```
///
pub use cobegin_runtime::seam::value::Value;
