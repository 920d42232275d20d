//! The values of `--sweep`.

use std::ffi::OsString;
use std::ops::RangeInclusive;

use clap::ArgMatches;

/// One `--sweep`.
pub struct Sweep {
    pub name: String,
    pub values: RangeInclusive<i64>,
}

impl Sweep {
    /// `flags` are the names of all on the command line.
    pub fn all(given: &ArgMatches, flags: &[String]) -> Result<Vec<Sweep>, String> {
        if let Some(flag) = flags
            .iter()
            .find(|&flag| ["replay", "step", "html", "dot"].contains(&flag.as_str()))
        {
            return Err(format!(
                "`--{flag}` is about one check; give one value with `-D` in place of `--sweep`"
            ));
        }
        let texts = |flag| {
            given
                .get_many::<OsString>(flag)
                .into_iter()
                .flatten()
                .map(|text| text.to_string_lossy())
        };
        let mut all: Vec<Sweep> = Vec::new();
        for text in texts("sweep") {
            let Some(sweep) = Sweep::read(&text) else {
                return Err(format!(
                    "`--sweep {text}` needs a name and two whole numbers, the lesser first; write \
                     it as `--sweep n=1..4`"
                ));
            };
            let name = &sweep.name;
            if all.iter().any(|known| known.name == *name)
                || texts("D").any(|set| set.split('=').next() == Some(name))
            {
                return Err(format!(
                    "`{name}` gets its values twice; keep one `--sweep` or `-D` for it"
                ));
            }
            all.push(sweep);
        }
        Ok(all)
    }

    fn read(text: &str) -> Option<Sweep> {
        let (name, range) = text.split_once('=')?;
        let (first, last) = range.split_once("..")?;
        let values =
            first.trim().parse().ok()?..=last.trim_start_matches('=').trim().parse().ok()?;
        (!values.is_empty() && !name.trim().is_empty()).then(|| Sweep {
            name: name.trim().to_owned(),
            values,
        })
    }
}
