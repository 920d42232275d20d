//! What a cell is called. `Shared::new` knows only its line, so the program's text gives the rest.

use std::panic::Location;

use super::Cell;
use crate::model::{ActorId, CellId, Model};

/// Where a variable comes from, and what the program called it there. It is the same in each
/// search and in each release.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Origin {
    pub name: String,
    /// The call that made it, if `name` ends in that call's line.
    pub made_at: Option<&'static Location<'static>>,
}

impl Origin {
    /// The name without its line, such as `the mutex`.
    pub fn sort(&self) -> &str {
        match self.name.rsplit_once(" of line ") {
            Some((sort, _)) if self.made_at.is_some() => sort,
            _ => &self.name,
        }
    }
}

/// `balance` for `variable`, and `the mutex balance` for `the mutex`.
fn labelled(sort: &str, label: &str) -> String {
    match sort {
        "variable" => label.to_owned(),
        _ => format!("{sort} {label}"),
    }
}

impl Cell {
    /// The name of the construct that this cell is a part of, from the one that the program gave.
    pub(super) fn name_of_whole(&self, given: &str) -> String {
        match (&self.label, given.rsplit_once(" of line ")) {
            (Some(label), Some((sort, _))) => labelled(sort, label),
            _ => given.to_owned(),
        }
    }
}

impl Model {
    /// Lets reports show `next[1] of P` in place of the cell's line, or of its name if that has no
    /// line. The `owner` has made it.
    pub fn label(&mut self, cell: CellId, owner: ActorId, field: &str, index: Option<usize>) {
        let index = index.map_or(String::new(), |index| format!("[{index}]"));
        let label = match self.actors[owner].path.as_slice() {
            [] => format!("{field}{index}"),
            _ => format!("{field}{index} of {}", self.name(owner)),
        };
        let cell = &mut self.cells.all[cell];
        if cell.origin.made_at.is_none() {
            cell.name = label;
            return;
        }
        cell.name = labelled(cell.origin.sort(), &label);
        if let (Some(part), Some(old)) = (&mut cell.part, &cell.label)
            && let Some(sort) = part.name.strip_suffix(old.as_str())
        {
            part.name = format!("{sort}{label}");
        }
        cell.label = Some(label);
    }
}
