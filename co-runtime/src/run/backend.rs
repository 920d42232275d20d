//! The choice among the three ways to wait for an await's condition.

use std::str::FromStr;
use std::sync::atomic::{AtomicU8, Ordering::Relaxed};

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
