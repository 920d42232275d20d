//! What one formula sees of each state.

mod view;

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::rc::Rc;

use cobegin_check::analyse::Sight;
use cobegin_check::model::{ActorId, CellId, Model};
use cobegin_check::tables::{Id, Map};
use cobegin_claims::{Claim, Formula, Letter, Name, Slip, Value};
use cobegin_runtime::seam::ClaimKind;

use super::variables::{self, Element, without_indices};
use crate::claims::cast::{Cast, lacking};
use view::View;

/// Works out the atoms of a formula, once for each combination of the things that they read.
pub struct Atoms {
    cast: Rc<Cast>,
    pub claim: Claim,
    /// The elements of each variable that it names, out of so many cells.
    variables: BTreeMap<String, Vec<Element>>,
    known_cells: usize,
    /// All that it can read: these cells, and perhaps where the processes are.
    cells: Vec<CellId>,
    sees_processes: bool,
    known: Map<Vec<u32>, u32>,
    key: Vec<u32>,
    /// The distinct sights, and the position of each letter among them.
    pub sights: Vec<Sight>,
    letters: Map<Letter, u32>,
    /// Each process with each label at which it has been seen.
    occupied: BTreeSet<(ActorId, &'static str)>,
    /// The first element or process that it has named, and that was not there.
    mistake: RefCell<Option<Slip>>,
}

/// The labels and the points of `reach` in the text that has run.
fn labels(model: &Model) -> impl Iterator<Item = &'static str> {
    let written = model
        .coverage
        .claims()
        .filter_map(|claim| match claim.kind {
            ClaimKind::Label(label) | ClaimKind::Reach(label) => Some(label),
            _ => None,
        });
    written.chain(model.coverage.points().iter().copied())
}

/// The error for a label that is none of those.
fn lacking_label(claim: &Claim, label: &Name, model: &Model) -> Option<Slip> {
    let is_known = labels(model).any(|known| label.is(known));
    (!is_known).then(|| lacking(claim, label, "label", labels(model)))
}

/// The processes of a name, with the arms that they start. Without indices, that is all of a
/// family.
fn processes(model: &Model, name: &Name, indices: &[Value]) -> Vec<ActorId> {
    let named = |is_it: &dyn Fn(&str) -> bool| {
        let fits = |&actor: &ActorId| {
            let (bare, own) = without_indices(model.name(actor));
            let has_indices = own
                .into_iter()
                .map(Value::Number)
                .eq(indices.iter().cloned());
            is_it(&bare) && (indices.is_empty() || has_indices)
                || indices.is_empty() && is_it(model.name(actor))
        };
        Vec::from_iter(model.actors.processes().iter().copied().filter(fits))
    };
    let mut all = named(&|own| own == name.text);
    if all.is_empty() {
        all = named(&|own| name.is(own));
    }
    // A parent is known before its children.
    for &actor in model.actors.processes() {
        if model.actors[actor]
            .parent
            .is_some_and(|parent| parent != ActorId::MAIN && all.contains(&parent))
        {
            all.push(actor);
        }
    }
    all
}

fn process_names(model: &Model) -> impl Iterator<Item = &str> {
    model
        .actors
        .processes()
        .iter()
        .skip(1)
        .map(|&actor| model.name(actor))
}

impl Atoms {
    /// `None` for a claim without a formula.
    pub(in crate::claims) fn of(cast: &Rc<Cast>, claim: &Claim) -> Option<Atoms> {
        claim.formula()?;
        Some(Atoms {
            cast: cast.clone(),
            claim: claim.clone(),
            variables: BTreeMap::new(),
            known_cells: usize::MAX,
            cells: Vec::new(),
            sees_processes: claim.is_on_places(),
            known: Map::default(),
            key: Vec::new(),
            sights: Vec::new(),
            letters: Map::default(),
            occupied: BTreeSet::new(),
            mistake: RefCell::default(),
        })
    }

    pub fn formula(&self) -> &Formula {
        self.claim
            .formula()
            .expect("only a claim with a formula has atoms")
    }

    /// A model may still learn cells while histories are followed.
    fn find_variables(&mut self, model: &Model) {
        if std::mem::replace(&mut self.known_cells, model.cells.len()) == model.cells.len() {
            return;
        }
        for name in self.claim.mentions().names {
            if !self.cast.is_constant(name) {
                self.variables
                    .insert(name.text.clone(), variables::elements(model, name));
            }
        }
        let elements = self.variables.values().flatten();
        self.cells = elements
            .flat_map(|element| element.debt.into_iter().chain([element.cell]))
            .collect();
        self.known.clear();
    }

    /// The position among the sights of that of a state.
    pub fn look(&mut self, model: &Model, state: &[u64]) -> u32 {
        self.find_variables(model);
        self.key.clear();
        for &cell in &self.cells {
            self.key.push(model.value_of(state, cell).raw());
        }
        for &actor in model
            .actors
            .processes()
            .iter()
            .filter(|_| self.sees_processes)
        {
            self.key.push(
                model
                    .node_of(state, actor)
                    .map_or(0, |node| model.sections.number_at(node)),
            );
        }
        if let Some(&position) = self.known.get(&self.key) {
            return position;
        }
        for node in model
            .actors
            .processes()
            .iter()
            .filter_map(|&actor| model.node_of(state, actor))
        {
            self.occupied.extend(
                model
                    .sections
                    .at(node)
                    .labels
                    .all()
                    .map(|label| (model.nodes[node].actor, label)),
            );
        }
        let sight = View {
            atoms: self,
            model,
            state,
        }
        .sight();
        let next = self.sights.len() as u32;
        let position = match &sight {
            Sight::Letter(letter) => *self.letters.entry(*letter).or_insert(next),
            _ => self
                .sights
                .iter()
                .position(|known| *known == sight)
                .map_or(next, |known| known as u32),
        };
        self.sights.extend((position == next).then_some(sight));
        self.known.insert(self.key.clone(), position);
        position
    }

    /// What the names in some atoms stand for in a state, as in `, with x = 1, y = 2`.
    pub fn with(&self, model: &Model, state: &[u64], atoms: Range<usize>) -> String {
        let view = View {
            atoms: self,
            model,
            state,
        };
        self.cast
            .constants()
            .of_state(&view)
            .with(&self.formula().atoms[atoms])
    }

    /// What it names, and the program does not have.
    pub fn mistake(&mut self, model: &Model) -> Option<Slip> {
        self.find_variables(model);
        let mentions = self.claim.mentions();
        let is_lacking = |name: &&&Name| self.variables.get(&name.text).is_some_and(Vec::is_empty);
        if let Some(name) = mentions.names.iter().find(is_lacking) {
            let known = Vec::from_iter(variables::nameable(model).map(|(_, bare, _)| bare));
            let known = known
                .iter()
                .map(String::as_str)
                .filter(|name| !name.contains(' '));
            return Some(lacking(&self.claim, name, "shared variable", known));
        }
        for (process, label) in mentions.labels {
            if let Some(slip) = lacking_label(&self.claim, label, model) {
                return Some(slip);
            } else if let Some(name) = process.filter(|name| processes(model, name, &[]).is_empty())
            {
                return Some(lacking(&self.claim, name, "process", process_names(model)));
            }
        }
        self.mistake.take()
    }

    /// Says so if it has never seen a process where the formula speaks of it.
    pub fn deserted(&self, model: &Model) -> Option<String> {
        self.claim
            .mentions()
            .labels
            .into_iter()
            .find_map(|(process, label)| {
                let mut seen = self.occupied.iter().filter(|(_, known)| label.is(known));
                match process.map(|name| (name, processes(model, name, &[]))) {
                    None => seen
                        .next()
                        .is_none()
                        .then(|| format!("no process is ever at `{label}`")),
                    Some((name, all)) => seen
                        .all(|(actor, _)| !all.contains(actor))
                        .then(|| format!("`{name}` is never at `{label}`")),
                }
            })
    }
}
