//! The universal type, with its constructors and destructors: Figures 22 and 23.

use super::embedding::Embedder;
use crate::calculus::{Former, Kind, Language, Name, Opener, Side, Supply, Term, Type, TypeKind};
use crate::translate::{Failure, Translated};

/// `U`, the source type that stands for every target value.
pub fn universal_type() -> Type {
    let own = Type::var(0);
    let cases =
        [Type::unit(), Type::sum(own, own), Type::product(own, own), Type::arrow(own, Type::sum(own, own))];
    Type::new(TypeKind::Mu(cases.into_iter().rfold(own, |rest, case| Type::sum(case, rest))))
}

/// `R`, which stands for every target computation: a value that is returned, or one that is raised.
pub fn result_type() -> Type {
    Type::sum(universal_type(), universal_type())
}

/// The cases of `U`, in order.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Tag {
    Unit,
    Sum,
    Pair,
    Function,
    Fold,
}

impl Tag {
    /// The way through the nested sums of `U` to this case: each tag, its sum, and what lies inside.
    fn path(self) -> Vec<(Side, Type, Type)> {
        let sides =
            std::iter::repeat_n(Side::Right, self as usize).chain((self != Tag::Fold).then_some(Side::Left));
        let step = |sum: &mut Type, side| {
            let outer = std::mem::replace(sum, sum.built_by(Former::Sum)?[side]);
            Some((side, outer, *sum))
        };
        sides.scan(universal_type().unroll(), step).collect()
    }

    pub fn wrap(self, payload: Term) -> Term {
        self.path()
            .into_iter()
            .rfold(payload, |inside, (side, sum, _)| inside.inject(side, sum))
            .fold(universal_type())
    }

    /// The payload of a universal value. It diverges on any other case.
    pub fn open(self, value: Term) -> Term {
        self.path().into_iter().fold(value.unfold(), |sum, (side, _, payload)| expect(side, sum, payload))
    }
}

/// `TOLHS` and `TORHS`.
pub fn expect(side: Side, sum: Term, payload: Type) -> Term {
    sum.case("x", side.arrange(Term::var(0), Term::new(Kind::Omega(payload))))
}

pub fn tagged(side: Side, value: Term) -> Term {
    Tag::Sum.wrap(value.inject(side, result_type()))
}

/// A tuple, as a list.
pub fn list(components: Vec<Term>) -> Term {
    components
        .into_iter()
        .rfold(Tag::Unit.wrap(Term::unit()), |rest, first| Tag::Pair.wrap(Term::pair(first, rest)))
}

/// `PRJ(index + 1, list)`
pub fn component(index: usize, list: Term) -> Term {
    Tag::Pair
        .open((0..index).fold(list, |list, _| Tag::Pair.open(list).project(Side::Right)))
        .project(Side::Left)
}

/// `RETURN` and `RAISE`.
pub fn result(side: Side, value: Term) -> Term {
    value.inject(side, result_type())
}

/// `FIX(functional)`, for a value `functional` with no free variables.
pub fn fixed_point(functional: &Term, [argument, result]: [Type; 2]) -> Term {
    let own = Type::new(TypeKind::Mu(Type::arrow(Type::var(0), Type::arrow(argument, result))));
    let unrolled = |looping: Term| {
        let again = looping.clone().apply(looping.fold(own));
        let call = Term::bind("f", functional.clone().apply(Term::var(0)), Term::var(0).apply(Term::var(2)));
        Term::lambda("z", argument, Term::bind("again", again, call))
    };
    unrolled(Term::lambda("x", own, Term::bind("loop", Term::var(0).unfold(), unrolled(Term::var(1)))))
}

/// One of the paper's metafunctions, as a closed source term. Its operands are substituted for
/// the variables of its first lambdas, so a constructor of values gives a value.
pub struct Primitive {
    pub term: Term,
    pub operands: usize,
}

impl Primitive {
    pub fn plain(name: &str) -> Option<Primitive> {
        let (u, x) = (universal_type(), Term::var(0));
        let (operands, body) = match name {
            "UNIT" => (vec![], list(vec![])),
            "IN1" => (vec![u], tagged(Side::Left, x)),
            "IN2" => (vec![u], tagged(Side::Right, x)),
            "CONS" => (vec![u, u], Tag::Pair.wrap(Term::pair(Term::var(1), x))),
            "LAMBDA" => (vec![Type::arrow(u, result_type())], Tag::Function.wrap(x)),
            "FOLD" => (vec![u], Tag::Fold.wrap(x)),
            "RETURN" => (vec![u], result(Side::Left, x)),
            "RAISE" => (vec![u], result(Side::Right, x)),
            "TOSUM" => (vec![u], Tag::Sum.open(x)),
            "TOPAIR" => (vec![u], Tag::Pair.open(x)),
            "TOFUN" => (vec![u], Tag::Function.open(x)),
            "TOFOLD" => (vec![u], Tag::Fold.open(x)),
            "PRJ1" => (vec![u], component(0, x)),
            "PRJ2" => (vec![u], component(1, x)),
            _ => return None,
        };
        let term = operands.iter().rfold(body, |body, &ty| Term::lambda("x", ty, body));
        Primitive::of(&term, operands.len()).ok()
    }

    /// One that takes a source type in square brackets.
    pub fn indexed(name: &str, ty: Type) -> Translated<Primitive> {
        let opener = &mut Opener::new(Language::UE_SOURCE, Supply::default());
        let mut embedder = Embedder::new(opener);
        match (name, ty.kind()) {
            ("EMBED", _) => Primitive::of(&embedder.embed(ty)?, 0),
            ("PROJECT", _) => Primitive::of(&embedder.project(ty)?, 0),
            ("EP", TypeKind::Mu(_)) => Primitive::of(&embedder.pair(ty)?, 0),
            ("FIX", TypeKind::Binary(Former::Arrow, parts)) => {
                let functional = opener.variable(Name::fixed("f"), Type::arrow(ty, ty));
                Primitive::of(&functional.abstraction(&fixed_point(&functional.term(), parts)), 1)
            }
            _ => Err(Failure::Undefined),
        }
    }

    fn of(term: &Term, operands: usize) -> Translated<Primitive> {
        Ok(Primitive {
            term: Language::UE_SOURCE.desugar(term, Side::Left, &[]).ok_or(Failure::IllTyped)?,
            operands,
        })
    }
}
