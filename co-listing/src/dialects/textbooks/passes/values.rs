//! The first values, which these books give in a chain, further down, or in a comment.

use std::collections::{BTreeMap, HashSet};

use super::super::calls;
use super::super::types::Kinds;
use super::{declared, declared_mut};
use crate::message::At;
use crate::syntax::ast::{
    Block, Decl, Expr, ExprKind, Name, QueueOrder, Stmt, StmtKind, Type, walk,
};
use crate::syntax::lex::Comment;
use crate::syntax::parse::Parser;
use crate::syntax::parse::extras::borrowed::objects::constructed;
use crate::syntax::parse::extras::lower::{implied, with_declarations};
use crate::text::spelling::{fold, names_in};
use crate::text::vocabulary;

/// The names in `a = b = 0` after the first, with the value of all left in its place.
fn unchain(value: &mut Expr) -> Vec<Name> {
    let mut names = Vec::new();
    while let ExprKind::Assign(assign) = &value.kind
        && let (Some(name), None) = (assign.target.name(), assign.operator)
    {
        names.push(name.clone());
        *value = (*assign.value).clone();
    }
    names
}

fn semaphores(block: &Block) -> HashSet<String> {
    let all = declared(block).filter(|decl| matches!(decl.ty, Type::Semaphore { .. }));
    all.map(|decl| decl.name.key.clone()).collect()
}

/// The semaphores that `a.value = b.value = 0` sets, each in an assignment of its own.
fn spelt_out(stmt: &Stmt, semaphores: &HashSet<String>) -> Option<Block> {
    let StmtKind::Expr(whole) = &stmt.kind else {
        return None;
    };
    let (mut value, mut targets) = (whole, Vec::new());
    while let ExprKind::Assign(assign) = &value.kind {
        let target = match &assign.target.kind {
            ExprKind::Field(base, field) if field.key == "value" => base,
            _ => &assign.target,
        };
        targets.push(
            target
                .name()
                .filter(|name| semaphores.contains(&name.key) && assign.operator.is_none())?,
        );
        value = &assign.value;
    }
    let set = |name: &Name| Stmt {
        kind: StmtKind::Expr(Expr::assign(Expr::named(name), None, value.clone())),
        ..stmt.clone()
    };
    (!targets.is_empty()).then(|| targets.into_iter().map(set).collect())
}

/// Gives each shared variable a declaration of its own.
pub fn settle(block: &mut Block) {
    *block = with_declarations(block);
    let semaphores = semaphores(block);
    *block = block
        .iter()
        .flat_map(|stmt| spelt_out(stmt, &semaphores).unwrap_or_else(|| vec![stmt.clone()]))
        .collect();
    let mut known: HashSet<String> = declared(block).map(|decl| decl.name.key.clone()).collect();
    for stmt in block.iter_mut() {
        let StmtKind::Declare(decls) = &mut stmt.kind else {
            continue;
        };
        for position in 0..decls.len() {
            let mut decl = decls[position].clone();
            let others = decl.init.as_mut().map(unchain).unwrap_or_default();
            if others.iter().all(|name| known.insert(name.key.clone())) {
                decls.extend(others.into_iter().map(|name| Decl {
                    name,
                    ..decl.clone()
                }));
                decls[position] = decl;
            }
        }
    }
}

/// The semaphore that a statement at the top gives its units, and those.
fn units_given(stmt: &Stmt) -> Option<(&Name, &Expr)> {
    if let StmtKind::Expr(Expr {
        kind: ExprKind::Assign(assign),
        ..
    }) = &stmt.kind
    {
        let units = constructed(&assign.value).map_or(Some(&*assign.value), |(_, units)| units);
        return assign
            .target
            .name()
            .zip(units)
            .filter(|_| assign.operator.is_none());
    }
    match calls::function_called(stmt)? {
        (function, [semaphore, .., units]) if function.key == "sem_init" => {
            Some((semaphore.name()?, units))
        }
        _ => None,
    }
}

/// Makes a semaphore or a queue of what is used as one, and moves first values to the declarations.
pub fn gather(parser: &mut Parser<'_>, block: &mut Block, kinds: &Kinds) {
    settle(block);
    index_arrays(block);
    retype(block);
    declare_buffers(block);
    let assigned: HashSet<String> = walk::expressions(block)
        .into_iter()
        .filter_map(|expr| match &expr.kind {
            ExprKind::Assign(assign) => Some(assign.target.root()?.key.clone()),
            _ => None,
        })
        .collect();
    let is_fixed = |units: &Expr| {
        units.is_formula()
            && units
                .all()
                .iter()
                .all(|part| part.name().is_none_or(|name| !assigned.contains(&name.key)))
    };
    let setup = block
        .iter()
        .position(|stmt| matches!(stmt.kind, StmtKind::Process(_)))
        .unwrap_or(block.len());
    for position in 0..setup {
        let Some((name, units)) =
            units_given(&block[position]).filter(|(_, units)| is_fixed(units))
        else {
            continue;
        };
        let (key, units) = (name.key.clone(), units.clone());
        let is_it = |decl: &&mut Decl| {
            decl.name.key == key
                && matches!(decl.ty, Type::Semaphore { .. })
                && decl.dimensions.is_empty()
        };
        if let Some(decl) = declared_mut(block).find(is_it) {
            decl.init = Some(units);
        } else {
            continue;
        }
        block[position].kind = StmtKind::Declare(Vec::new());
    }
    let semaphores = semaphores(block);
    for decl in declared_mut(block) {
        if matches!(decl.ty, Type::Semaphore { .. })
            && decl.init.is_none()
            && !assigned.contains(&decl.name.key)
        {
            decl.init = remarked(parser, &decl.name, &semaphores)
                .or_else(|| zero_as_in_c(parser, decl, kinds));
        }
    }
}

/// Makes an element of Tang's `buffer(in)`.
fn index_arrays(block: &mut Block) {
    let arrays = declared(block).filter(|decl| !decl.dimensions.is_empty());
    let mut arrays: HashSet<String> = arrays.map(|decl| decl.name.key.clone()).collect();
    arrays.retain(|key| super::procedures(block).all(|function| function.name.key != *key));
    walk::rewrite_expressions(block, &mut |expr| {
        if let ExprKind::Call(call) = &expr.kind
            && call.args.len() == 1
            && call
                .callee
                .name()
                .is_some_and(|name| arrays.contains(&name.key) && calls::verb(name).is_none())
        {
            expr.kind = ExprKind::Index(call.callee.clone(), call.args.clone());
        }
    });
}

/// Declares Downey's `buffer`, which has `add` and `get`. Its `size()` as a first value is a
/// constant.
fn declare_buffers(block: &mut Block) {
    let receivers = |verbs: &vocabulary::Words, count: usize| -> BTreeMap<String, Name> {
        let receiver = |expr: &Expr| {
            let ExprKind::Call(call) = &expr.kind else {
                return None;
            };
            let ExprKind::Field(base, verb) = &call.callee.kind else {
                return None;
            };
            let name = base
                .name()
                .filter(|_| verbs.has(&verb.key) && call.args.len() == count)?;
            Some((name.key.clone(), name.clone()))
        };
        walk::expressions(block)
            .into_iter()
            .filter_map(receiver)
            .collect()
    };
    let (mut buffers, emptied) = (
        receivers(&vocabulary::LIKELY_PUSH, 1),
        receivers(&vocabulary::LIKELY_POP, 0),
    );
    let is_monitor = |key: &str| {
        block
            .iter()
            .any(|stmt| matches!(&stmt.kind, StmtKind::Monitor(monitor) if monitor.name.key == key))
    };
    buffers.retain(|key, _| {
        emptied.contains_key(key)
            && !is_monitor(key)
            && declared(block).all(|decl| decl.name.key != *key)
    });
    for init in declared_mut(block).filter_map(|decl| decl.init.as_mut()) {
        if let ExprKind::Call(call) = &init.kind
            && call.name().is_some_and(|name| name.key == "size")
            && call
                .callee
                .root()
                .is_some_and(|name| buffers.contains_key(&name.key))
        {
            *init = Expr::named(&Name::new("SIZE", init.at));
        }
    }
    let declarations = buffers.into_values().map(|name| {
        let (at, text) = (name.at, name.text.clone());
        implied(
            at,
            &text,
            StmtKind::Declare(vec![Decl::plain(
                name,
                Type::Queue(QueueOrder::Arrival),
                None,
            )]),
        )
    });
    block.splice(..0, declarations);
}

/// `int mutex = 1` is a semaphore if it is waited for and signalled, and `[]` a queue.
fn retype(block: &mut Block) {
    let verbs: Vec<(calls::Verb, String)> = walk::statements(block)
        .into_iter()
        .filter_map(calls::operation)
        .map(|(verb, name)| (verb, name.key.clone()))
        .collect();
    let own: HashSet<String> = super::procedures(block)
        .map(|procedure| procedure.name.key.clone())
        .collect();
    let has_own_verbs = own
        .iter()
        .any(|key| calls::verb(&Name::new(key, At::default())).is_some());
    let stacks: HashSet<String> = walk::expressions(block)
        .into_iter()
        .filter_map(|expr| match &expr.kind {
            ExprKind::Call(call) if call.args.is_empty() && call.name()?.key == "pop" => {
                Some(call.callee.root()?.key.clone())
            }
            _ => None,
        })
        .collect();
    for decl in declared_mut(block) {
        let has = |wanted| {
            verbs
                .iter()
                .any(|(verb, key)| *verb == wanted && *key == decl.name.key)
        };
        let is_number = decl.ty == Type::Int
            || matches!(decl.ty, Type::Unsaid | Type::Opaque)
                && decl.init.as_ref().is_some_and(Expr::is_formula);
        if is_number && !has_own_verbs && has(calls::Verb::Take) && has(calls::Verb::Give) {
            decl.ty = Type::Semaphore {
                waking: None,
                is_binary: false,
            };
        } else if decl.ty == Type::Unsaid
            && matches!(&decl.init, Some(Expr { kind: ExprKind::List(items), .. })
                if items.is_empty())
        {
            // Python's `pop()` takes the newest item.
            let order = if stacks.contains(&decl.name.key) {
                QueueOrder::Reverse
            } else {
                QueueOrder::Arrival
            };
            (decl.ty, decl.init) = (Type::Queue(order), None);
        }
    }
}

/// The value that a clause of a comment gives: `initially 1`, `starts at N`, `mutex = 1`.
fn value_in(clause: &str) -> Option<&str> {
    let is_initial = |word: &str| vocabulary::INITIALLY.has(&fold(word));
    let has_sign = clause.contains('=');
    let last = ascii_words(clause).last()?;
    let is_value =
        last.parse::<u16>().is_ok() || last.len() == 1 || !last.contains(char::is_lowercase);
    let numbers = ascii_words(clause).filter(|word| word.parse::<i64>().is_ok() && *word != last);
    let is_plain = numbers.count() == 0 && !clause.contains(['-', '+', '<', '>']);
    (is_value && is_plain && (has_sign || names_in(clause).any(is_initial))).then_some(last)
}

/// The names and numbers of a text, also where Chinese has no spaces round them.
fn ascii_words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|letter: char| !letter.is_ascii_alphanumeric() && letter != '_')
        .filter(|word| !word.is_empty())
}

/// The value that a comment gives a semaphore: by its name, beside its declaration, or for all.
fn remarked(parser: &mut Parser<'_>, name: &Name, all: &HashSet<String>) -> Option<Expr> {
    let says = |comment: &Comment| {
        let text = fold(&comment.text);
        let is_about_values = names_in(&text).any(|word| vocabulary::INITIALLY.has(word));
        let is_beside = comment.at.line == name.at.line;
        let is_near = comment.at < name.at && text.contains("semaphore")
            || comment.at.line.abs_diff(name.at.line) == 1;
        let is_for_all = comment.is_alone && is_near && names_in(&text).any(|word| word == "all");
        let is_about_it = |clause: &&str| {
            let named = Vec::from_iter(
                ascii_words(clause)
                    .map(fold)
                    .filter(|word| all.contains(word)),
            );
            let is_stated =
                !clause.contains('=') || is_about_values || clause.trim_start().starts_with('=');
            named.contains(&name.key) && (is_about_values || is_beside)
                || named.is_empty() && is_stated && (is_beside || is_for_all)
        };
        let mut values = comment
            .text
            .split([',', ';', '，', '；', '、'])
            .filter(is_about_it)
            .filter_map(value_in);
        values
            .next()
            .filter(|value| !all.contains(&fold(value)) && values.next().is_none())
            .map(str::to_owned)
    };
    let comments = parser
        .cursor
        .tokens
        .iter()
        .flat_map(|token| &token.comments)
        .take(1000);
    let (line, units) = comments
        .filter_map(|comment| Some((comment.at.line, says(comment)?)))
        .min_by_key(|(line, _)| line.abs_diff(name.at.line))?;
    let text = format!("`{}` starts at {units}, as this comment says.", name.text);
    let other = i64::from(units != "1");
    parser
        .log
        .assume(line, text, format!("-D {}={other}", name.text));
    Some(match units.parse() {
        Ok(number) => Expr::new(name.at, ExprKind::Int(number)),
        Err(_) => Expr::named(&Name::new(&units, name.at)),
    })
}

/// Tanenbaum leaves the value out where each process has a semaphore of its own to sleep on.
fn zero_as_in_c(parser: &mut Parser<'_>, decl: &Decl, kinds: &Kinds) -> Option<Expr> {
    let Name { text, at, key } = &decl.name;
    let is_lock = vocabulary::CUTLERY.has(key) || vocabulary::LOCKS.has(key);
    if !kinds.has_plain_semaphores || decl.dimensions.is_empty() || is_lock {
        return None;
    }
    let said = format!("Each of `{text}` starts at 0, as an `int` of C does.");
    parser.log.assume(at.line, said, format!("-D {text}=1"));
    Some(Expr::new(*at, ExprKind::Int(0)))
}
