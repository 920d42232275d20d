//! What the text of a block suggests and does not mean.

use proc_macro2::{Ident, TokenTree};

use crate::ast::{Block, ExprKind, Head, Loop, Section, Stmt, StmtKind, word};
use crate::resolve::Resolver;
use crate::resolve::tree::Binding;
use crate::text::is_within;

impl Resolver {
    pub fn warn_of_block(&mut self, block: &Block) {
        self.warn_of_twins(declared(block));
        self.warn_of_twin_procedures(block);
        for stmt in &block.stmts {
            self.warn_of_empty_body(stmt);
        }
        for pair in block.stmts.windows(2) {
            let is_one_text = pair
                .iter()
                .all(|stmt| is_within(stmt.source.span, block.span));
            if is_one_text {
                self.warn_of_indentation(&pair[0], &pair[1]);
            }
        }
    }

    /// Warns of a body that declares one of its own parameters or indices again.
    pub fn warn_of_redeclared(&mut self, given: &[Binding], body: &Block) {
        let given = given.iter().map(|binding| &binding.ident);
        self.warn_of_twins(given.chain(declared(body)));
    }

    /// Warns of each name that an earlier one of these has.
    pub fn warn_of_twins<'a>(&mut self, names: impl IntoIterator<Item = &'a Ident>) {
        let mut earlier: Vec<&Ident> = Vec::new();
        for name in names {
            // A name of a `macro_rules!` and one of its caller's are two, however they are spelt.
            let is_own = |name: &Ident| is_within(name.span(), self.call);
            let is_twin = |first: &&&Ident| **first == name && is_own(first) == is_own(name);
            if let Some(first) = earlier.iter().find(is_twin) {
                let line = first.span().start().line;
                let text = format!(
                    "`{}` is already declared on line {line}, and this makes a second one that \
                     hides the first; to assign it, leave out the type, or else rename it",
                    word(name)
                );
                self.warn(name.span(), text);
            }
            earlier.push(name);
        }
    }

    /// Warns of `critical(fork)` beside `critical(fork[i])`.
    pub fn warn_of_section(&mut self, section: &Section) {
        let name = word(&section.name);
        let count = section.indices.len();
        if *self.warnings.sections.entry(name.clone()).or_insert(count) != count {
            let text = format!(
                "`{name}` has another number of indices above, so that is another section, which \
                 this one does not exclude; write both alike"
            );
            self.warn(section.name.span(), text);
        }
    }

    fn warn_of_twin_procedures(&mut self, block: &Block) {
        let mut earlier: Vec<&Ident> = Vec::new();
        for stmt in &block.stmts {
            let StmtKind::Procedure(procedure) = &stmt.kind else {
                continue;
            };
            let name = &procedure.name;
            if earlier.contains(&name) {
                self.warn(
                    name.span(),
                    format!("there is already a procedure `{name}`; rename one"),
                );
            }
            earlier.push(name);
        }
    }

    /// Warns of `if (B);` and `for [...];`. A `while` with no body is a busy wait.
    fn warn_of_empty_body(&mut self, stmt: &Stmt) {
        let StmtKind::Expr(expr, _) = &stmt.kind else {
            return;
        };
        let (keyword, body) = match &expr.kind {
            ExprKind::If {
                then,
                otherwise: None,
                ..
            } => ("if", then),
            ExprKind::Loop(Loop {
                head: Head::For(..),
                body,
                ..
            }) => ("for", body),
            _ => return,
        };
        if body.stmts.is_empty() && body.span.source_text().as_deref() == Some(";") {
            let text = format!(
                "this `;` is the whole body of the `{keyword}`, so what follows runs just once, \
                 in any case; remove it"
            );
            self.warn(body.span, text);
        }
    }

    /// Warns if `next` is lined up with a body without braces at the end of `stmt`.
    fn warn_of_indentation(&mut self, stmt: &Stmt, next: &Stmt) {
        let Some((last, first)) = stmt.source.tokens.last().zip(next.source.tokens.first()) else {
            return;
        };
        let at = first.span().start();
        let head = stmt.source.span.start();
        if at.line <= last.span().end().line || at.column <= head.column {
            return;
        }
        let mut outer = stmt;
        while let Some(inner) = last_body(outer) {
            let body = inner.source.span.start();
            if body.column == at.column || body.line == head.line && last_body(inner).is_none() {
                let keyword = outer.source.tokens.first().map(TokenTree::to_string);
                let text = format!(
                    "this line is indented like the body of the `{}` above, but without braces \
                     that body is one statement, and this is not in it; put both in `{{ ... }}`, \
                     or indent this one less",
                    keyword.unwrap_or_default()
                );
                return self.warn(next.source.span, text);
            }
            outer = inner;
        }
    }
}

/// The names that a block declares in the course's notation. Rust's `let` is made to hide names.
fn declared(block: &Block) -> impl Iterator<Item = &Ident> {
    let is_course = |stmt: &&Stmt| stmt.attrs.is_empty() && !matches!(stmt.kind, StmtKind::Let(_));
    block
        .stmts
        .iter()
        .filter(is_course)
        .flat_map(Stmt::declared_names)
}

/// The statement that ends `stmt` as its body, if that has no braces.
fn last_body(stmt: &Stmt) -> Option<&Stmt> {
    let body = match &stmt.kind {
        StmtKind::Expr(expr, _) => match &expr.kind {
            ExprKind::If {
                then, otherwise, ..
            } => otherwise.as_ref().unwrap_or(then),
            ExprKind::Loop(looping) if stmt.source.tokens.first()?.to_string() != "do" => {
                &looping.body
            }
            _ => return None,
        },
        StmtKind::Region { body, .. } => body,
        _ => return None,
    };
    match &body.stmts[..] {
        [only] if only.source.span.start() == body.span.start() => Some(only),
        _ => None,
    }
}
