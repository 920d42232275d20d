//! Calls that nothing defines. Each is an action with an unknown result, unless it is a slip.

use super::Written;
use crate::message::At;
use crate::message::Code;
use crate::message::Slip;
use crate::notation::Habit;
use crate::program::{
    Assign, Expr, Origin, Place, Procedure, ProcedureId, Repeated, Storage, Target,
};
use crate::resolve::Resolver;
use crate::resolve::expr::{Purpose, split};
use crate::resolve::names::{Role, Want};
use crate::syntax::ast::{self, Name, Type};
use crate::text::spelling::{is_near, most_alike};
use crate::text::vocabulary;
use crate::text::vocabulary::is_verb;

impl Resolver<'_> {
    /// A call that nothing defines, unless it is likely to be a slip for one that is.
    pub(super) fn undefined(&mut self, call: &Written<'_>, purpose: Purpose) -> Expr {
        let name = call.name;
        if self.unit.statement_at != name.at && self.is_constructor(call) {
            return Expr::Tuple(
                self.fields(&Vec::from_iter(call.operands.iter().copied().cloned())),
            );
        }
        self.report_undefined(call);
        let mut operands = Vec::new();
        for operand in &call.operands {
            self.warn_of_handed(operand, name);
            operands.push(self.value(operand, Purpose::Handed));
            operands.extend(self.filled_by(call, operand));
        }
        if purpose == Purpose::Tested && self.has_one_answer(call) {
            return self.one_answer(name.at, call.text);
        }
        self.program
            .unknown(name.at, call.text, Origin::Call, operands)
    }

    /// The same for a name that stands alone as a statement.
    pub fn undefined_name(&mut self, name: &Name) {
        if self.notation.meanings.calls_need_no_monitor {
            self.report_undefined(&Written {
                name,
                operands: Vec::new(),
                is_method: false,
                text: &name.text,
            });
        }
    }

    fn report_undefined(&mut self, call: &Written<'_>) {
        let Name { text: name, at, .. } = call.name;
        if let Some(slip) = self.slip_in(call) {
            self.log.errors.push(slip);
        } else if self.notation.is_compiled && self.around.arm.is_some() {
            self.log.error(
                Code::UnknownProcedure,
                *at,
                format!("there is no procedure `{name}` to start; correct the name, or define it"),
            );
        } else if self.notation.is_compiled {
            self.log.warn(
                Code::TakenAsWork,
                *at,
                format!(
                    "`{name}` is not defined, and is taken as work with no effect; if it should \
                     have one, define it"
                ),
            );
        }
    }

    /// Whether it makes a record of its arguments, as `Order(id, age)` does where `.id` is read.
    fn is_constructor(&self, call: &Written<'_>) -> bool {
        let is_field = |operand: &&ast::Expr| {
            operand
                .name()
                .is_some_and(|name| self.known.fields.contains(&name.key))
        };
        !call.is_method
            && call.operands.len() > 1
            && !is_verb(&call.name.text, &call.name.key)
            && call.operands.iter().any(is_field)
    }

    /// The assignment that an undefined call must make, where nothing else could end its loop.
    fn filled_by(&mut self, call: &Written<'_>, operand: &ast::Expr) -> Option<Expr> {
        let name = operand.name()?;
        let variable = self
            .find(name, Want::Target)
            .filter(|id| self.unit.loop_tests.contains(id))?;
        if self.usage(variable).has(Role::Set)
            || !matches!(self.program.variables[variable].storage, Storage::Local(_))
            || !self.options.guesses(Habit::Parameters)
        {
            return None;
        }
        let text = format!(
            "`{}` sets `{}`, since nothing else does.",
            call.name.text, name.text
        );
        self.log
            .assume(name.at.line, text, Habit::Parameters.flag());
        self.program.variables[variable].formula = None;
        Some(Expr::Assign(Assign {
            targets: vec![Target::Place(Place {
                variable,
                indices: Vec::new(),
            })],
            operator: None,
            value: Box::new(
                self.program
                    .unknown(name.at, call.text, Origin::Call, Vec::new()),
            ),
            is_postfix: false,
            accumulates: false,
        }))
    }

    /// Whether a process asks the same of its own index in several tests, as in `isOld(id)`.
    fn has_one_answer(&mut self, call: &Written<'_>) -> bool {
        let is_index = |operand: &&ast::Expr| {
            operand
                .name()
                .and_then(|name| self.find(name, Want::Value))
                .is_some_and(|id| self.unit.indices.contains(&id))
        };
        if call.operands.is_empty()
            || !call.operands.iter().all(is_index)
            || self.around.arm.is_some()
        {
            return false;
        }
        let key = (self.unit.id, call.text.to_owned());
        let count = self.known.questions.get(&key).copied();
        *self.census.questions.entry(key).or_default() += 1;
        count > Some(1)
    }

    /// A local that gets the call's result when the process starts.
    fn one_answer(&mut self, at: At, call: &str) -> Expr {
        let name = Name {
            text: call.to_owned(),
            key: call.to_owned(),
            at,
        };
        if let Some(&id) = self.unit.implicit.get(call) {
            return Expr::load(id);
        }
        let storage = Storage::Local(self.unit.new_slot());
        let id = self.program.new_variable(&name, Type::Unsaid, storage);
        let value = self.program.unknown(at, call, Origin::Call, Vec::new());
        self.program.variables[id].init.push(Repeated {
            counts: Vec::new(),
            value,
        });
        self.unit.implicit.insert(name.text, id);
        self.log.assume(
            at.line,
            format!("`{call}` gives the same answer each time."),
            "a variable for each answer",
        );
        Expr::load(id)
    }

    /// What is wrong with a call that nothing defines, if anything.
    fn slip_in(&self, call: &Written<'_>) -> Option<Slip> {
        let Name {
            text: name,
            key,
            at,
        } = call.name;
        let first = call
            .operands
            .first()
            .and_then(|operand| split(operand))
            .map(|(first, _)| first);
        if let Some(slip) = first.and_then(|first| self.wrong_verb(call, first)) {
            return Some(slip);
        }
        if let Some(base) = first.filter(|_| call.is_method) {
            return self.missing_monitor(call.name, base);
        }
        if let Some(word) = vocabulary::EASILY_MISSPELT
            .iter()
            .find(|word| is_near(key, word))
        {
            let text = format!("`{name}` is not defined; did you mean `{word}`?");
            return Some(Slip::misspelt(*at, text, word));
        }
        self.procedure_meant(call.name)
    }

    /// The slip of a verb that the semaphore, condition, channel or queue `object` does not have.
    fn wrong_verb(&self, call: &Written<'_>, object: &Name) -> Option<Slip> {
        let id = self.find(object, Want::Anything)?;
        let variable = &self.program.variables[id];
        let verbs = match variable.ty {
            Type::Queue { .. } if call.is_method && !self.usage(id).has(Role::Queue) => {
                "a queue has `push(x)`, `pop()` and `empty()`".to_owned()
            }
            _ if object.text != variable.name => return None,
            Type::Semaphore { .. } => {
                let [take, give] = self.notation.phrases.semaphore_verbs;
                format!("a semaphore has `{take}(s)` and `{give}(s)`")
            }
            Type::Condition => format!("a condition has {}", self.notation.phrases.condition_verbs),
            Type::Channel(_) => {
                "a channel has `send c(x)`, `receive c(x)` and `empty(c)`".to_owned()
            }
            _ => return None,
        };
        let text = format!(
            "`{}` is not defined for `{}`; {verbs}",
            call.name.text, variable.name
        );
        Some(Slip::new(Code::WrongKind, call.name.at, text))
    }

    /// The slip of `base.name()`, where `base` seems to be meant for a monitor.
    fn missing_monitor(&self, name: &Name, base: &Name) -> Option<Slip> {
        let variable = self.find(base, Want::Anything);
        let is_declared =
            variable.is_some_and(|id| self.is_declared(id) || self.usage(id).has(Role::Set));
        let party = self.directory.party(base);
        if is_declared || party.is_some() && party == self.unit.party {
            return None;
        }
        let monitors = self.program.monitors.values().take(500);
        let procedures = self.program.procedures.values().take(500);
        let owner = procedures
            .filter(|known| known.name.to_lowercase() == name.text.to_lowercase())
            .find_map(|known| known.monitor);
        let meant = owner
            .map(|id| self.program.monitors[id].name.as_str())
            .or(most_alike(
                &base.text,
                monitors.map(|monitor| monitor.name.as_str()),
            ));
        let text = match meant {
            Some(meant) => {
                let text = format!(
                    "there is no monitor `{}`; did you mean `{meant}`?",
                    base.text
                );
                return Some(Slip::misspelt(base.at, text, meant));
            }
            None if party.is_some() => format!(
                "`{}` is a process, which has no procedures to call; make it a `monitor`, or send \
                 it a message",
                base.text
            ),
            None if base.text.starts_with(char::is_uppercase)
                && !vocabulary::LIBRARIES.has(&base.key) =>
            {
                format!(
                    "there is no monitor `{}` in this listing; put it in the same file, or in the \
                     same fence",
                    base.text
                )
            }
            None => return None,
        };
        Some(Slip::new(Code::UnknownProcedure, name.at, text))
    }

    /// The slip of a name that lacks its monitor's before it, or nearly spells a procedure's.
    fn procedure_meant(&self, Name { text: name, at, .. }: &Name) -> Option<Slip> {
        let procedures = || self.program.procedures.iter().take(500);
        let is_meant = |(id, known): &(ProcedureId, &Procedure)| {
            known.name.eq_ignore_ascii_case(name) && !self.known.called.contains(id)
        };
        if let Some(monitor) = procedures()
            .find(is_meant)
            .and_then(|(_, known)| known.monitor)
        {
            let monitor = &self.program.monitors[monitor].name;
            let whole = format!("{monitor}.{name}");
            let text =
                format!("`{name}` is a procedure of the monitor `{monitor}`; write `{whole}(...)`");
            return Some(Slip::new(Code::UnknownProcedure, *at, text).replacing(&whole));
        }
        let needs_no_prefix =
            |id| self.notation.meanings.calls_need_no_monitor && !self.known.entered.contains(&id);
        let mut in_sight = procedures().filter(|&(id, known)| {
            known.monitor.is_none() || known.monitor == self.unit.monitor || needs_no_prefix(id)
        });
        let (_, Procedure { name: meant, .. }) = in_sight.find(|(_, known)| {
            is_near(name, &known.name) && self.unit.procedure.as_ref() != Some(&known.name)
        })?;
        let text = format!(
            "`{name}` is not defined, but `{meant}` is; correct the name, or define this one too"
        );
        Some(Slip::misspelt(*at, text, meant))
    }

    /// Warns of a queue that an undefined function may be meant to change.
    fn warn_of_handed(&mut self, operand: &ast::Expr, function: &Name) {
        let found = operand
            .root()
            .and_then(|name| self.find(name, Want::Anything));
        if let Some(id) = found
            && self.usage(id).has(Role::Queue)
        {
            let text = format!(
                "the queue `{}` is passed to `{}`, which is not defined, and so leaves it as it \
                 is; write `push` or `pop` if that is meant",
                self.program.variables[id].name, function.text
            );
            self.log.warn(Code::TakenAsWork, operand.at, text);
        }
    }
}
