use cobegin::prelude::*;

macro_rules! both {
    ($($arms:tt)*) => { co! { $($arms)* } };
}

fn main() {
    both! {
        println!("a"); //
        println!("b");
    }
}
