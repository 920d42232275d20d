//! Single statements.

use proc_macro2::{Ident, Span};

use super::Resolver;
use super::block::Level;
use super::declare::Storage;
use super::declare::pattern::extends_temporaries;
use super::tree::{Kind, Let, Observer, Section, Sharing, Stmt, StmtKind};
use crate::ast::{self, word};

impl Resolver {
    /// The statements that a written one stands for.
    pub fn statement(&mut self, stmt: &ast::Stmt, level: Level) -> Vec<Stmt> {
        let (decls, storage) = match &stmt.kind {
            // It is defined where it is due.
            ast::StmtKind::Procedure(_) => return Vec::new(),
            ast::StmtKind::Declare(decls) if level == Level::Inner => (decls, Storage::Local),
            ast::StmtKind::Declare(decls) | ast::StmtKind::Shared(decls) => {
                (decls, Storage::Shared)
            }
            _ => return Vec::from_iter(self.single_statement(stmt)),
        };
        let mut stmts = Vec::new();
        for decl in decls {
            let first_use = self.uses.len();
            stmts.push(Stmt {
                attrs: stmt.attrs.clone(),
                label: stmt.label.clone(),
                source: stmt.source.clone(),
                first_own: self.next_id,
                opens_forks: false,
                kind: StmtKind::Declare(self.declare(decl, storage)),
                uses: self.uses[first_use..].to_vec(),
            });
        }
        stmts
    }

    fn single_statement(&mut self, stmt: &ast::Stmt) -> Option<Stmt> {
        let first_own = self.next_id;
        let first_use = self.uses.len();
        let could_fork = self.here().may_fork;
        let opens_forks = self.opens_forks(stmt);
        self.here().may_fork |= opens_forks;
        let kind = self.statement_kind(stmt);
        self.here().may_fork = could_fork;
        Some(Stmt {
            attrs: stmt.attrs.clone(),
            label: stmt.label.clone(),
            source: stmt.source.clone(),
            first_own,
            uses: self.uses[first_use..].to_vec(),
            opens_forks,
            kind: kind?,
        })
    }

    fn statement_kind(&mut self, stmt: &ast::Stmt) -> Option<StmtKind> {
        use ast::StmtKind as Written;
        let span = stmt.source.span;
        Some(match &stmt.kind {
            Written::Let(local) => {
                let is_conditional = stmt.attrs.to_string().contains("cfg");
                StmtKind::Let(self.local(local, is_conditional))
            }
            Written::Item(_) => StmtKind::Item,
            Written::Expr(expr, _) if let Some(port) = self.as_output(expr) => {
                self.port_statement(&port, span)?
            }
            Written::Expr(expr, _) if let Some(local) = expr.as_awaited_let() => {
                StmtKind::Let(self.local(&local, stmt.attrs.to_string().contains("cfg")))
            }
            Written::Port(port) => self.port_statement(port, span)?,
            Written::Expr(expr, value) => StmtKind::Expr(self.expr(expr), *value),
            Written::Monitor(monitor) => StmtKind::Monitor(self.monitor(monitor)?),
            Written::Resource(name, decls) => StmtKind::Resource(self.resource(name, decls)),
            Written::Region {
                resource,
                condition,
                body,
            } => {
                self.forbid_in_action(span, "enter a region");
                StmtKind::Region(self.region(resource, condition.as_ref(), body)?)
            }
            Written::Skip => StmtKind::Skip,
            Written::Barrier => {
                self.check_barrier(span);
                StmtKind::Barrier
            }
            Written::Critical(section, body) => {
                self.forbid_in_condition(span);
                let section = section.as_ref().map(|section| self.section(section));
                StmtKind::Critical(section, body.as_ref().map(|body| self.block(body)))
            }
            Written::Noncritical(body) => {
                self.forbid_in_action(span, "rest in `noncritical`");
                StmtKind::Noncritical(body.as_ref().map(|body| self.block(body)))
            }
            Written::Assert(condition) => {
                StmtKind::Assert(self.in_one_statement(|this| this.test(condition)))
            }
            Written::Invariant(condition) => StmtKind::Invariant(self.observer(condition)),
            Written::Bound(condition) => StmtKind::Bound(self.observer(condition)),
            Written::Reach(point) => StmtKind::Reach(point.clone()),
            Written::Temporal(text) => StmtKind::Temporal(text.clone()),
            Written::LeadsTo { from, to } => {
                let file = self.files.of(span);
                StmtKind::LeadsTo {
                    from: from.clone(),
                    to: to.clone(),
                    file_has_reach: file.is_some_and(|file| file.has_reach(&word(from))),
                }
            }
            Written::Send {
                synchronous,
                message,
            } => {
                if *synchronous {
                    self.forbid_in_action(span, "wait for a receiver");
                }
                StmtKind::Send {
                    synchronous: *synchronous,
                    message: self.sent(message),
                }
            }
            Written::Receive(message) => {
                self.forbid_in_action(span, "wait for a message");
                StmtKind::Receive(self.received(message))
            }
            Written::Guarded { repeats, guards } => {
                StmtKind::Guarded(self.guarded(guards, *repeats, span))
            }
            Written::Declare(_) | Written::Shared(_) | Written::Procedure(_) => {
                unreachable!("`statement` resolves declarations")
            }
            Written::Processes(_) => unreachable!("`sequence` resolves processes"),
        })
    }

    fn section(&mut self, section: &ast::Section) -> Section {
        let name = self.look_up(&section.name);
        let is_own = name
            .origin
            .is_some_and(|origin| !self.frames[origin.depth].role.may_be_top_level());
        if is_own && name.kind.local().is_some() {
            let message = format!(
                "this names a section, and the value of `{0}` would play no part; for one section \
                 to each value write `critical(fork[{0}])`, or else choose another name",
                section.name
            );
            self.error(section.name.span(), message);
        }
        self.warn_of_section(section);
        let indices = section.indices.iter();
        Section {
            is_reading: section.is_reading,
            name: word(&section.name),
            indices: indices.map(|index| self.integer(index)).collect(),
        }
    }

    fn port_statement(&mut self, port: &ast::Port, span: Span) -> Option<StmtKind> {
        self.forbid_in_action(span, "wait at a port");
        Some(StmtKind::Port(self.port(port, false)?))
    }

    fn observer(&mut self, condition: &ast::Expr) -> Observer {
        Observer {
            condition: self.condition(condition),
            may_lend: self.may_lend(),
        }
    }

    /// A `let`. It `is_conditional` if a `#[cfg]` may remove it.
    fn local(&mut self, local: &ast::Let, is_conditional: bool) -> Let {
        let ast::Let {
            pattern,
            ty,
            init,
            otherwise,
        } = local;
        let value = init.as_ref().map(|init| self.expr(init));
        let otherwise = otherwise.as_ref().map(|block| self.block(block));
        let sure_init = init.as_ref().filter(|_| !is_conditional);
        let mut bindings = self.pattern_bindings(pattern, ty.as_ref(), sure_init);
        let is_loaded = sure_init.is_some_and(|init| {
            matches!(
                init.kind,
                ast::ExprKind::Name(_) | ast::ExprKind::Index { .. }
            ) && self.sharing(init) == Sharing::Cell
        });
        for binding in &mut bindings {
            if let Kind::Local(local) = &mut binding.kind {
                // If the `let` is removed, the name means another local, which may change.
                local.mutable |= is_conditional;
                local.wholly_plain |= is_loaded && pattern.names.len() == 1;
            }
        }
        self.scope.extend(bindings.iter().cloned());
        if sure_init.is_some_and(|init| extends_temporaries(pattern, init)) {
            // They live as long as a local does, and one may have a destructor.
            let temporaries = Ident::new("__temporaries", Span::mixed_site());
            bindings.push(self.new_binding(&temporaries, Kind::Item));
        }
        Let {
            pattern: pattern.clone(),
            ty: ty.clone(),
            init: value,
            otherwise,
            bindings,
            is_complete: sure_init.is_some(),
        }
    }
}
