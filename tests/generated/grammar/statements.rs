//! Statements on shared variables, and statements that hold others.

use super::{Form, course, form};

/// Makes the locals of a process part of the outcome.
pub static PUBLISH: Form = form("shared array", "result[$me] = $first;");

/// The mark after which a process is trying.
pub static NONCRITICAL: Form = form("noncritical", "noncritical;").divisible();

/// The property of [`super::pairs::GOALS`].
pub static LEADS_TO: Form = form("leads_to", "leads_to(asked, served);");

/// What fills a `$step`.
pub static STEPS: &[Form] = &[
    form("shared int", "y = $n;"),
    form("shared int", "y = 1;"),
    form("shared int", "y = x;"),
    form("shared bool", "flag = true;"),
    form("shared array", "cells[$n mod 2] = 1;"),
    form("instruction", "TS(flag);"),
    form("output", "write($n);").growing(),
];

/// How a process disturbs what the others read.
pub static RACES: &[Form] = &[
    form("shared int", "x = 1;"),
    form("shared int", "x = 1; x = 2;"),
    form("shared int", "x = (x + 1) mod 3;"),
    form("shared bool", "x = 1; flag = true;"),
    form("shared array", "cells[1] = 2; x = 1;"),
    form("atomic action", "atomic!(x = (x + 1) mod 3);"),
];

/// How a racy read decides the change of a local.
pub static DECISIONS: &[Form] = &[
    form("if", "if $claim { $change }"),
    form("if", "if (x == 1) { $change }"),
    form("if", "if $test { $change } else { $change }"),
    form("if", "if ($first == 1) { $change }"),
    form(
        "match",
        "match $first { 0 => { $change } 1 => {} _ => { $change } }",
    ),
    course("guarded if", "if $claim -> $change [] x == 0 -> skip; fi").divisible(),
    form("atomic action", "atomic!(if $claim { $change });").divisible(),
];

/// The other statements of a `$block`.
pub static COMPOUNDS: &[Form] = &[
    form("shared int", "$shared = $first;"),
    form("shared array", "cells[$first mod 2] = $value;"),
    form("output", "write($first);").growing(),
    form("assert", "{ let seen = $value; $step assert(seen != 2); }"),
    form("assert", "assert($int != x + 1);"),
    form("invariant", "{ invariant(x + y < 3); $block }").divisible(),
    course("invariant", "guard(1);").divisible(),
    form("if", "if $test { $block } else { $block }"),
    form(
        "break",
        "for round in 0..2 { if (x == round) { break; } $change }",
    ),
    form("break", "'early: { if $claim { break 'early; } $block }"),
    form("busy loop", "while (x == 0) { skip; }").spinning(),
    course("atomic action", "< $action >;").divisible(),
    form("atomic action", "$int = atomic!(y = x; x);").divisible(),
    course("await", "< await (x != 0); $action >;").divisible(),
    form("await", "atomic!(await x >= $int mod 2 => $int = x);").divisible(),
    form("semaphore", "P(mutex); $change V(mutex);").divisible(),
    course(
        "region",
        "region store when (stock < 3) { stock = (stock + 1) mod 3; $int = stock; }",
    )
    .divisible(),
    course(
        "guarded if",
        "if $int > 0 -> $change [] $int < 2 -> $step fi",
    )
    .divisible(),
    course("guarded do", "do $int > 0 -> $int--; $step od").divisible(),
    form("shared queue", "push(jobs, $first); $int = pop(jobs);"),
    form(
        "shared queue",
        "jobs.push($first); y = (jobs.pop() + x) mod 3;",
    ),
    course("channel", "send spare($first); $step receive spare($int);").divisible(),
    course("rendezvous", "call deposit($first); $int = withdraw();").divisible(),
    course("co", "co $int = $read; || $step oc").divisible(),
    course(
        "co",
        "co if $claim { $counter.draw(); } || $int = $read; oc",
    )
    .divisible(),
    form(
        "co",
        "co! { $list.truncate(1); $list.push($read); || $step }",
    )
    .divisible(),
    course("co", "co [arm = 0 to 1] cells[arm] = x; oc").divisible(),
    course(
        "fork",
        "{ let child = fork offset($n); $change $int = join child; }",
    )
    .divisible(),
    course(
        "fork",
        "{ let given = $value; let child = fork { y = given; x }; $int = join child; }",
    )
    .divisible(),
];

/// The spellings of a critical section.
pub static CRITICALS: &[Form] = &[
    form("critical", "critical;"),
    form("critical", "critical; $step"),
    course("critical", "critical { $step }"),
    course("critical", "< critical; >;"),
];

/// Properties of what a process publishes, which show a lost history where a program has no outcomes.
pub static INVARIANTS: &[Form] = &[
    form("invariant", "invariant(result[0] mod 4 != 1 + $n);"),
    form("invariant", "invariant(result[0] mod 3 != 2 or x != $n);"),
    form("invariant", "invariant(result[0] <= 1 + 3 * $n);"),
];
