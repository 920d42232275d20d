use cobegin::prelude::*;

#[cobegin::main]
fn main() {
    let mut jobs = vec![1];
    atomic!(await let Some(job) = jobs.pop() => println!("{job}"));
}
