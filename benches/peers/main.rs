//! Each piece of work beside its peer, in one run. `cargo bench -- WORD...` runs the sections with
//! those names.

mod checking;
mod library;
mod limits;
mod measure;
mod models;
mod running;
mod spin;
mod tools;

fn main() {
    if std::env::var_os(limits::VARIABLE).is_some() {
        return limits::child();
    }
    let words: Vec<String> = std::env::args()
        .skip(1)
        .filter(|word| !word.starts_with("--"))
        .collect();
    if let [child, work, size] = &words[..]
        && child == "child"
    {
        let size = size.parse().expect("a size");
        return measure::as_child(|| match work.as_str() {
            "filter" => checking::child(size),
            "whole" => checking::whole_child(size),
            _ => running::child(work, size),
        });
    }
    let sections: [(&str, fn()); 20] = [
        ("mergesort", running::mergesort),
        ("cells", running::cells),
        ("matrix", running::matrix),
        ("locals", running::locals),
        ("buffer", running::buffer),
        ("ring", running::ring),
        ("scaling", running::scaling),
        ("backends", running::backends),
        ("barriers", library::barriers),
        ("locks", library::locks),
        ("safety", checking::safety),
        ("entry", checking::entry),
        ("formula", checking::formula),
        ("models", models::against_spin),
        ("command", models::command),
        ("audit", checking::audit),
        ("limits", limits::limits),
        ("states", checking::scaling),
        ("loom", checking::against_loom),
        ("build", tools::cold_build),
    ];
    for (name, section) in sections
        .into_iter()
        .filter(|(name, _)| words.is_empty() || words.iter().any(|word| word == name))
    {
        println!("\n== {name}");
        section();
    }
}
