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
            "a.txt null",
            "b.txt \"violated\"",
            "c.txt null",
            "late/d.TXT \"ok\""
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
