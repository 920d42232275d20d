//! Shared fields mean what `shared!` variables mean, and a borrow of a shared value hides nothing.
//! `tests/generated` compares many more bodies with plain Rust.

mod common;

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::sync::Arc;

use cobegin::Verdict;
use cobegin::prelude::*;
use common::{check, ends_with, fails, refusal};

#[test]
fn a_shared_field_means_its_value_unless_the_text_shows_that_it_is_moved() {
    struct Pair {
        low: Shared<i64>,
        high: Shared<i64>,
    }
    struct Wrapper(Shared<i64>);
    #[procedure]
    fn into_low(pair: Pair) -> Shared<i64> {
        pair.low
    }
    fn read(variable: Shared<i64>) -> i64 {
        variable.get()
    }
    #[procedure]
    fn moves() {
        shared! { int sum; }
        let (low, high) = (Shared::new(1), Shared::new(20));
        let pair = Arc::new(Pair { low, high });
        let copy = pair.low;
        pair.low = copy + pair.low.max(0);
        let pair = Arc::into_inner(pair).unwrap();
        sum = pair.low + pair.high;
        let taken = pair.high;
        taken.set(300);
        let wrapper = Wrapper(pair.low);
        let last = Shared::new(4000);
        let other = Pair {
            low: last,
            high: wrapper.0,
        };
        sum += taken.get() + other.high + read(into_low(other)) + copy;
    }
    ends_with(&["sum"], &["4325"], moves);
}

#[derive(Default)]
struct Account {
    balance: Shared<i64>,
    entries: Shared<Vec<i64>>,
    limits: Shared<(i64, i64)>,
}

#[test]
fn a_shared_field_of_the_result_of_a_call_is_a_variable_and_the_call_is_made_once() {
    #[procedure]
    fn find<'a>(accounts: &'a BTreeMap<i64, Account>, calls: &Shared<i64>) -> &'a Account {
        calls += 1;
        &accounts[&1]
    }
    #[procedure]
    fn post() {
        shared! { int calls, total; }
        let accounts = BTreeMap::from([(1, Account::default())]);
        find(&accounts, &calls).balance = 5;
        find(&accounts, &calls).balance += 2;
        find(&accounts, &calls).entries.push(30);
        find(&accounts, &calls).limits.1 += 400;
        if find(&accounts, &calls).balance == 7 {
            let last = accounts.values().last().unwrap().entries.pop().unwrap();
            total =
                accounts.get(&1).unwrap().limits.1 + last + FA(find(&accounts, &calls).balance, 1);
        }
    }
    ends_with(&["calls", "total"], &["6,437"], post);
}

#[test]
fn a_field_is_told_from_a_plain_one_of_its_name_and_can_be_lent_as_a_value() {
    struct Batch {
        items: Vec<i64>,
    }
    struct Inbox {
        items: Shared<Vec<i64>>,
    }
    fn sum(items: &[i64]) -> i64 {
        items.iter().sum()
    }
    #[procedure]
    fn deliver(inbox: &Inbox, batch: &mut Batch) {
        batch.items.push(1);
        inbox.items.push(sum(&batch.items));
        batch.items.extend(&inbox.items);
    }
    #[procedure]
    fn run() {
        shared! { int total; }
        let inbox = Inbox {
            items: Shared::new(vec![10]),
        };
        let mut batch = Batch { items: vec![100] };
        deliver(&inbox, &mut batch);
        total = sum(&inbox.items) + sum(&batch.items);
    }
    ends_with(&["total"], &["323"], run);
}

#[test]
fn a_values_own_set_wins_over_that_of_the_variable() {
    #[derive(Clone, Debug, PartialEq)]
    struct Highest(i64);
    impl Highest {
        fn set(&mut self, other: Highest) {
            self.0 = self.0.max(other.0);
        }
    }
    #[procedure]
    fn raise() {
        shared! { let best: Highest = Highest(5); int count; }
        best.set(Highest(1));
        count.set(2);
    }
    ends_with(&["best", "count"], &["Highest(5),2"], raise);
}

#[test]
fn a_change_through_a_cell_in_a_shared_value_is_an_error() {
    #[procedure]
    fn note() {
        shared! { let notes: RefCell<Vec<i64>> = RefCell::default(); }
        assert!(notes.borrow().is_empty());
        atomic!(notes.borrow_mut().push(1));
    }
    fails(&["changes `notes` through a `Cell`"], note);
    let reason = refusal(note);
    assert!(reason.contains("plain fields"), "{reason}");
}

#[test]
fn a_borrow_that_lasts_across_steps_is_refused_just_if_another_process_can_see_that() {
    #[procedure]
    fn flash(is_guarded: bool) {
        shared! { let busy: Vec<bool> = vec![false; 2]; int work; sem turn = 1; }
        co! {
            P(turn);
            for flag in busy.iter_mut() {
                *flag = true;
                work += 1;
                *flag = false;
            }
            V(turn);
            //
            if is_guarded { P(turn); }
            assert(!busy[0]);
            V(turn);
        }
    }
    assert_eq!(check(|| flash(true)).verdict, Verdict::Ok);
    let reason = refusal(|| flash(false));
    assert!(
        reason.contains("arm 2 can read `busy`") && reason.contains("`atomic!`"),
        "{reason}"
    );

    #[procedure]
    fn race() {
        shared! { let counts: Vec<i64> = vec![0]; }
        co! { [_ in 0..2] for count in counts.iter_mut() { *count += 1; } }
    }
    ends_with(&["counts"], &["[1]", "[2]"], race);
}

#[test]
fn a_run_fails_where_it_would_lose_a_change_to_a_borrow() {
    #[procedure]
    fn hand_out() {
        shared! { let jobs: Vec<i64> = vec![1]; sem asked = 0, answered = 0; }
        co! {
            for _job in jobs.drain(..) {
                V(asked);
                P(answered);
            }
            //
            P(asked);
            atomic!(jobs.push(2));
            V(answered);
        }
    }
    fails(&["arm 2 can read `jobs`", "`atomic!`"], hand_out);
}
