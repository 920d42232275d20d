#![deny(deprecated)]

use cobegin::prelude::*;

fn is_even(number: i64) -> bool {
    number % 2 == 0
}

#[cobegin::main]
fn main() {
    shared! { bool found; }
    co! { found = is_even(1) || is_even(2); }
}
