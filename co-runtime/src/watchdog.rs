//! The thread that sees what no process can: arms held up, deadlock, and the end of a run's time.

use std::collections::HashMap;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed, Ordering::SeqCst};
use std::sync::{Arc, OnceLock};
use std::thread::Thread;
use std::time::{Duration, Instant};

use crate::pool;
use crate::run::{Run, Stop};
use crate::seat::Seat;

/// How long every thread of a run must stay in one wait before that is a deadlock.
const DEADLOCK: Duration = Duration::from_millis(600);
/// How long a stopped run may take to end before the user is told.
const GRACE: Duration = Duration::from_secs(2);
/// How long arms may stay unstarted while others keep ending.
const NEGLECT: Duration = Duration::from_millis(40);

static DORMANT: AtomicBool = AtomicBool::new(false);

pub(crate) fn wake() {
    static THREAD: OnceLock<Option<Thread>> = OnceLock::new();
    let thread = THREAD.get_or_init(|| {
        let spawned = std::thread::Builder::new().name("cobegin watchdog".to_owned()).spawn(watch);
        spawned.ok().map(|handle| handle.thread().clone())
    });
    if let Some(thread) = thread.as_ref().filter(|_| DORMANT.load(SeqCst)) {
        thread.unpark();
    }
}

/// Remembers since when something has looked the same.
struct Since<T>(HashMap<usize, (T, Instant)>);

impl<T: PartialEq> Since<T> {
    /// Replaces the observations, keeping the time of those that are unchanged.
    fn update(&mut self, seen: impl Iterator<Item = (usize, T)>) {
        let now = Instant::now();
        let since = |key, value: &T| self.0.get(&key).filter(|(old, _)| old == value).map_or(now, |&(_, at)| at);
        self.0 = seen
            .map(|(key, value)| (key, since(key, &value), value))
            .map(|(key, at, value)| (key, (value, at)))
            .collect();
    }

    fn age(&self, key: usize) -> Duration {
        self.0.get(&key).map_or(Duration::ZERO, |(_, at)| at.elapsed())
    }
}

fn key<T>(shared: &Arc<T>) -> usize {
    Arc::as_ptr(shared).addr()
}

fn watch() {
    let (mut offers, mut stalls) = (Since(HashMap::new()), Since(HashMap::new()));
    let (mut tick, mut ended, mut refusals) = (Duration::from_millis(1), 0, 0);
    loop {
        std::thread::sleep(tick);
        DORMANT.store(true, SeqCst);
        let seats = Seat::all();
        let mut runs: HashMap<usize, (Arc<Run>, Vec<&Seat>)> = HashMap::new();
        for seat in &seats {
            if let Some(run) = seat.status.lock().run.clone() {
                runs.entry(key(&run)).or_insert((run, Vec::new())).1.push(seat);
            }
        }
        if runs.is_empty() {
            std::thread::park();
            tick = Duration::from_millis(1);
        }
        DORMANT.store(false, SeqCst);

        offers.update(seats.iter().filter_map(|seat| Some((key(seat), pool::unstarted(seat)?))));
        let progress = seats.iter().map(|seat| seat.arms_ended.load(Relaxed)).sum();
        let patience = if std::mem::replace(&mut ended, progress) == progress { tick / 2 } else { NEGLECT };
        if offers.0.keys().any(|&seat| offers.age(seat) > patience) {
            let active = pool::active_workers();
            let wanted = if patience == NEGLECT || active > 256 * *pool::CORES { 1 } else { 1 + active.max(0) / 4 };
            let refused = (0..wanted).find_map(|_| pool::call_worker().err());
            refusals = if refused.is_some() && patience != NEGLECT { refusals + 1 } else { 0 };
            if let Some(error) = refused.filter(|_| refusals > 100) {
                give_up(&runs, &error);
            }
            offers.0.clear();
            tick = Duration::from_millis(1);
        } else {
            tick =
                if offers.0.is_empty() { (tick * 2).min(Duration::from_millis(32)) } else { Duration::from_millis(2) };
        }

        stalls.update(runs.iter().filter_map(|(&key, (run, seats))| Some((key, all_stalled(run, seats)?))));
        for (&key, (run, seats)) in &runs {
            if run.is_stopping() {
                hurry(run);
            } else if run.deadline.is_some_and(|deadline| Instant::now() >= deadline) && stalls.age(key).is_zero() {
                run.stop(Stop::TimeUp);
            } else if stalls.age(key) > DEADLOCK {
                run.stop(Stop::Failed(deadlock_report(seats), None));
            }
        }
    }
}

fn give_up(runs: &HashMap<usize, (Arc<Run>, Vec<&Seat>)>, error: &std::io::Error) {
    for (run, seats) in runs.values().filter(|(_, seats)| seats.iter().any(|seat| pool::unstarted(seat).is_some())) {
        let message = format!(
            "out of threads: {} arms wait and the system refuses another thread ({error}); start fewer arms that wait for each other",
            seats.len()
        );
        run.stop(Stop::Failed(message, None));
    }
}

/// The sum of the stalls' epochs, if nothing in the run can go on.
fn all_stalled(run: &Run, seats: &[&Seat]) -> Option<u64> {
    let complete = run.detect_deadlock.load(SeqCst) && seats.len() == run.threads.load(SeqCst);
    seats.iter().map(|seat| seat.stall().filter(|_| complete && pool::unstarted(seat).is_none())).sum()
}

fn deadlock_report(seats: &[&Seat]) -> String {
    let waits = seats.iter().filter_map(|seat| seat.status.lock().stalled.clone());
    let mut lines: Vec<String> = waits.filter(|line| !line.is_empty()).collect();
    lines.sort_by_key(|line| {
        let name = line.split(' ').next().unwrap_or_default();
        (name.trim_end_matches(|c: char| !c.is_alphabetic()).to_owned(), name.len(), line.clone())
    });
    format!("deadlock: every process is waiting\n  {}", lines.join("\n  "))
}

/// Speaks up for a run whose processes cannot be cancelled, because they block outside the notation.
fn hurry(run: &Run) {
    let mut stop = run.stop.lock();
    let Some((reason, since, _)) = stop.as_mut().filter(|(_, since, _)| since.elapsed() > GRACE) else { return };
    let (message, status) = match reason {
        Stop::Failed(message, _) => (format!("error: {message}"), 1),
        Stop::Unwinding => ("error: a process that has forked has panicked".to_owned(), 1),
        Stop::TimeUp => ("Time is up.".to_owned(), 0),
    };
    eprintln!("{message}\nnote: some process is blocked or busy in plain Rust, where it cannot be stopped");
    if run.settings.standalone {
        std::process::exit(status);
    }
    *since += Duration::from_secs(3600);
}
