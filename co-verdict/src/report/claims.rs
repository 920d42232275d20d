//! What a check found of the claims, and of the actions that none names.

use cobegin_check::options::Status;
use cobegin_claims::Claim;

use super::History;

/// What is known of one claim.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Claimed {
    /// The claim, as it was given.
    pub say: String,
    /// Whether it holds.
    pub status: Status,
    /// How it is broken, what shows a `possible`, why nothing tests it, or why the check cannot
    /// tell.
    pub explanation: Option<String>,
    /// A history that breaks it, or that shows a `possible`.
    pub history: Option<History>,
    /// What it is worth.
    #[doc(hidden)]
    pub points: f64,
    #[doc(hidden)]
    pub hint: Option<String>,
    /// Whether reports show it as the property `at-most`, and not among the claims.
    #[doc(hidden)]
    pub is_property: bool,
    /// Whether it holds only because the case that it speaks of never occurs.
    #[doc(hidden)]
    pub is_untested: bool,
    /// Whether it stands in an exercise file.
    #[doc(hidden)]
    pub is_marked: bool,
    /// Whether the program states it of itself.
    #[doc(hidden)]
    pub is_stated: bool,
    /// The most processes that were counted for it at once.
    #[doc(hidden)]
    pub most: u32,
}

impl Claimed {
    /// It holds, though perhaps only for the reason that nothing tests it.
    pub(crate) fn hold(&mut self, untested: Option<String>) {
        self.status = Status::Holds;
        self.is_untested = untested.is_some();
        self.explanation = untested.map(|reason| format!("Nothing tests this here: {reason}."));
    }

    /// The check cannot tell, for this reason.
    pub(crate) fn doubt(&mut self, reason: &str) {
        (self.status, self.history) = (Status::Unknown, None);
        self.explanation = Some(format!("The check cannot tell: {reason}."));
    }

    pub(crate) fn unknown(claim: &Claim) -> Claimed {
        Claimed {
            say: claim.say.clone(),
            status: Status::Unknown,
            explanation: None,
            history: None,
            points: claim.points,
            hint: claim.hint.clone(),
            is_property: claim.is_property,
            is_marked: claim.source.file.is_some() && !claim.is_stated,
            is_stated: claim.is_stated,
            is_untested: false,
            most: 0,
        }
    }
}

/// What is so of a listing's actions.
#[derive(Clone, Debug)]
pub struct Description {
    /// In the order in which they were asked about.
    pub actions: Vec<Conduct>,
    /// Who waits busily, and where.
    pub busy: Option<String>,
}

/// What is so of one action.
#[derive(Clone, Debug)]
pub struct Conduct {
    /// The positions of the other actions that can be under way beside it.
    pub with: Vec<usize>,
    /// Its order.
    pub arrivals: Arrivals,
    /// For each process that does it, the name of its family.
    pub doers: Vec<String>,
}

/// Whether an action is done in order of arrival.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Arrivals {
    /// No client ever comes while another waits for it.
    NoQueue,
    /// The order rests on a value that the program leaves open.
    Unknown,
    /// Nobody is overtaken.
    InOrder,
    /// Somebody can be.
    Overtaken,
}
