#![deny(deprecated)]

use cobegin::prelude::*;

#[cobegin::main]
fn main() {
    program! {
        int x = 1;
        process A { x = 2; }
        int x = 7;
    }
}
