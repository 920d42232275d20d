//! The text that `--replay` takes: `v1-FINGERPRINT-MEMORY-GRAIN-STEPS`, and `-N` where the history
//! repeats from step N.
//!
//! Steps are separated by dots. Each names a process by its position among the live children of
//! each of its ancestors (`2_1`; `0` is `main`), followed by `cK` for each choice, or by `fNAME`
//! or `rNAME` where a store to NAME reaches memory or the process. A `+` follows for each older
//! store to another part of NAME that it passes.

use std::fmt;
use std::str::FromStr;

use crate::input::options::{Grain, Memory};

#[derive(Clone)]
pub struct Schedule {
    pub fingerprint: u32,
    pub memory: Memory,
    pub grain: Grain,
    pub moves: Vec<String>,
    pub cycle_start: Option<usize>,
}

impl fmt::Display for Schedule {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            formatter,
            "v1-{:08x}-{}-{}-{}",
            self.fingerprint,
            self.memory,
            self.grain,
            self.moves.join(".")
        )?;
        self.cycle_start
            .map_or(Ok(()), |start| write!(formatter, "-{start}"))
    }
}

impl FromStr for Schedule {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let parse = || {
            let parts: Vec<&str> = text.trim().split('-').collect();
            let ["v1", fingerprint, memory, grain, moves, ref cycle @ ..] = parts[..] else {
                return None;
            };
            let moves: Vec<String> = moves
                .split('.')
                .filter(|step| !step.is_empty())
                .map(str::to_owned)
                .collect();
            let cycle_start = match cycle {
                [] => None,
                [start] => Some(start.parse().ok().filter(|&start| start <= moves.len())?),
                _ => return None,
            };
            Some(Schedule {
                fingerprint: u32::from_str_radix(fingerprint, 16).ok()?,
                memory: memory.parse().ok()?,
                grain: grain.parse().ok()?,
                moves,
                cycle_start,
            })
        };
        parse().ok_or_else(|| {
            format!("`{text}` is not a schedule; copy one, whole, from the report of `--check`")
        })
    }
}

/// FNV-1a, which no release changes.
pub fn fingerprint<'a>(program: u64, parts: impl Iterator<Item = &'a str>) -> u32 {
    let bytes = program
        .to_le_bytes()
        .into_iter()
        .chain(parts.flat_map(|part| part.bytes().chain([0])));
    bytes.fold(0x811c_9dc5, |hash, byte| {
        (hash ^ u32::from(byte)).wrapping_mul(0x0100_0193)
    })
}
