//! How small and how large each variable can be at the end.

use std::collections::BTreeMap;

/// The least and the greatest final value of each variable that holds whole numbers. Those of an
/// array are over all its elements.
#[derive(Clone, Debug, Default)]
pub struct Ranges {
    /// By the variable's name.
    pub all: BTreeMap<String, [i128; 2]>,
    /// Whether some ends of the program are not among those that they come from.
    pub are_partial: bool,
    /// Whether the report lists only some of the outcomes that they come from.
    pub lacks_outcomes: bool,
}

impl Ranges {
    /// Takes in the variables of one end, in `Debug` form.
    pub(crate) fn add(&mut self, variables: &BTreeMap<String, String>) {
        for (name, value) in variables {
            let parts = value
                .split(['[', ']', ',', ' '])
                .filter(|part| !part.is_empty());
            let numbers: Result<Vec<i128>, _> = parts.map(str::parse).collect();
            for number in numbers.unwrap_or_default() {
                self.widen(name, [number; 2]);
            }
        }
    }

    pub(crate) fn widen(&mut self, name: &str, [least, greatest]: [i128; 2]) {
        let known = self.all.entry(name.to_owned()).or_insert([least, greatest]);
        *known = [known[0].min(least), known[1].max(greatest)];
    }
}
