//! Packing, and numbering.

use super::{Field, Layout, ValueId, Values};

/// A layout with room for each of these values.
fn layout_for<const N: usize>(largest: [u32; N]) -> (Layout, [Field; N]) {
    let mut layout = Layout::default();
    let fields = largest.map(|value| {
        let field = layout.add();
        layout.fit(field, value);
        field
    });
    (layout, fields)
}

#[test]
fn a_field_takes_only_the_bits_that_its_values_need() {
    let (layout, [unused, flag, small]) = layout_for([0, 1, 5]);
    let mut state = [0];
    layout.set(&mut state, flag, 1);
    layout.set(&mut state, small, 5);
    assert_eq!(state, [0b1011]);
    assert_eq!(layout.get(&state, unused), 0);
    layout.set(&mut state, small, 2);
    assert_eq!(state, [0b0101]);
}

#[test]
fn a_field_grows_without_changing_an_older_state() {
    let (mut layout, [x, y]) = layout_for([1, 3]);
    let mut state = [0];
    layout.set(&mut state, x, 1);
    layout.set(&mut state, y, 3);
    assert!(layout.fit(x, 2));
    assert!(!layout.fit(x, 3));
    assert_eq!((layout.get(&state, x), layout.get(&state, y)), (1, 3));
    layout.set(&mut state, x, 2);
    assert_eq!(state, [0b1110]);
    assert_eq!((layout.get(&state, x), layout.get(&state, y)), (2, 3));
}

#[test]
fn a_piece_that_does_not_fit_starts_a_word_which_older_states_may_lack() {
    let (layout, [_, _, last]) = layout_for([u32::MAX, u32::MAX >> 1, 3]);
    assert_eq!(layout.words(), 2);
    assert_eq!(layout.get(&[u64::MAX], last), 0);
    let mut state = [0, 0];
    layout.set(&mut state, last, 3);
    assert_eq!(state, [0, 3]);
}

#[test]
fn putting_a_value_that_needs_more_bits_only_makes_room() {
    let (mut layout, [field]) = layout_for([1]);
    let mut state = [0];
    assert!(layout.put(&mut state, field, 6).is_err());
    assert_eq!(state, [0]);
    assert!(layout.put(&mut state, field, 6).is_ok());
    assert_eq!(layout.get(&state, field), 6);
}

#[test]
fn compacting_joins_the_pieces_and_keeps_each_value() {
    let (mut layout, [x, y]) = layout_for([1, 1]);
    layout.fit(x, 1000);
    layout.fit(y, u32::MAX);
    let mut state = [0];
    layout.set(&mut state, x, 777);
    layout.set(&mut state, y, u32::MAX - 1);
    let compact = layout.compact();
    assert!(layout.is_fragmented() && !compact.is_fragmented());
    let mut packed = [0];
    layout.translate(&state, &compact, &mut packed);
    assert_eq!(compact.get(&packed, x), 777);
    assert_eq!(compact.get(&packed, y), u32::MAX - 1);
}

#[test]
fn values_are_one_only_if_they_are_equal_and_look_alike() {
    let mut values = Values::default();
    let zero = values.id(&0.0, "0.0");
    assert_ne!(zero, ValueId::ABSENT);
    assert_eq!(values.id(&0.0, "0.0"), zero);
    assert_ne!(values.id(&-0.0, "-0.0"), zero);
    assert_ne!(values.id(&1_u8, "1"), values.id(&1_i64, "1"));
}
