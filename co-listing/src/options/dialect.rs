//! The notations that are read, and what each of them means by the words that all have.

use cobegin_runtime::run::settings::Entry;

use super::{Discipline, Habit, Waking};

/// A course's or a tool's notation.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Dialect {
    /// `process P { ... }`, `co ... oc` and `<await (B) S>`.
    #[default]
    Andrews,
    /// `while (B) do ... endwhile`.
    Genoa,
    /// `begin ... end`, with no compiler behind it.
    Granada,
    /// BACI's subset of C++.
    BaciC,
    /// BACI's Pascal.
    BaciPascal,
    /// The part of Pascal-FC that is like BACI's Pascal.
    PascalFc,
}

/// Each with its name in `--dialect`, and in a sentence.
const DIALECTS: [(Dialect, &str, &str); 6] = [
    (Dialect::Andrews, "andrews", "Andrews' notation"),
    (Dialect::Genoa, "genoa", "Genoa's notation"),
    (Dialect::Granada, "granada", "Granada's notation"),
    (Dialect::BaciC, "baci-c", "BACI C--"),
    (Dialect::BaciPascal, "baci-pascal", "BACI Pascal"),
    (Dialect::PascalFc, "pascal-fc", "Pascal-FC"),
];

impl Dialect {
    pub(crate) fn named(name: &str) -> Option<Dialect> {
        let found = DIALECTS
            .iter()
            .find(|(_, own, _)| own.eq_ignore_ascii_case(name));
        found.map(|&(dialect, ..)| dialect)
    }

    pub(crate) fn names() -> [&'static str; 6] {
        DIALECTS.map(|(_, name, _)| name)
    }

    pub(crate) fn title(self) -> &'static str {
        let found = DIALECTS.iter().find(|(own, ..)| *own == self);
        found.map_or("", |(.., title)| title)
    }

    /// Whether its blocks are `begin ... end`, and braces hold comments.
    pub(crate) fn is_pascal(self) -> bool {
        matches!(
            self,
            Dialect::Granada | Dialect::BaciPascal | Dialect::PascalFc
        )
    }

    /// Whether its programs are written for a compiler, so that layout means nothing and all is
    /// declared.
    pub(crate) fn is_compiled(self) -> bool {
        self.is_baci() || self == Dialect::PascalFc
    }

    pub(crate) fn is_baci(self) -> bool {
        matches!(self, Dialect::BaciC | Dialect::BaciPascal)
    }

    /// Whether it comes with Hoare's monitors, and with semaphores that hand a signal to a sleeper.
    pub(crate) fn hands_over(self) -> bool {
        self.is_pascal() || self.is_compiled()
    }

    pub(crate) fn discipline(self) -> Discipline {
        if self.hands_over() {
            Discipline::UrgentWait
        } else {
            Discipline::Continue
        }
    }

    pub(crate) fn waking(self) -> Option<Waking> {
        self.hands_over().then_some(Waking::HandOff)
    }

    pub(crate) fn entry(self) -> Entry {
        match self {
            Dialect::Granada | Dialect::PascalFc => Entry::Fifo,
            _ => Entry::Any,
        }
    }

    /// The guesses that it leaves no room for.
    pub(crate) fn strict_habits(self) -> &'static [Habit] {
        use Habit::{Arrays, Comments, Marks, Parameters, Queues, Unset};
        if self.is_compiled() {
            &[Comments, Arrays, Queues, Unset, Parameters, Marks]
        } else {
            &[]
        }
    }

    /// How it declares a variable, for an error to show. `ty` is Pascal's name for the type.
    pub(crate) fn declaration(self, name: &str, ty: &str, value: Option<&str>) -> String {
        let (head, sign) = match (self, ty) {
            (Dialect::Andrews | Dialect::BaciC, "integer") => (format!("int {name}"), "="),
            (Dialect::Andrews, "semaphore") => (format!("sem {name}"), "="),
            (Dialect::Andrews, "condition") => (format!("cond {name}"), "="),
            (Dialect::Andrews | Dialect::BaciC, _) => (format!("{ty} {name}"), "="),
            _ => (format!("var {name} : {ty}"), ":="),
        };
        match value {
            Some(value) => format!("{head} {sign} {value};"),
            None => format!("{head};"),
        }
    }

    /// What it puts round several statements.
    pub(crate) fn block(self) -> &'static str {
        match self {
            Dialect::Andrews | Dialect::BaciC => "braces",
            Dialect::Genoa => "a list with its `endif`, `endwhile` or `endfor`",
            _ => "`begin ... end`",
        }
    }

    /// Its words for taking a semaphore and for giving it back.
    pub(crate) fn semaphore_words(self) -> [&'static str; 2] {
        match self {
            Dialect::Andrews | Dialect::Genoa => ["P", "V"],
            Dialect::Granada => ["sem_wait", "sem_signal"],
            _ => ["wait", "signal"],
        }
    }
}
