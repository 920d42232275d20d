//! Changes to a program that must keep its verdict, its properties and its outcomes.

use crate::dice::Dice;
use crate::grammar::Form;
use crate::grammar::library::METHODS;
use crate::grammar::statements::NONCRITICAL;
use crate::print;
use crate::tree::{self, Dialect, Head, Phrase, Program, Renaming, Stmt};

/// How many places a rewrite tries before it gives up.
const ATTEMPTS: usize = 30;

/// A kind of change.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Rewrite {
    MoveToListingProcedure,
    MoveToRustProcedure,
    /// Moves one kind of mark in all processes at once, as one process left alone could show the same violation.
    MoveMarks,
    IntroduceTemporary,
    InlineTemporary,
    RenameToGet,
    RenameToLen,
    Unroll,
    RespellLoop,
}

impl Rewrite {
    pub const ALL: [Rewrite; 9] = [
        Rewrite::MoveToListingProcedure,
        Rewrite::MoveToRustProcedure,
        Rewrite::MoveMarks,
        Rewrite::IntroduceTemporary,
        Rewrite::InlineTemporary,
        Rewrite::RenameToGet,
        Rewrite::RenameToLen,
        Rewrite::Unroll,
        Rewrite::RespellLoop,
    ];

    /// Those that few programs allow, which are therefore tried first.
    const RARE: [Rewrite; 3] = [
        Rewrite::MoveMarks,
        Rewrite::RenameToGet,
        Rewrite::RenameToLen,
    ];

    /// Changes the program at a random place, and tells whether it found one.
    pub fn apply(self, program: &mut Program, dice: &mut Dice) -> bool {
        for _ in 0..ATTEMPTS {
            let mut changed = program.clone();
            if self.attempt(&mut changed, dice) && changed.statements().all(can_be_written) {
                *program = changed;
                return true;
            }
        }
        false
    }

    fn attempt(self, program: &mut Program, dice: &mut Dice) -> bool {
        // The first process has the most to lose.
        let process = if dice.one_in(2) {
            0
        } else {
            dice.below(program.processes.len())
        };
        let block = some_block(&mut program.processes[process].body, dice);
        let place = dice.below(block.len());
        match (self, &mut block[place]) {
            (Rewrite::RenameToGet, _) => return rename(program, "get", dice),
            (Rewrite::RenameToLen, _) => return rename(program, "len", dice),
            (Rewrite::MoveMarks, _) => return move_marks(program, dice),
            (Rewrite::MoveToListingProcedure, _) => move_out(block, place, Dialect::Listing, dice),
            (Rewrite::MoveToRustProcedure, _) => move_out(block, place, Dialect::Rust, dice),
            (Rewrite::IntroduceTemporary, Stmt::Phrase(phrase)) if has_first(phrase) => {
                block[place] = Stmt::WithTemporary(phrase.clone());
            }
            (Rewrite::InlineTemporary, Stmt::WithTemporary(phrase)) => {
                block[place] = Stmt::Phrase(phrase.clone())
            }
            (Rewrite::Unroll, Stmt::Loop(head, round)) if can_unroll(head, round) => {
                let unrolled = unrolled(head, round);
                block.splice(place..=place, unrolled);
            }
            (Rewrite::RespellLoop, Stmt::Loop(Head::Open { is_while, .. }, _)) => {
                *is_while = !*is_while
            }
            _ => return false,
        }
        true
    }
}

/// The program after one to three different rewrites, and which they were.
pub fn twin(original: &Program, dice: &mut Dice) -> (Program, Vec<Rewrite>) {
    let wanted = 1 + dice.below(3);
    let mut program = original.clone();
    let mut untried = Rewrite::ALL.to_vec();
    let mut applied = Vec::new();
    while applied.len() < wanted && !untried.is_empty() {
        let prefers_rare = !dice.one_in(3)
            && untried
                .iter()
                .any(|rewrite| Rewrite::RARE.contains(rewrite));
        let candidates = untried
            .iter()
            .filter(|rewrite| !prefers_rare || Rewrite::RARE.contains(rewrite));
        let rewrite = *dice.pick(candidates).expect("one is left");
        untried.retain(|other| *other != rewrite);
        let could_undo = rewrite == Rewrite::InlineTemporary
            && applied.contains(&Rewrite::IntroduceTemporary)
            || rewrite == Rewrite::IntroduceTemporary
                && applied.contains(&Rewrite::InlineTemporary);
        if !could_undo && rewrite.apply(&mut program, dice) {
            applied.push(rewrite);
        }
    }
    (program, applied)
}

/// This block, or one at any depth inside it.
fn some_block<'a>(block: &'a mut Vec<Stmt>, dice: &mut Dice) -> &'a mut Vec<Stmt> {
    let place = dice.below(block.len());
    let inner = block[place].blocks_mut().len();
    if inner == 0 || dice.one_in(3) {
        return block;
    }
    some_block(
        block[place].blocks_mut().swap_remove(dice.below(inner)),
        dice,
    )
}

/// Moves up to three statements, from `start` on, into a procedure.
fn move_out(block: &mut Vec<Stmt>, start: usize, dialect: Dialect, dice: &mut Dice) {
    let end = block.len().min(start + 1 + dice.below(3));
    let body = block.drain(start..end).collect();
    block.insert(start, Stmt::Call(dialect, body));
}

fn move_marks(program: &mut Program, dice: &mut Dice) -> bool {
    let mark = ["critical", "noncritical", "reach"][dice.below(3)];
    let dialect = if dice.one_in(2) {
        Dialect::Listing
    } else {
        Dialect::Rust
    };
    for process in &mut program.processes {
        move_each(&mut process.body, mark, dialect);
    }
    program.forms().any(|form| form.construct == mark)
}

/// Gives each statement of this construct, at any depth, a procedure of its own.
fn move_each(block: &mut [Stmt], construct: &str, dialect: Dialect) {
    for stmt in block {
        if matches!(stmt, Stmt::Phrase(phrase) if phrase.form.construct == construct) {
            *stmt = Stmt::Call(dialect, vec![stmt.clone()]);
        } else {
            for inner in stmt.blocks_mut() {
                move_each(inner, construct, dialect);
            }
        }
    }
}

/// Whether a call can pass its locals, and its procedure can spell its body.
fn can_be_written(stmt: &Stmt) -> bool {
    let Stmt::Call(dialect, body) = stmt else {
        return true;
    };
    let needs_listing = tree::phrases(body)
        .iter()
        .any(|phrase| phrase.form.needs_listing)
        || tree::statements(body)
            .iter()
            .any(|stmt| matches!(stmt, Stmt::Call(Dialect::Listing, _)));
    tree::locals(body)
        .iter()
        .all(|local| local.kind.ty.is_some())
        && !(needs_listing && *dialect == Dialect::Rust)
}

fn has_first(phrase: &Phrase) -> bool {
    phrase.form.holes().any(|hole| hole.name == "first")
}

/// Gives a method that the program calls a name that usually belongs to one which only reads.
fn rename(program: &mut Program, to: &'static str, dice: &mut Dice) -> bool {
    let is_call =
        |form: &Form, method: &str| form.construct != "view" && print::mentions(form.text, method);
    let is_called = |method: &&str| program.forms().any(|form| is_call(form, method));
    let is_new = |method: &&str| {
        program
            .renamings
            .iter()
            .all(|renaming| renaming.from != *method)
    };
    let Some(from) = dice.pick(METHODS.iter().copied().filter(is_called).filter(is_new)) else {
        return false;
    };
    program.renamings.push(Renaming { from, to });
    true
}

/// The top of a loop with a critical section starts an attempt to enter, and a round in front of the loop has no such
/// top. That makes no difference only if the round begins with `noncritical`.
fn can_unroll(head: &Head, round: &[Stmt]) -> bool {
    let has_critical = tree::phrases(round)
        .iter()
        .any(|phrase| phrase.form.construct == "critical");
    !matches!(head, Head::Rounds(1)) && (!has_critical || begins_with_noncritical(round))
}

fn begins_with_noncritical(block: &[Stmt]) -> bool {
    match &block[0] {
        Stmt::Phrase(phrase) => *phrase.form == NONCRITICAL,
        Stmt::Call(_, body) => begins_with_noncritical(body),
        _ => false,
    }
}

/// The first round, and then the loop for the others.
fn unrolled(head: &Head, round: &[Stmt]) -> Vec<Stmt> {
    let others = match head {
        Head::Rounds(rounds) => Stmt::Loop(Head::Rounds(rounds - 1), round.to_vec()),
        Head::Open { exit: None, .. } => Stmt::Loop(head.clone(), round.to_vec()),
        Head::Open {
            exit: Some(exit), ..
        } => Stmt::IfNot(exit.clone(), vec![Stmt::Loop(head.clone(), round.to_vec())]),
    };
    [round, &[others]].concat()
}
