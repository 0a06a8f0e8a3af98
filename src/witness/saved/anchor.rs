//! Names for a definition's formulas that do not depend on how a release numbers them.

use std::sync::Arc;

use super::format::Anchor;
use crate::relation::{Definition, Formula, FormulaId};
use crate::syntax::ast::Connective;

/// Every formula that a judgement can be about, with its name.
pub fn anchors(definition: &Definition) -> Vec<(FormulaId, Anchor)> {
    let mut anchors = Vec::new();
    for (_, predicate) in definition.predicates() {
        let bodies = predicate.clauses.iter().enumerate();
        let mut pending: Vec<_> = bodies.map(|(number, clause)| (clause.body, vec![number])).collect();
        while let Some((id, path)) = pending.pop() {
            let node = definition.formula(id);
            let parts = node.formula.subformulas().iter().enumerate();
            pending.extend(parts.map(|(number, &part)| (part, [&path[..], &[number]].concat())));
            let bytes = node.span.bytes();
            let anchor = match definition.sources.iter().position(|own| Arc::ptr_eq(own, node.span.source()))
            {
                Some(source) => Anchor::Source {
                    source,
                    bytes: [bytes.start, bytes.end],
                    form: form(&node.formula).into(),
                },
                None => Anchor::BuiltIn { predicate: predicate.name.clone(), path },
            };
            anchors.push((id, anchor));
        }
    }
    anchors
}

fn form(formula: &Formula) -> &'static str {
    match formula {
        Formula::Truth(true) => "true",
        Formula::Truth(false) => "false",
        Formula::Binary(Connective::And, _) => "and",
        Formula::Binary(Connective::Or, _) => "or",
        Formula::Binary(Connective::Implies, _) => "implies",
        Formula::Not(_) => "not",
        Formula::Atom(_) => "atom",
        Formula::Later(_) => "later",
        Formula::Forall(..) => "forall",
        Formula::ByDirection(_) => "direction",
        Formula::Is(..) => "is",
        Formula::Less { .. } => "order",
        Formula::Same(_) => "same",
        Formula::Halts(_) => "halts",
        Formula::Exists { .. } => "exists",
        Formula::Result { .. } => "result",
        Formula::Heaps { .. } => "heaps",
        Formula::Shared(_) => "shared",
        Formula::Consistent(_) => "consistent",
    }
}
