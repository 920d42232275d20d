//! Integer expressions and conditions.

use super::{Form, course, form};

/// A constant.
pub static NUMBER: Form = form("number", "$n");

/// The read that the processes race for.
pub static RACY_READ: Form = form("shared int", "x");

/// Two views of locals in one number.
pub static JOINED: Form = form("arithmetic", "$value * 7 + $value");

/// What fills a `$read`.
pub static READS: &[Form] = &[
    form("shared int", "$shared"),
    form("shared int", "((x + y) mod 3)"),
    form("shared bool", "i64::from(flag)"),
    form("shared array", "cells[x mod 2]"),
    course("shared array", "max(cells)"),
    form("instruction", "swap(x, $n)"),
    form("choice", "choose(0..=1)").divisible(),
    form("Rust procedure", "observe(&x)"),
    form("Rust procedure", "insert(&x)"),
    form("recursion", "gather(&x, 1)"),
    course("recursion", "descend(1)"),
    course("listing procedure", "offset($n)"),
    course("monitor", "Tally.add($n)").divisible(),
    course("rendezvous", "ticket()").divisible(),
];

/// What fills a `$value`, besides the reads. Many change a local on the way.
pub static VALUES: &[Form] = &[
    form("local int", "$int"),
    form("arithmetic", "(($value + $value) mod 3)"),
    form("block expression", "({ $change $value })"),
    form("block expression", "({ let held = $value; $step held })"),
    form("block expression", "({ $int = ($int + 1) mod 3; $int })"),
    form("block expression", "(if $test { $value } else { $value })"),
    form("match", "(match $read { 0 => $value, other => other })"),
    form("&self method", "$counter.peek()"),
    form("&mut self method", "$counter.draw()"),
    form("struct without derives", "$opaque.turn()"),
    form("struct with a Cell", "$gauge.nudge()"),
    form("Vec", "$list.pop().unwrap_or(0)"),
    form("Option", "$option.take().unwrap_or(0)"),
    form("Option", "$option.replace($read).unwrap_or(2)"),
    form("reference", "std::mem::replace(&mut $int, $read)"),
    form("reference", "std::mem::take(&mut $int)"),
    form("reference", "raise(&mut $int)"),
    form("stored closure", "$stepper($value)"),
    form("stored closure", "$shift($value)"),
    form(
        "iterator adaptor",
        "($list.iter().map(|item| item + x).sum::<i64>() mod 3)",
    ),
    form(
        "local queue",
        "(if $queue.empty() { 0 } else { $queue.pop() })",
    ),
    form(
        "local queue",
        "({ $queue.push($read); ($queue.pop() + $read) mod 3 })",
    ),
    course("listing procedure", "offset($value)"),
];

/// What fills a `$claim`.
pub static CLAIMS: &[Form] = &[
    form("shared int", "(x == 1)"),
    form("shared int", "(x != $n)"),
    form("shared int", "(x > 0)"),
    form("shared int", "(x != y)"),
    form("shared bool", "(flag or x == 1)"),
    form("shared array", "(cells[0] < x and not flag)"),
];

/// What fills a `$test`, besides the claims.
pub static TESTS: &[Form] = &[
    form("arithmetic", "($value == $n)"),
    form("arithmetic", "($value < $value)"),
    form("arithmetic", "($claim and $value != $n)"),
    form("instruction", "(CAS(x, 1, 2))"),
    form("Option", "($claim and $option.take().is_some())"),
];

/// What ends an open loop. None has a block in it.
pub static EXITS: &[Form] = &[
    form("choice", "(choose(0..=1) == 0)"),
    form("shared int", "(x == 1)"),
];
