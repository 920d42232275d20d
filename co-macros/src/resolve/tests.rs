//! The resolver alone: text in, and the meanings or the errors out.

use core::prelude::v1::test;

use super::tree::{Block, CallKind, CourseWord, Expr, ExprKind, Sharing, Stmt, StmtKind};
use super::{Around, body};
use crate::parse::tests::parse;

const MAIN: Around<'_> = Around::Main { has_result: false };

fn resolve(text: &str, around: Around<'_>) -> syn::Result<Block> {
    let block = parse(text).unwrap();
    Ok(body(&block, around, block.span)?.tree().block.clone())
}

fn statements(text: &str, around: Around<'_>) -> Vec<Stmt> {
    let lines = resolve(text, around).unwrap().lines;
    lines.into_iter().flat_map(|line| line.stmts).collect()
}

fn last_value(text: &str, around: Around<'_>) -> Expr {
    match statements(text, around).pop().unwrap().kind {
        StmtKind::Expr(value, _) => value,
        _ => panic!("`{text}` ends with no value"),
    }
}

fn errors(text: &str) -> Vec<(usize, String)> {
    let Err(errors) = resolve(text, MAIN) else {
        panic!("`{text}` was accepted")
    };
    let errors = errors.into_iter();
    errors
        .map(|error| (error.span().start().line, error.to_string()))
        .collect()
}

#[test]
fn a_declaration_is_shared_only_beside_processes() {
    let sharing = |text| last_value(text, MAIN).sharing;
    assert_eq!(sharing("int x; x"), Sharing::Plain);
    assert_eq!(sharing("int x; process A { skip; } x"), Sharing::Cell);
    assert_eq!(
        sharing("const x = 1; process A { skip; } x"),
        Sharing::Plain
    );
    assert_eq!(
        sharing("int a[2, 2]; process A { skip; } a[0][1]"),
        Sharing::Cell
    );
    assert_eq!(
        sharing("shared! { let p = (1, 2); } p.0"),
        Sharing::InsideCell
    );
}

#[test]
fn types_decide_about_a_name_that_is_out_of_sight() {
    assert_eq!(
        last_value("x", Around::PlainFunction).sharing,
        Sharing::Undecided
    );
    assert_eq!(last_value("x", MAIN).sharing, Sharing::Plain);
}

#[test]
fn a_later_binding_hides_an_earlier_one_until_its_block_ends() {
    let sharing = |text| last_value(text, MAIN).sharing;
    assert_eq!(sharing("shared! { int x; } let x = 1; x"), Sharing::Plain);
    assert_eq!(
        sharing("shared! { int x; } { let x = 1; } x"),
        Sharing::Cell
    );
}

#[test]
fn a_function_of_the_users_hides_a_course_word() {
    let kind = |text| match last_value(text, MAIN).kind {
        ExprKind::Call(call) => call.kind,
        _ => panic!("no call"),
    };
    assert!(matches!(
        kind("int a[2]; max(a)"),
        CallKind::Word(_, CourseWord::Extreme)
    ));
    assert!(matches!(
        kind("fn max() {} int a[2]; max(a)"),
        CallKind::Rust { .. }
    ));
    assert!(matches!(
        kind("procedure P(int s) {} P(1)"),
        CallKind::Procedure(_)
    ));
}

#[test]
fn processes_in_a_row_start_together_after_their_properties() {
    let text = "int x; process A { skip; } int y; process B { skip; } invariant(x == y);";
    let stmts = statements(text, MAIN);
    let [_, _, property, processes] = &stmts[..] else {
        panic!("{} statements", stmts.len())
    };
    assert!(matches!(property.kind, StmtKind::Invariant(_)));
    assert!(matches!(&processes.kind, StmtKind::Processes(all) if all.arms.len() == 2));
}

#[test]
fn a_procedure_is_defined_once_all_that_it_names_is_declared() {
    let block = resolve("procedure p() { x = 1; } int y; int x; p();", MAIN).unwrap();
    let counts = Vec::from_iter(block.lines.iter().map(|line| line.procedures.len()));
    assert_eq!(counts, [0, 0, 0, 1]);
}

#[test]
fn a_loop_knows_whether_a_jump_leaves_it() {
    let is_left = |text| match last_value(text, MAIN).kind {
        ExprKind::Loop(looping) => looping.shape.is_left,
        _ => panic!("no loop"),
    };
    assert!(!is_left("loop { loop { break; } continue; }"));
    assert!(is_left("'a: loop { loop { break 'a; } }"));
    assert!(!is_left("loop { let f = || return; }"));
}

#[test]
fn all_misuse_is_reported_at_once_in_the_order_of_the_text() {
    let text = "sem s; const n = 1; monitor M { int v; procedure p() {} }
        process A { <P(s)> }
        process B { n = 2;
          M.q();
          write(v); }";
    let expected = [
        (2, "wait on a semaphore"),
        (3, "is a constant"),
        (4, "it has: p"),
        (5, "is private"),
    ];
    let found = errors(text);
    assert_eq!(found.len(), expected.len(), "{found:?}");
    for ((line, message), (expected_line, part)) in found.iter().zip(expected) {
        assert!(
            *line == expected_line && message.contains(part),
            "{found:?}"
        );
    }
}

#[test]
fn two_arms_may_not_share_a_plain_local_that_one_assigns() {
    assert!(resolve("let mut a = 0; let mut b = 0; co a = 1 || b = 1 oc", MAIN).is_ok());
    let found = errors("let mut a = 0; co a = 1 || write(a) oc");
    assert!(found[0].1.contains("`a` is a plain local"), "{found:?}");
}

/// The lines of the warnings whose text has this part. There must be no others.
fn warned(text: &str, part: &str) -> Vec<usize> {
    let block = parse(text).unwrap();
    let resolved = body(&block, MAIN, block.span).unwrap();
    let warnings = resolved.tree().warnings.iter();
    let line = |warning: &super::tree::Warning| {
        assert!(warning.text.contains(part), "{text}: {}", warning.text);
        warning.span.start().line
    };
    warnings.map(line).collect()
}

#[test]
fn a_name_that_is_declared_twice_in_one_block_is_suspect() {
    let lines = |text| warned(text, "already");
    assert_eq!(lines("int x;\nbool y,\nx;"), [3]);
    assert_eq!(lines("procedure p(int k) {\nint k; }"), [2]);
    assert_eq!(lines("process A[i = 1 to 2] {\nint i; }"), [2]);
    assert_eq!(
        lines("monitor M { int v;\ncond v; procedure p() {}\nprocedure p() {} }"),
        [2, 3]
    );
    assert_eq!(
        lines("int x; { int x; } let x = 1; let x = 2; process A { int x; }"),
        []
    );
}

#[test]
fn a_line_that_is_indented_like_a_body_is_suspect() {
    let lines = |text| warned(text, "indent");
    assert_eq!(lines("\nif (true)\n  skip;\n  skip;"), [4]);
    assert_eq!(lines("\nif (true) skip;\nelse\n  skip;\n  skip;"), [5]);
    assert_eq!(
        lines("\nfor [i = 1 to 2]\n  while (false)\n    skip;\n    skip;"),
        [5]
    );
    assert_eq!(lines("\nif (true) skip;\n          skip;"), [3]);
    assert_eq!(lines("\nif (true) skip;\n    skip;"), [3]);
    assert_eq!(
        lines("\nif (true)\n  skip;\nskip; while (false) skip; skip;"),
        []
    );
    assert_eq!(lines("\nif (true) {\n  skip;\n}\n  skip;"), []);
}

#[test]
fn an_assigned_copy_is_suspect_unless_it_serves_as_a_local() {
    let lines = |text| warned(text, "is a copy");
    assert_eq!(lines("procedure lower(int k) {\nk = k - 1; }"), [2]);
    assert_eq!(lines("procedure add(queue q) {\npush(q, 1); }"), [2]);
    let next = "int next(int k) {\nk++; return k; } int x;";
    assert_eq!(
        warned(&format!("{next} process A {{ next(x); }}"), "is a copy"),
        [2]
    );
    assert_eq!(warned(&format!("{next} next(x);"), "is a copy"), []);
    assert_eq!(
        warned(
            "procedure p(int k) { while (k > 0) k--; } p(3);",
            "is a copy"
        ),
        []
    );
    assert_eq!(
        warned(
            "procedure p(out int a, int &b, int c[]) { a = 1; b = 1; c[0] = 1; }",
            ""
        ),
        []
    );
}

#[test]
fn operators_of_mathematics_are_suspect() {
    let lines = |value: &str| warned(&format!("int i, j, n; i = {value};"), "").len();
    for value in [
        "2 ^ i",
        "j + 2 ^ i",
        "i ^ 2",
        "i + 1 mod n",
        "i - 1 % n",
        "i + j mod n",
    ] {
        assert_eq!(lines(value), 1, "{value}");
    }
    for value in [
        "i ^ j",
        "i ^ 1",
        "2 xor i",
        "0x2 ^ i",
        "(i + 1) mod n",
        "i mod n + 1",
        "j + i mod 10",
    ] {
        assert_eq!(lines(value), 0, "{value}");
    }
    assert_eq!(
        warned("bool b;\nassert !(b);\nassert!(b);", "opposite"),
        [2]
    );
    assert_eq!(warned("bool b;\nif (b);\nwhile (b);", "whole body"), [2]);
}

#[test]
fn a_section_is_named_and_not_computed() {
    let found = errors("process A[i = 0 to 1] { critical(i); }");
    assert!(
        found[0].1.contains("write `critical(fork[i])`"),
        "{found:?}"
    );
    assert_eq!(
        warned("critical(f);\ncritical(f[1]);", "another section"),
        [2]
    );
    assert_eq!(warned("int count; process A { critical(count); }", ""), []);
}

#[test]
fn bars_that_read_as_a_logical_or_are_warned_of() {
    let count = |arms: &str| {
        let text = format!("bool b; int n; sem s; procedure p() {{}} co {arms} oc");
        warned(&text, "starts a new arm").len()
    };
    for arms in [
        "b = fast() || slow();",
        "b |= n > 0 || v.contains(&1)",
        "let found = fast() || slow(); use_it(found)",
        "bool found = b || matches!(f(), 1)",
        "let test = |k| fast(k) || slow(k);",
        "assert fast() || slow()",
        "if (n > 0) b = fast() || (slow())",
        "b = fast() || atomic!(n > 0)",
    ] {
        assert_eq!(count(arms), 1, "{arms}");
    }
    for arms in [
        "n = 1 || b = true",
        "a() || c()",
        "left = f(1) || right = f(2)",
        "b = fast(); || slow()",
        "b = (fast() || slow()) || b = fast() or slow()",
        "b = true || work()",
        "n = f() || work()",
        "total += f() || work()",
        "b = f() || V(s)",
        "b = f() || p()",
        "b = f() || println!()",
        "b = f() || <n = 1>",
        "assert(b) || work()",
        "if b { b = f() } || work()",
        "if fast() || slow() { skip } || work()",
    ] {
        assert_eq!(count(arms), 0, "{arms}");
    }
}
