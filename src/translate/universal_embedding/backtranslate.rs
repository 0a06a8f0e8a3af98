//! The back-translation: Figures 27 and 28. Source terms keep their types, target values become
//! universal values, and target computations become results.

use rustc_hash::FxHashMap;

use super::embedding::Embedder;
use super::universal::{Tag, component, expect, list, result, result_type, tagged, universal_type};
use crate::calculus::{Bound, Kind, Side, Term, deep};
use crate::translate::{Failure, Translated, Variables};

pub fn backtranslate(term: &Term, side: Side, variables: &mut Variables) -> Translated {
    Interpreter { variables, done: FxHashMap::default() }.term(term, side)
}

struct Interpreter<'v> {
    variables: &'v mut Variables,
    /// The large closed terms, which definitions may share.
    done: FxHashMap<(Term, Side), Term>,
}

impl Interpreter<'_> {
    fn term(&mut self, term: &Term, side: Side) -> Translated {
        let key = (term.nodes() > 64 && !term.has_symbols()).then(|| (term.clone(), side));
        if let Some(done) = key.as_ref().and_then(|key| self.done.get(key)) {
            return Ok(done.clone());
        }
        let translated = match term.kind() {
            Kind::Symbol(variable) => self.variables.image(variable.id)?,
            _ if side == Side::Left => deep(|| self.source(term))?,
            _ => deep(|| self.target(term))?,
        };
        self.done.extend(key.map(|key| (key, translated.clone())));
        Ok(translated)
    }

    fn source(&mut self, term: &Term) -> Translated {
        let (kind, mut positions) = (term.kind(), 0..);
        if let Kind::Boundary(_, ty, inside) = kind {
            let returned = expect(Side::Left, self.term(inside, Side::Right)?, universal_type());
            return Ok(Embedder::new(&mut self.variables.output).project(*ty)?.apply(returned));
        }
        let part = |part: &Term, binds| match (positions.next(), binds) {
            (Some(position), 1..) => {
                self.under(kind, position, Side::Left).map(|(x, body)| x.arm(&body).body)
            }
            _ => self.term(part, Side::Left),
        };
        kind.try_map(part, |&ty| Ok(ty)).map(Term::new)
    }

    fn target(&mut self, term: &Term) -> Translated {
        let kind = term.kind();
        let mut operands = kind.parts().take(kind.evaluated());
        let mut next = || self.term(operands.next().ok_or(Failure::IllTyped)?, Side::Right);
        Ok(match kind {
            Kind::Unit | Kind::Pair(_) | Kind::Tuple(_) => {
                list(kind.parts().map(|_| next()).collect::<Translated<_>>()?)
            }
            Kind::Bool(value) => tagged(if *value { Side::Left } else { Side::Right }, list(vec![])),
            Kind::Inject(side, ty, _) if ty.is_computation() => result(*side, next()?),
            Kind::Inject(side, ..) => tagged(*side, next()?),
            Kind::Fold(..) => Tag::Fold.wrap(next()?),
            Kind::Pack(..) | Kind::Instantiate(..) => next()?,
            Kind::Project(side, _) => component(*side as usize, next()?),
            Kind::Field(index, _) => component(*index, next()?),
            Kind::Unfold(_) => Tag::Fold.open(next()?),
            Kind::App(..) => Tag::Function.open(next()?).apply(next()?),
            Kind::If(_, yes, no) => {
                Tag::Sum.open(next()?).case("_", [self.term(yes, Side::Right)?, self.term(no, Side::Right)?])
            }
            Kind::Case(..) | Kind::Handle(..) => {
                let sum = if let Kind::Case(..) = kind { Tag::Sum.open(next()?) } else { next()? };
                let [(x, left), (y, right)] =
                    [self.under(kind, 1, Side::Right)?, self.under(kind, 2, Side::Right)?];
                Term::new(Kind::Case(sum, [x.arm(&left), y.arm(&right)]))
            }
            Kind::Unpack(..) => {
                let (package, (x, body)) = (next()?, self.under(kind, 1, Side::Right)?);
                x.binding(package, &body)
            }
            Kind::Lambda(..) => {
                self.under(kind, 0, Side::Right).map(|(x, body)| Tag::Function.wrap(x.abstraction(&body)))?
            }
            Kind::TypeLambda(..) => {
                self.variables.enter(kind, 0).and_then(|(_, code)| self.term(&code, Side::Right))?
            }
            Kind::Boundary(_, ty, inside) => {
                let inside = self.term(inside, Side::Left)?;
                result(Side::Left, Embedder::new(&mut self.variables.output).embed(*ty)?.apply(inside))
            }
            Kind::Hole(ty) => Term::hole(if ty.is_computation() { result_type() } else { universal_type() }),
            Kind::Omega(_) => Term::new(Kind::Omega(result_type())),
            _ => return Err(Failure::IllTyped),
        })
    }

    fn under(&mut self, kind: &Kind, position: usize, side: Side) -> Translated<(Bound, Term)> {
        let (x, body) = self.variables.enter(kind, position)?;
        let image = self.variables.bind(&x, [x.ty, universal_type()][side]);
        Ok((image, self.term(&body, side)?))
    }
}
