//! What the checker is asked about a listing, beyond the properties that it states.

use std::collections::{BTreeMap, BTreeSet};

use cobegin_check::options::{Crowd, Property, Spot, Survey};
use cobegin_runtime::run::settings::Entry;

use crate::message::{At, Code, Log, list};
use crate::notation::Habit;
use crate::options::Options;
use crate::program::{Action, Block, Expr, Operation, Plan, Program, Stmt, StmtKind, VariableId};
use crate::text::spelling::{most_alike, words};

pub fn of(program: &Program, plan: &Plan, options: &Options) -> Survey {
    let traits = program.traits;
    let mut crowds: Vec<Crowd> = actions(program)
        .map(|action| Crowd {
            name: format!("`{}`", action.text),
            spots: vec![spot(action)],
            limit: None,
        })
        .collect();
    for ((name, _), most) in options.at_most.iter().zip(&plan.claims) {
        let name_in_report = match name.parse::<u32>() {
            Ok(line) => format!("line {line}"),
            Err(_) => format!("`{name}`"),
        };
        crowds.push(Crowd {
            name: name_in_report,
            spots: spots_named(program, name),
            limit: Some(*most),
        });
    }
    let mut skipped = Vec::new();
    let meanings = &program.notation.meanings;
    let says_who_wakes = meanings.waking.is_some()
        && (meanings.entry == Entry::Fifo || program.monitors.values().len() == 0);
    if traits.sections_are_guessed && traits.has_blocking && !says_who_wakes {
        // Nobody has claimed that the wait for a semaphore, a monitor or a message is fair.
        skipped.extend([
            Property::EventualEntry,
            Property::BoundedWaiting,
            Property::NoUnnecessaryDelay,
            Property::NoDeadlockOrLivelock,
        ]);
    }
    let mut spins = Vec::new();
    program.visit(&mut |stmt| {
        if matches!(&stmt.kind, StmtKind::Loop(looping) if looping.is_busy && !looping.is_endless) {
            spins.push(Spot {
                line: stmt.site.line,
                text: Some(stmt.site.text.to_string()),
            });
        }
    });
    Survey {
        crowds,
        spins,
        unguarded: program.unguarded.clone(),
        mid_round: if traits.has_guessed_servers {
            mid_round(program, plan)
        } else {
            Vec::new()
        },
        has_guessed_bound: !program.traits.has_bound,
        may_dawdle: traits.has_guessed_servers || plan.has_unknown_tests,
        finds_stuck: traits.is_endless
            && !traits.states_properties
            && options.guesses(Habit::Stuck),
        samples_outputs: program.notation.is_compiled,
        skipped,
    }
}

/// The actions, each line and text once. The survey has a crowd for each, in this order.
pub fn actions(program: &Program) -> impl Iterator<Item = &Action> {
    let all: BTreeMap<_, _> = program
        .actions
        .iter()
        .map(|action| ((action.line, &action.text), action))
        .collect();
    all.into_values()
}

fn spot(action: &Action) -> Spot {
    Spot {
        line: action.line,
        text: Some(action.text.clone()),
    }
}

/// The places that `--at-most` means by a name or a line.
fn spots_named(program: &Program, name: &str) -> Vec<Spot> {
    let Ok(line) = name.parse::<u32>() else {
        let name = words(name);
        let is_meant = |action: &&Action| action.name == name || words(&action.text) == name;
        return actions(program).filter(is_meant).map(spot).collect();
    };
    actions(program)
        .filter(|action| action.line == line)
        .map(spot)
        .collect()
}

/// Reports each `--at-most` that names no action.
pub fn check_claims(program: &Program, options: &Options, log: &mut Log) {
    for (name, _) in options
        .at_most
        .iter()
        .filter(|(name, _)| spots_named(program, name).is_empty())
    {
        let known: Vec<String> = actions(program)
            .take(8)
            .map(|action| format!("`{}` (line {})", action.name, action.line))
            .collect();
        let fix = match most_alike(
            name,
            actions(program)
                .take(500)
                .map(|action| action.name.as_str()),
        ) {
            Some(meant) => format!("did you mean `{meant}`?"),
            None if known.is_empty() => {
                "it has none, so add one where the work is done, such as `Work();`".to_owned()
            }
            None => format!("it has {}", list(&known)),
        };
        log.error(
            Code::UnknownFlagName,
            At::default(),
            format!("`--at-most {name}` names no action of this listing; {fix}"),
        );
    }
}

/// The semaphore or channel that a statement waits on.
fn awaited(stmt: &Stmt) -> Option<VariableId> {
    match &stmt.kind {
        StmtKind::Do(Expr::On(Operation::Acquire(_), place, _))
        | StmtKind::Receive { channel: place, .. } => Some(place.variable),
        _ => None,
    }
}

/// The semaphores that some code raises, and the channels that it sends to.
fn supplied_by(block: &[Stmt]) -> BTreeSet<VariableId> {
    let mut found = BTreeSet::new();
    for stmt in block {
        stmt.visit(&mut |inner| match &inner.kind {
            StmtKind::Do(Expr::On(Operation::Release(_), place, _))
            | StmtKind::Send { channel: place, .. } => _ = found.insert(place.variable),
            _ => {}
        });
    }
    found
}

/// The statements of a server's endless loop.
pub fn round(block: &Block) -> &[Stmt] {
    let found = block.iter().find_map(|stmt| match &stmt.kind {
        StmtKind::Loop(looping) if looping.is_endless => Some(&looping.body[..]),
        StmtKind::Block(scope) => Some(round(&scope.block)),
        _ => None,
    });
    found.unwrap_or_default()
}

/// The lines at which a server must not be left waiting: for a lock, for what nothing ever gives,
/// or once it has taken a request that only a client can make.
fn mid_round(program: &Program, plan: &Plan) -> Vec<u32> {
    let arms = program.arms();
    let supplies = |of_daemons: bool| -> BTreeSet<VariableId> {
        arms.iter()
            .filter(|arm| arm.is_daemon == of_daemons)
            .flat_map(|arm| supplied_by(&arm.body.block))
            .collect()
    };
    let from_servers = supplies(true);
    let from_clients = supplies(false);
    let mut in_code = program
        .statements()
        .map(std::slice::from_ref)
        .flat_map(supplied_by)
        .collect::<BTreeSet<_>>();
    // What is lent to a procedure may be raised there.
    for stmt in program.statements() {
        stmt.visit_exprs(&mut |expr| {
            if let Expr::Call(_) | Expr::On(Operation::SetUnits | Operation::Invoke, ..) = expr {
                in_code.extend(
                    expr.uses()
                        .iter()
                        .filter_map(|part| Some(part.place()?.variable)),
                );
            }
        });
    }
    let is_dry = |id: VariableId| {
        let variable = &program.variables[id];
        !in_code.contains(&id)
            && !variable.is_parameter
            && variable
                .init
                .iter()
                .all(|run| plan.int(&run.value) == Some(0))
    };
    let mut lines = Vec::new();
    let mut resting = BTreeSet::new();
    for arm in arms.iter().filter(|arm| arm.is_daemon) {
        let own = supplied_by(&arm.body.block);
        let is_lock = |id: VariableId| {
            own.contains(&id)
                && program.variables[id]
                    .init
                    .first()
                    .and_then(|run| plan.int(&run.value))
                    == Some(1)
        };
        let mut request = None;
        for stmt in round(&arm.body.block) {
            stmt.visit(&mut |inner| {
                let is_owed = |id| {
                    request.is_some_and(|request| request != id && !from_clients.contains(&id))
                };
                if awaited(inner).is_some_and(|id| is_lock(id) || is_owed(id) || is_dry(id)) {
                    lines.push(inner.site.line);
                } else if may_wait(inner) {
                    resting.insert(inner.site.line);
                }
            });
            request = request
                .or(awaited(stmt)
                    .filter(|id| from_clients.contains(id) && !from_servers.contains(id)));
        }
    }
    // The checker is told lines, and one of those may also hold a wait for the next request.
    lines.retain(|line| !resting.contains(line));
    lines
}

fn may_wait(stmt: &Stmt) -> bool {
    let mut calls = false;
    for part in stmt.uses() {
        part.visit(&mut |expr| calls |= matches!(expr, Expr::Call(_)));
    }
    calls
        || awaited(stmt).is_some()
        || matches!(
            stmt.kind,
            StmtKind::Select { .. }
                | StmtKind::Output(..)
                | StmtKind::Atomic(Some(_), _)
                | StmtKind::Region { .. }
        )
}
