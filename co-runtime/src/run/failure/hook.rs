//! The panic hook. It holds back the message of a panic that is reported later, with its process,
//! and speaks up where there will be no later.

use std::cell::Cell;
use std::panic::PanicHookInfo;
use std::sync::Once;

use crate::run::Ending;
use crate::run::context::{self, Process};
use crate::run::failure::ending::{self, Emergency};
use crate::run::threads::{self, Lasting, lasting};

/// A panic that the runtime has not caught yet.
pub struct Panic {
    /// Its file and line.
    pub location: Option<(String, u32)>,
    /// Whether it came before its run stopped, and so is no mere effect of that.
    pub(crate) is_early: bool,
    text: String,
}

/// How many panics a thread remembers. The program may catch any number by itself.
const REMEMBERED: usize = 4;

thread_local! {
    static QUIET: Cell<bool> = const { Cell::new(false) };
    /// The newest comes last.
    static PANICS: Lasting<Vec<Panic>> = const { lasting(Vec::new()) };
}

pub(crate) fn install() {
    static HOOK: Once = Once::new();
    if std::thread::panicking() {
        return;
    }
    HOOK.call_once(|| {
        let usual = std::panic::take_hook();
        std::panic::set_hook(Box::new(move |info| on_panic(info, &*usual)));
    });
}

fn on_panic(info: &PanicHookInfo<'_>, usual: &dyn Fn(&PanicHookInfo<'_>)) {
    let text = info.payload_as_str().unwrap_or(NO_MESSAGE);
    if is_closed_pipe(text) && context::with_process(|process| process.is_some()) {
        std::process::exit(0);
    }
    let in_child =
        context::with_process(|process| process.is_some_and(|process| process.group.is_some()));
    let is_ours = QUIET.get() || in_child;
    let is_traced = !context::is_checking()
        && std::env::var_os("RUST_BACKTRACE").is_some_and(|value| value != "0");
    let is_early =
        context::with_process(|process| process.is_none_or(|process| !process.run.is_stopping()));
    if !is_ours || is_traced {
        usual(info);
    }
    let location = info.location().map(|at| (at.file().to_owned(), at.line()));
    context::with_process(|process| {
        if let Some(process) = process.filter(|_| is_ours && is_early && !context::is_checking()) {
            process
                .run
                .hold_back(failure_message(&process.name(), location.as_ref(), text));
        }
    });
    remember(Panic {
        location,
        is_early,
        text: text.to_owned(),
    });
    // Only the `Debug` form tells yet whether the panic can unwind.
    if is_ours && (cfg!(panic = "abort") || format!("{info:?}").contains("can_unwind: false")) {
        context::with_process(end_with_all_messages);
    }
}

/// Whether `print!` has panicked because the reader has gone away, as `head` does.
fn is_closed_pipe(text: &str) -> bool {
    let code = || {
        text.strip_prefix("failed printing to std")?
            .strip_suffix(')')?
            .rsplit(' ')
            .next()?
            .parse()
            .ok()
    };
    code().is_some_and(|code| {
        std::io::Error::from_raw_os_error(code).kind() == std::io::ErrorKind::BrokenPipe
    })
}

fn remember(panic: Panic) {
    PANICS.with(|panics| {
        let mut panics = panics.borrow_mut();
        if panics.capacity() == 0 {
            threads::at_exit(|| PANICS.with(|panics| drop(panics.take())));
        }
        if panics.len() == REMEMBERED {
            panics.remove(0);
        }
        panics.push(panic);
    });
}

/// Rust is about to abort, so no one will catch and report the panics that were held back.
fn end_with_all_messages(process: Option<&Process<'_>>) {
    let name = context::process_name();
    let panics = PANICS.with(|panics| panics.take());
    let own = panics
        .iter()
        .map(|panic| failure_message(&name, panic.location.as_ref(), &panic.text));
    let message = own.collect::<Vec<_>>().join("\nthen ");
    match process {
        _ if context::is_checking() => ending::exit(Emergency::Refused(format!(
            "this program cannot be checked: the checker stops a process by unwinding it, so no \
             destructor may panic then\n{message}"
        ))),
        Some(process) => {
            let (_, results) = process.run.conclude();
            let earlier = process.run.failure().map(|first| format!("{first}\nthen "));
            let message = earlier.unwrap_or_default() + &message;
            ending::exit(Emergency::Run(Ending::Failed(message), results))
        }
        None => ending::say(&message),
    }
}

/// Stands for the text of a panic that has none.
pub const NO_MESSAGE: &str = "a panic without a message";

pub(crate) fn failure_message(
    process: &str,
    location: Option<&(String, u32)>,
    text: &str,
) -> String {
    let at = location
        .map(|(file, line)| format!(" at {file}:{line}"))
        .unwrap_or_default();
    format!("process {process} failed{at}: {text}")
}

/// The panic with this text, which has just been caught.
pub fn caught(text: Option<&str>) -> Option<Panic> {
    let panics: Vec<Panic> = PANICS.with(|panics| panics.borrow_mut().drain(..).collect());
    panics
        .into_iter()
        .rfind(|panic| panic.text == text.unwrap_or(NO_MESSAGE))
}

/// Whether the caller of [`quietly`] reports this thread's panics.
pub(crate) fn is_quiet() -> bool {
    QUIET.get()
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
