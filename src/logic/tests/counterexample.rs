//! A counterexample is something that a user could write, in the place where it stands.

use super::*;

fn lambda(ty: Type, body: Term) -> Term {
    Term::lambda("x", ty, body)
}

fn differing(claim: &str, context: Term) -> Case {
    Case::root("cps", claim, Rule::Separate { context, steps: Steps(50), ending: Ending::Differs(Steps(50)) })
}

/// `[.]` in the continuation that stops on `true` alone.
fn test_for_true() -> Term {
    let continuation = "if [.] then unit else omega[Unit]";
    left("ue", &format!("cont {continuation} ~ {continuation} : Bool"))
}

#[test]
fn results_that_differ_are_booleans_of_a_language_that_shows_them() {
    let (bool, hole) = (Type::bool(), Term::hole(Type::bool()));
    let booleans = |language| format!("equiv[{language}] true <~ false : Bool");
    assert_eq!(differing(&booleans("cps_source"), hole.clone()).step().as_truth(), Some(false));
    differing(&booleans("fix"), hole.clone()).refuses("do not differ");
    differing(&booleans("cps_source"), lambda(bool, hole.clone())).refuses("does not give a boolean");
    differing(&booleans("cps_source"), lambda(bool, Term::bool(true)).apply(hole.clone()))
        .refuses("do not differ");
    differing("equiv[cps_source_omega] true <~ omega[Bool] : Bool", hole).refuses("do not differ");
}

#[test]
fn a_context_with_tail_calls_alone_makes_no_other() {
    let claim = |language| {
        format!(r"equiv[{language}] \x: Bool. (true, x) <~ \x: Bool. (false, x) : Bool -> Bool * Bool")
    };
    let call = Term::hole(Type::arrow(Type::bool(), Type::product(Type::bool(), Type::bool())));
    let context = Term::bind("p", call.apply(Term::bool(true)), Term::var(0).project(Side::Left));
    assert_eq!(differing(&claim("cps_anf"), context.clone()).step().as_truth(), Some(false));
    differing(&claim("cps_target"), context).refuses("grammar");
}

#[test]
fn a_context_keeps_its_hole_in_the_dialect_of_the_claim() {
    let context = Term::hole(Type::bool());
    let in_target = left("cps", "term ST[Bool] true ~ true : Bool").map(|_, _| context.clone());
    assert_eq!(differing("equiv[cps] true <~ false : Bool", context).step().as_truth(), Some(false));
    differing("equiv[cps] true <~ false : Bool", in_target).refuses("grammar");
}

#[test]
fn an_argument_is_closed_code() {
    let ty = "(Bool -> E(0, Unit -> E(0, Bool))) -> E(0, Unit)";
    let function = r"\f: Bool -> E(0, Unit -> E(0, Bool)). unit";
    let argument = |result: Term| {
        let returned = |value: Term, ty| value.inject(Side::Left, Type::computation(Type::empty(), ty));
        let thunk = Type::arrow(Type::unit(), Type::computation(Type::empty(), Type::bool()));
        let code =
            lambda(Type::bool(), returned(lambda(Type::unit(), returned(result, Type::bool())), thunk));
        let values = [Datum::Number(Index::Fixed(3)), Datum::Term(code.clone()), Datum::Term(code)];
        Case::root("ue", &format!("value {function} <~ {function} : {ty} at 3"), Rule::Unfold)
            .then(Rule::Instance(values.to_vec()))
    };
    assert_eq!(argument(Term::bool(true)).step().logic, Logic::Counterexample);
    argument(Term::var(1)).refuses("quantifier's kind");
}

#[test]
fn a_counterexamples_relation_is_v_at_a_type_of_the_target() {
    let claim = r"value \[a] x: a. true <~ \[a] x: a. false : forall a. a -> Bool at 0";
    let (bool, value) = (Type::bool(), Datum::Term(Term::bool(true)));
    let at = |relation, right| {
        let types = [relation, bool, right].map(Datum::Type);
        let values = types.into_iter().chain([value.clone(), value.clone()]).collect();
        Case::root("cps", claim, Rule::Unfold).then(Rule::Instance(values))
    };
    assert_eq!(at(relation(Origin::Copied, [bool; 2]), bool).step().logic, Logic::Counterexample);
    at(relation(Origin::Copied, [bool; 2]), Type::product(bool, bool)).refuses("not V at a type");
    at(relation(Origin::Copied, [Type::unit(); 2]), bool).refuses("not V at a type");
    at(relation(Origin::Unknown(SymbolId(0)), [bool; 2]), bool).refuses("not V at a type");
}

#[test]
fn continuations_that_tell_values_apart_have_to_be_related() {
    let tell = |k: Term| Rule::Tell([k.clone(), k]);
    let case = |claim| Case::root("ue", claim, tell(test_for_true()));
    let step = case("value true <~ false : Bool at 9").step();
    assert_eq!((step.logic, step.premises[0].why), (Logic::Counterexample, Why::Domain));
    assert!(!step.premises[0].negated && step.premises[1].negated);
    case("value true <~ false : Bool").refuses("one world");
    case("term true <~ false : Bool at 9").refuses("not about V");
    case("value unit <~ unit : Unit at 9").refuses("not continuations");
    case("value true <~ false : Bool at 9")
        .with(tell(lambda(Type::unit(), test_for_true())))
        .refuses("not continuations");
    Case::root("cps", "value true <~ false : Bool at 9", tell(Term::hole(Type::bool())))
        .refuses("usual shape");
}
