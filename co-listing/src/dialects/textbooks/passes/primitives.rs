//! What the books take as given, although they may spell it out: the operations of a semaphore, the
//! machine's instructions, and `sleep` and `wakeup`.

use std::collections::BTreeMap;

use super::super::calls;
use super::{declared, procedures};
use crate::message::Code;
use crate::syntax::ast::{
    Block, Decl, Direction, Expr, ExprKind, Name, Procedure, Stmt, StmtKind, Type, walk,
};
use crate::syntax::parse::Parser;
use crate::syntax::parse::extras::lower::{NOTHING, implied};
use crate::text::vocabulary;

fn plain(name: &Name) -> String {
    name.key.replace(['_', '-'], "")
}

/// Whether it spells out `wait` or `signal`, by counting in the semaphore that it is given.
fn defines_semaphore(procedure: &Procedure) -> bool {
    let [semaphore] = &procedure.params[..] else {
        return false;
    };
    let counts = |expr: &&Expr| {
        matches!(&expr.kind, ExprKind::Assign(assign)
        if assign.target.root().is_some_and(|name| name.key == semaphore.name.key))
    };
    let key = plain(&procedure.name);
    let is_verb = vocabulary::TAKING.has(&key)
        || vocabulary::GIVING.has(&key)
        || ["wait", "signal", "down", "up"].contains(&key.as_str());
    is_verb
        && matches!(semaphore.ty, Type::Semaphore { .. } | Type::Unsaid)
        && walk::expressions(&procedure.body).iter().any(counts)
}

pub fn recognise(parser: &mut Parser<'_>, block: &mut Block) {
    for stmt in block.iter_mut() {
        let StmtKind::Procedure(procedure) = &mut stmt.kind else {
            continue;
        };
        let name = procedure.name.clone();
        let own = name
            .key
            .rsplit('.')
            .next()
            .unwrap_or_default()
            .replace(['_', '-'], "");
        if defines_semaphore(procedure) {
            let text = format!(
                "`{}` is taken as the usual operation of a semaphore, and this definition is not \
                 checked; to check it, give it another name and an `int` to count in",
                name.text
            );
            parser.log.warn(Code::NotRead, name.at, text);
            stmt.kind = NOTHING;
        } else if vocabulary::SPELT_INSTRUCTIONS.has(&own) && !calls::waits(&procedure.body) {
            make_atomic(procedure);
            let text = format!(
                "`{}` is an instruction of the machine, and so one step.",
                name.text
            );
            parser.log.assume(name.at.line, text, "another name for it");
        }
    }
    let defined = Vec::from_iter(procedures(block).map(|procedure| procedure.name.key.clone()));
    walk::rewrite_statements(block, &mut |stmt| {
        if let Some((name, args)) =
            calls::function_called(stmt).filter(|(name, _)| !defined.contains(&name.key))
            && let Some(kind) = instruction(stmt, &plain(name), args)
        {
            stmt.kind = kind;
        }
    });
    walk::rewrite_expressions(block, &mut |expr| {
        // `TestAndSet(&flag, 1)` stores that value.
        if let ExprKind::Call(call) = &mut expr.kind
            && call.args.len() == 2
            && call.callee.name().is_some_and(|name| {
                ["testandset", "xchg", "exchange"].contains(&plain(name).as_str())
                    && !defined.contains(&name.key)
            })
        {
            *call.callee = Expr::named(&Name::new("swap", call.callee.at));
        }
    });
}

/// Makes a function one step, which changes the very variables that it is given.
fn make_atomic(procedure: &mut Procedure) {
    for param in &mut procedure.params {
        let is_set = |expr: &&Expr| {
            matches!(&expr.kind, ExprKind::Assign(assign)
            if assign.target.is_named(&param.name.key))
        };
        if walk::expressions(&procedure.body).iter().any(is_set) {
            param.direction = Some(Direction::Alias);
        }
    }
    let mut body = std::mem::take(&mut procedure.body);
    body.retain(|stmt| !matches!(stmt.kind, StmtKind::Comment));
    procedure.body = vec![implied(
        procedure.name.at,
        &procedure.name.text,
        StmtKind::Atomic(None, body),
    )];
}

/// Ben-Ari's `test-and-set(common, local)` and `fetch-and-add(common, local, x)`.
fn instruction(stmt: &Stmt, key: &str, args: &[Expr]) -> Option<StmtKind> {
    let (word, local, operands) = match (key, args) {
        ("testandset", [common, local]) if local.root().is_some() => {
            ("TS", local, vec![common.clone()])
        }
        ("fetchandadd", [common, local, by]) => ("FA", local, vec![common.clone(), by.clone()]),
        _ => return None,
    };
    let call = Expr::call(Expr::named(&Name::new(word, stmt.at)), operands, &stmt.text);
    Some(StmtKind::Expr(Expr::assign(local.clone(), None, call)))
}

/// Gives each process that sleeps a condition of its name, which `wakeup` signals.
pub fn put_to_sleep(parser: &mut Parser<'_>, block: &mut Block) {
    let defines = |key: &str| procedures(block).any(|procedure| procedure.name.key == key);
    let mut beds: BTreeMap<String, Name> = BTreeMap::new();
    for stmt in walk::statements(block) {
        if let Some((function, [sleeper])) = calls::function_called(stmt)
            && function.key == "wakeup"
            && let Some(name) = sleeper.name()
        {
            beds.entry(name.key.clone()).or_insert(name.clone());
        }
    }
    if beds.is_empty() || defines("wakeup") || defines("sleep") {
        return;
    }
    let mut slept = Vec::new();
    for stmt in block.iter_mut() {
        let sleeper = match &stmt.kind {
            StmtKind::Process(process) => Some(process.name.clone()),
            _ => None,
        };
        walk::rewrite_statements(std::slice::from_mut(stmt), &mut |stmt| {
            let Some((function, args)) =
                calls::function_called(stmt).filter(|(name, _)| name.key == "sleep")
            else {
                return;
            };
            match (args.first(), &sleeper) {
                (Some(first), _) => slept.extend(first.name().map(|name| name.key.clone())),
                (None, Some(own)) => {
                    let bed = beds.entry(own.key.clone()).or_insert(Name {
                        at: function.at,
                        ..own.clone()
                    });
                    slept.push(own.key.clone());
                    *stmt = calls::statement(
                        "sleep",
                        vec![Expr::named(&Name {
                            at: stmt.at,
                            ..bed.clone()
                        })],
                        stmt,
                    );
                }
                (None, None) => {
                    let text = "this does not say who sleeps; write `sleep(name)` here, with the \
                        name that `wakeup` has";
                    parser.log.error(Code::Misplaced, stmt.at, text);
                }
            }
        });
    }
    let is_process = |key: &str| {
        block
            .iter()
            .any(|stmt| matches!(&stmt.kind, StmtKind::Process(process) if process.name.key == key))
    };
    for name in beds
        .values()
        .filter(|name| !slept.contains(&name.key) && !is_process(&name.key))
    {
        let text = format!(
            "`{}` is no process, and nothing sleeps on it; correct the name",
            name.text
        );
        parser.log.error(Code::UnknownProcess, name.at, text);
    }
    beds.retain(|key, _| {
        !declared(block).any(|decl| decl.name.key == *key && decl.ty == Type::Condition)
    });
    let conditions = beds.into_values().map(|name| {
        implied(
            name.at,
            &name.text.clone(),
            StmtKind::Declare(vec![Decl::plain(name, Type::Condition, None)]),
        )
    });
    block.splice(..0, conditions);
}
