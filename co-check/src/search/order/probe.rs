//! What the next step of one process uses in a state, and whether a property could notice it.

use cobegin_runtime::seam::{Answer, Kind, Role};

use super::footprints::{Footprints, Resource, Use, uses};
use crate::input::survey::Spot;
use crate::machine::Event;
use crate::model::contents::answer;
use crate::model::{ActorId, Flags, GoalSet, Link, Model, NodeId, Op, Primitive};

/// A counter above this might overflow in one order of its steps, and not in another.
const HUGE: i64 = i64::MAX / 2;

#[derive(Default)]
pub struct Probe {
    pub uses: Vec<(Resource, Use)>,
    pub is_visible: bool,
}

/// What a step is judged against.
pub struct Scene<'a> {
    pub model: &'a Model,
    pub state: &'a [u64],
    pub footprints: &'a Footprints,
    /// Where a survey counts processes.
    pub spots: &'a [Spot],
    /// Whether it looks for races.
    pub finds_races: bool,
}

impl Probe {
    /// Adds one branch of the step.
    pub fn add(&mut self, scene: &Scene<'_>, events: &[Event]) {
        let mut can_race = false;
        for &event in events {
            match event {
                Event::Step(node) => can_race = scene.can_race(node),
                Event::Pass(link) => self.pass(scene, link, can_race),
                Event::Arrive(node) => self.is_visible |= scene.shows_arrival(node),
                Event::Spawn(..) | Event::Join(..) | Event::Fail(_) => self.is_visible = true,
                _ => {}
            }
        }
    }

    fn pass(&mut self, scene: &Scene<'_>, link: Link, can_race: bool) {
        let model = scene.model;
        let op = model.nodes[link.node].op;
        let actual = match op {
            // A `push` and a `pop` commute, but they race all the same.
            Op::Apply(..) if can_race => Some(Use::Write),
            Op::Apply(_, Primitive::CanTake)
                if matches!(answer(Primitive::CanTake, link.seen), Answer::Number(0)) =>
            {
                Some(Use::Starve)
            }
            Op::Apply(cell, Primitive::Raise | Primitive::Take) => {
                let number = model.cells[cell]
                    .values
                    .number(model.value_of(scene.state, cell));
                number.filter(|&number| number > HUGE).map(|_| Use::Write)
            }
            _ => None,
        };
        self.is_visible |= matches!(op, Op::Visit(_) | Op::Retire(_));
        uses(op, |resource, how| {
            let how = actual.unwrap_or(how);
            self.is_visible |= how.changes() && scene.footprints.is_watched(resource);
            if !self.uses.contains(&(resource, how)) {
                self.uses.push((resource, how));
            }
        });
    }
}

impl Scene<'_> {
    /// Whether a survey could find a race in the step that starts at this node.
    fn can_race(&self, node: NodeId) -> bool {
        self.finds_races
            && matches!(
                self.model.nodes[node].op,
                Op::Apply(..) | Op::Begin(Kind::Atomic | Kind::Await)
            )
    }

    /// Whether a property could notice that a process has come to this node.
    fn shows_arrival(&self, id: NodeId) -> bool {
        let model = self.model;
        let after = &model.nodes[id];
        let Some(before_id) = model.node_of(self.state, after.actor) else {
            return true;
        };
        let before = &model.nodes[before_id];
        let lasting = Flags::INSIDE | Flags::TRYING | Flags::REQUESTED;
        let differs = before.flags & lasting != after.flags & lasting
            || before.pending != after.pending
            || model.sections.at(before_id) != model.sections.at(id);
        differs
            || self.stands_out(before_id)
            || self.stands_out(id)
            || after.op == Op::Done && !self.joins_last(after.actor)
    }

    /// Whether each step to or from the node matters to some property.
    fn stands_out(&self, id: NodeId) -> bool {
        let model = self.model;
        let node = &model.nodes[id];
        let place = model.place_of(id);
        // Which of several sections a process is trying for differs from node to node.
        let has_target = model.sections.have_names() && node.flags.has(Flags::TRYING);
        node.flags.has(Flags::ENTERED | Flags::MAY_REST)
            || has_target
            || model.sections.at(id).doing.next.is_some()
            || node.met != GoalSet::EMPTY
            || self
                .spots
                .iter()
                .any(|spot| spot.has(place.line, &place.text))
    }

    /// Whether the join of this process's parent comes after all other steps that can be taken
    /// until then. The step that ends the last child goes on through the join, so otherwise the
    /// order in which they end would move the join past another's steps.
    fn joins_last(&self, child: ActorId) -> bool {
        let model = self.model;
        let Some(parent) = model.actors[child].parent else {
            return false;
        };
        let home = &model.actors[parent].path;
        model.actors.processes().iter().all(|&other| {
            let Some(node) = model
                .standing(self.state, other)
                .filter(|node| node.op != Op::Done)
            else {
                return true;
            };
            let other = &model.actors[other];
            if other.parent == Some(parent) {
                other.role != Role::Forked
            } else if home.starts_with(&other.path) {
                matches!(node.op, Op::Join(_)) && other.role != Role::Forked
            } else {
                other.path.starts_with(home) && other.role != Role::Forked
            }
        })
    }
}
