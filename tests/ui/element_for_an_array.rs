use cobegin::prelude::*;

#[cobegin::main]
fn main() {
    program! {
        int first(int v[]) { return v[0]; }
        int a[2];
        process A { first(a[0]); }
    }
}
