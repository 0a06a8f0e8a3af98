use fastrand::Rng;

use super::samples::{Shape, facts, symbol};
use super::*;
use crate::calculus::{Polynomial, Sign, SymbolId};

fn solve(text: &str) -> Satisfiability {
    Solver::built_in().solve(&facts(text))
}

#[test]
fn impossible_facts_are_found_out_with_nothing_installed() {
    for text in [
        "1 == 2",
        "a < b, b < c, c < a + 2",
        "2*a == 2*b + 1",
        "6*a + 10*b == 15*c + 1, a == 5*d",
        // Pugh's example, which has rational solutions.
        "27 <= 11*a + 13*b, 11*a + 13*b <= 45, -10 <= 7*a - 9*b, 7*a - 9*b <= 4",
        "0 <= a, a <= 1, 0 <= b, b <= 1, 0 <= c, c <= 1, a != b, b != c, a != c",
        "a % 2 == 0, (a + 2) % 2 != 0",
        "a % 6 == 3, a % 2 == 0",
        "a % 2 != 0, a % 2 != 1",
        "a >= 0, a / (-3) > 0",
        "a > 100000000000000000000000, a < 100000000000000000000001",
        "b == 0, a*b != 0",
        "b <= c, c <= d, d <= b, a*b != a*d",
        "b <= c, c <= d, d <= b, a/b != a/d",
        "c == a*(b - 1), c + a != a*b",
        "2*b == a*(a - 1), 2*(b + a) != a*(a + 1)",
        "2*a == 3*b, 2*a*c != 3*b*c",
        "a*a < 0",
        "a*a == 2",
        "a*a < a",
        "a > 0, b > 0, a*b < a",
        "a > 0, b > 0, c > 0, a*b*c <= 0",
        "a*b == 0, a != 0, b != 0",
        "b > 0, a % b >= b",
        "b != 0, a % b < 0",
        "a != b*(a/b) + a%b",
        "b > 0, a >= 0, a < b, a % b != a",
        "a*b == 0, c/(a*b) != 0",
    ] {
        assert_eq!(solve(text), Satisfiability::Impossible, "{text}");
    }
}

#[test]
fn models_are_small() {
    for (text, largest) in [
        ("a != 0, b != 0, a != b", 2),
        ("a > 1000, b > a", 1002),
        ("a < b, b < c, c < d, d < e", 4),
        ("a % 7 == 3, a % 5 == 1", 35),
        ("7*a + 12*b == 1", 7),
        ("a*b == 391, a > 1, b > 1", 23),
        ("a*a == 1000000", 1000),
        ("a*a + b*b == c*c, a > 0, b > 0", 5),
        ("a / b == 3, a % b == 2", 11),
    ] {
        let Satisfiability::Possible(model) = solve(text) else { panic!("no model of {text}") };
        assert!(model.values().all(|value| value.abs() <= largest.into()), "{text}: {model:?}");
    }
}

#[test]
fn many_symbols_can_all_differ() {
    let symbol = |id| Polynomial::symbol(SymbolId(id));
    let pairs = (0..30).flat_map(|a| (0..a).map(move |b| Fact::equal(&symbol(a), &symbol(b)).negation()));
    assert!(matches!(Solver::built_in().solve(&Vec::from_iter(pairs)), Satisfiability::Possible(_)));
}

#[test]
fn a_hard_part_does_not_hide_an_easy_one() {
    let mut solver = Solver::built_in();
    let hard = facts("a*a == 2*b*b, b > 0, c > 3");
    assert_eq!(solver.advice(), None);
    assert_eq!(solver.solve(&hard), Satisfiability::Undecided);
    assert!(solver.advice().is_some_and(|advice| advice.contains("z3 or cvc5")));
    assert!(solver.entails(&hard, &facts("c > 2")[0]));
    assert!(!solver.entails(&hard, &facts("c > 4")[0]));
}

#[test]
fn a_tower_of_squares_is_not_written_out() {
    let letters = Vec::from_iter('a'..='z');
    let squares = letters.windows(2).map(|pair| format!("{1} == {0}*{0} + {0} + 1,", pair[0], pair[1]));
    let text = String::from_iter(squares) + "a > 1";
    assert_ne!(solve(&text), Satisfiability::Impossible);
}

#[test]
fn a_model_does_not_depend_on_earlier_questions() {
    let mut solver = Solver::built_in();
    assert!(!solver.is_impossible(&facts("a > 1000")));
    assert_eq!(solver.solve(&facts("a > 0")), Satisfiability::Possible([(symbol('a'), 1.into())].into()));
}

/// Returns how many of the cases were left undecided.
fn compare_with_brute_force(shape: Shape, cases: u64, draw: impl Fn(&mut Rng) -> Vec<Fact>) -> usize {
    let (points, mut solver) = (shape.points(4), Solver::built_in());
    let is_undecided = |seed: &u64| {
        let mut facts = draw(&mut Rng::with_seed(*seed));
        let has_point = points.iter().any(|point| holds(&facts, point));
        assert!(!(has_point && solver.is_impossible(&facts)), "{facts:?}");
        facts.extend(shape.walls(4));
        match solver.solve(&facts) {
            Satisfiability::Impossible => assert!(!has_point, "{facts:?}"),
            Satisfiability::Possible(model) => assert!(has_point && holds(&facts, &model), "{facts:?}"),
            Satisfiability::Undecided => return true,
        }
        false
    };
    (0..cases).filter(is_undecided).count()
}

#[test]
fn linear_facts_agree_with_brute_force() {
    for coefficient in [1, 3, 12] {
        let shape = Shape { symbols: 3, coefficient, is_linear: true };
        assert!(compare_with_brute_force(shape, 1000, |rng| shape.facts(rng)) <= 10);
    }
}

/// Thin strips have rational points and few integer ones, so they need the dark shadow and its splinters.
#[test]
fn thin_strips_agree_with_brute_force() {
    let shape = Shape { symbols: 3, coefficient: 9, is_linear: true };
    let strip = |rng: &mut Rng| {
        let form = shape.sum(rng, 0);
        [Fact::at_most(&form, &rng.i64(1..6).into()), Fact::new(form, Sign::NonNegative)]
    };
    assert_eq!(compare_with_brute_force(shape, 2000, |rng| [strip(rng), strip(rng)].concat()), 0);
}

#[test]
fn differences_agree_with_brute_force() {
    let shape = Shape { symbols: 3, coefficient: 1, is_linear: true };
    let fact = |rng: &mut Rng| {
        let [a, b] = [(); 2].map(|()| match rng.u32(..4) {
            3 => Polynomial::default(),
            id => Polynomial::symbol(SymbolId(id)),
        });
        let sign = rng.choice([Sign::Zero, Sign::NonZero, Sign::NonNegative, Sign::NonNegative]).unwrap();
        Fact::new(&(&a - &b) + &rng.i64(-2..4).into(), sign)
    };
    assert_eq!(compare_with_brute_force(shape, 2000, |rng| (0..6).map(|_| fact(rng)).collect()), 0);
}

#[test]
fn non_linear_facts_agree_with_brute_force() {
    let shape = Shape { symbols: 3, coefficient: 3, is_linear: false };
    assert!(compare_with_brute_force(shape, 300, |rng| shape.facts(rng)) <= 30);
}
