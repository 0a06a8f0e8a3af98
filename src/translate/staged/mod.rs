//! The compilers of "Verifying an Open Compiler Using Multi-Language Semantics" (Perconti and Ahmed) and of
//! "Secure compilation of components" (Ahmed), and the back-translation of the second.

mod convert;
mod unroll;

use super::{Failure, Free, Pass, Scheme, Translated, Translation};
use crate::calculus::{Bound, Convention, Opener, Side, Supply, Term, Type};

pub fn apply(translation: Translation, pass: Pass, term: &Term, scope: &[Free]) -> Translated {
    let (language, mut supply) = (translation.combined(), Supply::avoiding([term]));
    scope.iter().for_each(|free| supply.avoid(free.ty));
    let opener = &mut Opener::new(language, supply);
    let mut variables = Vec::from_iter(scope.iter().map(|free| opener.variable(free.name, free.ty)));
    let mut term = term.opened(&variables);
    let side = match pass {
        Pass::Compile | Pass::CompileValue => {
            for &convention in translation.stages() {
                let images = images(opener, &mut variables, |ty| convention.value_type(ty));
                term = convert::convert(convention, &term, opener, images)?;
            }
            Side::Right
        }
        Pass::Unroll(fuel) if translation.has_fuel() => {
            let images = images(opener, &mut variables, unroll::source_type);
            term = unroll::backtranslate(fuel, &term, opener, images)?;
            Side::Left
        }
        _ => return Err(Failure::Undefined),
    };
    Ok(language.name_operands(&term, side, &[]).ok_or(Failure::IllTyped)?.closed_over(&variables))
}

/// What each variable that is read has become, by its number.
type Images = im::OrdMap<crate::calculus::SymbolId, Bound>;

/// Puts a counterpart in the place of each variable.
fn images(opener: &mut Opener, variables: &mut [Bound], translate: impl Fn(Type) -> Type) -> Images {
    let replace = |variable: &mut Bound| {
        let image = opener.variable(variable.name, translate(variable.ty));
        (std::mem::replace(variable, image.clone()).id, image)
    };
    variables.iter_mut().map(replace).collect()
}

impl Translation {
    fn stages(self) -> &'static [Convention] {
        if let Scheme::Staged(conventions) = self.scheme { conventions } else { &[] }
    }

    /// The type of what a pass gives, from that of what it takes.
    pub(super) fn staged_output(self, pass: Pass, ty: Type) -> Option<Type> {
        match pass {
            Pass::Unroll(_) => ty.is_translation().then(|| unroll::source_type(ty)),
            _ => Some(self.stages().iter().fold(ty, |ty, convention| convention.value_type(ty))),
        }
    }

    /// Undoes `staged_output`.
    pub fn staged_input(self, pass: Pass, ty: Type) -> Option<Type> {
        match pass {
            Pass::Unroll(_) => Some(unroll::target_type(ty)),
            _ => self.stages().iter().rev().try_fold(ty, |ty, convention| convention.source_type(ty)),
        }
    }
}
