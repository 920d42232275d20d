//! Why a program is refused that does not do the same when it is run again.

use cobegin_runtime::seam::{Obstacle, Refusal};

use super::state::{Request, State};
use crate::model::{NodeId, Op, Place};
use crate::tables::sight::Sight;

const ADDRESS: &str = "The value that it stores there is equal only to itself, as a node that is \
                       compared by its address is, and its `Debug` form shows no `Shared` by which \
                       to know it again. Give the node a `Shared` field, and derive `Debug`";
const ORDER: &str = "The likely cause is that it depends on the order of a `HashMap` or a \
                     `HashSet`, which differs from run to run; sort the items first, or use a \
                     `BTreeMap` or a `BTreeSet`";
const OTHER: &str = "A checked program must not depend on clocks, random numbers (use `choose`), \
                     hash order, addresses, static state, or `std` locks, atomics and channels \
                     between processes (use `cobegin::sync`)";

/// The user's code has used a variable while the checker looked at a value.
pub fn touched() -> Refusal {
    let text = "the `Debug`, `PartialEq`, `Clone` or `Drop` of a shared value uses a shared \
                variable inside that value, and the checker cannot make a step of that. Derive \
                `Debug`, compare nodes with `Arc::ptr_eq`, and give them no `Drop` that uses a \
                shared variable";
    Refusal::new(Obstacle::NotModelled, text)
}

impl State<'_> {
    /// The process has asked for `request`, which is not what the node `expected` says.
    pub fn divergence(&mut self, request: Request<'_>, expected: NodeId) -> Refusal {
        let Place { file, line, text } = self.model.place_of(expected);
        let name = self.model.name(self.running.top().actor);
        let cause = if self.looks_the_same(request, expected) {
            ADDRESS
        } else if self.model.has_unordered_values() {
            ORDER
        } else {
            OTHER
        };
        let text = format!(
            "{name} behaved differently when it was run again with the same inputs, near \
             {file}:{line} (`{text}`). {cause}"
        );
        Refusal::of_line(Obstacle::HiddenState, *line, text)
    }

    /// Whether it stores an unequal value with the expected text, or one that prints an address.
    fn looks_the_same(&self, request: Request<'_>, expected: NodeId) -> bool {
        let value = match request {
            Request::Store(_, _, value) => value,
            Request::Init(attempt) => attempt.declaration.value,
            _ => return false,
        };
        let (Op::Store(cell, _, id) | Op::Init(cell, id)) = self.model.nodes[expected].op else {
            return false;
        };
        let values = &self.model.cells[cell].values;
        let text = Sight::of(value).text;
        (text == values.text(id) || text.contains("0x")) && !values.value(id).same(value)
    }
}
