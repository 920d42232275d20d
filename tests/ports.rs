//! Ports: `B!port(x)` and `A?port(x)`.

mod common;

use cobegin::Property;
use cobegin::prelude::*;
use common::{check, ends_with};

#[test]
fn each_spelling_carries_its_fields() {
    ends_with(
        &["n", "d", "s", "p"],
        &["1234,2.0,\"ab\",(1, true)"],
        || {
            program! {
                int n; double d; string s; var p = (0, false);
                process A {
                    B!digit(1); B!(2); B!1 + 2
                    B!move(2, "a"); B?done(); B!digit(4);
                    string own = "b"; B!move(0, own); B!pair((1, true));
                }
                process B {
                    int k; string t;
                    A?digit(n); A?(k); n = 10 * n + k; A?k; n = 10 * n + k;
                    A?move(d, s); A!done(); A?digit(k); n = 10 * n + k;
                    A?move(_, t); s += &t; A?pair(p);
                }
            }
        },
    );
}

#[test]
fn a_sender_waits_for_its_receiver() {
    ends_with(&["seen"], &["1"], || {
        program! {
            int x, seen;
            process A { B!go(); seen = x; }
            process B { x = 1; A?go(); }
        }
    });
}

#[test]
fn a_message_matches_on_sender_receiver_and_name() {
    ends_with(&["got"], &["[2134, 5678]"], || {
        program! {
            int got[2];
            process Even[i = 1 to 2] { Sink[0]!put(i); Sink[1]!put(4 + i); }
            process Odd { Sink[0]!put(3); Sink[0]!other(4); Sink[1]!put(7); Sink[1]!other(8); }
            process Sink[j = 0 to 1] {
                int a, b, c, d;
                Even[2 - j]?put(a); Even[1 + j]?put(b); Odd?put(c); Odd?other(d);
                got[j] = 1000 * a + 100 * b + 10 * c + d;
            }
        }
    });
}

#[test]
fn any_member_may_be_served_first_whichever_came_first() {
    ends_with(&["order"], &["12", "21"], || {
        program! {
            int order;
            process Client[i = 1 to 2] { if (i == 2) delay(1); Server!ask(i); }
            process Server { int i; for [k = 1 to 2] { Client[*]?ask(i); order = 10 * order + i; } }
        }
    });
    ends_with(&["jobs"], &["[1, 2]", "[2, 1]"], || {
        program! {
            int jobs[2];
            process Boss { Worker[*]!job(1); Worker!job(2); }
            process Worker[i = 0 to 1] { Boss?job(jobs[i]); }
        }
    });
}

#[test]
fn a_member_keeps_its_indices_whatever_hides_their_names() {
    ends_with(&["sum"], &["12"], || {
        program! {
            int sum;
            process Cell[i = 1 to 1, j = 2 to 2] {
                procedure tell(int i) { Root!at(i); }
                for [j = 12 to 12] co tell(j) || skip oc
            }
            process Root { Cell[1, 2]?at(sum); }
        }
    });
}

#[test]
fn a_ring_of_senders_deadlocks() {
    let report = check(|| {
        program! { process P[i = 0 to 2] { P[(i + 1) mod 3]!token(); P[(i + 2) mod 3]?token(); } }
    });
    assert!(report.violates(Property::NoDeadlock));
}

#[test]
fn input_guards_make_a_buffer() {
    ends_with(&["got"], &["123"], || {
        program! {
            int got;
            process Producer { for [k = 1 to 3] Buffer!put(k); }
            daemon process Buffer {
                queue items; int item;
                do items.len() < 2; Producer?put(item) -> push(items, item);
                [] not empty(items); Consumer?more() -> Consumer!get(pop(items));
                od
            }
            process Consumer {
                int item;
                for [k = 1 to 3] { Buffer!more(); Buffer?get(item); got = 10 * got + item; }
            }
        }
    });
}

#[test]
fn an_output_guard_makes_its_message_only_when_it_is_picked() {
    ends_with(&["got"], &["123"], || {
        program! {
            int got;
            process Producer { for [k = 1 to 3] Buffer!put(k); }
            daemon process Buffer {
                queue items; int item;
                while (true) if Producer?put(item) -> push(items, item);
                             [] not empty(items); Consumer!(pop(items)) -> skip;
                             fi
            }
            process Consumer { int item; for [k = 1 to 3] { Buffer?(item); got = 10 * got + item; } }
        }
    });
}

#[test]
fn guards_at_both_ends_meet_exactly_once() {
    ends_with(&["did"], &["[1, 20]", "[21, 1]"], || {
        program! {
            int did[2];
            process P[i = 0 to 1] {
                int v;
                if P[1 - i]!p(i) -> did[i] = 1; [] P[1 - i]?p(v) -> did[i] = 20 + v; fi
            }
        }
    });
    // Of two output guards that fit one input, one must find another way.
    ends_with(&["got", "gave_up"], &["1,2", "2,1"], || {
        program! {
            int got, gave_up; chan over();
            process S[i = 1 to 2] { if R!(i) -> skip [] receive over() -> gave_up = i fi }
            process R { S[*]?(got); send over(); }
        }
    });
}

#[test]
fn an_endless_server_has_a_finite_check() {
    let report = check(|| {
        program! {
            process Lock { int who; while (true) { User[*]?take(who); User[who]?give(); } }
            process User[i = 1 to 2] { while (true) { Lock!take(i); critical; Lock!give(); noncritical; } }
        }
    });
    assert!(report.holds(Property::MutualExclusion));
    assert!(report.holds(Property::NoDeadlock));
    assert!(report.violates(Property::EventualEntry));
}

#[test]
fn a_macro_with_the_name_of_a_process_stays_a_macro() {
    macro_rules! Twice {
        ($call:expr) => {
            $call;
            $call;
        };
    }
    ends_with(&["x"], &["2"], || {
        program! {
            int x;
            process Twice { skip; }
            process Other { Twice!(FA(x, 1)); }
        }
    });
}
