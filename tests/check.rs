//! `logrel check`: the verdicts on the bundled claims, the report, and bad input.

mod common;

use common::{Scratch, logrel, root, run};

const GOOD: &str = "claim good: run[fix] unit => unit expect proved";

fn assert_as_expected(folder: &str) {
    let run = logrel(&["check", "--quiet", folder]);
    assert_eq!(run.status, 0, "{}{}", run.stdout, run.stderr);
    assert!(!run.stdout.contains("assumes"), "{}", run.stdout);
}

#[test]
fn the_examples_meet_their_expectations() {
    assert_as_expected("proofs");
}

#[test]
fn the_conformance_claims_meet_their_expectations() {
    assert_as_expected("tests/conformance");
}

#[test]
fn the_feature_claims_meet_their_expectations() {
    assert_as_expected("tests/claims");
}

#[test]
fn a_refutation_shows_its_failing_path() {
    insta::assert_snapshot!(logrel(&["check", "proofs/recursive_types/example_9.lr"]).stdout);
}

#[test]
fn a_separating_context_is_valid_input() {
    let claim = r"equiv[fix] f: Bool -> Bool, x: Bool |- f (f (f x)) >~ f x : Bool";
    let report = run(root(), &["check", "--json", "-"], &format!("claim c: {claim}")).json();
    let lines = report["claims"][0]["details"].as_array().unwrap().iter().skip(1);
    let context: String = lines.map(|line| line.as_str().unwrap()).collect();
    let claims = format!(
        "def C = {context}
         claim stops: run[fix] (\\_: Bool. unit) plug(C, f x) => unit
         claim loops: run[fix] plug(C, f (f (f x))) => diverges"
    );
    assert_eq!(run(root(), &["check", "--json", "-"], &claims).verdicts(), ["proved", "proved"]);
}

#[test]
fn bad_input_is_reported_with_its_place() {
    insta::glob!("errors/*.lr", |path| {
        let run = run(path.parent().unwrap(), &["check", path.file_name().unwrap().to_str().unwrap()], "");
        assert_eq!(run.status, 2);
        insta::assert_snapshot!(run.stderr);
    });
}

#[test]
fn an_error_in_one_file_does_not_stop_the_others() {
    let scratch = Scratch::with(&[("a.lr", "\n  claim bad: run[fix] x => unit"), ("b/c.lr", GOOD)]);
    let run = scratch.logrel(&["check", "--json", "a.lr", "absent.lr", "b"]);
    let mut report = run.json();
    report["claims"][0]["seconds"] = 0.into();
    assert_eq!(run.status, 2);
    insta::assert_snapshot!(format!("{report:#}"));
}

#[test]
fn junit_has_a_case_for_each_claim_and_for_each_error() {
    let claims = format!("{GOOD} claim wrong: run[fix] true => false");
    let scratch = Scratch::with(&[("a&b.lr", &claims), ("bad.lr", "claim")]);
    assert_eq!(scratch.logrel(&["check", "--junit", "out.xml", "."]).status, 2);
    let xml = scratch.read("out.xml");
    assert!(xml.contains(r#"tests="3" failures="1" errors="1""#) && xml.contains("a&amp;b.lr"), "{xml}");
}

#[test]
fn the_exit_status_follows_the_expectations() {
    let status = |claim: &str| run(root(), &["check", "-"], claim).status;
    assert_eq!(status("claim c: run[fix] true => false expect refuted"), 0);
    assert_eq!(status("claim c: run[fix] true => false"), 1);
    assert_eq!(status("relation fix_iso claim c: term true ~ false : Bool at 4"), 0);
    assert_eq!(status("relation fix_iso claim c: term true ~ false : Bool at 4 expect proved"), 1);
    assert_eq!(logrel(&["check"]).status, 2);
}

#[test]
fn a_spent_budget_gives_unknown_and_names_its_flag() {
    let claim = "claim c: run[fix] unit; unit; unit; unit => diverges";
    for (flag, value) in [("--fuel", "2"), ("--timeout", "0")] {
        let run = run(root(), &["check", flag, value, "-"], claim);
        assert_eq!(run.status, 1);
        assert!(run.stdout.contains("unknown") && run.stdout.contains(flag), "{}", run.stdout);
    }
}

#[test]
fn the_report_is_the_same_for_any_number_of_jobs() {
    let report = |jobs| {
        logrel(&["check", "--jobs", jobs, "tests/claims/opponent.lr", "tests/conformance/terms.lr"]).stdout
    };
    assert_eq!(report("1"), report("3"));
}

#[test]
fn the_log_goes_to_standard_error() {
    let run = run(root(), &["check", "--json", "-v", "-"], GOOD);
    assert_eq!(run.verdicts(), ["proved"]);
    assert!(run.stderr.contains("good"), "{}", run.stderr);
}

#[test]
fn encodings_and_line_endings_make_no_difference() {
    let text = "-- a comment\r\nclaim c:\u{a0}run[fix] (λx: Bool. x) true => true\r\n";
    let scratch = Scratch::with(&[("bom.lr", &format!("\u{feff}{text}"))]);
    scratch.write(
        "utf16.lr",
        format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>(),
    );
    assert_eq!(scratch.logrel(&["check", "--json", "."]).verdicts(), ["proved", "proved"]);
    scratch.write("latin.lr", b"-- caf\xe9\n");
    assert!(scratch.logrel(&["check", "latin.lr"]).stderr.contains("code page"));
}

#[test]
fn deep_and_doubling_input_is_checked_or_refused() {
    let check = |text: String| run(root(), &["check", "--json", "-"], &text);
    let tower = format!("{}true", "inl ".repeat(30_000));
    assert_eq!(check(format!("claim c: run[fix] (unit; {tower}) => {tower} steps 1")).verdicts(), ["proved"]);
    assert!(check(format!("def d = {}", "(".repeat(1_000_000))).stderr.contains("nested too deeply"));
    let (sum, name) = (" + 1".repeat(60_000), |n| format!("def d{n} = unit\n"));
    for (text, limit) in [
        (format!("def d = (1{sum}){sum}"), "100000 levels"),
        (format!("def d = 1{sum} def e = d{sum} claim c: run[ml] e => 1"), "100000 levels"),
        (format!("type T = forall {}a. a", "a, ".repeat(10_000)), "10000 items"),
        ((0..=50_000).map(name).collect(), "statements: the limit is 50000"),
        (",".repeat(3_000_001), "3000000 tokens"),
        (" ".repeat(33 << 20), "32 MiB"),
    ] {
        assert!(check(text).stderr.contains(limit), "{limit}");
    }
    assert_eq!(check("def ".repeat(1_000)).stderr.matches("error:").count(), 200);
    let doubling = |leaf| {
        (0..80)
            .fold(format!("def d0 = {leaf}\n"), |text, n| text + &format!("def d{} = (d{n}, d{n})\n", n + 1))
    };
    let wide = (0..60)
        .fold("type T0 = Bool\n".to_owned(), |text, n| text + &format!("type T{} = T{n} * T{n}\n", n + 1));
    assert_eq!(check(format!("{wide}claim c: equiv[pcf] y: T60 |- 1 ~ 2 : Int")).verdicts(), ["refuted"]);
    assert_ne!(check(wide + "claim c: equiv[fix] y: T60 |- y.1 ~ y.2 : T59").verdicts(), ["proved"]);
    assert_eq!(check(doubling("true") + "claim c: run[fix] (d80, unit).1 => d80").verdicts(), ["proved"]);
}

#[test]
fn a_word_that_a_context_binds_is_a_name_in_what_is_plugged_into_it() {
    let context = "def hole = [.]  def C = let new = \\x: Int. omega[Int] in hole\n";
    let claim = "claim c: run[ml] plug(C, new 1; 0) => diverges";
    let scratch = Scratch::with(&[
        ("a.lr", &format!("{context}{claim}")),
        ("b.lr", &format!("import \"via.lr\"\n{claim}")),
        ("via.lr", "import \"context.lr\""),
        ("context.lr", context),
    ]);
    assert_eq!(scratch.logrel(&["check", "--json", "a.lr", "b.lr"]).verdicts(), ["proved", "proved"]);
    assert!(
        scratch
            .logrel(&["eval", "-l", "ml", "-f", "via.lr", "plug(C, new 1; 0)"])
            .stdout
            .contains("diverges")
    );
}
