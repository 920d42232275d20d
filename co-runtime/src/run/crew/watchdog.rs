//! The thread that sees what no process can: arms held up, deadlock, and the end of a run's time.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicU8, Ordering::Relaxed, Ordering::SeqCst};
use std::time::{Duration, Instant};

use crate::raw::protocol::signal::Signal;
use crate::run::Ending;
use crate::run::crew::Crew;
use crate::run::crew::pool;
use crate::run::crew::seat::Seat;
use crate::run::failure::ending::{self};
use crate::run::state::{Run, Stop};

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

/// Remembers since when something has looked the same. Its keys are addresses.
struct Since<T>(HashMap<usize, (T, Instant)>);

impl<T: PartialEq> Since<T> {
    fn new() -> Self {
        Since(HashMap::new())
    }

    /// Replaces the observations, keeping the time of those that are unchanged.
    fn update(&mut self, seen: impl Iterator<Item = (usize, T)>) {
        let earlier = std::mem::take(&mut self.0);
        let now = Instant::now();
        for (key, value) in seen {
            let since = match earlier.get(&key) {
                Some((old, since)) if *old == value => *since,
                _ => now,
            };
            self.0.insert(key, (value, since));
        }
    }

    fn age(&self, key: usize) -> Duration {
        self.0
            .get(&key)
            .map_or(Duration::ZERO, |(_, since)| since.elapsed())
    }
}

fn key<T>(shared: &Arc<T>) -> usize {
    Arc::as_ptr(shared).addr()
}

/// A run, with the threads that are in it.
struct Team<'s> {
    run: Arc<Run>,
    seats: Vec<&'s Seat>,
}

fn teams(seats: &[Arc<Seat>]) -> Vec<Team<'_>> {
    let mut teams: Vec<Team<'_>> = Vec::new();
    for seat in seats {
        let Some(run) = seat.run() else { continue };
        match teams.iter_mut().find(|team| Arc::ptr_eq(&team.run, &run)) {
            Some(team) => team.seats.push(seat),
            None => teams.push(Team {
                run,
                seats: vec![seat],
            }),
        }
    }
    teams
}

const SHORTEST_TICK: Duration = Duration::from_millis(1);
const LONGEST_TICK: Duration = Duration::from_millis(32);

/// What the watchdog remembers from one look to the next.
struct Watch {
    tick: Duration,
    /// Each seat's unstarted arms.
    offers: Since<(usize, Range<u32>)>,
    /// For each run in which nothing can go on, the sum of its stalls' epochs.
    stalls: Since<u64>,
    arms_ended: u64,
    /// How often in a row no arm has ended and no thread could be had.
    refusals: u32,
}

fn watch(crew: &Arc<Crew>) {
    let mut watch = Watch {
        tick: SHORTEST_TICK,
        offers: Since::new(),
        stalls: Since::new(),
        arms_ended: 0,
        refusals: 0,
    };
    loop {
        std::thread::sleep(watch.tick);
        crew.watchdog.state.store(DORMANT, SeqCst);
        let seats = crew.seats.all();
        let teams = teams(&seats);
        if teams.is_empty() {
            if !crew.watchdog.doze() {
                return;
            }
            watch.tick = SHORTEST_TICK;
        }
        crew.watchdog.state.store(AWAKE, SeqCst);
        if let Err(error) = watch.help_arms(crew, &seats) {
            for team in &teams {
                team.give_up(&error);
            }
        }
        watch.end_runs(&teams);
    }
}

impl Watch {
    /// Calls workers for arms that stay unstarted. Fails once it is clear that there will be none.
    fn help_arms(&mut self, crew: &Arc<Crew>, seats: &[Arc<Seat>]) -> std::io::Result<()> {
        self.offers.update(
            seats
                .iter()
                .filter_map(|seat| Some((key(seat), seat.board.unstarted()?))),
        );
        let arms_ended = seats.iter().map(|seat| seat.arms_ended.load(Relaxed)).sum();
        let is_stuck = std::mem::replace(&mut self.arms_ended, arms_ended) == arms_ended;
        let patience = if is_stuck { self.tick / 2 } else { NEGLECT };
        if !self
            .offers
            .0
            .keys()
            .any(|&seat| self.offers.age(seat) > patience)
        {
            self.tick = if self.offers.0.is_empty() {
                LONGEST_TICK.min(2 * self.tick)
            } else {
                2 * SHORTEST_TICK
            };
            return Ok(());
        }
        self.offers = Since::new();
        self.tick = SHORTEST_TICK;
        // Where each arm blocks in `std`, the workers grow by a quarter, so that hundreds start
        // soon.
        let active = crew.pool.active_workers();
        let wanted = if is_stuck && active <= 256 * *pool::CORES {
            1 + active.max(0) / 4
        } else {
            1
        };
        let called = (0..wanted).try_for_each(|_| pool::call_worker(crew));
        self.refusals = if called.is_err() && is_stuck {
            self.refusals + 1
        } else {
            0
        };
        if self.refusals > 100 { called } else { Ok(()) }
    }

    /// Stops each run that has a deadlock or whose time is up.
    fn end_runs(&mut self, teams: &[Team<'_>]) {
        self.stalls.update(
            teams
                .iter()
                .filter_map(|team| Some((key(&team.run), team.all_stalled()?))),
        );
        for team in teams {
            let run = &team.run;
            let stalled_for = self.stalls.age(key(run));
            let is_time_up = run
                .deadline
                .is_some_and(|deadline| Instant::now() >= deadline);
            if let Some(message) = run.overdue_panic(GRACE) {
                ending::say(&format!(
                    "{message}\nnote: it has not ended; a destructor waits, or something has \
                     caught the panic"
                ));
            }
            if run.is_stopping() {
                hurry(run);
            } else if is_time_up && stalled_for.is_zero() {
                run.stop(Stop::TimeUp);
            } else if stalled_for > DEADLOCK {
                run.fail(team.deadlock_report());
            }
        }
    }
}

impl Team<'_> {
    fn has_unstarted_arms(&self) -> bool {
        self.seats
            .iter()
            .any(|seat| seat.board.unstarted().is_some())
    }

    fn give_up(&self, error: &std::io::Error) {
        if !self.has_unstarted_arms() {
            return;
        }
        let waiting = self.seats.len();
        let mut message = format!(
            "out of threads: {waiting} arms wait and there is no other thread ({error}); \
             start fewer arms that wait for each other"
        );
        if let Some(example) = self.seats.iter().find_map(|seat| seat.awaited()) {
            message += &format!("\n  {example}");
        }
        self.run.fail(message);
    }

    /// The sum of the stalls' epochs, if nothing in the run can go on.
    fn all_stalled(&self) -> Option<u64> {
        let are_all_here = self.seats.len() == self.run.threads.load(SeqCst);
        if !self.run.detect_deadlock.load(SeqCst) || !are_all_here {
            return None;
        }
        let epochs: Option<u64> = self.seats.iter().map(|seat| seat.stall()).sum();
        epochs.filter(|_| !self.has_unstarted_arms())
    }

    fn deadlock_report(&self) -> String {
        let mut lines: Vec<String> = self
            .seats
            .iter()
            .filter_map(|seat| seat.awaited())
            .collect();
        // `P[2]` comes before `P[10]`.
        lines.sort_by_key(|line| {
            let name = line.split(' ').next().unwrap_or_default();
            let family = name.trim_end_matches(|c: char| !c.is_alphabetic());
            (family.to_owned(), name.len(), line.clone())
        });
        let deadlock = format!(
            "deadlock: every process is waiting\n  {}",
            lines.join("\n  ")
        );
        match self.run.take_held_back() {
            Some(panic) => format!("{panic}\nthen {deadlock}"),
            None => deadlock,
        }
    }
}

/// Speaks up for a run whose processes cannot be cancelled, because they block outside the
/// notation.
fn hurry(run: &Run) {
    const NOTE: &str =
        "note: some process is blocked or busy in plain Rust, where it cannot be stopped";
    if !run.has_become_overdue(GRACE) {
        return;
    }
    // The process that does not end may be one that has panicked.
    if let Some(panic) = run.take_held_back() {
        run.let_failure_overrule_time();
        run.fail(panic);
    }
    if run.settings.standalone {
        ending::say(NOTE);
        run.exit();
    }
    if let (Ending::Failed(message), _) = run.conclude() {
        ending::say(&format!("error: {message}"));
    }
    ending::say(NOTE);
}
