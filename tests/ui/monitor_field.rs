use cobegin::prelude::*;

#[cobegin::main]
fn main() {
    program! {
        monitor M { int count; }
        write(M.count);
    }
}
