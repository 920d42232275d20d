//! The statements `invariant` and `bound`.

use std::sync::Arc;

use crate::action::{self, Action};
use crate::raw::scope::Scope;
use crate::run::context::{self, Alert, with_checker};
use crate::run::invariants::{Invariant, report_broken};
use crate::run::state::Run;
use crate::run::{in_run, poll};
use crate::seam::{Group, Kind, Role, Site, Ticket};

type Condition<'a> = &'a (dyn Fn() -> bool + Sync + 'a);

/// An `invariant` or a `bound`, in force until it is dropped.
pub struct Observer<'a> {
    condition: Observed<'a>,
    watch: Watch,
}

/// Who tests an observer's condition.
enum Watch {
    Nobody,
    Checker {
        ticket: Ticket,
    },
    Run {
        run: Arc<Run>,
        invariant: Arc<Invariant>,
        _alert: Alert,
    },
}

struct Observed<'a> {
    site: &'static Site,
    role: Role,
    holds: Condition<'a>,
}

impl Group for Observed<'_> {
    fn count(&self) -> usize {
        1
    }

    fn describe(&self, _: usize) -> (String, Role) {
        (self.site.text.to_owned(), self.role)
    }

    fn run(&self, _: usize) {
        if !action::step(Kind::Assert, self.site.label(), self.holds) {
            with_checker(|checker| checker.block());
        }
    }
}

impl<'a> Observer<'a> {
    /// Tests the condition now. Other processes test it for as long as the `scope` lasts.
    pub fn new(
        site: &'static Site,
        role: Role,
        holds: Condition<'a>,
        scope: Option<&Scope<'a>>,
    ) -> Self {
        let mut observer = Observer {
            condition: Observed { site, role, holds },
            watch: Watch::Nobody,
        };
        if let Some(ticket) =
            with_checker(|checker| checker.spawn(site.label(), &observer.condition))
        {
            observer.watch = Watch::Checker { ticket };
        } else if role == Role::Invariant {
            in_run(|process| {
                let action = Action::begin(Kind::Atomic, site.label());
                if let Some(scope) = scope {
                    let invariant = Arc::new(Invariant {
                        site,
                        holds: scope.lender().lend(holds),
                    });
                    process.run.invariants.add(invariant.clone());
                    observer.watch = Watch::Run {
                        run: process.run.clone(),
                        invariant,
                        _alert: Alert::raise(),
                    };
                }
                if !context::as_bystander(holds) {
                    report_broken(process, site);
                }
                drop(action);
                poll();
            });
        }
        observer
    }
}

impl Drop for Observer<'_> {
    fn drop(&mut self) {
        match &self.watch {
            Watch::Nobody => {}
            Watch::Checker { ticket } => {
                _ = with_checker(|checker| checker.join(*ticket, &self.condition))
            }
            Watch::Run { run, invariant, .. } => {
                run.invariants.remove(invariant);
            }
        }
    }
}
