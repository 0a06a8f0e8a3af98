//! What a play has assumed of the opponent's data, with values that bear it out.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::chain::Chain;
use crate::arithmetic::{Satisfiability, Solver};
use crate::calculus::{
    Fact, Integer, Model, Monomial, Polynomial, Sign, Supply, Symbol, SymbolId, Term, Type, deep,
};

#[derive(Clone, Default)]
pub struct Path {
    facts: Chain<Rc<Assumption>>,
    /// The forms of the symbols that have been split, and the integers that the facts pin down.
    choices: Chain<(SymbolId, Term)>,
    /// Every fact holds in it.
    model: Rc<Model>,
}

pub struct Assumption {
    pub fact: Fact,
    pub symbols: Vec<SymbolId>,
}

/// The solver, with an account of what it has been asked.
pub struct Oracle<'s> {
    pub solver: &'s mut Solver,
    pub work: u64,
}

impl Path {
    pub fn choice(&self, id: SymbolId) -> Option<&Term> {
        self.choices.iter().find(|(own, _)| *own == id).map(|(_, value)| value)
    }

    pub fn choose(&mut self, id: SymbolId, value: Term) {
        self.choices.push((id, value));
    }

    /// Replaces the symbols that have been chosen, one level deep.
    pub fn refine(&self, term: &Term) -> Term {
        term.map_symbols(|symbol| self.choice(symbol.id).cloned())
    }

    /// The number for an integer symbol in the model.
    pub fn number(&self, id: SymbolId) -> Integer {
        self.model.get(&id).cloned().unwrap_or(Integer::ZERO)
    }

    pub fn favours(&self, fact: &Fact) -> bool {
        fact.holds_in(&self.model)
    }

    /// The truth of a fact, if that follows at a glance.
    pub fn decides(&self, fact: &Fact) -> Option<bool> {
        let holds = self.favours(fact);
        let goal = fact.or_negation(holds);
        let is_known = || self.facts.iter().any(|known| implies(&known.fact, &goal));
        (fact.truth().is_some() || is_known()).then_some(holds)
    }

    /// Facts that together say the same. A number that keeps missing its marks is tried on both sides
    /// of them, since on one side a loop may never end.
    pub fn ways(&self, fact: Fact) -> Vec<Fact> {
        let is_miss = |fact: &Fact| fact.sign() == Sign::NonZero;
        let is_earlier_miss =
            |known: &Rc<Assumption>| is_miss(&known.fact) && varying(&known.fact).eq(varying(&fact));
        if !is_miss(&fact) || !self.facts.iter().any(is_earlier_miss) {
            return vec![fact];
        }
        vec![Fact::at_most(&1.into(), fact.polynomial()), Fact::at_most(fact.polynomial(), &(-1).into())]
    }

    /// Adds a fact that holds in the model.
    pub fn record(&mut self, fact: Fact) {
        let symbols = fact.polynomial().symbols();
        if let (Sign::Zero, &[id]) = (fact.sign(), &symbols[..])
            && (fact.polynomial() - &fact.polynomial().offset().into()).as_symbol().is_some()
        {
            self.choose(id, Term::int(self.number(id)));
        }
        self.facts.remove(|known| implies(&fact, &known.fact));
        self.facts.push(Rc::new(Assumption { fact, symbols }));
    }

    /// The path with one more fact, if values can be found for it.
    pub fn assuming(&self, fact: &Fact, oracle: &mut Oracle) -> Option<Path> {
        oracle.work += self.facts.len() as u64 / 128;
        if let Some(holds) = self.decides(fact) {
            return holds.then(|| self.clone());
        }
        let mut path = self.clone();
        if !self.favours(fact) {
            let relevant = self.bearing_on(fact.polynomial().symbols());
            oracle.work += 1 + relevant.len() as u64 / 4;
            let model = self.nudged(fact, &relevant).or_else(|| self.solved(fact, &relevant, oracle))?;
            path.model = Rc::new(model);
        }
        path.record(fact.clone());
        Some(path)
    }

    /// The facts that are linked to these symbols, however indirectly.
    pub fn bearing_on(&self, symbols: impl IntoIterator<Item = SymbolId>) -> Vec<&Assumption> {
        let mut linked = FxHashSet::from_iter(symbols);
        let (mut found, mut rest) = (Vec::new(), Vec::from_iter(self.facts.iter().map(Rc::as_ref)));
        loop {
            let before = found.len();
            rest.retain(|&known| {
                let is_linked = known.symbols.iter().any(|id| linked.contains(id));
                if is_linked {
                    linked.extend(&known.symbols);
                    found.push(known);
                }
                !is_linked
            });
            if found.len() == before {
                return found;
            }
        }
    }

    /// Most facts can be met by moving one symbol to about where their polynomial is zero.
    fn nudged(&self, fact: &Fact, relevant: &[&Assumption]) -> Option<Model> {
        let mut model = Model::clone(&self.model);
        let here = fact.polynomial().evaluate(&model);
        let symbols = fact.polynomial().symbols();
        // A symbol that has to differ from one other may soon have to differ from all.
        let is_apart = fact.sign() == Sign::NonZero && symbols.len() > 1;
        let unused = self.model.values().max().filter(|_| is_apart).map(|most| most + &Integer::ONE);
        for id in symbols.into_iter().rev().take(3) {
            let old = self.number(id);
            model.insert(id, &old + &Integer::ONE);
            let slope = &fact.polynomial().evaluate(&model) - &here;
            let root = here.divide(&slope).map_or(old.clone(), |(distance, _)| &old - &distance);
            for number in unused.iter().cloned().chain([0, 1, -1, 2, -2].map(|offset| &root + &offset.into()))
            {
                model.insert(id, number);
                let mut affected = relevant.iter().filter(|known| known.symbols.contains(&id));
                if fact.holds_in(&model) && affected.all(|known| known.fact.holds_in(&model)) {
                    return Some(model);
                }
            }
            model.insert(id, old);
        }
        None
    }

    fn solved(&self, fact: &Fact, relevant: &[&Assumption], oracle: &mut Oracle) -> Option<Model> {
        let facts = Vec::from_iter(relevant.iter().map(|known| &known.fact).chain([fact]).cloned());
        oracle.work += 2 + facts.iter().map(|fact| fact.polynomial().weight()).sum::<u64>() / 4;
        let found = match oracle.solver.solve(&facts) {
            Satisfiability::Possible(found) => found,
            Satisfiability::Impossible => return None,
            Satisfiability::Undecided => {
                oracle.work += 500;
                return None;
            }
        };
        let mut model = Model::clone(&self.model);
        for id in facts.iter().flat_map(|fact| fact.polynomial().symbols()) {
            model.insert(id, found.get(&id).cloned().unwrap_or(Integer::ZERO));
        }
        Some(model)
    }

    /// The term with values for all its data: those of the path, and elsewhere the smallest.
    pub fn instance(&self, term: &Term, supply: &mut Supply) -> Term {
        self.filled(term, supply, &mut FxHashMap::default())
    }

    /// The smallest value of a type is built once, since as a tree it can be vast.
    fn filled(&self, term: &Term, supply: &mut Supply, smallest: &mut FxHashMap<Type, Term>) -> Term {
        term.map_symbols(|symbol| {
            if symbol.is_integer() {
                return Some(Term::int(self.number(symbol.id)));
            }
            symbol.ty.is_first_order().then_some(())?;
            if let Some(form) = self.choice(symbol.id) {
                return Some(deep(|| self.filled(form, supply, smallest)));
            }
            if !smallest.contains_key(&symbol.ty) {
                let form = forms(symbol, supply).into_iter().next()?;
                let value = deep(|| self.filled(&form, supply, smallest));
                smallest.insert(symbol.ty, value);
            }
            smallest.get(&symbol.ty).cloned()
        })
    }
}

/// The forms of a symbol for data. One with the smallest values comes first.
pub fn forms(symbol: Symbol, supply: &mut Supply) -> Vec<Term> {
    let mut forms = supply.forms(symbol);
    forms.sort_by_cached_key(|form| {
        let least = |part: &Symbol| part.ty.smallest().map_or(0, |size| size.0 - 1);
        form.symbols().iter().map(least).fold(form.size().0, u64::saturating_add)
    });
    forms
}

fn varying(fact: &Fact) -> impl Iterator<Item = &(Monomial, Integer)> {
    fact.polynomial().summands().filter(|(monomial, _)| !monomial.is_empty())
}

/// Whether one fact implies another about the same sum of monomials.
fn implies(known: &Fact, goal: &Fact) -> bool {
    let is_parallel = varying(known).eq(varying(goal));
    let opposite = varying(goal).map(|(monomial, factor)| (monomial, -factor));
    if !is_parallel && !varying(known).map(|(monomial, factor)| (monomial, factor.clone())).eq(opposite) {
        return false;
    }
    let [own, other] = [known, goal].map(Fact::polynomial).map(Polynomial::offset);
    // The goal's polynomial, at the point where the known one is zero.
    let edge = if is_parallel { &other - &own } else { &other + &own };
    match (known.sign(), goal.sign()) {
        (Sign::Zero, sign) => sign.holds_of(&edge),
        (Sign::NonZero, Sign::NonZero) => edge.is_zero(),
        (Sign::NonNegative, Sign::NonNegative) => is_parallel && !edge.is_negative(),
        (Sign::NonNegative, Sign::NonZero) => !edge.is_zero() && edge.is_negative() != is_parallel,
        _ => false,
    }
}
