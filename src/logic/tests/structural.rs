//! The rules for any goal.

use super::*;

#[test]
fn directions_needs_both() {
    Case::root("fix_iso", "term unit <~ unit : Unit", Rule::Directions).refuses("two directions");
    Case::root("fix_iso", "term unit ~ omega[Unit] : Unit at 5", Rule::Unfold).refuses("one at a time");
}

#[test]
fn worlds_are_picked_and_split_only_within_the_range() {
    Case::root("fix_iso", "term unit <~ omega[Unit] : Unit at 1", Rule::AtWorld(World(2)))
        .refuses("does not speak")
        .with(Rule::SplitWorlds(World(1)))
        .refuses("does not divide");
}

#[test]
fn a_split_has_every_case_and_cannot_refute() {
    let mut case = Case::within("fix_iso", "equiv[fix] x: Bool |- if x then x else x <~ x : Bool", |r| {
        matches!(r, Rule::Split(_))
    });
    let step = case.step();
    assert_eq!((step.logic, step.premises.len()), (Logic::AllSuffice, 2));
    case.with(Rule::Split(SymbolId(9))).refuses("no such symbol");
}

#[test]
fn an_equation_needs_an_answer_for_each_link() {
    let claim = "term f: T |- (f true, f true) <~ let y = f true in (y, y) : Bool * Bool";
    let case = || Case::within("fix_iso", claim, |rule| matches!(rule, Rule::Equate { .. }));
    case().edit(|judgement, _| judgement.given.answers[Side::Right].truncate(1)).refuses("not an answer");
    let leap = vec![Term::bool(true), Term::bool(false)];
    case().with(Rule::Equate { side: Side::Right, chain: leap }).refuses("not an answer");
}

#[test]
fn weakening_adds_no_assumption_and_loses_no_world() {
    let case = || {
        Case::within("iso_equi", "term map <~ compile(map) : T -> List -> List", |rule| {
            matches!(rule, Rule::Weaken(_))
        })
    };
    case().edit(|judgement, _| judgement.given.hypotheses.clear()).refuses("not a special case");
    let narrow = |_: &mut Judgement, rule: &mut Rule| {
        let Rule::Weaken(general) = rule else { unreachable!() };
        general.worlds.high = Some(World(1_000));
    };
    case().edit(narrow).refuses("not a special case");
}

#[test]
fn a_hypothesis_says_nothing_of_a_higher_world() {
    Case::within("fix_iso", "term f: T |- f <~ f : T", |rule| matches!(rule, Rule::Assumption(_)))
        .edit(|judgement, _| judgement.given.hypotheses[0].level = Index::Current(-1))
        .refuses("lower world");
}

#[test]
fn inversion_keeps_the_case_in_which_later_is_vacuous() {
    let mut case = Case::within("fix_iso", "term x: Bool |- x <~ if x then true else false : Bool", |r| {
        matches!(r, Rule::Invert(_))
    });
    assert_eq!(case.step().premises.len(), 1);
    let mut case = case.edit(|judgement, _| {
        (judgement.worlds, judgement.given.hypotheses[0].level) = (Worlds::ALL, Index::Current(-1))
    });
    assert_eq!(case.step().premises.len(), 2);
    case.with(Rule::Invert(5)).refuses("no such hypothesis");
}

#[test]
fn continuations_are_never_exhausted() {
    let term = Case::root("fix_iso", "term true <~ false : Bool at 30", Rule::Unfold);
    term.then(Rule::Unfold).then(Rule::Unfold).then(Rule::Unfold).refuses("infinitely many");
}

#[test]
fn an_instance_lies_in_the_quantifiers_range() {
    let case = || {
        Case::within("fix_iso", r"value \x: Bool. x <~ \x: Bool. true : T at 30", |rule| {
            matches!(rule, Rule::Instance(_))
        })
    };
    let instance = |world, value: Term| {
        Rule::Instance(vec![
            Datum::Number(Index::Fixed(world)),
            Datum::Term(value.clone()),
            Datum::Term(value),
        ])
    };
    case().with(instance(30, Term::bool(false))).refuses("not below its bound");
    case().with(instance(29, Term::unit())).refuses("quantifier's kind");
    case().with(instance(29, Language::FIX.omega(Type::bool()))).refuses("quantifier's kind");
    case().edit(|judgement, _| judgement.worlds = Worlds::ALL).refuses("one world");
}

#[test]
fn a_citation_is_an_instance_of_an_offered_lemma() {
    let cite = || Rule::Cite("values_compile".to_owned());
    assert!(Case::root("fix_iso", "value true <~ true : Bool at 3", cite()).step().premises.is_empty());
    Case::root("fix_iso", "value true <~ false : Bool at 3", cite()).refuses("not an instance");
    Case::root("fix_iso_step_only", "value true <~ true : Bool at 3", cite()).refuses("does not offer");
}

#[test]
fn running_out_of_steps_shows_nothing() {
    Case::root("fix_iso", "run[fix] omega[Unit] => diverges", Rule::Evaluate(Steps(500)))
        .refuses("has not ended");
    Case::root("fix_iso", "run[fix] unit; unit => unit", Rule::Evaluate(Steps(2))).refuses("shorter");
}

#[test]
fn a_loop_has_to_come_round() {
    let case = Case::root("fix_iso", r"run[fix] (\x: Unit. (\x: Unit. x) x) unit => diverges", Rule::Unfold);
    let pattern = case.judgement.goal.terms()[0].clone();
    let evidence =
        |period| Rule::Diverges(Loop { prefix: Steps(0), pattern: pattern.clone(), period: Steps(period) });
    case.with(evidence(0)).refuses("does not loop").with(evidence(1)).refuses("does not loop");
}
