//! How each type is written.

use pretty::DocAllocator;

use super::{Doc, Layout, Level};
use crate::calculus::{Former, Origin, Type, TypeKind};

impl<'a> Layout<'a> {
    /// `binders` counts those of the type that is being written, which are named by their depth.
    pub(super) fn type_at(&mut self, level: Level, ty: Type, binders: u32) -> Doc<'a> {
        match self.sharing.type_name(ty) {
            Some(name) => self.text(name),
            None => self.phrase(level, ty.nodes(), |layout| layout.type_former(ty, binders)),
        }
    }

    pub(super) fn type_former(&mut self, ty: Type, binders: u32) -> (Level, Doc<'a>) {
        let atom = match ty.kind() {
            TypeKind::Unit => self.text("Unit"),
            TypeKind::Bool => self.text("Bool"),
            TypeKind::Int => self.text("Int"),
            TypeKind::Unary(wrapper, inside) => {
                self.text(wrapper.name()) + self.brackets_around(inside, binders)
            }
            TypeKind::Empty => self.text("0"),
            TypeKind::Var(var) => self.text(self.variable(var)),
            TypeKind::Abstract(id) => self.text(format!("?T{id}")),
            TypeKind::Relation(Origin::Unknown(id), _) => self.text(format!("?R{id}")),
            TypeKind::Relation(Origin::Listed(id), _) => self.text(format!("R{id}")),
            TypeKind::Relation(Origin::Copied, [copied, _]) => self.text("V[") + self.ty(copied) + "]",
            TypeKind::Binary(Former::Computation, [value, exception]) => {
                let parts = [exception, value].map(|part| self.type_at(Level::Open, part, binders));
                self.text("E") + self.tuple(parts.into())
            }
            TypeKind::Tuple(parts) => {
                let parts = parts.iter().map(|&part| self.type_at(Level::Open, part, binders)).collect();
                self.tuple(parts)
            }
            TypeKind::Emul(depth, precision, ty) => {
                self.text(format!("EmulT({depth}, {}, ", precision.name())) + self.ty(ty) + ")"
            }
            TypeKind::Binary(former, [left, right]) => {
                let (level, tighter) = match former {
                    Former::Arrow => (Level::Open, Level::Middle),
                    Former::Sum => (Level::Middle, Level::Tight),
                    _ => (Level::Tight, Level::Atom),
                };
                let (left, right) =
                    (self.type_at(tighter, left, binders), self.type_at(level, right, binders));
                return (
                    level,
                    (left + self.arena.line() + self.text(former.symbol()) + " " + right).group(),
                );
            }
            TypeKind::Mu(body) => return self.type_binder("mu", ty, body, binders),
            TypeKind::Quantified(quantifier, body) => {
                return self.type_binder(quantifier.name(), ty, body, binders);
            }
        };
        (Level::Atom, atom)
    }

    fn brackets_around(&mut self, ty: Type, binders: u32) -> Doc<'a> {
        let inside = self.type_at(Level::Open, ty, binders);
        self.brackets(inside)
    }

    fn type_binder(&mut self, word: &str, whole: Type, body: Type, binders: u32) -> (Level, Doc<'a>) {
        let letter =
            |level: u32| match char::from_u32(u32::from(b'a').saturating_add(level)).filter(|_| level < 26) {
                Some(letter) => letter.to_string(),
                None => format!("a{level}"),
            };
        let in_reach = || self.scope.iter().rev().take(whole.free() as usize);
        let first = if whole.is_closed() { 0 } else { binders };
        let level = (first..)
            .find(|&level| {
                level >= 26 && whole.free() <= binders || in_reach().all(|outer| *outer != letter(level))
            })
            .unwrap_or(first);
        self.scope.push(letter(level));
        let body = self.type_at(Level::Open, body, level + 1);
        let name = self.scope.pop().unwrap_or_default();
        let sort = if whole.is_starred() { "::*" } else { "" };
        (Level::Open, self.text(format!("{word} {name}{sort}. ")) + body)
    }

    /// A type inside a term. A sketch spends little of its room on it.
    pub(super) fn annotation(&mut self, ty: Type) -> Doc<'a> {
        if self.style.exact {
            return self.ty(ty);
        }
        if ty.nodes() > if self.style.annotates { 12 } else { 3 } {
            return self.text("…");
        }
        let budget = std::mem::replace(&mut self.style.budget, 12);
        let doc = self.ty(ty);
        self.style.budget = budget;
        doc
    }
}
