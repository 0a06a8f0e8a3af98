//! Equational reasoning on the opponent's answers, in egg.
//!
//! An answer says that a call gives a value. Calls are pure, so equal calls give equal values, and
//! that may make further calls equal. The e-graph closes the answers under this congruence. Its
//! explanation becomes a chain of terms, which the kernel checks link by link.

use egg::{EGraph, FlatTerm, Id, Language};
use rustc_hash::FxHashMap;

use crate::calculus::{Answer, Kind, Refinement, Term, Type};

/// A chain from one value to a different one that the answers make equal, if there are two such.
pub fn conflict(answers: &[Answer]) -> Option<Vec<Term>> {
    // Every merge of values starts from two answers to one question.
    let repeats = |(i, a): (usize, &Answer)| {
        answers[..i].iter().any(|b| a.question.erases_like(&b.question) && a.value != b.value)
    };
    if !answers.iter().enumerate().any(repeats) {
        return None;
    }
    let mut closure = Closure {
        egraph: EGraph::new(()).with_explanations_enabled(),
        templates: Vec::new(),
        numbers: FxHashMap::default(),
    };
    let mut values = Vec::new();
    for Answer { question, value } in answers {
        let (call, result) = (closure.add(question), closure.add(value));
        closure.egraph.union_trusted(call, result, "answer");
        values.push((result, value));
    }
    closure.egraph.rebuild();
    let mut pairs = values.iter().enumerate().flat_map(|(i, a)| values[..i].iter().map(move |b| (a, b)));
    let informative = |left: &Term, right: &Term| {
        let mut refinement = Refinement::default();
        !refinement.unifies(left, right) || !refinement.is_empty()
    };
    // The latest values come last, and settling those settles the most.
    let ((left, _), (right, _)) = pairs
        .rfind(|((a, x), (b, y))| closure.egraph.find(*a) == closure.egraph.find(*b) && informative(x, y))?;
    let mut explanation = closure.egraph.explain_id_equivalence(*left, *right);
    explanation.make_flat_explanation().iter().map(|link| closure.term(link)).collect()
}

/// An uninterpreted function, or a constructor, applied to values. Binders stay inside the template.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Application {
    template: usize,
    arguments: Vec<Id>,
}

impl Language for Application {
    type Discriminant = usize;

    fn discriminant(&self) -> usize {
        self.template
    }

    fn matches(&self, other: &Self) -> bool {
        self.template == other.template && self.arguments.len() == other.arguments.len()
    }

    fn children(&self) -> &[Id] {
        &self.arguments
    }

    fn children_mut(&mut self) -> &mut [Id] {
        &mut self.arguments
    }
}

struct Closure {
    egraph: EGraph<Application, ()>,
    /// Terms with a hole for each argument.
    templates: Vec<Term>,
    numbers: FxHashMap<Term, usize>,
}

impl Closure {
    fn add(&mut self, term: &Term) -> Id {
        let mut arguments = Vec::new();
        let is_small = term.nodes() < 2_000;
        let template =
            if is_small { term.map(|part, _| self.cut(part, &mut arguments)) } else { term.clone() };
        let number = *self.numbers.entry(template.clone()).or_insert(self.templates.len());
        if number == self.templates.len() {
            self.templates.push(template);
        }
        self.egraph.add_uncanonical(Application { template: number, arguments })
    }

    /// Replaces the closed data in a term by holes, and adds it to the e-graph.
    fn cut(&mut self, term: &Term, arguments: &mut Vec<Id>) -> Term {
        if term.is_value() && term.is_closed() && !matches!(term.kind(), Kind::Lambda(..)) {
            arguments.push(self.add(term));
            return Term::hole(Type::unit());
        }
        term.map(|part, _| self.cut(part, arguments))
    }

    fn term(&self, link: &FlatTerm<Application>) -> Option<Term> {
        let arguments: Vec<Term> =
            link.children.iter().map(|child| self.term(child)).collect::<Option<_>>()?;
        Some(fill(self.templates.get(link.node.template)?, &mut arguments.into_iter()))
    }
}

fn fill(template: &Term, arguments: &mut impl Iterator<Item = Term>) -> Term {
    match template.kind() {
        Kind::Hole(_) => arguments.next().unwrap_or_else(|| template.clone()),
        _ if template.has_hole() => template.map(|part, _| fill(part, arguments)),
        _ => template.clone(),
    }
}
