use cobegin::prelude::*;

#[cobegin::main]
fn main() {
    program! {
        while (true) { co break || skip oc }
    }
}
