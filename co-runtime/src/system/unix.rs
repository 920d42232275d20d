//! Linux, macOS and their like.

use std::fs::File;
use std::ops::Range;
use std::os::fd::{AsFd, AsRawFd, IntoRawFd};
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Arc, OnceLock};

use super::INTERRUPTED;

/// The columns of the terminal at standard output.
pub fn terminal_width() -> Option<usize> {
    let mut size = libc::winsize {
        ws_row: 0,
        ws_col: 0,
        ws_xpixel: 0,
        ws_ypixel: 0,
    };
    // SAFETY: this request writes one `winsize`, and `size` is one.
    (unsafe { libc::ioctl(libc::STDOUT_FILENO, libc::TIOCGWINSZ, &raw mut size) } == 0)
        .then_some(size.ws_col.into())
}

/// Whether the terminal at standard output understands colour codes.
pub fn terminal_has_colour() -> bool {
    std::env::var_os("TERM").is_none_or(|term| term != "dumb")
}

/// Sets a signal's handler, which must only do what a handler may. A signal that is ignored stays
/// so.
fn handle(signal: libc::c_int, handler: extern "C" fn(libc::c_int)) {
    // SAFETY: the handlers in this file only use atomics, `write`, `signal` and `raise`.
    unsafe {
        if libc::signal(signal, handler as libc::sighandler_t) == libc::SIG_IGN
            && signal != libc::SIGINT
        {
            libc::signal(signal, libc::SIG_IGN);
        }
    }
}

extern "C" fn end_by(signal: libc::c_int) {
    say_last_words();
    // SAFETY: both may be called from a handler, and the default action needs no state.
    unsafe {
        libc::signal(signal, libc::SIG_DFL);
        libc::raise(signal);
    }
}

/// Lets the first Ctrl-C set [`INTERRUPTED`]. The second ends the program.
pub fn catch_interrupt() {
    extern "C" fn note(signal: libc::c_int) {
        if INTERRUPTED.swap(true, SeqCst) {
            end_by(signal);
        }
    }
    handle(libc::SIGINT, note);
}

/// Lets Ctrl-C end the program again.
pub fn release_interrupt() {
    handle(libc::SIGINT, end_by);
}

/// A file that writes where standard output does now.
pub fn duplicate_stdout() -> Option<File> {
    std::io::stdout()
        .as_fd()
        .try_clone_to_owned()
        .ok()
        .map(File::from)
}

/// Sends standard output to a file.
pub fn redirect_stdout(to: &File) {
    // SAFETY: both descriptors are open, and standard output stays so.
    unsafe { libc::dup2(to.as_raw_fd(), libc::STDOUT_FILENO) };
}

static LAST_WORDS: OnceLock<(libc::c_int, String, Arc<AtomicBool>)> = OnceLock::new();

extern "C" fn say_last_words() {
    if let Some((file, text, has_spoken)) = LAST_WORDS.get()
        && !has_spoken.swap(true, SeqCst)
    {
        // SAFETY: the descriptor is never closed, and the text is never dropped.
        unsafe { libc::write(*file, text.as_ptr().cast(), text.len()) };
    }
}

/// Writes `text` to `file` if the program exits, aborts or is told to end before it `has_spoken`.
pub fn leave_last_words(file: File, text: String, has_spoken: Arc<AtomicBool>) {
    _ = LAST_WORDS.set((file.into_raw_fd(), text, has_spoken));
    // SAFETY: the function may run at any time.
    unsafe { libc::atexit(say_last_words) };
    for signal in [libc::SIGABRT, libc::SIGINT, libc::SIGTERM] {
        handle(signal, end_by);
    }
}

fn setting(name: libc::c_int) -> Option<u64> {
    // SAFETY: it only reads a setting, and returns -1 for one that is unknown.
    unsafe { libc::sysconf(name) }.try_into().ok()
}

/// The machine's memory, in bytes.
pub(crate) fn physical_memory() -> Option<u64> {
    setting(libc::_SC_PHYS_PAGES)?.checked_mul(setting(libc::_SC_PAGESIZE)?)
}

/// The bytes of memory that the program holds.
#[cfg(not(target_os = "macos"))]
pub fn memory_in_use() -> Option<u64> {
    let sizes = std::fs::read_to_string("/proc/self/statm").ok()?;
    Some(sizes.split(' ').nth(1)?.parse::<u64>().ok()? * setting(libc::_SC_PAGESIZE)?)
}

/// The bytes of memory that the program holds.
#[cfg(target_os = "macos")]
pub fn memory_in_use() -> Option<u64> {
    let mut info = std::mem::MaybeUninit::<libc::proc_taskinfo>::zeroed();
    let size = size_of_val(&info) as libc::c_int;
    // SAFETY: the call writes at most `size` bytes, and a `proc_taskinfo` of zeros is valid too.
    unsafe {
        let written = libc::proc_pidinfo(
            libc::getpid(),
            libc::PROC_PIDTASKINFO,
            0,
            info.as_mut_ptr().cast(),
            size,
        );
        (written == size).then(|| info.assume_init().pti_resident_size)
    }
}

/// How many threads can be asked for. Most systems just refuse one too many, but Linux lets a
/// new thread abort the program once it is out of memory mappings, of which each takes four.
pub(crate) fn most_threads() -> Option<usize> {
    let mappings: usize = std::fs::read_to_string("/proc/sys/vm/max_map_count")
        .ok()?
        .trim()
        .parse()
        .ok()?;
    Some(mappings.saturating_sub(mappings / 16) / 4)
}

/// The addresses of this thread's stack.
#[cfg(target_os = "linux")]
pub(crate) fn stack_bounds() -> Option<Range<usize>> {
    let mut attributes = std::mem::MaybeUninit::uninit();
    let mut low = std::ptr::null_mut();
    let mut size = 0;
    // SAFETY: the attributes are read and destroyed only after the first call has made them.
    unsafe {
        if libc::pthread_getattr_np(libc::pthread_self(), attributes.as_mut_ptr()) != 0 {
            return None;
        }
        libc::pthread_attr_getstack(attributes.as_ptr(), &raw mut low, &raw mut size);
        libc::pthread_attr_destroy(attributes.as_mut_ptr());
    }
    // With musl, the main thread's bounds are those of the part that it has used so far.
    Some(low.addr()..low.addr() + size).filter(|_| cfg!(target_env = "gnu") || size >= 1 << 20)
}

/// The addresses of this thread's stack.
#[cfg(target_os = "macos")]
pub(crate) fn stack_bounds() -> Option<Range<usize>> {
    // SAFETY: both only read what is known of the calling thread.
    let (high, size) = unsafe {
        let thread = libc::pthread_self();
        (
            libc::pthread_get_stackaddr_np(thread).addr(),
            libc::pthread_get_stacksize_np(thread),
        )
    };
    Some(high.checked_sub(size)?..high)
}

/// The addresses of this thread's stack.
#[cfg(not(any(target_os = "linux", target_os = "macos")))]
pub(crate) fn stack_bounds() -> Option<Range<usize>> {
    None
}

/// Asks for large pages under a table whose look-ups land all over it.
pub fn prefer_large_pages(_table: &[u32]) {
    #[cfg(target_os = "linux")]
    if size_of_val(_table) >= 4 << 20 {
        let start = _table
            .as_ptr()
            .map_addr(|address| address.next_multiple_of(4096));
        // SAFETY: the range lies inside the table, and this advice changes none of its contents.
        unsafe {
            libc::madvise(
                start.cast_mut().cast(),
                size_of_val(_table) - 4096,
                libc::MADV_HUGEPAGE,
            )
        };
    }
}

/// Whether [`heavy_fence`] works.
pub(crate) fn has_lopsided_fences() -> bool {
    static WORKS: OnceLock<bool> = OnceLock::new();
    *WORKS.get_or_init(|| membarrier(REGISTER_PRIVATE_EXPEDITED) && membarrier(PRIVATE_EXPEDITED))
}

/// Has each running thread of the program pass a full fence.
pub(crate) fn heavy_fence() {
    assert!(
        membarrier(PRIVATE_EXPEDITED),
        "`membarrier` has stopped working"
    );
}

/// The commands of Linux's `membarrier`.
const PRIVATE_EXPEDITED: libc::c_int = 1 << 3;
const REGISTER_PRIVATE_EXPEDITED: libc::c_int = 1 << 4;

#[cfg(target_os = "linux")]
fn membarrier(command: libc::c_int) -> bool {
    // SAFETY: the call takes no pointer, and fails where it is unknown or not allowed.
    unsafe { libc::syscall(libc::SYS_membarrier, command, 0, 0) == 0 }
}

#[cfg(not(target_os = "linux"))]
fn membarrier(_: libc::c_int) -> bool {
    false
}
