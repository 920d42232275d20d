//! Modelled processors, on which a process can disable interrupts.
//!
//! Each step of a process on such a processor is an await for "no other process has interrupts
//! off here", so a run and a check need nothing of their own for it.

use crate::action;
use crate::data::shared::Shared;
use crate::run::context;
use crate::run::failure::fail;
use crate::run::failure::too_large;
use crate::run::in_run;
use crate::run::processor::Processor;
use crate::seam::value::Integer;
use crate::seam::{Kind, Label, Pid};

const MOST_PROCESSORS: i64 = 1 << 16;

/// Holds the process that has disabled interrupts.
struct Modelled(Shared<Option<Pid>>);

impl Processor for Modelled {
    fn holder(&self) -> Option<Pid> {
        self.0.get()
    }

    fn set_holder(&self, holder: Option<Pid>) {
        self.0.set(holder);
    }
}

/// Puts the processes started from here on onto that many modelled processors, in turn.
#[track_caller]
pub fn processors(count: impl Integer) {
    assert!(
        count.int() > 0,
        "a machine needs at least one processor, not {count}"
    );
    if count.int() > MOST_PROCESSORS {
        let caller = std::panic::Location::caller();
        let reason =
            format!("a machine cannot have {count} processors; the limit is {MOST_PROCESSORS}");
        too_large(caller.file(), caller.line(), &reason);
    }
    let make = |index| -> Box<dyn Processor> {
        let name = format_args!("interrupts off on processor {index}");
        Box::new(Modelled(Shared::named(name, None)))
    };
    let all = (1..=count.int()).map(make).collect();
    let first = in_run(|process| process.run.processors.set(all).is_ok());
    if !first {
        fail("`processors` may be called only once in a program");
    }
}

/// Whether others can run on a process's processor.
#[derive(Clone, Copy)]
pub enum Interrupts {
    /// They cannot.
    Disabled,
    /// They can.
    Enabled,
}

/// Disables or enables interrupts, as the step `label`.
#[track_caller]
pub fn set_interrupts(label: Label<'_>, interrupts: Interrupts) {
    let text = label.text;
    let holder = match interrupts {
        Interrupts::Disabled => Some(context::pid()),
        Interrupts::Enabled => None,
    };
    let done = context::with_process(|process| {
        process?
            .processor()
            .map(|processor| action::step(Kind::Operation, label, || processor.set_holder(holder)))
    });
    if done.is_none() {
        fail(format_args!(
            "`{text}` needs a machine: write `processors(1);` before the processes"
        ));
    }
}

/// Keeps every other process off this process's processor.
#[track_caller]
pub fn disable_interrupts() {
    set_interrupts(Label::here(&"disable_interrupts()"), Interrupts::Disabled);
}

/// Lets the others on this process's processor run again.
#[track_caller]
pub fn enable_interrupts() {
    set_interrupts(Label::here(&"enable_interrupts()"), Interrupts::Enabled);
}
