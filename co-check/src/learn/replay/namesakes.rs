//! Tells apart the variables that are made for one field: `balance[0]` and `balance[1]`, in the
//! order in which a process makes them, and `balance of P` if that process is not `main`.

use std::panic::Location;

use cobegin_runtime::seam::{Declaration, Site};

use crate::model::{ActorId, CellId, Model};
use crate::tables::Map;

#[derive(Default)]
pub struct Namesakes {
    /// The variables that one replay has made, by their process, their sort and their field.
    cells: Map<(ActorId, String, &'static str), Vec<CellId>>,
    /// How many variables each derived `Default` has made.
    derived: Map<&'static Location<'static>, usize>,
}

/// The name that the statement binds, if it is a plain `let`.
fn bound_name(site: &'static Site) -> Option<&'static str> {
    let rest = site.text.strip_prefix("let ")?;
    let name = rest
        .trim_start_matches("mut ")
        .split([' ', ':', '='])
        .next()?;
    name.starts_with(char::is_alphabetic).then_some(name)
}

impl Namesakes {
    /// The field or the `let` for which the variable is being made, in the statement at `site`.
    pub fn field(
        &mut self,
        model: &Model,
        declaration: Declaration<'_>,
        site: Option<&'static Site>,
    ) -> Option<&'static str> {
        let at = declaration.made_at?;
        let fields = model.coverage.variables_of(at);
        let is_plain = || declaration.name.to_string().starts_with("variable ");
        match fields[..] {
            // It is `std` that calls `Shared::new` for `[0; 2].map(Shared::new)`.
            [] if at.file().replace('\\', "/").contains("library/core/src/") => {
                Some(site.and_then(bound_name).unwrap_or("variable"))
            }
            [] => None,
            [only] => Some(only),
            _ if !is_plain() => None,
            _ => {
                let made = self.derived.entry(at).or_default();
                *made += 1;
                Some(fields[(*made - 1) % fields.len()])
            }
        }
    }

    /// A process has made this cell. It gets its label if it `is_new` to the model.
    pub fn add(
        &mut self,
        model: &mut Model,
        (owner, field): (ActorId, &'static str),
        cell: CellId,
        is_new: bool,
    ) {
        if model.cells[cell].is_linked {
            return;
        }
        let origin = &model.cells[cell].origin;
        let cells = self.cells.entry((owner, origin.sort().to_owned(), field));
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
