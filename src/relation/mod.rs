//! Relation definitions: loaded from text, checked, and analysed for the short cuts they allow.

mod coverage;
mod elaborate;
mod formula;
mod lemma;
mod load;
mod monotone;
mod shape;
mod sorts;
mod spelling;
mod standard;
mod wellfounded;

use std::sync::Arc;

pub use self::formula::{
    Atom, Binder, Clause, Formula, FormulaId, Measure, Number, NumberPattern, Operand, Pattern,
    PrecisionExpr, PredicateId, Quantity, Slot, Sort, TermExpr, TypeExpr,
};
pub use self::lemma::{Blank, Citation, Filler, Lemma, Line, Place, Template};
pub use self::load::{
    BUNDLED, JUDGEMENTS, adequate_for, bundled_text, files_named, load, load_chain, load_named,
};
pub use self::shape::Observation;
pub use self::standard::{Likeness, Variant};
use crate::calculus::{Language, Side};
use crate::syntax::{Diagnostic, Source, Span, one_line};
use crate::translate::Translation;

/// A definition that has passed every load-time check.
#[derive(Debug)]
pub struct Definition {
    pub name: String,
    pub languages: [Language; 2],
    pub translation: Option<Translation>,
    /// The files that it was read from, each before the one that extends it.
    pub sources: Vec<Arc<Source>>,
    pub roles: Roles,
    pub lemmas: Vec<Lemma>,
    /// The predicates that only lemmas use, as side conditions.
    pub conditions: Vec<PredicateId>,
    pub citations: Vec<Citation>,
    pub warnings: Vec<Diagnostic>,
    /// Whether it sees nothing of a term but what the term does: not its size, its steps or its text.
    pub is_extensional: bool,
    /// How it compares with the standard Kripke relation, if its languages have one.
    pub kripke: Option<Likeness>,
    rules: Rules,
    /// By the side that is observed.
    shapes: [shape::Shapes; 2],
    monotone: Vec<bool>,
}

/// The predicates and their formulas.
#[derive(Debug, Default)]
struct Rules {
    predicates: Vec<Predicate>,
    formulas: Vec<FormulaNode>,
}

#[derive(Debug)]
pub struct Predicate {
    pub name: String,
    pub type_count: usize,
    /// The sorts of the arguments after the world.
    pub sorts: Vec<Sort>,
    pub clauses: Vec<Clause>,
}

#[derive(Debug)]
pub struct FormulaNode {
    pub formula: Formula,
    pub span: Span,
    /// The variables that it uses and does not bind, in order.
    pub free: Vec<Slot>,
    /// The names of the variables of its clause.
    pub names: Arc<[String]>,
}

/// The predicates that the judgements of claim files stand for.
#[derive(Clone, Copy, Debug)]
pub struct Roles {
    pub values: PredicateId,
    pub continuations: PredicateId,
    pub terms: PredicateId,
    pub substitutions: PredicateId,
    pub closed: PredicateId,
    pub open: PredicateId,
    pub contexts: PredicateId,
}

impl Definition {
    pub fn predicate(&self, id: PredicateId) -> &Predicate {
        self.rules.predicate(id)
    }

    pub fn predicates(&self) -> impl Iterator<Item = (PredicateId, &Predicate)> {
        self.rules.predicates()
    }

    /// Whether the two define the same relation by the same text, whatever their lemmas.
    pub fn has_the_clauses_of(&self, other: &Definition) -> bool {
        let clauses = |definition: &Definition| {
            let predicates = definition.predicates().filter(|(id, _)| !definition.conditions.contains(id));
            let clauses = predicates.flat_map(|(_, own)| &own.clauses);
            Vec::from_iter(clauses.map(|own| format!("{:?} {}", own.arguments, one_line(own.span.text()))))
        };
        self.languages == other.languages
            && self.translation == other.translation
            && clauses(self) == clauses(other)
    }

    pub fn formula(&self, id: FormulaId) -> &FormulaNode {
        self.rules.node(id)
    }

    /// Whether what holds at a world is known to hold at all lower ones.
    pub fn is_monotone(&self, id: PredicateId) -> bool {
        self.monotone[id.index()]
    }

    /// How the predicate observes termination in a direction, if it is an observation or the term
    /// relation, and has the shape that the short cuts need.
    pub fn observation(&self, id: PredicateId, direction: Side) -> Option<Observation> {
        let shapes = &self.shapes[direction];
        if id == self.roles.terms { shapes.terms } else { shapes.observations[id.index()] }
    }

    /// The observation that K quantifies over, if E and K are biorthogonal.
    pub fn pole(&self, direction: Side) -> Option<PredicateId> {
        self.shapes[direction].pole
    }

    /// Whether the predicate holds of closed, well-typed values only.
    pub fn relates_values(&self, id: PredicateId) -> bool {
        id == self.roles.values || id == self.roles.substitutions
    }

    /// What a quantifier over the predicate's pairs ranges over.
    pub fn domain(&self, id: PredicateId) -> Domain {
        match self.predicate(id).sorts.first() {
            Some(Sort::Context) => Domain::Continuations,
            _ if id == self.roles.terms || id == self.roles.closed => Domain::Terms,
            _ => Domain::Values,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Domain {
    Values,
    Terms,
    Continuations,
}

impl Rules {
    fn predicate(&self, id: PredicateId) -> &Predicate {
        &self.predicates[id.index()]
    }

    fn predicates(&self) -> impl Iterator<Item = (PredicateId, &Predicate)> {
        (0..).map(PredicateId).zip(&self.predicates)
    }

    fn node(&self, id: FormulaId) -> &FormulaNode {
        &self.formulas[id.0 as usize]
    }

    fn formula(&self, id: FormulaId) -> &Formula {
        &self.node(id).formula
    }
}
