//! Notes on properties that hold only because no history puts them to the test.

use cobegin_runtime::seam::{Claim, ClaimKind, Role, Site};

use crate::model::{ActorId, Model, NodeId, Op, flag};
use crate::search::store::{StateId, Store};

struct Explored<'a> {
    model: &'a Model,
    store: &'a Store,
}

impl Explored<'_> {
    fn in_some_state(&self, test: impl Fn(&[u64]) -> bool) -> bool {
        (0..self.store.len() as StateId).any(|state| test(self.store.get(state)))
    }

    fn someone_is_ever(&self, flags: u8) -> bool {
        let model = self.model;
        model.nodes.iter().any(|node| node.flags & flags != 0)
            && self.in_some_state(|state| {
                model
                    .processes
                    .iter()
                    .any(|&actor| model.flags_of(state, actor) & flags != 0)
            })
    }

    fn sections(&self) -> Option<&'static str> {
        if !self.someone_is_ever(flag::ENTERED)
            && !self.model.nodes.iter().any(|node| node.op == Op::Visit)
        {
            Some("No process ever enters `critical`, so mutual exclusion is never put to the test.")
        } else {
            None
        }
    }

    fn attempts(&self) -> Option<&'static str> {
        (self.model.has_critical && !self.someone_is_ever(flag::TRYING)).then_some(
            "No process is ever trying to enter: none takes a step on its way to `critical`. So eventual entry, \
             no deadlock or livelock, no unnecessary delay and bounded waiting are never put to the test.",
        )
    }

    /// The program's own steps count only if it starts no process.
    fn invariant(&self, site: &Site) -> Option<String> {
        let model = self.model;
        let is_its = |&observer: &ActorId| {
            let actor = &model.actors[observer as usize];
            let place = &model.places[actor.place];
            actor.role == Role::Invariant
                && (&*place.file, place.line, &*place.text) == (site.file, site.line, site.text)
        };
        let observers: Vec<ActorId> = model.observers.iter().copied().filter(is_its).collect();
        let Site { text, line, .. } = site;
        if observers.is_empty() {
            return Some(format!(
                "No history comes to `{text}` of line {line}, so it is never tested. Declare it before the processes."
            ));
        }
        let processes = &model.processes[usize::from(model.processes.len() > 1)..];
        // One that a process declares has met that process if it does anything, even within one step.
        let is_own = model.nodes.iter().any(|node| {
            let Op::Spawn(group) = node.op else {
                return false;
            };
            let goes_on = |&next: &NodeId| model.nodes[next as usize].op != Op::Retire(group);
            let declares = model.groups[group as usize]
                .members
                .iter()
                .any(|member| observers.contains(&member.0));
            node.actor != 0 && declares && node.next.iter().any(goes_on)
        });
        let is_met = is_own
            || self.in_some_state(|state| {
                let runs = |&actor: &ActorId| {
                    model.node_of(state, actor).is_some() && !model.is_done(state, actor)
                };
                observers
                    .iter()
                    .any(|&observer| model.node_of(state, observer).is_some())
                    && processes.iter().any(runs)
            });
        (!is_met).then(|| {
            format!(
                "`{text}` of line {line} never meets a process: none takes a step between it and the end of its block. \
                 To speak of the processes, it must be declared before them."
            )
        })
    }

    fn claim(&self, Claim { kind, site }: &Claim) -> Option<String> {
        let goals = &self.model.lessons.goals;
        let Site { text, line, .. } = site;
        match *kind {
            ClaimKind::Critical => self.sections().map(str::to_owned),
            ClaimKind::Call => (!self.model.procedures.contains(text))
                .then(|| format!("No history calls `{text}`, so the marks and properties in it are never tested.")),
            ClaimKind::Invariant => self.invariant(site),
            ClaimKind::LeadsTo(from, to) => (!goals.contains(&(from, to))).then(|| {
                format!("No history comes to `{text}` of line {line}, so it is never tested. Declare it before the processes.")
            }),
            ClaimKind::Reach(point) if self.model.points.contains(&point) => None,
            ClaimKind::Reach(point) if goals.iter().any(|goal| goal.0 == point) => Some(format!(
                "No history passes `reach({point})`, so the `leads_to` that starts there is never put to the test."
            )),
            ClaimKind::Reach(point) => Some(format!("No history passes `reach({point})`.")),
        }
    }
}

/// The notes for a complete search.
pub fn notes(model: &Model, store: &Store) -> Vec<String> {
    let explored = Explored { model, store };
    let claims = model
        .claims
        .iter()
        .copied()
        .flatten()
        .filter_map(|claim| explored.claim(claim));
    let sections = model.has_critical.then(|| explored.sections()).flatten();
    let mut notes: Vec<String> = Vec::new();
    for note in claims.chain(
        sections
            .into_iter()
            .chain(explored.attempts())
            .map(str::to_owned),
    ) {
        if !notes.contains(&note) {
            notes.push(note);
        }
    }
    notes
}

/// The first point of a `leads_to` that no `reach` in the program's text names, which is a slip.
pub fn unknown_point(model: &Model) -> Option<&'static str> {
    let is_written = |point| {
        model
            .claims
            .iter()
            .copied()
            .flatten()
            .any(|claim| claim.kind == ClaimKind::Reach(point))
    };
    model
        .lessons
        .goals
        .iter()
        .map(|goal| goal.0)
        .find(|&point| !model.points.contains(&point) && !is_written(point))
}
