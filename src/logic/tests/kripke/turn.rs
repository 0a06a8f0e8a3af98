//! The rules by which control passes to the opponent.

use super::*;

/// A call of `\f. BODY` in state 0 of the island, with `\f. OTHER` on the right.
fn in_call(language: &str, [body, other]: [&str; 2], island: Island) -> Case {
    let claim_text = format!(
        r"equiv[{language}] let x = new 0 in \f: Unit -> Unit. {body} <~ \f: Unit -> Unit. {other}
          : (Unit -> Unit) -> Unit"
    );
    Case::opened(&claim_text).go(claim(island)).go(Move::Return(at(0))).go(Move::Enter).run()
}

/// The state of the island in each premise.
fn states(premises: &[Premise]) -> Vec<usize> {
    let state = |premise: &Premise| {
        let Goal::Kripke(now) = &premise.judgement.goal else { return None };
        Some(now.islands[0].last.as_ref()?.state)
    };
    premises.iter().filter_map(state).collect()
}

fn doomed(public: &[[usize; 2]], private: &[[usize; 2]], survivor: Side) -> Island {
    let mut island = counting(2, public, private);
    island.states[1].survivor = Some(survivor);
    island
}

#[test]
fn both_sides_make_the_same_move() {
    let opened =
        |terms: &str| Case::opened(&format!("equiv[ml] f: Int -> Int, g: Int -> Int |- {terms} : Int"));
    opened("f 1 ~ g 1").rejects(callback(Vec::new()), "same function");
    opened("f 1 ~ f 2").rejects(callback(Vec::new()), "integers may differ");
    opened("f 1 ~ 1")
        .rejects(callback(Vec::new()), "same function")
        .rejects(Move::Return(Vec::new()), "no result");
}

#[test]
fn each_island_is_left_in_a_state_that_it_can_reach() {
    in_call("ml", ["x := 1; f ()", "f ()"], counting(2, &[], &[]))
        .rejects(callback(Vec::new()), "has no state")
        .rejects(callback(at(2)), "no such state")
        .rejects(callback(at(0)), "not those described")
        .rejects(callback(at(1)), "no such move");
}

#[test]
fn a_whole_call_makes_a_public_move() {
    let sets = ["x := 1", "()"];
    in_call("ml", sets, counting(2, &[], &[[0, 1]])).rejects(Move::Return(at(1)), "public move");
    assert!(in_call("ml", sets, counting(2, &[[0, 1]], &[])).premises(Move::Return(at(1))).is_empty());
}

#[test]
fn a_callback_returns_by_a_public_move_unless_there_is_control() {
    let island = || counting(3, &[[0, 1]], &[[0, 2]]);
    assert_eq!(states(&in_call("ml", ["f ()"; 2], island()).premises(callback(at(0)))), [0, 1]);
    assert_eq!(states(&in_call("ml_callcc", ["f ()"; 2], island()).premises(callback(at(0)))), [0, 1, 2]);
}

#[test]
fn a_function_is_entered_in_every_future() {
    let case = Case::opened(r"equiv[ml] let x = new 0 in \(). !x ~ \(). 0 : Unit -> Int");
    let mut case = case.go(claim(counting(4, &[[0, 1]], &[[0, 2]]))).go(Move::Return(at(0)));
    assert_eq!(states(&case.premises(Move::Enter)), [0, 1, 2]);
}

#[test]
fn a_private_cell_is_never_handed_over() {
    Case::opened(r"equiv[ml] let x = new 0 in \(). !x ~ \(). 0 : Unit -> Int")
        .rejects(Move::Return(Vec::new()), "private cell would be handed over");
    Case::opened(r"equiv[ml] f: (Unit -> Int) -> Int |- let x = new 0 in f (\(). !x) ~ f (\(). 0) : Int")
        .rejects(callback(Vec::new()), "private cell would be handed over");
}

#[test]
fn a_private_cell_outlasts_a_callback_only_if_that_returns_once() {
    let terms = "f: Unit -> Unit |- let x = new 0 in f (); x := !x + 1; !x ~ f (); 1 : Int";
    Case::opened(&format!("equiv[ml] {terms}")).go(callback(Vec::new())).run().premises(Move::Return(vec![]));
    Case::opened(&format!("equiv[ml_callcc] {terms}")).rejects(callback(Vec::new()), "live across a call");
}

#[test]
fn with_sorts_a_return_is_not_a_callback() {
    Case::opened("equiv[mc_c] 1 ~ 1 : Int").rejects(callback(Vec::new()), "leaves the call");
}

#[test]
fn a_side_that_runs_alone_yields_in_an_inconsistent_state() {
    Case::opened("equiv[ml] 1 <~ 2 : Int")
        .go(Move::Abandon)
        .rejects(Move::Return(vec![]), "no island records");
    Case::opened("equiv[ml_callcc] f: Unit -> Unit |- f (); omega[Int] <~ omega[Int] : Int")
        .go(Move::Abandon)
        .rejects(callback(Vec::new()), "no island records");
    let sets = ["x := 1", "()"];
    in_call("ml", sets, counting(2, &[[0, 1]], &[]))
        .go(Move::Abandon)
        .rejects(Move::Return(at(1)), "sides that are running");
    in_call("ml", sets, doomed(&[], &[[0, 1]], Side::Left))
        .rejects(Move::Return(at(1)), "sides that are running")
        .go(Move::Abandon)
        .rejects(Move::Return(at(1)), "public move");
}

#[test]
fn a_new_island_is_left_where_whole_calls_cannot_make_it_inconsistent() {
    let claimed = |island| Case::opened("equiv[ml] let x = new 0 in 1 <~ 1 : Int").go(claim(island));
    claimed(doomed(&[[0, 1]], &[], Side::Left)).rejects(Move::Return(at(0)), "may turn inconsistent");
    assert!(claimed(doomed(&[], &[[0, 1]], Side::Left)).premises(Move::Return(at(0))).is_empty());
    Case::opened("equiv[ml] let x = new 1 in 1 <~ 2 : Int")
        .go(claim(doomed(&[], &[], Side::Left)))
        .go(Move::Abandon)
        .rejects(Move::Return(at(1)), "may turn inconsistent");
}

#[test]
fn a_future_in_which_the_observed_side_runs_alone_is_not_left_out() {
    for (survivor, futures) in [(Side::Left, &[0, 1][..]), (Side::Right, &[0])] {
        let case = Case::opened(r"equiv[ml] let x = new 0 in \(). !x <~ \(). 0 : Unit -> Int");
        let mut case = case.go(claim(doomed(&[], &[[0, 1]], survivor))).go(Move::Return(at(0)));
        assert_eq!(states(&case.premises(Move::Enter)), futures);
    }
}

#[test]
fn a_pure_side_that_runs_alone_keeps_to_the_table_that_it_chooses() {
    let call = |rows: &[Template]| Move::Callback { choices: vec![Some(table(rows))], arrivals: Vec::new() };
    Case::opened("equiv[fca_f] f: forall a. a -> a |- f[Int] 1 <~ omega[Int] : Int")
        .go(Move::Abandon)
        .go(call(&[row(2, 2)]))
        .rejects(Move::Member(at(0).remove(0)), "not those described");
}

#[test]
fn a_bound_subterm_has_neither_control_nor_private_cells() {
    let bind = |frames| Move::Bind { frames: [frames; 2], ty: Type::int(), arrivals: Vec::new() };
    let terms = "f: Int -> Int |- let x = new 0 in (\\y: Int. !x) (f 1) ~ (\\y: Int. 0) (f 1) : Int";
    let mut case = Case::opened(&format!("equiv[ml] {terms}"));
    assert_eq!(case.premises(bind(0)).len(), 2);
    case.rejects(bind(1), "private cells").rejects(bind(2), "so many frames");
    Case::opened(&format!("equiv[ml_callcc] {terms}")).rejects(bind(0), "capture its context");
}
