//! All the steps that can be taken from a state.

use crate::input::options::Memory;
use crate::machine::memory::Cache;
use crate::machine::{Exit, Facts, Machine, Miss, Successors};
use crate::model::{ActorId, Model, Node, NodeId, Op, flag};
use crate::search::store::append;
use cobegin_runtime::seam::{Kind, Role};

impl Machine<'_> {
    /// Appends the successors of `state`, in an order that does not depend on what was learned when.
    #[inline(always)]
    pub fn successors<const TRACE: bool>(
        &mut self,
        state: &[u64],
        out: &mut Successors,
    ) -> Result<Facts, Miss> {
        let halt = self.model.layout.get(state, self.model.halt);
        let mut facts = Facts {
            is_cut: halt == 1,
            has_failed: halt > 1,
            ..Facts::default()
        };
        if halt == 0 && !self.model.observers.is_empty() {
            facts.is_cut = self.false_observer(state, Role::Bound)?.is_some();
            facts.breaks_invariant =
                !facts.is_cut && self.false_observer(state, Role::Invariant)?.is_some();
        }
        if facts.is_cut || facts.has_failed {
            return Ok(facts);
        }
        facts.inside = 2 * u32::from(self.model.layout.get(state, self.model.intruder) != 0);
        let is_simple = self.model.memory == Memory::Sc;
        for index in 0..self.model.processes.len() {
            let actor = self.model.processes[index];
            let Some(id) = self.model.node_of(state, actor) else {
                continue;
            };
            let node = &self.model.nodes[id as usize];
            facts.inside += u32::from(node.flags & flag::INSIDE);
            if !TRACE && is_simple && self.single_access(state, node, out) {
                continue;
            }
            facts.is_finished |= actor == 0 && node.op == Op::Done;
            self.steps_of::<TRACE>(state, id, out)?;
        }
        Ok(facts)
    }

    /// Appends the steps of the process that stands at the node `id`, and those of its caches.
    #[inline(always)]
    pub fn steps_of<const TRACE: bool>(
        &mut self,
        state: &[u64],
        id: NodeId,
        out: &mut Successors,
    ) -> Result<(), Miss> {
        let Node { actor, op, .. } = self.model.nodes[id as usize];
        let may_move = match op {
            Op::Done | Op::Begin(Kind::Resume) => false,
            Op::Join(group) => {
                self.model.groups[group as usize].has_daemons && self.daemons_rest(state, group)?
            }
            _ => true,
        };
        self.choices.clear();
        let mut branches_left = may_move;
        while branches_left {
            let start = out.words.len();
            append(&mut out.words, state);
            if TRACE {
                self.events.clear();
            }
            if self.step::<TRACE>(&mut out.words[start..], id)? {
                out.moves.push((2 * actor, self.printed));
                if TRACE {
                    let branches: String = self
                        .choices
                        .iter()
                        .map(|(branch, _)| format!("c{branch}"))
                        .collect();
                    out.traces.push((
                        self.path_name(actor) + &branches,
                        std::mem::take(&mut self.events),
                    ));
                }
            } else {
                out.words.truncate(start);
            }
            branches_left = self.next_branch();
        }
        if self.model.memory != Memory::Sc {
            self.memory_successors::<TRACE>(state, actor, out)?;
        }
        Ok(())
    }

    /// The commonest step, without the machinery: one load or store, after which the process just
    /// stands at its next step. Returns `false` for any other.
    #[inline(always)]
    fn single_access(&self, state: &[u64], node: &Node, out: &mut Successors) -> bool {
        let Model {
            nodes,
            actors,
            cells,
            layout,
            ..
        } = &self.model;
        let (seen, store) = match node.op {
            Op::Load(cell, _) => (layout.get(state, cells[cell as usize].slot), None),
            Op::Store(cell, _, value) if cells[cell as usize].links.is_empty() => {
                (0, Some((cells[cell as usize].slot, value)))
            }
            _ => return false,
        };
        let next = node
            .next
            .get(seen as usize)
            .and_then(|&next| nodes.get(next as usize));
        let Some(next) =
            next.filter(|next| next.code != 0 && !matches!(next.op, Op::Done | Op::Join(_)))
        else {
            return false;
        };
        let start = out.words.len();
        append(&mut out.words, state);
        let after = &mut out.words[start..];
        layout.set(after, actors[node.actor as usize].slot, next.code);
        store
            .into_iter()
            .for_each(|(slot, value)| layout.set(after, slot, value));
        out.moves.push((2 * node.actor, 0));
        true
    }

    #[inline(always)]
    fn next_branch(&mut self) -> bool {
        while let Some((branch, count)) = self.choices.pop() {
            if branch + 1 < count {
                self.choices.push((branch + 1, count));
                return true;
            }
        }
        false
    }

    #[inline(never)]
    fn memory_successors<const TRACE: bool>(
        &mut self,
        state: &[u64],
        actor: ActorId,
        out: &mut Successors,
    ) -> Result<(), Miss> {
        for (cache, letter) in [(Cache::Buffer, 'f'), (Cache::Stale, 'r')] {
            for (position, passed) in self.exits(state, actor, cache)? {
                let (start, cell) = (
                    out.words.len(),
                    self.entries(state, actor, cache)[position].0,
                );
                out.words.extend_from_slice(state);
                self.events.clear();
                self.exit::<TRACE>(&mut out.words[start..], actor, cache, position)?;
                out.moves.push((
                    2 * self.exits.id(&Exit {
                        actor,
                        cache,
                        cell,
                        overtakes: passed > 0,
                    }) + 1,
                    0,
                ));
                if TRACE {
                    let name: String = self.model.cells[cell as usize]
                        .name
                        .chars()
                        .map(|c| if c.is_ascii_alphanumeric() { c } else { '_' })
                        .collect();
                    let name = format!(
                        "{}{letter}{name}{}",
                        self.path_name(actor),
                        "+".repeat(passed)
                    );
                    out.traces.push((name, std::mem::take(&mut self.events)));
                }
            }
        }
        Ok(())
    }

    /// A process's name in a schedule: its position under each of its ancestors, or 0 for `main`.
    fn path_name(&self, actor: ActorId) -> String {
        let path: Vec<String> = self.model.actors[actor as usize]
            .path
            .iter()
            .map(u32::to_string)
            .collect();
        if path.is_empty() {
            "0".to_owned()
        } else {
            path.join("_")
        }
    }
}
