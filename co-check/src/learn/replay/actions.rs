//! The checker as the runtime sees it: turns each of a process's actions into nodes.
//!
//! The runtime knows cells, groups and actors by the seam's numbers, which become ids here.

use std::fmt::Display;
use std::rc::Rc;

use cobegin_runtime::seam::value::Erased;
use cobegin_runtime::seam::{
    Answer, CellNumber, Change, CheckId, Checker, Construct, Declaration, ErasedAnswer, Exposure,
    Fence, Fold, Group, Kind, Label, Lent, Listing, MOST_CHECKED, Mark, Obstacle, Order, Pid,
    Primitive, Refusal, Remark, Site, Structure, Ticket,
};

use super::state::Request;
use super::{Going, Replay, Stop};
use crate::input::options::Grain;
use crate::learn::cursor::{Purpose, Step};
use crate::learn::declared::Attempt;
use crate::model::{ActorId, Cell, CellId, GroupId, Op, Part, Place, Seen, Variable, contents};
use crate::tables::{Id, ValueId};

impl Replay<'_> {
    fn value(&self, cell: CellId, id: ValueId) -> Going<Rc<dyn Erased>> {
        if id == ValueId::ABSENT {
            return Err(self.refuse_absent(cell));
        }
        let value = self.state.borrow().model.cells[cell]
            .values
            .value(id)
            .clone();
        self.take(value)
    }

    /// Whether the label names the call of a `macro_rules!`, and not the statement inside it.
    fn is_call_of_template(&self, label: Label<'_>) -> bool {
        let coverage = &self.state.borrow().model.coverage;
        coverage.is_call_of_template(label.file, label.line)
    }

    /// Tries cells until one is not in use.
    fn make_cell(&self, declaration: Declaration<'_>) -> Going<CellId> {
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
            let tried = self.act(Request::Init(attempt), Step::Same, None)?;
            match tried.op {
                Op::Init(cell, _) if tried.seen == Seen::TAKEN => taken.push(cell),
                Op::Init(cell, _) => break cell,
                _ => unreachable!("the node matches its request"),
            }
        };
        self.give(declaration.value)?;
        let state = &mut *self.state.borrow_mut();
        if let Some(field) = field {
            let owner = state.running.top().actor;
            let is_new = cell.index() >= known;
            state
                .namesakes
                .add(state.model, (owner, field), cell, is_new);
        }
        state.links.add(state.model, cell);
        Ok(cell)
    }

    fn apply_primitive(&self, cell: CellId, primitive: Primitive<Lent<'_>>) -> Going<ErasedAnswer> {
        let request = match primitive {
            Primitive::Put(item) => Request::Put(cell, item),
            _ => {
                let item = |_| unreachable!("only a `Put` has an item");
                let owner = |Pid(number)| ActorId::from_raw(number as u32);
                Request::Op(Op::Apply(cell, primitive.map(item, owner, CellId::from)))
            }
        };
        let taken = self.act(request, self.step_of_access(cell)?, None)?;
        if let Request::Put(_, item) = request {
            self.give(item)?;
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
        Ok(match contents::answer(primitive, taken.seen) {
            Answer::Number(number) => Answer::Number(number),
            Answer::Item(id) => Answer::Item(id.map(item).transpose()?),
            Answer::Other(value) => Answer::Other(self.value(cell, value)?),
        })
    }

    fn begin_action(&self, mut kind: Kind, label: Label<'_>) -> Going {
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
            return Ok(());
        }
        let step = if kind == Kind::Access && self.continues_statement() {
            Step::Same
        } else {
            Step::New
        };
        self.act(Request::Op(Op::Begin(kind)), step, Some(&place))?;
        self.cursor(|cursor| cursor.statement.open_action(kind));
        Ok(())
    }

    fn allow_reservation(&self, cell: CellId) {
        let actor = self.cursor(|cursor| cursor.actor);
        let model = &mut *self.state.borrow_mut().model;
        model
            .cells
            .allow_reservation(&mut model.layout, cell, actor);
    }

    fn refusal_of_edit(&self, cell: CellId) -> Refusal {
        let memory = self.settings.memory;
        let name = self.state.borrow().model.cells[cell].name.clone();
        let at = match self.cursor(|cursor| cursor.statement.site()) {
            Some(site) => format!(" at {}:{}", site.file, site.line),
            None => String::new(),
        };
        let text = format!(
            "`--memory {memory}` cannot model the store to a part of `{name}`{at}, since a process \
             would see each part at a time of its own; make each part a shared variable, as in \
             `bool want[2]`, or check with `--memory pso`"
        );
        Refusal::new(Obstacle::NotModelled, text)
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
        self.act_or(CellNumber::PLACEHOLDER, || {
            self.drain_for_declaration()?;
            Ok(CellNumber(self.make_cell(declaration)?.raw()))
        })
    }

    fn part_of(&self, cell: CellNumber, construct: Construct, name: &dyn Display) {
        self.act_or((), || {
            let part = || Part {
                construct,
                name: name.to_string(),
            };
            let cells = &mut self.state.borrow_mut().model.cells;
            cells.learn_part(CellId::from(cell), part);
            Ok(())
        })
    }

    fn exposure(&self, cell: CellNumber) -> Exposure {
        self.exposure_of(CellId::from(cell))
    }

    fn forget(&self, cell: CellNumber) {
        if self.is_leaving() || self.state.borrow().running.0.is_empty() {
            return;
        }
        self.act_or((), || {
            let cell = CellId::from(cell);
            // A formula also speaks of the state in which the program has ended.
            let is_main = self.cursor(|cursor| cursor.actor == ActorId::MAIN);
            let lives_on = |cell: &Cell| {
                cell.is_in_outcome
                    || cell.is_linked
                    || is_main && self.program.watched.has_cell(cell.written_name())
            };
            if !lives_on(&self.state.borrow().model.cells[cell]) {
                self.drain_for_declaration()?;
                self.act_on(Op::Free(cell), Step::Same)?;
            }
            Ok(())
        })
    }

    fn lend(&self, cell: CellNumber, site: &'static Site) {
        self.act_or((), || {
            let state = &mut *self.state.borrow_mut();
            let (cell, lent) = (CellId::from(cell), &mut state.running.top().lent);
            if !lent.contains(&cell) {
                lent.push(cell);
            }
            state.model.cells.note_lent(cell, site);
            Ok(())
        })
    }

    fn made(&self) -> usize {
        self.state
            .try_borrow()
            .map_or(0, |state| state.links.made())
    }

    fn settle(&self, since: usize, value: Lent<'_>) -> Option<Rc<dyn Erased>> {
        self.act_or(None, || Ok(self.settle_value(since, value)))
    }

    fn outcome(&self, name: &str, cells: &[CellNumber], shape: &[usize]) {
        if self.exit.get().is_some() {
            return;
        }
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
        self.act_or(None, || {
            let cell = CellId::from(cell);
            let step = self.step_of_access(cell)?;
            let value = self.act_on(Op::Load(cell, order), step)?.value();
            self.value(cell, value).map(Some)
        })
    }

    fn store(&self, cell: CellNumber, order: Order, value: &(dyn Erased + 'static)) {
        self.act_or((), || {
            let cell = CellId::from(cell);
            let step = self.step_of_access(cell)?;
            self.act(Request::Store(cell, order, value), step, None)?;
            self.give(value)?;
            self.note_store(cell);
            Ok(())
        })
    }

    fn defers_edits(&self, cell: CellNumber) -> bool {
        let differs = self.is_relaxed() || self.settings.grain == Grain::Statement;
        differs
            && self.has_current_rules()
            && self.act_or(false, || {
                Ok(self.exposure(cell) == Exposure::Open && !self.is_in_action())
            })
    }

    fn edit(&self, cell: CellNumber, change: Change<'_>) {
        self.act_or((), || {
            let cell = CellId::from(cell);
            if self.settings.memory.keeps_stale_values() {
                return Err(self.give_up(self.refusal_of_edit(cell)));
            }
            let step = self.step_of_access(cell)?;
            let seen = self.act_on(Op::Edit(cell), step)?;
            if seen != Seen::NOTHING {
                let new = change(&*self.value(cell, seen.value())?);
                self.act(Request::Store(cell, Order::Plain, &*new), Step::Same, None)?;
                return Err(self.stop());
            }
            self.note_store(cell);
            Ok(())
        })
    }

    fn structure(&self, cell: CellNumber, structure: Structure) {
        self.act_or((), || {
            let cells = &mut self.state.borrow_mut().model.cells;
            cells.learn_structure(CellId::from(cell), structure);
            Ok(())
        })
    }

    fn apply(&self, cell: CellNumber, primitive: Primitive<Lent<'_>>) -> Option<ErasedAnswer> {
        self.act_or(None, || {
            self.apply_primitive(cell.into(), primitive).map(Some)
        })
    }

    fn reserve(&self, cell: CellNumber) {
        self.act_or((), || {
            self.allow_reservation(cell.into());
            self.act_on(Op::Reserve(cell.into()), Step::Same).map(drop)
        })
    }

    fn unreserve(&self, cell: CellNumber) -> bool {
        self.act_or(false, || {
            self.allow_reservation(cell.into());
            Ok(self.act_on(Op::Unreserve(cell.into()), Step::Same)? != Seen::NOTHING)
        })
    }

    fn begin(&self, kind: Kind, label: Label<'_>) {
        self.act_or((), || self.begin_action(kind, label));
    }

    fn nest(&self) {
        if !(self.is_relaxed() && self.has_current_rules()) {
            return;
        }
        self.act_or((), || {
            if self.cursor(|cursor| cursor.statement.action()) == Some(Kind::Assert) {
                let kind = Kind::Atomic;
                self.act_on(Op::Begin(kind), self.step_here()?)?;
                self.cursor(|cursor| cursor.statement.open_action(kind));
            }
            Ok(())
        })
    }

    fn end(&self) {
        if self.is_leaving() {
            self.has_skipped.set(true);
        } else {
            self.cursor(|cursor| cursor.statement.close_action());
        }
    }

    fn block(&self) {
        self.act_or((), || self.act_on(Op::Blocked, Step::Same).map(drop))
    }

    fn choose(&self, count: usize) -> usize {
        self.act_or(0, || {
            let branches = count as u32;
            Ok(self
                .act_on(Op::Choose { branches }, self.step_here()?)?
                .index())
        })
    }

    fn wakes_spuriously(&self) -> bool {
        self.act_or(false, || {
            Ok(self.act_on(Op::Spurious, Step::Same)? != Seen::NOTHING)
        })
    }

    fn print(&self, text: &str) {
        self.act_or((), || {
            self.act(Request::Print(text), self.step_here()?, None)
                .map(drop)
        })
    }

    fn reorders_accesses(&self) -> bool {
        self.is_relaxed()
    }

    fn fence(&self, fence: Fence) {
        if !self.is_relaxed() {
            return;
        }
        self.act_or((), || {
            if !self.is_in_action() {
                self.act_on(Op::Fence(fence), Step::New)?;
                if fence == Fence::Full {
                    self.cursor(|cursor| cursor.note_drained());
                }
            }
            Ok(())
        })
    }

    fn mark(&self, mark: Mark<'_>) {
        // A loop or a statement that is left on the way out has skipped no action.
        let is_left = matches!(mark, Mark::LoopEnd | Mark::FollowedEnd | Mark::LabelEnd(_))
            && self.is_leaving();
        if is_left || self.state.try_borrow_mut().is_err() {
            return;
        }
        self.act_or((), || {
            self.follow_labels(mark)?;
            self.step_before(mark)?;
            self.work_before(mark)?;
            {
                let state = &mut *self.state.borrow_mut();
                state.running.top().pass_mark(state.model, mark);
            }
            self.work_after(mark)
        })
    }

    fn remark(&self, remark: Remark<'_>) {
        let Ok(mut state) = self.state.try_borrow_mut() else {
            return;
        };
        // A replay that has copied a local passes no links, and is repeated.
        if self.is_leaving() || state.learner.symbols.has_copied {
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
        self.act_or(Ticket::VOID, || {
            let earlier = self.cursor(|cursor| cursor.children.next_ordinal()) as usize - 1;
            let live = earlier.saturating_add(group.count());
            if live > MOST_CHECKED {
                let Label { file, line, .. } = label;
                let text = format!(
                    "{file}:{line} would have {live} processes at once, too many to check every \
                     history; the limit is {MOST_CHECKED}, so set a smaller size with `-D`"
                );
                return Err(self.give_up(Refusal::of_line(Obstacle::TooManyProcesses, line, text)));
            }
            Ok(Ticket(self.start_group(label, group)?.raw()))
        })
    }

    fn join(&self, ticket: Ticket, group: &dyn Group) {
        if !std::thread::panicking() {
            self.act_or((), || self.end_group(GroupId::from_raw(ticket.0), group));
        }
    }

    fn fold(&self, fold: Fold<'_>) -> usize {
        self.answer(self.apply_fold(fold), 0)
    }

    fn listing(&self, listing: &'static Listing) {
        if self.state.try_borrow_mut().is_ok() && !self.is_leaving() {
            self.state.borrow_mut().model.coverage.add_listing(listing);
        }
    }

    fn memory_limit(&self) -> u64 {
        self.program.alarm.max_memory()
    }

    fn refuse(&self, refusal: Refusal) {
        let stop = if self.is_leaving() {
            Stop
        } else {
            self.give_up(refusal)
        };
        self.answer(Err(stop), ());
    }

    fn has_stopped(&self) -> bool {
        self.program.subject.stops_by_returning && self.exit.get().is_some()
    }

    fn fail(&self, text: &str) {
        if self.program.subject.stops_by_returning {
            self.act_or((), || self.end_in_failure(text, None));
        }
    }
}
