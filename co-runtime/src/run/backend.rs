//! The three ways to wait for an await's condition.

use std::str::FromStr;
use std::sync::atomic::{AtomicU8, Ordering::Relaxed};
use std::time::Duration;

use crate::protocol::signal::Signal;

/// How a process waits while the condition of its `await` is false.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Backend {
    /// Leaves the global lock, delays, takes it again and tests again.
    Lock,
    /// Sleeps until a variable that the condition read changes.
    #[default]
    Condvar,
    /// Spins, with backoff, until a variable that the condition read changes.
    Spin,
}

impl FromStr for Backend {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        match name {
            "lock" => Ok(Backend::Lock),
            "condvar" => Ok(Backend::Condvar),
            "spin" => Ok(Backend::Spin),
            _ => Err(format!(
                "unknown backend `{name}`; choose lock, condvar or spin"
            )),
        }
    }
}

const BACKENDS: [Backend; 3] = [Backend::Lock, Backend::Condvar, Backend::Spin];
static CHOSEN: AtomicU8 = AtomicU8::new(u8::MAX);

/// Chooses the backend of everything started from now on, in place of `COBEGIN_BACKEND`.
pub fn set_backend(backend: Backend) {
    CHOSEN.store(backend as u8, Relaxed);
}

/// The backend chosen by [`set_backend`] or by `COBEGIN_BACKEND`.
pub fn default_backend() -> Result<Backend, String> {
    if let Some(&backend) = BACKENDS.get(usize::from(CHOSEN.load(Relaxed))) {
        return Ok(backend);
    }
    let backend = match std::env::var("COBEGIN_BACKEND") {
        Ok(name) if !name.is_empty() => name
            .parse()
            .map_err(|error| format!("COBEGIN_BACKEND: {error}"))?,
        _ => Backend::default(),
    };
    _ = CHOSEN.compare_exchange(u8::MAX, backend as u8, Relaxed, Relaxed);
    Ok(backend)
}

/// Rounds of [`back_off`] that spin; the following ones yield.
pub(crate) const SPINS: u32 = 5;
/// Rounds of [`back_off`] that do not sleep.
pub(crate) const YIELDS: u32 = 200;

/// Delays for longer the higher `round` is: spins, then yields, then sleeps for up to 2 ms.
pub(crate) fn back_off(round: u32) {
    if round < SPINS {
        (0..1 << round).for_each(|_| std::hint::spin_loop());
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
        (0..48).for_each(|_| std::hint::spin_loop())
    } else {
        back_off(round + SPINS)
    }
}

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
