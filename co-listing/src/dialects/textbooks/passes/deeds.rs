//! What a process does to the shared variables, with all that it calls, in the order of the text.

use std::collections::{HashMap, HashSet};

use super::super::calls::{self, Verb};
use super::{declared, procedures};
use crate::syntax::ast::{
    Block, Decl, Expr, ExprKind, Name, Operator, Procedure, Stmt, StmtKind, Type, walk,
};

/// The most statements of one process that are looked at.
const MOST_STATEMENTS: usize = 2000;

/// The variables and the functions of a listing and of its monitors, by their folded names.
pub struct Shared<'b> {
    pub variables: HashMap<&'b str, &'b Decl>,
    functions: HashMap<&'b str, &'b Procedure>,
}

/// A statement that counts a shared variable up or down.
pub struct Step<'b> {
    pub counter: &'b Name,
    pub is_up: bool,
    pub position: usize,
}

pub struct Deeds<'b> {
    pub statements: Vec<&'b Stmt>,
    pub steps: Vec<Step<'b>>,
    /// The parameters of the functions that it calls.
    pub params: HashSet<&'b str>,
    /// The names that it declares, or counts in.
    pub locals: HashSet<&'b str>,
}

impl<'b> Shared<'b> {
    pub fn of(block: &'b Block) -> Self {
        let bodies = block.iter().filter_map(|stmt| match &stmt.kind {
            StmtKind::Monitor(monitor) => Some(&monitor.body),
            _ => None,
        });
        let all = || bodies.clone().chain([block]);
        Shared {
            variables: all()
                .flat_map(|body| declared(body))
                .map(|decl| (decl.name.key.as_str(), decl))
                .collect(),
            functions: all()
                .flat_map(|body| procedures(body))
                .map(|function| (function.name.key.as_str(), function))
                .collect(),
        }
    }

    /// The first value of a variable, if it is written in figures.
    pub fn first_figure(&self, name: &Name) -> Option<i64> {
        let init = self.variables.get(name.key.as_str())?.init.as_ref()?;
        match &init.kind {
            ExprKind::List(runs) => runs.last()?.value.figure(),
            _ => init.figure(),
        }
    }

    /// Whether it is a condition, or a semaphore that starts closed.
    pub fn is_signal(&self, name: &Name) -> bool {
        match self.variables.get(name.key.as_str()) {
            Some(Decl {
                ty: Type::Condition,
                ..
            }) => true,
            Some(Decl {
                ty: Type::Semaphore { .. },
                init,
                ..
            }) => init.is_none() || self.first_figure(name) == Some(0),
            _ => false,
        }
    }

    pub fn deeds(&self, body: &'b Block) -> Deeds<'b> {
        let mut deeds = Deeds {
            statements: Vec::new(),
            steps: Vec::new(),
            params: HashSet::new(),
            locals: HashSet::new(),
        };
        let mut pending = Vec::from_iter(body.iter().rev());
        let mut seen = HashSet::new();
        while let Some(stmt) = pending
            .pop()
            .filter(|_| deeds.statements.len() < MOST_STATEMENTS)
        {
            deeds.add(stmt);
            pending.extend(stmt.blocks().into_iter().flatten().rev());
            let names = stmt
                .exprs()
                .into_iter()
                .flat_map(Expr::all)
                .filter_map(|expr| match &expr.kind {
                    ExprKind::Call(call) => call.name(),
                    ExprKind::Field(_, name) => Some(name),
                    _ => None,
                });
            for name in names.chain(calls::function_called(stmt).map(|(name, _)| name)) {
                if let Some(function) = self
                    .functions
                    .get(name.key.as_str())
                    .filter(|_| seen.insert(&name.key))
                {
                    deeds
                        .params
                        .extend(function.params.iter().map(|param| param.name.key.as_str()));
                    pending.extend(function.body.iter().rev());
                }
            }
        }
        let Deeds {
            steps,
            locals,
            params,
            ..
        } = &mut deeds;
        steps.retain(|step| {
            !locals.contains(step.counter.key.as_str())
                && !params.contains(step.counter.key.as_str())
        });
        deeds
    }
}

/// The variable that an expression counts by one, and whether it counts up.
fn counted(expr: &Expr) -> Option<(&Name, bool)> {
    let ExprKind::Assign(assign) = &expr.kind else {
        return None;
    };
    let name = assign.target.name()?;
    let (operator, by) = match (assign.operator, &assign.value.kind) {
        (Some(operator), _) => (operator, &*assign.value),
        (None, ExprKind::Binary(operator, old, by)) if old.is_named(&name.key) => {
            (*operator, &**by)
        }
        _ => return None,
    };
    (by.figure() == Some(1) && matches!(operator, Operator::Add | Operator::Subtract))
        .then_some((name, operator == Operator::Add))
}

impl<'b> Deeds<'b> {
    fn add(&mut self, stmt: &'b Stmt) {
        let position = self.statements.len();
        self.statements.push(stmt);
        let steps = stmt
            .exprs()
            .into_iter()
            .flat_map(Expr::all)
            .filter_map(counted);
        self.steps.extend(steps.map(|(counter, is_up)| Step {
            counter,
            is_up,
            position,
        }));
        let own: Vec<&Name> = match &stmt.kind {
            StmtKind::Declare(decls) => decls.iter().map(|decl| &decl.name).collect(),
            StmtKind::For(quantifiers, _) => quantifiers.iter().map(|one| &one.name).collect(),
            StmtKind::Loop(looping) => {
                let counters = walk::expressions(&looping.init)
                    .into_iter()
                    .filter_map(|expr| match &expr.kind {
                        ExprKind::Assign(assign) => assign.target.name(),
                        _ => None,
                    });
                counters.collect()
            }
            _ => Vec::new(),
        };
        self.locals
            .extend(own.into_iter().map(|name| name.key.as_str()));
    }

    pub fn expressions(&self) -> impl Iterator<Item = &'b Expr> + '_ {
        self.statements
            .iter()
            .flat_map(|stmt| stmt.exprs())
            .flat_map(Expr::all)
    }

    pub fn mentions(&self, key: &str) -> bool {
        self.expressions().any(|expr| expr.is_named(key))
    }

    /// The variables that it stores to.
    pub fn targets(&self) -> impl Iterator<Item = &'b Name> + '_ {
        self.expressions().filter_map(|expr| match &expr.kind {
            ExprKind::Assign(assign) => assign.target.name(),
            _ => None,
        })
    }

    /// Each plain variable that it gives a value, with that.
    pub fn stores(&self) -> impl Iterator<Item = (&'b Name, &'b Expr)> + '_ {
        self.statements.iter().flat_map(|stmt| match &stmt.kind {
            StmtKind::Declare(decls) => Vec::from_iter(
                decls
                    .iter()
                    .filter_map(|decl| Some((&decl.name, decl.init.as_ref()?))),
            ),
            StmtKind::Expr(Expr {
                kind: ExprKind::Assign(assign),
                ..
            }) => Vec::from_iter(assign.target.name().map(|name| (name, &*assign.value))),
            _ => Vec::new(),
        })
    }

    pub fn is_local(&self, name: &Name, shared: &Shared<'_>) -> bool {
        self.locals.contains(name.key.as_str()) || !shared.variables.contains_key(name.key.as_str())
    }

    /// What it waits for, or else signals, from this position on.
    pub fn objects(&self, wanted: Verb, from: usize) -> impl Iterator<Item = &'b Name> + '_ {
        let all = self.statements[from..]
            .iter()
            .filter_map(|stmt| calls::operation(stmt));
        all.filter(move |(verb, _)| *verb == wanted)
            .map(|(_, name)| name)
    }

    /// Where it first counts this variable in this direction.
    pub fn step(&self, counter: &Name, is_up: bool) -> Option<usize> {
        let mut own = self
            .steps
            .iter()
            .filter(|step| step.counter.key == counter.key && step.is_up == is_up);
        own.next().map(|step| step.position)
    }

    /// Each `if`, loop and `await`, with its position and its test.
    pub fn tests(&self) -> impl Iterator<Item = (usize, &'b Stmt, &'b Expr)> + '_ {
        self.statements
            .iter()
            .enumerate()
            .filter_map(|(position, &stmt)| match &stmt.kind {
                StmtKind::If { test, .. } | StmtKind::Atomic(Some(test), _) => {
                    Some((position, stmt, test))
                }
                StmtKind::Loop(looping) => Some((position, stmt, looping.test.as_ref()?)),
                _ => None,
            })
    }

    pub fn is_endless(&self) -> bool {
        self.statements.iter().any(|stmt| calls::is_endless(stmt))
    }

    /// Whether it does its work once, and has no loop round a signal or a wait for a semaphore.
    pub fn comes_once(&self) -> bool {
        let repeats = |stmt: &&Stmt| {
            let is_loop = matches!(stmt.kind, StmtKind::Loop(_) | StmtKind::For(..));
            let inner = walk::statements(std::slice::from_ref(*stmt));
            is_loop
                && inner
                    .into_iter()
                    .filter_map(calls::operation)
                    .any(|(verb, _)| verb == Verb::Give)
        };
        !self.is_endless() && !self.statements.iter().any(repeats)
    }
}
