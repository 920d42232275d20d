//! A monitor with signal-and-urgent-wait, made of semaphores, around a one-slot buffer.
//! Try `--check`: `if` in place of `while` is enough, because a signal hands the monitor over.

use cobegin::prelude::*;

#[cobegin::main]
fn main() {
    program! {
        const items = 2, notFull = 0, notEmpty = 1;
        fifo sem entry = 1, urgent = 0, waiters[2] = ([2] 0);
        int signallers = 0, waiting[2];

        procedure enter() { P(entry); }
        procedure leave() { if (signallers > 0) V(urgent); else V(entry); }
        procedure wait(int c) { waiting[c]++; leave(); P(waiters[c]); waiting[c]--; }
        procedure signal(int c) {
            if (waiting[c] > 0) { signallers++; V(waiters[c]); P(urgent); signallers--; }
        }

        int slot = 0, total = 0;
        process Producer {
            for [item = 1 to 2 * items] {
                enter();
                if (slot != 0) wait(notFull);
                assert(slot == 0);
                slot = item;
                signal(notEmpty);
                leave();
            }
        }
        process Consumer[i = 1 to 2] {
            for [k = 1 to items] {
                enter();
                if (slot == 0) wait(notEmpty);
                assert(slot != 0);
                total = total + slot; slot = 0;
                signal(notFull);
                leave();
            }
        }
        assert(total == items * (2 * items + 1));
    }
}
