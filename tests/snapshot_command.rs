//! `logrel test`: recording verdicts, and reporting how they change.

mod common;

use common::Scratch;

const RELATION: &str = "relation mine extends fix_iso
V[A * B](w, (a1, a2), (b1, b2)) = later V[A](w, a1, b1) and later V[B](w, a2, b2)
";

const CLAIMS: &str = r#"relation "mine.rel"
claim unseen: value (true, unit) ~ (false, unit) : Bool * Unit at 0
claim seen: value (true, unit) ~ (false, unit) : Bool * Unit at 9 expect refuted
claim second: value (unit, true) ~ (unit, false) : Unit * Bool expect refuted
claim runs: run[fix] unit; true => true
"#;

fn recorded() -> Scratch {
    let scratch = Scratch::with(&[("mine.rel", RELATION), ("a.lr", CLAIMS)]);
    assert_eq!(scratch.logrel(&["test", "a.lr", "--accept"]).status, 0);
    scratch
}

#[test]
fn a_missing_snapshot_fails_until_it_is_accepted() {
    for claims in [CLAIMS, "-- no claims"] {
        let scratch = Scratch::with(&[("mine.rel", RELATION), ("a.lr", claims)]);
        let run = scratch.logrel(&["test", "a.lr", "--junit", "report.xml"]);
        assert_eq!(run.status, 1);
        assert!(run.stdout.contains("no snapshot yet") && !scratch.path("a.lr.snap").exists());
        assert!(scratch.read("report.xml").contains("<failure"));
        assert_eq!(scratch.logrel(&["test", ".", "--accept"]).status, 0);
        assert_eq!(scratch.logrel(&["test", "."]).status, 0);
    }
}

#[test]
fn a_change_in_either_direction_names_its_clause() {
    let scratch = recorded();
    let before = scratch.read("a.lr.snap");
    scratch.write(
        "mine.rel",
        RELATION.replace("later V[A](w, a1, b1) and later V[B](w, a2, b2)", "V[A](w, a1, b1)"),
    );
    let run = scratch.logrel(&["test", "a.lr"]);
    assert_eq!((run.status, scratch.read("a.lr.snap")), (1, before));
    insta::assert_snapshot!(common_places(&run.stdout));
    assert_eq!(scratch.logrel(&["test", "a.lr", "--accept"]).status, 0);
    assert_eq!(scratch.logrel(&["test", "a.lr"]).stdout, "4 claims: 4 unchanged\n");
}

/// The bundled files' line numbers are not what is under test.
fn common_places(output: &str) -> String {
    let cut = |line| str::split_once(line, "   relations/").map_or(line, |(before, _)| before);
    output.lines().map(cut).collect::<Vec<_>>().join("\n")
}

#[test]
fn new_removed_and_edited_claims_are_told_apart() {
    let scratch = recorded();
    scratch.write("a.lr", CLAIMS.replace("claim runs", "claim stops").replace("at 0", "at 1"));
    let run = scratch.logrel(&["test", "a.lr", "--junit", "report.xml"]);
    for line in [
        "changed  unseen: was proved, is refuted from index 1",
        "the claim itself was edited",
        "new      stops: proved",
        "removed  runs: was proved",
        "2 unchanged, 1 changed, 1 new, 1 removed",
    ] {
        assert!(run.stdout.contains(line), "{}", run.stdout);
    }
    assert!(
        scratch.read("report.xml").contains(r#"<testsuite name="a.lr" tests="5" failures="3" errors="0""#)
    );
}

#[test]
fn the_least_index_is_the_least_of_both_directions() {
    // The left direction is tried first, but it has the longer run to see.
    let claims = r"relation fix_iso
        type Thunks = (Unit -> Unit) * (Unit -> Unit)
        def below = (\_: Unit. unit; unit; unit, \_: Unit. omega[Unit])
        def above = (\_: Unit. omega[Unit], \_: Unit. unit)
        claim left: value below <~ above : Thunks
        claim right: value below >~ above : Thunks
        claim both: value below ~ above : Thunks
        claim far: value below ~ above : Thunks at 1000000000";
    let scratch = Scratch::with(&[("a.lr", claims)]);
    scratch.logrel(&["test", "a.lr", "--accept"]);
    let snapshot = scratch.read("a.lr.snap");
    let indices: Vec<u64> =
        snapshot.lines().filter_map(|line| line.split_once("from index ")?.1.parse().ok()).collect();
    let [left, right, both, far] = indices[..] else { panic!("{snapshot}") };
    assert!(right < left && both == right && far == right, "{snapshot}");
    let at = |index, verdict| {
        format!("claim at_{index}: value below ~ above : Thunks at {index} expect {verdict}")
    };
    let definitions = claims.split("claim").next().unwrap();
    scratch.write("b.lr", format!("{definitions}{}\n{}", at(both - 1, "proved"), at(both, "refuted")));
    assert_eq!(scratch.logrel(&["check", "b.lr"]).status, 0);
}

/// Users have files like this one. It must never be edited.
const VERSION_1: &str = "logrel snapshot 1
-- Written by `logrel test --accept`.

claim unseen 00000000 proved
claim seen 00000000 refuted from index 1
  through V[A * B](w, (a1, a2), (b1, b2))
  through V[Bool](w, a, b)
claim second 00000000 refuted from index 1
claim runs 00000000 proved

relation mine
  clause V[Bool](w, a, b) = a == b

end
";

#[test]
fn version_1_opens_with_any_line_ending() {
    for text in [VERSION_1.to_owned(), VERSION_1.replace('\n', "\r\n")] {
        let scratch = Scratch::with(&[("mine.rel", RELATION), ("a.lr", CLAIMS), ("a.lr.snap", &text)]);
        assert_eq!(scratch.logrel(&["test", "a.lr"]).status, 0);
    }
}

#[test]
fn a_damaged_or_newer_snapshot_is_an_error_and_is_left_alone() {
    let scratch = recorded();
    scratch.write("b.lr", "claim fine: run[fix] unit => unit");
    for (text, cause) in [
        (VERSION_1.replace("snapshot 1", "snapshot 2"), "a newer logrel wrote it"),
        (VERSION_1.replace("\nend\n", ""), "before `end`"),
        (VERSION_1.replace("claim runs", "<<<<<<< HEAD\nclaim runs"), "a.lr.snap:9:1"),
        (VERSION_1.replace("claim runs", "claim seen"), "`seen` twice"),
        (VERSION_1.replace("index 1", "index -1"), "a verdict"),
        (format!("{VERSION_1}claim more 0 proved"), "after `end`"),
        (String::new(), "does not start with"),
    ] {
        scratch.write("a.lr.snap", &text);
        let run = scratch.logrel(&["test", "a.lr", "b.lr", "--accept", "--junit", "report.xml"]);
        assert!(run.status == 2 && run.stderr.contains(cause), "{}", run.stderr);
        assert_eq!(scratch.read("a.lr.snap"), text);
        assert!(scratch.read("report.xml").contains(r#"tests="2" failures="0" errors="1""#));
    }
    assert!(scratch.read("b.lr.snap").contains("claim fine"));
}

#[test]
fn bad_input_keeps_the_old_snapshot() {
    let scratch = recorded();
    let before = scratch.read("a.lr.snap");
    scratch.write("a.lr", "claim broken:");
    assert_eq!(scratch.logrel(&["test", "a.lr", "--accept"]).status, 2);
    assert_eq!(scratch.read("a.lr.snap"), before);
    let run = scratch.logrel(&["test", "-"]);
    assert!(run.status == 2 && run.stderr.contains("no place for a snapshot"));
}

#[test]
fn a_snapshot_without_its_claim_file_is_an_error() {
    let scratch = recorded();
    scratch.write("unrelated.snap", "");
    assert_eq!(scratch.logrel(&["test", "."]).status, 0);
    std::fs::rename(scratch.path("a.lr"), scratch.path("b.lr")).unwrap();
    let run = scratch.logrel(&["test", ".", "--accept"]);
    assert!(run.status == 2 && run.stderr.contains("a.lr.snap: this snapshot has no claim file"));
    assert_eq!(scratch.read("a.lr.snap"), scratch.read("b.lr.snap"));
}

#[test]
fn relations_with_one_name_are_recorded_apart() {
    let claims = format!("relation \"old.rel\"\nclaim first: value unit ~ unit : Unit\n{CLAIMS}");
    let scratch = Scratch::with(&[("old.rel", RELATION), ("mine.rel", RELATION), ("a.lr", &claims)]);
    assert_eq!(scratch.logrel(&["test", "a.lr", "--accept"]).status, 0);
    scratch.write("mine.rel", RELATION.replace("later ", ""));
    let report = scratch.logrel(&["test", "a.lr"]).stdout;
    for part in [", edited", "edited in mine (2) since", "- V[A * B]", "+ V[A * B]"] {
        assert!(report.contains(part), "{report}");
    }
}

#[test]
fn a_report_never_overwrites_input() {
    let scratch = recorded();
    for name in ["a.lr", "mine.rel", "a.lr.snap"] {
        let before = scratch.read(name);
        assert_eq!(scratch.logrel(&["test", "--junit", name, "a.lr"]).status, 2);
        assert_eq!(scratch.logrel(&["explain", "a.lr", "seen", "--output", name]).status, 2);
        assert_eq!(scratch.read(name), before);
    }
}
