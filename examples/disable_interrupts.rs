//! Disabling interrupts keeps other processes off one processor, and does nothing about the others.
//! Try `--check` (exclusive, though a process can starve), then `-D variant=two_processors --check`.

use cobegin::prelude::*;

#[cobegin::main(run_for = "300ms")]
fn main() {
    let one = variant(&["one_processor"], &["two_processors"]) == "one_processor";
    program! {
        const n = 2;
        processors(if one { 1 } else { 2 });
        process CS[i = 1 to n] {
            while (true) {
                disable_interrupts();
                critical;
                enable_interrupts();
                noncritical;
            }
        }
    }
}
