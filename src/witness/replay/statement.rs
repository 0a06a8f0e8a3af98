//! What elaboration guarantees of a claim, checked again. The kernel's rules take it for granted.

use crate::calculus::{Features, Side, Term, Type};
use crate::claim::{Assertion, Comparison, Form};
use crate::logic::Kernel;

type Checked<T = ()> = Result<T, &'static str>;

pub fn check(assertion: &Assertion, kernel: &mut Kernel) -> Checked {
    let mut sides = Side::BOTH.into_iter();
    match assertion {
        Assertion::Related { form, comparison, .. } => {
            sides.try_for_each(|side| check_side(kernel, side, *form, comparison))
        }
        Assertion::Equiv { comparison, .. } => {
            sides.try_for_each(|side| check_side(kernel, side, Form::Term, comparison))
        }
        Assertion::Run { language, term, result } => {
            let ty = type_of(kernel, Side::Left, &[], term, 0)?;
            require(
                language.sides().iter().any(|&side| language.check_grammar(term, side).is_ok()),
                "its term is not in the grammar of its language",
            )?;
            let Some(result) = result else { return Ok(()) };
            require(result.value.is_value(), "its result is not a value")?;
            let found = type_of(kernel, Side::Left, &[], &result.value, 0)?;
            require(language.equal_types(found, ty), "its result has another type than its term")
        }
        Assertion::Types { types, .. } => {
            sides.try_for_each(|side| side_type(kernel, side, types[side]).map(drop))
        }
    }
}

fn check_side(kernel: &mut Kernel, side: Side, form: Form, comparison: &Comparison) -> Checked {
    let (term, language) = (&comparison.terms[side], kernel.language(side));
    let ty = side_type(kernel, side, comparison.ty)?;
    let scope = comparison.scope.iter().map(|&(_, ty)| side_type(kernel, side, ty));
    let scope: Vec<Type> = scope.collect::<Checked<_>>()?;
    require(scope.is_empty() || form == Form::Term, "only terms may have free variables")?;
    let dialects = &comparison.dialects;
    require(dialects.variables.len() == scope.len(), "its variables and their dialects differ in number")?;
    require(
        language.check_grammar(term, dialects.terms).is_ok(),
        "a side is not in the grammar of its language",
    )?;
    require(form != Form::Value || term.is_value(), "a side is not a value")?;
    require(form != Form::Cont || term.is_evaluation_context(), "a side is not an evaluation context")?;
    let is_context = matches!(form, Form::Cont | Form::Context(_));
    // A hole is typed as the claim says, whatever its own annotation.
    let found = type_of(kernel, side, &scope, &term.plug(&Term::hole(ty)), is_context.into())?;
    let expected = match form {
        Form::Value | Form::Term => ty,
        Form::Cont => found,
        Form::Context(whole) => side_type(kernel, side, whole)?,
    };
    require(language.equal_types(found, expected), "a side does not have the stated type")
}

/// What a pseudo-type is on one side.
fn side_type(kernel: &mut Kernel, side: Side, pseudo: Type) -> Checked<Type> {
    require(
        !pseudo.features().intersects(Features::ABSTRACT | Features::RELATION),
        "a type is not one that can be written",
    )?;
    let ty = kernel.sides(pseudo)[side];
    require(kernel.language(side).admits_type(ty), "a type is not one of its language").map(|()| ty)
}

fn type_of(kernel: &mut Kernel, side: Side, scope: &[Type], term: &Term, holes: u64) -> Checked<Type> {
    require(!term.has_symbols(), "a term has a symbol in it")?;
    require(term.holes() == holes, "a context has one hole, and a term has none")?;
    kernel.typer(side).type_in(scope, term).ok_or("a term is not closed and well typed")
}

fn require(condition: bool, otherwise: &'static str) -> Checked {
    if condition { Ok(()) } else { Err(otherwise) }
}
