//! Summaries of calls, and the inductions that pass through them.

use super::*;
use crate::calculus::Kind;
use crate::logic::kripke::{Aim, Ends};

const CALLS: &str = "equiv[ml] n: Int |- if0 n then 1 else 1 <~ if0 n then 1 else 2 : Int";

fn summarise(template: Template, rank: Option<Polynomial>) -> Move {
    Move::Summarise { frames: [Some(0); 2], ends: Box::new(Ends { template, rank }) }
}

#[test]
fn a_summary_describes_a_result_and_each_cell_by_data() {
    let function = parameter(Type::arrow(Type::int(), Type::int()));
    let opaque = template(&[function], &[function.as_value()], &[function.as_value()]);
    Case::opened(CALLS).rejects(summarise(opaque, None), "does not describe");
    Case::opened("equiv[ml] n: Int |- let x = new 0 in if0 n then (x := 1; 1) else 1 ~ 1 : Int")
        .rejects(summarise(row(1, 1), None), "does not describe");
    Case::opened(&CALLS.replace("[ml]", "[ml_callcc]")).rejects(summarise(row(1, 1), None), "capture");
}

#[test]
fn calls_end_as_they_are_described() {
    let case =
        Case::opened(CALLS).go(summarise(row(1, 1), None)).rejects(Move::End(vec![]), "not both ended");
    let branch = Move::Branch { fact: is_zero(&case.integer()), only: None };
    case.go_to(1, branch).rejects(Move::End(Vec::new()), "not those described");
    let mut ended = Case::opened("equiv[ml] 1 <~ 1 : Int").go(summarise(row(1, 1), None));
    assert!(ended.premises(Move::End(Vec::new())).is_empty());
    ended.go(Move::Abandon).rejects(Move::End(Vec::new()), "not both ended");
}

#[test]
fn summarised_calls_never_give_up_control() {
    let case = Case::opened("equiv[ml] f: Int -> Int |- f 1 ~ f 1 : Int").go(summarise(row(1, 1), None));
    case.rejects(callback(Vec::new()), "not about E").rejects(Move::Identical, "keep to themselves");
    let case = Case::opened("equiv[ml] r: Ref(Int) |- !r ~ !r : Int").go(summarise(row(1, 1), None));
    let reference = Move::Split(case.now().terms[0].symbols()[0]);
    case.rejects(reference, "not about E");
}

#[test]
fn calls_with_a_rank_have_to_stop() {
    let case = Case::opened("equiv[pcf] omega[Int] <~ omega[Int] : Int");
    let mut case = case.go(summarise(row(1, 1), Some(0.into())));
    assert_eq!(case.descent(Move::Run([Steps(1); 2])), Descent::Level);
    case.rejects(Move::Abandon, "both sides to stop")
        .rejects(Move::Ask, "both sides to stop")
        .rejects(summarise(row(1, 1), None), "shown to stop");
}

#[test]
fn a_rank_guards_a_cycle_only_if_it_falls_and_is_not_negative() {
    let ranked = |rank: &Polynomial| summarise(row(1, 1), Some(rank.clone()));
    let mut case = Case::opened(CALLS);
    let number = case.integer();
    let less = &number - &1.into();
    assert_eq!(case.descent(ranked(&number)), Descent::Apart);
    let mut case = case.go(ranked(&number));
    assert_eq!(case.descent(ranked(&less)), Descent::Apart);
    let mut case = case.go(Move::Branch { fact: Fact::at_most(&0.into(), &number), only: None });
    assert_eq!([&less, &number].map(|rank| case.descent(ranked(rank))), [Descent::Lower, Descent::Apart]);
}

#[test]
fn a_general_summary_says_at_least_as_much() {
    fn ends(general: &mut Situation) -> &mut Ends {
        let Aim::Ends(ends, _) = &mut general.aim else { panic!("the goal is no summary") };
        ends
    }
    let number = Symbol::integer(NEW);
    let mut zero = template(&[number], &[Term::symbol(number)], &[Term::int(1)]);
    zero.facts.push(is_zero(&Polynomial::symbol(NEW)));
    let case = Case::opened(CALLS).go(summarise(zero, Some(3.into())));
    let same = case.instance(|_, _| ());
    case.rejects_instance("goals differ", |general, _| ends(general).template.facts.clear())
        .rejects_instance("goals differ", |general, _| ends(general).template.values[1][0] = Term::int(2))
        .rejects_instance("goals differ", |general, _| ends(general).rank = None)
        .rejects_instance("do not follow", |general, _| ends(general).rank = Some(4.into()))
        .go(same);
}

/// The general goal would be about the cell that its call allocates.
#[test]
fn a_general_summary_names_no_cell_that_is_yet_to_come() {
    let cell = |number| Term::location(Cell(number), Type::int());
    let case = Case::opened(
        "equiv[ml] n: Int |- let x = new 0 in if0 n then new !x else new 0 <~ omega[Ref(Int)] : Ref(Int)",
    );
    let ends = template(&[], &[cell(0), Term::int(0)], &[Term::unit()]);
    case.go(summarise(ends, None)).rejects_instance("those names", |general, rule| {
        let Aim::Ends(ends, _) = &mut general.aim else { return };
        ends.template.values[0][0] = cell(1);
        rule.cells[0].push((Cell(1), Cell(0)));
    });
}

fn memoise(partner: Term, template: Template) -> Move {
    Move::Memoise { partner, ends: Box::new(Ends { template, rank: None }) }
}

#[test]
fn only_calls_and_results_that_depend_on_data_alone_are_kept() {
    let (one, cell) = (|| Term::int(1), Term::location(Cell(0), Type::int()));
    let new_integer = Term::symbol(Symbol::integer(NEW));
    Case::opened(CALLS)
        .rejects(memoise(Term::new(Kind::Read(cell)), row(1, 1)), "more than data")
        .rejects(memoise(new_integer, row(1, 1)), "not known")
        .rejects(memoise(one(), template(&[junk(NEW)], &[unread()], &[one()])), "other than values")
        .rejects(memoise(one(), template(&[junk(NEW)], &[one()], &[one()])), "two results")
        .rejects(memoise(one(), template(&[], &[one()], &[])), "two results")
        .go(summarise(row(1, 1), Some(0.into())))
        .rejects(memoise(one(), row(1, 1)), "both sides to stop");
    for (claim, reason) in [
        ("equiv[ml] f: Int -> Int |- f 1 <~ 1 : Int", "more than data"),
        ("equiv[ml] n: Int |- let x = new 0 in if0 n then !x else 1 <~ 1 : Int", "more than data"),
        (&CALLS.replace("[ml]", "[ml_callcc]"), "capture"),
        (&CALLS.replace("<~", "~"), "one at a time"),
    ] {
        Case::opened(claim).rejects(memoise(one(), row(1, 1)), reason);
    }
}

#[test]
fn a_kept_result_answers_its_own_call_only() {
    let case = Case::opened(CALLS);
    let partner = case.now().redex(Side::Right).clone();
    let mut case = case
        .go_to(1, memoise(partner, row(1, 2)))
        .rejects(Move::Recall { side: Side::Right, answer: 0 }, "not the question");
    assert_eq!(case.descent(Move::Recall { side: Side::Right, answer: 1 }), Descent::Level);
    assert_eq!(case.go(Move::Recall { side: Side::Right, answer: 1 }).now().terms, [1, 2].map(Term::int));
}

#[test]
fn a_partner_has_only_the_goals_symbols_and_guards_no_cycle() {
    let mut case = Case::opened(CALLS);
    assert_eq!(case.descent(memoise(Term::int(1), row(1, 1))), Descent::Level);
    let retyped = Symbol { ty: Type::bool(), ..case.symbol(Type::int()) };
    case.rejects(memoise(Term::symbol(retyped), row(1, 1)), "not known");
}
