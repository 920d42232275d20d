//! What is in sight everywhere: procedures, monitors and processes, by their folded names.

use std::collections::HashMap;

use crate::program::{MonitorId, PartyId, ProcedureId, VariableId};
use crate::syntax::ast::{Expr, Name};

#[derive(Default)]
pub struct Directory {
    procedures: HashMap<(Option<MonitorId>, String), ProcedureId>,
    monitors: HashMap<String, MonitorId>,
    parties: HashMap<String, PartyId>,
    members: HashMap<MonitorId, Vec<(Name, VariableId)>>,
    /// The lock of each condition that has been made from one.
    pub locks: HashMap<VariableId, Expr>,
}

impl Directory {
    /// The procedure of this monitor, or of none.
    pub fn procedure(&self, monitor: Option<MonitorId>, name: &Name) -> Option<ProcedureId> {
        self.procedures.get(&(monitor, name.key.clone())).copied()
    }

    /// Tells whether the name is new.
    pub fn add_procedure(
        &mut self,
        monitor: Option<MonitorId>,
        name: &Name,
        id: ProcedureId,
    ) -> bool {
        self.procedures
            .insert((monitor, name.key.clone()), id)
            .is_none()
    }

    /// A monitor or a resource.
    pub fn monitor(&self, name: &Name) -> Option<MonitorId> {
        self.monitors.get(&name.key).copied()
    }

    /// Tells whether the name is new.
    pub fn add_monitor(&mut self, name: &Name, id: MonitorId) -> bool {
        self.monitors.insert(name.key.clone(), id).is_none()
    }

    pub fn party(&self, name: &Name) -> Option<PartyId> {
        self.parties.get(&name.key).copied()
    }

    /// The processes of this name, for which `add` makes a party if they are the first.
    pub fn party_or(&mut self, name: &Name, add: impl FnOnce() -> PartyId) -> PartyId {
        *self.parties.entry(name.key.clone()).or_insert_with(add)
    }

    pub fn has_parties(&self) -> bool {
        !self.parties.is_empty()
    }

    /// The variables that a monitor or a resource declares.
    pub fn members(&self, monitor: MonitorId) -> &[(Name, VariableId)] {
        self.members.get(&monitor).map_or(&[], Vec::as_slice)
    }

    pub fn add_member(&mut self, monitor: MonitorId, name: &Name, id: VariableId) {
        self.members
            .entry(monitor)
            .or_default()
            .push((name.clone(), id));
    }
}
