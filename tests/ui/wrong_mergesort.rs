use cobegin::prelude::*;

fn merge(_: &mut [i32]) {}

fn mergesort(v: &mut [i32]) {
    let (left, right) = v.split_at_mut(v.len() / 2);
    co! { left.sort() || right.sort() || merge(v) }
}

fn main() {
    mergesort(&mut [2, 1]);
}
