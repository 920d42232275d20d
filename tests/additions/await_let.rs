//! `await let`.

use std::collections::VecDeque;

use cobegin::Property;
use cobegin::prelude::*;
use cobegin::sync::Mutex;

use crate::common::{self, ends_with, passes};
use crate::{Opaque, closes, holds, violates};

#[test]
fn workers_take_each_job_once() {
    ends_with(&["total", "taken", "jobs"], &["3,2,[]"], || {
        program! {
            Vec<int> jobs;
            int total, taken;
            process Worker[i = 1 to 2] {
                let job = atomic!(await let Some(job) = jobs.pop() => taken += 1; job);
                <total += job>
            }
            process Boss { <jobs.push(1)> <jobs.push(2)> }
        }
    });
}

#[test]
fn many_jobs_pass_through_in_order() {
    passes(|| {
        program! {
            VecDeque<int> jobs;
            int done;
            process Worker[i = 1 to 3] {
                for [_k = 1 to 300] {
                    <await let Some(job) = jobs.pop_front() => assert(job == done); done += 1>
                }
            }
            process Boss { for [k = 0 to 899] <jobs.push_back(k)> }
        }
    });
}

#[test]
fn a_try_that_fails_loses_nothing() {
    // The taker cannot go on until the other has seen the 4.
    ends_with(&["stack"], &["[1]"], || {
        program! {
            Vec<int> stack = vec![1, 3, 4];
            co atomic!(await let Some(3) = stack.pop())
            || atomic!(assert_eq!(stack.pop(), Some(4)))
            oc
        }
    });
}

struct Stack {
    items: Shared<Vec<i64>>,
    tries: Shared<i64>,
}

impl Stack {
    #[procedure]
    fn pop(&self) -> Option<i64> {
        self.tries += 1;
        println!("try {}", self.tries);
        atomic!(self.items.pop())
    }
}

#[test]
fn nor_does_one_that_calls_procedures() {
    #[procedure]
    fn program() {
        let stack = Stack {
            items: Shared::new(vec![1]),
            tries: Shared::new(0),
        };
        co! {
            atomic!(await let (Some(2), Some(1)) = (stack.pop(), stack.pop()))
            ||
            atomic!(assert(stack.tries == 0); stack.items.push(2))
        }
        assert(stack.tries == 2 && stack.items.is_empty());
    }
    holds(program);
    for backend in common::BACKENDS {
        assert_eq!(common::run_on(backend, program).1.output, "try 1\ntry 2\n");
    }
    let outcomes = common::check(program).outcomes;
    let outputs = Vec::from_iter(outcomes.iter().map(|outcome| &outcome.output));
    assert_eq!(outputs, ["try 1\ntry 2\n"]);
}

#[test]
fn a_mutable_local_may_lead_to_what_is_shared() {
    #[procedure]
    fn program() {
        let [first, second] = [1, 2].map(|item| Stack {
            items: Shared::new(vec![item, item]),
            tries: Shared::new(0),
        });
        let mut stack = &first;
        atomic!(await let Some(1) = stack.items.pop());
        stack = &second;
        atomic!(await let Some(2) = stack.pop());
        assert(first.items.len() == 1 && second.items.len() == 1);
    }
    holds(program);
}

#[test]
fn queues_instructions_and_locks_are_tried_too() {
    ends_with(&["x", "q"], &["6,[]"], || {
        program! {
            int x;
            queue<int> q;
            push(q, 1);
            co <await let (5, 2) = (FA(x, 1), pop(q));>
            || <x += 5; push(q, pop(q) + 1)>
            oc
        }
    });
    holds(|| {
        let lock = Mutex::new(0);
        co! {
            [_ in 0..2] atomic!(await let Ok(mut held) = lock.try_lock() => *held += 1)
            ||
            *lock.lock().unwrap() += 1
        }
        assert_eq!(lock.into_inner().unwrap(), 3);
    });
}

#[test]
fn a_variable_that_the_try_makes_and_moves_keeps_its_value() {
    fn made(value: i64) -> Box<Shared<i64>> {
        let variable = Shared::new(0);
        variable.set(value);
        Box::new(variable)
    }
    holds(|| atomic!(await let (1, 2) = (made(1).get(), made(2).get())));
}

#[test]
fn the_body_may_change_what_the_pattern_has_borrowed() {
    ends_with(&["stack"], &["[21]", "[30]"], || {
        program! {
            Vec<int> stack;
            co atomic!(await let Some(top) = stack.last_mut() => *top += 1)
            || atomic!(await let Some(top) = stack.last_mut() => *top *= 10)
            || <stack.push(2)>
            oc
        }
    });
}

#[test]
fn conditions_can_be_chained_and_the_body_can_jump() {
    #[procedure]
    fn first_even(items: &Shared<Vec<i64>>) -> i64 {
        let mut skipped = 0;
        loop {
            atomic!(await let Some(item) = items.pop() && item > 0 => {
                if item % 2 == 1 {
                    skipped += 1;
                    continue;
                }
                break 10 * item + skipped;
            });
        }
    }
    holds(|| {
        shared! { let items: Vec<i64> = vec![-1]; }
        let (found, ()) = co_values! { first_even(&items) || items.set(vec![0, 4, 3]) };
        assert_eq!((found, items.get()), (41, vec![0]));
    });
}

#[test]
fn without_a_body_the_names_are_bound_afterwards() {
    #[procedure]
    fn program() {
        shared! { let slot: Option<(String, i64)> = None; }
        co! {
            atomic!(await let Some((mut name, count)) = slot.take());
            name.push('!');
            assert_eq!((name.as_str(), count), ("Ada!", 2));
            ||
            slot = Some(("Ada".to_owned(), 2));
        }
        assert(slot.is_none());
    }
    holds(program);
    holds(|| {
        let slot = Shared::new(Some(7));
        atomic!(await let Some(number) = slot.update(Option::take));
        assert_eq!((number, slot.get()), (7, None));
    });
}

#[test]
fn with_no_match_to_come_it_is_a_deadlock() {
    let program = || {
        program! {
            Vec<int> stack = vec![3, 4];
            process Taker { atomic!(await let Some(3) = stack.pop()); }
        }
    };
    common::fails(&["deadlock", "await let Some(3)"], program);
    violates(Property::NoDeadlock, program);
    assert_eq!(common::check(program).states, 1, "a try is no step");
}

#[test]
fn an_endless_loop_closes_and_keeps_its_matches_apart() {
    #[procedure]
    fn never_takes(forbidden: i64) {
        shared! { let slot: Option<i64> = None; }
        co! {
            loop {
                atomic!(await let Some(first) = slot.take());
                atomic!(await let Some(second) = slot.take().map(Opaque) => {
                    assert(10 * first + second.0 != forbidden);
                });
            }
            ||
            loop { atomic!(await let None = slot => slot = Some(choose(1..=2))); }
        }
    }
    violates(Property::Assertions, || never_takes(12));
    violates(Property::Assertions, || never_takes(21));
    closes(|| never_takes(3));
}

#[test]
fn only_the_real_try_is_counted() {
    holds(|| {
        program! {
            Vec<int> stack = vec![1];
            let work = count_accesses();
            atomic!(await let Some(_) = stack.pop());
            assert_eq!((work.reads(&stack), work.writes(&stack)), (1, 1));
        }
    });
}

#[test]
fn what_cannot_be_tried_again_is_refused() {
    let chooses = || atomic!(await let 1 = choose(0..=1));
    common::fails(&["cannot use `choose`"], chooses);
    violates(Property::Assertions, chooses);
    let reserves = || {
        shared! { int x; }
        atomic!(await let 0 = LL(&x))
    };
    common::fails(&["cannot use `LL`"], reserves);
    violates(Property::Assertions, reserves);
    common::fails(&["worked out again", "await_let.rs"], || {
        let once = std::cell::Cell::new(Some(1));
        atomic!(await let Some(_) = once.take());
    });
}

#[test]
fn inside_another_action_it_cannot_wait() {
    #[procedure]
    fn take(items: &Shared<Vec<i64>>) -> i64 {
        atomic!(await let Some(item) = items.pop() => item)
    }
    let program = || {
        shared! { let items: Vec<i64> = vec![1]; }
        atomic!(assert_eq!(take(&items), 1); take(&items));
    };
    common::fails(&["cannot wait inside an atomic action"], program);
    violates(Property::Assertions, program);
}
