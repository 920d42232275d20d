//! `co`, processes, forks, barriers and regions.

use super::names::UnitId;
use super::{Resolver, Surroundings, Unit};
use crate::message::At;
use crate::message::Code;
use crate::notation::Habit;
use crate::program::{Arm, Block, Body, Expr, ExtentKind, Stmt, StmtKind};
use crate::syntax::ast::{self, ExprKind, Name, StmtKind as Written};

/// Whether `test` holds for a statement of the block, at any depth.
fn has(block: &Block, test: impl Fn(&StmtKind) -> bool) -> bool {
    let mut found = false;
    for stmt in block {
        stmt.visit(&mut |inner| found |= test(&inner.kind));
    }
    found
}

/// Whether a process's code ends in a loop that never ends.
fn is_endless(block: &Block) -> bool {
    block.iter().any(|stmt| match &stmt.kind {
        StmtKind::Loop(looping) => looping.is_endless,
        StmtKind::Block(scope) => is_endless(&scope.block),
        _ => false,
    })
}

impl Resolver<'_> {
    /// Resolves code that has locals of its own.
    pub fn unit<T>(
        &mut self,
        unit: Unit,
        resolve: impl FnOnce(&mut Self) -> (Block, T),
    ) -> (Body, T) {
        let outer = std::mem::replace(&mut self.unit, unit);
        self.scopes.open();
        let (block, rest) = self.within(Surroundings::default(), resolve);
        self.scopes.close();
        let body = self.finished(block);
        self.unit = outer;
        (body, rest)
    }

    /// The current unit's code, after the declarations of its undeclared locals.
    pub fn finished(&mut self, code: Block) -> Body {
        let mut implicit = Vec::from_iter(self.unit.implicit.values().copied());
        implicit.sort_unstable();
        let mut block = Vec::new();
        for id in implicit {
            let variable = &self.program.variables[id];
            let name = variable.name.clone();
            let site = self.program.texts.quote(variable.at.line, &name);
            block.push(Stmt::new(site, StmtKind::Declare(id)));
        }
        block.extend(code);
        Body {
            block,
            slots: self.unit.slots,
        }
    }

    fn arm_surroundings(&self, at: At, is_family: bool) -> Surroundings {
        Surroundings {
            arm: Some((at, is_family)),
            first_own_slot: self.unit.slots,
            has_barrier: is_family || self.around.has_barrier,
            ..Surroundings::default()
        }
    }

    /// Whether an arm calls a procedure that never returns.
    fn calls_endless(&self, block: &Block) -> bool {
        block.iter().any(|stmt| match &stmt.kind {
            StmtKind::Do(Expr::Call(call)) => {
                is_endless(&self.program.procedures[call.procedure].body.block)
            }
            _ => false,
        })
    }

    /// The name of an arm that is one call, in the dialects whose processes are started so.
    fn called_by(&self, arm: &ast::Arm) -> Option<String> {
        let [
            ast::Stmt {
                text,
                kind: Written::Expr(expr),
                ..
            },
        ] = &arm.body[..]
        else {
            return None;
        };
        let is_call = matches!(expr.kind, ExprKind::Call(_) | ExprKind::Name(_));
        let stem = text
            .split('(')
            .next()
            .filter(|_| !arm.quantifiers.is_empty());
        let name = stem.unwrap_or(text.trim_end_matches("()")).to_owned();
        (is_call && self.notation.meanings.names_arms_by_calls).then_some(name)
    }

    pub fn co(&mut self, at: At, written: &[ast::Arm]) -> StmtKind {
        self.forbid_in_action(at, "start processes");
        let mut arms = Vec::new();
        for (index, arm) in written.iter().enumerate() {
            let is_family = !arm.quantifiers.is_empty();
            let start = arm.body.first().map_or(at, |first| first.at);
            let around = self.arm_surroundings(start, is_family);
            self.scopes.open();
            let ranges = arm
                .quantifiers
                .iter()
                .map(|one| self.range(one, ExtentKind::Family))
                .collect();
            let held = std::mem::take(&mut self.unit.held);
            let block = self.within(around, |this| this.outer_block(&arm.body));
            self.unit.held = held;
            self.scopes.close();
            self.program.traits.is_endless |= is_endless(&block) || self.calls_endless(&block);
            let is_alone = written.len() == 1 || is_family && index == 0;
            arms.push(Arm {
                name: match self.called_by(arm) {
                    Some(name) => name,
                    None if is_alone => "arm".to_owned(),
                    None => format!("arm {}", index + 1),
                },
                line: start.line,

                is_daemon: false,
                ranges,
                has_barrier: is_family && has(&block, |kind| matches!(kind, StmtKind::Barrier)),
                body: Body { block, slots: 0 },
            });
        }
        StmtKind::Start {
            arms,
            are_processes: false,
        }
    }

    /// Processes that start together.
    pub fn processes(&mut self, written: &[&ast::Process]) -> StmtKind {
        let mut arms: Vec<Arm> = written
            .iter()
            .map(|process| self.process(process))
            .collect();
        let endless: Vec<bool> = arms.iter().map(|arm| is_endless(&arm.body.block)).collect();
        let is_client = |(arm, &is_endless): (&Arm, &bool)| {
            arm.is_daemon
                || is_endless
                    && has(&arm.body.block, |kind| {
                        matches!(kind, StmtKind::Critical(..) | StmtKind::Reach(_))
                    })
        };
        let has_servers = self.options.guesses(Habit::Servers)
            && endless.contains(&false)
            && !arms.iter().zip(&endless).any(is_client);
        for (arm, is_endless) in arms.iter_mut().zip(endless) {
            if is_endless && has_servers {
                arm.is_daemon = true;
                self.program.traits.has_guessed_servers = true;
                let text = format!(
                    "`{}` is a server: it may be left waiting for work when the others have ended.",
                    arm.name
                );
                self.log.assume(arm.line, text, Habit::Servers.flag());
            }
            self.program.traits.is_endless |= is_endless && !arm.is_daemon;
        }
        StmtKind::Start {
            arms,
            are_processes: true,
        }
    }

    fn process(&mut self, process: &ast::Process) -> Arm {
        let ast::Process {
            name,
            is_daemon,
            arm,
        } = process;
        let party = self
            .directory
            .party(name)
            .expect("each process has been named");
        let is_family = !arm.quantifiers.is_empty();
        let unit = Unit {
            id: UnitId {
                at: name.at,
                monitor: None,
            },
            party: Some(party),
            ..Unit::default()
        };
        let (body, ranges) = self.unit(unit, |this| {
            let ranges: Vec<_> = arm
                .quantifiers
                .iter()
                .map(|one| this.range(one, ExtentKind::Family))
                .collect();
            this.around.has_barrier = is_family;
            this.unit.indices = ranges.iter().map(|range| range.variable).collect();
            (this.outer_block(&arm.body), ranges)
        });
        let members = ranges
            .first()
            .map(|range| (range.first.clone(), range.last.clone()));
        self.program.parties[party].members.extend(members);
        Arm {
            name: name.text.clone(),
            line: name.at.line,
            is_daemon: *is_daemon,
            ranges,
            has_barrier: is_family && has(&body.block, |kind| matches!(kind, StmtKind::Barrier)),
            body,
        }
    }

    pub fn fork(&mut self, at: At, handle: Option<&ast::Expr>, body: &ast::Block) -> StmtKind {
        self.forbid_in_action(at, "fork");
        self.scopes.note_fork();
        let around = self.arm_surroundings(at, true);
        let mut block = self.within(around, |this| this.outer_block(body));
        let mut name = format!("fork of line {}", at.line);
        if let [
            ast::Stmt {
                kind:
                    Written::Expr(ast::Expr {
                        kind: ExprKind::Call(call),
                        ..
                    }),
                ..
            },
        ] = &body[..]
        {
            name = call
                .callee
                .root()
                .map_or(name, |callee| callee.text.clone());
        }
        // The value of a call is that of its fork.
        if let [Stmt { kind, .. }] = &mut block[..]
            && let StmtKind::Do(value) = kind
        {
            *kind = StmtKind::Return(Some(value.clone()));
        }
        let handle = handle.map(|handle| self.target(handle));
        StmtKind::Fork {
            handle,
            name,
            body: block,
        }
    }

    pub fn barrier(&mut self, at: At) -> StmtKind {
        self.forbid_in_action(at, "wait at a barrier");
        if !self.around.has_barrier {
            let text = "`barrier;` belongs in a family of processes or arms; elsewhere declare \
                        `barrier b(n);` and write `b(i);`";
            self.log.error(Code::Misplaced, at, text);
        }
        StmtKind::Barrier
    }

    pub fn region(
        &mut self,
        name: &Name,
        condition: Option<&ast::Expr>,
        body: &ast::Block,
    ) -> Option<StmtKind> {
        self.forbid_in_action(name.at, "enter a region");
        let found = self.directory.monitor(name);
        let Some(resource) = found.filter(|&id| self.program.monitors[id].is_resource) else {
            let text = format!(
                "`{0}` is no resource; declare it with `resource {0} {{ int x = 0; }}`",
                name.text
            );
            self.log.error(Code::UndeclaredName, name.at, text);
            return None;
        };
        self.scopes.open();
        self.bind_members(resource);
        let condition = condition.map(|condition| self.condition(condition));
        let body = self.block(body);
        self.scopes.close();
        Some(StmtKind::Region {
            resource,
            condition,
            body,
        })
    }
}
