#![deny(deprecated)]

use cobegin::prelude::*;

#[cobegin::main]
fn main() {
    program! {
        int k = 3;
        write(2 ^ k);
    }
}
