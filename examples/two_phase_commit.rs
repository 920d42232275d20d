//! Two-phase commit: each site votes, and all commit only if every vote was yes. Try `--check`. In
//! `-D variant=impatient --check`, a site that has voted yes stops waiting and aborts.

use cobegin::prelude::*;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Decision {
    Commit,
    Abort,
}
use Decision::{Abort, Commit};

/// Commits once all have voted for it, and aborts at the first vote against.
#[procedure]
fn coordinate(n: usize, votes: &Shared<Vec<Decision>>, decision: &Shared<Option<Decision>>) {
    atomic!(await votes.len() == n || votes.contains(&Abort) => {
        decision = Some(if votes.contains(&Abort) { Abort } else { Commit });
    });
}

/// A site may be unable to commit. A check tries both.
fn prepare() -> Decision {
    [Commit, Abort][choose(0..2)]
}

/// A site that has voted to commit must wait for the decision, however long that takes.
#[procedure]
fn blocking(n: usize) {
    shared! {
        let votes: Vec<Decision> = Vec::new();
        let decision: Option<Decision> = None;
        let done: Vec<Decision> = Vec::new();
    }
    invariant(!(done.contains(&Commit) && done.contains(&Abort)));
    process!(Coordinator { coordinate(n, &votes, &decision); });
    process!(Site[_i in 0..n] {
        let vote = prepare();
        atomic!(votes.push(vote));
        let outcome = match vote {
            Abort => Abort,
            Commit => atomic!(await decision.is_some() => decision.unwrap()),
        };
        atomic!(done.push(outcome));
    });
    println!("{done:?}");
}

/// A site whose time is up aborts by itself, although the coordinator may yet tell the others to
/// commit.
#[procedure]
fn impatient(n: usize) {
    shared! {
        let votes: Vec<Decision> = Vec::new();
        let decision: Option<Decision> = None;
        let done: Vec<Decision> = Vec::new();
    }
    invariant(!(done.contains(&Commit) && done.contains(&Abort)));
    process!(Coordinator { coordinate(n, &votes, &decision); });
    process!(Site[_i in 0..n] {
        let vote = prepare();
        atomic!(votes.push(vote));
        delay(1000);
        let outcome = decision.unwrap_or(Abort);
        atomic!(done.push(outcome));
    });
    println!("{done:?}");
}

#[cobegin::main]
fn main() {
    let n = param("n", 3);
    match variant(&["blocking"], &["impatient"]) {
        "blocking" => blocking(n),
        _ => impatient(n),
    }
}
