//! Windows. The few functions are declared here, which spares each student the build of their
//! crate.

use std::fs::File;
use std::io::Write;
use std::ops::Range;
use std::os::windows::io::{AsHandle, AsRawHandle, IntoRawHandle, RawHandle};
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Arc, OnceLock};

use super::INTERRUPTED;

const STD_OUTPUT_HANDLE: u32 = -11_i32 as u32;
const ENABLE_VIRTUAL_TERMINAL_PROCESSING: u32 = 4;
const CTRL_C_EVENT: u32 = 0;

/// `CONSOLE_SCREEN_BUFFER_INFO`.
#[repr(C)]
#[derive(Default)]
struct Screen {
    size: [i16; 2],
    cursor: [i16; 2],
    attributes: u16,
    /// Left, top, right and bottom.
    window: [i16; 4],
    largest: [i16; 2],
}

/// `PROCESS_MEMORY_COUNTERS`.
#[repr(C)]
#[derive(Default)]
struct MemoryCounters {
    size: u32,
    page_faults: u32,
    peak_working_set: usize,
    working_set: usize,
    others: [usize; 6],
}

/// `MEMORYSTATUSEX`.
#[repr(C)]
#[derive(Default)]
struct MemoryStatus {
    size: u32,
    load: u32,
    physical: u64,
    others: [u64; 6],
}

#[link(name = "kernel32")]
unsafe extern "system" {
    safe fn FlushProcessWriteBuffers();
    safe fn GetCurrentProcess() -> RawHandle;
    safe fn GetCurrentThreadStackLimits(low: &mut usize, high: &mut usize);
    safe fn GetConsoleScreenBufferInfo(console: RawHandle, screen: &mut Screen) -> i32;
    safe fn GetConsoleMode(console: RawHandle, mode: &mut u32) -> i32;
    safe fn SetConsoleMode(console: RawHandle, mode: u32) -> i32;
    safe fn SetConsoleCtrlHandler(handler: extern "system" fn(u32) -> i32, add: i32) -> i32;
    safe fn GlobalMemoryStatusEx(status: &mut MemoryStatus) -> i32;
    fn K32GetProcessMemoryInfo(process: RawHandle, counters: &mut MemoryCounters, size: u32)
    -> i32;
    fn SetStdHandle(which: u32, handle: RawHandle) -> i32;
}

/// The columns of the terminal at standard output.
pub fn terminal_width() -> Option<usize> {
    let mut screen = Screen::default();
    if GetConsoleScreenBufferInfo(std::io::stdout().as_raw_handle(), &mut screen) == 0 {
        return None;
    }
    let [left, _, right, _] = screen.window.map(i32::from);
    usize::try_from(right - left + 1).ok()
}

/// Whether the terminal at standard output understands colour codes. A console must be asked to.
pub fn terminal_has_colour() -> bool {
    let console = std::io::stdout().as_raw_handle();
    let mut mode = 0;
    GetConsoleMode(console, &mut mode) != 0
        && SetConsoleMode(console, mode | ENABLE_VIRTUAL_TERMINAL_PROCESSING) != 0
}

static CATCHES: AtomicBool = AtomicBool::new(false);

/// Runs on a thread of its own. Returning 0 lets the system end the program.
extern "system" fn on_control(event: u32) -> i32 {
    if event == CTRL_C_EVENT && CATCHES.swap(false, SeqCst) {
        INTERRUPTED.store(true, SeqCst);
        return 1;
    }
    say_last_words();
    0
}

/// Lets the first Ctrl-C set [`INTERRUPTED`]. The second ends the program.
pub fn catch_interrupt() {
    CATCHES.store(true, SeqCst);
    SetConsoleCtrlHandler(on_control, 1);
}

/// Lets Ctrl-C end the program again.
pub fn release_interrupt() {
    CATCHES.store(false, SeqCst);
}

/// A file that writes where standard output does now.
pub fn duplicate_stdout() -> Option<File> {
    std::io::stdout()
        .as_handle()
        .try_clone_to_owned()
        .ok()
        .map(File::from)
}

/// Sends standard output to a file. `std` asks for the handle anew at each write.
pub fn redirect_stdout(to: &File) {
    if let Ok(own) = to.try_clone() {
        // SAFETY: the handle is open, and nothing owns it any longer, so it stays so.
        unsafe { SetStdHandle(STD_OUTPUT_HANDLE, own.into_raw_handle()) };
    }
}

static LAST_WORDS: OnceLock<(File, String, Arc<AtomicBool>)> = OnceLock::new();

fn say_last_words() {
    if let Some((file, text, has_spoken)) = LAST_WORDS.get()
        && !has_spoken.swap(true, SeqCst)
    {
        _ = (&*file).write_all(text.as_bytes());
    }
}

/// Writes `text` to `file` if the program is told to end before it `has_spoken`. An exit or an
/// abort runs no more of its code on Windows.
pub fn leave_last_words(file: File, text: String, has_spoken: Arc<AtomicBool>) {
    _ = LAST_WORDS.set((file, text, has_spoken));
    SetConsoleCtrlHandler(on_control, 1);
}

/// The machine's memory, in bytes.
pub(crate) fn physical_memory() -> Option<u64> {
    let mut status = MemoryStatus {
        size: size_of::<MemoryStatus>() as u32,
        ..MemoryStatus::default()
    };
    (GlobalMemoryStatusEx(&mut status) != 0).then_some(status.physical)
}

/// The bytes of memory that the program holds.
pub fn memory_in_use() -> Option<u64> {
    let mut counters = MemoryCounters::default();
    // SAFETY: the call writes at most the size that it is given.
    let done = unsafe {
        K32GetProcessMemoryInfo(
            GetCurrentProcess(),
            &mut counters,
            size_of::<MemoryCounters>() as u32,
        )
    };
    (done != 0).then_some(counters.working_set as u64)
}

/// How many threads can be asked for. Windows just refuses one too many.
pub(crate) fn most_threads() -> Option<usize> {
    None
}

/// The addresses of this thread's stack.
pub(crate) fn stack_bounds() -> Option<Range<usize>> {
    let mut bounds = 0..0;
    GetCurrentThreadStackLimits(&mut bounds.start, &mut bounds.end);
    Some(bounds)
}

/// Asks for large pages, which Windows gives only to privileged programs.
pub fn prefer_large_pages(_: &[u32]) {}

/// Whether [`heavy_fence`] works.
pub(crate) fn has_lopsided_fences() -> bool {
    true
}

/// Has each running thread of the program pass a full fence.
pub(crate) fn heavy_fence() {
    FlushProcessWriteBuffers();
}
