//! What the operators make of values. An error is a run-time failure of the listing.

use std::cmp::Ordering;

use super::Value;
use crate::syntax::ast::Operator;

/// The longest text that `+` makes, in bytes.
const LONGEST_TEXT: usize = 1000;

pub fn negate(value: &Value) -> Result<Value, String> {
    match value {
        Value::Real(number) => Ok(Value::Real(-number)),
        _ => operate(Operator::Subtract, &Value::Int(0), value),
    }
}

/// `left operator right`. The result is unknown if it depends on a value that is.
pub fn operate(operator: Operator, left: &Value, right: &Value) -> Result<Value, String> {
    if operator.is_equality() || operator.is_order() {
        return Ok(compare(operator, left, right));
    }
    match (left, right) {
        (Value::Bool(left), Value::Bool(right))
            if let Some(truth) = logic(operator, *left, *right) =>
        {
            Ok(Value::Bool(truth))
        }
        (Value::Text(_), _) | (_, Value::Text(_)) if operator == Operator::Add => {
            let text = format!("{left}{right}");
            if text.len() > LONGEST_TEXT {
                return Err(format!(
                    "a text has grown past the limit of {LONGEST_TEXT} bytes"
                ));
            }
            Ok(Value::Text(text.into()))
        }
        (Value::Real(_), _) | (_, Value::Real(_)) => {
            let both = as_real(left).zip(as_real(right));
            Ok(both
                .and_then(|(left, right)| real(operator, left, right))
                .map_or(Value::Unknown, Value::Real))
        }
        _ => match left.as_int().zip(right.as_int()) {
            Some((left, right)) => integer(operator, left, right).map(Value::Int),
            None => Ok(Value::Unknown),
        },
    }
}

/// `'a' + 1` or `c - 'a'`, where a text of one character is a `char`.
pub fn on_characters(operator: Operator, left: &Value, right: &Value) -> Option<Value> {
    let code = |value: &Value| match value {
        Value::Text(text) => text
            .parse::<char>()
            .ok()
            .map(|character| i64::from(u32::from(character))),
        _ => None,
    };
    let [one, other] = [code(left), code(right)];
    if one.or(other).is_none() || !matches!(operator, Operator::Add | Operator::Subtract) {
        return None;
    }
    let result = integer(operator, one.or(left.as_int())?, other.or(right.as_int())?).ok()?;
    let character = u32::try_from(result)
        .ok()
        .and_then(char::from_u32)
        .filter(|_| one.and(other).is_none());
    Some(character.map_or(Value::Int(result), |character| {
        Value::Text(character.to_string().into())
    }))
}

fn as_real(value: &Value) -> Option<f64> {
    match value {
        Value::Real(number) => Some(*number),
        _ => value.as_int().map(|number| number as f64),
    }
}

fn logic(operator: Operator, left: bool, right: bool) -> Option<bool> {
    match operator {
        Operator::And | Operator::BitAnd => Some(left && right),
        Operator::Or | Operator::BitOr => Some(left || right),
        Operator::Xor | Operator::Power => Some(left != right),
        _ => None,
    }
}

fn real(operator: Operator, left: f64, right: f64) -> Option<f64> {
    Some(match operator {
        Operator::Add => left + right,
        Operator::Subtract => left - right,
        Operator::Multiply => left * right,
        Operator::Divide => left / right,
        Operator::Remainder => left % right,
        Operator::Modulo => left.rem_euclid(right),
        Operator::Power => left.powf(right),
        _ => return None,
    })
}

fn integer(operator: Operator, left: i64, right: i64) -> Result<i64, String> {
    if operator.divides() && right == 0 {
        return Err(format!("{left} is divided by zero"));
    }
    let small = u32::try_from(right).ok();
    let (result, verb) = match operator {
        Operator::Add => (left.checked_add(right), "add"),
        Operator::Subtract => (left.checked_sub(right), "subtract"),
        Operator::Multiply => (left.checked_mul(right), "multiply"),
        Operator::Divide => (left.checked_div(right), "divide"),
        Operator::Remainder => (left.checked_rem(right), "divide"),
        Operator::Modulo => (Some(left.wrapping_rem_euclid(right)), "divide"),
        Operator::Power => (
            small.and_then(|right| left.checked_pow(right)),
            "raise to a power",
        ),
        Operator::ShiftLeft => (
            small.and_then(|right| left.checked_shl(right)),
            "shift left",
        ),
        Operator::ShiftRight => (
            small.and_then(|right| left.checked_shr(right)),
            "shift right",
        ),
        Operator::Xor => return Ok(left ^ right),
        Operator::BitAnd => return Ok(left & right),
        Operator::BitOr => return Ok(left | right),
        Operator::And => return Ok(i64::from(left != 0 && right != 0)),
        _ => return Ok(i64::from(left != 0 || right != 0)),
    };
    result.ok_or_else(|| format!("overflow: to {verb} these gives more than an `int` holds"))
}

/// How two values are ordered.
enum Order {
    Is(Ordering),
    /// They differ, and neither comes first.
    Apart,
    Unknown,
}

fn order(left: &Value, right: &Value) -> Order {
    match (left, right) {
        (Value::Null, Value::Null) => Order::Is(Ordering::Equal),
        (Value::Null, _) | (_, Value::Null) => Order::Apart,
        _ if left.is_unknown() || right.is_unknown() => Order::Unknown,
        (Value::Int(left), Value::Int(right)) => Order::Is(left.cmp(right)),
        (Value::Text(left), Value::Text(right)) => Order::Is(left.cmp(right)),
        (Value::Tuple(left), Value::Tuple(right)) => {
            for (left, right) in left.iter().zip(right.iter()) {
                match order(left, right) {
                    Order::Is(Ordering::Equal) => {}
                    decided => return decided,
                }
            }
            Order::Is(left.len().cmp(&right.len()))
        }
        _ => match as_real(left).zip(as_real(right)) {
            Some((left, right)) => left.partial_cmp(&right).map_or(Order::Apart, Order::Is),
            None if left == right => Order::Is(Ordering::Equal),
            None => Order::Apart,
        },
    }
}

fn compare(operator: Operator, left: &Value, right: &Value) -> Value {
    Value::Bool(match (order(left, right), operator) {
        (Order::Unknown, _) => return Value::Unknown,
        (Order::Apart, _) => operator == Operator::Unequal,
        (Order::Is(order), Operator::Equal) => order.is_eq(),
        (Order::Is(order), Operator::Unequal) => order.is_ne(),
        (Order::Is(order), Operator::Less) => order.is_lt(),
        (Order::Is(order), Operator::AtMost) => order.is_le(),
        (Order::Is(order), Operator::Greater) => order.is_gt(),
        (Order::Is(order), _) => order.is_ge(),
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use Value::{Bool, Int, Null, Real, Unknown};

    #[test]
    fn numbers_mix_and_fail_as_in_the_macros() {
        assert_eq!(operate(Operator::Modulo, &Int(-1), &Int(3)), Ok(Int(2)));
        assert_eq!(operate(Operator::Remainder, &Int(-1), &Int(3)), Ok(Int(-1)));
        assert_eq!(operate(Operator::Power, &Int(2), &Int(3)), Ok(Int(8)));
        assert_eq!(
            operate(Operator::Divide, &Int(1), &Real(2.0)),
            Ok(Real(0.5))
        );
        assert!(operate(Operator::Add, &Int(i64::MAX), &Int(1)).is_err());
        assert!(operate(Operator::Divide, &Int(1), &Int(0)).is_err());
    }

    #[test]
    fn what_depends_on_an_unknown_is_unknown() {
        let pair = |first, second| Value::of_fields([first, second]);
        assert_eq!(operate(Operator::Add, &Unknown, &Int(1)), Ok(Unknown));
        assert_eq!(compare(Operator::Equal, &Unknown, &Unknown), Unknown);
        assert_eq!(compare(Operator::Equal, &Unknown, &Null), Bool(false));
        assert_eq!(
            compare(
                Operator::Less,
                &pair(Int(1), Unknown),
                &pair(Int(2), Int(0))
            ),
            Bool(true)
        );
        assert_eq!(
            compare(
                Operator::Less,
                &pair(Int(1), Unknown),
                &pair(Int(1), Int(0))
            ),
            Unknown
        );
    }
}
