//! Compares names as a reader does.

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

/// A word in lower case, without accents, and with `₀` as `0`.
pub fn fold(word: &str) -> String {
    if word.is_ascii() {
        return word.to_ascii_lowercase();
    }
    let letters = word.nfkd().filter(|&letter| !is_combining_mark(letter));
    letters.flat_map(char::to_lowercase).collect()
}

/// The folded words of a text, with one space between them.
pub fn words(text: &str) -> String {
    let folded = fold(text);
    let words = folded.split(|c: char| !c.is_alphanumeric());
    Vec::from_iter(words.filter(|word| !word.is_empty())).join(" ")
}

/// The longest names that are compared letter by letter.
const LONGEST: usize = 40;

/// Whether one name is likely to be a slip for the other.
///
/// Short names are all near each other, and so are `sem1` and `sem2`, or `countA` and `countB`.
/// Those are meant to differ.
pub fn is_near(one: &str, other: &str) -> bool {
    let common = one
        .chars()
        .zip(other.chars())
        .take_while(|(a, b)| a == b)
        .count();
    let is_suffix = |name: &str| {
        let rest: Vec<char> = name.chars().skip(common).collect();
        let is_set_apart = name.chars().take(common).last() == Some('_');
        let is_label = |c: &char| c.is_numeric() || c.is_uppercase() || is_set_apart;
        rest.len() <= 2 && rest.first().is_none_or(is_label)
    };
    if is_suffix(one) && is_suffix(other) {
        return false;
    }
    let one = fold(one).replace('_', "");
    let other = fold(other).replace('_', "");
    let shorter = one.len().min(other.len());
    let longer = one.len().max(other.len());
    let most = match shorter {
        _ if longer > LONGEST || longer - shorter > 2 => return false,
        ..=2 => return false,
        3 => usize::from(longer == 4 && (one.starts_with(&other) || other.starts_with(&one))),
        4..=8 => 1,
        // `idLastTurn` is meant to differ from `lastTurn`.
        _ if one.ends_with(&other) || other.ends_with(&one) => 1,
        _ => 2,
    };
    strsim::damerau_levenshtein(&one, &other) <= most
}

/// The name among `known` that is most like `name`, if any is like it at all. That is only a hint
/// for a name that is wrong in any case.
pub fn most_alike<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let name = fold(name);
    let mut best = None;
    for candidate in known {
        if name.len().max(candidate.len()) <= LONGEST {
            let likeness = strsim::jaro_winkler(&name, &fold(candidate));
            if likeness > best.map_or(0.8, |(_, most)| most) {
                best = Some((candidate, likeness));
            }
        }
    }
    best.map(|(candidate, _)| candidate)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn case_and_accents_are_folded() {
        assert_eq!(fold("Señal₁"), "senal1");
        assert_eq!(words("  Sección NO-crítica;"), "seccion no critica");
    }

    #[test]
    fn a_slip_is_near_and_a_label_is_not() {
        for (one, other) in [
            ("libr", "libre"),
            ("mesa", "mesas"),
            ("mutxe", "mutex"),
            ("num_left", "numLeft"),
        ] {
            assert!(is_near(one, other), "{one}");
        }
        for (one, other) in [
            ("sem1", "sem2"),
            ("idP", "idC"),
            ("turnA", "turnB"),
            ("x", "y"),
            ("cant_a", "cant_b"),
        ] {
            assert!(!is_near(one, other), "{one}");
        }
    }
}
