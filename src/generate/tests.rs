use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::{Choices, Enumeration, Pairs, Property, Terms, Types, shrink};
use crate::calculus::{
    Arm, Boundary, Kind, Language, Name, Operator, Side, Term, Type, TypeKind, Typer, World, Wrapper,
};
use crate::relation::load_named;
use crate::translate::Translator;

fn cases(count: u64) -> impl Iterator<Item = Choices> {
    (0..count).map(|case| Choices::random(7, case))
}

fn constructs(term: &Term, found: &mut FxHashSet<std::mem::Discriminant<Kind>>) {
    found.insert(std::mem::discriminant(term.kind()));
    term.kind().parts().for_each(|part| constructs(part, found));
}

#[test]
fn terms_are_well_typed_and_use_every_construct() {
    for (language, construct_count) in [(Language::FIX, 12), (Language::ISO, 13), (Language::EQUI, 11)] {
        let (terms, mut typer, mut found) = (Terms::of(language), Typer::new(language), FxHashSet::default());
        for mut choices in cases(1_000) {
            let choices = &mut choices;
            let [ty, other] = [(); 2].map(|()| Types::of(language).ty(choices));
            let term = terms.term(choices, &[other], ty);
            assert!(
                typer.has_type(&Term::lambda("x", other, term.clone()), Type::arrow(other, ty)),
                "{term}"
            );
            constructs(&term, &mut found);
            match terms.value(choices, ty) {
                Some(value) => assert!(value.is_value() && typer.has_type(&value, ty), "{value}"),
                None => assert_eq!(ty.smallest(), None),
            }
            let continuation = terms.continuation(choices, other, ty);
            assert!(continuation.is_evaluation_context(), "{continuation}");
            for context in [continuation, terms.context(choices, other, ty)] {
                assert_eq!(context.holes(), 1);
                assert!(typer.has_type(&context.plug(&language.omega(other)), ty), "{context}");
            }
        }
        assert_eq!(found.len(), construct_count, "{language}");
    }
}

#[test]
fn every_language_gets_grammatical_terms_with_all_of_its_constructs() {
    for &language in Language::ALL.iter().filter(|language| !Language::SIMPLY_TYPED.contains(language)) {
        let (mut typer, mut found, mut loops) = (Typer::new(language), FxHashSet::default(), 0);
        for (mut choices, &side) in cases(250).zip(language.sides().iter().cycle()) {
            let (choices, terms) = (&mut choices, Terms::of(language).in_dialect(side));
            let (program, ty) = terms.program(choices);
            let other = Types::of(language.dialect(side)).ty(choices);
            let mut check = |term: &Term, scope: &[Type], ty| {
                assert_eq!(typer.type_in(scope, term), Some(ty), "{language}: {term}");
                language.check_grammar(term, side).unwrap_or_else(|error| panic!("{error}: {term}"));
                constructs(term, &mut found);
            };
            loops += u32::from(matches!(program.kind(), Kind::Omega(_)));
            check(&program, &[], ty);
            check(&terms.reducing_to(choices, &program), &[], ty);
            check(&terms.term(choices, &[other], ty), &[other], ty);
            terms.alike(choices, &[other], ty).iter().for_each(|term| check(term, &[other], ty));
            for value in
                terms.value(choices, other).iter().chain(terms.alike_values(choices, other).iter().flatten())
            {
                assert!(value.is_value(), "{value}");
                check(value, &[], other);
            }
            let continuation = terms.continuation(choices, other, ty);
            assert!(continuation.is_evaluation_context(), "{language}: {continuation}");
            let alike = terms.alike_contexts(choices, [other, ty], false);
            for context in [continuation, terms.context(choices, other, ty)].into_iter().chain(alike) {
                assert_eq!((context.holes(), context.hole_type()), (1, Some(terms.term_type(other))));
                check(&context, &[], ty);
            }
        }
        assert!(loops < 60, "{language}: {loops}");
        let (term, ty) = (Term::unit, Type::unit());
        let arms = || [(); 2].map(|()| Arm { name: Name::BLANK, body: term() });
        let mut wanted = vec![
            Kind::Field(0, term()),
            Kind::TypeLambda(Name::BLANK, term()),
            Kind::Instantiate(ty, term()),
            Kind::Unpack([Name::BLANK; 2], term(), term()),
            Kind::Handle(term(), arms()),
            Kind::Case(term(), arms()),
            Kind::Unfold(term()),
            Kind::Omega(ty),
            Kind::Operation(Operator::Add, [term(), term()]),
            Kind::Allocate(ty, term()),
            Kind::Write([term(), term()]),
            Kind::Callcc(Name::BLANK, ty, term()),
            Kind::Throw(ty, [term(), term()]),
        ];
        let boundary = language.boundaries().map(|convention| Boundary { convention, into: Side::Left });
        wanted.extend(boundary.map(|boundary| Kind::Boundary(boundary, ty, term())));
        for kind in wanted {
            assert_eq!(
                found.contains(&std::mem::discriminant(&kind)),
                kind.boundary().is_some()
                    || language.sides().iter().any(|&side| language.dialect(side).admits(&kind)),
                "{language}: {kind:?}"
            );
        }
    }
}

#[test]
fn pairs_are_well_typed() {
    for name in ["fix_iso", "iso_equi", "fix_equi"] {
        let definition = Arc::new(load_named(name).unwrap());
        let mut translator = Translator::new(definition.translation.unwrap());
        let (mut pairs, mut typers) =
            (Pairs::new(&definition, Side::Right), definition.languages.map(Typer::new));
        for mut choices in cases(500) {
            let choices = &mut choices;
            let ([ty, hole], world) =
                ([(); 2].map(|()| pairs.types().ty(choices)), World(choices.number(&[1; 5]).into()));
            let made = [pairs.terms(choices, &[], ty, world), pairs.contexts(choices, hole, ty, world)];
            for pair in made.into_iter().chain(pairs.values(choices, ty, world)) {
                for side in Side::BOTH {
                    assert!(
                        typers[side].has_type(&pair[side], translator.sides(ty)[side]),
                        "{pair:?} : {ty}"
                    );
                }
            }
            assert!(pairs.continuations(choices, hole, world).iter().all(Term::is_evaluation_context));
        }
    }
}

#[test]
fn pairs_across_a_conversion_are_well_typed_and_grammatical() {
    for name in ["ue", "ue_compile", "ue_universal", "cps", "cps_omega"] {
        let definition = Arc::new(load_named(name).unwrap());
        let (mut pairs, languages) = (Pairs::new(&definition, Side::Left), definition.languages);
        let (mut typers, mut different) = (languages.map(Typer::new), 0);
        for (mut choices, &dialect) in cases(120).zip(languages[Side::Right].sides().iter().cycle()) {
            let choices = &mut choices;
            pairs.use_dialect(dialect);
            let value = pairs.types().in_dialect(dialect).ty(choices);
            let ty = pairs.term_type(value);
            let mut made = vec![(pairs.terms(choices, &[], ty, World(3)), ty)];
            made.push((pairs.contexts(choices, ty, ty, World(3)), ty));
            made.extend(pairs.values(choices, value, World(3)).map(|pair| (pair, value)));
            for (pair, ty) in made {
                different += u32::from(pair[0] != pair[1]);
                for side in Side::BOTH {
                    assert!(
                        typers[side].has_type(&pair[side], pairs.sides(ty)[side]),
                        "{name}: {pair:?} : {ty}"
                    );
                    assert!(languages[side].check_grammar(&pair[side], dialect).is_ok(), "{name}: {pair:?}");
                }
            }
        }
        assert!(different > 60, "{name}: {different}");
    }
}

#[test]
fn enumeration_gives_each_value_once_and_then_ends() {
    let ty = Type::product(Type::sum(Type::bool(), Type::unit()), Type::bool());
    let (mut enumeration, mut values) = (Enumeration::default(), Vec::new());
    while let Some(mut choices) = enumeration.take() {
        values.extend(Terms::of(Language::FIX).value(&mut choices, ty));
        enumeration.hand_back(&choices);
    }
    assert_eq!((values.len(), values.iter().collect::<FxHashSet<_>>().len()), (6, 6));
}

/// The false claim that no value has a size of three or more.
struct ValuesAreSmall;

impl Property for ValuesAreSmall {
    type Case = (Type, Term);

    fn generate(&mut self, choices: &mut Choices) -> Option<(Type, Term)> {
        let ty = choices.layer(|choices| Types::of(Language::FIX).ty(choices));
        Some((ty, choices.layer(|choices| Terms::of(Language::FIX).value(choices, ty))?))
    }

    fn size(&self, (ty, value): &(Type, Term)) -> u64 {
        ty.nodes() + value.nodes()
    }

    fn fails(&mut self, (_, value): &(Type, Term)) -> bool {
        value.size().0 >= 3
    }
}

#[test]
fn a_type_and_its_value_shrink_together() {
    let mut shrunk = 0;
    for mut choices in cases(60) {
        if ValuesAreSmall.generate(&mut choices).is_some_and(|case| ValuesAreSmall.fails(&case)) {
            let (ty, value) = shrink(&mut ValuesAreSmall, choices.into_script(), 500).unwrap();
            assert!(value.nodes() == 3 && ty.nodes() <= 5, "{value} : {ty}");
            shrunk += 1;
        }
    }
    assert!(shrunk > 5);
}

#[test]
fn a_box_that_would_have_to_hold_itself_has_no_value() {
    let ty = Type::new(TypeKind::Mu(Type::unary(Wrapper::Box, Type::var(0))));
    assert!(cases(10).all(|mut choices| Terms::of(Language::FCA_A).value(&mut choices, ty).is_none()));
}
