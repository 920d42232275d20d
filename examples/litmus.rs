//! Litmus tests: which surprising outcome each memory model allows. With no arguments it prints the table.
//! Try `-D variant=store_buffering --check --memory tso` for the history behind one of its entries.

use cobegin::prelude::*;
use cobegin::{Check, Memory, Property};

const TESTS: [&str; 9] = [
    "store_buffering",
    "store_buffering_fenced",
    "store_buffering_marked",
    "message_passing",
    "message_passing_write_fence",
    "message_passing_fenced",
    "message_passing_marked",
    "chain",
    "independent_reads",
];

/// Each test ends by asserting that its surprising outcome has not happened.
#[procedure]
fn litmus(test: &str) {
    program! {
        int x = 0, y = 0, a = 0, b = 0;
        match test {
            "store_buffering" => { co x = 1; a = y || y = 1; b = x oc }
            "store_buffering_fenced" => { co x = 1; fence(); a = y || y = 1; fence(); b = x oc }
            "store_buffering_marked" => { co store_release(x, 1); a = y || store_release(y, 1); b = x oc }
            "message_passing" => { co x = 1; y = 2 || a = y; b = x oc }
            "message_passing_write_fence" => { co x = 1; write_fence(); y = 2 || a = y; b = x oc }
            "message_passing_fenced" => { co x = 1; write_fence(); y = 2 || a = y; read_fence(); b = x oc }
            "message_passing_marked" => { co x = 1; store_release(y, 2) || a = load_acquire(y); b = x oc }
            "chain" => { co x = 1 || while (x == 0) skip; y = 1 || while (y == 0) skip; b = x oc }
            _ => { co x = 1 || y = 1 || a = x - y || b = y - x oc }
        }
        if (test.starts_with("message_passing")) assert(not (a == 2 and b == 0));
        else if (test == "independent_reads") assert(not (a == 1 and b == 1));
        else assert(not (a == 0 and b == 0));
    }
}

fn table() {
    const MODELS: [Memory; 5] = [Memory::Sc, Memory::Tso, Memory::Pso, Memory::Wo, Memory::Rc];
    println!(
        "{:30}{}",
        "Can it happen?",
        MODELS.map(|model| format!("{model:5}")).concat().trim_end()
    );
    for test in TESTS {
        let can_happen = |model| {
            Check::new()
                .memory(model)
                .run(|| litmus(test))
                .unwrap()
                .violates(Property::Assertions)
        };
        println!(
            "{test:30}{}",
            MODELS
                .map(|model| if can_happen(model) { "yes  " } else { "no   " })
                .concat()
                .trim_end()
        );
    }
}

#[cobegin::main]
fn main() {
    match variant(&[&["table"], &TESTS[..]].concat(), &[]) {
        "table" => table(),
        test => litmus(test),
    }
}
