use cobegin::prelude::*;

#[cobegin::main]
fn main() {
    program! {
        let v = vec![1, 2];
        int k = 1;
        write(v[k]);
    }
}
