//! `logrel lemmas`: the bundled lemmas, counterexamples, and faulty lemmas.

mod common;

use common::{Run, Scratch, logrel};
use serde_json::Value;

fn lemmas(run: &Run) -> Vec<Value> {
    run.json()["lemmas"].as_array().cloned().unwrap_or_default()
}

fn text(value: &Value) -> &str {
    value.as_str().unwrap_or_default()
}

/// Checks a counterexample in a folder of its own, and gives the verdicts.
fn reproduce(lemma: &Value) -> Vec<String> {
    let file = text(&lemma["counterexample"]);
    let run = Scratch::with(&[("found.lr", file)]).logrel(&["check", "found.lr", "--json"]);
    assert_eq!(run.status, 0, "{file}{}{}", run.stdout, run.stderr);
    run.verdicts()
}

/// A folder in which `mine.rel` is `fix_iso` with one more lemma, called `mine`.
fn with_lemma(statement: &str) -> Scratch {
    Scratch::with(&[("mine.rel", &format!("relation mine extends fix_iso\nlemma mine: {statement}\n"))])
}

fn test_mine(folder: &Scratch) -> Run {
    folder.logrel(&["lemmas", "mine.rel", "--lemma", "mine", "--cases", "200", "--json"])
}

#[test]
fn the_sound_relations_pass_and_few_cases_are_wasted() {
    for relation in ["fix_iso", "iso_equi", "fix_equi"] {
        let run = logrel(&["lemmas", relation, "--cases", "60", "--seed", "1", "--json"]);
        assert_eq!(run.status, 0, "{}", run.stdout);
        for lemma in lemmas(&run) {
            let wasted = lemma["vacuous"].as_u64().unwrap() + lemma["undecided"].as_u64().unwrap();
            assert!(lemma["verdict"] == "bounded" && lemma["cases"] == 60 && wasted < 40, "{lemma}");
            assert!(lemma["counterexample"].is_null());
        }
        let clauses = run.json()["clauses"].as_array().unwrap().clone();
        assert!(
            clauses.len() > 15 && clauses.iter().all(|clause| clause["exercised"] == true),
            "{clauses:?}"
        );
    }
}

#[test]
fn the_published_bug_is_found_on_every_seed_and_is_no_larger_than_example_9() {
    let example_9 =
        "term inl inl inl inl inr unit >~ inl inl true : EmulT(3, precise, (Bool + Unit) + Unit) at 1";
    let words = |judgement: &str| judgement.split_whitespace().count();
    for seed in ["0", "1", "2", "3", "18446744073709551615"] {
        let run = logrel(&["lemmas", "fix_iso_step_only", "-l", "extract_terms", "--seed", seed, "--json"]);
        assert_eq!(run.status, 1);
        let lemma = &lemmas(&run)[0];
        assert_eq!(reproduce(lemma), ["proved", "refuted"]);
        let file = text(&lemma["counterexample"]);
        let premise = file.lines().find_map(|line| line.strip_prefix("claim premise: ")).unwrap();
        assert!(words(premise) <= words(example_9), "{file}");
        assert!(file.contains(&format!("seed {seed}.")) && file.contains("term extract(2, "), "{file}");
    }
}

#[test]
fn the_printed_side_conditions() {
    let file = "proofs/recursive_types/as_printed.rel";
    let run = logrel(&["lemmas", file, "--lemma", "printed_*", "--cases", "300", "--json"]);
    let lemmas = lemmas(&run);
    let verdicts: Vec<_> =
        lemmas.iter().map(|lemma| (text(&lemma["name"]), text(&lemma["verdict"]))).collect();
    let expected = [
        ("printed_adequacy", "refuted"),
        ("printed_inject", "bounded"),
        ("printed_extract", "bounded"),
        ("printed_backtranslate", "bounded"),
        ("printed_inject_values", "refuted"),
    ];
    assert_eq!((run.status, &verdicts[..]), (1, &expected[..]));
    assert!(text(&lemmas[0]["counterexample"]).contains("term unit <~ omega[Unit] : Unit at 1"));
    assert_eq!(reproduce(&lemmas[0]), ["proved", "proved", "proved", "refuted"]);
    assert_eq!(reproduce(&lemmas[4]), ["proved", "proved", "refuted"]);
}

#[test]
fn false_lemmas_of_every_form_give_files_that_reproduce_them() {
    for statement in [
        "forall T: pseudo type, n: index. given value v OP w : T at n then value v OP w : T at n + 1",
        "forall T: pseudo type, n: index. given cont k OP l : T at n then cont k OP l : T at n + 2",
        "forall T: source type, n: index. given context C OP D : T => T at n then context C OP D : T => T",
        "forall G: source environment, T: source type, n: index. given term G, y: Bool |- s OP t : T at n
         then term G, y: Bool |- -- a comment\n if y then s else omega[T] OP t : T at n",
        "forall T: target type, s t: target term of T. then equiv[target] s OP t : T",
        "forall T: source type, s: source term of [x: Bool |- T]. then equiv[source] x: Bool |- s ~ let x = true in s : T",
        "forall T: target mu type. then types[target] T = unroll(T)",
        "forall m: depth, T: source type, v: source value of BtT(m, T). then run[source] extract(m, T) v => _",
        "forall T: source type, s: source term of T. given run[source] s => v steps k
         then run[source] unit; s => v steps k",
        "forall T U: source type, C: source context of T => U, v: source value of T. then run[fix] plug(C, v) => _",
        // The value of this run is long enough to be given a `def`.
        "forall v: source value of Bool -> Bool. given run[source] inject(3, Bool -> Bool) v => v'
         then value v' OP \\x: Bool. x : EmulT(3, imprecise, Bool -> Bool)",
    ] {
        let folder = with_lemma(statement);
        let run = test_mine(&folder);
        assert_eq!(run.status, 1, "{statement}{}{}", run.stdout, run.stderr);
        let mut verdicts = reproduce(&lemmas(&run)[0]);
        assert_eq!(verdicts.pop().as_deref(), Some("refuted"), "{statement}");
        assert!(verdicts.iter().all(|verdict| verdict == "proved"), "{statement}");
    }
}

#[test]
fn a_formula_that_fails_is_shown_with_its_values() {
    let run = test_mine(&with_lemma("forall n m: index. where n <= m then n + 2 > m"));
    let file = text(&lemmas(&run)[0]["counterexample"]).to_owned();
    assert!(file.ends_with("-- `n + 2 > m` is the conclusion, and fails: n = 0, m = 2.\n"), "{file}");
}

#[test]
fn a_lemma_with_only_vacuous_cases_does_not_pass() {
    for statement in [
        "forall n: index. where n < n then false",
        "forall n: index. given value true OP false : Bool at n then false",
        "forall T: source mu type. then false",
    ] {
        let run = test_mine(&with_lemma(statement));
        let lemma = &lemmas(&run)[0];
        assert!(run.status == 1 && lemma["verdict"] == "vacuous" && lemma["vacuous"] == 200, "{lemma}");
    }
}

#[test]
fn a_lemma_is_not_cited_in_its_own_test() {
    // No rule can put a function in V here, and a pair is unrelated as soon as a citation does.
    let relation = "relation mine extends fix_iso
        V[A -> B](w, f, g) = forall (k, l) in K[B](w). true
        V[A * B](w, a, b) = forall w' < w, (f, g) in V[Unit -> Unit](w'). false
        cite values_compile";
    let claim = "relation \"mine.rel\" claim c: value (unit, unit) <~ (unit, unit) : Unit * Unit at 1";
    let folder = Scratch::with(&[("mine.rel", relation), ("c.lr", claim)]);
    let checked = folder.logrel(&["check", "c.lr", "--json"]);
    assert_eq!(checked.json()["claims"][0]["assumes"][0], "values_compile", "{}", checked.stdout);
    let run = folder.logrel(&["lemmas", "mine.rel", "-l", "values_compile", "--cases", "50", "--json"]);
    let lemma = &lemmas(&run)[0];
    assert!(lemma["verdict"] == "bounded" && lemma["undecided"] != 0, "{lemma}");
}

#[test]
fn results_depend_on_the_seed_and_not_on_the_threads() {
    let output = |seed, jobs| {
        logrel(&[
            "lemmas",
            "fix_iso_step_only",
            "-l",
            "extract*,adequacy_above",
            "--seed",
            seed,
            "--jobs",
            jobs,
        ])
        .stdout
    };
    let alone = output("5", "1");
    assert!(alone.contains("is refuted by case"), "{alone}");
    assert_eq!(alone, output("5", "3"));
    assert_ne!(
        alone.lines().take(5).collect::<String>(),
        output("6", "1").lines().take(5).collect::<String>()
    );
}

#[test]
fn a_deadline_ends_a_campaign_that_has_no_other_end() {
    let run = logrel(&["lemmas", "fix_iso", "--cases", "18446744073709551615", "--seconds", "0", "--json"]);
    assert_eq!(run.status, 0, "{}", run.stdout);
    assert!(lemmas(&run).iter().all(|lemma| (1..=25).contains(&lemma["cases"].as_u64().unwrap())));
}

#[test]
fn with_no_translation_the_lemmas_about_one_are_skipped() {
    let relation = "relation same extends recursive_types source iso target iso
        V[T as mu](w, fold a, fold b) = later V[unroll(T)](w, a, b)
        lemma reflexive: forall G: source environment, T: source type. then term G |- s OP s : T";
    let run =
        Scratch::with(&[("same.rel", relation)]).logrel(&["lemmas", "same.rel", "--cases", "20", "--json"]);
    let verdict =
        |name: &str| lemmas(&run).iter().find(|lemma| lemma["name"] == name).unwrap()["verdict"].clone();
    assert_eq!(run.status, 0, "{}", run.stdout);
    assert_eq!(
        ["terms_compile", "values_monotone", "reflexive"].map(verdict),
        ["skipped", "bounded", "bounded"]
    );
}

#[test]
fn junit_holds_the_counterexample() {
    let folder = with_lemma("then value true OP false : Bool at 1");
    assert_eq!(
        folder.logrel(&["lemmas", "mine.rel", "-l", "mine,values_monotone", "--junit", "out.xml"]).status,
        1
    );
    let xml = folder.read("out.xml");
    assert!(xml.contains(r#"tests="2" failures="1""#) && xml.contains("value true &lt;~ false"), "{xml}");
}

#[test]
fn faulty_lemmas_are_input_errors() {
    let given = "forall T: source type, n: index. given value v OP w : T at n";
    for (statement, message) in [
        (format!("{given} then value v OP ww : T at n"), "unknown variable `ww`"),
        (format!("{given} then value a OP b : T at n"), "unknown variable `a`"),
        (format!("{given} then value v OP w : n at n"), "`n` is a number, but a type is needed here"),
        (
            format!("{given} then value w OP v : T at n"),
            "`w` is a target term, but a source term is needed here",
        ),
        (format!("{given} then size(T) < n"), "`T` is a type, but a term is needed here"),
        (format!("{given} then forall k < n. true"), "a formula in a lemma cannot have a quantifier"),
        (format!("{given} then run[sauce] v => _"), "unknown language `sauce`"),
        (format!("{given} forall n: depth. then true"), "`n` is bound twice in this lemma"),
        (format!("{given} then true where true"), "the hypotheses of a lemma come before its first `then`"),
        (
            format!("{given} then value v OP w : Bool at n"),
            "expected a term of type `Bool`, but this has type `Unit`",
        ),
        (given.to_owned(), "expected `forall`, `where`, `given` or `then`"),
        ("given term x: Bool |- s OP t : Bool then term s OP t : Bool".into(), "`s` may use `x`"),
        ("given term x: Bool |- s OP t : Bool then halts(s)".into(), "`s` is an open term"),
        ("then true\nO(w, s, t) = ok(w, w, precise)".into(), "`ok` is a condition of lemmas"),
        ("then true\ncite mine".into(), "`mine` cannot be cited"),
    ] {
        let run = test_mine(&with_lemma(&statement));
        let error = &run.json()["errors"][0];
        assert!(run.status == 2 && text(&error["message"]).starts_with(message), "{statement}: {error}");
        assert!(error["file"] == "mine.rel" && run.stderr.contains(message));
    }
    let run = logrel(&["lemmas", "fix_iso", "--lemma", "extract_term"]);
    assert!(run.status == 2 && run.stderr.contains("`extract_terms`"), "{}", run.stderr);
}

#[test]
fn the_lemmas_about_state_pass_and_few_cases_are_wasted() {
    for relation in ["fca", "mc"] {
        let run = logrel(&["lemmas", relation, "--cases", "30", "--seed", "1", "--json"]);
        assert_eq!(run.status, 0, "{}{}", run.stdout, run.stderr);
        assert!(lemmas(&run).len() > 20);
        for lemma in lemmas(&run) {
            let wasted = lemma["vacuous"].as_u64().unwrap() + lemma["undecided"].as_u64().unwrap();
            assert!(lemma["verdict"] == "bounded" && wasted < 24, "{lemma}");
        }
    }
}

#[test]
fn the_lemmas_about_conversions_pass_and_few_cases_are_wasted() {
    for relation in ["ue", "ue_compile", "ue_universal", "cps", "cps_omega"] {
        let run = logrel(&["lemmas", relation, "--cases", "40", "--seed", "1", "--json"]);
        assert_eq!(run.status, 0, "{}{}", run.stdout, run.stderr);
        assert!(lemmas(&run).len() > 12);
        for lemma in lemmas(&run) {
            let wasted = lemma["vacuous"].as_u64().unwrap() + lemma["undecided"].as_u64().unwrap();
            assert!(lemma["verdict"] == "bounded" && wasted < 32, "{lemma}");
        }
    }
}

#[test]
fn the_broken_translations_are_not_fully_abstract() {
    for (relation, seed) in ["ue_raising", "cps_global"].into_iter().flat_map(|own| [(own, "0"), (own, "1")])
    {
        let chosen = "equivalence_preserved_open,compiler_correct";
        let run = logrel(&["lemmas", relation, "-l", chosen, "--seed", seed, "--json"]);
        let (correct, preserved) = (&lemmas(&run)[0], &lemmas(&run)[1]);
        assert_eq!((run.status, text(&correct["verdict"])), (1, "skipped"));
        assert_eq!(reproduce(preserved), ["proved", "refuted"]);
    }
}

#[test]
fn false_lemmas_about_other_languages_give_files_that_reproduce_them() {
    let statements = [
        ("ue", "forall T: target type, t: ue_target term of E(Bool, T). then run[ue] t => r"),
        ("ue", "forall T: source type. given term s <~ t : T then term TS[T] t <~ TS[T] s : Comp(T)"),
        (
            "ue",
            "forall v w: target value of exists a. a * (a -> E(0, Bool)). \
                then equiv[ue] v ~ w : exists a. a * (a -> E(0, Bool))",
        ),
        ("ue_compile", "forall s t: source term of Bool -> Bool. then term s ~ compile(t) : Bool -> Bool"),
        (
            "ue_universal",
            "forall T: target type, v: target value of T. \
                          then term RAISE(backtranslate(v)) ~ return v : E(T, T)",
        ),
        (
            "cps",
            "forall f g: cps_target value of forall a. a * a -> a. then value f ~ g : forall a. a * a -> a",
        ),
        (
            "cps_omega",
            "forall T: source type. given equiv[cps_source] f: Bool -> Bool |- s ~ t : T \
                       then equiv[cps_source_omega] f: Bool -> Bool |- s ~ t : T",
        ),
    ];
    for (parent, statement) in statements {
        let file = format!("relation mine extends {parent}\nlemma mine: {statement}\n");
        let folder = Scratch::with(&[("mine.rel", &file)]);
        let run = test_mine(&folder);
        assert_eq!(run.status, 1, "{statement}\n{}{}", run.stdout, run.stderr);
        assert!(reproduce(&lemmas(&run)[0]).last().is_some_and(|last| last == "refuted"), "{statement}");
    }
}
