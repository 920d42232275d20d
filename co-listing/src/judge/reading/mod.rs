//! The way from a listing's text to its tree and its program. It never fails, and leaks nothing.

use std::collections::BTreeSet;
use std::sync::{Arc, OnceLock};

mod mend;
mod parsed;

pub(crate) use parsed::Parsed;

use cobegin_claims::Claim;

use super::meanings;
use crate::dialects::Dialect;
use crate::interpret::Lasting;
use crate::message::{Code, Log, Messages, Slip};
use crate::options::{Members, Options};
use crate::program::Program;
use crate::resolve::{Resolved, resolve};
use crate::syntax::ast::{Process, StmtKind};
use crate::text::{Source, vocabulary};
use mend::Mending;

/// The most misspellings that are reported beside errors of syntax.
const MOST_ERRORS: usize = 50;

/// A listing, as far as it could be understood. All sizes that are tried share one.
#[derive(Clone)]
pub struct Reading {
    pub(crate) parsed: Arc<Parsed>,
    pub(crate) options: Options,
    pub(crate) program: Arc<Program>,
    pub(crate) log: Log,
    /// The names that `-D` can set.
    pub(super) settable: BTreeSet<String>,
    lasting: Arc<OnceLock<&'static Lasting>>,
    /// What `--mend` has changed.
    pub(super) mending: Arc<Mending>,
}

impl Reading {
    /// Reads a listing of this file as the user's flags say.
    pub fn new(file: &str, source: &Source, options: &Options) -> Reading {
        let dialect = options.dialect.unwrap_or_else(|| Dialect::of(file, source));
        let mut options = options.clone();
        options.strict.extend(dialect.notation.meanings.strict);
        let parsed = Arc::new(Parsed::new(file, source, dialect, options.checks_outline));
        options.exercise.claims.extend(parsed.formulas().flatten());
        // Smaller numbers would give other values, and so answer another question.
        if options.exercise.claims.iter().any(Claim::is_question) || options.checks_outline {
            options.scale.get_or_insert_default();
        }
        for stmt in &parsed.tree {
            match &stmt.kind {
                StmtKind::Assume(habit) => {
                    options.strict.remove(habit);
                    options.assumed.insert(*habit);
                }
                // Its arrays and its gate must grow with a family.
                StmtKind::Process(Process {
                    name,
                    count: Some(count),
                    ..
                }) if let Some(Members::Exactly(size)) = options.counts.get(&name.key)
                    && let Some(constant) = count.constant() =>
                {
                    options
                        .defines
                        .entry(constant.text.clone())
                        .or_insert(size.to_string());
                }
                _ => {}
            }
        }
        Reading::of(parsed, options).mended_if_asked()
    }

    /// The same tree under other flags.
    pub(super) fn with(&self, options: Options) -> Reading {
        Reading {
            mending: self.mending.clone(),
            ..Reading::of(self.parsed.clone(), options)
        }
    }

    fn of(parsed: Arc<Parsed>, options: Options) -> Reading {
        let Resolved {
            mut program,
            log: mut found,
            settable,
        } = resolve(
            &parsed.tree,
            &parsed.labels,
            &options,
            &parsed.dialect.notation,
        );
        let mut log = parsed.log.clone();
        if !log.errors.is_empty() {
            found.errors.truncate(MOST_ERRORS);
            found.errors.retain(|error| parsed.is_own_slip(error));
            found.warnings.clear();
        }
        log.append(found);
        for formula in parsed.formulas() {
            let checked = formula.and_then(|claim| claim.check(&[], &options.exercise.given));
            log.errors.extend(
                checked
                    .err()
                    .map(|slip| Slip::of_claim(Code::Expected, slip)),
            );
        }
        // Under a wrong `--dialect`, Pascal's comments would swallow the blocks of all processes.
        if parsed.overruled(&options).is_some() {
            let lost = log
                .warnings
                .extract_if(.., |warning| warning.code == Code::CodeInComment);
            log.errors.extend(lost);
        }
        log.tidy();
        match log.errors.first_mut() {
            Some(first) => name_dialect(first, &parsed, &options),
            None => {
                meanings::assume(
                    &program,
                    parsed.dialect,
                    &options,
                    parsed.source.first_line,
                    &mut log,
                );
                program.find_live(&mut log);
                program.add_signs();
            }
        }
        Reading {
            parsed,
            options,
            program: Arc::new(program),
            log,
            settable,
            lasting: Arc::default(),
            mending: Arc::default(),
        }
    }

    /// A log of this listing, as the user is told it.
    pub(crate) fn told(&self, mut log: Log) -> Messages {
        log.tidy();
        if self.mending.is_offered
            && let Some(error) = log.errors.iter_mut().find(|error| error.edit.is_some())
        {
            error.remark("`--mend` checks it with that corrected");
        }
        let written = self.mending.written.as_ref().unwrap_or(&self.parsed);
        let lines: Vec<&str> = written.source.text.lines().collect();
        let messages = log.into_messages(|at| written.locate(self.mending.as_written(at), &lines));
        Messages {
            mends: self.mending.mends.clone(),
            ..messages
        }
    }

    pub(super) fn lasting(&self) -> &'static Lasting {
        let Parsed { file, source, .. } = &*self.parsed;
        self.lasting
            .get_or_init(|| Lasting::of(&self.program, file, source, self.parsed.fingerprint()))
    }
}

/// Says in the first error which dialect was read, where the listing may be in another.
fn name_dialect(first: &mut Slip, parsed: &Parsed, options: &Options) {
    let may_be_another = !parsed.dialect.is_usual()
        || options.dialect.is_some()
        || parsed
            .tokens
            .iter()
            .any(|token| vocabulary::OTHER_DIALECTS.has(&token.key));
    // A listing in another language has no tokens, and callers to paste must end the message.
    if may_be_another && !parsed.tokens.is_empty() && first.code != Code::NoCallers {
        first.remark(&format!(
            "read as {}; `--dialect` names another",
            parsed.dialect.title
        ));
    }
}
