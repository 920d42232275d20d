//! The barrier of `barrier b(n);`.

use std::fmt::{self, Display};

use crate::action::{step, when};
use crate::data::shared::Shared;
use crate::fold::summed_up;
use crate::seam::value::Integer;
use crate::seam::{Construct, Kind, Label, Site};

/// A reusable barrier at which arriving is one step.
pub struct ReadyBarrier {
    size: i64,
    arrived: Shared<i64>,
    sense: Shared<bool>,
}

impl ReadyBarrier {
    /// A barrier for `size` processes.
    #[track_caller]
    pub fn new(name: impl Display, size: impl Integer) -> Self {
        assert!(
            size.int() > 0,
            "the barrier `{name}` needs at least one process, not {size}"
        );
        let arrived = Shared::named(format_args!("arrived at {name}"), 0)
            .__part_of(Construct::Arrivals, &name);
        ReadyBarrier {
            size: size.int(),
            arrived,
            sense: Shared::named(format_args!("phase of {name}"), false)
                .__part_of(Construct::Phase, &name),
        }
    }

    /// Waits until all have arrived.
    pub fn wait(&self, site: &'static Site) {
        let label: Label<'_> = site.label();
        // The last to arrive turns the sense round. Any other gets the sense that it must wait out.
        let arrive = || {
            let arrived = self.arrived.get() + 1;
            let sense = self.sense.get();
            self.arrived.set(arrived % self.size);
            if arrived < self.size {
                Some(sense)
            } else {
                self.sense.set(!sense);
                None
            }
        };
        if let Some(sense) = summed_up(|| step(Kind::Operation, label, arrive)) {
            summed_up(|| when(Kind::Resume, label, || self.sense.get() != sense, || ()));
        }
    }
}

impl fmt::Debug for ReadyBarrier {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "barrier({})", self.size)
    }
}
