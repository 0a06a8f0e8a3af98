//! The rules for two running terms.

use super::*;

#[test]
fn reduction_is_guarded_by_the_observed_sides_steps_alone() {
    let race = |steps| {
        Case::root("fix_iso", "equiv[fix] unit; unit <~ omega[Unit] : Unit", Rule::Unfold)
            .then(Rule::Reduce(steps))
    };
    assert_eq!(race([Steps(0), Steps(2)]).step().premises[0].descent, Descent::Level);
    assert_eq!(race([Steps(1), Steps(0)]).step().premises[0].descent, Descent::Lower);
    race([Steps(2), Steps(0)]).refuses("shorter");
}

#[test]
fn an_answer_is_not_a_step_that_guards_a_cycle() {
    let mut case = Case::within(
        "fix_iso",
        "equiv[fix] f: T |- f true <~ if f true then true else false : Bool",
        |rule| matches!(rule, Rule::Call(_)),
    );
    let (question, value) = (case.judgement.goal.terms()[0].clone(), Term::bool(true));
    case.judgement.given.answers[Side::Left].push(Answer { question, value });
    assert_eq!(case.with(Rule::Reduce([Steps(1), Steps(0)])).step().premises[0].descent, Descent::Level);
}

#[test]
fn a_cycle_that_lowers_no_world_is_no_proof() {
    let mut witness = witness("iso_equi", "term map <~ compile(map) : T -> List -> List");
    assert_eq!((witness.verdict(), unguarded_cycle(&witness.graph)), (Verdict::Proved, None));
    for descent in [Descent::Level, Descent::Apart] {
        witness.graph.edge_weights_mut().for_each(|edge| edge.descent = descent);
        assert!(unguarded_cycle(&witness.graph).is_some());
    }
}

#[test]
fn only_values_are_compared_as_values() {
    Case::root("fix_iso", "equiv[fix] unit <~ omega[Unit] : Unit", Rule::Unfold)
        .then(Rule::Values)
        .refuses("not a value");
}

#[test]
fn bind_takes_subterms_of_its_type_in_evaluation_position() {
    Case::root("fix_iso", "equiv[fix] (unit; true, unit) <~ (unit; true, unit) : Bool * Unit", Rule::Unfold)
        .then(Rule::Bind { frames: [0, 1], ty: Type::bool() })
        .refuses("do not have that type")
        .with(Rule::Bind { frames: [2, 2], ty: Type::bool() })
        .refuses("so many frames");
}

#[test]
fn a_call_needs_a_hypothesis_one_world_up() {
    let case = || {
        Case::within("fix_iso", "term f: T |- f true <~ f true : Bool", |rule| {
            matches!(rule, Rule::Call(Reply { counterpart: Some(_), .. }))
        })
    };
    case().edit(|judgement, _| judgement.given.hypotheses[0].level = Index::CURRENT).refuses("only later");
    case().edit(|judgement, _| judgement.given.hypotheses.clear()).refuses("nothing is known");
}

#[test]
fn a_call_that_may_diverge_is_not_dropped() {
    let dropped = r"equiv[fix] f: T |- true <~ (\_: Bool. true) (f true) : Bool";
    assert_eq!(witness("fix_iso", dropped).verdict(), Verdict::Refuted);
    Case::root("fix_iso", dropped, Rule::Unfold)
        .then(Rule::Reduce([Steps(0), Steps(1)]))
        .then(Rule::Call(Reply { counterpart: Some(Term::bool(true)), ..Reply::default() }))
        .refuses("there is no call")
        .with(Rule::Reduce([Steps(0), Steps(1)]))
        .refuses("shorter");
}

#[test]
fn a_generalisation_has_the_goal_as_an_instance() {
    let case = Case::root("fix_iso", "equiv[fix] true <~ false : Bool", Rule::Unfold).then(Rule::Identical);
    let symbol = case.judgement.supply().symbol(Type::bool(), Language::FIX);
    let instance = Refinement::single(SymbolId(0), Term::bool(true));
    case.with(Rule::Generalise { terms: [symbol.clone(), symbol], instance, pairs: vec![] })
        .refuses("not an instance");
}

#[test]
fn a_generalisation_puts_new_symbols_for_values_of_their_types() {
    // The left term gives way to a symbol.
    let generalised = |claim, id, ty| {
        Case::root("fix_iso", claim, Rule::Unfold).then(Rule::Identical).edit(|judgement, rule| {
            let [left, right] = [0, 1].map(|side| judgement.goal.terms()[side].clone());
            let symbol = Term::symbol(Symbol { id: SymbolId(id), ty, language: Language::FIX });
            let instance = Refinement::single(SymbolId(id), left);
            *rule = Rule::Generalise { terms: [symbol, right], instance, pairs: vec![] };
        })
    };
    let constants = "equiv[fix] true <~ false : Bool";
    assert_eq!(generalised(constants, 0, Type::bool()).step().premises.len(), 1);
    generalised(constants, 0, Type::unit()).refuses("does not fit");
    generalised("equiv[fix] omega[Bool] <~ false : Bool", 0, Type::bool()).refuses("does not fit");
    let open = "equiv[fix] x: Bool |- x <~ false : Bool";
    assert_eq!(generalised(open, 1, Type::bool()).step().premises.len(), 1);
    generalised(open, 0, Type::bool()).refuses("does not fit");
}

#[test]
fn a_generalisation_assumes_only_the_pairs_that_it_proves() {
    let related = |ids: [u32; 2]| {
        let case = Case::root("fix_iso", "term true <~ false : Bool", Rule::Unfold).then(Rule::Unfold);
        let (mut supply, mut instance) =
            (case.judgement.supply(), Refinement::single(SymbolId(0), Term::bool(true)));
        instance.insert(SymbolId(1), Term::bool(false));
        let terms = Side::BOTH.map(|side| supply.symbol(Type::bool(), case.kernel.language(side)));
        case.then(Rule::Generalise { terms, instance, pairs: vec![(Type::bool(), ids.map(SymbolId))] })
    };
    let step = related([0, 1]).step();
    assert_eq!(step.premises[0].judgement.goal.terms(), [&Term::bool(true), &Term::bool(false)]);
    assert_eq!((step.premises[0].why, step.premises.len()), (Why::Argument, 2));
    related([0, 9]).refuses("not of new symbols");
}

#[test]
fn an_unknown_function_is_called_only_at_its_type() {
    let claim = "equiv[fix] f: T |- f true <~ if f true then true else false : Bool";
    let mut case = Case::within("fix_iso", claim, |rule| matches!(rule, Rule::Call(_)));
    let race = case.kernel.race(&case.judgement).unwrap();
    let (function, _) = race.pending_call(Side::Left).unwrap();
    case.judgement = race.with_terms([Term::call(function, Term::unit()), race.terms[Side::Right].clone()]);
    case.refuses("the call is not well typed");
}
