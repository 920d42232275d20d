//! `cobegin draft` and `mark --like`: the claims that a model answer suggests.

use std::io::{self, Write};
use std::path::Path;

use cobegin_claims::{Claim, Source};
use cobegin_host::{Native, streams};
use cobegin_listing::{Draft, Messages, Reading};
use serde_json::json;

use crate::arguments::Arguments;
use crate::files::{self, Found};
use crate::{single, terminal};

/// `None` once the model's errors have been shown.
fn draft(arguments: &Arguments, model: &Found) -> Option<Draft> {
    let source = model
        .source
        .as_ref()
        .map_err(|reason| Messages::from(reason.clone()));
    let drafted = source.and_then(|source| {
        let mut options = arguments.options.clone();
        options.exercise.claims.clear();
        Reading::new(&model.file, source, &options)
            .draft(&Native::default(), &arguments.flags.options)
    });
    drafted
        .inspect_err(|messages| _ = single::refuse(arguments, model, messages, &terminal::style()))
        .ok()
}

/// Prints an exercise file, and returns the exit status.
pub fn show(arguments: &Arguments, model: &Found) -> i32 {
    let Some(Draft {
        sizes,
        claims,
        notes,
    }) = draft(arguments, model)
    else {
        return 2;
    };
    let given = arguments.words.iter().flat_map(|word| {
        let word = word.to_string_lossy();
        Vec::from_iter(word.splitn(2, '=').map(str::to_owned))
    });
    let guessed = sizes
        .iter()
        .flat_map(|(name, size)| ["-D".to_owned(), format!("{name}={size}")]);
    // TOML takes a string as JSON writes it.
    let flags = Vec::from_iter(given.chain(guessed).map(|word| json!(word).to_string())).join(", ");
    let title = json!(model.path.file_stem().unwrap_or_default().to_string_lossy());
    let notes = String::from_iter(notes.iter().map(|note| format!("# {note}\n")));
    let mut text = format!(
        "# Each claim holds of the model. Delete those that your exercise does not ask:\n\
         # a right answer of another kind may break them.\n\
         {notes}title = {title}\nflags = [{flags}]\n"
    );
    text.extend(
        claims
            .iter()
            .map(|claim| format!("\n[[claim]]\nsay = {}\n", json!(claim))),
    );
    streams::show(text.trim_end());
    0
}

/// Adds the claims and the sizes of a model to the arguments, and tells whether it has any.
pub fn adopt(arguments: &mut Arguments, model: &Path) -> Result<bool, String> {
    let all = Vec::from_iter(files::listings(&[model.to_owned()]).take(2));
    let ([found], false) = (&all[..], model.is_dir()) else {
        return Err(
            "`--like` takes one listing; pick it by its file and any of its lines, as in \
            `model.md:12`"
                .to_owned(),
        );
    };
    let Some(Draft {
        sizes,
        claims,
        notes,
    }) = draft(arguments, found)
    else {
        return Ok(false);
    };
    for note in notes {
        _ = writeln!(io::stderr(), "note: {note}");
    }
    arguments.words.extend(
        sizes
            .iter()
            .map(|(name, size)| format!("-D={name}={size}").into()),
    );
    for say in claims {
        let known = &mut arguments.options.exercise.claims;
        if known.iter().all(|claim| claim.say != say) {
            known.push(Claim::read(Source::of(&say)).map_err(|slip| slip.to_string())?);
            arguments.words.push(format!("--claim={say}").into());
        }
    }
    Ok(true)
}
