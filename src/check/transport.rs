//! Full abstraction on one example: an equivalence before and after compilation.

use super::{Settings, check};
use crate::calculus::{
    Boundary, Convention, Depth, Kind, Language, Name, Side, Steps, Term, Trace, Type, machine,
};
use crate::claim::{Assertion, Comparison};
use crate::logic::{Ending, Rule};
use crate::translate::{Failure, Pass, Scheme, Translation, Translator};
use crate::witness::Witness;

/// A context needs a depth of about its run's horizon, and a shrunk one has a short run.
pub const DEEPEST: Depth = Depth(400);

pub struct Transport {
    pub source: Witness,
    pub target: Witness,
    /// The context that separates the compiled terms, if one was found.
    pub separation: Option<Separation>,
    /// Its back-translation, if that separates the source terms. One by emulation has the least depth that does.
    pub back_translation: Option<(Option<Depth>, Separation)>,
}

/// A context for closed terms, and what the two programs do in it.
pub struct Separation {
    pub context: Term,
    pub hole: Type,
    pub stopping: Side,
    pub stops: Trace,
    /// The other program's result, if it has one.
    pub other: (Ending, Option<Term>),
}

/// `target` has all the terms of the translation's own target, and may have more contexts.
pub fn transport(
    comparison: &Comparison,
    translation: Translation,
    target: Language,
    settings: &Settings,
) -> Result<Transport, Failure> {
    let mut translator = Translator::new(translation);
    // A back-translation has a closed hole, so open terms become functions of their variables.
    let hole =
        comparison.scope.iter().rfold(comparison.ty, |result, (_, argument)| Type::arrow(*argument, result));
    let closed = comparison.abstracted();
    let [left, right] = closed.each_ref().map(|term| translator.apply(Pass::Compile, term, &[]));
    let (compiled, compiled_hole) =
        ([left?, right?], translator.term_type(Pass::Compile, hole).ok_or(Failure::Undefined)?);

    let source =
        check(&Assertion::Equiv { language: translation.source, comparison: comparison.clone() }, settings);
    let comparison = Comparison::new(Vec::new(), compiled.clone(), comparison.direction, compiled_hole);
    let in_target = check(&Assertion::Equiv { language: target, comparison }, settings);

    let separate = |context: Term, stopping: Side, terms: &[Term; 2], hole, language: Language| {
        let run = |side: Side| machine::run(&context.plug(&terms[side]), language, Steps(settings.fuel), &[]);
        let stops = run(stopping).ok().filter(|run| run.term.is_value())?;
        let other = match run(stopping.other()) {
            Err(evidence) => (Ending::Loops(evidence), None),
            Ok(run) if language.observes_booleans() && run.term.is_value() && run.term != stops.term => {
                (Ending::Differs(run.steps), Some(run.term))
            }
            Ok(_) => return None,
        };
        Some(Separation { context, hole, stopping, stops, other })
    };
    let separation = in_target.graph.node_weights().find_map(|node| match &node.rule {
        Some(Rule::Separate { context, .. }) => {
            separate(context.clone(), node.judgement.from().ok()?, &compiled, compiled_hole, target)
        }
        _ => None,
    });
    let back_translation = separation.as_ref().and_then(|found| {
        let separate = |context| separate(context, found.stopping, &closed, hole, translation.source);
        match translation.scheme {
            Scheme::Erasing => (0..=DEEPEST.0).map(Depth).find_map(|depth| {
                Some((Some(depth), separate(translator.backtranslate(depth, hole, &found.context, &[])?)?))
            }),
            Scheme::Staged(_) => (0..=DEEPEST.0)
                .map(Depth)
                .map_while(|fuel| {
                    Some((fuel, translator.apply(Pass::Unroll(fuel), &found.context, &[]).ok()?))
                })
                .find_map(|(fuel, context)| Some((Some(fuel), separate(context)?))),
            Scheme::Converting(convention) => {
                Some((None, separate(interpreted(&translator, convention, target, &found.context, hole)?)?))
            }
        }
    });
    Ok(Transport { source, target: in_target, separation, back_translation })
}

/// The back-translation of a target context, with a boundary around a hole for the source type `hole`.
fn interpreted(
    translator: &Translator,
    convention: Convention,
    target: Language,
    context: &Term,
    hole: Type,
) -> Option<Term> {
    let (language, context) = match target {
        _ if target == translator.translation().target => {
            (translator.translation().combined(), context.clone())
        }
        _ if target.is_total() => (Language::CPS_SA, Language::CPS_ANF.desugar(context, Side::Right, &[])?),
        _ => return None,
    };
    // The conventions that leak have no boundaries.
    (language.boundaries() == Some(convention)).then_some(())?;
    let mut inside =
        Term::new(Kind::Boundary(Boundary { convention, into: Side::Right }, hole, Term::hole(hole)));
    if convention.exception().is_none() {
        let body = Term::bind("z", inside, Term::var(1).apply(Term::var(0)));
        let code = Term::lambda("k", Type::arrow(convention.value_type(hole), Type::var(0)), body);
        inside = Term::new(Kind::TypeLambda(Name::fixed("a"), code));
    }
    translator.apply(Pass::Backtranslate(language, Side::Right), &context.plug(&inside), &[]).ok()
}
