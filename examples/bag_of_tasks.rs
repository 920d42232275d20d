//! Workers add up 1 to n. Each takes a range from a bag, and puts back its halves unless it is one
//! number. The work is over when the bag is empty and nobody is busy. `-D variant=hasty --check`
//! forgets the busy ones.

use cobegin::prelude::*;

#[procedure]
fn patient(n: i64, workers: i64) {
    shared! { let bag: Vec<(i64, i64)> = vec![(1, n)]; let busy: i64 = 0; let total: i64 = 0; }
    process!(Worker[_id in 0..workers] {
        loop {
            let task = atomic!(await !bag.is_empty() || busy == 0 => {
                if !bag.is_empty() { busy += 1; }
                bag.pop()
            });
            let Some((low, high)) = task else { break };
            if low == high {
                atomic!(total += low);
            } else {
                let middle = (low + high) / 2;
                atomic!(bag.extend([(low, middle), (middle + 1, high)]));
            }
            atomic!(busy -= 1);
        }
        assert_eq!(total, n * (n + 1) / 2);
    });
    println!("The sum is {total}.");
}

/// A worker that finds the bag empty takes the sum for finished, while another still holds a task.
#[procedure]
fn hasty(n: i64, workers: i64) {
    shared! { let bag: Vec<(i64, i64)> = vec![(1, n)]; let total: i64 = 0; }
    process!(Worker[_id in 0..workers] {
        while let Some((low, high)) = atomic!(bag.pop()) {
            if low == high {
                atomic!(total += low);
            } else {
                let middle = (low + high) / 2;
                atomic!(bag.extend([(low, middle), (middle + 1, high)]));
            }
        }
        assert_eq!(total, n * (n + 1) / 2);
    });
    println!("The sum is {total}.");
}

#[cobegin::main]
fn main() {
    let (n, workers) = (param("n", 4), param("workers", 2));
    match variant(&["patient"], &["hasty"]) {
        "patient" => patient(n, workers),
        _ => hasty(n, workers),
    }
}
