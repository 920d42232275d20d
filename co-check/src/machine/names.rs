//! The names of steps in a schedule. `explain/schedule` describes the format.

use super::memory::{Cache, Exit, Outflow};
use crate::model::{ActorId, Model};

/// A process's position under each of its ancestors, or 0 for `main`.
pub fn of_process(model: &Model, actor: ActorId) -> String {
    let path: Vec<String> = model.actors[actor]
        .path
        .iter()
        .map(u32::to_string)
        .collect();
    if path.is_empty() {
        "0".to_owned()
    } else {
        path.join("_")
    }
}

pub fn of_spurious_wakeup(model: &Model, actor: ActorId) -> String {
    of_process(model, actor) + "s"
}

pub fn of_outflow(model: &Model, outflow: &Outflow) -> String {
    let Exit {
        actor, cache, cell, ..
    } = outflow.exit;
    let process = of_process(model, actor);
    let letter = match cache {
        Cache::Buffer => 'f',
        Cache::Stale => 'r',
    };
    let variable = model.cells[cell]
        .origin
        .name
        .replace(|c: char| !c.is_ascii_alphanumeric(), "_");
    format!("{process}{letter}{variable}{}", "+".repeat(outflow.passed))
}
