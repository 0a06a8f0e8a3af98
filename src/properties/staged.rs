//! The compilers, boundaries and back-translation of M and C, and of F, C and A, on random terms.

use super::SEED;
use super::evaluation::{assert_agreement, assert_safety};
use super::printing::assert_round_trip;
use crate::calculus::{
    Boundary, Convention, Depth, Language, Side, Steps, Term, Type, TypeKind, Typer, Wrapper, machine,
};
use crate::generate::{Choices, Terms, Types};
use crate::translate::{Pass, Scheme, Translation, Translator};

#[derive(Debug, PartialEq)]
enum Outcome {
    Gives(Term),
    Diverges,
    Exhausted,
    Running,
}

fn outcome(program: &Term, language: Language) -> Outcome {
    match machine::run(program, language, Steps(50_000), &[]) {
        Err(_) => Outcome::Diverges,
        Ok(run) if run.term.is_value() => Outcome::Gives(run.term.program().clone()),
        Ok(run) if run.term.is_exhausted() => Outcome::Exhausted,
        Ok(run) => {
            assert_eq!(run.steps, Steps(50_000), "{} is stuck", run.term);
            Outcome::Running
        }
    }
}

/// Returns whether both gave a number.
fn assert_alike(outcomes: [Outcome; 2], program: &Term) -> bool {
    let gives = outcomes.iter().any(|own| matches!(own, Outcome::Gives(_)));
    assert!(!gives || outcomes[0] == outcomes[1], "{outcomes:?} on {}", program.sketch(2_000));
    gives
}

/// Terms with their types, each with a context that makes a number of it.
fn experiments(language: Language, count: u64) -> impl Iterator<Item = (Term, Type, Term)> {
    (0..count).map(move |case| {
        let (choices, terms) = (&mut Choices::random(SEED, case), Terms::of(language));
        let (term, ty) = terms.program(choices);
        (term, ty, terms.continuation(choices, ty, Type::int()))
    })
}

fn translations() -> impl Iterator<Item = (Translation, &'static [Convention])> {
    Translation::ALL
        .into_iter()
        .filter_map(|own| if let Scheme::Staged(passes) = own.scheme { Some((own, passes)) } else { None })
}

/// A term taken through the boundaries of all the passes, where its source type is `ty`.
fn crossed(term: Term, ty: Type, passes: &[Convention], into: Side) -> Term {
    let Some((&convention, rest)) = passes.split_first() else { return term };
    let (boundary, lower) = (Boundary { convention, into }, convention.value_type(ty));
    match into {
        Side::Left => boundary.written(ty, crossed(term, lower, rest, into)),
        Side::Right => crossed(boundary.written(ty, term), lower, rest, into),
    }
}

#[test]
fn a_translated_type_gives_back_its_source_and_commutes_with_substitution() {
    for (translation, passes) in translations() {
        let (&[convention], false) = (passes, passes == [Convention::NaiveClosures]) else { continue };
        let lowered = |ty| Type::unary(Wrapper::Suspension(convention), ty);
        for case in 0..600 {
            let choices = &mut Choices::random(SEED, case);
            let [ty, argument] = [(); 2].map(|()| Types::of(translation.source).ty(choices));
            assert_eq!(lowered(ty), convention.value_type(ty));
            assert_eq!(convention.source_type(lowered(ty)), Some(ty));
            if translation.has_fuel() {
                assert!(lowered(ty).is_translation(), "{ty}");
                assert_eq!(Type::unary(Wrapper::Lump(convention), lowered(ty)), ty);
            }
            if let TypeKind::Quantified(_, body) | TypeKind::Mu(body) = ty.kind() {
                assert_eq!(lowered(body.substitute(argument)), lowered(body).substitute(argument), "{ty}");
            }
        }
    }
}

#[test]
fn a_compiled_term_in_a_compiled_context_gives_the_same_number() {
    for (translation @ Translation { source, target, .. }, _) in translations() {
        let (translator, mut results) = (Translator::new(translation), 0);
        for (term, ty, context) in experiments(source, 250) {
            let [compiled, around] =
                [&term, &context].map(|own| translator.apply(Pass::Compile, own, &[]).unwrap());
            assert_eq!(around.hole_type(), translator.term_type(Pass::Compile, ty));
            assert_round_trip(&compiled, target, 100);
            let outcomes = [outcome(&context.plug(&term), source), outcome(&around.plug(&compiled), target)];
            results += u32::from(assert_alike(outcomes, &context.plug(&term)));
        }
        assert!(results > 50, "{}: {results}", translation.name);
    }
}

#[test]
fn a_boundary_undoes_both_the_compiler_and_the_opposite_boundary() {
    for (translation, passes) in translations().filter(|(_, passes)| *passes != [Convention::NaiveClosures]) {
        let (translator, language) = (Translator::new(translation), translation.combined());
        for (term, ty, context) in experiments(translation.source, 200) {
            let [compiled, around] =
                [&term, &context].map(|own| translator.apply(Pass::Compile, own, &[]).unwrap());
            let lowered = crossed(term.clone(), ty, passes, Side::Right);
            let raised = |term| context.plug(&crossed(term, ty, passes, Side::Left));
            for program in [raised(compiled), raised(lowered.clone()), around.plug(&lowered)] {
                assert_alike([&context.plug(&term), &program].map(|own| outcome(own, language)), &program);
                assert_agreement(&program, &[3, 12, 50]);
                assert_safety(language, program, Type::int(), 25);
            }
        }
    }
}

#[test]
fn a_back_translated_context_gives_the_same_number_or_runs_out_of_fuel() {
    let translator = Translator::new(Translation::ALL.into_iter().find(|own| own.has_fuel()).unwrap());
    let (mut reproduced, mut exhausted) = (0, 0);
    for case in 0..500 {
        let choices = &mut Choices::random(SEED, case);
        let (term, ty) = Terms::of(Language::MC_M).program(choices);
        let compiled = translator.apply(Pass::Compile, &term, &[]).unwrap();
        let hole = Convention::SortedClosures.value_type(ty);
        let context = Terms::of(Language::MC).in_dialect(Side::Right).context(choices, hole, Type::int());
        let program = context.plug(&compiled);
        let is_in_c = Language::MC
            .check_grammar(&context, Side::Right)
            .is_ok_and(|place| place.unwrap().dialect == Side::Right);
        if !is_in_c {
            continue;
        }
        let mut has_stopped = false;
        for fuel in [0, 1, 12].map(Depth) {
            let back = translator
                .apply(Pass::Unroll(fuel), &context, &[])
                .unwrap_or_else(|failure| panic!("{failure}: {context}"));
            assert_eq!(
                Typer::new(Language::MC_M).type_of(&back.plug(&term)),
                Some(Type::int()),
                "on {context}"
            );
            assert_round_trip(&back.plug(&term), Language::MC_M, 100);
            match outcome(&back.plug(&term), Language::MC_M) {
                Outcome::Exhausted => {
                    assert!(!has_stopped, "more fuel does less on {context}");
                    exhausted += 1;
                }
                found => has_stopped = assert_alike([found, outcome(&program, Language::MC)], &program),
            }
        }
        reproduced += u32::from(has_stopped);
    }
    assert!(reproduced > 150 && exhausted > 10, "{reproduced} and {exhausted}");
}

#[test]
fn the_back_translation_undoes_the_compiler() {
    let translator = Translator::new(Translation::ALL.into_iter().find(|own| own.has_fuel()).unwrap());
    for (term, _, context) in experiments(Language::MC_M, 300) {
        let compiled = translator.apply(Pass::Compile, &term, &[]).unwrap();
        let back = translator.apply(Pass::Unroll(Depth(6)), &compiled, &[]).unwrap();
        let found = outcome(&context.plug(&back), Language::MC_M);
        if found != Outcome::Exhausted {
            assert_alike([found, outcome(&context.plug(&term), Language::MC_M)], &context.plug(&term));
        }
    }
}

#[test]
fn references_that_are_lent_to_f_behave_as_those_of_m() {
    let mut lent = 0;
    for (term, _, context) in experiments(Language::MC_M, 400) {
        let program = context.plug(&term);
        let borrowed = Language::FCA.desugar(&program, Side::Left, &[]).unwrap();
        assert!(Typer::new(Language::FCA).has_type(&borrowed, Type::int()), "on {program}");
        Language::FCA
            .check_grammar(&borrowed, Side::Left)
            .unwrap_or_else(|error| panic!("{error}: on {program}"));
        assert_round_trip(&borrowed, Language::FCA, 100);
        assert_alike([outcome(&program, Language::MC_M), outcome(&borrowed, Language::FCA)], &program);
        lent += u32::from(borrowed != program);
    }
    assert!(lent > 50, "{lent}");
}
