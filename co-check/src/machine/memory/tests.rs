//! The memory models, with one writer, one reader and two variables that start at 0.

use cobegin_runtime::seam::{Exposure, Fence, Order, Role};

use super::{Cache, MOST_BUFFERED, MemorySystem, outflows};
use crate::input::options::{Folding, Grain, Memory, Rules};
use crate::machine::Miss;
use crate::model::{ActorId, Birth, CellId, Lessons, Model, PlaceId, Settings};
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
        };
        let mut model = Model::new(settings, Lessons::default());
        let birth = Birth {
            parent: Some(WRITER),
            place: PlaceId::NOWHERE,
            ordinal: 1,
            name: "reader".to_owned(),
        };
        let reader = model.start(birth, Role::Process, None).actor;
        let mut state = [0];
        for name in ["x", "y"] {
            let cell = model
                .cells
                .add(&mut model.layout, name.to_owned(), Exposure::Open);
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

    /// Repeats an action until the slots have grown enough for it.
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
