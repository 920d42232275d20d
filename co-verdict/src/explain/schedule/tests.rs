//! The text of schedules.

use super::{Schedule, fingerprint};
use cobegin_check::options::{Grain, Memory};

#[test]
fn a_schedule_is_read_into_its_parts() {
    let schedule: Schedule = " v1-00c0ffee-pso-statement-1.2_1c0.1fx+-2\n"
        .parse()
        .unwrap();
    assert_eq!(schedule.fingerprint, 0xc0ffee);
    assert_eq!(schedule.memory, Memory::Pso);
    assert_eq!(schedule.grain, Grain::Statement);
    assert_eq!(schedule.moves, ["1", "2_1c0", "1fx+"]);
    assert_eq!(schedule.cycle_start, Some(2));
}

#[test]
fn a_schedule_is_written_as_it_was_read() {
    let texts = [
        "v1-0000002a-sc-fine-",
        "v1-0000002a-sc-fine--0",
        "v1-ffffffff-rc-fine-1.2rx",
        "v1-ffffffff-tso-fine-1.2-2",
    ];
    for text in texts {
        assert_eq!(text.parse::<Schedule>().unwrap().to_string(), text);
    }
}

#[test]
fn a_damaged_schedule_is_refused() {
    let texts = [
        "",
        "v2-0000002a-sc-fine-1",
        "v1-xyz-sc-fine-1",
        "v1-0000002a-arm-fine-1",
        "v1-0000002a-sc-fine",
        "v1-0000002a-sc-fine-1.2-3",
        "v1-0000002a-sc-fine-1.2-1-1",
    ];
    for text in texts {
        let error = text.parse::<Schedule>().err().expect(text);
        assert!(error.starts_with(&format!("`{text}` is not a schedule")));
    }
}

#[test]
fn a_fingerprint_never_changes_and_depends_on_all_that_it_is_given() {
    let of = |program, parts: [&str; 2]| fingerprint(program, &parts.map(str::to_owned));
    assert_eq!(of(1, ["P", "12"]), 0xeb65_1835);
    assert_ne!(of(1, ["P", "12"]), of(2, ["P", "12"]));
    assert_ne!(of(1, ["P", "12"]), of(1, ["P1", "2"]));
}
