//! The claim that two members can swap places, and its test against the automata.

use std::rc::Rc;

use cobegin_runtime::seam::Answer;

use super::Thing;
use crate::input::limits::{Halt, Limit};
use crate::machine::Machine;
use crate::model::contents::{answer, observation};
use crate::model::{ActorId, CellId, Flags, ItemId, Link, Model, NodeId, Op, Primitive, Seen};
use crate::tables::{Id, IdVec, Map, ValueId};

/// The two do not behave alike.
pub struct Unlike;

pub enum Failure {
    Unlike,
    Limit(Limit),
}

impl From<Unlike> for Failure {
    fn from(_: Unlike) -> Failure {
        Failure::Unlike
    }
}

fn require(is_alike: bool) -> Result<(), Unlike> {
    if is_alike { Ok(()) } else { Err(Unlike) }
}

/// What a swap of two members makes of each node, cell, value and item.
pub struct Mirror {
    pub swapped: [ActorId; 2],
    /// A node may have several partners, where one process has merged histories that the other has
    /// kept apart. This has the first of each.
    partners: IdVec<NodeId, Option<NodeId>>,
    more_partners: Map<NodeId, Vec<NodeId>>,
    images: Map<Thing, Thing>,
    /// Links whose counterpart at a partner is still to be looked at.
    todo: Vec<(Link, NodeId)>,
    /// Those that observe a value or an item which has no image yet.
    postponed: Vec<(Link, NodeId)>,
    /// The value of each cell when the family started.
    first_values: Rc<[ValueId]>,
    /// The things that have got their first image since this was last emptied.
    pub fresh: Vec<Thing>,
    /// Whether partners print different texts.
    pub prints_names: bool,
}

impl Mirror {
    pub fn new(swapped: [ActorId; 2], first_values: Rc<[ValueId]>) -> Mirror {
        Mirror {
            swapped,
            partners: IdVec::default(),
            more_partners: Map::default(),
            images: Map::default(),
            todo: Vec::new(),
            postponed: Vec::new(),
            first_values,
            fresh: Vec::new(),
            prints_names: false,
        }
    }

    pub fn bytes(&self) -> usize {
        8 * self.partners.len() + 64 * self.more_partners.len() + 40 * self.images.len()
    }

    pub fn actor(&self, actor: ActorId) -> ActorId {
        match self.swapped {
            [one, other] if actor == one => other,
            [one, other] if actor == other => one,
            _ => actor,
        }
    }

    fn partners(&self, node: NodeId) -> impl Iterator<Item = NodeId> {
        let first = self.partners.get(node).copied().flatten();
        first
            .into_iter()
            .chain(self.more_partners.get(&node).into_iter().flatten().copied())
    }

    /// All that the swap may make of a thing.
    pub fn images(&self, thing: Thing) -> impl Iterator<Item = Thing> {
        let (node, image) = match thing {
            Thing::Node(node) => (Some(node), None),
            _ => (None, self.images.get(&thing).copied()),
        };
        node.into_iter()
            .flat_map(|node| self.partners(node))
            .map(Thing::Node)
            .chain(image)
    }

    /// Notes a link that has just been learned.
    pub fn hear_of(&mut self, link: Link) {
        let tasks: Vec<_> = self
            .partners(link.node)
            .map(|partner| (link, partner))
            .collect();
        self.todo.extend(tasks);
    }

    /// Tests all that has been claimed, and learns what that needs. It stops early once the learner
    /// has done `most_work`.
    pub fn test(&mut self, machine: &mut Machine<'_>, most_work: u64) -> Result<(), Failure> {
        loop {
            let images = self.images.len();
            self.todo.append(&mut self.postponed);
            while let Some((link, partner)) = self.todo.pop() {
                let Some(seen) = self.observation(&mut machine.model, link, partner)? else {
                    self.postponed.push((link, partner));
                    continue;
                };
                let twin = Link {
                    node: partner,
                    seen,
                };
                if machine.model.nodes[partner].next.get(seen).is_none() {
                    require(machine.learner.work <= most_work)?;
                    machine.learn_aside(twin).map_err(|halt| match halt {
                        Halt::Limit(limit) => Failure::Limit(limit),
                        Halt::Refused(_) => Failure::Unlike,
                    })?;
                }
                let model = &mut machine.model;
                self.pair_nodes(model, model.nodes.target(link), model.nodes.target(twin))?;
            }
            if self.postponed.is_empty() || self.images.len() == images {
                return Ok(());
            }
        }
    }

    /// What the partner must observe to follow a link.
    fn observation(
        &self,
        model: &mut Model,
        link: Link,
        partner: NodeId,
    ) -> Result<Option<Seen>, Unlike> {
        Ok(match (model.nodes[link.node].op, model.nodes[partner].op) {
            (Op::Edit(_), _) if link.seen == Seen::NOTHING => Some(link.seen),
            (Op::Load(cell, _) | Op::Edit(cell), Op::Load(twin, _) | Op::Edit(twin)) => self
                .value(model, cell, twin, link.seen.value())?
                .map(Seen::from),
            (Op::Apply(cell, primitive), Op::Apply(twin, _)) => {
                match answer(primitive, link.seen) {
                    Answer::Item(Some(item)) => self
                        .item(cell, item)
                        .map(|item| observation(Answer::Item(Some(item)))),
                    Answer::Other(value) => self
                        .value(model, cell, twin, value)?
                        .map(|value| observation(Answer::Other(value))),
                    Answer::Item(None) | Answer::Number(_) => Some(link.seen),
                }
            }
            _ => Some(link.seen),
        })
    }

    fn item(&self, cell: CellId, item: ItemId) -> Option<ItemId> {
        match self.images.get(&Thing::Item(cell, item))? {
            &Thing::Item(_, image) => Some(image),
            _ => None,
        }
    }

    /// The image of a value of `cell`, which is one of `twin`.
    fn value(
        &self,
        model: &mut Model,
        cell: CellId,
        twin: CellId,
        value: ValueId,
    ) -> Result<Option<ValueId>, Unlike> {
        let values = &model.cells[cell].values;
        let twins = &model.cells[twin].values;
        if let Some(number) = values.number(value) {
            require(twins.is_counter())?;
            return Ok(Some(model.cells.number_id(&mut model.layout, twin, number)));
        }
        if let Some(items) = values.items(value) {
            require(twins.is_list())?;
            let images: Option<Vec<ItemId>> =
                items.iter().map(|&item| self.item(cell, item)).collect();
            return Ok(images.map(|items| model.cells.list_id(&mut model.layout, twin, &items)));
        }
        Ok(match self.images.get(&Thing::Value(cell, value)) {
            Some(&Thing::Value(_, image)) => Some(image),
            _ => None,
        })
    }

    /// Claims that the swap turns each of two nodes into the other.
    pub fn pair_nodes(
        &mut self,
        model: &mut Model,
        one: NodeId,
        other: NodeId,
    ) -> Result<(), Unlike> {
        if self.partners(one).any(|partner| partner == other) {
            return Ok(());
        }
        require(self.look_alike(model, one, other))?;
        self.pair_ops(model, model.nodes[one].op, model.nodes[other].op)?;
        self.add_partner(model, one, other)?;
        if one != other {
            self.add_partner(model, other, one)?;
        }
        Ok(())
    }

    fn add_partner(&mut self, model: &Model, node: NodeId, partner: NodeId) -> Result<(), Unlike> {
        let first = self.partners.get_or_default(node);
        if first.is_none() {
            *first = Some(partner);
            self.fresh.push(Thing::Node(node));
        } else {
            // A parent can tell the last nodes of a child apart.
            require(model.nodes[node].op != Op::Done)?;
            self.more_partners.entry(node).or_default().push(partner);
        }
        let links = model.nodes[node]
            .next
            .iter()
            .map(|(seen, _)| Link { node, seen });
        self.todo.extend(links.map(|link| (link, partner)));
        Ok(())
    }

    /// Whether no property and no survey can tell two nodes apart.
    fn look_alike(&self, model: &Model, one_id: NodeId, other_id: NodeId) -> bool {
        let one = &model.nodes[one_id];
        let other = &model.nodes[other_id];
        let hidden = Flags::PINNED | Flags::STARTS_STATEMENT;
        self.actor(one.actor) == other.actor
            && one.starts_step() == other.starts_step()
            && one.flags.without(hidden) == other.flags.without(hidden)
            && one.pending == other.pending
            && one.met == other.met
            && model.sections.at(one_id) == model.sections.at(other_id)
            && (!one.starts_step()
                || one.op == Op::Done
                || one.site.map(std::ptr::from_ref) == other.site.map(std::ptr::from_ref)
                    && model.place_of(one_id).line == model.place_of(other_id).line)
    }

    fn pair_ops(&mut self, model: &mut Model, one: Op, other: Op) -> Result<(), Unlike> {
        match (one, other) {
            (Op::Load(cell, _), Op::Load(twin, _))
            | (Op::Edit(cell), Op::Edit(twin))
            | (Op::Free(cell), Op::Free(twin)) => self.pair_cells(model, cell, twin),
            (Op::Store(cell, _, value), Op::Store(twin, _, image))
            | (Op::Init(cell, value), Op::Init(twin, image)) => {
                self.pair_cells(model, cell, twin)?;
                self.pair_values(model, (cell, value), (twin, image))
            }
            (Op::Apply(cell, primitive), Op::Apply(twin, image)) => {
                self.pair_cells(model, cell, twin)?;
                self.pair_primitives(model, (cell, primitive), (twin, image))
            }
            (Op::Print(text), Op::Print(image)) | (Op::PlainPrint(text), Op::PlainPrint(image)) => {
                self.prints_names |= text != image;
                Ok(())
            }
            (Op::Fail(_), Op::Fail(_)) => Ok(()),
            (
                Op::Start | Op::Begin(_) | Op::Blocked | Op::Choose { .. } | Op::Idle | Op::Done,
                _,
            ) => require(one == other),
            // The rest leaves names in parts of the state that are not renamed.
            _ => Err(Unlike),
        }
    }

    fn pair_primitives(
        &mut self,
        model: &mut Model,
        (cell, one): (CellId, Primitive),
        (twin, other): (CellId, Primitive),
    ) -> Result<(), Unlike> {
        match (one, other) {
            (Primitive::Put(item), Primitive::Put(image)) => {
                self.pair_items(model, (cell, item), (twin, image))
            }
            (Primitive::Pour(into), Primitive::Pour(image)) => {
                self.pair_cells(model, into, image)?;
                for actor in model.actors.processes().to_vec() {
                    let item = model.cells.enrolled(&mut model.layout, into, actor);
                    let twin = model
                        .cells
                        .enrolled(&mut model.layout, image, self.actor(actor));
                    self.pair_items(model, (into, item), (image, twin))?;
                }
                Ok(())
            }
            _ => require(one.map(|item| item, |owner| self.actor(owner), |cell| cell) == other),
        }
    }

    /// Makes each thing the other's image, and tells whether that is news.
    fn pair(&mut self, one: Thing, other: Thing) -> Result<bool, Unlike> {
        if let Some(&known) = self.images.get(&one) {
            return require(known == other).map(|()| false);
        }
        require(!self.images.contains_key(&other))?;
        self.images.extend([(one, other), (other, one)]);
        self.fresh.extend([one, other]);
        Ok(true)
    }

    fn pair_cells(&mut self, model: &Model, cell: CellId, twin: CellId) -> Result<(), Unlike> {
        if !self.pair(Thing::Cell(cell), Thing::Cell(twin))? {
            return Ok(());
        }
        require(model.cells[cell].exposure == model.cells[twin].exposure)?;
        self.pair_values(model, (cell, ValueId::ABSENT), (twin, ValueId::ABSENT))?;
        let first = |cell: CellId| {
            (
                cell,
                self.first_values
                    .get(cell.index())
                    .copied()
                    .unwrap_or(ValueId::ABSENT),
            )
        };
        self.pair_values(model, first(cell), first(twin))
    }

    fn pair_values(
        &mut self,
        model: &Model,
        one: (CellId, ValueId),
        other: (CellId, ValueId),
    ) -> Result<(), Unlike> {
        if self.pair(Thing::Value(one.0, one.1), Thing::Value(other.0, other.1))? {
            self.pair_parts(model, one, other)?;
        }
        Ok(())
    }

    /// A primitive must do the same to two values that are each other's images.
    fn pair_parts(
        &mut self,
        model: &Model,
        (cell, value): (CellId, ValueId),
        (twin, image): (CellId, ValueId),
    ) -> Result<(), Unlike> {
        let values = &model.cells[cell].values;
        let twins = &model.cells[twin].values;
        require(values.number(value) == twins.number(image))?;
        require(values.items(value).map(<[_]>::len) == twins.items(image).map(<[_]>::len))?;
        let items = values.items(value).unwrap_or_default();
        for (&item, &image) in items.iter().zip(twins.items(image).unwrap_or_default()) {
            self.pair_items(model, (cell, item), (twin, image))?;
        }
        Ok(())
    }

    /// Looks into all values again, since some cell has turned out to be a list or a counter.
    pub fn pair_all_parts(&mut self, model: &Model) -> Result<(), Unlike> {
        let mut pairs = Vec::new();
        for pair in &self.images {
            if let (&Thing::Value(cell, value), &Thing::Value(twin, image)) = pair {
                pairs.push(((cell, value), (twin, image)));
            }
        }
        pairs.sort_unstable();
        pairs
            .into_iter()
            .try_for_each(|(one, other)| self.pair_parts(model, one, other))
    }

    fn pair_items(
        &mut self,
        model: &Model,
        (cell, item): (CellId, ItemId),
        (twin, image): (CellId, ItemId),
    ) -> Result<(), Unlike> {
        let one = model.cells[cell].values.badge(item);
        let other = model.cells[twin].values.badge(image);
        require(one.rank == other.rank && one.owner.map(|owner| self.actor(owner)) == other.owner)?;
        self.pair(Thing::Item(cell, item), Thing::Item(twin, image))
            .map(drop)
    }
}
