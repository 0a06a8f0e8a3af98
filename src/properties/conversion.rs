//! The checker against brute force, before and after closure conversion and the CPS translation.
//!
//! Both are fully abstract, so one oracle on the source terms gives the truth of all these claims.

use std::ops::Range;
use std::sync::Arc;

use rayon::prelude::*;

use super::edits::similar_functions;
use super::tabulation::approximates;
use super::truth_tables::{is_small, meaning};
use super::{SEED, verdicts};
use crate::calculus::print::Printer;
use crate::calculus::{Kind, Language, Side, Steps, Term, Type};
use crate::check::{Settings, check};
use crate::claim::{Assertion, Comparison, Direction, Form};
use crate::generate::Choices;
use crate::relation::{self, Definition};
use crate::translate::{Pass, Translator};

#[test]
fn cps_verdicts_agree_with_truth_tables() {
    campaign("cps", Side::Left, 0..200, total_pair);
    campaign("cps", Side::Right, 0..80, total_pair);
}

#[test]
fn closure_conversion_verdicts_agree_with_tabulation() {
    for side in Side::BOTH {
        campaign("ue", side, 0..80, partial_pair);
    }
}

#[test]
#[ignore = "takes minutes; docs/figures.md has its results"]
fn long_run_before_cps() {
    campaign("cps", Side::Left, 0..10_000, total_pair);
}

#[test]
#[ignore = "takes minutes; docs/figures.md has its results"]
fn long_run_after_cps() {
    campaign("cps", Side::Right, 0..10_000, total_pair);
}

#[test]
#[ignore = "takes minutes; docs/figures.md has its results"]
fn long_run_of_closure_conversion() {
    for side in Side::BOTH {
        campaign("ue", side, 0..3_000, partial_pair);
    }
}

/// Two source terms, and whether they are related in the comparison's direction.
type Pair = (Comparison, bool);

/// Checks each pair as it is, or on the right side once compiled. Panics at a wrong verdict, and if
/// many claims are left undecided.
fn campaign(relation: &str, side: Side, cases: Range<u64>, pair: fn(&mut Choices) -> Pair) {
    let definition = Arc::new(relation::load_named(relation).unwrap());
    let verdicts = |case| {
        let (comparison, truth) = pair(&mut Choices::random(SEED, case));
        claims(&definition, side, comparison).map(|claim| {
            let found = check(&claim, &Settings::default()).verdict();
            let text = || claim.print(&mut Printer::flat());
            assert!(found.truth() != Some(!truth), "case {case} is wrongly {found}: {}", text());

            found.truth()
        })
    };
    let verdicts: Vec<[Option<bool>; 2]> = cases.clone().into_par_iter().map(verdicts).collect();
    for (way, name) in ["equiv", "term"].into_iter().enumerate() {
        let [proved, refuted, undecided] = [Some(true), Some(false), None]
            .map(|truth| verdicts.iter().filter(|own| own[way] == truth).count());
        let language = definition.languages[side].dialect(side);
        println!(
            "{name} in {language}, pairs {cases:?}: {proved} proved, {refuted} refuted, {undecided} undecided"
        );
        assert!(proved.min(refuted) * 20 > verdicts.len() && undecided * 5 <= verdicts.len());
    }
}

/// The `equiv` claim and the `term` claim, in the dialect on one side.
fn claims(definition: &Arc<Definition>, side: Side, mut comparison: Comparison) -> [Assertion; 2] {
    if side == Side::Right {
        let translator = Translator::new(definition.translation.unwrap());
        comparison.terms = comparison.terms.map(|term| translator.apply(Pass::Compile, &term, &[]).unwrap());
        comparison.ty = translator.term_type(Pass::Compile, comparison.ty).unwrap();
    }
    let equiv = Assertion::Equiv {
        language: definition.languages[side].dialect(side),
        comparison: comparison.clone(),
    };
    comparison.dialects.terms = side;
    [equiv, Assertion::Related { definition: Arc::clone(definition), form: Form::Term, comparison, at: None }]
}

/// Terms of `cps_source`, up to third order.
fn total_pair(choices: &mut Choices) -> Pair {
    let bool = Type::bool();
    let (unary, arrow) = (Type::arrow(bool, bool), Type::arrow);
    let argument =
        choices.weighted(&[(1, bool), (4, unary), (2, arrow(bool, unary)), (2, arrow(unary, bool))]).unwrap();
    let result = choices.weighted(&[(3, bool), (2, unary), (1, arrow(unary, bool))]).unwrap();
    let terms =
        std::iter::repeat_with(|| similar_functions(choices, Language::CPS_SOURCE, [argument, result]))
            .find(|terms| terms[0] != terms[1] && terms.iter().all(|term| is_small(term, 16)))
            .unwrap();
    let truth = meaning(&terms[0]) == meaning(&terms[1]);
    (Comparison::new(Vec::new(), terms, Direction::Both, arrow(argument, result)), truth)
}

/// Terms of `ue_source`, up to second order. They are drawn from `iso`, where operands may be nested.
fn partial_pair(choices: &mut Choices) -> Pair {
    fn with_lets(term: &Term) -> Term {
        match term.kind() {
            Kind::Seq(first, rest) => Term::bind("_", with_lets(first), with_lets(rest).shift(1)),
            _ => term.map(|part, _| with_lets(part)),
        }
    }
    let ((terms, ty), from) = (verdicts::pair(choices, Language::ISO), choices.either(Side::BOTH));
    let truth = approximates(&terms[from], &terms[from.other()], ty, Language::ISO, Steps(3_000));
    let terms = terms.map(|term| Language::UE_SOURCE.desugar(&with_lets(&term), Side::Left, &[]).unwrap());
    (Comparison::new(Vec::new(), terms, Direction::From(from), ty), truth)
}
