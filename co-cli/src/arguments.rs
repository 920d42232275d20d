//! The command line.

use std::ffi::OsString;
use std::path::PathBuf;

use cobegin::__private::command::{CHECK_OPTIONS, Flags, text_of};
use cobegin::Entry;
use cobegin_listing::Options;
use cobegin_runtime::system::Shell;
use lexopt::{Arg, Parser};

const HELP: &str = "\
Checks every history of a concurrent program, as it is written in a course's notation.

  cobegin check FILE...         Also FILE:LINE for one listing of many, a folder, or - for
                                standard input
  cobegin run FILE              Runs it once on real threads

What the listing leaves open. The report prints each guess, with the flag that overrides it:
  -D name=value                 A constant, a first value, or what an undefined function gives
  --scale 60=4,12=2|off         How large numbers are shrunk
  --choices any|even            What an unknown index can be
  --bound N|off                 How long a queue may grow in an endless loop
  --entry fifo|any              Who enters a monitor next (default: any)
  --spurious                    A `wait` may end without a signal
  --discipline SC|SS|SE|SU      What `signal` does (default: SC, signal and continue)
  --semaphores weak|fifo|handoff     (default: weak)
  --strict all|HABIT,...        Turns guesses off: servers, sections, comments, arrays, queues,
                                unset, parameters, bounds, loops, stuck, marks
  --dialect andrews|genoa|granada|baci-c|baci-pascal|pascal-fc
                                The notation. It sets the defaults of the flags for monitors and
                                semaphores; those above are Andrews'.
  --send async|sync             Whether Granada's `send` waits for its receiver (default: async)

Checking:
  --at-most NAME=K|LINE=K       Claims that at most K processes are in that action at once
  --fairness none|unconditional|weak|strong     (default: weak)
  --memory sc|tso|pso|wo|rc     (default: sc)
  --grain fine|statement        (default: fine)
  --reduce auto|on|off          Leaves out states that change no verdict (auto: past a million)
  --safety                      Leaves out liveness and outcomes, for large programs
  --max-states N, --max-memory SIZE, --timeout TIME     (default: 2G and 10s for each listing)
  --replay SCHEDULE             Runs the program through one reported history
  --html FILE                   Writes the report as one page
  --dot FILE                    Writes its state diagram and precedence graph for Graphviz

Running:
  --backend lock|condvar|spin   How `await` waits (default: condvar)
  --for TIME                    Stops the program (default: 10s, and 2s if it is endless)
  --runs N                      Runs N times and counts the outcomes
  --shake                       Perturbs the timing, so that rare races show

  --format text|json            With json, one object for each listing, on a line of its own

Exit status: 0 fine, 1 violated or failed, 2 errors or wrong usage, 3 incomplete.";

const RUN_FLAGS: [&str; 4] = ["for", "runs", "shake", "backend"];
const CHECK_FLAGS: [&str; 5] = ["safety", "html", "dot", "replay", "at-most"];

pub enum Request {
    Print(String),
    Work(Box<Arguments>),
}

#[derive(Default)]
pub struct Arguments {
    pub paths: Vec<PathBuf>,
    pub flags: Flags,
    pub options: Options,
    /// `LINE:FILE`, if standard input holds one listing of many for `many`.
    pub member: Option<String>,
    /// The flags that say how to read a listing, as a shell takes them.
    pub reading: Vec<String>,
    /// The command line without its paths.
    pub words: Vec<OsString>,
}

impl Request {
    pub fn parse(words: &[OsString]) -> Result<Request, String> {
        let mut parser = Parser::from_args(words);
        let mut arguments = Arguments::default();
        let mut verb = None;
        let mut given = Vec::new();
        let mut path_positions = Vec::new();
        while let Some(arg) = parser.next().map_err(|error| error.to_string())? {
            let name = match arg {
                Arg::Short('h') | Arg::Long("help") => return Ok(Request::Print(HELP.to_owned())),
                Arg::Short('V') | Arg::Long("version") => {
                    return Ok(Request::Print(format!(
                        "cobegin {}",
                        env!("CARGO_PKG_VERSION")
                    )));
                }
                Arg::Value(word) if verb.is_none() => {
                    verb = Some(word);
                    continue;
                }
                Arg::Value(path) => {
                    arguments.paths.push(path.into());
                    path_positions.extend(
                        parser
                            .try_raw_args()
                            .map(|rest| words.len() - rest.as_slice().len() - 1),
                    );
                    continue;
                }
                Arg::Short('D') => "D".to_owned(),
                Arg::Long(name) => name.to_owned(),
                other => return Err(other.unexpected().to_string()),
            };
            arguments.set(&name, &mut parser)?;
            given.push(name);
        }
        arguments.flags.checks = match verb.as_ref().map(|verb| verb.to_string_lossy()).as_deref() {
            None | Some("help") => return Ok(Request::Print(HELP.to_owned())),
            Some("check") => true,
            Some("run") => false,
            Some(other) => {
                return Err(format!(
                    "`{other}` is no command; write `cobegin check FILE` or `cobegin run FILE`"
                ));
            }
        };
        let kept = words
            .iter()
            .enumerate()
            .filter(|(position, _)| !path_positions.contains(position));
        arguments.words = kept.map(|(_, word)| word.clone()).collect();
        arguments.finish(&given)?;
        Ok(Request::Work(Box::new(arguments)))
    }
}

impl Arguments {
    fn set(&mut self, name: &str, parser: &mut Parser) -> Result<(), String> {
        match name {
            "member" => self.member = Some(text_of(name, parser)?),
            "audit" => self.options.audits = true,
            _ if Options::FLAGS.contains(&name) => {
                let value = text_of(name, parser)?;
                self.options.set(name, &value)?;
                if name != "at-most" {
                    self.reading
                        .push(format!("--{name} {}", Shell::NATIVE.word(&value)));
                }
            }
            _ => self.flags.set(name, parser)?,
        }
        Ok(())
    }

    fn finish(&mut self, given: &[String]) -> Result<(), String> {
        let is_misplaced = |name: &&String| match self.flags.checks {
            true => RUN_FLAGS.contains(&name.as_str()),
            false => {
                CHECK_FLAGS.contains(&name.as_str())
                    || CHECK_OPTIONS.contains(&name.as_str())
                    || *name == "check"
            }
        };
        if let Some(name) = given.iter().find(is_misplaced) {
            let owner = if self.flags.checks { "run" } else { "check" };
            return Err(format!(
                "`--{name}` belongs to `cobegin {owner}`; use that, or leave it out"
            ));
        }
        if self.paths.is_empty() && self.member.is_none() {
            return Err(
                "no file is named; write it after the command, or `-` for standard input"
                    .to_owned(),
            );
        }
        // A report names `--entry any` by itself.
        if self.flags.options().monitors.entry == Some(Entry::Fifo) {
            self.reading.push("--entry fifo".to_owned());
        }
        self.options.is_one_of_many = self.member.is_some();
        self.options.defines = self.flags.take_defines();
        for (name, value) in &self.options.defines {
            self.reading.push(format!(
                "-D {}",
                Shell::NATIVE.word(&format!("{name}={value}"))
            ));
        }
        self.flags.options().illustrate = self.flags.html.is_some() || self.flags.dot.is_some();
        Ok(())
    }
}
