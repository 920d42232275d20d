//! Arithmetic that means the same in every profile. A release build would let an overflow wrap.

use std::ops::Add;

use crate::raw::cast;
use crate::seam::value::Integer;

/// An operator that can overflow without a panic.
#[derive(Clone, Copy)]
pub enum Operator {
    /// `+`.
    Add,
    /// `-`.
    Subtract,
    /// `*`.
    Multiply,
    /// `<<`.
    ShiftLeft,
    /// `>>`.
    ShiftRight,
}

#[cold]
#[track_caller]
fn overflow(operator: Operator) -> ! {
    let verb = match operator {
        Operator::Add => "add",
        Operator::Subtract => "subtract",
        Operator::Multiply => "multiply",
        Operator::ShiftLeft => "shift left",
        Operator::ShiftRight => "shift right",
    };
    panic!("attempt to {verb} with overflow")
}

macro_rules! fits {
    ($operator:expr, $left:expr, $right:expr) => {
        match $operator {
            Operator::Add => $left.checked_add($right).is_some(),
            Operator::Subtract => $left.checked_sub($right).is_some(),
            Operator::Multiply => $left.checked_mul($right).is_some(),
            Operator::ShiftLeft | Operator::ShiftRight => {
                (0..8 * size_of_val(&$left) as i128).contains(&($right as i128))
            }
        }
    };
}

/// Panics if both operands are `int`s, and the operator would overflow. It asks nothing of their
/// types, so Rust infers them as it would for the operator alone.
#[cfg_attr(not(debug_assertions), inline(always))]
#[track_caller]
pub fn guard<L, R>(operator: Operator, left: &L, right: &R) {
    let Some(left) = cast::int(left) else { return };
    let right = match operator {
        Operator::ShiftLeft | Operator::ShiftRight => any_as_int(right),
        _ => cast::int(right),
    };
    if let Some(right) = right
        && !fits!(operator, left, right)
    {
        overflow(operator);
    }
}

/// An integer of any type as an `int`, saturating.
#[inline]
fn any_as_int<T>(value: &T) -> Option<i64> {
    macro_rules! each {
        ($($integer:ty)*) => {$(
            if let Some(number) = cast::number::<$integer, T>(value) {
                return Some(number.int());
            }
        )*};
    }
    each!(i8 i16 i32 i128 isize u8 u16 u32 u64 u128 usize);
    cast::int(value)
}

/// Whether the operator does not overflow, or the operands are not integers of one type.
#[cfg_attr(not(debug_assertions), inline(always))]
fn fits_any<L, R>(operator: Operator, left: &L, right: &R) -> bool {
    macro_rules! each {
        ($($integer:ty)*) => {$(
            if let Some(left) = cast::number::<$integer, L>(left)
                && let Some(right) = cast::number::<$integer, R>(right)
            {
                return fits!(operator, left, right);
            }
        )*};
    }
    each!(i64 i8 i16 i32 i128 isize u8 u16 u32 u64 u128 usize);
    true
}

/// Like [`guard`], for a shared variable's value, which may be of any integer type.
#[cfg_attr(not(debug_assertions), inline(always))]
#[track_caller]
pub fn guard_shared<L, R>(operator: Operator, left: &L, right: &R) {
    guard(operator, left, right);
    if !fits_any(operator, left, right) {
        overflow(operator);
    }
}

#[cfg_attr(not(debug_assertions), inline(always))]
pub(crate) fn sum_fits<T>(left: &T, right: &T) -> bool {
    fits_any(Operator::Add, left, right)
}

/// Panics if the operand is the one `int` that cannot be negated, or that of any other type too.
#[cfg_attr(not(debug_assertions), inline(always))]
#[track_caller]
pub fn guard_negation<T>(operand: &T, is_any_type: bool) {
    macro_rules! is_least {
        ($($integer:ty)*) => { $(cast::number::<$integer, T>(operand) == Some(<$integer>::MIN))||* };
    }
    let overflows =
        cast::int(operand) == Some(i64::MIN) || is_any_type && is_least!(i8 i16 i32 i128 isize);
    assert!(!overflows, "attempt to negate with overflow");
}

/// `left + right` for the library's own additions.
#[cfg_attr(not(debug_assertions), inline(always))]
#[track_caller]
pub fn sum<T: Add<Output = T>>(left: T, right: T) -> T {
    guard_shared(Operator::Add, &left, &right);
    left + right
}

/// `left mod right`, which is never negative.
#[inline]
#[track_caller]
pub fn modulo<T: Integer>(left: T, right: T) -> T {
    assert!(right.int() != 0, "`mod` by zero");
    left.modulo(right)
}
