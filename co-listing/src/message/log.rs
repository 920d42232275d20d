//! What the stages find, while they work.

use super::{Assumption, At, Code, Diagnostic, Messages, Span};

/// The one change that a slip plainly asks for. A position is that of a token.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Edit {
    Replace(At, String),
    Append(At, String),
    /// Makes an assignment of the first `==` from here on.
    Assign(At),
    /// Declares a shared name.
    Declare {
        name: String,
        is_semaphore: bool,
        value: u8,
    },
}

/// An error or a warning, at the start of its token.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Slip {
    /// Column 0 stands for the whole line, and line 0 for the whole listing.
    pub at: At,
    text: String,
    pub code: Code,
    pub edit: Option<Edit>,
    excerpt: Option<String>,
}

impl Slip {
    pub fn new(code: Code, at: At, text: impl Into<String>) -> Slip {
        Slip {
            at,
            text: text.into(),
            code,
            edit: None,
            excerpt: None,
        }
    }

    /// One that is shown in a claim, and in no line of the listing.
    pub fn of_claim(code: Code, slip: cobegin_claims::Slip) -> Slip {
        Slip {
            excerpt: Some(slip.excerpt),
            ..Slip::new(code, At::default(), slip.message)
        }
    }

    /// The slip of a name that is likely to stand for `meant`.
    pub fn misspelt(at: At, text: impl Into<String>, meant: &str) -> Slip {
        Slip::new(Code::MisspeltName, at, text).replacing(meant)
    }

    /// Offers this in place of its token.
    pub fn replacing(self, text: &str) -> Slip {
        let edit = Edit::Replace(self.at, text.to_owned());
        self.with(edit)
    }

    /// Offers this edit, if there is one.
    pub fn with(self, edit: impl Into<Option<Edit>>) -> Slip {
        Slip {
            edit: edit.into(),
            ..self
        }
    }

    /// Takes back its edit, unless that is the only one which could be meant.
    pub fn sure_if(self, is_sure: bool) -> Slip {
        if is_sure { self } else { self.with(None) }
    }

    /// Adds a remark in parentheses.
    pub fn remark(&mut self, remark: &str) {
        self.text += &format!(" ({remark})");
    }

    /// `found` is its span, with what is written there.
    fn into_diagnostic(self, found: Option<(Span, &str)>) -> Diagnostic {
        let (span, written) = found.unzip();
        let fix = self
            .edit
            .zip(written)
            .and_then(|(edit, written)| match edit {
                Edit::Replace(at, text) if at == self.at => Some(text),
                Edit::Append(at, text) if at == self.at => Some(format!("{written}{text}")),
                _ => None,
            });
        Diagnostic {
            code: self.code,
            span,
            fix,
            excerpt: self.excerpt,
            text: self.text,
        }
    }
}

#[derive(Clone, Debug, Default)]
pub struct Log {
    pub errors: Vec<Slip>,
    pub warnings: Vec<Slip>,
    pub assumptions: Vec<Assumption>,
}

impl Log {
    pub fn error(&mut self, code: Code, at: At, text: impl Into<String>) {
        self.errors.push(Slip::new(code, at, text));
    }

    pub fn warn(&mut self, code: Code, at: At, text: impl Into<String>) {
        self.warnings.push(Slip::new(code, at, text));
    }

    pub fn assume(&mut self, line: u32, text: impl Into<String>, flag: impl Into<String>) {
        let text = text.into();
        let flag = flag.into();
        self.assumptions.push(Assumption { line, text, flag });
    }

    pub fn append(&mut self, other: Log) {
        self.errors.extend(other.errors);
        self.warnings.extend(other.warnings);
        self.assumptions.extend(other.assumptions);
    }

    /// Puts them in the order of the text, each once.
    pub fn tidy(&mut self) {
        for list in [&mut self.errors, &mut self.warnings] {
            list.sort();
            list.dedup_by(|one, other| one.at.line == other.at.line && one.text == other.text);
        }
        self.assumptions.sort();
        self.assumptions.dedup();
    }

    /// `locate` gives the span of what starts at a position, and what is written there.
    pub fn into_messages<'t>(mut self, locate: impl Fn(At) -> Option<(Span, &'t str)>) -> Messages {
        self.tidy();
        let located = |slip: Slip| {
            let found = locate(slip.at);
            slip.into_diagnostic(found)
        };
        Messages {
            errors: self.errors.into_iter().map(located).collect(),
            warnings: self.warnings.into_iter().map(located).collect(),
            assumptions: self.assumptions,
            mends: Vec::new(),
        }
    }
}
