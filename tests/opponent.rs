//! The contexts that the opponent writes for the languages with integers.

mod common;

use common::Scratch;

/// The report of a claim that is refuted.
fn refutation(claim: &str) -> String {
    let text = format!("claim c: {claim} expect refuted");
    let run = Scratch::with(&[("claim.lr", &text)]).logrel(&["check", "claim.lr"]);
    assert_eq!(run.status, 0, "{}{}", run.stdout, run.stderr);
    run.stdout
}

#[test]
fn a_long_row_of_calls_is_a_loop() {
    let report =
        refutation(r"equiv[ml] let x = new 0 in \(). x := !x + 1; !x < 120 <~ \(). true : Unit -> Bool");
    assert!(report.contains("repeat (i - 1)") && report.lines().count() < 15, "{report}");
}

#[test]
fn a_deep_nest_of_calls_is_a_recursion() {
    let report = refutation(
        r"equiv[ml] let d = new 0 in \f: Unit -> Unit. d := !d + 1; f (); d := !d - 1; !d < 30
          <~ \f: Unit -> Unit. f (); true : (Unit -> Unit) -> Bool",
    );
    assert!(report.contains("nest (i - 1)") && report.lines().count() < 20, "{report}");
}

#[test]
fn only_answers_that_differ_need_a_clock() {
    let claim = |other| format!(r"equiv[ml] f: Unit -> Int |- f () + f () ~ {other} : Int");
    assert!(!refutation(&claim("f () + f () + 1")).contains("new"));
    assert!(refutation(&claim("let n = f () in f (); n + n")).contains("new"));
}

#[test]
fn a_program_that_is_merely_slow_does_not_diverge() {
    let claim = r"claim c: equiv[pcf] 0 <~
        let rec down (n: Int): Int = if n == 0 then 0 else down (n - 1) in down 100000 : Int";
    let run =
        Scratch::with(&[("claim.lr", claim)]).logrel(&["check", "--json", "--fuel", "5000", "claim.lr"]);
    assert_ne!(run.verdicts(), ["refuted"]);
}
