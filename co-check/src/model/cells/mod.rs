//! The shared variables. A *cell* is one of them, or one element of an array.

pub mod contents;
pub mod holdings;
mod names;

use std::ops::Deref;

use cobegin_runtime::seam::{Construct, Exposure, Lent, Site, Structure};

use self::contents::{Contents, Cost, ItemId, Primitive};
pub use self::names::Origin;
use super::{ActorId, CellId, Seen};
use crate::tables::{Field, Id, IdVec, Interner, Layout, ValueId, define_ids};

define_ids! {
    VariableId;
}

pub struct Cell {
    /// What reports call it.
    pub name: String,
    pub origin: Origin,
    /// What `name` has in place of the origin's line.
    label: Option<String>,
    pub exposure: Exposure,
    pub values: Contents,
    /// Whether it is part of an outcome, and so outlives its scope.
    pub is_in_outcome: bool,
    /// Whether shared values may refer to it, as to a field of a node behind an `Arc`. Then it
    /// lives until nothing can reach it.
    pub is_linked: bool,
    /// The last place at which a process has kept it borrowed. It has no value during such a
    /// borrow.
    pub lent_at: Option<&'static Site>,
    pub reservations: Vec<Reservation>,
    /// What it is to a blocking construct, unless it is a variable of the program's own.
    pub part: Option<Box<Part>>,
    field: Field,
}

pub struct Part {
    pub construct: Construct,
    /// The name of the semaphore, monitor or the like.
    pub name: String,
}

/// The field that says whether a process's load-linked of a cell still stands.
pub struct Reservation {
    pub actor: ActorId,
    pub field: Field,
}

impl Cell {
    pub fn construct(&self) -> Option<Construct> {
        self.part.as_ref().map(|part| part.construct)
    }

    /// What the program calls it, or the construct that it is a part of.
    pub fn written_name(&self) -> &str {
        self.part.as_ref().map_or(&self.name, |part| &part.name)
    }

    #[inline(always)]
    pub fn value(&self, layout: &Layout, state: &[u64]) -> ValueId {
        ValueId::from_raw(layout.get(state, self.field))
    }

    #[inline(always)]
    pub fn set(&self, layout: &Layout, state: &mut [u64], value: ValueId) {
        layout.set(state, self.field, value.raw());
    }

    pub fn reservation_of(&self, actor: ActorId) -> Option<Field> {
        let own = self.reservations.iter().find(|own| own.actor == actor)?;
        Some(own.field)
    }
}

/// A variable or array of the outcome.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Variable {
    pub name: String,
    pub cells: Vec<CellId>,
    pub shape: Vec<usize>,
}

/// All cells. They are read as a list, and changed only through the methods.
#[derive(Default)]
pub struct Cells {
    all: IdVec<CellId, Cell>,
    outcome: Interner<VariableId, Variable>,
    cost: Cost,
    /// How many cells are known to be lists or counters.
    structured: usize,
}

impl Deref for Cells {
    type Target = IdVec<CellId, Cell>;

    #[inline(always)]
    fn deref(&self) -> &Self::Target {
        &self.all
    }
}

impl Cells {
    pub fn add(&mut self, layout: &mut Layout, origin: Origin, exposure: Exposure) -> CellId {
        self.cost.bytes += 3 * size_of::<Cell>() + 200;
        self.all.push(Cell {
            name: origin.name.clone(),
            origin,
            label: None,
            exposure,
            values: Contents::default(),
            is_in_outcome: false,
            is_linked: false,
            lent_at: None,
            reservations: Vec::new(),
            part: None,
            field: layout.add(),
        })
    }

    /// Numbers something in a cell's contents, and makes room for all its values in its field.
    fn extend<T>(
        &mut self,
        layout: &mut Layout,
        cell: CellId,
        add: impl FnOnce(&mut Contents) -> T,
    ) -> T {
        let cell = &mut self.all[cell];
        let added = add(&mut cell.values);
        let Cost { bytes, work } = cell.values.take_cost();
        self.cost.bytes += bytes;
        self.cost.work += work;
        layout.fit(cell.field, cell.values.len() as u32);
        added
    }

    pub fn value_id(&mut self, layout: &mut Layout, cell: CellId, value: Lent<'_>) -> ValueId {
        self.extend(layout, cell, |values| values.id(value))
    }

    /// See [`Contents::meets_again`].
    pub fn meets_again(&mut self, cell: CellId, id: ValueId, value: Lent<'_>) -> bool {
        self.all[cell].values.meets_again(id, value)
    }

    pub fn note_lent(&mut self, cell: CellId, site: &'static Site) {
        self.all[cell].lent_at = Some(site);
    }

    pub fn link(&mut self, cell: CellId) {
        self.all[cell].is_linked = true;
    }

    pub fn item_id(&mut self, layout: &mut Layout, cell: CellId, item: Lent<'_>) -> ItemId {
        self.extend(layout, cell, |values| values.item_id(item))
    }

    pub fn list_id(&mut self, layout: &mut Layout, cell: CellId, items: &[ItemId]) -> ValueId {
        self.extend(layout, cell, |values| values.list_id(items))
    }

    pub fn number_id(&mut self, layout: &mut Layout, cell: CellId, number: i64) -> ValueId {
        self.extend(layout, cell, |values| values.number_id(number))
    }

    /// The item that a process gets when it is poured into a cell.
    pub fn enrolled(&mut self, layout: &mut Layout, cell: CellId, owner: ActorId) -> ItemId {
        self.extend(layout, cell, |values| values.enrolled(owner))
    }

    /// Says that a cell is a part of a construct, unless that is known.
    pub fn learn_part(&mut self, cell: CellId, part: impl FnOnce() -> Part) {
        if let Some(cell) = self.all.get_mut(cell.index())
            && cell.part.is_none()
        {
            let Part { construct, name } = part();
            let name = cell.name_of_whole(&name);
            cell.part = Some(Box::new(Part { construct, name }));
        }
    }

    /// Says that a cell is a list or a counter.
    pub fn learn_structure(&mut self, cell: CellId, structure: Structure) {
        if let Some(cell) = self.all.get_mut(cell.index()) {
            self.structured += usize::from(cell.values.learn_structure(structure));
        }
    }

    /// How many cells are known to be lists or counters.
    pub fn structured(&self) -> usize {
        self.structured
    }

    /// What a primitive makes of a value, and what it observes. The layout may grow.
    #[inline]
    pub fn apply(
        &mut self,
        layout: &mut Layout,
        cell: CellId,
        value: ValueId,
        primitive: Primitive,
    ) -> (ValueId, Seen) {
        match self.all[cell].values.known(value, primitive) {
            Some(known) => known,
            None => self.extend(layout, cell, |values| values.change(value, primitive)),
        }
    }

    /// What the value of the cell `into` becomes when a list of the cell `from` is poured in.
    pub fn pour(
        &mut self,
        layout: &mut Layout,
        from: (CellId, ValueId),
        into: (CellId, ValueId),
    ) -> ValueId {
        let source = &self.all[from.0].values;
        let items = source.items(from.1).unwrap_or_default();
        let owners: Vec<ActorId> = items
            .iter()
            .filter_map(|&item| source.badge(item).owner)
            .collect();
        let (cell, mut value) = into;
        for owner in owners {
            let item = self.enrolled(layout, cell, owner);
            value = self.apply(layout, cell, value, Primitive::Put(item)).0;
        }
        value
    }

    /// What making values has cost, in the units of a replay's actions.
    pub fn work(&self) -> u64 {
        self.cost.work
    }

    /// Gives an actor a field for its reservation, unless it has one.
    pub fn allow_reservation(&mut self, layout: &mut Layout, cell: CellId, actor: ActorId) {
        let cell = &mut self.all[cell];
        if cell.reservation_of(actor).is_none() {
            let field = layout.add();
            layout.fit(field, 1);
            cell.reservations.push(Reservation { actor, field });
        }
    }

    pub fn add_to_outcome(&mut self, variable: &Variable) {
        for &cell in &variable.cells {
            self.all[cell].is_in_outcome = true;
        }
        self.outcome.id(variable);
    }

    /// The top-level shared variables.
    pub fn outcome(&self) -> impl Iterator<Item = &Variable> {
        self.outcome.iter()
    }

    pub(super) fn bytes(&self) -> usize {
        self.cost.bytes
    }
}
