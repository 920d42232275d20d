//! Names the steps of a way through the states, as the real processes take them.
//!
//! Under symmetry each step may rename the processes. The names of the way's last state are taken
//! for the real ones, and the renamings are undone backwards from there. So the history ends in
//! that very state, and what has been found out about its processes holds as it stands.

use cobegin_check::graph::{Hop, Renaming, StateId};
use cobegin_check::limits::Halt;
use cobegin_check::machine::{Machine, Pick};
use cobegin_check::search::{Search, Turn};
use cobegin_check::tables::{Map, trimmed};

/// A machine that takes steps from the first state, and their names.
struct Walk<'m, 'a> {
    machine: &'m mut Machine<'a>,
    state: Vec<u64>,
    names: Vec<String>,
}

impl<'m, 'a> Walk<'m, 'a> {
    fn along(machine: &'m mut Machine<'a>, picks: &[Pick]) -> Result<Self, Halt> {
        let (_, state) = machine.initial()?;
        let mut walk = Walk {
            machine,
            state,
            names: Vec::new(),
        };
        for &pick in picks {
            walk.take(pick)?;
        }
        Ok(walk)
    }

    fn take(&mut self, pick: Pick) -> Result<(), Halt> {
        let (_, mut successors) = self.machine.expand::<true>(&self.state)?;
        let position = successors
            .position(pick)
            .expect("the search has taken this step");
        self.state = successors.state(position).to_vec();
        self.names
            .push(successors.traces.swap_remove(position).name);
        Ok(())
    }
}

fn real_picks(search: &Search, turns: &[Turn]) -> Vec<Pick> {
    let mut real_names = Renaming::default();
    let mut picks = Vec::new();
    for turn in turns.iter().rev() {
        real_names = search.graph.renamings[turn.renaming].then(&real_names);
        picks.push(Pick {
            mover: real_names.mover(turn.pick.mover),
            ..turn.pick
        });
    }
    picks.reverse();
    picks
}

/// The names of steps from the first state.
pub fn of_picks(machine: &mut Machine<'_>, picks: &[Pick]) -> Result<Vec<String>, Halt> {
    Ok(Walk::along(machine, picks)?.names)
}

/// The steps of a way that starts in the first state.
pub fn along(search: &Search, way: &[Hop]) -> Vec<Pick> {
    real_picks(search, &search.turns_along(way))
}

/// The steps by which a state was first reached.
pub fn to_state(
    machine: &mut Machine<'_>,
    search: &Search,
    state: StateId,
) -> Result<Vec<Pick>, Halt> {
    Ok(real_picks(search, &search.turns_to(machine, state)?))
}

/// The names of the steps to `entry` and round a cycle, and where those start that repeat. A cycle
/// that renames is taken again, with the parts changed, until a real state comes back.
pub fn of_lasso(
    machine: &mut Machine<'_>,
    search: &Search,
    entry: StateId,
    cycle: &[Hop],
) -> Result<(Vec<String>, usize), Halt> {
    let picks = to_state(machine, search, entry)?;
    let mut walk = Walk::along(machine, &picks)?;
    let mut real_names = Renaming::default();
    let mut starts = Map::default();
    loop {
        if let Some(start) = starts.insert(trimmed(&walk.state), walk.names.len()) {
            return Ok((walk.names, start));
        }
        for Turn { pick, renaming } in search.turns_along(cycle) {
            walk.take(Pick {
                mover: real_names.mover(pick.mover),
                ..pick
            })?;
            real_names = search.graph.renamings[renaming].inverse().then(&real_names);
        }
    }
}
