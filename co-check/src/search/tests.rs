//! The store of states.

use super::store::{Store, hash};
use crate::graph::StateId;
use crate::input::host::Timeless;
use crate::input::limits::{Alarm, Limit};
use crate::input::options::Options;
use crate::tables::{Id, Layout};

fn alarm() -> Alarm<'static> {
    Alarm::new(&Timeless, &Options::default())
}

/// The state's number, and whether it is new.
fn insert(store: &mut Store, state: &[u64]) -> (usize, bool) {
    if !store.has_room(1) {
        store.reserve(1, &alarm()).unwrap();
    }
    let (id, is_new) = store.insert(state, hash(state));
    (id.index(), is_new)
}

#[test]
fn states_keep_their_numbers_while_the_table_grows() {
    let mut store = Store::new();
    for number in 0..5000 {
        assert_eq!(insert(&mut store, &[7 * number as u64]), (number, true));
    }
    for number in 0..5000 {
        assert_eq!(insert(&mut store, &[7 * number as u64]), (number, false));
    }
    assert_eq!(store.len(), 5000);
}

#[test]
fn states_with_one_hash_stay_apart() {
    // This hash starts at the table's last entry, so the look-ups also go round its end.
    let same = u64::MAX;
    for width in [1, 3] {
        let mut store = Store::new();
        store.widen(width);
        for is_new in [true, false] {
            for number in 0..10 {
                let mut state = vec![0; width];
                state[width - 1] = number as u64;
                assert_eq!(
                    store.insert(&state, same),
                    (StateId::from_index(number), is_new)
                );
            }
        }
    }
}

#[test]
fn a_state_is_found_again_after_widening() {
    let mut store = Store::new();
    insert(&mut store, &[5]);
    insert(&mut store, &[6]);
    store.widen(3);
    assert_eq!(store.run(0, 2), [5, 0, 0, 6, 0, 0]);
    assert_eq!(insert(&mut store, &[6, 0, 0]), (1, false));
    assert_eq!(insert(&mut store, &[0, 6, 0]), (2, true));
}

#[test]
fn repacking_rewrites_every_state_or_at_a_limit_none() {
    let mut old = Layout::default();
    let x = old.add();
    let y = old.add();
    old.fit(x, 1);
    old.fit(y, 1);
    old.fit(x, 3);
    let new = old.compact();
    let mut store = Store::new();
    insert(&mut store, &[0b010]);
    insert(&mut store, &[0b100]);

    let raised = alarm();
    raised.raise(Limit::Time);
    assert_eq!(store.repack(&old, &new, &raised), Err(Limit::Time));
    assert_eq!(store.run(0, 2), [0b010, 0b100]);

    store.repack(&old, &new, &alarm()).unwrap();
    store.reserve(0, &alarm()).unwrap();
    assert_eq!(store.run(0, 2), [0b100, 0b010]);
    assert_eq!(insert(&mut store, &[0b010]), (1, false));
}
