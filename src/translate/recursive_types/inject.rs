//! `inject` and `extract`, which move a source value into its back-translation type and out again.

use super::Function;
use crate::calculus::{Depth, Former, Side, Term, Type, TypeKind};
use crate::translate::Translator;

impl Translator {
    /// From the source type `ty` to `BtT(depth, ty)`.
    pub fn inject(&mut self, depth: Depth, ty: Type) -> Term {
        self.shared(Function::Inject(depth, ty), |this| {
            let Some(below) = depth.pred() else { return Term::lambda("x", ty, Term::unit()) };
            let x = leading_mus(ty).fold(Term::var(0), |x, _| x.unfold());
            let payload = match ty.head().kind() {
                TypeKind::Binary(Former::Arrow, [argument, result]) => {
                    let call = x.shift(1).apply(this.extract(below, argument).apply(Term::var(0)));
                    Term::lambda("y", this.btt(below, argument), this.inject(below, result).apply(call))
                }
                _ => {
                    let sum = this.payload(below, ty);
                    convert_data(x, ty, sum, |part| this.inject(below, part))
                }
            };
            Term::lambda("x", ty, payload.inject(Side::Left, this.btt(depth, ty)))
        })
    }

    /// From `BtT(depth, ty)` to the source type `ty`. It diverges where the emulation gave up.
    pub fn extract(&mut self, depth: Depth, ty: Type) -> Term {
        self.shared(Function::Extract(depth, ty), |this| {
            let Some(below) = depth.pred() else {
                return Term::lambda("x", Type::unit(), this.translation.source.omega(ty));
            };
            let known = this.known(below, ty, Term::var(0));
            let body = match ty.head().kind() {
                TypeKind::Binary(Former::Arrow, [argument, result]) => {
                    let call = known.shift(1).apply(this.inject(below, argument).apply(Term::var(0)));
                    Term::lambda("y", argument, this.extract(below, result).apply(call))
                }
                _ => convert_data(known, ty, ty.head(), |part| this.extract(below, part)),
            };
            let mus: Vec<Type> = leading_mus(ty).collect();
            Term::lambda("x", this.btt(depth, ty), mus.into_iter().rev().fold(body, Term::fold))
        })
    }
}

/// Rebuilds `data`, whose constructor is that of `ty`, with each component converted.
fn convert_data(data: Term, ty: Type, sum: Type, mut convert: impl FnMut(Type) -> Term) -> Term {
    match ty.head().kind() {
        TypeKind::Binary(Former::Product, parts) => {
            let [a, b] = Side::BOTH.map(|side| convert(parts[side]).apply(data.clone().project(side)));
            Term::pair(a, b)
        }
        TypeKind::Binary(Former::Sum, parts) => {
            data.case("y", Side::BOTH.map(|side| convert(parts[side]).apply(Term::var(0)).inject(side, sum)))
        }
        _ => data,
    }
}

/// The type and its unrollings, for as long as they are `mu`s.
fn leading_mus(ty: Type) -> impl Iterator<Item = Type> {
    std::iter::successors(Some(ty), |ty| Some(ty.unroll()))
        .take_while(|ty| matches!(ty.kind(), TypeKind::Mu(_)))
}
