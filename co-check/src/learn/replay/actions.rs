//! The checker as the runtime sees it: turns each of a process's actions into nodes.
//!
//! The runtime knows cells, groups and actors by the seam's numbers, which become ids here.

use std::fmt::Display;
use std::rc::Rc;
use std::thread::panicking;

use cobegin_runtime::seam::value::Erased;
use cobegin_runtime::seam::{
    Answer, CellNumber, Change, CheckId, Checker, Construct, Declaration, ErasedAnswer, Exposure,
    Fence, Fold, Group, Kind, Label, Lent, Listing, MOST_CHECKED, Mark, Order, Pid, Primitive,
    Remark, Site, Structure, Ticket,
};

use super::Replay;
use super::state::Request;
use crate::input::options::Grain;
use crate::learn::cursor::{Purpose, Step};
use crate::learn::declared::Attempt;
use crate::model::{ActorId, Cell, CellId, GroupId, Op, Part, Place, Seen, Variable, contents};
use crate::tables::{Id, ValueId};

impl Replay<'_> {
    fn value(&self, cell: CellId, id: ValueId) -> Rc<dyn Erased> {
        if id == ValueId::ABSENT {
            self.refuse_absent(cell);
        }
        let value = self.state.borrow().model.cells[cell]
            .values
            .value(id)
            .clone();
        self.take(value)
    }

    /// Whether the label names the call of a `macro_rules!`, and not the statement inside it.
    fn is_call_of_template(&self, label: Label<'_>) -> bool {
        let sightings = &self.state.borrow().model.sightings;
        sightings.is_call_of_template(label.file, label.line)
    }

    /// Tries cells until one is not in use.
    fn make_cell(&self, declaration: Declaration<'_>) -> CellId {
        let (known, field) = {
            let state = &mut *self.state.borrow_mut();
            let site = state.running.top().statement.site();
            let field = state.namesakes.field(state.model, declaration, site);
            (state.model.cells.len(), field)
        };
        let mut taken = Vec::new();
        let cell = loop {
            let attempt = Attempt {
                declaration,
                field,
                taken: &taken,
            };
            let tried = self.act(Request::Init(attempt), Step::Same, None);
            match tried.op {
                Op::Init(cell, _) if tried.seen == Seen::TAKEN => taken.push(cell),
                Op::Init(cell, _) => break cell,
                _ => unreachable!("the node matches its request"),
            }
        };
        self.give(declaration.value);
        let state = &mut *self.state.borrow_mut();
        if let Some(field) = field {
            let owner = state.running.top().actor;
            let is_new = cell.index() >= known;
            state
                .namesakes
                .add(state.model, (owner, field), cell, is_new);
        }
        state.links.add(state.model, cell);
        cell
    }

    fn allow_reservation(&self, cell: CellId) {
        let actor = self.cursor(|cursor| cursor.actor);
        let model = &mut *self.state.borrow_mut().model;
        model
            .cells
            .allow_reservation(&mut model.layout, cell, actor);
    }

    fn refuse_edit(&self, cell: CellId) -> ! {
        let memory = self.settings.memory;
        let name = self.state.borrow().model.cells[cell].name.clone();
        let at = match self.cursor(|cursor| cursor.statement.site()) {
            Some(site) => format!(" at {}:{}", site.file, site.line),
            None => String::new(),
        };
        self.give_up(format!(
            "`--memory {memory}` cannot model the store to a part of `{name}`{at}, since a process \
             would see each part at a time of its own; make each part a shared variable, as in \
             `bool want[2]`, or check with `--memory pso`"
        ))
    }
}

impl Checker for Replay<'_> {
    fn id(&self) -> CheckId {
        self.state.borrow().learner.check
    }

    fn process(&self) -> Pid {
        self.cursor(|cursor| Pid(cursor.actor.raw().into()))
    }

    fn declare(&self, declaration: Declaration<'_>) -> CellNumber {
        if !self.is_live() {
            return CellNumber::PLACEHOLDER;
        }
        self.drain_for_declaration();
        CellNumber(self.make_cell(declaration).raw())
    }

    fn part_of(&self, cell: CellNumber, construct: Construct, name: &dyn Display) {
        if self.is_live() {
            let part = || Part {
                construct,
                name: name.to_string(),
            };
            let cells = &mut self.state.borrow_mut().model.cells;
            cells.learn_part(CellId::from(cell), part);
        }
    }

    fn exposure(&self, cell: CellNumber) -> Exposure {
        self.exposure_of(CellId::from(cell))
    }

    fn forget(&self, cell: CellNumber) {
        let cell = CellId::from(cell);
        if panicking() || self.state.borrow().running.0.is_empty() || !self.is_live() {
            return;
        }
        let lives_on = |cell: &Cell| cell.is_in_outcome || cell.is_linked;
        if !lives_on(&self.state.borrow().model.cells[cell]) {
            self.drain_for_declaration();
            self.act_on(Op::Free(cell), Step::Same);
        }
    }

    fn lend(&self, cell: CellNumber, site: &'static Site) {
        if self.is_live() {
            let state = &mut *self.state.borrow_mut();
            let (cell, lent) = (CellId::from(cell), &mut state.running.top().lent);
            if !lent.contains(&cell) {
                lent.push(cell);
            }
            state.model.cells.note_lent(cell, site);
        }
    }

    fn made(&self) -> usize {
        self.state
            .try_borrow()
            .map_or(0, |state| state.links.made())
    }

    fn settle(&self, since: usize, value: Lent<'_>) -> Option<Rc<dyn Erased>> {
        self.is_live().then(|| self.settle_value(since, value))?
    }

    fn outcome(&self, name: &str, cells: &[CellNumber], shape: &[usize]) {
        let variable = Variable {
            name: name.to_owned(),
            cells: cells.iter().copied().map(CellId::from).collect(),
            shape: shape.to_vec(),
        };
        self.state
            .borrow_mut()
            .model
            .cells
            .add_to_outcome(&variable);
    }

    fn load(&self, cell: CellNumber, order: Order) -> Option<Rc<dyn Erased>> {
        let cell = CellId::from(cell);
        if !self.is_live() {
            return None;
        }
        let step = self.step_of_access(cell);
        let value = self.act_on(Op::Load(cell, order), step).value();

        Some(self.value(cell, value))
    }

    fn store(&self, cell: CellNumber, order: Order, value: &(dyn Erased + 'static)) {
        let cell = CellId::from(cell);
        if self.is_live() {
            let step = self.step_of_access(cell);
            self.act(Request::Store(cell, order, value), step, None);
            self.give(value);
            self.note_store(cell);
        }
    }

    fn defers_edits(&self, cell: CellNumber) -> bool {
        let differs = self.is_relaxed() || self.settings.grain == Grain::Statement;
        differs
            && self.has_current_rules()
            && self.is_live()
            && self.exposure(cell) == Exposure::Open
            && !self.is_in_action()
    }

    fn edit(&self, cell: CellNumber, change: Change<'_>) {
        let cell = CellId::from(cell);
        if self.settings.memory.keeps_stale_values() {
            self.refuse_edit(cell);
        }
        let step = self.step_of_access(cell);
        let seen = self.act_on(Op::Edit(cell), step);
        if seen != Seen::NOTHING {
            let new = change(&*self.value(cell, seen.value()));
            self.act(Request::Store(cell, Order::Plain, &*new), Step::Same, None);
            self.stop();
        }
        self.note_store(cell);
    }

    fn structure(&self, cell: CellNumber, structure: Structure) {
        if self.is_live() {
            let cells = &mut self.state.borrow_mut().model.cells;
            cells.learn_structure(CellId::from(cell), structure);
        }
    }

    fn apply(&self, cell: CellNumber, primitive: Primitive<Lent<'_>>) -> Option<ErasedAnswer> {
        let cell = CellId::from(cell);
        if !self.is_live() {
            return None;
        }
        let request = match primitive {
            Primitive::Put(item) => Request::Put(cell, item),
            _ => {
                let item = |_| unreachable!("only a `Put` has an item");
                let owner = |Pid(number)| ActorId::from_raw(number as u32);
                Request::Op(Op::Apply(cell, primitive.map(item, owner, CellId::from)))
            }
        };
        let taken = self.act(request, self.step_of_access(cell), None);
        if let Request::Put(_, item) = request {
            self.give(item);
        }
        let Op::Apply(_, primitive) = taken.op else {
            unreachable!("the node matches its request")
        };
        let item = |id| {
            let item = self.state.borrow().model.cells[cell]
                .values
                .item(id)
                .clone();
            self.take(item)
        };
        Some(match contents::answer(primitive, taken.seen) {
            Answer::Number(number) => Answer::Number(number),
            Answer::Item(id) => Answer::Item(id.map(item)),
            Answer::Other(value) => Answer::Other(self.value(cell, value)),
        })
    }

    fn reserve(&self, cell: CellNumber) {
        let cell = CellId::from(cell);
        if self.is_live() {
            self.allow_reservation(cell);
            self.act_on(Op::Reserve(cell), Step::Same);
        }
    }

    fn unreserve(&self, cell: CellNumber) -> bool {
        let cell = CellId::from(cell);
        if !self.is_live() {
            return false;
        }
        self.allow_reservation(cell);
        self.act_on(Op::Unreserve(cell), Step::Same) != Seen::NOTHING
    }

    fn begin(&self, mut kind: Kind, label: Label<'_>) {
        if !self.is_live() {
            return;
        }
        // An instruction has no text of its own, and is shown as its statement.
        let site = self.cursor(|cursor| cursor.statement.site());
        let label = match site {
            Some(site) if self.is_call_of_template(label) => Label {
                text: label.text,
                ..site.label()
            },
            _ => label,
        };
        let place = || match (Place::from(label), site) {
            (own, Some(site)) if own.text.is_empty() => site.label().into(),
            (own, _) => own,
        };
        if kind == Kind::Access && !self.has_current_rules() {
            kind = Kind::Await;
        }
        if kind == Kind::Assert {
            let place = place();
            self.cursor(|cursor| cursor.statement.open_assertion(place));
            return;
        }
        let step = if kind == Kind::Access && self.continues_statement() {
            Step::Same
        } else {
            Step::New
        };
        self.act(Request::Op(Op::Begin(kind)), step, Some(&place));
        self.cursor(|cursor| cursor.statement.open_action(kind));
    }

    fn nest(&self) {
        if !(self.is_relaxed() && self.has_current_rules() && self.is_live()) {
            return;
        }
        let outer = self.cursor(|cursor| cursor.statement.action());
        if outer == Some(Kind::Assert) {
            let kind = Kind::Atomic;
            self.act_on(Op::Begin(kind), self.step_here());
            self.cursor(|cursor| cursor.statement.open_action(kind));
        }
    }

    fn end(&self) {
        if panicking() {
            self.state.borrow_mut().has_skipped = true;
        } else {
            self.cursor(|cursor| cursor.statement.close_action());
        }
    }

    fn block(&self) {
        if self.is_live() {
            self.act_on(Op::Blocked, Step::Same);
        }
    }

    fn choose(&self, count: usize) -> usize {
        if !self.is_live() {
            return 0;
        }
        let branches = count as u32;
        self.act_on(Op::Choose { branches }, self.step_here())
            .index()
    }

    fn wakes_spuriously(&self) -> bool {
        self.is_live() && self.act_on(Op::Spurious, Step::Same) != Seen::NOTHING
    }

    fn print(&self, text: &str) {
        if self.is_live() {
            self.act(Request::Print(text), self.step_here(), None);
        }
    }

    fn reorders_accesses(&self) -> bool {
        self.is_relaxed()
    }

    fn fence(&self, fence: Fence) {
        if self.is_relaxed() && self.is_live() && !self.is_in_action() {
            self.act_on(Op::Fence(fence), Step::New);
            if fence == Fence::Full {
                self.cursor(|cursor| cursor.note_drained());
            }
        }
    }

    fn mark(&self, mark: Mark<'_>) {
        // A loop or a statement that a panic or a replay unwinds has skipped no action.
        let is_unwound = matches!(mark, Mark::LoopEnd | Mark::FollowedEnd) && panicking();
        if !is_unwound && self.state.try_borrow_mut().is_ok() && self.is_live() {
            self.step_before(mark);
            let state = &mut *self.state.borrow_mut();
            state.running.top().pass_mark(state.model, mark);
        }
    }

    fn remark(&self, remark: Remark<'_>) {
        let Ok(mut state) = self.state.try_borrow_mut() else {
            return;
        };
        // A replay that has copied a local passes no links, and is repeated.
        if panicking() || state.learner.symbols.has_copied {
            return;
        }
        let cursor = state.running.top();
        if cursor.script.has_arrived_to(Purpose::Learn) {
            let actor = cursor.actor;
            let link = cursor.script.last();
            state.model.remarks.add(actor, link, remark.into());
        }
    }

    fn spawn(&self, label: Label<'_>, group: &dyn Group) -> Ticket {
        let earlier = self.cursor(|cursor| cursor.children.next_ordinal()) as usize - 1;
        let live = earlier.saturating_add(group.count());
        if live > MOST_CHECKED {
            self.refuse(format!(
                "{}:{} would have {live} processes at once, too many to check every history; the \
                 limit is {MOST_CHECKED}, so set a smaller size with `-D`",
                label.file, label.line
            ));
        }
        if !self.is_live() {
            return Ticket::VOID;
        }
        Ticket(self.start_group(label, group).raw())
    }

    fn join(&self, ticket: Ticket, group: &dyn Group) {
        if !panicking() && self.is_live() {
            self.end_group(GroupId::from_raw(ticket.0), group);
        }
    }

    fn fold(&self, fold: Fold<'_>) -> usize {
        self.apply_fold(fold)
    }

    fn listing(&self, listing: &'static Listing) {
        if self.state.try_borrow_mut().is_ok() && !panicking() {
            self.state.borrow_mut().model.sightings.add_listing(listing);
        }
    }

    fn memory_limit(&self) -> u64 {
        self.program.alarm.max_memory()
    }

    fn refuse(&self, reason: String) {
        if !panicking() {
            self.give_up(reason);
        }
    }
}
