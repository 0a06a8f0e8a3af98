//! Warnings about a definition that loads, but may not say what its author meant.

use super::{Definition, TypeExpr};
use crate::calculus::{Features, Former, Quantifier, Side, Type, Wrapper};
use crate::syntax::{Diagnostic, Span};
use crate::translate::Reading;

pub fn warnings(definition: &Definition, name: &Span) -> Vec<Diagnostic> {
    let mut warnings = missing_clauses(definition, name);
    let terms = definition.roles.terms;
    let is_usual = match &definition.kripke {
        Some(likeness) => definition.predicate(terms).clauses.iter().all(|own| likeness.is_standard(own)),
        None => Side::BOTH.iter().all(|&direction| definition.observation(terms, direction).is_some()),
    };
    if !is_usual {
        let place = definition.predicate(terms).clauses.first().map_or(name, |clause| &clause.head);
        let warning =
            place.error("E, K and O do not have the usual shape, so few claims about terms can be proved");
        warnings.push(warning.with_note("docs/relation-files.md gives the shape that the short cuts need"));
    }
    warnings.into_iter().map(Diagnostic::into_warning).collect()
}

fn missing_clauses(definition: &Definition, name: &Span) -> Vec<Diagnostic> {
    type Covers = fn(&TypeExpr) -> bool;
    let formers: [(&str, Features, Covers); 15] = [
        ("Int", Features::INTEGERS, |ty| *ty == TypeExpr::Base(Type::int())),
        ("Ref(A)", Features::REFERENCES, |ty| matches!(ty, TypeExpr::Unary(Wrapper::Ref, _))),
        ("Cont(A)", Features::CONTROL, |ty| matches!(ty, TypeExpr::Unary(Wrapper::Cont, _))),
        ("Box(A)", Features::BOXES, |ty| matches!(ty, TypeExpr::Unary(Wrapper::Box, _))),
        ("Unit", Features::UNIT, |ty| *ty == TypeExpr::Base(Type::unit())),
        ("Bool", Features::empty(), |ty| *ty == TypeExpr::Base(Type::bool())),
        ("A * B", Features::PAIRS, |ty| matches!(ty, TypeExpr::Binary(Former::Product, _))),
        ("A + B", Features::SUMS, |ty| matches!(ty, TypeExpr::Binary(Former::Sum, _))),
        ("A -> B", Features::FUNCTIONS, |ty| matches!(ty, TypeExpr::Binary(Former::Arrow, _))),
        ("T as mu", Features::MU, |ty| matches!(ty, TypeExpr::AnyMu(_))),
        ("0", Features::EMPTY, |ty| *ty == TypeExpr::Base(Type::empty())),
        ("(A, ..Rest)", Features::TUPLES, |ty| matches!(ty, TypeExpr::Rest(..))),
        ("E(X, A)", Features::EXCEPTIONS, |ty| matches!(ty, TypeExpr::Binary(Former::Computation, _))),
        ("forall a. A -> B", Features::FORALL, |ty| {
            matches!(ty, TypeExpr::Quantified(Quantifier::Forall, _))
        }),
        ("exists a. T", Features::EXISTS, |ty| matches!(ty, TypeExpr::Quantified(Quantifier::Exists, _))),
    ];
    let is_universal = definition.translation.is_some_and(|own| own.reading == Reading::Universal);
    let clauses = &definition.predicate(definition.roles.values).clauses;
    let plain: Vec<&TypeExpr> = clauses.iter().flat_map(|clause| &clause.types).collect();
    let emulated: Vec<&TypeExpr> = plain
        .iter()
        .filter_map(|ty| if let TypeExpr::Emul(_, _, ty) = ty { Some(&**ty) } else { None })
        .collect();
    let mut missing = Vec::new();
    for (former, needs, covers) in formers {
        let occurs = |side: Side| definition.languages[side].has(needs);
        if occurs(if is_universal { Side::Right } else { Side::Left })
            && !plain.iter().any(|ty| covers(ty) || matches!(ty, TypeExpr::Var(_)))
        {
            missing.push(former.to_owned());
        }
        // A definition that says nothing of emulation has not forgotten a case of it.
        if occurs(Side::Right) && !emulated.is_empty() && !emulated.iter().any(|ty| covers(ty)) {
            missing.push(format!("EmulT(n + 1, p, {former})"));
        }
    }
    missing.into_iter().map(|ty| name.error(format!("V has no clause for `{ty}`"))).collect()
}
