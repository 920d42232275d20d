//! The way from a listing's text to its tree and its program. It never fails, and leaks nothing.

use std::collections::BTreeSet;
use std::sync::{Arc, OnceLock};

use super::meanings;
use crate::dialects::Dialect;
use crate::interpret::Lasting;
use crate::message::{At, Code, Log, Messages, Slip, Span};
use crate::options::Options;
use crate::program::Program;
use crate::resolve::{Resolved, resolve};
use crate::syntax::lex::{self, Token};
use crate::syntax::{ast, parse};
use crate::text::foreign::language;
use crate::text::{Source, vocabulary};

/// The most misspellings that are reported beside errors of syntax.
const MOST_ERRORS: usize = 50;

/// What the text alone decides, once its dialect is known.
pub(crate) struct Parsed {
    pub file: String,
    pub source: Source,
    pub dialect: &'static Dialect,
    tokens: Vec<Token>,
    /// Without the statements that have an error.
    pub tree: ast::Block,
    pub log: Log,
}

impl Parsed {
    fn new(file: &str, source: &Source, dialect: &'static Dialect) -> Parsed {
        let Dialect {
            notation, grammar, ..
        } = dialect;
        let mut log = Log::default();
        let mut tokens = Vec::new();
        let mut tree = Vec::new();
        match other_language(source).filter(|_| !notation.is_compiled) {
            Some(slip) => log.errors.push(slip),
            None => {
                tokens = lex::tokens(source, notation, &mut log);
                tree = parse::parse(&source.text, &tokens, notation, grammar, &mut log);
            }
        }
        Parsed {
            file: file.to_owned(),
            source: source.clone(),
            dialect,
            tokens,
            tree,
            log,
        }
    }

    /// The word or sign that starts at a position.
    fn written_at(&self, at: At) -> Option<&str> {
        let index = self
            .tokens
            .binary_search_by_key(&at, |token| token.at)
            .ok()?;
        Some(&self.source.text[self.tokens[index].bytes.clone()])
    }

    /// The span of the token at a position, or else of the rest of its line, with its text.
    fn locate<'t>(&'t self, at: At, lines: &[&'t str]) -> Option<(Span, &'t str)> {
        let index = at.line.checked_sub(self.source.first_line)?;
        let line = lines.get(index as usize).copied().unwrap_or_default();
        let indent = line
            .chars()
            .take_while(|letter| letter.is_whitespace())
            .count();
        let (start, written) = match (at.column, self.written_at(at)) {
            (0, _) => (
                At {
                    column: indent as u32 + 1,
                    ..at
                },
                line.trim(),
            ),
            (_, Some(token)) => (at, token),
            (column, None) => {
                let first = line.char_indices().nth(column as usize - 1);
                (
                    at,
                    first.map_or("", |(offset, _)| line[offset..].trim_end()),
                )
            }
        };
        Some((self.source.span(start, written), written))
    }

    /// Whether an error is about a name that is not known, and that stands on no broken line. What
    /// such a line was to declare or set would be reported again at each use.
    fn is_own_slip(&self, slip: &Slip) -> bool {
        let is_broken = |line: u32| self.log.errors.iter().any(|error| error.at.line == line);
        let name = self.written_at(slip.at).unwrap_or_default();
        let mut lines = (self.source.first_line..).zip(self.source.text.lines());
        matches!(slip.code, Code::MisspeltName | Code::UnknownProcess)
            && !lines.any(|(number, line)| is_broken(number) && line.contains(name))
    }

    /// What schedules know the listing by: the FNV-1a hash of its tokens.
    fn fingerprint(&self) -> u64 {
        let mut fingerprint: u64 = 0xcbf2_9ce4_8422_2325;
        for token in &self.tokens {
            for byte in format!("{:?}{} ", token.kind, token.key).bytes() {
                fingerprint = (fingerprint ^ u64::from(byte)).wrapping_mul(0x0100_0000_01b3);
            }
        }
        fingerprint
    }
}

fn other_language(source: &Source) -> Option<Slip> {
    let (language, index) = language(&source.text)?;
    let text = format!(
        "this is {}, which this command does not read; {}",
        language.name, language.advice
    );
    let at = At::line(source.first_line + index as u32);
    Some(Slip::new(Code::OtherLanguage, at, text))
}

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
}

impl Reading {
    /// Reads a listing of this file as the user's flags say.
    pub fn new(file: &str, source: &Source, options: &Options) -> Reading {
        let dialect = options.dialect.unwrap_or_else(|| Dialect::of(file, source));
        let mut options = options.clone();
        options.strict.extend(dialect.notation.meanings.strict);
        Reading::of(Arc::new(Parsed::new(file, source, dialect)), options)
    }

    /// The same tree under other flags.
    pub(super) fn with(&self, options: Options) -> Reading {
        Reading::of(self.parsed.clone(), options)
    }

    fn of(parsed: Arc<Parsed>, options: Options) -> Reading {
        let Resolved {
            mut program,
            log: mut found,
            settable,
        } = resolve(&parsed.tree, &options, &parsed.dialect.notation);
        let mut log = parsed.log.clone();
        if !log.errors.is_empty() {
            found.errors.truncate(MOST_ERRORS);
            found.errors.retain(|error| parsed.is_own_slip(error));
            found.warnings.clear();
        }
        log.append(found);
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
        }
    }

    /// A log of this listing, as the user is told it.
    pub(crate) fn told(&self, log: Log) -> Messages {
        let lines: Vec<&str> = self.parsed.source.text.lines().collect();
        log.into_messages(|at| self.parsed.locate(at, &lines))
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
