//! Prints a syntax tree, with each operator before its operands.

use super::{commas, flags, nested, optional};
use crate::syntax::ast::*;

pub fn block(block: &Block) -> String {
    block.iter().map(stmt).collect()
}

fn exprs(all: &[Expr]) -> String {
    commas(all, expr)
}

fn expr(written: &Expr) -> String {
    match &written.kind {
        ExprKind::Name(name) => name.text.clone(),
        ExprKind::Declared(name) => format!("new {}", name.text),
        ExprKind::Int(number) => number.to_string(),
        ExprKind::Real(number) => format!("{number:?}"),
        ExprKind::Bool(truth) => truth.to_string(),
        ExprKind::Text(text) => format!("{text:?}"),
        ExprKind::Null => "null".to_owned(),
        ExprKind::Unsaid => "...".to_owned(),
        ExprKind::Tuple(parts) => format!("({})", exprs(parts)),
        ExprKind::List(runs) => {
            let run = |run: &Repeated| format!("[{}] {}", exprs(&run.counts), expr(&run.value));
            format!("{{{}}}", commas(runs, run))
        }
        ExprKind::Negate(inner) => format!("Negate({})", expr(inner)),
        ExprKind::Not(inner) => format!("Not({})", expr(inner)),
        ExprKind::Binary(sign, left, right) => format!("{sign:?}({}, {})", expr(left), expr(right)),
        ExprKind::Range(first, last) => format!("{}..{}", expr(first), expr(last)),
        ExprKind::Index(base, indices) => format!("{}[{}]", expr(base), exprs(indices)),
        ExprKind::Field(base, name) => format!("{}.{}", expr(base), name.text),
        ExprKind::Call(call) => format!("{}({})", expr(&call.callee), exprs(&call.args)),
        ExprKind::Assign(assign) => {
            let sign = assign.operator.map(|sign| format!("{sign:?}"));
            let sign = sign.unwrap_or_default();
            format!("{} {sign}= {}", expr(&assign.target), expr(&assign.value))
        }
        ExprKind::Conditional(parts) => format!("Conditional({})", exprs(parts)),
    }
}

fn quantifier(quantifier: &Quantifier) -> String {
    let domain = match &quantifier.domain {
        Domain::Steps { first, last, by } => {
            format!(
                "{} to {}{}",
                expr(first),
                expr(last),
                optional("by", by, expr)
            )
        }
        Domain::Count(count) => format!("below {}", expr(count)),
        Domain::Items(items) => format!("each of {}", expr(items)),
    };
    let such_that = optional("st", &quantifier.such_that, expr);
    format!("{} = {domain}{such_that}", quantifier.name.text)
}

fn decl(decl: &Decl) -> String {
    let dimensions = decl.dimensions.iter().map(|dimension| match dimension {
        Dimension::Unsaid => "[]".to_owned(),
        Dimension::Count(count) => format!("[{}]", expr(count)),
        Dimension::Between(first, last) => format!("[{}:{}]", expr(first), expr(last)),
    });
    format!(
        "declare {}{}: {:?}{}{}\n",
        decl.name.text,
        String::from_iter(dimensions),
        decl.ty,
        optional("=", &decl.init, expr),
        flags(&[("constant", decl.is_constant)])
    )
}

fn arm(head: &str, arm: &Arm) -> String {
    let head = format!("{head} [{}]", commas(&arm.quantifiers, quantifier));
    nested(&head, &block(&arm.body))
}

fn transfer(transfer: &Transfer) -> String {
    match transfer {
        Transfer::Send {
            channel,
            args,
            waits,
        } => {
            let waits = flags(&[("waits", *waits)]);
            format!("send {}({}){waits}", expr(channel), exprs(args))
        }
        Transfer::Receive { channel, args } => {
            format!("receive {}({})", expr(channel), exprs(args))
        }
        Transfer::Port(port) => format!(
            "{}[{}] {} {}({}){}",
            port.peer.text,
            exprs(&port.indices),
            if port.is_output { '!' } else { '?' },
            port.name.as_ref().map_or("", |name| &name.text),
            exprs(&port.args),
            flags(&[("goes-on", port.may_go_on)])
        ),
        Transfer::Accept {
            operation,
            params,
            by,
        } => {
            let by = optional("by", by, expr);
            format!("accept {}({}){by}", expr(operation), exprs(params))
        }
    }
}

fn guard(guard: &Guard) -> String {
    let head = format!(
        "guard{}{}{}{}",
        optional("for", &guard.quantifier, quantifier),
        optional("when", &guard.condition, expr),
        optional("with", &guard.transfer, transfer),
        flags(&[("default", guard.is_default)])
    );
    nested(&head, &block(&guard.body))
}

fn stmt(stmt: &Stmt) -> String {
    let line = |text: String| text + "\n";
    let over = |head: String, body: &Block| nested(&head, &block(body));
    let part = |head: &str, body: &Block| match &body[..] {
        [] => String::new(),
        _ => nested(head, &block(body)),
    };
    match &stmt.kind {
        StmtKind::Prose => line(format!("prose {:?}", stmt.text)),
        StmtKind::Comment => line(format!("comment {:?}", stmt.text)),
        StmtKind::Expr(value) => line(expr(value)),
        StmtKind::Print(parts, section) => line(format!("print {} in {section:?}", exprs(parts))),
        StmtKind::Declare(decls) => decls.iter().map(decl).collect(),
        StmtKind::Symbols(names) => line(format!("enum {}", commas(names, |one| one.text.clone()))),
        StmtKind::Procedure(Procedure { name, params, body }) => {
            let param =
                |one: &Param| format!("{}: {:?} {:?}", one.name.text, one.ty, one.direction);
            over(
                format!("procedure {}({})", name.text, commas(params, param)),
                body,
            )
        }
        StmtKind::Monitor(monitor) => {
            let index = optional("for", &monitor.index, quantifier);
            let discipline = optional("under", &monitor.discipline, |name| name.text.clone());
            over(
                format!("monitor {}{index}{discipline}", monitor.name.text),
                &monitor.body,
            )
        }
        StmtKind::Resource(name, body) => over(format!("resource {}", name.text), body),
        StmtKind::Process(process) => {
            let word = if process.is_daemon {
                "daemon"
            } else {
                "process"
            };
            arm(&format!("{word} {}", process.name.text), &process.arm)
        }
        StmtKind::Co(arms) => nested(
            "co",
            &String::from_iter(arms.iter().map(|one| arm("arm", one))),
        ),
        StmtKind::Block(body) => nested("block", &block(body)),
        StmtKind::If {
            test,
            then,
            otherwise,
        } => over(format!("if {}", expr(test)), then) + &part("else", otherwise),
        StmtKind::Loop(looping) => {
            let head = format!("loop{}", optional("while", &looping.test, expr));
            part("first", &looping.init) + &over(head, &looping.body) + &part("step", &looping.step)
        }
        StmtKind::For(all, body) => over(format!("for {}", commas(all, quantifier)), body),
        StmtKind::Return(value) => line(format!("return{}", optional("with", value, expr))),
        StmtKind::Atomic(test, body) => {
            over(format!("atomic{}", optional("await", test, expr)), body)
        }
        StmtKind::Region {
            resource,
            condition,
            body,
        } => {
            let condition = optional("when", condition, expr);
            over(format!("region {}{condition}", resource.text), body)
        }
        StmtKind::Transfer(one) => line(transfer(one)),
        StmtKind::Guarded { repeats, guards } => {
            let head = format!("select{}", flags(&[("repeats", *repeats)]));
            nested(&head, &String::from_iter(guards.iter().map(guard)))
        }
        StmtKind::Fork(handle, body) => over(format!("fork{}", optional("as", handle, expr)), body),
        StmtKind::Join(target, handle) => line(format!(
            "join {}{}",
            expr(handle),
            optional("into", target, expr)
        )),
        StmtKind::Critical(section, body) => {
            let name = optional("of", section, |section| expr(&section.name));
            over(format!("critical{name}"), body)
        }
        StmtKind::Noncritical(body) => nested("noncritical", &block(body)),
        StmtKind::Assert(test) => line(format!("assert {}", expr(test))),
        StmtKind::Invariant(test) => line(format!("invariant {}", expr(test))),
        StmtKind::Bound(test) => line(format!("bound {}", expr(test))),
        StmtKind::Assume(habit) => line(format!("assume {}", habit.name())),
        StmtKind::Reach(point) => line(format!("reach {}", point.text)),
        StmtKind::LeadsTo(from, to) => line(format!("{} leads to {}", from.text, to.text)),
        StmtKind::Label(_) | StmtKind::Goto(_) => unreachable!("these become loops"),
        StmtKind::Skip | StmtKind::Break | StmtKind::Continue | StmtKind::Barrier => {
            line(format!("{:?}", stmt.kind))
        }
    }
}
