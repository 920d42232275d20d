use cobegin::prelude::*;

fn main() {
    shared! { int x; }
    co! {
        x = 1; // x = 2;
    }
    println!("{x}");
}
