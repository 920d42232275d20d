//! Where a guessed server may be left waiting, once all others have ended.
//!
//! It may rest until it has taken its work: at `receive job(x)` in
//! `while (true) { receive job(x); receive ack(); ... }`, and not at `receive ack()`. One that has
//! only been told of a free worker may still rest where it waits for a client.

use std::collections::BTreeSet;

use crate::program::{Block, Contact, Plan, Program, Stmt, StmtKind, Transfer};

/// The most statements that are looked at for one server. A procedure counts at each call.
const MOST_VISITS: usize = 5000;
const DEEPEST_CALL: usize = 8;

/// The statements of a server's endless loop.
pub fn round(block: &Block) -> &[Stmt] {
    let found = block.iter().find_map(|stmt| match &stmt.kind {
        StmtKind::Loop(looping) if looping.is_endless => Some(&looping.body[..]),
        StmtKind::Block(scope) => Some(round(&scope.block)),
        _ => None,
    });
    found.unwrap_or_default()
}

/// What a server has waited for so far in its round.
#[derive(Clone, Default)]
struct Taken {
    contacts: Vec<Contact>,
    /// Whether one of those can only have been a client's request.
    has_request: bool,
}

struct Rounds<'p> {
    program: &'p Program,
    plan: &'p Plan,
    from_clients: BTreeSet<Contact>,
    from_servers: BTreeSet<Contact>,
    /// What the server that is being looked at gives, and what any code does.
    own: BTreeSet<Contact>,
    from_anywhere: BTreeSet<Contact>,
    visits: usize,
    /// The serials of the waits of each kind.
    busy: BTreeSet<u32>,
    resting: BTreeSet<u32>,
}

/// The serials of the statements at which a server must not be left waiting: for a lock, for what
/// nothing ever gives, or with work in hand.
pub fn mid_round(program: &Program, plan: &Plan) -> Vec<u32> {
    let arms = program.arms();
    let supplies = |of_daemons: bool| {
        let own = arms
            .iter()
            .filter(|arm| arm.is_daemon == of_daemons)
            .take(100);
        own.flat_map(|arm| program.supplied_by(&arm.body.block))
            .collect()
    };
    let setups = program
        .monitors
        .values()
        .map(|monitor| &monitor.setup)
        .chain([&program.main]);
    let mut rounds = Rounds {
        program,
        plan,
        from_clients: supplies(false),
        from_servers: supplies(true),
        own: BTreeSet::new(),
        from_anywhere: setups
            .take(500)
            .flat_map(|body| program.supplied_by(&body.block))
            .collect(),
        visits: 0,
        busy: BTreeSet::new(),
        resting: BTreeSet::new(),
    };
    for arm in arms.iter().filter(|arm| arm.is_daemon).take(100) {
        rounds.own = program.supplied_by(&arm.body.block);
        rounds.visits = 0;
        rounds.walk(round(&arm.body.block), Taken::default(), 0);
    }
    // A procedure may be called at both kinds of places.
    rounds.busy.difference(&rounds.resting).copied().collect()
}

impl Rounds<'_> {
    /// Sorts the waits of a block, and returns what has been taken at its end.
    fn walk(&mut self, block: &[Stmt], mut taken: Taken, calls: usize) -> Taken {
        let program = self.program;
        for stmt in block {
            self.visits += 1;
            if self.visits > MOST_VISITS {
                break;
            }
            for id in program
                .callees(stmt)
                .into_iter()
                .filter(|_| calls < DEEPEST_CALL)
            {
                let body = &program.procedures[id].body.block;
                taken = self.walk(body, taken, calls + 1);
            }
            let awaited = program.awaited_by(stmt);
            if !awaited.is_empty() {
                let kind = if self.is_busy(&awaited, &taken) {
                    &mut self.busy
                } else {
                    &mut self.resting
                };
                kind.insert(stmt.site.serial);
            }
            let before = taken.clone();
            self.take(stmt, &awaited, &mut taken);
            for (position, inner) in stmt.blocks().into_iter().enumerate() {
                let is_taken = match &stmt.kind {
                    StmtKind::Select { guards, .. } => {
                        !matches!(guards[position].transfer, None | Some(Transfer::Output(..)))
                    }
                    _ => true,
                };
                let after = self.walk(
                    inner,
                    if is_taken {
                        taken.clone()
                    } else {
                        before.clone()
                    },
                    calls,
                );
                match stmt.kind {
                    StmtKind::Block(_) => taken = after,
                    // A monitor's wait stands under its test, and the work is taken either way.
                    _ if calls > 0 => taken.contacts = after.contacts,
                    _ => {}
                }
            }
        }
        taken
    }

    fn is_busy(&self, awaited: &[Contact], taken: &Taken) -> bool {
        let all = |test: &dyn Fn(Contact) -> bool| awaited.iter().all(|&contact| test(contact));
        let is_owed = |contact| {
            taken.has_request
                || !taken.contacts.contains(&contact) && !self.from_clients.contains(&contact)
        };
        all(&|contact| self.is_lock(contact) || self.is_dry(contact))
            || !taken.contacts.is_empty() && all(&is_owed)
    }

    fn take(&self, stmt: &Stmt, awaited: &[Contact], taken: &mut Taken) {
        // To hand something over, or to take a lock or a free place, is not to take work.
        let is_work = |contact: &&Contact| {
            !matches!(stmt.kind, StmtKind::Output(..))
                && self.first_units(**contact).is_none_or(|units| units == 0)
        };
        let is_request = |contact: &Contact| match contact {
            Contact::Port(_) => self.from_clients.contains(contact),
            Contact::Variable(_) => {
                self.first_units(*contact).is_some()
                    && self.from_clients.contains(contact)
                    && !self.from_servers.contains(contact)
            }
        };
        let work: Vec<Contact> = awaited.iter().filter(is_work).copied().collect();
        taken.has_request |= !work.is_empty() && work.iter().all(is_request);
        taken.contacts.extend(work);
    }

    /// What a semaphore, a channel or a condition starts with.
    fn first_units(&self, contact: Contact) -> Option<i64> {
        let Contact::Variable(id) = contact else {
            return None;
        };
        let variable = &self.program.variables[id];
        let units = variable
            .init
            .iter()
            .map(|run| self.plan.int(&run.value).unwrap_or(i64::MAX));
        variable.ty.is_object().then(|| units.max().unwrap_or(0))
    }

    fn is_lock(&self, contact: Contact) -> bool {
        self.own.contains(&contact) && self.first_units(contact) == Some(1)
    }

    /// Whether nothing ever gives it, and it is no stock of several pieces of work.
    fn is_dry(&self, contact: Contact) -> bool {
        !self.from_anywhere.contains(&contact) && matches!(self.first_units(contact), Some(0 | 1))
    }
}
