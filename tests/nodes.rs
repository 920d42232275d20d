//! Nodes behind an `Arc`, with shared fields. Each structure is also written with indices into
//! arrays, which the checker follows without knowing of nodes, and the two must agree.

mod common;

use std::sync::Arc;

use cobegin::prelude::*;
use cobegin::{Memory, Property, Reduce, Verdict};
use common::{check, checker, finals, passes, refusal};

#[derive(Debug)]
struct Node {
    item: i64,
    next: Shared<Option<Link>>,
}

#[derive(Clone, Debug)]
struct Link(Arc<Node>);

impl PartialEq for Link {
    fn eq(&self, other: &Link) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

/// It is plain Rust, as a constructor usually is.
fn link(item: i64) -> Link {
    let next = Shared::new(None);
    Link(Arc::new(Node { item, next }))
}

#[procedure]
fn push(top: &Shared<Option<Link>>, node: Link) {
    loop {
        let old = top.get();
        node.0.next = old.clone();
        if CAS(top, old, Some(node.clone())) {
            return;
        }
    }
}

#[procedure]
fn pop(top: &Shared<Option<Link>>) -> Option<Link> {
    loop {
        let old = top.get()?;
        let next = old.0.next.get();
        if CAS(top, Some(old.clone()), next) {
            return Some(old);
        }
    }
}

/// The second arm pops two items and pushes the first again, in its old node or in a new one. The
/// digits of `left` are the items that remain.
#[procedure]
fn stack_of_nodes(reuses: bool) {
    shared! { int first, left; }
    let top = Shared::new(None);
    for item in [3, 2, 1] {
        push(&top, link(item));
    }
    co! {
        first = pop(&top).unwrap().0.item;
        //
        let node = pop(&top).unwrap();
        pop(&top);
        push(&top, if reuses { node } else { link(node.0.item) });
    }
    while let Some(node) = pop(&top) {
        left = 10 * left + node.0.item;
    }
}

#[procedure]
fn push_index(top: &Shared<usize>, next: &[Shared<usize>], node: usize) {
    loop {
        let old = top.get();
        next[node].set(old);
        if CAS(top, old, node) {
            return;
        }
    }
}

#[procedure]
fn pop_index(top: &Shared<usize>, next: &[Shared<usize>]) -> Option<usize> {
    loop {
        let old = Some(top.get()).filter(|&old| old != 0)?;
        if CAS(top, old, next[old].get()) {
            return Some(old);
        }
    }
}

/// Nodes `k` and `k + 4` hold the item `k`.
#[procedure]
fn stack_of_indices(reuses: bool) {
    shared! { int first, left; }
    let top = Shared::new(0);
    let next = [0; 8].map(Shared::new);
    for item in [3, 2, 1] {
        push_index(&top, &next, item);
    }
    co! {
        first = (pop_index(&top, &next).unwrap() % 4) as i64;
        //
        let node = pop_index(&top, &next).unwrap();
        pop_index(&top, &next);
        push_index(&top, &next, if reuses { node } else { node + 4 });
    }
    while let Some(node) = pop_index(&top, &next) {
        left = 10 * left + (node % 4) as i64;
    }
}

#[test]
fn a_stack_of_nodes_has_the_outcomes_of_one_with_indices() {
    for reuses in [false, true] {
        let nodes = check(|| stack_of_nodes(reuses));
        let indices = check(|| stack_of_indices(reuses));
        let outcomes = finals(&nodes, &["first", "left"]);
        assert_eq!(outcomes, finals(&indices, &["first", "left"]));
        assert_eq!(nodes.histories, indices.histories);
        // After ABA, the item 2 is back although it was popped.
        assert_eq!(outcomes.contains(&"1,23".to_owned()), reuses);
        for other in [checker().without_folding(), checker().reduce(Reduce::On)] {
            let report = other.run(|| stack_of_nodes(reuses)).unwrap();
            assert_eq!(finals(&report, &["first", "left"]), outcomes);
        }
    }
    passes(|| stack_of_nodes(false));
}

#[test]
fn a_loop_that_makes_a_node_in_each_round_closes_and_never_meets_an_old_node_again() {
    #[procedure]
    fn churn() {
        let top = Shared::new(None);
        process!(Worker[i in 0..2] {
            loop {
                push(&top, link(i));
                assert!(pop(&top).is_some());
            }
        });
    }
    for memory in [Memory::Sc, Memory::Tso] {
        let report = checker().memory(memory).run(churn).unwrap();
        assert_eq!(report.verdict, Verdict::Ok, "{report:?}");
    }
}

#[test]
fn a_node_that_only_a_local_or_another_node_holds_is_not_used_again() {
    #[procedure]
    fn watch() {
        shared! { let latest: Option<Link> = None; }
        process!(Maker {
            loop {
                let node = link(1);
                node.0.next = Some(link(2));
                latest = Some(node);
            }
        });
        process!(Watcher {
            loop {
                atomic!(await latest.is_some());
                let kept = latest.clone().unwrap();
                atomic!(await latest != Some(kept.clone()));
                assert!(latest != Some(kept.clone()));
                let inner = kept.0.next.get().unwrap();
                assert!(inner.0.next.get().is_none());
                inner.0.next = Some(link(3));
            }
        });
    }
    assert_eq!(check(watch).verdict, Verdict::Ok);
}

#[test]
fn a_node_that_only_a_store_buffer_holds_is_not_used_again() {
    #[procedure]
    fn publish() {
        shared! { let first: Option<Link> = None; let second: Option<Link> = None; }
        process!(Maker {
            first = Some(link(1));
            second = Some(link(1));
        });
        process!(Watcher {
            assert!(first.is_none() || first != second);
        });
    }
    for memory in [Memory::Tso, Memory::Pso, Memory::Wo] {
        let report = checker().memory(memory).run(publish).unwrap();
        assert_eq!(report.verdict, Verdict::Ok, "{report:?}");
    }
}

#[test]
fn a_list_of_a_hundred_nodes_is_followed_to_its_end() {
    #[procedure]
    fn long() {
        shared! { int sum; }
        let top = Shared::new(None);
        for item in 1..=100 {
            push(&top, link(item));
        }
        while let Some(node) = pop(&top) {
            sum += node.0.item;
        }
    }
    common::ends_with(&["sum"], &["5050"], long);
}

/// The queue of Michael and Scott. It holds a node both as a `Link` and as an `Option<Link>`.
struct Fifo {
    head: Shared<Link>,
    tail: Shared<Link>,
}

impl Fifo {
    fn new() -> Fifo {
        let dummy = link(0);
        Fifo {
            head: Shared::new(dummy.clone()),
            tail: Shared::new(dummy),
        }
    }

    #[procedure]
    fn put(&self, node: Link) {
        loop {
            let last = self.tail.get();
            if CAS(last.0.next, None, Some(node.clone())) {
                CAS(self.tail, last, node);
                return;
            }
            CAS(self.tail, last.clone(), last.0.next.get().unwrap());
        }
    }

    #[procedure]
    fn take(&self) -> i64 {
        loop {
            let (first, last) = (self.head.get(), self.tail.get());
            let Some(next) = first.0.next.get() else {
                continue;
            };
            if first == last {
                CAS(self.tail, last, next);
            } else if CAS(self.head, first, next.clone()) {
                return next.0.item;
            }
        }
    }
}

#[test]
fn a_node_is_one_node_in_values_of_different_types() {
    #[procedure]
    fn pass_on() {
        shared! { int got; }
        let fifo = Fifo::new();
        co! { fifo.put(link(1)) || fifo.put(link(2)) || got = 10 * fifo.take() + fifo.take() }
        assert!(fifo.head.get() == fifo.tail.get());
    }
    common::ends_with(&["got"], &["12", "21"], pass_on);
}

#[test]
fn a_node_that_cannot_be_given_one_address_is_refused_with_the_fix() {
    struct Pool(Vec<Link>);
    fn plain() -> Pool {
        Pool(vec![link(1)])
    }
    #[procedure]
    fn marked() -> Pool {
        Pool((1..2).map(link).collect())
    }
    #[procedure]
    fn compare(make: fn() -> Pool) {
        let pool = make();
        shared! { let chosen: Option<Link> = None; }
        co! {
            chosen = Some(pool.0[0].clone())
            || assert!(chosen.clone().is_none_or(|node| node == pool.0[0]))
        }
    }
    let reason = refusal(|| compare(plain));
    assert!(
        reason.contains("`next[0]`") && reason.contains("`#[procedure]`"),
        "{reason}"
    );
    assert_eq!(check(|| compare(marked)).verdict, Verdict::Ok);
}

#[test]
fn a_trace_calls_a_node_by_its_field_and_its_maker() {
    #[procedure]
    fn lose_a_node() {
        shared! { let top: Option<Link> = None; }
        process!(Pusher[i in 0..2] {
            let node = link(i);
            node.0.next = top.clone();
            top = Some(node);
        });
        assert!(top.clone().unwrap().0.next.get().is_some());
    }
    for memory in [Memory::Sc, Memory::Tso] {
        let report = checker().memory(memory).run(lose_a_node).unwrap();
        let [found] = &report.counterexamples[..] else {
            panic!("{report:?}")
        };
        let steps = format!("{:?}", found.history.steps);
        assert!(
            steps.contains("Node { item: 1, next: <next[0] of Pusher[1]> }"),
            "{steps}"
        );
        assert_eq!(found.property, Property::Assertions);
    }
}

#[test]
fn code_of_a_value_that_uses_its_own_variables_is_refused_for_that() {
    #[derive(Clone, PartialEq)]
    struct Reading(Link);
    impl std::fmt::Debug for Reading {
        fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
            self.0.0.next.get().is_some().fmt(formatter)
        }
    }
    let reason = refusal(|| drop(Shared::new(Reading(link(1)))));
    assert!(reason.contains("uses a shared variable inside"), "{reason}");

    #[derive(Clone, PartialEq)]
    struct Mute(Link);
    impl std::fmt::Debug for Mute {
        fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
            formatter.write_str("a node")
        }
    }
    let reason = refusal(|| {
        let cell = Shared::new(Mute(link(1)));
        co! { cell.get() || cell.get() }
    });
    assert!(reason.contains("derive `Debug`"), "{reason}");
}

#[test]
fn a_node_may_hold_a_semaphore_or_a_mutex() {
    #[derive(Debug)]
    struct Request {
        answer: cobegin::sync::Mutex<i64>,
        done: Semaphore,
    }
    #[derive(Clone, Debug)]
    struct Ticket(Arc<Request>);
    impl PartialEq for Ticket {
        fn eq(&self, other: &Ticket) -> bool {
            Arc::ptr_eq(&self.0, &other.0)
        }
    }
    #[procedure]
    fn serve() {
        shared! { let desk: Vec<(i64, Ticket)> = Vec::new(); }
        process!(Client[i in 1..3] {
            loop {
                let answer = cobegin::sync::Mutex::new(0);
                let done = Semaphore::fifo("done", 0);
                let ticket = Ticket(Arc::new(Request { answer, done }));
                atomic!(desk.push((i, ticket.clone())));
                P(&ticket.0.done);
                assert_eq!(*ticket.0.answer.lock().unwrap(), 2 * i);
            }
        });
        process!(Server {
            loop {
                let (question, ticket) = atomic!(await !desk.is_empty() => desk.remove(0));
                *ticket.0.answer.lock().unwrap() = 2 * question;
                V(&ticket.0.done);
            }
        });
    }
    let report = check(serve);
    assert_eq!(report.verdict, Verdict::Ok, "{report:?}");
}

#[test]
fn a_note_says_that_nodes_without_a_variable_are_known_by_their_contents() {
    #[procedure]
    fn plain() {
        shared! { let latest: Arc<i64> = Arc::new(1); }
        co! { latest = Arc::new(1) || latest = Arc::new(2) }
    }
    let notes = check(plain).notes;
    assert!(
        notes
            .iter()
            .any(|note| note.starts_with("`latest` holds an `Arc`")),
        "{notes:?}"
    );
}
