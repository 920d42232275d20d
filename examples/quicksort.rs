//! Quicksort whose two parts are sorted by the arms of a `co!`. They share nothing, so nothing can
//! race. `-D variant=counted` shares a counter of comparisons, and `-D variant=racy --check` loses
//! some of them.

use cobegin::prelude::*;

fn quicksort(v: &mut [i64]) {
    if v.len() > 1 {
        let (low, high) = partition(v);
        co! { quicksort(low) || quicksort(high) }
    }
}

#[procedure]
fn counted(v: &mut [i64], comparisons: &Shared<usize>) {
    if v.len() > 1 {
        atomic!(comparisons += v.len() - 1);
        let (low, high) = partition(v);
        co! { counted(low, comparisons) || counted(high, comparisons) }
    }
}

/// `+=` is a read and then a write, and the other arm can come between them.
#[procedure]
fn racy(v: &mut [i64], comparisons: &Shared<usize>) {
    if v.len() > 1 {
        comparisons += v.len() - 1;
        let (low, high) = partition(v);
        co! { racy(low, comparisons) || racy(high, comparisons) }
    }
}

/// Compares the last item with each other one, and returns the parts below it and above it.
fn partition(v: &mut [i64]) -> (&mut [i64], &mut [i64]) {
    let (pivot, mut below) = (v.len() - 1, 0);
    for i in 0..pivot {
        if v[i] < v[pivot] {
            v.swap(i, below);
            below += 1;
        }
    }
    v.swap(below, pivot);
    let (low, rest) = v.split_at_mut(below);
    (low, &mut rest[1..])
}

#[cobegin::main]
fn main() {
    let mut v = [7, 1, 5, 3, 6, 2, 4];
    shared! { let comparisons: usize = 0; }
    let variant = variant(&["plain", "counted"], &["racy"]);
    match variant {
        "plain" => quicksort(&mut v),
        "counted" => counted(&mut v, &comparisons),
        _ => racy(&mut v, &comparisons),
    }
    assert!(v.is_sorted());
    println!("{v:?}");
    if variant != "plain" {
        assert_eq!(comparisons, 11);
        println!("It took {comparisons} comparisons.");
    }
}
