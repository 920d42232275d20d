//! The parser alone: text in, and the tree out as a nested list.

use core::prelude::v1::test;

use proc_macro2::TokenTree;

use super::Parser;
use crate::ast::{Block, Direction, Domain, Expr, ExprKind, Head, Init, Stmt, StmtKind};

/// Parses the text as a block, which gives the parser the source text around each token.
pub fn parse(text: &str) -> syn::Result<Block> {
    let tokens: proc_macro2::TokenStream = format!("{{{text}\n}}").parse().unwrap();
    let Some(TokenTree::Group(block)) = tokens.into_iter().next() else {
        unreachable!("the text is in braces")
    };
    Parser::new(block.stream(), block.span())?.whole(|parser| parser.statements(block.span()))
}

fn shape(text: &str) -> String {
    block(&parse(text).unwrap())
}

fn error(text: &str) -> (usize, String) {
    let Err(error) = parse(text) else {
        panic!("`{text}` was accepted")
    };
    (error.span().start().line, error.to_string())
}

fn list(items: impl IntoIterator<Item = String>) -> String {
    Vec::from_iter(items).join(" ")
}

fn block(block: &Block) -> String {
    list(block.stmts.iter().map(stmt))
}

fn stmt(stmt: &Stmt) -> String {
    match &stmt.kind {
        StmtKind::Expr(value, _) => expr(value),
        StmtKind::Declare(decls) => {
            let names = list(
                decls
                    .iter()
                    .map(|decl| format!("{}:{:?}", decl.name, decl.ty)),
            );
            format!("(declare {names})")
        }
        StmtKind::Guarded { guards, .. } => {
            let bodies = list(
                guards
                    .iter()
                    .map(|guard| format!("[{}]", block(&guard.body))),
            );
            format!("(guarded {bodies})")
        }
        _ => format!("`{}`", stmt.source.text),
    }
}

fn expr(value: &Expr) -> String {
    match &value.kind {
        ExprKind::Name(name) => name.to_string(),
        ExprKind::Verbatim(tokens) => tokens.to_string().replace(' ', ""),
        ExprKind::Paren(inner) => expr(inner),
        ExprKind::Unary(op, operand) => format!("({op} {})", expr(operand)),
        ExprKind::Binary(left, op, right) | ExprKind::Assign(left, op, right) => {
            format!("({} {} {})", op.text, expr(left), expr(right))
        }
        ExprKind::Call { callee, args, .. } => {
            format!("(call {} {})", expr(callee), list(args.iter().map(expr)))
        }
        ExprKind::If {
            test,
            then,
            otherwise,
        } => {
            let otherwise = otherwise.as_ref().map(block).unwrap_or_default();
            format!("(if {} [{}] [{otherwise}])", expr(&test.expr), block(then))
        }
        ExprKind::Loop(looping) => {
            let head = match &looping.head {
                Head::While(test) => format!("while {}", expr(&test.expr)),
                Head::For(name, Domain::Steps { first, last, .. }) => {
                    format!("for {} {} {}", name.tokens, expr(first), expr(last))
                }
                _ => "loop".to_owned(),
            };
            format!("({head} [{}])", block(&looping.body))
        }
        ExprKind::Atomic {
            condition, body, ..
        } => {
            let condition = condition.as_deref().map(expr).unwrap_or_default();
            format!("<{condition}: {}>", block(body))
        }
        ExprKind::Co(_, arms, _) => {
            format!(
                "(co {})",
                list(arms.iter().map(|arm| format!("[{}]", block(&arm.body))))
            )
        }
        _ => "?".to_owned(),
    }
}

#[test]
fn operators_bind_as_in_rust_whatever_their_spelling() {
    assert_eq!(
        shape("x := a + b * c mod d;"),
        "(= x (+ a (mod (* b c) d)))"
    );
    assert_eq!(
        shape("x = not a < b and c or d;"),
        "(= x (|| (&& (not (< a b)) c) d))"
    );
    assert_eq!(shape("x = a--b; x--"), "(= x (- a (- b))) (-= x 1)");
}

#[test]
fn an_equals_sign_compares_only_in_a_condition() {
    assert_eq!(shape("if (x = 0) x = 1;"), "(if (== x 0) [(= x 1)] [])");
    assert_eq!(shape("while (x <> 0) skip;"), "(while (!= x 0) [`skip`])");
}

#[test]
fn else_belongs_to_the_nearest_if() {
    assert_eq!(
        shape("if (a) if (b) x = 1; else x = 2;"),
        "(if a [(if b [(= x 1)] [(= x 2)])] [])"
    );
}

#[test]
fn a_line_end_ends_a_statement() {
    assert_eq!(
        shape("int x\nx = 1\nx++"),
        "(declare x:Int) (= x 1) (+= x 1)"
    );
    assert_eq!(shape("x = 1 +\n2"), "(= x (+ 1 2))");
}

#[test]
fn an_angle_closes_an_action_or_compares() {
    assert_eq!(
        shape("<await (x > 0) x = x - 1>"),
        "<(> x 0): (= x (- x 1))>"
    );
    assert_eq!(shape("<await (go)> x = 1;"), "<go: > (= x 1)");
    assert_eq!(shape("<b = x > y;>"), "<: (= b (> x y))>");
    assert_eq!(shape("<T>::new(1);"), "(call <T>::new 1)");
}

#[test]
fn arms_are_separated_by_bars_or_by_a_bare_comment() {
    let two = "(co [(= x 1)] [(= y (|| a b))])";
    assert_eq!(shape("co x = 1 || y = (a || b) oc"), two);
    assert_eq!(shape("co x = 1 //\n y = a or b oc"), two);
    assert_eq!(shape("cobegin x = 1; || y = a or b; coend"), two);
}

/// The shape of the first statement, a `co`, and for each doubt whether it starts an arm.
fn arms(text: &str) -> (String, Vec<bool>) {
    let parsed = parse(text).unwrap_or_else(|error| panic!("{text}: {error}"));
    let StmtKind::Expr(Expr { kind, .. }, _) = &parsed.stmts[0].kind else {
        panic!("no expression")
    };
    let ExprKind::Co(_, arms, _) = kind else {
        panic!("no `co`")
    };
    let shapes = list(arms.iter().map(|arm| format!("[{}]", block(&arm.body))));
    let doubts = arms.iter().flat_map(|arm| &arm.doubts);
    (
        shapes.replace("(call ", "").replace(" )", ""),
        doubts.map(|doubt| doubt.starts_arm).collect(),
    )
}

#[test]
fn an_empty_comment_line_is_read_by_its_neighbours() {
    let (split, joined) = ("[a] [b] [c]", "[a b] [c]");
    let cases: [(&str, &str, &[bool]); 12] = [
        ("\n//\n", split, &[]),
        (" //\n// two\n//\n// more\n", split, &[]),
        (" // one\n//\n", split, &[]),
        ("\n//\n// two\n", split, &[]),
        ("\n// one\n\n//\n\n// two\n", split, &[]),
        ("\n/* one */\n//\n/* two */\n", split, &[]),
        ("\n// one\n//\n", split, &[true]),
        ("\n//\n// a banner\n//\n", split, &[true]),
        (" // one\n//\n// two\n", split, &[true]),
        ("\n// one\n//\n//\n// two\n", joined, &[false]),
        (" // one\n     //\n     // two\n", joined, &[false]),
        ("\n// one\n//\n/// two\n", joined, &[false]),
    ];
    for (gap, shape, doubts) in cases {
        let text = format!("co a();{gap}b(); //\nc(); oc");
        assert_eq!(arms(&text), (shape.to_owned(), doubts.to_vec()), "{text}");
    }
}

#[test]
fn paragraphs_are_read_by_the_rest_of_their_co() {
    let cases: [(&str, &str, &[bool]); 12] = [
        ("co a(); ¶ b() || c() oc", "[a b] [c]", &[]),
        ("co ¶ a() ¶ || ¶ b() ¶ oc", "[a] [b]", &[]),
        ("co a();\n//\n// two\nb() || c() oc", "[a b] [c]", &[false]),
        ("co a(); ¶ b() oc", "[a] [b]", &[true]),
        ("co [i in v] a(); ¶ b() oc", "[a b]", &[false]),
        ("co [i in v] ¶ a() oc", "[a]", &[]),
        ("co [i in v] { a() } ¶ b(); co c() || d() oc", "[a]", &[]),
        ("co [i in v] { a() } ¶ b() oc", "[?] [b]", &[true]),
        ("co a(); ¶ [i in v] b() //\nc() oc", "[a] [b] [c]", &[]),
        ("co x = ¶ 1 ¶ + 2 //\nb() oc", "[(= x (+ 1 2))] [b]", &[]),
        (
            "co if (t) ¶ a(); ¶ else b(); //\nc() oc",
            "[(if t [a] [b])] [c]",
            &[],
        ),
        (
            "co <a(); ¶ b()> //\n/// one\n//\n/// two\nc() oc",
            "[<: a b>] [c]",
            &[],
        ),
    ];
    for (text, shape, doubts) in cases {
        let text = text.replace('¶', "\n// one\n//\n// two\n");
        assert_eq!(arms(&text), (shape.to_owned(), doubts.to_vec()), "{text}");
    }
}

#[test]
fn quantifiers_become_nested_loops() {
    assert_eq!(
        shape("for [i = 1 to n, j = i to n st i != j] skip;"),
        "(for i 1 n [(for j i n [(if (!= i j) [`skip`] [])])])"
    );
}

#[test]
fn an_if_is_guarded_if_a_fi_closes_it() {
    assert_eq!(
        shape("if a -> x = 1 [] b -> x = 2 fi"),
        "(guarded [(= x 1)] [(= x 2)])"
    );
    assert_eq!(shape("if (a) -> x = 1;"), "(if a [(= x 1)] [])");
}

#[test]
fn a_declared_name_is_no_course_word() {
    assert_eq!(shape("bool skip; skip;"), "(declare skip:Bool) skip");
    assert_eq!(
        shape("bool try; try = true;"),
        "(declare r#try:Bool) (= r#try true)"
    );
}

#[test]
fn a_type_that_comes_last_is_that_of_all() {
    assert_eq!(shape("var a, b: bool;"), "(declare a:Bool b:Bool)");
}

#[test]
fn a_list_of_values_keeps_its_counts() {
    let parsed = parse("int a[2, 3] = ([2] ([3] 7));").unwrap();
    let StmtKind::Declare(decls) = &parsed.stmts[0].kind else {
        panic!("no declaration")
    };
    let Init::List(values) = &decls[0].init else {
        panic!("no list")
    };
    assert_eq!(list(values[0].counts.iter().map(expr)), "2 3");
    assert_eq!(expr(&values[0].value), "7");
}

#[test]
fn parameters_say_which_way_they_are_copied() {
    let parsed =
        parse("procedure p(int a, out int b, c: in out int, int &d, out int e[]) {}").unwrap();
    let StmtKind::Procedure(procedure) = &parsed.stmts[0].kind else {
        panic!("no procedure")
    };
    let directions = Vec::from_iter(procedure.params.iter().map(|param| param.direction));
    use Direction::{In, InOut, Out};
    assert_eq!(directions, [In, Out, InOut, InOut, In]);
}

#[test]
fn an_error_names_its_line_and_the_fix() {
    let cases = [
        ("int x;\nco x = 1 || x = 2", 2, "add it after the last arm"),
        ("co x = 1 // x = 2 oc", 1, "separate the arms with `||`"),
        ("\n\nif (a < b < c) skip;", 3, "write `a < b and b < c`"),
        ("process A {\n<x = 1;\n}", 2, "end the action with `>`"),
        ("int[3] a;", 1, "write `int a[n];`"),
    ];
    for (text, line, fix) in cases {
        let (found, message) = error(text);
        assert_eq!(found, line, "{text}: {message}");
        assert!(message.contains(fix), "{text}: {message}");
    }
}
