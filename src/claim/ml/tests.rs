//! The meaning of the two dialects, a point of their definition at a time.

use crate::calculus::{Language, Term, Typer};
use crate::check::{Settings, check};
use crate::claim::{Assertion, ClaimFile, RunResult};
use crate::logic::Verdict;

fn sides_in(name: &str, text: &str) -> [Term; 2] {
    let file = ClaimFile::parse(name, text).unwrap_or_else(|errors| panic!("{text}: {errors:?}"));
    let Assertion::Equiv { language, comparison } = &file.claims()[0].assertion else { panic!("{text}") };
    for term in &comparison.terms {
        assert!(Typer::new(*language).has_type(term, comparison.ty), "{text}");
    }
    comparison.terms.clone()
}

fn sides(text: &str) -> [Term; 2] {
    sides_in("t.bils", text)
}

/// Each left side runs to the value on its right, or diverges if that is `_bot_`.
fn assert_runs(questions: &[&str]) {
    for text in questions {
        let [term, value] = sides(text);
        let result = value.is_value().then_some(RunResult { value, steps: None, horizon: None });
        assert_eq!(result.is_none(), text.ends_with("_bot_"), "{text}");
        let assertion = Assertion::Run { language: Language::ML, term, result };
        assert_eq!(check(&assertion, &Settings::default()).verdict(), Verdict::Proved, "{text}");
    }
}

fn error(name: &str, text: &str) -> String {
    ClaimFile::parse(name, text).unwrap_err()[0].to_string()
}

#[test]
fn operators_and_keyword_forms_group_as_defined() {
    let scope = "let f = fun x -> x + 1 in let a = true in let n = 1 in ref r = 0 in ref p = (1, 2) in";
    for (bare, bracketed) in [
        ("1 - 2 - 3 * 4 mod 5", "(1 - 2) - ((3 * 4) mod 5)"),
        ("a || a && a || a", "a || ((a && a) || a)"),
        ("a = a ==> a => a", "a = (a ==> (a ==> a))"),
        ("1 < 2 == a", "(1 < 2) = a"),
        ("not a = a", "(not a) = a"),
        ("a || a :: a :: []", "(a || a) :: (a :: [])"),
        ("- f 1 * 2", "(-(f 1)) * 2"),
        ("n -1", "n - 1"),
        ("!p[0/2] + snd !p", "fst (!p) + (!p)[1/2]"),
        ("if a then r := 1 else r := 2; n", "(if a then (r := 1) else (r := 2)); n"),
        ("if a then 1, 2 else 3, 4", "if a then (1, 2) else (3, 4)"),
        ("if a then if a then r := 1 else r := 2", "if a then (if a then r := 1 else r := 2) else ()"),
        (
            "if a then () else let x = 1 in r := x; r := 2",
            "if a then () else (let x = 1 in (r := x; r := 2))",
        ),
        ("p := 1, 2", "p := (1, 2)"),
        ("1, p := 1, 2", "1, (p := (1, 2))"),
        ("1, fun () -> (); 2, 3", "1, (fun (()) -> ((); (2, 3)))"),
        ("1 + let x = 2 in x * 3", "1 + (let x = 2 in (x * 3))"),
        ("match [] with [] -> 1 | h :: _ -> h + 1, 2", "(match [] with | [] -> 1 | h :: _ -> (h + 1)), 2"),
        ("begin r := 1; end; n;", "r := 1; n"),
        ("let rec g x = x + 1 in g", "let g = fun unused (x) -> x + 1 in g"),
        ("let rec g x = g x + x in g", "let g = fun g x -> g x + x in g"),
        ("fun x { w | r as w | w > 0 (* } *) } -> x + 1", "fun x -> x + 1"),
        ("_sync_ {} (); _print_ n; (* (* ||| *) n # ||| (*\n", "(); (); n"),
        ("fun 𝑥 → 𝑥 ∗ 2 − 1 ≤ n – 1 ∧ a", "fun x -> x * 2 - 1 <= n - 1 && a"),
    ] {
        let [left, right] = sides(&format!("{scope} {bare} ||| {scope} {bracketed}"));
        assert_eq!(left, right, "{bare}");
    }
}

#[test]
fn evaluation_is_strict_and_from_left_to_right() {
    let log = "ref l = 0 in let at n = l := !l * 10 + n in";
    for program in [
        "(at 1; fun _ -> at 3) (at 2)",
        "let _ = at 1, at 2, at 3 in ()",
        "let _ = (at 1; false) && (at 2; true) || (at 3; true) in ()",
        "let _ = (at 1; false) ==> (at 2; at 3; true) in ()",
        "let _ = (at 1; 1, 2, 3)[0/3 := (at 2; 4)] in at 3",
        "let _ = (at 1; true) = (at 2; true) in _print_ (at 3)",
        "let _ = (at 1; 1) :: (at 2; []) in _sync_ (at 3)",
    ] {
        assert_runs(&[&format!("{log} ({program}); !l ||| 123")]);
    }
    assert_runs(&[
        "false && _bot_ ||| _bot_",
        "true || 1 / 0 = 1 ||| _bot_",
        "ref b = true in !b && (b := false; true) ||| true",
        "ref b = true in (b := false; true) && !b ||| false",
    ]);
}

#[test]
fn integers_are_unbounded_and_division_is_euclidean() {
    assert_runs(&[
        "-7 / 2, -7 mod 2, 7 / -2, 7 mod -2 ||| -4, 1, -3, 1",
        "4611686018427387904 * 4 ||| 18446744073709551616",
        "1 mod 0 ||| _bot_",
    ]);
}

#[test]
fn names_have_the_scope_that_is_written() {
    assert_runs(&[
        "let x = 1 in ref x = x + 1 in let x = !x + 1 in x ||| 3",
        "let f x = 1 in let f x = f x + 1 in f () ||| 2",
        "let rec f n = if n = 0 then 1 else n * f (n - 1) in f 5 ||| 120",
        "(fun f f -> f) 1 ||| 1",
        "let t = 1, (), 3, 4 in let (t, (), _, u) = t in u, t ||| 4, 1",
        "let (a, b) = (1, 2)[1/2 := 5] in let p = a in match b :: [] with [] -> 0 | h :: t -> h + p ||| 6",
        "let make () = ref c = 0 in fun () -> c := !c + 1; !c in let a = make () in a (), a (), make () () ||| 1, 2, 1",
    ]);
}

#[test]
fn data_is_compared_by_its_parts() {
    assert_runs(&[
        "true = false, false = false, true <> false, () = () ||| false, true, true, true",
        "(1 :: 2 :: []) == (1 :: 2 :: []), (1 :: 2 :: []) = (1 :: 3 :: []) ||| true, false",
        "(1 :: []) = [], [] = (1 :: []), [] = [] ||| false, false, true",
        "let l b = (1, b :: [], ()) :: [] in l true = l true, l true = l false ||| true, false",
        "true < false ||| _bot_",
        "false && (fun x -> x) = (fun x -> x) ||| _bot_",
    ]);
    assert_eq!(ClaimFile::parse("t.bils", "true < false ||| true").unwrap().warnings().len(), 1);
}

#[test]
fn the_annotation_ends_where_a_type_cannot_go_on() {
    sides("fun x -> x |||_int*bool list->int*bool list(fun y -> y)");
    sides("_bot_ |||_ (unit -> int) * (int * int) * bool _bot_");
    sides("1 |||_bot_");
}

#[test]
fn words_of_hobbit_are_names_to_pcfeq() {
    sides_in("t.pbl", "let ref = 1 in let list = ref in list ||| 1");
    assert!(error("t.pbil", "fun x {} -> x ||| 1").contains("1:7: `{` is not part of pcfeq's language"));
}

#[test]
fn an_error_has_its_place_and_its_cause() {
    for (text, expected) in [
        ("1 +\n  true ||| 1", "2:3: this has type `bool`, but `int` is expected"),
        ("1; 2 ||| 2", "1:1: this has type `int`, but `unit` is expected"),
        ("1, 2, 3 ||| 1, (2, 3)", "1:13: this has type `_ * _`, but `int * int * int` is expected"),
        ("let id x = x in id 1, id true ||| _bot_", "1:26: this has type `bool`, but `int` is expected"),
        ("fun x -> x ||| fun y -> y", "1:12: the type of the two sides is not fully known: `_ -> _`"),
        ("let f x = x x in 1 ||| 1", "1:11: the type of this would have to contain itself"),
        ("ref c = 1 in c ||| 1", "1:14: `c` is a cell, and a cell is not a value"),
        ("fun c -> !c ||| 1", "1:11: `c` is a variable, not a cell"),
        ("ref c = !c in 1 ||| 1", "1:10: `c` is not defined"),
        ("let f x y = 1 in 1 ||| 1", "1:9: expected `=`, found `y`"),
        ("(1, 2)[2/2] ||| 1", "1:8: the components are numbered 0 to 1"),
        ("f t[0/2] ||| 1", "1:4: expected an operator, found `[`"),
        ("1 |<| 1", "1:3: `|<|` is reserved"),
        ("1 ||| 1 (*)", "1:9: this comment has no closing `*)`"),
        ("fun x { -> x ||| 1", "1:7: this hint has no closing `}`"),
        ("1", "1:2: expected `|||`, found the end of the file"),
        ("1 ||| 1 ||| 1", "1:9: expected the end of the file, found `|||`"),
        ("let ﬁrst = 1 in ﬁrst + 𝑦 ||| 1", "1:24: `y` is not defined"),
    ] {
        assert_eq!(error("t.bils", text), format!("t.bils:{expected}"));
    }
}

#[test]
fn deep_and_doubling_input_is_read_or_refused() {
    let read =
        |text: String| ClaimFile::parse("t.bils", &text).map(drop).map_err(|errors| errors[0].to_string());
    assert!(read("(".repeat(200_000)).unwrap_err().contains("nested too deeply"));
    assert_eq!(read(format!("1{} ||| 1", " + 1".repeat(50_000))), Ok(()));
    assert_eq!(read(format!("{}1 ||| _bot_", "fun () -> ".repeat(20_000))), Ok(()));
    let doubled = format!("let x = 1 in {}", "let x = x, x in ".repeat(80));
    assert_eq!(read(format!("{doubled} x ||| {doubled} x")), Ok(()));
    assert!(read(format!("{doubled} x = x ||| true")).unwrap_err().contains("parts"));
    assert!(read(format!("{doubled} x ||| true")).unwrap_err().contains('…'));
}
