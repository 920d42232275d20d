//! Gives each head the number of processes that `members` finds, and the indices that go with it.
//!
//! `resolve` prints the result as an assumption, and `judge` doubts a fault that rests on it.

use super::super::calls::{self, Verb};
use super::deeds::{Deeds, Shared};
use super::members::{Head, THREADS, figure, past};
use super::processes_mut;
use crate::message::{At, Code};
use crate::syntax::ast::{
    Block, Count, Decl, Domain, Expr, ExprKind, Name, Operator, Process, Sign, Stmt, StmtKind,
    Type, walk,
};
use crate::syntax::parse::Parser;
use crate::syntax::parse::extras::lower::{NOTHING, implied};

use crate::text::vocabulary;

/// The most heads that are looked at. Any others are one each.
const MOST_HEADS: usize = 50;

pub fn guess(parser: &mut Parser<'_>, block: &mut Block) {
    name_thread_count(parser, block);
    let counts = {
        let shared = Shared::of(block);
        let processes = Vec::from_iter(block.iter().filter_map(process_in).take(MOST_HEADS));
        let all = Vec::from_iter(
            processes
                .iter()
                .map(|process| shared.deeds(&process.arm.body)),
        );
        if let ([process], [deeds]) = (&processes[..], &all[..]) {
            refuse_half(parser, process, deeds, &shared);
        }
        refuse_strangers(parser, &processes, &all, &shared);
        let heads = processes.iter().zip(&all).map(|(process, deeds)| Head {
            process,
            deeds,
            all: &all,
            shared: &shared,
        });
        Vec::from_iter(heads.map(|head| (head.count(), head.has_other())))
    };
    let ring = counts.iter().find(|(count, _)| count.sign == Sign::Array);
    if let Some((count, _)) = ring.filter(|_| parser.notation.syntax.has_tables) {
        go_round(parser, block, count);
    }
    let names = Vec::from_iter(processes_mut(block).map(|process| process.name.key.clone()));
    for (process, (mut count, has_other)) in processes_mut(block).zip(counts) {
        if let (Some(index), Some(members), true) = (&count.index, &count.members, has_other) {
            process.arm.body.insert(0, other_of_two(index, members));
        }
        // `philosopher 4` stands beside `philosopher i` for the last of them.
        if let Some(Domain::Steps { last, .. }) = &mut count.members
            && let Some(number) = last.figure().filter(|_| count.sign == Sign::Array)
            && names.contains(&format!("{}{number}", process.name.key))
        {
            *last = figure(number - 1, &process.name);
        }
        process.count = Some(Box::new(count));
    }
}

fn process_in(stmt: &Stmt) -> Option<&Process> {
    match &stmt.kind {
        StmtKind::Process(process) => Some(process),
        _ => None,
    }
}

/// Makes a constant of `num_threads()`, and of a name that only stands for it.
fn name_thread_count(parser: &mut Parser<'_>, block: &mut Block) {
    let is_count =
        |expr: &Expr| matches!(&expr.kind, ExprKind::Call(call) if call.callee.is_named(THREADS));
    let Some(at) = walk::expressions(block)
        .into_iter()
        .find(|expr| is_count(expr))
        .map(|expr| expr.at)
    else {
        return;
    };
    if block.iter().filter_map(process_in).count() > 1 {
        let text = "with several kinds of threads, this does not say how many there are of each; \
            write a constant for each kind";
        parser.log.error(Code::NotRead, at, text);
    }
    let mut aliases = Vec::new();
    walk::rewrite_statements(block, &mut |stmt| {
        if let StmtKind::Expr(Expr {
            kind: ExprKind::Assign(assign),
            ..
        }) = &stmt.kind
            && let Some(name) = assign
                .target
                .name()
                .filter(|name| name.key == "n" && is_count(&assign.value))
        {
            aliases.push(name.key.clone());
            stmt.kind = NOTHING;
        }
    });
    walk::rewrite_expressions(block, &mut |expr| {
        if is_count(expr) || aliases.iter().any(|alias| expr.is_named(alias)) {
            *expr = Expr::named(&Name::new(THREADS, expr.at));
        }
    });
    let decl = Decl {
        is_constant: true,
        ..Decl::plain(Name::new(THREADS, at), Type::Int, None)
    };
    block.insert(0, implied(at, THREADS, StmtKind::Declare(vec![decl])));
}

/// A producer without its consumer would deadlock through no fault of its own.
fn refuse_half(parser: &mut Parser<'_>, process: &Process, deeds: &Deeds<'_>, shared: &Shared<'_>) {
    let is_barrier = |name: &Name| {
        shared
            .variables
            .get(name.key.as_str())
            .is_some_and(|decl| decl.ty == Type::Barrier)
    };
    let only = |verb, other| {
        deeds.objects(verb, 0).find(|name| {
            !is_barrier(name) && deeds.objects(other, 0).all(|own| own.key != name.key)
        })
    };
    if let Some((taken, given)) = only(Verb::Take, Verb::Give).zip(only(Verb::Give, Verb::Take)) {
        let text = format!(
            "this is the only process, and nothing signals `{}` or waits for `{}`; add its \
             partner, under a head such as `// Thread B`",
            taken.text, given.text
        );
        parser.log.error(Code::NothingToRun, process.name.at, text);
    }
}

/// Processes that only call what nothing defines would pass any check.
fn refuse_strangers(
    parser: &mut Parser<'_>,
    processes: &[&Process],
    all: &[Deeds<'_>],
    shared: &Shared<'_>,
) {
    let is_plain_call = |stmt: &&Stmt| match &stmt.kind {
        StmtKind::Loop(_) | StmtKind::Block(_) | StmtKind::Comment => true,
        _ => calls::function_called(stmt).is_some_and(|(name, _)| {
            calls::verb(name).is_none() && !vocabulary::PRINTING.has(&name.key)
        }),
    };
    let only_calls = all
        .iter()
        .all(|deeds| deeds.statements.iter().all(is_plain_call));
    if let Some(first) = processes
        .first()
        .filter(|_| only_calls && shared.variables.values().all(|decl| decl.is_constant))
    {
        let text = "the processes share nothing, and only call functions that the listing leaves \
            out; define those, with their semaphores";
        parser.log.error(Code::NothingToRun, first.name.at, text);
    }
}

/// The first index, and the last.
fn ends(members: &Domain, beside: &Name) -> (Expr, Expr) {
    match members {
        Domain::Steps { first, last, .. } => (first.clone(), last.clone()),
        Domain::Count(count) | Domain::Items(count) => (
            figure(0, beside),
            Expr::binary(Operator::Subtract, count.clone(), figure(1, beside)),
        ),
    }
}

/// The declaration of `j`.
fn other_of_two(index: &Name, members: &Domain) -> Stmt {
    let (first, last) = ends(members, index);
    let other = Expr::binary(
        Operator::Subtract,
        Expr::binary(Operator::Add, first, last),
        Expr::named(index),
    );
    let at = At {
        column: index.at.column + 1,
        ..index.at
    };
    implied(
        index.at,
        "j",
        StmtKind::Declare(vec![Decl::plain(
            Name::new("j", at),
            Type::Int,
            Some(other),
        )]),
    )
}

/// Makes `fork[i + 1]` the first fork again, for the last member.
fn go_round(parser: &mut Parser<'_>, body: &mut Block, count: &Count) {
    let (Some(index), Some(members)) = (&count.index, &count.members) else {
        return;
    };
    let (first, last) = ends(members, index);
    let size = past(&Expr::binary(Operator::Subtract, last, first.clone()));
    walk::rewrite_expressions(body, &mut |expr| {
        if let ExprKind::Index(_, indices) = &mut expr.kind
            && let [only] = &mut indices[..]
            && matches!(&only.kind, ExprKind::Binary(Operator::Add | Operator::Subtract, own, by)
                if own.is_named(&index.key) && by.figure() == Some(1))
        {
            parser.log.assume(
                only.at.line,
                "A neighbour's index goes round the ends of its array.",
                "`mod` in the index",
            );
            let offset = Expr::binary(Operator::Subtract, only.clone(), first.clone());
            *only = Expr::binary(
                Operator::Add,
                Expr::binary(Operator::Modulo, offset, size.clone()),
                first.clone(),
            );
        }
    });
}
