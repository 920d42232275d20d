//! The drafted phrases that others imply.

/// What one action has over another passes on to a third, and two actions do not meet if one
/// waits for all of the other. How many can be in an action without a limit depends on the size.
pub fn drop_implied(names: &[&str], kept: &mut Vec<String>) {
    let known = kept.clone();
    let has = |phrase: String| known.contains(&phrase);
    let is_before = |first: &str, then: &str| has(format!("all {first} before any {then}"));
    let is_once = |name: &str| {
        known.iter().any(|phrase| {
            phrase.starts_with("each ") && phrase.ends_with(&format!(" does {name} once"))
        })
    };
    for name in names {
        let is_crowd = |phrase: &str, start: &str| {
            phrase.starts_with(start) && phrase.ends_with(&format!(" in {name}"))
        };
        if !known.iter().any(|phrase| is_crowd(phrase, "at most "))
            && let Some(crowd) = kept.iter_mut().find(|phrase| is_crowd(phrase, "possible "))
        {
            *crowd = format!("possible 2 in {name}");
        }
    }
    for (first, then) in names
        .iter()
        .flat_map(|first| names.iter().map(move |then| (first, then)))
    {
        let mut implied = Vec::new();
        if names
            .iter()
            .any(|between| is_before(first, between) && is_before(between, then))
        {
            implied.push(format!("all {first} before any {then}"));
        }
        if is_before(first, then)
            && !known.iter().any(|phrase| {
                phrase.starts_with("at most ") && phrase.ends_with(&format!(" in {then}"))
            })
        {
            implied.push(format!("{then} in order of arrival"));
        }
        let follows = |then: &str, first: &str| {
            is_before(first, then)
                || ["", "(x)"]
                    .iter()
                    .any(|x| has(format!("{then}{x} only after {first}{x}")))
        };
        if names
            .iter()
            .any(|between| follows(between, first) && follows(then, between))
        {
            implied.push(format!("{then} only after {first}"));
        }
        if follows(then, first) || follows(first, then) {
            implied.push(format!("no {first} overtakes {then}"));
        }
        if is_before(first, then) && is_once(first) {
            implied.extend([
                format!("never {first} with {then}"),
                format!("never {then} with {first}"),
            ]);
        }
        kept.retain(|phrase| !implied.contains(phrase));
    }
}
