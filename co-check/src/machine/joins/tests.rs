//! Joins, in automata that are built by hand: `main` starts two arms, joins them, and goes on.

use cobegin_runtime::seam::Role;

use crate::input::options::{Folding, Grain, Memory, Rules};
use crate::machine::Miss;
use crate::machine::log::Log;
use crate::machine::memory::MemorySystem;
use crate::machine::step::Stepper;
use crate::model::{
    ActorId, Birth, Branches, Flags, GoalSet, Group, GroupId, Lessons, Link, Member, Model, Node,
    NodeId, Op, PlaceId, Seen, Settings,
};
use crate::tables::{Id, Interner};

struct World {
    model: Model,
    state: [u64; 1],
    arms: [Member; 2],
    group: GroupId,
    spawn: NodeId,
    join: NodeId,
}

/// Adds a node where the link leads. All but a `Spawn` start a step.
fn add(model: &mut Model, link: Link, op: Op, pending: GoalSet) -> NodeId {
    let node = Node {
        op,
        code: None,
        actor: model.nodes[link.node].actor,
        flags: Flags::EMPTY,
        next: Branches::default(),
        pending,
        met: GoalSet::EMPTY,
        from: Some(link),
        place: PlaceId::NOWHERE,
        site: None,
    };
    let id = model.add_node(node, !matches!(op, Op::Spawn(_)));
    model.nodes.connect(link, id);
    id
}

impl World {
    /// The arms have only their `Start`s, and nothing follows the join.
    fn new() -> World {
        let settings = Settings {
            memory: Memory::Sc,
            grain: Grain::Fine,
            monitors: Default::default(),
            folding: Folding::default(),
            rules: Rules::Current,
            is_listing: false,
        };
        let mut model = Model::new(settings, Lessons::default());
        let arms = [1, 2].map(|ordinal| {
            let birth = Birth {
                family: None,
                parent: Some(ActorId::MAIN),
                place: PlaceId::NOWHERE,
                ordinal,
                name: format!("arm {ordinal}"),
            };
            model.start(birth, Role::Process, None)
        });
        let group = model.groups.push(Group {
            members: arms.to_vec(),
            endings: Interner::default(),
            has_daemons: false,
        });
        let spawn = add(
            &mut model,
            Link::past(NodeId::ROOT),
            Op::Spawn(group),
            GoalSet::EMPTY,
        );
        let join = add(
            &mut model,
            Link::past(spawn),
            Op::Join(group),
            GoalSet::EMPTY,
        );
        World {
            model,
            state: [0],
            arms,
            group,
            spawn,
            join,
        }
    }

    fn then(&mut self, node: NodeId, op: Op) -> NodeId {
        add(&mut self.model, Link::past(node), op, GoalSet::EMPTY)
    }

    /// Gives an arm one step before its end, and returns the node of that step.
    fn one_step(&mut self, arm: usize) -> NodeId {
        let step = self.then(self.arms[arm].start, Op::Idle);
        self.then(step, Op::Done);
        step
    }

    /// Takes the step that starts at the node. A miss leaves the state as it was.
    fn step(&mut self, node: NodeId) -> Result<(), Miss> {
        loop {
            let mut state = self.state;
            let mut stepper = Stepper::<false> {
                host: &crate::input::host::Timeless,
                model: &mut self.model,
                memory: &mut MemorySystem::default(),
                log: &mut Log::new(),
            };
            match stepper.step(&mut state, node) {
                Ok(is_enabled) => assert!(is_enabled),
                Err(Miss::Grown) => continue,
                Err(miss) => return Err(miss),
            }
            self.state = state;
            return Ok(());
        }
    }

    fn steps(&mut self, nodes: &[NodeId]) {
        for &node in nodes {
            assert!(self.step(node).is_ok());
        }
    }

    /// Where `main` and the two arms stand.
    fn standing(&self) -> [Option<NodeId>; 3] {
        [ActorId::MAIN, self.arms[0].actor, self.arms[1].actor]
            .map(|actor| self.model.node_of(&self.state, actor))
    }
}

#[test]
fn a_spawn_takes_each_arm_to_its_first_step_and_the_parent_to_its_join() {
    let mut world = World::new();
    let first = world.one_step(0);
    let second = world.one_step(1);
    world.steps(&[NodeId::ROOT]);
    assert_eq!(
        world.standing(),
        [Some(world.join), Some(first), Some(second)]
    );
}

#[test]
fn the_last_arm_to_end_takes_its_parent_through_the_join() {
    for [early, late] in [[0, 1], [1, 0]] {
        let mut world = World::new();
        let steps = [world.one_step(0), world.one_step(1)];
        let after = world.then(world.join, Op::Idle);
        world.steps(&[NodeId::ROOT, steps[early]]);
        assert_eq!(world.standing()[0], Some(world.join));
        world.steps(&[steps[late]]);
        assert_eq!(world.standing(), [Some(after), None, None]);
    }
}

#[test]
fn arms_without_steps_are_joined_in_the_step_that_starts_them() {
    let mut world = World::new();
    for arm in world.arms {
        world.then(arm.start, Op::Done);
    }
    let after = world.then(world.join, Op::Idle);
    world.steps(&[NodeId::ROOT]);
    assert_eq!(world.standing(), [Some(after), None, None]);
}

#[test]
fn a_join_observes_the_last_nodes_of_the_arms() {
    let mut world = World::new();
    let first = world.one_step(0);
    let second = world.one_step(1);
    // No state comes to this other way for the second arm to end.
    let fork = Link {
        node: second,
        seen: Seen::from_raw(1),
    };
    let other_end = add(&mut world.model, fork, Op::Done, GoalSet::EMPTY);
    let [first_end, second_end] =
        [first, second].map(|step| world.model.nodes.target(Link::past(step)));
    world.model.groups[world.group]
        .endings
        .id(&vec![first_end, other_end]);
    world.then(world.join, Op::Idle);
    world.steps(&[NodeId::ROOT, first]);
    let Err(Miss::Unlearned(unlearned)) = world.step(second) else {
        panic!("only what follows the other ending is known");
    };
    assert_eq!(unlearned.link.node, world.join);
    let endings = &world.model.groups[world.group].endings;
    assert_eq!(
        endings[unlearned.link.seen.ending()],
        [first_end, second_end]
    );
}

#[test]
fn an_arm_that_is_joined_on_its_way_to_a_goal_leaves_a_trace() {
    let mut world = World::new();
    let mut goals = GoalSet::EMPTY;
    goals.insert(0);
    add(
        &mut world.model,
        Link::past(world.arms[0].start),
        Op::Done,
        goals,
    );
    let second = world.one_step(1);
    world.then(world.join, Op::Idle);
    world.steps(&[NodeId::ROOT]);
    assert!(world.model.unserved(&world.state).is_none());
    world.steps(&[second]);
    let last = world.model.unserved(&world.state).unwrap();
    assert_eq!(last.actor, world.arms[0].actor);
}

#[test]
fn a_loop_that_only_starts_and_joins_is_given_up() {
    let mut world = World::new();
    for arm in world.arms {
        world.then(arm.start, Op::Done);
    }
    world.model.nodes.merge(Link::past(world.join), world.spawn);
    assert!(matches!(world.step(NodeId::ROOT), Err(Miss::Endless(node)) if node == world.join));
}
