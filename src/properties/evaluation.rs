//! The machine against the reference stepper, and the stepper against the typing rules.

use super::{all_programs, programs};
use crate::calculus::stepper::Status;
use crate::calculus::{Depth, Language, Steps, Term, Type, Typer, machine, stepper};
use crate::translate::{Translation, Translator};

pub fn assert_agreement(term: &Term, limits: &[u64]) {
    for &limit in limits {
        let limit = Steps(limit);
        assert_eq!(machine::advance(term, limit, &[]), stepper::advance(term, limit, &[]), "on {term}");
    }
}

pub fn assert_safety(language: Language, mut term: Term, ty: Type, steps: u32) {
    let mut typer = Typer::new(language);
    for _ in 0..steps {
        assert!(typer.has_type(&term, ty), "{term} is not of type {ty}");
        let Some(next) = stepper::step(&term, &[]) else { break };
        assert_eq!(term.status(), Status::Reducible);
        term = next;
    }
    assert!(matches!(term.status(), Status::Value | Status::Reducible), "{term} is stuck");
}

#[test]
fn the_machine_agrees_with_the_stepper_on_term_steps_and_horizon() {
    for (_, term, _) in all_programs(1_500) {
        assert_agreement(&term, &[0, 1, 2, 3, 5, 8, 13, 60]);
    }
}

#[test]
fn they_agree_on_the_long_runs_of_emulated_terms() {
    for translation in Translation::ERASING {
        let mut translator = Translator::new(translation);
        for (term, _) in programs(translation.target, 150) {
            assert_agreement(&translator.emulate(Depth(4), &term, &[]).unwrap(), &[17, 400]);
        }
    }
}

#[test]
fn a_well_typed_term_is_a_value_or_steps_to_one_of_its_type() {
    for (language, term, ty) in all_programs(1_000) {
        assert_safety(language, term.clone(), ty, 30);
        assert!(
            !language.is_total() || machine::advance(&term, Steps(1_000_000), &[]).term.is_value(),
            "{term} does not stop"
        );
    }
}

#[test]
fn evidence_of_divergence_holds_up_on_the_stepper() {
    let mut loops = 0;
    for (language, term, _) in all_programs(1_000) {
        let Err(evidence) = machine::run(&term, language, Steps(5_000), &[]) else { continue };
        assert!(evidence.holds_of(&term, &[], |from, steps| stepper::advance(from, steps, &[])), "on {term}");
        assert!(!machine::advance(&term, Steps(3_000), &[]).term.is_value(), "{term} stops");
        loops += 1;
    }
    assert!(loops > 100, "only {loops} of the terms diverge");
}
