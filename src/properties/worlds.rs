//! Symbolic reasoning about worlds, against trying every pair of arguments at every world.
//!
//! The claims sit at small indices, where sizes, steps and `later` decide the verdict.

use std::sync::Arc;

use rayon::prelude::*;

use super::SEED;
use super::tabulation::all_values;
use crate::calculus::print::Printer;
use crate::calculus::{Depth, Name, Precision, Side, Term, Type, TypeKind, World};
use crate::check::{Settings, check};
use crate::claim::{Assertion, Comparison, Direction, Form};
use crate::generate::{Choices, Pairs, Terms};
use crate::relation::{self, Definition};
use crate::translate::Translator;

#[test]
fn open_terms_get_the_verdict_of_their_closed_instances() {
    campaign(200);
}

#[test]
#[ignore = "takes minutes; docs/figures.md has its results"]
fn long_run() {
    campaign(5_000);
}

fn campaign(cases: u64) {
    for name in ["fix_iso", "iso_equi", "fix_iso_step_only"] {
        let definition = Arc::new(relation::load_named(name).unwrap());
        let verdicts: Vec<_> = (0..cases).into_par_iter().map(|case| verdicts(case, &definition)).collect();
        let count = |wanted: [Option<bool>; 2]| verdicts.iter().filter(|&&found| found == wanted).count();
        let (proved, refuted) = (count([Some(true); 2]), count([Some(false); 2]));
        let missed = count([None, Some(true)]) + count([None, Some(false)]);
        println!(
            "{name}: {cases} claims, {proved} proved, {refuted} refuted, {missed} decided only by enumeration"
        );
        assert!(proved.min(refuted) * 20 > verdicts.len() && missed * 100 <= verdicts.len());
    }
}

/// The truth of one claim, by the checker and by enumeration. Panics if they disagree.
fn verdicts(case: u64, definition: &Arc<Definition>) -> [Option<bool>; 2] {
    let choices = &mut Choices::random(SEED, case);
    let mut translator = Translator::new(definition.translation.unwrap());
    let (argument, ty, from) = (finite(choices, 2), finite(choices, 2), choices.either(Side::BOTH));
    let (world, [arguments, results]) =
        (choices.number(&[1; 24]).into(), [argument, ty].map(|ty| translator.sides(ty)));
    let mut terms = Pairs::new(definition, from).terms(choices, &[argument], ty, World(world));
    if let Some(side) = choices.one_of([None, Some(Side::Left), Some(Side::Right)]).flatten() {
        terms[side] = Terms::of(definition.languages[side]).term(choices, &[arguments[side]], results[side]);
    }

    let claim = |form, scope, terms, ty, world| Assertion::Related {
        definition: Arc::clone(definition),
        form,
        comparison: Comparison::new(scope, terms, Direction::From(from), ty),
        at: Some(World(world)),
    };
    let truth = |claim: &Assertion| check(claim, &Settings::default()).verdict().truth();
    let instance = |values: [Term; 2]| {
        let is_related =
            |&world: &u64| truth(&claim(Form::Value, vec![], values.clone(), argument, world)) == Some(true);
        let Some(highest) = (0..=world).take_while(is_related).last() else { return Some(true) };
        truth(&claim(
            Form::Term,
            vec![],
            Side::BOTH.map(|side| terms[side].substitute(&values[side])),
            ty,
            highest,
        ))
    };
    let [left, right] = Side::BOTH.map(|side| all_values(arguments[side], definition.languages[side]));
    let instances: Vec<_> =
        left.iter().flat_map(|a| right.iter().map(|b| instance([a.clone(), b.clone()]))).collect();
    let enumerated = if instances.contains(&Some(false)) {
        Some(false)
    } else {
        (!instances.contains(&None)).then_some(true)
    };

    let open = claim(Form::Term, vec![(Name::fixed("x"), argument)], terms.clone(), ty, world);
    let (checked, text) = (truth(&open), open.print(&mut Printer::flat()));
    assert!(
        checked.is_none() || enumerated.is_none() || checked == enumerated,
        "case {case} is wrongly {checked:?}: {text}"
    );
    if checked.is_none() && enumerated.is_some() {
        println!("missed: relation {} claim case_{case}: {text} -- {enumerated:?}", definition.name);
    }
    [checked, enumerated]
}

/// A pseudo-type with a handful of values.
fn finite(choices: &mut Choices, height: u32) -> Type {
    let Some(below) = height.checked_sub(1) else { return choices.either([Type::bool(), Type::unit()]) };
    match choices.number(&[1, 2, 2, 1]) {
        0 => finite(choices, below),
        1 => Type::sum(finite(choices, below), finite(choices, below)),
        2 => Type::product(finite(choices, below), finite(choices, 0)),
        _ => {
            let emulated = choices.either([Type::bool(), Type::sum(Type::bool(), Type::unit())]);
            Type::new(TypeKind::Emul(
                Depth(choices.number(&[1; 3])),
                choices.either(Precision::BOTH),
                emulated,
            ))
        }
    }
}
