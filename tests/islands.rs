//! Relation files whose worlds have islands: when the rules of the standard relation apply, and when they must not.

#![allow(clippy::unwrap_used)]

mod common;

use common::{Run, Scratch, logrel};

const DEFINITIONS: &str = "type Thunk = Unit -> Unit
def awkward = let x = new 0 in \\f: Thunk. x := 1; f (); !x
def once = \\f: Thunk. f (); 1
def very_awkward = let x = new 0 in \\f: Thunk. x := 0; f (); x := 1; f (); !x
def twice = \\f: Thunk. f (); f (); 1
def eager = \\f: Thunk -> Unit. f (\\(). omega[Unit])
def deferred = let x = new 0 in let y = new 0 in \\f: Thunk -> Unit.
  f (\\(). if0 !x then y := 1 else omega[Unit]); if0 !y then x := 1 else omega[Unit]
";

const SAME: &str = "term \\x: Int. x + x ~ \\x: Int. 2 * x : Int -> Int";
const OTHER: &str = "term \\x: Int. x ~ \\x: Int. 2 * x : Int -> Int";
const PLAIN_O: &str = "O(w, s, t) = forall (h1, h2) : w. match direction
  | <~ => steps(h1[s]) <= w implies halts(h2[t]) | >~ => steps(h2[t]) <= w implies halts(h1[s])";
const ALL_FUTURES: &str = "K[T](w, k1, k2) = forall w' <= w, (a, b) in V[T](w'). O(w', k1[a], k2[b])";

fn folder(header: &str, clauses: &str, claims: &[&str]) -> Scratch {
    let claims = String::from_iter(claims.iter().zip(0..).map(|(claim, n)| format!("claim c{n}: {claim}\n")));
    Scratch::with(&[
        ("mine.rel", &format!("relation mine {header}\n{clauses}\n")),
        ("a.lr", &format!("relation \"mine.rel\"\n{DEFINITIONS}{claims}")),
    ])
}

#[track_caller]
fn assert_verdicts(header: &str, clauses: &str, claims: &[(&str, &str)]) -> Run {
    let (claims, expected): (Vec<&str>, Vec<&str>) = claims.iter().copied().unzip();
    let run = folder(header, clauses, &claims).logrel(&["check", "a.lr", "--json"]);
    assert_eq!(run.verdicts(), expected, "{clauses}\n{}", run.stdout);
    run
}

#[test]
fn a_clause_is_standard_however_it_is_spelt() {
    let clauses =
        "Calls[X, Y](u, g, f) = forall v <= u. forall (p, q) in V[X](v). later E[Y](v, beta(f, p), beta(g, q))
        V[S -> T](n, l, r) = true and Calls[S, T](n, r, l)
        V[Int](w, a, b) = b == a
        V[A * B](w, (a, b), (c, d)) = V[B](w, b, d) and V[A](w, a, c)
        V[T as mu](w, fold a, fold b) = forall v < w. V[unroll(T)](v, a, b)";
    let recursive = "term x: mu a. Int * Int |- x ~ fold[mu a. Int * Int] (unfold x) : mu a. Int * Int";
    assert_verdicts("extends mc", clauses, &[(SAME, "proved"), (OTHER, "refuted"), (recursive, "proved")]);
}

#[test]
fn an_edited_clause_stops_both_proofs_and_refutations_and_is_named() {
    for clause in [
        "V[Int](w, a, b) = true",
        "V[T](w, a, b) = true",
        "V[Int -> B](w, f, g) = true",
        "V[A -> B](w, f, g) = forall w' <=pub w, (a, b) in V[A](w'). later E[B](w', beta(f, a), beta(g, b))",
        "V[A -> B](w, f, g) = forall w' <= w, (a, b) in V[A](w). later E[B](w', beta(f, a), beta(g, b))",
        "V[A -> B](w, f, g) = forall w' <= w, (a, b) in V[A](w'). later E[B](w', beta(g, b), beta(f, a))",
        "V[A -> B](w, f, g) = forall w' <= w, (a, b) in V[B](w'). later E[B](w', beta(f, a), beta(g, b))",
        "K[T](w, k1, k2) = forall w' < w, (a, b) in V[T](w'). O(w', k1[a], k2[b])",
        "E[T](w, s, t) = O(w, s, t)",
    ] {
        let run = assert_verdicts("extends mc", clause, &[(SAME, "bounded"), (OTHER, "bounded")]);
        let head = clause.split(" = ").next().unwrap();
        assert!(run.stdout.contains(&format!("the clause `{head}` at mine.rel:2")), "{}", run.stdout);
    }
    for clause in [
        &PLAIN_O.replace("halts(h2[t])", "halts(h1[t])"),
        &PLAIN_O.replace("steps(h2[t]) <= w", "steps(h2[t]) < w"),
        "O(w, s, t) = match direction | <~ => steps(s) < w implies halts(t) | >~ => steps(t) < w implies halts(s)",
        // With inconsistent states, no continuation that stops would be in this K.
        ALL_FUTURES,
    ] {
        assert_verdicts("extends mc", clause, &[(SAME, "bounded"), (OTHER, "bounded")]);
    }
}

#[test]
fn an_edit_matters_only_to_the_types_that_reach_it() {
    let claims = [
        (SAME, "proved"),
        ("term x: Ref(Bool * Unit) |- 1 ~ 1 : Int", "bounded"),
        ("term x: (Int, Bool, Int) |- 1 ~ 1 : Int", "bounded"),
        ("term x: (Int, Bool, Int, Int) -> Int |- 1 ~ 2 : Int", "bounded"),
        ("context [.] ~ [.] : Int * Int => Int * Int", "bounded"),
    ];
    assert_verdicts("extends mc", "V[A * B](w, (a, _), (b, _)) = V[A](w, a, b)", &claims);
    let claims = [(SAME, "proved"), ("term x: Int |- x ~ x : Int", "bounded")];
    assert_verdicts("extends mc", "G[Γ * T](w, a, b) = true", &claims);
    let claims = [("term true ~ true : Bool", "proved"), ("term 1 ~ 1 : Int", "proved")];
    assert_verdicts("extends kripke source ml target ml", "", &claims);
    let claims = [("term inl 1 ~ inl 1 : Int + Int", "bounded")];
    assert_verdicts(
        "extends kripke source ml target ml",
        "V[A + B](w, inr a, inr b) = V[B](w, a, b)",
        &claims,
    );
}

#[test]
fn data_is_compared_by_the_text_of_the_file() {
    let claims = [
        ("value 1 ~ 2 : Int at 2", "proved"),
        ("value 1 ~ 2 : Int at 3", "refuted"),
        ("value 1 ~ 2 : Int", "refuted"),
        ("value (1, \\(). ()) ~ (2, \\(). let _ = 1 in ()) : Int * Thunk at 2", "proved"),
        ("value (1, \\(). ()) ~ (2, \\(). ()) : Int * Thunk", "refuted"),
    ];
    assert_verdicts("extends mc", "V[Int](w, a, b) = w < 3 or a == b", &claims);
}

#[test]
fn the_futures_of_k_and_the_consistency_of_o_decide_which_islands_there_are() {
    let [awkward, very_awkward, deferred] = [
        "term awkward ~ once : Thunk -> Int",
        "term very_awkward ~ twice : Thunk -> Int",
        "term eager >~ deferred : (Thunk -> Unit) -> Unit",
    ];
    assert_verdicts("extends mc", PLAIN_O, &[(very_awkward, "proved"), (deferred, "bounded")]);
    assert_verdicts("extends mc_naive", "", &[(awkward, "proved"), (very_awkward, "bounded")]);
}

#[test]
fn public_futures_say_nothing_where_a_context_has_control() {
    let claims = ["term \\f: Thunk. f (); omega[Int] <~ \\f: Thunk. omega[Int] : Thunk -> Int", SAME];
    let header = "extends kripke source ml_callcc target ml_callcc";
    let run = assert_verdicts(header, "", &claims.map(|claim| (claim, "bounded")));
    assert!(run.stdout.contains("ranges over public futures alone"), "{}", run.stdout);
    assert_verdicts(header, ALL_FUTURES, &[(claims[0], "refuted"), (claims[1], "proved")]);
}

#[test]
fn a_context_refutes_only_at_an_index_that_sees_its_run() {
    let slow = "term let _ = 1 + 1 + 1 + 1 + 1 + 1 in 1 <~ omega[Int] : Int";
    let [zero, low, high] = [0, 6, 30].map(|index| format!("{slow} at {index}"));
    assert_verdicts("extends mc", "", &[(&zero, "proved"), (&low, "bounded"), (&high, "refuted")]);
    let at_the_edge = [
        ("term 1 <~ omega[Int] : Int at 0", "refuted"),
        ("term 1 + 1 <~ omega[Int] : Int at 0", "proved"),
        ("term 1 + 1 <~ omega[Int] : Int at 1", "refuted"),
    ];
    assert_verdicts("extends fca", "", &at_the_edge);
    let run = folder("extends mc", "", &[slow]).logrel(&["profile", "a.lr", "c0"]);
    assert!(run.stdout.contains("refuted"), "{}{}", run.stdout, run.stderr);
}

#[test]
fn continuations_are_not_refuted_by_what_they_leave_in_the_heap() {
    let claims = [
        ("cont let r = [.] in r := 1 ~ let r = [.] in r := 2 : Ref(Int)", "bounded"),
        // The hole may have effects, so running it twice is not running it once.
        ("context \\(). [.] + 0 ~ let x = [.] in \\(). x : Int => Unit -> Int", "bounded"),
    ];
    assert_verdicts("extends mc", "", &claims);
}

#[test]
fn a_pure_language_has_no_islands() {
    for clause in
        [PLAIN_O, "V[Bool](w, a, b) = w is consistent", "V[Bool](w, a, b) = forall v <=pub w. a == b"]
    {
        let run = folder("extends fix_iso", clause, &[]).logrel(&["check", "a.lr"]);
        assert!(run.status == 2 && run.stderr.contains("a world is an index alone"), "{}", run.stderr);
    }
}

#[test]
fn each_kind_of_witness_replays() {
    let folder = Scratch::with(&[]);
    for name in
        ["one_index_later", "doubles", "squares", "deferred_related", "reentered", "stops_at_0", "runs_twice"]
    {
        let saved = logrel(&["explain", "proofs/state_and_control/relation.lr", name, "--format", "json"]);
        folder.write("witness.json", saved.stdout);
        let run = folder.logrel(&["replay", "witness.json"]);
        assert_eq!(run.status, 0, "{name}: {}{}", run.stdout, run.stderr);
    }
}

#[test]
fn the_lemmas_show_that_the_naive_translation_is_not_fully_abstract() {
    let run = logrel(&["lemmas", "mc_naive", "--lemma", "equivalence_preserved_open", "--json"]);
    let folder = Scratch::with(&[("found.lr", run.json()["lemmas"][0]["counterexample"].as_str().unwrap())]);
    assert_eq!(folder.logrel(&["check", "found.lr", "--json"]).verdicts(), ["proved", "refuted"]);
}

#[test]
fn a_context_of_c_comes_back_only_with_sorts() {
    let folder = folder(
        "extends mc",
        "",
        &[
            "equiv[mc_m] \\f: Thunk. f (); omega[Int] ~ \\f: Thunk. omega[Int] : Thunk -> Int",
            "equiv[mc_m] once ~ twice : Thunk -> Int",
        ],
    );
    assert_eq!(folder.logrel(&["transport", "a.lr", "c0"]).status, 0);
    let naive = folder.logrel(&["transport", "a.lr", "c0", "--relation", "mc_naive"]);
    assert!(naive.status == 1 && naive.stdout.contains("callcc"), "{}", naive.stdout);
    let back = folder.logrel(&["transport", "a.lr", "c1"]).stdout;
    assert!(back.contains("Its back-translation separates the source terms at depth"), "{back}");
}

#[test]
fn diff_finds_an_edit_to_data() {
    let folder = folder("extends fca", "V[Box(A)](w, fold a, fold b) = later V[A](w, a, b)", &[]);
    let run = folder.logrel(&["diff", "fca", "mine.rel", "--cases", "200"]);
    assert!(run.status == 1 && run.stdout.contains("Box("), "{}{}", run.stdout, run.stderr);
    folder.write("found.lr", run.stdout);
    assert_eq!(folder.logrel(&["check", "found.lr"]).status, 0);
}

#[test]
fn a_clause_counts_where_only_a_suspended_recursive_type_reaches_it() {
    let claim = "term x: mu a. Unit -> LumpC(InC(a)) |- x ~ x : mu a. Unit -> LumpC(InC(a))";
    assert_verdicts("extends fca", "", &[(claim, "proved")]);
    assert_verdicts("extends fca", "V[exists a. T](w, p, q) = false", &[(claim, "bounded")]);
}

#[test]
fn at_index_zero_all_functions_are_related() {
    let at = |index| format!("value \\x: Int. 1 <~ \\x: Int. 2 : Int -> Int at {index}");
    assert_verdicts("extends mc", "", &[(&at(0), "proved"), (&at(50), "refuted")]);
}

#[test]
fn index_zero_does_not_excuse_continuations_or_packages() {
    let claims = [
        ("cont [.] <~ let _ = [.] in omega[Int] : Int at 0", "bounded"),
        ("value pack[Int] (1, 3) <~ pack[Int] (1, 4) : exists a. a * Int at 0", "bounded"),
    ];
    assert_verdicts("extends mc", "", &claims);
}

#[test]
fn replay_names_the_theorems_that_a_proof_with_islands_rests_on() {
    let scratch =
        folder("extends mc", "", &["equiv[mc_c] compile(awkward) ~ compile(once) : Val(Thunk -> Int)"]);
    scratch.logrel(&["explain", "a.lr", "-o", "w.json"]);
    let report = scratch.logrel(&["replay", "w.json"]).stdout;
    assert!(report.contains("is sound for mc_c") && report.contains("sort ⋄"), "{report}");
}
