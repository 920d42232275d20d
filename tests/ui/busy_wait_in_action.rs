use cobegin::prelude::*;

#[cobegin::main]
fn main() {
    program! {
        bool go;
        <while (not go) skip;>
    }
}
