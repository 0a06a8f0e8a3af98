//! Relations are data: an edit to a copy of a definition changes verdicts, with no rebuild.

#![allow(clippy::unwrap_used)]

mod common;

use common::{Scratch, root};

/// The verdicts on `claims` under a copy of `fix_iso`, before and after `from` is replaced by `to`.
fn before_and_after(from: &str, to: &str, claims: &[&str]) -> [Vec<String>; 2] {
    let read = |name: &str| std::fs::read_to_string(root().join("relations").join(name)).unwrap();
    let shared = read("recursive_types.rel");
    assert!(shared.contains(from), "the definition no longer says `{from}`");
    let own = read("fix_iso.rel").replace("extends recursive_types", "extends \"shared.rel\"");
    let claims = claims.iter().enumerate().map(|(number, claim)| format!("claim c{number}: {claim}\n"));
    let file = format!("relation \"own.rel\"\n{}", claims.collect::<String>());
    [shared.clone(), shared.replacen(from, to, 1)].map(|shared| {
        let scratch =
            Scratch::with(&[("my/shared.rel", &shared), ("my/own.rel", &own), ("my/claims.lr", &file)]);
        let run = scratch.logrel(&["check", "--json", "my/claims.lr"]);
        assert_ne!(run.status, 2, "{}", run.stderr);
        run.verdicts()
    })
}

#[test]
fn without_later_a_pair_is_compared_one_world_sooner() {
    let claims = [
        "value (true, unit) ~ (false, unit) : Bool * Unit at 0",
        "value (unit, true) ~ (unit, false) : Unit * Bool at 0",
    ];
    let [before, after] = before_and_after("later V[A](w, a1, b1)", "V[A](w, a1, b1)", &claims);
    assert_eq!(before, ["proved", "proved"]);
    assert_eq!(after, ["refuted", "proved"]);
}

#[test]
fn an_observation_of_steps_alone_sees_a_large_value_sooner() {
    let claims = [
        "term (unit, unit) <~ omega[Unit * Unit] : Unit * Unit at 1",
        "term (unit, unit) >~ (unit, unit) : Unit * Unit",
    ];
    let [before, after] = before_and_after("horizon(s) < w", "steps(s) < w", &claims);
    assert_eq!(before, ["proved", "proved"]);
    assert_eq!(after, ["refuted", "proved"]);
}

#[test]
fn an_observation_that_is_not_strict_sees_one_world_sooner() {
    let claims = ["term unit <~ omega[Unit] : Unit at 1", "term unit <~ omega[Unit] : Unit at 0"];
    let [before, after] = before_and_after("horizon(s) < w", "horizon(s) <= w", &claims);
    assert_eq!(before, ["proved", "proved"]);
    assert_eq!(after, ["refuted", "proved"]);
}

#[test]
fn a_swapped_tag_changes_the_values_and_the_arguments() {
    let claims = [
        "value inl true ~ inl true : Bool + Bool at 5",
        "value inl true ~ inr true : Bool + Bool at 5",
        r"term x: Bool + Bool |- case x of inl _ => true | inr _ => false ~ case x of inl _ => true | inr _ => false : Bool",
    ];
    let [before, after] = before_and_after("(w, inl a, inl b)", "(w, inl a, inr b)", &claims);
    assert_eq!(before, ["proved", "refuted", "proved"]);
    assert_eq!(after, ["refuted", "proved", "refuted"]);
}

/// With `w' < w` in K, values that V relates need not be in E, so the short cut would be wrong.
#[test]
fn an_unusual_k_switches_the_short_cuts_off() {
    let claims = ["term true <~ true : Bool at 9", "term unit <~ omega[Unit] : Unit at 9"];
    let [before, after] =
        before_and_after("forall w' <= w, (a, b) in V[T]", "forall w' < w, (a, b) in V[T]", &claims);
    assert_eq!(before, ["proved", "refuted"]);
    assert_ne!(after[0], "proved");
    assert_eq!(after[1], "refuted");
}

#[test]
fn a_clause_that_is_not_monotone_is_followed_at_every_world() {
    let claims = ["value (true, unit) ~ (true, unit) : Bool * Unit at 9", "value true ~ true : Bool at 9"];
    let [before, after] = before_and_after("= a == b", "= a == b and 2 < w", &claims);
    assert_eq!(before, ["proved", "proved"]);
    assert_eq!(after, ["refuted", "proved"]);
}

#[test]
fn a_missing_clause_is_warned_of() {
    let definition = "relation thin source fix target fix
        O(w, s, t) = horizon(s) < w implies halts(t)
        V[Bool](w, a, b) = a == b
        K[T](w, k1, k2) = forall w' <= w, (a, b) in V[T](w'). O(w', k1[a], k2[b])
        E[T](w, s, t) = forall (k1, k2) in K[T](w). O(w, k1[s], k2[t])
        G[Unit](w, unit, unit) = true";
    let claims =
        "relation \"thin.rel\" claim a: term unit; true <~ true : Bool claim b: value unit <~ unit : Unit";
    let run =
        Scratch::with(&[("thin.rel", definition), ("a.lr", claims)]).logrel(&["check", "--json", "a.lr"]);
    assert_eq!(run.verdicts(), ["proved", "refuted"]);
    assert!(run.stderr.contains("V has no clause for `A -> B`"), "{}", run.stderr);
}

/// The clause for functions is written so that the rule for calls cannot use it. The continuation
/// that refutes the claim is then beyond proof, and only the cited lemma puts it in K.
#[test]
fn a_cited_lemma_discharges_a_premise_and_is_listed() {
    let variant = |cite: &str| {
        let definition = format!(
            "relation roundabout extends fix_iso
             V[A -> B](w, f, g) = forall w' < w, (a, b) in V[A](w'). Bodies[B](w', beta(f, a), beta(g, b))
             Bodies[T](w, s, t) = E[T](w, s, t)
             {cite}"
        );
        let claims = r#"relation "r.rel"
            claim differs: term \x: Bool. x <~ \x: Bool. true : Bool -> Bool at 30
            claim itself: cont if [.] true then unit else omega[Unit] <~ compile(if [.] true then unit else omega[Unit])
              : Bool -> Bool at 30"#;
        Scratch::with(&[("r.rel", &definition), ("a.lr", claims)])
    };
    assert_eq!(variant("").logrel(&["check", "--json", "a.lr"]).verdicts(), ["bounded", "bounded"]);
    let scratch = variant("cite continuations_compile");
    scratch.logrel(&["explain", "a.lr", "differs", "--output", "differs.json"]);
    let replay = scratch.logrel(&["replay", "differs.json"]);
    assert!(replay.status == 0 && replay.stdout.contains("the lemma `continuations_compile`"));
    let citing = scratch.logrel(&["check", "--json", "a.lr"]);
    assert_eq!(citing.verdicts(), ["refuted", "bounded"]);
    assert_eq!(citing.json()["claims"][0]["assumes"], serde_json::json!(["continuations_compile"]));
}

#[test]
fn an_edited_copy_that_extends_passes_over_is_pointed_out() {
    let text = |name| std::fs::read_to_string(common::root().join("relations").join(name)).unwrap();
    let claims = "relation \"fix_iso.rel\"\nclaim c: value true ~ false : Bool at 2 expect refuted";
    let shared = text("recursive_types.rel");
    let scratch = Scratch::with(&[
        ("fix_iso.rel", &text("fix_iso.rel")),
        ("recursive_types.rel", &shared),
        ("a.lr", claims),
    ]);
    assert_eq!(scratch.logrel(&["check", "a.lr"]).stderr, "");
    scratch.write("recursive_types.rel", shared.replace("a == b", "true"));
    let run = scratch.logrel(&["check", "a.lr"]);
    assert!(run.status == 0 && run.stderr.contains(r#"extends "recursive_types.rel""#), "{}", run.stderr);
}

fn verdicts_under(clauses: &str, claims: &str) -> Vec<String> {
    let (definition, claims) =
        (format!("relation r extends fix_iso\n{clauses}"), format!("relation \"r.rel\"\n{claims}"));
    Scratch::with(&[("r.rel", &definition), ("a.lr", &claims)])
        .logrel(&["check", "--json", "a.lr"])
        .verdicts()
}

#[test]
fn a_predicate_is_not_empty_because_its_arguments_have_other_types_than_its_index() {
    let clauses = "V[EmulT(n + 1, p, Bool)](w, inl a, b) = Payload[EmulT(n + 1, p, Bool)](w, a, b)
        Payload[T](w, true, true) = true
        Payload[T](w, false, false) = true";
    let claim = "claim c: term x: EmulT(1, precise, Bool) |- unit <~ omega[Unit] : Unit at 10";
    assert_eq!(verdicts_under(clauses, claim), ["refuted"]);
}

#[test]
fn an_unknown_function_may_ignore_its_argument() {
    let clauses = "K[T](w, k1, k2) = forall (a, b) in V[T](w). not (beta(a, true) == beta(a, false))";
    assert_ne!(verdicts_under(clauses, "claim c: cont [.] <~ [.] : Bool -> Bool at 0"), ["proved"]);
}

#[test]
fn a_type_whose_values_never_end_does_not_hang_the_opponent() {
    let definition = "relation e extends iso_equi V[T as mu](w, fold a, b) = V[T](w, a, b)";
    let claims =
        r#"relation "e.rel" claim c: cont [.] <~ (\_: mu a. Unit. omega[Unit]) [.] : mu a. Unit at 5"#;
    let run = Scratch::with(&[("e.rel", definition), ("a.lr", claims)]).logrel(&["check", "--json", "a.lr"]);
    assert_ne!(run.verdicts(), ["refuted"]);
}
