//! The checker against brute force, before and after closure conversion and the CPS translation.
//!
//! Both are fully abstract, so one oracle on the source terms gives the truth of all these claims.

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
    campaign("cps", 80, total_pair);
}

#[test]
fn closure_conversion_verdicts_agree_with_tabulation() {
    campaign("ue", 80, partial_pair);
}

#[test]
#[ignore = "takes minutes; docs/figures.md has its results"]
fn long_run_of_cps() {
    campaign("cps", 10_000, total_pair);
}

#[test]
#[ignore = "takes minutes; docs/figures.md has its results"]
fn long_run_of_closure_conversion() {
    campaign("ue", 3_000, partial_pair);
}

/// Two source terms, and whether they are related in the comparison's direction.
type Pair = (Comparison, bool);

const WAYS: [&str; 4] = ["equiv", "term", "equiv, compiled", "term, compiled"];

/// Panics at a wrong verdict, and if many claims are left undecided.
fn campaign(relation: &str, pairs: u64, pair: fn(&mut Choices) -> Pair) {
    let definition = Arc::new(relation::load_named(relation).unwrap());
    let verdicts = |case| {
        let (comparison, truth) = pair(&mut Choices::random(SEED, case));
        claims(&definition, comparison).map(|claim| {
            let (found, text) =
                (check(&claim, &Settings::default()).verdict(), claim.print(&mut Printer::flat()));
            assert_ne!(found.truth(), Some(!truth), "case {case} is wrongly {found}: {text}");
            if found.truth().is_none() {
                println!("undecided: claim case_{case}: {text} -- {truth}");
            }
            found.truth()
        })
    };
    let verdicts: Vec<[Option<bool>; 4]> = (0..pairs).into_par_iter().map(verdicts).collect();
    let counts = [0, 1, 2, 3].map(|way| {
        let [proved, refuted, undecided] = [Some(true), Some(false), None]
            .map(|truth| verdicts.iter().filter(|own| own[way] == truth).count());
        println!("{}: {pairs} pairs, {proved} proved, {refuted} refuted, {undecided} undecided", WAYS[way]);
        (proved.min(refuted), undecided)
    });
    assert!(counts.iter().all(|&(rarer, _)| rarer * 20 > verdicts.len()), "the pairs are lopsided");
    assert!(counts.iter().all(|&(_, undecided)| undecided * 10 <= verdicts.len()));
}

/// The comparison in each of the `WAYS`.
fn claims(definition: &Arc<Definition>, source: Comparison) -> [Assertion; 4] {
    let translation = definition.translation.unwrap();
    let (translator, mut target) = (Translator::new(translation), source.clone());
    target.terms = source.terms.each_ref().map(|term| translator.apply(Pass::Compile, term, &[]).unwrap());
    target.ty = translator.term_type(Pass::Compile, source.ty).unwrap();
    let equiv =
        |language, comparison: &Comparison| Assertion::Equiv { language, comparison: comparison.clone() };
    let related = |mut comparison: Comparison, dialect| {
        comparison.dialects.terms = dialect;
        Assertion::Related { definition: Arc::clone(definition), form: Form::Term, comparison, at: None }
    };
    let [before, after] = [equiv(translation.source, &source), equiv(translation.target, &target)];
    [before, related(source, Side::Left), after, related(target, Side::Right)]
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
