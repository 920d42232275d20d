//! Which cell a declaration makes.
//!
//! Histories with one key declare the same cell. A linked cell may outlive all that the key says of
//! it, so a process has a row of those for each origin, and takes the first that is not in use.

use std::any::TypeId;

use cobegin_runtime::seam::Declaration;

use super::cursor::Cursor;
use super::key::{Symbols, Token};
use crate::model::{ActorId, CellId, Model, NodeId, Origin};
use crate::tables::Map;

/// One try to make a variable.
#[derive(Clone, Copy)]
pub struct Attempt<'a> {
    pub declaration: Declaration<'a>,
    /// What the text calls it.
    pub field: Option<&'static str>,
    /// The cells that earlier tries have found in use.
    pub taken: &'a [CellId],
}

#[derive(Default)]
pub struct Declared {
    /// By the `Start` of the process, its key, and how many cells it has found taken.
    by_key: Map<(NodeId, Token, usize), CellId>,
    rows: Map<(ActorId, Origin, Option<&'static str>, TypeId), Vec<CellId>>,
}

impl Declared {
    /// The cell that the process tries next.
    pub fn cell(
        &mut self,
        model: &mut Model,
        symbols: &mut Symbols,
        cursor: &mut Cursor,
        attempt: Attempt<'_>,
    ) -> CellId {
        let Attempt {
            declaration,
            field,
            taken,
        } = attempt;
        let origin = Origin {
            name: declaration.name.to_string(),
            made_at: declaration.made_at,
        };
        let exposure = declaration.exposure;
        if !model.lessons.linked.contains(&origin) {
            // With the last such node in its key, each round of a loop would make a new cell.
            let held = cursor.learning_key().held(symbols);
            if held.iter().any(|&cell| model.cells[cell].origin == origin) {
                model.lessons.link(&origin);
            }
            let key = cursor.learning_key().token(symbols);
            let cell = self.by_key.entry((cursor.script.start(), key, taken.len()));
            return *cell.or_insert_with(|| model.cells.add(&mut model.layout, origin, exposure));
        }
        let ty = declaration.value.as_any().type_id();
        let row = self.rows.entry((cursor.actor, origin.clone(), field, ty));
        let row = row.or_default();
        let held = cursor.held(model, symbols);
        let may_be_free = |cell: &&CellId| !held.contains(cell) && !taken.contains(cell);
        if let Some(&cell) = row.iter().find(may_be_free) {
            return cell;
        }
        let field = field.map_or_else(|| origin.name.clone(), str::to_owned);
        let cell = model.cells.add(&mut model.layout, origin, exposure);
        model.cells.link(cell);
        model.label(cell, cursor.actor, &field, Some(row.len()));
        row.push(cell);
        cell
    }

    /// The last cell of the longest row, and its length.
    pub fn longest_row(&self) -> Option<(usize, CellId)> {
        let rows = self.rows.values();
        rows.filter_map(|row| Some((row.len(), *row.last()?))).max()
    }
}
