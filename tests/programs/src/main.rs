//! Whole programs that end badly. The environment variable `PROGRAM` picks one, and it reads the flags.

#![forbid(unsafe_code)]

use std::sync::mpsc;

use cobegin::prelude::*;

fn block_for_ever() {
    let (_sender, receiver) = mpsc::channel::<()>();
    _ = receiver.recv();
}

fn say(text: &str) {
    println!("{text}");
}

struct Bomb;

impl Drop for Bomb {
    fn drop(&mut self) {
        panic!("the bomb went off");
    }
}

/// Its destructor lasts until the run has stopped.
struct AtTheStop;

impl Drop for AtTheStop {
    fn drop(&mut self) {
        program! { cobegin::detect_deadlock(false); bool never; <await (never)> }
    }
}

fn dig(depth: u64) -> u64 {
    if depth == u64::MAX {
        0
    } else {
        std::hint::black_box(dig(depth + 1)) + 1
    }
}

#[cobegin::main]
fn endings() {
    program! {
        const how = "well";
        int x;
        write("first");
        say("second");
        write("third");
        process A {
            x = 1;
            match how {
                "exit" => std::process::exit(7),
                "abort" => std::process::abort(),
                "overflow" => _ = dig(0),
                "panic" => panic!("it broke"),
                "twice" => { let _bomb = Bomb; panic!("it broke"); }
                "blocked" => block_for_ever(),
                "locked" => { let _lock = std::io::stdout().lock(); block_for_ever(); }
                "slowly" => { let _slow = AtTheStop; panic!("it broke"); }
                "deadlock" => { <await (x == 2)> }
                _ => {}
            }
        }
    }
}

#[cobegin::main]
fn cancelled_bomb() {
    program! {
        bool armed, never;
        process Holder { let _bomb = Bomb; armed = true; <await (never)> }
        process Breaker { <await (armed)> panic!("it broke"); }
    }
}

#[cobegin::main]
fn talker() {
    program! {
        const plainly = false;
        process Talker { while (true) { if (plainly) say("more"); else write("more"); } }
    }
}

#[cobegin::main]
fn blocked_daemon() -> Result<(), String> {
    program! {
        const wanted = 1, awaited = 1;
        int x;
        daemon process Keyboard { block_for_ever(); }
        process Worker { x = 1; }
        assert(x == wanted);
        <await (x == awaited)>
        write(format!("x is {x}"));
    }
    say("bye");
    Ok(())
}

/// What follows the daemon uses a plain local, so it cannot run beside it.
#[cobegin::main]
fn needed_daemon() {
    let mut keys = 0;
    program! {
        daemon process Keyboard { block_for_ever(); keys += 1; }
        process Worker { skip; }
    }
    println!("{keys}");
}

macro_rules! ensure {
    ($condition:expr) => {
        if !$condition {
            return Err("it is false".to_owned());
        }
    };
}

/// A macro hides a `return` in what follows the daemon.
#[cobegin::main]
fn ensuring() -> Result<(), String> {
    program! { bool never; daemon process Idle { <await (never)> } }
    ensure!(std::env::args().count() == 1);
    Ok(())
}

#[cobegin::main]
fn server() {
    program! {
        int total; chan work(int);
        daemon process Server { int k; while (true) { receive work(k); total += k; } }
        process Client { for [k = 1 to 3] send work(k); }
        write(total);
    }
}

#[procedure]
fn descend(x: &Shared<i64>, depth: i64) -> i64 {
    if depth == 0 {
        0
    } else {
        x = depth;
        descend(&x, depth - 1) + 1
    }
}

fn nest(depth: i64) {
    if depth != 0 {
        co! { nest(depth - 1) || nest(0) }
    }
}

#[cobegin::main]
fn sizes() {
    let n = param("n", 1_i64);
    match param("of", "") {
        "array" => program! { int a[n]; },
        "family" => program! { bool never; process P[i = 1 to n] { <await (never)> } },
        "filtered" => program! { co [i = 1 to n st i > 0] { skip } },
        "forks" => program! { bool never; for [i = 1 to n] fork { <await (never)> }; },
        "short forks" => program! { for [i = 1 to n] fork { skip }; },
        "recursion" => program! { int x, depth; process P { depth = descend(&x, n); } },
        "listing's recursion" => {
            program! { int f(int k) { if (k == 0) return 0; return f(k - 1) + 1; } f(n); }
        }
        _ => nest(n),
    }
}

/// Each of these fills any limit in one phase of its check.
#[cobegin::main]
fn phases() {
    match param("phase", "") {
        "learning" => {
            program! { process P { let mut all = Vec::new(); for [i = 1 to 4_000_000] all.push([i; 999]); } }
        }
        "search" => program! { int x; process P[i = 1 to 4] { for [j = 1 to 99] x++; } },
        "violation" => {
            program! { int x; invariant(x < 2); process P[i = 1 to 4] { for [j = 1 to 99] x++; } }
        }
        "outputs" => program! { process P[i = 1 to 4] { for [j = 1 to 3] write(10 * i + j); } },
        _ => program! { process P { eprint_plainly("started"); block_for_ever(); } },
    }
}

fn eprint_plainly(text: &str) {
    eprintln!("{text}");
}

fn main() {
    match std::env::var("PROGRAM").unwrap_or_default().as_str() {
        "endings" => endings(),
        "cancelled_bomb" => cancelled_bomb(),
        "talker" => talker(),
        "blocked_daemon" => blocked_daemon().unwrap(),
        "needed_daemon" => needed_daemon(),
        "ensuring" => ensuring().unwrap(),
        "server" => server(),
        "sizes" => sizes(),
        "phases" => phases(),
        other => panic!("there is no program `{other}`"),
    }
}
