//! Work that a listing only names, by a call, in prose or in a comment. Some of it names the
//! critical section.

use std::collections::BTreeSet;

use cobegin_runtime::seam::Mode;

use super::Resolver;
use super::names::{Census, Identity, Role, UnitId};
use super::stmt::harm;
use crate::message::{At, Code};
use crate::notation::{Habit, Meanings};
use crate::program::{self, Action, Expr, Function, Place, Premise, StmtKind};
use crate::resolve::call::words;

use crate::resolve::{call, stmt};
use crate::syntax::ast;
use crate::text::sections::{Section, section_at_start, section_in};
use crate::text::spelling::{fold, parts, words};
use crate::text::vocabulary;

/// A semaphore that the text has taken.
#[derive(Clone, PartialEq, Eq)]
pub struct Lock {
    semaphore: Option<Identity>,
    is_indexed: bool,
    /// Whether its name says that it lets one process in.
    is_mutex: bool,
}

/// Words that name the critical section, with the lock that is held there.
#[derive(PartialEq)]
pub struct Mark {
    unit: UnitId,
    lock: Option<Lock>,
    /// Whether its process is called a reader, or a writer.
    is_readers: bool,
    is_writers: bool,
    /// Whether the readers' lock is taken and given back below it.
    heads_lock: bool,
}

/// Whether words that name the critical section can be taken for one and the same section. They
/// cannot if they stand under different locks, or if something lets several processes in.
fn are_one_section(known: &Census, meanings: &Meanings) -> bool {
    let marks = &known.marks;
    // The first reader takes the lock for all of them.
    let is_switched = |mark: &Mark| {
        mark.lock
            .as_ref()
            .is_some_and(|lock| known.sometimes_taken.contains(lock))
    };
    if marks.iter().any(|mark| mark.is_readers)
        || marks.iter().any(is_switched) && marks.iter().any(|mark| mark.lock.is_none())
    {
        return false;
    }
    let locks: Vec<&Lock> = marks.iter().filter_map(|mark| mark.lock.as_ref()).collect();
    let is_one_lock = locks
        .iter()
        .all(|lock| *lock == locks[0] && !lock.is_indexed);
    let units: BTreeSet<UnitId> = marks.iter().map(|mark| mark.unit).collect();
    let is_one_each = units.len() == marks.len();
    let mut mutexes = locks.iter().filter(|lock| lock.is_mutex);
    // Beside the only mutex, a capacity or another semaphore is no reason to doubt them.
    if meanings.trusts_marks
        && is_one_each
        && let Some(mutex) = mutexes.next()
        && !mutex.is_indexed
        && mutexes.all(|other| other == mutex)
    {
        return true;
    }
    // There the words are the notation's own mark, so two processes under two locks are a fault.
    if meanings.marks_by_comments {
        let has_lock_each = is_one_each && locks.iter().all(|lock| !lock.is_indexed);
        return !marks.is_empty() && (is_one_lock || has_lock_each);
    }

    !marks.is_empty()
        && !known.has_capacity
        && is_one_lock
        && (is_one_each || locks.len() == marks.len())
}

/// Whether they mark the sections of readers and of writers. A writer's words that stand above its
/// lock only head a part of its code.
fn are_of_readers_and_writers(known: &Census) -> bool {
    let marks = &known.marks;

    marks.iter().any(|mark| mark.is_readers)
        && marks.iter().any(|mark| mark.is_writers)
        && marks.iter().all(|mark| {
            mark.is_readers || mark.is_writers && (mark.lock.is_some() || !mark.heads_lock)
        })
}

/// What words such as `disable interrupts` do.
fn interrupts_in(text: &str) -> Option<Function> {
    match words(text) {
        all if vocabulary::DISABLING.has(&all) => Some(Function::DisableInterrupts),
        all if vocabulary::ENABLING.has(&all) => Some(Function::EnableInterrupts),
        _ => None,
    }
}

/// The section that a statement's words name.
fn section_of(resolver: &Resolver<'_>, stmt: &ast::Stmt) -> Option<Section> {
    match stmt.kind {
        ast::StmtKind::Print(_, section) => section,
        ast::StmtKind::Comment if resolver.notation.meanings.marks_by_comments => {
            section_at_start(&stmt.text)
        }
        _ => section_in(&stmt.text),
    }
}

/// Whether the comment at this position only names again the section that stands beside it.
pub fn repeats_mark(resolver: &Resolver<'_>, block: &[ast::Stmt], position: usize) -> bool {
    let is_mark = |stmt: &ast::Stmt| section_of(resolver, stmt) == Some(Section::Critical);
    let is_before = position > 0
        && is_mark(&block[position - 1])
        && !matches!(block[position - 1].kind, ast::StmtKind::Comment);
    is_mark(&block[position]) && (is_before || block.get(position + 1).is_some_and(is_mark))
}

/// Warns of words that speak of the critical section, in a listing that has no mark for it.
pub fn warn_of_near_mark(resolver: &mut Resolver<'_>, stmt: &ast::Stmt) {
    let is_unmarked = resolver.known.marks.is_empty() && !resolver.known.has_sections;
    let is_near = |part: &String| {
        vocabulary::NEAR_CRITICAL.has(part) || vocabulary::NEAR_CRITICAL.near(part).is_some()
    };
    if is_unmarked
        && resolver.options.guesses(Habit::Sections)
        && section_of(resolver, stmt).is_none()
        && !vocabulary::AFTER_BARRIERS.has(&words(&stmt.text))
        && parts(&stmt.text)
            .iter()
            .chain(&parts(&stmt.text.to_lowercase()))
            .any(is_near)
    {
        let mark = if resolver.notation.meanings.marks_by_comments {
            "{ critical section }"
        } else {
            "critical;"
        };
        let text = format!(
            "this marks no section, so mutual exclusion is not checked; write `{mark}` where one \
             process alone may be"
        );
        resolver.log.warn(Code::DoubtfulMark, stmt.at, text);
    }
}

/// `writeln` or `cout`. One that says which section the process is in stands inside that.
pub fn print(resolver: &mut Resolver<'_>, stmt: &ast::Stmt, parts: &[ast::Expr]) -> StmtKind {
    let operands = parts
        .iter()
        .map(|part| words::printed(resolver, part))
        .collect();
    let print = StmtKind::Do(Expr::Function(Function::Print, operands));
    match section_named(resolver, stmt) {
        Some(StmtKind::Critical(..)) => StmtKind::Critical(None, vec![resolver.implied(print)]),
        Some(_) => StmtKind::Noncritical(vec![resolver.implied(print)]),
        None => print,
    }
}

pub fn take_lock(resolver: &mut Resolver<'_>, semaphore: &Place) {
    let lock = lock_of(resolver, semaphore);
    if resolver.unit.held.len() < 16 {
        resolver.unit.held.push(lock);
    }
}

/// Notes that one branch of an `if` has taken a semaphore, and kept it.
pub fn note_switched(resolver: &mut Resolver<'_>, lock: &Lock) {
    if let Some(subject) = &lock.semaphore {
        let usage = resolver.census.entry(subject, resolver.unit.id);
        usage.note(Role::Switched, resolver.unit.statement_at);
    }
    resolver.census.sometimes_taken.push(lock.clone());
}

pub fn release_lock(resolver: &mut Resolver<'_>, semaphore: &Place, at: At) {
    let lock = lock_of(resolver, semaphore);
    let id = semaphore.variable;
    if let Some(position) = resolver.unit.held.iter().rposition(|held| *held == lock) {
        resolver.unit.held.remove(position);
        if let Some(mark) = resolver
            .census
            .marks
            .last_mut()
            .filter(|mark| mark.unit == resolver.unit.id)
            && resolver.known.sometimes_taken.contains(&lock)
        {
            mark.heads_lock = true;
        }
        resolver.note(id, Role::Lock, at);
    } else if !resolver.scopes.subject(id).is_some_and(|subject| {
        resolver
            .census
            .entry(subject, resolver.unit.id)
            .has(Role::Lock)
    }) {
        resolver.note(id, Role::Signalled, at);
        warn_of_early_release(resolver, semaphore, at);
    }
}

/// Warns of `V(mutex)` before the first `P(mutex)` of a semaphore that starts at 1.
fn warn_of_early_release(resolver: &mut Resolver<'_>, semaphore: &Place, at: At) {
    let variable = &resolver.program.variables[semaphore.variable];
    let is_one = |value: &Expr| resolver.program.figure(value) == Some(1);
    let is_mutex = vocabulary::LOCKS.has(&fold(&variable.name))
        && variable.init.first().is_some_and(|run| is_one(&run.value));
    let first_take = resolver.usage(semaphore.variable).place_of(Role::Acquired);
    if is_mutex && first_take.is_none_or(|first| first > at) {
        let [take, give] = resolver.notation.phrases.semaphore_verbs;
        let text = format!(
            "`{0}` is given back before it is taken, which lets two processes in; are \
             `{take}({0})` and `{give}({0})` the wrong way round?",
            variable.name
        );
        resolver.log.warn(Code::EarlyRelease, at, text);
    }
}

fn lock_of(resolver: &Resolver<'_>, semaphore: &Place) -> Lock {
    let name = &resolver.program.variables[semaphore.variable].name;
    Lock {
        semaphore: resolver.scopes.subject(semaphore.variable).cloned(),
        is_mutex: vocabulary::LOCKS.has(&fold(name)),
        is_indexed: !semaphore.indices.is_empty(),
    }
}

/// The mark that these words stand for, if they name a section and can be taken so.
pub fn section_named(resolver: &mut Resolver<'_>, stmt: &ast::Stmt) -> Option<StmtKind> {
    let is_critical = section_of(resolver, stmt)? == Section::Critical;
    let is_called = |words: &vocabulary::Words| {
        resolver
            .unit
            .party
            .is_some_and(|party| words.has_part_of(&resolver.program.parties[party].name))
    };
    let (is_readers, is_writers) = (
        is_called(&vocabulary::READERS),
        is_called(&vocabulary::WRITERS),
    );
    if is_critical {
        let lock = resolver.unit.held.last().cloned();
        resolver.census.marks.push(Mark {
            unit: resolver.unit.id,
            lock,
            is_readers,
            is_writers,
            heads_lock: false,
        });
    }
    let has_readers =
        resolver.notation.meanings.trusts_marks && are_of_readers_and_writers(resolver.known);
    let is_comment = matches!(stmt.kind, ast::StmtKind::Comment);
    let is_taken = resolver.options.guesses(Habit::Sections)
        && !(is_comment
            && resolver.known.has_sections
            && !resolver.notation.meanings.marks_by_comments)
        && (has_readers
            || *resolver.has_one_section.get_or_insert_with(|| {
                are_one_section(resolver.known, &resolver.notation.meanings)
            }));
    resolver.program.traits.has_doubtful_sections |= is_critical
        && !is_taken
        && !resolver.known.has_sections
        && resolver.options.guesses(Habit::Sections);
    if !is_taken || !is_critical && resolver.around.in_action {
        return None;
    }
    let meaning = if is_critical && is_readers {
        "a section that only readers may share"
    } else if is_critical {
        "the critical section"
    } else {
        "the noncritical section"
    };
    let text = format!("`{}` marks {meaning}.", stmt.text);
    resolver
        .log
        .assume(stmt.at.line, text, Habit::Sections.flag());
    resolver.program.traits.sections_are_guessed = true;
    if !is_critical {
        return Some(StmtKind::Noncritical(Vec::new()));
    }
    let section = has_readers.then(|| program::Section {
        mode: if is_readers {
            Mode::Reading
        } else {
            Mode::Critical
        },
        name: resolver.program.texts.labels.push("data".to_owned()),
        indices: Vec::new(),
    });
    let premise = section
        .as_ref()
        .map_or(Premise::Critical, |section| Premise::Section(section.name));
    stmt::property::claim(resolver, premise);
    resolver.program.traits.has_sections = true;
    Some(StmtKind::Critical(section, Vec::new()))
}

/// A line of words.
pub fn prose(resolver: &mut Resolver<'_>, stmt: &ast::Stmt) -> StmtKind {
    if let Some(function) = interrupts_in(&stmt.text) {
        resolver.census.interrupts.get_or_insert(stmt.at.line);
        return StmtKind::Do(Expr::Function(function, Vec::new()));
    }
    section_named(resolver, stmt).unwrap_or_else(|| {
        harm::of_prose(resolver, stmt);
        let name = stmt
            .text
            .split_once('(')
            .map(|(name, _)| name)
            .filter(|name| !name.is_empty() && !name.contains(' '));
        action(resolver, stmt, name.unwrap_or(&stmt.text), Vec::new())
    })
}

/// A step for the statement, which a claim knows as `name`.
pub fn action(
    resolver: &mut Resolver<'_>,
    stmt: &ast::Stmt,
    name: &str,
    operands: Vec<Expr>,
) -> StmtKind {
    if resolver.unit.id == UnitId::default()
        && resolver.around.arm.is_none()
        && resolver.directory.has_parties()
    {
        let text = "this stands in no process, and is taken as an action with no effect; if it \
                    declares something, write its type before it";
        resolver.log.warn(Code::OutsideProcess, stmt.at, text);
    }

    resolver.program.actions.push(Action {
        line: stmt.at.line,
        text: stmt.text.clone(),
        name: name.to_owned(),
        serial: resolver.site.serial,
        arguments: operands.len(),
        is_atomic: resolver.around.in_action,
    });
    StmtKind::Action(operands)
}

/// Whether the comment at this position stands for work. One beside an action only explains
/// that, and so does any in a listing that states its own properties.
pub fn is_work(resolver: &Resolver<'_>, block: &[ast::Stmt], position: usize) -> bool {
    let is_action = |stmt: &ast::Stmt| match &stmt.kind {
        ast::StmtKind::Prose => true,
        ast::StmtKind::Expr(ast::Expr {
            kind: ast::ExprKind::Call(call),
            ..
        }) => call.callee.name().is_some_and(|name| {
            name.key.len() > 1
                && call::procedure_named(resolver, name).is_none()
                && !vocabulary::NO_WORK.has(&name.key)
        }),
        _ => false,
    };
    let before = position.checked_sub(1).map(|before| &block[before]);
    let after = block[position..]
        .iter()
        .take(20)
        .find(|stmt| !matches!(stmt.kind, ast::StmtKind::Comment));
    let text = &block[position].text;
    let is_code = text.contains(['=', '{', '}']) || vocabulary::CODE_IN_COMMENTS.has(text);
    let is_explanation = before
        .is_some_and(|before| matches!(before.kind, ast::StmtKind::Comment) || is_action(before))
        || after.is_some_and(|after| {
            is_action(after) || matches!(after.kind, ast::StmtKind::Declare(_))
        })
        || resolver.unit.monitor.is_some() && block.len() > 1;
    resolver.options.guesses(Habit::Comments)
        && !resolver.known.states_properties
        && !is_code
        && !is_explanation
}
