//! Two programs whose end depends on the scheduler: the first needs unconditional fairness, the second strong.
//! Try `--check --fairness none`, and `-D variant=flicker --check` with and without `--fairness strong`.

use cobegin::prelude::*;

#[cobegin::main(run_for = "2s")]
fn main() {
    match variant(&["spinner", "flicker"], &[]) {
        "spinner" => program! {
            bool continue = true;
            co while (continue); //
               continue = false;
            oc
        },
        _ => program! {
            bool continue = true, try = false;
            co while (continue) { try = true; try = false; } //
               <await (try) continue = false>
            oc
        },
    }
}
