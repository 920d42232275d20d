//! Adds what the text shows of critical sections, as `expand/marks.rs` of the macros does.
//!
//! The checker finds out by running the program where attempts start. The text adds what no history
//! shows: that a `critical` lies ahead of a process which never gets there.

use super::{Block, Expr, LoopSigns, ProcedureId, Program, Sign, Stmt, StmtKind, Table};

/// What a piece of code holds.
#[derive(Clone, Copy, Default)]
struct Found {
    /// A critical section outside any loop of its own, and one inside.
    section: bool,
    looped_section: bool,
    /// A mark, or a call that may pass one.
    mark: bool,
    noncritical: bool,
}

impl Found {
    fn has_section(self) -> bool {
        self.section || self.looped_section
    }

    fn may_pass_marks(self) -> bool {
        self.has_section() || self.mark
    }

    fn add(&mut self, other: Found) {
        self.section |= other.section;
        self.looped_section |= other.looped_section;
        self.mark |= other.mark;
        self.noncritical |= other.noncritical;
    }
}

/// Whether each procedure has a critical section, itself or in one that it calls.
struct Signer(Table<ProcedureId, bool>);

impl Program {
    pub fn add_signs(&mut self) {
        if !self.traits.has_sections {
            return;
        }
        let signer = Signer(self.procedures_with_sections());
        signer.block(&mut self.main.block);
        for procedure in self.procedures.values_mut() {
            signer.block(&mut procedure.body.block);
        }
    }

    fn procedures_with_sections(&self) -> Table<ProcedureId, bool> {
        let mut callers = self.procedures.map(|_| Vec::new());
        let mut pending = Vec::new();
        for (id, procedure) in self.procedures.iter() {
            for stmt in &procedure.body.block {
                stmt.visit(&mut |inner| {
                    pending.extend(matches!(inner.kind, StmtKind::Critical(..)).then_some(id))
                });
                stmt.visit_exprs(&mut |expr| {
                    if let Expr::Call(call) = expr {
                        callers[call.procedure].push(id);
                    }
                });
            }
        }
        let mut has_section = self.procedures.map(|_| false);
        while let Some(id) = pending.pop() {
            has_section[id] = true;
            pending.append(&mut callers[id]);
        }
        has_section
    }
}

fn sign(beside: &Stmt, sign: Sign) -> Stmt {
    Stmt::new(beside.site.clone(), StmtKind::Sign(sign))
}

impl Signer {
    /// Where a mark may just have been passed, says whether a `critical` lies ahead.
    fn block(&self, block: &mut Block) -> Found {
        let found: Vec<Found> = block.iter_mut().map(|stmt| self.statement(stmt)).collect();
        let mut all = Found::default();
        // The block is put together from its end, where nothing lies ahead.
        let mut signed = Vec::new();
        let mut ahead = None;
        for (index, stmt) in std::mem::take(block).into_iter().enumerate().rev() {
            let own = found[index];
            all.add(own);
            let rests = matches!(stmt.kind, StmtKind::Noncritical(_));
            let followed = (ahead.is_some() && own.may_pass_marks() && !rests)
                .then(|| sign(&stmt, Sign::Followed));
            if rests {
                ahead = None;
            } else if own.has_section() {
                ahead = Some(Sign::Ahead {
                    in_loop: !own.section,
                });
            }
            let previous = found[..index].last().copied();
            let before = match ahead {
                Some(_) => ahead.filter(|_| previous.is_none_or(Found::may_pass_marks)),
                None => previous
                    .is_some_and(Found::has_section)
                    .then_some(Sign::NoneAhead),
            };
            let before = before.map(|before| sign(&stmt, before));
            signed.extend([Some(stmt), followed, before].into_iter().flatten());
        }
        signed.reverse();
        *block = signed;
        all
    }

    fn statement(&self, stmt: &mut Stmt) -> Found {
        let mut found = self.calls(stmt);
        let site = stmt.site.clone();
        let at_start = |block: &mut Block, sign| {
            block.insert(0, Stmt::new(site.clone(), StmtKind::Sign(sign)))
        };
        match &mut stmt.kind {
            StmtKind::Start { .. } | StmtKind::Fork { .. } => {
                for body in stmt.blocks_mut() {
                    if self.block(body).may_pass_marks() {
                        at_start(body, Sign::Start);
                    }
                }
            }
            StmtKind::If {
                then, otherwise, ..
            } => {
                let branches = [then, otherwise].map(|branch| (self.block(branch), branch));
                let any_has = branches.iter().any(|(own, _)| own.has_section());
                for (own, branch) in branches {
                    found.add(own);
                    if any_has && !own.has_section() {
                        at_start(branch, Sign::NoneAhead);
                    }
                }
            }
            StmtKind::Loop(looping) => {
                let starts_with_critical = starts_with_critical(&looping.body);
                found.add(self.block(&mut looping.body));
                found.add(self.block(&mut looping.step));
                looping.signs = found.may_pass_marks().then_some(LoopSigns {
                    holds: found.has_section(),
                    has_noncritical: found.noncritical,
                });
                // The entry protocol of a loop that starts with its section stands before the loop.
                if !starts_with_critical {
                    found.looped_section |= std::mem::take(&mut found.section);
                }
            }
            kind => {
                found.section |= matches!(kind, StmtKind::Critical(..));
                found.noncritical |= matches!(kind, StmtKind::Noncritical(_));
                found.mark |= found.noncritical;
                for body in stmt.blocks_mut() {
                    found.add(self.block(body));
                }
            }
        }
        found
    }

    /// What the calls in a statement's own expressions hold.
    fn calls(&self, stmt: &Stmt) -> Found {
        let mut found = Found::default();
        for part in stmt.uses() {
            part.visit(&mut |expr| {
                if let Expr::Call(call) = expr {
                    found.mark = true;
                    found.section |= self.0[call.procedure];
                }
            });
        }
        found
    }
}

fn starts_with_critical(block: &Block) -> bool {
    block.first().is_some_and(|first| match &first.kind {
        StmtKind::Critical(..) => true,
        StmtKind::Block(scope) => starts_with_critical(&scope.block),
        StmtKind::Select {
            guards,
            is_round: true,
        } => guards.iter().any(|guard| starts_with_critical(&guard.body)),
        _ => false,
    })
}
