//! What a notation means by the words that all have.

use cobegin_runtime::run::settings::Entry;

use super::{Discipline, Habit};

/// Who gets the unit of a `V`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Waking {
    /// Whoever comes first, a newcomer too.
    Weak,
    /// Any one sleeper.
    HandOff,
    /// The oldest sleeper.
    Fifo,
}

/// What `random(n)` gives.
#[derive(Clone, Copy, PartialEq)]
pub enum Random {
    /// An unknown value.
    Unknown,
    /// A number from 0 to `n - 1`.
    Below,
    /// A number from 0 to `n`.
    UpTo,
}

pub struct Meanings {
    /// That of a monitor which names none.
    pub discipline: Discipline,
    /// Who enters a monitor next.
    pub entry: Entry,
    /// Who gets the unit of a semaphore, if the notation says.
    pub waking: Option<Waking>,
    /// The rank of a wait that names none, where a signal wakes any waiter of the least rank.
    pub usual_rank: Option<i64>,
    /// Whether a signal to a full binary semaphore is a failure.
    pub binary_overflow_fails: bool,
    /// Whether `wait` and `signal` are its own words for a semaphore too.
    pub waits_on_semaphores: bool,
    /// Whether, outside a monitor, `wait(s)` shows that an undeclared `s` is a semaphore, and
    /// `lock(m)` that `m` is a lock.
    pub verbs_show_types: bool,
    /// Whether a listing in which fewer than two processes start must have been misread.
    pub needs_processes: bool,
    /// Whether words that name the critical section are a claim also beside a capacity, and in
    /// readers, who may share it.
    pub trusts_marks: bool,
    /// Whether a semaphore without a first value is an error. Else it starts at 0.
    pub asks_first_values: bool,
    /// Whether a `notify` shows that a monitor is signal-and-continue.
    pub notify_continues: bool,
    /// Whether `compare_and_swap` gives the old value where a number is stored.
    pub stores_old_values: bool,
    /// The guesses that it leaves no room for.
    pub strict: &'static [Habit],
    /// Whether a bare name can call a procedure, also a monitor's.
    pub calls_need_no_monitor: bool,
    /// Whether an arm that is one call has the name of that.
    pub names_arms_by_calls: bool,
    /// Whether a `for` counts in the declared variable, and only in the direction that it states.
    pub counts_in_variables: bool,
    /// Whether `P` is the procedure `p`, if there is one.
    pub ignores_case: bool,
    /// Whether it has `inc`, `succ`, `odd` and their like.
    pub has_ordinal_functions: bool,
    /// What `random(n)` gives.
    pub random: Random,
    /// Whether each part of an output statement is a step.
    pub prints_by_parts: bool,
    /// Whether a comment is its own way to mark a section, and so is not doubted.
    pub marks_by_comments: bool,
    /// Whether a message to a process has a name, as in `A!ask(x)`. Else it is `send(x, A)`.
    pub has_named_ports: bool,

    /// Whether a shared variable that is set to one more than another is bounded as a counter is.
    pub bounds_tickets: bool,
    /// Whether `<` on the values of an enumeration is an error, since it would mean their order.
    pub refuses_ordered_symbols: bool,
}

impl Meanings {
    pub const PLAIN: Meanings = Meanings {
        discipline: Discipline::Continue,
        entry: Entry::Any,
        waking: None,
        usual_rank: None,
        binary_overflow_fails: false,
        waits_on_semaphores: false,
        verbs_show_types: false,
        needs_processes: false,
        trusts_marks: false,
        asks_first_values: false,
        notify_continues: false,
        stores_old_values: false,
        strict: &[],
        calls_need_no_monitor: false,
        names_arms_by_calls: false,
        counts_in_variables: false,
        ignores_case: false,
        has_ordinal_functions: false,
        random: Random::Unknown,
        prints_by_parts: false,
        marks_by_comments: false,
        has_named_ports: true,

        bounds_tickets: false,
        refuses_ordered_symbols: false,
    };

    /// Hoare's monitors, and semaphores that hand a signal to a sleeper.
    pub const HOARE: Meanings = Meanings {
        discipline: Discipline::UrgentWait,
        waking: Some(Waking::HandOff),
        waits_on_semaphores: true,
        calls_need_no_monitor: true,
        names_arms_by_calls: true,
        counts_in_variables: true,
        bounds_tickets: true,
        refuses_ordered_symbols: true,
        ..Meanings::PLAIN
    };

    /// The same, as a compiler for Pascal has them.
    pub const COMPILED_PASCAL: Meanings = Meanings {
        strict: &[
            Habit::Comments,
            Habit::Arrays,
            Habit::Queues,
            Habit::Unset,
            Habit::Parameters,
            Habit::Marks,
        ],
        ignores_case: true,
        has_ordinal_functions: true,
        random: Random::UpTo,
        ..Meanings::HOARE
    };
}
