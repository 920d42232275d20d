//! The names that nothing declares. Their uses show what they are, or else an error asks.

use std::collections::{BTreeMap, HashMap, HashSet};

use super::{Census, Identity, Role, UnitId, Usage};
use crate::message::{At, Code, list};
use crate::program::{Dimension, Expr, MonitorId, Origin, Repeated, Storage, Value, VariableId};
use crate::resolve::{Resolver, declare};
use crate::syntax::ast::{Name, QueueOrder, Type};
use crate::text::spelling::fold;
use crate::text::vocabulary;

/// An undeclared name that processes share.
#[derive(Clone)]
pub struct Implicit {
    name: Name,
    ty: Type,
}

/// What is still to be done about the undeclared names.
#[derive(Default)]
pub struct Undeclared {
    /// The variables of each monitor, still to be declared.
    members: HashMap<MonitorId, Vec<Implicit>>,
    /// For each name whose meaning cannot be made out, the error at its first use.
    pub(super) doubts: HashMap<String, String>,
    /// The first value of each semaphore whose uses show it.
    pub(super) units: HashMap<String, u8>,
    /// Those that have been compared with the declared ones.
    pub(super) checked: HashSet<String>,
}

impl Undeclared {
    pub fn take_members(&mut self, monitor: MonitorId) -> Vec<Implicit> {
        self.members.remove(&monitor).unwrap_or_default()
    }
}

enum Meaning {
    Constant,
    Shared(Type),
    /// Each unit has its own.
    Local,
}

type Units = BTreeMap<UnitId, Usage>;

/// Whether it is written as constants are.
fn looks_constant(text: &str) -> bool {
    vocabulary::CONSTANTS.has(text)
        || text.starts_with(char::is_uppercase) && !text.contains(char::is_lowercase)
}

/// The monitor whose code alone uses the name.
fn owner(units: &Units) -> Option<MonitorId> {
    let monitor = units.keys().next()?.monitor?;
    units
        .keys()
        .all(|unit| unit.monitor == Some(monitor))
        .then_some(monitor)
}

/// Whether a variable that is set somewhere must be one for all its users.
fn is_shared(units: &Units, all: &Usage, known: &Census) -> bool {
    let is_in_main = units
        .get(&UnitId::default())
        .is_some_and(|usage| usage.has(Role::Set));
    let only_sets = units
        .values()
        .any(|usage| usage.has(Role::Set) && !usage.has(Role::Read) && !usage.has(Role::Argument));
    let only_reads = units
        .values()
        .any(|usage| !usage.has(Role::Set) && !usage.has(Role::Argument));
    // What goes through a message or a queue needs no shared variable to get there.
    let has_other_way = known.has_messages || known.has_queues && !all.has(Role::Inspected);
    is_in_main
        || all.is_inspected_first
        || all.has(Role::Indexed)
        || only_sets && only_reads && !has_other_way
}

fn meaning(resolver: &Resolver<'_>, text: &str, units: &Units, all: &Usage) -> Meaning {
    let is_given = resolver.options.defines.contains_key(text);
    if all.has(Role::Locked) && !all.has(Role::Indexed) && !all.has(Role::Switched) {
        Meaning::Shared(Type::Lock {
            is_reentrant: false,
        })
    } else if all.is_semaphore() {
        Meaning::Shared(Type::Semaphore {
            waking: None,
            is_binary: false,
        })
    } else if all.is_condition() {
        Meaning::Shared(Type::Condition)
    } else if all.is_channel() {
        Meaning::Shared(Type::Channel(None))
    } else if all.has(Role::Queue) && units.len() == 1 && resolver.known.has_messages {
        Meaning::Local
    } else if all.has(Role::Queue) {
        Meaning::Shared(Type::Queue(QueueOrder::Arrival))
    } else if all.has(Role::Set) && (is_given || is_shared(units, all, resolver.known)) {
        Meaning::Shared(Type::Unsaid)
    } else if all.has(Role::Set) || all.has(Role::Indexed) {
        Meaning::Local
    } else if is_given || all.has(Role::Size) || looks_constant(text) && all.has(Role::Read) {
        Meaning::Constant
    } else {
        Meaning::Local
    }
}

/// Why an undeclared name cannot be given a meaning, if it cannot.
fn doubt(
    resolver: &Resolver<'_>,
    text: &str,
    meaning: &Meaning,
    units: &Units,
    all: &Usage,
) -> Option<String> {
    let phrases = &resolver.notation.phrases;
    let condition = phrases.declare(text, phrases.condition, None);
    // A wrong first value would hide a fault, so a flag is offered only where its use shows one.
    let first = first_units(text, all).or((all.has(Role::Lock)
        && !all.has(Role::Signalled)
        && !all.has(Role::Indexed))
    .then_some(1));
    let flag = first
        .map(|units| format!(", or give `-D {text}={units}`"))
        .unwrap_or_default();
    Some(match meaning {
        _ if resolver.options.defines.contains_key(text) => return None,
        _ if resolver.notation.is_compiled => {
            let ty = match meaning {
                Meaning::Shared(Type::Semaphore { .. }) => phrases.semaphore,
                Meaning::Shared(Type::Condition) => phrases.condition,
                _ => phrases.integer,
            };
            format!(
                "`{text}` is not declared; add `{}`",
                phrases.declare(text, ty, None)
            )
        }
        Meaning::Shared(Type::Semaphore { .. }) if all.has(Role::Indexed) => {
            let fix = phrases.semaphores.replace("{name}", text);
            format!(
                "the semaphores `{text}` are not declared, so their first value is not known; add \
                 {fix}{flag}"
            )
        }
        Meaning::Local
            if text == vocabulary::USUAL_INDEX && all.has(Role::Tested) && !all.has(Role::Set) =>
        {
            "`id` is never declared or set; if it is the number of a process, give that a range, \
             as in `process Name[id: 0..N-1]`"
                .to_owned()
        }
        Meaning::Shared(Type::Semaphore { .. }) => format!(
            "the semaphore `{text}` is not declared, so its first value is not known; add `{}` or \
             the same with another value{flag}",
            phrases.declare(
                text,
                phrases.semaphore,
                Some(&first.unwrap_or(1).to_string())
            )
        ),
        Meaning::Shared(Type::Condition) if owner(units).is_none() => format!(
            "`{text}` is not declared; add `{condition}` to its monitor or beside its lock, or \
             declare a semaphore with its first value"
        ),
        Meaning::Shared(Type::Condition) if !all.has(Role::Waited) || !all.has(Role::Woken) => {
            let lack = if all.has(Role::Waited) {
                "signals"
            } else {
                "waits on"
            };
            format!("`{text}` is not declared, and nothing {lack} it; add `{condition}`")
        }
        Meaning::Shared(Type::Channel(_)) if !all.has(Role::Sent) || !all.has(Role::Received) => {
            let lack = if all.has(Role::Sent) {
                "receives from"
            } else {
                "sends to"
            };
            format!("the channel `{text}` is not declared, and nothing {lack} it; correct its name")
        }
        Meaning::Local
            if all.has(Role::Tested)
                && ![Role::Set, Role::Argument, Role::Queue]
                    .iter()
                    .any(|&role| all.has(role)) =>
        {
            private_namesake(resolver, text).unwrap_or_else(|| {
                format!(
                    "`{text}` decides a test or an index, but is never declared or set; if each \
                     process has its own, work it out from an index, as in `process Name[i: \
                     0..N-1]`, and else declare it with its value"
                )
            })
        }
        Meaning::Constant if !all.has(Role::Size) => return private_namesake(resolver, text),
        _ => return None,
    })
}

/// What an undeclared semaphore must start at: 1 if it is used and named as a lock, and 0 if it is
/// raised by others than those who wait for it. One that is taken first may count free places.
fn first_units(text: &str, all: &Usage) -> Option<u8> {
    let is_raised_first = all.place_of(Role::Released) < all.place_of(Role::Acquired);
    match (
        all.has(Role::Lock),
        all.has(Role::Signalled) && all.has(Role::Acquired),
    ) {
        (true, false) if vocabulary::LOCKS.has(&fold(text)) => Some(1),
        (false, true)
            if !vocabulary::LOCKS.has(&fold(text))
                && (all.has(Role::Indexed) || is_raised_first) =>
        {
            Some(0)
        }
        _ => None,
    }
}

/// The error for a name that is a variable of a monitor, and is tested outside it.
fn private_namesake(resolver: &Resolver<'_>, text: &str) -> Option<String> {
    let owner = resolver.known.members.get(text)?;
    Some(format!(
        "`{text}` belongs to `{owner}`, and is hidden outside it; use it inside, and `assert` a \
         claim about it there"
    ))
}

/// Tells the next pass which variables the monitors and resources have declared.
pub fn note_members(resolver: &mut Resolver<'_>) {
    for variable in resolver.program.variables.values() {
        if let Storage::Member(monitor, _) = variable.storage
            && !variable.is_implicit
        {
            let owner = resolver.program.monitors[monitor].name.clone();
            resolver.census.members.insert(variable.name.clone(), owner);
        }
    }
}

/// Decides on each undeclared name that the pass before has met. Returns the shared variables
/// of the listing itself.
pub fn declare_implicit(resolver: &mut Resolver<'_>) -> Vec<VariableId> {
    let mut constants: HashMap<String, VariableId> = HashMap::new();
    let mut globals = Vec::new();
    let mut locals = Vec::new();
    for (text, units) in &resolver.known.implicit {
        let all = Usage::merged(units.values());
        let name = Name::new(text, all.first_use());
        let meaning = meaning(resolver, text, units, &all);
        if let Some(doubt) = doubt(resolver, text, &meaning, units, &all) {
            resolver.undeclared.doubts.insert(text.clone(), doubt);
        }
        if let Some(first) =
            first_units(text, &all).filter(|_| all.is_semaphore() && !resolver.notation.is_compiled)
        {
            resolver.undeclared.units.insert(text.clone(), first);
        }
        match (meaning, owner(units)) {
            (Meaning::Constant, _) => {
                let id = *constants
                    .entry(name.key.clone())
                    .or_insert_with(|| implicit_constant(resolver, &name));
                resolver.scopes.bind(&name, id);
            }
            (Meaning::Shared(ty), Some(monitor)) if !matches!(ty, Type::Channel(_)) => {
                resolver
                    .undeclared
                    .members
                    .entry(monitor)
                    .or_default()
                    .push(Implicit { name, ty });
            }
            (Meaning::Shared(ty), _) => {
                let storage = resolver.program.new_global();
                globals.push(implicit_shared(resolver, &Implicit { name, ty }, storage));
            }
            (Meaning::Local, _) if all.has(Role::Set) => locals.push(name),
            (Meaning::Local, _) => {}
        }
    }
    assume_locals(resolver, locals);
    globals
}

fn assume_locals(resolver: &mut Resolver<'_>, mut names: Vec<Name>) {
    names.sort_by_key(|name| name.at);
    let Some(first) = names.first() else { return };
    let quoted: Vec<String> = names
        .iter()
        .take(12)
        .map(|name| format!("`{}`", name.text))
        .collect();
    let text = format!(
        "Each process has its own {}{}, which nothing declares.",
        list(&quoted),
        if names.len() > quoted.len() {
            ", and more"
        } else {
            ""
        }
    );
    resolver
        .log
        .assume(first.at.line, text, format!("-D {}=0", first.text));
    resolver
        .settable
        .extend(names.into_iter().map(|name| name.text));
}

fn implicit_constant(resolver: &mut Resolver<'_>, name: &Name) -> VariableId {
    let id = resolver
        .program
        .new_variable(name, Type::Int, Storage::Constant);
    resolver
        .scopes
        .set_subject(id, Identity::Implicit(name.text.clone()));
    resolver.program.variables[id].formula = defined(resolver, name, Some(id));
    id
}

pub fn implicit_shared(
    resolver: &mut Resolver<'_>,
    Implicit { name, ty }: &Implicit,
    storage: Storage,
) -> VariableId {
    let subject = Identity::Implicit(name.text.clone());
    let usage = resolver.known.usage(&subject);
    let ty = declare::type_by_use(resolver, ty, &usage);
    let id = resolver.program.new_variable(name, ty.clone(), storage);
    resolver.scopes.set_subject(id, subject);
    resolver.scopes.bind(name, id);
    let value = match defined(resolver, name, Some(id)) {
        None if ty == Type::Unsaid => {
            let origin = if usage.is_read_first {
                Origin::Undeclared
            } else {
                Origin::Unset
            };
            Some(
                resolver
                    .program
                    .unknown(name.at, &name.text, origin, Vec::new()),
            )
        }
        None if matches!(ty, Type::Lock { .. }) => {
            resolver.log.assume(
                name.at.line,
                format!("`{}` is a lock, and starts free.", name.text),
                "a declaration",
            );
            Some(resolver.program.fixed(Value::Int(1)))
        }
        value => value,
    };
    if ty == Type::Unsaid {
        let text = format!(
            "`{}` is one variable for all processes, though nothing declares it.",
            name.text
        );
        resolver
            .log
            .assume(name.at.line, text, format!("-D {}=0", name.text));
    }
    if matches!(ty, Type::Channel(_)) && resolver.directory.party(name).is_some() {
        let text = format!(
            "`{0}` is taken as a channel that any process can receive from, although a process has \
             that name; to name a partner, write `{0}!port(x)` and `{0}?port(x)`",
            name.text
        );
        resolver.log.warn(Code::WrongKind, name.at, text);
    }
    let variable = &mut resolver.program.variables[id];
    variable.is_outcome = !ty.is_object();
    variable.is_implicit = true;
    variable.dimensions = vec![Dimension::Unsaid; usage.rank.min(2)];
    variable.init.extend(value.map(|value| Repeated {
        counts: Vec::new(),
        value,
    }));
    id
}

/// An undeclared local of the current unit. It is there from the unit's start, and unknown.
pub(super) fn implicit_local(resolver: &mut Resolver<'_>, name: &Name) -> VariableId {
    let subject = Identity::Implicit(name.text.clone());
    let usage = resolver.known.usage(&subject);
    let ty = if usage.has(Role::Queue) {
        declare::type_by_use(resolver, &Type::Unsaid, &usage)
    } else {
        Type::Unsaid
    };
    let storage = Storage::Local(resolver.unit.new_slot());
    let id = resolver.program.new_variable(name, ty, storage);
    resolver.scopes.set_subject(id, subject);
    resolver.unit.implicit.insert(name.text.clone(), id);
    let value = resolver
        .program
        .unknown(name.at, &name.text, Origin::Unset, Vec::new());
    let variable = &mut resolver.program.variables[id];
    if usage.has(Role::Queue) {
        variable.is_implicit = true;
        variable.dimensions = vec![Dimension::Unsaid; usage.rank.min(2)];
    } else {
        variable.init.push(Repeated {
            counts: Vec::new(),
            value,
        });
    }
    id
}

fn declares(resolver: &Resolver<'_>, text: &str) -> bool {
    let name = Name::new(text, At::default());
    let mut candidates = resolver.scopes.candidates(&name);
    candidates.any(|(id, is_exact)| is_exact && resolver.is_declared(id))
}

/// The value that `-D` gives a name, which may be that of a variable.
pub fn defined(
    resolver: &mut Resolver<'_>,
    name: &Name,
    variable: Option<VariableId>,
) -> Option<Expr> {
    let usage = variable.map(|id| resolver.usage(id)).unwrap_or_default();
    let ty = variable.map_or(Type::Int, |id| resolver.program.variables[id].ty.clone());
    resolver.settable.insert(name.text.clone());
    let defines = &resolver.options.defines;
    // `n` and `N` are one constant, unless each is declared.
    let is_twin = |other: &&String| {
        looks_constant(&name.text)
            && fold(other) == name.key
            && !declares(resolver, other)
            && !usage.is_counter()
    };
    let exact = defines.keys().find(|other| **other == name.text);
    let given = exact.or_else(|| defines.keys().find(is_twin))?;
    // An exercise's size, or another name of the listing, says nothing of a student's semaphore
    // `n`.
    let is_semaphore = matches!(ty, Type::Semaphore { .. });
    let is_meant_otherwise = looks_constant(given)
        && resolver.options.spare_defines.contains(given)
        || exact.is_none() && resolver.known.implicit.contains_key(given);
    if is_meant_otherwise && (is_semaphore || usage.is_counter()) {
        return None;
    }
    resolver.settable.insert(given.clone());
    let value = Value::of_text(&defines[given]);
    if (is_semaphore || usage.has(Role::Size)) && value.as_int().is_none() {
        let text = format!(
            "`-D {given}={}` gives no {}; give one, as in `-D {given}=2`",
            defines[given],
            if is_semaphore {
                "number of units"
            } else {
                "whole number"
            }
        );
        resolver.log.error(Code::WrongKind, At::default(), text);
    }
    Some(resolver.program.fixed(value))
}
