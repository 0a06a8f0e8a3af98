//! What becomes of a value at a boundary between M and C, or between F, C and A.

use super::{
    Bound, Boundary, Convention, Features, Former, Kind, Language, Name, Opener, Quantifier, Side, Supply,
    Term, Tier, Type, TypeKind, Wrapper,
};

/// What a reduct is for, and what its free variables stand for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Case {
    /// The value that crosses.
    Whole,
    /// The payload of a sum.
    Tag(Side),
    /// What is inside a package, which hides this type.
    Package(Type),
    /// What is inside a lump.
    Lump,
    /// A proxy is read: the reference behind it.
    Read,
    /// A proxy is written: the reference behind it, and then the new content.
    Write,
}

impl Kind {
    /// The boundary that the construct is written as, if it is one or makes a lump.
    pub fn boundary(&self) -> Option<Boundary> {
        match self {
            Kind::Boundary(boundary, ..) => Some(*boundary),
            Kind::Fold(ty, _) if let TypeKind::Unary(Wrapper::Lump(convention), _) = ty.kind() => {
                Some(Boundary { convention, into: Side::Left })
            }
            _ => None,
        }
    }

    /// The dialect of the subterms, where the construct stands in `tier`.
    pub fn tier_inside(&self, tier: Tier) -> Tier {
        self.boundary().map_or(tier, |boundary| boundary.tiers()[0])
    }
}

impl Boundary {
    /// The boundary around a term. Upwards at a lump it is a constructor, since around a value it is one.
    pub fn written(self, ty: Type, inside: Term) -> Term {
        if self.makes_lump(ty) { inside.fold(ty) } else { self.around(ty, inside) }
    }

    pub fn makes_lump(self, ty: Type) -> bool {
        self.into == Side::Left && ty.wrapped().is_some()
    }

    /// Whether the boundary has to see the constructor of a lump or a package at this type.
    pub fn opens(self, ty: Type) -> bool {
        let is_package = matches!(ty.kind(), TypeKind::Quantified(Quantifier::Exists, _));
        !self.keeps(ty) && (is_package || (self.into == Side::Right && ty.wrapped().is_some()))
    }

    /// Whether values of the type are the same on both sides. A reference to one needs no proxy.
    fn keeps(self, ty: Type) -> bool {
        let tuples = Features::PAIRS | Features::TUPLES;
        let data = Features::UNIT | Features::INTEGERS | Features::MU | Features::REFERENCES;
        (if self.convention == Convention::Boxes { data } else { data | tuples }).contains(ty.features())
    }

    /// The value translations of Perconti and Ahmed's Appendix B, with the proxies of their section 10.
    pub(super) fn between_direct(self, ty: Type, case: Case) -> Option<Term> {
        let (x, is_upward) = (Term::var, self.into == Side::Left);
        let [_, outside] = self.types(ty);
        Some(match (case, ty.kind()) {
            (Case::Read, _) => self.around(ty, Term::new(Kind::Read(x(0)))),
            (Case::Write, _) => Term::new(Kind::Write([x(1), self.opposite().around(ty, x(0))])),
            (Case::Lump, _) => x(0),
            (Case::Package(hidden), _) => {
                let (lump, suspension) =
                    (Wrapper::Lump(self.convention), Wrapper::Suspension(self.convention));
                let other = Type::unary(if is_upward { lump } else { suspension }, hidden);
                let inside = ty.instance(Quantifier::Exists, if is_upward { other } else { hidden })?;
                self.around(inside, x(0)).pack(other, outside)
            }
            _ if self.keeps(ty) => x(0),
            (_, TypeKind::Unary(Wrapper::Neutral, _)) => x(0),
            _ if self.makes_lump(ty) => x(0).fold(ty),
            _ if ty.is_code() => return self.function(ty),
            (_, TypeKind::Unary(Wrapper::Ref, content)) => Term::new(Kind::Proxy(self, content, x(0))),
            (_, TypeKind::Mu(_)) => self.around(ty.unroll(), x(0).unfold()).fold(outside),
            (_, TypeKind::Binary(Former::Product, _) | TypeKind::Tuple(_)) => {
                let (parts, is_boxed) = (ty.parts(), self.convention == Convention::Boxes);
                let given = if is_boxed && is_upward { x(0).unbox() } else { x(0) };
                let part = |(index, &part)| self.around(part, given.clone().field(index, parts.len()));
                let tuple = Term::tuple(parts.iter().enumerate().map(part).collect());
                if is_boxed && !is_upward { tuple.fold(outside) } else { tuple }
            }
            _ => return None,
        })
    }

    /// A function that translates its argument, calls the one that crosses, and translates the result.
    fn function(self, ty: Type) -> Option<Term> {
        let (convention, is_upward) = (self.convention, self.into == Side::Left);
        let (mut supply, [inside, outside]) = (Supply::default(), self.types(ty));
        supply.avoid(ty);
        let mut opener = Opener::new(Language::FCA, supply);
        let given = opener.variable(Name::BLANK, inside);
        let (mut parameters, mut types, mut arrow) = (Vec::new(), Vec::new(), ty);
        while let TypeKind::Quantified(Quantifier::Forall, body) = arrow.kind() {
            let own = opener.type_variable(Name::fixed("a"));
            let wrapper = if is_upward { Wrapper::Suspension(convention) } else { Wrapper::Lump(convention) };
            types.push(Type::unary(wrapper, own.ty));
            arrow = body.substitute(if is_upward { own.ty } else { *types.last()? });
            parameters.push(own);
        }
        let [from, to] = arrow.built_by(Former::Arrow)?;
        let (makes_closure, [taken, _]) =
            (convention != Convention::Boxes && !is_upward, self.opposite().types(from));
        let x = opener.variable(
            Name::fixed("x"),
            if makes_closure { Type::product(Type::unit(), taken) } else { taken },
        );
        let argument = self
            .opposite()
            .around(from, if makes_closure { x.term().project(Side::Right) } else { x.term() });
        let direct = |code: Term| types.iter().copied().fold(code, Term::instantiate).apply(argument.clone());
        let call = match (convention, is_upward) {
            (_, false) => direct(given.term()),
            (Convention::Boxes, _) => direct(given.term().unbox()),
            _ => super::Closure::of(inside)?.call(given.term(), &types, &argument)?,
        };
        let abstracted = |body, parameter: &Bound| parameter.abstraction(&body);
        let code = parameters.iter().rfold(x.abstraction(&self.around(to, call)), abstracted);
        let value = match (convention, is_upward) {
            (_, true) => code,
            (Convention::Boxes, _) => code.fold(outside),
            _ => Term::pair(code, Term::unit()).pack(Type::unit(), outside),
        };
        Some(value.closed_over(&[given]))
    }
}
