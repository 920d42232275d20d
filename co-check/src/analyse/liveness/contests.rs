//! For each section, who contends for it, and how each of them stands to it in every state.

use std::collections::BTreeSet;

use cobegin_runtime::seam::{ClaimKind, Mode};

use super::targets::AllTargets;
use super::tracked::Passage;
use crate::graph::{Mover, StateId};
use crate::input::limits::{Alarm, Limit};
use crate::model::{ActorId, Flags, Model, NodeId, SectionId, Stay};
use crate::search::Search;
use crate::tables::IdVec;

pub struct Contest {
    /// `None` for all sections taken as one.
    pub section: Option<SectionId>,
    /// The processes that ever try or enter.
    pub contenders: Vec<ActorId>,
    /// Their flags in every state, as far as those speak of the section.
    flags: IdVec<ActorId, IdVec<StateId, Flags>>,
}

impl Contest {
    #[inline(always)]
    pub fn flags(&self, contender: ActorId, state: StateId) -> Flags {
        self.flags[contender][state]
    }

    /// How many a step takes into the section.
    #[inline]
    pub fn entries(&self, passage: Passage<'_>) -> u32 {
        let enters = |&&contender: &&ActorId| self.comes_to(Flags::ENTERED, contender, passage);
        self.contenders.iter().filter(enters).count() as u32
    }

    /// Whether a step takes a contender into the section, or into another in its place.
    #[inline(always)]
    pub fn ends_attempt(&self, contender: ActorId, passage: Passage<'_>) -> bool {
        self.comes_to(Flags::ENTERED | Flags::WENT_ELSEWHERE, contender, passage)
    }

    /// One that a blocking construct wakes moves in another's step.
    #[inline(always)]
    fn comes_to(&self, flags: Flags, contender: ActorId, passage: Passage<'_>) -> bool {
        let Passage {
            from,
            edge,
            renaming,
        } = passage;
        (edge.mover == Mover::process(contender) || !self.flags(contender, from).has(flags))
            && self.flags(renaming.actor(contender), edge.to).has(flags)
    }
}

/// The contests of a program, and what is needed to say for which a process has waited.
pub struct Contests<'a> {
    /// One for each section. If those have names, one for all together comes last.
    pub all: Vec<Contest>,
    /// `None` if the program has only the plain `critical`.
    named: Option<Named<'a>>,
}

impl<'a> Contests<'a> {
    pub fn of(model: &'a Model, search: &Search, alarm: &Alarm<'_>) -> Result<Self, Limit> {
        let mut all = Vec::new();
        let mut add = |section, flags_at: &dyn Fn(NodeId) -> Flags| {
            all.push(contest(model, search, alarm, section, flags_at)?);
            Ok::<(), Limit>(())
        };
        let own_flags = |node: NodeId| model.nodes[node].flags;
        let mut named = None;
        if model.sections.have_names() {
            let named = named.insert(Named::of(model, alarm)?);
            for &section in &named.sections {
                add(Some(section), &|node| named.flags(node, section))?;
            }
            add(None, &own_flags)?;
        } else if model.coverage.has_critical {
            add(Some(SectionId::UNNAMED), &own_flags)?;
        }
        Ok(Contests { all, named })
    }

    /// How many of the contests are for one section.
    pub fn sections(&self) -> usize {
        self.all.len() - usize::from(self.named.is_some())
    }

    /// Whether a process that is trying at the node is known to be on its way to the section, and
    /// not merely taken to be.
    pub fn is_sure(&self, node: NodeId, section: SectionId) -> bool {
        self.named.as_ref().is_none_or(|named| {
            named.sections.len() == 1 || named.targets.at(node).next.contains(&section)
        })
    }
}

/// The contest for a section, if the nodes have these flags.
fn contest(
    model: &Model,
    search: &Search,
    alarm: &Alarm<'_>,
    section: Option<SectionId>,
    flags_at: &dyn Fn(NodeId) -> Flags,
) -> Result<Contest, Limit> {
    let contends = |flags: &Flags| flags.has(Flags::TRYING | Flags::ENTERED);
    let mut flags = IdVec::filled(IdVec::default(), model.actors.len());
    let mut seen = Vec::new();
    for &actor in model.actors.processes() {
        alarm.check()?;
        let nodes = model.actors[actor].nodes.iter();
        let by_code: Vec<Flags> = nodes.map(|&node| flags_at(node)).collect();
        // Learning runs ahead of the search, so some nodes are in no state.
        if by_code.iter().any(contends) || search.reduced.is_alike(actor) {
            flags[actor] = in_each_state(model, search, actor, &by_code);
            if flags[actor].iter().any(contends) {
                seen.push(actor);
            }
        }
    }
    let processes = model.actors.processes().iter().copied();
    let is_seen = |&actor: &ActorId| {
        seen.iter()
            .any(|&other| search.reduced.can_swap(actor, other))
    };
    Ok(Contest {
        section,
        contenders: processes.filter(is_seen).collect(),
        flags,
    })
}

/// `by_code` has the flags for each node at which the process can stand.
fn in_each_state(
    model: &Model,
    search: &Search,
    actor: ActorId,
    by_code: &[Flags],
) -> IdVec<StateId, Flags> {
    let flags = |state| match model.actors[actor].position(&model.layout, search.store.get(state)) {
        Some(position) => by_code[position],
        None => Flags::EMPTY,
    };
    search.graph.states().map(flags).collect()
}

struct Named<'a> {
    model: &'a Model,
    targets: AllTargets,
    /// Those that some process enters, and then those that only the text shows.
    sections: Vec<SectionId>,
    /// The sections that each process enters.
    used: IdVec<ActorId, BTreeSet<SectionId>>,
}

impl<'a> Named<'a> {
    fn of(model: &'a Model, alarm: &Alarm<'_>) -> Result<Self, Limit> {
        let mut used = IdVec::<ActorId, _>::filled(BTreeSet::new(), model.actors.len());
        for (id, node) in model.nodes.with_ids() {
            let stays = model.sections.at(id).entered.iter();
            used[node.actor].extend(stays.map(|stay| stay.section));
        }
        let entered: BTreeSet<SectionId> = used.iter().flatten().copied().collect();
        let mut unentered = BTreeSet::new();
        for claim in model.coverage.claims() {
            let name = match claim.kind {
                ClaimKind::Critical => "",
                ClaimKind::Section(name) => name,
                _ => continue,
            };
            let is_its = |&section: &SectionId| model.sections.family(section) == name;
            if !entered.iter().any(is_its) {
                unentered.extend(model.sections.find(name));
            }
        }
        Ok(Named {
            model,
            targets: AllTargets::of(model, alarm)?,
            sections: entered.iter().chain(&unentered).copied().collect(),
            used,
        })
    }

    /// Where no history lets a process in, nothing says where it was going. One that is shut out
    /// for good is then taken to want every section, and one that gives up to want its usual ones.
    fn lies_beyond(&self, node: NodeId, section: SectionId) -> bool {
        let targets = self.targets.at(node);
        let used = &self.used[self.model.nodes[node].actor];
        if !targets.beyond.is_empty() {
            targets.beyond.contains(&section)
        } else if targets.can_give_up && !used.is_empty() {
            used.contains(&section)
        } else {
            true
        }
    }

    /// A node's flags, as if the program had only this section.
    fn flags(&self, id: NodeId, section: SectionId) -> Flags {
        let node = &self.model.nodes[id];
        let presence = self.model.sections.at(id);
        let targets = self.targets.at(id);
        let mut flags = node.flags & Flags::MAY_REST;
        if presence.has_entered(section) {
            flags |= Flags::ENTERED;
        } else if presence.has_arrived {
            flags |= Flags::WENT_ELSEWHERE;
        }
        // One who is only reading may still be on its way to write.
        if presence.inside.contains(&Stay {
            section,
            mode: Mode::Critical,
        }) {
            return flags;
        }
        let is_retried = targets.retried.contains(&section);
        let is_beyond = self.lies_beyond(id, section);
        if is_beyond && !is_retried && !targets.retried.is_empty() {
            flags |= Flags::TRYING | Flags::REQUESTED;
        } else if is_beyond || is_retried {
            flags |= node.flags & (Flags::TRYING | Flags::REQUESTED);
        }
        flags
    }
}
