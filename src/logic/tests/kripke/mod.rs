//! The rules of the Kripke relation. Each test makes its moves by hand, so that none depends on search.

mod general;
mod islands;
mod steps;
mod summary;
mod turn;
mod values;

use std::sync::Arc;

use super::Case;
use crate::calculus::{
    Cell, Fact, Language, Origin, Polynomial, Side, Steps, Symbol, SymbolId, Term, Type, stepper,
};
use crate::logic::kripke::{Arrival, Edge, Island, Move, Situation, State, Table, Template, junk};
use crate::logic::{Descent, Goal, Premise, Rule};

/// Above the symbols of every goal here, until it has an island.
const NEW: SymbolId = SymbolId(100);

impl Case {
    /// The terms of an `equiv` claim, once both have run as far as they can.
    fn opened(claim: &str) -> Case {
        Case::root("cps", claim, Rule::Unfold).go(Move::Open).run()
    }

    fn now(&self) -> &Situation {
        let Goal::Kripke(now) = &self.judgement.goal else { panic!("the goal has no islands") };
        now
    }

    #[track_caller]
    fn premises(&mut self, rule: Move) -> Vec<Premise> {
        self.kernel.apply(&self.judgement, &Rule::Kripke(rule)).unwrap().premises
    }

    #[track_caller]
    fn descent(&mut self, rule: Move) -> Descent {
        self.premises(rule)[0].descent
    }

    /// Goes on to the first premise.
    #[track_caller]
    fn go(self, rule: Move) -> Case {
        self.go_to(0, rule)
    }

    #[track_caller]
    fn go_to(mut self, premise: usize, rule: Move) -> Case {
        self.judgement = self.premises(rule).remove(premise).judgement;
        self
    }

    fn run(self) -> Case {
        let steps = self.now().terms.each_ref().map(|term| stepper::advance(term, Steps(50), &[]).steps);
        self.go(Move::Run(steps))
    }

    /// Enters the function that the terms have come to.
    fn called(self) -> Case {
        self.go(Move::Return(Vec::new())).go(Move::Enter).run()
    }

    #[track_caller]
    fn rejects(self, rule: Move, reason: &str) -> Case {
        self.with(Rule::Kripke(rule)).refuses(reason)
    }

    /// The first symbol of this type in the terms.
    fn symbol(&self, ty: Type) -> Symbol {
        self.now().terms.iter().flat_map(Term::symbols).find(|symbol| symbol.ty == ty).unwrap()
    }

    fn integer(&self) -> Polynomial {
        Polynomial::symbol(self.symbol(Type::int()).id)
    }
}

fn parameter(ty: Type) -> Symbol {
    Symbol { id: NEW, ty, language: Language::ML }
}

/// A type with no values, which is not that of junk.
fn void() -> Type {
    Type::product(Type::unit(), Type::empty())
}

fn template(parameters: &[Symbol], left: &[Term], right: &[Term]) -> Template {
    Template { parameters: parameters.to_vec(), values: [left.to_vec(), right.to_vec()], facts: Vec::new() }
}

fn state(contents: Template) -> State {
    State { name: "s".to_owned(), contents, survivor: None }
}

/// An island on the left side's first cell. Each state has a public edge to itself.
fn island(states: Vec<State>, public: &[[usize; 2]], private: &[[usize; 2]]) -> Island {
    let edge = |[from, to]: [usize; 2], public| Edge { from, to, facts: Vec::new(), public };
    let public = (0..states.len()).map(|own| [own; 2]).chain(public.iter().copied());
    let public = public.map(|ends| edge(ends, Some(Vec::new())));
    Island {
        name: "I".to_owned(),
        cells: [vec![Cell(0)], Vec::new()],
        edges: public.chain(private.iter().map(|&ends| edge(ends, None))).collect(),
        states,
        variables: [vec![SymbolId(200)], vec![SymbolId(201)]],
    }
}

/// In state `n`, the cell holds `n`.
fn counting(states: i64, public: &[[usize; 2]], private: &[[usize; 2]]) -> Island {
    island((0..states).map(|held| state(template(&[], &[Term::int(held)], &[]))).collect(), public, private)
}

fn claim(island: Island) -> Move {
    Move::Claim(Arc::new(island))
}

fn at(state: usize) -> Vec<Arrival> {
    vec![Arrival { state, arguments: Vec::new() }]
}

fn with_argument(value: Term) -> Vec<Arrival> {
    vec![Arrival { state: 0, arguments: vec![[value.clone(), value]] }]
}

fn callback(arrivals: Vec<Arrival>) -> Move {
    Move::Callback { choices: Vec::new(), arrivals }
}

fn table(rows: &[Template]) -> Table {
    Table { relation: super::relation(Origin::Listed(SymbolId(50)), [Type::int(); 2]), rows: rows.into() }
}

fn row(left: i64, right: i64) -> Template {
    template(&[], &[Term::int(left)], &[Term::int(right)])
}

fn unread() -> Term {
    Term::symbol(junk(NEW))
}

fn is_zero(integer: &Polynomial) -> Fact {
    Fact::equal(integer, &0.into())
}
