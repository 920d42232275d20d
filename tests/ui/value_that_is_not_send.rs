use cobegin::prelude::*;

fn main() {
    let (_left, _right) = co_values! { std::rc::Rc::new(1) || 2 };
}
