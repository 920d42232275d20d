//! Ends the whole program where its processes cannot be unwound.

use std::io::Write;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};

use parking_lot::Mutex;

use crate::run::{Ending, Results};

/// Why the program must end at once.
pub enum Emergency {
    /// A run is over, but cannot return to its caller.
    Run(Ending, Results),
    /// The program was started wrongly, or cannot be checked.
    Refused(String),
}

/// Reports an emergency, and returns the exit status.
type Reporter = Box<dyn FnOnce(Emergency) -> i32 + Send>;

static REPORTER: Mutex<Option<Reporter>> = Mutex::new(None);

static IS_EXITING: AtomicBool = AtomicBool::new(false);

/// Whether the program is ending while its processes may still run, or hold locks for ever.
pub fn is_exiting() -> bool {
    IS_EXITING.load(SeqCst)
}

/// Lets the program that owns `main` report an emergency in its own way.
pub fn set_reporter(reporter: Reporter) {
    *REPORTER.lock() = Some(reporter);
}

/// Writes a line to standard error itself. The test harness loses what it holds back if the program
/// exits, and `eprintln!` panics if the reader has gone.
pub fn say(line: &str) {
    _ = writeln!(std::io::stderr(), "{line}");
}

/// Reports the emergency, and exits. If two come at once, the second waits for that.
pub fn exit(emergency: Emergency) -> ! {
    while IS_EXITING.swap(true, SeqCst) {
        std::thread::park();
    }
    let reporter = REPORTER.lock().take();
    let status = match (reporter, emergency) {
        (Some(reporter), emergency) => reporter(emergency),
        (None, Emergency::Run(Ending::Failed(message), _)) => {
            say(&format!("error: {message}"));
            101
        }
        (None, Emergency::Run(..)) => 0,
        (None, Emergency::Refused(reason)) => {
            say(&format!("error: {reason}"));
            2
        }
    };
    std::process::exit(status)
}
