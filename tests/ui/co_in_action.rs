use cobegin::prelude::*;

fn main() {
    atomic!(co! { println!("a") || println!("b") });
}
