//! Mutates valid programs' tokens: no input may make the macros panic or hang.

use std::sync::mpsc;
use std::time::Duration;

use proc_macro2::{Group, TokenStream, TokenTree};

use crate::{editor, entry};

const PROGRAMS: &[&str] = &[
    "const n = 3; int turn[1:n] = ([n] 0); bound(max(turn[1:n]) <= 5);
     process CS[i = 1 to n] { while (true) { turn[i] = max(turn[1:n]) + 1;
       for [j = 1 to n st j != i] while (turn[j] != 0 and (turn[i], i) > (turn[j], j)) skip; critical; noncritical; } }",
    "bool continue = true, try; co while (continue) { try = true; } || <await (try) continue = false> oc
     cobegin x := x + 1; || for (i = 1; i <= 3; i++) write(i) coend",
    "monitor M[2]: SS { int x; cond c; procedure p(int a, out int b) { if (x = 0) wait(c, a); b = x; signal(c); } }
     resource r { int y; } sem s = 1; process A { int v; M[0].p(1, v); region r when (y > 0) { y--; } P(s); V(s); }",
    "chan c(int, bool); op f(int) -> int; barrier b(2); daemon process S { int x; bool y;
       do x > 0; receive c(x, y) -> skip [] x == 0 -> x++ od in f(z) and z > 0 by z -> return z; ni }
     let t = fork g(1); join t; send c(1, true); b(1);",
    "let mut v: Vec<i32> = vec![1, 2]; 'a: for x in 0..3 { match x { 0 | 1 if v[0] > 1 => continue 'a, _ => v.push(x as i32) } }
     let f = |a: i32| -> i32 { a + 1 }; co! { [i in 0..2] atomic!(await f(i) > 0 => println!(\"{i}\")) }",
];

fn random(seed: &mut u64, below: usize) -> usize {
    *seed = seed
        .wrapping_mul(6_364_136_223_846_793_005)
        .wrapping_add(1_442_695_040_888_963_407);
    (*seed >> 33) as usize % below
}

fn flatten(tokens: TokenStream, all: &mut Vec<TokenTree>) {
    for token in tokens {
        if let TokenTree::Group(group) = &token {
            flatten(group.stream(), all);
        }
        all.push(token);
    }
}

fn mutate(tokens: TokenStream, pool: &[TokenTree], seed: &mut u64) -> TokenStream {
    let mut mutant = Vec::new();
    for token in tokens {
        let token = match token {
            TokenTree::Group(group) => {
                Group::new(group.delimiter(), mutate(group.stream(), pool, seed)).into()
            }
            token => token,
        };
        match random(seed, 150) {
            0 => {}
            1 => mutant.extend([token.clone(), token]),
            2 => mutant.push(pool[random(seed, pool.len())].clone()),
            3 => mutant.extend([pool[random(seed, pool.len())].clone(), token]),
            _ => mutant.push(token),
        }
    }
    mutant.into_iter().collect()
}

/// Runs `body` with the stack of the compiler's thread, under a deadline.
fn within_deadline(body: impl FnOnce() + Send + 'static) {
    let (done, wait) = mpsc::channel();
    let thread = std::thread::Builder::new().stack_size(8 << 20);
    thread
        .spawn(move || {
            done.send(std::panic::catch_unwind(std::panic::AssertUnwindSafe(body)).is_ok())
        })
        .unwrap();
    assert_eq!(wait.recv_timeout(Duration::from_secs(120)), Ok(true));
}

fn expand(text: &str) -> String {
    entry::expression(text.parse().unwrap(), "program").to_string()
}

#[core::prelude::v1::test]
fn mutants_never_panic_or_hang() {
    within_deadline(|| {
        let mut pool = Vec::new();
        for text in PROGRAMS {
            flatten(text.parse().unwrap(), &mut pool);
        }
        let mut seed = 7;
        let mut refused = 0;
        for text in PROGRAMS {
            assert!(!expand(text).contains("compile_error"), "{}", expand(text));
            for _ in 0..600 {
                let mutant = mutate(text.parse().unwrap(), &pool, &mut seed);
                refused += usize::from(
                    entry::expression(mutant, "program")
                        .to_string()
                        .contains("compile_error"),
                );
            }
        }
        assert!(refused > 1000, "only {refused} mutants were refused");
    });
}

/// A mutant is like code that is half typed.
#[core::prelude::v1::test]
fn mutants_have_a_sketch_that_no_compiler_takes() {
    within_deadline(|| {
        let mut seed = 7;
        let mut read = 0;
        for text in PROGRAMS {
            let mut pool = Vec::new();
            flatten(text.parse().unwrap(), &mut pool);
            for _ in 0..100 {
                let mutant = mutate(text.parse().unwrap(), &pool, &mut seed);
                let sketch = editor::call(mutant.clone(), "program");
                let sketch = sketch.to_string().replace(' ', "");
                assert!(sketch.starts_with("{#[cfg(not(rust_analyzer))]::core::compile_error!"));
                assert!(!sketch.contains("__cobegin"), "{mutant}\n{sketch}");
                read += usize::from(!sketch.ends_with("async{};::cobegin::__editor::any(())}"));
            }
        }
        assert!(read > 400, "only {read} of 500 mutants were read");
    });
}

#[core::prelude::v1::test]
fn absurd_nesting_is_refused() {
    within_deadline(|| {
        let nestings = [
            ("(", "1", ")"),
            ("{", "", "}"),
            ("!", "a", ""),
            ("if (a) ", "skip;", ""),
            ("a + ", "1", ""),
            ("< ", "skip", " >"),
            ("co ", "a", " oc"),
            ("|a| ", "1", ""),
        ];
        for (open, middle, close) in nestings {
            let text = format!("{}{middle}{}", open.repeat(2000), close.repeat(2000));
            assert!(expand(&text).contains("compile_error"), "{open}");
        }
    });
}
