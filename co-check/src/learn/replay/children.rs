//! Starts and joins processes in a replay, where only one runs at a time.
//!
//! A `Spawn` runs no child, unless the route goes down into one. The children run at the join, one
//! after the other, each through a history that ends in the node where the search left it. That is
//! right because a child reaches its parent's locals only through `&mut` captures, which no sibling
//! shares and the parent cannot look at before the join, and because all histories that end in one
//! node leave the same in them.
//!
//! In `co a = x; // b = x; oc`, with locals `a` and `b`, the parent observes at its join that the
//! arms ended after loading 0 and 1. The first is run and fed 0, then the second is run and fed 1.

use cobegin_runtime::seam::{Fold, Group, Label, Obstacle, Pin, Refusal};

use super::state::Request;
use super::{Going, Replay};
use crate::learn::cursor::Step;
use crate::model::{Flags, GroupId, Op, Place, is_observer};
use crate::tables::Id;

/// How deeply processes may start each other. Each level replays all those around it.
const DEEPEST: usize = 1024;

impl Replay<'_> {
    pub(super) fn start_group(&self, label: Label<'_>, group: &dyn Group) -> Going<GroupId> {
        if self.state.borrow().running.0.len() > DEEPEST {
            let Label { file, line, .. } = label;
            let text = format!(
                "{file}:{line} starts processes inside {DEEPEST} others, which is a check's limit; \
                 make sure that the recursion ends, or set a smaller size with `-D`"
            );
            return Err(self.give_up(Refusal::of_line(Obstacle::TooManyProcesses, line, text)));
        }
        if self.has_current_rules() {
            self.wake()?;
        }
        if group.count() == 1 && is_observer(group.describe(0).1) {
            self.drain_for_declaration()?;
        } else {
            self.drain()?;
        }
        let taken = self.act(
            Request::Spawn(group),
            Step::Same,
            Some(&|| Place::from(label)),
        )?;
        let descendant = self.state.borrow_mut().descendant();
        if let Some(child) = descendant {
            self.run(child, &|| group.run(taken.seen.index()))?;
            return Err(self.stop());
        }
        let Op::Spawn(id) = taken.op else {
            unreachable!("the node matches its request")
        };
        let state = &mut *self.state.borrow_mut();
        let cursor = state.running.top();
        cursor.children.add(state.model, id, group.count());
        cursor.statement.forget_accesses();
        Ok(id)
    }

    pub(super) fn end_group(&self, id: GroupId, group: &dyn Group) -> Going {
        let is_observer = self.state.borrow().model.is_observer(id);
        if is_observer {
            if self.has_current_rules() {
                self.wake()?;
            }
            self.act_on(Op::Retire(id), Step::Same)?;
        } else {
            self.join_processes(id, group)?;
        }
        self.cursor(|cursor| cursor.children.remove(id));
        Ok(())
    }

    fn join_processes(&self, id: GroupId, group: &dyn Group) -> Going {
        self.drain()?;
        let ending = self.act_on(Op::Join(id), Step::New)?.ending();
        let lasts = self.state.borrow().model.groups[id].endings[ending].clone();
        for (index, last) in lasts.into_iter().enumerate() {
            let child = self.state.borrow().finishing(last);
            self.run(child, &|| group.run(index))?;
            let flags = self.state.borrow().model.nodes[last].flags;
            if flags.has(Flags::PINNED) {
                self.apply_fold(Fold::Pin(Pin::on("a local of a child process")))?;
            }
        }
        self.drop_plain_output();
        Ok(())
    }
}
