//! Starting arms and processes, and waiting for them.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::SeqCst;

use crate::action;
use crate::action::timing;
use crate::process::daemons::{Daemons, Rest};
use crate::process::family::Chain;
use crate::run::context::{Heritage, Process, is_checking, with_checker};
use crate::run::crew::pool::{self, Arms};
use crate::run::crew::seat::Seat;
use crate::run::state::Run;
use crate::run::threads::{self, Permit};
use crate::run::{failure, in_run};
use crate::seam::{Group, Label, Role, Site};

/// The most arms of one `co`, and the most processes of a group that needs a thread for each.
const MOST_ARMS: usize = (1 << 31) - 1;
const MOST_PROCESSES: usize = 1_000_000;

/// What a group consists of.
#[derive(Clone, Copy, PartialEq)]
enum Members {
    /// The arms of a `co`, which may share threads.
    Arms,
    /// Named processes, which need a thread each.
    Processes,
}

/// Runs the arms of a `co`.
#[track_caller]
pub fn co(site: &'static Site, parts: &[&dyn Arms]) {
    start(site, &Chain(parts), Members::Arms, None);
}

/// Runs named processes, each on a thread of its own. The `rest` of the program is only called if a
/// daemon cannot be stopped.
#[track_caller]
pub fn processes(site: &'static Site, parts: &[&dyn Arms], rest: Option<Rest<'_>>) {
    start(site, &Chain(parts), Members::Processes, rest);
}

#[inline]
#[track_caller]
fn start(site: &'static Site, group: &Chain<'_>, members: Members, rest: Option<Rest<'_>>) {
    action::forbid_in_action("start processes");
    let count = group.count();
    let most = match members {
        Members::Arms => MOST_ARMS,
        Members::Processes => MOST_PROCESSES,
    };
    if count > most && !is_checking() {
        let reason =
            format!("{count} processes would start, and the limit is {most}; set a smaller size");
        failure::too_large(site.file, site.line, &reason);
    }
    failure::limit_depth(site.file, site.line);
    in_run(|parent| {
        if is_checking() {
            let group = AsProcesses {
                parent,
                group,
                first: 0,
            };
            with_checker(|checker| checker.join(checker.spawn(site.label(), &group), &group));
        } else if members == Members::Processes || parent.run.processors.get().is_some() {
            on_threads(parent, site, group, rest);
        } else {
            pool::run_arms(parent.run, parent.heritage, group, 0..count as u32);
        }
        parent.after_join();
    });
}

impl Process<'_> {
    /// What the child with this index inherits. Children take the modelled processors in turn.
    pub(crate) fn heritage_of(&self, index: usize) -> Heritage {
        let own = self
            .run
            .processors
            .get()
            .map(|processors| index % processors.len());
        Heritage {
            processor: self.heritage.processor.or(own),
            ..self.heritage.clone()
        }
    }
}

/// Gives each member of a group its own context when the checker runs it.
pub(crate) struct AsProcesses<'a> {
    pub(crate) parent: &'a Process<'a>,
    pub(crate) group: &'a dyn Group,
    /// The first member's position among its parent's children.
    pub(crate) first: usize,
}

impl Group for AsProcesses<'_> {
    fn count(&self) -> usize {
        self.group.count()
    }

    fn describe(&self, index: usize) -> (String, Role) {
        self.group.describe(index)
    }

    fn family(&self, index: usize) -> Option<&str> {
        self.group.family(index)
    }

    fn run(&self, index: usize) {
        let heritage = self.parent.heritage_of(self.first + index);
        Process::new(self.parent.run, Some(self.group), index, &heritage)
            .enter(|| self.group.run(index));
    }
}

/// The life of a thread that runs one process. Its starter has counted it in `run.threads`.
pub(crate) fn run_on_this_thread(
    run: &Arc<Run>,
    heritage: &Heritage,
    group: &dyn Group,
    index: usize,
) {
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

/// Stops the run because the thread counted for `name` could not be had.
pub(crate) fn out_of_threads(
    run: &Run,
    name: &str,
    Label { file, line, .. }: Label<'_>,
    error: &std::io::Error,
) {
    run.threads.fetch_sub(1, SeqCst);
    let message = format!(
        "out of threads: cannot start {name} at {file}:{line} ({error}); each `process` and each \
         `fork` needs a thread, so start fewer, or use a quantified `co`, whose arms share \
         threads"
    );
    run.fail(message);
}

fn on_threads(parent: &Process<'_>, site: &'static Site, group: &dyn Arms, rest: Option<Rest<'_>>) {
    let run = parent.run;
    let running = &AtomicUsize::new(0);
    let own = &Seat::with(Arc::clone);
    let mut daemons = Daemons::default();
    std::thread::scope(|scope| {
        for index in (0..group.count()).take_while(|_| !run.is_stopping()) {
            let (name, role) = group.describe(index);
            let daemon = (role == Role::Daemon).then(|| daemons.add(&name));
            let mut heritage = parent.heritage_of(index);
            match &daemon {
                Some(_) => heritage.dismissed = Some(daemons.dismissed.clone()),
                None => _ = running.fetch_add(1, SeqCst),
            }
            let life = move |_permit: Permit| {
                let life = || run_on_this_thread(run, &heritage, group, index);
                if let Some(daemon) = daemon {
                    return daemon.live(life);
                }
                life();
                if running.fetch_sub(1, SeqCst) == 1 {
                    own.signal.fire();
                }
            };
            run.threads.fetch_add(1, SeqCst);
            let spawn = |permit| threads::builder(&name).spawn_scoped(scope, move || life(permit));
            if let Err(error) = Permit::wait_for_one().and_then(spawn) {
                out_of_threads(run, &name, site.label(), &error);
            }
        }
        own.join(|| running.load(SeqCst) == 0 || run.is_stopping());
        daemons.dismiss(parent, site, rest);
    });
}
