//! The kinds of errors and warnings. Tools rely on their names, so a name is never changed.

use std::fmt;

macro_rules! codes {
    ($($(#[$doc:meta])* $code:ident = $name:literal,)*) => {
        /// What kind of error or warning a diagnostic is.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
        pub enum Code {
            $($(#[$doc])* $code,)*
        }

        impl Code {
            /// Every code.
            pub const ALL: &[Code] = &[$(Code::$code),*];
        }

        impl fmt::Display for Code {
            fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
                formatter.pad(match self { $(Code::$code => $name,)* })
            }
        }
    };
}

codes! {
    /// A file is missing, or the system will not give it.
    CannotRead = "cannot-read",
    /// A file is no plain text.
    NotText = "not-text",
    /// A file, or the line that is picked, has no listing.
    NoListing = "no-listing",
    /// Ctrl-C came before a listing of a folder had its answer.
    Interrupted = "interrupted",
    /// The text, or one statement, is in a language such as Java.
    OtherLanguage = "other-language",
    /// A construct of the notation that the command does not take.
    NotRead = "not-read",
    /// A size or a depth is over a stated limit.
    PastLimit = "past-limit",
    /// Something is missing.
    Expected = "expected",
    /// Something stands where it cannot.
    Unexpected = "unexpected",
    /// A bracket, a block, a comment or a text has no end.
    Unclosed = "unclosed",
    /// A bracket or a word closes nothing.
    StrayCloser = "stray-closer",
    /// A word is taken as the keyword that it nearly spells.
    MisspeltKeyword = "misspelt-keyword",
    /// A branch or a loop has no statement.
    EmptyBody = "empty-body",
    /// Only the indentation or the empty lines say what belongs where.
    DecidedByLayout = "decided-by-layout",
    /// Braces that hold a comment seem to hold code.
    CodeInComment = "code-in-comment",
    /// A condition is written in words.
    ProseCondition = "prose-condition",
    /// A statement starts as words, and goes on as code.
    ProseWithCode = "prose-with-code",
    /// `a < b < c`.
    ChainedComparison = "chained-comparison",
    /// Operators bind otherwise than the writer seems to expect.
    Precedence = "precedence",
    /// A range runs downwards, and does not say so.
    RangeDirection = "range-direction",
    /// A word is no type of the notation.
    UnknownType = "unknown-type",
    /// A list has more or fewer values than names.
    ValueCount = "value-count",
    /// A name is not declared, and another is like it.
    MisspeltName = "misspelt-name",
    /// A name is not declared, and its uses do not show what it is.
    UndeclaredName = "undeclared-name",
    /// A call names nothing that can be called there.
    UnknownProcedure = "unknown-procedure",
    /// A message names no process.
    UnknownProcess = "unknown-process",
    /// A monitor names no signalling discipline.
    UnknownDiscipline = "unknown-discipline",
    /// Two things have one name.
    DeclaredTwice = "declared-twice",
    /// A monitor's variable is used outside it.
    PrivateVariable = "private-variable",
    /// A name is used as what it is not, as a semaphore is in arithmetic.
    WrongKind = "wrong-kind",
    /// A value stands where something is stored.
    NotAVariable = "not-a-variable",
    /// There are too many or too few indices.
    IndexCount = "index-count",
    /// An index can lie just past an array's end.
    IndexRange = "index-range",
    /// There are too many or too few arguments.
    ArgumentCount = "argument-count",
    /// A parameter goes in where it should go out, or the other way.
    ParameterDirection = "parameter-direction",
    /// The two ends of a channel or a queue have different fields.
    FieldCount = "field-count",
    /// A message has only one of its two ends.
    UnmatchedMessage = "unmatched-message",
    /// A construct stands where it has no meaning.
    Misplaced = "misplaced",
    /// Code or words stand in no process.
    OutsideProcess = "outside-process",
    /// An atomic action would have to wait in its middle.
    WaitInAction = "wait-in-action",
    /// A test changes a variable.
    ChangeInCondition = "change-in-condition",
    /// A statement does nothing.
    NoEffect = "no-effect",
    /// An arm assigns to its own copy of a variable.
    LostStore = "lost-store",
    /// A variable's first value matters, and is not given.
    NoFirstValue = "no-first-value",
    /// Nothing fills a queue that is taken from.
    EmptyQueue = "empty-queue",
    /// A lock is given back before it is taken.
    EarlyRelease = "early-release",
    /// Words or a call are taken as work with no effect, and may mean more.
    TakenAsWork = "taken-as-work",
    /// A mark of a critical section may not mean what it says.
    DoubtfulMark = "doubtful-mark",
    /// Nothing calls a procedure.
    NeverCalled = "never-called",
    /// Nothing calls a monitor, and there is no process.
    NoCallers = "no-callers",
    /// There is no process.
    NothingToRun = "nothing-to-run",
    /// A server is left waiting, and seems to have work to do.
    IdleServer = "idle-server",
    /// No small sizes behave as the written ones do.
    CannotShrink = "cannot-shrink",
    /// The verdict changes with a guess, so the user must say.
    DependsOnGuess = "depends-on-guess",
    /// `-D` or a claim names nothing in the listing.
    UnknownFlagName = "unknown-flag-name",
    /// A step, or a loop without one, does not end.
    EndlessStep = "endless-step",
    /// The checker has refused the program for another reason.
    CannotCheck = "cannot-check",
}

impl Code {
    /// Whether a warning of this kind says that the text may mean something else than was checked.
    pub fn doubts_the_reading(self) -> bool {
        !matches!(
            self,
            Code::EarlyRelease
                | Code::IdleServer
                | Code::CannotShrink
                | Code::EmptyBody
                | Code::FieldCount
        )
    }
}
