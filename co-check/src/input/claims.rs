//! What is claimed of a program's actions.

use std::collections::BTreeMap;

use cobegin_claims::{Action, Claim, Given, Needs, Use, Value};

/// The claims of one check.
#[derive(Clone, Debug, Default)]
pub struct Claims {
    /// In the order in which they are reported.
    pub all: Vec<Claim>,
    /// The functions that they may call.
    pub given: Vec<Given>,
    /// What a listing makes of their names. In Rust an action is the section of its name.
    pub binding: Option<Binding>,
    /// Actions of a listing to say what is so of, each by the numbers of its work.
    pub described: Vec<Vec<u32>>,
}

/// What the names in claims stand for, each as it is written there.
#[derive(Clone, Debug, Default)]
pub struct Binding {
    /// The numbers of each action's work.
    pub actions: BTreeMap<String, Vec<u32>>,
    /// The declared name of each family.
    pub families: BTreeMap<String, String>,
    /// The value of each constant.
    pub constants: BTreeMap<String, Value>,
}

/// Whether an action is the section of this name. A plain `critical` has none.
pub fn is_section(action: &Action, section: &str) -> bool {
    action.name.is(if section.is_empty() {
        "critical"
    } else {
        section
    })
}

impl Claims {
    /// What a search must keep for them.
    pub fn needs(&self) -> Needs {
        let mut needs = Needs::of(&self.all);
        if !self.described.is_empty() {
            needs = Needs {
                edges: true,
                names: true,
                arrivals: true,
                all_work: true,
                ..needs
            };
        }
        needs
    }

    /// Each time that one names the section of this name.
    pub(crate) fn uses_of(&self, section: &str) -> Vec<Use<'_>> {
        let all = self.all.iter().flat_map(Claim::uses);
        all.filter(|used| is_section(used.action, section))
            .collect()
    }
}
