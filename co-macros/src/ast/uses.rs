//! Which names a piece of code takes from the code around it. In doubt it takes one.

use proc_macro2::Ident;

use super::{Block, Expr, ExprKind, Head, Monitor, Procedure, Source, Stmt, StmtKind, word};

impl Block {
    /// Whether it uses a name before it declares one of that spelling.
    pub fn uses(&self, name: &str) -> bool {
        for stmt in &self.stmts {
            if stmt.uses(name) {
                return true;
            }
            if stmt.declares(name) {
                break;
            }
        }
        false
    }
}

impl Procedure {
    pub fn uses(&self, name: &str) -> bool {
        let is_param = self.params.iter().any(|param| word(&param.name) == name);
        !is_param && self.body.uses(name)
    }
}

impl Monitor {
    /// Its procedures see all its variables, wherever those stand.
    fn uses(&self, name: &str) -> bool {
        let stmts = &self.body.stmts;
        let is_own = stmts.iter().any(|stmt| stmt.declares(name));
        let matters = |stmt: &&Stmt| !is_own || !matches!(stmt.kind, StmtKind::Procedure(_));
        let outer = stmts.iter().filter(matters).cloned().collect();
        let span = self.body.span;
        Block { span, stmts: outer }.uses(name)
    }
}

impl Stmt {
    /// The names that are in scope only after it.
    pub fn declared_names(&self) -> Vec<&Ident> {
        match &self.kind {
            StmtKind::Declare(decls) | StmtKind::Shared(decls) => {
                decls.iter().map(|decl| &decl.name).collect()
            }
            StmtKind::Let(local) => local.pattern.names.iter().map(|name| &name.ident).collect(),
            StmtKind::Monitor(monitor) => vec![&monitor.name],
            StmtKind::Resource(name, _) => vec![name],
            _ => Vec::new(),
        }
    }

    fn declares(&self, name: &str) -> bool {
        self.declared_names().iter().any(|own| word(own) == name)
    }

    pub fn uses(&self, name: &str) -> bool {
        match &self.kind {
            _ if !self.source.mentions(name) => false,
            StmtKind::Procedure(procedure) => procedure.uses(name),
            StmtKind::Monitor(monitor) => {
                let stmts = monitor.body.stmts.iter();
                let in_body: usize = stmts.map(|stmt| stmt.source.count(name)).sum();
                let in_head = self.source.count(name) - in_body;
                in_head > usize::from(self.declares(name)) || monitor.uses(name)
            }
            StmtKind::Expr(expr, _) => uses(expr, name, &self.source),
            _ => self.source.count(name) > usize::from(self.declares(name)),
        }
    }
}

/// Whether an expression, which is all of `source`, uses the name.
fn uses(expr: &Expr, name: &str, source: &Source) -> bool {
    match &expr.kind {
        ExprKind::Block { block, .. } => block.uses(name),
        ExprKind::If {
            test,
            then,
            otherwise,
        } => {
            let in_branch = std::iter::once(then)
                .chain(otherwise)
                .any(|branch| branch.uses(name));
            test.source.mentions(name) || in_branch
        }
        ExprKind::Loop(looping) => match &looping.head {
            Head::For(pattern, _) if pattern.names.iter().any(|own| word(&own.ident) == name) => {
                looping.source.count(name) > 1
            }
            _ => looping.source.mentions(name) || looping.body.uses(name),
        },
        _ => source.mentions(name),
    }
}
