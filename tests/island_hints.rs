//! Island hints, and the islands that `logrel explain` draws.

#![allow(clippy::unwrap_used)]

mod common;

use common::{Scratch, logrel, root};

const HINTED: &str = "proofs/state_and_control/islands.lr";
const VERY_AWKWARD: &str = "very_awkward ~ twice : Awkward";
const OFF_AND_ON: &str = "island[x ~] | state off: x == 0 | state on: x == 1";

fn with_hint(judgement: &str, hint: &str) -> Scratch {
    let examples = std::fs::read_to_string(root().join("proofs/state_and_control/examples.lr")).unwrap();
    Scratch::with(&[("a.lr", &format!("{examples}\nclaim c: equiv[mc_m] {judgement} using {hint}"))])
}

/// The verdict, and what is said of it.
fn outcome(judgement: &str, hint: &str) -> (String, String) {
    let run = with_hint(judgement, hint).logrel(&["check", "--json", "a.lr"]);
    (run.verdicts().concat(), run.json()["claims"][0]["details"].to_string())
}

fn explain(claim: &str, format: &str) -> String {
    logrel(&["explain", HINTED, claim, "--format", format]).stdout
}

#[test]
fn a_wrong_hint_is_rejected_with_its_move_and_refutes_nothing() {
    for (hint, reason) in [
        (format!("{OFF_AND_ON} | public off -> on"), "the move on -> off, which no edge allows"),
        (
            format!("{OFF_AND_ON} | private off -> on | private on -> off"),
            "a whole call makes the move off -> on, which no public edge allows",
        ),
        (format!("{OFF_AND_ON} | public off -> on | public on -> off"), "after the moves off -> on -> off"),
        ("island[x ~] | state off: x == 0".to_owned(), "reach x = 1, which is in no state"),
        ("island[x ~] | state never: x < x".to_owned(), "reach x = 0, which is in no state"),
        ("island[x, y ~ z] | state any".to_owned(), "was not used"),
    ] {
        let (verdict, details) = outcome(VERY_AWKWARD, &hint);
        assert_eq!(verdict, "proved", "{hint}");
        assert!(details.contains(reason), "{hint}: {details}");
    }
}

#[test]
fn an_island_that_whole_calls_can_make_inconsistent_is_rejected() {
    let (verdict, details) = outcome(
        "eager ~ deferred : Deferring",
        "island[~ x, y] | state start: x == 0, y == 0 | state done: x == 1, y == 0
           | inconsistent right doomed: x == 0, y == 1 | public start -> done | public start -> doomed",
    );
    assert_eq!(verdict, "proved");
    assert!(details.contains("rejected") && details.contains("may turn inconsistent"), "{details}");
}

#[test]
fn no_hint_proves_a_false_claim() {
    for edges in ["", "| private off -> on", "| public off -> on | private on -> off"] {
        let (verdict, details) = outcome("sets_late ~ zero : Awkward", &format!("{OFF_AND_ON} {edges}"));
        assert_eq!(verdict, "refuted");
        assert!(details.contains("hint `island[x ~]` rejected"), "{details}");
    }
}

#[test]
fn a_malformed_hint_is_an_input_error() {
    for (hint, reason) in [
        ("island[x ~] | state a | public a -> b", "has no state `b`"),
        ("island[x ~] | state a | state a", "given twice"),
        ("island[x ~] | state a: y == 0", "has no cell `y`"),
        ("island[x ~] | state a: x' == 0", "has no cell `x'`"),
        ("island[x ~] | state a: x + 1", "expected a comparison"),
        ("island[x ~ x] | state a", "a name of its own"),
        ("island[x ~]", "from 1 to 64 states"),
        ("island[x ~] | state a | inconsistent left b | private b -> a", "b -> a would bring back a side"),
    ] {
        let run = with_hint(VERY_AWKWARD, hint).logrel(&["check", "a.lr"]);
        assert_eq!(run.status, 2, "{hint}");
        assert!(run.stderr.contains(reason), "{hint}: {}", run.stderr);
    }
}

#[test]
fn text_lists_each_island_without_the_moves_that_follow() {
    let listed = |claim| explain(claim, "text").split("\n\n").nth(1).unwrap().to_owned();
    insta::assert_snapshot!(
        ["very_awkward", "lock", "deferred_divergence", "restored"].map(listed).join("\n\n")
    );
}

#[test]
fn pictures_tell_public_from_private_and_mark_what_is_inconsistent() {
    let dot = explain("deferred_divergence", "dot");
    let (_, cluster) = dot.split_once("subgraph cluster_0").unwrap();
    assert_eq!(
        ["style=solid", "style=dashed", "peripheries=2"].map(|own| cluster.matches(own).count()),
        [3, 1, 1]
    );
    for format in ["svg", "html"] {
        let picture = explain("deferred_divergence", format);
        let count = |class| picture.matches(&format!("class=\"{class}\"")).count();
        assert_eq!(["move public", "move private", "state", "state inconsistent"].map(count), [3, 1, 3, 1]);
    }
    let latex = explain("deferred_divergence", "latex");
    assert_eq!([r"\longrightarrow", r"\dashrightarrow"].map(|sign| latex.matches(sign).count()), [3, 1]);
}

#[test]
fn names_and_invariants_stay_text() {
    let scratch = with_hint(
        "counter ~ down_counter : Counter",
        "island[x ~ y] | state é_1': x + y == 0, y <= 0 | public é_1' -> é_1'",
    );
    let shown = |format| scratch.logrel(&["explain", "a.lr", "c", "--format", format]).stdout;
    for picture in [shown("svg"), shown("html")] {
        let (_, island) = picture.split_once("class=\"island\"").unwrap();
        let (island, _) = island.split_once("</g>").unwrap();
        assert!(island.contains(">é_1'</text>") && island.contains("&lt;= 0"), "{island}");
    }
    let latex = shown("latex");
    assert!(latex.is_ascii() && latex.contains(r"state \'{e}\_1'"), "{latex}");
}
