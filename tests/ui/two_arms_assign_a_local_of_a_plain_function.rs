use cobegin::prelude::*;

fn main() {
    let mut n = 0;
    co! { n = 1 || n = 2 }
    println!("{n}");
}
