#![deny(deprecated)]

use cobegin::prelude::*;

#[cobegin::main]
fn main() {
    shared! { int x, y; }
    co! {
        x = 1;
        // One paragraph.
        //
        // Another.
        let two = 2;
        x = two;
        //
        y = 1;
    }
}
