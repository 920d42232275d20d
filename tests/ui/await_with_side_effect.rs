use cobegin::prelude::*;

#[cobegin::main]
fn main() {
    program! {
        bool lock;
        <await (not TS(lock));>
    }
}
