//! When values are related.

use super::*;

const PACKAGES: &str = "equiv[mc_m] pack[Int] 3 ~ pack[Int] 5 : exists a. a";

fn returned(claim: &str) -> Case {
    Case::opened(claim).go(Move::Return(Vec::new()))
}

fn member(state: usize) -> Move {
    Move::Member(Arrival { state, arguments: Vec::new() })
}

#[test]
fn data_is_related_if_it_is_equal() {
    for (terms, reason) in [
        ("true ~ false : Bool", "values differ"),
        ("inl 1 ~ inr 1 : Int + Int", "values differ"),
        ("n: Int |- (1, n) ~ (1, 0) : Int * Int", "integers may differ"),
        ("a: Bool, b: Bool |- a ~ b : Bool", "depends on the form"),
        ("r: Ref(Int), s: Ref(Int) |- r ~ s : Ref(Int)", "depends on the form"),
    ] {
        Case::opened(&format!("equiv[ml] {terms}")).rejects(Move::Return(Vec::new()), reason);
    }
}

#[test]
fn each_rule_is_for_its_own_kind_of_goal() {
    returned(PACKAGES)
        .rejects(Move::Enter, "not about functions")
        .rejects(member(0), "no relation was chosen")
        .rejects(Move::Run([Steps(0); 2]), "about values")
        .rejects(Move::Return(Vec::new()), "not about E")
        .rejects(Move::End(Vec::new()), "not both ended");
    returned(r"equiv[ml] \(). 1 <~ \(). 2 : Unit -> Int")
        .rejects(Move::Choose(None), "not about packages")
        .rejects(Move::Abandon, "both sides to stop");
}

#[test]
fn equality_is_chosen_between_equal_types() {
    returned(PACKAGES).rejects(Move::Choose(None), "integers may differ");
    returned("equiv[mc_m] pack[Int] 3 ~ pack[Unit] () : exists a. a")
        .rejects(Move::Choose(None), "types differ");
}

#[test]
fn a_member_is_a_row_of_its_table() {
    let case = returned(PACKAGES).go(Move::Choose(Some(table(&[row(5, 3), row(3, 5)]))));
    let mut case = case.rejects(member(0), "not those described").rejects(member(2), "no such row");
    assert!(case.premises(member(1)).is_empty());
}

#[test]
fn a_table_is_new_and_positive() {
    let negative = parameter(Type::arrow(table(&[]).relation, Type::int()));
    let negative = template(&[negative], &[negative.as_value()], &[negative.as_value()]);
    returned(PACKAGES)
        .rejects(Move::Choose(Some(Table { relation: Type::int(), ..table(&[]) })), "not a new one")
        .rejects(Move::Choose(Some(table(&[Template::default()]))), "not a pair")
        .rejects(Move::Choose(Some(table(&[negative]))), "unknown type");
    returned("equiv[mc_m] pack[Int] pack[Int] 3 ~ pack[Int] pack[Int] 5 : exists a. exists b. a")
        .go(Move::Choose(Some(table(&[]))))
        .rejects(Move::Choose(Some(table(&[row(3, 5)]))), "not a new one");
}

#[test]
fn a_row_holds_no_private_cell() {
    let cell = Term::location(Cell(0), Type::int());
    let choices = vec![Some(table(&[template(&[], &[cell], &[Term::int(0)])]))];
    Case::opened("equiv[mc_m] f: forall a. a -> a |- let x = new 0 in f[Ref(Int)] x; 1 ~ f[Int] 0; 1 : Int")
        .rejects(Move::Callback { choices, arrivals: Vec::new() }, "known cells");
}

#[test]
fn junk_is_never_handed_over() {
    let anything = island(vec![state(template(&[junk(NEW)], &[unread()], &[]))], &[], &[]);
    Case::opened(r"equiv[ml] let x = new 0 in \(). !x ~ \(). 0 : Unit -> Int")
        .go(claim(anything))
        .go(Move::Return(with_argument(Term::int(0))))
        .go(Move::Enter)
        .run()
        .rejects(Move::Return(with_argument(Term::int(0))), "depends on the form");
}
