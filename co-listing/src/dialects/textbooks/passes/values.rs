//! The first values, which these books give in a chain, further down, or in a comment.

use std::collections::HashSet;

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
use crate::syntax::parse::extras::lower::with_declarations;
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

/// Gives each shared variable a declaration of its own.
pub fn settle(block: &mut Block) {
    *block = with_declarations(block);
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
    retype(block);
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
    for decl in declared_mut(block) {
        if matches!(decl.ty, Type::Semaphore { .. })
            && decl.init.is_none()
            && !assigned.contains(&decl.name.key)
        {
            decl.init = remarked(parser, &decl.name).or_else(|| zero_as_in_c(parser, decl, kinds));
        }
    }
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
            && matches!(&decl.init, Some(Expr { kind: ExprKind::List(items), .. }) if items.is_empty())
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

/// The number that a comment gives a semaphore: by its name, beside its declaration, or for all.
fn remarked(parser: &mut Parser<'_>, name: &Name) -> Option<Expr> {
    let says = |comment: &Comment| {
        let packed = fold(&comment.text).replace(' ', "");
        let words = Vec::from_iter(names_in(&comment.text).map(fold));
        let is_about_values = words.iter().any(|word| vocabulary::INITIALLY.has(word));
        let is_beside = comment.at.line == name.at.line;
        let digits = |text: &str| {
            text.split(|letter: char| !letter.is_ascii_digit())
                .next()?
                .parse::<i64>()
                .ok()
        };
        if words.contains(&name.key)
            && (is_about_values || is_beside)
            && let Some((_, rest)) = packed.split_once(&format!("{}=", name.key))
        {
            return digits(rest);
        }
        let is_for_all = comment.is_alone
            && comment.at < name.at
            && words.iter().any(|word| word == "all")
            && packed.contains("semaphore");
        let mut numbers = packed
            .split(|letter: char| !letter.is_ascii_digit())
            .filter_map(digits);
        let only = numbers
            .next()
            .filter(|_| numbers.next().is_none() && !packed.contains('-'));
        only.filter(|_| {
            is_about_values && (is_beside || is_for_all) || is_beside && packed.starts_with('=')
        })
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
    parser.log.assume(
        line,
        text,
        format!("-D {}={}", name.text, i64::from(units == 0)),
    );
    Some(Expr::new(name.at, ExprKind::Int(units)))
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
