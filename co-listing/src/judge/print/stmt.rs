//! Statements.

use cobegin_runtime::seam::Mode;

use super::Printer;
use super::names::identifier;
use crate::program::{
    Block, Expr, Guard, Loop, Operation, Section, Stmt, StmtKind, Storage, VariableId,
};
use crate::syntax::ast::{Operator, Type};

/// The guards of a `do ... od`.
pub fn guards_of(looping: &Loop) -> Option<&[Guard]> {
    match &looping.body[..] {
        [
            Stmt {
                kind:
                    StmtKind::Select {
                        guards,
                        is_round: true,
                    },
                ..
            },
        ] => Some(guards),
        _ => None,
    }
}

/// The variable that a statement assigns, with the value.
fn assigned(stmt: &Stmt) -> Option<(VariableId, &Expr)> {
    let StmtKind::Do(Expr::Assign(assign)) = &stmt.kind else {
        return None;
    };
    Some((assign.targets.first()?.whole()?, &assign.value))
}

/// The counter of a loop that a quantifier counts, with its last value and its step.
fn counting(stmt: &Stmt) -> Option<(VariableId, &Expr, &Expr)> {
    let StmtKind::Loop(
        looping @ Loop {
            is_counted: true,
            test: Some(test),
            ..
        },
    ) = &stmt.kind
    else {
        return None;
    };
    let (counter, by) = assigned(looping.step.first()?)?;
    let mut last = None;
    test.visit(&mut |part| {
        if let Expr::Binary(Operator::AtMost, _, end) = part {
            last.get_or_insert(&**end);
        }
    });
    Some((counter, last?, by))
}

impl<'p> Printer<'p> {
    pub(super) fn block(&mut self, block: &'p [Stmt]) {
        let mut first = None;
        for (position, stmt) in block.iter().enumerate() {
            // The assignment before a counted loop is a part of its head.
            let first_line = self.lines.len();
            let next_loop = block[position..].iter().take(4).find_map(counting);
            match (assigned(stmt), next_loop) {
                (Some((own, value)), Some((counter, ..)))
                    if own == counter && !self.names.is_named(own) =>
                {
                    first = Some(value)
                }
                _ => match counting(stmt).and_then(|counting| Some((counting, first.take()?))) {
                    Some((counting, first)) => self.counted(stmt, first, counting),
                    None => self.statement(stmt),
                },
            }
            if let Some((label, line)) = stmt.label.zip(self.lines.get_mut(first_line)) {
                let indent = line.len() - line.trim_start().len();
                line.insert_str(indent, &format!("{}: ", self.program.texts.labels[label]));
            }
        }
    }

    fn nested(&mut self, line: u32, head: &str, block: &'p Block) {
        self.braced(line, head, |this| this.block(block));
    }

    fn counted(
        &mut self,
        stmt: &'p Stmt,
        first: &Expr,
        (counter, last, by): (VariableId, &Expr, &Expr),
    ) {
        let [first, last, by] = [first, last, by].map(|part| self.expr(part));
        let by = if by == "1" {
            String::new()
        } else {
            format!(" by {by}")
        };
        let name = self.names.declare(counter);
        self.nested(
            stmt.site.line,
            &format!("for [{name} = {first} to {last}{by}]"),
            stmt.blocks()[0],
        );
        self.names.release(counter);
    }

    fn statement(&mut self, stmt: &'p Stmt) {
        let line = stmt.site.line;
        let labels = &self.program.texts.labels;
        let code = match &stmt.kind {
            StmtKind::Sign(_) => return,
            StmtKind::Action(operands) => return self.work(stmt, operands),
            StmtKind::Declare(id) => {
                let is_dead = matches!(self.program.variables[*id].storage, Storage::Local(slot) if !stmt.live.has(slot));
                return self.declaration(*id, !is_dead);
            }
            StmtKind::Open(monitor) => return self.monitor(*monitor),
            StmtKind::Block(scope) if self.depth == 0 => return self.block(&scope.block),
            StmtKind::Block(scope) => return self.nested(line, "", &scope.block),
            StmtKind::If {
                test,
                then,
                otherwise,
            } => return self.conditional(line, test, then, otherwise),
            StmtKind::Loop(looping) => return self.looping(line, looping),
            StmtKind::Atomic(condition, body) => {
                return self.atomic(line, condition.as_ref(), body);
            }
            StmtKind::Region {
                resource,
                condition,
                body,
            } => {
                let when = condition
                    .as_ref()
                    .map(|test| format!(" when ({})", self.expr(test)))
                    .unwrap_or_default();
                return self.nested(
                    line,
                    &format!(
                        "region {}{when}",
                        identifier(&self.program.monitors[*resource].name)
                    ),
                    body,
                );
            }
            StmtKind::Start { .. } => return self.start(stmt),
            StmtKind::Select { guards, .. } => return self.select(line, guards),
            StmtKind::Critical(section, body) => {
                let head = self.section(section.as_ref());
                return self.mark(line, &head, body);
            }
            StmtKind::Noncritical(body) => return self.mark(line, "noncritical", body),
            StmtKind::Fork { handle, body, .. } => {
                let handle = handle
                    .as_ref()
                    .map(|handle| self.targets(std::slice::from_ref(handle)) + " = ")
                    .unwrap_or_default();
                let [
                    Stmt {
                        kind: StmtKind::Return(Some(value)),
                        ..
                    },
                ] = &body[..]
                else {
                    return self.braced(line, &format!("{handle}fork"), |this| this.body(body));
                };
                format!("{handle}fork {}", self.expr(value))
            }
            StmtKind::Join(target, handle) => {
                let target = target
                    .as_ref()
                    .map(|target| self.targets(std::slice::from_ref(target)) + " = ");
                format!("{}join {}", target.unwrap_or_default(), self.expr(handle))
            }
            StmtKind::Do(release @ Expr::On(Operation::Release(_), place, _))
                if self.may_overflow(place.variable) =>
            {
                format!(
                    "atomic {{ assert(value({}) == 0); {}; }}",
                    self.place(place),
                    self.expr(release)
                )
            }
            StmtKind::Do(swap @ Expr::On(Operation::Swap, ..)) => {
                format!("_ = {}", self.expr(swap))
            }
            StmtKind::Do(expr) => self.expr(expr),
            StmtKind::Skip => "skip".to_owned(),
            StmtKind::Break => "break".to_owned(),
            StmtKind::Continue => "continue".to_owned(),
            StmtKind::Barrier => "barrier".to_owned(),
            StmtKind::Return(None) => "return".to_owned(),
            StmtKind::Return(Some(value)) => format!("return {}", self.stored(value)),
            StmtKind::Send {
                channel,
                args,
                waits,
            } => {
                format!(
                    "{} {}({})",
                    if *waits { "synch_send" } else { "send" },
                    self.place(channel),
                    self.exprs(args)
                )
            }
            StmtKind::Receive { channel, targets } => {
                format!("receive {}({})", self.place(channel), self.targets(targets))
            }
            StmtKind::Output(end, args) => format!(
                "{}{}({})",
                if end.is_posting { "send " } else { "" },
                self.end(end, '!'),
                self.exprs(args)
            ),
            StmtKind::Assert(claim) => format!("assert({})", self.expr(claim)),
            StmtKind::Invariant(claim) => format!("invariant({})", self.expr(claim)),
            StmtKind::Bound(claim) => format!("bound({})", self.expr(claim)),
            StmtKind::Reach(point) => format!("reach({})", labels[*point]),
            StmtKind::LeadsTo(from, to) => format!("leads_to({}, {})", labels[*from], labels[*to]),
        };
        self.line(line, &format!("{code};"));
    }

    /// Whether a signal to this semaphore fails if that is full.
    fn may_overflow(&self, semaphore: VariableId) -> bool {
        let is_binary = matches!(
            self.program.variables[semaphore].ty,
            Type::Semaphore {
                is_binary: true,
                ..
            }
        );
        is_binary && self.program.notation.meanings.binary_overflow_fails
    }

    fn work(&mut self, stmt: &Stmt, operands: &[Expr]) {
        let text = &stmt.site.text;
        let name = text
            .split('(')
            .next()
            .filter(|name| !name.contains(' '))
            .unwrap_or(text);
        let code = format!("{}({});", identifier(name), self.exprs(operands));
        self.last_line = stmt.site.line;
        self.remarked(
            &code,
            &format!("line {}: work, with no effect", stmt.site.line),
        );
    }

    fn conditional(&mut self, line: u32, test: &Expr, then: &'p Block, otherwise: &'p Block) {
        let head = format!("if ({})", self.expr(test));
        self.nested(line, &head, then);
        if otherwise
            .iter()
            .any(|stmt| !matches!(stmt.kind, StmtKind::Sign(_)))
        {
            self.lines.pop();
            self.nested(0, "} else", otherwise);
        }
    }

    fn looping(&mut self, line: u32, looping: &'p Loop) {
        if let Some(guards) = guards_of(looping) {
            return self.guards(line, ["do", "od"], guards);
        }
        let test = looping
            .test
            .as_ref()
            .map_or("true".to_owned(), |test| self.expr(test));
        match &looping.step[..] {
            [] if looping.is_busy => self.line(line, &format!("while ({test}) skip;")),
            [] => self.nested(line, &format!("while ({test})"), &looping.body),
            [
                Stmt {
                    kind: StmtKind::If { test, .. },
                    ..
                },
            ] => {
                self.nested(0, "do", &looping.body);
                self.lines.pop();
                let end = format!("}} while ({});", self.expr(test));
                self.line(line, &end);
            }
            steps => {
                let steps = steps.iter().filter_map(|step| match &step.kind {
                    StmtKind::Do(expr) => Some(expr),
                    _ => None,
                });
                let steps = super::commas(steps, |step| self.expr(step));
                self.nested(line, &format!("for (; {test}; {steps})"), &looping.body);
            }
        }
    }

    fn atomic(&mut self, line: u32, condition: Option<&Expr>, body: &'p Block) {
        let Some(condition) = condition else {
            return self.nested(line, "atomic", body);
        };
        let head = format!("<await ({});", self.expr(condition));
        if body.is_empty() {
            return self.line(line, &format!("{head}>"));
        }
        self.line(line, &head);
        self.indented(|this| this.block(body));
        self.plain(">");
    }

    fn start(&mut self, stmt: &'p Stmt) {
        let StmtKind::Start {
            arms,
            are_processes,
        } = &stmt.kind
        else {
            return;
        };
        for (position, arm) in arms.iter().enumerate() {
            if *are_processes {
                self.gap();
                self.arm(
                    &format!(
                        "{}process {}",
                        if arm.is_daemon { "daemon " } else { "" },
                        identifier(&arm.name)
                    ),
                    arm,
                );
                self.gap();
            } else {
                self.arm(if position == 0 { "co " } else { "|| " }, arm);
            }
        }
        if !are_processes && !arms.is_empty() {
            self.plain("oc");
        }
    }

    fn section(&mut self, section: Option<&Section>) -> String {
        let Some(Section {
            mode,
            name,
            indices,
        }) = section
        else {
            return "critical".to_owned();
        };
        let indices = if indices.is_empty() {
            String::new()
        } else {
            format!("[{}]", self.exprs(indices))
        };
        format!(
            "{}({}{indices})",
            if *mode == Mode::Reading {
                "reading"
            } else {
                "critical"
            },
            self.program.texts.labels[*name]
        )
    }

    fn mark(&mut self, line: u32, head: &str, body: &'p Block) {
        if body.is_empty() {
            self.line(line, &format!("{head};"));
        } else {
            self.nested(line, head, body);
        }
    }
}
