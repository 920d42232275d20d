//! Which reductions a search may use, and what it has made of them.

use super::symmetry::Classes;
use crate::input::options::{Options, Reduce};
use crate::model::ActorId;

/// The most states that `--reduce auto` searches in full.
pub const MOST_IN_FULL: usize = 1_000_000;

/// Who is taken to be alike.
#[derive(Clone, PartialEq)]
pub enum Alike {
    Nobody,
    /// All members of each family.
    Families,
    /// Those who are left after so many claims have proved false.
    Classes {
        classes: Classes,
        refuted: u32,
    },
}

#[derive(Clone, PartialEq)]
pub struct Strategy {
    /// Whether to leave out orders of steps.
    pub order: bool,
    pub alike: Alike,
    /// Whether to give way to a reduced search once there are too many states.
    pub gives_way: bool,
}

/// Why a search has stopped for another to take its place.
#[derive(Clone, PartialEq)]
pub enum Change {
    /// There are too many states to search in full.
    Reduce,
    /// Only these may still be alike.
    Refuted(Classes),
    /// Liveness needs every order of steps.
    AllOrders,
    /// The outcomes need every process under its own name.
    AllNames,
}

/// Each refutation costs a new start, so after this many no more is claimed.
const MOST_REFUTED: u32 = 12;

impl Strategy {
    pub(super) const FULL: Strategy = Strategy {
        order: false,
        alike: Alike::Nobody,
        gives_way: false,
    };

    /// The reductions that hide nothing from the claims.
    fn reduced(options: &Options) -> Strategy {
        let needs = options.claims.needs();
        Strategy {
            order: !needs.orders,
            alike: if needs.names {
                Alike::Nobody
            } else {
                Alike::Families
            },
            gives_way: false,
        }
    }

    /// Neither reduction knows the steps of caches, or wake-ups without a signal.
    pub fn first(options: &Options) -> Strategy {
        let can_reduce = !options.memory.buffers_stores()
            && !options.monitors.spurious
            && Strategy::reduced(options) != Strategy::FULL;
        match options.reduce {
            Reduce::On if can_reduce => Strategy::reduced(options),
            Reduce::Auto => Strategy {
                gives_way: can_reduce,
                ..Strategy::FULL
            },
            Reduce::On | Reduce::Off => Strategy::FULL,
        }
    }

    /// Each change gives up something for good, so they come to an end.
    pub fn after(self, change: Change, options: &Options) -> Strategy {
        let refuted = match self.alike {
            Alike::Classes { refuted, .. } => refuted + 1,
            Alike::Nobody | Alike::Families => 1,
        };
        match change {
            Change::Reduce => Strategy::reduced(options),
            Change::Refuted(classes) if !classes.is_empty() && refuted < MOST_REFUTED => Strategy {
                alike: Alike::Classes { classes, refuted },
                ..self
            },
            Change::Refuted(_) | Change::AllNames => Strategy {
                alike: Alike::Nobody,
                ..self
            },
            Change::AllOrders => Strategy {
                order: false,
                ..self
            },
        }
    }
}

/// What a search has left out.
#[derive(Clone, Default)]
pub struct Reduced {
    /// Whether some state has lost steps to the partial order.
    pub order: bool,
    /// The processes that it has taken to be alike.
    pub classes: Vec<Vec<ActorId>>,
    /// Whether a step has been taken from several renamings of its state.
    pub has_variants: bool,
    /// Whether some outcomes, which differ only in who has done what, are not in the graph.
    pub lacks_outcomes: bool,
}

impl Reduced {
    pub fn is_any(&self) -> bool {
        self.order || !self.classes.is_empty()
    }

    /// Whether each history is one way through the graph.
    pub fn keeps_histories(&self) -> bool {
        !self.order && !self.has_variants
    }

    pub fn is_alike(&self, actor: ActorId) -> bool {
        self.classes.iter().any(|class| class.contains(&actor))
    }

    /// Whether a renaming can turn one into the other.
    pub fn can_swap(&self, one: ActorId, other: ActorId) -> bool {
        one == other
            || self
                .classes
                .iter()
                .any(|class| class.contains(&one) && class.contains(&other))
    }

    /// The most real states that one state stands for.
    pub fn renamings(&self) -> u64 {
        let factors = self.classes.iter().flat_map(|class| 1..=class.len() as u64);
        factors.fold(1, u64::saturating_mul)
    }
}
