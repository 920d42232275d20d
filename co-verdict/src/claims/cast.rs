//! What the names in claims stand for in one program, and who does which action.

use std::collections::{BTreeMap, BTreeSet};

use cobegin_check::limits::{Halt, Limit};
use cobegin_check::machine::Machine;
use cobegin_check::model::{ActorId, DeedId, Model, NodeId, Work};
use cobegin_check::options::{Binding, Claims, is_section};
use cobegin_check::search::Search;
use cobegin_check::tables::IdVec;
use cobegin_claims::{Action, Claim, Given, Name, Scope, Slip, Stop, Value};
use cobegin_runtime::seam::{Obstacle, Refusal};

use crate::explain::list;

/// An action of one program.
#[derive(Clone)]
pub struct Role {
    /// As a sentence has it.
    pub name: String,
    pub works: Vec<Work>,
    /// Each process that does it in some history, with each way in which it does.
    pub deeds: Vec<(ActorId, DeedId)>,
    /// Those processes, or the ones that they serve.
    pub clients: Vec<ActorId>,
    is_served: bool,
}

/// Each process with each deed that it is in at some time.
pub fn deeds(
    machine: &Machine<'_>,
    search: Option<&Search>,
) -> Result<BTreeSet<(ActorId, DeedId)>, Limit> {
    let model = &machine.model;
    let mut is_seen = IdVec::<NodeId, bool>::filled(search.is_none(), model.nodes.len());
    for state in search
        .iter()
        .flat_map(|search| search.states().map(|id| search.store.get(id)))
    {
        machine.program.alarm.check()?;
        for node in model
            .actors
            .processes()
            .iter()
            .filter_map(|&actor| model.node_of(state, actor))
        {
            is_seen[node] = true;
        }
    }
    let mut all = BTreeSet::new();
    for (id, node) in model.nodes.with_ids().filter(|&(id, _)| is_seen[id]) {
        all.extend(
            model
                .sections
                .at(id)
                .doing
                .inside
                .iter()
                .map(|&deed| (node.actor, deed)),
        );
    }
    Ok(all)
}

impl Role {
    pub fn new(
        model: &Model,
        name: String,
        works: Vec<Work>,
        all: &BTreeSet<(ActorId, DeedId)>,
    ) -> Role {
        let is_own =
            |&(_, deed): &(ActorId, DeedId)| works.contains(&model.sections.deeds[deed].work);
        let deeds: Vec<_> = all.iter().copied().filter(is_own).collect();
        let mut role = Role {
            name,
            works,
            deeds,
            clients: Vec::new(),
            is_served: false,
        };
        role.clients = role.doers();
        role
    }

    pub fn doers(&self) -> Vec<ActorId> {
        let mut doers = Vec::from_iter(self.deeds.iter().map(|&(actor, _)| actor));
        doers.dedup();
        doers
    }

    pub fn has(&self, model: &Model, deed: DeedId) -> bool {
        self.works.contains(&model.sections.deeds[deed].work)
    }

    /// How a process is in it, if it is.
    pub fn deed_of(&self, model: &Model, state: &[u64], actor: ActorId) -> Option<DeedId> {
        model
            .doing(state, actor)
            .inside
            .iter()
            .copied()
            .find(|&deed| self.has(model, deed))
    }

    /// Each process that is in it.
    pub fn inside(&self, model: &Model, state: &[u64]) -> impl Iterator<Item = (ActorId, DeedId)> {
        let all = model.actors.processes().iter();
        all.filter_map(move |&actor| Some((actor, self.deed_of(model, state, actor)?)))
    }

    /// The client for which a process does it.
    pub fn client(&self, model: &Model, (actor, deed): (ActorId, DeedId)) -> Option<ActorId> {
        if !self.is_served {
            return Some(actor);
        }
        let Some(&Value::Number(index)) = model.sections.deeds[deed].arguments.first() else {
            return None;
        };
        self.clients
            .iter()
            .copied()
            .find(|&client| model.actors[client].index() == Some(index))
    }

    /// Each client that is in it.
    pub fn served(&self, model: &Model, state: &[u64]) -> impl Iterator<Item = (ActorId, DeedId)> {
        self.inside(model, state)
            .filter_map(move |done| Some((self.client(model, done)?, done.1)))
    }

    /// Fails if its first argument does not seem to be a client's index.
    pub fn require_clients(&self, model: &Model) -> Result<(), Stop> {
        let stray = self
            .deeds
            .iter()
            .find(|&&done| self.client(model, done).is_none());
        let is_left_out = |&&client: &&ActorId| {
            self.deeds
                .iter()
                .all(|&done| self.client(model, done) != Some(client))
        };
        let sign = match (stray, self.clients.iter().find(is_left_out)) {
            (Some(&(_, deed)), _) => model.sections.deeds[deed]
                .arguments
                .first()
                .map_or("it has none".to_owned(), |first| {
                    format!("it can be {first}")
                }),
            (None, Some(&client)) if !self.deeds.is_empty() => {
                format!("it is never that of {}", model.name(client))
            }
            _ => return Ok(()),
        };
        Err(Stop::Unsure(format!(
            "the first argument of {} must be the index of the client that is served, and {sign}",
            self.name
        )))
    }
}

pub struct Cast {
    /// By their names as they are written.
    roles: BTreeMap<String, Role>,
    families: BTreeMap<String, Vec<ActorId>>,
    constants: BTreeMap<String, Value>,
    given: Vec<Given>,
}

/// The error for a name that a program lacks.
pub fn lacking<'a>(
    claim: &Claim,
    name: &Name,
    kind: &str,
    known: impl Iterator<Item = &'a str>,
) -> Slip {
    let known: BTreeSet<&str> = known.filter(|name| !name.is_empty()).collect();
    let quoted = Vec::from_iter(known.iter().take(12).map(|name| format!("`{name}`")));
    let offer = if quoted.is_empty() {
        "none".to_owned()
    } else {
        list(&quoted)
    };
    let text = format!("a claim names the {kind} `{name}`, and the program has {offer}");
    claim.source.slip(&name.bytes, text)
}

pub fn refusal(slip: Slip) -> Halt {
    Refusal::new(Obstacle::WrongParameter, slip.to_string()).into()
}

impl Cast {
    pub fn of(machine: &Machine<'_>, search: Option<&Search>) -> Result<Cast, Halt> {
        let model = &machine.model;
        let Claims {
            all,
            given,
            binding,
            ..
        } = machine.program.claims;
        let params = machine.program.subject.params.numbers().into_iter();
        let mut cast = Cast {
            roles: BTreeMap::new(),
            families: BTreeMap::new(),
            constants: match binding {
                Some(binding) => binding.constants.clone(),
                None => params
                    .map(|(name, number)| (name, Value::Number(number)))
                    .collect(),
            },
            given: given.clone(),
        };
        let has_actions = all.iter().any(|claim| !claim.uses().is_empty());
        let deeds = if has_actions {
            deeds(machine, search)?
        } else {
            BTreeSet::new()
        };
        for claim in all {
            cast.add(model, claim, binding.as_ref(), &deeds);
        }
        for claim in all {
            cast.note_served(claim);
            if binding.is_none()
                && search.is_some_and(|search| search.limit.is_none() && search.bad.is_empty())
            {
                cast.require_names(model, claim).map_err(refusal)?;
            }
        }
        Ok(cast)
    }

    fn add(
        &mut self,
        model: &Model,
        claim: &Claim,
        binding: Option<&Binding>,
        deeds: &BTreeSet<(ActorId, DeedId)>,
    ) {
        for action in claim.uses().iter().map(|used| used.action) {
            let name = &action.name.text;
            let works = match binding {
                Some(binding) => binding.actions[name]
                    .iter()
                    .copied()
                    .map(Work::Numbered)
                    .collect(),
                None => {
                    let plain = model.coverage.has_critical.then_some("");
                    let named = model.sections.families().filter(|name| !name.is_empty());
                    let own = named
                        .chain(plain)
                        .filter(|section| is_section(action, section));
                    BTreeSet::from_iter(own)
                        .into_iter()
                        .map(|section| Work::Section(section.to_owned()))
                        .collect()
                }
            };
            let shown = if name.parse::<u32>().is_ok() {
                format!("line {name}")
            } else {
                format!("`{name}`")
            };
            self.roles
                .insert(name.clone(), Role::new(model, shown, works, deeds));
        }
        for (family, _) in claim.families() {
            let is_member = |&actor: &ActorId| {
                let declared = model.actors[actor].declared_name();
                binding.map_or(family.is(declared), |binding| {
                    binding.families[&family.text] == declared
                })
            };
            let members = model.actors.processes().iter().copied().filter(is_member);
            self.families.insert(family.text.clone(), members.collect());
        }
    }

    /// An action that one claim says is a server's is that for all.
    fn note_served(&mut self, claim: &Claim) {
        for used in claim.uses() {
            let Some(clients) = &used.action.clients else {
                continue;
            };
            let works = self.role(used.action).works.clone();
            for role in self.roles.values_mut().filter(|role| role.works == works) {
                role.is_served = true;
                role.clients.clone_from(&self.families[&clients.text]);
            }
        }
    }

    /// A Rust program shows its names only as it runs, so they are tested after the search.
    fn require_names(&self, model: &Model, claim: &Claim) -> Result<(), Slip> {
        if let Some(used) = claim
            .uses()
            .iter()
            .find(|used| self.role(used.action).works.is_empty())
        {
            return Err(lacking(
                claim,
                &used.action.name,
                "section",
                model.sections.families(),
            ));
        }
        if let Some((family, _)) = claim
            .families()
            .into_iter()
            .find(|(family, _)| self.members(family).is_empty())
        {
            let known = model
                .actors
                .processes()
                .iter()
                .skip(1)
                .map(|&actor| model.actors[actor].declared_name());
            return Err(lacking(claim, family, "process", known));
        }
        match claim
            .mentions()
            .constants
            .iter()
            .find(|name| !self.constants.contains_key(&name.text))
        {
            Some(name) => Err(lacking(
                claim,
                name,
                "constant",
                self.constants.keys().map(String::as_str),
            )),
            None => Ok(()),
        }
    }

    pub fn role(&self, action: &Action) -> &Role {
        &self.roles[&action.name.text]
    }

    /// Each action that a claim names.
    pub fn roles(&self) -> Vec<Role> {
        self.roles.values().cloned().collect()
    }

    pub fn members(&self, family: &Name) -> &[ActorId] {
        &self.families[&family.text]
    }

    pub fn is_constant(&self, name: &Name) -> bool {
        self.constants.contains_key(&name.text)
    }

    /// The names that an expression may use, where no process acts.
    pub fn constants(&self) -> Scope<'_> {
        Scope::new(&self.constants, &self.given, None)
    }

    /// The same where this one does.
    pub fn scope(&self, model: &Model, actor: ActorId) -> Scope<'_> {
        Scope::new(&self.constants, &self.given, model.actors[actor].index())
    }
}
