//! Relation environments: choosing a relation, being in one, and calling at one.

use super::*;

const PACKAGES: &str = "value pack[Bool] true <~ pack[Unit] unit : exists a. a at 5";
const FREE_THEOREM: &str = "term f: forall a. a -> E(0, a) |- f[Bool] true <~ f[Unit] unit; true : Bool";

fn sides() -> [Type; 2] {
    [Type::bool(), Type::unit()]
}

fn listed() -> Type {
    relation(Origin::Listed(SymbolId(0)), sides())
}

/// The `exists` of `PACKAGES`, with a relation of one row for it.
fn choosing(relation: Type, scope: &[Type], terms: [Term; 2]) -> Case {
    let listing = Listing { relation, rows: vec![Row { scope: scope.to_vec(), terms }] };
    Case::root("ue", PACKAGES, Rule::Unfold).then(Rule::Choose(Choice::List(listing)))
}

fn pair(left: bool) -> [Term; 2] {
    [Term::bool(left), Term::unit()]
}

#[test]
fn a_choice_proves_and_never_refutes() {
    assert_eq!(choosing(listed(), &[], pair(false)).step().logic, Logic::AllSuffice);
    choosing(listed(), &[], pair(false)).with(Rule::Unfold).refuses("has to be chosen");
    Case::root("ue", PACKAGES, Rule::Choose(Choice::Copy(Type::bool()))).refuses("does not ask");
}

#[test]
fn a_chosen_relation_is_between_the_hidden_types() {
    let copying = |ty| choosing(listed(), &[], pair(true)).with(Rule::Choose(Choice::Copy(ty)));
    copying(Type::bool()).refuses("between other types");
    copying(Type::new(TypeKind::Abstract(SymbolId(4)))).refuses("not one of this judgement");
    copying(Type::computation(Type::empty(), Type::bool())).refuses("not one of this judgement");
    let booleans = relation(Origin::Listed(SymbolId(0)), [Type::bool(); 2]);
    choosing(booleans, &[], [true; 2].map(Term::bool)).refuses("between other types");
}

#[test]
fn a_listed_relation_is_new() {
    choosing(relation(Origin::Unknown(SymbolId(0)), sides()), &[], pair(true)).refuses("not a new one");
    choosing(listed(), &[], pair(true))
        .edit(|judgement, _| judgement.given.listings.push(Listing { relation: listed(), rows: vec![] }))
        .refuses("not a new one");
}

#[test]
fn a_row_is_a_pair_of_values_of_its_types() {
    let stranger = Term::symbol(Symbol { id: SymbolId(7), ty: Type::bool(), language: Language::UE });
    for left in [Term::unit(), Language::UE.omega(Type::bool()), Term::hole(Type::bool()), stranger] {
        choosing(listed(), &[], [left, Term::unit()]).refuses("not a pair of values");
    }
}

#[test]
fn a_relation_is_not_defined_by_its_complement() {
    assert_eq!(choosing(listed(), &[listed()], pair(true)).step().premises.len(), 1);
    choosing(listed(), &[Type::arrow(listed(), Type::bool())], pair(true)).refuses("variable of a row");
}

#[test]
fn a_relation_is_chosen_only_if_v_is_downward_closed() {
    let booleans = "value pack[Bool] true <~ pack[Bool] true : exists a. a at 5";
    Case::root(&edited("rising"), booleans, Rule::Unfold)
        .then(Rule::Choose(Choice::Copy(Type::bool())))
        .refuses("downward closed");
}

#[test]
fn the_empty_relation_is_the_only_one_where_both_types_are_named() {
    let claim =
        r"value pack[Bool] (\x: Bool. true) <~ pack[0] (\x: 0. true) : exists a. a -> E(0, Bool) at 5";
    let case = |relation| Case::root(relation, claim, Rule::Unfold);
    assert_eq!(case("ue").step().logic, Logic::All);
    case(&edited("blank")).then(Rule::Unfold).refuses("has to be chosen");
}

#[test]
fn a_member_is_an_instance_of_a_row() {
    let member = |row, values| Rule::Member { row, values };
    let case = |left| choosing(listed(), &[], pair(left)).then(member(0, vec![]));
    assert!(case(true).step().premises.is_empty());
    case(false).refuses("not that row");
    case(true)
        .with(member(1, vec![]))
        .refuses("no such row")
        .with(member(0, vec![pair(true)]))
        .refuses("do not fit")
        .with(Rule::Unfold)
        .refuses("a row has to be chosen");
}

#[test]
fn the_values_of_a_rows_variables_have_to_be_related() {
    let case = |values| {
        choosing(listed(), &[Type::bool()], [Term::var(0), Term::unit()])
            .then(Rule::Member { row: 0, values: vec![values] })
    };
    let unrelated = [true, false].map(Term::bool);
    assert_eq!(case(unrelated.clone()).step().premises[0].judgement.goal.terms(), unrelated.each_ref());
    case(pair(true)).refuses("do not fit");
}

#[test]
fn a_listed_hypothesis_has_a_case_for_each_row() {
    let claim = r"value pack[Bool] (true, \x: Bool. x) <~ pack[Bool] (false, \x: Bool. if x then false else true)
                    : exists a. a * (a -> E(0, Bool))";
    let mut case = Case::within("ue", claim, |rule| matches!(rule, Rule::Invert(_)));
    let (before, rows) = (case.step().premises.len(), &mut case.judgement.given.listings[0].rows);
    rows.push(Row { scope: vec![], terms: [true; 2].map(Term::bool) });
    assert_eq!(case.step().premises.len(), before + 1);
}

#[test]
fn the_opponents_relation_is_between_two_unknown_types() {
    let claim = r"value \[a] p: a * a. p.1 <~ \[a] p: a * a. p.2 : forall a. a * a -> a";
    let mut case =
        Case::root("cps", claim, Rule::Unfold).then(Rule::Unfold).then(Rule::Reduce([Steps(2); 2]));
    let [left, right] = case.kernel.sides(case.judgement.goal.types()[0]);
    assert!(left.is_symbolic() && right.is_symbolic() && left != right);
    case.then(Rule::Values).then(Rule::Unfold).refuses("nothing is known of the relation");
}

#[test]
fn a_hypothesis_at_an_unknown_type_is_no_contradiction() {
    let claim = "term p: exists a. a |- unpack[a] x = p in true <~ false : Bool";
    let mut case = Case::root(&edited("hidden"), claim, Rule::Unfold).then(Rule::Unfold);
    for _ in 0..2 {
        case = case.then(Rule::Invert(0));
    }
    case.then(Rule::Invert(0)).refuses("type of the hypothesis is not known");
}

#[test]
fn polymorphic_code_is_called_at_a_relation_on_its_type_argument() {
    let at = |choice| {
        Case::within("ue", FREE_THEOREM, |rule| matches!(rule, Rule::Call(Reply { choice: Some(_), .. })))
            .edit(|_, rule| {
                let Rule::Call(reply) = rule else { unreachable!() };
                reply.choice = choice;
            })
    };
    at(None).refuses("has to be chosen");
    at(Some(Choice::Copy(Type::unit()))).refuses("nothing is known of the function");
    at(Some(Choice::Copy(Type::bool()))).refuses("not well typed");
}

#[test]
fn in_one_language_the_counterpart_has_the_same_type_argument() {
    let claim = "equiv[cps_f] f: forall a. a -> Bool |- f[Bool] true <~ f[Bool * Bool] (true, true) : Bool";
    Case::entered(claim, Rule::Values)
        .edit(|judgement, rule| {
            let Kind::Call(_, argument) = judgement.goal.terms()[1].kind() else { unreachable!() };
            *rule = Rule::Call(Reply { counterpart: Some(argument.clone()), ..Reply::default() });
        })
        .refuses("another type");
}

#[test]
fn the_other_sides_call_is_answered_only_where_every_call_returns() {
    let case = |language| {
        let reply = Reply { counterpart: Some(Term::bool(false)), choice: None, is_unobserved: true };
        Case::entered(&format!("equiv[{language}] f: T |- f true <~ f false : Bool"), Rule::Call(reply))
    };
    assert_eq!(case("cps_source").step().premises.len(), 1);
    case("cps_source_omega").refuses("may diverge");
    case("fix").refuses("may diverge");
}
