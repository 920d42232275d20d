//! Cars share a bridge only in one direction. A stream from one side can keep the other waiting for ever.
//! Try `-D variant=greedy --check`, then `--check` for the repair: newcomers give way to those who wait opposite.

use cobegin::prelude::*;

#[cobegin::main(run_for = "300ms")]
fn main() {
    let polite = variant(&["polite"], &["greedy"]) == "polite";
    program! {
        const cars = 2;
        monitor Bridge {
            int on[2], waiting[2];
            cond go[2];
            procedure enter(int side) {
                if (on[1 - side] > 0 or (polite and waiting[1 - side] > 0)) { waiting[side]++; wait(go[side]); }
                else on[side]++;
                assert(on[1 - side] == 0);
            }
            procedure leave(int side) {
                on[side]--;
                if (on[side] == 0) {
                    on[1 - side] = waiting[1 - side]; waiting[1 - side] = 0;
                    signal_all(go[1 - side]);
                }
            }
        }
        leads_to(arrives, crosses);
        process Car[side = 0 to 1, i = 1 to cars] {
            while (true) {
                reach(arrives);
                Bridge.enter(side);
                reach(crosses);
                Bridge.leave(side);
            }
        }
    }
}
