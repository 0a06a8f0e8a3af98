//! Checks that a definition defines something: every chain of recursive uses must end.
//!
//! It looks for a lexicographic order. Within each cycle of uses, some measure must never grow and
//! sometimes shrink; the uses where it shrinks are then set aside, and the rest is checked again.

use petgraph::algo::tarjan_scc;
use petgraph::graphmap::DiGraphMap;

use super::{
    Atom, Binder, Clause, Formula, FormulaId, Number, Operand, Pattern, PredicateId, Rules, Slot, TermExpr,
    TypeExpr,
};
use crate::syntax::Diagnostic;

/// What a use does to a measure, worst first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Change {
    Unknown,
    Stays,
    Shrinks,
}

/// The world, the height of the type, its leading `mu`s, and the first and the second argument.
const MEASURES: usize = 5;

struct Use<'r> {
    user: PredicateId,
    /// The body of the clause. Later files have later formulas.
    clause: FormulaId,
    atom: &'r Atom,
    changes: [Change; MEASURES],
}

pub fn check(rules: &Rules) -> Result<(), Diagnostic> {
    let mut uses = Vec::new();
    for (user, predicate) in rules.predicates() {
        for clause in &predicate.clauses {
            let worlds = vec![(clause.world, 0)];
            Collector { rules, user, clause, worlds, uses: &mut uses }.formula(clause.body);
        }
    }
    order(rules, uses.iter().collect())
}

fn order(rules: &Rules, uses: Vec<&Use>) -> Result<(), Diagnostic> {
    let graph: DiGraphMap<PredicateId, ()> = uses.iter().map(|u| (u.user, u.atom.predicate)).collect();
    for component in tarjan_scc(&graph) {
        let inside = |u: &&Use| component.contains(&u.user) && component.contains(&u.atom.predicate);
        let cycle: Vec<&Use> = uses.iter().copied().filter(inside).collect();
        let changes = |measure: usize| cycle.iter().map(move |u| u.changes[measure]);
        let descends =
            |&m: &usize| changes(m).min() >= Some(Change::Stays) && changes(m).max() == Some(Change::Shrinks);
        if let Some(measure) = (0..MEASURES).find(descends) {
            order(rules, cycle.into_iter().filter(|u| u.changes[measure] != Change::Shrinks).collect())?;
        } else if let Some(worst) = culprit(&cycle) {
            let name = |u: &Use| &rules.predicate(u.atom.predicate).name;
            let error =
                worst.atom.span.error(format!("this recursive use of `{}` is not guarded", name(worst)));
            let others = cycle.iter().filter(|u| !std::ptr::eq(**u, worst) && u.atom.predicate != u.user);
            let error = others
                .fold(error, |error, u| error.with_related(&u.atom.span, "the cycle goes through here"));
            return Err(error.with_note(
                "each cycle of uses must lower the world, the type, the emulation depth or a value",
            ));
        }
    }
    Ok(())
}

/// The use that shrinks least, in the last file that has a part in the cycle: that file closed it.
fn culprit<'u, 'r>(cycle: &[&'u Use<'r>]) -> Option<&'u Use<'r>> {
    let file = |u: &Use<'r>| u.atom.span.source().name();
    let last_file = file(cycle.iter().max_by_key(|u| u.clause.0)?);
    cycle
        .iter()
        .copied()
        .filter(|u| file(u) == last_file)
        .min_by_key(|u| (u.changes.iter().max().copied(), u.changes))
}

struct Collector<'r, 'u> {
    rules: &'r Rules,
    user: PredicateId,
    clause: &'r Clause,
    /// For each world variable, how far above the clause's own world it can be.
    worlds: Vec<(Slot, i64)>,
    uses: &'u mut Vec<Use<'r>>,
}

impl<'r> Collector<'r, '_> {
    fn formula(&mut self, id: FormulaId) {
        let formula = self.rules.formula(id);
        match formula {
            Formula::Atom(atom) => self.atom(atom, 0),
            Formula::Later(atom) | Formula::Shared(atom) => self.atom(atom, -1),
            Formula::Forall(binders, _) => binders.iter().for_each(|binder| match binder {
                Binder::World { slot, strict, bound, .. } => {
                    self.worlds
                        .extend(self.excess(*bound).map(|excess| (*slot, excess - i64::from(*strict))));
                }
                Binder::Pair { domain, .. } => self.atom(domain, 0),
                Binder::Relation(_) => {}
            }),
            _ => {}
        }
        formula.subformulas().iter().for_each(|part| self.formula(*part));
    }

    /// `w - 1` stops at zero, so it is only known not to be above `w`.
    fn excess(&self, world: Number) -> Option<i64> {
        let (_, excess) = self.worlds.iter().find(|(slot, _)| Some(*slot) == world.var)?;
        Some(excess.saturating_add(world.plus.max(0)))
    }

    fn atom(&mut self, atom: &'r Atom, delay: i64) {
        let world = self.excess(atom.world).map_or(Change::Unknown, |excess| by_margin(-(excess + delay)));
        let argument = |i: usize| match (self.clause.arguments.get(i), atom.arguments.get(i)) {
            (Some(pattern), Some(operand)) => argument_change(pattern, operand),
            _ => Change::Unknown,
        };
        let (own, used) = (&self.clause.types, &atom.types);
        let changes = [world, height_change(own, used), mu_change(own, used), argument(0), argument(1)];
        self.uses.push(Use { user: self.user, clause: self.clause.body, atom, changes });
    }
}

fn by_margin(margin: i64) -> Change {
    match margin {
        1.. => Change::Shrinks,
        0 => Change::Stays,
        _ => Change::Unknown,
    }
}

/// `EmulT(n, ..)` has height `2n`, which leaves room for a constructor around `EmulT(n - 1, ..)`.
fn height_change(own: &[TypeExpr], used: &[TypeExpr]) -> Change {
    /// The height is the largest of these: a variable's height, if any, plus a constant.
    fn leaves(ty: &TypeExpr, above: i64, found: &mut Vec<Option<(Option<Slot>, i64)>>) {
        match ty {
            // A relation is not defined in terms of the predicates, so it counts as a leaf, like its variable.
            TypeExpr::Quantified(_, body) | TypeExpr::Unary(_, body) => leaves(body, above + 1, found),
            TypeExpr::Rest(first, rest) => {
                leaves(first, above + 1, found);
                found.push(Some((Some(*rest), above + 1)));
            }
            TypeExpr::Var(slot) | TypeExpr::AnyMu(slot) | TypeExpr::Instance(slot, _) => {
                found.push(Some((Some(*slot), above)))
            }
            TypeExpr::Base(_) => found.push(Some((None, above))),
            TypeExpr::Binary(_, parts) => parts.iter().for_each(|part| leaves(part, above + 1, found)),
            TypeExpr::Emul(depth, ..) => found.push(Some((depth.var, above + 2 * depth.plus.max(0)))),
            TypeExpr::Unroll(_) => found.push(None),
        }
    }
    let [own, used] = [own, used].map(|types| {
        let mut found = Vec::new();
        types.iter().for_each(|ty| leaves(ty, 0, &mut found));
        found
    });
    let change = |leaf: &Option<(Option<Slot>, i64)>| {
        let (var, height) = (*leaf)?;
        let above = own.iter().flatten().filter(|(own, _)| var.is_none() || *own == var);
        above.map(|(_, own)| by_margin(own - height)).max()
    };
    used.iter().map(|leaf| change(leaf).unwrap_or(Change::Unknown)).min().unwrap_or(Change::Unknown)
}

/// Unrolling a contractive type removes one leading `mu`.
fn mu_change(own: &[TypeExpr], used: &[TypeExpr]) -> Change {
    match (own, used) {
        ([TypeExpr::Emul(_, _, own)], [TypeExpr::Emul(_, _, used)]) => {
            mu_change(std::slice::from_ref(own), std::slice::from_ref(used))
        }
        ([TypeExpr::AnyMu(own)], [TypeExpr::Unroll(used)]) if own == used => Change::Shrinks,
        ([TypeExpr::Var(own) | TypeExpr::AnyMu(own)], [TypeExpr::Var(used)]) if own == used => Change::Stays,
        _ => Change::Unknown,
    }
}

fn argument_change(pattern: &Pattern, operand: &Operand) -> Change {
    let (Operand::Var(used) | Operand::Term(TermExpr::Var(used))) = operand else { return Change::Unknown };
    let inside = |part| argument_change(part, operand) != Change::Unknown;
    match pattern {
        Pattern::Var(own) if own == used => Change::Stays,
        Pattern::Number(own) if own.var == Some(*used) => by_margin(own.plus),
        _ if pattern.subpatterns().iter().any(inside) => Change::Shrinks,
        _ => Change::Unknown,
    }
}
