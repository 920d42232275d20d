//! The parts of statements and expressions, for the passes that treat them all alike.

mod contacts;

pub use contacts::Contact;

use std::collections::BTreeSet;

use super::{
    Argument, Arm, Block, Dimension, Expr, Guard, Place, PortId, ProcedureId, Program, Range, Stmt,
    StmtKind, Target, Transfer, Variable, VariableId,
};

/// What a statement itself does with an expression or a target, apart from its blocks.
pub enum Use<'a> {
    Reads(&'a Expr),
    /// It uses the variable itself, as a channel.
    Touches(&'a Place),
    Sets(&'a Target),
}

impl Target {
    pub fn place(&self) -> Option<&Place> {
        match self {
            Target::Place(place) | Target::Field(place, _) => Some(place),
            Target::Nowhere => None,
        }
    }

    /// The variable, if all of it is replaced.
    pub fn whole(&self) -> Option<VariableId> {
        match self {
            Target::Place(place) if place.indices.is_empty() => Some(place.variable),
            _ => None,
        }
    }
}

impl Expr {
    pub fn load(variable: VariableId) -> Expr {
        let indices = Vec::new();
        Expr::Load(Place { variable, indices })
    }

    /// Its direct parts.
    pub fn uses(&self) -> Vec<Use<'_>> {
        let mut uses = Vec::new();
        match self {
            Expr::Literal(_) => {}
            Expr::Load(place) => uses.push(Use::Touches(place)),
            Expr::Unknown(_, parts)
            | Expr::Tuple(parts)
            | Expr::Array(parts)
            | Expr::Function(_, parts) => {
                uses.extend(parts.iter().map(Use::Reads));
            }
            Expr::Negate(inner) | Expr::Not(inner) | Expr::Field(inner, _) => {
                uses.push(Use::Reads(inner))
            }
            Expr::Binary(_, left, right) => uses.extend([Use::Reads(left), Use::Reads(right)]),
            Expr::Assign(assign) => {
                uses.push(Use::Reads(&assign.value));
                for target in &assign.targets {
                    uses.push(Use::Sets(target));
                    uses.extend(
                        target
                            .place()
                            .filter(|_| assign.operator.is_some())
                            .map(Use::Touches),
                    );
                }
            }
            Expr::Call(call) => {
                let index = call
                    .entrance
                    .as_ref()
                    .and_then(|entrance| entrance.index.as_deref());
                uses.extend(index.map(Use::Reads));
                for arg in &call.args {
                    match arg {
                        Argument::In(value) => uses.push(Use::Reads(value)),
                        Argument::Out(target) => uses.push(Use::Sets(target)),
                        Argument::InOut(value, target) => {
                            uses.extend([Use::Reads(value), Use::Sets(target)])
                        }
                        Argument::Whole(place) => uses.push(Use::Touches(place)),
                    }
                }
            }
            Expr::On(_, place, operands) => {
                uses.push(Use::Touches(place));
                uses.extend(operands.iter().map(Use::Reads));
            }
        }
        uses
    }

    /// Visits it and every expression inside it.
    pub fn visit<'a>(&'a self, visitor: &mut dyn FnMut(&'a Expr)) {
        visitor(self);
        for part in self.uses() {
            part.visit(visitor);
        }
    }

    /// The variables that it loads.
    pub fn variables(&self) -> Vec<VariableId> {
        let mut found = Vec::new();
        self.visit(&mut |part| {
            if let Expr::Load(place) = part {
                found.push(place.variable);
            }
        });
        found
    }

    pub fn any(&self, test: impl Fn(&Expr) -> bool) -> bool {
        let mut found = false;
        self.visit(&mut |part| found |= test(part));
        found
    }
}

impl<'a> Use<'a> {
    pub fn place(&self) -> Option<&'a Place> {
        match self {
            Use::Reads(_) => None,
            Use::Touches(place) => Some(place),
            Use::Sets(target) => target.place(),
        }
    }

    /// Visits every expression in it, indices too.
    pub fn visit(&self, visitor: &mut dyn FnMut(&'a Expr)) {
        if let Use::Reads(expr) = self {
            expr.visit(visitor);
        }
        for index in self.place().into_iter().flat_map(|place| &place.indices) {
            index.visit(visitor);
        }
    }
}

impl Range {
    pub fn uses(&self) -> impl Iterator<Item = Use<'_>> {
        let parts = [&self.first, &self.last]
            .into_iter()
            .chain(&self.by)
            .chain(&self.such_that);
        parts.map(Use::Reads)
    }
}

impl Transfer {
    pub fn uses(&self) -> Vec<Use<'_>> {
        let mut uses = Vec::new();
        match self {
            Transfer::Receive(channel, targets) => {
                uses.push(Use::Touches(channel));
                uses.extend(targets.iter().map(Use::Sets));
            }
            Transfer::Input(end, targets) => {
                uses.extend(end.indices.iter().map(Use::Reads));
                uses.extend(targets.iter().map(Use::Sets));
            }
            Transfer::Output(end, args) => {
                uses.extend(end.indices.iter().chain(args).map(Use::Reads))
            }
            Transfer::Accept {
                operation,
                params,
                by,
            } => {
                uses.push(Use::Touches(operation));
                uses.extend(params.iter().map(Use::Sets));
                uses.extend(by.iter().map(Use::Reads));
            }
        }
        uses
    }
}

impl Stmt {
    /// What it uses outside its blocks. The values of a declaration stand with its variable.
    pub fn uses(&self) -> Vec<Use<'_>> {
        let mut uses = Vec::new();
        match &self.kind {
            StmtKind::Action(values) => uses.extend(values.iter().map(Use::Reads)),
            StmtKind::Do(value)
            | StmtKind::If { test: value, .. }
            | StmtKind::Assert(value)
            | StmtKind::Invariant(value)
            | StmtKind::Bound(value) => uses.push(Use::Reads(value)),
            StmtKind::Loop(looping) => uses.extend(looping.test.iter().map(Use::Reads)),
            StmtKind::Return(value)
            | StmtKind::Atomic(value, _)
            | StmtKind::Region {
                condition: value, ..
            } => {
                uses.extend(value.iter().map(Use::Reads));
            }
            StmtKind::Start { arms, .. } => {
                uses.extend(
                    arms.iter()
                        .flat_map(|arm| &arm.ranges)
                        .flat_map(Range::uses),
                );
            }
            StmtKind::Fork { handle, .. } => uses.extend(handle.iter().map(Use::Sets)),
            StmtKind::Join(target, handle) => {
                uses.push(Use::Reads(handle));
                uses.extend(target.iter().map(Use::Sets));
            }
            StmtKind::Send { channel, args, .. } => {
                uses.push(Use::Touches(channel));
                uses.extend(args.iter().map(Use::Reads));
            }
            StmtKind::Receive { channel, targets } => {
                uses.push(Use::Touches(channel));
                uses.extend(targets.iter().map(Use::Sets));
            }
            StmtKind::Output(end, args) => {
                uses.extend(end.indices.iter().chain(args).map(Use::Reads))
            }
            StmtKind::Select { guards, .. } => {
                for guard in guards {
                    uses.extend(guard.range.iter().flat_map(Range::uses));
                    uses.extend(guard.condition.iter().map(Use::Reads));
                    uses.extend(guard.transfer.iter().flat_map(Transfer::uses));
                }
            }
            StmtKind::Critical(Some(section), _) => {
                uses.extend(section.indices.iter().map(Use::Reads))
            }
            _ => {}
        }
        uses
    }

    pub fn blocks(&self) -> Vec<&Block> {
        match &self.kind {
            StmtKind::Block(scope) => vec![&scope.block],
            StmtKind::If {
                then, otherwise, ..
            } => vec![then, otherwise],
            StmtKind::Loop(looping) => vec![&looping.body, &looping.step],
            StmtKind::Atomic(_, body)
            | StmtKind::Region { body, .. }
            | StmtKind::Fork { body, .. }
            | StmtKind::Critical(_, body)
            | StmtKind::Noncritical(body) => vec![body],
            StmtKind::Start { arms, .. } => arms.iter().map(|arm| &arm.body.block).collect(),
            StmtKind::Select { guards, .. } => guards.iter().map(|guard| &guard.body).collect(),
            _ => Vec::new(),
        }
    }

    pub fn blocks_mut(&mut self) -> Vec<&mut Block> {
        match &mut self.kind {
            StmtKind::Block(scope) => vec![&mut scope.block],
            StmtKind::If {
                then, otherwise, ..
            } => vec![then, otherwise],
            StmtKind::Loop(looping) => vec![&mut looping.body, &mut looping.step],
            StmtKind::Atomic(_, body)
            | StmtKind::Region { body, .. }
            | StmtKind::Fork { body, .. }
            | StmtKind::Critical(_, body)
            | StmtKind::Noncritical(body) => vec![body],
            StmtKind::Start { arms, .. } => {
                arms.iter_mut().map(|arm| &mut arm.body.block).collect()
            }
            StmtKind::Select { guards, .. } => {
                guards.iter_mut().map(|guard| &mut guard.body).collect()
            }
            _ => Vec::new(),
        }
    }

    /// The ports that it uses outside its blocks.
    pub fn ports(&self) -> Vec<PortId> {
        let of_guard = |guard: &Guard| match &guard.transfer {
            Some(Transfer::Input(end, _) | Transfer::Output(end, _)) => Some(end.port),
            _ => None,
        };
        match &self.kind {
            StmtKind::Output(end, _) => vec![end.port],
            StmtKind::Select { guards, .. } => guards.iter().filter_map(of_guard).collect(),
            _ => Vec::new(),
        }
    }

    /// Visits it and every statement inside it.
    pub fn visit<'a>(&'a self, visitor: &mut dyn FnMut(&'a Stmt)) {
        visitor(self);
        for stmt in self.blocks().into_iter().flatten() {
            stmt.visit(visitor);
        }
    }

    /// Visits every expression in it, at any depth of statements.
    pub fn visit_exprs<'a>(&'a self, visitor: &mut dyn FnMut(&'a Expr)) {
        self.visit(&mut |stmt| {
            for part in stmt.uses() {
                part.visit(visitor);
            }
        });
    }
}

impl Variable {
    /// The expressions of its declaration.
    pub fn exprs(&self) -> impl Iterator<Item = &Expr> {
        let sizes = self
            .dimensions
            .iter()
            .flat_map(|dimension| match dimension {
                Dimension::Unsaid => Vec::new(),
                Dimension::Count(count) => vec![count],
                Dimension::Between(first, last) => vec![first, last],
            });
        sizes.chain(
            self.init
                .iter()
                .flat_map(|run| run.counts.iter().chain([&run.value])),
        )
    }
}

impl Program {
    /// Visits every statement.
    pub fn visit<'a>(&'a self, visitor: &mut dyn FnMut(&'a Stmt)) {
        for stmt in self.statements() {
            stmt.visit(visitor);
        }
    }

    /// Visits every statement of a block, and of each procedure that it may call.
    pub fn visit_with_callees<'a>(&'a self, block: &'a [Stmt], visitor: &mut dyn FnMut(&'a Stmt)) {
        let mut seen = BTreeSet::new();
        let mut pending = vec![block];
        while let Some(block) = pending.pop() {
            for stmt in block {
                stmt.visit(&mut |inner| {
                    visitor(inner);
                    let callees = self
                        .callees(inner)
                        .into_iter()
                        .filter(|&id| seen.insert(id));
                    pending.extend(callees.map(|id| &self.procedures[id].body.block[..]));
                });
            }
        }
    }

    /// What a statement uses outside its blocks, with the values of a declaration.
    pub fn uses_of<'a>(&'a self, stmt: &'a Stmt) -> Vec<Use<'a>> {
        match stmt.kind {
            StmtKind::Declare(id) => self.variables[id].exprs().map(Use::Reads).collect(),
            _ => stmt.uses(),
        }
    }

    /// The procedures that a statement calls outside its blocks.
    pub fn callees(&self, stmt: &Stmt) -> Vec<ProcedureId> {
        let mut found = Vec::new();
        for part in self.uses_of(stmt) {
            part.visit(&mut |expr| {
                if let Expr::Call(call) = expr {
                    found.push(call.procedure);
                }
            });
        }
        found
    }

    /// All that a statement uses outside its blocks, at any depth of expressions.
    pub fn all_uses<'a>(&'a self, stmt: &'a Stmt) -> Vec<Use<'a>> {
        let mut all = self.uses_of(stmt);
        for part in self.uses_of(stmt) {
            part.visit(&mut |expr| all.extend(expr.uses()));
        }
        all
    }

    /// The whole number that an expression is written as, if it is a literal.
    pub fn figure(&self, expr: &Expr) -> Option<i64> {
        match expr {
            Expr::Literal(id) => self.literals[*id].value.as_int(),
            _ => None,
        }
    }

    /// Every process and arm.
    pub fn arms(&self) -> Vec<&Arm> {
        let mut found = Vec::new();
        self.visit(&mut |stmt| {
            if let StmtKind::Start { arms, .. } = &stmt.kind {
                found.extend(arms);
            }
        });
        found
    }

    /// The code of `main`, with its processes, and of every procedure and monitor.
    pub fn statements(&self) -> impl Iterator<Item = &Stmt> {
        let procedures = self.procedures.values().map(|procedure| &procedure.body);
        let setups = self.monitors.values().map(|monitor| &monitor.setup);
        let bodies = std::iter::once(&self.main).chain(procedures).chain(setups);
        bodies.flat_map(|body| &body.block)
    }
}
