//! Waiting a little, when there is nothing to sleep on.

use std::time::Duration;

/// Rounds of [`back_off`] that spin; the following ones yield.
pub(crate) const SPINS: u32 = 5;
/// Rounds of [`back_off`] that do not sleep.
pub(crate) const YIELDS: u32 = 200;

/// Delays for longer the higher `round` is: spins, then yields, then sleeps for up to 2 ms.
pub(crate) fn back_off(round: u32) {
    if round < SPINS {
        spin(1 << round);
    } else if round < YIELDS {
        std::thread::yield_now();
    } else {
        std::thread::sleep(Duration::from_micros(
            u64::from(round - YIELDS + 1).min(200) * 10,
        ));
    }
}

/// Like [`back_off`], but long from the start, so that the process which has the variables in its
/// cache gets several actions done, and the two do not pass every line back and forth.
pub(crate) fn stand_back(round: u32) {
    if round == 0 {
        spin(48)
    } else {
        back_off(round + SPINS)
    }
}

fn spin(times: u32) {
    for _ in 0..times {
        std::hint::spin_loop();
    }
}
