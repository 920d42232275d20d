//! Rust that touches no shared variable means inside a macro what it means outside, in a run and
//! under a check, and the expansions are clean under strict lints.

#![deny(warnings, clippy::all, unused_qualifications)]
#![forbid(unsafe_code)]

mod common;

use std::cell::RefCell;
use std::collections::{BTreeMap, HashMap};
use std::fmt::Write;

use cobegin::Verdict;
use cobegin::prelude::*;

fn holds(program: fn()) {
    common::passes(program);
    let report = common::check(program);
    assert_eq!(report.verdict, Verdict::Ok, "{report:?}");
}

#[derive(Clone, Debug, PartialEq)]
struct Point {
    x: i32,
    name: String,
}

#[derive(Clone, Debug, PartialEq)]
enum Shape {
    Dot,
    Line(i32),
    Named { name: String },
}

struct NotClone(i32);

fn consume(value: NotClone) -> i32 {
    value.0
}

#[procedure]
fn longest<'a, T: AsRef<str> + ?Sized>(items: &[&'a T]) -> Option<&'a T> {
    let mut best = None;
    for &item in items {
        if best.is_none_or(|best: &T| item.as_ref().len() > best.as_ref().len()) {
            best = Some(item);
        }
    }
    best
}

#[procedure]
fn halves<T: Ord + Send>(v: &mut [T]) {
    let (left, right) = v.split_at_mut(v.len() / 2);
    co! { left.sort() || <[T]>::sort(right) }
}

#[procedure]
fn parsed(text: &str) -> Result<i32, std::num::ParseIntError> {
    let Some(digits) = text.strip_prefix('#') else {
        return Ok(-1);
    };
    Ok(digits.parse::<i32>()? + 1)
}

#[test]
fn generics_lifetimes_and_early_returns() {
    holds(|| {
        assert_eq!(longest(&["a", "ccc", "bb"]), Some("ccc"));
        let mut v = [2, 1, 4, 3];
        halves(&mut v);
        assert_eq!(
            (v, parsed("#4"), parsed("4"), parsed("#x").is_err()),
            ([1, 2, 3, 4], Ok(5), Ok(-1), true)
        );
    });
}

#[test]
fn moves_borrows_and_disjoint_fields() {
    holds(|| {
        let (owned, pair) = (NotClone(1), (NotClone(2), NotClone(3)));
        let mut point = Point {
            x: 1,
            name: "p".to_owned(),
        };
        let (mut first, mut second, mut list) = (0, 0, vec![1]);
        co! {
            first = consume(owned) + consume(pair.0); point.x += first; list.push(2); list[0] += list[1];
            ||
            second = consume(pair.1); point.name += "q"; point.name = point.name.to_uppercase();
        }
        assert_eq!(
            (first, second, list, point),
            (
                3,
                3,
                vec![3, 2],
                Point {
                    x: 4,
                    name: "PQ".to_owned()
                }
            )
        );
    });
}

#[test]
fn locals_are_never_borrowed_where_rust_would_refuse() {
    #[procedure]
    fn program() {
        let mut handles = Vec::new();
        let mut late;
        let mut text = String::new();
        let mut point = Point {
            x: 0,
            name: "n".to_owned(),
        };
        let name = point.name;
        for index in 0..3 {
            late = NotClone(index);
            handles.push(late);
            let borrowed = &mut text;
            write!(borrowed, "{index}").unwrap();
            borrowed.push('.');
            point.x += index;
        }
        for round in 0..2 {
            let local = round;
            let cell = std::cell::Cell::new(&local);
            let mut seen = vec![cell.get()];
            let into = &mut seen;
            co! { into.push(&local) || assert!(local < 2) }
            assert_eq!(seen.len(), 2);
        }
        let mut total = 0;
        let mut add = |more| total += more;
        while let Some(handle) = handles.pop() {
            add(consume(handle));
        }
        let mut boxed: Box<dyn Fn() -> i32> = Box::new(|| 1);
        assert_eq!(boxed(), 1);
        boxed = Box::new(move || total);
        let mut rest = &mut [1, 2, 3][..];
        while let [head, tail @ ..] = rest {
            *head = 0;
            rest = tail;
        }
        assert_eq!(
            (boxed(), text.as_str(), name.len(), point.x),
            (3, "0.1.2.", 1, 3)
        );
    }
    holds(program);
}

#[test]
fn patterns_labels_and_blocks() {
    holds(|| {
        let shapes = [
            Shape::Dot,
            Shape::Line(3),
            Shape::Named {
                name: "ab".to_owned(),
            },
        ];
        let mut slot = Some(1);
        program! {
            let mut sum = 0;
            'outer: for (index, shape) in shapes.iter().enumerate() {
                sum += match shape {
                    Shape::Dot => continue 'outer,
                    Shape::Line(n @ 1..=5) if index > 0 => *n,
                    Shape::Named { name } => name.len() as i32,
                    Shape::Line(_) => break,
                };
            }
            if let Some(ref mut inner) = slot { *inner += 1; }
            let found = 'search: { for k in 0.. { if k * k > 10 { break 'search k; } } 0 };
            let doubled = loop { break found * 2 };
            let (mut a, mut b) = (1, 2);
            (a, b) = (b, a);
            if let Some(n) = slot && n > 1 { a -= -n; }
            let p = Point { x: a - -1, ..Point { x: 0, name: String::new() } };
            assert_eq!((sum, doubled, p.x, b), (5, 8, 5, 1));
            assert!(matches!(shapes[1], Shape::Line(n) if n == 3));
            assert!(a < b || b < a, "{a} and {b}");
        }
        assert_eq!(slot, Some(2));
    });
}

#[test]
fn closures_collections_and_nested_macros() {
    macro_rules! twice {
        ($value:expr) => {
            2 * $value
        };
    }
    holds(|| {
        let words = ["a", "b", "a"];
        let cell = RefCell::new(0);
        program! {
            fn square(n: usize) -> usize { n * n }
            const LIMIT: usize = 2;
            let mut counts = HashMap::new();
            for word in words { *counts.entry(word).or_insert(0) += 1; }
            let sorted: BTreeMap<_, _> = counts.into_iter().collect();
            let squares = sorted.values().copied().map(square).collect::<Vec<usize>>();
            let either = |a: bool, b: bool| a || b;
            let width = 4;
            *cell.borrow_mut() += twice!(squares[0]);
            assert!(either(false, true));
            assert_eq!(format!("{:>width$}|{0:?}|{n}", squares[1], n = LIMIT), "   1|1|2");
            assert_eq!(vec![[0; LIMIT]; squares.len()].concat().len(), 4);
        }
        assert_eq!(cell.into_inner(), 8);
    });
}

#[test]
fn course_words_remain_the_users() {
    fn swap(a: i64, b: i64) -> (i64, i64) {
        (b, a)
    }
    #[allow(
        non_snake_case,
        reason = "it takes the name of the semaphore operation"
    )]
    fn P(n: i64) -> i64 {
        n + 1
    }
    fn max(v: &[i64]) -> i64 {
        v[0]
    }
    holds(|| {
        program! {
            int x = 1, y = 2, sem = 3, process = 4;
            let (skip, critical, co, fork, __f, __co) = (5, 6, 7, 8, 9, 10);
            sem = sem + process;
            assert_eq!((swap(x, y), P(x), max(&[1, 2]), sem), ((2, 1), 2, 1, 7));
            assert_eq!(skip + critical + co + fork + __f + __co, 45);
        }
    });
}

struct Account {
    balance: Shared<i64>,
    history: Vec<Shared<i64>>,
}

impl Account {
    #[procedure]
    fn deposit(&self, slot: usize, amount: i64) -> i64 {
        self.history[slot] = amount;
        atomic!(self.balance += amount; self.balance)
    }
}

#[procedure]
fn bump(counter: &Shared<i64>) {
    atomic!(counter = counter + 1);
}

#[test]
fn shared_variables_of_any_type_in_plain_functions_and_structs() {
    holds(|| {
        let account = Account {
            balance: Shared::new(0),
            history: vec![Shared::new(0), Shared::new(0)],
        };
        shared! { int count = 0; let name: String = "a".to_owned(); let slot: Option<Shape> = None; string log[2]; }
        co! {
            account.deposit(0, 5); bump(&count); atomic!(name += "b"); slot = Some(Shape::Dot); log[0] = name;
            ||
            account.deposit(1, 7); bump(&count); atomic!(await slot.is_some());
            if let Some(shape) = slot { assert_eq!(shape, Shape::Dot); }
        }
        assert_eq!(
            (
                account.balance.get(),
                count.get(),
                name.get(),
                format!("{log:?}")
            ),
            (12, 2, "ab".to_owned(), "[\"ab\", \"\"]".to_owned())
        );
    });
}

#[test]
fn fields_elements_and_methods_of_a_shared_value() {
    #[procedure]
    fn program() {
        shared! { let point: Point = Point { x: 0, name: String::new() }; let list: Vec<i32> = vec![0, 0]; }
        co! { point.x = 1; list[0] += 2 || point.name = "n".to_owned(); list[1] = 3 }
        list.push(point.x);
        point.name.push('m');
        assert_eq!(
            (point.name.len(), list.iter().sum::<i32>(), list[2]),
            (2, 6, 1)
        );
    }
    holds(program);
}

#[test]
fn arms_take_the_items_of_any_iterator() {
    holds(|| {
        let mut v = [0; 6];
        co! { [(index, chunk) in v.chunks_mut(2).enumerate()] chunk.fill(index) }
        assert_eq!(v, [0, 0, 1, 1, 2, 2]);
    });
}

mod without_prelude {
    #![no_implicit_prelude]

    #[::core::prelude::v1::test]
    fn expansions_name_everything_in_full() {
        ::cobegin::program! {
            int x = 0, a[2] = (1, 2);
            chan c(int);
            procedure add(int k) { <x = x + k> }
            process A[i = 0 to 1 st i >= 0] { add(a[i]); send c(i); }
            process B { int v; for [k = 1 to 2] if receive c(v) -> skip fi while (x < sum(a)) skip; }
            assert(x == 3);
        }
    }
}

#[test]
fn overloaded_operators_keep_their_order_and_their_inference() {
    struct Pipe;
    impl<F: Fn(i64) -> i64> std::ops::Shr<F> for Pipe {
        type Output = i64;
        fn shr(self, stage: F) -> i64 {
            stage(3)
        }
    }
    impl std::ops::Shl<&mut i64> for Pipe {
        type Output = ();
        fn shl(self, place: &mut i64) {
            *place = 4;
        }
    }
    program! {
        let mut numbers = 0..2_usize;
        let mut texts = vec![String::new(); 2];
        texts[numbers.next().unwrap()] += &numbers.next().unwrap().to_string();
        assert_eq!(texts, ["1", ""]);
        let mut number = 0;
        let place = &mut number;
        Pipe << place;
        assert_eq!(*place + (Pipe >> |x| x.pow(2)), 13);
    }
}

#[test]
fn a_macro_in_a_listing_may_declare_names() {
    macro_rules! declare {
        ($name:ident) => {
            let mut $name = vec![1];
        };
    }
    program! {
        thread_local!(static TALLY: usize = const { 3 });
        declare!(made_by_a_macro);
        made_by_a_macro.push(2);
        assert_eq!(TALLY.with(|tally| *tally) + made_by_a_macro.len(), 5);
    }
}
