//! What each process has for itself: `local x`, `self.x`, and a semaphore that it puts in a queue.
//!
//! Such semaphores become an array, with an element for each member. The queue then holds indices.

use std::collections::BTreeMap;

use super::super::calls;
use super::super::types::Kinds;
use super::{declared, processes_mut};
use crate::message::Code;
use crate::syntax::ast::{
    Block, Count, Decl, Dimension, Expr, ExprKind, Name, Process, Stmt, StmtKind, Type, walk,
};
use crate::syntax::parse::Parser;
use crate::syntax::parse::extras::borrowed::objects::constructed;
use crate::syntax::parse::extras::lower::{NOTHING, implied};
use crate::text::vocabulary;

fn declaration(decl: Decl) -> Stmt {
    implied(
        decl.name.at,
        &decl.name.text.clone(),
        StmtKind::Declare(vec![decl]),
    )
}

pub fn separate(parser: &mut Parser<'_>, block: &mut Block, kinds: &Kinds) {
    let mut locals = Vec::new();
    for stmt in block.iter_mut() {
        if let StmtKind::Declare(decls) = &mut stmt.kind {
            locals.extend(decls.extract_if(.., |decl| kinds.locals.contains(&decl.name.key)));
        }
    }
    let mut arrays = Vec::new();
    let mut queues = BTreeMap::new();
    for process in processes_mut(block) {
        let mut own = fields_of_self(&mut process.arm.body);
        let is_used = |decl: &&Decl| {
            walk::expressions(&process.arm.body)
                .iter()
                .any(|expr| expr.is_named(&decl.name.key))
        };
        own.extend(locals.iter().filter(is_used).cloned());
        let (semaphores, plain): (Vec<Decl>, Vec<Decl>) = own
            .into_iter()
            .partition(|decl| matches!(decl.ty, Type::Semaphore { .. }));
        process
            .arm
            .body
            .splice(..0, plain.into_iter().map(declaration));
        for mut semaphore in semaphores {
            let text = format!(
                "{}.{}",
                process.name.text,
                semaphore.name.text.trim_start_matches("self.")
            );
            let used = semaphore.name.key.clone();
            semaphore.name = Name::new(&text, semaphore.name.at);
            give_each(parser, process, &used, &semaphore.name, &mut queues);
            arrays.push(declaration(Decl {
                dimensions: vec![Dimension::Unsaid],
                ..semaphore
            }));
        }
    }
    for process in processes_mut(block) {
        follow_queues(&mut process.arm.body, &queues);
    }
    block.splice(..0, arrays);
}

/// Makes a plain name of each `self.x`, and returns their declarations.
fn fields_of_self(body: &mut Block) -> Vec<Decl> {
    let mut found: BTreeMap<String, Decl> = BTreeMap::new();
    walk::rewrite_expressions(body, &mut |expr| {
        if let ExprKind::Field(base, field) = &expr.kind
            && base.is_named("self")
        {
            let name = Name::new(&format!("self.{}", field.text), field.at);
            *expr = Expr {
                at: expr.at,
                ..Expr::named(&name)
            };
            found
                .entry(name.key.clone())
                .or_insert(Decl::plain(name, Type::Unsaid, None));
        }
    });
    walk::rewrite_statements(body, &mut |stmt| {
        if let StmtKind::Expr(Expr {
            kind: ExprKind::Assign(assign),
            ..
        }) = &stmt.kind
            && let Some(decl) = assign
                .target
                .name()
                .and_then(|name| found.get_mut(&name.key))
            && let Some((ty @ Type::Semaphore { .. }, units)) = constructed(&assign.value)
        {
            (decl.ty, decl.init) = (ty, units.cloned());
            stmt.kind = NOTHING;
        }
    });
    found.retain(|key, _| declared(body).all(|decl| decl.name.key != *key));
    found.into_values().collect()
}

fn element(array: &Name, index: Expr) -> Expr {
    let base = Expr::named(&Name {
        at: index.at,
        ..array.clone()
    });
    Expr::new(index.at, ExprKind::Index(Box::new(base), vec![index]))
}

/// Has a process use its element of `array` for the semaphore `used`, and queue its index for that.
fn give_each(
    parser: &mut Parser<'_>,
    process: &mut Process,
    used: &str,
    array: &Name,
    queues: &mut BTreeMap<String, Name>,
) {
    let count = process.count.get_or_insert_with(|| Box::new(Count::OPEN));
    let unnamed = Name {
        text: "member".to_owned(),
        key: " member".to_owned(),
        at: process.name.at,
    };
    let index = Expr::named(count.index.get_or_insert(unnamed));
    walk::rewrite_expressions(&mut process.arm.body, &mut |expr| {
        if let ExprKind::Call(call) = &mut expr.kind
            && call.name().is_some_and(|verb| {
                vocabulary::PUSH.has(&verb.key) || vocabulary::LIKELY_PUSH.has(&verb.key)
            })
            && let Some(queue) = call
                .operands()
                .first()
                .and_then(|first| first.name())
                .cloned()
            && let Some(item) = call.args.last_mut().filter(|item| item.is_named(used))
        {
            *item = Expr {
                at: item.at,
                ..index.clone()
            };
            if queues
                .insert(queue.key, array.clone())
                .is_some_and(|other| other.key != array.key)
            {
                let text =
                    "this queue gets two kinds of semaphores, which is not read; give each a queue";
                parser.log.error(Code::NotRead, queue.at, text);
            }
        }
    });
    walk::rewrite_expressions(&mut process.arm.body, &mut |expr| {
        if expr.is_named(used) {
            *expr = element(
                array,
                Expr {
                    at: expr.at,
                    ..index.clone()
                },
            );
        }
    });
}

/// Has what comes out of such a queue pick its semaphore, wherever it is waited for or signalled.
fn follow_queues(body: &mut Block, queues: &BTreeMap<String, Name>) {
    let source = |value: &Expr| match &value.kind {
        ExprKind::Call(call) => queues.get(&call.operands().first()?.name()?.key),
        _ => None,
    };
    let mut holders = BTreeMap::new();
    for expr in walk::expressions(body) {
        if let ExprKind::Assign(assign) = &expr.kind
            && let Some((name, array)) = assign.target.name().zip(source(&assign.value))
        {
            holders.insert(name.key.clone(), array);
        }
    }
    walk::rewrite_expressions(body, &mut |expr| {
        if let ExprKind::Field(base, verb) = &mut expr.kind
            && calls::verb(verb).is_some()
            && let Some(array) = source(base).or_else(|| holders.get(&base.name()?.key).copied())
        {
            **base = element(array, (**base).clone());
        }
    });
}
