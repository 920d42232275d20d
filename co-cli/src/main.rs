//! The `cobegin` command.
//!
//! `grammar` gives each command its flags, `arguments` reads them, and `files` finds the listings.
//! `single` checks, steps through or runs one. `many` and `mark` check each of several `apart`, in a
//! process of its own. `diagnostics` and `findings` word the results for the `terminal`, and `json`
//! for programs.

mod apart;
mod arguments;
mod diagnostics;
mod files;
mod findings;
mod grammar;
mod json;
mod many;
mod mark;
mod single;
mod terminal;

use std::ffi::OsString;
use std::io::Write;

use cobegin_host::flags::mention_json;
use cobegin_host::streams::{final_status, reserve_for_json, show, show_error};
use cobegin_runtime::run::stack::{CHECK_STACK, with_stack};

use arguments::{Arguments, Request, Verb};
use files::Found;

fn main() {
    let words: Vec<OsString> = std::env::args_os().skip(1).collect();
    let status = with_stack(CHECK_STACK, || dispatch(&words)).unwrap_or_else(|error| {
        if mention_json(&words) {
            reserve_for_json();
        }
        show_error(&error)
    });
    _ = std::io::stdout().flush();
    std::process::exit(final_status(status));
}

/// Returns the exit status, or a usage error.
fn dispatch(words: &[OsString]) -> Result<i32, String> {
    let arguments = match Request::parse(words)? {
        Request::Print(text) => {
            show(&text);
            return Ok(0);
        }
        Request::Work(arguments) => *arguments,
    };
    if let Some(member) = &arguments.member {
        let found = files::member(member);
        return single::answer(arguments, found);
    }
    if arguments.verb == Verb::Mark {
        return mark::mark(arguments);
    }
    let mut found = files::listings(&arguments.paths).peekable();
    let first = found
        .next()
        .ok_or("there is no file in that folder; name one that holds a listing")?;
    if found.peek().is_none() && !arguments.paths.iter().any(|path| path.is_dir()) {
        drop(found);
        if arguments.verb == Verb::Draft {
            return Ok(mark::draft::show(&arguments, &first));
        }
        if !arguments.sweeps.is_empty() {
            return many::sweep::check(&arguments, &first);
        }
        return single::answer(arguments, first);
    }
    let second = found.peek();
    require_check(&arguments, second.unwrap_or(&first))?;
    many::check(&arguments, std::iter::once(first).chain(found))
}

/// Only a plain check can take several listings.
fn require_check(arguments: &Arguments, example: &Found) -> Result<(), String> {
    let flags = &arguments.flags;
    let what = match () {
        () if arguments.verb == Verb::Read => "`cobegin read`",
        () if arguments.verb == Verb::Draft => "`cobegin draft`",
        () if flags.steps => "`cobegin step`",
        () if !flags.checks => "`cobegin run`",
        () if !arguments.sweeps.is_empty() => "`--sweep`",
        () if flags.replay.is_some() => "`--replay`",
        () if flags.html.is_some() => "`--html`",
        () if flags.dot.is_some() => "`--dot`",
        () => return Ok(()),
    };
    Err(format!(
        "{what} takes one listing; pick it by its file and any of its lines, as in `{}:{}`",
        example.file,
        example.line()
    ))
}
