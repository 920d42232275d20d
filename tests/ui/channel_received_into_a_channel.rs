use cobegin::prelude::*;

#[cobegin::main]
fn main() {
    program! {
        chan request(chan(int)), back(int);
        receive request(back);
    }
}
