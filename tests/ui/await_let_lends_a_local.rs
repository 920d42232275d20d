use cobegin::prelude::*;

#[cobegin::main]
fn main() {
    let mut jobs = vec![1, 2];
    atomic!(await let [2] = jobs.split_off(1)[..]);
}
