use cobegin::prelude::*;

fn main() {
    let count = std::rc::Rc::new(1);
    co! { println!("{count}") || println!("b") }
}
