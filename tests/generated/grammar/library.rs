//! The declarations that forms refer to by name. A program has those that it mentions.

/// A name and the text that declares it.
pub struct Declaration {
    pub name: &'static str,
    pub text: &'static str,
    /// The type by which a `#[procedure]` takes it, if it is a variable that one can take.
    pub ty: Option<&'static str>,
}

const fn variable(name: &'static str, text: &'static str, ty: &'static str) -> Declaration {
    Declaration {
        name,
        text,
        ty: Some(ty),
    }
}

const fn named(name: &'static str, text: &'static str) -> Declaration {
    Declaration {
        name,
        text,
        ty: None,
    }
}

/// What stands at the top of a listing. Each entry mentions only earlier ones.
pub static SHARED: &[Declaration] = &[
    variable("x", "int x;", "Shared<i64>"),
    variable("y", "int y;", "Shared<i64>"),
    variable("whose", "int whose;", "Shared<i64>"),
    variable("flag", "bool flag;", "Shared<bool>"),
    variable("busy", "bool busy;", "Shared<bool>"),
    variable("cells", "int cells[2];", "SharedArray<i64>"),
    variable("want", "int want[2];", "SharedArray<i64>"),
    variable("result", "int result[2];", "SharedArray<i64>"),
    variable("jobs", "queue jobs;", "Shared<cobegin::Queue>"),
    variable("mutex", "sem mutex = 1;", "Semaphore"),
    variable("lock", "sem lock = 1;", "Semaphore"),
    variable("fair", "fifo sem fair = 1;", "Semaphore"),
    variable("posted", "sem posted = 0;", "Semaphore"),
    named("pipe", "chan pipe(int);"),
    named("spare", "chan spare(int);"),
    named("spur", "chan spur();"),
    named("put", "op put(int);"),
    named("ask", "op ask(int) -> int;"),
    named("store", "resource store { int stock; }"),
    named("offset", "int offset(int n) { int seen = x; y = n; return (seen + n) mod 3; }"),
    named(
        "descend",
        "int descend(int n) { int seen = x; if (n == 0) return seen; return (seen + descend(n - 1)) mod 3; }",
    ),
    named("load", "procedure load(out int into) { into = x; y = 1; }"),
    named("mix", "procedure mix(n: in int, into: in out int) { if (x == 1) into = (into + n + 1) mod 3; y = 1; }"),
    named("guard", "procedure guard(int n) { invariant(y < 2); if (n > 0) { guard(n - 1); y = x; } }"),
    named(
        "Tally",
        "monitor Tally {
    int total;
    int add(int n) { total = (total + n + x) mod 3; return total; }
    procedure trade(int n, out int old) { old = total; total = n; }
}",
    ),
    named(
        "Slot",
        "monitor Slot: SU {
    int held; bool full; cond filled, drained;
    procedure fill(int n) { if (full) wait(drained); held = n; full = true; signal(filled); }
    procedure drain(out int n) { if (not full) wait(filled); n = held; full = false; signal(drained); }
}",
    ),
    named(
        "Gate",
        "monitor Gate {
    bool taken; cond freed;
    procedure enter() { while (taken) wait(freed); taken = true; }
    procedure leave() { taken = false; signal(freed); }
}",
    ),
];

/// Operations with the daemons that serve them. They stand with the processes.
pub static SERVERS: &[Declaration] = &[
    named(
        "ticket",
        "op ticket() -> int;
daemon process Tickets { int next; while (true) in ticket() -> next = (next + 1) mod 3; return next; ni }",
    ),
    named(
        "deposit",
        "op deposit(int);
op withdraw() -> int;
daemon process Buffer {
    queue items;
    while (true) in deposit(n) -> push(items, n); [] withdraw() and not empty(items) -> return pop(items); ni
}",
    ),
];

/// The methods of [`ITEMS`], which may be renamed.
pub static METHODS: &[&str] = &[
    "peek",
    "draw",
    "advance",
    "plus",
    "sample",
    "report",
    "newest",
    "following",
    "turn",
    "nudge",
];

/// What stands outside the listing. Each entry mentions only earlier ones.
pub static ITEMS: &[Declaration] = &[
    named("Cell", "use std::cell::Cell;"),
    named("BTreeSet", "use std::collections::BTreeSet;"),
    named("Rc", "use std::rc::Rc;"),
    // After `in out`, a type must start with a name.
    named("Pair", "type Pair = [i64; 2];"),
    named("Word", "type Word = &'static str;"),
    named(
        "Publish",
        "struct Publish<'a>(&'a Shared<i64>, i64);
impl Drop for Publish<'_> { fn drop(&mut self) { self.0.set(self.1); } }",
    ),
    named(
        "Counter",
        "#[derive(Clone, PartialEq, Debug)]
struct Counter { count: i64 }
impl Counter {
    fn peek(&self) -> i64 { self.count }
    fn draw(&mut self) -> i64 { self.count = (self.count + 1) % 3; self.count }
    fn advance(&mut self, by: i64) { self.count = (self.count + by) % 3; }
    fn plus(self, by: i64) -> Counter { Counter { count: (self.count + by) % 3 } }
    #[procedure] fn sample(&mut self, from: &Shared<i64>) { self.count = (self.count + from) % 3; }
    #[procedure] fn report(&self, to: &Shared<i64>) { to = self.count; }
}",
    ),
    named(
        "Ledger",
        "#[derive(Clone, PartialEq, Debug)]
struct Ledger { log: Vec<i64> }
impl Ledger { fn newest(&mut self) -> &mut i64 { self.log.last_mut().unwrap() } }",
    ),
    named(
        "Light",
        "#[derive(Clone, Copy, PartialEq, Debug)]
enum Light { Red, Green }
impl Light { fn following(self) -> Light { if self == Light::Red { Light::Green } else { Light::Red } } }",
    ),
    named(
        "Opaque",
        "struct Opaque(i64);
impl Opaque { fn turn(&mut self) -> i64 { self.0 = (self.0 + 1) % 3; self.0 } }",
    ),
    named(
        "Gauge",
        "#[derive(Clone, PartialEq, Debug)]
struct Gauge { level: Cell<i64> }
impl Gauge { fn nudge(&self) -> i64 { self.level.replace((self.level.get() + 1) % 3) } }",
    ),
    named("digits", "fn digits(items: &[i64]) -> i64 { items.iter().fold(0, |all, item| 4 * all + item + 1) }"),
    named(
        "contents",
        "fn contents(mut items: cobegin::Queue) -> i64 {
    (0..items.len()).fold(0, |all, _| 4 * all + items.pop() + 1)
}",
    ),
    named("raise", "fn raise(n: &mut i64) -> i64 { *n = (*n + 1) % 3; *n }"),
    named("stepping", "fn stepping(mut n: i64) -> impl FnMut(i64) -> i64 { move |by| { n = (n + by) % 3; n } }"),
    named("observe", "#[procedure] fn observe(from: &Shared<i64>) -> i64 { let seen = from + 0; max(seen, from + 0) }"),
    named("insert", "#[procedure] fn insert(into: &Shared<i64>) -> i64 { swap(into, 1) }"),
    named("fetch", "#[procedure] fn fetch(from: &Shared<i64>, into: &mut i64) { *into = (*into + from) % 3; }"),
    named(
        "gather",
        "#[procedure]
fn gather(from: &Shared<i64>, n: i64) -> i64 { if n == 0 { from + 0 } else { (from + gather(&from, n - 1)) % 3 } }",
    ),
];
