use cobegin::prelude::*;

fn main() {
    process!(A { println!("a") });
    process!(B { println!("b") });
}
