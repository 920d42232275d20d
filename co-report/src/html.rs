//! The report as one page. Its script builds it from JSON, and sets all of the program's text as
//! text, never as markup.

use cobegin_check::options::{Property, Status};
use cobegin_verdict::report::{
    Atlas, AtlasState, Diagram, Edge, Fate, MOST_STEPS, Move, Node, NodeKind, Position, Snapshot,
};

use super::dot;
use super::json::{self, Json, object, text, texts};
use super::text::outcome;
use cobegin_verdict::report::{History, Report, Step};

fn position(at: &Position) -> Json {
    let more = [("file", text(&at.file)), ("inside", at.inside.into())];
    object(json::position(at).into_iter().chain(more))
}

fn setting((name, value): &(String, String)) -> Json {
    texts([name, value])
}

fn snapshot(snapshot: &Snapshot) -> Json {
    object([
        ("values", snapshot.values.iter().map(setting).collect()),
        (
            "positions",
            snapshot.positions.iter().map(position).collect(),
        ),
    ])
}

fn step(step: &Step) -> Vec<(&'static str, Json)> {
    let mut fields = json::step(step);
    fields.extend([("file", text(&step.file)), ("output", text(&step.output))]);
    fields
}

/// The steps and states of a history, for a page that has no atlas to find them in.
fn stored(history: &History) -> Json {
    let with_state = |one: &Step| {
        object(
            step(one)
                .into_iter()
                .chain([("after", snapshot(&one.after))]),
        )
    };
    object([
        ("processes", texts(&history.processes)),
        ("start", snapshot(&history.start)),
        ("steps", history.steps.iter().map(with_state).collect()),
    ])
}

fn numbers(numbers: impl IntoIterator<Item = usize>) -> Json {
    let numbers = numbers.into_iter();
    numbers.map(|number| Json::from(number as u64)).collect()
}

/// There are many of these, so it is a list: positions, values, edges, and what is special.
fn atlas_state(state: &AtlasState) -> Json {
    let special = match state.fate {
        Fate::Breaks(Property::Claim) => text("a claim"),
        Fate::Breaks(property) => text(property),
        Fate::Doomed => text("doomed"),
        Fate::Open if state.is_finished => text("finished"),
        Fate::Open if state.is_cut => text("cut"),
        Fate::Open => text(""),
    };
    Json::from_iter([
        numbers(state.positions.iter().copied()),
        numbers(state.values.iter().copied()),
        numbers(state.edges.iter().flat_map(|edge| [edge.by, edge.to])),
        special,
    ])
}

fn atlas(atlas: &Atlas, report: &Report) -> Json {
    let one_move = |one: &Move| {
        object([
            ("name", text(&one.name)),
            ("steps", one.steps.iter().map(step).map(object).collect()),
            ("signature", texts(&one.signature)),
        ])
    };
    object([
        ("states", atlas.states.iter().map(atlas_state).collect()),
        ("positions", atlas.positions.iter().map(position).collect()),
        ("values", atlas.values.iter().map(setting).collect()),
        ("moves", atlas.moves.iter().map(one_move).collect()),
        ("processes", texts(&atlas.processes)),
        (
            "program",
            numbers(atlas.program.to_le_bytes().map(usize::from)),
        ),
        ("monitorFlags", texts(&atlas.monitor_flags)),
        (
            "model",
            text(format_args!("{}-{}", report.memory, report.grain)),
        ),
    ])
}

fn node(Node { lines, kind }: &Node) -> Json {
    let kind = match kind {
        NodeKind::Plain => "",
        NodeKind::Bad => "bad",
        NodeKind::End => "end",
        NodeKind::Cut => "cut",
    };
    object([("lines", texts(lines)), ("kind", text(kind))])
}

fn diagram(name: &str, diagram: &Result<Diagram, String>) -> Json {
    match diagram {
        Err(reason) => object([("leftOut", text(reason))]),
        Ok(Diagram { nodes, edges }) => object([
            ("nodes", nodes.iter().map(node).collect()),
            (
                "edges",
                edges
                    .iter()
                    .map(|Edge { from, to, label }| {
                        object([
                            ("from", (*from as u64).into()),
                            ("to", (*to as u64).into()),
                            ("label", text(label)),
                        ])
                    })
                    .collect(),
            ),
            ("dot", text(dot::graph(name, diagram))),
        ]),
    }
}

/// An outcome is a button's label in the page.
fn shortened(mut text: String) -> String {
    if let Some((cut, _)) = text.char_indices().nth(1000) {
        text.replace_range(cut.., "...");
    }
    text
}

/// A report as one page. `name` is its title, and `command` starts the program.
pub fn page(report: &Report, name: &str, command: &str) -> String {
    let command = format!("{command} {}", super::replay_flags(report));
    let command = command.trim_end();
    let found = report.pictures.atlas.as_ref();
    let has_atlas = found.is_some_and(Result::is_ok);
    let history = |schedule: &str, steps: Option<&History>| {
        let steps = steps.filter(|steps| !has_atlas && steps.steps.len() <= MOST_STEPS);
        vec![
            ("schedule", text(schedule)),
            ("stored", steps.map(stored).into()),
        ]
    };
    let ending = |own: &History, cause: Option<&str>| {
        let mut fields = history(&own.schedule, Some(own));
        fields.extend([
            ("cycleStart", own.cycle_start.map(|at| at as u64).into()),
            ("end", own.end.iter().map(position).collect()),
            ("cause", cause.into()),
        ]);
        object(fields)
    };
    let properties = report.properties.iter().map(|(&property, &status)| {
        let mut all = report.counterexamples.iter();
        let found = all.find(|found| found.property == property);
        object([
            ("key", text(property)),
            ("name", text(property)),
            ("status", text(status)),
            ("sentence", text(super::sentence(report, property, status))),
            (
                "history",
                found
                    .map(|found| ending(&found.history, found.cause.as_deref()))
                    .into(),
            ),
        ])
    });
    let claims = report.listed_claims().zip(1..).map(|(claim, number)| {
        let found = report
            .counterexamples
            .iter()
            .find(|found| found.claim.as_ref() == Some(&claim.say));
        let cause = found.and_then(|found| found.cause.as_deref());
        object([
            ("key", text(format_args!("claim-{number}"))),
            ("name", text(&claim.say)),
            ("status", text(claim.status)),
            (
                "sentence",
                claim.explanation.as_deref().unwrap_or_default().into(),
            ),
            (
                "hint",
                claim
                    .hint
                    .as_deref()
                    .filter(|_| claim.status == Status::Violated)
                    .into(),
            ),
            (
                "history",
                claim.history.as_ref().map(|own| ending(own, cause)).into(),
            ),
        ])
    });
    let outcomes = report.outcomes.iter().take(1000).map(|found| {
        let label = shortened(outcome(&found.variables, &found.output));
        object([
            ("text", text(label)),
            (
                "history",
                object(history(&found.schedule, found.history.as_ref())),
            ),
        ])
    });
    let unreached = report.unreached.iter().map(|found| {
        object([
            ("line", u64::from(found.line).into()),
            ("isWhole", found.is_whole.into()),
            ("text", text(super::unreached(found))),
        ])
    });
    let atlas = match found {
        Some(Ok(found)) => atlas(found, report),
        Some(Err(reason)) => object([("leftOut", text(reason))]),
        None => object([("leftOut", text("The check has reached a limit."))]),
    };
    let listings = report.pictures.listings.iter().map(|listing| {
        object([
            ("file", text(listing.file)),
            ("line", u64::from(listing.line).into()),
            ("text", text(listing.text)),
        ])
    });
    let points = super::points(report)
        .map(|points| format!("{points}; "))
        .unwrap_or_default();
    let data = object([
        ("name", text(name)),
        ("verdict", text(report.verdict)),
        (
            "scope",
            text(format_args!("{points}{}", super::scope(report))),
        ),
        (
            "notes",
            texts(report.notes.iter().chain(&report.incomplete)),
        ),
        ("properties", claims.chain(properties).collect()),
        ("outcomeCount", (report.outcomes.len() as u64).into()),
        ("outcomes", outcomes.collect()),
        ("ranges", super::ranges(report).as_deref().into()),
        (
            "notAtomic",
            report
                .not_atomic
                .iter()
                .map(|found| text(super::not_atomic(found)))
                .collect(),
        ),
        ("unreached", unreached.collect()),
        ("unreachedHeading", text(super::unreached_heading(report))),
        ("command", text(command)),
        ("mostSteps", (MOST_STEPS as u64).into()),
        ("atlas", atlas),
        ("listings", listings.collect()),
        (
            "diagrams",
            object(dot::diagrams(report).map(|(name, found)| (name, diagram(name, found)))),
        ),
    ]);
    let script = [
        include_str!("page/dom.js"),
        include_str!("page/atlas.js"),
        include_str!("page/chart.js"),
        include_str!("page/panes.js"),
        include_str!("page/history.js"),
        include_str!("page/slide.js"),
        include_str!("page/diagram.js"),
        include_str!("page/page.js"),
    ]
    .concat();
    // The data goes in last, so that nothing in it is taken for a placeholder, and without `<`, so
    // that it cannot end its element.
    let page = include_str!("page/page.html")
        .replace("/* style */", include_str!("page/page.css"))
        .replace("/* script */", &script);
    page.replace(
        "\"data\"}",
        &format!("{}}}", data.to_string().replace('<', "\\u003c")),
    )
}
