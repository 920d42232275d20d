#![deny(deprecated)]

use cobegin::prelude::*;

#[cobegin::main]
fn main() {
    program! {
        const n = 3;
        int i;
        i = i + 1 mod n;
    }
}
