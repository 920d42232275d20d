//! The values that one cell has held, and what the primitives make of them.
//!
//! Once a cell is known to be a list, its values are numbered by their items. A primitive then
//! makes new values without the user's code, and such a value is put together only if a process
//! loads all of it or a report shows it.

use std::cell::OnceCell;
use std::rc::Rc;

use cobegin_runtime::seam::value::Erased;
use cobegin_runtime::seam::{self, Answer, Lent, ListForm, Pid, Structure};

use crate::model::{ActorId, CellId, Seen};
use crate::tables::sight::{Sight, cells_in, has_cells};
use crate::tables::{Id, Map, ValueId, Values};

/// An item, among those that its cell's lists have held.
pub type ItemId = ValueId;

pub type Primitive = seam::Primitive<ItemId, ActorId, CellId>;

/// Making a list that is longer than this counts as work, so that one which grows for ever is
/// stopped.
const LONG: usize = 64;

/// What a new value of a counter counts as, for the same reason.
const WORK_OF_A_NUMBER: u64 = 50;

/// An answer as an observation. The odd ones are for values that are no lists.
pub fn observation(answer: Answer<ItemId, ValueId>) -> Seen {
    Seen::from_raw(match answer {
        Answer::Number(number) => 2 * number,
        Answer::Item(item) => 2 * item.map_or(0, Id::raw),
        Answer::Other(value) => 2 * value.raw() + 1,
    })
}

/// The opposite of [`observation`].
pub fn answer(primitive: Primitive, seen: Seen) -> Answer<ItemId, ValueId> {
    let half = seen.raw() / 2;
    if seen.raw() % 2 == 1 {
        Answer::Other(ValueId::from_raw(half))
    } else if primitive.yields_item() {
        Answer::Item((half != 0).then(|| ItemId::from_raw(half)))
    } else {
        Answer::Number(half)
    }
}

struct Whole {
    value: Rc<dyn Erased>,
    /// Its `Debug` form.
    text: Rc<str>,
    has_cells: bool,
    is_unordered: bool,
}

impl Whole {
    fn new(value: Rc<dyn Erased>, sight: Sight) -> Whole {
        Whole {
            value,
            has_cells: !sight.handles.is_empty(),
            is_unordered: sight.is_unordered,
            text: sight.text.into(),
        }
    }
}

enum Parts {
    Unknown,
    Number(i64),
    Items(Rc<[ItemId]>),
}

struct Content {
    parts: Parts,
    whole: OnceCell<Whole>,
}

#[derive(Clone, Copy)]
pub struct Badge {
    pub rank: i64,
    pub owner: Option<ActorId>,
}

/// What only a list or a counter needs.
struct Structured {
    structure: Structure,
    items: Values,
    badges: Vec<Badge>,
    lists: Map<Rc<[ItemId]>, ValueId>,
    numbers: Map<i64, ValueId>,
    /// What each change has made of a value, and its answer.
    changes: Map<(ValueId, Primitive), (ValueId, Seen)>,
}

/// Numbers a cell's values from 1. Two are the same if they are equal and look alike.
#[derive(Default)]
pub struct Contents {
    all: Vec<Content>,
    /// Those that are no lists, by their `Debug` forms.
    by_text: Map<Rc<str>, Vec<ValueId>>,
    structured: Option<Box<Structured>>,
    /// What has been added since [`Self::take_cost`].
    cost: Cost,
}

#[derive(Clone, Copy, Default)]
pub struct Cost {
    pub bytes: usize,
    /// In the units of a replay's actions.
    pub work: u64,
}

impl Contents {
    pub fn len(&self) -> usize {
        self.all.len()
    }

    pub(super) fn take_cost(&mut self) -> Cost {
        std::mem::take(&mut self.cost)
    }

    #[inline(always)]
    fn parts(&self, id: ValueId) -> &Parts {
        match self.all.get(id.index().wrapping_sub(1)) {
            Some(content) => &content.parts,
            None => &Parts::Unknown,
        }
    }

    /// The items of a value that is known to be a list.
    pub fn items(&self, id: ValueId) -> Option<&[ItemId]> {
        match self.parts(id) {
            Parts::Items(items) => Some(items),
            _ => None,
        }
    }

    /// A value of a cell that is known to be a counter.
    pub fn number(&self, id: ValueId) -> Option<i64> {
        match *self.parts(id) {
            Parts::Number(number) => Some(number),
            _ => None,
        }
    }

    pub fn is_counter(&self) -> bool {
        self.structured
            .as_ref()
            .is_some_and(|own| matches!(own.structure, Structure::Counter))
    }

    pub fn is_list(&self) -> bool {
        self.structured.is_some() && !self.is_counter()
    }

    fn structured(&self) -> &Structured {
        self.structured
            .as_ref()
            .expect("the cell is a list or a counter")
    }

    fn structured_mut(&mut self) -> &mut Structured {
        self.structured
            .as_mut()
            .expect("the cell is a list or a counter")
    }

    fn form(&self) -> ListForm {
        match self.structured().structure {
            Structure::List(form) => form,
            Structure::Counter => unreachable!("a counter has no items"),
        }
    }

    fn whole(&self, id: ValueId) -> &Whole {
        self.all[id.index() - 1].whole.get_or_init(|| {
            let items = self
                .items(id)
                .expect("only a list is made without its value");
            let items: Vec<Lent<'_>> = items.iter().map(|&item| &**self.item(item)).collect();
            let value = (self.form().join)(&items);
            let sight = Sight::of(&*value);
            Whole::new(value, sight)
        })
    }

    pub fn value(&self, id: ValueId) -> &Rc<dyn Erased> {
        &self.whole(id).value
    }

    pub fn text(&self, id: ValueId) -> &str {
        if id == ValueId::ABSENT {
            return "?";
        }
        &self.whole(id).text
    }

    /// The variables inside a value. A list is not put together for that.
    pub fn cells_in(&self, id: ValueId) -> Vec<CellId> {
        match self.items(id) {
            Some(items) => items
                .iter()
                .flat_map(|&item| self.cells_in_item(item))
                .collect(),
            None => cells_in(self.text(id)).map(CellId::from).collect(),
        }
    }

    /// The variables inside an item.
    pub fn cells_in_item(&self, id: ItemId) -> Vec<CellId> {
        cells_in(self.item_text(id)).map(CellId::from).collect()
    }

    pub fn item(&self, id: ItemId) -> &Rc<dyn Erased> {
        self.structured().items.value(id)
    }

    /// The name of the values' type.
    pub fn type_name(&self) -> Option<&'static str> {
        Some(self.all.first()?.whole.get()?.value.type_name())
    }

    pub fn item_text(&self, id: ItemId) -> &str {
        self.structured().items.text(id)
    }

    /// Whether the value has a hash map or set whose order code could observe.
    pub fn is_unordered(&self, id: ValueId) -> bool {
        let whole = self.all.get(id.index().wrapping_sub(1));
        let whole = whole.and_then(|content| content.whole.get());
        whole.is_some_and(|whole| whole.is_unordered && whole.text.contains(','))
    }

    /// Whether a replay has stored this value again. If it has a hash map, the new copy takes the
    /// place of the old. So its order varies, and code that depends on that is found out.
    pub(super) fn meets_again(&mut self, id: ValueId, value: Lent<'_>) -> bool {
        let whole = self.whole(id);
        if whole.has_cells {
            return Sight::of(value).text == *whole.text;
        }
        let is_same = whole.value.same(value);
        if is_same
            && whole.is_unordered
            && let Some(whole) = self.all[id.index() - 1].whole.get_mut()
        {
            whole.value = value.keep();
        }
        is_same
    }

    pub fn is_item(&self, id: ItemId, item: Lent<'_>) -> bool {
        let text = self.item_text(id);
        if has_cells(text) {
            Sight::of(item).text == text
        } else {
            self.item(id).same(item)
        }
    }

    #[inline]
    pub fn badge(&self, item: ItemId) -> Badge {
        self.structured().badges[item.index() - 1]
    }

    /// Says what the cell is, and tells whether that is news.
    pub(super) fn learn_structure(&mut self, structure: Structure) -> bool {
        if self.structured.is_some() {
            return false;
        }
        self.cost.bytes += size_of::<Structured>();
        self.structured = Some(Box::new(Structured {
            structure,
            items: Values::default(),
            badges: Vec::new(),
            lists: Map::default(),
            numbers: Map::default(),
            changes: Map::default(),
        }));
        for index in 0..self.all.len() {
            let id = ValueId::from_index(index + 1);
            let parts = self.take_apart(&*self.value(id).clone());
            if let Parts::Items(items) = &parts {
                self.structured_mut().lists.insert(items.clone(), id);
            }
            self.all[index].parts = parts;
        }
        true
    }

    fn take_apart(&mut self, value: Lent<'_>) -> Parts {
        match self.structured.as_ref().map(|own| own.structure) {
            None => Parts::Unknown,
            Some(Structure::Counter) => Parts::Number(
                *value
                    .as_any()
                    .downcast_ref()
                    .expect("a counter is an `i64`"),
            ),
            Some(Structure::List(form)) => {
                let mut items = Vec::new();
                if (form.split)(value, &mut |item| items.push(self.item_id(item))) {
                    Parts::Items(items.into())
                } else {
                    Parts::Unknown
                }
            }
        }
    }

    fn push(&mut self, parts: Parts, whole: OnceCell<Whole>) -> ValueId {
        self.all.push(Content { parts, whole });
        ValueId::from_index(self.all.len())
    }

    pub(super) fn id(&mut self, value: Lent<'_>) -> ValueId {
        let parts = self.take_apart(value);
        if let Parts::Items(items) = parts {
            return self.list_id(&items);
        }
        let sight = Sight::of(value);
        let mut alike = self.by_text.get(sight.text.as_str()).into_iter().flatten();
        let is_it = |&&id: &&ValueId| !sight.handles.is_empty() || self.value(id).same(value);
        if let Some(&known) = alike.find(is_it) {
            return known;
        }
        self.cost.bytes += 160 + 4 * sight.text.len();
        let whole = Whole::new(value.keep(), sight);
        let text = whole.text.clone();
        let id = self.push(parts, whole.into());
        self.by_text.entry(text).or_default().push(id);
        id
    }

    pub(super) fn item_id(&mut self, item: Lent<'_>) -> ItemId {
        let text = Sight::of(item).text;
        let form = self.form();
        let own = self.structured_mut();
        let id = own.items.id(item, &text);
        if id.index() > own.badges.len() {
            let seam::Badge { rank, owner } = (form.badge)(item);
            let owner = owner.map(|Pid(number)| ActorId::from_raw(number as u32));
            own.badges.push(Badge { rank, owner });
            self.cost.bytes += 160 + 4 * text.len();
        }
        id
    }

    /// The item for a process that is poured in.
    pub(super) fn enrolled(&mut self, owner: ActorId) -> ItemId {
        self.item_id(&*(self.form().enrol)(Pid(owner.raw().into())))
    }

    pub(super) fn list_id(&mut self, items: &[ItemId]) -> ValueId {
        if let Some(&known) = self.structured().lists.get(items) {
            return known;
        }
        self.cost.bytes += 160 + size_of_val(items);
        if items.len() > LONG {
            self.cost.work += items.len() as u64;
        }
        let items: Rc<[ItemId]> = items.into();
        let id = self.push(Parts::Items(items.clone()), OnceCell::new());
        self.structured_mut().lists.insert(items, id);
        id
    }

    pub(super) fn number_id(&mut self, number: i64) -> ValueId {
        if let Some(&known) = self.structured().numbers.get(&number) {
            return known;
        }
        let id = self.id(&number);
        self.structured_mut().numbers.insert(number, id);
        id
    }

    fn position(&self, items: &[ItemId], owner: ActorId) -> Option<usize> {
        items
            .iter()
            .rposition(|&item| self.badge(item).owner == Some(owner))
    }

    /// What a primitive that changes nothing observes of a value.
    #[inline]
    pub fn ask(&self, id: ValueId, question: Primitive) -> Seen {
        let truth = |is_so: bool| Answer::Number(is_so.into());
        observation(match (self.parts(id), question) {
            (Parts::Unknown, _) => Answer::Other(id),
            (&Parts::Number(number), Primitive::IsEmpty) => truth(number <= 0),
            (&Parts::Number(number), _) => truth(number > 0),
            (Parts::Items(items), Primitive::IsEmpty) => truth(items.is_empty()),
            (Parts::Items(items), Primitive::CanTake) => truth(!items.is_empty()),
            (Parts::Items(items), Primitive::First) => Answer::Item(items.first().copied()),
            (Parts::Items(items), Primitive::Find(owner)) => {
                Answer::Item(self.position(items, owner).map(|position| items[position]))
            }
            (Parts::Items(items), _) => Answer::Number(items.len() as u32),
        })
    }

    /// What a primitive makes of a value and what it observes, unless that is still to be worked
    /// out.
    #[inline]
    pub fn known(&self, id: ValueId, primitive: Primitive) -> Option<(ValueId, Seen)> {
        if primitive.changes() {
            self.structured().changes.get(&(id, primitive)).copied()
        } else {
            Some((id, self.ask(id, primitive)))
        }
    }

    /// Works that out. Of a `Pour`, this is the half that empties the list.
    pub(super) fn change(&mut self, id: ValueId, change: Primitive) -> (ValueId, Seen) {
        let (new, answer) = match self.parts(id) {
            Parts::Unknown => (id, Answer::Other(id)),
            &Parts::Number(number) => self.count(number, change),
            Parts::Items(items) => {
                let mut items = items.to_vec();
                let answer = self.edit(&mut items, change);
                (self.list_id(&items), answer)
            }
        };
        let result = (new, observation(answer));
        self.cost.bytes += 48;
        self.structured_mut().changes.insert((id, change), result);
        result
    }

    fn count(&mut self, number: i64, change: Primitive) -> (ValueId, Answer<ItemId, ValueId>) {
        self.cost.work += WORK_OF_A_NUMBER;
        if change == Primitive::Take {
            return (self.number_id(number - 1), Answer::Item(None));
        }
        let raised = number.saturating_add(1);
        (
            self.number_id(raised),
            Answer::Number((raised > number).into()),
        )
    }

    fn edit(&self, items: &mut Vec<ItemId>, change: Primitive) -> Answer<ItemId, ValueId> {
        let position = match change {
            Primitive::Put(item) => {
                let rank = self.badge(item).rank;
                items.insert(
                    items.partition_point(|&other| self.badge(other).rank <= rank),
                    item,
                );
                return Answer::Number(0);
            }
            Primitive::Pour(_) => {
                items.clear();
                return Answer::Number(0);
            }
            Primitive::Remove(position) => Some(position as usize),
            Primitive::Withdraw(owner) => self.position(items, owner),
            _ => Some(0),
        };
        let position = position.filter(|&position| position < items.len());
        Answer::Item(position.map(|position| items.remove(position)))
    }
}
