//! Three pairs of assignments. Only the last breaks the at-most-once property, and it gains an outcome.
//! Try `-D variant=crossed --check`, and the same with `--grain statement`.

use cobegin::prelude::*;

#[cobegin::main]
fn main() {
    let variant = variant(&["disjoint", "one_reference", "crossed"], &[]);
    program! {
        int x = 0, y = 0;
        match variant {
            "disjoint" => { co x = x + 1 || y = y + 1 oc }
            "one_reference" => { co x = y + 1 || y = y + 1 oc }
            _ => { co x = y + 1 || y = x + 1 oc }
        }
        eprintln!("x = {x}, y = {y}");
    }
}
