//! The terminal and the operating system: width, colour, Ctrl-C and standard output.

use std::io::IsTerminal;

use crate::report::text::Style;

pub fn style() -> Style<'static> {
    let columns = std::env::var("COLUMNS").ok().and_then(|columns| columns.parse().ok());
    let wants_colour = std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
        && std::env::var_os("TERM").is_none_or(|term| term != "dumb");
    Style {
        width: columns.or_else(system::width).filter(|&width| width > 0).unwrap_or(100),
        colour: wants_colour && std::io::stdout().is_terminal(),
        command: None,
    }
}

pub use system::{Capture, catch_interrupt};

#[cfg(unix)]
mod system {
    use std::fs::File;
    use std::io::{Read, Write};
    use std::os::fd::{AsFd, AsRawFd, OwnedFd};
    use std::sync::atomic::Ordering::Relaxed;

    use crate::checking::INTERRUPTED;

    pub fn width() -> Option<usize> {
        let mut size = libc::winsize { ws_row: 0, ws_col: 0, ws_xpixel: 0, ws_ypixel: 0 };
        // SAFETY: this request writes one `winsize`, and `size` is one.
        (unsafe { libc::ioctl(libc::STDOUT_FILENO, libc::TIOCGWINSZ, &raw mut size) } == 0)
            .then_some(size.ws_col.into())
    }

    /// Lets the first Ctrl-C end a check with a report. The second ends the program.
    pub fn catch_interrupt() {
        extern "C" fn note(signal: libc::c_int) {
            INTERRUPTED.store(true, Relaxed);
            // SAFETY: `signal` may be called from a handler, and the default needs no state.
            unsafe { libc::signal(signal, libc::SIG_DFL) };
        }
        // SAFETY: the handler only does what a handler may.
        unsafe { libc::signal(libc::SIGINT, note as *const () as libc::sighandler_t) };
    }

    /// Sends standard output to a nameless file while it lives.
    pub struct Capture {
        usual: OwnedFd,
        reader: File,
    }

    fn redirect(to: &impl AsRawFd) {
        _ = std::io::stdout().flush();
        // SAFETY: both descriptors are open, and standard output stays so.
        unsafe { libc::dup2(to.as_raw_fd(), libc::STDOUT_FILENO) };
    }

    impl Capture {
        pub fn start() -> Option<Capture> {
            let path = std::env::temp_dir().join(format!("cobegin-{}.out", std::process::id()));
            let (writer, reader) = (File::create_new(&path).ok()?, File::open(&path));
            _ = std::fs::remove_file(&path);
            let (usual, reader) = (std::io::stdout().as_fd().try_clone_to_owned().ok()?, reader.ok()?);
            redirect(&writer);
            Some(Capture { usual, reader })
        }

        /// What was printed since the last call.
        pub fn take(&self) -> String {
            _ = std::io::stdout().flush();
            let (mut all, mut chunk) = (Vec::new(), [0; 1024]);
            while let Ok(count @ 1..) = (&self.reader).read(&mut chunk) {
                all.extend(&chunk[..count]);
            }
            String::from_utf8_lossy(&all).into_owned()
        }
    }

    impl Drop for Capture {
        fn drop(&mut self) {
            redirect(&self.usual);
        }
    }
}

#[cfg(not(unix))]
mod system {
    pub fn width() -> Option<usize> {
        None
    }

    pub fn catch_interrupt() {}

    pub enum Capture {}

    impl Capture {
        pub fn start() -> Option<Capture> {
            None
        }

        pub fn take(&self) -> String {
            match *self {}
        }
    }
}
