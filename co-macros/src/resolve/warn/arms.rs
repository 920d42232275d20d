//! A `co` whose arms may not be those that its writer sees.

use crate::ast::{self, Doubt, Type};
use crate::resolve::Resolver;
use crate::resolve::tree::{Arm, Block, ClosureBody, Expr, ExprKind, Init, Stmt, StmtKind};

impl Resolver {
    /// Warns of what ends the `written` arm, which `next` follows.
    pub fn warn_of_arm(&mut self, written: &ast::Arm, arm: &Arm, next: Option<&Arm>) {
        for &Doubt { span, starts_arm } in &written.doubts {
            let text = if starts_arm {
                "an empty `//` in the comment above starts a new arm here; if that is meant, put \
                 blank lines around it, and if not, remove it"
            } else {
                "an empty `//` in the comment above is a part of that comment, and starts no arm \
                 here; remove it, or to start an arm, write what separates the others, with blank \
                 lines around it"
            };
            self.warn(span, text);
        }
        if let Some((span, next)) = written.open_bars.zip(next)
            && ends_with_truth(&arm.body)
            && next.quantifiers.is_empty()
            && statements(&next.body).next().is_some_and(may_be_operand)
        {
            let text = "this `||` starts a new arm, so the value before it does not include what \
                        follows; for a logical or, write `or` or use parentheses, and for two \
                        arms, put `;` before the `||`";
            self.warn(span, text);
        }
    }
}

fn statements(block: &Block) -> impl Iterator<Item = &Stmt> {
    block.lines.iter().flat_map(|line| &line.stmts)
}

/// Whether Rust would go on with `||` at the block's end, in a value that may be a `bool`.
fn ends_with_truth(block: &Block) -> bool {
    let Some(last) = statements(block).last() else {
        return false;
    };
    match &last.kind {
        StmtKind::Let(binding) => {
            let ty = binding.ty.as_ref().map(ToString::to_string);
            // An `await let` that binds for the statements after it is a `let` too.
            last.source.text.starts_with("let")
                && ty.is_none_or(|ty| ty == "bool" || ty == "_")
                && binding.init.as_ref().is_some_and(may_go_on)
        }
        StmtKind::Declare(Some(decl)) => {
            !decl.declared.ty.differs_from(&Type::Bool)
                && matches!(&decl.init, Init::Value(value) if may_go_on(value))
        }
        // `assert(B)` is two tokens, and complete.
        StmtKind::Assert(_) | StmtKind::Invariant(_) | StmtKind::Bound(_) => {
            last.source.tokens.len() > 2 || !last.source.text.ends_with(')')
        }
        StmtKind::Expr(expr, _) => match &expr.kind {
            ExprKind::Assign(target, op, value) => {
                ["=", "|=", "&=", "^="].contains(&op.text)
                    && may_be_bool(target)
                    && may_go_on(value)
            }
            _ if last.source.ends_with_block() => false,
            ExprKind::If(branches) => {
                ends_with_truth(&branches.otherwise.as_ref().unwrap_or(&branches.then).body)
            }
            ExprKind::Loop(looping) => ends_with_truth(&looping.round.body),
            _ => false,
        },
        _ => false,
    }
}

/// Whether the value could be the left operand of a logical or that someone would write.
fn may_go_on(value: &Expr) -> bool {
    match &value.kind {
        ExprKind::Closure(closure) => {
            matches!(&closure.body, ClosureBody::Frameless(body) if may_go_on(body))
        }
        ExprKind::Verbatim(_) => value.known_type().is_none(),
        ExprKind::Binary(_, op, _) if op.is_arithmetic() => false,
        ExprKind::Tuple(_) | ExprKind::Array(_) | ExprKind::Struct { .. } => false,
        _ => may_be_bool(value),
    }
}

/// Whether the statement could be the right operand of a logical or.
fn may_be_operand(stmt: &Stmt) -> bool {
    let StmtKind::Expr(expr, _) = &stmt.kind else {
        return false;
    };
    match &expr.unparenthesised().kind {
        ExprKind::Call(_) | ExprKind::Method(_) => may_be_bool(expr),
        ExprKind::Macro(_) => {
            let is_statement = |name: &&str| stmt.source.text.starts_with(name);
            !["print", "eprint", "assert", "debug_assert", "panic"]
                .iter()
                .any(is_statement)
        }
        ExprKind::Block { block, .. } | ExprKind::Atomic { body: block, .. } => {
            statements(block).last().is_some_and(gives_truth)
        }
        _ => false,
    }
}

/// Whether the last statement of a block may give it a `bool` as its value.
fn gives_truth(stmt: &Stmt) -> bool {
    let StmtKind::Expr(expr, ast::Value::Kept) = &stmt.kind else {
        return false;
    };
    matches!(expr.known_type(), Some(Type::Bool)) || may_be_operand(stmt)
}

fn may_be_bool(value: &Expr) -> bool {
    let ty = value.known_type();
    !value.is_course_statement() && ty.is_none_or(|ty| !ty.differs_from(&Type::Bool))
}
