//! Facts in SMT-LIB, and the answers to them. Trusted.

use std::collections::BTreeSet;

use easy_smt::{Context, SExpr, SExprData};

use super::program::Dialect;
use super::{Failure, Reply};
use crate::calculus::{Atom, Fact, Integer, Model, Polynomial, Sign, SymbolId, deep};

pub fn ask(context: &mut Context, dialect: Dialect, facts: &[Fact]) -> Reply {
    let symbols = BTreeSet::from_iter(facts.iter().flat_map(|fact| fact.polynomial().symbols()));
    // After a reset, the answer cannot depend on earlier questions.
    let mut script = vec![
        "(reset)".to_owned(),
        "(set-option :print-success false)".to_owned(),
        "(set-option :produce-models true)".to_owned(),
        format!("(set-option :reproducible-resource-limit {})", dialect.limit),
        "(set-logic QF_NIA)".to_owned(),
    ];
    script.extend(symbols.iter().map(|id| format!("(declare-const {} Int)", name(*id))));
    for fact in facts {
        let assertion = context.list(vec![context.atom("assert"), formula(context, fact)]);
        script.push(context.display(assertion).to_string());
    }
    script.push(dialect.check.to_owned());
    let answer = exchange(context, &script.join("\n")).ok_or(Failure::Crashed)?;
    match context.get(answer) {
        SExprData::Atom("unsat") => Ok(None),
        SExprData::Atom("sat") => model(context, &symbols).map(Some).ok_or(Failure::Crashed),
        SExprData::Atom("unknown") => Err(Failure::GaveUp),
        // z3 reports some ends of its resources as errors.
        _ if context.display(answer).to_string().contains("resource limit") => Err(Failure::GaveUp),
        _ => Err(Failure::Crashed),
    }
}

/// The first response that is more than an acknowledgement. Solvers differ in whether a reset ends those.
fn exchange(context: &mut Context, commands: &str) -> Option<SExpr> {
    context.raw_send(context.atom(commands)).ok()?;
    let success = context.atoms().success;
    std::iter::from_fn(|| context.raw_recv().ok()).find(|response| *response != success)
}

/// `Context::get_value` would panic on a malformed answer.
fn model(context: &mut Context, symbols: &BTreeSet<SymbolId>) -> Option<Model> {
    let names = Vec::from_iter(symbols.iter().copied().map(name));
    let answer = exchange(context, &format!("(get-value ({}))", names.join(" ")))?;
    let pairs = context.get_list(answer).filter(|pairs| pairs.len() == symbols.len())?;
    let value = |pair: SExpr| {
        let [_, value] = *context.get_list(pair)? else { return None };
        let natural = |digits: SExpr| context.get_atom(digits)?.parse::<Integer>().ok();
        match context.get_list(value) {
            Some(&[minus, digits]) if context.get_atom(minus) == Some("-") => Some(-&natural(digits)?),
            _ => natural(value),
        }
    };
    symbols.iter().zip(pairs).map(|(id, pair)| Some((*id, value(*pair)?))).collect()
}

fn name(id: SymbolId) -> String {
    format!("x{id}")
}

fn formula(context: &Context, fact: &Fact) -> SExpr {
    let (left, zero) = (sum(context, fact.polynomial()), context.numeral(0));
    match fact.sign() {
        Sign::Zero => context.eq(left, zero),
        Sign::NonZero => context.not(context.eq(left, zero)),
        Sign::NonNegative => context.gte(left, zero),
    }
}

fn sum(context: &Context, polynomial: &Polynomial) -> SExpr {
    let products = polynomial.summands().map(|(monomial, coefficient)| {
        let size = context.atom(coefficient.abs().to_string());
        let number = if coefficient.is_negative() { context.negate(size) } else { size };
        context.times_many([number].into_iter().chain(monomial.iter().map(|own| atom(context, own))))
    });
    context.plus_many(products.chain([context.numeral(0)]))
}

/// SMT-LIB's division is Euclidean too, but leaves open what the divisor zero gives.
fn atom(context: &Context, atom: &Atom) -> SExpr {
    let (body, parts) = match atom {
        Atom::Symbol(id) => return context.atom(name(*id)),
        Atom::Quotient(parts) => ("(ite (= b 0) 0 (div a b))", parts),
        Atom::Remainder(parts) => ("(ite (= b 0) a (mod a b))", parts),
    };
    let [a, b] = parts.each_ref().map(|part| context.display(deep(|| sum(context, part))));
    context.atom(format!("(let ((a {a}) (b {b})) {body})"))
}
