use cobegin::prelude::*;

fn main() {
    let (_left, _right) = co_values! { 1 + 2 };
}
