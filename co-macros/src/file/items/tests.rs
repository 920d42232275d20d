use core::prelude::v1::test;

use super::{Items, Makeup, SharedField};

fn makeup(code: &str, name: &str) -> Makeup {
    let all = Items::of(code).makeups;
    all.into_iter().find(|own| own.name == name).unwrap()
}

#[test]
fn shared_variables_and_plain_data_hide_nothing() {
    let code = "use cobegin::sync::Mutex; use std::sync::Arc;
        #[derive(Debug)] pub struct Node<T: Clone, const N: usize> {
            #[doc = 1] pub(crate) next: Shared<Option<Foreign>>, items: [T; N * 2], lock: Mutex<Cell<u8>> }
        struct Guard<'a>(&'a Node<u8, 1>, Link);
        type Link = Option<Arc<Guard<'static>>>;
        enum State { Idle, Busy { by: Link }, Done(Vec<String>) }";
    for name in ["Node", "Guard", "Link", "State"] {
        assert!(!makeup(code, name).may_hide, "{name}");
    }
}

#[test]
fn anything_else_may_hide_state_and_so_does_what_holds_it() {
    let fields = [
        "Cell<u8>",
        "&'a mut u8",
        "*const u8",
        "Box<dyn Fn()>",
        "Elsewhere",
        "Semaphore",
        "T::Item",
    ];
    for field in fields {
        let code =
            format!("use other::Semaphore; struct A<T>({field}); enum B {{ One(Vec<A<u8>>) }}");
        assert!(makeup(&code, "B").may_hide, "{field}");
    }
}

#[test]
fn a_lock_is_foreign_by_the_way_it_is_imported() {
    let foreign = |imports: &str, ty: &str| {
        makeup(
            &format!("{imports} struct A {{ x: {ty} }} struct B(Box<A>);"),
            "B",
        )
        .foreign
    };
    let mutex = Some("std::sync::Mutex".to_owned());
    assert_eq!(
        foreign("use std::{fmt, sync::{Arc, Mutex}};", "Arc<Mutex<u8>>"),
        mutex
    );
    assert_eq!(foreign("use std::sync::{self};", "sync::Mutex<u8>"), mutex);
    assert_eq!(foreign("use std::sync::Mutex as Lock;", "Lock<u8>"), mutex);
    assert_eq!(foreign("use std::sync::*;", "Mutex<u8>"), mutex);
    assert_eq!(foreign("", "std::sync::Mutex<u8>"), mutex);
    assert_eq!(
        foreign("use cobegin::sync::{Arc, Mutex};", "Arc<Mutex<u8>>"),
        None
    );
    assert_eq!(foreign("use std::sync::Arc;", "Arc<u8>"), None);
}

#[test]
fn a_field_is_shared_if_every_struct_that_could_be_meant_says_so() {
    let items = Items::of(
        "struct A { items: Shared<Vec<u8>>, value: Shared<u8>, slots: Vec<Shared<u8>> }
         struct B(Shared<u8>); struct C { value: u8, count: Count } type Count = Shared<u8>;
         impl<T> Trait<T> for A where T: Copy {
         }
         impl B {}",
    );
    let itself = Some(SharedField::Itself);
    assert_eq!(items.shared_field("items", None), itself);
    assert_eq!(items.shared_field("count", None), itself);
    assert_eq!(
        items.shared_field("slots", None),
        Some(SharedField::Elements)
    );
    assert_eq!(items.shared_field("value", None), None);
    assert_eq!(items.shared_field("value", items.implemented_at(4)), itself);
    assert_eq!(items.shared_field("0", None), None);
    assert_eq!(items.shared_field("0", items.implemented_at(5)), itself);
}

#[test]
fn a_variable_is_called_by_its_field_or_its_let() {
    let items = Items::of(
        "fn f() { let mut a: T = Arc::new(Shared::new(0));
         R { n: g(1, 2), b: cobegin::Shared::new(0), c: v.map(|_| Shared::new(0)).collect() };
         h(Shared::new(0)); }",
    );
    let found = items
        .variables
        .iter()
        .map(|one| (one.line, one.column, one.name.as_str()));
    assert_eq!(
        Vec::from_iter(found),
        [(1, 34, "a"), (2, 29, "b"), (2, 67, "c")]
    );
}
