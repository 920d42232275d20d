//! The core as WebAssembly: checks one listing, as `compare.mjs` asks it to.

#![cfg(target_family = "wasm")]
#![allow(unsafe_code, reason = "it is linked to JavaScript")]

use std::time::Duration;

use cobegin_check::Host;
use cobegin_listing::{Options, Reading, decode, sources};
use cobegin_report::json::{self, Json};

// SAFETY: `compare.mjs` gives these three, with these types, and they touch no memory.
#[link(wasm_import_module = "host")]
unsafe extern "C" {
    /// The next byte of the listing, or -1 after the last.
    safe fn read() -> i32;
    safe fn write(byte: u8);
    safe fn milliseconds() -> f64;
}

struct Script;

impl Host for Script {
    fn now(&self) -> Duration {
        Duration::from_secs_f64(milliseconds() / 1000.0)
    }
}

/// The report, or the codes of the errors.
fn answer(file: &[u8]) -> Json {
    let judged = decode(file).map_err(|error| vec![error]).and_then(|text| {
        let reading = Reading::new("-", &sources(&text)[0], &Options::default());
        let judged = reading.judge(&Script, &Default::default());
        judged.map_err(|messages| messages.errors)
    });
    match judged {
        Ok(judgement) => json::report(&judgement.report),
        Err(errors) => errors
            .iter()
            .map(|error| error.code.to_string().as_str().into())
            .collect(),
    }
}

/// Reads a listing, and writes its answer.
// SAFETY: nothing else in the module has this name.
#[unsafe(no_mangle)]
pub extern "C" fn check_listing() {
    let file: Vec<u8> = std::iter::from_fn(|| read().try_into().ok()).collect();
    answer(&file)
        .to_string()
        .bytes()
        .for_each(|byte| write(byte));
}
