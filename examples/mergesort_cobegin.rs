//! Mergesort whose halves are sorted by the two arms of a `co`; the merge waits for both.
//! `-D variant=wrong --check` shows what happens when the merge is a third arm.

use cobegin::prelude::*;

fn mergesort(v: &mut [i64]) {
    if v.len() > 1 {
        let m = v.len() / 2;
        let (left, right) = v.split_at_mut(m);
        co! { mergesort(left) || mergesort(right) }
        merge(v, m);
    }
}

fn merge(v: &mut [i64], m: usize) {
    let left = v[..m].to_vec();
    let (mut i, mut j) = (0, m);
    while i < m {
        let from_right = j < v.len() && v[j] < left[i];
        v[i + j - m] = if from_right { v[j] } else { left[i] };
        if from_right { j += 1 } else { i += 1 }
    }
}

#[cobegin::main]
fn main() {
    match variant(&["slices", "shared"], &["wrong"]) {
        "slices" => {
            let n = param("n", 16);
            let mut v: Vec<i64> = (0..n).map(|i| (i * 37 + 11) % 101).collect();
            mergesort(&mut v);
            assert!(v.is_sorted());
            println!("{v:?}");
        }
        // On slices Rust refuses the wrong version, so these two share an array.
        variant => program! {
            int v[1:4] = (4, 3, 2, 1);
            procedure order(int i, int j) {
                int a = v[i], b = v[j];
                if (a > b) { v[i] = b; v[j] = a; }
            }
            procedure merge() { order(1, 3); order(2, 4); order(2, 3); }

            if (variant == "shared") {
                COBEGIN order(1, 2); || order(3, 4); COEND;
                merge();
            } else {
                COBEGIN order(1, 2); || order(3, 4); || merge(); COEND;
            }
            bool sorted = v[1] < v[2] and v[2] < v[3] and v[3] < v[4];
            invariant(sorted);
            write(v);
        },
    }
}
