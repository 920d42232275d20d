//! Why a program cannot be checked.

use std::fmt;

/// The kinds of [`Refusal`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Obstacle {
    /// One statement has met a stated limit.
    PastLimit,
    /// Processes start too many others.
    TooManyProcesses,
    /// A step, or a loop without one, does not end.
    EndlessStep,
    /// The program depends on something that the checker cannot see.
    HiddenState,
    /// It does something that the checker has no model of.
    NotModelled,
    /// A shared value is used while it is borrowed, or changed behind a `&`.
    Borrowed,
    /// A property names a point that there is not, or there are too many.
    WrongProperty,
    /// A parameter has a value that the program cannot use.
    WrongParameter,
}

/// Why a program cannot be checked. It is displayed as the cause, and what to do.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Refusal {
    /// Its kind.
    pub obstacle: Obstacle,
    /// The line to blame, if there is one.
    pub line: Option<u32>,
    /// That line's file, unless the text names it.
    file: Option<String>,
    text: String,
}

impl Refusal {
    /// One that no line is to blame for.
    pub fn new(obstacle: Obstacle, text: impl Into<String>) -> Refusal {
        Refusal {
            obstacle,
            line: None,
            file: None,
            text: text.into(),
        }
    }

    /// One whose text names this line.
    pub fn of_line(obstacle: Obstacle, line: u32, text: String) -> Refusal {
        Refusal {
            line: Some(line),
            ..Refusal::new(obstacle, text)
        }
    }

    /// One for a statement that has met a limit.
    pub fn past_limit(file: &str, line: u32, text: &str) -> Refusal {
        Refusal {
            file: Some(file.to_owned()),
            ..Refusal::of_line(Obstacle::PastLimit, line, text.to_owned())
        }
    }

    /// A whole message.
    pub fn sentence(&self) -> String {
        match self.obstacle {
            Obstacle::WrongParameter => self.to_string(),
            _ => format!("this program cannot be checked: {self}"),
        }
    }

    /// The same for a reader who is shown the line.
    pub fn beside_line(&self) -> String {
        match self.file {
            Some(_) => self.text.clone(),
            None => self.sentence(),
        }
    }
}

impl fmt::Display for Refusal {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let (Some(file), Some(line)) = (&self.file, self.line) {
            write!(formatter, "at {file}:{line}, ")?;
        }
        formatter.write_str(&self.text)
    }
}

impl From<Refusal> for String {
    fn from(refusal: Refusal) -> String {
        refusal.to_string()
    }
}
