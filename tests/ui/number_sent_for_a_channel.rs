use cobegin::prelude::*;

#[cobegin::main]
fn main() {
    program! {
        chan request(chan(int));
        send request(1);
    }
}
