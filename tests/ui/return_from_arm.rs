use cobegin::prelude::*;

fn main() {
    co! { return || println!("b") }
}
