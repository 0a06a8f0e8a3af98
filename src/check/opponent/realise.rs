//! Turns a strategy into the terms of one side.

use rustc_hash::FxHashMap;

use super::strategy::{Arm, Node, NodeId, Received, Strategy};
use crate::calculus::{Arm as CaseArm, Kind, Language, Name, Side, Symbol, SymbolId, Term, Type, Var, deep};
use crate::generate::{Shape, Sort};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Style {
    /// Open nodes become symbols, so that a run stops where it needs a decision.
    Probing,
    /// Open moves diverge, and open values are the smallest of their sort.
    Plain,
    /// Like `Plain`, but a continuation hides its outcomes under lambdas. That costs a step and
    /// saves the size of `omega`, which lets it tell values apart in a smaller world.
    Compact,
}

pub struct Realiser<'s, 'k> {
    strategy: &'s mut Strategy<'k>,
    side: Side,
    language: Language,
    style: Style,
    /// How to reach each received value, as written under so many binders.
    places: FxHashMap<usize, Place>,
    binders: u32,
    /// A product can be vast as a tree, so its smallest value is built once and shared.
    smallest: FxHashMap<Sort, Option<Term>>,
}

#[derive(Clone)]
struct Place {
    term: Term,
    binders: u32,
}

/// A row of a pattern match. `None` is a pattern that has matched already.
#[derive(Clone)]
struct Row<'a> {
    patterns: Vec<Option<Term>>,
    arm: &'a Arm,
}

const NAMES: [&str; 6] = ["a", "b", "c", "d", "e", "r"];

impl<'s, 'k> Realiser<'s, 'k> {
    pub fn new(strategy: &'s mut Strategy<'k>, side: Side, style: Style) -> Self {
        let language = strategy.kernel.language(side);
        Realiser {
            strategy,
            side,
            language,
            style,
            places: FxHashMap::default(),
            binders: 0,
            smallest: FxHashMap::default(),
        }
    }

    /// The evaluation context that hands its value to `body`.
    pub fn continuation(&mut self, value: Received, body: NodeId) -> Option<Term> {
        let hole = Term::hole(self.ty(value.sort)?);
        let context = self.bind(value, hole, body, self.style != Style::Compact)?;
        Some(if self.style == Style::Compact { context.apply(Term::unit()) } else { context })
    }

    /// `None` if the node uses a value that shrinking has taken away.
    pub fn node(&mut self, id: NodeId) -> Option<Term> {
        self.node_at(id, false)
    }

    /// With `is_answer`, nothing depends on the type of the term.
    fn node_at(&mut self, id: NodeId, is_answer: bool) -> Option<Term> {
        let symbol =
            |ty, language: Language| Symbol { id: SymbolId(id.0 as u32), ty: language.expose(ty), language };
        deep(|| match self.strategy.nodes[id.0].clone() {
            Node::OpenValue(sort, _) if self.style == Style::Probing => {
                Some(Term::symbol(symbol(self.ty(sort)?, self.language)))
            }
            Node::OpenValue(sort, _) => self.smallest(sort, 0),
            Node::Data(_, form, parts) => form.fill(self.side, |part| self.node(parts[part])),
            Node::Function(parameter, body) => {
                let (name, ty) = (self.name(), self.ty(parameter.sort)?);
                let body = self.under(parameter, |this| this.node(body))?;
                Some(Term::new(Kind::Lambda(blank_if_unused(name, &body), ty, body)))
            }
            Node::OpenMove(result, _) if self.style == Style::Probing => {
                let thunk =
                    Type::arrow(Type::unit(), result.map_or(Some(Type::unit()), |sort| self.ty(sort))?);
                Some(Term::call(symbol(thunk, self.language), Term::unit()))
            }
            Node::OpenMove(result, _) => self.diverge(result),
            Node::Stop => Some(self.outcome(Term::unit())),
            Node::Return(value) => self.node(value),
            Node::Inspect { subject, result, arms } => {
                let (place, side) = (self.places.get(&subject.id)?.clone(), self.side);
                let mut rows: Vec<Row> = arms
                    .iter()
                    .map(|arm| Row { patterns: vec![arm.form.patterns[side].clone()], arm })
                    .collect();
                rows.sort_by_key(|row| row.arm.form.ignores(side));
                self.matrix(&[place], rows, result, is_answer)
            }
            Node::Call { function, argument, answer, then } => {
                let call = self.here(self.places.get(&function.id)?).apply(self.node(argument)?);
                self.bind(answer, call, then, is_answer)
            }
        })
    }

    /// `let value = bound in body`, or `body` around `bound` where that is the same.
    fn bind(&mut self, value: Received, bound: Term, body: NodeId, is_answer: bool) -> Option<Term> {
        let (name, ty) = (self.name(), self.ty(value.sort)?);
        let body = self.under(value, |this| this.node_at(body, is_answer))?;
        let is_next = || !body.has_hole() && body.substitute(&Term::hole(ty)).is_evaluation_context();
        Some(match body.occurrences(Var(0)) {
            0 if is_answer && body.is_value() => bound,
            1 if is_next() => body.substitute(&bound),
            _ => Term::new(Kind::Lambda(blank_if_unused(name, &body).in_let(), ty, body)).apply(bound),
        })
    }

    /// Compiles a pattern match to tests, in the usual way. The first row that matches wins.
    fn matrix<'a>(
        &mut self,
        places: &[Place],
        mut rows: Vec<Row<'a>>,
        result: Option<Sort>,
        is_answer: bool,
    ) -> Option<Term> {
        for Row { patterns, arm } in &mut rows {
            for (pattern, place) in patterns.iter_mut().zip(places) {
                if let Some(Kind::Symbol(symbol)) = pattern.as_ref().map(Term::kind) {
                    self.places.insert(arm.parts[arm.form.part_of(self.side, *symbol)?].id, place.clone());
                    *pattern = None;
                }
            }
        }
        let Some(first) = rows.first() else {
            // No related value has this form, so the two sides owe each other nothing here.
            return if self.side == self.strategy.observed {
                self.stop(result)
            } else {
                self.diverge(result)
            };
        };
        let Some((column, tested)) =
            first.patterns.iter().enumerate().find_map(|(i, pattern)| Some((i, pattern.clone()?)))
        else {
            return self.arm(first.arm, result, is_answer);
        };
        let subject = self.here(&places[column]);
        let branch = |this: &mut Self, construct: Kind<(), ()>, parts: Vec<Term>, is_answer| {
            let mut places = places.to_vec();
            places.extend(parts.iter().map(|term| Place { term: term.clone(), binders: this.binders }));
            let narrow = |mut row: Row<'a>| match row.patterns[column].take() {
                Some(pattern) if pattern.kind().construct() != construct => None,
                pattern => {
                    let inner = pattern.iter().flat_map(|pattern| pattern.kind().parts().cloned().map(Some));
                    row.patterns.extend(inner.chain(std::iter::repeat(None)).take(parts.len()));
                    Some(row)
                }
            };
            this.matrix(&places, rows.iter().cloned().filter_map(narrow).collect(), result, is_answer)
        };
        match tested.kind().construct() {
            Kind::Bool(_) => {
                let [yes, no] = [true, false].map(|value| branch(self, Kind::Bool(value), vec![], false));
                let (yes, no) = (yes?, no?);
                Some(if yes == no { yes } else { Term::new(Kind::If(subject, yes, no)) })
            }
            Kind::Inject(..) => {
                let name = self.name();
                self.binders += 1;
                let [left, right] = Side::BOTH
                    .map(|side| branch(self, Kind::Inject(side, (), ()), vec![Term::var(0)], false));
                self.binders -= 1;
                let arms = [left?, right?].map(|body| CaseArm { name: blank_if_unused(name, &body), body });
                let is_constant = arms[0] == arms[1] && arms[0].body.occurrences(Var(0)) == 0;
                Some(if is_constant {
                    arms[0].body.substitute(&Term::unit())
                } else {
                    Term::new(Kind::Case(subject, arms))
                })
            }
            pair @ Kind::Pair(_) => {
                branch(self, pair, Side::BOTH.map(|side| subject.clone().project(side)).to_vec(), is_answer)
            }
            fold @ Kind::Fold(..) => branch(self, fold, vec![subject.unfold()], is_answer),
            other => branch(self, other, vec![], is_answer),
        }
    }

    fn arm(&mut self, arm: &Arm, result: Option<Sort>, is_answer: bool) -> Option<Term> {
        let observed = self.strategy.observed;
        if self.side == observed || !arm.form.ignores(observed) {
            return self.node_at(arm.then, is_answer);
        }
        // The observed side may have any value here, and may stop on it. So this side has to stop.
        self.stop(result)
    }

    fn stop(&mut self, result: Option<Sort>) -> Option<Term> {
        match result {
            Some(sort) => self.smallest(sort, 0),
            None => Some(self.outcome(Term::unit())),
        }
    }

    fn smallest(&mut self, sort: Sort, depth: u32) -> Option<Term> {
        if !self.smallest.contains_key(&sort) {
            let value = self.build_smallest(sort, depth);
            self.smallest.insert(sort, value);
        }
        self.smallest.get(&sort)?.clone()
    }

    fn build_smallest(&mut self, sort: Sort, depth: u32) -> Option<Term> {
        match &*self.strategy.shape(sort) {
            Shape::Function { argument, result } => {
                Some(Term::lambda("_", self.ty(*argument)?, self.language.omega(self.ty(*result)?)))
            }
            Shape::Data(forms) => {
                let form = self.strategy.buildable(forms).next().filter(|_| depth < 200)?;
                form.fill(self.side, |part| deep(|| self.smallest(form.parts[part].sort, depth + 1)))
            }
        }
    }

    fn diverge(&mut self, result: Option<Sort>) -> Option<Term> {
        Some(match result {
            Some(sort) => self.language.omega(self.ty(sort)?),
            None => self.outcome(self.language.omega(Type::unit())),
        })
    }

    fn outcome(&self, term: Term) -> Term {
        if self.style == Style::Compact { Term::lambda("_", Type::unit(), term) } else { term }
    }

    fn under(&mut self, value: Received, body: impl FnOnce(&mut Self) -> Option<Term>) -> Option<Term> {
        self.binders += 1;
        self.places.insert(value.id, Place { term: Term::var(0), binders: self.binders });
        let body = body(self);
        self.binders -= 1;
        body
    }

    fn here(&self, place: &Place) -> Term {
        place.term.shift(self.binders.saturating_sub(place.binders))
    }

    fn name(&self) -> Name {
        Name::fixed(NAMES[(self.binders as usize).min(NAMES.len() - 1)])
    }

    fn ty(&mut self, sort: Sort) -> Option<Type> {
        sort.ty(self.side, self.strategy.kernel)
    }
}

fn blank_if_unused(name: Name, body: &Term) -> Name {
    if body.occurrences(Var(0)) == 0 { Name::BLANK } else { name }
}
