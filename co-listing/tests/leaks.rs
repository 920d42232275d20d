//! An editor reads a listing at each key press, so reading must give back all that it takes.

use cobegin_listing::{Options, Reading, Source};
use cobegin_runtime::run::stack::{CHECK_STACK, with_stack};

const LISTINGS: [&str; 3] = [
    include_str!("stages/listings/resolve.txt"),
    include_str!("stages/listings/parse.txt"),
    include_str!("stages/listings/guess.txt"),
];

/// Reads each listing as it grows line by line, with this on a first line of its own.
fn type_all(first_line: &str) {
    for case in LISTINGS.iter().flat_map(|file| file.split("\n== ").skip(1)) {
        let mut text = first_line.to_owned();
        for line in case.lines().skip(1) {
            text.extend(["\n", line]);
            Reading::new("answer", &Source::new(&text, 1), &Options::default()).messages();
        }
    }
}

#[test]
fn reading_keeps_no_memory() {
    let counted = with_stack(CHECK_STACK, || {
        // This fills the tables that are made once.
        type_all("");
        allocation_counter::measure(|| type_all("\nint another = 1;"))
    });
    assert!(counted.bytes_total > 0);
    assert_eq!(counted.bytes_current, 0);
}
