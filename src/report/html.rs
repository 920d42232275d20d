//! The report as one page. Its script builds it from JSON, and sets all of the program's text as
//! text, never as markup.

use cobegin_check::report::{Diagram, Edge, MOST_STEPS, Node, NodeKind, Snapshot};

use super::json::{self, Json, object, text, texts};
use super::{dot, text::outcome};
use crate::{History, Report};

fn snapshot(snapshot: &Snapshot) -> Json {
    let values = snapshot
        .values
        .iter()
        .map(|(name, value)| texts([name, value]))
        .collect();
    let positions = snapshot.positions.iter().map(|at| {
        object([
            ("process", text(&at.process)),
            ("line", u64::from(at.line).into()),
            ("text", text(&at.sentence)),
            ("inside", at.inside.into()),
        ])
    });
    object([("values", values), ("positions", positions.collect())])
}

fn history(history: &History, command: &str) -> Json {
    let steps = history.steps.iter().map(|step| {
        object(json::step(step).into_iter().chain([
            ("file", text(&step.file)),
            ("output", text(&step.output)),
            ("after", snapshot(&step.after)),
        ]))
    });
    object([
        (
            "replay",
            text(format_args!("{command} --replay {}", history.schedule)),
        ),
        (
            "cycleStart",
            history.cycle_start.map(|start| start as u64).into(),
        ),
        ("processes", texts(&history.processes)),
        ("start", snapshot(&history.start)),
        ("steps", steps.collect()),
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

pub fn page(report: &Report, name: &str, command: &str) -> String {
    let command = format!("{command} {}", super::replay_flags(report));
    let command = command.trim_end();
    let properties = report.properties.iter().map(|(&property, &status)| {
        let found = report
            .counterexamples
            .iter()
            .find(|found| found.property == property)
            .filter(|found| found.history.steps.len() <= MOST_STEPS)
            .map(|found| history(&found.history, command));
        object([
            ("name", text(property)),
            ("status", text(status)),
            ("sentence", text(super::sentence(report, property, status))),
            ("history", found.into()),
        ])
    });
    let outcomes = report.outcomes.iter().take(1000).map(|found| {
        let steps = found.history.as_ref().map(|steps| history(steps, command));
        object([
            (
                "text",
                text(shortened(outcome(&found.variables, &found.output))),
            ),
            (
                "replay",
                text(format_args!("{command} --replay {}", found.schedule)),
            ),
            ("history", steps.into()),
        ])
    });
    let listings = report.pictures.listings.iter().map(|listing| {
        object([
            ("file", text(listing.file)),
            ("line", u64::from(listing.line).into()),
            ("text", text(listing.text)),
        ])
    });
    let data = object([
        ("name", text(name)),
        ("verdict", text(report.verdict)),
        ("scope", text(super::scope(report))),
        (
            "notes",
            texts(report.notes.iter().chain(&report.incomplete)),
        ),
        ("properties", properties.collect()),
        ("outcomeCount", (report.outcomes.len() as u64).into()),
        ("outcomes", outcomes.collect()),
        (
            "notAtomic",
            report
                .not_atomic
                .iter()
                .map(|found| text(super::not_atomic(found)))
                .collect(),
        ),
        ("listings", listings.collect()),
        (
            "diagrams",
            object(dot::diagrams(report).map(|(name, found)| (name, diagram(name, found)))),
        ),
    ]);
    let script = [
        include_str!("page/dom.js"),
        include_str!("page/history.js"),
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
