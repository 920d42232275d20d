//! Starting arms and processes, and waiting for them.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use crate::context::{Alert, Heritage, Process, is_checking, with_checker};
use crate::family::Chain;
use crate::pool::{self, Arms, MOST_THREADS};
use crate::run::{Run, Stop, in_run};
use crate::seam::{Group, Role, Site};
use crate::seat::Seat;
use crate::{action, backend, failure, timing};

/// How long daemons may keep working after the other processes have ended.
const DAEMON_GRACE: Duration = Duration::from_secs(2);

/// Runs the arms of a `co`.
#[track_caller]
pub fn co(site: &'static Site, parts: &[&dyn Arms]) {
    start(site, &Chain(parts), false);
}

/// Runs named processes, each on a thread of its own.
#[track_caller]
pub fn processes(site: &'static Site, parts: &[&dyn Arms]) {
    start(site, &Chain(parts), true);
}

#[inline]
#[track_caller]
fn start(site: &'static Site, group: &Chain<'_>, named: bool) {
    action::forbid_in_action("start processes");
    let count = group.count();
    assert!(count < 1 << 31, "cannot start {count} processes; the limit is 2^31");
    in_run(|parent| {
        if is_checking() {
            let group = AsProcesses { parent, group };
            with_checker(|checker| checker.join(checker.spawn(site.label(), &group), &group));
        } else if named || parent.run.processors.get().is_some() {
            on_threads(parent, group);
        } else {
            pool::run_arms(parent.run, parent.heritage, group, 0..count as u32);
        }
        parent.after_join();
    });
}

impl<'a> Process<'a> {
    /// What the child with this index inherits. Children take the modelled processors in turn.
    pub(crate) fn heritage_of(&self, index: usize) -> Heritage<'a> {
        let own = self.run.processors.get().map(|processors| &processors[index % processors.len()]);
        Heritage { processor: self.heritage.processor.or(own), ..self.heritage }
    }
}

/// Gives each member of a group its own context when the checker runs it.
pub(crate) struct AsProcesses<'a> {
    pub(crate) parent: &'a Process<'a>,
    pub(crate) group: &'a dyn Group,
}

impl Group for AsProcesses<'_> {
    fn count(&self) -> usize {
        self.group.count()
    }

    fn describe(&self, index: usize) -> (String, Role) {
        self.group.describe(index)
    }

    fn run(&self, index: usize) {
        Process::new(self.parent.run, Some(self.group), index, self.parent.heritage_of(index))
            .enter(|| self.group.run(index));
    }
}

/// The life of a thread that runs one process. Its starter has counted it in `run.threads`.
pub(crate) fn run_on_this_thread(run: &Arc<Run>, heritage: Heritage<'_>, group: &dyn Group, index: usize) {
    let seated = Seat::occupy(run);
    let process = Process::new(run, Some(group), index, heritage);
    let body = || {
        timing::before_step();
        group.run(index);
    };
    if let Err(payload) = process.enter(|| catch_unwind(AssertUnwindSafe(body))) {
        failure::record(&process, payload);
    }
    failure::note_progress(&process);
    drop(seated);
    run.threads.fetch_sub(1, SeqCst);
}

pub(crate) fn thread(name: &str) -> std::thread::Builder {
    std::thread::Builder::new().name(name.replace('\0', "")).stack_size(pool::STACK)
}

/// Stops the run because the thread counted for `name` could not be had.
pub(crate) fn out_of_threads(run: &Run, name: &str, error: &dyn std::fmt::Display) {
    run.threads.fetch_sub(1, SeqCst);
    let advice = "each `process` needs a thread, so declare fewer, or use a quantified `co`, whose arms share threads";
    run.stop(Stop::Failed(format!("out of threads: cannot start {name} ({error}); {advice}"), None));
}

/// A daemon's thread, once it has started, and whether it has ended.
#[derive(Default)]
struct Daemon {
    seat: OnceLock<Arc<Seat>>,
    ended: AtomicBool,
}

fn on_threads(parent: &Process<'_>, group: &dyn Arms) {
    let (run, dismissed, running) = (parent.run, AtomicBool::new(false), AtomicUsize::new(0));
    let own = Seat::with(Arc::clone);
    let (mut daemons, mut alert) = (Vec::new(), None);
    std::thread::scope(|scope| {
        for index in (0..group.count()).take_while(|_| !run.is_stopping()) {
            let (name, role) = group.describe(index);
            let daemon = (role == Role::Daemon).then(Arc::<Daemon>::default);
            let mut heritage = parent.heritage_of(index);
            match &daemon {
                Some(_) => heritage.dismissed = Some(&dismissed),
                None => _ = running.fetch_add(1, SeqCst),
            }
            daemons.extend(daemon.clone());
            let (running, own) = (&running, &own);
            let life = move || {
                daemon.iter().for_each(|daemon| _ = daemon.seat.set(Seat::with(Arc::clone)));
                run_on_this_thread(run, heritage, group, index);
                match daemon {
                    Some(daemon) => daemon.ended.store(true, SeqCst),
                    None if running.fetch_sub(1, SeqCst) == 1 => own.signal.fire(),
                    None => {}
                }
            };
            if run.threads.fetch_add(1, SeqCst) > MOST_THREADS {
                out_of_threads(run, &name, &format_args!("{MOST_THREADS} are running"));
            } else if let Err(error) = thread(&name).spawn_scoped(scope, life) {
                out_of_threads(run, &name, &error);
            }
        }
        own.join(|| running.load(SeqCst) == 0 || run.is_stopping());
        if !daemons.is_empty() {
            await_rest(run, &daemons);
            alert = Some(Alert::raise());
            dismissed.store(true, SeqCst);
            Seat::wake_all(run);
        }
    });
}

/// Waits until every daemon has ended or stays in one wait.
fn await_rest(run: &Run, daemons: &[Arc<Daemon>]) {
    let at_rest = |daemon: &Arc<Daemon>| {
        let seat = daemon.seat.get()?;
        let awaits = seat.status.lock().stalled.as_ref().is_some_and(|line| !line.is_empty());
        if daemon.ended.load(SeqCst) { Some(u64::MAX) } else { seat.stall().filter(|_| awaits) }
    };
    let scan = || daemons.iter().map(at_rest).collect::<Option<Vec<u64>>>();
    let start = Instant::now();
    for round in 0.. {
        if run.is_stopping() || start.elapsed() > DAEMON_GRACE || scan().is_some_and(|first| scan() == Some(first)) {
            return;
        }
        backend::back_off(round);
    }
}
