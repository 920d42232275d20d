//! How each name is used, as one pass over the listing finds it.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use crate::message::At;
use crate::program::{MonitorId, ProcedureId};
use crate::resolve::action::{Lock, Mark};

/// A unit, by where its header stands. That of `main` is nowhere.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct UnitId {
    pub at: At,
    pub monitor: Option<MonitorId>,
}

/// A variable, as every pass knows it.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Identity {
    Declared(At),
    /// By its spelling.
    Implicit(String),
}

/// One way to use a name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Role {
    Read,
    /// In a test, an index or arithmetic, where its value shows.
    Inspected,
    /// In a test or an index, where no value can be made up.
    Tested,
    Set,
    /// As an argument of an undefined action, which may be meant to set it.
    Argument,
    /// In a range, a size, a modulus or a semaphore's first value.
    Size,
    Indexed,
    Queue,
    /// As a queue with no index, so that brackets in its declaration are a capacity.
    WholeQueue,
    /// By a verb that keeps it in some order.
    Ordered,
    /// By a `pop` that takes its item apart.
    Unpacked,
    Acquired,
    Released,
    /// Given back by the code that has taken it.
    Lock,
    /// Raised by code that has not taken it.
    Signalled,
    Waited,
    Woken,
    Sent,
    Received,
    /// A parameter to which some call gives a value, and no variable.
    GivenValue,
    /// A parameter to which some call gives a shared variable.
    GivenShared,
    /// Declared with 0, or with no first value.
    Zeroed,
    /// By a verb that adds an item.
    Pushed,
    /// Called a stack.
    Stack,
    /// Taken by `lock` or the like, and not declared as a semaphore.
    Locked,
    /// Taken in one branch of an `if` and kept, as the first reader takes it for all.
    Switched,
    /// Passed to a procedure as itself.
    Lent,
}

#[derive(Clone, Default, PartialEq)]
pub struct Usage {
    /// Each role, with where it is first played.
    roles: BTreeMap<Role, At>,
    /// Whether its value is used before the text sets it, and whether that use inspects it.
    pub is_read_first: bool,
    pub is_inspected_first: bool,
    /// The most indices that it has.
    pub rank: usize,
    /// The arms that use it from outside, and those of them that set it.
    pub arms: BTreeSet<At>,
    pub is_set_in_arm: bool,
    pub is_set_in_family: bool,
}

impl Usage {
    pub fn has(&self, role: Role) -> bool {
        self.roles.contains_key(&role)
    }

    pub fn is_empty(&self) -> bool {
        self.roles.keys().all(|&role| role == Role::Zeroed)
    }

    pub fn place_of(&self, role: Role) -> Option<At> {
        self.roles.get(&role).copied()
    }

    pub fn first_use(&self) -> At {
        self.roles.values().min().copied().unwrap_or_default()
    }

    pub fn note(&mut self, role: Role, at: At) {
        let is_unset = !self.has(Role::Set);
        self.is_read_first |= is_unset && role == Role::Read;
        self.is_inspected_first |= is_unset && role == Role::Inspected;
        self.roles.entry(role).or_insert(at);
    }

    /// Whether it starts at 0 and is changed, and so is no size.
    pub fn is_counter(&self) -> bool {
        self.has(Role::Zeroed) && self.has(Role::Set)
    }

    pub fn is_semaphore(&self) -> bool {
        self.has(Role::Acquired) || self.has(Role::Released)
    }

    pub fn is_condition(&self) -> bool {
        self.has(Role::Waited) || self.has(Role::Woken)
    }

    pub fn is_channel(&self) -> bool {
        self.has(Role::Sent) || self.has(Role::Received)
    }

    /// The usage in all of these units together.
    pub fn merged<'a>(all: impl IntoIterator<Item = &'a Usage>) -> Usage {
        let mut merged = Usage::default();
        for usage in all {
            for (&role, &at) in &usage.roles {
                let first = merged.roles.entry(role).or_insert(at);
                *first = at.min(*first);
            }
            merged.is_read_first |= usage.is_read_first;
            merged.is_inspected_first |= usage.is_inspected_first;
            merged.rank = merged.rank.max(usage.rank);
        }
        merged
    }
}

#[derive(Default, PartialEq)]
pub struct Census {
    /// Whether a pass has filled it in.
    pub is_taken: bool,
    pub declared: HashMap<At, Usage>,
    /// For each undeclared name, its usage in each unit.
    pub implicit: BTreeMap<String, BTreeMap<UnitId, Usage>>,
    /// Where a field of this name stands in the tuples that are pushed or sent.
    pub positions: HashMap<String, usize>,
    /// The prose and the comments that name the critical section.
    pub marks: Vec<Mark>,
    /// Whether something seems to let several processes in at once.
    pub has_capacity: bool,
    pub states_properties: bool,
    /// Whether it has a `critical` of its own.
    pub has_sections: bool,
    /// The semaphores that one branch of an `if` takes and keeps.
    pub sometimes_taken: Vec<Lock>,
    pub has_messages: bool,
    pub has_queues: bool,
    /// The folded names of the fields that are read.
    pub fields: BTreeSet<String>,
    pub called: BTreeSet<ProcedureId>,
    /// Those that some call names with their monitor.
    pub entered: BTreeSet<ProcedureId>,
    pub has_signal_all: bool,
    /// Whether a word has said that a signaller goes on.
    pub has_notify: bool,
    /// The name of each variable of a monitor or resource, and that of its owner.
    pub members: BTreeMap<String, String>,
    /// The line on which words first disable the interrupts.
    pub interrupts: Option<u32>,
    /// How often each unit tests the result of a call with this text.
    pub questions: BTreeMap<(UnitId, String), usize>,
    /// The folded names of the ports.
    pub ports: BTreeSet<String>,
}

impl Census {
    /// The usage of a variable in all units.
    pub fn usage(&self, subject: &Identity) -> Usage {
        match subject {
            Identity::Declared(at) => self.declared.get(at).cloned().unwrap_or_default(),
            Identity::Implicit(name) => Usage::merged(
                self.implicit
                    .get(name)
                    .into_iter()
                    .flat_map(BTreeMap::values),
            ),
        }
    }

    pub fn entry(&mut self, subject: &Identity, unit: UnitId) -> &mut Usage {
        match subject {
            Identity::Declared(at) => self.declared.entry(*at).or_default(),
            Identity::Implicit(name) => self
                .implicit
                .entry(name.clone())
                .or_default()
                .entry(unit)
                .or_default(),
        }
    }
}
