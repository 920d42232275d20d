//! Calls: of the listing's procedures, of the notation's words, and of what nothing defines.
//!
//! `words` and `synchronisation` have the notation's own, `queues` the many verbs for a queue, and
//! `undefined` the rest.
//! This folder may use all of the resolver.

mod queues;
mod synchronisation;
mod undefined;
mod words;

use super::Resolver;
use super::expr::{Purpose, split};
use super::names::{Role, Want};
use crate::message::Code;
use crate::message::Slip;
use crate::message::{counted, list};
use crate::program::Value;
use crate::program::{Argument, Call, Entrance, Expr, MonitorId, Operation, ProcedureId};
use crate::syntax::ast::{self, Direction, ExprKind, Name, Type};
use crate::text::spelling::most_alike;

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
                    self.entered(monitor, name);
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
                    return self.refuse(Code::WrongKind, callee.at, "this cannot be called");
                };
                if let Some(procedure) = self.procedure_named(name).filter(|_| indices.is_empty()) {
                    if !self.is_semaphore_word(procedure, name, args) {
                        return self.procedure_call(procedure, None, name, args);
                    }
                } else if let Some(call) = self.call_without_monitor(name, args, text) {
                    return call;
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

    /// The procedure that `M.name` calls, which is noted as called with its monitor's name.
    fn entered(&mut self, monitor: MonitorId, name: &Name) -> Option<ProcedureId> {
        let procedure = self.directory.procedure(Some(monitor), name)?;
        self.census.entered.insert(procedure);
        Some(procedure)
    }

    /// The procedure that a bare name calls here.
    pub fn procedure_named(&self, name: &Name) -> Option<ProcedureId> {
        let find = |monitor| self.directory.procedure(monitor, name);
        let found = find(self.unit.monitor).or_else(|| find(None))?;
        // `P(s)` is not the procedure `p`.
        let is_word =
            ["P", "V"].contains(&name.text.as_str()) && !self.notation.meanings.ignores_case;
        // Nor is `Pick()` inside `pick` a recursion.
        let own = &self.program.procedures[found].name;
        (*own == name.text || !is_word && self.unit.procedure.as_ref() != Some(own))
            .then_some(found)
    }

    /// Whether `p(s)` is meant for a semaphore, although a procedure has that name.
    fn is_semaphore_word(&self, procedure: ProcedureId, name: &Name, args: &[ast::Expr]) -> bool {
        let params = &self.program.procedures[procedure].params;
        let takes_object = params
            .iter()
            .any(|param| self.program.variables[param.variable].ty.is_object());
        let is_word = ["p", "v", "wait", "signal"].contains(&name.key.as_str());
        is_word && !takes_object && matches!(args, [only] if self.names(only, Want::Semaphore))
    }

    /// A call of the one monitor that has such a procedure, in a dialect that needs no `M.` before
    /// it.
    fn call_without_monitor(
        &mut self,
        name: &Name,
        args: &[ast::Expr],
        text: &str,
    ) -> Option<Expr> {
        if !self.notation.meanings.calls_need_no_monitor {
            return None;
        }
        let monitors = self.program.monitors.iter().take(500);
        let owners: Vec<(MonitorId, ProcedureId)> = monitors
            .filter_map(|(id, _)| Some((id, self.directory.procedure(Some(id), name)?)))
            .collect();
        let [(id, procedure)] = owners[..] else {
            return None;
        };
        // Beside `Pool.read()`, a bare `read()` on a slide is the work itself.
        let is_work = !self.notation.is_compiled && self.known.entered.contains(&procedure);
        if is_work || self.is_semaphore_word(procedure, name, args) {
            return None;
        }
        let base = ast::Expr::named(&Name::new(&self.program.monitors[id].name, name.at));
        Some(self.monitor_call(id, &base, name, args, text))
    }

    /// A procedure that is called without parentheses.
    pub fn bare_call(&mut self, expr: &ast::Expr) -> Option<Expr> {
        let name = expr.name()?;
        let Some(procedure) = self.procedure_named(name) else {
            return self.call_without_monitor(name, &[], &name.text);
        };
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
                return Some(self.refuse(Code::WrongKind, name.at, text));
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
        let monitor = self.directory.monitor(name)?;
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
        let Some(procedure) = self.directory.procedure(Some(monitor), name) else {
            let procedures = self
                .program
                .procedures
                .values()
                .filter(|known| known.monitor == Some(monitor));
            let names: Vec<&str> = procedures
                .map(|known| known.name.as_str())
                .take(20)
                .collect();
            let lack = format!("the monitor `{own}` has no procedure `{}`", name.text);
            let unknown =
                |fix: &str| Slip::new(Code::UnknownProcedure, name.at, format!("{lack}; {fix}"));
            let slip = match most_alike(&name.text, names.iter().copied()) {
                Some(meant) => {
                    Slip::misspelt(name.at, format!("{lack}; did you mean `{meant}`?"), meant)
                }
                None if names.is_empty() => unknown("it has none"),
                None => {
                    let quoted = Vec::from_iter(names.iter().map(|name| format!("`{name}`")));
                    unknown(&format!("it has {}", list(&quoted)))
                }
            };
            self.log.errors.push(slip);
            self.mention(args);
            return self.program.fixed(Value::Unknown);
        };
        let indices = split(base).map(|(_, indices)| indices).unwrap_or_default();
        let index = match (&indices[..], self.program.monitors[monitor].index.is_some()) {
            ([], false) => None,
            ([index], true) => Some(Box::new(self.test(index))),
            ([], true) if self.program.has_one_member(monitor) => None,
            (_, true) => {
                let text = format!(
                    "`{own}` is an array of monitors; pick one, as in `{own}[i].{}(...)`",
                    name.text
                );
                Some(Box::new(self.refuse(Code::IndexCount, base.at, text)))
            }
            (_, false) => {
                let text = format!(
                    "`{own}` is a single monitor; leave out the index, or declare `{own}[id: \
                     0..N-1]`"
                );
                Some(Box::new(self.refuse(Code::IndexCount, base.at, text)))
            }
        };
        let entrance = (self.unit.monitor != Some(monitor) || index.is_some()).then(|| Entrance {
            site: self.program.texts.quote(name.at.line, text),
            index,
        });
        self.procedure_call(procedure, entrance, name, args)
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
            return self.refuse(Code::ArgumentCount, name.at, text);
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
                Direction::Reference if self.notation.is_compiled => Argument::In(self.refuse(
                    Code::NotAVariable,
                    arg.at,
                    "this parameter is passed by reference; give it a variable",
                )),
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
}
