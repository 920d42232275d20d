//! What processes have to do with each other, so far as their text shows.

use std::collections::BTreeSet;

use crate::program::{
    Argument, Block, Expr, Operation, PortId, Program, Stmt, StmtKind, Transfer, Use, VariableId,
};

/// Something by which one process can reach another.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Contact {
    Variable(VariableId),
    Port(PortId),
}

impl Program {
    /// The variable as a contact, if it is shared and can change.
    pub fn contact(&self, id: VariableId) -> Option<Contact> {
        let variable = &self.variables[id];
        (variable.storage.is_shared() && variable.formula.is_none())
            .then_some(Contact::Variable(id))
    }

    /// All that some code uses, with what it calls.
    pub fn contacts(&self, block: &Block) -> BTreeSet<Contact> {
        self.contacts_by(block, |stmt| {
            let uses = self.all_uses(stmt);
            uses.iter()
                .filter_map(|part| Some(part.place()?.variable))
                .collect()
        })
    }

    /// Those by which it can end the wait of another.
    pub fn supplied_by(&self, block: &Block) -> BTreeSet<Contact> {
        self.contacts_by(block, |stmt| self.changed_by(stmt))
    }

    /// The ports of some code, and those of the variables of each statement that are contacts.
    fn contacts_by(
        &self,
        block: &Block,
        variables: impl Fn(&Stmt) -> Vec<VariableId>,
    ) -> BTreeSet<Contact> {
        let mut found = BTreeSet::new();
        self.visit_with_callees(block, &mut |stmt| {
            found.extend(
                variables(stmt)
                    .into_iter()
                    .filter_map(|id| self.contact(id)),
            );
            found.extend(stmt.ports().into_iter().map(Contact::Port));
        });
        found
    }

    fn changed_by(&self, stmt: &Stmt) -> Vec<VariableId> {
        let mut found = Vec::new();
        if let StmtKind::Send { channel, .. } = &stmt.kind {
            found.push(channel.variable);
        }
        for part in self.all_uses(stmt) {
            match part {
                Use::Sets(target) => found.extend(target.place().map(|place| place.variable)),
                Use::Reads(Expr::On(operation, place, _)) if !only_waits_or_asks(*operation) => {
                    found.push(place.variable)
                }
                // What is lent to a procedure may be changed there.
                Use::Reads(Expr::Call(call)) => {
                    found.extend(call.args.iter().filter_map(|arg| match arg {
                        Argument::Whole(place) => Some(place.variable),
                        _ => None,
                    }))
                }
                _ => {}
            }
        }
        found
    }

    /// What a statement waits for, outside its blocks and its calls.
    pub fn awaited_by(&self, stmt: &Stmt) -> Vec<Contact> {
        let variables = match &stmt.kind {
            StmtKind::Do(Expr::On(Operation::Acquire(_) | Operation::Wait, place, _))
            | StmtKind::Receive { channel: place, .. } => vec![place.variable],
            StmtKind::Atomic(Some(test), _)
            | StmtKind::Region {
                condition: Some(test),
                ..
            } => touched_in(test),
            StmtKind::Loop(looping) if looping.is_busy => {
                looping.test.iter().flat_map(touched_in).collect()
            }
            StmtKind::Select { guards, .. } => guards
                .iter()
                .filter_map(|guard| match &guard.transfer {
                    Some(
                        Transfer::Receive(place, _)
                        | Transfer::Accept {
                            operation: place, ..
                        },
                    ) => Some(place.variable),
                    _ => None,
                })
                .collect(),
            _ => Vec::new(),
        };
        let shared = variables.into_iter().filter_map(|id| self.contact(id));
        shared
            .chain(stmt.ports().into_iter().map(Contact::Port))
            .collect()
    }
}

fn only_waits_or_asks(operation: Operation) -> bool {
    matches!(
        operation,
        Operation::Acquire(_)
            | Operation::Wait
            | Operation::IsEmpty
            | Operation::Length
            | Operation::Peek
            | Operation::MinRank
            | Operation::Units
    )
}

fn touched_in(test: &Expr) -> Vec<VariableId> {
    let mut found = Vec::new();
    test.visit(&mut |part| {
        if let Expr::Load(place) | Expr::On(_, place, _) = part {
            found.push(place.variable);
        }
    });
    found
}
