//! The rules for one language.

use super::*;

#[test]
fn identity_and_congruence_are_for_like_terms_of_one_language() {
    Case::root("fix_iso", "equiv[fix] true <~ false : Bool", Rule::Unfold)
        .then(Rule::Identical)
        .refuses("differ")
        .with(Rule::Congruence)
        .refuses("as wholes");
    let across = Case::root("fix_iso", "term true <~ true : Bool", Rule::Unfold).then(Rule::Unfold);
    across.then(Rule::Identical).refuses("one language only");
}

#[test]
fn the_other_side_recalls_only_the_answer_to_a_smaller_argument() {
    let claim =
        r"equiv[fix] g: T -> Unit |- g (\x: Bool. omega[Bool]) <~ g (\x: Bool. x); g (\x: Bool. true) : Unit";
    Case::within("fix_iso", claim, |rule| matches!(rule, Rule::Recall { .. }))
        .with(Rule::Recall { side: Side::Right, answer: 0, flipped: true })
        .refuses("need not bound")
        .with(Rule::Recall { side: Side::Right, answer: 7, flipped: false })
        .refuses("no such answer");
}

#[test]
fn only_the_observed_side_may_assume_that_it_stops() {
    Case::root("iso_equi", "equiv[iso] l: List |- l <~ append l nil : List", Rule::Unfold)
        .then(Rule::Name)
        .refuses("not waiting");
}

#[test]
fn induction_is_on_a_symbol_of_the_goal_and_stands_apart() {
    let mut case = Case::within("iso_equi", "equiv[iso] l: List |- l <~ append l nil : List", |r| {
        matches!(r, Rule::Induct(_))
    });
    assert_eq!(case.step().premises[0].descent, Descent::Apart);
    case.with(Rule::Induct(SymbolId(9))).refuses("no such symbol");
}

#[test]
fn the_induction_hypothesis_is_for_smaller_data() {
    Case::within("iso_equi", "equiv[iso] l: List |- l <~ append l nil : List", |rule| {
        matches!(rule, Rule::Hypothesis(_))
    })
    .edit(|judgement, rule| *rule = Rule::Hypothesis(judgement.given.induction.clone().unwrap().current))
    .refuses("not smaller");
}

#[test]
fn a_separating_context_is_well_typed_and_separates() {
    let case = || {
        Case::within("fix_iso", "equiv[fix] x: Bool |- x <~ true : Bool", |rule| {
            matches!(rule, Rule::Separate { .. })
        })
    };
    let in_context = |new: Term| {
        case().edit(|_, rule| {
            let Rule::Separate { context, .. } = rule else { unreachable!() };
            *context = new;
        })
    };
    let binding = |ty, value| Term::lambda("x", ty, Term::hole(Type::bool())).apply(value);
    in_context(Term::hole(Type::bool())).refuses("closed and well typed");
    in_context(binding(Type::unit(), Term::unit())).refuses("closed and well typed");
    in_context(binding(Type::bool(), Term::bool(false))).refuses("does not loop");
}

#[test]
fn adequacy_is_for_a_languages_own_relation_and_never_refutes() {
    let step = Case::root("ue", "equiv[cps_target] true <~ false : Bool", Rule::Adequacy).step();
    assert_eq!((step.logic, step.premises[0].descent), (Logic::AllSuffice, Descent::Apart));
    Case::root("ue", "equiv[ue_source] true <~ false : Bool", Rule::Adequacy).refuses("with a relation");
}

#[test]
fn a_context_refutes_only_terms_at_every_index_of_a_sound_relation() {
    let case = |relation, claim| Case::root(relation, claim, Rule::Adequacy);
    let step = case("ue", "term true <~ false : Bool").step();
    assert!(step.logic == Logic::Counterexample && step.premises[0].negated);
    case("ue", "term true <~ false : Bool at 9").refuses("every index");
    case("ue", "value true <~ false : Bool").refuses("not about terms");
    for relation in ["ue_raising", "fix_iso"] {
        case(relation, "term true <~ false : Bool").refuses("not known to be sound");
    }
}

#[test]
fn packages_that_hide_different_types_are_not_refuted_by_their_structure() {
    let claim = "equiv[ue_target] pack[Bool] true <~ pack[Unit] unit : exists a. a";
    let step = Case::root("ue", claim, Rule::Unfold).then(Rule::Values).then(Rule::Values).step();
    assert_eq!((step.logic, step.premises.len()), (Logic::AnySuffices, 0));
}
