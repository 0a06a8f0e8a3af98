//! Comparing terms, in time linear in their shared size.

use std::hash::{Hash, Hasher};

use rustc_hash::FxHashSet;

use super::{Fact, Kind, Polynomial, Term};

/// What a comparison makes of one pair of nodes.
pub(super) enum Likeness {
    Same,
    Different,
    /// The same, if the constructs are and their parts are.
    AsParts,
}

/// Walks two terms side by side until `judge` or the constructs tell them apart.
pub(super) fn compare<'a>(
    left: &'a Term,
    right: &'a Term,
    mut judge: impl FnMut(&'a Term, &'a Term) -> Likeness,
) -> bool {
    /// Below this many nodes, walking a pair again is cheaper than remembering it.
    const WORTH_REMEMBERING: u64 = 32;
    let mut seen = FxHashSet::default();
    let mut pending = Vec::new();
    let mut next = Some((left, right));
    while let Some((left, right)) = next {
        match judge(left, right) {
            Likeness::Same => {}
            Likeness::Different => return false,
            Likeness::AsParts if !left.kind().is_like(right.kind()) => return false,
            Likeness::AsParts => {
                if left.nodes() < WORTH_REMEMBERING || seen.insert((left.address(), right.address())) {
                    pending.extend(left.kind().parts().rev().zip(right.kind().parts().rev()));
                }
            }
        }
        next = pending.pop();
    }
    true
}

impl Kind {
    /// Whether reduction treats the two constructs alike, given like parts.
    pub fn is_like(&self, other: &Kind) -> bool {
        self.construct() == other.construct() && self.type_operand() == other.type_operand()
    }
}

impl Term {
    /// Equality up to renaming, and up to the annotations that reduction never looks at.
    pub fn erases_like(&self, other: &Term) -> bool {
        compare(self, other, |left, right| {
            if left.address() == right.address() {
                Likeness::Same
            } else if left.nodes() != right.nodes() {
                Likeness::Different
            } else {
                Likeness::AsParts
            }
        })
    }

    /// Whether it is a value of type `Int`.
    pub fn is_integer(&self) -> bool {
        matches!(self.kind(), Kind::Int(_) | Kind::Residual(_))
            || matches!(self.kind(), Kind::Symbol(symbol) if symbol.is_integer())
    }

    /// The equations under which the terms erase alike, if they differ in nothing but integers.
    pub fn equations_with(&self, other: &Term) -> Option<Vec<Fact>> {
        let mut equations = Vec::new();
        let is_alike = compare(self, other, |left, right| {
            if left.address() == right.address() {
                Likeness::Same
            } else if left.nodes() != right.nodes() {
                Likeness::Different
            } else if left.is_integer()
                && right.is_integer()
                && let [Some(a), Some(b)] = [left, right].map(Polynomial::of)
            {
                let equation = Fact::equal(&a, &b);
                let truth = equation.truth();
                equations.extend((truth.is_none() && !equations.contains(&equation)).then_some(equation));
                if truth == Some(false) { Likeness::Different } else { Likeness::Same }
            } else {
                Likeness::AsParts
            }
        });
        is_alike.then_some(equations)
    }

    /// The first place, reading left to right, where two terms differ in more than annotations.
    pub fn first_difference<'a>(mut self: &'a Term, mut other: &'a Term) -> Option<[&'a Term; 2]> {
        while self.kind().is_like(other.kind()) {
            // An unknown function may ignore its argument, so a difference there need not be one.
            if matches!(self.kind(), Kind::Call(..)) && !self.erases_like(other) {
                break;
            }
            (self, other) = self.kind().parts().zip(other.kind().parts()).find(|(a, b)| !a.erases_like(b))?;
        }
        Some([self, other])
    }

    /// Whether `part` is found below at least one constructor of this value, and under no lambda.
    pub fn strictly_contains(&self, part: &Term) -> bool {
        let mut seen = FxHashSet::default();
        let mut pending = vec![self];
        while let Some(value) = pending.pop() {
            if value.kind().is_constructor() && seen.insert(value.address()) {
                if value.kind().parts().any(|inner| inner.erases_like(part)) {
                    return true;
                }
                pending.extend(value.kind().parts());
            }
        }
        false
    }
}

impl PartialEq for Term {
    fn eq(&self, other: &Term) -> bool {
        compare(self, other, |left, right| {
            if left.address() == right.address() {
                Likeness::Same
            } else if left.digest() != right.digest()
                || left.kind().annotations() != right.kind().annotations()
            {
                Likeness::Different
            } else {
                Likeness::AsParts
            }
        })
    }
}

impl Eq for Term {}

impl Hash for Term {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.digest());
    }
}
