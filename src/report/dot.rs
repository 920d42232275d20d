//! Diagrams for Graphviz.

use cobegin_check::report::Diagram;

use crate::Report;

/// Text for a quoted string, in which Graphviz would read escapes and HTML entities.
fn escaped(text: &str) -> String {
    text.replace('&', "&amp;")
        .replace('\\', "\\\\")
        .replace('"', "\\\"")
        .replace(char::is_control, " ")
}

pub fn graph(name: &str, diagram: &Result<Diagram, String>) -> String {
    let diagram = match diagram {
        Ok(diagram) => diagram,
        Err(reason) => {
            return format!(
                "digraph {name} {{\n  label = \"Left out. {}\";\n}}\n",
                escaped(reason)
            );
        }
    };
    let node = |(index, (lines, kind)): (usize, &(Vec<String>, &str))| {
        let style = match *kind {
            "bad" => ", color=red, penwidth=3",
            "end" => ", peripheries=2",
            "cut" => ", style=dashed",
            _ => "",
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
        .map(|(from, to, label)| format!("  n{from} -> n{to} [label=\"{}\"];\n", escaped(label)))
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
pub fn diagrams(report: &Report) -> impl Iterator<Item = (&'static str, &Result<Diagram, String>)> {
    [
        ("states", &report.pictures.states),
        ("precedence", &report.pictures.precedence),
    ]
    .into_iter()
    .filter_map(|(name, diagram)| Some((name, diagram.as_ref()?)))
}

pub fn both(report: &Report) -> String {
    diagrams(report)
        .map(|(name, diagram)| graph(name, diagram))
        .collect()
}
