#![deny(deprecated)]

use cobegin::prelude::*;

#[cobegin::main]
fn main() {
    program! {
        bool TS(bool ok) { < bool before = ok; ok = true; return before; > }
    }
}
