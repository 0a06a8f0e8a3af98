//! The back-translation type: a target type cut off at a depth, with room for failure at each level.

use rustc_hash::FxHashMap;

use crate::calculus::{Depth, Former, Side, Term, Type, TypeKind, deep};
use crate::translate::Translator;

impl Translator {
    /// `BtT(depth, ty)`.
    pub fn btt(&mut self, depth: Depth, ty: Type) -> Type {
        let Some(below) = depth.pred() else { return Type::unit() };
        if let Some(&known) = self.emulations.types.get(&(depth, ty)) {
            return known;
        }
        let btt = Type::sum(deep(|| self.payload(below, ty)), Type::unit());
        self.emulations.types.insert((depth, ty), btt);
        btt
    }

    /// What `BtT(depth + 1, ty)` holds under its `inl`.
    pub(super) fn payload(&mut self, depth: Depth, ty: Type) -> Type {
        let ty = self.translation.target.expose(ty);
        match ty.kind() {
            TypeKind::Mu(_) => self.btt(depth, ty.unroll()),
            _ => ty.map(|part| self.btt(depth, part)),
        }
    }

    /// `known(term)`: the payload of a value of `BtT(depth + 1, ty)`, or divergence if it has none.
    pub(super) fn known(&mut self, depth: Depth, ty: Type, term: Term) -> Term {
        let give_up = self.translation.source.omega(self.payload(depth, ty));
        term.case("k", [Term::var(0), give_up])
    }

    /// Some target type whose `BtT` at `depth` is `source`, if there is one. Inference uses it to
    /// carry an expected type into `emulate`.
    pub fn preimage(&self, depth: Depth, source: Type) -> Option<Type> {
        self.find_preimage(depth, source, &mut FxHashMap::default())
    }

    fn find_preimage(
        &self,
        depth: Depth,
        source: Type,
        memo: &mut FxHashMap<(Depth, Type), Type>,
    ) -> Option<Type> {
        let Some(below) = depth.pred() else { return Some(Type::unit()) };
        if let Some(&known) = memo.get(&(depth, source)) {
            return Some(known);
        }
        let payload = source.components(Former::Sum)?[Side::Left];
        let mut part = |ty| deep(|| self.find_preimage(below, ty, memo));
        let found = match payload.kind() {
            TypeKind::Binary(Former::Sum, [_, right])
                if self.counts_mu() && below.0 > 0 && right == Type::unit() =>
            {
                Type::new(TypeKind::Mu(part(payload)?))
            }
            TypeKind::Binary(former, [left, right]) => Type::binary(former, part(left)?, part(right)?),
            _ => payload,
        };
        memo.insert((depth, source), found);
        Some(found)
    }
}
