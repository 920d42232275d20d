use cobegin::prelude::*;

#[cobegin::main]
fn main() {
    program! {
        for (i = 1 to 3) skip;
    }
}
