//! Statements that only make sense in twos.

use super::{Form, course, form};

/// The statement of a client, and that of the process which serves it.
pub static EXCHANGES: &[[Form; 2]] = &[
    [
        course("channel", "send pipe($first);").growing(),
        course("channel", "receive pipe($int);"),
    ],
    [
        course("channel", "synch_send pipe($first);"),
        course("channel", "receive pipe($pair[0]);"),
    ],
    [
        course("pop inside send", "receive pipe($int);"),
        course(
            "pop inside send",
            "push($queue, $first); pop($queue); push($queue, 1); synch_send pipe(pop($queue));",
        ),
    ],
    [
        course("pop inside send", "receive pipe($int);"),
        course(
            "pop inside send",
            "if $claim { pop($queue); push($queue, 2); } send pipe($queue.pop());",
        )
        .growing(),
    ],
    [
        course(
            "guarded if",
            "if $claim { synch_send pipe($value); } else { synch_send spur(); }",
        ),
        course(
            "guarded if",
            "if receive pipe($int) -> $step [] receive spur() -> $change fi",
        ),
    ],
    [
        course("guarded do", "synch_send pipe($first); synch_send spur();"),
        course(
            "guarded do",
            "{ bool more = true; \
             do more; receive pipe($int) -> $change [] more; receive spur() -> more = false; od }",
        ),
    ],
    [
        course("rendezvous", "call put($first);"),
        course("rendezvous", "in put(given) -> $step $int = given; ni"),
    ],
    [
        course("rendezvous with a condition", "send put(2); send put(0);").growing(),
        course(
            "rendezvous with a condition",
            "$int = $first; in put(given) and given <= $int -> $int = 0; $step $int2 = given; ni",
        ),
    ],
    [
        course("rendezvous with a condition", "call put($first);"),
        course(
            "rendezvous with a condition",
            "in put(given) and given == $int -> $change [] put(given) and given != $int -> $step $int = given; ni",
        ),
    ],
    [
        course("pop inside return", "$int = ask($first);"),
        course(
            "pop inside return",
            "in ask(given) -> push($queue, given); pop($queue); return pop($queue); ni",
        )
        .growing(),
    ],
    [
        course("pop inside return", "$int = ask($first);"),
        course(
            "pop inside return",
            "in ask(given) -> push($queue, given); return pop($queue); ni",
        ),
    ],
    [
        course("rendezvous", "y = call ask($first);"),
        course("rendezvous", "in ask(given) -> $change return $value; ni"),
    ],
    [
        course("monitor", "Slot.fill($first);"),
        course("monitor", "Slot.drain($int);"),
    ],
    [
        form("semaphore", "$shared = $first; V(posted);").growing(),
        form("semaphore", "P(posted); $int = x;"),
    ],
    [
        form("shared queue", "push(jobs, $first);").growing(),
        course(
            "shared queue",
            "< await (not empty(jobs)) $int = pop(jobs); >;",
        ),
    ],
];

/// An entry protocol and its exit protocol. Some are unfair, and some do not exclude.
pub static PROTOCOLS: &[[Form; 2]] = &[
    [form("semaphore", "P(lock);"), form("semaphore", "V(lock);")],
    [form("semaphore", "P(fair);"), form("semaphore", "V(fair);")],
    [form("await", "atomic!(await not busy => busy = true);"), form("shared bool", "busy = false;")],
    [form("await", "atomic!(await not busy); busy = true;"), form("shared bool", "busy = false;")],
    [form("await", "atomic!(await whose == $me);"), form("shared int", "whose = $other;")],
    [form("busy loop", "while (TS(busy)) { skip; }").spinning(), form("shared bool", "busy = false;")],
    [form("busy loop", "while (whose != $me) { skip; }").spinning(), form("shared int", "whose = $other;")],
    [
        form("busy loop", "want[$me] = 1; whose = $other; while (want[$other] == 1 and whose == $other) { skip; }")
            .spinning(),
        form("shared array", "want[$me] = 0;"),
    ],
    [course("monitor", "Gate.enter();"), course("monitor", "Gate.leave();")],
];

/// The two points of [`super::statements::LEADS_TO`].
pub static GOALS: &[[Form; 2]] = &[
    [
        form("reach", "reach(asked);"),
        form("reach", "reach(served);"),
    ],
    [
        form("reach", "reach(asked);"),
        form("reach", "if $test { reach(served); }"),
    ],
];
