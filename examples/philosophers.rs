//! The dining philosophers. If all take the left fork first they can deadlock; with weak semaphores one can starve.
//! Try `-D variant=naive --check`, `-D variant=weak --check`, then the repairs `ordered` and `seats`.

use cobegin::prelude::*;

#[cobegin::main(run_for = "300ms")]
fn main() {
    let n = param("n", 5);
    match variant(&["ordered", "seats"], &["naive", "weak"]) {
        "naive" => program! {
            sem fork[n] = ([n] 1);
            process Philosopher[i = 0 to n - 1] {
                while (true) {
                    P(fork[i]);
                    P(fork[(i + 1) mod n]);
                    V(fork[i]);
                    V(fork[(i + 1) mod n]);
                    noncritical;
                }
            }
        },
        "seats" => program! {
            fifo sem fork[n] = ([n] 1), seats = n - 1;
            leads_to(hungry, eating);
            process Philosopher[i = 0 to n - 1] {
                while (true) {
                    reach(hungry);
                    P(seats); P(fork[i]); P(fork[(i + 1) mod n]);
                    reach(eating);
                    V(fork[i]); V(fork[(i + 1) mod n]); V(seats);
                }
            }
        },
        "ordered" => program! {
            fifo sem fork[n] = ([n] 1);
            leads_to(hungry, eating);
            process Philosopher[i = 0 to n - 1] {
                int first = min(i, (i + 1) mod n), second = max(i, (i + 1) mod n);
                while (true) {
                    reach(hungry);
                    P(fork[first]); P(fork[second]);
                    reach(eating);
                    V(fork[first]); V(fork[second]);
                }
            }
        },
        _ => program! {
            sem fork[n] = ([n] 1);
            leads_to(hungry, eating);
            process Philosopher[i = 0 to n - 1] {
                int first = min(i, (i + 1) mod n), second = max(i, (i + 1) mod n);
                while (true) {
                    reach(hungry);
                    P(fork[first]); P(fork[second]);
                    reach(eating);
                    V(fork[first]); V(fork[second]);
                }
            }
        },
    }
}
