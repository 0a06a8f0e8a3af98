//! Proofs about polymorphic code, packages, exceptions and boundaries, against random contexts.
//!
//! No oracle decides these claims. But whatever is proved has to survive every context.

use rayon::prelude::*;

use super::SEED;
use crate::calculus::print::Printer;
use crate::calculus::{Language, Name, Side, Steps, Term, Type, machine};
use crate::check::{Settings, check};
use crate::claim::{Assertion, Comparison, Dialects, Direction, Form};
use crate::generate::{Choices, Terms, Types};
use crate::relation::adequate_for;

const CONTEXTS: usize = 40;

#[test]
fn what_is_proved_survives_random_contexts() {
    campaign(24);
}

#[test]
#[ignore = "takes minutes; docs/figures.md has its results"]
fn long_run() {
    campaign(2_000);
}

fn campaign(cases: u64) {
    for language in
        Language::ALL.iter().copied().filter(|language| matches!(language.relation(), Some("ue" | "cps")))
    {
        let verdicts: Vec<_> = (0..cases).into_par_iter().map(|case| verdict(case, language)).collect();
        let [proved, refuted, undecided] =
            [Some(true), Some(false), None].map(|truth| verdicts.iter().filter(|&&own| own == truth).count());
        println!("{language}: {cases} pairs, {proved} proved, {refuted} refuted, {undecided} undecided");
        assert!(proved * 4 > verdicts.len(), "{language}: few claims are proved");
    }
}

/// The truth of one `equiv` claim. Panics if a context or the language's relation contradicts it.
fn verdict(case: u64, language: Language) -> Option<bool> {
    let choices = &mut Choices::random(SEED, case);
    let dialect = choices.one_of(language.sides().iter().copied()).unwrap();
    let (generator, types) = (Terms::of(language).in_dialect(dialect), Types::of(language.dialect(dialect)));
    let (variable, ty, from) = (types.ty(choices), types.of_terms(choices), choices.either(Side::BOTH));
    let terms = std::iter::repeat_with(|| generator.alike(choices, &[variable], ty))
        .take(8)
        .max_by_key(|[left, right]| left != right)
        .unwrap();
    let comparison = Comparison {
        dialects: Dialects { terms: dialect, variables: vec![dialect] },
        ..Comparison::new(vec![(Name::fixed("x"), variable)], terms.clone(), Direction::From(from), ty)
    };
    let claim = Assertion::Equiv { language, comparison: comparison.clone() };
    let truth = |claim: &Assertion| check(claim, &Settings::default().rounds(1)).verdict().truth();
    let (found, text) = (truth(&claim), claim.print(&mut Printer::flat()));

    let definition = adequate_for(language).filter(|own| own.languages == [language; 2]);
    let related = definition.and_then(|definition| {
        truth(&Assertion::Related { definition, form: Form::Term, comparison, at: None })
    });
    assert!((related, found) != (Some(true), Some(false)), "case {case} is related, and refuted: {text}");

    for _ in 0..if found == Some(true) || related == Some(true) { CONTEXTS } else { 0 } {
        let Some(value) = generator.value(choices, variable) else { continue };
        let context = generator.context(choices, ty, generator.term_type(Type::bool()));
        let run = |term: &Term, fuel| {
            machine::advance(&context.plug(&term.substitute(&value)), Steps(fuel), &[]).term
        };
        let observed = run(&terms[from], 1_000);
        assert!(
            !observed.is_value() || run(&terms[from.other()], 1_000_000).erases_like(&observed),
            "case {case} is wrongly proved: {text}\nwith x = {value} in {context}"
        );
    }
    found
}
