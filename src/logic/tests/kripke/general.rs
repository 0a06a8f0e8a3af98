//! The rules that forget.

use super::*;
use crate::calculus::{Powers, Refinement};
use crate::claim::Direction;
use crate::logic::kripke::{Aim, Generalisation};

impl Case {
    /// The goal as an instance of itself, with a change to the general goal or to the rule.
    pub(super) fn instance(&self, change: impl FnOnce(&mut Situation, &mut Generalisation)) -> Move {
        let mut general = self.now().clone();
        let mut rule = Generalisation {
            general: Arc::new(general.clone()),
            direction: self.judgement.direction,
            values: Refinement::default(),
            cells: Default::default(),
        };
        change(&mut general, &mut rule);
        Move::Generalise(Generalisation { general: Arc::new(general), ..rule })
    }

    #[track_caller]
    pub(super) fn rejects_instance(
        self,
        reason: &str,
        change: impl FnOnce(&mut Situation, &mut Generalisation),
    ) -> Case {
        let rule = self.instance(change);
        self.rejects(rule, reason)
    }
}

#[test]
fn identical_terms_keep_to_themselves() {
    let term = r"let x = new 0 in \(). !x";
    let mut case = Case::opened(&format!("equiv[ml] {term} ~ {term} : Unit -> Int"));
    assert!(case.premises(Move::Identical).is_empty());
    case.go(claim(counting(1, &[], &[]))).rejects(Move::Identical, "world has cells");
    Case::opened("equiv[ml] n: Int |- n ~ 0 : Int").rejects(Move::Identical, "terms differ");
    Case::opened("equiv[ml] () <~ () : Unit").go(Move::Abandon).rejects(Move::Identical, "terms differ");
}

#[test]
fn identical_values_have_no_cells() {
    let both = Island { cells: [vec![Cell(0)], vec![Cell(0)]], ..island(vec![state(row(0, 1))], &[], &[]) };
    Case::opened(r"equiv[ml] let x = new 0 in \(). !x ~ let x = new 1 in \(). !x : Unit -> Int")
        .go(claim(both))
        .go(Move::Return(at(0)))
        .rejects(Move::Identical, "keep to themselves");
}

#[test]
fn identical_terms_have_the_type_of_the_goal() {
    Case::opened("equiv[ml] 1 ~ 1 : Int")
        .go(Move::Bind { frames: [0; 2], ty: void(), arrivals: Vec::new() })
        .rejects(Move::Identical, "do not have that type");
    let term = r"callcc[Unit -> Int] k. \(). throw (\(). 1) to k";
    Case::opened(&format!("equiv[ml_callcc] {term} ~ {term} : Unit -> Int"))
        .rejects(Move::Identical, "do not have that type");
}

#[test]
fn collecting_keeps_what_can_be_reached() {
    let cells = |case: &Case| Vec::from_iter(case.now().terms[0].heap().iter().map(|(cell, _)| cell.0));
    let case = Case::opened(
        r"equiv[ml] let owned = new 0 in let dead = new 1 in let far = new 2 in let near = new far in
          (\(). !(!near), \(). !owned).1 ~ \(). 2 : Unit -> Int",
    );
    let case = case.go(claim(counting(1, &[], &[]))).go(Move::Collect);
    assert_eq!((cells(&case), case.now().islands.len()), (vec![0, 2, 3], 1));
}

#[test]
fn a_value_drops_only_the_islands_that_it_cannot_touch() {
    for (body, islands) in [("!x", 1), ("0", 0)] {
        let case = Case::opened(&format!(r"equiv[ml] let x = new 0 in \(). {body} ~ \(). 0 : Unit -> Int"));
        let case = case.go(claim(counting(1, &[], &[]))).go(Move::Return(at(0))).go(Move::Collect);
        assert_eq!(case.now().islands.len(), islands);
    }
}

#[test]
fn a_general_goal_is_about_the_same_things() {
    let case = Case::opened("equiv[ml] n: Int |- let x = new 0 in n <~ 1 : Int");
    let (same, is_zero) =
        (case.instance(|_, rule| rule.direction = Direction::Both), is_zero(&case.integer()));
    case.rejects_instance("another direction", |_, rule| rule.direction = Direction::From(Side::Right))
        .rejects_instance("goals differ", |general, _| general.powers = Powers::Pure)
        .rejects_instance("goals differ", |general, _| {
            general.aim = Aim::Terms { ty: Type::unit(), exit: None }
        })
        .rejects_instance("goals differ", |general, _| general.tables.push(table(&[])))
        .rejects_instance("no instance", |general, _| general.terms[1] = Term::int(2))
        .rejects_instance("do not follow", |general, _| general.facts.push(is_zero))
        .go(same);
}

#[test]
fn a_general_goal_has_the_same_world() {
    let case = Case::opened(r"equiv[ml] let x = new 0 in \(). !x ~ \(). 0 : Unit -> Int");
    let case = case.go(claim(counting(2, &[], &[]))).go(Move::Return(at(0))).go(Move::Enter);
    case.rejects_instance("goals differ", |general, _| general.islands[0].entry = None)
        .rejects_instance("goals differ", |general, _| general.islands[0].last.as_mut().unwrap().state = 1)
        .rejects_instance("goals differ", |general, _| general.islands.clear())
        .rejects_instance("those names", |_, rule| rule.cells[0].push((Cell(0), Cell(1))));
}

#[test]
fn the_symbols_of_an_island_stay_as_they_are() {
    let case = Case::opened("equiv[ml] n: Int |- let x = new n in 1 ~ 1 : Int");
    let number = case.symbol(Type::int());
    case.go(claim(island(vec![state(template(&[], &[Term::symbol(number)], &[]))], &[], &[])))
        .rejects_instance("island's symbol", |_, rule| rule.values.insert(number.id, Term::int(0)));
}

#[test]
fn two_cells_are_not_given_one_name() {
    let pair = |cells: [u32; 2]| {
        let [first, second] = cells.map(|cell| Term::location(Cell(cell), Type::int()));
        crate::calculus::Heap::from_iter(cells.map(|cell| (Cell(cell), Term::int(0))))
            .around(Term::pair(first, second))
    };
    let term = "let x = new 0 in (x, x)";
    Case::opened(&format!("equiv[ml] {term} ~ {term} : Ref(Int) * Ref(Int)")).rejects_instance(
        "those names",
        |general, rule| {
            general.terms[0] = pair([0, 1]);
            rule.cells[0].push((Cell(1), Cell(0)));
        },
    );
}

#[test]
fn a_symbol_stands_only_for_what_is_related_to_itself() {
    let function = parameter(Type::arrow(Type::unit(), Type::int()));
    let case = Case::opened(r"equiv[ml] \(). 1 ~ \(). 1 : Unit -> Int");
    case.rejects_instance("cannot have that value", |general, rule| {
        rule.values.insert(NEW, general.terms[0].clone());
        general.terms = [function.as_value(), function.as_value()];
    });
    Case::opened("equiv[ml] 1 ~ 1 : Int").rejects_instance("cannot have that value", |general, rule| {
        general.terms[0] = Term::symbol(parameter(void()));
        rule.values.insert(NEW, Term::int(1));
    });
}

/// The general goal would diverge, and its instance would not.
#[test]
fn junk_is_not_called() {
    Case::opened("equiv[ml] 1 <~ 2 : Int").rejects_instance("junk is called", |general, rule| {
        general.terms[0] = Term::call(junk(NEW), Language::ML.omega(Type::int()));
        rule.values.insert(NEW, Term::lambda("x", Type::int(), Term::int(1)));
    });
}

#[test]
fn a_general_goal_has_no_answers_of_its_own() {
    Case::opened("equiv[pcf] f: Int -> Int |- f 1 <~ f 2 : Int")
        .go(Move::Ask)
        .rejects_instance("answer is not known", |general, _| {
            general.answers[0].question = general.terms[1].clone()
        });
}
