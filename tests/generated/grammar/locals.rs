//! The kinds of local, and the statements that change them.

use super::{Form, course, form};

/// A type of local.
pub struct Kind {
    /// The name of its hole.
    pub name: &'static str,
    /// Declares `$name`, with a value made from `$n`.
    pub declaration: &'static str,
    /// Its type as a parameter, unless it cannot be passed.
    pub ty: Option<&'static str>,
    /// Whether an endless loop that changes it should close.
    pub is_recordable: bool,
    /// An integer that tells its values apart.
    pub view: Form,
}

const fn kind(
    name: &'static str,
    ty: &'static str,
    declaration: &'static str,
    view: &'static str,
) -> Kind {
    Kind {
        name,
        declaration,
        ty: Some(ty),
        is_recordable: true,
        view: form("view", view),
    }
}

impl Kind {
    const fn unrecordable(self) -> Kind {
        Kind {
            is_recordable: false,
            ..self
        }
    }

    const fn unpassable(self) -> Kind {
        Kind { ty: None, ..self }
    }
}

/// Every kind. The types are in [`super::library::ITEMS`].
pub static KINDS: &[Kind] = &[
    kind("int", "i64", "int $name = $n;", "$int"),
    kind(
        "counter",
        "Counter",
        "let mut $name = Counter { count: $n };",
        "$counter.peek()",
    ),
    kind(
        "ledger",
        "Ledger",
        "let mut $name = Ledger { log: vec![$n] };",
        "digits(&$ledger.log)",
    ),
    kind(
        "light",
        "Light",
        "let mut $name = Light::Red;",
        "($light as i64)",
    ),
    kind(
        "list",
        "Vec<i64>",
        "let mut $name: Vec<i64> = vec![1, $n];",
        "digits(&$list)",
    ),
    kind(
        "option",
        "Option<i64>",
        "let mut $name: Option<i64> = Some($n);",
        "$option.unwrap_or(3)",
    ),
    kind(
        "pair",
        "Pair",
        "let mut $name: [i64; 2] = [$n, 1];",
        "digits(&$pair)",
    ),
    kind(
        "queue",
        "cobegin::Queue",
        "queue $name; push($name, $n);",
        "contents($queue.clone())",
    ),
    kind(
        "set",
        "BTreeSet<i64>",
        "let mut $name = BTreeSet::<i64>::new();",
        "$set.iter().map(|n| n + 1).sum::<i64>()",
    ),
    kind(
        "shift",
        "",
        "let $name = |n: i64| (n + $n) % 3;",
        "$shift(0)",
    )
    .unpassable(),
    kind(
        "opaque",
        "Opaque",
        "let mut $name = Opaque($n);",
        "$opaque.0",
    )
    .unrecordable(),
    kind(
        "gauge",
        "Gauge",
        "let mut $name = Gauge { level: Cell::new($n) };",
        "$gauge.level.get()",
    )
    .unrecordable(),
    kind(
        "owner",
        "Rc<i64>",
        "let mut $name = Rc::new($ni64);",
        "(*$owner)",
    )
    .unrecordable(),
    kind(
        "word",
        "Word",
        r#"let mut $name = &"abc"[$n..];"#,
        "($word.len() as i64)",
    )
    .unrecordable(),
    kind(
        "alias",
        "",
        "let mut $name_of = Ledger { log: vec![$n] }; let $name = &mut $name_of;",
        "digits(&$alias.log)",
    )
    .unrecordable()
    .unpassable(),
    kind(
        "stepper",
        "",
        "let mut $name = stepping($n);",
        "$stepper(0)",
    )
    .unrecordable()
    .unpassable(),
];

/// What fills a `$change`.
pub static CHANGES: &[Form] = &[
    form("local int", "$int = $first;"),
    form("local int", "$int = ($int + 1 + $first) mod 3;"),
    form("local int", "($int, $int2) = ($first, $int);"),
    course("local int", "$int++; $int := $int mod 3;"),
    form("local array", "$pair[0] = $first;"),
    form("local array", "$pair[($read mod 2) as usize] = 2;"),
    form("local array", "$pair.swap(0, 1);"),
    // Structs and enums.
    form("field", "$counter.count = $first;"),
    form("field", "$ledger.log[0] = $first;"),
    form(
        "field",
        "$ledger.log.truncate(1); $ledger.log.push($value);",
    ),
    form("&mut self method", "$counter.draw();"),
    form("&mut self method", "$counter.advance($first);"),
    form(
        "&mut self method",
        "Counter::advance(&mut $counter, $first);",
    ),
    form("&mut self method", "*$ledger.newest() = $first;"),
    form("&self method", "$int = $counter.peek();"),
    form(
        "by-value method",
        "$counter = $counter.clone().plus($first);",
    ),
    form("by-value method", "$light = $light.following();"),
    form("Rust procedure method", "$counter.sample(&x);"),
    form(
        "Rust procedure method",
        "$counter.report(&y); $counter.sample(&x);",
    ),
    form("struct without derives", "$opaque.turn();"),
    form("struct without derives", "$opaque = Opaque($first);"),
    form("struct with a Cell", "$gauge.nudge();"),
    form("struct with a Cell", "$gauge.level.set($first);"),
    form(
        "struct with a Cell",
        "{ let seen = &$gauge; $step seen.nudge(); }",
    ),
    form("Rc", "*Rc::get_mut(&mut $owner).unwrap() = $first;"),
    // Collections.
    form("Vec", "$list.pop();"),
    form("Vec", "dbg!($list.pop());"),
    form("Vec", "$list.truncate(1); $list.push($value);"),
    form("Vec", "$list.retain(|item| *item != x);"),
    form(
        "Vec",
        "if let Some(last) = $list.last_mut() { *last = $value; }",
    ),
    form("Option", "$option = Some($first);"),
    form("Option", "$option.take();"),
    form("Option", "*$option.get_or_insert(0) = $first;"),
    form("set", "$set.insert($first);"),
    form("set", "$set.insert(insert(&x));"),
    form(
        "local queue",
        "if $queue.len() < 2 { $queue.push($value); }",
    ),
    course("local queue", "push($queue, $first); pop($queue, $int);"),
    course("local queue", "if (not empty($queue)) y = pop($queue);"),
    course(
        "local queue",
        "push($queue, $first); $int = (pop($queue) + $read) mod 3;",
    ),
    // Patterns.
    form(
        "if let",
        "if let Some(item) = $option.take() { $step $int = item; }",
    ),
    form(
        "if let",
        "if let Some(item) = &mut $option { *item = $value; }",
    ),
    form(
        "if let",
        "if let Some(ref mut item) = $option { $step *item = (*item + 1) mod 3; }",
    ),
    form(
        "match",
        "match $list.pop() { Some(item) => { $step $int = item; } None => { $list.push(2); } }",
    ),
    form("match", "while let Some(item) = $list.pop() { y = item; }"),
    // References.
    form("reference", "{ let target = &mut $int; *target = $value; }"),
    form(
        "reference",
        "{ let target = &mut $counter; target.advance($value); $step target.draw(); }",
    ),
    form(
        "reference",
        "{ let target = if $claim { &mut $int } else { &mut $int2 }; $step *target = 2; }",
    ),
    form(
        "reference",
        "$alias.log.truncate(1); $alias.log.push($value);",
    ),
    form("reference", "*$alias.newest() = $first;"),
    form("reference", "raise(&mut $int);"),
    form(
        "reference",
        "{ let target = &mut $ledger; target.log.truncate(1); $step target.log.push($value); }",
    ),
    form(
        "reference",
        "{ let target = &mut $int; *target = $value; $list.truncate(1); $list.push($int); $int = 0; }",
    ),
    form(
        "reference",
        "{ let [left, right] = &mut $pair; *left = $value; $step *right = $value; }",
    ),
    form(
        "reference",
        "{ let mut target = &mut $int; *target = $value; target = &mut $int2; $step *target = 1; }",
    ),
    // Values that outlive their statement, and act when they are dropped.
    form(
        "destructor",
        "if let Some(Publish(..)) = Some(Publish(&y, $read)) { $step $int = 0; $step }",
    ),
    form(
        "destructor",
        "{ let _ = &Publish(&y, $int + 0); $int = 0; $step }",
    ),
    form(
        "destructor",
        "{ let held = Publish(&y, $int + 0); if $claim { drop(held); } $step $step }",
    ),
    form("mem::swap", "std::mem::swap(&mut $int, &mut $int2);"),
    form("mem::swap", "std::mem::swap(&mut $word, &mut $word2);"),
    form(
        "mem::swap",
        "std::mem::swap(&mut $counter.count, &mut $int);",
    ),
    // Closures. One that outlives its statement has no hole that could borrow another local.
    form("stored closure", "$stepper(1);"),
    form("stored closure", "$int = $shift($first);"),
    form(
        "mutating closure",
        "{ let mut add = |n: i64| $int = ($int + n) mod 3; add($value); $step add(1); }",
    ),
    form("mutating closure", "(|| { $counter.advance($read); })();"),
    form(
        "reading closure",
        "{ let kept = $value; let late = move |n: i64| (kept + n) mod 3; $int = late($read); }",
    ),
    form(
        "reading closure",
        "{ let look = || ($int + x) mod 3; $step $int2 = look(); }",
    ),
    form(
        "iterator adaptor",
        "$list.iter_mut().for_each(|item| *item = (*item + x) mod 3);",
    ),
    form(
        "iterator adaptor",
        "(0..2).for_each(|_| $int = ($int + x) mod 3);",
    ),
    form(
        "iterator adaptor",
        "$int = $pair.iter().filter(|item| **item == x).count() as i64;",
    ),
    form(
        "iterator adaptor",
        "for item in $pair.iter_mut() { *item = (*item + x) mod 3; }",
    ),
    // Procedures.
    form("Rust procedure", "fetch(&x, &mut $int);"),
    course("out parameter", "load($int);"),
    course("in out parameter", "mix($first, $int);"),
    course("monitor", "Tally.trade($first, $int);").divisible(),
];
