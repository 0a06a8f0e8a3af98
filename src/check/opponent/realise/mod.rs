//! Turns a strategy into the terms of one side. Operands are nested freely, and named by the sugar.

mod function;
mod pattern;

use rustc_hash::FxHashMap;

pub use self::function::round_trip;
use super::strategy::{Node, NodeId, Received, Strategy};
use crate::calculus::{
    Arm, Features, Former, Kind, Language, Name, Side, Symbol, SymbolId, Term, Type, TypeKind, Var, deep,
};
use crate::generate::{Shape, Sort};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Style {
    /// Open nodes become symbols, so that a run stops where it needs a decision.
    Probing,
    /// Open moves diverge where they can, and open values are the smallest of their sort.
    Plain,
    /// Like `Plain`, but a continuation hides its outcomes under lambdas. That costs a step and
    /// saves the size of `omega`, which lets it tell values apart in a smaller world.
    Compact,
}

pub struct Realiser<'s, 'k> {
    strategy: &'s mut Strategy<'k>,
    side: Side,
    /// The side of the dialect, and that dialect.
    dialect: (Side, Language),
    style: Style,
    /// How to reach each received value, as written under so many binders.
    places: FxHashMap<usize, Place>,
    /// The types of the variables in scope, innermost last.
    binders: Vec<Type>,
    /// The type of the term that the current move is the end of.
    answer: Type,
    /// Where a function in continuation-passing style has the continuation for its result.
    continuation: Option<Place>,
    /// A product can be vast as a tree, so its smallest value is built once and shared.
    smallest: FxHashMap<Sort, Option<Term>>,
    /// How many more open nodes may be given their simplest decision. With no `omega`, that need not end.
    completions: u32,
}

#[derive(Clone)]
struct Place {
    term: Term,
    binders: usize,
}

const NAMES: [&str; 6] = ["a", "b", "c", "d", "e", "r"];

/// The type of a whole program.
pub fn observation_type(dialect: Language) -> Type {
    match dialect {
        _ if dialect.observes_booleans() => Type::bool(),
        _ if dialect.has(Features::EXCEPTIONS) => Type::computation(Type::empty(), Type::unit()),
        _ => Type::unit(),
    }
}

impl<'s, 'k> Realiser<'s, 'k> {
    pub fn new(strategy: &'s mut Strategy<'k>, side: Side, dialect: Side, style: Style) -> Self {
        let language = strategy.kernel.language(side).dialect(dialect);
        Realiser {
            strategy,
            side,
            dialect: (dialect, language),
            style,
            places: FxHashMap::default(),
            binders: Vec::new(),
            answer: observation_type(language),
            continuation: None,
            smallest: FxHashMap::default(),
            completions: 2_000,
        }
    }

    /// The evaluation context that hands its value to `body`.
    pub fn continuation(&mut self, value: Received, body: NodeId) -> Option<Term> {
        let hole = Term::hole(self.ty(value.sort)?);
        // A whole program may have to pass a boundary, which needs its type. A member of K need not.
        let is_answer = self.style != Style::Compact
            && (!self.language().has(Features::LET) || matches!(value.sort, Sort::Related { .. }))
            && !self.language().observes_booleans();
        let context = self.bind(value, hole, body, is_answer)?;
        Some(if self.style == Style::Compact { context.apply(Term::unit()) } else { context })
    }

    /// A value, or a move that gives one of `sort`.
    pub fn root(&mut self, sort: Sort, id: NodeId) -> Option<Term> {
        self.answer = self.ty(sort)?;
        self.node(id)
    }

    fn language(&self) -> Language {
        self.dialect.1
    }

    /// `None` if the node uses a value that shrinking has taken away.
    fn node(&mut self, id: NodeId) -> Option<Term> {
        self.node_at(id, false)
    }

    /// With `is_answer`, nothing depends on the type of the term.
    fn node_at(&mut self, id: NodeId, is_answer: bool) -> Option<Term> {
        deep(|| match self.strategy.nodes[id.0].clone() {
            Node::OpenValue(sort, _) if self.style == Style::Probing => {
                self.ty(sort).map(|ty| Term::symbol(self.probe(id, ty)))
            }
            Node::OpenMove(result, _) if self.style == Style::Probing => {
                let thunk =
                    Type::arrow(Type::unit(), result.map_or(Some(Type::unit()), |sort| self.ty(sort))?);
                Some(Term::call(self.probe(id, thunk), Term::unit()))
            }
            Node::OpenValue(sort, _) if self.has_plain_values(sort) => self.smallest(sort, 0),
            Node::OpenMove(result, _) if result.is_none() || !self.language().is_total() => {
                Some(self.diverge(result))
            }
            open @ (Node::OpenValue(..) | Node::OpenMove(..)) => self.complete(&open),
            Node::Data(_, form, parts) => form.fill(self.side, |part| self.node(parts[part])),
            Node::Held(value) => self.reach(value),
            Node::Function { sort, parameter, result, body } => self.function(sort, parameter, result, body),
            Node::Polymorphic(sort, variable, code) if self.is_quantified(sort) => {
                let code = self.under(Type::unit(), |this| this.node(code))?;
                Some(Term::new(Kind::TypeLambda(Name::fixed("t"), code.capture(&[variable]))))
            }
            Node::Package(sort, hidden, inside) if self.is_quantified(sort) => {
                Some(self.node(inside)?.pack(self.ty(hidden)?, self.ty(sort)?))
            }
            Node::Polymorphic(_, _, inside) | Node::Package(_, _, inside) => self.node(inside),
            Node::Stop => Some(self.stop()),
            Node::Return(value) => {
                let value = self.node(value)?;
                Some(
                    self.continuation
                        .iter()
                        .fold(value, |value, continuation| self.here(continuation).apply(value)),
                )
            }
            Node::Inspect { subject, result, arms } => self.inspect(subject, result, &arms, is_answer),
            Node::Unpack { subject, hidden, inside, then } if self.is_quantified(subject.sort) => {
                let (package, names) = (self.reach(subject)?, [Name::fixed("t"), self.name()]);
                let body = self.under(Type::unit(), |this| this.receiving(inside, |this| this.node(then)))?;
                Some(Term::new(Kind::Unpack(names, package, body.capture(&[hidden, SymbolId(u32::MAX)]))))
            }
            Node::Unpack { subject, inside, then, .. } => {
                self.places.insert(inside.id, self.places.get(&subject.id)?.clone());
                self.node_at(then, is_answer)
            }
            Node::Call { callee, argument, answer, then } => {
                self.call(callee, argument, answer, then, is_answer)
            }
        })
    }

    /// The symbol of an open node. Its type is only a hint, and cannot have a variable in it.
    fn probe(&self, id: NodeId, ty: Type) -> Symbol {
        let language = self.strategy.kernel.language(self.side);
        Symbol {
            id: SymbolId(id.0 as u32),
            ty: if ty.is_symbolic() { Type::unit() } else { language.expose(ty) },
            language,
        }
    }

    fn complete(&mut self, open: &Node) -> Option<Term> {
        self.completions = self.completions.checked_sub(1 + self.binders.len() as u32)?;
        let (nodes, decided) = (self.strategy.nodes.len(), self.strategy.decision(open, 0)?);
        let id = self.strategy.add(decided);
        let term = self.node(id);
        self.strategy.nodes.truncate(nodes);
        term
    }

    /// `let value = bound in body`, or `body` around `bound` where that is the same.
    fn bind(&mut self, value: Received, bound: Term, body: NodeId, is_answer: bool) -> Option<Term> {
        let (name, ty) = (self.name(), self.ty(value.sort)?);
        let body = self.receiving(value, |this| this.node_at(body, is_answer))?;
        let is_next = || !body.has_hole() && body.substitute(&Term::hole(ty)).is_evaluation_context();
        let name = blank_if_unused(name, &body);
        Some(match (body.occurrences(Var(0)), ty.built_by(Former::Computation)) {
            (0, _) if is_answer && body.is_value() => bound,
            (1, _) if is_next() => body.substitute(&bound),
            (0, Some([_, exception])) => {
                let raised = self.passed_on(exception).unwrap_or_else(|| Arm { name, body: body.clone() });
                Term::new(Kind::Handle(bound, [Arm { name, body }, raised]))
            }
            (_, Some(_)) => return None,
            _ if self.language().has(Features::LET) => Term::new(Kind::Let(name, bound, body)),
            _ => Term::new(Kind::Lambda(name.in_let(), ty, body)).apply(bound),
        })
    }

    /// The arm that makes a `handle` a `let`, if nothing can be raised.
    fn passed_on(&self, exception: Type) -> Option<Arm> {
        let is_idle = exception == Type::empty()
            && self.answer.built_by(Former::Computation)?[Side::Right] == exception;
        is_idle.then(|| Arm { name: Name::fixed("e"), body: Term::var(0).inject(Side::Right, self.answer) })
    }

    /// Whether the smallest value of the sort needs nothing from its surroundings.
    fn has_plain_values(&self, sort: Sort) -> bool {
        sort.index().is_first_order() || Language::SIMPLY_TYPED.contains(&self.language())
    }

    fn smallest(&mut self, sort: Sort, depth: u32) -> Option<Term> {
        if !self.smallest.contains_key(&sort) {
            let value = self.build_smallest(sort, depth);
            self.smallest.insert(sort, value);
        }
        self.smallest.get(&sort)?.clone()
    }

    fn build_smallest(&mut self, sort: Sort, depth: u32) -> Option<Term> {
        let scope = self.strategy.scope(self.dialect.0, false);
        match &*self.strategy.shape(sort) {
            _ if !self.has_plain_values(sort) => self.complete(&Node::OpenValue(sort, scope)),
            Shape::Function { argument, result } => {
                Some(Term::lambda("_", self.ty(*argument)?, self.language().omega(self.ty(*result)?)))
            }
            Shape::Data(forms) => {
                let form =
                    self.strategy.buildable(forms, &scope, 0).into_iter().next().filter(|_| depth < 200)?;
                form.fill(self.side, |part| deep(|| self.smallest(form.parts[part].sort, depth + 1)))
            }
            Shape::Quantified(_) | Shape::Opaque => None,
        }
    }

    /// How a program ends when it has seen what it was looking for.
    fn stop(&self) -> Term {
        match self.language() {
            language if language.observes_booleans() => Term::bool(true),
            language if language.has(Features::EXCEPTIONS) => Term::unit().inject(Side::Left, self.answer),
            _ => self.outcome(Term::unit()),
        }
    }

    fn diverge(&self, result: Option<Sort>) -> Term {
        match (result, self.language()) {
            (Some(_), language) => language.omega(self.answer),
            (None, language) if language.observes_booleans() => Term::bool(false),
            (None, language) => self.outcome(language.omega(self.answer)),
        }
    }

    fn outcome(&self, term: Term) -> Term {
        if self.style == Style::Compact { Term::lambda("_", Type::unit(), term) } else { term }
    }

    fn receiving(&mut self, value: Received, body: impl FnOnce(&mut Self) -> Option<Term>) -> Option<Term> {
        let ty = self.ty(value.sort)?;
        self.under(ty, |this| {
            this.places.insert(value.id, this.place(Term::var(0)));
            body(this)
        })
    }

    fn under(&mut self, ty: Type, body: impl FnOnce(&mut Self) -> Option<Term>) -> Option<Term> {
        self.binders.push(ty);
        let body = body(self);
        self.binders.pop();
        body
    }

    fn place(&self, term: Term) -> Place {
        Place { term, binders: self.binders.len() }
    }

    fn here(&self, place: &Place) -> Term {
        place.term.shift(self.binders.len().saturating_sub(place.binders) as u32)
    }

    fn reach(&self, value: Received) -> Option<Term> {
        self.places.get(&value.id).map(|place| self.here(place))
    }

    fn name(&self) -> Name {
        Name::fixed(NAMES[self.binders.len().min(NAMES.len() - 1)])
    }

    fn ty(&mut self, sort: Sort) -> Option<Type> {
        sort.ty(self.side, self.strategy.kernel)
    }

    /// Whether the sort has a quantifier on this side. The universal type has none.
    fn is_quantified(&mut self, sort: Sort) -> bool {
        self.ty(sort).is_some_and(|ty| matches!(ty.kind(), TypeKind::Quantified(..)))
    }
}

fn blank_if_unused(name: Name, body: &Term) -> Name {
    if body.occurrences(Var(0)) == 0 { Name::BLANK } else { name }
}
