//! Random programs with a family, to catch a reduction that leaves out too much.
//!
//! Most of a family's statements treat its members alike. Some only seem to, or do so until late in
//! a history; others bring a conflict that no early state shows. In the tables, `i` is the member,
//! `$k` is the number of one of them, and `$v` is 0, 1 or 2.

use crate::dice::Dice;
use crate::print::mentions;

/// Each name, and what declares it. Each mentions only earlier ones.
const DECLARATIONS: &[(&str, &str)] = &[
    ("x", "int x;"),
    ("y", "int y;"),
    ("own", "int own;"),
    ("count", "int count;"),
    ("last", "int last = -1;"),
    ("busy", "bool busy;"),
    ("mark", "int mark[n];"),
    ("lock", "sem lock = 1;"),
    ("pair", "sem pair = 2;"),
    ("posted", "sem posted = 0;"),
    ("fair", "fifo sem fair = 1;"),
    ("handed", "handoff sem handed = 1;"),
    ("turn", "sem turn[n] = ([n] 0);"),
    ("line", "queue line;"),
    ("ask", "chan ask(int);"),
    ("reply", "chan reply[n](int);"),
    ("ring", "chan ring[n](int);"),
    ("spare", "chan spare(int);"),
    ("ticket", "op ticket(int) -> int;"),
    (
        "Gate",
        "monitor Gate { bool taken; cond freed; procedure enter() { while (taken) wait(freed); taken = true; } procedure leave() { taken = false; signal(freed); } }",
    ),
    (
        "Loose",
        "unordered monitor Loose { bool taken; cond freed; procedure enter() { if (taken) wait(freed); taken = true; } procedure leave() { taken = false; signal(freed); } }",
    ),
    (
        "Urgent",
        "monitor Urgent: SU { bool taken; cond freed; procedure enter() { if (taken) wait(freed); taken = true; } procedure leave() { taken = false; signal(freed); } }",
    ),
    (
        "Ranks",
        "monitor Ranks { bool taken; cond freed; procedure enter(int rank) { if (taken) wait(freed, rank); else taken = true; } procedure leave() { if (empty(freed)) taken = false; else signal(freed); } }",
    ),
    (
        "Meet",
        "monitor Meet { int here; cond all; procedure arrive() { here++; if (here < n) wait(all); else { here = 0; signal_all(all); } } }",
    ),
];

/// Each name, and the daemons that can serve it. Only the first of each treats its clients alike.
const SERVERS: &[(&str, &[&str])] = &[
    (
        "ask",
        &[
            "int who; while (true) { receive ask(who); send reply[who](1); }",
            "int who; while (true) { receive ask(who); if (who == $k) send reply[who](2); else send reply[who](1); }",
            "int who, before; while (true) { receive ask(who); if (who < before) send reply[who](2); else send reply[who](0); before = who; }",
        ],
    ),
    (
        "ticket",
        &[
            "int next; while (true) in ticket(who) -> next = (next + 1) mod 3; return next; ni",
            "int next; while (true) in ticket(who) by who -> next = (next + 1) mod 3; return next; ni",
        ],
    ),
];

const ALIKE: &[&str] = &[
    "x = (x + 1) mod 3;",
    "x = $v;",
    "got = x; y = got;",
    "<count = (count + 1) mod 3;>",
    "mark[i] = 1; mark[i] = 0;",
    "mark[i] = x;",
    "<mark[i] = count; count = (count + 1) mod 3;>",
    "last = i;",
    "last = i; if (last == i) y = 1;",
    "got = last; if (got >= 0) mark[got] = 1; got = 0;",
    "<await (x != 1);>",
    "assert(x != 2 or y != $v);",
    "got = choose(0..=1); mark[i] = got;",
    "P(pair); y = 1; V(pair);",
    "V(turn[i]); P(turn[i]);",
    "send ask(i); receive reply[i](got); mark[i] = got;",
    "got = ticket(i); y = got;",
    "send spare(i); receive spare(got); mark[got] = 1; got = 0;",
    "push(line, i); pop(line, got); if (got != i) y = 1; got = 0;",
    "send ring[i](x); receive ring[i](got); y = got;",
    "Meet.arrive();",
];

/// These cannot be repeated for ever.
const ONCE: &[&str] = &[
    "write(x);",
    "write(i);",
    "V(posted);",
    "send spare($v);",
    "push(line, i);",
];

const SEEMINGLY_ALIKE: &[&str] = &[
    "if (i == $k) x = 2;",
    "if (i == $k and count == 2) y = 2;",
    "got = x; if (got == 2 and i == $k) assert(y != 1);",
    "if (last < i) y = 1; last = i;",
    "if (last == $k) y = 2;",
    "x = i mod 2;",
    "mark[(i + 1) mod n] = 1;",
    "if (mark[0] == 1) y = 1; mark[i] = 1;",
    "got = last; last = i; if (got >= 0) mark[(got + 1) mod n] = 2; got = 0;",
    "push(line, i); pop(line, got); if (got < i) y = 2; got = 0;",
    "<await (last != $k or i == $k);>",
    "send ring[(i + 1) mod n](i); receive ring[i](got); if (got > i) y = 1; got = 0;",
];

const LATE_CONFLICTS: &[&str] = &[
    "mark[i] = 1; mark[i] = 2; if (x == 2) mark[(i + 1) mod n] = 0;",
    "mark[i] = 1; if (count == 2) own = 0;",
    "send ring[i](1); if (y == 1) send ring[0](2); receive ring[i](got); mark[i] = got;",
    "send ring[i](1); if (x == 1 and empty(ring[0])) y = 2; receive ring[i](got);",
    "co mark[i] = 1; || y = x; oc",
];

/// An entry protocol and its exit protocol.
const PROTOCOLS: &[[&str; 2]] = &[
    ["P(lock);", "V(lock);"],
    ["P(fair);", "V(fair);"],
    ["P(handed);", "V(handed);"],
    ["P(pair);", "V(pair);"],
    ["<await (not busy) busy = true;>", "busy = false;"],
    ["<await (not busy);> busy = true;", "busy = false;"],
    ["while (TS(busy)) skip;", "busy = false;"],
    [
        "<await (last != i and not busy) busy = true; last = i;>",
        "busy = false;",
    ],
    ["<await (count == i);>", "count = (i + 1) mod n;"],
    ["Gate.enter();", "Gate.leave();"],
    ["Loose.enter();", "Loose.leave();"],
    ["Urgent.enter();", "Urgent.leave();"],
    ["Ranks.enter(1);", "Ranks.leave();"],
    ["Ranks.enter(i);", "Ranks.leave();"],
    [
        "P(lock); if (busy) { push(line, i); V(lock); P(turn[i]); } else { busy = true; V(lock); }",
        "P(lock); if (empty(line)) busy = false; else { pop(line, got); V(turn[got]); got = 0; } V(lock);",
    ],
];

const SECTIONS: &[&str] = &[
    "critical;",
    "critical;",
    "critical { y = 1; }",
    "critical(bridge);",
    "reading(book); critical(book);",
];

/// The bodies of a process beside the family.
const OTHERS: &[&str] = &[
    "own = 1; own = 2; if (own == 2) x = 1;",
    "own = 1; own = 2; own = 3; mark[$k] = 2;",
    "own = 1; if (count == 2) last = $k;",
    "own = 1; own = 2; y = own;",
    "own = 1; assert(own == 1 or y != 1);",
    "P(posted); own = x;",
    "int got; receive spare(got); own = got;",
    "own = 1; if (empty(spare)) own = 2;",
    "while (x != 1) own = 1 - own;",
    "while (true) own = 1 - own;",
    "while (true) { x = 1; x = 0; }",
];

const BEFORE: &[&str] = &[
    "mark[$k] = 1;",
    "last = $k;",
    "invariant(x + y < 4);",
    "invariant(mark[$k] != 2 or y != 1);",
    "invariant(own != 2 or count != 1);",
    "bound(x + count < 3);",
];

const AFTER: &[&str] = &[
    "assert(mark[0] <= mark[1]);",
    "assert(last != $k);",
    "y = mark[$k];",
    "write(last);",
];

fn any(dice: &mut Dice, table: &[&'static str]) -> String {
    table[dice.below(table.len())].to_owned()
}

fn statement(dice: &mut Dice, is_endless: bool) -> String {
    match dice.below(10) {
        0 | 1 => any(dice, SEEMINGLY_ALIKE),
        2 => any(dice, LATE_CONFLICTS),
        3 if !is_endless => any(dice, ONCE),
        _ => any(dice, ALIKE),
    }
}

/// A member's body. With a `goal`, it has the two points of a `leads_to`.
fn body(dice: &mut Dice, is_endless: bool, has_goal: bool) -> String {
    let mut round = Vec::new();
    let contends = dice.one_in(2);
    if contends {
        let [entry, exit] = PROTOCOLS[dice.below(PROTOCOLS.len())];
        round.extend([entry.to_owned(), any(dice, SECTIONS), exit.to_owned()]);
    }
    for _ in 0..dice.below(2) + usize::from(!contends) {
        let statement = statement(dice, is_endless);
        round.insert(dice.below(round.len() + 1), statement);
    }
    if has_goal {
        round.insert(0, "reach(asked);".to_owned());
        round.push(any(
            dice,
            &[
                "reach(served);",
                "reach(served);",
                "if (x != 1) reach(served);",
            ],
        ));
    }
    if contends && !dice.one_in(3) {
        round.insert(0, "noncritical;".to_owned());
    }
    let round = round.join("\n    ");
    if is_endless {
        format!("while (true) {{\n    {round}\n  }}")
    } else {
        round
    }
}

/// The text of a listing, which a macro and the command both read.
pub fn listing(dice: &mut Dice) -> String {
    let is_endless = dice.one_in(3);
    let has_goal = dice.one_in(6);
    let has_rivals = dice.one_in(8);
    let members = if has_rivals || dice.one_in(4) { 2 } else { 3 };
    let mut lines = Vec::new();
    if has_goal {
        lines.push("leads_to(asked, served);".to_owned());
    }
    if dice.one_in(5) {
        lines.push(any(dice, BEFORE));
    }
    let own = body(dice, is_endless, has_goal);
    lines.push(format!(
        "process Member[i = 0 to n-1] {{\n  int got;\n  {own}\n}}"
    ));
    if has_rivals {
        let own = any(dice, ALIKE);
        lines.push(format!("process Rival[i = 0 to n-1] {{ int got; {own} }}"));
    } else if dice.one_in(3) {
        lines.push(format!("process Other {{ {} }}", any(dice, OTHERS)));
    }
    for &(name, servers) in SERVERS {
        if mentions(&lines.join(" "), name) {
            let server = if dice.one_in(2) {
                servers[0].to_owned()
            } else {
                any(dice, servers)
            };
            lines.push(format!("daemon process Serves_{name} {{ {server} }}"));
        }
    }
    if !is_endless && dice.one_in(4) {
        lines.push(any(dice, AFTER));
    }
    let mut text = lines.join("\n");
    for &(name, declaration) in DECLARATIONS.iter().rev() {
        if mentions(&text, name) {
            text = format!("{declaration}\n{text}");
        }
    }
    let text = text
        .replace("$k", &dice.below(members).to_string())
        .replace("$v", &dice.below(3).to_string());
    format!("const n = {members};\n{text}\n")
}
