//! Why to wait in a `while`: between a signal and the waiter's return, a newcomer can take what the
//! signal announced. Try `-D variant=if --check`, which passes by luck, and add `--entry any`,
//! `--spurious` or `-D n=3`. `while` survives all.

use cobegin::prelude::*;

#[cobegin::main]
fn main() {
    let tests_again = variant(&["while", "if"], &[]) == "while";
    program! {
        const n = 2, rounds = 2, discipline = "SC";
        monitor Gate: discipline {
            bool taken;
            cond freed;
            procedure enter() {
                if (tests_again) { while (taken) wait(freed); }
                else { if (taken) wait(freed); }
                taken = true;
            }
            procedure leave() { taken = false; signal(freed); }
        }
        process T[i = 1 to n] {
            for [round = 1 to rounds] { Gate.enter(); critical; Gate.leave(); }
        }
    }
}
