//! What a user is told about a listing, beside its verdict.

pub(crate) use cobegin_check::{counted, list};

/// A position in a file. Both numbers count from 1, and the column counts characters.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct At {
    /// The line.
    pub line: u32,
    /// The column.
    pub column: u32,
}

/// An error or a warning, with its cause and the likely fix.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Diagnostic {
    /// Where it is. Line 0 stands for the whole listing.
    pub at: At,
    /// What it says.
    pub text: String,
}

impl Diagnostic {
    /// One at this position.
    pub fn new(at: At, text: impl Into<String>) -> Diagnostic {
        let text = text.into();
        Diagnostic { at, text }
    }
}

/// Something that the listing does not say, and that a verdict rests on.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Assumption {
    /// The line that it is about.
    pub line: u32,
    /// What was assumed.
    pub text: String,
    /// The flag that overrides it, with a value.
    pub flag: String,
}

/// All that is said of one listing.
#[derive(Clone, Debug, Default)]
pub struct Messages {
    /// With any of these, there is no verdict.
    pub errors: Vec<Diagnostic>,
    /// What is likely to be a slip, but has a meaning.
    pub warnings: Vec<Diagnostic>,
    /// What was guessed.
    pub assumptions: Vec<Assumption>,
}

impl Messages {
    /// The messages of a listing that has just this error.
    pub fn of_error(error: Diagnostic) -> Messages {
        Messages {
            errors: vec![error],
            ..Messages::default()
        }
    }

    pub(crate) fn error(&mut self, at: At, text: impl Into<String>) {
        self.errors.push(Diagnostic::new(at, text));
    }

    pub(crate) fn warn(&mut self, at: At, text: impl Into<String>) {
        self.warnings.push(Diagnostic::new(at, text));
    }

    pub(crate) fn assume(&mut self, line: u32, text: impl Into<String>, flag: impl Into<String>) {
        let text = text.into();
        let flag = flag.into();
        self.assumptions.push(Assumption { line, text, flag });
    }

    pub(crate) fn append(&mut self, other: Messages) {
        self.errors.extend(other.errors);
        self.warnings.extend(other.warnings);
        self.assumptions.extend(other.assumptions);
    }

    /// Puts them in the order of the text, each once.
    pub(crate) fn tidy(&mut self) {
        for list in [&mut self.errors, &mut self.warnings] {
            list.sort();
            list.dedup_by(|one, other| one.at.line == other.at.line && one.text == other.text);
        }
        self.assumptions.sort();
        self.assumptions.dedup();
    }
}
