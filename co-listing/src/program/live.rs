//! Finds the locals that each statement may still read. Only those are a part of a process's state.
//!
//! It goes backwards through each body. A local is dead above an assignment to all of it. In
//! `loop { receive c(x); y = x; }` no value of `x` matters while the process waits, so it waits in
//! one state, and not in one for each message that it has seen.
//!
//! A loop's body needs what is live at the loop's head, which depends on the body. So the passes
//! start from nothing, and repeat until no head gains a local.

use std::collections::HashMap;
use std::ops::BitOr;

use super::{
    Argument, Block, Expr, Live, Loop, Program, Stmt, StmtKind, Storage, Table, Target, Transfer,
    Use, Variable, VariableId,
};
use crate::message::{At, Code, Log};
use crate::syntax::ast::Direction;

impl BitOr for Live {
    type Output = Live;

    fn bitor(self, other: Live) -> Live {
        Live(self.0 | other.0)
    }
}

/// What is live where each jump lands.
#[derive(Clone, Copy, Default)]
struct Jumps {
    on_break: Live,
    on_continue: Live,
    on_return: Live,
}

struct Analysis<'a> {
    variables: &'a Table<VariableId, Variable>,
    /// What has been found live at the head of each loop, by its serial.
    heads: HashMap<u32, Live>,
    has_grown: bool,
    log: &'a mut Log,
}

impl Program {
    /// Fills in each statement's `live`.
    pub fn find_live(&mut self, log: &mut Log) {
        let variables = &self.variables;
        let mut analysis = Analysis {
            variables,
            heads: HashMap::new(),
            has_grown: false,
            log,
        };
        analysis.body(&mut self.main.block, Live::default());
        for monitor in self.monitors.values_mut() {
            analysis.body(&mut monitor.setup.block, Live::default());
        }
        for procedure in self.procedures.values_mut() {
            let outputs = procedure
                .params
                .iter()
                .filter(|param| param.direction != Direction::In);
            let live = outputs.fold(Live::default(), |live, param| {
                live | analysis.of(param.variable)
            });
            analysis.body(&mut procedure.body.block, live);
        }
    }
}

impl Analysis<'_> {
    fn body(&mut self, block: &mut Block, at_end: Live) {
        let jumps = Jumps {
            on_return: at_end,
            ..Jumps::default()
        };
        self.has_grown = true;
        while std::mem::take(&mut self.has_grown) {
            self.block(block, at_end, jumps);
        }
    }

    fn of(&self, variable: VariableId) -> Live {
        self.variables[variable]
            .storage
            .slot()
            .map(Live::of)
            .unwrap_or_default()
    }

    /// The locals that are read in these uses. To set a part of one is to read the rest.
    fn read<'u>(&self, uses: impl IntoIterator<Item = Use<'u>>) -> Live {
        let own = |part: &Use<'_>| match part {
            Use::Sets(target) if self.killed(target) != Live::default() => Live::default(),
            _ => part
                .place()
                .map(|place| self.of(place.variable))
                .unwrap_or_default(),
        };
        let mut live = Live::default();
        for part in uses {
            live = live | own(&part);
            part.visit(&mut |expr| live = expr.uses().iter().map(own).fold(live, BitOr::bitor));
        }
        live
    }

    fn killed(&self, target: &Target) -> Live {
        let variable = target.whole().map(|id| &self.variables[id]);
        match variable.filter(|variable| variable.dimensions.is_empty()) {
            Some(Variable {
                storage: Storage::Local(slot),
                ..
            }) => Live::of(*slot),
            _ => Live::default(),
        }
    }

    fn without<'t>(&self, live: Live, targets: impl IntoIterator<Item = &'t Target>) -> Live {
        targets
            .into_iter()
            .fold(live, |live, target| Live(live.0 & !self.killed(target).0))
    }

    fn block(&mut self, block: &mut Block, after: Live, jumps: Jumps) -> Live {
        block
            .iter_mut()
            .rev()
            .fold(after, |after, stmt| self.statement(stmt, after, jumps))
    }

    /// Returns what is live before the statement.
    fn statement(&mut self, stmt: &mut Stmt, after: Live, jumps: Jumps) -> Live {
        let read = self.read(stmt.uses());
        let serial = stmt.site.serial;
        let at = At::line(stmt.site.line);
        let passed = match &mut stmt.kind {
            StmtKind::Declare(id) => {
                let read = self.read(self.variables[*id].exprs().map(Use::Reads));
                // The interpreter empties the slot first, and asks whether a value is needed.
                stmt.live = after | read;
                return Live(stmt.live.0 & !self.of(*id).0);
            }
            StmtKind::Do(Expr::Assign(assign)) => self.without(after, &assign.targets),
            StmtKind::Do(Expr::Call(call)) => {
                let outputs = call.args.iter().filter_map(|arg| match arg {
                    Argument::Out(target) => Some(target),
                    _ => None,
                });
                self.without(after, outputs)
            }
            StmtKind::Receive { targets, .. } => self.without(after, &*targets),
            StmtKind::Break => jumps.on_break,
            StmtKind::Continue => jumps.on_continue,
            StmtKind::Return(_) => jumps.on_return,
            StmtKind::If {
                then, otherwise, ..
            } => self.block(then, after, jumps) | self.block(otherwise, after, jumps),
            StmtKind::Loop(looping) => self.looping(looping, serial, read, after, jumps),
            StmtKind::Select { guards, is_round } => {
                let mut live = if *is_round { jumps.on_break } else { after };
                for guard in guards {
                    let (targets, on_return) = match &guard.transfer {
                        Some(Transfer::Receive(_, targets) | Transfer::Input(_, targets)) => {
                            (&targets[..], jumps.on_return)
                        }
                        Some(Transfer::Accept { params, .. }) => (&params[..], after),
                        _ => (&[][..], jumps.on_return),
                    };
                    let body = self.block(&mut guard.body, after, Jumps { on_return, ..jumps });
                    live = live | self.without(body, targets);
                }
                live
            }
            StmtKind::Start {
                are_processes: true,
                arms,
            } => {
                for arm in arms {
                    self.block(&mut arm.body.block, Live::default(), Jumps::default());
                }
                after
            }
            StmtKind::Start { .. } | StmtKind::Fork { .. } => {
                self.forbid_lost_stores(stmt, at, after);
                let arms = stmt.blocks_mut().into_iter();
                arms.fold(after, |live, arm| {
                    live | self.block(arm, Live::default(), Jumps::default())
                })
            }
            _ => match stmt.blocks_mut().pop() {
                Some(body) => self.block(body, after, jumps),
                None => after,
            },
        };
        stmt.live = read | passed;
        stmt.live
    }

    fn looping(
        &mut self,
        looping: &mut Loop,
        serial: u32,
        test: Live,
        after: Live,
        jumps: Jumps,
    ) -> Live {
        let known = self.heads.get(&serial).copied().unwrap_or_default();
        let mut head = known | test;
        if looping.test.is_some() {
            head = head | after;
        }
        let jumps = Jumps {
            on_break: after,
            on_continue: head,
            ..jumps
        };
        let on_continue = self.block(&mut looping.step, head, jumps);
        let found = head
            | self.block(
                &mut looping.body,
                on_continue,
                Jumps {
                    on_continue,
                    ..jumps
                },
            );
        self.has_grown |= found != head;
        self.heads.insert(serial, found);
        found
    }

    /// An arm has a copy of each plain local, so its starter would not see what it stores there.
    fn forbid_lost_stores(&mut self, start: &Stmt, at: At, after: Live) {
        let mut lost = None;
        let mut note = |part: &Use<'_>| {
            if let Use::Sets(target) = part
                && let Some(variable) = target.place().map(|place| &self.variables[place.variable])
                && let Storage::Local(slot) = variable.storage
                && after.0 & Live::of(slot).0 != 0
                && !variable.is_reference
            {
                lost = Some(variable);
            }
        };
        for stmt in start.blocks().into_iter().flatten() {
            stmt.visit(&mut |inner| inner.uses().iter().for_each(&mut note));
            stmt.visit_exprs(&mut |expr| expr.uses().iter().for_each(&mut note));
        }
        if let Some(Variable { name, .. }) = lost {
            let text = format!(
                "an arm here assigns `{name}`, which is used afterwards, but the arm has only a \
                 copy; declare a variable for that above, as in `int result;`"
            );
            self.log.error(Code::LostStore, at, text);
        }
    }
}
