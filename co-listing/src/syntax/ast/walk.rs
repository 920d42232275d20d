//! The parts of statements and expressions, for the passes that treat them all alike.

use super::{Block, Decl, Dimension, Domain, Expr, ExprKind, Quantifier, Stmt, StmtKind, Transfer};

/// Defines each way to list the parts, once for `&` and once for `&mut`.
macro_rules! parts {
    ($parts:ident, $exprs:ident, $blocks:ident, $iter:ident $(, $mutable:tt)?) => {
        impl Expr {
            /// Its direct parts.
            pub fn $parts(&$($mutable)? self) -> Vec<&$($mutable)? Expr> {
                match &$($mutable)? self.kind {
                    ExprKind::Tuple(all) | ExprKind::Conditional(all) => all.$iter().collect(),
                    ExprKind::List(runs) => runs
                        .$iter()
                        .flat_map(|run| run.counts.$iter().chain([&$($mutable)? run.value]))
                        .collect(),
                    ExprKind::Negate(one) | ExprKind::Not(one) | ExprKind::Field(one, _) => {
                        vec![one]
                    }
                    ExprKind::Binary(_, left, right) | ExprKind::Range(left, right) => {
                        vec![left, right]
                    }
                    ExprKind::Index(base, indices) => {
                        [&$($mutable)? **base].into_iter().chain(indices).collect()
                    }
                    ExprKind::Call(call) => {
                        let callee = [&$($mutable)? *call.callee];
                        callee.into_iter().chain(call.args.$iter()).collect()
                    }
                    ExprKind::Assign(assign) => {
                        vec![&$($mutable)? assign.target, &$($mutable)? assign.value]
                    }
                    _ => Vec::new(),
                }
            }
        }

        impl Decl {
            fn $exprs(&$($mutable)? self) -> Vec<&$($mutable)? Expr> {
                let sizes = self.dimensions.$iter().flat_map(|dimension| match dimension {
                    Dimension::Unsaid => Vec::new(),
                    Dimension::Count(count) => vec![count],
                    Dimension::Between(first, last) => vec![first, last],
                });
                sizes.chain(self.init.$iter()).collect()
            }
        }

        impl Quantifier {
            fn $exprs(&$($mutable)? self) -> Vec<&$($mutable)? Expr> {
                let mut all = match &$($mutable)? self.domain {
                    Domain::Steps { first, last, by } => {
                        [first, last].into_iter().chain(by).collect()
                    }
                    Domain::Count(only) | Domain::Items(only) => vec![only],
                };
                all.extend(self.such_that.$iter());
                all
            }
        }

        impl Transfer {
            fn $exprs(&$($mutable)? self) -> Vec<&$($mutable)? Expr> {
                match self {
                    Transfer::Send { channel, args, .. } | Transfer::Receive { channel, args } => {
                        [channel].into_iter().chain(args).collect()
                    }
                    Transfer::Port(port) => port.indices.$iter().chain(port.args.$iter()).collect(),
                    Transfer::Accept { operation, params, by } => {
                        [operation].into_iter().chain(params).chain(by).collect()
                    }
                }
            }
        }

        impl Stmt {
            /// Its expressions outside its blocks.
            pub fn $exprs(&$($mutable)? self) -> Vec<&$($mutable)? Expr> {
                match &$($mutable)? self.kind {
                    StmtKind::Expr(only)
                    | StmtKind::If { test: only, .. }
                    | StmtKind::Assert(only)
                    | StmtKind::Invariant(only)
                    | StmtKind::Bound(only) => vec![only],
                    StmtKind::Return(one)
                    | StmtKind::Atomic(one, _)
                    | StmtKind::Fork(one, _)
                    | StmtKind::Region { condition: one, .. } => one.$iter().collect(),
                    StmtKind::Loop(looping) => looping.test.$iter().collect(),
                    StmtKind::Print(all, _) => all.$iter().collect(),
                    StmtKind::Join(target, handle) => target.$iter().chain([handle]).collect(),
                    StmtKind::Declare(decls) => decls.$iter().flat_map(Decl::$exprs).collect(),
                    StmtKind::For(all, _) => all.$iter().flat_map(Quantifier::$exprs).collect(),
                    StmtKind::Process(process) => {
                        process.arm.quantifiers.$iter().flat_map(Quantifier::$exprs).collect()
                    }
                    StmtKind::Transfer(transfer) => transfer.$exprs(),
                    StmtKind::Guarded { guards, .. } => guards
                        .$iter()
                        .flat_map(|guard| {
                            let transfer = guard.transfer.$iter().flat_map(Transfer::$exprs);
                            guard.condition.$iter().chain(transfer)
                        })
                        .collect(),
                    _ => Vec::new(),
                }
            }

            /// The blocks that it holds.
            pub fn $blocks(&$($mutable)? self) -> Vec<&$($mutable)? Block> {
                match &$($mutable)? self.kind {
                    StmtKind::Procedure(procedure) => vec![&$($mutable)? procedure.body],
                    StmtKind::Monitor(monitor) => vec![&$($mutable)? monitor.body],
                    StmtKind::Process(process) => vec![&$($mutable)? process.arm.body],
                    StmtKind::Co(arms) => arms.$iter().map(|arm| &$($mutable)? arm.body).collect(),
                    StmtKind::If { then, otherwise, .. } => vec![then, otherwise],
                    StmtKind::Loop(looping) => vec![
                        &$($mutable)? looping.init,
                        &$($mutable)? looping.body,
                        &$($mutable)? looping.step,
                    ],
                    StmtKind::Guarded { guards, .. } => {
                        guards.$iter().map(|guard| &$($mutable)? guard.body).collect()
                    }
                    StmtKind::Resource(_, body)
                    | StmtKind::Block(body)
                    | StmtKind::For(_, body)
                    | StmtKind::Atomic(_, body)
                    | StmtKind::Region { body, .. }
                    | StmtKind::Fork(_, body)
                    | StmtKind::Critical(_, body)
                    | StmtKind::Noncritical(body) => vec![body],
                    _ => Vec::new(),
                }
            }
        }
    };
}

parts!(parts, exprs, blocks, iter);
parts!(parts_mut, exprs_mut, blocks_mut, iter_mut, mut);

impl Expr {
    /// It, and every expression inside it.
    pub fn all(&self) -> Vec<&Expr> {
        let mut found = Vec::new();
        let mut pending = vec![self];
        while let Some(expr) = pending.pop() {
            found.push(expr);
            pending.extend(expr.parts().into_iter().rev());
        }
        found
    }

    /// Changes every expression inside it, and then itself.
    pub fn rewrite(&mut self, change: &mut dyn FnMut(&mut Expr)) {
        for part in self.parts_mut() {
            part.rewrite(change);
        }
        change(self);
    }

    /// Whether a name with this folded spelling occurs in it.
    pub fn mentions(&self, key: &str) -> bool {
        self.all().iter().any(|part| part.is_named(key))
    }

    pub fn is_named(&self, key: &str) -> bool {
        self.name().is_some_and(|name| name.key == key)
    }
}

/// The statements of a block at any depth, in the order of the text.
pub fn statements(block: &[Stmt]) -> Vec<&Stmt> {
    let mut found = Vec::new();
    let mut pending = Vec::from_iter(block.iter().rev());
    while let Some(stmt) = pending.pop() {
        found.push(stmt);
        pending.extend(stmt.blocks().into_iter().flatten().rev());
    }
    found
}

/// The same for its expressions.
pub fn expressions(block: &[Stmt]) -> Vec<&Expr> {
    let outermost = statements(block).into_iter().flat_map(Stmt::exprs);
    outermost.flat_map(Expr::all).collect()
}

/// Changes each statement of a block at any depth, the inner ones first.
pub fn rewrite_statements(block: &mut [Stmt], change: &mut dyn FnMut(&mut Stmt)) {
    for stmt in block {
        for inner in stmt.blocks_mut() {
            rewrite_statements(inner, change);
        }
        change(stmt);
    }
}

/// The same for its expressions.
pub fn rewrite_expressions(block: &mut [Stmt], change: &mut dyn FnMut(&mut Expr)) {
    rewrite_statements(block, &mut |stmt| {
        for expr in stmt.exprs_mut() {
            expr.rewrite(change);
        }
    });
}
