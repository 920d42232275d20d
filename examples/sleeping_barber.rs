//! A barber sleeps until a customer comes. If looking and falling asleep are two steps, a wake-up gets lost.
//! Try `-D variant=naive --check`, then `--check` for the repair with semaphores.

use cobegin::prelude::*;

#[cobegin::main]
fn main() {
    let (n, chairs) = (param("n", 3), param("chairs", 2));
    match variant(&["semaphores"], &["naive"]) {
        "semaphores" => program! {
            int waiting = 0, cuts = 0, turned_away = 0;
            sem customers = 0, ready = 0, mutex = 1;
            invariant(waiting <= chairs);
            daemon process Barber {
                while (true) {
                    P(customers);
                    P(mutex); waiting--; V(mutex);
                    cuts++;
                    V(ready);
                }
            }
            process Customer[i = 1 to n] {
                P(mutex);
                if (waiting < chairs) { waiting++; V(customers); V(mutex); P(ready); }
                else { turned_away++; V(mutex); }
            }
            assert(cuts + turned_away == n);
        },
        _ => program! {
            int waiting = 0;
            bool asleep = false;
            sem ready = 0;
            daemon process Barber {
                while (true) {
                    if (waiting == 0) { asleep = true; <await (not asleep);> }
                    else { <waiting--> V(ready); }
                }
            }
            process Customer[i = 1 to n] {
                <waiting++>
                if (asleep) asleep = false;
                P(ready);
            }
        },
    }
}
