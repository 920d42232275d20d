//! The thread that sees what no process can: arms held up, deadlock, and the end of a run's time.

use std::collections::HashMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicU8, Ordering::Relaxed, Ordering::SeqCst};
use std::time::{Duration, Instant};

use crate::protocol::signal::Signal;
use crate::run::crew::Crew;
use crate::run::crew::pool;
use crate::run::crew::seat::Seat;
use crate::run::failure::ending::{self, Emergency};
use crate::run::{Ending, Run, Stop};

/// How long every thread of a run must stay in one wait before that is a deadlock.
const DEADLOCK: Duration = Duration::from_millis(600);
/// How long a stopped run may take to end before the user is told.
const GRACE: Duration = Duration::from_secs(2);
/// How long arms may stay unstarted while others keep ending.
const NEGLECT: Duration = Duration::from_millis(40);

const ABSENT: u8 = 0;
/// It may have seen no run, and be about to sleep or to end.
const DORMANT: u8 = 1;
const AWAKE: u8 = 2;

/// A crew's watchdog. Its thread is there while the crew has a run, and a little longer.
#[derive(Default)]
pub(crate) struct Watchdog {
    state: AtomicU8,
    bell: Signal,
}

impl Watchdog {
    /// A watchdog that wakes while it is still dormant ends.
    pub(crate) fn dismiss(&self) {
        self.bell.fire();
    }

    /// Sleeps until there is a run, and tells whether there is one.
    fn doze(&self) -> bool {
        self.bell.sleep(Some(pool::LINGER));
        self.bell.lower();
        self.state
            .compare_exchange(DORMANT, ABSENT, SeqCst, SeqCst)
            .is_err()
    }
}

/// Makes sure that the crew's watchdog sees a seat that has just been listed.
pub(crate) fn wake(crew: &Arc<Crew>) {
    let Watchdog { state, bell } = &crew.watchdog;
    if state.load(SeqCst) == AWAKE {
        return;
    }
    match state.swap(AWAKE, SeqCst) {
        ABSENT => {
            let own = crew.clone();
            if std::thread::Builder::new()
                .name("cobegin watchdog".to_owned())
                .spawn(move || watch(&own))
                .is_err()
            {
                state.store(ABSENT, SeqCst);
            }
        }
        _ => bell.fire(),
    }
}

/// Remembers since when something has looked the same.
struct Since<T>(HashMap<usize, (T, Instant)>);

impl<T: PartialEq> Since<T> {
    /// Replaces the observations, keeping the time of those that are unchanged.
    fn update(&mut self, seen: impl Iterator<Item = (usize, T)>) {
        let now = Instant::now();
        let since = |key, value: &T| {
            self.0
                .get(&key)
                .filter(|(old, _)| old == value)
                .map_or(now, |&(_, at)| at)
        };
        self.0 = seen
            .map(|(key, value)| (key, since(key, &value), value))
            .map(|(key, at, value)| (key, (value, at)))
            .collect();
    }

    fn age(&self, key: usize) -> Duration {
        self.0
            .get(&key)
            .map_or(Duration::ZERO, |(_, at)| at.elapsed())
    }
}

fn key<T>(shared: &Arc<T>) -> usize {
    Arc::as_ptr(shared).addr()
}

fn watch(crew: &Arc<Crew>) {
    let (mut offers, mut stalls) = (Since(HashMap::new()), Since(HashMap::new()));
    let (mut tick, mut ended, mut refusals) = (Duration::from_millis(1), 0, 0);
    loop {
        std::thread::sleep(tick);
        crew.watchdog.state.store(DORMANT, SeqCst);
        let seats = crew.seats.all();
        let mut runs: HashMap<usize, (Arc<Run>, Vec<&Seat>)> = HashMap::new();
        for seat in &seats {
            if let Some(run) = seat.status.lock().run.clone() {
                runs.entry(key(&run))
                    .or_insert((run, Vec::new()))
                    .1
                    .push(seat);
            }
        }
        if runs.is_empty() {
            if !crew.watchdog.doze() {
                return;
            }
            tick = Duration::from_millis(1);
        }
        crew.watchdog.state.store(AWAKE, SeqCst);

        offers.update(
            seats
                .iter()
                .filter_map(|seat| Some((key(seat), seat.board.unstarted()?))),
        );
        let progress = seats.iter().map(|seat| seat.arms_ended.load(Relaxed)).sum();
        let patience = if std::mem::replace(&mut ended, progress) == progress {
            tick / 2
        } else {
            NEGLECT
        };
        if offers.0.keys().any(|&seat| offers.age(seat) > patience) {
            let active = crew.pool.active_workers();
            let wanted = if patience == NEGLECT || active > 256 * *pool::CORES {
                1
            } else {
                1 + active.max(0) / 4
            };
            let refused = (0..wanted).find_map(|_| pool::call_worker(crew).err());
            refusals = if refused.is_some() && patience != NEGLECT {
                refusals + 1
            } else {
                0
            };
            if let Some(error) = refused.filter(|_| refusals > 100) {
                give_up(&runs, &error);
            }
            offers.0.clear();
            tick = Duration::from_millis(1);
        } else {
            tick = if offers.0.is_empty() {
                (tick * 2).min(Duration::from_millis(32))
            } else {
                Duration::from_millis(2)
            };
        }

        stalls.update(
            runs.iter()
                .filter_map(|(&key, (run, seats))| Some((key, all_stalled(run, seats)?))),
        );
        for (&key, (run, seats)) in &runs {
            if run.is_stopping() {
                hurry(run);
            } else if run
                .deadline
                .is_some_and(|deadline| Instant::now() >= deadline)
                && stalls.age(key).is_zero()
            {
                run.stop(Stop::TimeUp);
            } else if stalls.age(key) > DEADLOCK {
                run.stop(Stop::Failed(deadlock_report(seats), None));
            }
        }
    }
}

fn give_up(runs: &HashMap<usize, (Arc<Run>, Vec<&Seat>)>, error: &std::io::Error) {
    for (run, seats) in runs
        .values()
        .filter(|(_, seats)| seats.iter().any(|seat| seat.board.unstarted().is_some()))
    {
        let example = seats.iter().find_map(|seat| {
            seat.status
                .lock()
                .stalled
                .clone()
                .filter(|line| !line.is_empty())
        });
        let message = format!(
            "out of threads: {} arms wait and there is no other thread ({error}); start fewer arms that wait for each other{}",
            seats.len(),
            example
                .map(|line| format!("\n  {line}"))
                .unwrap_or_default()
        );
        run.stop(Stop::Failed(message, None));
    }
}

/// The sum of the stalls' epochs, if nothing in the run can go on.
fn all_stalled(run: &Run, seats: &[&Seat]) -> Option<u64> {
    let complete = run.detect_deadlock.load(SeqCst) && seats.len() == run.threads.load(SeqCst);
    seats
        .iter()
        .map(|seat| {
            seat.stall()
                .filter(|_| complete && seat.board.unstarted().is_none())
        })
        .sum()
}

fn deadlock_report(seats: &[&Seat]) -> String {
    let waits = seats
        .iter()
        .filter_map(|seat| seat.status.lock().stalled.clone());
    let mut lines: Vec<String> = waits.filter(|line| !line.is_empty()).collect();
    lines.sort_by_key(|line| {
        let name = line.split(' ').next().unwrap_or_default();
        (
            name.trim_end_matches(|c: char| !c.is_alphabetic())
                .to_owned(),
            name.len(),
            line.clone(),
        )
    });
    format!(
        "deadlock: every process is waiting\n  {}",
        lines.join("\n  ")
    )
}

/// Speaks up for a run whose processes cannot be cancelled, because they block outside the notation.
fn hurry(run: &Run) {
    const NOTE: &str =
        "note: some process is blocked or busy in plain Rust, where it cannot be stopped";
    match &mut *run.stop.lock() {
        Some((_, since, _)) if since.elapsed() > GRACE => *since += Duration::from_secs(3600),
        _ => return,
    }
    let (ending, results) = run.conclude();
    if run.settings.standalone {
        ending::say(NOTE);
        ending::exit(Emergency::Run(ending, results));
    }
    if let Ending::Failed(message) = ending {
        ending::say(&format!("error: {message}"));
    }
    ending::say(NOTE);
}
