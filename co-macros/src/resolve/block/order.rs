//! Lets a monitor, a resource or a procedure stand below the statement that uses it.
//!
//! What a statement needs is moved up before it, with the declarations that it needs in its turn.
//! Nothing else moves, and so a listing in which all is declared before its use keeps its order.

use std::borrow::Cow;
use std::collections::BTreeSet;

use proc_macro2::TokenTree;

use super::{is_declarative, is_processes};
use crate::ast::{Block, Stmt, StmtKind, word};

pub fn with_declarations_first(block: &Block) -> Cow<'_, Block> {
    let mut block = Cow::Borrowed(block);
    if !block.stmts.iter().any(is_service) {
        return block;
    }
    let mut at = 0;
    while at < block.stmts.len() {
        let runs_at = runs_at(&block.stmts, at);
        let late = needed_by(&block.stmts, at).split_off(&(runs_at + 1));
        for (moved, &index) in late.iter().enumerate() {
            block.to_mut().stmts[at + moved..=index].rotate_right(1);
        }
        at += late.len() + 1;
    }
    block
}

/// Whether the statement declares something that others call or enter.
fn is_service(stmt: &Stmt) -> bool {
    matches!(
        stmt.kind,
        StmtKind::Procedure(_) | StmtKind::Monitor(_) | StmtKind::Resource(..)
    )
}

/// Where a statement runs. A process starts with the last of those in its row.
fn runs_at(stmts: &[Stmt], at: usize) -> usize {
    if !is_processes(&stmts[at]) {
        return at;
    }
    let row = (at..stmts.len()).take_while(|&next| is_declarative(&stmts[next]));
    row.filter(|&next| is_processes(&stmts[next]))
        .last()
        .unwrap_or(at)
}

/// The declarations that a statement reaches through the services that it calls.
fn needed_by(stmts: &[Stmt], at: usize) -> BTreeSet<usize> {
    let mut needed = BTreeSet::new();
    if is_service(&stmts[at]) {
        return needed;
    }
    let is_called = |&other: &usize| calls(&stmts[at], &stmts[other]);
    let mut open: Vec<usize> = (0..stmts.len()).filter(is_called).collect();
    while let Some(next) = open.pop() {
        if needed.insert(next) {
            let is_used = |&other: &usize| {
                calls(&stmts[next], &stmts[other]) || reads(&stmts[next], &stmts[other], stmts)
            };
            open.extend(
                (0..stmts.len())
                    .filter(|&other| other != at)
                    .filter(is_used),
            );
        }
    }
    // A procedure is in sight in all of its block.
    needed.retain(|&index| !matches!(stmts[index].kind, StmtKind::Procedure(_)));
    needed
}

/// Whether `user` calls or enters `service`.
fn calls(user: &Stmt, service: &Stmt) -> bool {
    let (name, next): (_, &[char]) = match &service.kind {
        StmtKind::Procedure(procedure) => (&procedure.name, &['(']),
        StmtKind::Monitor(monitor) => (&monitor.name, &['.', '[']),
        StmtKind::Resource(name, _) => {
            return user.source.mentions("region") && user.uses(&word(name));
        }
        _ => return false,
    };
    let name = word(name);
    user.uses(&name) && is_followed(&user.source.tokens, &name, next)
}

/// Whether `user` uses a variable or a constant of `declaration`. One whose first value may
/// depend on the moment stays where it is, and so does one whose name an earlier declaration has.
fn reads(user: &Stmt, declaration: &Stmt, stmts: &[Stmt]) -> bool {
    let is_first = |name: &str| {
        let declares = |stmt: &&Stmt| stmt.declared_names().iter().any(|own| word(own) == name);
        let first = stmts.iter().find(declares);
        first.is_some_and(|first| std::ptr::eq(first, declaration))
    };
    let mut names = declaration.declared_names().into_iter().map(word);
    matches!(declaration.kind, StmtKind::Declare(_) | StmtKind::Shared(_))
        && names.any(|name| user.uses(&name) && is_first(&name))
        && is_timeless(declaration, stmts)
}

/// Whether a declaration calls no procedure, and reads no variable of its block.
fn is_timeless(declaration: &Stmt, stmts: &[Stmt]) -> bool {
    let is_read = |other: &Stmt| {
        let is_constant = matches!(&other.kind, StmtKind::Declare(decls) if decls[0].constant);
        let mut names = other.declared_names().into_iter();
        !is_constant && names.any(|name| declaration.uses(&word(name)))
    };
    !stmts
        .iter()
        .any(|other| calls(declaration, other) || is_read(other))
}

/// Whether the name stands before one of these signs or brackets, at any depth.
fn is_followed(tokens: &[TokenTree], name: &str, signs: &[char]) -> bool {
    tokens.iter().enumerate().any(|(at, token)| match token {
        TokenTree::Ident(ident) if word(ident) == name => tokens
            .get(at + 1)
            .is_some_and(|next| next.to_string().starts_with(signs)),
        TokenTree::Group(group) => is_followed(&Vec::from_iter(group.stream()), name, signs),
        _ => false,
    })
}
