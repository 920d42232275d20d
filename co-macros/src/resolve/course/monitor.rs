//! Monitors and regions: variables that one process at a time may use.

use std::rc::Rc;

use proc_macro2::Ident;

use crate::ast::{self, Discipline, ExprKind as Written, StmtKind, word};
use crate::resolve::Resolver;
use crate::resolve::block::Level;
use crate::resolve::declare::Storage;
use crate::resolve::tree::{
    Binding, ConditionCall, Decl, Expr, ExprKind, Instance, Kind, Local, Monitor, MonitorInfo,
    Region, Resource, Setup, Signature,
};

impl Resolver {
    /// The declaration of a monitor. Its variables are sealed for the code that follows.
    pub fn monitor(&mut self, monitor: &ast::Monitor) -> Option<Monitor> {
        let ast::Monitor {
            name,
            dimension,
            body,
            ..
        } = monitor;
        let Kind::Monitor(info) = self.look_up(name).kind else {
            return self.refuse(name.span(), "this name is taken; rename the monitor");
        };
        let bounds = dimension.as_ref().map(|dimension| self.bounds(dimension));
        let index = dimension
            .as_ref()
            .and_then(|dimension| dimension.name.clone());
        let start = self.scope.len();
        if let Some(index) = &index {
            self.bind(index, Kind::Local(Local::index()));
        }
        self.warn_of_block(body);
        let setup = self.in_one_statement(|this| this.setup(name, body));
        let variables = self.scope.split_off(start);
        self.seal(&variables, |variable| {
            format!(
                "`{variable}` is private to the monitor `{name}`; use it through a procedure, as \
                 in `{name}.p()`"
            )
        });
        info.variables.replace(variables.clone());
        let binding = self.bind(name, Kind::Monitor(info.clone()));
        Some(Monitor {
            binding,
            info,
            entry: monitor.entry,
            bounds,
            index,
            setup,
            variables,
            is_outcome: self.runs_once(),
        })
    }

    fn setup(&mut self, monitor: &Ident, body: &ast::Block) -> Vec<Setup> {
        let mut setup = Vec::new();
        for stmt in &body.stmts {
            match &stmt.kind {
                StmtKind::Procedure(_) => {}
                StmtKind::Declare(decls) | StmtKind::Shared(decls) => {
                    setup.extend(
                        self.guarded_variables(decls)
                            .into_iter()
                            .map(Setup::Declare),
                    );
                }
                StmtKind::Invariant(_) => {
                    let message = "a monitor's invariant need not hold while a process is inside; \
                        `assert` it at the end of each procedure";
                    self.error(stmt.source.span, message);
                }
                _ => {
                    let block = ast::Block::of(monitor.span(), stmt.clone());
                    setup.push(Setup::Run(self.block_at(&block, Level::Inner)));
                }
            }
        }
        setup
    }

    fn guarded_variables(&mut self, decls: &[ast::Decl]) -> Vec<Decl> {
        decls
            .iter()
            .filter_map(|decl| self.declare(decl, Storage::Guarded))
            .collect()
    }

    /// Makes a use of these names an error, unless they mean something else here.
    fn seal(&mut self, variables: &[Binding], reason: impl Fn(&Ident) -> String) {
        for Binding { ident, .. } in variables {
            if self.find(&word(ident)).is_none() {
                self.bind(ident, Kind::Sealed(reason(ident)));
            }
        }
    }

    /// Brings guarded variables into scope again, for code that holds their lock.
    fn unseal(&mut self, variables: &[Binding]) -> Vec<Binding> {
        let bind = |variable: &Binding| self.bind(&variable.ident, variable.kind.clone());
        variables.iter().map(bind).collect()
    }

    /// Brings a monitor's procedures and variables into scope.
    pub fn open_instance(&mut self, monitor: &Rc<MonitorInfo>) -> Instance {
        for signature in &monitor.procedures {
            self.bind(&signature.name, Kind::Procedure(signature.clone()));
        }
        Instance {
            monitor: monitor.clone(),
            variables: self.unseal(&monitor.variables.borrow()),
        }
    }

    /// Under signal-and-exit nothing may follow a `signal`.
    pub fn check_signals_come_last(
        &mut self,
        block: &ast::Block,
        ends_procedure: bool,
        monitor: &Ident,
    ) {
        for (index, stmt) in block.stmts.iter().enumerate() {
            let StmtKind::Expr(expr, _) = &stmt.kind else {
                continue;
            };
            let next = block.stmts.get(index + 1);
            let is_last = next.map_or(ends_procedure, is_bare_return);
            match &expr.kind {
                Written::If {
                    then, otherwise, ..
                } => {
                    for branch in std::iter::once(then).chain(otherwise) {
                        self.check_signals_come_last(branch, is_last, monitor);
                    }
                }
                Written::Match(_, arms) => {
                    for arm in arms {
                        self.check_signals_come_last(&arm.body, is_last, monitor);
                    }
                }
                Written::Block { block, .. } => {
                    self.check_signals_come_last(block, is_last, monitor)
                }
                Written::Loop(looping) => {
                    self.check_signals_come_last(&looping.body, false, monitor)
                }
                Written::Call { .. } | Written::Method { .. }
                    if !is_last && stmt.source.mentions("signal") =>
                {
                    let message = format!(
                        "`{monitor}` is signal-and-exit, so nothing may follow a `signal`; make it \
                         the procedure's last statement, or choose `SC`, `SE` or `SU`"
                    );
                    self.error(next.unwrap_or(stmt).source.span, message);
                }
                _ => {}
            }
        }
    }

    /// The `p` of a call `M.p(...)`.
    pub fn monitor_procedure(
        &mut self,
        monitor: &MonitorInfo,
        name: &Ident,
    ) -> Option<Rc<Signature>> {
        self.forbid_in_action(name.span(), "enter a monitor");
        let text = word(name);
        let known: Vec<String> = monitor
            .procedures
            .iter()
            .map(|known| word(&known.name))
            .collect();
        if let Some(position) = known.iter().position(|known| *known == text) {
            return Some(monitor.procedures[position].clone());
        }
        let monitor = &monitor.name;
        let known = known.join(", ");
        let message = format!("the monitor `{monitor}` has no procedure `{text}`; it has: {known}");
        self.refuse(name.span(), message)
    }

    /// The `M` or `M[i]` of a call of `procedure`.
    pub fn monitor_instance(
        &mut self,
        monitor: &MonitorInfo,
        receiver: &ast::Expr,
        procedure: &Ident,
    ) -> Option<Expr> {
        let name = ExprKind::Name(self.look_up(receiver.root()?));
        let kind = match &receiver.kind {
            Written::Name(_) if !monitor.is_array => name,
            Written::Index {
                base,
                brackets,
                indices,
            } if monitor.is_array && indices.len() == 1 => ExprKind::Index {
                base: Box::new(self.resolved_as(base, Some(name))),
                brackets: *brackets,
                indices: self.exprs(indices),
            },
            _ => {
                let text = word(procedure);
                let message = format!(
                    "call a monitor as `M.{text}(...)`, and one of an array as `M[i].{text}(...)`"
                );
                return self.refuse(receiver.span, message);
            }
        };
        Some(self.resolved_as(receiver, Some(kind)))
    }

    /// The monitor in whose procedure `wait`, `signal` or the like stands.
    pub fn monitor_around(&mut self, call: &Ident) -> Option<Rc<MonitorInfo>> {
        let monitor = self.here().monitor.clone();
        // An earlier error, such as a condition outside any monitor, is likely to be the cause.
        if monitor.is_none() && self.errors.is_empty() {
            let text = word(call);
            let message = format!(
                "`{text}` belongs in a procedure of the condition's monitor; elsewhere use `await` \
                 or a semaphore"
            );
            self.error(call.span(), message);
        }
        monitor
    }

    /// `wait(c)`, `c.signal()` and the like, with `count` arguments besides the condition.
    pub fn condition_call(
        &mut self,
        monitor: &MonitorInfo,
        name: &Ident,
        count: usize,
    ) -> Option<ConditionCall> {
        let text = word(name);
        if text.starts_with("wait") || text.starts_with("signal") {
            self.forbid_in_action(name.span(), "wait for or signal a condition");
        }
        let is_chosen = matches!(monitor.discipline, Discipline::Chosen(_));
        let may_continue = is_chosen || monitor.discipline == Discipline::Continue;
        Some(match (text.as_str(), count) {
            ("wait", 0) => ConditionCall::Wait,
            ("wait", 1) => ConditionCall::WaitRanked,
            ("signal", 0) if is_chosen => ConditionCall::SignalMayExit(self.here().exit.clone()),
            ("signal", 0) => ConditionCall::Signal,
            ("signal_all" | "signalAll", 0) if may_continue => ConditionCall::SignalAll,
            ("signal_all" | "signalAll", 0) => {
                let monitor = &monitor.name;
                let message = format!(
                    "`{text}` needs signal-and-continue, but in `{monitor}` a signal hands the \
                     monitor to one process; let each woken process signal the next, or choose `SC`"
                );
                return self.refuse(name.span(), message);
            }
            ("empty" | "is_empty", 0) => ConditionCall::IsEmpty,
            ("queue", 0) => ConditionCall::HasQueue,
            ("minrank", 0) => ConditionCall::MinRank,
            _ => {
                let message = "a condition has `wait(c)`, `wait(c, rank)`, `signal(c)`, \
                    `signal_all(c)`, `empty(c)` and `minrank(c)`";
                return self.refuse(name.span(), message);
            }
        })
    }

    pub fn resource(&mut self, name: &Ident, decls: &[ast::Decl]) -> Resource {
        self.warn_of_twins(decls.iter().map(|decl| &decl.name));
        let start = self.scope.len();
        let decls = self.guarded_variables(decls);
        let variables = self.scope.split_off(start);
        self.seal(&variables, |variable| {
            format!(
                "`{variable}` belongs to the resource `{name}`; use it inside \
                 `region {name} {{ ... }}`"
            )
        });
        let binding = self.bind(name, Kind::Resource(Rc::new(variables.clone())));
        Resource {
            binding,
            decls,
            variables,
            is_outcome: self.runs_once(),
        }
    }

    pub fn region(
        &mut self,
        name: &Ident,
        condition: Option<&ast::Expr>,
        body: &ast::Block,
    ) -> Option<Region> {
        let resource = self.look_up(name);
        let Kind::Resource(variables) = resource.kind.clone() else {
            let message = format!(
                "`{name}` is not a resource; declare it with `resource {name} {{ int x = 0; }}`"
            );
            return self.refuse(name.span(), message);
        };
        Some(self.scoped(|this| Region {
            resource,
            variables: this.unseal(&variables),
            condition: condition.map(|condition| this.condition(condition)),
            body: this.block(body),
        }))
    }
}

/// Whether the statement is `return;`.
fn is_bare_return(stmt: &ast::Stmt) -> bool {
    let StmtKind::Expr(expr, _) = &stmt.kind else {
        return false;
    };
    matches!(&expr.kind, Written::Jump { keyword, value: None, .. } if keyword == "return")
}
