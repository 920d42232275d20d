//! A buffer with one condition, as in Java: a consumer's `signal` can wake a consumer, and then all
//! may end up asleep. Try `-D variant=signal --check`. It can deadlock just when there are more
//! than twice as many processes as `slots`.

use cobegin::prelude::*;

#[cobegin::main(run_for = "300ms")]
fn main() {
    let wakes_all = variant(&["signal_all"], &["signal"]) == "signal_all";
    program! {
        const slots = 1, producers = 1, consumers = 2;
        unordered monitor Buffer {
            int count;
            cond changed;
            procedure put() {
                while (count == slots) wait(changed);
                count++;
                if (wakes_all) signal_all(changed); else signal(changed);
            }
            procedure take() {
                while (count == 0) wait(changed);
                count--;
                if (wakes_all) signal_all(changed); else signal(changed);
            }
        }
        process Producer[i = 1 to producers] { while (true) Buffer.put(); }
        process Consumer[i = 1 to consumers] { while (true) Buffer.take(); }
    }
}
