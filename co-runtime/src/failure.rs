//! Catching a process's panic and reporting it once, with the process's name.

use std::any::Any;
use std::cell::Cell;
use std::panic::resume_unwind;
use std::sync::Once;

use crate::context::{self, Process};
use crate::run::{Progress, Stop};

/// Unwinds a process whose run has stopped.
pub(crate) struct Cancelled;

/// Unwinds the program with a finished message.
struct Reported(String);

/// Unwinds a program that was started with a wrong parameter.
pub struct Usage(pub String);

thread_local! {
    static QUIET: Cell<bool> = const { Cell::new(false) };
    static LOCATION: Cell<Option<(String, u32)>> = const { Cell::new(None) };
}

/// Holds back the message of a panic that is reported later, with its process.
pub(crate) fn install_hook() {
    static HOOK: Once = Once::new();
    if std::thread::panicking() {
        return;
    }
    HOOK.call_once(|| {
        let usual = std::panic::take_hook();
        std::panic::set_hook(Box::new(move |info| {
            let in_child = context::with_process(|process| process.is_some_and(|process| process.group.is_some()));
            let traced =
                || !context::is_checking() && std::env::var_os("RUST_BACKTRACE").is_some_and(|value| value != "0");
            if cfg!(panic = "abort") || !(QUIET.get() || in_child) || traced() {
                usual(info);
            }
            _ = LOCATION.try_with(|slot| slot.set(info.location().map(|at| (at.file().to_owned(), at.line()))));
        }));
    });
}

/// Runs `body`, whose caller reports its panic.
pub(crate) fn quietly<R>(body: impl FnOnce() -> R) -> R {
    struct Reset(bool);
    impl Drop for Reset {
        fn drop(&mut self) {
            QUIET.set(self.0);
        }
    }
    let _reset = Reset(QUIET.replace(true));
    body()
}

/// The text of a panic, if it has one.
pub fn panic_text(payload: &(dyn Any + Send)) -> Option<&str> {
    let text = payload.downcast_ref::<String>().or(payload.downcast_ref().map(|Usage(text)| text));
    text.map(String::as_str).or(payload.downcast_ref::<&str>().copied())
}

/// The file and line of this thread's last panic.
pub fn panic_location() -> Option<(String, u32)> {
    LOCATION.take()
}

/// Stops the run for the panic that ended `process`.
#[cold]
pub(crate) fn record(process: &Process<'_>, payload: Box<dyn Any + Send>) {
    if payload.is::<Cancelled>() {
        return;
    }
    let stop = match payload.downcast::<Reported>() {
        Ok(reported) => Stop::Failed(reported.0, None),
        Err(payload) => {
            let at = panic_location().map(|(file, line)| format!(" at {file}:{line}")).unwrap_or_default();
            let text = panic_text(&*payload);
            let message =
                format!("process {} failed{at}: {}", process.name(), text.unwrap_or("a panic without a message"));
            let opaque = text.is_none();
            Stop::Failed(message, opaque.then_some(payload))
        }
    };
    process.run.stop(stop);
}

/// Notes what a process got done, for the report of a run whose time is up.
pub(crate) fn note_progress(process: &Process<'_>) {
    let (rounds, entries) = (process.rounds.take(), process.entries.take());
    if process.run.deadline.is_some() && rounds + entries > 0 {
        process.run.progress.lock().push((process.index.get(), Progress { process: process.name(), rounds, entries }));
    }
}

/// Panics on the program's own thread with a process's failure.
pub(crate) fn report(message: String, payload: Option<Box<dyn Any + Send>>) -> ! {
    match payload {
        _ if QUIET.get() => resume_unwind(Box::new(Reported(message))),
        Some(payload) => resume_unwind(payload),
        None => std::panic::panic_any(message),
    }
}
