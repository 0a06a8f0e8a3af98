//! The types, and the behaviour, of translated terms.

use super::{SEED, programs};
use crate::calculus::{Depth, Language, Side, Steps, Term, Type, Typer, machine};
use crate::generate::{Choices, Terms, Types};
use crate::translate::{Pass, Scheme, Translation, Translator};

fn stops(term: &Term, language: Language) -> Option<bool> {
    machine::run(term, language, Steps(200_000), &[])
        .map_or(Some(false), |run| run.term.is_value().then_some(true))
}

#[test]
fn compilation_keeps_types_and_termination() {
    for translation @ Translation { source, target, .. } in Translation::ERASING {
        for (term, ty) in programs(source, 700) {
            let compiled = Translator::new(translation).erase(&term);
            assert!(Typer::new(target).has_type(&compiled, ty), "{term} compiles to {compiled}");
            if let (Some(before), Some(after)) = (stops(&term, source), stops(&compiled, target)) {
                assert_eq!(before, after, "on {term}");
            }
        }
    }
}

#[test]
fn an_emulation_has_the_back_translation_type_and_stops_only_if_the_term_does() {
    for translation @ Translation { source, target, .. } in Translation::ERASING {
        let (mut translator, mut typer) = (Translator::new(translation), Typer::new(source));
        for ((term, ty), depth) in programs(target, 500).zip((0..6).map(Depth).cycle()) {
            let emulated = translator.emulate(depth, &term, &[]).unwrap();
            assert!(typer.has_type(&emulated, translator.btt(depth, ty)), "on {term} at depth {depth}");
            assert!(
                (stops(&emulated, source), stops(&term, target)) != (Some(true), Some(false)),
                "on {term}"
            );
        }
    }
}

#[test]
fn the_conversions_and_back_translated_contexts_have_their_stated_types() {
    for translation @ Translation { source, target, .. } in Translation::ERASING {
        let (mut translator, mut typer) = (Translator::new(translation), Typer::new(source));
        for case in 0..300 {
            let choices = &mut Choices::random(SEED, case);
            let (hole, ty) = (Types::of(source).ty(choices), Types::of(target).ty(choices));
            let (depth, by) = (Depth(choices.number(&[1; 6])), Depth(choices.number(&[1; 3])));
            let [injected, shallow, deep] =
                [(depth, hole), (depth, ty), (depth + by, ty)].map(|(n, ty)| translator.btt(n, ty));
            let context = Terms::of(target).context(choices, hole, ty);
            let expected = [
                (translator.inject(depth, hole), Type::arrow(hole, injected)),
                (translator.extract(depth, hole), Type::arrow(injected, hole)),
                (translator.upgrade(depth, by, ty), Type::arrow(shallow, deep)),
                (translator.downgrade(depth, by, ty), Type::arrow(deep, shallow)),
                (translator.backtranslate(depth, hole, &context, &[]).unwrap(), shallow),
            ];
            for (term, ty) in expected {
                assert!(typer.has_type(&term, ty), "{term} is not of type {ty}");
            }
        }
    }
}

#[test]
fn a_converted_term_is_one_of_the_target_and_stops_if_its_source_does() {
    for translation in Translation::ALL.into_iter().filter(|own| own.scheme != Scheme::Erasing) {
        let (translator, Translation { source, target, .. }) = (Translator::new(translation), translation);
        for (term, ty) in programs(source, 300) {
            let compiled = translator.apply(Pass::Compile, &term, &[]).unwrap();
            assert_eq!(
                Typer::new(target).type_of(&compiled),
                translator.term_type(Pass::Compile, ty),
                "on {term}"
            );
            target.check_grammar(&compiled, Side::Left).unwrap_or_else(|error| panic!("{error}: on {term}"));
            // A term in continuation-passing style is a value, which waits for its continuation.
            if let (false, Some(before)) = (target.observes_booleans(), stops(&term, source)) {
                assert_ne!(stops(&compiled, target), Some(!before), "on {term}");
            }
        }
    }
}
