//! Lays out whole programs.
//!
//! A checker that merges two histories of a process wrongly loses what told them apart. So the first process lets a
//! racy read decide the change of a local, takes a further step, and only then publishes its locals.

use crate::dice::Dice;
use crate::fill::{Filler, Rules};
use crate::grammar::Form;
use crate::grammar::expressions::EXITS;
use crate::grammar::locals::CHANGES;
use crate::grammar::pairs::{EXCHANGES, GOALS, PROTOCOLS};
use crate::grammar::statements::{
    CRITICALS, DECISIONS, INVARIANTS, LEADS_TO, NONCRITICAL, RACES, STEPS,
};
use crate::rewrite::Rewrite;
use crate::tree::{Head, Process, Program, Stmt};

/// Two forms that belong together.
type Pair = &'static [Form; 2];

/// A random program.
pub fn program(dice: &mut Dice) -> Program {
    program_in(dice, false)
}

/// One that holds no Rust.
pub fn listing(dice: &mut Dice) -> Program {
    program_in(dice, true)
}

fn program_in(dice: &mut Dice, only_notation: bool) -> Program {
    let is_endless = dice.one_in(3);
    let rules = Rules {
        is_endless,
        only_recordable: is_endless && !dice.one_in(5),
        only_notation,
    };
    let goal = if dice.one_in(8) {
        Some(pair(dice, rules, GOALS))
    } else {
        None
    };
    let contends = dice.one_in(if is_endless { 3 } else { 10 });
    let processes = if contends {
        contenders(dice, rules, goal)
    } else {
        racers(dice, rules, goal)
    };

    let mut properties = Vec::new();
    if goal.is_some() {
        properties.push(Filler::new(dice, rules, 0).fill(&LEADS_TO));
    }
    if !contends && dice.one_in(if is_endless { 2 } else { 8 }) {
        properties.push(Filler::new(dice, rules, 0).phrase(INVARIANTS));
    }

    // The rewrites also give the original its temporaries, and procedures with random bodies.
    let mut program = Program {
        is_endless,
        properties,
        processes,
        renamings: Vec::new(),
    };
    for rewrite in [
        Rewrite::IntroduceTemporary,
        Rewrite::MoveToListingProcedure,
        Rewrite::MoveToRustProcedure,
    ] {
        if dice.one_in(5) && (!only_notation || rewrite == Rewrite::MoveToListingProcedure) {
            rewrite.apply(&mut program, dice);
        }
    }
    program
}

fn pair(dice: &mut Dice, rules: Rules, table: &'static [[Form; 2]]) -> Pair {
    let allowed = table
        .iter()
        .filter(|pair| pair.iter().all(|form| rules.allow(form)));
    dice.pick(allowed)
        .expect("each table has a pair that fits every program")
}

/// A process with locals, one that races with it and may be its client, and sometimes a third.
fn racers(dice: &mut Dice, rules: Rules, goal: Option<Pair>) -> Vec<Process> {
    let exchange = if dice.one_in(3) {
        Some(pair(dice, rules, EXCHANGES))
    } else {
        None
    };
    let mut processes = vec![subject(Filler::new(dice, rules, 0), rules, exchange, goal)];

    let mut filler = Filler::new(dice, rules, 1);
    let mut body = vec![filler.stmt(RACES)];
    if let Some([client, _]) = exchange {
        body.push(filler.exactly(client));
        body.push(filler.publish());
    } else if !rules.is_endless && filler.dice.one_in(4) {
        body.insert(0, filler.any());
        body.push(filler.publish());
    }
    if rules.is_endless && (exchange.is_some() || filler.dice.one_in(2)) {
        body = vec![open_loop(&mut filler, body)];
    }
    processes.push(filler.finish(body));

    if !rules.is_endless && dice.one_in(6) {
        let mut filler = Filler::new(dice, rules, 2);
        let body = vec![filler.stmt(RACES)];
        processes.push(filler.finish(body));
    }
    processes
}

/// The process whose histories must be kept apart.
fn subject(
    mut filler: Filler<'_>,
    rules: Rules,
    exchange: Option<Pair>,
    goal: Option<Pair>,
) -> Process {
    let decides = if filler.dice.one_in(3) {
        CHANGES
    } else {
        DECISIONS
    };
    let mut body = vec![filler.stmt(decides)];
    if let Some([_, server]) = exchange {
        let place = filler.dice.below(2);
        body.insert(place, filler.exactly(server));
    } else if !filler.dice.one_in(if rules.is_endless { 2 } else { 4 }) {
        let place = filler.dice.below(2);
        body.insert(place, filler.any());
    }
    body.push(filler.stmt(STEPS));
    if let Some([asked, served]) = goal {
        body.insert(0, filler.exactly(asked));
        body.push(filler.exactly(served));
    }
    body.push(filler.publish());
    if rules.is_endless {
        body = vec![open_loop(&mut filler, body)];
    }
    filler.finish(body)
}

/// Half of these loops have an exit, so that a program that can go on for ever still has outcomes to compare.
fn open_loop(filler: &mut Filler<'_>, round: Vec<Stmt>) -> Stmt {
    let is_while = filler.dice.one_in(2);
    let exit = if filler.dice.one_in(2) {
        Some(filler.phrase(EXITS))
    } else {
        None
    };
    Stmt::Loop(Head::Open { is_while, exit }, round)
}

/// Two processes with a critical section.
fn contenders(dice: &mut Dice, rules: Rules, goal: Option<Pair>) -> Vec<Process> {
    let protocol = pair(dice, rules, PROTOCOLS);
    let first = contender(Filler::new(dice, rules, 0), rules, protocol, goal);
    let second = contender(Filler::new(dice, rules, 1), rules, protocol, None);
    vec![first, second]
}

fn contender(
    mut filler: Filler<'_>,
    rules: Rules,
    [entry, exit]: Pair,
    goal: Option<Pair>,
) -> Process {
    let mut round = vec![
        filler.exactly(entry),
        filler.stmt(CRITICALS),
        filler.exactly(exit),
    ];
    if let Some([asked, served]) = goal {
        round.insert(0, filler.exactly(asked));
        round.insert(2, filler.exactly(served));
    }
    match filler.dice.below(6) {
        0 => round.push(filler.stmt(RACES)),
        1 => round.extend([filler.stmt(CHANGES), filler.publish()]),
        _ => {}
    }
    match filler.dice.below(4) {
        0 => {}
        1 => round.push(filler.exactly(&NONCRITICAL)),
        _ => round.insert(0, filler.exactly(&NONCRITICAL)),
    }
    if !rules.is_endless {
        let rounds = 1 + filler.dice.below(2);
        return filler.finish(vec![Stmt::Loop(Head::Rounds(rounds), round)]);
    }
    let mut body = vec![open_loop(&mut filler, round)];
    if matches!(body[0], Stmt::Loop(Head::Open { exit: Some(_), .. }, _)) && filler.dice.one_in(2) {
        // A process that goes on after it has left its loop is no longer trying.
        let afterwards = vec![filler.stmt(RACES)];
        body.push(open_loop(&mut filler, afterwards));
    }
    filler.finish(body)
}
