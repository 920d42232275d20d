//! `--mend`: makes the edit that an error offers, and reads the listing again, until none is left.
//!
//! An edit stays on its line, so every line keeps its number.

use std::sync::Arc;

use super::{Parsed, Reading};
use crate::guess::{self, Size, Sizing};
use crate::message::{At, Edit, Mend, Slip};
use crate::program::Variable;

/// The most mends, and the largest listing that gets any, in bytes.
const MOST_MENDS: usize = 40;
const LARGEST_MENDED: usize = 30_000;

/// All that has been mended in a listing.
#[derive(Clone, Default)]
pub struct Mending {
    pub mends: Vec<Mend>,
    /// The single semaphores that have been declared with 0, each with its first use.
    pub zeros: Vec<(String, At)>,
    /// Whether the flag is not given, and would leave no error.
    pub(super) is_offered: bool,
    /// The listing before any mend.
    pub(super) written: Option<Arc<Parsed>>,
    /// Where each edit was made, and by how many characters its line has grown.
    shifts: Vec<(At, i32)>,
}

impl Mending {
    /// Where a position of the mended text is in the file.
    pub(super) fn as_written(&self, mut at: At) -> At {
        for (edited, growth) in self.shifts.iter().rev() {
            if at.line == edited.line && at.column > edited.column {
                at.column = at.column.saturating_add_signed(-growth).max(edited.column);
            }
        }
        at
    }
}

impl Reading {
    /// The mended listing under `--mend`. Without that, an error says if the flag would be enough.
    pub(super) fn mended_if_asked(mut self) -> Reading {
        if self.parsed.source.text.len() > LARGEST_MENDED {
            return self;
        }
        let Some(mended) = std::iter::successors(self.mended_once(), Reading::mended_once)
            .take(MOST_MENDS)
            .last()
        else {
            return self;
        };
        if self.options.mends {
            return mended;
        }
        self.mending = Arc::new(Mending {
            is_offered: mended.errors().is_empty(),
            ..Mending::default()
        });
        self
    }

    /// Those of reading it, or else those of planning it.
    fn errors(&self) -> Vec<Slip> {
        match &self.log.errors[..] {
            [] => {
                guess::plan(&self.program, &self.options, Sizing::written(Size::Usual))
                    .1
                    .log
                    .errors
            }
            errors => errors.to_vec(),
        }
    }

    fn mended_once(&self) -> Option<Reading> {
        let errors = self.errors();
        let (slip, edit) = errors
            .iter()
            .find_map(|slip| Some((slip, slip.edit.as_ref()?)))?;
        let edit = &match *edit {
            Edit::Assign(from) => {
                let mut later = self.parsed.tokens.iter().filter(|token| token.at > from);
                Edit::Replace(later.find(|token| token.is("=="))?.at, "=".to_owned())
            }
            ref other => other.clone(),
        };
        let mut mending = (*self.mending).clone();
        mending.written.get_or_insert_with(|| self.parsed.clone());
        let mut options = self.options.clone();
        let (line, from, to, parsed) = match edit {
            Edit::Declare {
                name,
                is_semaphore,
                value,
            } => {
                if options
                    .defines
                    .insert(name.clone(), value.to_string())
                    .is_some()
                {
                    return None;
                }
                let is_single =
                    |variable: &Variable| variable.name == *name && variable.dimensions.is_empty();
                if *is_semaphore && *value == 0 && self.program.variables.values().any(is_single) {
                    mending.zeros.push((name.clone(), At::line(slip.at.line)));
                }
                let declaration = format!(
                    "{} {name} = {value}",
                    if *is_semaphore { "sem" } else { "int" }
                );
                (slip.at.line, name.clone(), declaration, self.parsed.clone())
            }
            Edit::Assign(_) => unreachable!("it has become a replacement"),
            Edit::Replace(at, text) | Edit::Append(at, text) => {
                let from = self.parsed.written_at(*at)?;
                let to = if matches!(edit, Edit::Append(..)) {
                    format!("{from}{text}")
                } else {
                    text.clone()
                };
                mending
                    .shifts
                    .push((*at, to.chars().count() as i32 - from.chars().count() as i32));
                (
                    at.line,
                    from.to_owned(),
                    to.clone(),
                    Arc::new(self.parsed.with_token(*at, &to)?),
                )
            }
        };
        mending.mends.push(Mend { line, from, to });
        Some(Reading {
            mending: Arc::new(mending),
            ..Reading::of(parsed, options)
        })
    }
}

impl Parsed {
    /// The listing with this text in place of the token at a position.
    fn with_token(&self, at: At, text: &str) -> Option<Parsed> {
        let token = self.tokens.iter().find(|token| token.at == at)?;
        let mut source = self.source.clone();
        source.text.replace_range(token.bytes.clone(), text);
        Some(Parsed::new(
            &self.file,
            &source,
            self.dialect,
            self.reads_outline,
        ))
    }
}
