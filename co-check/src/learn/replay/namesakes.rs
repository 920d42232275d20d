//! Tells apart the variables that are made for one field: `balance[0]` and `balance[1]`, in the
//! order in which a process makes them, and `balance of P` if that process is not `main`.

use crate::model::{ActorId, CellId, Model};
use crate::tables::Map;

/// The variables that one replay has made, by their process, their sort and their field.
#[derive(Default)]
pub struct Namesakes(Map<(ActorId, String, &'static str), Vec<CellId>>);

impl Namesakes {
    /// A process has made this cell. It gets its label if it `is_new` to the model.
    pub fn add(&mut self, model: &mut Model, owner: ActorId, cell: CellId, is_new: bool) {
        if model.cells[cell].is_linked {
            return;
        }
        let origin = &model.cells[cell].origin;
        let Some(field) = origin.made_at.and_then(|at| model.sightings.variable(at)) else {
            return;
        };
        let cells = self.0.entry((owner, origin.sort().to_owned(), field));
        let cells = cells.or_default();
        if is_new {
            let index = (!cells.is_empty()).then_some(cells.len());
            model.label(cell, owner, field, index);
            if let [first] = cells[..] {
                model.label(first, owner, field, Some(0));
            }
        }
        cells.push(cell);
    }
}
