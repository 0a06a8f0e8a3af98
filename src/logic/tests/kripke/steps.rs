//! The rules that follow the programs while they have control.

use super::*;
use crate::calculus::Wrapper;
use crate::calculus::divergence::Loop;
use crate::logic::kripke::Shared;

fn omega() -> Move {
    let pattern = Language::ML.omega(Type::int());
    Move::Diverges(Loop { prefix: Steps(0), pattern, period: Steps(1) })
}

#[test]
fn only_a_claim_with_integers_is_opened_and_only_once() {
    Case::root("cps", "equiv[fix] true ~ true : Bool", Rule::Unfold)
        .rejects(Move::Open, "no Kripke relation")
        .rejects(Move::Identical, "no world of islands");
    Case::root("cps", "run[ml] 1 => 1", Rule::Unfold).rejects(Move::Open, "no equivalence");
    Case::opened("equiv[ml] 1 ~ 1 : Int").rejects(Move::Open, "closed already");
}

#[test]
fn a_run_guards_a_cycle_only_if_each_observed_side_moves() {
    let run = |steps: [u64; 2]| Move::Run(steps.map(Steps));
    for (direction, guards) in [("~", [false, false]), ("<~", [true, false]), (">~", [false, true])] {
        let mut case = Case::opened(&format!("equiv[ml] omega[Int] {direction} omega[Int] : Int"));
        assert_eq!([[1, 0], [0, 1]].map(|steps| case.descent(run(steps)) == Descent::Lower), guards);
        assert_eq!([[1, 1], [0, 0]].map(|steps| case.descent(run(steps))), [Descent::Lower, Descent::Level]);
    }
    Case::opened("equiv[ml] 1 ~ 1 : Int").rejects(run([1, 0]), "shorter than that");
}

#[test]
fn only_the_observed_side_may_diverge() {
    assert!(Case::opened("equiv[ml] omega[Int] <~ 1 : Int").premises(omega()).is_empty());
    Case::opened("equiv[ml] omega[Int] >~ 1 : Int").rejects(omega(), "the run does not loop so");
    Case::opened("equiv[ml] omega[Int] ~ 1 : Int")
        .rejects(omega(), "one at a time")
        .rejects(Move::Abandon, "one at a time");
}

#[test]
fn a_case_is_left_out_only_if_it_is_impossible() {
    let mut case = Case::opened("equiv[ml] n: Int |- if0 n then 0 else 1 ~ 0 : Int");
    let fact = is_zero(&case.integer());
    let branch = |only| Move::Branch { fact: fact.clone(), only };
    assert_eq!(case.premises(branch(None)).len(), 2);
    let mut case = case.rejects(branch(Some(true)), "possible too").go(branch(None));
    assert_eq!(case.premises(branch(Some(true))).len(), 1);
    let mut case = case.rejects(Move::Absurd, "may all hold").go_to(1, branch(None));
    assert!(case.premises(Move::Absurd).is_empty());
}

#[test]
fn only_a_symbol_of_the_goal_is_split() {
    let mut case = Case::opened("equiv[ml] b: Bool, n: Int |- if b then n else 0 ~ 1 : Int");
    let [truth, number] = [Type::bool(), Type::int()].map(|ty| case.symbol(ty));
    assert_eq!(case.premises(Move::Split(truth)).len(), 2);
    case.rejects(Move::Split(Symbol { ty: void(), ..truth }), "no such symbol")
        .rejects(Move::Split(number), "no forms")
        .rejects(Move::Split(junk(truth.id)), "taken to be unread");
}

#[test]
fn a_parameter_is_not_split() {
    let truth = parameter(Type::bool());
    let any = island(vec![state(template(&[truth], &[Term::symbol(truth)], &[]))], &[], &[]);
    Case::opened("equiv[ml] let x = new true in 1 ~ 1 : Int")
        .go(claim(any))
        .rejects(Move::Split(truth), "no such symbol");
}

/// Splits the reference that the left side waits on.
fn split_reference(case: &Case) -> Move {
    let stepper::Status::Waits(symbol) = case.now().terms[0].status() else { panic!("it does not wait") };
    Move::Split(symbol)
}

fn at_second_reference(claim: &str) -> (Case, Move) {
    let case = Case::opened(claim);
    let first = split_reference(&case);
    let case = case.go(first).run();
    let second = split_reference(&case);
    (case, second)
}

#[test]
fn a_reference_may_be_any_shared_one_of_its_type() {
    for (content, cases) in [("Int", 2), ("Bool", 1)] {
        let claim = format!("equiv[ml] r: Ref(Int), s: Ref({content}) |- r := 1; s := !s ~ () : Unit");
        let (mut case, split) = at_second_reference(&claim);
        assert_eq!(case.premises(split).len(), cases);
    }
}

#[test]
fn a_reference_may_be_a_proxy_for_one_of_another_type() {
    let (case, split) = at_second_reference(
        r"equiv[mc] r: Ref(Unit -> Int), s: Ref(exists e. (e * Unit -> Int) * e)
          |- r := (\(). 1); MC[Unit] (s := CM[Unit -> Int] (\(). 2)) ~ () : Unit",
    );
    case.rejects(split, "may be the same one");
}

#[test]
fn a_reference_to_an_abstract_type_may_be_any_other() {
    let term = r"\[a] \p: Ref(Int) * Ref(a). p.1 := 1; p.2 := !(p.2)";
    let case = Case::opened(&format!("equiv[mc_m] {term} ~ {term} : forall a. Ref(Int) * Ref(a) -> Unit"));
    let case = case.called();
    let first = Move::Split(case.symbol(Type::unary(Wrapper::Ref, Type::int())));
    let case = case.go(first).run();
    let second = split_reference(&case);
    case.rejects(second, "may be the same one");
}

#[test]
fn a_cell_is_shared_once() {
    let share = |cell| Move::Share(Shared { cells: [Cell(cell); 2], content: Type::int() });
    Case::opened("equiv[ml] new 0 ~ new 1 : Ref(Int)")
        .rejects(Move::Return(Vec::new()), "not a shared pair")
        .rejects(share(1), "not private")
        .go(share(0))
        .rejects(share(0), "not private")
        .rejects(Move::Return(Vec::new()), "integers may differ");
}

#[test]
fn only_a_pure_function_is_asked_and_by_the_observed_side() {
    let first_order = "f: Int -> Int |- f 1 <~ f 1 : Int";
    assert_eq!(Case::opened(&format!("equiv[pcf] {first_order}")).go(Move::Ask).now().answers.len(), 1);
    Case::opened(&format!("equiv[ml] {first_order}")).rejects(Move::Ask, "no pure call");
    Case::opened("equiv[pcf] f: Int -> Int |- 0 <~ f 1 : Int").rejects(Move::Ask, "no pure call");
    Case::opened("equiv[pcf] f: Int -> Int |- f 1 ~ f 1 : Int").rejects(Move::Ask, "one at a time");
}

/// `Bind` lets a proof give a function any type at which it can relate it.
#[test]
fn a_function_is_called_only_at_the_type_at_which_it_is_related() {
    let bind = |ty| Move::Bind { frames: [0; 2], ty: Type::arrow(ty, ty), arrivals: Vec::new() };
    let term = r"((\u: Unit. \x: Int. x) ()) 1";
    for ty in [Type::unit(), void()] {
        Case::root("cps", &format!("equiv[pcf] {term} <~ {term} + 1 : Int"), Rule::Unfold)
            .go(Move::Open)
            .go_to(1, bind(ty))
            .run()
            .rejects(Move::Ask, "does not have its type")
            .go(Move::Abandon)
            .rejects(callback(Vec::new()), "values differ");
    }
}

#[test]
fn an_answer_is_recalled_for_the_same_question_only() {
    let recall = |answer| Move::Recall { side: Side::Right, answer };
    let asked = |other: &str| {
        let claim = format!("equiv[pcf] f: Int -> Int, g: Int -> Int, n: Int |- f n <~ {other} : Int");
        Case::opened(&claim).go(Move::Ask)
    };
    assert!(asked("f (n + 0)").rejects(recall(1), "no such answer").go(recall(0)).now().terms[1].is_value());
    asked("f 1").rejects(recall(0), "not the question");
    asked("g n").rejects(recall(0), "not the question");
}

#[test]
fn an_answer_on_functions_is_recalled_for_a_larger_argument() {
    let recall = |side| Move::Recall { side, answer: 0 };
    let asked = |result: &str, terms: &str| {
        let scope = format!("f: Int * (Int -> Int) -> {result}, g: Int -> Int");
        Case::opened(&format!("equiv[pcf] {scope} |- {terms} : {result}")).go(Move::Ask).run()
    };
    let mut case = asked("Int", r"f (1, \x: Int. omega[Int]) <~ f (1, g)");
    assert_eq!(case.descent(recall(Side::Right)), Descent::Apart);
    let case = case.go(recall(Side::Right)).go(Move::Enter).run();
    assert_eq!(case.now().terms[Side::Left], Language::PCF.omega(Type::int()));

    let twice = "let first = f (1, g) in f (2, g) <~ f (1, g)";
    asked("Int", twice)
        .rejects(recall(Side::Left), "integers may differ")
        .go(Move::Abandon)
        .rejects(recall(Side::Left), "integers may differ");
    asked("Int -> Int", r"let first = f (1, \x: Int. omega[Int]) in f (1, g) <~ g")
        .rejects(recall(Side::Left), "not the question");
}
