//! Blocks and single statements.

use cobegin_runtime::seam::Mode;

use super::expr::{Purpose, split};
use super::names::{Role, Subject, Want};
use super::{Resolver, Surroundings};
use crate::message::Code;
use crate::notation::Habit;
use crate::program::Premise;
use crate::program::{
    Assign, Block, Expr, Operation, Origin, Scope, Section, Stmt, StmtKind, Storage, Value,
};
use crate::syntax::ast::{self, Decl, ExprKind, Name, Operator, StmtKind as Written, Type};
use crate::text::sections::section_in;
use crate::text::spelling::fold;
use crate::text::vocabulary;
use crate::text::vocabulary::is_verb;

impl Resolver<'_> {
    /// A block whose names end with it.
    pub fn block(&mut self, block: &[ast::Stmt]) -> Block {
        self.scoped(false, |this| this.sequence(block))
    }

    /// The same for one that also waits for the processes which it forks.
    pub fn outer_block(&mut self, block: &[ast::Stmt]) -> Block {
        self.scoped(true, |this| this.sequence(block))
    }

    pub fn scoped(&mut self, joins: bool, resolve: impl FnOnce(&mut Self) -> Block) -> Block {
        let outer = self.scopes.open_block(joins);
        let block = resolve(self);
        let scope = self.scopes.close_block(outer, block);
        if scope.boxed.is_empty() && !scope.has_forks {
            return scope.block;
        }
        vec![self.implied(StmtKind::Block(scope))]
    }

    /// Statements in the current scope.
    pub fn sequence(&mut self, written: &[ast::Stmt]) -> Block {
        let mut block = Vec::new();
        for (position, stmt) in written.iter().enumerate() {
            if matches!(stmt.kind, Written::Comment) {
                if self.repeats_mark(written, position) {
                    continue;
                }
                self.warn_of_near_mark(stmt);
                let is_work = self.is_work(written, position);
                self.at_site(stmt, &mut block, |this, _| {
                    let action = |this: &mut Self| {
                        is_work.then(|| this.action(stmt, &stmt.text, Vec::new()))
                    };
                    this.section_named(stmt).or_else(|| action(this))
                });
            } else {
                self.statement(stmt, &mut block);
            }
        }
        block
    }

    /// Appends what `resolve` makes of a statement, after anything that it appends itself.
    pub fn at_site(
        &mut self,
        stmt: &ast::Stmt,
        block: &mut Block,
        resolve: impl FnOnce(&mut Self, &mut Block) -> Option<StmtKind>,
    ) {
        let site = self.program.texts.quote(stmt.at.line, &stmt.text);
        let outer = std::mem::replace(&mut self.site, site);
        let kind = resolve(self, block);
        let site = std::mem::replace(&mut self.site, outer);
        block.extend(kind.map(|kind| Stmt::new(site, kind)));
    }

    pub fn statement(&mut self, stmt: &ast::Stmt, block: &mut Block) {
        self.at_site(stmt, block, |this, block| this.kind_of(stmt, block));
    }

    fn kind_of(&mut self, stmt: &ast::Stmt, block: &mut Block) -> Option<StmtKind> {
        let at = stmt.at;
        self.unit.statement_at = at;
        Some(match &stmt.kind {
            Written::Skip => StmtKind::Skip,
            Written::Comment => return None,
            Written::Prose => self.prose(stmt),
            Written::Print(parts, _) => self.print(stmt, parts),
            Written::Expr(expr) => return self.expression_statement(stmt, expr, block),
            Written::Declare(decls)
                if let [decl] = &decls[..]
                    && self.is_order(stmt, decl) =>
            {
                self.prose(stmt)
            }
            Written::Declare(decls) => {
                for decl in decls {
                    self.local(stmt, decl, block);
                }
                return None;
            }
            Written::Symbols(names) => {
                self.symbols(names);
                return None;
            }
            Written::Procedure(ast::Procedure { name, .. })
            | Written::Resource(name, _)
            | Written::Process(ast::Process { name, .. }) => return self.misplaced(stmt, name),
            Written::Monitor(monitor) => return self.misplaced(stmt, &monitor.name),
            Written::Co(arms) => self.co(at, arms),
            Written::Block(inner) => {
                let inner = self.outer_block(inner);
                let is_watch =
                    |stmt: &Stmt| matches!(stmt.kind, StmtKind::Invariant(_) | StmtKind::Bound(_));
                if !inner.iter().any(is_watch) {
                    block.extend(inner);
                    return None;
                }
                // An invariant ends with its block.
                StmtKind::Block(Scope {
                    block: inner,
                    ..Scope::default()
                })
            }
            Written::If {
                test,
                then,
                otherwise,
            } => self.conditional(test, then, otherwise),
            Written::Loop(looping) => return self.append(block, |this| this.looping(looping)),
            Written::For(quantifiers, body) => {
                return self.append(block, |this| this.counted(quantifiers, body));
            }
            Written::Break | Written::Continue if !self.around.in_loop => {
                self.log.error(
                    Code::Misplaced,
                    at,
                    format!("this `{}` is in no loop of its own process", stmt.text),
                );
                return None;
            }
            Written::Break => StmtKind::Break,
            Written::Continue => StmtKind::Continue,
            Written::Return(value) => {
                if self.around.arm.is_some() && !self.around.in_rendezvous {
                    self.log.error(
                        Code::Misplaced,
                        at,
                        "`return` cannot leave an arm of a `co`; store the result in a variable",
                    );
                }
                StmtKind::Return(value.as_ref().map(|value| self.expr(value)))
            }
            Written::Atomic(condition, body) => self.atomic(stmt, condition.as_ref(), body),
            Written::Region {
                resource,
                condition,
                body,
            } => self.region(resource, condition.as_ref(), body)?,
            Written::Transfer(transfer) => self.transfer(at, transfer)?,
            Written::Guarded { repeats, guards } => self.guarded(at, guards, *repeats),
            Written::Fork(handle, body) => self.fork(at, handle.as_ref(), body),
            Written::Join(target, handle) => {
                self.forbid_in_action(at, "join");
                let handle = self.expr(handle);
                StmtKind::Join(target.as_ref().map(|target| self.target(target)), handle)
            }
            Written::Barrier => self.barrier(at),
            _ => self.property(stmt),
        })
    }

    fn misplaced(&mut self, stmt: &ast::Stmt, name: &Name) -> Option<StmtKind> {
        let text = format!(
            "`{}` is declared inside a block; move it to the top of the listing, or add the `{}` \
             that is missing before it",
            name.text, self.notation.phrases.block_end
        );
        self.log.error(Code::Misplaced, stmt.at, text);
        None
    }

    /// Whether a seeming declaration is an order, as `use tool` is: `tool` is in sight, or is
    /// never used.
    fn is_order(&self, stmt: &ast::Stmt, decl: &Decl) -> bool {
        let is_bare = decl.ty == Type::Opaque && decl.init.is_none() && decl.dimensions.is_empty();
        let word = stmt.text.split(' ').next().unwrap_or_default();
        let is_own = |id| self.program.variables[id].storage.slot().is_some();
        let is_in_sight = self.find(&decl.name, Want::Value).is_some_and(is_own);
        let is_unused = self.known.is_taken
            && self
                .known
                .usage(&Subject::Declared(decl.name.at))
                .is_empty();
        is_bare
            && (self.scopes.twin(&decl.name).is_some()
                || section_in(&stmt.text).is_some()
                || is_verb(word, &fold(word)) && (is_in_sight || is_unused))
    }

    fn append(
        &mut self,
        block: &mut Block,
        resolve: impl FnOnce(&mut Self) -> Block,
    ) -> Option<StmtKind> {
        block.extend(self.scoped(false, resolve));
        None
    }

    fn local(&mut self, stmt: &ast::Stmt, decl: &Decl, block: &mut Block) {
        let twin = self
            .scopes
            .twin(&decl.name)
            .map(|id| &self.program.variables[id]);
        if let Some(twin) = twin.filter(|twin| twin.ty.is_object() == decl.ty.is_object()) {
            let text = format!(
                "`{}` is already declared on line {}, and this makes a second one that hides the \
                 first",
                decl.name.text, twin.at.line
            );
            self.log.warn(Code::DeclaredTwice, decl.name.at, text);
        }
        let id = self.declare_local(decl);
        let first = self.program.variables[id]
            .init
            .first()
            .map(|run| run.value.clone());
        if let (Some(value), Some(written)) = (first, &decl.init) {
            self.add_work(stmt, written, &value, block);
        }
        block.push(self.implied(StmtKind::Declare(id)));
    }

    /// The values of an enumeration, each of which stands for its own name.
    pub fn symbols(&mut self, names: &[Name]) {
        for name in names {
            let id = self
                .program
                .new_variable(name, Type::Text, Storage::Constant);
            self.program.variables[id].formula =
                Some(self.program.fixed(Value::Text(name.text.as_str().into())));
            self.scopes.bind(name, id);
        }
    }

    /// Appends the step of an undefined function whose result is stored, as in `r = Measure(p)`.
    fn add_work(&mut self, stmt: &ast::Stmt, written: &ast::Expr, value: &Expr, block: &mut Block) {
        let value = match value {
            Expr::Tuple(parts) => parts.first().unwrap_or(value),
            _ => value,
        };
        if let (ExprKind::Call(call), Expr::Unknown(id, _)) = (&written.kind, value)
            && self.program.unknowns[*id].origin == Origin::Call
            && let Some(name) = callee_name(call).filter(|name| !vocabulary::RANDOM.has(&name.key))
            && !self.around.in_action
            && self.options.guesses(Habit::Comments)
        {
            let own = ast::Stmt {
                at: stmt.at,
                text: call.text.clone(),
                kind: Written::Prose,
            };
            self.at_site(&own, block, |this, _| {
                Some(this.action(&own, &name.text, Vec::new()))
            });
        }
    }

    fn expression_statement(
        &mut self,
        stmt: &ast::Stmt,
        expr: &ast::Expr,
        block: &mut Block,
    ) -> Option<StmtKind> {
        match &expr.kind {
            ExprKind::Assign(assign) if self.is_semaphore(&assign.target) => {
                Some(StmtKind::Do(self.assign_units(assign)))
            }
            ExprKind::Assign(assign) => {
                let resolved = self.assignment(assign);
                if let Expr::Assign(Assign { value, .. }) = &resolved {
                    self.add_work(stmt, &assign.value, value, block);
                }
                Some(StmtKind::Do(resolved))
            }
            ExprKind::Call(call) => {
                let name = callee_name(call);
                if call.args.is_empty()
                    && name.is_some_and(|name| self.procedure_named(name).is_none())
                    && let Some(mark) = self.section_named(stmt)
                {
                    return Some(mark);
                }
                Some(match self.expr(expr) {
                    Expr::Unknown(_, operands) => {
                        self.forbid_wait_in_words(stmt);
                        self.action(stmt, name.map_or("", |name| &name.text), operands)
                    }
                    other => StmtKind::Do(other),
                })
            }
            ExprKind::Name(name)
                if self
                    .find(name, Want::Anything)
                    .is_none_or(|id| !self.is_declared(id)) =>
            {
                Some(match self.bare_call(expr) {
                    Some(call) => StmtKind::Do(call),
                    None => self.section_named(stmt).unwrap_or_else(|| {
                        self.undefined_name(name);
                        self.action(stmt, &name.text, Vec::new())
                    }),
                })
            }
            ExprKind::Field(_, name) => Some(match self.value(expr, Purpose::Handed) {
                Expr::Field(..) => self.action(stmt, &name.text, Vec::new()),
                call => StmtKind::Do(call),
            }),
            ExprKind::Binary(Operator::Equal, ..) => {
                self.log.error(
                    Code::NoEffect,
                    stmt.at,
                    "`==` compares, so this statement does nothing; write `=` to assign",
                );
                None
            }
            _ if split(expr).is_some() || matches!(expr.kind, ExprKind::Tuple(_)) => {
                self.log.warn(
                    Code::NoEffect,
                    stmt.at,
                    "this statement only names a variable, and does nothing",
                );
                None
            }
            _ => {
                let text = "this computes a value and does nothing with it; assign it, or put it \
                            in a `//` comment";
                self.log.error(Code::NoEffect, stmt.at, text);
                None
            }
        }
    }

    fn atomic(
        &mut self,
        stmt: &ast::Stmt,
        condition: Option<&ast::Expr>,
        body: &ast::Block,
    ) -> StmtKind {
        // `await(c)` in a monitor is `wait(c)`.
        if let Some(condition) = condition
            && let Some(id) = split(condition).and_then(|(name, _)| self.find(name, Want::Anything))
            && self.program.variables[id].ty == Type::Condition
        {
            let place = self.object(condition, Want::Condition, Role::Waited);
            return StmtKind::Do(Expr::On(Operation::Wait, place, Vec::new()));
        }
        if condition.is_some() {
            self.forbid_in_action(stmt.at, "hold another `await`");
        }
        let condition = condition.map(|condition| self.condition(condition));
        let around = Surroundings {
            in_action: true,
            ..self.around
        };
        StmtKind::Atomic(condition, self.within(around, |this| this.sequence(body)))
    }

    pub fn claim(&mut self, premise: Premise) {
        self.program
            .texts
            .premises
            .push((premise, self.site.clone()));
    }

    /// A statement that a property rests on.
    fn property(&mut self, stmt: &ast::Stmt) -> StmtKind {
        self.census.states_properties = true;
        self.program.traits.has_assertions |=
            matches!(stmt.kind, Written::Assert(_) | Written::Invariant(_));
        self.program.traits.states_properties |=
            !matches!(stmt.kind, Written::Bound(_) | Written::Noncritical(_));
        match &stmt.kind {
            Written::Critical(section, body) => {
                self.program.traits.has_sections = true;
                let section = section.as_ref().and_then(|section| self.section(section));
                self.claim(
                    section
                        .as_ref()
                        .map_or(Premise::Critical, |section| Premise::Section(section.name)),
                );
                StmtKind::Critical(section, self.block(body))
            }
            Written::Noncritical(body) => {
                self.forbid_in_action(stmt.at, "rest in `noncritical`");
                StmtKind::Noncritical(self.block(body))
            }
            Written::Assert(condition) => StmtKind::Assert(self.test(condition)),
            Written::Invariant(condition) => {
                self.claim(Premise::Invariant);
                StmtKind::Invariant(self.condition(condition))
            }
            Written::Bound(condition) => {
                self.program.traits.has_bound = true;
                StmtKind::Bound(self.condition(condition))
            }
            Written::Reach(point) => {
                let point = self.program.texts.labels.push(point.text.clone());
                self.claim(Premise::Reach(point));
                StmtKind::Reach(point)
            }
            Written::LeadsTo(from, to) => {
                let from = self.program.texts.labels.push(from.text.clone());
                let to = self.program.texts.labels.push(to.text.clone());
                self.claim(Premise::LeadsTo(from, to));
                StmtKind::LeadsTo(from, to)
            }
            _ => unreachable!("`kind_of` resolves all other statements"),
        }
    }

    fn section(&mut self, section: &ast::Section) -> Option<Section> {
        let (name, indices) = split(&section.name)?;
        let variable = self
            .find(name, Want::Value)
            .map(|id| &self.program.variables[id]);
        if indices.is_empty() && variable.is_some_and(|variable| variable.storage.slot().is_some())
        {
            let text = format!(
                "this names a section, and the value of `{0}` would play no part; for one section \
                 to each value write `critical(fork[{0}])`",
                name.text
            );
            self.log.error(Code::DoubtfulMark, name.at, text);
        }
        Some(Section {
            mode: if section.is_reading {
                Mode::Reading
            } else {
                Mode::Critical
            },
            name: self.program.texts.labels.push(name.text.clone()),
            indices: indices.into_iter().map(|index| self.test(index)).collect(),
        })
    }
}

fn callee_name(call: &ast::Call) -> Option<&Name> {
    match &call.callee.kind {
        ExprKind::Field(_, name) => Some(name),
        _ => call.callee.root(),
    }
}
