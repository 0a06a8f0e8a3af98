//! Closed, contractive types and pseudo-types.

use super::Choices;
use crate::calculus::{Depth, Features, Former, Language, Precision, Type, TypeKind, Var};

/// A set of types to draw from.
#[derive(Clone, Copy, Debug)]
pub struct Types {
    language: Language,
    has_functions: bool,
    /// The language whose types may stand in an `EmulT`.
    emulated: Option<Language>,
}

#[derive(Clone, Copy)]
enum Head {
    Leaf(TypeKind),
    Binary(Former),
    Mu,
    Emul(Language),
}

impl Types {
    pub fn of(language: Language) -> Types {
        Types { language, has_functions: true, emulated: None }
    }

    /// The pseudo-types of a relation between two languages.
    pub fn pseudo([source, target]: [Language; 2]) -> Types {
        Types { emulated: Some(target), ..Types::of(source) }
    }

    pub fn first_order(self) -> Types {
        Types { has_functions: false, ..self }
    }

    pub fn ty(self, choices: &mut Choices) -> Type {
        self.under(choices, 0, true)
    }

    /// A `mu`, if the language has any.
    pub fn recursive(self, choices: &mut Choices) -> Option<Type> {
        self.has_mu().then(|| Type::new(TypeKind::Mu(self.under(choices, 1, false))))
    }

    fn has_mu(self) -> bool {
        self.language.has(Features::MU)
    }

    fn under(self, choices: &mut Choices, mus: u32, may_be_variable: bool) -> Type {
        let mut heads = vec![(2, Head::Leaf(TypeKind::Unit)), (3, Head::Leaf(TypeKind::Bool))];
        let mut compound = |weight, head| heads.push((choices.growing(weight), head));
        compound(10, Head::Binary(Former::Sum));
        compound(4, Head::Binary(Former::Product));
        if self.has_functions {
            compound(4, Head::Binary(Former::Arrow));
        }
        if self.has_mu() {
            compound(4, Head::Mu);
        }
        if let Some(target) = self.emulated {
            compound(5, Head::Emul(target));
        }
        heads
            .extend((0..mus).filter(|_| may_be_variable).map(|var| (6, Head::Leaf(TypeKind::Var(Var(var))))));
        Type::new(match choices.weighted(&heads).unwrap_or(Head::Leaf(TypeKind::Unit)) {
            Head::Leaf(kind) => kind,
            Head::Binary(former) => TypeKind::Binary(
                former,
                [(); 2].map(|()| choices.part(|choices| self.under(choices, mus, true))),
            ),
            Head::Mu => TypeKind::Mu(choices.layer(|choices| self.under(choices, mus + 1, false))),
            Head::Emul(language) => TypeKind::Emul(
                Depth(choices.number(&[1, 2, 3, 3, 2])),
                choices.either(Precision::BOTH),
                choices.part(|choices| Types { language, emulated: None, ..self }.ty(choices)),
            ),
        })
    }

    /// A type that unrolls to the same infinite tree as the closed type `ty`.
    pub fn unrolling_like(choices: &mut Choices, ty: Type) -> Type {
        let weights = [2, choices.growing(3), choices.growing(3), choices.growing(1)];
        let similar = |choices: &mut Choices, ty| choices.part(|choices| Types::unrolling_like(choices, ty));
        match (choices.number(&weights), ty.kind()) {
            (0, _) => ty,
            (1 | 2, TypeKind::Mu(_)) => similar(choices, ty.unroll()),
            (1 | 2, _) => ty.map(|part| similar(choices, part)),
            _ => Type::new(TypeKind::Mu(similar(choices, ty))),
        }
    }
}
