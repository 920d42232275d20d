//! The shared variables. A *cell* is one of them, or one element of an array.

use std::ops::Deref;

use cobegin_runtime::seam::Exposure;
use cobegin_runtime::seam::value::Erased;

use super::{ActorId, CellId};
use crate::tables::{Id, IdVec, Interner, Layout, Slot, ValueId, Values, define_ids};

define_ids! {
    VariableId;
}

pub struct Cell {
    pub name: String,
    pub exposure: Exposure,
    pub values: Values,
    /// Whether it is part of an outcome, and so outlives its scope.
    pub is_in_outcome: bool,
    pub reservations: Vec<Reservation>,
    slot: Slot,
}

/// The slot that says whether a process's load-linked of a cell still stands.
pub struct Reservation {
    pub actor: ActorId,
    pub slot: Slot,
}

impl Cell {
    #[inline(always)]
    pub fn value(&self, layout: &Layout, state: &[u64]) -> ValueId {
        ValueId::from_raw(layout.get(state, self.slot))
    }

    #[inline(always)]
    pub fn set(&self, layout: &Layout, state: &mut [u64], value: ValueId) {
        layout.set(state, self.slot, value.raw());
    }

    pub fn reservation_of(&self, actor: ActorId) -> Option<Slot> {
        let own = self.reservations.iter().find(|own| own.actor == actor)?;
        Some(own.slot)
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
    bytes: usize,
}

impl Deref for Cells {
    type Target = IdVec<CellId, Cell>;

    #[inline(always)]
    fn deref(&self) -> &Self::Target {
        &self.all
    }
}

impl Cells {
    pub fn add(&mut self, layout: &mut Layout, name: String, exposure: Exposure) -> CellId {
        self.bytes += 3 * size_of::<Cell>() + 200;
        self.all.push(Cell {
            name,
            exposure,
            values: Values::default(),
            is_in_outcome: false,
            reservations: Vec::new(),
            slot: layout.add(),
        })
    }

    /// Numbers a value of a cell, and makes room for it in the cell's slot.
    pub fn value_id(
        &mut self,
        layout: &mut Layout,
        cell: CellId,
        value: &(dyn Erased + 'static),
    ) -> ValueId {
        let text = format!("{value:?}");
        let cell = &mut self.all[cell];
        let known = cell.values.len();
        let id = cell.values.id(value, &text);
        if cell.values.len() > known {
            self.bytes += 128 + 4 * text.len();
        }
        layout.fit(cell.slot, id.raw());
        id
    }

    /// Gives an actor a slot for its reservation, unless it has one.
    pub fn allow_reservation(&mut self, layout: &mut Layout, cell: CellId, actor: ActorId) {
        let cell = &mut self.all[cell];
        if cell.reservation_of(actor).is_none() {
            let slot = layout.add();
            layout.fit(slot, 1);
            cell.reservations.push(Reservation { actor, slot });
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
        self.bytes
    }
}
