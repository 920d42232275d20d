//! Catching a process's panic and reporting it once, with the process's name.
//!
//! It may use the rest of `run`.

pub mod ending;
pub mod hook;

use std::any::Any;
use std::fmt::Display;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use crate::run::Progress;
use crate::run::context::{self, Process};
use crate::run::stack;
use crate::run::state::Stop;
use crate::seam::Refusal;

/// Unwinds a process whose run has stopped.
pub(crate) struct Cancelled;

/// Unwinds the program with a finished message.
struct Reported(String);

/// Unwinds a program that was started with a wrong parameter.
pub struct Usage(pub String);

/// What a panic has thrown. It is the user's, so even dropping it may panic; that panic is lost.
pub struct Payload(Option<Box<dyn Any + Send>>);

impl Payload {
    /// Takes charge of what was caught.
    pub fn new(payload: Box<dyn Any + Send>) -> Self {
        Payload(Some(payload))
    }

    /// Its text, if it has one.
    pub fn text(&self) -> Option<&str> {
        let payload = self.0.as_deref()?;
        let text = payload
            .downcast_ref::<String>()
            .or(payload.downcast_ref().map(|Usage(text)| text));
        text.map(String::as_str)
            .or(payload.downcast_ref::<&str>().copied())
    }
}

impl Drop for Payload {
    fn drop(&mut self) {
        let payload = self.0.take();
        if let Err(second) = hook::quietly(|| catch_unwind(AssertUnwindSafe(|| drop(payload)))) {
            std::mem::forget(second);
        }
    }
}

/// Stops the run for the panic that ended `process`.
#[cold]
pub(crate) fn record(process: &Process<'_>, payload: Box<dyn Any + Send>) {
    if payload.is::<Cancelled>() {
        return;
    }
    process.run.take_held_back();
    let stop = match payload.downcast::<Reported>() {
        Ok(reported) => Stop::Failed {
            message: reported.0,
            payload: None,
        },
        Err(payload) => {
            let payload = Payload::new(payload);
            let text = payload.text();
            let panic = hook::caught(text);
            if panic.as_ref().is_some_and(|panic| panic.is_early) {
                process.run.let_failure_overrule_time();
            }
            let location = panic.and_then(|panic| panic.location);
            let message = hook::failure_message(
                &process.name(),
                location.as_ref(),
                text.unwrap_or(hook::NO_MESSAGE),
            );
            let is_opaque = text.is_none();
            Stop::Failed {
                message,
                payload: is_opaque.then_some(payload),
            }
        }
    };
    process.run.stop(stop);
}

/// Notes what a process got done, for the report of a run whose time is up.
pub(crate) fn note_progress(process: &Process<'_>) {
    if process.run.deadline.is_none() {
        return;
    }
    let (rounds, entries) = process.belongings(|own| (own.rounds, own.entries));
    if rounds + entries > 0 {
        let progress = Progress {
            process: process.name(),
            rounds,
            entries,
        };
        process
            .run
            .progress
            .lock()
            .push((process.index.get(), progress));
    }
}

/// Panics on the program's own thread with a process's failure.
pub(crate) fn report(message: String, payload: Option<Payload>) -> ! {
    if hook::is_quiet() {
        resume_unwind(Box::new(Reported(message)));
    }
    match payload.and_then(|mut payload| payload.0.take()) {
        Some(payload) => resume_unwind(payload),
        None => std::panic::panic_any(message),
    }
}

/// Whether a check wants the current process to return. See [`Checker`](crate::seam::Checker).
#[inline]
pub fn has_stopped() -> bool {
    context::with_checker(|checker| checker.has_stopped()) == Some(true)
}

/// Ends the process with a failure. It returns only to a process that [`has_stopped`].
#[cold]
#[track_caller]
pub fn fail(text: impl Display) {
    let text = text.to_string();
    context::with_checker(|checker| checker.fail(&text));
    if !has_stopped() {
        panic!("{text}");
    }
}

/// Gives up on a size that cannot fit: a failure in a run, and a refusal under a check. It returns
/// only to a process that [`has_stopped`].
#[cold]
#[track_caller]
pub fn past_limit(file: &str, line: u32, reason: &str) {
    let refusal = Refusal::past_limit(file, line, reason);
    context::with_checker(|checker| checker.refuse(refusal.clone()));
    let caller = std::panic::Location::caller();
    if (caller.file(), caller.line()) == (file, line) {
        fail(reason);
    } else {
        fail(refusal);
    }
}

/// The same in code that only compiled programs come to.
#[cold]
#[track_caller]
pub(crate) fn too_large(file: &str, line: u32, reason: &str) -> ! {
    past_limit(file, line, reason);
    unreachable!("compiled code is unwound")
}

/// Stops a recursion at this place before it overflows the stack, which would abort the program.
#[cfg_attr(not(debug_assertions), inline(always))]
#[track_caller]
pub(crate) fn limit_depth(file: &str, line: u32) {
    if let Some(size) = stack::full_stack() {
        too_deep(file, line, size);
    }
}

#[cold]
#[track_caller]
fn too_deep(file: &str, line: u32, stack: usize) {
    if !std::thread::panicking() {
        stack::note_too_deep();
        let size = (stack + (1 << 19)) >> 20;
        let reason = format!(
            "the recursion is too deep: it has filled its thread's stack, whose limit is {size} \
             MiB; make sure that it ends, or write it as a loop"
        );
        past_limit(file, line, &reason);
    }
}
