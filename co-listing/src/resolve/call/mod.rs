//! Calls: of the listing's procedures, of the notation's words, and of what nothing defines.
//!
//! `words` has the notation's own, and `queues` the many verbs for a queue. This folder may use all
//! of the resolver.

mod queues;
mod words;

use super::Resolver;
use super::expr::{Purpose, split};
use super::names::{Role, Want};
use crate::ast::{self, Direction, ExprKind, Name, Type};
use crate::message::{At, counted, list};
use crate::options::Habit;
use crate::program::{
    Argument, Assign, Call, Entrance, Expr, MonitorId, Operation, Origin, Place, Procedure,
    ProcedureId, Repeated, Storage, Target,
};
use crate::text::spelling::{is_near, most_alike};

/// The words whose misspelling would turn a wait into an action with no effect.
const WORDS: [&str; 5] = ["await", "signal", "signal_all", "assert", "invariant"];

/// A call in either spelling: `q.push(x)` has the same operands as `push(q, x)`.
pub struct Written<'a> {
    pub name: &'a Name,
    pub operands: Vec<&'a ast::Expr>,
    pub is_method: bool,
    pub text: &'a str,
}

impl Resolver<'_> {
    pub fn call(&mut self, call: &ast::Call, purpose: Purpose) -> Expr {
        let ast::Call { callee, args, text } = call;
        let written = match &callee.kind {
            ExprKind::Field(base, name) => {
                if let Some(monitor) = self.monitor_of(base) {
                    return self.monitor_call(monitor, base, name, args, text);
                }
                let operands = std::iter::once(&**base).chain(args).collect();
                Written {
                    name,
                    operands,
                    is_method: true,
                    text,
                }
            }
            _ => {
                let Some((name, indices)) = split(callee) else {
                    return self.refuse(callee.at, "this cannot be called");
                };
                if let Some(procedure) = self.procedure_named(name).filter(|_| indices.is_empty()) {
                    return self.procedure_call(procedure, None, name, args);
                }
                if let Some(call) = self.object_call(callee, name, args) {
                    return call;
                }
                Written {
                    name,
                    operands: args.iter().collect(),
                    is_method: false,
                    text,
                }
            }
        };
        self.word_call(&written, purpose)
            .unwrap_or_else(|| self.undefined(&written, purpose))
    }

    /// The procedure that a bare name calls here.
    pub fn procedure_named(&self, name: &Name) -> Option<ProcedureId> {
        let find = |monitor| self.procedures.get(&(monitor, name.key.clone())).copied();
        let found = find(self.unit.monitor).or_else(|| find(None))?;
        // `P(s)` is not the procedure `p`.
        let is_word = ["P", "V"].contains(&name.text.as_str());
        (!is_word || self.program.procedures[found].name == name.text).then_some(found)
    }

    /// A procedure that is called without parentheses.
    pub fn bare_call(&mut self, expr: &ast::Expr) -> Option<Expr> {
        let name = expr.name()?;
        let procedure = self.procedure_named(name)?;
        let takes_nothing = self.program.procedures[procedure].params.is_empty();
        takes_nothing.then(|| self.procedure_call(procedure, None, name, &[]))
    }

    /// `b(i)` of a barrier, or `f(x)` of an operation.
    fn object_call(&mut self, callee: &ast::Expr, name: &Name, args: &[ast::Expr]) -> Option<Expr> {
        let variable = &self.program.variables[self.find(name, Want::Anything)?];
        let operation = match variable.ty {
            Type::Barrier => Operation::Arrive,
            Type::Operation(_) => Operation::Invoke,
            Type::Channel(_) if variable.name == name.text => {
                let text = format!(
                    "`{}` is a channel; write `send` or `receive` before it",
                    name.text
                );
                return Some(self.refuse(name.at, text));
            }
            _ => return None,
        };
        self.forbid_in_action(name.at, "wait for another process");
        let place = self.object(callee, Want::Anything, Role::Sent);
        Some(Expr::On(operation, place, self.exprs(args)))
    }

    /// The monitor that `M` or `M[i]` names. A variable of that very name hides it only where the
    /// monitor is spelt otherwise.
    pub fn monitor_of(&self, base: &ast::Expr) -> Option<MonitorId> {
        let (name, _) = split(base)?;
        let monitor = *self.monitors.get(&name.key)?;
        let is_exact = self.program.monitors[monitor].name == name.text;
        let variable = self
            .find(name, Want::Anything)
            .map(|id| &self.program.variables[id]);
        (is_exact || variable.is_none_or(|variable| variable.name != name.text)).then_some(monitor)
    }

    pub fn monitor_call(
        &mut self,
        monitor: MonitorId,
        base: &ast::Expr,
        name: &Name,
        args: &[ast::Expr],
        text: &str,
    ) -> Expr {
        self.forbid_in_action(name.at, "enter a monitor");
        let own = self.program.monitors[monitor].name.clone();
        let Some(&procedure) = self.procedures.get(&(Some(monitor), name.key.clone())) else {
            let procedures = self
                .program
                .procedures
                .values()
                .filter(|known| known.monitor == Some(monitor));
            let names: Vec<&str> = procedures
                .map(|known| known.name.as_str())
                .take(20)
                .collect();
            let fix = match most_alike(&name.text, names.iter().copied()) {
                Some(meant) => format!("did you mean `{meant}`?"),
                None if names.is_empty() => "it has none".to_owned(),
                None => format!(
                    "it has {}",
                    list(&Vec::from_iter(
                        names.iter().map(|name| format!("`{name}`"))
                    ))
                ),
            };
            self.mention(args);
            return self.refuse(
                name.at,
                format!(
                    "the monitor `{own}` has no procedure `{}`; {fix}",
                    name.text
                ),
            );
        };
        let indices = split(base).map(|(_, indices)| indices).unwrap_or_default();
        let index = match (&indices[..], self.program.monitors[monitor].index.is_some()) {
            ([], false) => None,
            ([index], true) => Some(Box::new(self.test(index))),
            ([], true) if self.is_single(monitor) => None,
            (_, true) => {
                let text = format!(
                    "`{own}` is an array of monitors; pick one, as in `{own}[i].{}(...)`",
                    name.text
                );
                Some(Box::new(self.refuse(base.at, text)))
            }
            (_, false) => {
                let text = format!(
                    "`{own}` is a single monitor; leave out the index, or declare \
                         `{own}[id: 0..N-1]`"
                );
                Some(Box::new(self.refuse(base.at, text)))
            }
        };
        let entrance = (self.unit.monitor != Some(monitor) || index.is_some()).then(|| Entrance {
            site: self.new_site(name.at.line, text),
            index,
        });
        self.procedure_call(procedure, entrance, name, args)
    }

    /// Whether it is declared as `M[id: 0]`.
    fn is_single(&self, monitor: MonitorId) -> bool {
        let literal = |end: &Expr| self.program.figure(end);
        let index = self.program.monitors[monitor].index.as_ref();
        index.is_some_and(|range| {
            literal(&range.first).is_some() && literal(&range.first) == literal(&range.last)
        })
    }

    /// Notes the names in the arguments of a call that is wrong, so that they cause no more errors.
    fn mention(&mut self, args: &[ast::Expr]) {
        for arg in args {
            self.value(arg, Purpose::Handed);
        }
    }

    fn procedure_call(
        &mut self,
        procedure: ProcedureId,
        entrance: Option<Entrance>,
        name: &Name,
        written: &[ast::Expr],
    ) -> Expr {
        self.census.called.insert(procedure);
        let params = self.program.procedures[procedure].params.clone();
        if params.len() != written.len() {
            self.mention(written);
            let text = format!(
                "`{}` takes {}, not {}; give one for each parameter",
                name.text,
                counted(params.len(), "argument"),
                written.len()
            );
            return self.refuse(name.at, text);
        }
        let mut args = Vec::new();
        for (param, arg) in params.iter().zip(written) {
            let variable = &self.program.variables[param.variable];
            let is_whole = param.direction == Direction::Reference;
            let is_object = variable.ty.is_object();
            args.push(match param.direction {
                _ if is_whole && split(arg).is_some() => {
                    let place = self.place(
                        arg,
                        if is_object {
                            Want::Anything
                        } else {
                            Want::Value
                        },
                        Purpose::Copied,
                    );
                    self.note(place.variable, Role::Lent, arg.at);
                    self.note(place.variable, Role::Argument, arg.at);
                    if self.usage(param.variable).has(Role::Set) {
                        self.note(place.variable, Role::Set, arg.at);
                    }
                    Argument::Whole(place)
                }
                Direction::In | Direction::Reference => Argument::In(self.expr(arg)),
                Direction::Out => Argument::Out(self.target(arg)),
                Direction::InOut => Argument::InOut(self.expr(arg), self.target(arg)),
            });
        }
        Expr::Call(Call {
            procedure,
            entrance,
            args,
        })
    }

    /// A call that nothing defines, unless it is likely to be a slip for one that is.
    fn undefined(&mut self, call: &Written<'_>, purpose: Purpose) -> Expr {
        let name = call.name;
        if self.is_last_pass
            && let Some(text) = self.slip_in(call)
        {
            self.messages.error(name.at, text);
        }
        let mut operands = Vec::new();
        for operand in &call.operands {
            self.warn_of_handed(operand, name);
            operands.push(self.value(operand, Purpose::Handed));
            operands.extend(self.filled_by(call, operand));
        }
        if purpose == Purpose::Tested && self.has_one_answer(call) {
            return self.one_answer(name.at, call.text);
        }
        self.unknown(name.at, call.text, Origin::Call, operands)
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
        self.messages
            .assume(name.at.line, text, Habit::Parameters.flag());
        self.program.variables[variable].formula = None;
        Some(Expr::Assign(Assign {
            targets: vec![Target::Place(Place {
                variable,
                indices: Vec::new(),
            })],
            operator: None,
            value: Box::new(self.unknown(name.at, call.text, Origin::Call, Vec::new())),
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
        let storage = Storage::Local(self.new_slot());
        let id = self.new_variable(&name, Type::Unsaid, storage);
        let value = self.unknown(at, call, Origin::Call, Vec::new());
        self.program.variables[id].init.push(Repeated {
            counts: Vec::new(),
            value,
        });
        self.unit.implicit.insert(name.text, id);
        self.messages.assume(
            at.line,
            format!("`{call}` gives the same answer each time."),
            "a variable for each answer",
        );
        Expr::load(id)
    }

    /// What is wrong with a call that nothing defines, if anything.
    fn slip_in(&self, call: &Written<'_>) -> Option<String> {
        let name = &call.name.text;
        let first = call.operands.first().and_then(|operand| split(operand));
        let variable = first
            .as_ref()
            .and_then(|(name, _)| self.find(name, Want::Anything));
        if let Some(variable) = variable.map(|id| &self.program.variables[id])
            && first
                .as_ref()
                .is_some_and(|(name, _)| name.text == variable.name)
        {
            let verbs = match variable.ty {
                Type::Semaphore { .. } => "a semaphore has `P(s)` and `V(s)`",
                Type::Condition => {
                    "a condition has `wait(c)`, `signal(c)`, `signal_all(c)` and `empty(c)`"
                }
                Type::Channel(_) => "a channel has `send c(x)`, `receive c(x)` and `empty(c)`",
                _ => "",
            };
            if !verbs.is_empty() {
                return Some(format!(
                    "`{name}` is not defined for `{}`; {verbs}",
                    variable.name
                ));
            }
        }
        if call.is_method
            && let Some(queue) = variable.filter(|&id| {
                matches!(self.program.variables[id].ty, Type::Queue { .. })
                    && !self.usage(id).has(Role::Queue)
            })
        {
            return Some(format!(
                "`{name}` is not defined for `{}`; a queue has `push(x)`, `pop()` and `empty()`",
                self.program.variables[queue].name
            ));
        }
        if let Some(word) = WORDS
            .iter()
            .find(|word| !call.is_method && is_near(&call.name.key, word))
        {
            return Some(format!("`{name}` is not defined; did you mean `{word}`?"));
        }
        let procedures = self.program.procedures.values().take(500);
        if let Some((base, _)) = first.filter(|_| call.is_method) {
            let is_declared =
                variable.is_some_and(|id| self.is_declared(id) || self.usage(id).has(Role::Set));
            let names = self
                .program
                .monitors
                .values()
                .take(500)
                .map(|monitor| monitor.name.as_str());
            let owner = procedures
                .filter(|known| known.name.to_lowercase() == name.to_lowercase())
                .find_map(|known| known.monitor);
            let meant = owner
                .map(|id| self.program.monitors[id].name.as_str())
                .or(most_alike(&base.text, names));
            let is_own = self.unit.party.is_some()
                && self.parties.get(&base.key).copied() == self.unit.party;
            return match meant {
                _ if is_declared || is_own => None,
                Some(meant) => Some(format!(
                    "there is no monitor `{}`; did you mean `{meant}`?",
                    base.text
                )),
                None if self.parties.contains_key(&base.key) => Some(format!(
                    "`{}` is a process, which has no procedures to call; make it a `monitor`, or \
                     send it a message",
                    base.text
                )),
                None if base.text.starts_with(char::is_uppercase) && base.key != "math" => {
                    Some(format!(
                        "there is no monitor `{}` in this listing; put it in the same file, or in \
                         the \
                     same fence",
                        base.text
                    ))
                }
                None => None,
            };
        }
        let is_meant = |(id, known): &(ProcedureId, &Procedure)| {
            known.name.eq_ignore_ascii_case(name) && !self.known.called.contains(id)
        };
        if let Some((_, known)) = self.program.procedures.iter().take(500).find(is_meant)
            && let Some(monitor) = known.monitor
        {
            let monitor = &self.program.monitors[monitor].name;
            return Some(format!(
                "`{name}` is a procedure of the monitor `{monitor}`; write `{monitor}.{name}(...)`"
            ));
        }
        let mut in_sight = procedures
            .filter(|known| known.monitor.is_none() || known.monitor == self.unit.monitor);
        let meant = in_sight
            .find(|known| is_near(name, &known.name) && known.name != self.unit.procedure)?;
        Some(format!(
            "`{name}` is not defined, but `{}` is; correct the name, or define this one too",
            meant.name
        ))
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
                 is; \
                 write `push` or `pop` if that is meant",
                self.program.variables[id].name, function.text
            );
            self.messages.warn(operand.at, text);
        }
    }
}
