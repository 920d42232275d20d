//! Finds the variable that a name means where it stands.
//!
//! The name as it is spelt comes first, then one that differs in case or accents. Either must be of
//! the kind that is wanted, so a queue `line` and a condition `line` can stand side by side.

use super::{Identity, Role, Usage};
use crate::message::{At, Code, Edit, Slip};
use crate::notation::Notation;
use crate::program::{Storage, Variable, VariableId};
use crate::resolve::Resolver;
use crate::resolve::names::implicit;
use crate::syntax::ast::{Name, Type};
use crate::text::spelling::{fold, is_near, most_alike, names_in, only_meant};

/// The most names that one is compared with. That keeps the time in line with a listing's size.
const MOST_COMPARED: usize = 500;

/// What kind of thing a name must mean.
#[derive(Clone, Copy, PartialEq)]
pub enum Want {
    Value,
    /// A number in a range or a size.
    Size,
    Target,
    Queue,
    /// What `empty` takes.
    Container,
    Semaphore,
    /// What `wait` and `signal` take.
    Condition,
    Channel,
    Anything,
}

impl Want {
    fn accepts(self, variable: &Variable) -> bool {
        let is_vague = matches!(variable.ty, Type::Unsaid | Type::Opaque);
        let is_list = !variable.ty.is_object() && !variable.dimensions.is_empty();
        let may_be_queue = variable.storage != Storage::Constant
            && (is_vague || is_list || matches!(variable.ty, Type::Queue(_)));
        match (self, &variable.ty) {
            (Want::Anything, _) => true,
            (Want::Value | Want::Size | Want::Target, ty) => !ty.is_object(),
            (Want::Container, Type::Condition | Type::Channel(_) | Type::Operation(_)) => true,
            (Want::Queue | Want::Container, _) => may_be_queue,
            (Want::Semaphore, ty) => {
                is_vague || matches!(ty, Type::Semaphore { .. } | Type::Lock { .. })
            }
            (Want::Condition, ty) => {
                is_vague || matches!(ty, Type::Condition | Type::Semaphore { .. })
            }
            (Want::Channel, ty) => is_vague || matches!(ty, Type::Channel(_) | Type::Operation(_)),
        }
    }

    /// Whether the variable is so surely of this kind that a likeness of names is enough.
    fn surely_accepts(self, variable: &Variable) -> bool {
        let is_constant = variable.storage == Storage::Constant;
        match (self, &variable.ty) {
            (Want::Size, ty) => {
                is_constant
                    || *ty == Type::Int
                        && variable.storage.slot().is_none()
                        && variable.dimensions.is_empty()
            }
            (Want::Target, _) if is_constant => false,
            (Want::Value | Want::Target | Want::Anything, Type::Queue(_)) => false,
            (Want::Value | Want::Target | Want::Anything, ty) => !ty.is_object(),
            (_, Type::Unsaid | Type::Opaque | Type::Int | Type::Bool | Type::Real | Type::Text) => {
                false
            }
            _ => self.accepts(variable),
        }
    }

    fn described(self) -> &'static str {
        match self {
            Want::Value | Want::Size | Want::Anything => "a value",
            Want::Target => "a variable",
            Want::Queue => "a queue",
            Want::Container => "a queue, a channel or a condition",
            Want::Semaphore => "a semaphore",
            Want::Condition => "a condition variable",
            Want::Channel => "a channel",
        }
    }
}

/// What a variable is, and how it is used.
fn described(ty: &Type, notation: &Notation) -> &'static str {
    match ty {
        Type::Semaphore { .. } if notation.meanings.waits_on_semaphores => {
            "a semaphore, which can only be waited for and signalled"
        }
        Type::Semaphore { .. } => "a semaphore, which only `P` and `V` use",
        Type::Condition => "a condition variable, which only `wait`, `signal` and `empty` use",
        Type::Channel(_) | Type::Operation(_) => {
            "a channel, which only `send`, `receive` and `empty` use"
        }
        Type::Lock { .. } => "a lock, which only `lock`, `unlock` and `wait(c, m)` use",
        Type::Barrier => "a barrier",
        Type::Queue(_) => "a queue",
        Type::Int | Type::Real => "a number",
        Type::Bool => "a `bool`",
        _ => "a plain variable",
    }
}

impl Resolver<'_> {
    /// The variable in sight that the name means, if any.
    pub fn find(&self, name: &Name, want: Want) -> Option<VariableId> {
        let variables = &self.program.variables;
        let exact = |&(id, is_exact): &(VariableId, bool)| is_exact && want.accepts(&variables[id]);
        let alike = |&(id, _): &(VariableId, bool)| {
            let variable = &variables[id];
            let is_vague = matches!(variable.ty, Type::Unsaid | Type::Opaque) && want != Want::Size;
            let is_long = name.key.chars().nth(1).is_some();
            // `N` is not the counter `n`.
            let is_apart = !is_long
                && want != Want::Target
                && name.text != name.key
                && (self.usage(id).is_counter()
                    || self.notation.syntax.has_pointers && self.usage(id).has(Role::Set));
            !is_apart
                && (want.surely_accepts(variable) || is_long && is_vague && want.accepts(variable))
        };
        let own = || {
            let mut implicit = self.unit.implicit.iter().take(MOST_COMPARED);
            let twin = implicit.find(|(text, _)| {
                text.len() > 1 && text.len() == name.text.len() && fold(text) == name.key
            });
            twin.map(|(_, &id)| id)
                .filter(|&id| want.accepts(&variables[id]))
        };
        // In `send receipt[id](receipt)`, the channel is meant before a local of its name.
        let wants_object = matches!(want, Want::Channel | Want::Semaphore | Want::Condition);
        let is_object = |found: &(VariableId, bool)| {
            exact(found) && (variables[found.0].ty.is_object() || variables[found.0].is_parameter)
        };
        if wants_object && let Some((id, _)) = self.scopes.candidates(name).find(is_object) {
            return Some(id);
        }
        let local = self.unit.implicit.get(&name.text).copied();
        local
            .filter(|_| want == Want::Anything)
            .or_else(|| self.scopes.candidates(name).find(exact).map(|(id, _)| id))
            .or(local)
            .or_else(|| self.scopes.candidates(name).find(alike).map(|(id, _)| id))
            .or_else(own)
    }

    pub fn is_declared(&self, id: VariableId) -> bool {
        matches!(self.scopes.subject(id), Some(Identity::Declared(_)))
    }

    /// How the pass before has found a variable to be used.
    pub fn usage(&self, id: VariableId) -> Usage {
        let subject = self.scopes.subject(id);
        subject
            .map(|subject| self.known.usage(subject))
            .unwrap_or_default()
    }

    /// Adds a use to the census.
    pub fn note(&mut self, id: VariableId, role: Role, at: At) {
        let Some(subject) = self.scopes.subject(id) else {
            return;
        };
        let usage = self.census.entry(subject, self.unit.id);
        usage.note(role, at);
        let slot = self.program.variables[id].storage.slot();
        if let Some((arm, is_family)) = self.around.arm
            && slot.is_some_and(|slot| slot < self.around.first_own_slot)
        {
            let changes = matches!(role, Role::Set | Role::Queue);
            usage.arms.insert(arm);
            usage.is_set_in_arm |= changes;
            usage.is_set_in_family |= changes && is_family;
        }
    }

    pub fn note_rank(&mut self, id: VariableId, rank: usize) {
        if let Some(subject) = self.scopes.subject(id) {
            let usage = self.census.entry(subject, self.unit.id);
            usage.rank = usage.rank.max(rank);
        }
    }
}

/// The variable that the name means. One that nothing declares is made from its uses.
pub fn variable(
    resolver: &mut Resolver<'_>,
    name: &Name,
    want: Want,
    is_indexed: bool,
) -> VariableId {
    if let Some(id) = resolver.find(name, want) {
        if is_unchecked(resolver, id) {
            check_spelling(resolver, name, id, want, is_indexed);
        }
        return id;
    }
    let other = resolver
        .scopes
        .candidates(name)
        .find(|&(_, is_exact)| is_exact);
    let id = implicit::implicit_local(resolver, name);
    if let Some((other, _)) = other {
        // The next pass must not take it for a variable of its own.
        resolver.scopes.set_subject(id, Identity::Declared(name.at));
        let other = &resolver.program.variables[other];
        if want == Want::Target && matches!(other.ty, Type::Channel(_)) {
            let text = format!(
                "`{}` is a channel (line {}), and is taken as a local of the same name here; \
                 declare that, or rename it",
                name.text, other.at.line
            );
            resolver.log.warn(Code::WrongKind, name.at, text);
            return id;
        }
        let text = format!(
            "`{}` is {} (line {}), but {} is needed here; rename one, or correct its declaration",
            name.text,
            described(&other.ty, resolver.notation),
            other.at.line,
            want.described()
        );
        resolver.log.error(Code::WrongKind, name.at, text);
        resolver.undeclared.doubts.remove(&name.text);
    } else {
        check_spelling(resolver, name, id, want, is_indexed);
    }
    id
}

/// Whether it is undeclared, and this is the first time that its name is met.
fn is_unchecked(resolver: &Resolver<'_>, id: VariableId) -> bool {
    let subject = resolver.scopes.subject(id);
    matches!(subject, Some(Identity::Implicit(text)) if !resolver.undeclared.checked.contains(text))
}

/// Reports an undeclared name that is likely to be a slip for another, or whose meaning cannot
/// be made out.
fn check_spelling(
    resolver: &mut Resolver<'_>,
    name: &Name,
    id: VariableId,
    want: Want,
    is_indexed: bool,
) {
    resolver.undeclared.checked.insert(name.text.clone());
    if resolver.undeclared.checked.len() > MOST_COMPARED {
        if resolver.undeclared.checked.len() == MOST_COMPARED + 1 {
            let text = format!(
                "more than {MOST_COMPARED} names are not declared, which is the limit; declare them"
            );
            resolver.log.error(Code::PastLimit, name.at, text);
        }
        return;
    }
    let doubt = resolver.undeclared.doubts.remove(&name.text);
    let usage = resolver.usage(id);
    let is_payload = !usage.has(Role::Set) && !usage.has(Role::Inspected) && want == Want::Anything;
    let variables = &resolver.program.variables;
    let mut others = Vec::new();
    for binding in resolver
        .scopes
        .bindings
        .values()
        .filter_map(|all| all.last())
        .take(MOST_COMPARED)
    {
        let other = &variables[binding.variable];
        let is_declared = matches!(
            resolver.scopes.subject(binding.variable),
            Some(Identity::Declared(_))
        );
        let has_shape = other.dimensions.is_empty() != is_indexed
            || !matches!(want, Want::Value | Want::Target | Want::Size);
        if binding.variable != id
            && (is_declared || doubt.is_some())
            && want.surely_accepts(other)
            && has_shape
        {
            others.push((binding.text.as_str(), is_declared));
        }
    }
    others.sort_unstable();
    let mut all_near = others
        .iter()
        .map(|&(other, _)| other)
        .filter(|other| is_near(&name.text, other));
    let near = all_near.next();
    // In `group = groups` both are meant.
    let is_sure = all_near.next().is_none()
        && near.is_some_and(|near| !names_in(&resolver.site.text).any(|word| word == near));
    let declared = others
        .iter()
        .filter(|(_, is_declared)| *is_declared)
        .map(|&(other, _)| other);
    if let Some(meant) = near.filter(|_| is_payload) {
        let text = format!(
            "`{}` is not declared, and is taken as an unknown value; did you mean `{meant}`?",
            name.text
        );
        resolver
            .log
            .warnings
            .push(Slip::misspelt(name.at, text, meant).sure_if(is_sure));
    }
    // A declared name that is used in full is meant to differ from this one.
    let is_spare = |meant: &str| {
        resolver
            .find(&Name::new(meant, name.at), want)
            .is_some_and(|other| {
                let usage = resolver.usage(other);
                !(usage.has(Role::Acquired) && usage.has(Role::Released))
            })
    };
    let declaration = resolver
        .undeclared
        .units
        .get(&name.text)
        .map(|&value| Edit::Declare {
            name: name.text.clone(),
            is_semaphore: true,
            value,
        });
    let slip = match (near.filter(|_| !is_payload), doubt) {
        (Some(meant), _) => {
            let text = format!(
                "`{}` is not declared, but `{meant}` is; correct the name, or declare this one too",
                name.text
            );
            Slip::misspelt(name.at, text, meant).sure_if(is_sure)
        }
        (None, Some(doubt)) => match most_alike(&name.text, declared.clone()) {
            Some(meant) => {
                let is_sure = only_meant(&name.text, declared) == Some(meant) && is_spare(meant);
                Slip::misspelt(name.at, format!("{doubt}. Did you mean `{meant}`?"), meant)
                    .sure_if(is_sure)
            }
            None => Slip::new(Code::UndeclaredName, name.at, doubt).with(declaration),
        },
        (None, None) => return,
    };
    resolver.log.errors.push(slip);
}
