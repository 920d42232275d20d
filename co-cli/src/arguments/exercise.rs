//! `--exercise`: the file, and the flags in it.

use std::ffi::OsString;
use std::fs::File;
use std::path::Path;

use cobegin_host::flags::{HISTORIES, PROGRAM, SEARCH};
use cobegin_listing::{Exercise, MEANINGS, decode};

use super::{Arguments, complaint, flag_names};
use crate::{files, grammar};

/// Whether a flag bears on what a check means, and not on what it prints.
fn is_of_meaning(name: &str) -> bool {
    let shared = [PROGRAM, HISTORIES, SEARCH]
        .into_iter()
        .flatten()
        .map(|flag| flag.name);
    name != "replay"
        && shared
            .chain(MEANINGS.iter().map(|flag| flag.name))
            .any(|own| own == name)
}

impl Arguments {
    /// Takes all that an exercise file says. The user's own flags come after it, and so win.
    pub(super) fn take_exercise(&mut self, path: &Path) -> Result<(), String> {
        let name = files::shown(path);
        let bytes = File::open(path)
            .and_then(files::read)
            .map_err(|error| files::cannot_read(&error));
        let document = bytes
            .and_then(|bytes| decode(&bytes))
            .map_err(|reason| format!("the exercise file `{name}`: {reason}"))?;
        let exercise = Exercise::read(&name, &document.into_source(1).text)
            .map_err(|slip| slip.to_string())?;
        if let Some(source) = &exercise.flags_at {
            let taken = self.take_flags(&exercise.flags);
            taken.map_err(|error| source.slip(&(0..source.bytes.len()), error).to_string())?;
        }
        self.options.exercise = exercise;
        self.options.spare_defines = self.flags.defines.keys().cloned().collect();
        // The file stands for its flags in every command that is made from these.
        self.words.clear();
        self.reading.clear();
        Ok(())
    }

    fn take_flags(&mut self, words: &[String]) -> Result<(), String> {
        let mut grammar = grammar::cobegin();
        // `"-D N=3"` is as plainly meant as `"-D", "N=3"`.
        let split = words
            .iter()
            .flat_map(|word| word.splitn(if word.starts_with('-') { 2 } else { 1 }, ' '));
        let line = ["cobegin", "check"]
            .into_iter()
            .chain(split)
            .map(OsString::from);
        let matches = grammar
            .try_get_matches_from_mut(line)
            .map_err(|error| complaint(&grammar, &error))?;
        let (_, given) = matches.subcommand().expect("the line has one");
        if let Some(stray) = given.get_one::<std::path::PathBuf>("paths") {
            return Err(format!(
                "`{}` is no flag, and follows none; write them as in `[\"-D\", \"N=3\"]`",
                stray.display()
            ));
        }
        for name in flag_names(given) {
            if !is_of_meaning(&name) {
                return Err(format!(
                    "`--{name}` does not bear on what a check means; give it on the command line"
                ));
            }
            self.set_all(&name, given)?;
        }
        Ok(())
    }
}
