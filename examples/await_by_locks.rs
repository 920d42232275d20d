//! `<await (B) S>` built from a lock: by retrying, by retrying after a delay, and by a bare loop where S is empty.
//! Try `--check` with each variant: all have the outcomes of `built_in`, but a spin lock can starve the supplier.

use cobegin::prelude::*;

#[cobegin::main]
fn main() {
    let variant = variant(&["built_in", "retry", "delay", "busy_wait"], &[]);
    program! {
        int stock = 0, first = 0;
        bool lock = false, open = false;
        procedure enter() { while (TS(lock)) skip; }
        procedure exit() { lock = false; }

        process Supplier {
            open = true;
            for [k = 1 to 2]
                if (variant == "built_in") <stock = stock + 1;>
                else { enter(); stock = stock + 1; exit(); }
        }
        process Customer[i = 1 to 2] {
            if (variant == "busy_wait") { while (not open) skip; } else <await (open);>

            if (variant == "built_in") <await (stock > 0) stock = stock - 1; if (first == 0) first = i;>
            else {
                enter();
                while (not (stock > 0)) { exit(); if (variant == "delay") delay(10); enter(); }
                stock = stock - 1; if (first == 0) first = i;
                exit();
            }
        }
        assert(stock == 0);
    }
}
