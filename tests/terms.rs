//! The commands that work on single terms: `eval`, `expand` and `transport`.

mod common;

use common::{logrel, root, run};

const EQUIVALENCES: &str = "proofs/recursive_types/equivalences.lr";

fn output(arguments: &[&str]) -> String {
    let run = logrel(arguments);
    assert_eq!(run.status, 0, "{}{}", run.stdout, run.stderr);
    run.stdout
}

#[test]
fn eval_prints_each_step_with_its_size() {
    insta::assert_snapshot!(output(&["eval", "--steps", "extract(1, Bool) (inl true)"]));
}

#[test]
fn eval_tells_divergence_from_a_lack_of_fuel() {
    assert!(output(&["eval", "--language", "equi", "omega[Bool]"]).starts_with("diverges"));
    let short = logrel(&["eval", "--fuel", "1", "unit; unit; unit"]);
    assert!(short.status == 1 && short.stdout.starts_with("unknown"), "{}", short.stdout);
}

#[test]
fn eval_takes_definitions_from_a_file_and_finds_the_language() {
    insta::assert_snapshot!(output(&[
        "eval",
        "--file",
        "proofs/recursive_types/lists.lr",
        "reverse (cons true (cons false nil))"
    ]));
    assert_eq!(logrel(&["eval", "true false"]).status, 2);
}

#[test]
fn expand_prints_types_and_terms() {
    let phrases = [
        "BtT(3, mu a. Unit + Bool * a)",
        "inject(2, Bool -> Unit)",
        r"compile(fix \f: Unit -> Unit. f)",
        "emulate(1, [.].1)",
    ];
    insta::assert_snapshot!(
        phrases.map(|phrase| output(&["expand", "--relation", "fix_equi", phrase])).join("\n")
    );
}

#[test]
fn a_vast_expansion_is_short_and_is_valid_input() {
    let btt = "BtT(200, mu a. a -> a)";
    let text = output(&["expand", btt]);
    let (preamble, ty) = text.trim_end().rsplit_once('\n').unwrap();
    let claim = format!("relation fix_iso {preamble} claim c: types[fix] {ty} = {btt}");
    assert!(text.len() < 20_000);
    assert_eq!(run(root(), &["check", "--json", "-"], &claim).verdicts(), ["proved"]);
}

#[test]
fn transport_reports_a_preserved_equivalence() {
    insta::assert_snapshot!(output(&["transport", EQUIVALENCES, "once_or_twice"]));
}

#[test]
fn transport_back_translates_a_separating_context() {
    let reports = ["thrice_above", "other_stream"].map(|claim| output(&["transport", EQUIVALENCES, claim]));
    insta::assert_snapshot!(reports.join("\n"));
}

#[test]
fn transport_needs_an_equivalence_in_a_source_language() {
    for claim in ["run[fix] unit => unit", "equiv[equi] unit ~ unit : Unit"] {
        assert_eq!(run(root(), &["transport", "-", "c"], &format!("claim c: {claim}")).status, 2);
    }
    assert!(logrel(&["transport", EQUIVALENCES, "kiersted"]).stderr.contains("did you mean `kierstead`"));
}

#[test]
fn transport_shows_where_a_broken_translation_leaks() {
    let leaks = [
        ("proofs/universal_embedding/closures.lr", "order_in_source", "ue", "ue_raising"),
        ("proofs/cps/translation.lr", "idle_call_is_unseen", "cps", "cps_global"),
    ];
    for (file, claim, sound, broken) in leaks {
        assert!(output(&["transport", file, claim, "-r", sound]).contains("compilation keeps them so"));
        let run = logrel(&["transport", file, claim, "-r", broken]);
        assert!(run.status == 1 && run.stdout.contains("not fully abstract"), "{}", run.stdout);
    }
}

#[test]
fn transport_back_translates_closures_and_continuations() {
    let cps = |target| output(&["transport", "proofs/cps/translation.lr", "twice_is_seen", "--into", target]);
    let closures = output(&["transport", "proofs/universal_embedding/closures.lr", "call_is_seen"]);
    for report in [cps("cps_target"), cps("cps_anf"), cps("cps_f"), closures] {
        assert!(report.contains("Its back-translation separates the source terms"), "{report}");
    }
}

#[test]
fn eval_steps_through_boundaries_and_handlers() {
    let terms = [
        r"ST[Bool + Unit] (catch e = raise unit in return inr e)",
        r"ST[Bool -> Bool] (\[a] (x, k): Bool * (Bool -> a). k x) true",
    ];
    insta::assert_snapshot!(terms.map(|term| output(&["eval", "--steps", term])).join("\n"));
}
