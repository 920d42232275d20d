//! `fork`.

use proc_macro2::{Delimiter, TokenTree};

use crate::ast::{self, ExprKind, Source, StmtKind};
use crate::resolve::Resolver;
use crate::resolve::tree::{Fork, Handed, Role};

impl Resolver {
    /// Whether a place to fork opens before the statement. Its processes are joined, at the latest,
    /// at the end of the block that holds the `let`, or else the outermost statement.
    pub fn opens_forks(&mut self, stmt: &ast::Stmt) -> bool {
        let mut is_listing = stmt.source.mentions("program");
        match &stmt.kind {
            StmtKind::Item(_) | StmtKind::Monitor(_) | StmtKind::Resource(..) => return false,
            StmtKind::Let(ast::Let {
                init: Some(init), ..
            }) if matches!(init.kind, ExprKind::Fork(..)) => {
                return self.may_lend();
            }
            StmtKind::Expr(expr, _) => {
                is_listing |= matches!(
                    expr.kind,
                    ExprKind::Program(_) | ExprKind::Co(..) | ExprKind::Named { .. }
                );
            }
            _ => {}
        }
        !is_listing && !self.here().may_fork && says_fork(&stmt.source.tokens) && self.may_lend()
    }

    pub fn fork(&mut self, source: &Source, body: &ast::Expr) -> Option<Fork> {
        let span = source.span;
        self.forbid_in_action(span, "start processes");
        if !self.here().may_fork {
            if !self.here().in_action {
                let message =
                    "`fork` must stand in a statement of its own, as in `let t = fork f(x);`";
                self.error(span, message);
            }
            return None;
        }
        let mut body = body.clone();
        let mut name = format!("fork of line {}", span.start().line);
        let mut handed = Vec::new();
        if let ExprKind::Call { args, .. } = &mut body.kind {
            name = source.text.clone();
            for arg in args {
                if !matches!(arg.kind, ExprKind::Verbatim(_)) {
                    let value = self.expr(arg);
                    let (name, stand_in) = self.hidden("handed");
                    handed.push(Handed { name, value });
                    *arg = stand_in;
                }
            }
        }
        let body = ast::Block::of_value(span, body, source.clone());
        let (body, _) = self.frame(Role::Forked, |this| this.block(&body));
        Some(Fork {
            source: source.clone(),
            name,
            handed,
            body,
        })
    }
}

/// Whether `fork` stands before a name or a block.
fn says_fork(tokens: &[TokenTree]) -> bool {
    tokens.iter().enumerate().any(|(at, token)| match token {
        TokenTree::Group(group) => says_fork(&Vec::from_iter(group.stream())),
        TokenTree::Ident(ident) if ident == "fork" => match tokens.get(at + 1) {
            Some(TokenTree::Group(next)) => next.delimiter() == Delimiter::Brace,
            next => matches!(next, Some(TokenTree::Ident(_))),
        },
        _ => false,
    })
}
