use cobegin::prelude::*;

#[cobegin::main]
fn main() {
    shared! { let jobs: Vec<i64> = Vec::new(); }
    loop {
        atomic!(await let 1 = match jobs.pop() { Some(job) => job, None => break });
    }
}
