//! What is learnt about symbols: substitution, matching and unification.

use im::OrdMap;
use rustc_hash::FxHashSet;

use super::equality::{Likeness, compare};
use super::{Features, Former, Kind, SymbolId, Term, deep};

/// A substitution of closed values for symbols. It is persistent, so a search can branch on it.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Refinement(OrdMap<SymbolId, Term>);

impl Refinement {
    pub fn single(id: SymbolId, value: Term) -> Refinement {
        Refinement(OrdMap::unit(id, value))
    }

    pub fn get(&self, id: SymbolId) -> Option<&Term> {
        self.0.get(&id)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn iter(&self) -> impl Iterator<Item = (SymbolId, &Term)> {
        self.0.iter().map(|(id, value)| (*id, value))
    }

    /// The same refinement with `f` applied to its values.
    pub fn map(&self, mut f: impl FnMut(&Term) -> Term) -> Refinement {
        Refinement(self.iter().map(|(id, value)| (id, f(value))).collect())
    }

    /// Adds a binding and leaves the others as they are.
    pub fn insert(&mut self, id: SymbolId, value: Term) {
        self.0.insert(id, value);
    }

    /// Adds a binding and applies it to the others, so that one pass of `apply` stays enough.
    pub fn compose(&mut self, id: SymbolId, value: Term) {
        let step = Refinement::single(id, value.clone());
        *self = self.map(|old| step.apply(old));
        self.insert(id, value);
    }

    pub fn apply(&self, term: &Term) -> Term {
        if self.is_empty() { term.clone() } else { term.map_symbols(|symbol| self.get(symbol.id).cloned()) }
    }

    /// Extends the refinement so that it takes `pattern` to `term`, up to annotations. Only the
    /// symbols from `first` on are variables.
    pub fn matches(&mut self, pattern: &Term, term: &Term, first: SymbolId) -> bool {
        let mut bind = |id, value: &Term| match self.get(id) {
            Some(bound) => bound.erases_like(value),
            None => {
                self.insert(id, value.clone());
                true
            }
        };
        let verdict = |same| if same { Likeness::Same } else { Likeness::Different };
        compare(pattern, term, |pattern, term| match pattern.kind() {
            _ if pattern.next_symbol() <= first => verdict(pattern.erases_like(term)),
            Kind::Symbol(symbol) if symbol.id >= first => {
                verdict(term.is_value() && term.is_closed() && bind(symbol.id, term))
            }
            Kind::Residual(_) => Likeness::Different,
            _ => Likeness::AsParts,
        })
    }

    /// Like `unifies`, for two values that are the very same term. So a symbol of any type can be
    /// bound, and one on the left is bound by preference.
    pub fn identifies(&mut self, left: &Term, right: &Term) -> bool {
        let (left, right) = (self.apply(left), self.apply(right));
        let is_whole = |code: &Term| {
            code.as_unknown_function().filter(|own| {
                own.ty.built_by(Former::Arrow).is_some() || matches!(code.kind(), Kind::TypeLambda(..))
            })
        };
        let unknown =
            |term: &Term| if let Kind::Symbol(symbol) = term.kind() { Some(*symbol) } else { is_whole(term) };
        for (term, value) in [(&left, &right), (&right, &left)] {
            if let Some(symbol) = unknown(term).filter(|symbol| !value.mentions(symbol.id)) {
                self.compose(symbol.id, value.clone());
                return true;
            }
        }
        match (left.kind(), right.kind()) {
            (a, b) if a.is_constructor() && a.is_like(b) => {
                deep(|| a.parts().zip(b.parts()).all(|(a, b)| self.identifies(a, b)))
            }
            _ => self.unifies(&left, &right),
        }
    }

    /// Extends the refinement so that two values become the same data. Functions and packages are
    /// passed over, so `false` means that no instances are equal and `true` that some may be.
    pub fn unifies(&mut self, left: &Term, right: &Term) -> bool {
        let mut pending = vec![(left.clone(), right.clone())];
        let mut seen = FxHashSet::default();
        while let Some((left, right)) = pending.pop() {
            let (left, right) = (self.apply(&left), self.apply(&right));
            match (left.kind(), right.kind()) {
                _ if left.erases_like(&right) => {}
                (Kind::Symbol(symbol), _)
                    if !symbol.ty.features().contains(Features::EXISTS) && right.strictly_contains(&left) =>
                {
                    return false;
                }
                (_, Kind::Symbol(symbol))
                    if !symbol.ty.features().contains(Features::EXISTS) && left.strictly_contains(&right) =>
                {
                    return false;
                }
                (Kind::Symbol(symbol), _) if symbol.ty.is_first_order() => self.compose(symbol.id, right),
                (_, Kind::Symbol(symbol)) if symbol.ty.is_first_order() => self.compose(symbol.id, left),
                (Kind::Symbol(..), _) | (_, Kind::Symbol(..)) => {}
                (Kind::Lambda(..) | Kind::TypeLambda(..) | Kind::Instantiate(..) | Kind::Pack(..), _) => {}
                (a, b) if a.construct() != b.construct() => return false,
                (a, b) => {
                    if seen.insert((left.clone(), right.clone())) {
                        pending.extend(a.parts().cloned().zip(b.parts().cloned()));
                    }
                }
            }
        }
        true
    }
}
