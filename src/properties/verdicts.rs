//! The checker against tabulation, on pairs made by mutation and by sound rewriting.

use std::sync::Arc;

use rayon::prelude::*;

use super::SEED;
use super::edits::similar_functions;
use super::tabulation::approximates;
use crate::calculus::print::Printer;
use crate::calculus::{Language, Side, Steps, Term, Type};
use crate::check::{Settings, check};
use crate::claim::{Assertion, Comparison, Direction, Form};
use crate::generate::Choices;
use crate::relation::{self, Definition};
use crate::translate::Translator;

#[test]
fn equivalences_agree_with_tabulation() {
    assert!(campaign(1_500, None) >= 0.97);
}

/// A source term is related to the compilation of another, at every index, exactly if it
/// approximates that other term.
#[test]
fn relations_agree_with_tabulation() {
    for name in ["fix_iso", "iso_equi", "fix_equi"] {
        assert!(campaign(200, Some(Arc::new(relation::load_named(name).unwrap()))) >= 0.95);
    }
}

#[test]
#[ignore = "takes minutes; docs/figures.md has its results"]
fn long_run() {
    assert!(campaign(100_000, None) >= 0.97);
    assert!(campaign(10_000, Some(Arc::new(relation::load_named("fix_iso").unwrap()))) >= 0.95);
}

/// Panics at a wrong verdict. Returns the share of the pairs that were decided.
fn campaign(pairs: u64, relation: Option<Arc<Definition>>) -> f64 {
    let verdicts: Vec<Option<bool>> =
        (0..pairs).into_par_iter().map(|case| verdict(case, relation.as_ref())).collect();
    let count = |truth| verdicts.iter().filter(|&&verdict| verdict == truth).count();
    println!(
        "{pairs} pairs: {} proved, {} refuted, {} undecided",
        count(Some(true)),
        count(Some(false)),
        count(None)
    );
    assert!(count(Some(true)).min(count(Some(false))) * 10 > verdicts.len(), "the pairs are lopsided");
    1.0 - count(None) as f64 / pairs as f64
}

fn verdict(case: u64, relation: Option<&Arc<Definition>>) -> Option<bool> {
    let choices = &mut Choices::random(SEED, case);
    let language =
        relation.map_or(Language::SIMPLY_TYPED[case as usize % 3], |relation| relation.languages[Side::Left]);
    let (terms, ty) = pair(choices, language);
    let from = choices.either(Side::BOTH);
    let mut comparison = Comparison::new(Vec::new(), terms.clone(), Direction::From(from), ty);
    let assertion = match relation {
        None => Assertion::Equiv { language, comparison },
        Some(definition) => {
            comparison.terms[Side::Right] =
                Translator::new(definition.translation.unwrap()).erase(&terms[Side::Right]);
            Assertion::Related { definition: Arc::clone(definition), form: Form::Term, comparison, at: None }
        }
    };
    let text = || assertion.print(&mut Printer::flat());
    let Some(truth) = check(&assertion, &Settings::default()).verdict().truth() else {
        println!("undecided: claim case_{case}: {}", text());
        return None;
    };
    let agrees = |fuel| approximates(&terms[from], &terms[from.other()], ty, language, Steps(fuel)) == truth;
    assert!(agrees(400) || agrees(100_000), "case {case} is wrongly {truth}: {}", text());
    Some(truth)
}

/// Two functions at a type that tabulation can decide.
pub fn pair(choices: &mut Choices, language: Language) -> ([Term; 2], Type) {
    let (unit, bool) = (Type::unit(), Type::bool());
    let small = [bool, unit, Type::sum(unit, bool)];
    let data =
        |choices: &mut Choices| choices.one_of(small.into_iter().chain([Type::product(bool, bool)])).unwrap();
    let function =
        |choices: &mut Choices| Type::arrow(choices.one_of(small).unwrap(), choices.one_of(small).unwrap());
    let argument = match choices.number(&[2, 5, 1]) {
        0 => Type::product(data(choices), data(choices)),
        1 => function(choices),
        _ => Type::product(Type::arrow(bool, bool), Type::arrow(unit, bool)),
    };
    let result = if choices.number(&[3, 1]) == 0 { data(choices) } else { function(choices) };
    (similar_functions(choices, language, [argument, result]), Type::arrow(argument, result))
}
