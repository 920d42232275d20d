//! A bounded buffer between a producer and a consumer, with await, a counter, semaphores and a monitor.
//! Try `--check`, then `-D variant=racy --check`, whose counter loses updates.

use cobegin::prelude::*;

#[rustfmt::skip]
#[cobegin::main(run_for = "2s")]
fn main() {
    let (slots, items) = (param("slots", 2), param("items", 4));
    match variant(&["await", "counter", "one_slot", "semaphores", "monitor"], &["racy"]) {
        "await" => program! {
            int count = 0;
            queue buffer;
            invariant(0 <= count and count <= slots);
            process Producer {
                for [item = 1 to items] <await (count < slots); push(buffer, item); count++>
            }
            process Consumer {
                int item;
                for [k = 1 to items] {
                    <await (count > 0); pop(buffer, item); count-->
                    assert(item == k);
                }
            }
        },
        variant @ ("counter" | "racy") => program! {
            int buffer[slots], counter = 0;
            invariant(0 <= counter and counter <= slots);
            process Producer {
                int in = 0;
                for [item = 1 to items] {
                    while (counter = slots) skip;
                    buffer[in] := item;
                    in := (in + 1) mod slots;
                    if (variant == "racy") counter := counter + 1; else <counter := counter + 1>
                }
            }
            process Consumer {
                int out = 0;
                for [k = 1 to items] {
                    while (counter = 0) skip;
                    assert(buffer[out] == k);
                    out := (out + 1) mod slots;
                    if (variant == "racy") counter := counter - 1; else <counter := counter - 1>
                }
            }
        },
        "one_slot" => program! {
            int slot, produced = 0, consumed = 0;
            invariant(consumed <= produced and produced <= consumed + 1);
            process Producer {
                while (produced < items) {
                    <await (produced == consumed);>
                    slot = produced + 1;
                    produced = produced + 1;
                }
            }
            process Consumer {
                while (consumed < items) {
                    <await (produced > consumed);>
                    assert(slot == consumed + 1);
                    consumed = consumed + 1;
                }
            }
        },
        "semaphores" => program! {
            int buffer[slots];
            sem free = slots, full = 0;
            process Producer {
                for [k = 1 to items] { P(free); buffer[k mod slots] = k; V(full); }
            }
            process Consumer {
                for [k = 1 to items] { P(full); assert(buffer[k mod slots] == k); V(free); }
            }
        },
        _ => program! {
            monitor Buffer {
                queue held;
                cond notFull, notEmpty;
                procedure deposit(int item) {
                    while (held.len() as i64 == slots) wait(notFull);
                    push(held, item);
                    signal(notEmpty);
                }
                procedure fetch(out int item) {
                    while (empty(held)) wait(notEmpty);
                    pop(held, item);
                    signal(notFull);
                }
            }
            process Producer { for [k = 1 to items] Buffer.deposit(k); }
            process Consumer {
                int item;
                for [k = 1 to items] { Buffer.fetch(item); assert(item == k); }
            }
        },
    }
}
