//! What a command line asks for.

mod exercise;
mod sweep;

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use clap::error::{ContextKind, ErrorKind};
use clap::parser::ValueSource;
use clap::{ArgMatches, Command, Id};
use cobegin_check::options::Takes;
use cobegin_host::flags::{self, Flags};
use cobegin_listing::{CLAIMS, MEANINGS, Options};
use cobegin_runtime::run::settings::Entry;
use cobegin_runtime::system::Shell;

use crate::grammar;

pub use sweep::Sweep;

pub enum Request {
    Print(String),
    Work(Box<Arguments>),
}

/// What is to be done with the listings.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Verb {
    /// A check, a replay, steps or a run, as the flags say.
    #[default]
    Execute,
    Read,
    Mark,
    Draft,
}

/// The forms of a table of marks.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Format {
    #[default]
    Text,
    Csv,
    Json,
    Junit,
}

/// The flags that only `mark` has, or that mean something else there.
#[derive(Default)]
pub struct Marking {
    pub format: Format,
    /// The folder of `--html`.
    pub pages: Option<PathBuf>,
    /// The model of `--like`.
    pub model: Option<PathBuf>,
}

impl Marking {
    /// Takes a flag, and tells whether it is one of these.
    fn set(&mut self, name: &str, given: &ArgMatches) -> Result<bool, String> {
        let Ok(Some(Some(value))) = given
            .try_get_many::<OsString>(name)
            .map(|all| all.map(Iterator::last))
        else {
            return Ok(false);
        };
        match (name, &value.to_string_lossy()[..]) {
            ("html", _) => self.pages = Some(value.into()),
            ("like", _) => self.model = Some(value.into()),
            ("format", "text") => self.format = Format::Text,
            ("format", "csv") => self.format = Format::Csv,
            ("format", "json") => self.format = Format::Json,
            ("format", "junit") => self.format = Format::Junit,
            ("format", other) => {
                return Err(format!(
                    "unknown format `{other}`; choose text, csv, json or junit"
                ));
            }
            _ => return Ok(false),
        }
        Ok(true)
    }
}

#[derive(Default)]
pub struct Arguments {
    pub paths: Vec<PathBuf>,
    pub flags: Flags,
    pub options: Options,
    pub verb: Verb,
    /// The file of `--exercise`.
    pub exercise: Option<PathBuf>,
    pub marking: Marking,
    pub sweeps: Vec<Sweep>,
    /// `LINES:FILE`, if standard input holds one listing of many for `many`.
    pub member: Option<String>,
    /// The flags that say how to read a listing, as a shell takes them.
    pub reading: Vec<String>,
    /// All flags, as they were given.
    pub words: Vec<OsString>,
}

impl Request {
    pub fn parse(words: &[OsString]) -> Result<Request, String> {
        let mut grammar = grammar::with_hidden_flags();
        let line = std::iter::once(OsString::from("cobegin")).chain(words.iter().cloned());
        let matches = match grammar.try_get_matches_from_mut(line) {
            Ok(matches) => matches,
            Err(error) if error.use_stderr() => return Err(complaint(&grammar, &error)),
            Err(help) => return Ok(Request::Print(help.to_string())),
        };
        let Some((verb, given)) = matches.subcommand() else {
            return Ok(Request::Print(grammar.render_help().to_string()));
        };
        if verb == "completions" {
            return Ok(Request::Print(completions(given)));
        }
        let mut arguments = Arguments::default();
        arguments.flags.checks = verb == "check";
        arguments.flags.steps = verb == "step";
        arguments.verb = match verb {
            "read" => Verb::Read,
            "mark" => Verb::Mark,
            "draft" => Verb::Draft,
            _ => Verb::Execute,
        };
        arguments.paths = given
            .get_many("paths")
            .unwrap_or_default()
            .cloned()
            .collect();
        if let Ok(Some(mut files)) = given.try_get_many::<OsString>("exercise")
            && let Some(file) = files.next()
        {
            if files.next().is_some() {
                return Err("`--exercise` is given twice; put all claims in one file".to_owned());
            }
            arguments.take_exercise(Path::new(file))?;
        }
        let names = flag_names(given);
        for name in &names {
            if name == "sweep" {
                arguments.sweeps = Sweep::all(given, &names)?;
            } else if arguments.verb != Verb::Mark || !arguments.marking.set(name, given)? {
                arguments.set_all(name, given)?;
            }
        }
        arguments.flags.check_beside_step(&names)?;
        arguments.finish()?;
        Ok(Request::Work(Box::new(arguments)))
    }
}

/// The flags that are on a command line.
fn flag_names(given: &ArgMatches) -> Vec<String> {
    let is_flag = |name: &String| {
        name != "paths" && given.value_source(name) == Some(ValueSource::CommandLine)
    };
    given.ids().map(Id::to_string).filter(is_flag).collect()
}

fn completions(given: &ArgMatches) -> String {
    let shell: &clap_complete::Shell = given.get_one("shell").expect("the shell is required");
    let mut script = Vec::new();
    clap_complete::generate(*shell, &mut grammar::cobegin(), "cobegin", &mut script);
    String::from_utf8_lossy(&script).into_owned()
}

/// clap's message, unless the flag belongs to another command or the command is missing.
fn complaint(grammar: &Command, error: &clap::Error) -> String {
    let context = |kind| error.get(kind).map(ToString::to_string).unwrap_or_default();
    let flag = context(ContextKind::InvalidArg);
    let has_flag = |command: &&Command| {
        let mut flags = command.get_arguments();
        flags.any(|own| own.get_id() == flag.trim_start_matches('-'))
    };
    let owners = grammar.get_subcommands().filter(has_flag);
    match (
        error.kind(),
        owners.min_by_key(|owner| owner.get_name() != "check"),
    ) {
        (ErrorKind::UnknownArgument, Some(owner)) => format!(
            "`{flag}` belongs to `cobegin {}`, and stands after that word; use that, or leave it \
             out",
            owner.get_name()
        ),
        (ErrorKind::UnknownArgument, None) => match &context(ContextKind::SuggestedArg)[..] {
            "" => format!("unknown flag `{flag}`; `cobegin check --help` lists the flags"),
            meant => format!("unknown flag `{flag}`; did you mean `{meant}`?"),
        },
        (ErrorKind::InvalidSubcommand, _) => format!(
            "`{}` is no command; write `cobegin check FILE`, `cobegin step FILE` or `cobegin run \
             FILE`",
            context(ContextKind::InvalidSubcommand)
        ),
        _ => error
            .to_string()
            .trim_start_matches("error: ")
            .trim_end()
            .to_owned(),
    }
}

impl Arguments {
    /// Takes a flag, each time that it was given.
    fn set_all(&mut self, name: &str, given: &ArgMatches) -> Result<(), String> {
        let dashes = if name.len() == 1 { "-" } else { "--" };
        let Ok(Some(values)) = given.try_get_many::<OsString>(name) else {
            self.words.push(format!("{dashes}{name}").into());
            return self.set(name, OsString::new());
        };
        for value in values {
            let mut word = OsString::from(format!("{dashes}{name}="));
            word.push(value);
            self.words.push(word);
            self.set(name, value.clone())?;
        }
        Ok(())
    }

    fn set(&mut self, name: &str, value: OsString) -> Result<(), String> {
        let text = value.to_string_lossy();
        let mut of_listings = MEANINGS.iter().chain(CLAIMS);
        if let Some(flag) = of_listings.find(|flag| flag.name == name) {
            flag.set(&mut self.options, || Ok(value.clone()))?;
            self.reading.push(match flag.takes {
                Takes::Nothing(_) => format!("--{name}"),
                _ => format!("--{name} {}", Shell::NATIVE.word(&text)),
            });
        } else if let Some(flag) = flags::named(name) {
            flag.set(&mut self.flags, || Ok(value.clone()))?;
        } else if name == "exercise" {
            self.reading
                .push(format!("--exercise {}", Shell::NATIVE.word(&text)));
            self.exercise = Some(value.into());
        } else if name == "member" {
            self.member = Some(text.into_owned());
        } else {
            self.options.audits = true;
        }
        Ok(())
    }

    /// Whether this is a file that a listing is read from, with or without a `:LINE`.
    fn is_input(&self, file: &Path) -> bool {
        let Ok(file) = file.canonicalize() else {
            return false;
        };
        self.paths.iter().any(|path| {
            let text = path.to_string_lossy();
            let without_line = text.rsplit_once(':').map(|(name, _)| Path::new(name));
            let mut meant = without_line.into_iter().chain([path.as_path()]);
            meant.any(|meant| meant.canonicalize().is_ok_and(|meant| meant == file))
        })
    }

    fn finish(&mut self) -> Result<(), String> {
        if self.flags.steps && self.paths.iter().any(|path| path.as_os_str() == "-") {
            return Err(
                "`cobegin step` reads your steps from standard input, so the listing cannot come \
                 from there too; save it in a file"
                    .to_owned(),
            );
        }
        let mut outputs = self.flags.html.iter().chain(&self.flags.dot).peekable();
        if self.flags.replay.is_some() && outputs.peek().is_some() {
            return Err(
                "a replay writes no page or diagram; leave out `--replay`, and the page has every \
                 counterexample"
                    .to_owned(),
            );
        }
        if let Some(output) = outputs.find(|output| self.is_input(output)) {
            return Err(format!(
                "the report would overwrite the listing `{}`; give it a name of its own",
                output.display()
            ));
        }
        if self.paths.is_empty() && self.member.is_none() {
            return Err(
                "no file is named; write it after the command, or `-` for standard input"
                    .to_owned(),
            );
        }
        // A report names `--entry any` by itself.
        if self.flags.options.monitors.entry == Some(Entry::Fifo) {
            self.reading.push("--entry fifo".to_owned());
        }
        for claim in std::mem::take(&mut self.flags.options.claims.all) {
            self.reading.push(format!(
                "--claim {}",
                Shell::NATIVE.word(claim.source.text())
            ));
            self.options.exercise.claims.push(claim);
        }
        self.options
            .exercise
            .check()
            .map_err(|slip| slip.to_string())?;
        self.options.is_one_of_many = self.member.is_some() || self.verb == Verb::Mark;
        self.options.defines = std::mem::take(&mut self.flags.defines);
        for (name, value) in &self.options.defines {
            self.reading.push(format!(
                "-D {}",
                Shell::NATIVE.word(&format!("{name}={value}"))
            ));
        }

        Ok(())
    }
}
