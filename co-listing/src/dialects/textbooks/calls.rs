//! What a statement does, so far as its words show before any name has been resolved.

use crate::syntax::ast::{Call, Expr, ExprKind, Name, Stmt, StmtKind, walk};
use crate::text::sections::{Section, section_in};
use crate::text::vocabulary;

#[derive(Clone, Copy, PartialEq)]
pub enum Verb {
    /// `P`, `lock` or `wait`.
    Take,
    Give,
}

/// The verb that a word can be.
pub fn verb(name: &Name) -> Option<Verb> {
    use vocabulary::{
        ACQUIRING, BROADCASTS, CONDITION_SIGNALS, CONDITION_WAITS, GIVING, LOCKING, RELEASING,
        SLEEPING, TAKING, UNLOCKING, WAKING, WAKING_ALL,
    };
    let key = name.key.replace('_', "");
    let is_in = |lists: &[vocabulary::Words]| lists.iter().any(|words| words.has(&key));
    if is_in(&[TAKING, ACQUIRING, LOCKING, CONDITION_WAITS, SLEEPING]) && key != "delay" {
        return Some(Verb::Take);
    }
    is_in(&[
        GIVING,
        RELEASING,
        UNLOCKING,
        CONDITION_SIGNALS,
        BROADCASTS,
        WAKING,
        WAKING_ALL,
    ])
    .then_some(Verb::Give)
}

/// The call that a statement is.
pub fn call_in(stmt: &Stmt) -> Option<&Call> {
    match &stmt.kind {
        StmtKind::Expr(Expr {
            kind: ExprKind::Call(call),
            ..
        }) => Some(call),
        _ => None,
    }
}

/// The function that a statement calls, with parentheses or without, and its arguments.
pub fn function_called(stmt: &Stmt) -> Option<(&Name, &[Expr])> {
    match &stmt.kind {
        StmtKind::Expr(Expr {
            kind: ExprKind::Name(name),
            ..
        }) => Some((name, &[])),
        _ => call_in(stmt).and_then(|call| Some((call.callee.name()?, &call.args[..]))),
    }
}

/// What a statement does to a semaphore, a lock or a condition, and the name of that.
pub fn operation(stmt: &Stmt) -> Option<(Verb, &Name)> {
    let call = call_in(stmt)?;
    Some((verb(call.name()?)?, call.operands().first()?.root()?))
}

/// Whether it is a loop whose test is always true.
pub fn is_endless(stmt: &Stmt) -> bool {
    match &stmt.kind {
        StmtKind::Loop(looping) => {
            let is_true =
                |test: &Expr| matches!(test.kind, ExprKind::Bool(true) | ExprKind::Int(1));
            let is_tested_last = matches!(
                looping.step[..],
                [Stmt {
                    kind: StmtKind::If { .. },
                    ..
                }]
            );
            looping.test.as_ref().is_none_or(is_true) && !is_tested_last
        }
        StmtKind::Block(inner) => inner.iter().any(is_endless),
        _ => false,
    }
}

/// Whether this code itself can wait for another process, or has a critical section.
pub fn waits(block: &[Stmt]) -> bool {
    walk::statements(block).into_iter().any(|stmt| {
        matches!(
            stmt.kind,
            StmtKind::Atomic(Some(_), _) | StmtKind::Critical(..) | StmtKind::Region { .. }
        ) || matches!(&stmt.kind, StmtKind::Loop(looping) if looping.init.is_empty())
            || matches!(operation(stmt), Some((Verb::Take, _)))
            || section_in(&stmt.text) == Some(Section::Critical)
    })
}

/// The statement `name(args)`, which reports show as `beside`.
pub fn statement(name: &str, args: Vec<Expr>, beside: &Stmt) -> Stmt {
    let call = Expr::call(Expr::named(&Name::new(name, beside.at)), args, &beside.text);
    Stmt {
        at: beside.at,
        text: beside.text.clone(),
        kind: StmtKind::Expr(call),
    }
}
