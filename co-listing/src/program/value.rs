//! The values of a listing, whose types are known only when it runs.

use std::collections::{BTreeMap, VecDeque};
use std::fmt;
use std::sync::Arc;

use crate::syntax::ast::Type;

#[derive(Clone, Default, PartialEq)]
pub enum Value {
    /// A value of which nothing is known. It can be copied, and any test of it goes both ways.
    #[default]
    Unknown,
    Null,
    Bool(bool),
    Int(i64),
    Real(f64),
    Text(Arc<str>),
    /// Two or more values, or none. No part is a tuple itself.
    Tuple(Arc<[Value]>),
    Queue(Arc<VecDeque<Value>>),
    /// The elements of an array, the last index running fastest.
    Array(Arc<Vec<Value>>),
    /// An unknown value, some of whose fields are known.
    Record(Arc<BTreeMap<Arc<str>, Value>>),
}

impl Value {
    /// The values as one: a tuple, unless there is just one.
    pub fn of_fields(values: impl IntoIterator<Item = Value>) -> Value {
        let mut fields = Vec::new();
        for value in values {
            fields.extend_from_slice(value.fields());
        }
        match <[Value; 1]>::try_from(fields) {
            Ok([only]) => only,
            Err(fields) => Value::Tuple(fields.into()),
        }
    }

    /// The parts of a tuple, or else the value itself.
    pub fn fields(&self) -> &[Value] {
        match self {
            Value::Tuple(fields) => fields,
            _ => std::slice::from_ref(self),
        }
    }

    /// The value of `-D name=text`.
    pub fn of_text(text: &str) -> Value {
        match (text.parse(), text.parse(), text.to_lowercase().parse()) {
            (Ok(int), _, _) => Value::Int(int),
            (_, Ok(real), _) if text.contains('.') => Value::Real(real),
            (_, _, Ok(truth)) => Value::Bool(truth),
            _ => Value::Text(text.into()),
        }
    }

    /// The whole number that it stands for. A tuple stands for its first field, as when
    /// `(id, job)` is popped into `id`.
    pub fn as_int(&self) -> Option<i64> {
        match self {
            Value::Int(number) => Some(*number),
            Value::Bool(truth) => Some(i64::from(*truth)),
            Value::Real(number) if number.fract() == 0.0 => Some(*number as i64),
            Value::Tuple(fields) => fields.first()?.as_int(),
            _ => None,
        }
    }

    /// What a test makes of it, unless it is unknown.
    pub fn truth(&self) -> Option<bool> {
        Some(match self {
            Value::Unknown | Value::Record(_) => return None,
            Value::Tuple(fields) => return fields.first()?.truth(),
            Value::Null => false,
            Value::Bool(truth) => *truth,
            Value::Int(number) => *number != 0,
            Value::Real(number) => *number != 0.0,
            Value::Queue(items) => !items.is_empty(),
            Value::Text(_) | Value::Array(_) => true,
        })
    }

    /// What a variable of this type holds before anything is assigned.
    pub fn zero(ty: &Type) -> Value {
        match ty {
            Type::Text => Value::Text("".into()),
            _ => Value::Int(0).stored_as(ty),
        }
    }

    /// What a variable of this type holds once this is assigned.
    pub fn stored_as(self, ty: &Type) -> Value {
        match (&self, ty) {
            (Value::Int(number), Type::Real) => Value::Real(*number as f64),
            (Value::Int(number @ (0 | 1)), Type::Bool) => Value::Bool(*number == 1),
            _ => self,
        }
    }

    /// The base-2 logarithm, rounded up, if it has one.
    pub fn log(&self) -> Option<Value> {
        match self.as_int() {
            Some(number @ 1..) => Some(Value::Int(
                number.unsigned_abs().next_power_of_two().ilog2().into(),
            )),
            Some(_) => None,
            None => Some(Value::Unknown),
        }
    }

    pub fn field(&self, name: &str) -> Option<Value> {
        match self {
            Value::Record(fields) => fields.get(name).cloned(),
            _ => None,
        }
    }

    pub fn with_field(self, name: &Arc<str>, value: Value) -> Value {
        let mut fields = match self {
            Value::Record(fields) => fields,
            _ => Arc::default(),
        };
        if value == Value::Unknown {
            Arc::make_mut(&mut fields).remove(name);
        } else {
            Arc::make_mut(&mut fields).insert(name.clone(), value);
        }
        if fields.is_empty() {
            Value::Unknown
        } else {
            Value::Record(fields)
        }
    }

    pub fn is_unknown(&self) -> bool {
        matches!(self, Value::Unknown | Value::Record(_))
    }

    /// Whether it may be a part of another value. That keeps every value shallow and small,
    /// however often a loop wraps one in the next.
    pub fn can_be_part(&self) -> bool {
        self.fits(4, &mut 1000)
    }

    fn fits(&self, depth: usize, room: &mut usize) -> bool {
        let mut fit = |part: &Value| depth > 0 && part.fits(depth - 1, room);
        let parts_fit = match self {
            Value::Tuple(parts) => parts.iter().all(&mut fit),
            Value::Queue(parts) => parts.iter().all(&mut fit),
            Value::Array(parts) => parts.iter().all(&mut fit),
            Value::Record(parts) => parts.values().all(&mut fit),
            _ => true,
        };
        *room = room.saturating_sub(1);
        parts_fit && *room > 0
    }
}

/// As the macros show the same value in a report.
impl fmt::Debug for Value {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Value::Unknown => formatter.write_str("?"),
            Value::Null => formatter.write_str("null"),
            Value::Bool(truth) => truth.fmt(formatter),
            Value::Int(number) => number.fmt(formatter),
            Value::Real(number) => number.fmt(formatter),
            Value::Text(text) => text.fmt(formatter),
            Value::Tuple(fields) if fields.is_empty() => formatter.write_str("()"),
            Value::Tuple(fields) => {
                let mut tuple = formatter.debug_tuple("");
                for field in fields.iter() {
                    tuple.field(field);
                }
                tuple.finish()
            }
            Value::Queue(items) => items.fmt(formatter),
            Value::Array(items) => items.fmt(formatter),
            Value::Record(fields) => {
                let fields = fields
                    .iter()
                    .map(|(name, value)| format!("{name}: {value:?}"));
                write!(formatter, "{{{}}}", Vec::from_iter(fields).join(", "))
            }
        }
    }
}

/// As `write` prints it.
impl fmt::Display for Value {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Value::Text(text) => formatter.write_str(text),
            Value::Real(number) => write!(formatter, "{number}"),
            _ => write!(formatter, "{self:?}"),
        }
    }
}
