//! Where the resolver stands: in which unit, and inside what.

use std::collections::HashMap;

use super::UnitId;
use crate::message::At;
use crate::program::{MonitorId, PartyId, VariableId};
use crate::resolve::action::Lock;

/// The `main`, process, procedure or monitor's setup that is being resolved.
#[derive(Default)]
pub struct Unit {
    pub id: UnitId,
    pub slots: usize,
    /// Its undeclared locals, by their spelling.
    pub implicit: HashMap<String, VariableId>,
    pub monitor: Option<MonitorId>,
    pub party: Option<PartyId>,
    /// Its name, if it is a procedure.
    pub procedure: Option<String>,
    /// Where the current statement starts.
    pub statement_at: At,
    /// Where the value starts that the current statement stores.
    pub stored_at: At,
    /// The indices of its family.
    pub indices: Vec<VariableId>,
    /// The variables in the tests of the loops round the current statement.
    pub loop_tests: Vec<VariableId>,
    /// The semaphores that its text has taken and not given back, the latest last.
    pub held: Vec<Lock>,
}

impl Unit {
    pub fn new_slot(&mut self) -> usize {
        self.slots += 1;
        self.slots - 1
    }
}

/// What the current statement stands in, within its unit.
#[derive(Clone, Copy, Default)]
pub struct Surroundings {
    pub in_loop: bool,
    pub in_action: bool,
    /// In a condition that is tested any number of times.
    pub in_condition: bool,
    /// The arm, by the position of its first statement, and whether it is a family.
    pub arm: Option<(At, bool)>,
    /// The locals from this slot on are that arm's own.
    pub first_own_slot: usize,
    pub has_barrier: bool,
    pub in_rendezvous: bool,
}
