//! Work that the listing only names, and what the checker is shown of it for the claims.

use cobegin_claims::{Scope, Stop};
use cobegin_runtime::action::Action;
use cobegin_runtime::blocking::port::Members;
use cobegin_runtime::property::marks::mark;
use cobegin_runtime::seam::{Fold, Kind, Mark, Operand, Site, Work};

use crate::interpret::Activation;
use crate::program::{Expr, Value, Watched};

fn operand(value: &Value) -> Operand<'_> {
    match (value, value.as_int()) {
        (Value::Text(text), _) => Operand::Text(text),
        (_, Some(number)) => Operand::Number(number),
        _ => Operand::Unknown,
    }
}

impl Activation<'_, '_> {
    pub(in crate::interpret) fn watched(&self, number: u32) -> Option<Watched> {
        self.world.plan.staging.watched.get(&number).copied()
    }

    /// The values of a call's operands, with each field of a tuple apart.
    pub(in crate::interpret) fn arguments(&mut self, operands: &[Expr]) -> Vec<Value> {
        let mut values = Vec::new();
        for operand in operands {
            let value = self.eval(operand);
            // The resolver adds an assignment for each variable that the call is taken to set.
            if !matches!(operand, Expr::Assign(_)) {
                values.extend_from_slice(value.fields());
            }
        }
        values
    }

    /// Takes the step of an action. It returns the arguments, if the exercise may need them.
    pub(in crate::interpret) fn work(
        &mut self,
        site: &'static Site,
        operands: &[Expr],
    ) -> Vec<Value> {
        let staging = &self.world.plan.staging;
        let mut arguments = Vec::new();
        if self
            .watched(site.serial)
            .is_some_and(|watched| watched.arguments > 0)
            || !staging.given.is_empty() && site.serial != self.site.serial
        {
            arguments = self.arguments(operands);
        } else {
            self.read_all(operands);
        }
        self.key.fold(Fold::Statement(site));
        if self.start_work(site.serial, site.text, &arguments) {
            mark(Mark::LastStep);
        } else if !staging.rounds.is_empty() && !staging.idle.contains(&site.serial) {
            mark(Mark::OtherWork);
        }
        drop(Action::begin(Kind::Operation, site.label()));
        self.key.fold(Fold::Statement(self.site));
        arguments
    }

    /// Tells the checker that some work starts, and returns whether that is watched.
    pub(in crate::interpret) fn start_work(
        &self,
        number: u32,
        text: &str,
        arguments: &[Value],
    ) -> bool {
        let Some(Watched {
            is_named,
            has_start,
            arguments: wanted,
        }) = self.watched(number)
        else {
            return false;
        };
        let arguments = &Vec::from_iter(
            arguments
                .iter()
                .flat_map(Value::fields)
                .take(wanted)
                .map(operand),
        );
        mark(Mark::Work(Work {
            number,
            text,
            arguments,
            has_start,
            is_named,
        }));
        true
    }

    /// The value that the exercise gives for an undefined call.
    pub(in crate::interpret) fn given(&mut self, position: usize, operands: &[Expr]) -> Value {
        let staging = &self.world.plan.staging;
        let given = &staging.given[position];
        let value = |argument: &Value| match operand(argument) {
            Operand::Number(number) => cobegin_claims::Value::Number(number),
            Operand::Text(text) => cobegin_claims::Value::Text(text.to_owned()),
            Operand::Unknown => cobegin_claims::Value::Unknown,
        };
        let arguments = Vec::from_iter(self.arguments(operands).iter().map(value));
        let id = match self.around.me {
            Members::One(indices) => indices.first().copied(),
            Members::Any => None,
        };
        let scope = Scope::new(&staging.constants, &[], id).bind(&given.call, &arguments);
        match scope.and_then(|mut scope| scope.value(&given.value)) {
            Ok(cobegin_claims::Value::Number(number)) => Value::Int(number),
            Ok(cobegin_claims::Value::Text(text)) => Value::Text(text.into()),
            Ok(cobegin_claims::Value::Unknown) => Value::Unknown,
            Err(Stop::Broken(reason) | Stop::Unsure(reason)) => self.refuse(&format!(
                "the exercise's value for `{}` cannot be worked out: {reason}",
                given.call.name
            )),
        }
    }
}
