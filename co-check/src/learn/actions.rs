//! The checker as the runtime sees it: turns each of a process's actions into nodes.

use std::fmt::Display;
use std::rc::Rc;

use cobegin_runtime::seam::{
    Change, Checker, Exposure, Fence, Fold, Group, Kind, Label, Listing, MOST_CHECKED, Mark, Order,
    Pin, Role,
};
use cobegin_runtime::value::Erased;

use crate::input::options::{Grain, Memory, Rules};
use crate::learn::cursor::{Cursor, Goal, Live, Open};
use crate::learn::key::Entry;
use crate::learn::replay::{Replay, Request, State};
use crate::model::{self, CellId, Model, Op, Place, Variable, flag};

/// The most rounds that a loop may take without a step.
const LONGEST_LOOP: u64 = 5_000_000;

impl Replay<'_> {
    pub fn cursor<R>(&self, with: impl FnOnce(&mut Cursor) -> R) -> R {
        with(self.state.borrow_mut().cursor())
    }

    /// Whether an action here is a step of its own. Inside an assertion, it begins that one's step.
    pub fn stands_alone(&self) -> bool {
        let Some(unbegun) =
            self.cursor(|cursor| cursor.action.as_mut().map(|open| open.unbegun.take()))
        else {
            return true;
        };
        if let Some(place) = unbegun {
            self.act(
                Request::Op(Op::Begin(Kind::Assert)),
                true,
                Some(&|| place.clone()),
            );
        }
        false
    }

    fn access_starts_step(&self, cell: CellId) -> bool {
        self.exposure(cell) == Exposure::Open && self.stands_alone() && !self.continues_statement()
    }

    /// Whether an access here joins the step of its statement's earlier ones.
    fn continues_statement(&self) -> bool {
        let grain = self.state.borrow().model.grain;
        grain == Grain::Statement
            && self.cursor(|cursor| cursor.in_statement && cursor.site.is_some())
    }

    fn rules(&self) -> Rules {
        self.state.borrow().model.rules
    }

    /// Notes a store that may wait in the process's buffer.
    fn note_store(&self, cell: CellId) {
        let is_relaxed =
            self.state.borrow().model.memory != Memory::Sc && self.exposure(cell) == Exposure::Open;
        let rules = self.rules();
        let is_direct = |open: &Open| open.kind.synchronises() || rules == Rules::FirstRelease;
        self.cursor(|cursor| {
            cursor.has_buffered |= is_relaxed && !cursor.action.as_ref().is_some_and(is_direct)
        });
    }

    fn value(&self, cell: CellId, id: u32) -> Rc<dyn Erased> {
        self.state.borrow().model.cells[cell as usize]
            .values
            .value(id)
            .clone()
    }

    /// A step that the user did not write, shown as `text` at the current statement's line.
    pub fn implied(&self, op: Op, text: &str) {
        let site = self.cursor(|cursor| cursor.site);
        let place = || Place {
            text: text.to_owned(),
            ..site.map(|site| site.label().into()).unwrap_or_default()
        };
        self.act(Request::Op(op), self.stands_alone(), Some(&place));
    }

    /// Starting, joining and ending synchronise, so the process's stores must reach memory first.
    fn drain(&self) {
        if self.cursor(|cursor| std::mem::take(&mut cursor.has_buffered)) {
            self.implied(Op::Fence(Fence::Full), "synchronises");
        }
    }

    /// A declaration is no fence, but it was in the first release.
    fn drain_for_declaration(&self) {
        if self.rules() == Rules::FirstRelease {
            self.drain();
        }
    }

    pub fn before_parting(&self) {
        if self.is_live() {
            self.leave_critical();
            self.drain();
        }
    }

    /// Notices a loop that goes round without a step: if its state repeats, that is a step.
    fn loop_head(&self) {
        self.report_in();
        let repeats = {
            let State { model, running, .. } = &mut *self.state.borrow_mut();
            running
                .last_mut()
                .expect("a process is running")
                .goes_round(&mut model.symbols)
        };
        let (rounds, in_action, site) =
            self.cursor(|cursor| (cursor.idle.rounds, cursor.action.is_some(), cursor.site));
        if repeats && !in_action {
            self.implied(Op::Idle, "goes round a loop that reads no shared variable");
        } else if let Some(site) = site.filter(|_| repeats || rounds > LONGEST_LOOP) {
            self.give_up(format!(
                "the loop at {}:{} (`{}`) goes round without a step and does not end; give it an exit, or let it read a shared variable outside any atomic action",
                site.file, site.line, site.text
            ));
        }
    }
}

impl Checker for Replay<'_> {
    fn serial(&self) -> u32 {
        self.state.borrow().model.serial
    }

    fn process(&self) -> u64 {
        self.cursor(|cursor| cursor.actor.into())
    }

    fn declare(
        &self,
        name: &dyn Display,
        exposure: Exposure,
        value: &(dyn Erased + 'static),
    ) -> u32 {
        if !self.is_live() {
            return 0;
        }
        self.drain_for_declaration();
        let (node, _) = self.act(Request::Init(name, exposure, value), false, None);
        let Op::Init(cell, _) = self.state.borrow().model.nodes[node as usize].op else {
            unreachable!("the node matches its request")
        };
        cell
    }

    fn exposure(&self, cell: u32) -> Exposure {
        self.state
            .borrow()
            .model
            .cells
            .get(cell as usize)
            .map_or(Exposure::Open, |cell| cell.exposure)
    }

    fn forget(&self, cell: u32) {
        let is_kept = || self.state.borrow().model.cells[cell as usize].kept;
        if !std::thread::panicking()
            && !self.state.borrow().running.is_empty()
            && self.is_live()
            && !is_kept()
        {
            self.drain_for_declaration();
            self.act(Request::Op(Op::Free(cell)), false, None);
        }
    }

    fn outcome(&self, name: &str, cells: &[u32], shape: &[usize]) {
        let model = &mut *self.state.borrow_mut();
        cells
            .iter()
            .for_each(|&cell| model.model.cells[cell as usize].kept = true);
        model.model.variables.id(&Variable {
            name: name.to_owned(),
            cells: cells.to_vec(),
            shape: shape.to_vec(),
        });
    }

    fn load(&self, cell: u32, order: Order) -> Option<Rc<dyn Erased>> {
        if !self.is_live() {
            return None;
        }
        let (_, seen) = self.act(
            Request::Op(Op::Load(cell, order)),
            self.access_starts_step(cell),
            None,
        );
        if seen == 0 {
            self.give_up("a shared variable outlives one execution of the program; declare it inside the program, not in a static".to_owned());
        }
        Some(self.value(cell, seen))
    }

    fn store(&self, cell: u32, order: Order, value: &(dyn Erased + 'static)) {
        if self.is_live() {
            self.act(
                Request::Store(cell, order, value),
                self.access_starts_step(cell),
                None,
            );
            self.note_store(cell);
        }
    }

    fn defers_edits(&self, cell: u32) -> bool {
        let Model {
            memory,
            grain,
            rules,
            ..
        } = *self.state.borrow().model;
        let differs =
            rules == Rules::Current && (memory != Memory::Sc || grain == Grain::Statement);
        differs
            && self.is_live()
            && self.exposure(cell) == Exposure::Open
            && self.cursor(|cursor| cursor.action.is_none())
    }

    fn edit(&self, cell: u32, change: Change<'_>) {
        let memory = self.state.borrow().model.memory;
        if memory >= Memory::Wo {
            let name = self.state.borrow().model.cells[cell as usize].name.clone();
            let at = self
                .cursor(|cursor| cursor.site)
                .map(|site| format!(" at {}:{}", site.file, site.line));
            self.give_up(format!(
                "`--memory {memory}` cannot model the store to a part of `{name}`{}, since a process would see each part at \
                 a time of its own; make each part a shared variable, as in `bool want[2]`, or check with `--memory pso`",
                at.unwrap_or_default()
            ));
        }
        let (_, old) = self.act(
            Request::Op(Op::Edit(cell)),
            self.access_starts_step(cell),
            None,
        );
        if old != 0 {
            let new = change(&*self.value(cell, old));
            self.act(Request::Store(cell, Order::Plain, &*new), false, None);
            self.stop();
        }
        self.note_store(cell);
    }

    fn link(&self, cell: u32, reserve: bool) -> bool {
        if !self.is_live() {
            return false;
        }
        let mut state = self.state.borrow_mut();
        let (actor, model) = (state.cursor().actor, &mut *state.model);
        if !model.cells[cell as usize]
            .links
            .iter()
            .any(|link| link.0 == actor)
        {
            let slot = model.layout.add();
            model.layout.fit(slot, 1);
            model.cells[cell as usize].links.push((actor, slot));
        }
        drop(state);
        self.act(Request::Op(Op::Link(cell, reserve)), false, None)
            .1
            != 0
    }

    fn begin(&self, kind: Kind, label: Label<'_>) {
        if !self.is_live() {
            return;
        }
        // An instruction has no text of its own, and is shown as its statement.
        let site = self.cursor(|cursor| cursor.site);
        let place = || match (Place::from(label), site) {
            (own, Some(site)) if own.text.is_empty() => site.label().into(),
            (own, _) => own,
        };
        let kind = if kind == Kind::Access && self.rules() == Rules::FirstRelease {
            Kind::Await
        } else {
            kind
        };
        if kind != Kind::Assert {
            let starts_step = kind != Kind::Access || !self.continues_statement();
            self.act(Request::Op(Op::Begin(kind)), starts_step, Some(&place));
        }
        let unbegun = (kind == Kind::Assert).then(place);
        self.cursor(|cursor| cursor.action = Some(Open { unbegun, kind }));
    }

    fn nest(&self) {
        let is_assertion = |cursor: &mut Cursor| {
            cursor
                .action
                .as_ref()
                .is_some_and(|open| open.kind == Kind::Assert)
        };
        let is_relaxed = self.state.borrow().model.memory != Memory::Sc;
        if is_relaxed
            && self.rules() == Rules::Current
            && self.is_live()
            && self.cursor(is_assertion)
        {
            self.act(
                Request::Op(Op::Begin(Kind::Atomic)),
                self.stands_alone(),
                None,
            );
            self.cursor(|cursor| {
                cursor.action = Some(Open {
                    unbegun: None,
                    kind: Kind::Atomic,
                })
            });
        }
    }

    fn end(&self) {
        if std::thread::panicking() {
            self.state.borrow_mut().skipped = true;
        } else {
            self.cursor(|cursor| cursor.action = None);
        }
    }

    fn block(&self) {
        if self.is_live() {
            self.act(Request::Op(Op::Blocked), false, None);
        }
    }

    fn choose(&self, count: usize) -> usize {
        if count > MOST_CHECKED {
            self.refuse(format!(
                "`choose` has {count} values, and the checker tries each; narrow its range to at most {MOST_CHECKED}"
            ));
        }
        if self.is_live() {
            self.act(
                Request::Op(Op::Choose(count as u32)),
                self.stands_alone(),
                None,
            )
            .1 as usize
        } else {
            0
        }
    }

    fn print(&self, text: &str) {
        if self.is_live() {
            self.act(Request::Print(text), self.stands_alone(), None);
        }
    }

    fn fence(&self, fence: Fence) {
        if self.state.borrow().model.memory != Memory::Sc
            && self.is_live()
            && self.cursor(|cursor| cursor.action.is_none())
        {
            self.act(Request::Op(Op::Fence(fence)), true, None);
            self.cursor(|cursor| cursor.has_buffered &= fence != Fence::Full);
        }
    }

    fn mark(&self, mark: Mark) {
        // A loop or a statement that a panic or a replay unwinds has skipped no action.
        if !(matches!(mark, Mark::LoopEnd | Mark::Followed(false)) && std::thread::panicking())
            && self.state.try_borrow_mut().is_ok()
            && self.is_live()
        {
            self.pass_mark(mark);
        }
    }

    fn spawn(&self, label: Label<'_>, group: &dyn Group) -> u32 {
        let live =
            (self.state.borrow_mut().next_ordinal() as usize - 1).saturating_add(group.count());
        if live > MOST_CHECKED {
            self.refuse(format!(
                "{}:{} would have {live} processes at once, too many to check every history; the limit is {MOST_CHECKED}, \
                 so set a smaller size with `-D`",
                label.file, label.line
            ));
        }
        if !self.is_live() {
            return model::NONE;
        }
        if self.rules() == Rules::Current {
            self.wake();
        }
        if group.count() == 1 && matches!(group.describe(0).1, Role::Invariant | Role::Bound) {
            self.drain_for_declaration();
        } else {
            self.drain();
        }
        let (node, index) = self.act(Request::Spawn(group), false, Some(&|| Place::from(label)));
        if let Some(child) = self.descendant() {
            self.run(child, &|| group.run(index as usize));
            self.stop();
        }
        let mut state = self.state.borrow_mut();
        let Op::Spawn(id) = state.model.nodes[node as usize].op else {
            unreachable!("the node matches its request")
        };
        let is_observer = state.model.is_observer(id);
        let end = if is_observer {
            1
        } else {
            state.next_ordinal() + group.count() as u32
        };
        state.cursor().children.push(Live { group: id, end });
        state.cursor().in_statement = false;
        id
    }

    fn join(&self, ticket: u32, group: &dyn Group) {
        if std::thread::panicking() || !self.is_live() {
            return;
        }
        let is_observer = self.state.borrow().model.is_observer(ticket);
        if is_observer {
            if self.rules() == Rules::Current {
                self.wake();
            }
            self.act(Request::Op(Op::Retire(ticket)), false, None);
        } else {
            self.drain();
            let (_, ending) = self.act(Request::Op(Op::Join(ticket)), true, None);
            let lasts = self.state.borrow().model.groups[ticket as usize].endings[ending].clone();
            for (index, last) in lasts.into_iter().enumerate() {
                let child = self.finishing(last);
                self.run(child, &|| group.run(index));
                if self.state.borrow().model.nodes[last as usize].flags & flag::PINNED != 0 {
                    self.fold(Fold::Pin(Pin {
                        name: "a local of a child process",
                        call: None,
                    }));
                }
            }
            self.drop_stray_output();
        }
        self.cursor(|cursor| cursor.children.retain(|live| live.group != ticket));
    }

    fn fold(&self, fold: Fold<'_>) -> usize {
        // The state is borrowed while a value's own `Debug` or `Clone` runs, which may be a procedure.
        let Some(mut state) = self
            .state
            .try_borrow_mut()
            .ok()
            .filter(|_| !std::thread::panicking())
        else {
            return 0;
        };
        let State { model, running, .. } = &mut *state;
        let cursor = running.last_mut().expect("a process is running");
        let is_change = matches!(
            fold,
            Fold::Set(..) | Fold::Lend(..) | Fold::Pin(_) | Fold::MayMove { .. }
        );
        if is_change && model.folding.forgets_changes
            || matches!(fold, Fold::Statement(_)) && model.rules == Rules::FirstRelease
        {
            return 0;
        }
        let length = cursor
            .key
            .as_mut()
            .map_or(0, |key| key.fold(&mut model.symbols, fold));
        let (actor, is_new) = (
            &mut model.actors[cursor.actor as usize],
            cursor.goal == Goal::Learn && cursor.script.is_empty(),
        );
        match fold {
            Fold::At(_, site) | Fold::Head(_, site) | Fold::Statement(site) => {
                cursor.site = Some(site)
                    .filter(|site| !site.text.is_empty())
                    .or(cursor.site);
                cursor.in_statement = false;
            }
            Fold::Receive(call, None) if !model.procedures.contains(&call.function) => {
                model.procedures.push(call.function);
            }
            Fold::Set(part, _) | Fold::Lend(part, _) if is_new && cursor.idle.rounds < 100 => {
                let entry = cursor.key.as_ref().and_then(|key| key.slot(part.slot));
                let value =
                    entry.filter(|entry| entry.is_exact() || matches!(entry, Entry::Parts { .. }));
                actor
                    .values_of
                    .entry(part.name)
                    .or_default()
                    .extend(value.map(|entry| (entry, ())));
            }
            _ => {}
        }
        if let Fold::Head(_, site) = fold {
            let is_outer = actor
                .last_loop
                .is_none_or(|last| last.file != site.file || site.line < last.line);
            actor.last_loop = if is_outer && is_new {
                Some(site)
            } else {
                actor.last_loop
            };
            drop(state);
            self.loop_head();
        }
        length
    }

    fn listing(&self, listing: &'static Listing) {
        if self.state.try_borrow_mut().is_err() || std::thread::panicking() {
            return;
        }
        self.report_in();
        let listings = &mut self.state.borrow_mut().model.listings;
        if !listings
            .iter()
            .any(|known| (known.line, known.fingerprint) == (listing.line, listing.fingerprint))
        {
            listings.push(listing);
        }
    }

    fn memory_limit(&self) -> u64 {
        self.program.alarm.max_memory()
    }

    fn refuse(&self, reason: String) {
        if !std::thread::panicking() {
            self.give_up(reason);
        }
    }
}
