//! Text to claims: `tokens` first, then `phrases`, `formulas` and `watchers`, which share `exprs`.

mod exprs;
mod formulas;
mod phrases;
mod tokens;
mod watchers;

use crate::claim::{Claim, Phrase};
use crate::code::Given;
use crate::source::{Slip, Source};
use tokens::Cursor;

impl Claim {
    /// Reads a phrase, a formula or a watcher.
    pub fn read(source: Source) -> Result<Claim, Slip> {
        let mut cursor = Cursor::new(&source)?;
        let phrase = if cursor.starts_watcher() {
            cursor.watcher().map(Phrase::Watch)
        } else {
            cursor.phrase()
        };
        // An action may be called `always`, so what reads as a phrase is one.
        match phrase.and_then(|phrase| cursor.finish().map(|()| phrase)) {
            Ok(phrase) => Ok(Claim::new(phrase, source)),
            Err(_) if Cursor::new(&source)?.is_question() => Claim::read_formula(source),
            Err(slip) if cursor.is_one_word() => Err(slip),
            Err(slip) => Claim::read_formula(source.clone()).map_err(|_| slip),
        }
    }

    /// Reads a formula, or a question on the final values or the output.
    fn read_formula(source: Source) -> Result<Claim, Slip> {
        let mut cursor = Cursor::new(&source)?;
        let phrase = cursor.question()?;
        cursor.finish()?;
        Ok(Claim::new(phrase, source))
    }

    /// Reads what stands in the parentheses of `temporal`. It earns no points.
    pub fn read_stated(source: Source) -> Result<Claim, Slip> {
        Ok(Claim {
            is_stated: true,
            points: 0.0,
            ..Claim::read_formula(source)?
        })
    }

    /// Reads a watcher.
    pub fn read_watcher(source: Source) -> Result<Claim, Slip> {
        let watcher = Cursor::new(&source)?.watcher()?;
        Ok(Claim::new(Phrase::Watch(watcher), source))
    }

    /// Fails if it cannot mean anything beside the other claims and what is given.
    pub fn check(&self, all: &[Claim], given: &[Given]) -> Result<(), Slip> {
        if matches!(self.phrase, Phrase::NoNeedlessWaiting) && !all.iter().any(Claim::is_limit) {
            let text = "nothing says when a process must wait; add a claim such as `at most 1 in \
                A` or `never A with B`";
            return Err(self.source.slip(&(0..self.source.bytes.len()), text));
        }
        for (name, count) in self.mentions().calls {
            let text = match given.iter().find(|given| name.is(&given.call.name.text)) {
                Some(given) if given.call.params.len() == count => continue,
                Some(given) => format!(
                    "`{name}` is given with {} arguments, and has {count} here; make them agree",
                    given.call.params.len()
                ),
                None => format!(
                    "`{name}` is not defined; write its value here, or under `[given]` in an \
                     exercise file"
                ),
            };
            return Err(self.source.slip(&name.bytes, text));
        }
        Ok(())
    }
}

impl Given {
    /// Reads `Pages(k)` and `k + 1`.
    pub fn read(call: &Source, source: Source) -> Result<Given, Slip> {
        let mut cursor = Cursor::new(call)?;
        let call = cursor.action()?;
        cursor.finish()?;
        let mut cursor = Cursor::new(&source)?;
        let value = cursor.expr()?;
        cursor.finish()?;
        let given = Given {
            call,
            value,
            source,
        };
        if let Some((name, _)) = given.mentions().calls.first() {
            let text = format!("a given value cannot call `{name}`; write that one's value here");
            return Err(given.source.slip(&name.bytes, text));
        }
        Ok(given)
    }
}
