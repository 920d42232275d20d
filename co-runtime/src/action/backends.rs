//! How each backend waits.

use crate::raw::protocol::backoff::{SPINS, back_off};
use crate::raw::protocol::signal::Signal;
use crate::run::settings::Backend;

/// All that differs between the backends.
pub(crate) trait Waiting {
    /// How many rounds to watch the variables' versions before asking to be signalled.
    fn patience(&self) -> u32;
    /// Waits until it is worth testing the condition again. `round` counts this await's delays.
    fn wait(&self, signal: &Signal, round: &mut u32);
}

struct Retry;
struct Sleep;
struct Spin;

fn delay(round: &mut u32) {
    back_off(*round);
    *round = round.saturating_add(1);
}

impl Waiting for Retry {
    fn patience(&self) -> u32 {
        0
    }

    fn wait(&self, _: &Signal, round: &mut u32) {
        delay(round);
    }
}

impl Waiting for Sleep {
    fn patience(&self) -> u32 {
        SPINS + 8
    }

    fn wait(&self, signal: &Signal, _: &mut u32) {
        signal.sleep(None);
    }
}

impl Waiting for Spin {
    fn patience(&self) -> u32 {
        SPINS + 8
    }

    fn wait(&self, signal: &Signal, round: &mut u32) {
        while !signal.is_fired() {
            delay(round);
        }
    }
}

impl Backend {
    pub(crate) fn waiting(self) -> &'static dyn Waiting {
        match self {
            Backend::Lock => &Retry,
            Backend::Condvar => &Sleep,
            Backend::Spin => &Spin,
        }
    }
}
