use fastrand::Rng;

use super::*;
use crate::arithmetic::samples::{Shape, facts, polynomial};

fn variables(count: u32) -> Vec<SymbolId> {
    (0..count).map(SymbolId).collect()
}

fn hull(count: u32, constants: &[i64]) -> Hull {
    Hull::new(variables(count), &Vec::from_iter(constants.iter().copied().map(Integer::from)))
}

/// Shows the hull each step `guard -> values` from its own states, and returns how often it changed.
fn settle(hull: &mut Hull, start: &str, steps: &[&str]) -> usize {
    let mut solver = Solver::built_in();
    let mut show = |hull: &mut Hull, before: Vec<Fact>, step: &str| {
        let (guard, values) = step.split_once("->").unwrap();
        let values = Vec::from_iter(values.split(',').map(polynomial));
        hull.widen(&mut solver, &[before, facts(guard.trim())].concat(), &values)
    };
    assert!(show(hull, Vec::new(), start));
    (0..100).take_while(|_| steps.iter().any(|step| show(hull, hull.facts(), step))).count()
}

#[track_caller]
fn assert_says(hull: &Hull, expected: &str) {
    let [mut found, mut expected] = [hull.facts(), facts(expected)];
    found.sort();
    expected.sort();
    assert_eq!(found, expected);
}

#[test]
fn an_impossible_path_leaves_a_hull_empty() {
    let mut hull = hull(1, &[]);
    assert!(!hull.widen(&mut Solver::built_in(), &facts("b < c, c < b"), &[polynomial("b")]));
    assert_eq!(hull.facts(), [Fact::constant(false)]);
}

#[test]
fn a_hull_of_no_variables_records_only_that_it_was_reached() {
    let mut hull = hull(0, &[]);
    hull.absorb([Model::new()].iter());

    assert_says(&hull, "");
}

#[test]
fn loops_settle_soon_on_readable_invariants() {
    let many = Vec::from_iter((0..40).chain([100]));
    for (constants, start, steps, invariant, most) in [
        (&[1][..], "-> 0", &["-> a + 1"][..], "a >= 0", 3),
        (&many, "-> 0", &["-> a + 1"], "a >= 0", 7),
        (&many, "-> 0", &["a < 100 -> a + 1"], "a >= 0, a <= 100", 5),
        (&[1, 10, 50], "-> 10", &["a > 0 -> a - 1"], "a >= 0, a <= 10", 4),
        (&[1], "-> 0", &["-> 1 - a"], "a >= 0, a <= 1", 1),
        (&[2], "-> 0", &["-> a + 2"], "a >= 0, a % 2 == 0", 3),
        (&[1], "-> 0, 0", &["-> a + 1, b - 1"], "a + b == 0, a >= 0", 3),
        (&[1, 2], "-> 0, 1", &["-> a + 1, b + 2"], "b == 2*a + 1, a >= 0", 4),
        (&[1], "-> 0, 0", &["-> a + 1, b", "b < a -> a, b + 1"], "b >= 0, b <= a", 6),
        (&[1], "z >= 0 -> 0, z", &["a < b -> a + 1, b"], "a >= 0, a <= b", 3),
        (&[], "-> y, y", &["-> a + z, b - z"], "(a + b) % 2 == 0", 1),
        (&[1], "-> 0, 0, 0", &["-> a + 1, b, c + 1", "-> a, b + 1, c + 1"], "c == a + b, a >= 0, b >= 0", 8),
    ] {
        let mut hull = hull(start.split(',').count() as u32, constants);
        let changes = settle(&mut hull, start, steps);
        assert_says(&hull, invariant);
        assert!(changes <= most, "{steps:?}: {changes}");
    }
}

#[test]
fn twenty_counters_in_step_settle_like_one() {
    let list = |item: &dyn Fn(u8) -> String| format!("-> {}", Vec::from_iter((0..20).map(item)).join(","));
    let mut hull = hull(20, &[1, 100]);
    let step = list(&|at| format!("{} + 1", char::from(b'a' + at)));
    assert!(settle(&mut hull, &list(&|at| at.to_string()), &[&step]) <= 5);
    assert_eq!(hull.facts().len(), 20);
}

#[test]
fn twenty_counters_apart_take_a_few_changes_each() {
    let step = |moved: u8| {
        let values = (0..20).map(|at| format!("{} + {}", char::from(b'a' + at), u8::from(at == moved)));
        format!("-> {}", Vec::from_iter(values).join(","))
    };
    let steps = Vec::from_iter((0..20).map(step));
    let mut hull = hull(20, &[1, 100]);
    let start = format!("-> {}", ["0"; 20].join(","));
    assert!(settle(&mut hull, &start, &Vec::from_iter(steps.iter().map(String::as_str))) <= 50);
    assert_eq!(hull.facts().len(), 20);
}

#[test]
fn quadratic_hulls_summarise_recursive_functions() {
    for (start, step, summary) in [
        ("-> 0, z, 0", "-> a + 1, b, c + b", "c == a*b"),
        ("-> 0, 0", "-> a + 1, b + a + 1", "2*b == a*a + a"),
        // A factorial of `a`, and one with the accumulator `b`.
        ("-> 0, z, 1, z", "z*(a + 1) == b -> a + 1, z, c*(a + 1), d", "d == c*b"),
    ] {
        let mut hull = Hull::quadratic(variables(start.split(',').count() as u32), &[1.into()]);
        let changes = settle(&mut hull, start, &[step]);
        assert!(hull.facts().contains(&facts(summary)[0]), "{summary}: {:?}", hull.facts());
        assert!(changes <= 8, "{summary}: {changes}");
    }
}

#[test]
fn an_undecided_fact_is_given_up() {
    let mut hull = hull(2, &[]);
    hull.absorb([Model::new()].iter());

    assert!(hull.widen(&mut Solver::built_in(), &facts("y*y == 2*z*z"), &["z", "0"].map(polynomial)));
    assert_says(&hull, "b == 0");
}

#[test]
fn a_hull_covers_all_that_it_was_shown() {
    let shape = Shape { symbols: 3, coefficient: 2, is_linear: true };
    let (points, mut solver) = (shape.points(2), Solver::built_in());
    for seed in 0..60 {
        let rng = &mut Rng::with_seed(seed);
        let make = if seed % 4 == 0 { Hull::quadratic } else { Hull::new };
        let (mut hull, mut seen) = (make(variables(3), &[3.into(), 10.into()]), Vec::new());
        for _ in 0..5 {
            let path = [shape.facts(rng), shape.walls(2)].concat();
            let values = [(); 3].map(|()| if rng.bool() { shape.sum(rng, 0) } else { rng.i64(0..3).into() });
            let before = hull.facts();
            assert_eq!(hull.widen(&mut solver, &path, &values), hull.facts() != before, "{seed}");
            assert!(!hull.widen(&mut solver, &path, &values), "{seed}");
            let reached = points.iter().filter(|point| path.iter().all(|fact| fact.holds_in(point)));
            seen.extend(reached.map(|point| {
                Model::from_iter(variables(3).into_iter().zip(values.iter().map(|own| own.evaluate(point))))
            }));
            assert!(hull.facts().iter().all(|fact| seen.iter().all(|point| fact.holds_in(point))), "{seed}");
        }
    }
}
