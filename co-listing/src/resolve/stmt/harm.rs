//! Work has no effect, so only what is plainly harmless may be taken for it in silence.
//!
//! `eats the fish` is. `wait for ready`, `wakeup(Consumer)` and a head with an indented body are
//! not.

use crate::message::Code;
use crate::program::Variable;
use crate::resolve::names::{Role, Want};
use crate::resolve::{Resolver, action};
use crate::syntax::ast::{self, Name, Type};
use crate::text::spelling::{names_in, parts, words};
use crate::text::vocabulary;

/// The names in a statement's text.
fn names(stmt: &ast::Stmt) -> Vec<Name> {
    names_in(&stmt.text)
        .map(|word| Name::new(word, stmt.at))
        .collect()
}

/// The shared variable or object that is spelt just so, unless it is only a thing to work on.
fn shared<'r>(resolver: &'r Resolver<'_>, name: &Name) -> Option<&'r Variable> {
    let id = resolver.find(name, Want::Anything)?;
    let variable = &resolver.program.variables[id];
    let usage = resolver.usage(id);

    let matters = variable.ty.is_object()
        || matches!(variable.ty, Type::Int | Type::Bool)
        || [Role::Set, Role::Queue, Role::Inspected]
            .iter()
            .any(|&role| usage.has(role));
    (variable.storage.is_shared() && matters && variable.name == name.text).then_some(variable)
}

/// Whether it is the name of a monitor or of another process, spelt just so.
fn is_unit(resolver: &Resolver<'_>, name: &Name) -> bool {
    let party = resolver
        .directory
        .party(name)
        .filter(|&id| Some(id) != resolver.unit.party);
    party.is_some_and(|id| resolver.program.parties[id].name == name.text)
        || resolver
            .directory
            .monitor(name)
            .is_some_and(|id| resolver.program.monitors[id].name == name.text)
}

/// Reports a line of words that may mean more than work.
pub fn of_prose(resolver: &mut Resolver<'_>, stmt: &ast::Stmt) {
    if stmt.text.starts_with(['"', '“', '\'']) || forbid_wait(resolver, stmt) {
        return;
    }
    let names = names(stmt);
    // `a` is more likely to be a word of the sentence than a name, unless it ends that.
    let mut telling = names
        .iter()
        .enumerate()
        .filter(|(at, name)| {
            !vocabulary::SHORT_WORDS.has(&name.text) && (*at > 0 || name.key.len() > 1)
                || at + 1 == names.len()
        })
        .map(|(_, name)| name);
    let head = stmt.text.split(['(', '[']).next().unwrap_or_default();
    if stmt.text.starts_with(['-', '*', '^']) {
        warn(resolver, stmt, "although it starts with an operator");
    } else if let Some(variable) = telling.clone().find_map(|name| shared(resolver, name)) {
        let fix = if variable.ty.is_object() {
            "`P`, `V`, `wait`, `signal`, `send` or `receive`"
        } else {
            "the statement"
        };
        let subject = if head.split_whitespace().count() == 2 {
            format!("`{}`", names[0].text)
        } else {
            "this".to_owned()
        };
        let text = format!(
            "{subject} is taken as an action, which does nothing to `{}`; if it should, write \
             {fix}",
            variable.name
        );
        let is_operation = head.split_whitespace().count() == 2
            && variable.ty.is_object()
            && names
                .get(1)
                .is_some_and(|second| second.text == variable.name);
        if is_operation && (stmt.text.contains('(') || variable.ty == Type::Condition) {
            resolver.log.error(Code::TakenAsWork, stmt.at, text);
        } else {
            resolver.log.warn(Code::TakenAsWork, stmt.at, text);
        }
    } else if let Some(unit) = telling.find(|name| is_unit(resolver, name)) {
        warn(
            resolver,
            stmt,
            &format!("which does nothing to `{}`", unit.text),
        );
    } else {
        of_verb(resolver, stmt, &stmt.text);
    }
}

/// The same for `sleep 5 minutes` or `sleep on full`, of which only the first lets time pass.
pub fn of_delay(resolver: &mut Resolver<'_>, stmt: &ast::Stmt) {
    let names = names(stmt);
    if !names
        .first()
        .is_some_and(|first| vocabulary::DELAYS.has(&first.key))
    {
        return;
    }
    if names
        .iter()
        .any(|name| vocabulary::BEFORE_TESTS.has(&name.key))
    {
        warn(resolver, stmt, "which waits for nothing");
    } else if names.len() > 1 {
        of_prose(resolver, stmt);
    }
}

/// The shared number or truth value that a call would change, as in `inc(n)` or `done.set(true)`.
fn changed<'n>(
    resolver: &Resolver<'_>,
    stmt: &ast::Stmt,
    callee: &str,
    names: &'n [Name],
) -> Option<&'n Name> {
    let changes = parts(callee)
        .first()
        .is_some_and(|verb| vocabulary::CHANGING.has(verb));
    names.iter().find(|name| {
        let is_receiver = stmt.text.starts_with(&format!("{}.", name.text));
        let variable = resolver
            .find(name, Want::Value)
            .map(|id| &resolver.program.variables[id]);
        variable.is_some_and(|variable| {
            let is_plain = matches!(variable.ty, Type::Int | Type::Bool | Type::Real);
            variable.storage.is_shared() && is_plain && (changes || is_receiver)
        })
    })
}

/// The semaphore whose name is joined to a verb, as in `Pmutex` or `take_lock_a()`.
fn joined_semaphore(resolver: &Resolver<'_>, callee: &str) -> Option<String> {
    let mut variables = resolver.program.variables.values().take(500);
    let found = variables.find(|variable| {
        let before = callee
            .len()
            .checked_sub(variable.name.len())
            .and_then(|at| callee.split_at_checked(at));
        let before = before.filter(|(_, end)| end.eq_ignore_ascii_case(&variable.name));
        let verb = before.and_then(|(before, _)| parts(before.trim_end_matches('_')).pop());
        matches!(variable.ty, Type::Semaphore { .. })
            && verb.is_some_and(|verb| {
                ["p", "v"].contains(&verb.as_str())
                    || vocabulary::ACQUIRING.has(&verb)
                    || vocabulary::RELEASING.has(&verb)
            })
    });
    found.map(|variable| variable.name.clone())
}

/// The same for an undefined call, or a name that stands alone.
pub fn of_call(resolver: &mut Resolver<'_>, stmt: &ast::Stmt, name: &str) {
    if forbid_wait(resolver, stmt) {
        return;
    }
    let names = names(stmt);
    let lent = names
        .iter()
        .find(|name| stmt.text.contains(&format!("&{}", name.text)));
    let other = lent
        .or_else(|| names.iter().skip(1).find(|name| is_unit(resolver, name)))
        .or_else(|| changed(resolver, stmt, name, &names))
        .map(|other| other.text.clone());
    if let Some(other) = other.or_else(|| joined_semaphore(resolver, name)) {
        warn(resolver, stmt, &format!("which does nothing to `{other}`"));
    } else if let Some(keyword) = vocabulary::LONE_KEYWORDS
        .near(&words(name))
        .filter(|_| stmt.text == name)
    {
        warn(resolver, stmt, &format!("and not as `{keyword}`"));
    } else if vocabulary::LEADING_KEYWORDS.near(&words(name)).is_some() && has_comparison(stmt) {
        warn(resolver, stmt, "although its name is nearly a keyword");
    } else if has_comparison(stmt) && !stmt.text.contains(['"', '\'']) {
        warn(
            resolver,
            stmt,
            "which neither waits for its comparison nor asserts it",
        );
    } else {
        of_verb(resolver, stmt, name);
    }
}

fn of_verb(resolver: &mut Resolver<'_>, stmt: &ast::Stmt, name: &str) {
    action::warn_of_near_mark(resolver, stmt);
    if vocabulary::ENDING.has(&words(name)) {
        let text = format!(
            "`{name}` is taken as an action, after which the process goes on; to end it, write \
             `return`"
        );
        resolver.log.warn(Code::TakenAsWork, stmt.at, text);
    } else if parts(name)
        .first()
        .is_some_and(|verb| vocabulary::SYNCHRONISING.has(verb))
        || vocabulary::OF_LOCKS.has_part_of(name)
    {
        warn(
            resolver,
            stmt,
            "which neither waits nor lets another process go on",
        );
    }
}

/// Warns of work that seems to be the head of the statement below it, as `when (open)` is.
pub fn of_head(resolver: &mut Resolver<'_>, stmt: &ast::Stmt, next: &ast::Stmt) {
    let is_below = next.at.line > stmt.at.line && !matches!(next.kind, ast::StmtKind::Comment);
    let is_indented =
        next.at.column > stmt.at.column + 1 || matches!(next.kind, ast::StmtKind::Block(_));
    if is_below && is_indented && !stmt.text.ends_with("()") && !resolver.notation.is_compiled {
        let text = "this is taken as an action, so what stands under it runs once in any case; if \
            it is a head, write `if`, `while` or `await`";
        resolver.log.warn(Code::TakenAsWork, stmt.at, text);
    }
}

fn warn(resolver: &mut Resolver<'_>, stmt: &ast::Stmt, why: &str) {
    let text =
        format!("this is taken as an action, {why}; if it should do more, write that as code");
    resolver.log.warn(Code::TakenAsWork, stmt.at, text);
}

fn has_comparison(stmt: &ast::Stmt) -> bool {
    ["==", "!=", "<", ">"]
        .iter()
        .any(|sign| stmt.text.contains(sign))
}

/// Reports work that would wait for a shared variable, and tells whether it has.
fn forbid_wait(resolver: &mut Resolver<'_>, stmt: &ast::Stmt) -> bool {
    let all = words(&stmt.text);
    let mut parts = all.split(' ');
    let waits = parts
        .next()
        .is_some_and(|first| vocabulary::WAITING.has(first));
    let has_test =
        has_comparison(stmt) || parts.clone().any(|word| vocabulary::BEFORE_TESTS.has(word));
    let is_shared = |word: &str| {
        let found = resolver.find(&Name::new(word, stmt.at), Want::Value);
        found.is_some_and(|id| {
            resolver.is_declared(id) && resolver.program.variables[id].storage.slot().is_none()
        })
    };
    let is_so = waits && has_test && parts.any(is_shared);
    if is_so {
        resolver.log.error(
            Code::TakenAsWork,
            stmt.at,
            "this would be an action, which waits for nothing; write `<await (B);>`",
        );
    }
    is_so
}
