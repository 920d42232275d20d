//! A value's `Debug` form, without what differs from one replay to the next: the addresses of the
//! variables inside it, and the order of a `HashMap`.

use std::any::TypeId;
use std::fmt::Write;
use std::rc::Rc;

use cobegin_runtime::fold::is_unordered;
use cobegin_runtime::seam::look::{Handle, looking};
use cobegin_runtime::seam::value::Erased;
use cobegin_runtime::seam::{CellNumber, Lent};

use super::{Map, unordered};

/// Values by their types and texts.
pub type Copies = Map<(TypeId, String), Rc<dyn Erased>>;

pub struct Sight {
    /// A variable stands in it as its number between [`Handle::QUOTE`]s.
    pub text: String,
    pub handles: Vec<Handle>,
    /// Whether it has a hash map or set.
    pub is_unordered: bool,
}

impl Sight {
    pub fn of(value: Lent<'_>) -> Sight {
        Sight::read(looking(|| format!("{value:?}")), value.type_name())
    }

    /// From what a value of the type `ty` has printed while the checker was looking.
    pub fn read(mut text: String, ty: &str) -> Sight {
        let mut handles = Vec::new();
        if has_cells(&text) {
            let printed = std::mem::take(&mut text);
            for (index, part) in printed.split(Handle::QUOTE).enumerate() {
                match Handle::parse(part).filter(|_| index % 2 == 1) {
                    Some(handle) => {
                        _ = write!(text, "{0}{1}{0}", Handle::QUOTE, handle.cell.0);
                        handles.push(handle);
                    }
                    None => text.push_str(part),
                }
            }
        }
        let is_unordered = text.contains('{') && is_unordered(ty);
        if is_unordered {
            text = unordered::sorted(&text);
        }
        Sight {
            text,
            handles,
            is_unordered,
        }
    }
}

/// Whether there is a variable inside the value with this text. Such values are compared by their
/// texts alone, since their own `PartialEq` may compare addresses.
pub fn has_cells(text: &str) -> bool {
    text.contains(Handle::QUOTE)
}

/// Those variables.
pub fn cells_in(text: &str) -> impl Iterator<Item = CellNumber> {
    let quoted = text.split(Handle::QUOTE).skip(1).step_by(2);
    quoted.filter_map(|number| number.parse().ok().map(CellNumber))
}
