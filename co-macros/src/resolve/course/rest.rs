//! The rest of a program after its daemons.
//!
//! A daemon that is blocked in `std` cannot be stopped, and the call that has started it cannot
//! return, since the daemon borrows from the caller. So that call gets a copy of all that `main`
//! has left to do. There is one only if it is sure to compile beside the processes' own borrows.

use proc_macro2::{Span, TokenTree};

use crate::ast::{Block, Expr, ExprKind, Stmt, StmtKind, word};
use crate::resolve::Resolver;
use crate::resolve::block::is_property;
use crate::resolve::expr::macros::words_of;
use crate::resolve::tree::{Binding, Kind, Rest};

/// Code with one of these words would mean something else in a closure, or be defined twice.
const UNCOPYABLE: &[&str] = &[
    "return",
    "impl",
    "static",
    "fn",
    "macro_rules",
    "procedure",
    "monitor",
];

/// What `main` does after a block that is its body, or a listing directly in that.
pub struct Afterwards {
    stmts: Vec<Stmt>,
    /// Whether `main` returns a `Result`.
    has_result: bool,
}

impl Afterwards {
    /// After the body of `main` comes nothing.
    pub fn of_main(has_result: bool) -> Afterwards {
        let stmts = Vec::new();
        Afterwards { stmts, has_result }
    }

    /// What comes after the block of `stmt`, if that is a listing. `later` follow it in its own
    /// block.
    pub fn of_listing(&self, stmt: &Stmt, later: &[Stmt]) -> Option<Afterwards> {
        match &stmt.kind {
            StmtKind::Expr(expr, _) if is_listing(expr) => Some(Afterwards {
                stmts: [later, &self.stmts].concat(),
                has_result: self.has_result,
            }),
            _ => None,
        }
    }
}

impl Resolver {
    /// A copy of the statements `later` in this block and all that comes `afterwards`.
    pub fn rest(&mut self, later: &[Stmt], afterwards: &Afterwards) -> Option<Rest> {
        let can_be_shared = |binding: &Binding| match &binding.kind {
            Kind::Local(local) => !local.mutable && local.is_plain_data(),
            Kind::Undecided | Kind::Sealed(_) => false,
            _ => true,
        };
        let later_words = self.copyable_words(later)?;
        let last_words = self.copyable_words(&afterwards.stmts)?;
        if self.has_local_macros
            || self.has_foreign_macros
            || !later_words
                .iter()
                .filter_map(|word| self.find(word))
                .all(can_be_shared)
            || last_words.iter().any(|word| self.find(word).is_some())
        {
            return None;
        }
        let later = later.iter().skip_while(|stmt| is_property(stmt));
        let mut stmts: Vec<Stmt> = later.chain(&afterwards.stmts).cloned().collect();
        if afterwards.has_result && stmts.pop()?.source.text.replace(' ', "") != "Ok(())" {
            return None;
        }
        for stmt in &mut stmts {
            stmt.drop_value();
        }
        let span = Span::call_site();
        Some(Rest {
            outcomes: self.shared_in_sight(),
            block: self.listing_in_frame(&Block { span, stmts }),
        })
    }

    /// The words of statements, or `None` if those cannot be copied into a closure.
    fn copyable_words(&mut self, stmts: &[Stmt]) -> Option<Vec<String>> {
        let mut tokens = Vec::new();
        for stmt in stmts {
            if let StmtKind::Item(_) | StmtKind::Procedure(_) = stmt.kind {
                return None;
            }
            tokens.extend(stmt.source.tokens.iter().cloned());
        }
        let words = words_of(tokens.iter().cloned().collect());
        if self.may_jump(&tokens) || words.iter().any(|word| UNCOPYABLE.contains(&word.as_str())) {
            return None;
        }
        Some(words)
    }

    /// Whether the tokens have a `?`, or a macro that could hide one.
    fn may_jump(&mut self, tokens: &[TokenTree]) -> bool {
        (0..tokens.len()).any(|at| match &tokens[at..] {
            [
                TokenTree::Ident(name),
                TokenTree::Punct(bang),
                TokenTree::Group(_),
                ..,
            ] if bang.as_char() == '!' => !self.is_harmless(name),
            [TokenTree::Punct(punct), ..] => punct.as_char() == '?',
            [TokenTree::Group(group), ..] => self.may_jump(&Vec::from_iter(group.stream())),
            _ => false,
        })
    }

    /// The shared variables, monitors and resources that no later name hides.
    fn shared_in_sight(&self) -> Vec<Binding> {
        let mut shared = Vec::new();
        for binding in &self.scope {
            if matches!(
                binding.kind,
                Kind::Shared(_) | Kind::Monitor(_) | Kind::Resource(_)
            ) && let Some(found) = self.find(&word(&binding.ident))
                && found.origin == binding.origin
            {
                shared.push(binding.clone());
            }
        }
        shared
    }
}

fn is_listing(expr: &Expr) -> bool {
    match &expr.kind {
        ExprKind::Named { value, .. } => is_listing(value),
        kind => matches!(kind, ExprKind::Program(_)),
    }
}
