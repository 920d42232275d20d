//! All that the processes of one execution share, and its start.

mod lasting;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use cobegin_runtime::blocking::monitor::Monitor;
use cobegin_runtime::blocking::port::{Members, Port, Switchboard};
use cobegin_runtime::blocking::region::Resource;
use cobegin_runtime::data::shared::Shared;
use cobegin_runtime::fold::Frame as Key;
use cobegin_runtime::property::marks::mark;
use cobegin_runtime::property::observer::Observer;
use cobegin_runtime::run::remark;
use cobegin_runtime::seam::{Construct, Mark, Remark, Role, Site};

use super::object::{Object, Shape};
use super::{Activation, Around, EMPTY, Frame};
use crate::program::{
    MonitorId, Plan, PortId, Program, Quote, Table, UnknownId, Value, VariableId,
};

pub use lasting::Lasting;

/// Stands for the program before its first statement, and for a process after its last.
pub(super) static NOWHERE: Site = Site {
    file: "",
    line: 0,
    serial: 0,
    text: "",
};

/// The name of the variable that cuts a history off.
const PAST_BOUND: &str = "past the bound";

static BOUND: Site = Site {
    file: "",
    line: 0,
    serial: 0,
    text: "--bound",
};

/// A guess that some history has come to rest on.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Sighting {
    /// A `wait` has had an unknown rank, which counts as 0.
    Unranked { line: u32 },
    /// An unknown has taken a value of its domain.
    Chosen(UnknownId),
    /// A test or an index on this line has depended on a value that was still unknown.
    Undecided { line: u32 },
    /// An unknown value has been taken to differ from a sentinel.
    Sentinel { line: u32 },
    /// A value has been printed that is unknown.
    Printed { line: u32 },
    /// A variable has grown past its limit.
    Cut { variable: VariableId, line: u32 },
    /// A signal has gone past the end of an array.
    Overrun { variable: VariableId, line: u32 },
}

/// The sightings of all executions so far.
pub struct Sightings {
    guesses: Mutex<BTreeSet<Sighting>>,
    /// For each statement by its serial, whether some history has come to it.
    reached: Vec<AtomicBool>,
}

impl Sightings {
    pub fn new(program: &Program) -> Sightings {
        let last = program.texts.quotes().len();
        Sightings {
            guesses: Mutex::default(),
            reached: (0..=last).map(|_| AtomicBool::new(false)).collect(),
        }
    }

    pub(super) fn reach(&self, site: &Quote) {
        self.reached[site.serial as usize].store(true, Relaxed);
    }

    pub fn has_reached(&self, site: &Quote) -> bool {
        self.reached[site.serial as usize].load(Relaxed)
    }

    pub(super) fn add(&self, sighting: Sighting) {
        self.guesses
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .insert(sighting);
    }

    pub fn all(&self) -> BTreeSet<Sighting> {
        self.guesses
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .clone()
    }
}

/// A variable that exists once its declaration has run.
pub(super) type Declared = OnceLock<Arc<Object>>;

pub(super) struct World<'w> {
    pub program: &'w Program,
    pub lasting: &'static Lasting,
    pub plan: &'w Plan,
    pub sightings: &'w Sightings,
    pub globals: Vec<Declared>,
    pub monitors: Table<MonitorId, OnceLock<(Shape, Vec<Instance>)>>,
    pub ports: Table<PortId, Port<Value>>,
    pub switchboard: Option<Switchboard>,
    /// Set when something grows past its limit, which ends that history.
    pub is_cut: Option<Shared<bool>>,
    /// Under `--choices even`, the position of each unknown index's next value.
    pub turns: BTreeMap<UnknownId, Shared<usize>>,
}

/// One monitor of an array, a single one, or a resource.
pub(super) struct Instance {
    pub name: String,
    pub lock: Lock,
    pub members: Vec<Declared>,
}

pub(super) enum Lock {
    Monitor(Monitor),
    Resource(Resource),
}

impl<'w> World<'w> {
    fn new(
        program: &'w Program,
        lasting: &'static Lasting,
        plan: &'w Plan,
        sightings: &'w Sightings,
        key: Key,
    ) -> Self {
        let mut turns = BTreeMap::new();
        for (id, domain) in plan.domains.iter() {
            if plan.splits_evenly && domain.is_index {
                let name = format!("turn of {}", program.unknowns[id].text);
                turns.insert(id, Shared::named(name, 0));
            }
        }
        let has_output_guard = program.ports.values().any(|port| port.has_output_guard);
        World {
            program,
            lasting,
            plan,
            sightings,
            globals: vec![OnceLock::new(); program.globals],
            monitors: program.monitors.map(|_| OnceLock::new()),
            ports: program
                .ports
                .map(|port| Port::new(lasting.label(port.name))),
            switchboard: has_output_guard.then(Switchboard::default),
            is_cut: (key.on && plan.limits.is_some())
                .then(|| Shared::named(PAST_BOUND, false).__part_of(Construct::Cutoff, "")),
            turns,
        }
    }
}

impl Drop for World<'_> {
    fn drop(&mut self) {
        // A check has noted the outcome's variables when they were declared.
        if Key::start().on {
            return;
        }
        let instances = self
            .monitors
            .values()
            .filter_map(OnceLock::get)
            .flat_map(|(_, all)| all);
        let members = instances.flat_map(|instance| &instance.members);
        for object in self.globals.iter().chain(members).filter_map(OnceLock::get) {
            object.note_outcome();
        }
    }
}

/// Executes the program once. The caller decides whether that is a run or a part of a check.
pub fn run(program: &Program, lasting: &'static Lasting, plan: &Plan, sightings: &Sightings) {
    let key = Key::listing(&lasting.listing);
    if !lasting.claims.is_empty() {
        mark(Mark::Claims(&lasting.claims));
    }
    if key.on {
        for row in program.rows_of_processes(lasting.listing.file) {
            remark(Remark::WillStart(&row));
        }
    }
    let world = &World::new(program, lasting, plan, sightings, key);
    let is_within = || world.is_cut.as_ref().is_none_or(|is_cut| !is_cut.get());
    let _bound = world
        .is_cut
        .as_ref()
        .map(|_| Observer::new(&BOUND, Role::Bound, &is_within, None));
    let frame = &mut Frame::new(vec![EMPTY; program.main.slots]);
    Activation::start(world, frame, &Members::One(Vec::new())).block(&program.main.block);
}

impl<'a, 'w> Activation<'a, 'w> {
    /// Code that stands in nothing.
    pub(super) fn start(world: &'w World<'w>, frame: &'a mut Frame, me: &'a Members) -> Self {
        let around = Around {
            instance: None,
            inside: None,
            forks: None,
            barrier: None,
            me,
            calls: 0,
            in_loop: false,
            in_endless_loop: false,
        };
        Activation {
            world,
            frame,
            around,
            site: &NOWHERE,
            key: Key::start(),
        }
    }
}
