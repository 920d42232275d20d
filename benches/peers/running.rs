//! Runs against the same work written by hand.

use std::collections::VecDeque;
use std::hint::black_box;
use std::sync::atomic::{AtomicI64, AtomicU64, Ordering::SeqCst};

use cobegin::Backend;
use cobegin::prelude::*;
use parking_lot::{Condvar, Mutex};
use rayon::prelude::*;

use crate::measure::{Sample, Target, compare, in_child, seconds};

#[inline(never)]
fn merge(v: &mut [u32], spare: &mut [u32]) {
    let (middle, mut left, mut right) = (v.len() / 2, 0, v.len() / 2);
    for slot in spare.iter_mut() {
        let takes_left = right == v.len() || left < middle && v[left] <= v[right];
        *slot = v[if takes_left { left } else { right }];
        (left, right) = (
            left + usize::from(takes_left),
            right + usize::from(!takes_left),
        );
    }
    v.copy_from_slice(spare);
}

fn sort<const BY_CO: bool>(v: &mut [u32], spare: &mut [u32], leaf: usize) {
    if v.len() <= leaf {
        return v.sort_unstable();
    }
    let ((left, right), (low, high)) = (
        v.split_at_mut(v.len() / 2),
        spare.split_at_mut(spare.len() / 2),
    );
    if BY_CO {
        co! { sort::<true>(left, low, leaf) || sort::<true>(right, high, leaf) }
    } else {
        rayon::join(
            || sort::<false>(left, low, leaf),
            || sort::<false>(right, high, leaf),
        );
    }
    merge(v, spare);
}

pub fn mergesort() {
    let input: Vec<u32> = (0..2_000_000_u64)
        .map(|index| ((index * index).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32) as u32)
        .collect();
    for (leaf, most) in [(1024, 1.1), (16, 1.3)] {
        let time = |sort: fn(&mut [u32], &mut [u32], usize)| {
            let (mut v, mut spare) = (input.clone(), input.clone());
            let time = seconds(|| sort(&mut v, &mut spare, leaf));
            assert!(v.is_sorted());
            time
        };
        compare(
            &format!("mergesort, leaves of {leaf}"),
            Target::Time(most),
            15,
            || time(sort::<true>),
            || time(sort::<false>),
        );
    }
}

pub fn cells() {
    const N: i64 = 1000;
    shared! { int c[N, N]; }
    let atomics: Vec<AtomicI64> = (0..N * N).map(|_| AtomicI64::new(0)).collect();
    let ours = || co! { [i in 0..N, j in 0..N] c[i, j] = i + j };
    let peer = || {
        (0..N).into_par_iter().for_each(|i| {
            (0..N)
                .into_par_iter()
                .for_each(|j| atomics[(i * N + j) as usize].store(i + j, SeqCst))
        })
    };
    compare(
        "a million short arms",
        Target::Time(1.5),
        41,
        || seconds(ours),
        || seconds(peer),
    );
}

pub fn matrix() {
    const N: usize = 240;
    shared! { double a[N, N] = 1, b[N, N] = 2, c[N, N]; }
    let ours = || {
        process!(Strip[w in 0..2] {
            for [i in w * N / 2..(w + 1) * N / 2, j in 0..N] {
                c[i, j] = 0.0;
                for [k in 0..N] c[i, j] = c[i, j] + a[i, k] * b[k, j];
            }
        });
    };
    let [x, y, z] = [1.0_f64, 2.0, 0.0]
        .map(|value| Vec::from_iter((0..N * N).map(|_| AtomicU64::new(value.to_bits()))));
    let load = |cell: &AtomicU64| f64::from_bits(cell.load(SeqCst));
    let strip = |w: usize| {
        for (i, j) in (w * N / 2..(w + 1) * N / 2).flat_map(|i| (0..N).map(move |j| (i, j))) {
            z[i * N + j].store(0, SeqCst);
            for k in 0..N {
                z[i * N + j].store(
                    (load(&z[i * N + j]) + load(&x[i * N + k]) * load(&y[k * N + j])).to_bits(),
                    SeqCst,
                );
            }
        }
    };
    let peer =
        || std::thread::scope(|scope| (0..2).for_each(|w| drop(scope.spawn(move || strip(w)))));
    compare(
        "matrix product by strips",
        Target::Time(1.3),
        15,
        || seconds(ours),
        || seconds(peer),
    );
}

macro_rules! collatz {
    ($(#[$attribute:meta])* $name:ident) => {
        $(#[$attribute])*
        #[inline(never)]
        fn $name(data: &[u64]) -> u64 {
            let mut total = 0_u64;
            for round in 0..200 {
                for &item in data {
                    total = total.wrapping_add(item ^ round);
                }
                let mut n = round + 1000;
                while n != 1 {
                    n = if n % 2 == 0 { n / 2 } else { 3 * n + 1 };
                    total += 1;
                }
            }
            total
        }
    };
}

collatz!(
    #[procedure]
    inside
);
collatz!(outside);

pub fn locals() {
    let data: Vec<u64> = (0..2000).collect();
    let time =
        |sum: fn(&[u64]) -> u64| seconds(|| (0..100).map(|_| sum(black_box(&data))).sum::<u64>());
    compare(
        "loops over plain locals",
        Target::Time(1.02),
        61,
        || time(inside),
        || time(outside),
    );
}

const ITEMS: usize = 200_000;

fn awaited_buffer(pairs: usize, items: usize) {
    program! {
        int slots[16], count = 0, front = 0;
        process Producer[_ in 0..pairs] { for item in 0..(items / pairs) as i64 { <await (count < 16) slots[(front + count) % 16] = item; count++> } }
        process Consumer[_ in 0..pairs] { for _ in 0..items / pairs { <await (count > 0) black_box(slots[front]); front = (front + 1) % 16; count--> } }
    }
}

fn locked_buffer(pairs: usize) {
    let (queue, not_full, not_empty) = (
        Mutex::new(VecDeque::with_capacity(16)),
        Condvar::new(),
        Condvar::new(),
    );
    let produce = |item| {
        let mut queue = queue.lock();
        not_full.wait_while(&mut queue, |queue| queue.len() == 16);
        queue.push_back(item);
        not_empty.notify_one();
    };
    let consume = |_| {
        let mut queue = queue.lock();
        not_empty.wait_while(&mut queue, |queue| queue.is_empty());
        black_box(queue.pop_front());
        not_full.notify_one();
    };
    std::thread::scope(|scope| {
        for _ in 0..pairs {
            scope.spawn(|| (0..ITEMS / pairs).for_each(produce));
            scope.spawn(|| (0..ITEMS / pairs).for_each(consume));
        }
    });
}

pub fn buffer() {
    for pairs in [1, 8] {
        compare(
            &format!("buffer, {pairs}+{pairs}"),
            Target::Speed(3.0),
            9,
            || seconds(|| awaited_buffer(pairs, ITEMS)),
            || seconds(|| locked_buffer(pairs)),
        );
    }
}

fn awaited_ring(n: i64, laps: i64) {
    program! {
        int turn = 0;
        process Node[i = 0 to n - 1] { for [lap = 1 to laps] <await (turn == i) turn = (i + 1) % n;> }
    }
}

pub fn ring() {
    let peer = || {
        let (turn, changed) = (std::sync::Mutex::new(0), std::sync::Condvar::new());
        let pass = |i| {
            *changed
                .wait_while(turn.lock().unwrap(), |turn| *turn != i)
                .unwrap() = (i + 1) % 64;
            changed.notify_all();
        };
        std::thread::scope(|scope| {
            (0..64).for_each(|i| drop(scope.spawn(move || (0..100).for_each(|_| pass(i)))))
        });
    };
    compare(
        "token ring of 64",
        Target::Speed(5.0),
        7,
        || seconds(|| awaited_ring(64, 100)),
        || seconds(peer),
    );
}

pub fn backends() {
    for (name, backend) in [
        ("lock", Backend::Lock),
        ("condvar", Backend::Condvar),
        ("spin", Backend::Spin),
    ] {
        cobegin::set_backend(backend);
        let each = |count: f64, work: &dyn Fn()| {
            1e9 * Sample::of((0..5).map(|_| seconds(work))).median() / count
        };
        let buffers = [1, 8].map(|pairs| each(40_000.0, &|| awaited_buffer(pairs, 40_000)));
        let rings = [2, 64].map(|n| each(3200.0, &|| awaited_ring(n, 3200 / n)));
        println!(
            "{name:8} ns per item at 1+1 and 8+8: {buffers:.0?}; ns per pass in rings of 2 and 64: {rings:.0?}"
        );
    }
    cobegin::set_backend(Backend::Condvar);
}

pub fn child(work: &str, size: usize) -> u64 {
    match work {
        "arms" => co! { [i in 0..size] black_box(i) },
        _ => awaited_ring(size as i64, 50),
    }
    size as u64
}

pub fn scaling() {
    for (work, size) in [
        ("arms", 1_000_000),
        ("arms", 10_000_000),
        ("processes", 100),
        ("processes", 1000),
    ] {
        let runs = [(); 5].map(|()| in_child(work, size));
        let [time, _, bytes] =
            [0, 1, 2].map(|column| Sample::of(runs.map(|run| run[column])).median());
        println!(
            "{size} {work}: {:.1} ns each, {:.1} MB in all",
            1e9 * time / size as f64,
            bytes / 1e6
        );
    }
}
