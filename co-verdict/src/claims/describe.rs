//! What is so of each action, where nothing is claimed.

use std::collections::BTreeSet;
use std::rc::Rc;

use cobegin_check::limits::Limit;
use cobegin_check::machine::Machine;
use cobegin_check::model::Work;
use cobegin_check::search::Search;

use super::cast::{Role, deeds};
use super::referee::Referee;
use super::settled::Settled;
use super::waiting::{Busy, Order};
use super::walk::{self, Ruling};
use crate::report::{Arrivals, Conduct, Description};

/// The search must have found all states.
pub fn actions(machine: &Machine<'_>, search: &Search) -> Result<Description, Limit> {
    let (model, alarm) = (&machine.model, machine.program.alarm);
    let deeds = deeds(machine, Some(search))?;
    let role = |numbers: &Vec<u32>| {
        Role::new(
            model,
            "it".to_owned(),
            numbers.iter().copied().map(Work::Numbered).collect(),
            &deeds,
        )
    };
    let roles: Vec<Role> = machine.program.claims.described.iter().map(role).collect();

    let mut company = vec![BTreeSet::new(); roles.len()];
    let mut inside = Vec::new();
    for state in search.states() {
        alarm.check()?;
        inside.clear();
        for (position, role) in roles.iter().enumerate() {
            inside.extend(
                role.inside(model, search.store.get(state))
                    .map(|(actor, _)| (position, actor)),
            );
        }
        for &(position, actor) in &inside {
            let others = inside
                .iter()
                .filter(|&&(other, who)| other != position && who != actor);
            company[position].extend(others.map(|&(other, _)| other));
        }
    }

    let mut actions = Vec::new();
    for (position, role) in roles.iter().enumerate() {
        let is_apart = |&other: &usize| other != position && !company[position].contains(&other);
        let rivals = (0..roles.len()).filter(is_apart).map(|other| &roles[other]);
        actions.push(Conduct {
            with: company[position].iter().copied().collect(),
            arrivals: arrivals(
                machine,
                search,
                std::iter::once(role).chain(rivals).cloned().collect(),
            )?,
            doers: role
                .doers()
                .into_iter()
                .map(|actor| model.actors[actor].declared_name().to_owned())
                .collect(),
        });
    }
    let busy = match walk::all(&mut Busy::of(machine, search)?, model, search, alarm)? {
        Ruling::Stops(found) => Some(found.words),
        Ruling::Passes | Ruling::Unsure(_) => None,
    };
    Ok(Description { actions, busy })
}

/// The order of the first action, while it and those that exclude it are held.
fn arrivals(machine: &Machine<'_>, search: &Search, roles: Vec<Role>) -> Result<Arrivals, Limit> {
    let role = roles[0].clone();
    if role.clients.len() < 2 {
        return Ok(Arrivals::NoQueue);
    }
    let settled = Rc::new(Settled::of(machine, search, roles, 1)?);
    let has_queue = |state| settled.is_settled[state] && settled.open(state).next().is_some();
    if !search.states().any(has_queue) {
        return Ok(Arrivals::NoQueue);
    }
    let mut order = Order::of_arrival(settled, role.clone(), role);
    Ok(
        match walk::all(&mut order, &machine.model, search, machine.program.alarm)? {
            Ruling::Stops(_) => Arrivals::Overtaken,
            Ruling::Passes if order.untested(&machine.model).is_none() => Arrivals::InOrder,
            Ruling::Passes | Ruling::Unsure(_) => Arrivals::NoQueue,
        },
    )
}
