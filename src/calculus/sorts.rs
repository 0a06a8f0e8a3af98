//! The sorts of C, from "Secure compilation of components" (Ahmed). Any type has the sort ⋆, and the
//! translation of a type of M has ⋄ too. A value of sort ⋄ holds no continuation.

use rustc_hash::FxHashSet;

use super::grammar::{Rule, Violation};
use super::{
    Bound, Closure, Features, Kind, Language, Name, Opener, Quantifier, Side, Supply, SymbolId, Term, Tier,
    Type, TypeKind, deep,
};

impl Type {
    /// The part that keeps a type of C from having the sort ⋄, if there is one. `is_starred` gives the
    /// sorts of its abstract types.
    pub fn starred_part(self, is_starred: &dyn Fn(SymbolId) -> bool) -> Option<Type> {
        let (mut pending, mut seen) = (vec![self], FxHashSet::default());
        while let Some(ty) = pending.pop() {
            match ty.kind() {
                _ if !seen.insert(ty) => {}
                TypeKind::Abstract(id) if is_starred(id) => return Some(ty),
                _ if ty.is_variable() => {}
                _ if !ty.has_diamond_head() => return Some(ty),
                _ => {
                    let mut inside = Closure::of(ty).map_or(ty, |closure| closure.function);
                    while let TypeKind::Quantified(Quantifier::Forall, body) = inside.kind() {
                        inside = body;
                    }
                    pending.extend(inside.parts());
                }
            }
        }
        None
    }

    /// Whether it has the sort ⋄, given that its variables have.
    pub fn is_translation(self) -> bool {
        self.starred_part(&|_| false).is_none()
    }
}

impl Language {
    /// Checks the sorts in a well-typed term of one dialect. Its free variables have the types and the
    /// dialects of `scope`.
    pub fn check_sorts(self, term: &Term, tier: Tier, scope: &[(Type, Tier)]) -> Result<(), Violation> {
        if !self.has(Features::SORTS) {
            return Ok(());
        }
        let mut supply = Supply::avoiding([term]);
        scope.iter().for_each(|&(ty, _)| supply.avoid(ty));
        let (opener, starred, seen) = (Opener::new(self, supply), Vec::new(), FxHashSet::default());
        let mut checker = Checker { language: self, opener, starred, seen };
        let mut variables = Vec::new();
        for &(ty, tier) in scope {
            variables.push(checker.opener.variable(Name::BLANK, ty));
            variables.last().into_iter().for_each(|variable| checker.bind(variable, tier));
        }
        checker.term(&term.opened(&variables), tier, SymbolId(0))
    }
}

struct Checker {
    language: Language,
    opener: Opener,
    /// The variables and type variables of C that are not of sort ⋄, in order.
    starred: Vec<Bound>,
    seen: FxHashSet<(Term, Tier)>,
}

impl Checker {
    /// The starred variables below `floor` are outside a boundary, which hides them.
    fn term(&mut self, term: &Term, tier: Tier, floor: SymbolId) -> Result<(), Violation> {
        if term.nodes() > 16 && !term.has_symbols() && !self.seen.insert((term.clone(), tier)) {
            return Ok(());
        }
        let (kind, dialect) = (term.kind(), self.language.dialect(tier));
        let broken = |rule| Violation { rule, dialect, part: term.clone() };
        let (inner, floor) = match kind {
            Kind::Boundary(boundary, ..) if boundary.into == Side::Right => {
                (Tier::SOURCE, self.opener.peek())
            }
            Kind::Boundary(boundary, ..) => (boundary.tiers()[0], floor),
            _ => (tier, floor),
        };
        let is_used = |variable: &Bound| match kind {
            Kind::Symbol(symbol) => symbol.id == variable.id,
            _ => variable.is_type() && kind.annotations().iter().any(|ty| ty.contains(variable.ty)),
        };
        if self.starred.iter().take_while(|variable| variable.id < floor).any(is_used) {
            return Err(broken(Rule::Hiding));
        }
        let filled = match kind {
            _ if !dialect.has(Features::SORTS) => None,
            Kind::Pack([hidden, whole], _) => Some((*hidden, *whole)),
            Kind::Instantiate(argument, code) => {
                Some((*argument, self.opener.type_of(code).ok_or_else(|| broken(Rule::Types))?))
            }
            _ => None,
        };
        if filled.is_some_and(|(argument, binder)| !binder.is_starred() && !self.is_diamond(argument)) {
            return Err(broken(Rule::Sorts));
        }
        for (position, part) in kind.parts().enumerate() {
            let variables = self.opener.binders(kind, position).ok_or_else(|| broken(Rule::Types))?;
            let outer = self.starred.len();
            variables.iter().for_each(|variable| self.bind(variable, tier));
            deep(|| self.term(&part.opened(&variables), inner, floor))?;
            self.starred.truncate(outer);
        }
        Ok(())
    }

    fn bind(&mut self, variable: &Bound, tier: Tier) {
        let is_starred =
            if variable.is_type() { variable.name.is_starred() } else { !self.is_diamond(variable.ty) };
        if is_starred && self.language.dialect(tier).has(Features::SORTS) {
            self.starred.push(variable.clone());
        }
    }

    fn is_diamond(&self, ty: Type) -> bool {
        ty.starred_part(&|id| self.starred.iter().any(|variable| variable.id == id)).is_none()
    }
}
