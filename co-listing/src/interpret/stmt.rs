//! Blocks, statements and loops.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use cobegin_runtime::action::Action;
use cobegin_runtime::action::timing::{Spin, skip};
use cobegin_runtime::process::fork::Scope as Lending;
use cobegin_runtime::property::marks::{self, Critical, Followed, Labelled, mark};
use cobegin_runtime::property::observer::Observer;
use cobegin_runtime::run::poll;
use cobegin_runtime::seam::{FALSE_ASSERTION, Fold, Kind, Mark, Mode, Role, Site};

use super::{Activation, Around, EMPTY, Flow, Frame};
use crate::program::{
    Block, Expr, Loop, LoopSigns, Scope, Section, Sign, Stmt, StmtKind, Storage, Value,
};

/// The most invariants and bounds of one block.
const MOST_OBSERVERS: usize = 100;

impl<'w> Activation<'_, 'w> {
    pub(super) fn block(&mut self, block: &'w [Stmt]) -> Flow {
        self.rest_of_block(block, 0)
    }

    fn rest_of_block(&mut self, block: &'w [Stmt], observers: usize) -> Flow {
        let mut followed = None;
        for (position, stmt) in block.iter().enumerate() {
            if self.has_stopped() {
                return Flow::Return(Value::Unknown);
            }
            let (role, condition) = match &stmt.kind {
                StmtKind::Sign(sign) => {
                    followed = pass(*sign, self.world.lasting.site(&stmt.site));
                    continue;
                }
                StmtKind::Invariant(condition) => (Role::Invariant, condition),
                StmtKind::Bound(condition) => (Role::Bound, condition),
                _ => {
                    let flow = self.statement(stmt);
                    drop(followed.take());
                    if flow != Flow::Next {
                        return flow;
                    }
                    continue;
                }
            };
            self.begin(stmt);
            drop(self.label(stmt));
            if observers == MOST_OBSERVERS {
                return self.refuse(&format!(
                    "a block can have at most {MOST_OBSERVERS} invariants and bounds; join some \
                     with `and`"
                ));
            }
            return self.observed(role, condition, |this| {
                this.rest_of_block(&block[position + 1..], observers + 1)
            });
        }
        Flow::Next
    }

    /// Runs `rest` while a condition is watched.
    fn observed(
        &mut self,
        role: Role,
        condition: &Expr,
        rest: impl FnOnce(&mut Self) -> Flow,
    ) -> Flow {
        let Activation { world, site, .. } = *self;
        let slots = self.frame.slots.clone();
        let instance = self.around.instance;
        let me = self.around.me.clone();
        let holds = || {
            let frame = &mut Frame::new(slots.clone());
            let mut observer = Activation::start(world, frame, &me);
            observer.site = site;
            observer.around.instance = instance;
            observer.test(condition)
        };
        let base = self.frame.base;
        let flow = Lending::around(|scope| {
            let _observer = Observer::new(site, role, &holds, Some(scope));
            self.raise_base();
            rest(self)
        });
        self.frame.base = base;
        flow
    }

    /// Starts a statement.
    fn begin(&mut self, stmt: &Stmt) {
        self.site = self.world.lasting.site(&stmt.site);
        let position = self.forget(stmt.live);
        self.key.fold(Fold::At {
            position,
            site: self.site,
        });
    }

    /// The process is at the statement's label for as long as this lives.
    fn label(&self, stmt: &Stmt) -> Option<Labelled> {
        stmt.label
            .map(|label| Labelled::start(self.world.lasting.label(label)))
    }

    fn statement(&mut self, stmt: &'w Stmt) -> Flow {
        if self.key.on {
            self.world.sightings.reach(&stmt.site);
        }
        let lasting = self.world.lasting;
        let mut own_slot = None;
        match &stmt.kind {
            StmtKind::Loop(looping) => return self.looping(stmt, looping),
            StmtKind::Declare(id)
                if let Storage::Local(slot) = self.world.program.variables[*id].storage =>
            {
                self.frame.slots[slot] = EMPTY;
                own_slot = Some(slot);
            }
            _ => {}
        }
        self.begin(stmt);
        let label = self.label(stmt);
        match &stmt.kind {
            StmtKind::Skip => skip(),
            StmtKind::Action(operands) => _ = self.work(self.site, operands),
            StmtKind::Do(expr) => _ = self.eval(expr),
            StmtKind::Declare(id) => {
                self.declare(*id, own_slot.is_none_or(|slot| stmt.live.has(slot)))
            }
            StmtKind::Open(monitor) => self.open(*monitor),
            StmtKind::Block(scope) => return self.scope(scope),
            StmtKind::If {
                test,
                then,
                otherwise,
            } => {
                let branch = if self.test(test) { then } else { otherwise };
                drop(label);
                return self.block(branch);
            }
            StmtKind::Break => return Flow::Break,
            StmtKind::Continue => return Flow::Continue,
            StmtKind::Return(value) => {
                return Flow::Return(
                    value
                        .as_ref()
                        .map_or(Value::Unknown, |value| self.eval(value)),
                );
            }
            StmtKind::Atomic(condition, body) => return self.atomic(condition.as_ref(), body),
            StmtKind::Region {
                resource,
                condition,
                body,
            } => return self.region(*resource, condition.as_ref(), body),
            StmtKind::Start {
                arms,
                are_processes,
            } => self.start_all(arms, *are_processes),
            StmtKind::Fork { handle, name, body } => self.fork(handle.as_ref(), name, body),
            StmtKind::Join(target, handle) => self.join(target.as_ref(), handle),
            StmtKind::Barrier => self
                .around
                .barrier
                .expect("a family with a `barrier;` has one")
                .wait(self.site),
            StmtKind::Send {
                channel,
                args,
                waits,
            } => self.send(channel, args, *waits),
            StmtKind::Receive { channel, targets } => self.receive(channel, targets),
            StmtKind::Output(end, args) => self.output(end, args),
            StmtKind::Select { guards, is_round } => {
                return self.select(guards, if *is_round { Flow::Break } else { Flow::Next });
            }
            StmtKind::Critical(section, body) => return self.critical(section.as_ref(), body),
            StmtKind::Noncritical(body) => {
                marks::noncritical();
                let flow = self.block(body);
                mark(Mark::Rested);
                return flow;
            }
            StmtKind::Assert(condition) => {
                let _action = Action::begin(Kind::Assert, self.site.label());
                if !self.test(condition) {
                    return self.fail(format_args!(
                        "{FALSE_ASSERTION}: {}",
                        self.site.text.trim_start_matches("assert").trim()
                    ));
                }
            }
            StmtKind::Reach(point) => mark(Mark::Reach(lasting.label(*point))),
            StmtKind::LeadsTo(from, to) => mark(Mark::LeadsTo {
                from: lasting.label(*from),
                to: lasting.label(*to),
            }),
            StmtKind::Loop(_) | StmtKind::Sign(_) | StmtKind::Invariant(_) | StmtKind::Bound(_) => {
                unreachable!("these have been run above")
            }
        }
        // Under signal-and-exit, a `signal` ends the procedure.
        match self.around.inside {
            Some(inside) if inside.__has_left() => Flow::Return(Value::Unknown),
            _ => Flow::Next,
        }
    }

    /// Runs a block. If `keeps_entries`, what the statement has done so far stays in the key.
    pub(super) fn block_above(&mut self, keeps_entries: bool, block: &'w Block) -> Flow {
        let base = self.frame.base;
        if keeps_entries {
            self.raise_base();
        }
        let flow = self.block(block);
        self.frame.base = base;
        flow
    }

    fn scope(&mut self, scope: &'w Scope) -> Flow {
        let flow = if scope.has_forks {
            self.forking(&scope.block)
        } else {
            self.block(&scope.block)
        };
        for &slot in scope.boxed.iter().rev() {
            self.frame.slots[slot] = EMPTY;
        }
        flow
    }

    fn atomic(&mut self, condition: Option<&Expr>, body: &'w Block) -> Flow {
        let kind = if condition.is_some() {
            Kind::Await
        } else {
            Kind::Atomic
        };
        let mut action = Action::begin(kind, self.site.label());
        if let Some(condition) = condition {
            while !self.test(condition) && action.wait() {}
            action.pass();
        }
        self.block(body)
    }

    fn critical(&mut self, section: Option<&Section>, body: &'w Block) -> Flow {
        let site = self.site;
        let indices = section
            .map(|section| self.ints(&section.indices))
            .unwrap_or_default();
        let _critical = self.enter(section, &indices);
        let is_watched = self.start_work(
            site.serial,
            site.text,
            &Vec::from_iter(indices.into_iter().map(Value::Int)),
        );
        let flow = self.block_above(section.is_some(), body);
        if is_watched {
            mark(Mark::WorkEnd(site.text));
        }
        flow
    }

    fn enter(&mut self, section: Option<&Section>, indices: &[i64]) -> Option<Critical> {
        let enter = || match section {
            Some(section) => Critical::named(
                section.mode,
                self.world.lasting.label(section.name),
                indices,
            ),
            None => Critical::named(Mode::Critical, "", &[]),
        };
        if self.key.on {
            return Some(enter());
        }
        // The runtime's own panic would name a line of this file.
        catch_unwind(AssertUnwindSafe(enter))
            .map(Some)
            .unwrap_or_else(|payload| match payload.downcast::<String>() {
                Ok(cause) => self.fail(cause),
                Err(other) => resume_unwind(other),
            })
    }

    fn looping(&mut self, stmt: &Stmt, looping: &'w Loop) -> Flow {
        let site = self.world.lasting.site(&stmt.site);
        self.site = site;
        self.key.fold(Fold::Statement(site));
        let _marked = looping.signs.map(|signs| marks::Loop::start(signs.holds));
        if looping.is_endless {
            mark(Mark::Endless);
        }
        let holds = looping.signs.is_some_and(|signs| signs.holds);
        let is_counted = !self.around.in_loop && (holds || looping.is_endless && !looping.is_busy);
        let around = Around {
            in_loop: true,
            in_endless_loop: self.around.in_endless_loop || looping.may_go_on,
            ..self.around
        };
        let mut this = self.within(around);
        let mut spin = Spin::new(None);
        loop {
            poll();
            if this.has_stopped() {
                return Flow::Return(Value::Unknown);
            }
            this.site = site;
            let position = this.forget(stmt.live);
            this.key.fold(Fold::Head { position, site });
            if is_counted {
                marks::round();
            }
            // A quantifier's last test starts no round.
            let signs = looping.signs;
            pass_round(signs.filter(|_| !looping.is_counted));
            let label = this.label(stmt);
            if looping.test.as_ref().is_some_and(|test| !this.test(test)) {
                return Flow::Next;
            }
            drop(label);
            pass_round(signs.filter(|_| looping.is_counted));
            if let Some(&needs_work) = this.world.plan.staging.rounds.get(&site.serial) {
                mark(Mark::Arrive {
                    line: site.line,
                    needs_work,
                });
            }
            if looping.is_busy && !spin.pause() {
                return Flow::Next;
            }
            for part in [&looping.body, &looping.step]
                .into_iter()
                .filter(|_| !looping.is_busy)
            {
                match this.block(part) {
                    Flow::Next | Flow::Continue => {}
                    Flow::Break => return Flow::Next,
                    returned => return returned,
                }
            }
        }
    }
}

fn pass_round(signs: Option<LoopSigns>) {
    if let Some(signs) = signs {
        mark(Mark::Round);
        if signs.holds && !signs.has_noncritical {
            mark(Mark::Ahead { in_loop: true });
        }
    }
}

/// Tells the checker of a sign. One of them lasts until the next statement has ended.
fn pass(sign: Sign, site: &'static Site) -> Option<Followed> {
    match sign {
        Sign::Start => mark(Mark::Start(site)),
        Sign::Ahead { in_loop } => mark(Mark::Ahead { in_loop }),
        Sign::NoneAhead => mark(Mark::NoneAhead),
        Sign::Followed => return Some(Followed::start()),
    }
    None
}
