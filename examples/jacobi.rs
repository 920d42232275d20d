//! Jacobi iteration on a rod with one hot end: in each round, each point becomes the mean of its
//! neighbours. Try `-D n=8 -D rounds=200`. `-D variant=one_barrier --check` shows why a round needs
//! two barriers.

use cobegin::prelude::*;

/// The temperature of point 0. That of point n + 1 stays 0.
const HOT: f64 = 100.0;

/// The last to arrive starts a new phase, for which the others wait.
#[procedure]
fn barrier(n: usize, arrived: &Shared<usize>, phase: &Shared<bool>) {
    let mine = atomic!({
        let mine = phase;
        arrived = (arrived + 1) % n;
        if arrived == 0 {
            phase = !mine;
        }
        mine
    });
    atomic!(await phase != mine);
}

/// A process for each point. None writes until all have read, and none reads until all have
/// written.
#[procedure]
fn two_barriers(rod: &SharedArray<f64>, n: usize, rounds: usize) {
    shared! { let arrived: usize = 0; let phase: bool = false; }
    process!(Point[i in 1..=n] {
        for _ in 0..rounds {
            let mean = (rod[i - 1] + rod[i + 1]) / 2.0;
            barrier(n, &arrived, &phase);
            rod[i] = mean;
            barrier(n, &arrived, &phase);
        }
    });
}

/// A quick process reads for the next round before its neighbour has written.
#[procedure]
fn one_barrier(rod: &SharedArray<f64>, n: usize, rounds: usize) {
    shared! { let arrived: usize = 0; let phase: bool = false; }
    process!(Point[i in 1..=n] {
        for _ in 0..rounds {
            let mean = (rod[i - 1] + rod[i + 1]) / 2.0;
            barrier(n, &arrived, &phase);
            rod[i] = mean;
        }
    });
}

/// The end of a `co!` is a barrier too, at the price of new processes in each round.
#[procedure]
fn with_co(rod: &SharedArray<f64>, n: usize, rounds: usize) {
    shared! { double mean[1:n]; }
    for _ in 0..rounds {
        co! { [i in 1..=n] mean[i] = (rod[i - 1] + rod[i + 1]) / 2.0 }
        co! { [i in 1..=n] rod[i] = mean[i] }
    }
}

fn sequential(n: usize, rounds: usize) -> Vec<f64> {
    let mut rod = vec![0.0; n + 2];
    rod[0] = HOT;
    for _ in 0..rounds {
        let means = Vec::from_iter(rod.windows(3).map(|near| (near[0] + near[2]) / 2.0));
        rod[1..=n].copy_from_slice(&means);
    }
    rod
}

#[cobegin::main]
fn main() {
    let (n, rounds) = (param("n", 3), param("rounds", 3));
    shared! { double rod[n + 2]; }
    rod[0] = HOT;
    match variant(&["two_barriers", "with_co"], &["one_barrier"]) {
        "two_barriers" => two_barriers(&rod, n, rounds),
        "with_co" => with_co(&rod, n, rounds),
        _ => one_barrier(&rod, n, rounds),
    }
    let found = Vec::from_iter((0..n + 2).map(|i| rod[i]));
    assert_eq!(found, sequential(n, rounds));
    println!("{found:.1?}");
}
