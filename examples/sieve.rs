//! The sieve of Eratosthenes, as a pipeline of filters and as workers round one table. Try
//! `-D n=100` and `-D variant=table`. `-D variant=endless --check` leaves out the pipeline's last
//! message.

use cobegin::Channel;
use cobegin::prelude::*;

/// Each filter keeps the first number that it gets, which is prime, and passes on what that does
/// not divide. `None` says that no more will come.
#[procedure]
fn filter(input: &Channel<Option<usize>>, output: &Channel<Option<usize>>) {
    if let Some(prime) = input.receive() {
        println!("{prime}");
        while let Some(number) = input.receive() {
            if number % prime != 0 {
                output.send(Some(number));
            }
        }
    }
    output.send(None);
}

/// A channel before each filter, and one after the last. There are enough for the primes up to n.
fn channels(n: usize) -> Vec<Channel<Option<usize>>> {
    Vec::from_iter((0..=n.div_ceil(2)).map(|i| Channel::new(format!("pipe[{i}]"))))
}

#[procedure]
fn pipeline(n: usize) {
    let pipe = channels(n);
    process!(Source {
        for number in 2..=n {
            pipe[0].send(Some(number));
        }
        pipe[0].send(None);
    });
    process!(Filter[i in 1..pipe.len()] { filter(&pipe[i - 1], &pipe[i]); });
}

/// All primes are printed, but nobody tells the filters to stop.
#[procedure]
fn endless(n: usize) {
    let pipe = channels(n);
    process!(Source {
        for number in 2..=n {
            pipe[0].send(Some(number));
        }
    });
    process!(Filter[i in 1..pipe.len()] { filter(&pipe[i - 1], &pipe[i]); });
}

/// Each worker draws the next number and crosses out its multiples. It may draw one that is about
/// to be crossed out, which wastes time but does no harm.
#[procedure]
fn table(n: usize, workers: usize) {
    shared! { bool is_crossed[2:n]; let last: usize = 1; }
    co! { [_ in 0..workers]
        loop {
            let number = atomic!({ last += 1; last });
            if number * number > n { break; }
            if !is_crossed[number] {
                for multiple in (number * number..=n).step_by(number) {
                    is_crossed[multiple] = true;
                }
            }
        }
    }
    for number in 2..=n {
        if !is_crossed[number] {
            println!("{number}");
        }
    }
}

#[cobegin::main]
fn main() {
    let n = param("n", 12);
    match variant(&["pipeline", "table"], &["endless"]) {
        "pipeline" => pipeline(n),
        "table" => table(n, param("workers", 2)),
        _ => endless(n),
    }
}
