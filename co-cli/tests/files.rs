//! Files as people save them, Markdown, and folders.

mod common;

use common::{cobegin, folder};
use serde_json::Value;

const SOUND: &str = "sem señal = 1;\nint años = 2;\nprocess A[i: 1..2] {\n    P(señal);\n    años \
= años - \
     1;\n    \"does its work\"\n    V(señal);\n}\n";
const STUCK: &str = "sem s = 0;\nprocess A { P(s); }\n";

fn answer(bytes: Vec<u8>) -> [Value; 4] {
    let found = cobegin(&["check", "-", "--format", "json"], bytes).json();
    ["verdict", "outcomes", "histories", "errors"].map(|key| found[key].clone())
}

#[test]
fn each_way_of_saving_gives_the_same_answer() {
    let utf16 = format!("\u{feff}{SOUND}")
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect();
    let windows = SOUND.chars().map(|character| character as u8).collect();
    let retyped = [
        format!("\u{feff}{}", SOUND.replace('\n', "\r\n")),
        SOUND.replace('\n', "\r"),
        SOUND.replace("    ", "\t"),
        SOUND.replace("process", "\u{1b}[1;34mprocess\u{1b}[0m"),
        SOUND.replace(' ', "\u{a0}"),
        SOUND.replace('ñ', "n\u{303}"),
        SOUND
            .replace(" - ", " – ")
            .replace("\"does", "“does")
            .replace("work\"", "work”"),
    ];
    let clean = answer(SOUND.into());
    assert_eq!(clean[0], "ok");
    for bytes in retyped
        .map(String::into_bytes)
        .into_iter()
        .chain([utf16, windows])
    {
        assert_eq!(answer(bytes.clone()), clean, "{bytes:?}");
    }
}

#[test]
fn each_fence_is_checked_under_the_lines_of_its_file() {
    let quoted: String = STUCK.lines().map(|line| format!("> {line}\n")).collect();
    let path = folder("fences").join("answers.md");
    std::fs::write(
        &path,
        format!("# One\n```c\n{SOUND}```\n# Two\n> ```\n{quoted}> ```\n"),
    )
    .unwrap();
    let path = path.to_str().unwrap();
    let all = cobegin(&["check", path], "");
    assert_eq!(all.status, 1);
    assert!(
        all.stdout.contains("answers.md:3: ok") && all.stdout.contains("answers.md:14: violated"),
        "{}",
        all.stdout
    );
    let one = cobegin(&["check", &format!("{path}:15")], "");
    assert!(
        one.words().contains("A waits at line 15") && one.words().contains("answers.md:14"),
        "{}",
        one.words()
    );
    assert!(
        cobegin(&["check", &format!("{path}:1")], "")
            .words()
            .contains("they start on these lines: 3, 14")
    );
    assert!(
        cobegin(&["run", path], "")
            .words()
            .contains("takes one listing")
    );
}

#[test]
fn one_bad_file_in_a_folder_stops_nothing() {
    let class = folder("class");
    std::fs::create_dir(class.join("late")).unwrap();
    let files: [(&str, &[u8]); 6] = [
        ("a.txt", b"PK\x03\x04\0\0\0\x01"),
        ("b.txt", STUCK.as_bytes()),
        ("c.txt", b"process A { P(s; }"),
        ("late/d.TXT", SOUND.as_bytes()),
        ("photo.png", b"\x89PNG"),
        (".hidden.txt", STUCK.as_bytes()),
    ];
    for (name, bytes) in files {
        std::fs::write(class.join(name), bytes).unwrap();
    }
    let class = class.to_str().unwrap();
    let text = cobegin(&["check", class, "-D", "N=2"], "");
    assert_eq!(text.status, 2);
    assert!(
        text.stdout
            .contains("4 listings: 1 ok, 1 violated, 2 with errors, 0 incomplete."),
        "{}",
        text.stdout
    );
    let json = cobegin(&["check", "--format", "json", class], "");
    let objects = json
        .stdout
        .lines()
        .map(|line| serde_json::from_str::<Value>(line).unwrap());
    let answers = objects.map(|found| {
        format!(
            "{} {}",
            &found["file"].as_str().unwrap()[class.len() + 1..],
            found["verdict"]
        )
    });
    assert_eq!(
        Vec::from_iter(answers),
        [
            ".hidden.txt null",
            "a.txt null",
            "b.txt \"violated\"",
            "c.txt null",
            "late/d.TXT \"ok\"",
            "photo.png null"
        ]
    );
}

#[test]
fn the_listings_of_the_manual_get_the_verdicts_that_it_gives() {
    let status = |name: &str| {
        cobegin(
            &[
                "check",
                &format!("{}/../listings/{name}", env!("CARGO_MANIFEST_DIR")),
            ],
            "",
        )
        .status
    };
    for (name, expected) in [
        ("printer.txt", 1),
        ("lock.txt", 1),
        ("counter.txt", 0),
        ("granada/platform.txt", 0),
        ("granada/lift.txt", 0),
        ("granada/greetings.txt", 0),
        ("genoa/turns.txt", 1),
        ("genoa/tickets.txt", 1),
        ("baci/turnstile.cm", 0),
        ("baci/tools.pm", 1),
        ("baci/mailbox.cm", 0),
        ("books/shelf.txt", 0),
        ("books/gate.txt", 1),
        ("books/flags.txt", 1),
    ] {
        assert_eq!(status(name), expected, "{name}");
    }
}

#[test]
fn a_report_never_overwrites_its_listing() {
    let file = folder("overwrite").join("own.txt");
    let listing = "process A { skip; }\n";
    std::fs::write(&file, listing).unwrap();
    let name = file.to_str().unwrap();
    for (input, flag) in [(name, "--html"), (&format!("{name}:1"), "--dot")] {
        let output = cobegin(&["check", input, flag, name], "");
        assert!(output.status == 2 && output.stderr.contains("would overwrite"));
        assert_eq!(std::fs::read_to_string(&file).unwrap(), listing);
    }
}

#[test]
fn each_file_of_a_folder_is_named_and_counted() {
    let class = folder("everybody");
    let two_fences = format!(
        "```\n{}```\nIt prints\n```\nnothing\n```\n",
        STUCK.replace("process", "Proceso")
    );
    let files: [(&str, &[u8], &str); 6] = [
        (
            "ada.docx",
            b"PK\x03\x04\0",
            "ada.docx:1: error: this is a document",
        ),
        ("ben.md", two_fences.as_bytes(), "ben.md:2: violated"),
        ("cy 1.2", SOUND.as_bytes(), "cy 1.2:1: ok"),
        (
            "dee.pdf",
            b"%PDF-1.4",
            "dee.pdf:1: error: this is a document",
        ),
        (
            "marks.csv",
            b"name,mark\n",
            "marks.csv: not checked: it holds no `process`",
        ),
        (
            "notes.md",
            b"```\nls\n```\n```\npwd\n```\n",
            "notes.md: not checked: it holds no `process`",
        ),
    ];
    for (name, bytes, _) in files {
        std::fs::write(class.join(name), bytes).unwrap();
    }
    let output = cobegin(&["check", class.to_str().unwrap()], "");
    for (.., line) in files {
        assert!(output.stdout.contains(line), "{line}\n{}", output.stdout);
    }
    let total =
        "4 listings: 1 ok, 1 violated, 2 with errors, 0 incomplete. Not checked: 2 other files.";
    assert!(output.stdout.contains(total), "{}", output.stdout);
}

#[test]
fn columns_count_the_characters_of_the_file() {
    let line = "process A { an\u{303}o = 1;\u{200b} P(sen\u{303}l); }";
    let class = folder("columns");
    let file = class.join("a.txt");
    std::fs::write(&file, format!("sem señal = 1; int año;\n{line}\n")).unwrap();
    for path in [&file, &class] {
        let found = cobegin(&["check", path.to_str().unwrap(), "--format", "json"], "").json();
        let [start, end] =
            ["column", "end_column"].map(|key| found["errors"][0][key].as_u64().unwrap() as usize);
        let marked: String = line.chars().take(end - 1).skip(start - 1).collect();
        assert_eq!(marked, "sen\u{303}l");
    }
}

#[test]
fn a_run_that_is_cut_off_says_so() {
    let endless = "int x;\nprocess A { while (true) x = 1 - x; }\n";
    let found = cobegin(&["run", "-", "--for", "50ms", "--format", "json"], endless).json();
    assert_eq!(found["outcomes"][0]["stopped"], true);
    let runs = cobegin(&["run", "-", "--for", "50ms", "--runs", "2"], endless);
    assert!(
        runs.stdout.contains("STOPPED before its end"),
        "{}",
        runs.stdout
    );
    let found = cobegin(&["run", "-", "--for", "120s", "--format", "json"], SOUND).json();
    assert_eq!(found["outcomes"][0]["stopped"], false);
}

#[cfg(target_os = "linux")]
#[test]
fn a_report_that_cannot_be_written_is_a_failure() {
    let class = folder("full");
    std::fs::write(class.join("a.txt"), SOUND).unwrap();
    for path in [class.join("a.txt"), class] {
        let mut shell = std::process::Command::new("sh");
        shell.args([
            "-c",
            "\"$0\" check \"$1\" --format json >/dev/full",
            env!("CARGO_BIN_EXE_cobegin"),
        ]);
        let output = common::run(shell.arg(path), "", common::DEADLINE);
        assert!(
            output.status == 2 && output.stderr.contains("cannot be written"),
            "{}",
            output.stderr
        );
    }
}

#[cfg(target_os = "linux")]
#[test]
fn an_interrupted_folder_says_so_and_leaves_no_child() {
    let class = folder("interrupted");
    let huge = "int x;\nprocess A[i = 1 to 9] { for [k = 1 to 900] x = x * 3 % 1009 + i; }\n";
    for name in ["a.txt", "b.txt"] {
        std::fs::write(class.join(name), huge).unwrap();
    }
    // Only the command gets the signal, once it has a child. The shell then lists those that are
    // left.
    let script = r#""$0" check "$1" --scale off --timeout 170s & own=$!
        until child=$(grep -l "^PPid:[[:space:]]*$own\$" /proc/[0-9]*/status 2>/dev/null); [ -n "$child" ]; do :; done
        kill -INT $own; wait $own; echo "status $?"; ls $child"#;
    let mut shell = std::process::Command::new("sh");
    shell.args(["-c", script, env!("CARGO_BIN_EXE_cobegin")]);
    let output = common::run(shell.arg(class), "", common::DEADLINE);
    assert!(
        output
            .stderr
            .contains("Interrupted, with 2 listings not checked."),
        "{}",
        output.words()
    );
    assert!(
        output.stdout.contains("b.txt: not checked") && output.stdout.ends_with("status 3\n"),
        "{}",
        output.stdout
    );
}

#[test]
fn a_fence_without_a_process_is_named_in_a_folder_too() {
    let class = folder("lost-fence");
    let answers = "```\nprocess A { Eat(); }\n```\n```\nGuest() { P(door); }\n```\n";
    std::fs::write(class.join("answers.md"), answers).unwrap();
    let output = cobegin(&["check", class.to_str().unwrap(), "--format", "json"], "");
    assert!(
        output
            .stdout
            .contains("the fence at line 5 is no program by itself"),
        "{}",
        output.stdout
    );
}
