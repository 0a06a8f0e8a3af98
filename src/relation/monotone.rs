//! Finds the predicates that plainly stay true as the world shrinks.

use super::{Atom, Binder, Formula, FormulaId, Number, Operand, Quantity, Roles, Rules, Slot, TypeExpr};
use crate::syntax::ast::Connective;

/// For each predicate, whether it is downward closed. This is a greatest fixed point, which is
/// sound because the definition is well founded.
pub fn analyse(rules: &Rules, roles: Roles) -> Vec<bool> {
    let mut monotone = vec![true; rules.predicates.len()];
    let mut own =
        rules.predicates().filter(|(id, _)| ![roles.closed, roles.open, roles.contexts].contains(id));
    if own.all(|(_, predicate)| {
        predicate.clauses.iter().all(|clause| passes_world_on(rules, clause.world, clause.body))
    }) {
        return monotone;
    }
    loop {
        let closed = |clause: &super::Clause| {
            Variance { rules, monotone: &monotone, world: clause.world }.keeps(clause.body, true)
        };
        let next: Vec<bool> =
            rules.predicates.iter().map(|predicate| predicate.clauses.iter().all(closed)).collect();
        if next == monotone {
            return monotone;
        }
        monotone = next;
    }
}

/// Whether the formula does nothing with its world but hand it to predicates. If all do so, the
/// relation has no step index, and is the same at every world.
fn passes_world_on(rules: &Rules, world: Slot, id: FormulaId) -> bool {
    let variance = Variance { rules, monotone: &[], world };
    let hands_on = |atom: &Atom| atom.world == Number::of(world) && !variance.in_arguments(atom);
    let formula = rules.formula(id);
    let is_plain = match formula {
        Formula::Atom(atom) => hands_on(atom),
        Formula::Later(_)
        | Formula::Less { .. }
        | Formula::Heaps { .. }
        | Formula::Shared(_)
        | Formula::Consistent(_) => false,
        Formula::Forall(binders, _) => binders.iter().all(|binder| match binder {
            Binder::World { .. } => false,
            Binder::Pair { domain, .. } => hands_on(domain),
            Binder::Relation(_) => true,
        }),
        _ => true,
    };
    is_plain && formula.subformulas().iter().all(|part| passes_world_on(rules, world, *part))
}

struct Variance<'r> {
    rules: &'r Rules,
    monotone: &'r [bool],
    world: Slot,
}

impl Variance<'_> {
    /// Whether the formula keeps the value `truth` as the world shrinks.
    fn keeps(&self, id: FormulaId, truth: bool) -> bool {
        let is_world =
            |quantity: &Quantity| matches!(quantity, Quantity::Number(n) if n.var == Some(self.world));
        match self.rules.formula(id) {
            _ if !self.rules.node(id).free.contains(&self.world) => true,
            Formula::Binary(Connective::Implies, [a, b]) => self.keeps(*a, !truth) && self.keeps(*b, truth),
            Formula::Not(inner) => self.keeps(*inner, !truth),
            Formula::Binary(_, parts) | Formula::ByDirection(parts) => {
                parts.iter().all(|part| self.keeps(*part, truth))
            }
            Formula::Atom(atom) => truth && self.monotone[atom.predicate.index()] && !self.in_arguments(atom),
            Formula::Heaps { .. } | Formula::Consistent(_) => false,
            Formula::Later(atom) | Formula::Shared(atom) => truth && !self.in_arguments(atom),
            Formula::Less { left, right, .. } => !is_world(if truth { right } else { left }),
            // A smaller world leaves fewer worlds to quantify over, and must change nothing else.
            Formula::Forall(binders, body) => {
                let fixed = |binder: &Binder| match binder {
                    Binder::World { .. } | Binder::Relation(_) => true,
                    Binder::Pair { domain, .. } => {
                        domain.world.var != Some(self.world) && !self.in_arguments(domain)
                    }
                };
                truth && binders.iter().all(fixed) && self.keeps(*body, truth)
            }
            Formula::Exists { body, .. } => truth && self.keeps(*body, truth),
            Formula::Result { body, .. } => self.keeps(*body, truth),
            Formula::Truth(_) | Formula::Is(..) | Formula::Same(_) | Formula::Halts(_) => true,
        }
    }

    fn in_arguments(&self, atom: &Atom) -> bool {
        let in_operand = |operand: &Operand| match operand {
            Operand::Var(slot) => *slot == self.world,
            Operand::Number(number) => number.var == Some(self.world),
            Operand::Precision(_) | Operand::Term(_) => false,
        };
        atom.arguments.iter().any(in_operand) || atom.types.iter().any(|ty| self.in_type(ty))
    }

    fn in_type(&self, ty: &TypeExpr) -> bool {
        match ty {
            TypeExpr::Binary(_, parts) => parts.iter().any(|part| self.in_type(part)),
            TypeExpr::Emul(depth, _, ty) => depth.var == Some(self.world) || self.in_type(ty),
            _ => false,
        }
    }
}
