//! Spans and fixes, held against the bytes of the file itself.

use cobegin_listing::{Code, Diagnostic, Options, Reading, decode, sources};
use cobegin_runtime::run::stack::{CHECK_STACK, with_stack};

const MISSPELT: &str = "sem señal = 1, mutex = 1;
process P[i = 1 to 2] {
    P(señal); P(mutx); V(mutex); V(señal);
}
";

/// A way to save a file: what stands before its text, and the bytes of some text.
type Saving = (&'static [u8], fn(&str) -> Vec<u8>);

const SAVINGS: [Saving; 8] = [
    (b"", |text| text.into()),
    (b"\xef\xbb\xbf", |text| text.replace('\n', "\r\n").into()),
    (b"", |text| text.replace("    ", "\t").into()),
    (b"", |text| text.replace(' ', "\u{a0}").into()),
    (b"", |text| text.replace('ñ', "n\u{303}").into()),
    (b"", |text| {
        text.chars().map(|letter| letter as u8).collect()
    }),
    (b"\xff\xfe", |text| {
        text.encode_utf16().flat_map(u16::to_le_bytes).collect()
    }),
    (b"# An answer\n\n> ```\n> ", |text| {
        text.replace('\n', "\n> ").into()
    }),
];

fn errors(file: &[u8]) -> Vec<Diagnostic> {
    with_stack(CHECK_STACK, || {
        let listings = sources(&decode(file).unwrap());
        Reading::new("answer", &listings[0], &Options::default())
            .messages()
            .errors
    })
}

#[test]
fn a_span_is_the_files_own_bytes_however_it_was_saved() {
    for (head, bytes_of) in SAVINGS {
        let mut file = [head, &bytes_of(MISSPELT)].concat();
        let found = errors(&file);
        let [
            Diagnostic {
                code,
                span: Some(span),
                fix: Some(fix),
                ..
            },
        ] = &found[..]
        else {
            panic!("{found:?} in {file:?}");
        };
        assert_eq!(*code, Code::MisspeltName);
        assert_eq!(file[span.bytes.clone()], bytes_of("mutx"));
        file.splice(span.bytes.clone(), bytes_of(fix));
        assert_eq!(errors(&file), []);
    }
}

#[test]
fn the_manual_lists_every_code() {
    let manual = include_str!("../../docs/command.md");
    for code in Code::ALL {
        assert!(manual.contains(&format!("`{code}`")), "{code}");
    }
}
