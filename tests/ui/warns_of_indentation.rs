#![deny(deprecated)]

use cobegin::prelude::*;

#[cobegin::main]
fn main() {
    program! {
        int x;
        if (x == 1)
            x = 4;
            x = 5;
    }
}
