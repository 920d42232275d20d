//! Where the listing does not determine a value, and where one must not grow for ever.
//!
//! An unknown value that a test will look at gets one from its domain as soon as it arises, so
//! every copy gives the same answer. Any other stays unknown. If that reaches a test after all,
//! both ways are taken.

use std::ops::RangeInclusive;

use cobegin_runtime::action::random::{choose, pick};
use cobegin_runtime::run::remark;
use cobegin_runtime::seam::{MOST_CHECKED, Remark};

use super::place::Location;
use super::{Activation, Sighting};
use crate::program::{Domain, Expr, Field, Limits, Place, Storage, UnknownId, Value, VariableId};
use crate::syntax::ast::Operator;

/// What an unknown amount can be.
const AMOUNTS: RangeInclusive<i64> = 1..=2;

impl Activation<'_, '_> {
    pub(super) fn unknown(&self, id: UnknownId) -> Value {
        let domain = &self.world.plan.domains[id];
        if !domain.values.is_empty() {
            self.sight(Sighting::Chosen(id));
        }
        match self.world.turns.get(&id) {
            Some(turn) => {
                let _action = self.step();
                let position = turn.get();
                turn.set((position + 1) % domain.values.len());
                domain.values[position].clone()
            }
            None => any_of(domain),
        }
    }

    /// Reads the arguments of something undefined. An index that is unknown picks no element.
    pub(super) fn read_all(&mut self, operands: &[Expr]) {
        for operand in operands {
            let is_unknown = |index: &Expr| match index {
                Expr::Load(place) => self
                    .plain_local(place)
                    .is_some_and(|local| self.load(&local).is_unknown()),
                other => matches!(other, Expr::Unknown(..) | Expr::Field(..)),
            };
            match operand {
                Expr::Load(place) if place.indices.iter().any(is_unknown) => {}
                Expr::Field(base, _) => self.read_all(std::slice::from_ref(base)),
                _ => _ = self.eval(operand),
            }
        }
    }

    fn plain_local(&self, place: &Place) -> Option<Location> {
        match self.world.program.variables[place.variable].storage {
            Storage::Local(slot)
                if place.indices.is_empty()
                    && matches!(self.frame.slots[slot], super::Slot::Value(_)) =>
            {
                Some(Location::Local(slot, None))
            }
            _ => None,
        }
    }

    /// Keeps what was chosen for a local, so that it gives the same answer again.
    fn remember(&mut self, expr: &Expr, value: Value) {
        match expr {
            Expr::Load(place) if let Some(local) = self.plain_local(place) => {
                self.store(&local, value)
            }
            Expr::Field(base, field)
                if let Expr::Load(place) = &**base
                    && let Some(local) = self.plain_local(place) =>
            {
                let whole = self.load(&local);
                if whole.is_unknown() {
                    self.store(&local, whole.with_field(&field.name, value));
                }
            }
            _ => {}
        }
    }

    pub(super) fn field(&mut self, base: &Expr, field: &Field) -> Value {
        let whole = self.eval(base);
        match (&whole, field.position) {
            (Value::Tuple(parts), Some(position)) if position < parts.len() => {
                return parts[position].clone();
            }
            (Value::Int(_), Some(0)) => return whole,
            _ => {}
        }
        whole.field(&field.name).unwrap_or_else(|| {
            let value = self.unknown(field.unknown);
            if whole.is_unknown() && !value.is_unknown() {
                self.remember(base, whole.with_field(&field.name, value.clone()));
            }
            value
        })
    }

    fn undecided(&mut self, expr: &Expr, value: Value) {
        self.sight(Sighting::Undecided {
            line: self.site.line,
        });
        self.remember(expr, value);
    }

    pub(super) fn test(&mut self, expr: &Expr) -> bool {
        self.eval(expr).truth().unwrap_or_else(|| {
            let truth = any_truth();
            self.undecided(expr, Value::Bool(truth));
            truth
        })
    }

    pub(super) fn int(&mut self, expr: &Expr) -> i64 {
        self.index(expr, AMOUNTS)
    }

    /// A whole number, which is any of `usual` if it is unknown.
    pub(super) fn index(&mut self, expr: &Expr, usual: RangeInclusive<i64>) -> i64 {
        let value = self.eval(expr);
        if let Some(number) = value.as_int() {
            return number;
        }
        if !value.fields().first().is_none_or(Value::is_unknown) {
            return self.fail(format_args!(
                "a whole number is needed here, and this is {value:?}"
            ));
        }
        let first = *usual.start();
        let number = choose(
            first
                ..=first
                    .max(*usual.end())
                    .min(first.saturating_add(MOST_CHECKED as i64 - 1)),
        );
        self.undecided(expr, Value::Int(number));
        number
    }

    /// The result of `==` or `!=` between an unknown value and one that marks a special case.
    pub(super) fn against_sentinel(
        &self,
        operator: Operator,
        left: &Value,
        right: &Value,
    ) -> Option<bool> {
        let known = if left.is_unknown() { right } else { left };
        let applies = operator.is_equality()
            && (left.is_unknown() || right.is_unknown())
            && self.world.plan.sentinels.contains(known);
        applies.then(|| {
            self.sight(Sighting::Sentinel {
                line: self.site.line,
            });
            operator == Operator::Unequal
        })
    }

    /// The limits that hold here.
    pub(super) fn limits(&self) -> Option<&Limits> {
        self.world
            .plan
            .limits
            .as_ref()
            .filter(|_| self.around.in_endless_loop && self.key.on)
    }

    /// Ends this history, since the variable has grown too far.
    fn cut(&self, variable: VariableId) {
        self.sight(Sighting::Cut {
            variable,
            line: self.site.line,
        });
        if let Some(is_cut) = &self.world.is_cut {
            is_cut.set(true);
        }
    }

    pub(super) fn limit_length(&self, variable: VariableId, length: impl FnOnce() -> i64) {
        if self.limits().is_some_and(|limits| length() > limits.length) {
            self.cut(variable);
        }
    }

    /// The value to store in a counter.
    pub(super) fn limit_count(&self, variable: VariableId, value: Value) -> Value {
        let Some(limits) = self.limits() else {
            return value;
        };
        let exceeds = |most: i64| match value {
            Value::Int(number) => number.unsigned_abs() > most.unsigned_abs(),
            Value::Real(number) => number.abs() > most as f64,
            _ => matches!(value, Value::Text(_)),
        };
        if limits.idle.contains(&variable) {
            return if exceeds(limits.idle_count) {
                Value::Unknown
            } else {
                value
            };
        }
        if exceeds(
            limits
                .counts
                .get(&variable)
                .copied()
                .unwrap_or(limits.count),
        ) {
            self.cut(variable);
        }
        value
    }
}

pub(super) fn any_of(domain: &Domain) -> Value {
    match &domain.values[..] {
        [] => Value::Unknown,
        [only] => only.clone(),
        values => {
            let chosen = &values[pick(values.len())];
            remark(Remark::Chose(&format_args!("chooses {chosen}")));
            chosen.clone()
        }
    }
}

/// The result of a test that the listing does not determine.
pub(super) fn any_truth() -> bool {
    let truth = pick(2) == 1;
    remark(Remark::Chose(&format_args!("chooses {truth}")));
    truth
}
