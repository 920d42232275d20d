//! Two clerks move money between accounts while an auditor adds them up. A transfer waits for its
//! funds. Try `--check`. In `-D variant=two_actions --check` each half is atomic, and the auditor
//! still misses money.

use cobegin::prelude::*;

type Transfer = fn(&Shared<i64>, &Shared<i64>, i64);

#[procedure]
fn one_action(from: &Shared<i64>, to: &Shared<i64>, amount: i64) {
    atomic!(await from >= amount => {
        from -= amount;
        to += amount;
    });
}

/// Between the two, the money is in neither account.
#[procedure]
fn two_actions(from: &Shared<i64>, to: &Shared<i64>, amount: i64) {
    atomic!(await from >= amount => from -= amount);
    atomic!(to += amount);
}

#[cobegin::main]
fn main() {
    let transfer: Transfer = match variant(&["one_action"], &["two_actions"]) {
        "one_action" => one_action,
        _ => two_actions,
    };
    shared! { let ada: i64 = 100; let bob: i64 = 0; }
    invariant(ada >= 0 && bob >= 0);
    process!(Payer { transfer(&ada, &bob, 70); });
    process!(Refunder { transfer(&bob, &ada, 20); });
    process!(Auditor { assert_eq!(atomic!(ada + bob), 100); });
    println!("Ada has {ada}, and Bob has {bob}.");
}
