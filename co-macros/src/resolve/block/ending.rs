//! How the body of a procedure with a result ends.
//!
//! To Rust, `while true` is a loop that can end, with the value `()`. A retry loop that only a
//! `return` leaves would therefore not compile, so a statement after it says that nothing gets
//! there.

use crate::ast::Value;
use crate::resolve::tree::{
    Block, Expr, ExprKind, Guarded, Head, If, Line, LoopShape, Stmt, StmtKind,
};

pub fn seal_endless_loops(body: &mut Block) {
    let stmts = body.lines.iter_mut().flat_map(|line| &mut line.stmts);
    let Some(last) = stmts.last() else { return };
    if !is_endless(last) {
        if let StmtKind::Expr(expr, _) = &mut last.kind {
            for branch in branches(expr) {
                seal_endless_loops(branch);
            }
        }
        return;
    }
    if let StmtKind::Expr(_, value) = &mut last.kind {
        *value = Value::Dropped;
    }
    let unreachable = Stmt {
        attrs: proc_macro2::TokenStream::new(),
        label: None,
        source: last.source.clone(),
        first_own: last.first_own,
        uses: Vec::new(),
        opens_forks: false,
        kind: StmtKind::Unreachable,
    };
    body.lines.push(Line {
        procedures: Vec::new(),
        stmts: vec![unreachable],
    });
}

/// Whether it is a loop that only a `return` can leave, and that is not Rust's `loop`.
fn is_endless(stmt: &Stmt) -> bool {
    let stays = |shape: &LoopShape| !shape.is_broken;
    match &stmt.kind {
        StmtKind::Expr(expr, _) => match &expr.kind {
            ExprKind::Loop(looping) => {
                let Head::Repeat(repetition) = &looping.head else {
                    return false;
                };
                stays(&looping.shape) && repetition.test.as_deref().is_some_and(Expr::is_true)
            }
            _ => false,
        },
        StmtKind::Guarded(Guarded { guards, repeats }) => {
            let mut conditions = guards.iter().map(|guard| guard.condition.as_ref());
            repeats.as_ref().is_some_and(stays) && conditions.any(|it| it.is_none_or(Expr::is_true))
        }
        _ => false,
    }
}

/// The blocks of which one gives an expression its value.
fn branches(expr: &mut Expr) -> Vec<&mut Block> {
    match &mut expr.kind {
        ExprKind::Block { block, .. } => vec![block],
        ExprKind::If(If {
            then,
            otherwise: Some(otherwise),
            ..
        }) => vec![&mut then.body, &mut otherwise.body],
        ExprKind::Match(_, arms) => arms.iter_mut().map(|arm| &mut arm.branch.body).collect(),
        _ => Vec::new(),
    }
}

impl Block {
    /// Whether the text shows a way to its end that brings no value.
    pub(in crate::resolve) fn can_end_without_value(&self) -> bool {
        let mut stmts = self.lines.iter().flat_map(|line| &line.stmts);
        stmts.all(|stmt| match &stmt.kind {
            StmtKind::Expr(expr, _) => match &expr.kind {
                ExprKind::Assign(_, _, value) => value.only_reads(),
                ExprKind::If(If {
                    then, otherwise, ..
                }) => otherwise.as_ref().is_none_or(|otherwise| {
                    then.body.can_end_without_value() || otherwise.body.can_end_without_value()
                }),
                ExprKind::Loop(looping) => match &looping.head {
                    Head::For(..) => true,
                    Head::Repeat(repetition) => repetition.test.is_some(),
                },
                ExprKind::Atomic { body, .. } => body.can_end_without_value(),
                _ => expr.is_course_statement(),
            },
            StmtKind::Declare(_)
            | StmtKind::Skip
            | StmtKind::Assert(_)
            | StmtKind::Send { .. }
            | StmtKind::Receive(_) => true,
            _ => false,
        })
    }
}
