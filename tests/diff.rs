//! `logrel diff`

mod common;

use common::{Run, Scratch, logrel, root, run};

/// The output is a claim file that holds in any folder, with each claim both proved and refuted.
fn assert_shows_a_difference(diff: &Run) {
    assert_eq!(diff.status, 1, "{}{}", diff.stdout, diff.stderr);
    let checked = run(root(), &["check", "-", "--json"], &diff.stdout);
    assert_eq!(checked.status, 0, "{}{}", diff.stdout, checked.stderr);
    let verdicts = checked.verdicts();
    let (first, second) = verdicts.split_at(verdicts.len() / 2);
    assert!(!first.is_empty() && first.iter().zip(second).all(|(a, b)| a != b), "{}", diff.stdout);
}

#[test]
fn the_flawed_observation_differs_on_a_tiny_claim() {
    for seed in ["0", "1", "2"] {
        let diff = logrel(&["diff", "fix_iso", "fix_iso_step_only", "--seed", seed]);
        assert_shows_a_difference(&diff);
        let first = diff.stdout.lines().find(|line| line.starts_with("claim")).unwrap();
        assert!(first.len() < 90, "{first}");
    }
}

#[test]
fn threads_change_nothing() {
    let [one, three] =
        ["1", "3"].map(|jobs| logrel(&["diff", "fix_iso_step_only", "fix_iso", "--jobs", jobs]));
    assert_eq!(one.stdout, three.stdout);
}

#[test]
fn a_relation_does_not_differ_from_itself_or_from_a_rewording() {
    let reworded = "relation same extends fix_iso
        V[X * Y](n, (x1, y1), (x2, y2)) = (forall k < n. V[Y](k, y1, y2)) and later V[X](n, x1, x2)";
    let scratch = Scratch::with(&[("same.rel", reworded)]);
    for [first, second] in [["fix_iso"; 2], ["iso_equi"; 2], ["fix_iso", "same.rel"]] {
        let diff = scratch.logrel(&["diff", first, second, "--cases", "400"]);
        assert!(
            diff.status == 0 && diff.stdout.starts_with("-- No difference found in 400 cases"),
            "{}",
            diff.stdout
        );
    }
}

#[test]
fn single_edits_are_found() {
    let edits = [
        ("fix_iso", "V[Bool](w, a, b) = true"),
        ("fix_iso", "V[A + B](w, inl a, inl b) = later V[A](w, a, b)"),
        ("fix_iso", "V[A -> B](w, f, g) = forall k < w, (a, b) in V[A](k). E[B](k, beta(f, a), beta(g, b))"),
        (
            "fix_iso",
            "V[EmulT(n + 1, p, T as mu)](w, inl a, fold b) = V[EmulT(n, p, unroll(T))](w - 1, a, b) or w < 2",
        ),
        ("fix_equi", "V[EmulT(0, p, T)](w, unit, b) = true"),
        ("fix_equi", "K[T](w, k1, k2) = forall k < w, (a, b) in V[T](k). O(k, k1[a], k2[b])"),
        ("iso_equi", "V[T as mu](w, fold a, b) = later V[unroll(T)](w, a, b)"),
        ("iso_equi", "G[H * T](w, (g1, a), (g2, b)) = G[H](w, g1, g2)"),
    ];
    for (base, clause) in edits {
        let scratch =
            Scratch::with(&[("my folder/edited.rel", &format!("relation edited extends {base}\n{clause}"))]);
        assert_shows_a_difference(&scratch.logrel(&["diff", base, "my folder/edited.rel"]));
    }
}

#[test]
fn relations_with_nothing_in_common_are_a_usage_error() {
    let diff = logrel(&["diff", "fix_iso", "iso_equi"]);
    assert!(diff.status == 2 && diff.stdout.is_empty());
    assert!(diff.stderr.contains("`fix_iso` relates fix to iso, and `iso_equi` relates iso to equi"));
    let diff = logrel(&["diff", "fix_izo", "missing.rel"]);
    assert!(
        diff.status == 2
            && diff.stderr.contains("did you mean `fix_iso`")
            && diff.stderr.contains("missing.rel")
    );
}

#[test]
fn edits_at_quantifiers_tuples_and_results_are_found() {
    let edits = [
        ("ue", "V[exists α. T](w, a, b) = false"),
        ("ue", "V[forall α. A -> B](w, f, g) = true"),
        ("ue", "V[(A, ..Rest)](w, (a1, ..a2), (b1, ..b2)) = V[Rest](w, a2, b2)"),
        ("ue", "V[E(X, A)](w, return a, return b) = V[A](w, a, b)"),
        ("ue_compile", "V[E(X, A)](w, a, return b) = true"),
        ("ue_universal", "V[A + B](w, IN1(a), inl b) = V[A](w, a, b)"),
        ("cps", "V[forall α. A -> B](w, f, g) = true"),
    ];
    for (parent, clause) in edits {
        let scratch =
            Scratch::with(&[("edited.rel", &format!("relation edited extends {parent}\n{clause}\n"))]);
        assert_shows_a_difference(&scratch.logrel(&["diff", parent, "edited.rel", "--cases", "500"]));
    }
}

#[test]
fn relations_whose_types_mean_different_things_cannot_be_compared() {
    let diff = logrel(&["diff", "ue_compile", "ue_universal"]);
    assert!(diff.status == 2 && diff.stderr.contains("by way of `universal_embedding`"), "{}", diff.stderr);
}
