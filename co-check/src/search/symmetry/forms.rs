//! Describes each thing as an *orbit* and the members that it names, so that any renaming can be
//! looked up, where the mirrors know only single swaps.
//!
//! Each mirror swaps one member with the first of its class. An orbit is all that the mirrors make
//! of one thing, its root. The root's names are the members whose mirrors move it. The other
//! mirrors leave it as it is, and they generate every renaming that keeps those names in place. So
//! two renamings that agree on the names make the same of it, and a form determines its thing. Any
//! root would do; the one that the fewest mirrors move has no names but those that it really holds.
//!
//! With members `A`, `B` and `C`, "`B` is about to raise `turn[C]`" has the names `B, C`. The
//! renaming `B -> C -> A -> B` gives the names `C, A`, under which the table has "`C` is about to
//! raise `turn[A]`".

use std::collections::VecDeque;

use super::Thing;
use super::mirror::Mirror;
use crate::model::{ActorId, CellId, NodeId};
use crate::tables::{Id, IdVec, Map, Set, ValueId};

/// The most names in one thing.
const MOST_NAMES: usize = 4;

/// The most forms of all orbits.
const MOST_FORMS: usize = 4_000_000;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Form {
    pub orbit: u32,
    count: u32,
    names: [ActorId; MOST_NAMES],
}

impl Form {
    #[inline]
    pub fn names(&self) -> &[ActorId] {
        &self.names[..self.count as usize]
    }

    #[inline]
    pub fn renamed(self, rename: impl Fn(ActorId) -> ActorId) -> Form {
        // A loop of fixed length keeps the names in registers, which halves the time of a renaming.
        let names = std::array::from_fn(|index| {
            let name = self.names[index];
            if index < self.count as usize {
                rename(name)
            } else {
                name
            }
        });
        Form { names, ..self }
    }
}

/// A thing holds too many names for a table.
pub struct TooManyNames;

#[derive(Default)]
struct CellForms {
    own: Option<Form>,
    values: IdVec<ValueId, Option<Form>>,
    items: IdVec<ValueId, Option<Form>>,
}

#[derive(Default)]
pub struct Forms {
    nodes: IdVec<NodeId, Option<Form>>,
    cells: IdVec<CellId, CellForms>,
    /// The thing of each form with up to one name, by its orbit and that name. Most have.
    simple: Vec<IdVec<ActorId, Option<Thing>>>,
    /// Those of the other forms.
    things: Map<Form, Thing>,
}

impl Forms {
    pub fn bytes(&self) -> usize {
        64 * self.nodes.len() + 96 * self.things.len()
    }

    #[inline]
    pub fn of(&self, thing: Thing) -> Option<Form> {
        match thing {
            Thing::Node(node) => *self.nodes.get(node)?,
            Thing::Cell(cell) => self.cells.get(cell)?.own,
            Thing::Value(cell, value) => *self.cells.get(cell)?.values.get(value)?,
            Thing::Item(cell, item) => *self.cells.get(cell)?.items.get(item)?,
        }
    }

    #[inline]
    pub fn thing(&self, form: Form) -> Option<Thing> {
        if form.count > 1 {
            return self.things.get(&form).copied();
        }
        *self.simple[form.orbit as usize].get(form.names[0])?
    }

    fn enter(&mut self, form: Form, thing: Thing) {
        if form.count > 1 {
            self.things.insert(form, thing);
        } else {
            *self.simple[form.orbit as usize].get_or_default(form.names[0]) = Some(thing);
        }
    }

    fn set(&mut self, thing: Thing, form: Form) {
        *match thing {
            Thing::Node(node) => self.nodes.get_or_default(node),
            Thing::Cell(cell) => &mut self.cells.get_or_default(cell).own,
            Thing::Value(cell, value) => {
                self.cells.get_or_default(cell).values.get_or_default(value)
            }
            Thing::Item(cell, item) => self.cells.get_or_default(cell).items.get_or_default(item),
        } = Some(form);
    }

    /// Gives a form to a thing that the mirrors have met, and to all that they make of it.
    pub fn add(&mut self, mirrors: &[Mirror], thing: Thing) -> Result<(), TooManyNames> {
        if self.of(thing).is_some() {
            return Ok(());
        }
        let mut seen = Set::from_iter([thing]);
        let mut relatives = vec![thing];
        let mut next = 0;
        while let Some(&relative) = relatives.get(next) {
            next += 1;
            for mirror in mirrors {
                for image in mirror.images(relative) {
                    if let Some(form) = self.of(image) {
                        self.spread(mirrors, relative, form.renamed(|name| mirror.actor(name)));
                        return Ok(());
                    }
                    if seen.insert(image) {
                        relatives.push(image);
                    }
                }
            }
        }
        let names = |thing: Thing| {
            let moving = mirrors
                .iter()
                .filter(move |mirror| mirror.images(thing).all(|image| image != thing));
            moving.map(|mirror| mirror.swapped[1])
        };
        let root = relatives
            .into_iter()
            .min_by_key(|&thing| names(thing).count())
            .unwrap_or(thing);
        let form = self.new_orbit(&Vec::from_iter(names(root)))?;
        self.spread(mirrors, root, form);
        self.fill_table(mirrors, root, form)
    }

    fn new_orbit(&mut self, names: &[ActorId]) -> Result<Form, TooManyNames> {
        let mut form = Form {
            orbit: self.simple.len() as u32,
            count: names.len() as u32,
            names: [ActorId::from_raw(0); MOST_NAMES],
        };
        form.names
            .get_mut(..names.len())
            .ok_or(TooManyNames)?
            .copy_from_slice(names);
        self.simple.push(IdVec::default());
        Ok(form)
    }

    /// Gives a thing its form, and its relatives theirs.
    fn spread(&mut self, mirrors: &[Mirror], thing: Thing, form: Form) {
        self.set(thing, form);
        let mut queue = VecDeque::from([(thing, form)]);
        while let Some((thing, form)) = queue.pop_front() {
            for mirror in mirrors {
                for image in mirror.images(thing) {
                    if self.of(image).is_none() {
                        let form = form.renamed(|name| mirror.actor(name));
                        self.set(image, form);
                        queue.push_back((image, form));
                    }
                }
            }
        }
    }

    /// Finds a thing for each form of a new orbit.
    fn fill_table(
        &mut self,
        mirrors: &[Mirror],
        root: Thing,
        form: Form,
    ) -> Result<(), TooManyNames> {
        self.enter(form, root);
        let mut queue = VecDeque::from([(root, form)]);
        while let Some((thing, form)) = queue.pop_front() {
            for mirror in mirrors {
                let renamed = form.renamed(|name| mirror.actor(name));
                if renamed != form
                    && self.thing(renamed).is_none()
                    && let Some(image) = mirror.images(thing).next()
                {
                    self.enter(renamed, image);
                    queue.push_back((image, renamed));
                }
            }
            if self.things.len() > MOST_FORMS {
                return Err(TooManyNames);
            }
        }
        Ok(())
    }
}
