//! Renames the members in a state, so that states which differ only in who is who become one.
//!
//! Each member gets a colour from the places where the state names it, and the members are sorted
//! by colour. Any renaming would be sound. A poor choice only leaves two states where one would do.

use super::Thing;
use super::forms::{Form, Forms};
use crate::graph::Renaming;
use crate::input::limits::Limit;
use crate::model::{ActorId, CellId, Model};
use crate::tables::{Id, IdVec, ValueId};

/// Why a state could not be renamed.
pub enum Snag {
    /// A field has grown, so states may have too.
    Grown,
    /// It holds something that the mirrors have not met.
    Formless,
    Limit(Limit),
}

fn mix(left: u64, right: u64) -> u64 {
    let product = u128::from(left ^ 0x9e37_79b9_7f4a_7c15)
        * u128::from(right.wrapping_mul(2) ^ 0xd6e8_feb8_6659_fd93);
    (product >> 64) as u64 ^ product as u64
}

/// One part of a state, with what its form leaves out: a counter's value, or an item's position.
#[derive(Clone, Copy)]
struct Atom {
    form: Form,
    detail: u64,
}

/// Where the atoms of a cell's value start.
#[derive(Clone, Copy)]
struct Holding {
    cell: CellId,
    value: ValueId,
    first: usize,
}

/// A state taken apart. It keeps its lists from one state to the next.
#[derive(Default)]
pub struct Anatomy {
    /// The nodes, and then for each holding its value, or its cell and its items.
    atoms: Vec<Atom>,
    nodes: usize,
    holdings: Vec<Holding>,
    colours: IdVec<ActorId, u64>,
    sums: IdVec<ActorId, u64>,
    sorted: Vec<(u64, ActorId)>,
}

impl Anatomy {
    /// Takes a state apart. The processes `at_joins` are left out.
    pub fn read(
        &mut self,
        model: &Model,
        forms: &Forms,
        at_joins: &[ActorId],
        state: &[u64],
    ) -> Result<(), Snag> {
        self.atoms.clear();
        self.holdings.clear();
        let atom = |thing, detail| {
            forms
                .of(thing)
                .map(|form| Atom { form, detail })
                .ok_or(Snag::Formless)
        };
        for &actor in model.actors.processes() {
            if let Some(node) = model.node_of(state, actor)
                && !at_joins.contains(&actor)
            {
                self.atoms.push(atom(Thing::Node(node), 0)?);
            }
        }
        self.nodes = self.atoms.len();
        for (id, cell) in model.cells.with_ids() {
            // A cell that no process has used is as it was at first.
            let Some(form) = forms.of(Thing::Cell(id)) else {
                continue;
            };
            let value = cell.value(&model.layout, state);
            let first = self.atoms.len();
            if let Some(number) = cell.values.number(value) {
                self.atoms.push(Atom {
                    form,
                    detail: number as u64,
                });
            } else if let Some(items) = cell.values.items(value) {
                self.atoms.push(Atom {
                    form,
                    detail: items.len() as u64,
                });
                for (position, &item) in (0..).zip(items) {
                    self.atoms.push(atom(Thing::Item(id, item), position)?);
                }
            } else {
                self.atoms.push(atom(Thing::Value(id, value), 0)?);
            }
            if self.atoms[first..]
                .iter()
                .all(|atom| atom.form.names().is_empty())
            {
                self.atoms.truncate(first);
            } else {
                self.holdings.push(Holding {
                    cell: id,
                    value,
                    first,
                });
            }
        }
        Ok(())
    }

    /// Finds the renaming that sorts the members of each class.
    pub fn sort(&mut self, classes: &[Vec<ActorId>], renaming: &mut Renaming) {
        let actors = classes
            .iter()
            .flatten()
            .map(|member| member.index() + 1)
            .max()
            .unwrap_or(0);
        if self.colours.len() != actors {
            self.colours = IdVec::filled(0, actors);
            self.sums = IdVec::filled(0, actors);
        }
        self.colours.fill(0);
        self.refine();
        if self.atoms.iter().any(|atom| atom.form.names().len() > 1) {
            self.break_ties(classes);
        }
        renaming.0.clear();
        renaming.0.extend(ActorId::first(actors));
        for class in classes {
            self.sort_by_colour(class);
            for (&(_, old), &new) in self.sorted.iter().zip(class) {
                renaming.0[old.index()] = new;
            }
        }
    }

    fn sort_by_colour(&mut self, members: &[ActorId]) {
        self.sorted.clear();
        self.sorted
            .extend(members.iter().map(|&member| (self.colours[member], member)));
        self.sorted.sort_unstable();
    }

    /// Adds to each member's colour where it is named, and beside whom.
    fn refine(&mut self) {
        self.sums.fill(0);
        for atom in &self.atoms {
            let names = atom.form.names();
            let own = mix(atom.form.orbit.into(), atom.detail);
            let hash = names
                .iter()
                .fold(own, |hash, &name| mix(hash, self.colours[name]));
            for (position, &name) in (0..).zip(names) {
                self.sums[name] = self.sums[name].wrapping_add(mix(hash, position));
            }
        }
        for (colour, &sum) in self.colours.iter_mut().zip(self.sums.iter()) {
            *colour = mix(*colour, sum);
        }
    }

    /// Members of one colour can be swapped, unless they are linked to others. If `A` serves `C`
    /// and `B` serves `D`, then putting `A` before `B` must put `C` before `D`.
    fn break_ties(&mut self, classes: &[Vec<ActorId>]) {
        let links = self
            .atoms
            .iter()
            .map(|atom| atom.form.names())
            .filter(|names| names.len() > 1);
        let mut linked: Vec<ActorId> = links.flatten().copied().collect();
        linked.sort_unstable();
        linked.dedup();
        let mut ties = usize::MAX;
        for _ in 0..2 * classes.iter().map(Vec::len).sum::<usize>() {
            self.refine();
            self.sort_by_colour(&linked);
            let tied = || self.sorted.windows(2).filter(|pair| pair[0].0 == pair[1].0);
            let Some(&[(colour, first), _]) = tied().next() else {
                return;
            };
            let before = std::mem::replace(&mut ties, tied().count());
            if ties >= before {
                self.colours[first] = mix(colour, 1);
            }
        }
    }

    /// Renames the state that was read.
    pub fn write(
        &self,
        model: &mut Model,
        forms: &Forms,
        renaming: &Renaming,
        state: &mut [u64],
    ) -> Result<(), Snag> {
        let image = |atom: &Atom| forms.thing(atom.form.renamed(|name| renaming.actor(name)));
        for atom in &self.atoms[..self.nodes] {
            let Some(Thing::Node(node)) = image(atom) else {
                return Err(Snag::Formless);
            };
            let node = &model.nodes[node];
            model.actors[node.actor].stand_at(
                &model.layout,
                state,
                node.code.ok_or(Snag::Formless)?,
            );
        }
        let bits = model.layout.bits();
        let mut items = Vec::new();
        for holding in &self.holdings {
            let atom = &self.atoms[holding.first];
            let (cell, value) = match image(atom) {
                Some(Thing::Value(cell, value)) => (cell, value),
                Some(Thing::Cell(cell))
                    if let Some(number) =
                        model.cells[holding.cell].values.number(holding.value) =>
                {
                    (cell, model.cells.number_id(&mut model.layout, cell, number))
                }
                Some(Thing::Cell(cell)) => {
                    items.clear();
                    for atom in &self.atoms[holding.first + 1..][..atom.detail as usize] {
                        let Some(Thing::Item(_, item)) = image(atom) else {
                            return Err(Snag::Formless);
                        };
                        items.push(item);
                    }
                    (cell, model.cells.list_id(&mut model.layout, cell, &items))
                }
                _ => return Err(Snag::Formless),
            };
            if model.layout.bits() != bits {
                return Err(Snag::Grown);
            }
            model.cells[cell].set(&model.layout, state, value);
        }
        Ok(())
    }
}
