//! An oracle for contextual approximation up to second order, which shares nothing with the checker.
//!
//! At these types there are finitely many arguments up to equivalence: all the data, and all the
//! tables from data to data or divergence. So a term can be tried on every one.

use crate::calculus::{Former, Kind, Language, Side, Steps, Term, Type, TypeKind, machine};

/// Whether `small` approximates `large`. A run that outlasts `fuel` is taken to diverge.
pub fn approximates(small: &Term, large: &Term, ty: Type, language: Language, fuel: Steps) -> bool {
    let value = |term| Some(machine::advance(term, fuel, &[]).term).filter(Term::is_value);
    let Some(small) = value(small) else { return true };
    let Some(large) = value(large) else { return false };
    let below = |small: &Term, large: &Term, ty| approximates(small, large, ty, language, fuel);
    match (ty.kind(), small.kind(), large.kind()) {
        (TypeKind::Binary(Former::Arrow, [argument, result]), ..) => all_values(argument, language)
            .into_iter()
            .all(|a| below(&small.clone().apply(a.clone()), &large.clone().apply(a), result)),
        (TypeKind::Binary(Former::Product, types), Kind::Pair(a), Kind::Pair(b)) => {
            (0..2).all(|i| below(&a[i], &b[i], types[i]))
        }
        (TypeKind::Binary(Former::Sum, types), Kind::Inject(i, _, a), Kind::Inject(j, _, b)) => {
            i == j && below(a, b, types[*i])
        }
        _ => small == large,
    }
}

pub fn all_values(ty: Type, language: Language) -> Vec<Term> {
    let all = |ty| all_values(ty, language);
    match ty.kind() {
        TypeKind::Bool => vec![Term::bool(true), Term::bool(false)],
        TypeKind::Binary(Former::Product, [a, b]) => {
            pairs(&all(a), &all(b)).map(|[a, b]| Term::pair(a, b)).collect()
        }
        TypeKind::Binary(Former::Sum, types) => Side::BOTH
            .into_iter()
            .flat_map(|side| all(types[side]).into_iter().map(move |v| v.inject(side, ty)))
            .collect(),
        TypeKind::Binary(Former::Arrow, [argument, result]) => {
            let outcomes = [all(result), vec![language.omega(result)]].concat();
            tables(argument, &outcomes).into_iter().map(|body| Term::lambda("x", argument, body)).collect()
        }
        _ => vec![Term::unit()],
    }
}

/// Every way to choose an outcome for each value of the innermost variable, which has type `ty`.
fn tables(ty: Type, outcomes: &[Term]) -> Vec<Term> {
    match ty.kind() {
        TypeKind::Bool => {
            pairs(outcomes, outcomes).map(|[yes, no]| Term::new(Kind::If(Term::var(0), yes, no))).collect()
        }
        TypeKind::Binary(Former::Sum, [a, b]) => pairs(&tables(a, outcomes), &tables(b, outcomes))
            .map(|arms| Term::var(0).case("y", arms))
            .collect(),
        _ => {
            assert_eq!(ty, Type::unit(), "there are no tables over {ty}");
            outcomes.to_vec()
        }
    }
}

fn pairs<'t>(left: &'t [Term], right: &'t [Term]) -> impl Iterator<Item = [Term; 2]> + 't {
    left.iter().flat_map(move |a| right.iter().map(move |b| [a.clone(), b.clone()]))
}
