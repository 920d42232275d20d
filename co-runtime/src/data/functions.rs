//! The course's small functions. A function of the user's with the same name takes the place of
//! any.

use crate::fold::Frame;
use crate::seam::Fold;
use crate::seam::value::{Integer, Value};

/// The greater of two values.
pub fn max<T: PartialOrd>(left: T, right: T) -> T {
    if right > left { right } else { left }
}

/// The lesser of two values.
pub fn min<T: PartialOrd>(left: T, right: T) -> T {
    if right < left { right } else { left }
}

/// The base-2 logarithm, rounded up: the number of stages of a barrier for `count` processes.
#[track_caller]
pub fn log<T: Integer>(count: T) -> T {
    assert!(
        count.int() > 0,
        "`log` needs a positive number, not {count}"
    );
    T::of(
        count
            .wide()
            .checked_next_power_of_two()
            .map_or(u128::BITS, u128::ilog2)
            .into(),
    )
}

/// `max`, `min` or `sum` of a slice of an array: one load for each element, in order.
#[track_caller]
pub fn reduce<T: Value>(
    mut elements: impl Iterator<Item = T>,
    none: Option<T>,
    combine: impl Fn(T, T) -> T,
) -> T {
    let frame = Frame::start();
    let position = frame.fold(Fold::Mark);
    let mut result = elements
        .next()
        .or(none)
        .expect("an empty slice has no greatest or least element");
    for count in 0_i64.. {
        frame.hold(position, &count);
        frame.hold(position, &result);
        frame.fold(Fold::Keep { position, count: 2 });
        let Some(element) = elements.next() else {
            break;
        };
        result = combine(result, element);
    }
    result
}
