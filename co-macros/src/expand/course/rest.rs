//! The rest of a program after its daemons.
//!
//! A daemon that is blocked in `std` cannot be stopped, and the call that has started it cannot
//! return, since the daemon borrows from the caller. So that call gets a copy of all that `main` has
//! left to do. There is one only if it is sure to compile beside the processes' own borrows.

use proc_macro2::{Span, TokenStream, TokenTree};
use quote::quote;

use crate::ast::{Block, Expr, ExprKind, Stmt, StmtKind, word};
use crate::expand::Expander;
use crate::expand::block::{Level, is_property};
use crate::expand::expr::macros::{is_harmless, words_of};
use crate::expand::scope::{Kind, Role};

/// What `main` does after a block that is its body, or a listing directly in that.
#[derive(Clone)]
pub struct Afterwards {
    pub stmts: Vec<Stmt>,
    /// Whether `main` returns a `Result`.
    pub has_result: bool,
}

impl Afterwards {
    /// What comes after the block of `stmt`, if that is a listing. `later` follow it in its own block.
    pub fn of_listing(&self, stmt: &Stmt, later: &[Stmt]) -> Option<Afterwards> {
        fn is_listing(expr: &Expr) -> bool {
            match &expr.kind {
                ExprKind::Named(_, inner) => is_listing(inner),
                kind => matches!(kind, ExprKind::Program(_)),
            }
        }
        let StmtKind::Expr(expr, _) = &stmt.kind else {
            return None;
        };
        is_listing(expr).then(|| Afterwards {
            stmts: [later, &self.stmts].concat(),
            has_result: self.has_result,
        })
    }
}

/// The words of statements, or `None` if those cannot be copied into a closure.
fn words(stmts: &[Stmt]) -> Option<Vec<String>> {
    const UNCOPYABLE: &[&str] = &[
        "return",
        "impl",
        "static",
        "fn",
        "macro_rules",
        "procedure",
        "monitor",
    ];
    let tokens: TokenStream = stmts
        .iter()
        .flat_map(|stmt| stmt.source.tokens.iter().cloned())
        .collect();
    let mut words = Vec::new();
    words_of(tokens.clone(), &mut words);
    let declares = stmts
        .iter()
        .any(|stmt| matches!(stmt.kind, StmtKind::Item(_) | StmtKind::Procedure(_)));
    let is_copyable = !declares
        && !may_jump(tokens)
        && !words.iter().any(|word| UNCOPYABLE.contains(&word.as_str()));
    is_copyable.then_some(words)
}

/// Whether the tokens have a `?`, or a macro that could hide one.
fn may_jump(tokens: TokenStream) -> bool {
    let tokens: Vec<TokenTree> = tokens.into_iter().collect();
    (0..tokens.len()).any(|at| match &tokens[at..] {
        [
            TokenTree::Ident(name),
            TokenTree::Punct(bang),
            TokenTree::Group(_),
            ..,
        ] if bang.as_char() == '!' => !is_harmless(name),
        [TokenTree::Punct(punct), ..] => punct.as_char() == '?',
        [TokenTree::Group(group), ..] => may_jump(group.stream()),
        _ => false,
    })
}

impl Expander {
    /// A closure for the statements `later` in this block and all that comes `afterwards`.
    pub fn rest(&mut self, later: &[Stmt], afterwards: &Afterwards) -> Option<TokenStream> {
        let in_sight = |word: &String| self.find(word).map(|index| &self.bindings[index].kind);
        let can_be_shared = |kind: &Kind| match kind {
            Kind::Local(local) => !local.mutable && local.is_plain_data(),
            Kind::Undecided | Kind::Sealed(_) => false,
            _ => true,
        };
        if self.has_local_macros
            || self.has_foreign_macros
            || !words(later)?.iter().filter_map(in_sight).all(can_be_shared)
            || words(&afterwards.stmts)?
                .iter()
                .any(|word| in_sight(word).is_some())
        {
            return None;
        }
        let later = later.iter().skip_while(|stmt| is_property(stmt));
        let mut stmts: Vec<Stmt> = later.chain(&afterwards.stmts).cloned().collect();
        if afterwards.has_result && stmts.pop()?.source.text.replace(' ', "") != "Ok(())" {
            return None;
        }
        for stmt in &mut stmts {
            if let StmtKind::Expr(_, dropped) = &mut stmt.kind {
                *dropped = true;
            }
        }
        let span = Span::call_site();
        let is_outcome = |&(index, binding): &(usize, &crate::expand::scope::Binding)| {
            matches!(binding.kind, Kind::Shared(..))
                && self.find(&word(&binding.name)) == Some(index)
        };
        let outcomes = self
            .bindings
            .iter()
            .enumerate()
            .filter(is_outcome)
            .map(|(_, binding)| {
                let (name, text) = (&binding.name, word(&binding.name));
                code!(span => let __outcome = __co::TopLevel::new(#text, #name);)
            });
        let outcomes: TokenStream = outcomes.collect();
        let (code, _) = self.frame(Role::Listing, |this| {
            let (take, mark) = this.mark();
            let block = Block { span, stmts };
            let body = this.with_claims(|this| {
                this.bare(|this| this.statements_at(&block, &mark, Level::Listing))
            });
            quote!(#take #body)
        });
        Some(code!(span => &|| { #outcomes #code }))
    }
}
