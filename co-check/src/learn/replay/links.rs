//! Values with shared variables inside, such as links to nodes behind an `Arc`.
//!
//! The checker knows such a node by its cells, but the program may know it by its address, and each
//! replay makes it anew. So a replay must be given the same copy of a node wherever it meets it:
//!
//! - A value that this replay has stored comes back as that very copy.
//! - Any other is the first copy that any replay was given.
//! - A call in the macros that makes a node is given the first such call's result, so that all
//!   copies are one. The runtime's `fold::settle` does that.
//!
//! If a process still comes to hold two copies of a node, the check is refused.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::rc::Rc;

use cobegin_runtime::fold::may_compare_addresses;
use cobegin_runtime::seam::look::{Handle, looking};
use cobegin_runtime::seam::value::Erased;
use cobegin_runtime::seam::{Construct, Lent, Obstacle, Refusal};

use super::{Going, Replay};
use crate::model::{CellId, Model, Op, Primitive};
use crate::tables::Map;
use crate::tables::sight::{Copies, Sight, cells_in};

/// What one replay knows of its nodes.
#[derive(Default)]
pub struct Links {
    stored: Copies,
    /// Each cell that it has made, in order.
    made: Vec<CellId>,
    /// Where each linked cell lies; `None` if it was made here, and the checker has not seen it.
    addresses: Map<CellId, Option<usize>>,
    /// Copies that are no longer given out. No node that others may know is dropped in a replay.
    retired: Vec<Rc<dyn Erased>>,
}

impl Links {
    pub fn made(&self) -> usize {
        self.made.len()
    }

    /// The replay has made a variable in this cell.
    pub fn add(&mut self, model: &Model, cell: CellId) {
        self.made.push(cell);
        if model.cells[cell].is_linked {
            self.addresses.insert(cell, None);
            let is_old = |text: &str| cells_in(text).any(|inner| CellId::from(inner) == cell);
            let old = self.stored.extract_if(|(_, text), _| is_old(text));
            self.retired.extend(old.map(|(_, copy)| copy));
        }
    }

    /// Drops the nodes, and tells whether their destructors have left the variables alone.
    pub fn end(self) -> bool {
        catch_unwind(AssertUnwindSafe(|| looking(|| drop(self)))).is_ok()
    }
}

/// Makes a lesson of each variable that the value of a new op refers to.
pub fn learn(model: &mut Model, op: Op) {
    let inner = match op {
        Op::Store(cell, _, value) | Op::Init(cell, value) => {
            model.cells[cell].values.cells_in(value)
        }
        Op::Apply(cell, Primitive::Put(item)) => model.cells[cell].values.cells_in_item(item),
        _ => return,
    };
    for cell in inner {
        if let Some(cell) = model.cells.get(cell) {
            model.lessons.link(&cell.origin);
        }
    }
}

impl Replay<'_> {
    /// The value's text and variables, if it has any.
    fn linking(&self, value: Lent<'_>) -> Option<Sight> {
        let has_links = self.state.borrow().model.lessons.has_links();
        has_links
            .then(|| Sight::of(value))
            .filter(|sight| !sight.handles.is_empty())
    }

    /// The process has stored a value.
    pub(super) fn give(&self, value: Lent<'_>) -> Going {
        let Some(Sight { text, handles, .. }) = self.linking(value) else {
            return Ok(());
        };
        self.refuse_counting(&handles)?;
        for handle in &handles {
            // This is the original, if the checker has not seen that yet.
            let links = &mut self.state.borrow_mut().links;
            let known = links.addresses.entry(handle.cell.into()).or_default();
            known.get_or_insert(handle.address);
        }
        self.meet(value, &handles)?;
        let copy = value.keep();
        let links = &mut self.state.borrow_mut().links;
        let old = links.stored.insert((value.as_any().type_id(), text), copy);
        links.retired.extend(old);
        Ok(())
    }

    /// The checker's own copies of a node would be counted too. A channel is no node of the user's.
    fn refuse_counting(&self, handles: &[Handle]) -> Going {
        let state = self.state.borrow();
        let mut listings = state.model.coverage.listings().iter();
        let mut cells = handles
            .iter()
            .map(|handle| &state.model.cells[CellId::from(handle.cell)]);
        if listings.any(|listing| listing.around.counts_clones)
            && let Some(cell) = cells.find(|cell| cell.construct() != Some(Construct::Channel))
        {
            let reason = format!(
                "a shared value refers to the node that holds `{}`, and the program uses \
                 `Arc::try_unwrap`, `Arc::downgrade` or the like, whose answers the checker's own \
                 clones would change; clone what you need from the node, and drop it",
                cell.name
            );
            drop(state);
            return Err(self.give_up(Refusal::new(Obstacle::NotModelled, reason)));
        }
        Ok(())
    }

    /// The copy that the process gets of a value that it has loaded.
    pub(super) fn take(&self, value: Rc<dyn Erased>) -> Going<Rc<dyn Erased>> {
        let Some(sight) = self.linking(&*value) else {
            return Ok(value);
        };
        let key = (value.as_any().type_id(), sight.text);
        let copy = {
            let state = &mut *self.state.borrow_mut();
            match state.links.stored.get(&key) {
                Some(own) => own.clone(),
                None => state.learner.copies.entry(key).or_insert(value).clone(),
            }
        };
        self.meet(&*copy, &Sight::of(&*copy).handles)?;
        Ok(copy)
    }

    /// Notes where the nodes lie of a value that the process has just loaded or stored.
    fn meet(&self, value: Lent<'_>, handles: &[Handle]) -> Going {
        for &Handle { cell, address } in handles {
            let cell = CellId::from(cell);
            let mut state = self.state.borrow_mut();
            let known = state.links.addresses.insert(cell, Some(address));
            let node = state.running.top().script.last().node;
            // Neither a replay that is repeated nor a search that starts again counts.
            let counts = !state.learner.symbols.has_copied && !state.model.lessons.are_new();
            let is_second = known.is_some_and(|known| known != Some(address))
                && state.model.holdings.at(node).contains(&cell);
            if counts && is_second && may_compare_addresses(value.type_name()) {
                let name = state.model.cells[cell].name.clone();
                drop(state);
                let text = format!(
                    "the node that holds `{name}` is made in plain Rust, where the checker cannot \
                     give it one address, and the program may compare addresses; mark the function \
                     that calls `Arc::new` for it `#[procedure]`, and make that call outside any \
                     closure"
                );
                return Err(self.give_up(Refusal::new(Obstacle::NotModelled, text)));
            }
        }
        Ok(())
    }

    /// See the seam's `Checker::settle`.
    pub(super) fn settle_value(&self, since: usize, value: Lent<'_>) -> Option<Rc<dyn Erased>> {
        // The `Debug` of a value that is never shared may do anything.
        let sight = catch_unwind(AssertUnwindSafe(|| self.linking(value))).ok()??;
        let original = value.keep();
        let state = &mut *self.state.borrow_mut();
        let links = &mut state.links;
        let is_fresh = |handle: &Handle| {
            let cell = CellId::from(handle.cell);
            links.made[since..].contains(&cell) && links.addresses.get(&cell) == Some(&None)
        };
        if !sight.handles.iter().any(is_fresh) {
            return None;
        }
        let key = (value.as_any().type_id(), sight.text);
        let first = state.learner.copies.entry(key);
        let first = first.or_insert_with(|| original.clone()).clone();
        let handles = Sight::of(&*first).handles;
        let mut pairs = sight.handles.iter().zip(&handles);
        if !pairs.all(|(own, first)| is_fresh(own) || own.address == first.address) {
            return None;
        }
        for Handle { cell, address } in handles {
            links.addresses.insert(cell.into(), Some(address));
        }
        links.retired.push(original);
        Some(first)
    }
}
