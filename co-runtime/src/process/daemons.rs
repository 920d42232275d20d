//! Ends the daemons of a run, once the processes that were started with them have ended.

use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use crate::action::log;
use crate::raw::protocol::backoff::back_off;
use crate::run::context::{Alert, Process};
use crate::run::crew::seat::Seat;
use crate::run::failure::ending::{self};
use crate::seam::Site;

/// How long daemons may keep working after the other processes have ended.
const GRACE: Duration = Duration::from_secs(2);
/// How long a dismissed daemon may take to end before the program goes on without it.
const SLOW: Duration = Duration::from_millis(500);
/// How long it may take where the program cannot go on without it.
const STUCK: Duration = Duration::from_secs(10);

/// All that the program has left to do after a group of processes.
pub type Rest<'a> = &'a dyn Fn();

pub(crate) struct Daemon {
    name: String,
    /// Its thread, once that has started.
    seat: OnceLock<Arc<Seat>>,
    has_ended: AtomicBool,
}

impl Daemon {
    /// Runs `life` as this daemon's, on its thread.
    pub(crate) fn live(&self, life: impl FnOnce()) {
        _ = self.seat.set(Seat::with(Arc::clone));
        life();
        self.has_ended.store(true, SeqCst);
    }

    /// A number that stays the same for as long as it has ended or stays in one wait.
    fn rest(&self) -> Option<u64> {
        let seat = self.seat.get()?;
        let awaits = seat.awaited().is_some();
        if self.has_ended.load(SeqCst) {
            Some(u64::MAX)
        } else {
            seat.stall().filter(|_| awaits)
        }
    }
}

/// The daemons of one group.
#[derive(Default)]
pub(crate) struct Daemons {
    all: Vec<Arc<Daemon>>,
    pub(crate) dismissed: Arc<AtomicBool>,
    alert: Option<Alert>,
}

impl Daemons {
    pub(crate) fn add(&mut self, name: &str) -> Arc<Daemon> {
        let daemon = Arc::new(Daemon {
            name: name.to_owned(),
            seat: OnceLock::new(),
            has_ended: false.into(),
        });
        self.all.push(daemon.clone());
        daemon
    }

    /// Lets the daemons come to rest, and stops them.
    ///
    /// One that is blocked in plain Rust cannot be stopped, and borrows from the caller, which
    /// therefore cannot return. The `rest` of the program is then run from here.
    pub(crate) fn dismiss(&mut self, parent: &Process<'_>, site: &Site, rest: Option<Rest<'_>>) {
        if self.all.is_empty() {
            return;
        }
        let scan = || {
            self.all
                .iter()
                .map(|daemon| daemon.rest())
                .collect::<Option<Vec<u64>>>()
        };
        wait_until(GRACE, || {
            parent.run.is_stopping() || scan().is_some_and(|first| scan() == Some(first))
        });
        self.alert = Some(Alert::raise());
        self.dismissed.store(true, SeqCst);
        parent.run.wake_all();
        let straggler = || {
            self.all
                .iter()
                .find(|daemon| !daemon.has_ended.load(SeqCst))
        };
        // The watchdog looks after a run that is stopping.
        let is_over = || straggler().is_none() || parent.run.is_stopping();
        let can_unwind = cfg!(panic = "unwind");
        if wait_until(if can_unwind { SLOW } else { SLOW / 10 }, is_over) {
            return;
        }
        let Some(Daemon { name, .. }) = straggler().map(|daemon| &**daemon) else {
            return;
        };
        let daemon = format!("the daemon {name}, started at {}:{},", site.file, site.line);
        let (cause, fix) = match can_unwind {
            true => (
                "is blocked or busy in plain Rust",
                "let it wait in the notation, or on a thread of `std::thread::spawn`",
            ),
            false => (
                "is built with `panic = \"abort\"`",
                "remove that from the profile",
            ),
        };
        // One that is blocked inside an atomic action would block the rest as well.
        let can_go_on =
            || parent.run.settings.standalone && wait_until(SLOW, || !log::is_any_action_running());
        if let Some(rest) = rest.filter(|_| can_go_on()) {
            ending::say(&format!(
                "note: {daemon} {cause}, so the program goes on without it, and will not drop the \
                 locals from before it"
            ));
            for seat in self.all.iter().filter_map(|daemon| daemon.seat.get()) {
                seat.leave_behind();
            }
            parent.run.run_main(rest);
            parent.run.exit();
        }
        if can_unwind {
            ending::say(&format!(
                "note: {daemon} {cause}, and the program waits for it"
            ));
            if wait_until(STUCK, is_over) {
                return;
            }
        }
        parent
            .run
            .fail(format!("{daemon} {cause}, so it cannot be stopped; {fix}"));
        parent.run.exit();
    }
}

/// Tells whether `is_done` has come true in time.
fn wait_until(limit: Duration, is_done: impl Fn() -> bool) -> bool {
    let start = Instant::now();
    let mut round = 0;
    while !is_done() {
        if start.elapsed() > limit {
            return false;
        }
        back_off(round);
        round += 1;
    }
    true
}
