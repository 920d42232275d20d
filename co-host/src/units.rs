//! Reads the options that flags and attributes have in common.

use std::time::Duration;

use cobegin_check::options::Options;

/// A positive number and its unit's factor.
fn scaled(text: &str, units: &[(&str, f64)]) -> Option<f64> {
    let digits = text.find(char::is_alphabetic).unwrap_or(text.len());
    let (number, unit) = text.split_at(digits);
    let factor = units
        .iter()
        .find(|(name, _)| name.eq_ignore_ascii_case(unit))?
        .1;
    Some(number.trim().replace('_', "").parse::<f64>().ok()? * factor).filter(|value| *value > 0.0)
}

pub fn duration(text: &str) -> Result<Duration, String> {
    let seconds = scaled(
        text,
        &[
            ("", 1.0),
            ("us", 1e-6),
            ("ms", 1e-3),
            ("s", 1.0),
            ("m", 60.0),
            ("min", 60.0),
            ("h", 3600.0),
        ],
    );
    seconds
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok())
        .ok_or_else(|| format!("`{text}` is not a time; write it like 500ms, 2s or 1m"))
}

pub fn count(text: &str) -> Result<u64, String> {
    let count =
        scaled(text, &[("", 1.0), ("k", 1e3), ("m", 1e6)]).filter(|count| count.fract() == 0.0);
    count
        .map(|count| count as u64)
        .ok_or_else(|| format!("`{text}` is not a positive whole number"))
}

fn size(text: &str) -> Result<u64, String> {
    let bytes = scaled(
        text.trim_end_matches(['B', 'b']).trim_end_matches('i'),
        &[
            ("", 1.0),
            ("k", 1024.0),
            ("m", 1_048_576.0),
            ("g", 1_073_741_824.0),
        ],
    );
    bytes
        .map(|bytes| bytes as u64)
        .ok_or_else(|| format!("`{text}` is not a size; write it like 500M or 4G"))
}

fn truth(text: &str) -> Result<bool, String> {
    text.parse()
        .map_err(|_| format!("`{text}` is neither `true` nor `false`"))
}

/// The options that only a check takes.
pub const CHECK_OPTIONS: [&str; 7] = [
    "fairness",
    "memory",
    "grain",
    "reduce",
    "max-states",
    "max-memory",
    "timeout",
];

/// Sets one of [`CHECK_OPTIONS`], or an option of the monitors, which a run has too.
pub fn set_option(options: &mut Options, name: &str, value: &str) -> Result<(), String> {
    match name {
        "fairness" => options.fairness = value.parse()?,
        "memory" => options.memory = value.parse()?,
        "grain" => options.grain = value.parse()?,
        "reduce" => options.reduce = value.parse()?,
        "entry" => options.monitors.entry = Some(value.parse()?),
        "spurious" => options.monitors.spurious = truth(value)?,
        "max-states" => options.max_states = Some(count(value)?),
        "max-memory" => options.max_memory = size(value)?,
        _ => options.timeout = Some(duration(value)?),
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_unit_has_its_factor() {
        assert_eq!(duration("1.5m"), Ok(Duration::from_secs(90)));
        assert_eq!(duration("250ms"), Ok(Duration::from_millis(250)));
        assert_eq!(count("2k"), Ok(2000));
        assert_eq!(
            [size("1G"), size("1GiB"), size("1024M")],
            [Ok(1 << 30), Ok(1 << 30), Ok(1 << 30)]
        );
    }

    #[test]
    fn what_is_not_positive_or_has_no_known_unit_is_refused() {
        assert!(duration("0s").is_err() && duration("2 weeks").is_err());
        assert!(count("1.5").is_err() && size("-1M").is_err());
    }
}
