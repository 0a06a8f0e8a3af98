//! `EMBED`, `PROJECT` and `EP`, which take source values to the universal type and back: Figures 24 to 26.

use rustc_hash::FxHashMap;

use super::universal::{Tag, component, expect, fixed_point, list, result, tagged, universal_type};
use crate::calculus::{Bound, Filling, Former, Kind, Name, Opener, Side, Term, Type, TypeKind, deep};
use crate::translate::{Failure, LARGEST, Translated};

pub struct Embedder<'o> {
    opener: &'o mut Opener,
    /// The paper's δ: each enclosing `mu`, closed, with the variable that holds its `EP`. Innermost last.
    recursions: Vec<(Type, Bound)>,
    /// The functions at closed types, by the side that they lead from.
    done: FxHashMap<(Side, Type), Term>,
    /// Each `mu` inside another doubles what has to be built.
    budget: u64,
}

impl<'o> Embedder<'o> {
    pub fn new(opener: &'o mut Opener) -> Self {
        Embedder { opener, recursions: Vec::new(), done: FxHashMap::default(), budget: LARGEST / 50 }
    }

    pub fn embed(&mut self, ty: Type) -> Translated {
        self.function(Side::Left, ty)
    }

    pub fn project(&mut self, ty: Type) -> Translated {
        self.function(Side::Right, ty)
    }

    /// `EP`: a thunk of both functions at a recursive type.
    pub fn pair(&mut self, mu: Type) -> Translated {
        let (TypeKind::Mu(body), closed, u) = (mu.kind(), self.close(mu), universal_type()) else {
            return Err(Failure::Undefined);
        };
        let parts = [Type::unit(), Type::product(Type::arrow(closed, u), Type::arrow(u, closed))];
        let thunk = Type::arrow(parts[0], parts[1]);
        let [own, x, y, f] = [("ep", thunk), ("x", closed), ("u", u), ("f", Type::arrow(thunk, thunk))]
            .map(|(name, ty)| self.variable(name, ty));
        self.recursions.push((closed, own.clone()));
        let embed = x.abstraction(&Tag::Fold.wrap(self.embed(body)?.apply(x.term().unfold())));
        let project = y.abstraction(&self.project(body)?.apply(Tag::Fold.open(y.term())).fold(closed));
        self.recursions.pop();
        // `FIX` has three copies of its operand, so it is given a name for it.
        let functional = own.abstraction(&Term::lambda("_", Type::unit(), Term::pair(embed, project)));
        Ok(f.binding(functional, &fixed_point(&f.term(), parts)))
    }

    fn function(&mut self, from: Side, ty: Type) -> Translated {
        if let Some(known) = self.done.get(&(from, ty)) {
            return Ok(known.clone());
        }
        self.budget = self.budget.checked_sub(1).ok_or(Failure::TooLarge)?;
        let x = self.variable(["x", "u"][from], [self.close(ty), universal_type()][from]);
        let pair = match ty.kind() {
            TypeKind::Var(var) => self.recursions.iter().rev().nth(var.0 as usize).map(|(_, own)| own.term()),
            TypeKind::Mu(_) => Some(deep(|| self.pair(ty))?),
            _ => None,
        };
        let body = match (pair, from) {
            (Some(pair), _) => pair.apply(Term::unit()).project(from).apply(x.term()),
            (None, Side::Left) => deep(|| self.embedded(ty, x.term()))?,
            (None, Side::Right) => deep(|| self.projected(ty, x.term()))?,
        };
        let function = x.abstraction(&body);
        self.done.extend(ty.is_closed().then(|| ((from, ty), function.clone())));
        Ok(function)
    }

    fn embedded(&mut self, ty: Type, x: Term) -> Translated {
        Ok(match ty.kind() {
            TypeKind::Unit => list(vec![]),
            TypeKind::Bool => {
                Term::new(Kind::If(x, tagged(Side::Left, list(vec![])), tagged(Side::Right, list(vec![]))))
            }
            TypeKind::Binary(Former::Sum, parts) => {
                let mut arm = |side: Side| Ok(tagged(side, self.embed(parts[side])?.apply(Term::var(0))));
                x.case("y", [arm(Side::Left)?, arm(Side::Right)?])
            }
            TypeKind::Binary(Former::Product, parts) => {
                let part = |side: Side| Ok(self.embed(parts[side])?.apply(x.clone().project(side)));
                list(Side::BOTH.into_iter().map(part).collect::<Translated<_>>()?)
            }
            TypeKind::Binary(Former::Arrow, [from, to]) => {
                let u = self.variable("u", universal_type());
                let call = x.apply(self.project(from)?.apply(component(1, u.term())));
                let code = u.abstraction(&result(Side::Left, self.embed(to)?.apply(call)));
                list(vec![Tag::Function.wrap(code), list(vec![])])
            }
            _ => return Err(Failure::Undefined),
        })
    }

    fn projected(&mut self, ty: Type, u: Term) -> Translated {
        let (closed, universal) = (self.close(ty), universal_type());
        Ok(match ty.kind() {
            TypeKind::Unit => Term::unit(),
            TypeKind::Bool => Tag::Sum.open(u).case("_", [true, false].map(Term::bool)),
            TypeKind::Binary(Former::Sum, parts) => {
                let mut arm =
                    |side: Side| Ok(self.project(parts[side])?.apply(Term::var(0)).inject(side, closed));
                Tag::Sum.open(u).case("y", [arm(Side::Left)?, arm(Side::Right)?])
            }
            TypeKind::Binary(Former::Product, [first, second]) => Term::pair(
                self.project(first)?.apply(component(0, u.clone())),
                self.project(second)?.apply(component(1, u)),
            ),
            TypeKind::Binary(Former::Arrow, [from, to]) => {
                let code = Type::arrow(universal, Type::sum(universal, universal));
                let [f, env, y] = [("f", code), ("env", universal), ("y", self.close(from))]
                    .map(|(name, ty)| self.variable(name, ty));
                let call = f.term().apply(list(vec![env.term(), self.embed(from)?.apply(y.term())]));
                let function = y.abstraction(&self.project(to)?.apply(expect(Side::Left, call, universal)));
                f.binding(
                    Tag::Function.open(component(0, u.clone())),
                    &env.binding(component(1, u), &function),
                )
            }
            _ => return Err(Failure::Undefined),
        })
    }

    fn close(&self, ty: Type) -> Type {
        ty.replace_free(0, &mut |var| match self.recursions.iter().rev().nth(var.0 as usize) {
            Some((closed, _)) => Filling::Type(*closed),
            None => Filling::Var(var),
        })
    }

    fn variable(&mut self, name: &'static str, ty: Type) -> Bound {
        self.opener.variable(Name::fixed(name), ty)
    }
}
