//! Standard output: captures what the program prints, and shows the report.
//!
//! With `--format json` it holds one document, however the program ends. So the capture then lasts
//! to the end, and only the first thing that is shown gets through.

use std::fs::File;
use std::io::{self, Read, Seek, Write};
use std::path::Path;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use cobegin_report::json;
use cobegin_runtime::run::failure::ending;
use cobegin_runtime::system;

/// Sends standard output to a nameless file.
struct Capture {
    usual: File,
    reader: File,
    /// The bytes that have been read since the file was last emptied.
    read: usize,
}

static CAPTURE: Mutex<Option<Capture>> = Mutex::new(None);
/// With `--format json`, whether the document has been written.
static HAS_SPOKEN: OnceLock<Arc<AtomicBool>> = OnceLock::new();

static IS_REPORT_LOST: AtomicBool = AtomicBool::new(false);

fn capture() -> MutexGuard<'static, Option<Capture>> {
    CAPTURE.lock().unwrap_or_else(PoisonError::into_inner)
}

/// In an emergency, a process that cannot be stopped may hold the lock on standard output.
fn flush() {
    let flush = || _ = std::io::stdout().flush();
    if !ending::is_exiting() {
        return flush();
    }
    let (done, waiting) = std::sync::mpsc::channel();
    _ = std::thread::Builder::new().spawn(move || {
        flush();
        _ = done.send(());
    });
    _ = waiting.recv_timeout(std::time::Duration::from_millis(100));
}

impl Capture {
    fn start_in(folder: &Path) -> Option<Capture> {
        let now = std::time::UNIX_EPOCH
            .elapsed()
            .unwrap_or_default()
            .as_nanos();
        let path = folder.join(format!("cobegin-{}-{now}.out", std::process::id()));
        let writer = File::options()
            .append(true)
            .create_new(true)
            .open(&path)
            .ok()?;
        let reader = File::options().read(true).write(true).open(&path);
        _ = std::fs::remove_file(&path);
        let capture = Capture {
            usual: system::duplicate_stdout()?,
            reader: reader.ok()?,
            read: 0,
        };
        flush();
        system::redirect_stdout(&writer);
        Some(capture)
    }
}

/// Starts to capture, and tells whether that works here.
pub fn start_capture() -> bool {
    let mut capture = capture();
    if capture.is_none() {
        *capture =
            Capture::start_in(&std::env::temp_dir()).or_else(|| Capture::start_in(Path::new(".")));
    }
    capture.is_some()
}

/// What was printed since the last call.
pub fn take_captured() -> String {
    flush();
    let mut capture = capture();
    let Some(Capture { reader, read, .. }) = &mut *capture else {
        return String::new();
    };
    let mut all = Vec::new();
    let mut chunk = [0; 1024];
    if let Ok(count @ 1..) = reader.read(&mut chunk) {
        all.extend(&chunk[..count]);
        // A process that cannot be stopped may go on printing, so this reads only what is there
        // now.
        let length = reader.metadata().map_or(0, |file| file.len());
        _ = reader
            .take(length.saturating_sub((*read + count) as u64))
            .read_to_end(&mut all);
    }
    *read += all.len();
    if *read > 1 << 20 && reader.set_len(0).is_ok() {
        _ = reader.rewind();
        *read = 0;
    }
    String::from_utf8_lossy(&all).into_owned()
}

fn end_capture() {
    if let Some(capture) = capture().take() {
        flush();
        system::redirect_stdout(&capture.usual);
    }
}

/// Keeps standard output for one JSON document from now on. A program that may print by itself must
/// be captured too.
pub fn reserve_for_json() {
    let has_spoken = HAS_SPOKEN.get_or_init(Arc::default);
    if let Some(usual) = system::duplicate_stdout() {
        let document =
            json::error("the program has exited, aborted or been stopped before its report");
        system::leave_last_words(usual, format!("{document}\n"), has_spoken.clone());
    }
}

/// Prints a report. A reader that has gone away, as `head` does, is no error.
pub fn show(text: &str) {
    match HAS_SPOKEN.get() {
        Some(has_spoken) if has_spoken.swap(true, SeqCst) => return,
        Some(_) => {}
        None => end_capture(),
    }
    let file = match &*capture() {
        Some(capture) => capture.usual.try_clone().ok(),
        None if ending::is_exiting() => system::duplicate_stdout(),
        None => None,
    };
    flush();
    let written = match file {
        Some(mut file) => writeln!(file, "{}", text.trim_end()),
        None => writeln!(std::io::stdout(), "{}", text.trim_end()),
    };
    if let Err(error) = written {
        note_lost_report(&error);
    }
}

/// Says that a report could not be written, unless its reader has only gone away.
pub fn note_lost_report(error: &io::Error) {
    if error.kind() != io::ErrorKind::BrokenPipe && !IS_REPORT_LOST.swap(true, SeqCst) {
        ending::say(&format!("error: the report cannot be written: {error}"));
    }
}

/// The status to exit with: this one, unless the report was lost.
pub fn final_status(status: i32) -> i32 {
    if IS_REPORT_LOST.load(SeqCst) {
        2
    } else {
        status
    }
}

/// Prints a part of a dialogue, while the program's own output stays captured.
pub(crate) fn say(text: &str) {
    let mut usual = std::io::stdout();
    _ = match &mut *capture() {
        Some(capture) => capture.usual.write_all(text.as_bytes()),
        None => usual
            .write_all(text.as_bytes())
            .and_then(|()| usual.flush()),
    };
}

/// Reports wrong usage or a program that cannot be checked, and returns the exit status for that.
pub fn show_error(message: &str) -> i32 {
    ending::say(&format!("error: {message}"));
    if HAS_SPOKEN.get().is_some() {
        show(&json::error(message).to_string());
    }
    2
}
