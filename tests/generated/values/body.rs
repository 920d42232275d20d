//! Random bodies of plain Rust over a few variables of common types.
//!
//! A form has holes: `#i` for a number, `#b` for a truth value and `#s` for statements. `$v` is a
//! variable, and `@v` a look at it from a function that the macros cannot see into. Not every body
//! is valid Rust.

use crate::dice::Dice;

/// The name, the type and the first value of each variable.
pub const VARIABLES: &[(&str, &str, &str)] = &[
    ("v", "Vec<i64>", "vec![3, 1, 4, 1, 5, 9, 2, 6]"),
    ("o", "Option<i64>", "Some(7)"),
    ("t", "String", "String::from(\"concurrent\")"),
    (
        "m",
        "BTreeMap<i64, i64>",
        "BTreeMap::from([(0, 5), (1, 6)])",
    ),
    (
        "h",
        "HashMap<i64, Vec<i64>>",
        "HashMap::from([(0, vec![1]), (2, vec![8, 9])])",
    ),
    (
        "p",
        "Pair",
        "Pair { a: vec![1, 2, 3, 4], b: vec![5, 6, 7], n: 0 }",
    ),
    ("q", "Vec<Vec<i64>>", "vec![vec![1, 2], vec![3, 4, 5]]"),
    ("w", "Vec<&'static str>", "vec![\"a\", \"bb\", \"ccc\"]"),
    ("n", "i64", "2"),
];

/// What each body may use.
pub const ITEMS: &str = "
use std::collections::{BTreeMap, HashMap, btree_map::Entry};
use std::fmt::Write;
use std::mem;

#[derive(Clone, Debug, Default, PartialEq)]
struct Pair { a: Vec<i64>, b: Vec<i64>, n: i64 }

impl Pair {
    fn next_id(&mut self) -> i64 { self.n += 1; self.n }
    fn top(&mut self) -> &mut i64 { self.a.push(0); &mut self.a[0] }
    fn longer(&self) -> &[i64] { if self.a.len() > self.b.len() { &self.a } else { &self.b } }
    fn expect(&mut self, n: i64) -> bool { self.b.push(n); n > 2 }
}

fn mix(left: i64, right: i64) -> i64 { (2 * left + right) % 97 }
fn bump(number: &mut i64) -> i64 { *number += 1; *number }
fn sorted(map: &HashMap<i64, Vec<i64>>) -> BTreeMap<i64, Vec<i64>> { map.clone().into_iter().collect() }
";

const LEAVES: &[&str] = &["0", "1", "3", "k", "$n", "$p.n", "($v.len() as i64)"];

const NUMBERS: &[&str] = &[
    "(#i + #i)",
    "(#i - #i)",
    "mix(#i, #i)",
    "$v.pop().unwrap()",
    "$v.pop().unwrap_or(#i)",
    "$v.pop().or($o.take()).unwrap_or(0)",
    "$v.pop().map(|x| x + #i).unwrap_or(0)",
    "$v.pop()?",
    "$v.remove(0)",
    "$v[0]",
    "$v[$v.len() - 1]",
    "*$v.first().unwrap()",
    "$v.iter().map(|x| x + $n).sum::<i64>()",
    "$v.drain(..1).sum::<i64>()",
    "$v.iter_mut().map(|x| { *x += 1; *x }).max().unwrap_or(0)",
    "bump($v.last_mut().unwrap())",
    "bump(&mut $n)",
    "bump(&mut $p.n)",
    "bump(&mut $v[0])",
    "mem::replace(&mut $n, 4)",
    "(mem::take(&mut $p.b).len() as i64)",
    "$o.take().unwrap_or(#i)",
    "$o.replace(#i).unwrap_or(1)",
    "*$o.get_or_insert(#i)",
    "*$o.insert(5)",
    "$o.map_or(0, |x| x + #i)",
    "$o.filter(|x| *x > 2).unwrap_or(0)",
    "($t.pop().map_or(0, |c| c as i64) % 10)",
    "$m.insert(#i % 3, #i).unwrap_or(0)",
    "$m.remove(&1).unwrap_or(0)",
    "*$m.entry(#i % 3).or_insert(4)",
    "$m.get(&0).copied().unwrap_or(0)",
    "$h.entry(2).or_default().pop().unwrap_or(0)",
    "$h.get_mut(&0).and_then(|list| list.pop()).unwrap_or(0)",
    "$p.next_id()",
    "*$p.top()",
    "$p.a.pop().unwrap_or(#i)",
    "$p.b.pop().unwrap_or(#i)",
    "($p.longer().len() as i64)",
    "$q[1].pop().unwrap_or(0)",
    "$q.last_mut().unwrap().pop().unwrap_or(#i)",
    "($w.pop().unwrap_or(\"\").len() as i64)",
    "(if #b { #i } else { #i })",
    "(match $v.pop() { Some(x) if x > 2 => x + #i, _ => #i })",
    "(match $v.last_mut() { Some(x) => { *x += 1; *x } None => #i })",
    "({ #s #i })",
    "(|| Some($v.pop()? + $v.pop()?))().unwrap_or(#i)",
];

const TRUTHS: &[&str] = &[
    "#i < #i",
    "(#b && #b)",
    "(#b || #b)",
    "$v.pop().is_some()",
    "$v.pop() == $o.take()",
    "$v.contains(&k)",
    "$o.take().is_some_and(|x| x > #i)",
    "$p.expect(#i)",
    "$t.pop() == $t.pop()",
    "matches!($v.pop(), Some(1..4))",
];

const STATEMENTS: &[&str] = &[
    "log.push(#i);",
    "log.push(#i);",
    "log.push(@v);",
    "log.push(@m);",
    "log.push(@p);",
    "log.push(@q);",
    "k = #i;",
    "$n = #i;",
    "$n += #i;",
    "$p.n += #i;",
    "$v[0] = #i;",
    "$v[0] += #i;",
    "$v[$v.len() - 1] = #i;",
    "$q[0][0] -= #i;",
    "$o = Some(#i);",
    "$v.push(#i);",
    "$p.a.push(#i);",
    "$q[0].push(#i);",
    "$v.push($v.len() as i64);",
    "$v.retain(|x| *x != #i);",
    "$v.iter_mut().for_each(|x| *x += $n);",
    "$v[1..].reverse();",
    "$v.extend($p.a.drain(..1));",
    "$p.b.extend($p.a.drain(..1));",
    "$p.a.append(&mut $p.b);",
    "$t.push_str(&(#i).to_string());",
    "write!($t, \"{}\", #i).unwrap();",
    "$h.entry(#i % 3).or_default().push(#i);",
    "*$m.entry(#i % 3).or_insert(0) += #i;",
    "*$v.last_mut().unwrap() = #i;",
    "*$p.top() += #i;",
    "mem::swap(&mut $v, &mut $p.a);",
    "mem::swap(&mut $p.a, &mut $p.b);",
    "($n, $p.n) = (#i, #i);",
    "if #b { #s } else { #s }",
    "if let Some(x) = $v.pop() { #s log.push(@v); $v.push(x / 2); #s }",
    "if let Some(x) = $o.take() { #s log.push(x); } else { #s }",
    "if let Some(x) = $w.pop() { log.push(@w); #s log.push(x.len() as i64); }",
    "if let Some(x) = $v.last_mut() { *x += #i; log.push(@v); #s } else { #s }",
    "if let Some(x) = $v.first_mut() { #s *x += 1; }",
    "if let Some(x) = $v.first() { #s log.push(*x); #s }",
    "if let Some(x) = $v.last_mut() { let old = *x; *x = 0; log.push(@v); #s $v.push(old); }",
    "if let Some(x) = $v.last_mut() { *x += 1; if *x > 3 { log.push(@v); #s } }",
    "if let Some(x) = $p.a.last_mut() { $p.n += 1; $p.b.push(*x); *x += $p.n; #s }",
    "if let Some(x) = $q.last_mut().unwrap().pop() { log.push(@q); #s log.push(x); }",
    "if let Some(x) = $q.last_mut() { let y = x.pop(); x.push(1); log.push(@q); #s log.extend(y); }",
    "if let Some(x) = &mut $o { *x += #i; #s }",
    "if let Some(ref mut x) = $o { *x += 1; #s }",
    "if let Some(x) = &$o { log.push(*x); #s }",
    "if let (Some(x), Some(y)) = ($v.pop(), $v.pop()) { $v.push(x - y); #s }",
    "if let Some(x) = $v.pop() && let Some(y) = $v.last_mut() && x > 1 { *y += x; #s } else { #s }",
    "match $m.get_mut(&1) { Some(x) => *x += 1, None => { $m.insert(1, #i); } }",
    "match $m.entry(#i % 3) { Entry::Occupied(e) => { e.remove(); #s } Entry::Vacant(e) => { e.insert(1); log.push(@m); } }",
    "match $v.pop() { Some(x) if x > #i => { #s } Some(x) => $v.insert(0, x), None => { #s } }",
    "let mut fuel = 2; while let Some(x) = $v.pop() { #s if x > 4 { $v.insert(0, 1); } fuel -= 1; if fuel == 0 { break; } }",
    "let mut fuel = 3; while let Some(x) = $v.last_mut() { *x -= 1; fuel -= 1; if fuel == 0 { break; } if *x > 4 { continue; } #s }",
    "let mut fuel = 2; while fuel > 0 && #b { fuel -= 1; #s }",
    "for x in $v.iter_mut().take(3) { *x += #i; }",
    "for x in &mut $p.a { *x += $p.n; }",
    "for x in &$p.b { log.push(*x + #i); }",
    "for x in &$v { log.push(*x); }",
    "for x in $v.drain(..2) { #s log.push(x); }",
    "for x in $p.a.drain(..1) { $p.b.push(x); }",
    "for x in mem::take(&mut $p.b) { #s $p.b.push(x + 1); }",
    "for x in $v.split_off(1).into_iter().take(2) { $v.push(x); #s }",
    "let x = $v.last_mut().unwrap(); *x += #i; log.push(@v);",
    "let x = &mut $p; x.a.push(x.n); x.n += 1; log.push(@p);",
    "let x = if #b { &mut $v } else { &mut $q[0] }; x.push(1); log.push(@v);",
    "let (x, y) = $v.split_at_mut(1); x[0] += 1; y.reverse();",
    "let x = $v.iter().max(); k += 1; log.extend(x);",
    "let x: Vec<i64> = $v.drain(..2).collect(); log.push(@v); log.extend(x);",
    "let x = $v.drain(..2).next(); log.push(@v); log.extend(x);",
    "let Some(x) = $m.get_mut(&0) else { return None }; *x += 1; log.push(@m);",
    "let mut add = |x: i64| $v.push(x); add(#i); add(2);",
];

/// A few statements, with no holes left.
pub fn body(dice: &mut Dice) -> String {
    let count = 1 + dice.below(3);
    fill(dice, &"#s\n".repeat(count), 3)
}

fn fill(dice: &mut Dice, form: &str, depth: usize) -> String {
    let mut parts = form.split('#');
    let mut text = parts.next().unwrap_or_default().to_owned();
    for part in parts {
        let (hole, rest) = part.split_at(1);
        let is_leaf = depth == 0 || depth < 3 && dice.one_in(3);
        let forms = match (hole, is_leaf) {
            ("i", true) => LEAVES,
            ("i", false) => NUMBERS,
            ("b", true) => &["k > 1", "$o.is_some()"],
            ("b", false) => TRUTHS,
            (_, true) => &["", "k += 1;", "$n += 1;"],
            (_, false) => STATEMENTS,
        };
        let inner = forms[dice.below(forms.len())];
        let filled = fill(dice, inner, depth.saturating_sub(1));
        // The names that a statement binds must not hide those of the form around it.
        text += &if inner.starts_with("let") {
            format!("{{ {filled} }}")
        } else {
            filled
        };
        text += rest;
    }
    text
}
