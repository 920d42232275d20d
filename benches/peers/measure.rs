//! Timing on a noisy machine: the two sides take turns, and each gets its median and spread.

use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

/// The memory that either side of a long search may take.
pub const MOST_MEBIBYTES: u64 = 16_000;

pub fn seconds<T>(work: impl FnOnce() -> T) -> f64 {
    let start = Instant::now();
    std::hint::black_box(work());
    start.elapsed().as_secs_f64()
}

pub struct Sample(Vec<f64>);

impl Sample {
    pub fn of(values: impl IntoIterator<Item = f64>) -> Sample {
        let mut values: Vec<f64> = values.into_iter().collect();
        values.sort_by(f64::total_cmp);
        Sample(values)
    }

    pub fn median(&self) -> f64 {
        self.0[self.0.len() / 2]
    }
}

/// The median in milliseconds, and the first and third quartile.
impl std::fmt::Display for Sample {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let [low, middle, high] = [1, 2, 3].map(|quarter| 1e3 * self.0[self.0.len() * quarter / 4]);
        write!(formatter, "{middle:.1} ms ({low:.1}-{high:.1})")
    }
}

pub enum Target {
    /// At most this many times the peer's time.
    Time(f64),
    /// At least this many times the peer's speed.
    Speed(f64),
}

/// Each side returns the seconds that it took.
pub fn compare(
    work: &str,
    target: Target,
    rounds: usize,
    mut ours: impl FnMut() -> f64,
    mut peer: impl FnMut() -> f64,
) {
    let (ours, peer): (Vec<f64>, Vec<f64>) = (0..rounds).map(|_| (ours(), peer())).unzip();
    let (ours, peer) = (Sample::of(ours), Sample::of(peer));
    let ratio = ours.median() / peer.median();
    let (result, is_met) = match target {
        Target::Time(most) => (
            format!("{ratio:.2}x its time, target at most {most}x"),
            ratio <= most,
        ),
        Target::Speed(least) => (
            format!("{:.1}x its speed, target at least {least}x", 1.0 / ratio),
            1.0 / ratio >= least,
        ),
    };
    println!(
        "{work}: {ours}, peer {peer}: {result}{}",
        if is_met { "" } else { " MISSED" }
    );
}

/// Prints the seconds, the count that `work` returns, and the peak memory in bytes.
pub fn as_child(work: impl FnOnce() -> u64) {
    let mut count = 0;
    let time = seconds(|| count = work());
    println!("{time} {count} {}", peak_memory("self"));
}

/// The most bytes that the process with this id has held so far.
fn peak_memory(process: &str) -> f64 {
    let status = std::fs::read_to_string(format!("/proc/{process}/status")).unwrap_or_default();
    let peak = status.lines().find_map(|line| {
        line.strip_prefix("VmHWM:")?
            .trim_end_matches("kB")
            .trim()
            .parse::<f64>()
            .ok()
    });
    1024.0 * peak.unwrap_or(f64::NAN)
}

/// Does the work in a process of its own, and returns what [`as_child`] prints there.
pub fn in_child(work: &str, size: usize) -> [f64; 3] {
    let output = Command::new(std::env::current_exe().unwrap())
        .args(["child", work, &size.to_string()])
        .output()
        .unwrap();
    let numbers: Vec<f64> = String::from_utf8_lossy(&output.stdout)
        .split_whitespace()
        .map(|number| number.parse().unwrap())
        .collect();
    numbers
        .try_into()
        .unwrap_or_else(|_| panic!("{}", String::from_utf8_lossy(&output.stderr)))
}

/// A program that has run to its end.
pub struct Watched {
    pub seconds: f64,
    pub bytes: f64,
    pub output: String,
}

/// Runs a program, or kills it at the limit.
pub fn watch(command: &mut Command, limit: Duration) -> Option<Watched> {
    let start = Instant::now();
    let mut child = command.stdout(Stdio::piped()).spawn().unwrap();
    let stdout = child.stdout.take().unwrap();
    let reader = std::thread::spawn(move || std::io::read_to_string(stdout).unwrap());
    let mut bytes = f64::NAN;
    while child.try_wait().unwrap().is_none() {
        if start.elapsed() > limit {
            _ = child.kill().and_then(|()| child.wait());
            return None;
        }
        bytes = bytes.max(peak_memory(&child.id().to_string()));
        // Each look takes a core from the program.
        std::thread::sleep((start.elapsed() / 100).min(Duration::from_millis(5)));
    }
    Some(Watched {
        seconds: start.elapsed().as_secs_f64(),
        bytes,
        output: reader.join().unwrap(),
    })
}
