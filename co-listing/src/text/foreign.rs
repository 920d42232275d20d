//! Tells a listing in another language, so that it is declined by name and not slip by slip.

/// A language, and the starts of lines that only it has.
const SIGNS: [(&str, &[&str]); 7] = [
    (
        "Ada",
        &["task body ", "task type ", "with ada.", "protected body "],
    ),
    (
        "Java",
        &[
            "import java",
            "public class ",
            "public static ",
            "system.out.",
            "public void ",
            "public synchronized ",
        ],
    ),
    (
        "C or C++",
        &[
            "#include",
            "int main(",
            "int main (",
            "pthread_create(",
            "pthread_t ",
            "void *",
            "using namespace ",
        ],
    ),
    ("Go", &["package main", "func main(", "go func"]),
    (
        "Python",
        &["import threading", "from threading ", "if __name__"],
    ),
    ("Promela", &["active proctype ", "proctype ", "active ["]),
    (
        "Rust",
        &["use cobegin", "fn main(", "use std::", "#[cobegin"],
    ),
];

/// The language of a text, if it is plainly not ours, and the index of the line that shows it.
pub fn language(text: &str) -> Option<(&'static str, usize)> {
    let lines: Vec<String> = text
        .lines()
        .map(|line| line.trim().to_lowercase())
        .collect();
    let has_ours = lines
        .iter()
        .any(|line| line.starts_with("process ") || line.starts_with("monitor "));
    let has_entries = lines
        .iter()
        .any(|line| line.starts_with("accept ") || line.starts_with("entry "));
    for (index, line) in lines.iter().enumerate() {
        if line.starts_with("task ") && has_entries {
            return Some(("Ada", index));
        }
        if !has_ours
            && (line.starts_with("class ") || line.contains("synchronized"))
            && line.ends_with('{')
        {
            return Some(("Java", index));
        }
        for (language, starts) in SIGNS {
            // A listing of ours may borrow a line, such as `System.out.println(x)`.
            let is_sure = !has_ours || ["Ada", "Rust"].contains(&language);
            if is_sure && starts.iter().any(|start| line.starts_with(start)) {
                return Some((language, index));
            }
        }
    }
    None
}
