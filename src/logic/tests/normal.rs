//! The normal forms of calls.

use super::*;

fn shuffling(language: &str, ty: &str, argument: &str) -> Case {
    let claim = format!("equiv[{language}] c: {ty} |- c[Bool] {argument} <~ c[Bool] {argument} : Bool");
    Case::entered(&claim, Rule::Shuffle(Side::Left))
}

fn tabulating(language: &str, ty: &str) -> Case {
    let claim = format!("equiv[{language}] g: ({ty}) -> Bool, f: {ty} |- g f <~ g f : Bool");
    Case::entered(&claim, Rule::Tabulate(Side::Left))
}

/// A `term` claim whose two sides are calls, once they have entered their functions.
fn related(relation: &str, claim: &str, rule: Rule) -> Case {
    Case::root(relation, claim, Rule::Unfold).then(Rule::Unfold).then(Rule::Reduce([Steps(1); 2])).then(rule)
}

#[test]
fn a_continuation_is_shuffled_only_if_it_is_called_once() {
    let case = |language| shuffling(language, "Comp(Bool)", r"(\x: Bool. true)");
    for language in ["cps_target", "cps_f", "cps_target_omega"] {
        assert_eq!(case(language).step().premises[0].descent, Descent::Apart);
    }
    case("cps_anf_omega").refuses("called twice");
    case("cps_f_omega").refuses("called twice");
}

#[test]
fn a_function_with_another_way_to_its_answer_is_not_shuffled() {
    shuffling("cps_f", "forall a. a * (Bool -> a) -> a", r"(true, \x: Bool. x)").refuses("does not take");
    shuffling("cps_f", "forall a. (a -> a) -> a", r"(\x: Bool. x)").refuses("does not take");
    tabulating("cps_f", "T").with(Rule::Shuffle(Side::Left)).refuses("does not take");
}

#[test]
fn a_table_needs_every_call_to_return() {
    assert_eq!(tabulating("cps_source", "T").step().premises[0].descent, Descent::Apart);
    tabulating("cps_source_omega", "T").refuses("may diverge");
    tabulating("fix", "T").refuses("may diverge");
}

#[test]
fn a_table_is_over_a_small_known_type() {
    tabulating("cps_source", "((T -> Bool) -> Bool) -> Bool").refuses("no small table");
    tabulating("cps_f", "forall a. a -> a").refuses("no small table");
    shuffling("cps_f", "forall a. a -> a", "true").with(Rule::Tabulate(Side::Left)).refuses("polymorphic");
}

#[test]
fn a_relation_has_to_range_over_the_tables() {
    let claim = "term g: T -> Bool, f: T |- g f <~ g f : Bool";
    assert_eq!(related("cps", claim, Rule::Tabulate(Side::Left)).step().premises.len(), 1);
    related(&edited("tail_calls"), claim, Rule::Tabulate(Side::Left)).refuses("lacks some tables");
}

#[test]
fn a_relation_that_sees_steps_or_sizes_has_no_normal_forms() {
    for rule in [Rule::Shuffle(Side::Left), Rule::Tabulate(Side::Left)] {
        for relation in ["ue", &edited("sized")] {
            related(relation, "term f: T |- f true <~ f true : Bool", rule.clone())
                .refuses("more than behaviour");
        }
    }
}

#[test]
fn a_normal_form_is_that_of_a_pending_call() {
    Case::root("cps", "equiv[cps_f] true <~ false : Bool", Rule::Unfold)
        .then(Rule::Shuffle(Side::Left))
        .refuses("no call")
        .with(Rule::Tabulate(Side::Right))
        .refuses("no call");
}
