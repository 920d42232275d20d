//! The sentences on how far a check went: why it stopped, what it left out, and what it repeated.

mod growth;

use super::list;
use cobegin_check::limits::Limit;
use cobegin_check::machine::memory::{MOST_BUFFERED, MOST_STALE};
use cobegin_check::model::{ActorId, Cell, Model};
use cobegin_check::options::{Memory, Options};
use cobegin_check::search::Reduced;
use cobegin_check::tables::{Id, ValueId};
pub use growth::likely_cause;

/// The note for a check that the audit has made start again.
pub fn audited(model: &Model) -> Option<String> {
    let mut places = Vec::new();
    for site in &model.lessons.kept {
        places.push(match site {
            Some(site) => format!("line {} (`{}`)", site.line, site.text),
            None => "the start of a process".to_owned(),
        });
    }
    if places.is_empty() {
        return None;
    }
    Some(format!(
        "The audit found that histories which looked alike at {} go on differently, so the search \
         was repeated with the history kept there. A local may hide state from `PartialEq` and \
         `Debug`, or a function may keep some in a static.",
        list(&places)
    ))
}

/// The note for a program that may compare the addresses of nodes which the check knows only by
/// their contents.
pub fn plain_nodes(model: &Model) -> Option<String> {
    let mut listings = model.coverage.listings().iter();
    if model.lessons.has_links() || !listings.any(|listing| listing.around.compares_addresses) {
        return None;
    }
    let has_arc = |cell: &&Cell| {
        let values = &cell.values;
        let is_empty = |index| {
            matches!(
                values.text(ValueId::from_index(index)),
                "None" | "[]" | "{}"
            )
        };
        values.type_name().is_some_and(|ty| ty.contains("::Arc<"))
            && !(1..=values.len()).all(is_empty)
    };
    let name = &model.cells.iter().find(has_arc)?.name;
    Some(format!(
        "`{name}` holds an `Arc` with no `Shared` inside, so the check takes two with equal \
         contents for one. If the program compares their addresses, give the node a `Shared` field."
    ))
}

/// The note for a search that has left states out.
pub fn reduced(model: &Model, reduced: &Reduced) -> Option<String> {
    let mut ways = Vec::new();
    if reduced.order {
        ways.push(
            "partial order (steps that cannot affect each other are taken in one order)".to_owned(),
        );
    }
    if !reduced.classes.is_empty() {
        let classes: Vec<String> = reduced
            .classes
            .iter()
            .map(|class| members(model, class))
            .collect();
        ways.push(format!(
            "symmetry ({} are alike)",
            classes.join(" are alike; ")
        ));
    }
    let histories = if reduced.keeps_histories() {
        ""
    } else {
        " Histories are not counted."
    };
    reduced.is_any().then(|| {
        format!(
            "The search was reduced by {}. That changes no verdict, but a counterexample may not \
             be the shortest.{histories}",
            ways.join(" and by ")
        )
    })
}

/// `W[1] and W[2]`, or `W[1] to W[9]`.
fn members(model: &Model, class: &[ActorId]) -> String {
    let names: Vec<String> = class
        .iter()
        .map(|&member| model.name(member).to_owned())
        .collect();
    let ordinal = |member: ActorId| model.actors[member].path.last().copied().unwrap_or(0);
    let has_gaps = class
        .windows(2)
        .any(|pair| ordinal(pair[0]) + 1 != ordinal(pair[1]));
    match &names[..] {
        [first, _, _, .., last] if !has_gaps => format!("{first} to {last}"),
        _ => list(&names),
    }
}

/// The note for a check in which a cache was full.
pub fn full_buffer(memory: Memory) -> String {
    let stale = if memory.keeps_stale_values() {
        format!(" or {MOST_STALE} old values of a variable")
    } else {
        String::new()
    };
    format!(
        "A store buffer reached its bound of {MOST_BUFFERED} stores{stale}: histories that need \
         more are left out."
    )
}

/// Why a check has stopped.
pub fn stopped(limit: Limit, options: &Options) -> String {
    match limit {
        Limit::States => {
            let states = options.max_states.unwrap_or_default();
            format!("The check stopped at its limit of {states} states (--max-states).")
        }
        Limit::Memory => {
            let mebibytes = options.max_memory >> 20;
            format!("The check stopped at its limit of {mebibytes} MiB (--max-memory).")
        }
        Limit::Time => "The check stopped at its time limit (--timeout).".to_owned(),
        Limit::Interrupt => "The check was interrupted.".to_owned(),
        Limit::Work => "The check stopped because the processes keep reaching new states; \
                        --timeout or --max-states lets it go on."
            .to_owned(),
    }
}
