//! The compilers, and the back-translations that show them to be fully abstract. Each paper has a module.

mod cps;
mod recursive_types;
mod staged;
mod table;
mod universal_embedding;
mod variables;

use std::fmt;

use rustc_hash::FxHashMap;

pub use self::table::{Reading, Scheme, Translation};
pub use self::universal_embedding::{Primitive, result_type, universal_type};
use self::variables::Variables;
use crate::calculus::{Convention, Depth, Former, Language, Name, Origin, Side, Term, Type, TypeKind};

/// Applies a translation. Its results can be exponential as trees, so it builds each part once.
pub struct Translator {
    translation: Translation,
    emulations: recursive_types::Emulations,
    sides: FxHashMap<Type, [Type; 2]>,
}

/// What a translation can do to a term or a context.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pass {
    Compile,
    /// Compiles a value to a value, where `Compile` would give a computation that returns it.
    CompileValue,
    /// From the dialect of a language on one side, to the source.
    Backtranslate(Language, Side),
    /// From full System F to its A-normal fragment.
    Normalise,
    /// From C to M, following each path through at most this many calls and throws.
    Unroll(Depth),
}

/// A free variable of a term that is translated, with the side of the dialect that it belongs to.
#[derive(Clone, Copy, Debug)]
pub struct Free {
    pub name: Name,
    pub ty: Type,
    pub side: Side,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Failure {
    IllTyped,
    /// The translation has no such pass, or none for a term of this type.
    Undefined,
    TooLarge,
}

type Translated<T = Term> = Result<T, Failure>;

/// The most nodes that a pass builds, where it cannot share them.
const LARGEST: u64 = 1_000_000;

impl Translator {
    pub fn new(translation: Translation) -> Translator {
        let emulations = recursive_types::Emulations::new(translation.target);
        Translator { translation, emulations, sides: FxHashMap::default() }
    }

    pub fn translation(&self) -> Translation {
        self.translation
    }

    /// Compiles a closed term or context. A value becomes a value.
    pub fn compile(&self, term: &Term) -> Option<Term> {
        self.apply(if term.is_value() { Pass::CompileValue } else { Pass::Compile }, term, &[]).ok()
    }

    /// Translates a term whose free variables are `scope`, innermost last. They keep their numbers.
    pub fn apply(&self, pass: Pass, term: &Term, scope: &[Free]) -> Translated {
        // Only erasure keeps what a term shares.
        if term.nodes() > LARGEST && self.translation.scheme != Scheme::Erasing {
            return Err(Failure::TooLarge);
        }
        if let Scheme::Staged(_) = self.translation.scheme {
            return staged::apply(self.translation, pass, term, scope);
        }
        let Scheme::Converting(convention) = self.translation.scheme else {
            let is_compiled = matches!(pass, Pass::Compile | Pass::CompileValue);
            return is_compiled.then(|| self.erase(term)).ok_or(Failure::Undefined);
        };
        let (has_closures, language) = (convention.exception().is_some(), self.translation.combined());
        let input = if let Pass::Backtranslate(own, _) = pass { own } else { language };
        let (mut variables, mut outputs) = (Variables::new([input, language], term, scope), Vec::new());
        let mut inputs = Vec::new();
        for free in scope {
            // A variable with no translation does no harm unless it is used.
            let ty = self.variable_type(pass, *free);
            inputs.push(variables.input.variable(free.name, free.ty));
            outputs.push(match (ty, inputs.last()) {
                (Some(ty), Some(input)) => variables.bind(input, ty),
                _ => variables.output.variable(free.name, free.ty),
            });
        }
        let (opened, variables) = (term.opened(&inputs), &mut variables);
        let (translated, side) = match pass {
            Pass::Unroll(_) => return Err(Failure::Undefined),
            Pass::Normalise if has_closures => return Err(Failure::Undefined),
            Pass::Normalise => return cps::normalise(term),
            Pass::Backtranslate(_, side) if has_closures => {
                (universal_embedding::backtranslate(&opened, side, variables)?, Side::Left)
            }
            Pass::Backtranslate(own, side) => {
                (cps::backtranslate(&opened, own, side, variables)?, Side::Left)
            }
            _ if has_closures => {
                let is_value = pass == Pass::CompileValue;
                (universal_embedding::convert(convention, &opened, is_value, variables)?, Side::Right)
            }
            _ => (cps::convert(convention, &opened, variables)?, Side::Right),
        };
        Ok(language.desugar(&translated, side, &[]).ok_or(Failure::IllTyped)?.closed_over(&outputs))
    }

    /// The type of a translated term, from that of the term.
    pub fn term_type(&self, pass: Pass, ty: Type) -> Option<Type> {
        let Scheme::Converting(convention) = self.translation.scheme else {
            return self.translation.staged_output(pass, ty);
        };
        match pass {
            Pass::Unroll(_) => None,
            Pass::Normalise | Pass::Backtranslate(_, Side::Left) => Some(ty),
            Pass::CompileValue if convention.exception().is_some() => Some(convention.value_type(ty)),
            Pass::Compile | Pass::CompileValue => Some(convention.term_type(ty)),
            Pass::Backtranslate(..) if convention.exception().is_some() => {
                Some(if ty.is_computation() { result_type() } else { universal_type() })
            }
            Pass::Backtranslate(..) => cps::source_type(ty.as_suspension().unwrap_or(ty)),
        }
    }

    /// The type that a variable has in a translated term.
    pub fn variable_type(&self, pass: Pass, Free { ty, side, .. }: Free) -> Option<Type> {
        let Scheme::Converting(convention) = self.translation.scheme else {
            return self.translation.staged_output(pass, ty);
        };
        match (pass, side) {
            (Pass::Normalise, _) | (Pass::Backtranslate(..), Side::Left) => Some(ty),
            (Pass::Compile | Pass::CompileValue, _) => Some(convention.value_type(ty)),
            _ if convention.exception().is_some() => Some(universal_type()),
            _ => cps::source_type(ty),
        }
    }

    /// The source type and the target type of a pseudo-type.
    pub fn sides(&mut self, pseudo: Type) -> [Type; 2] {
        let reading = self.translation.reading;
        if !pseudo.is_pseudo() && reading == Reading::Same {
            return [pseudo; 2];
        }
        if let Some(&sides) = self.sides.get(&pseudo) {
            return sides;
        }
        let [left, right] = Side::BOTH.map(|side| {
            pseudo.on(side).rewrite(0, &mut |ty, _| match ty.kind() {
                _ if !ty.has_emul() => Some(ty),
                TypeKind::Emul(depth, _, target) if side == Side::Left => Some(self.btt(depth, target)),
                TypeKind::Emul(_, _, target) => Some(target),
                _ => None,
            })
        });
        let sides = match (reading, self.translation.scheme) {
            (Reading::Universal, _) => {
                [if right.is_computation() { result_type() } else { universal_type() }, right]
            }
            (Reading::Compiled, Scheme::Converting(convention)) => [
                left.built_by(Former::Computation).map_or(left, |[value, _]| value),
                convention.value_type(right),
            ],
            (Reading::Compiled, Scheme::Staged(_)) => {
                [left, self.term_type(Pass::Compile, right).unwrap_or(right)]
            }
            _ => [left, right],
        };
        self.sides.insert(pseudo, sides);
        sides
    }

    /// How the translation represents functions, if it changes them.
    pub fn convention(&self) -> Option<Convention> {
        if let Scheme::Converting(convention) = self.translation.scheme { Some(convention) } else { None }
    }
}

impl Type {
    /// The pseudo-type with each relation replaced by its type on one side.
    pub fn on(self, side: Side) -> Type {
        self.rewrite(0, &mut |ty, _| match ty.kind() {
            _ if !ty.is_pseudo() => Some(ty),
            TypeKind::Relation(Origin::Copied, sides) => Some(sides[side].on(side)),
            TypeKind::Relation(_, sides) => Some(sides[side]),
            _ => None,
        })
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Failure::IllTyped => write!(f, "the operand is not well typed"),
            Failure::Undefined => write!(f, "the translation is not defined on this operand"),
            Failure::TooLarge => write!(f, "the result would have more than {LARGEST} nodes"),
        }
    }
}
