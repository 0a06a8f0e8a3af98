//! Full abstraction on one example: an equivalence before and after compilation.

use super::{Settings, check};
use crate::calculus::divergence::Loop;
use crate::calculus::{Depth, Side, Steps, Term, Trace, Type, machine};
use crate::claim::{Assertion, Comparison};
use crate::logic::Rule;
use crate::translate::{Translation, Translator};
use crate::witness::Witness;

/// A context needs a depth of about its run's horizon, and a shrunk one has a short run.
pub const DEEPEST: Depth = Depth(400);

pub struct Transport {
    pub source: Witness,
    pub target: Witness,
    /// The context that separates the compiled terms, if one was found.
    pub separation: Option<Separation>,
    /// Its back-translation at the least depth that separates the source terms, if there is one.
    pub back_translation: Option<(Depth, Separation)>,
}

/// A context for closed terms, and what the two programs do in it.
pub struct Separation {
    pub context: Term,
    pub hole: Type,
    pub stopping: Side,
    pub stops: Trace,
    pub diverges: Loop,
}

pub fn transport(comparison: &Comparison, translation: Translation, settings: &Settings) -> Transport {
    let mut translator = Translator::new(translation);
    let compiled = Comparison {
        terms: comparison.terms.each_ref().map(|term| translator.compile(term)),
        ..comparison.clone()
    };
    let [source, target] =
        [(translation.source, comparison), (translation.target, &compiled)].map(|(language, comparison)| {
            check(&Assertion::Equiv { language, comparison: comparison.clone() }, settings)
        });

    // A back-translation has a closed hole, so open terms become functions of their variables.
    let hole =
        comparison.scope.iter().rfold(comparison.ty, |result, (_, argument)| Type::arrow(*argument, result));
    let applied = (0..comparison.scope.len() as u32)
        .rfold(Term::hole(hole), |function, index| function.apply(Term::var(index)));
    let separate = |context: Term, stopping: Side, comparison: &Comparison, language| {
        let terms = comparison.abstracted();
        let run = |side: Side| machine::run(&context.plug(&terms[side]), language, Steps(settings.fuel), &[]);
        let stops = run(stopping).ok().filter(|run| run.term.is_value())?;
        Some(Separation { diverges: run(stopping.other()).err()?, context, hole, stopping, stops })
    };
    let separation = target.graph.node_weights().find_map(|node| match &node.rule {
        Some(Rule::Separate { context, .. }) => {
            separate(context.plug(&applied), node.judgement.from().ok()?, &compiled, translation.target)
        }
        _ => None,
    });
    let back_translation = separation.as_ref().and_then(|found| {
        (0..=DEEPEST.0).map(Depth).find_map(|depth| {
            let context = translator.backtranslate(depth, hole, &found.context, &[])?;
            Some((depth, separate(context, found.stopping, comparison, translation.source)?))
        })
    });
    Transport { source, target, separation, back_translation }
}
