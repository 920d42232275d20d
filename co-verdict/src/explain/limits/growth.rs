//! What seems to grow, in a search that has stopped at a limit.

use cobegin_check::learn::{Growth, MANY, Stretch};
use cobegin_check::machine::Machine;
use cobegin_check::model::{Cell, Model};

/// The process that has the most nodes.
struct Suspect<'a> {
    name: &'a str,
    nodes: usize,
    growth: &'a Growth,
}

/// The sentences for the report. A loop that cannot close comes first, since it makes all else
/// grow.
pub fn likely_cause(machine: &Machine<'_>) -> String {
    let model = &machine.model;
    let actors = model.actors.with_ids();
    let largest = actors.max_by_key(|(_, actor)| actor.nodes.len());
    let (id, actor) = largest.expect("the program is a process");
    let no_growth = Growth::default();
    let suspect = Suspect {
        name: &actor.name,
        nodes: actor.nodes.len(),
        growth: machine.learner.growth(id).unwrap_or(&no_growth),
    };
    let piling = suspect.growth.unrecorded;
    let has_links = model.lessons.has_links();
    let cause = (suspect.unrecorded(suspect.growth.pinned))
        .or_else(|| suspect.unrecorded(piling.filter(|_| has_links)))
        .or_else(|| suspect.long_statement().filter(|_| has_links))
        .or_else(|| long_structure(machine))
        .or_else(|| suspect.busy_variable(model))
        .or_else(|| suspect.unrecorded(piling))
        .or_else(|| suspect.long_statement())
        .or_else(|| suspect.long_for());
    match cause {
        Some(cause) => format!("The likely cause is {cause}."),
        None => {
            "Nothing seems to grow without end: the program is just large. Try fewer processes or \
             rounds with -D, or --safety."
                .to_owned()
        }
    }
}

/// The shared variable that has taken many more values than most.
fn busiest_cell(model: &Model) -> Option<&Cell> {
    let busiest = model.cells.iter().max_by_key(|cell| cell.values.len())?;
    let most = busiest.values.len();
    // In a large array that is being computed, many variables have many values, and none is to
    // blame.
    let as_busy = model
        .cells
        .iter()
        .filter(|cell| 2 * cell.values.len() > most);
    (most > MANY && as_busy.count() <= MANY).then_some(busiest)
}

fn long_structure(machine: &Machine<'_>) -> Option<String> {
    let (count, cell) = machine.learner.longest_row()?;
    let name = &machine.model.cells[cell].name;
    (count > MANY / 2).then(|| {
        format!(
            "a linked structure that grows: {count} nodes like that of `{name}` have been in use \
             at once; limit their number"
        )
    })
}

impl Suspect<'_> {
    fn the_loop(&self) -> Option<String> {
        let line = self.growth.last_loop?.line;
        Some(format!("the loop at line {line} of {}", self.name))
    }

    fn unrecorded(&self, local: Option<&str>) -> Option<String> {
        let (name, the_loop) = (local?, self.the_loop()?);
        let what = match name {
            "" => "a value with a destructor".to_owned(),
            _ if name.contains(' ') => name.to_owned(),
            _ => format!("`{name}`"),
        };
        Some(format!(
            "that {the_loop} does not close, because the checker cannot record {what}. Keep such \
             state in a variable of a type with `Clone`, `PartialEq` and `Debug` that is assigned \
             whole, and mark the functions that use it `#[procedure]`"
        ))
    }

    fn busy_variable(&self, model: &Model) -> Option<String> {
        let local = self.growth.busiest_local();
        if let Some(Cell { name, values, .. }) = busiest_cell(model)
            && local.is_none_or(|(count, _)| count <= 2 * values.len())
        {
            return Some(format!(
                "`{name}`, which has taken {} values so far; limit it with `bound(...)`, or count \
                 modulo a number",
                values.len()
            ));
        }
        let ((count, name), the_loop) = (local?, self.the_loop()?);
        Some(format!(
            "the local `{name}`, which has taken {count} values so far, so {the_loop} does not \
             close; limit it, or count modulo a number"
        ))
    }

    /// The stretch, if it accounts for a good part of the process.
    fn weighty(&self, stretch: Option<Stretch>) -> Option<Stretch> {
        stretch.filter(|stretch| 3 * stretch.nodes > self.nodes)
    }

    fn long_statement(&self) -> Option<String> {
        let place = match self.weighty(self.growth.long_statement)?.site {
            Some(site) => format!(", within line {} (`{}`)", site.line, site.text),
            None => String::new(),
        };
        Some(format!(
            "a loop of {} in plain Rust{place}, which the checker cannot close; write it with \
             `loop` or `while`, and mark its function `#[procedure]`",
            self.name
        ))
    }

    fn long_for(&self) -> Option<String> {
        let line = self.weighty(self.growth.long_for)?.site?.line;
        Some(format!(
            "the `for` at line {line} of {}. The checker cannot tell when an iterator repeats, so \
             each round is new; if it has no end, write it with `loop` and a counter, and else \
             give it fewer rounds",
            self.name
        ))
    }
}
