//! `co_values!`.

use cobegin::Property;
use cobegin::prelude::*;

use crate::common::{self, ends_with, passes};
use crate::{Opaque, closes, holds, violates};

fn fibonacci(n: u32) -> u64 {
    if n < 2 {
        return n.into();
    }
    let (one, other) = co_values! { fibonacci(n - 1) || fibonacci(n - 2) };
    one + other
}

#[procedure]
fn sorted<T: Ord + Send>(mut items: Vec<T>) -> Vec<T> {
    if items.len() < 2 {
        return items;
    }
    let upper = items.split_off(items.len() / 2);
    let (mut left, mut right) = co_values! { sorted(items) || sorted(upper) };
    let mut merged = Vec::new();
    while !left.is_empty() && !right.is_empty() {
        let from = if left[0] <= right[0] {
            &mut left
        } else {
            &mut right
        };
        merged.push(from.remove(0));
    }
    merged.into_iter().chain(left).chain(right).collect()
}

#[test]
fn arms_give_a_tuple_and_a_family_a_vec() {
    holds(|| {
        let (word, number, hidden) =
            co_values! { String::from("left") || 6 * 7 || std::cell::Cell::new(3) };
        assert_eq!((word.as_str(), number, hidden.get()), ("left", 42, 3));
        assert_eq!(co_values! { [i in 1..=3] i * i }, [1, 4, 9]);
        assert_eq!(co_values! { [i = 3 to 1 by -1] (i, -i) }[0], (3, -3));
        assert_eq!(co_values! { [i in 1..3] -i }, [-1, -2]);
        assert_eq!(co_values! { [i in 0..0] i }, [0; 0]);
        assert_eq!(
            co_values! { [i in 0..2, j in 0..2] 2 * i + j },
            [0, 1, 2, 3]
        );
        assert_eq!(co_values! { [i in 0..3, j in 0..i st j == 0] i }, [1, 2]);
        let words = vec![String::from("a"), String::from("bc")];
        assert_eq!(co_values! { [word in words] word + "!" }, ["a!", "bc!"]);
        assert_eq!(co_values! { [1, 2] || [3; 2] }, ([1, 2], [3, 3]));
    });
}

#[test]
fn a_family_among_other_arms_is_one_vec_in_the_tuple() {
    holds(|| {
        let all = co_values! { 'a' || [i in 1..=2] i * 10 || [j in 0..1] { j == 0 } };
        assert_eq!(all, ('a', vec![10, 20], vec![true]));
    });
}

#[test]
fn a_large_family_keeps_its_order() {
    passes(|| {
        let values = co_values! { [i in 0..5000_u64] fibonacci(3) * i };
        assert!(values.into_iter().eq((0..5000).map(|i| 2 * i)));
    });
}

#[test]
fn it_nests_and_recurses() {
    holds(|| assert_eq!(fibonacci(4), 3));
    holds(|| assert_eq!(sorted(vec![3, 1, 2]), [1, 2, 3]));
    passes(|| assert_eq!(fibonacci(18), 2584));
    holds(|| {
        let table = co_values! { [i in 1..=2] co_values! { [j in 1..=2] i * j } };
        assert_eq!(table, [[1, 2], [2, 4]]);
    });
}

#[test]
fn values_may_borrow_and_arms_may_be_blocks() {
    #[procedure]
    fn program() {
        let mut numbers = [1, 2, 3, 4];
        let (low, high) = numbers.split_at_mut(2);
        let (first, last, ()) = co_values! {
            low.reverse();
            &mut low[0]
            //
            { let at = high.len() - 1; if at > 0 { &mut high[at] } else { &mut high[0] } }
            //
            skip;
        };
        std::mem::swap(first, last);
        assert_eq!(numbers, [4, 1, 3, 2]);
        let total = 1 + co_values! { [i in 0..4] numbers[i] }.iter().sum::<i32>();
        let add = |amount: i32| co_values! { total + amount || move |x: i32| x + amount };
        let (sum, adder) = add(2);
        assert_eq!((sum, adder(1)), (13, 3));
    }
    holds(program);
}

#[test]
fn a_racy_read_gives_both_values() {
    ends_with(&["seen"], &["0", "1"], || {
        program! {
            int x, seen;
            let (read, ()) = co_values! { x || x = 1 };
            seen = read;
        }
    });
    ends_with(&["seen"], &["0", "1", "10", "11"], || {
        program! {
            int x, seen;
            let (reads, ()) = co_values! {
                [_ in 0..2] { let read = Opaque(x); skip; read } || x = 1
            };
            seen = 10 * reads[0].0 + reads[1].0;
        }
    });
}

#[test]
fn an_endless_loop_closes_and_keeps_its_values_apart() {
    #[procedure]
    fn never_reads(forbidden: i64) {
        shared! { int x; }
        loop {
            x = 0;
            let (exact, hidden, ()) = co_values! { x || Opaque(x) || x = 1 };
            assert(2 * exact + hidden.0 != forbidden);
        }
    }
    violates(Property::Assertions, || never_reads(0));
    violates(Property::Assertions, || never_reads(1));
    violates(Property::Assertions, || never_reads(2));
    violates(Property::Assertions, || never_reads(3));
    closes(|| never_reads(4));
}

#[test]
fn a_panic_in_an_arm_is_the_failure() {
    let program = || _ = co_values! { [i in 0..3] { assert!(i != 1, "not one"); i } };
    common::fails(&["not one"], program);
    violates(Property::Assertions, program);
}
