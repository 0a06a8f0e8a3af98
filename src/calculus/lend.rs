//! Lends the references of A to F and C, where the three are combined.
//!
//! A context that was found with `new`, `!` and `:=` in it becomes one that a user could write: each
//! of them goes down to A through boundaries, and the reference comes back up as a lump.

use super::{
    Boundary, Convention, Features, Kind, Language, Opener, Side, Supply, Term, Tier, Type, Wrapper, deep,
};

impl Language {
    /// A closed term of a dialect without references, with those of the lowest in their place. `None` if
    /// it is ill-typed.
    pub(super) fn lend_references(self, term: &Term, tier: Tier) -> Option<Term> {
        Lender { language: self, opener: Opener::new(self, Supply::avoiding([term])) }.term(term, tier)
    }
}

struct Lender {
    language: Language,
    opener: Opener,
}

impl Lender {
    fn term(&mut self, term: &Term, tier: Tier) -> Option<Term> {
        let (kind, mut positions) = (term.kind(), 0..);
        // The conventions between this dialect and the one with references, outermost first.
        let below = self.language.conventions().get(tier.0..)?;
        let part = |part: &Term, _| {
            let variables =
                positions.next().and_then(|position| self.opener.binders(kind, position)).ok_or(())?;
            let done = deep(|| self.term(&part.opened(&variables), kind.tier_inside(tier))).ok_or(())?;
            Ok::<_, ()>(done.closed_over(&variables))
        };
        let is_lent = kind.boundary().is_none();
        let done = kind.try_map(part, |&ty| Ok(if is_lent { lent(ty, below) } else { ty })).ok()?;
        let (Kind::Allocate(..) | Kind::Read(_) | Kind::Write(_)) = kind else {
            return Some(Term::new(done));
        };
        let [down, up] =
            [Side::Right, Side::Left].map(|into| move |ty, term| crossed(lent(ty, below), term, below, into));
        let types: Vec<Type> = kind.parts().map(|part| self.opener.type_of(part)).collect::<Option<_>>()?;
        let mut types = types.into_iter();
        let low = done.try_map(
            |part, _| types.next().map(|ty| down(ty, part.clone())).ok_or(()),
            |&ty| Ok(lowest(ty, below)),
        );
        Some(up(self.opener.type_of(term)?, Term::new(low.ok()?)))
    }
}

/// The type with a lump in the place of each reference.
fn lent(ty: Type, below: &[Convention]) -> Type {
    ty.rewrite(0, &mut |ty, _| {
        if !ty.features().contains(Features::REFERENCES) || ty.wrapped().is_some() {
            return Some(ty);
        }
        let reference = Type::unary(Wrapper::Ref, lowest(lent(ty.inside(Wrapper::Ref)?, below), below));
        Some(below.iter().rfold(reference, |ty, &convention| Type::unary(Wrapper::Lump(convention), ty)))
    })
}

fn lowest(ty: Type, below: &[Convention]) -> Type {
    below.iter().fold(ty, |ty, convention| convention.lowered(ty))
}

/// A term that is taken through all the boundaries, where its type at the top is `ty`.
fn crossed(ty: Type, term: Term, below: &[Convention], into: Side) -> Term {
    let Some((&convention, rest)) = below.split_first() else { return term };
    let (boundary, lower) = (Boundary { convention, into }, convention.lowered(ty));
    match into {
        Side::Left => boundary.written(ty, crossed(lower, term, rest, into)),
        Side::Right => crossed(lower, boundary.written(ty, term), rest, into),
    }
}
