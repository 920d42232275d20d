//! The sizes that the library's locks and barriers can serve.

use std::fmt;

/// A number of processes that an algorithm cannot serve. Its message names one that can.
///
/// ```
/// use cobegin::barriers::Butterfly;
///
/// let error = Butterfly::new(3).err().unwrap();
/// assert!(error.to_string().contains("Dissemination"));
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SizeError(String);

impl fmt::Display for SizeError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.0)
    }
}

impl std::error::Error for SizeError {}

/// Refuses zero processes, and with `refusal` any size for which `fits` is false.
pub(crate) fn require(
    size: usize,
    fits: bool,
    refusal: impl FnOnce() -> String,
) -> Result<(), SizeError> {
    match size {
        0 => Err(SizeError(
            "a lock or a barrier needs at least 1 process".to_owned(),
        )),
        _ if fits => Ok(()),
        _ => Err(SizeError(refusal())),
    }
}

pub(crate) fn any(size: usize) -> Result<(), SizeError> {
    require(size, true, String::new)
}
