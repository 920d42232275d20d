//! What is claimed of a program's actions.

use std::collections::BTreeMap;

use cobegin_claims::{Action, Claim, Given, Name, Needs, Use, Value};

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

/// What the formulas name, and a search must therefore let them see.
#[derive(Default)]
pub(crate) struct Watched {
    labels: Vec<Name>,
    variables: Vec<Name>,
}

impl Watched {
    pub fn has_label(&self, label: &str) -> bool {
        self.labels.iter().any(|name| name.is(label))
    }

    /// Whether one of the names may stand for a cell, such as `full[2]`.
    pub fn has_cell(&self, cell: &str) -> bool {
        let variable = cell
            .rsplit('.')
            .next()
            .and_then(|last| last.split('[').next());
        let may_be = |name: &Name| {
            name.text.rsplit('.').next().map(str::to_lowercase) == variable.map(str::to_lowercase)
        };
        self.variables.iter().any(may_be)
    }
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
                orders: true,
                arrivals: true,
                all_work: true,
                ..needs
            };
        }
        needs
    }

    pub(crate) fn watched(&self) -> Watched {
        let mut watched = Watched::default();
        for mentions in self.all.iter().map(Claim::mentions) {
            for (_, label) in mentions.labels {
                watched.labels.push(label.clone());
            }
            watched
                .variables
                .extend(mentions.names.into_iter().cloned());
        }
        watched
    }

    /// Whether the formula of a `temporal` statement is among them.
    pub(crate) fn has_formula(&self, text: &str) -> bool {
        self.all.iter().any(|claim| claim.source.text() == text)
    }

    /// Each time that one names the section of this name.
    pub(crate) fn uses_of(&self, section: &str) -> Vec<Use<'_>> {
        let all = self.all.iter().flat_map(Claim::uses);
        all.filter(|used| is_section(used.action, section))
            .collect()
    }
}
