//! The memory system's own steps: which entries may leave a cache next.

use super::caches::{Applied, Cache, Cached, Stored, stores_to};
use crate::machine::miss::Miss;
use crate::model::{ActorId, CellId, Model};

/// The memory system as a mover: its step for one variable in one of a process's caches.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Exit {
    pub actor: ActorId,
    pub cache: Cache,
    pub cell: CellId,
    /// Whether a store to one part passes an older one to another part, which no fairness demands.
    pub overtakes: bool,
}

/// An entry that may leave its cache.
pub struct Outflow {
    pub exit: Exit,
    pub stored: Stored,
    pub position: usize,
    /// The number of entries for its variable that it passes.
    pub passed: usize,
}

/// Those among the `entries` of a process's cache that may leave it.
pub fn outflows(
    model: &Model,
    state: &[u64],
    actor: ActorId,
    cache: Cache,
    entries: &[Cached],
) -> Result<Vec<Outflow>, Miss> {
    let reach = if model.settings.memory.reorders_stores() {
        usize::MAX
    } else {
        1
    };
    let mut outflows = Vec::new();
    'entries: for (position, &entry) in entries.iter().take(reach).enumerate() {
        let Cached::Store(cell, stored) = entry else {
            break;
        };
        let mut passed = 0;
        for earlier in stores_to(&entries[..position], cell) {
            if !commute(model, state, cell, earlier, stored)? {
                continue 'entries;
            }
            passed += 1;
        }
        let exit = Exit {
            actor,
            cache,
            cell,
            overtakes: passed > 0,
        };
        outflows.push(Outflow {
            exit,
            stored,
            position,
            passed,
        });
    }
    Ok(outflows)
}

/// Whether two buffered stores to a variable are to different parts, so that their order makes no
/// difference to its value.
fn commute(
    model: &Model,
    state: &[u64],
    cell: CellId,
    first: Stored,
    second: Stored,
) -> Result<bool, Miss> {
    if !matches!((first, second), (Stored::Part(_), Stored::Part(_))) {
        return Ok(false);
    }
    let after = |stores: [Stored; 2]| -> Result<_, Miss> {
        let mut value = model.value_of(state, cell);
        for stored in stores {
            match stored.apply(model, state, value)? {
                Applied::Value(new) => value = new,
                Applied::Panic(_) => return Ok(None),
            }
        }
        Ok(Some(value))
    };
    let in_order = after([first, second])?;
    Ok(in_order.is_some() && in_order == after([second, first])?)
}
