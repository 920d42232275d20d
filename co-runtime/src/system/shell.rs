//! Writes commands that can be pasted into a shell.

/// The shell of a system's terminal.
#[derive(Clone, Copy)]
pub enum Shell {
    /// `sh`, bash, zsh and fish.
    Posix,
    /// Windows PowerShell, and PowerShell 7.
    PowerShell,
}

impl Shell {
    /// The one that this system's users have.
    pub const NATIVE: Shell = if cfg!(windows) {
        Shell::PowerShell
    } else {
        Shell::Posix
    };

    /// An argument, quoted if it must be.
    pub fn word(self, word: &str) -> String {
        // PowerShell makes a list of words with commas, and cuts a word that starts with `-` at a
        // dot.
        let (marks, is_cut) = match self {
            Shell::Posix => ("_-+=./,:", false),
            Shell::PowerShell => ("_-+=./\\:", word.starts_with('-')),
        };
        if !word.is_empty()
            && !is_cut
            && word
                .chars()
                .all(|c| c.is_alphanumeric() || marks.contains(c))
        {
            return word.to_owned();
        }
        let escaped = |c: char| match (self, c) {
            (Shell::Posix, '\'') => r"'\''".to_owned(),
            (Shell::PowerShell, '\'' | '\u{2018}'..='\u{201b}') => format!("{c}{c}"),
            _ => c.to_string(),
        };
        format!("'{}'", word.chars().map(escaped).collect::<String>())
    }

    /// The start of a command that runs the program at `path`.
    pub fn program(self, path: &str) -> String {
        let word = self.word(path);
        match self {
            // By itself, a quoted word is only a string there.
            Shell::PowerShell if word != path => format!("& {word}"),
            _ => word,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Shell::{Posix, PowerShell};

    #[test]
    fn a_schedule_needs_no_quotes() {
        let schedule = "v1-926df500-pso-fine-1_2c0.1fpair+.2-1";
        assert_eq!(
            [Posix.word(schedule), PowerShell.word(schedule)],
            [schedule; 2]
        );
    }

    #[test]
    fn each_shell_gets_its_own_quotes() {
        assert_eq!(
            [Posix.word("a=1,2"), PowerShell.word("a=1,2")],
            ["a=1,2", "'a=1,2'"]
        );
        assert_eq!(
            [Posix.word("a=it's $5"), PowerShell.word("a=it's $5")],
            [r"'a=it'\''s $5'", "'a=it''s $5'"]
        );
        assert_eq!(
            PowerShell.program(r"C:\labs\bakery.exe"),
            r"C:\labs\bakery.exe"
        );
        assert_eq!(
            PowerShell.program(r"C:\Lab 2\bakery.exe"),
            r"& 'C:\Lab 2\bakery.exe'"
        );
        assert_eq!(Posix.program("/lab 2/bakery"), "'/lab 2/bakery'");
    }
}
