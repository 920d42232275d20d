//! This package is built without overflow checks, as a release build is.

mod support;

use cobegin::prelude::*;
use cobegin::{Backend, Property};
use cobegin_runtime::run::Ending;
use support::common::{check, finals, run_on};

const MOST: i64 = i64::MAX;

#[derive(Clone, Debug, Default, PartialEq)]
struct Account {
    cents: i64,
    days: [u8; 2],
}

#[procedure]
fn square(x: &Shared<i64>) -> i64 {
    x * x
}

/// Each way stands on a line of its own, which its panic must name.
#[procedure]
fn go_wrong(way: i64) {
    program! {
        int big = MOST, least = i64::MIN, zero, x, a[2] = MOST;
        shared! { let small: u8 = 255; let list: Vec<i64> = vec![1]; let account: Account = Account { cents: MOST, days: [255; 2] }; }
        process A {
            int own = big;
            let (plain, items) = (big, [MOST]);
            match way {
                0 => x = big + 1,
                1 => x = least - 1,
                2 => x = 2 * big,
                3 => x = -least,
                4 => big++,
                5 => a[1] *= 2,
                6 => { own += 1; x = own; }
                7 => x = plain + plain,
                8 => x = 1 << (zero + 64),
                9 => _ = FA(big, 1),
                10 => x = sum(a),
                11 => small += 1,
                12 => small = small + 1,
                13 => account.cents += 1,
                14 => account.days[1] += 1,
                15 => items.iter().for_each(|item| x = item + 1),
                16 => x = big / zero,
                17 => x = big % zero,
                18 => big /= zero,
                19 => x = least / (zero - 1),
                20 => x = big mod zero,
                21 => x = list[zero as usize + 1],
                22 => list[zero as usize + 1] = 1,
                23 => list[zero as usize + 1] += 1,
                24 => x = items[zero as usize + 1],
                25 => x = a[zero + 2],
                _ => x = 1 + square(&big),
            }
        }
    }
}

#[test]
fn each_panic_comes_in_a_run_and_a_check_and_names_its_line() {
    assert_eq!(
        std::hint::black_box(MOST) + 1,
        i64::MIN,
        "overflow checks are off here"
    );
    let line_of = |start: &str| {
        1 + include_str!("arithmetic.rs")
            .lines()
            .position(|line| line.trim().starts_with(start))
            .unwrap()
    };
    for way in 0..=26 {
        let line = if way == 26 {
            line_of("x * x")
        } else {
            line_of(&format!("{way} => "))
        };
        let settings = cobegin_runtime::run::Settings::default();
        let (Ending::Failed(message), _) =
            cobegin_runtime::run::execute(settings, &|| go_wrong(way))
        else {
            panic!("way {way} does not fail")
        };
        assert!(
            message.contains(&format!("arithmetic.rs:{line}:")),
            "way {way}: {message}"
        );
        let report = check(|| go_wrong(way));
        assert!(report.violates(Property::Assertions), "way {way}");
        let explanation = &report.counterexamples[0].explanation;
        assert!(
            explanation.contains(&format!("line {line}:")),
            "way {way}: {explanation}"
        );
    }
}

#[test]
fn an_int_overflows_in_a_plain_function_too() {
    let (ending, _) = run_on(Backend::Condvar, || {
        shared! { int x = MOST; }
        co! { x += 1 || x = x - 0 }
    });
    assert!(
        matches!(ending, Ending::Failed(message) if message.contains("attempt to add with overflow"))
    );
}

#[test]
fn a_small_shared_integer_overflows_wherever_it_is_declared() {
    let programs: [fn(); 3] = [
        || {
            shared! { let small: u8 = 255; }
            atomic!(small += 1);
        },
        || {
            shared! { let small: u8 = 255; }
            co! { small = small + 1 || skip }
        },
        || program! { shared! { let small: i8 = -128; } small = -small; },
    ];
    for program in programs {
        assert!(check(program).violates(Property::Assertions));
    }
}

#[test]
fn other_plain_integers_keep_the_meaning_of_their_profile() {
    let report = check(
        || program! { int x; let hash = std::hint::black_box(u32::MAX); x = i64::from(hash + 2); },
    );
    assert_eq!(finals(&report, &["x"]), ["1"]);
}

#[test]
fn mod_and_log_are_right_for_every_integer_type() {
    program! {
        assert(u64::MAX mod 10 == 5 and u128::MAX mod 10 == 5 and 5 mod u64::MAX == 5 and (usize::MAX - 1) mod usize::MAX == usize::MAX - 1);
        assert(i128::MIN mod 7 == 5 and (-128_i8) mod 127 == 126 and i64::MIN mod -1 == 0 and (-7) mod -3 == 2);
        assert(log(u64::MAX) == 64 and log(u128::MAX) == 128 and log(1_u8) == 0 and log(5) == 3);
    }
    let (ending, _) = run_on(
        Backend::Condvar,
        || program! { for [i = u64::MAX - 1 to u64::MAX] skip; },
    );
    assert!(matches!(ending, Ending::Failed(message) if message.contains("does not fit")));
}
