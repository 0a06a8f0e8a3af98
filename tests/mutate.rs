//! `logrel mutate`

#![allow(clippy::panic, clippy::unwrap_used)]

mod common;

use common::{Scratch, logrel};
use serde_json::Value;

/// Small enough to mutate many times over. It overrides the clause for `Bool` that it inherits.
const FILES: [(&str, &str); 2] = [
    (
        "base.rel",
        "relation base source fix target fix
V[Bool](w, a, b) = w < 7
K[T](w, k1, k2) = true
E[T](w, s, t) = true
G[T](w, a, b) = true
",
    ),
    (
        "small.rel",
        r#"relation small extends "base.rel"
V[Bool](w, a, b) = a == b
V[A + B](w, inl a, inl b) = ▷V[A](w, a, b)
"#,
    ),
];

const CLAIMS: &str = r#"relation "small.rel"
claim same: value true ~ true : Bool expect proved
claim unseen: value inl true ~ inl false : Bool + Unit at 0 expect proved
"#;

fn mutate(scratch: &Scratch, more: &[&str]) -> (i32, Value, String) {
    let run = scratch.logrel(&[&["mutate", "small.rel", "--json", "--hints", "150"], more].concat());
    (run.status, run.json(), run.stderr)
}

fn entries<'r>(report: &'r Value, list: &str) -> &'r [Value] {
    report[list].as_array().unwrap()
}

fn find<'r>(report: &'r Value, list: &str, after: &str) -> &'r Value {
    let found = entries(report, list).iter().find(|entry| entry["after"] == after);
    found.unwrap_or_else(|| panic!("`{after}` is not among the {list} of {report:#}"))
}

#[test]
fn each_mutant_has_a_place_and_a_fate() {
    let scratch = Scratch::with(&FILES);
    scratch.write("a.lr", CLAIMS);
    let (status, report, _) = mutate(&scratch, &["a.lr"]);
    assert_eq!(status, 1);
    let killed = find(&report, "kills", "V[A + B](w, inl a, inl b) = V[A](w, a, b)");
    assert_eq!((&killed["by"]["kind"], &killed["by"]["name"]), (&"opposite".into(), &"unseen".into()));
    let survivor = find(&report, "survivors", "V[Bool](w, a, b) = true");
    assert_eq!((&survivor["file"], &survivor["line"]), (&"small.rel".into(), &2.into()));
    // The ancestor's clauses are edited, but not the one that is out of force.
    find(&report, "survivors", "K[T](w, k1, k2) = false");
    assert!(!report.to_string().contains("w < 7"));
    assert!(find(&report, "invalid", "")["message"].as_str().unwrap().contains("has no clause for"));
    let [kills, survivors] = ["kills", "survivors"].map(|list| entries(&report, list).len());
    assert_eq!((&report["mutants"], &report["killed"]), (&(kills + survivors).into(), &kills.into()));
    assert_eq!(report, mutate(&scratch, &["a.lr", "--jobs", "1"]).1);
}

#[test]
fn the_suggested_claims_hold_and_kill_their_survivors() {
    let scratch = Scratch::with(&FILES);
    let (_, before, _) = mutate(&scratch, &[]);
    assert_eq!(before["killed"], 0);
    let (hinted, others): (Vec<_>, Vec<_>) =
        entries(&before, "survivors").iter().partition(|s| s["claim"].is_string());
    assert!(hinted.len() > 10, "{before:#}");
    for (number, survivor) in hinted.iter().enumerate() {
        let claim = survivor["claim"].as_str().unwrap();
        scratch.write(&format!("pins/{number}.lr"), format!("relation \"../small.rel\"\n{claim}"));
    }
    assert_eq!(scratch.logrel(&["check", "pins"]).status, 0);
    let (_, after, _) = mutate(&scratch, &["pins"]);
    assert!(entries(&after, "survivors").iter().all(|survivor| others.contains(&survivor)), "{after:#}");
}

#[test]
fn a_test_that_fails_already_kills_nothing() {
    let scratch = Scratch::with(&FILES);
    let lemma = "lemma wrong: forall n: index. then value true OP false : Bool at n";
    scratch.write("small.rel", format!("{}{lemma}", FILES[1].1));
    scratch.write("a.lr", "relation \"small.rel\"\nclaim wrong_too: value true ~ false : Bool");
    let (_, report, warnings) = mutate(&scratch, &["a.lr"]);
    assert_eq!(report["killed"], 0);
    assert!(
        warnings.contains("`wrong` is left out") && warnings.contains("`wrong_too` is left out"),
        "{warnings}"
    );
}

#[test]
fn a_lemma_kills() {
    let scratch = Scratch::with(&FILES);
    let lemma = "lemma reflexive: forall n: index. then value true OP true : Bool at n";
    scratch.write("small.rel", format!("{}{lemma}", FILES[1].1));
    let (_, report, _) = mutate(&scratch, &[]);
    let by = &find(&report, "kills", "V[Bool](w, a, b) = false")["by"];
    assert_eq!((&by["kind"], &by["name"]), (&"lemma".into(), &"reflexive".into()));
}

#[test]
fn bad_input_is_reported_and_the_rest_is_kept() {
    let scratch = Scratch::with(&FILES);
    scratch.write("a.lr", CLAIMS);
    scratch.write("other.lr", "relation fix_iso\nclaim c: value true ~ true : Bool");
    let (status, report, _) = mutate(&scratch, &["missing.lr", "a.lr"]);
    assert!(status == 2 && report["errors"][0]["file"] == "missing.lr" && report["killed"] != 0);
    let (_, report, warnings) = mutate(&scratch, &["other.lr"]);
    assert!(report["killed"] == 0 && warnings.contains("none of the given claims is about"));
    let run = logrel(&["mutate", "no_such_relation", "--json"]);
    assert!(run.status == 2 && run.json()["errors"][0]["file"] == "no_such_relation");
}

#[test]
fn the_boundary_claims_pin_down_the_clauses_of_fix_iso() {
    let claims = "proofs/recursive_types/boundaries.lr";
    let report = logrel(&["mutate", "fix_iso", claims, "--json", "--cases", "0", "--hints", "0"]).json();
    let [mutants, killed] = ["mutants", "killed"].map(|key| report[key].as_u64().unwrap());
    assert!(mutants >= 200 && killed * 10 >= mutants * 9, "{killed} of {mutants}");
    assert!(entries(&report, "kills").iter().any(|kill| kill["by"]["kind"] == "lost"));
}

#[test]
fn quantifiers_results_and_named_patterns_are_edited() {
    let edits = |relation| {
        let report = logrel(&["mutate", relation, "--cases", "0", "--hints", "0", "--json"]).json();
        let edit = |entry: &Value| entry["edit"].as_str().unwrap().to_owned();
        (entries(&report, "survivors").iter().map(edit).collect::<Vec<_>>(), report)
    };
    let ((universal, report), (cps, _)) = (edits("ue_universal"), edits("cps"));
    for edit in ["`raise` for `return`", "`IN2` for `IN1`", "`Rest` for `A`", "`forall` for `exists`"] {
        assert!(universal.iter().any(|own| own == edit), "{edit}: {universal:?}");
    }
    find(&report, "survivors", "pattern RAISE(a)   = inl a");
    for edit in ["`exists` for `forall`", "`τ2` for `τ1`", "swap the types", "`t` for `s`"] {
        assert!(cps.iter().any(|own| own == edit), "{edit}: {cps:?}");
    }
}
