//! Many may read at once, but a writer needs the data alone. Readers that overlap for ever starve
//! the writer. Try `-D variant=readers_first --check`, then `--check` for the repair: a turnstile
//! that all pass in order.

use cobegin::prelude::*;

#[cobegin::main(run_for = "300ms")]
fn main() {
    let fair = variant(&["turnstile"], &["readers_first"]) == "turnstile";
    program! {
        const readers = 2, writers = 1;
        int nr = 0;
        fifo sem rw = 1, mutex = 1, turnstile = 1;

        process Reader[i = 1 to readers] {
            while (true) {
                if (fair) { P(turnstile); V(turnstile); }
                P(mutex); nr++; if (nr == 1) P(rw); V(mutex);
                reading(data);
                P(mutex); nr--; if (nr == 0) V(rw); V(mutex);
                noncritical;
            }
        }
        process Writer[i = 1 to writers] {
            while (true) {
                if (fair) P(turnstile);
                P(rw);
                if (fair) V(turnstile);
                critical(data);
                V(rw);
                noncritical;
            }
        }
    }
}
