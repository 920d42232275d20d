use cobegin::prelude::*;

#[cobegin::main]
fn main() {
    program! {
        Packet buffer[4];
    }
}
