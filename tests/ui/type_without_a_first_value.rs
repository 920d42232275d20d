use cobegin::prelude::*;

#[cobegin::main]
fn main() {
    program! {
        #[derive(Clone, PartialEq, Debug)]
        enum State { Thinking }
        State s[3];
    }
}
