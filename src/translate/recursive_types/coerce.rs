//! `upgrade` and `downgrade`, which move an emulated value between depths.

use super::Function;
use crate::calculus::{Depth, Former, Side, Term, Type, TypeKind};
use crate::translate::Translator;

impl Translator {
    /// From `BtT(depth, ty)` to `BtT(depth + by, ty)`. The new levels are unknown.
    pub fn upgrade(&mut self, depth: Depth, by: Depth, ty: Type) -> Term {
        self.coerce(depth, depth + by, ty)
    }

    /// From `BtT(depth + by, ty)` to `BtT(depth, ty)`. The deepest levels are forgotten.
    pub fn downgrade(&mut self, depth: Depth, by: Depth, ty: Type) -> Term {
        self.coerce(depth + by, depth, ty)
    }

    /// Figures 6 and 7 are one function: they differ only in which depth reaches zero first.
    fn coerce(&mut self, from: Depth, to: Depth, ty: Type) -> Term {
        let ty = self.translation.target.expose(ty);
        self.shared(Function::Coerce { from, to, ty }, |this| {
            let result = this.btt(to, ty);
            let body = match (from.pred(), to.pred()) {
                (_, None) => Term::unit(),
                (None, Some(_)) => Term::unit().inject(Side::Right, result),
                (Some(from), Some(to)) => match this.coerce_payload(from, to, ty) {
                    None => Term::var(0),
                    Some(payload) => {
                        let arms =
                            [payload.inject(Side::Left, result), Term::var(0).inject(Side::Right, result)];
                        Term::var(0).case("p", arms)
                    }
                },
            };
            Term::lambda("x", this.btt(from, ty), body)
        })
    }

    /// Coerces the payload in the innermost variable. A base type has nothing to coerce.
    fn coerce_payload(&mut self, from: Depth, to: Depth, ty: Type) -> Option<Term> {
        let payload = Term::var(0);
        Some(match ty.kind() {
            TypeKind::Binary(Former::Product, parts) => {
                let [a, b] =
                    Side::BOTH.map(|s| self.coerce(from, to, parts[s]).apply(payload.clone().project(s)));
                Term::pair(a, b)
            }
            TypeKind::Binary(Former::Sum, parts) => {
                let sum = self.payload(to, ty);
                let arm = |s| self.coerce(from, to, parts[s]).apply(Term::var(0)).inject(s, sum);
                payload.case("y", Side::BOTH.map(arm))
            }
            TypeKind::Binary(Former::Arrow, [argument, result]) => {
                let call = payload.shift(1).apply(self.coerce(to, from, argument).apply(Term::var(0)));
                Term::lambda("z", self.btt(to, argument), self.coerce(from, to, result).apply(call))
            }
            TypeKind::Mu(_) => self.coerce(from, to, ty.unroll()).apply(payload),
            _ => return None,
        })
    }
}
