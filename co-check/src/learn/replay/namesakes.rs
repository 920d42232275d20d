//! Tells apart the variables that are made for one field: `balance[0]` and `balance[1]`, in the
//! order in which a process makes them, and `balance of P` if that process is not `main`.

use crate::model::{ActorId, CellId, Model};
use crate::tables::Map;

/// The variables that one replay has made, by their process, their sort and their field.
#[derive(Default)]
pub struct Namesakes(Map<(ActorId, String, &'static str), Vec<CellId>>);

/// `next[1] of P`.
pub fn label(model: &Model, owner: ActorId, field: &str, index: Option<usize>) -> String {
    let index = index.map_or(String::new(), |index| format!("[{index}]"));
    match model.actors[owner].path.as_slice() {
        [] => format!("{field}{index}"),
        _ => format!("{field}{index} of {}", model.name(owner)),
    }
}

impl Namesakes {
    /// A process has made this cell. It gets its label if it `is_new` to the model.
    pub fn add(&mut self, model: &mut Model, owner: ActorId, cell: CellId, is_new: bool) {
        let origin = &model.cells[cell].origin;
        let Some(field) = origin.made_at.and_then(|at| model.sightings.variable(at)) else {
            return;
        };
        let cells = self.0.entry((owner, origin.sort().to_owned(), field));
        let cells = cells.or_default();
        if is_new {
            let index = (!cells.is_empty()).then_some(cells.len());
            let own = label(model, owner, field, index);
            model.cells.label(cell, own);
            if let [first] = cells[..] {
                let firsts = label(model, owner, field, Some(0));
                model.cells.label(first, firsts);
            }
        }
        cells.push(cell);
    }
}
