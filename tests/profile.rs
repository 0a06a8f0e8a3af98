//! `logrel profile`

#![allow(clippy::unwrap_used)]

mod common;

use common::{Scratch, logrel};
use serde_json::{Value, json};

fn profile(files: &[(&str, &str)], arguments: &[&str]) -> Value {
    let run = Scratch::with(files).logrel(&[&["profile", "a.lr", "c", "--json"], arguments].concat());
    assert_eq!((run.status, run.stderr.as_str()), (0, ""));
    run.json()
}

#[test]
fn it_finds_the_least_index_that_refutes() {
    for (claim, least) in [("conclusion", 4), ("flawed_conclusion", 1), ("premise", 2)] {
        let found = logrel(&["profile", "proofs/recursive_types/example_9.lr", claim, "--json"]).json();
        let expected: Vec<_> =
            (0..=12).map(|index| if index < least { "proved" } else { "refuted" }).collect();
        assert_eq!(found["verdicts"], json!(expected));
        assert_eq!((&found["least_refuting"], &found["least_is_certain"]), (&json!(least), &json!(true)));
    }
}

#[test]
fn it_looks_above_the_bound() {
    for at in ["", "at 1", "at 1000000"] {
        let claim =
            format!("relation fix_iso claim c: term (unit, (unit, unit)).1 <~ omega[Unit] : Unit {at}");
        let [near, far] = ["2", "30"].map(|bound| profile(&[("a.lr", &claim)], &["--up-to", bound]));
        assert_eq!(near["verdicts"], json!(["proved", "proved", "proved"]));
        assert_eq!([&near["least_refuting"], &far["least_refuting"]], [8, 8]);
        assert_eq!([&near["least_is_certain"], &far["least_is_certain"]], [false, true]);
    }
}

#[test]
fn a_true_claim_has_no_refuting_index_and_a_plain_type_no_grid() {
    let found = profile(&[("a.lr", "relation fix_iso claim c: value true ~ true : Bool")], &[]);
    assert_eq!((&found["least_refuting"], &found["grid"]), (&Value::Null, &Value::Null));
}

/// The depth is in a `def`, a `type` and an import. Other claims and unused `def`s are ill-typed at other depths.
#[test]
fn each_cell_of_the_grid_is_the_claim_written_at_that_depth() {
    let library = |m: u64| {
        format!("type T = (Bool * Unit) * Bool\ndef v = ((true, unit), false)\ndef into = inject({m}, T)")
    };
    let claim = |m: u64, n: usize| {
        format!(
            "import \"lib/{m}.lr\" relation fix_iso type E = EmulT({m}, precise, T) def x = (into v : BtT({m}, T))\n\
             claim c: term x <~ v : E at {n}\n"
        )
    };
    let others =
        "def unused = (inl true : BtT(2, Bool)) claim d: value inl unit <~ unit : EmulT(2, precise, Unit)\n";
    let written = format!("relation fix_iso {others}{}", claim(2, 5));
    let found =
        profile(&[("a.lr", &written), ("lib/2.lr", &library(2))], &["--up-to", "24", "--depths", "3"]);
    let rows = found["grid"]["rows"].as_array().unwrap();
    assert_eq!((rows.len(), &found["grid"]["depth"]), (4, &json!(2)));

    let scratch = Scratch::with(&[]);
    for (m, row) in (0..).zip(rows) {
        scratch.write(&format!("lib/{m}.lr"), library(m));
        scratch.write(
            "a.lr",
            (0..=24).map(|n| claim(m, n).replace("claim c", &format!("claim c{n}"))).collect::<String>(),
        );
        assert_eq!(
            row["verdicts"],
            json!(scratch.logrel(&["check", "a.lr", "--json"]).verdicts()),
            "depth {m}"
        );
    }
    assert_ne!(rows[0]["verdicts"], rows[3]["verdicts"]);
}

#[test]
fn an_upgrade_follows_the_depth_that_it_arrives_at() {
    let claim = "relation fix_iso claim c: term upgrade(2, 1, Bool) (inl true) <~ true : EmulT(3, precise, Bool) at 9";
    let found = profile(&[("a.lr", claim)], &["--depths", "4"]);
    let is_typed = found["grid"]["rows"].as_array().unwrap().iter().map(|row| row["ill_typed"].is_null());
    assert_eq!(is_typed.collect::<Vec<_>>(), [false, false, true, true, true]);
}

#[test]
fn the_grid_shows_where_the_side_condition_matters() {
    let claims = "relation fix_iso type T = ((Bool * Unit) * Unit) * Unit def v = (((true, unit), unit), unit)\n\
                  claim emulated: term emulate(3, v) >~ v : EmulT(3, precise, T) at 2\n\
                  claim literal: value inl (inr unit, inr unit) <~ (true, unit) : EmulT(2, precise, Bool * Unit) at 0";
    let scratch = Scratch::with(&[("a.lr", claims)]);
    for claim in ["emulated", "literal"] {
        insta::assert_snapshot!(claim, scratch.logrel(&["profile", "a.lr", claim]).stdout);
    }
}

#[test]
fn a_claim_with_no_index_is_an_input_error() {
    let run = Scratch::with(&[("a.lr", "claim c: run[fix] unit => unit")]).logrel(&["profile", "a.lr", "c"]);
    assert!(run.status == 2 && run.stderr.contains("`c` has no index to vary"), "{}", run.stderr);
}
