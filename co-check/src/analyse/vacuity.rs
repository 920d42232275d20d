//! Notes on properties that hold only because no history puts them to the test.

use cobegin_runtime::seam::{Claim, ClaimKind, Role, Site};

use crate::model::{ActorId, Flags, Goal, Model, Node, Op, Stay};
use crate::search::Store;

const NOBODY_ENTERS: &str =
    "No process ever enters `critical`, so mutual exclusion is never put to the test.";
const NOBODY_TRIES: &str = "No process is ever trying to enter: none takes a step on its way to \
    `critical`. So eventual entry, no deadlock or livelock, no unnecessary delay and bounded \
    waiting are never put to the test.";

fn never_declared(Site { text, line, .. }: &Site) -> String {
    format!(
        "No history comes to `{text}` of line {line}, so it is never tested. Declare it before the \
         processes."
    )
}

struct Explored<'a> {
    model: &'a Model,
    store: &'a Store,
}

impl Explored<'_> {
    fn someone_is_ever(&self, flags: Flags) -> bool {
        let model = self.model;
        let someone_is = |state| {
            let mut processes = model.actors.processes().iter();
            processes.any(|&actor| model.flags_of(state, actor).has(flags))
        };
        model.nodes.iter().any(|node| node.flags.has(flags)) && self.store.iter().any(someone_is)
    }

    fn sections(&self) -> Option<String> {
        let is_entered = self.someone_is_ever(Flags::ENTERED)
            || self
                .model
                .nodes
                .iter()
                .any(|node| matches!(node.op, Op::Visit(_)));
        if is_entered {
            None
        } else {
            Some(NOBODY_ENTERS.to_owned())
        }
    }

    /// For a program with named sections, in which a plain `critical` has the empty name.
    fn named_section(&self, name: &str) -> Option<String> {
        let model = self.model;
        let is_its = |stay: &Stay| model.sections.family(stay.section) == name;
        let someone_enters = |state| {
            let processes = model.actors.processes().iter();
            let mut nodes = processes.filter_map(|&actor| model.node_of(state, actor));
            nodes.any(|node| model.sections.at(node).entered.iter().any(is_its))
        };
        let is_visit = |node: &Node| matches!(&node.op, Op::Visit(stay) if is_its(stay));
        if model.nodes.iter().any(is_visit) || self.store.iter().any(someone_enters) {
            return None;
        }
        let section = match name {
            "" => "the plain `critical`".to_owned(),
            _ => format!("the section `{name}`"),
        };
        Some(format!(
            "No process ever enters {section}, so its mutual exclusion is never put to the test."
        ))
    }

    /// Whether a process declares one of these invariants at the node and then does anything, even
    /// within one step. The invariant has then met that process.
    fn declares_and_goes_on(&self, node: &Node, invariants: &[ActorId]) -> bool {
        let model = self.model;
        let Op::Spawn(group) = node.op else {
            return false;
        };
        let declares = model.groups[group]
            .actors()
            .any(|actor| invariants.contains(&actor));
        let goes_on = node
            .next
            .iter()
            .any(|(_, next)| model.nodes[next].op != Op::Retire(group));
        node.actor != ActorId::MAIN && declares && goes_on
    }

    /// Whether one of these invariants is in force while a process runs. The program's own steps
    /// count only if it starts no process.
    fn meets_a_process(&self, state: &[u64], invariants: &[ActorId]) -> bool {
        let model = self.model;
        let processes = match model.actors.processes() {
            [_main, others @ ..] if !others.is_empty() => others,
            only_main => only_main,
        };
        invariants
            .iter()
            .any(|&invariant| model.node_of(state, invariant).is_some())
            && processes
                .iter()
                .any(|&actor| model.is_running(state, actor))
    }

    fn invariant(&self, site: &Site) -> Option<String> {
        let model = self.model;
        let Site { text, line, .. } = site;
        let is_its = |&observer: &ActorId| {
            let actor = &model.actors[observer];
            let place = &model.places[actor.place];
            actor.role == Role::Invariant
                && place.file == site.file
                && place.line == *line
                && place.text == *text
        };
        let own: Vec<ActorId> = model
            .actors
            .observers()
            .iter()
            .copied()
            .filter(is_its)
            .collect();
        if own.is_empty() {
            return Some(never_declared(site));
        }
        if model
            .nodes
            .iter()
            .any(|node| self.declares_and_goes_on(node, &own))
            || self
                .store
                .iter()
                .any(|state| self.meets_a_process(state, &own))
        {
            return None;
        }
        Some(format!(
            "`{text}` of line {line} never meets a process: none takes a step between it and the \
             end of its block. To speak of the processes, it must be declared before them."
        ))
    }

    fn claim(&self, Claim { kind, site }: &Claim) -> Option<String> {
        let goals = &self.model.lessons.goals;
        let coverage = &self.model.coverage;
        match *kind {
            ClaimKind::Critical if self.model.sections.have_names() => self.named_section(""),
            ClaimKind::Critical => self.sections(),
            ClaimKind::Section(name) => self.named_section(name),
            ClaimKind::Call if coverage.has_call(site.text) => None,
            ClaimKind::Call => Some(format!(
                "No history calls `{}`, so the marks and properties in it are never tested.",
                site.text
            )),
            ClaimKind::Invariant => self.invariant(site),
            ClaimKind::Label(_) | ClaimKind::Temporal(_) | ClaimKind::Outline => None,
            ClaimKind::LeadsTo { from, to } if goals.contains(&Goal { from, to }) => None,
            ClaimKind::LeadsTo { .. } => Some(never_declared(site)),
            ClaimKind::Reach(point) if coverage.points().contains(&point) => None,
            ClaimKind::Reach(point) if goals.iter().any(|goal| goal.from == point) => {
                Some(format!(
                    "No history passes `reach({point})`, so the `leads_to` that starts there is \
                     never put to the test."
                ))
            }
            ClaimKind::Reach(point) => Some(format!("No history passes `reach({point})`.")),
        }
    }
}

/// The notes for a complete search, each once.
pub fn notes(model: &Model, store: &Store) -> Vec<String> {
    let explored = Explored { model, store };
    let claims = model.coverage.claims();
    let mut all: Vec<String> = claims.filter_map(|claim| explored.claim(claim)).collect();
    if model.coverage.has_critical {
        if !model.sections.have_names() {
            all.extend(explored.sections());
        }
        if !explored.someone_is_ever(Flags::TRYING) {
            all.push(NOBODY_TRIES.to_owned());
        }
    }
    let mut notes = Vec::new();
    for note in all {
        if !notes.contains(&note) {
            notes.push(note);
        }
    }
    notes
}

/// The first point of a `leads_to` that no `reach` in the program's text names, which is a slip.
pub fn unknown_point(model: &Model) -> Option<&'static str> {
    let coverage = &model.coverage;
    let is_written = |point| {
        coverage
            .claims()
            .any(|claim| claim.kind == ClaimKind::Reach(point))
    };
    let mut points = model.lessons.goals.iter().map(|goal| goal.from);
    points.find(|&point| !coverage.points().contains(&point) && !is_written(point))
}
