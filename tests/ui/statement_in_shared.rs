use cobegin::prelude::*;

fn main() {
    shared! { int x = 0; x = 1; }
    co! { x = 1 || x = 2 }
}
