//! Critical sections, invariants and outcomes: enforced in a run, passed on under a check.

use std::sync::Arc;

use parking_lot::Mutex;

use crate::action::timing;
use crate::action::{self, Action};
use crate::data::array::{Array, Nested};
use crate::data::shared::Shared;
use crate::raw::scope::{Loan, Scope};
use crate::run::context::{self, Alert, is_checking, with_checker};
use crate::run::{Run, Stop, in_run, poll};
use crate::seam::value::Value;
use crate::seam::{Group, Kind, Mark, Role, Site};

/// Passes a point that only the checker's properties speak of.
#[inline]
pub fn mark(mark: Mark) {
    with_checker(|checker| checker.mark(mark));
}

/// Counts a round of a process's outermost loop.
#[inline]
pub fn round() {
    context::with_process(|process| {
        process.map(|process| process.belongings(|own| own.rounds += 1))
    });
}

/// A loop that may hold a critical section. Dropping it marks the loop's end, however that comes.
pub struct Loop(());

impl Loop {
    /// Starts a loop. `holds` says whether its text shows a `critical`.
    #[inline]
    pub fn start(holds: bool) -> Self {
        mark(Mark::Loop { holds });
        Loop(())
    }
}

impl Drop for Loop {
    #[inline]
    fn drop(&mut self) {
        mark(Mark::LoopEnd);
    }
}

/// A statement after which its block has a `critical`. Dropping it marks the statement's end.
pub struct Followed(());

impl Followed {
    /// Starts the statement.
    #[inline]
    pub fn start() -> Self {
        mark(Mark::Followed(true));
        Followed(())
    }
}

impl Drop for Followed {
    #[inline]
    fn drop(&mut self) {
        mark(Mark::Followed(false));
    }
}

/// A stay in the critical section.
pub struct Critical(());

impl Critical {
    /// Enters, and fails if another process is inside.
    #[track_caller]
    pub fn enter() -> Self {
        mark(Mark::Enter);
        let rival = context::with_process(|process| {
            let process = process.filter(|_| !is_checking())?;
            process.belongings(|own| own.entries += 1);
            let (id, name) = (context::process_id(), process.name());
            let (holder, rival) = process
                .run
                .in_critical
                .lock()
                .get_or_insert((id, name))
                .clone();
            (holder != id).then_some(rival)
        });
        if let Some(rival) = rival {
            panic!(
                "mutual exclusion is violated: {} entered the critical section while {rival} was in it",
                context::process_name()
            );
        }
        let critical = Critical(());
        if !is_checking() {
            // Staying a moment gives a faulty protocol the chance to show.
            timing::before_step();
            crate::run::backend::back_off(3);
        }
        critical
    }
}

impl Drop for Critical {
    fn drop(&mut self) {
        mark(Mark::Leave);
        let id = context::process_id();
        context::with_process(|process| {
            process.map(|process| {
                process
                    .run
                    .in_critical
                    .lock()
                    .take_if(|(holder, _)| *holder == id)
            })
        });
    }
}

/// The statement `noncritical`.
pub fn noncritical() {
    mark(Mark::Rest);
    timing::before_step();
}

type Condition<'a> = &'a (dyn Fn() -> bool + Sync + 'a);

struct Invariant {
    site: &'static Site,
    holds: Loan,
}

/// The invariants that hold in a run just now. The list is replaced whole, so a test holds no lock.
#[derive(Default)]
pub(crate) struct Invariants(Mutex<Arc<Vec<Arc<Invariant>>>>);

fn break_invariant(
    process: &context::Process<'_>,
    Site {
        file, line, text, ..
    }: &Site,
) {
    let message = format!(
        "{text} at {file}:{line} is false after a step of {}",
        process.name()
    );
    process.run.stop(Stop::Failed(message, None));
}

/// Stops the run if an invariant is false. Called at the end of an action that has written.
#[cold]
pub(crate) fn test_invariants() {
    context::with_process(|process| {
        let Some(process) = process else { return };
        let invariants = process.run.invariants.0.lock().clone();
        if let Some(broken) = invariants
            .iter()
            .find(|invariant| invariant.holds.test() == Some(false))
        {
            break_invariant(process, broken.site);
        }
    });
}

/// An `invariant` or a `bound`, in force until it is dropped.
pub struct Observer<'a> {
    condition: Observed<'a>,
    watch: Watch,
}

/// Who tests an observer's condition.
enum Watch {
    Nobody,
    Checker {
        ticket: u32,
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
                    Arc::make_mut(&mut process.run.invariants.0.lock()).push(invariant.clone());
                    observer.watch = Watch::Run {
                        run: process.run.clone(),
                        invariant,
                        _alert: Alert::raise(),
                    };
                }
                if !holds() {
                    break_invariant(process, site);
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
                Arc::make_mut(&mut run.invariants.0.lock())
                    .retain(|other| !Arc::ptr_eq(other, invariant));
            }
        }
    }
}

/// A shared variable, or an array of them, that can be part of an outcome.
pub trait Variables {
    /// The type of each.
    type Value: Value;
    /// The variables, and their shape.
    fn variables(&self) -> (&[Shared<Self::Value>], Vec<usize>);
}

impl<T: Value> Variables for Shared<T> {
    type Value = T;

    fn variables(&self) -> (&[Shared<T>], Vec<usize>) {
        (std::slice::from_ref(self), Vec::new())
    }
}

impl<T: Value, const DIMENSIONS: usize> Variables for Array<Shared<T>, DIMENSIONS> {
    type Value = T;

    fn variables(&self) -> (&[Shared<T>], Vec<usize>) {
        (self.iter().as_slice(), self.shape().to_vec())
    }
}

/// Makes a variable of the program itself part of the outcome, with the value that it has last.
pub struct TopLevel<'a, V: Variables>(&'static str, &'a V);

fn in_program(test: impl FnOnce(&context::Process<'_>) -> bool) -> bool {
    context::with_process(|process| {
        process.is_some_and(|process| process.group.is_none() && test(process))
    })
}

impl<'a, V: Variables> TopLevel<'a, V> {
    /// Registers the variable.
    pub fn new(name: &'static str, declared: &'a V) -> Self {
        if in_program(|_| is_checking()) {
            let (variables, shape) = declared.variables();
            with_checker(|checker| {
                checker.outcome(
                    name,
                    &Vec::from_iter(variables.iter().map(|one| one.cell(checker))),
                    &shape,
                )
            });
        }
        TopLevel(name, declared)
    }
}

impl<V: Variables> Drop for TopLevel<'_, V> {
    fn drop(&mut self) {
        if in_program(|process| process.run.settings.collect) {
            let (variables, shape) = self.1.variables();
            let text = format!("{:?}", Nested(variables, &shape));
            in_run(|process| {
                process
                    .run
                    .results
                    .lock()
                    .variables
                    .insert(self.0.to_owned(), text)
            });
        }
    }
}

/// Prints, as one step.
pub fn print(text: std::fmt::Arguments<'_>, newline: bool) {
    let mut text = text.to_string();
    text.extend(newline.then_some('\n'));
    if with_checker(|checker| checker.print(&text)).is_some() {
        return;
    }
    if context::mode() & context::mode::ACTION == 0 {
        timing::before_step();
    }
    let keeps = |process: &&context::Process<'_>| {
        process.run.settings.collect && !process.run.settings.is_captured
    };
    context::with_process(|process| match process.filter(keeps) {
        Some(process) => process.run.results.lock().output.push_str(&text),
        None => print!("{text}"),
    });
}

/// Prints to standard error, except under a check, which would repeat it in every replay.
pub fn eprint(text: std::fmt::Arguments<'_>, newline: bool) {
    let text = text.to_string();
    if !is_checking() {
        eprint!("{text}{}", if newline { "\n" } else { "" });
    }
}
