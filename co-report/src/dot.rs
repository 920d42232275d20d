//! Diagrams for Graphviz.

use cobegin_verdict::report::{Diagram, Edge, Node, NodeKind};

use cobegin_verdict::report::Report;

/// Text for a quoted string, in which Graphviz would read escapes and HTML entities.
fn escaped(text: &str) -> String {
    text.replace('&', "&amp;")
        .replace('\\', "\\\\")
        .replace('"', "\\\"")
        .replace(char::is_control, " ")
}

pub(crate) fn graph(name: &str, diagram: &Result<Diagram, String>) -> String {
    let diagram = match diagram {
        Ok(diagram) => diagram,
        Err(reason) => {
            return format!(
                "digraph {name} {{\n  label = \"Left out. {}\";\n}}\n",
                escaped(reason)
            );
        }
    };
    let node = |(index, Node { lines, kind }): (usize, &Node)| {
        let style = match kind {
            NodeKind::Bad => ", color=red, penwidth=3",
            NodeKind::End => ", peripheries=2",
            NodeKind::Cut => ", style=dashed",
            NodeKind::Plain => "",
        };
        format!(
            "  n{index} [label=\"{}\"{style}];\n",
            lines
                .iter()
                .map(|line| escaped(line))
                .collect::<Vec<_>>()
                .join("\\n")
        )
    };
    let edges: String = diagram
        .edges
        .iter()
        .map(|Edge { from, to, label }| {
            format!("  n{from} -> n{to} [label=\"{}\"];\n", escaped(label))
        })
        .collect();
    format!(
        "digraph {name} {{\n  node [shape=box, style=rounded];\n{}{edges}}}\n",
        diagram
            .nodes
            .iter()
            .enumerate()
            .map(node)
            .collect::<String>()
    )
}

/// The state diagram and the precedence graph, by name.
pub(crate) fn diagrams(
    report: &Report,
) -> impl Iterator<Item = (&'static str, &Result<Diagram, String>)> {
    [
        ("states", &report.pictures.states),
        ("precedence", &report.pictures.precedence),
    ]
    .into_iter()
    .filter_map(|(name, diagram)| Some((name, diagram.as_ref()?)))
}

/// The state diagram and the precedence graph, for Graphviz.
pub fn both(report: &Report) -> String {
    diagrams(report)
        .map(|(name, diagram)| graph(name, diagram))
        .collect()
}
