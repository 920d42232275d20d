//! The memory models, with one writer, one reader and two variables that start at 0.

use cobegin_runtime::seam::{Exposure, Fence, Order, Role};

use super::{Cache, MOST_BUFFERED, MOST_STALE, MemorySystem, outflows};
use crate::input::options::{Folding, Grain, Memory, Rules};
use crate::machine::Miss;
use crate::model::{
    ActorId, Birth, Branches, CellId, Flags, GoalSet, Lessons, Model, Node, Op, PlaceId, Settings,
};
use crate::tables::Id;

const WRITER: ActorId = ActorId::MAIN;

struct World {
    model: Model,
    memory: MemorySystem,
    state: [u64; 1],
    reader: ActorId,
}

impl World {
    fn new(memory: Memory) -> World {
        let settings = Settings {
            memory,
            grain: Grain::Fine,
            monitors: Default::default(),
            folding: Folding::default(),
            rules: Rules::Current,
            is_listing: false,
        };
        let mut model = Model::new(settings, Lessons::default());
        let birth = Birth {
            family: None,
            parent: Some(WRITER),
            place: PlaceId::NOWHERE,
            ordinal: 1,
            name: "reader".to_owned(),
        };
        let reader = model.start(birth, Role::Process, None).actor;
        let mut state = [0];
        for name in ["x", "y"] {
            let cell = model.cells.add(
                &mut model.layout,
                crate::model::Origin {
                    name: name.to_owned(),
                    made_at: None,
                },
                Exposure::Open,
            );
            let zero = model.cells.value_id(&mut model.layout, cell, &0);
            model.cells[cell].set(&model.layout, &mut state, zero);
        }
        World {
            model,
            memory: MemorySystem::default(),
            state,
            reader,
        }
    }

    fn cell(&self, name: &str) -> CellId {
        CellId::from_index(
            self.model
                .cells
                .iter()
                .position(|cell| cell.name == name)
                .unwrap(),
        )
    }

    /// Repeats an action until the fields have grown enough for it.
    fn complete<T>(&mut self, action: impl Fn(&mut World) -> Result<T, Miss>) -> T {
        loop {
            match action(self) {
                Ok(result) => return result,
                Err(miss) => assert!(matches!(miss, Miss::Grown)),
            }
        }
    }

    /// The writer stores 1, unless it must wait.
    fn store(&mut self, name: &str) -> bool {
        let cell = self.cell(name);
        let one = self.model.cells.value_id(&mut self.model.layout, cell, &1);
        let went = self.complete(
            |World {
                 model,
                 memory,
                 state,
                 ..
             }| memory.store(model, state, WRITER, cell, one, Order::Plain),
        );
        went.is_some()
    }

    fn fence(&mut self, fence: Fence) -> bool {
        self.complete(
            |World {
                 model,
                 memory,
                 state,
                 ..
             }| memory.fence(model, state, WRITER, fence),
        )
    }

    fn seen_by(&self, actor: ActorId, name: &str) -> &str {
        let cell = self.cell(name);
        let (value, _) = self
            .memory
            .view(&self.model, &self.state, actor, cell)
            .ok()
            .unwrap();
        self.model.cells[cell].values.text(value)
    }

    /// Puts a process before a step. One that stands nowhere keeps no old values.
    fn stand_before(&mut self, actor: ActorId, op: Op) {
        let node = Node {
            op,
            code: None,
            actor,
            flags: Flags::EMPTY,
            next: Branches::default(),
            pending: GoalSet::EMPTY,
            met: GoalSet::EMPTY,
            from: None,
            place: PlaceId::NOWHERE,
            site: None,
        };
        let id = self.model.add_node(node, true);
        let code = self.model.nodes[id].code.unwrap();
        self.model.actors[actor].stand_at(&self.model.layout, &mut self.state, code);
    }

    /// Both processes are running, and the writer's store of 1 to `x` has reached memory.
    fn after_overwriting_x(memory: Memory) -> World {
        let mut world = World::new(memory);
        world.stand_before(WRITER, Op::Idle);
        world.stand_before(world.reader, Op::Idle);
        world.commit(WRITER, "x", 1);
        world
    }

    /// Like `complete`, for an action that must start again from the same state.
    fn step<T>(
        &mut self,
        action: impl Fn(&mut MemorySystem, &mut Model, &mut [u64]) -> Result<T, Miss>,
    ) -> T {
        self.complete(|world| {
            let mut state = world.state;
            let result = action(&mut world.memory, &mut world.model, &mut state)?;
            world.state = state;
            Ok(result)
        })
    }

    /// A store reaches memory.
    fn commit(&mut self, actor: ActorId, name: &str, value: i32) {
        let cell = self.cell(name);
        let value = self
            .model
            .cells
            .value_id(&mut self.model.layout, cell, &value);
        self.step(|memory, model, state| memory.commit(model, state, actor, cell, value));
    }

    /// Whether the process can load the variable with acquire.
    fn acquire(&mut self, actor: ActorId, name: &str) -> bool {
        let cell = self.cell(name);
        self.step(|memory, model, state| memory.load(model, state, actor, cell, Order::OneWay))
            .is_some()
    }

    /// Whether the process can store 1 with release.
    fn release(&mut self, actor: ActorId, name: &str) -> bool {
        let cell = self.cell(name);
        let one = self.model.cells.value_id(&mut self.model.layout, cell, &1);
        self.step(|memory, model, state| {
            memory.store(model, state, actor, cell, one, Order::OneWay)
        })
        .is_some()
    }

    /// The reader gives up its oldest value.
    fn refresh(&mut self) {
        let reader = self.reader;
        self.step(|memory, model, state| {
            let entries = memory.entries(model, state, reader, Cache::Stale);
            let flows = outflows(model, state, reader, Cache::Stale, entries)?;
            memory.remove(model, state, &flows[0])
        });
    }

    /// The variables whose stores may leave the writer's buffer next.
    fn leaving(&self) -> Vec<&str> {
        let entries = self
            .memory
            .entries(&self.model, &self.state, WRITER, Cache::Buffer);
        let flows = outflows(&self.model, &self.state, WRITER, Cache::Buffer, entries)
            .ok()
            .unwrap();
        flows
            .iter()
            .map(|flow| self.model.cells[flow.exit.cell].name.as_str())
            .collect()
    }
}

#[test]
fn a_buffered_store_is_seen_only_by_its_writer_and_holds_up_a_full_fence() {
    let mut world = World::new(Memory::Tso);
    assert!(world.fence(Fence::Full));
    world.store("x");
    assert_eq!(world.seen_by(WRITER, "x"), "1");
    assert_eq!(world.seen_by(world.reader, "x"), "0");
    assert!(!world.fence(Fence::Full));
}

#[test]
fn only_under_pso_does_a_store_pass_one_to_another_variable() {
    for (memory, leaving) in [(Memory::Tso, &["x"][..]), (Memory::Pso, &["x", "y"])] {
        let mut world = World::new(memory);
        for name in ["x", "y", "x"] {
            world.store(name);
        }
        assert_eq!(world.leaving(), leaving);
    }
}

#[test]
fn no_store_passes_a_write_fence() {
    let mut world = World::new(Memory::Pso);
    world.store("x");
    world.fence(Fence::Write);
    world.store("y");
    assert_eq!(world.leaving(), ["x"]);
}

#[test]
fn a_full_buffer_makes_a_store_wait_and_is_noted() {
    let mut world = World::new(Memory::Tso);
    for _ in 0..MOST_BUFFERED {
        assert!(world.store("x"));
    }
    assert!(!world.memory.was_full());
    assert!(!world.store("x"));
    assert!(world.memory.was_full());
}

#[test]
fn only_under_wo_and_rc_is_an_overwritten_value_still_seen() {
    for (memory, seen) in [(Memory::Pso, "1"), (Memory::Wo, "0"), (Memory::Rc, "0")] {
        let world = World::after_overwriting_x(memory);
        assert_eq!(world.seen_by(WRITER, "x"), "1");
        assert_eq!(world.seen_by(world.reader, "x"), seen);
    }
}

#[test]
fn old_values_are_given_up_in_the_order_of_their_stores() {
    let mut world = World::after_overwriting_x(Memory::Wo);
    world.commit(WRITER, "x", 2);
    for seen in ["1", "2"] {
        world.refresh();
        assert_eq!(world.seen_by(world.reader, "x"), seen);
    }
}

#[test]
fn too_many_old_values_are_noted_and_the_oldest_stays() {
    let mut world = World::after_overwriting_x(Memory::Wo);
    for value in 2..=MOST_STALE as i32 {
        world.commit(WRITER, "x", value);
    }
    assert!(!world.memory.was_full());
    world.commit(WRITER, "x", -1);
    assert!(world.memory.was_full());
    assert_eq!(world.seen_by(world.reader, "x"), "0");
}

#[test]
fn a_process_sees_no_value_older_than_its_own_store() {
    let mut world = World::after_overwriting_x(Memory::Wo);
    world.commit(world.reader, "x", 2);
    assert_eq!(world.seen_by(world.reader, "x"), "2");
}

#[test]
fn a_write_fence_alone_keeps_old_values() {
    for (fence, seen) in [(Fence::Write, "0"), (Fence::Read, "1"), (Fence::Full, "1")] {
        let mut world = World::after_overwriting_x(Memory::Wo);
        let reader = world.reader;
        assert!(world.step(|memory, model, state| memory.fence(model, state, reader, fence)));
        assert_eq!(world.seen_by(reader, "x"), seen);
    }
}

#[test]
fn an_acquire_drops_old_values_and_only_under_rc_passes_a_buffered_store() {
    for (memory, passes) in [(Memory::Wo, false), (Memory::Rc, true)] {
        let mut world = World::after_overwriting_x(memory);
        assert!(world.acquire(world.reader, "y"));
        assert_eq!(world.seen_by(world.reader, "x"), "1");
        world.store("x");
        assert_eq!(world.acquire(WRITER, "y"), passes);
    }
}

#[test]
fn a_release_waits_for_the_buffer_and_only_under_rc_keeps_old_values() {
    for (memory, seen) in [(Memory::Wo, "1"), (Memory::Rc, "0")] {
        let mut world = World::after_overwriting_x(memory);
        assert!(world.release(world.reader, "y"));
        assert_eq!(world.seen_by(world.reader, "x"), seen);
        world.store("x");
        assert!(!world.release(WRITER, "y"));
    }
}
