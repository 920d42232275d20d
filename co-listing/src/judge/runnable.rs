//! The way from a listing's text to a program that can run.

use std::collections::BTreeSet;

use cobegin_check::Sizes;
use cobegin_check::options::Options as CheckOptions;
use cobegin_runtime::run::settings::{Entry, MonitorOptions};
use cobegin_runtime::seam;

use super::{Listing, meanings, survey};
use crate::Source;
use crate::guess::{self, Guessed, Size};
use crate::interpret::{self, Sightings};
use crate::message::{At, Diagnostic, Messages, list};
use crate::options::{Dialect, Options};
use crate::program::{Expr, Plan, Program, Value};
use crate::resolve::{Resolved, resolve};
use crate::syntax::lex::{self, Token};
use crate::syntax::parse;
use crate::text::foreign::language;
use crate::text::spelling::most_alike;

/// The most misspellings that are reported beside errors of syntax.
const MOST_ERRORS: usize = 50;

/// A listing with a value for all that its text leaves open.
pub struct Runnable {
    pub(super) program: Program,
    pub(super) plan: Plan,
    pub(super) guessed: Guessed,
    pub(super) sightings: Sightings,
    pub(super) options: Options,
    pub(super) size: Size,
    /// Whether its last search had only a share of the time.
    pub(super) was_brief: bool,
    /// Its warnings and assumptions.
    pub messages: Messages,
}

impl Runnable {
    pub(super) fn of(
        listing: &Listing<'_>,
        options: &Options,
        size: Size,
    ) -> Result<Runnable, Messages> {
        let dialect = options
            .dialect
            .unwrap_or_else(|| lex::detect(listing.file, listing.source));
        let mut options = options.clone();
        options.strict.extend(dialect.strict_habits());
        let options = &options;
        let mut messages = Messages::default();
        let Resolved {
            mut program,
            mut settable,
        } = read(listing, options, dialect, &mut messages)?;
        meanings::assume(&program, options, listing.source.first_line, &mut messages);
        program.find_live(&mut messages);
        program.add_signs();
        let (plan, mut guessed) = guess::plan(&program, options, size);
        messages.append(std::mem::take(&mut guessed.messages));
        settable.append(&mut guessed.settable);
        check_defines(options, &settable, &mut messages);
        survey::check_claims(&program, options, &mut messages);
        let sightings = Sightings::new(&program);
        Ok(Runnable {
            program,
            plan,
            guessed,
            sightings,
            options: options.clone(),
            was_brief: false,
            size,
            messages: sound(messages)?,
        })
    }

    /// Executes it once. The caller decides whether that is a run or a part of a check.
    pub fn execute(&self) {
        interpret::run(&self.program, &self.plan, &self.sightings);
    }

    /// Whether its histories have come to a statement that those of the same listing at another
    /// size have not.
    pub(super) fn reaches_more_than(&self, other: &Runnable) -> bool {
        let mut is_so = false;
        self.program.visit(&mut |stmt| {
            is_so |=
                self.sightings.has_reached(stmt.site) && !other.sightings.has_reached(stmt.site)
        });
        is_so
    }

    /// The constants that are whole numbers, and do not follow from others.
    pub(super) fn numbers(&self) -> Sizes {
        let mut sizes = Sizes::new();
        for (id, variable) in self.program.variables.iter() {
            if let Some(Value::Int(size)) = self.plan.constants[id]
                && matches!(variable.formula, None | Some(Expr::Literal(_)))
            {
                sizes.insert(variable.name.clone(), size);
            }
        }
        sizes
    }

    /// Whether a process that is no server never ends.
    pub fn is_endless(&self) -> bool {
        self.program.traits.is_endless
    }

    /// Chooses the order of entry to monitors, unless the user has.
    pub fn choose_entry(&mut self, monitors: &mut MonitorOptions) {
        let mut unsaid = self
            .program
            .monitors
            .values()
            .filter(|monitor| !monitor.is_resource && monitor.entry.is_none());
        if let Some(monitor) = unsaid.next().filter(|_| monitors.entry.is_none()) {
            let entry = *monitors.entry.insert(self.program.dialect.entry());
            let (text, flag) = match entry {
                Entry::Any if self.program.dialect.hands_over() => {
                    ("Callers enter a monitor in any order.", "--entry fifo")
                }
                Entry::Any => (
                    "Callers enter a monitor in any order, also ahead of a process that has been \
                     signalled.",
                    "--entry fifo",
                ),
                _ => (
                    "Callers enter a monitor in order of arrival.",
                    "--entry any",
                ),
            };
            self.messages.assume(monitor.line, text, flag);
            self.messages.tidy();
        }
    }

    /// The user's options for a check, with all that the listing adds to them.
    pub fn check_options(&mut self, given: &CheckOptions) -> CheckOptions {
        let mut options = given.clone();
        self.choose_entry(&mut options.monitors);
        options.survey = Some(survey::of(&self.program, &self.plan, &self.options));
        // The interpreter's keys hold all of its state, so there is no merge to doubt.
        options.folding.audits = self.options.audits;
        options
    }
}

/// The messages, in order, as an error if they hold one.
fn sound(mut messages: Messages) -> Result<Messages, Messages> {
    messages.tidy();
    if messages.errors.is_empty() {
        Ok(messages)
    } else {
        Err(messages)
    }
}

fn read(
    listing: &Listing<'_>,
    options: &Options,
    dialect: Dialect,
    messages: &mut Messages,
) -> Result<Resolved, Messages> {
    let Listing { file, source, .. } = *listing;
    if let Some((language, index)) = language(&source.text).filter(|_| !dialect.is_compiled()) {
        let at = At {
            line: source.first_line + index as u32,
            column: 0,
        };
        let fix = match language {
            "Rust" => {
                "check it with `cargo run -- --check`, or put the text inside \
                     `program!` in a file of its own"
            }
            _ => "write the program with `process`, `sem`, `monitor` or `chan`",
        };
        let text = format!("this is {language}, which this command does not read; {fix}");
        return Err(Messages::of_error(Diagnostic::new(at, text)));
    }
    let tokens = lex::tokens(source, dialect, messages);
    let block = parse::parse(&source.text, &tokens, dialect, messages);
    let mut found = Messages::default();
    let mut resolved = resolve(&block, file, options, dialect, &mut found);
    if !messages.errors.is_empty() {
        // What a broken line was to declare or set would be reported again at each use.
        found.errors.truncate(MOST_ERRORS);
        found
            .errors
            .retain(|error| is_misspelling(error, source, messages));
        found.warnings.clear();
    }
    messages.append(found);
    messages.tidy();
    let may_be_another = dialect != Dialect::Andrews
        || options.dialect.is_some()
        || tokens
            .iter()
            .any(|token| token.is_word(&["begin", "cout", "writeln"]));
    if let Some(first) = messages
        .errors
        .first_mut()
        .filter(|first| may_be_another && !first.text.contains('\n'))
    {
        first.text += &format!(" (read as {}; `--dialect` names another)", dialect.title());
    }
    *messages = sound(std::mem::take(messages))?;
    resolved.program.listing = Some(shown(file, source, &tokens, &resolved.program));
    Ok(resolved)
}

/// Whether an error offers another name for one that stands on no broken line.
fn is_misspelling(error: &Diagnostic, source: &Source, broken: &Messages) -> bool {
    let offers_name = error.text.contains("correct the name") || error.text.contains("id you mean");
    let name = error.text.split('`').nth(1).unwrap_or_default();
    let is_broken = |line: u32| broken.errors.iter().any(|error| error.at.line == line);
    let mut lines = (source.first_line..).zip(source.text.lines());
    offers_name && !lines.any(|(number, line)| is_broken(number) && line.contains(name))
}

/// The listing as reports show it. Its fingerprint is the FNV-1a hash of its tokens.
fn shown(
    file: &'static str,
    source: &Source,
    tokens: &[Token],
    program: &Program,
) -> &'static seam::Listing {
    let mut fingerprint: u64 = 0xcbf2_9ce4_8422_2325;
    for token in tokens {
        for byte in format!("{:?}{} ", token.kind, token.key).bytes() {
            fingerprint = (fingerprint ^ u64::from(byte)).wrapping_mul(0x0100_0000_01b3);
        }
    }
    Box::leak(Box::new(seam::Listing {
        file,
        line: source.first_line,
        text: source.text.clone().leak(),
        fingerprint,
        caller_file: "",
        caller_line: 0,
        statements: program.outline().leak(),
        around: &seam::File::UNKNOWN,
    }))
}

fn check_defines(options: &Options, settable: &BTreeSet<String>, messages: &mut Messages) {
    for name in options
        .defines
        .keys()
        .filter(|name| !settable.contains(*name) && !options.is_one_of_many)
    {
        let known: Vec<String> = settable
            .iter()
            .take(12)
            .map(|name| format!("`{name}`"))
            .collect();
        let fix = match most_alike(name, settable.iter().take(500).map(String::as_str)) {
            Some(meant) => format!("did you mean `{meant}`?"),
            None if known.is_empty() => "leave it out".to_owned(),
            None => format!("it can set {}", list(&known)),
        };
        messages.error(
            At::default(),
            format!("`-D {name}` names nothing in this listing; {fix}"),
        );
    }
}
