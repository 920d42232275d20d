//! Reads times, counts and sizes.

use std::time::Duration;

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

/// A time such as `500ms`.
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

/// A whole number such as `2k`.
pub fn count(text: &str) -> Result<u64, String> {
    let count =
        scaled(text, &[("", 1.0), ("k", 1e3), ("m", 1e6)]).filter(|count| count.fract() == 0.0);
    count
        .map(|count| count as u64)
        .ok_or_else(|| format!("`{text}` is not a positive whole number"))
}

/// A number of bytes such as `4G`.
pub fn size(text: &str) -> Result<u64, String> {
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
