//! What an exercise asks of every answer.

use cobegin_claims::{Claim, Given, Mentions, Name, Slip, Source};

use crate::text::spelling::{fold, key};

/// What an exercise asks of every answer.
#[derive(Clone, Default)]
pub struct Exercise {
    /// Its title, if it has one.
    pub title: Option<String>,
    /// The words of its flags.
    pub flags: Vec<String>,
    /// Where those are written.
    pub flags_at: Option<Source>,
    /// Each list has the names of one action, or of one family of processes.
    pub(crate) synonyms: Vec<Vec<String>>,
    pub(crate) given: Vec<Given>,
    /// Its claims.
    pub claims: Vec<Claim>,
}

impl Exercise {
    /// Fails if a claim can mean nothing, whatever the answer.
    pub fn check(&self) -> Result<(), Slip> {
        self.claims
            .iter()
            .try_for_each(|claim| claim.check(&self.claims, &self.given))
    }

    /// The keys of a name and of all that count as it.
    pub(crate) fn keys(&self, name: &str) -> Vec<String> {
        let own = key(name);
        let lists = self
            .synonyms
            .iter()
            .filter(|names| names.iter().any(|other| key(other) == own));
        lists
            .flatten()
            .map(|other| key(other))
            .chain([own.clone()])
            .collect()
    }

    /// The claims that name this action.
    pub(crate) fn claims_on(&self, name: &str) -> impl Iterator<Item = &Claim> {
        let keys = if self.claims.is_empty() {
            Vec::new()
        } else {
            self.keys(name)
        };
        self.claims.iter().filter(move |claim| {
            claim
                .uses()
                .iter()
                .any(|used| keys.contains(&key(&used.action.name.text)))
        })
    }

    /// Whether a formula names this variable, with or without the name of its monitor.
    pub(crate) fn names_variable(&self, name: &str) -> bool {
        let is_it = |written: &&Name| {
            written
                .text
                .rsplit('.')
                .next()
                .is_some_and(|last| fold(last) == fold(name))
        };
        self.claims
            .iter()
            .any(|claim| claim.mentions().names.iter().any(is_it))
    }

    /// Whether one names this label.
    pub(crate) fn names_label(&self, label: &str) -> bool {
        self.claims.iter().any(|claim| {
            claim
                .mentions()
                .labels
                .iter()
                .any(|(_, name)| name.is(label))
        })
    }

    /// The position of a call's value among those that are given.
    pub(crate) fn given_for(&self, name: &str) -> Option<usize> {
        self.given
            .iter()
            .position(|given| self.keys(&given.call.name.text).contains(&key(name)))
    }

    /// How many processes each claim has in its actions at once, where it says so in figures.
    pub(crate) fn capacities(&self) -> impl Iterator<Item = i64> {
        self.claims.iter().filter_map(Claim::capacity)
    }

    /// What the expressions of each claim and of each given value mention, and where they stand.
    pub(crate) fn mentions(&self) -> impl Iterator<Item = (Mentions<'_>, &Source)> {
        let claims = self
            .claims
            .iter()
            .map(|claim| (claim.mentions(), &claim.source));
        claims.chain(
            self.given
                .iter()
                .map(|given| (given.mentions(), &given.source)),
        )
    }
}
