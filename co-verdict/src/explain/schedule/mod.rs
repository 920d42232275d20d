//! The text that `--replay` takes: `v1-FINGERPRINT-MEMORY-GRAIN-STEPS`, and `-N` where the history
//! repeats from step N.
//!
//! Steps are separated by dots. Each names a process by its position among the live children of
//! each of its ancestors (`2_1`; `0` is `main`), followed by `cK` for each choice, or by `fNAME`
//! or `rNAME` where a store to NAME reaches memory or the process. A `+` follows for each older
//! store to another part of NAME that it passes, and for each earlier variable that is also called
//! NAME. An `s` stands for a wake-up without a signal.

#[cfg(test)]
mod tests;

use std::fmt;
use std::str::FromStr;

use cobegin_runtime::run::settings::{Entry, MonitorOptions};
use cobegin_runtime::seam::{Exposure, Kind};

use super::steps::is_of_construct;
use super::values::value_text;
use cobegin_check::machine::Event;
use cobegin_check::model::{Model, Op};
use cobegin_check::options::{Grain, Memory};
use cobegin_runtime::seam::Construct;

#[derive(Clone)]
pub struct Schedule {
    pub fingerprint: u32,
    pub memory: Memory,
    pub grain: Grain,
    pub moves: Vec<String>,
    pub cycle_start: Option<usize>,
}

impl fmt::Display for Schedule {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            formatter,
            "v1-{:08x}-{}-{}-{}",
            self.fingerprint,
            self.memory,
            self.grain,
            self.moves.join(".")
        )?;
        if let Some(start) = self.cycle_start {
            write!(formatter, "-{start}")?;
        }
        Ok(())
    }
}

impl FromStr for Schedule {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        parse(text.trim()).ok_or_else(|| {
            format!("`{text}` is not a schedule; copy one, whole, from the report of `--check`")
        })
    }
}

fn parse(text: &str) -> Option<Schedule> {
    let parts: Vec<&str> = text.split('-').collect();
    let ["v1", fingerprint, memory, grain, moves, ref cycle @ ..] = parts[..] else {
        return None;
    };
    let moves = moves.split('.').filter(|step| !step.is_empty());
    let moves: Vec<String> = moves.map(str::to_owned).collect();
    let cycle_start = match cycle {
        [] => None,
        [start] => Some(start.parse().ok()?),
        _ => return None,
    };
    if cycle_start.is_some_and(|start| start > moves.len()) {
        return None;
    }
    Some(Schedule {
        fingerprint: u32::from_str_radix(fingerprint, 16).ok()?,
        memory: memory.parse().ok()?,
        grain: grain.parse().ok()?,
        moves,
        cycle_start,
    })
}

/// What identifies a move in a history: who moved, and the values that they read and wrote. Of a
/// blocking construct's accesses, only those to the variables of a monitor or region count. Stored
/// schedules depend on all of this.
pub fn signature(model: &Model, events: &[Event]) -> Vec<String> {
    let mut signature = Vec::new();
    let mut start = None;
    for &event in events {
        match event {
            Event::Step(id) => {
                let node = &model.nodes[id];
                start = Some(node.op);
                if node.op != Op::Begin(Kind::Resume) {
                    signature.push(model.name(node.actor).to_owned());
                }
            }
            Event::Read(id, value, _) | Event::Write(id, value, _) => {
                let cell = &model.cells[id];
                let counts = |start| !is_of_construct(start) || cell.exposure == Exposure::Guarded;
                let is_queue = matches!(
                    cell.construct(),
                    Some(Construct::Condition | Construct::Condvar)
                );
                if start.is_some_and(counts) && !is_queue {
                    signature.push(value_text(model, id, value));
                }
            }
            _ => {}
        }
    }
    signature
}

/// The hash of the program's tokens.
pub fn program_hash(model: &Model) -> u64 {
    let first = model.coverage.listings().first();
    first.map_or(0, |listing| listing.fingerprint)
}

/// The options of the monitors that are not the default. They end a history's signature, since the
/// same steps mean something else without them.
pub fn monitor_flags(monitors: MonitorOptions) -> Vec<String> {
    let mut flags = Vec::new();
    if monitors.entry == Some(Entry::Any) {
        flags.push("--entry any".to_owned());
    }
    if monitors.spurious {
        flags.push("--spurious".to_owned());
    }
    flags
}

/// A hash of a program's text and of what happens in a history. It is FNV-1a, which no release
/// changes.
pub fn fingerprint(program: u64, signature: &[String]) -> u32 {
    let parts = signature.iter().flat_map(|part| part.bytes().chain([0]));
    let mut hash: u32 = 0x811c_9dc5;
    for byte in program.to_le_bytes().into_iter().chain(parts) {
        hash = (hash ^ u32::from(byte)).wrapping_mul(0x0100_0193);
    }
    hash
}
