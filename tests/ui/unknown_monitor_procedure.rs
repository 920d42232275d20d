use cobegin::prelude::*;

#[cobegin::main]
fn main() {
    program! {
        monitor M { procedure put() { skip; } }
        M.get();
    }
}
