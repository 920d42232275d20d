use cobegin::prelude::*;

#[cobegin::main]
fn main() {
    program! {
        int x;
        while (x < 3) begin x++; end
    }
}
