//! One spelling for the many ways to write a clause. Two clauses that are spelt alike mean the same.
//!
//! Variables are named after where they are bound, helper predicates are written out, `later` becomes
//! its quantifier, nested quantifiers are merged, and what commutes is sorted.

use std::collections::BTreeSet;

use super::elaborate::ROLES;
use super::{
    Atom, Binder, Clause, Formula, FormulaId, Number, Operand, Pattern, Quantity, Rules, Slot, TermExpr,
    TypeExpr,
};
use crate::calculus::Side;
use crate::syntax::ast::Connective;

/// Helpers can be recursive, and can double a term at each use. A standard clause is far below both limits.
const MOST_FORMULAS: u32 = 200;
const LONGEST_TERM: usize = 200;

/// `None` if the clause has a part that no standard one has.
pub fn spell(rules: &Rules, clause: &Clause) -> Option<String> {
    let mut scope = Scope::default();
    scope.names.insert(clause.world, "w".to_owned());
    let types = clause.types.iter().map(|ty| scope.type_pattern(ty)).collect::<Option<Vec<_>>>()?;
    let patterns = clause.arguments.iter().map(|own| scope.pattern(own)).collect::<Option<Vec<_>>>()?;
    let [below, above] = Side::BOTH.map(|direction| {
        let body = Speller { rules, direction, formulas_left: MOST_FORMULAS }.formula(clause.body, &scope)?;
        Some(body.text())
    });
    Some(format!("[{}]({}) = {} | {}", types.join(","), patterns.join(","), below?, above?))
}

enum Spelt {
    All(BTreeSet<String>),
    /// With at least one binder.
    Forall(BTreeSet<String>, String),
}

impl Spelt {
    fn only(text: String) -> Spelt {
        Spelt::All([text].into())
    }

    fn conjuncts(self) -> BTreeSet<String> {
        if let Spelt::All(parts) = self { parts } else { [self.text()].into() }
    }

    /// Each binder has a name of its own, and says which others it depends on, so their order is immaterial.
    fn under(self, mut binders: BTreeSet<String>) -> Spelt {
        let Spelt::Forall(inner, body) = self else { return Spelt::Forall(binders, self.text()) };
        binders.extend(inner);
        Spelt::Forall(binders, body)
    }

    fn text(self) -> String {
        let list = |parts| Vec::from_iter(parts).join(";");
        match self {
            Spelt::All(parts) if parts.len() == 1 => list(parts),
            Spelt::All(parts) => format!("all({})", list(parts)),
            Spelt::Forall(binders, body) => format!("forall({}; {body})", list(binders)),
        }
    }
}

struct Speller<'r> {
    rules: &'r Rules,
    direction: Side,
    formulas_left: u32,
}

impl Speller<'_> {
    fn formula(&mut self, id: FormulaId, outer: &Scope) -> Option<Spelt> {
        self.formulas_left = self.formulas_left.checked_sub(1)?;
        let scope = &mut outer.clone();
        Some(match self.rules.formula(id) {
            Formula::Truth(true) => Spelt::All(BTreeSet::new()),
            Formula::ByDirection(arms) => self.formula(arms[self.direction], scope)?,
            Formula::Binary(Connective::And, [a, b]) => {
                let (a, b) = (self.formula(*a, scope)?, self.formula(*b, scope)?);
                Spelt::All(&a.conjuncts() | &b.conjuncts())
            }
            Formula::Binary(Connective::Implies, [a, b]) => {
                let (a, b) = (self.formula(*a, scope)?, self.formula(*b, scope)?);
                Spelt::only(format!("implies({}; {})", a.text(), b.text()))
            }
            Formula::Atom(atom) => self.atom(atom, scope.number(atom.world)?, scope)?,
            Formula::Later(atom) => {
                let (bound, world) = (scope.number(atom.world)?, scope.fresh("w"));
                self.atom(atom, world.clone(), scope)?.under([format!("{world} < {bound}")].into())
            }
            Formula::Forall(binders, body) => {
                let binders = binders.iter().map(|own| self.binder(own, scope)).collect::<Option<_>>()?;
                self.formula(*body, scope)?.under(binders)
            }
            Formula::Heaps { heaps, world, body } => {
                let binder = format!("{} : {}", scope.bind("h", heaps), scope.number(*world)?);
                self.formula(*body, scope)?.under([binder].into())
            }
            Formula::Exists { relation, types: [Some(left), Some(right)], body } => {
                let binder = [scope.bind("R", &[*relation]), scope.name(*left)?, scope.name(*right)?];
                Spelt::only(format!("exists({}; {})", binder.join(","), self.formula(*body, scope)?.text()))
            }
            Formula::Shared(atom) => Spelt::only(format!("shared {}", self.role(atom, scope)?)),
            Formula::Consistent(world) => Spelt::only(format!("consistent {}", scope.name(*world)?)),
            Formula::Halts(term) => Spelt::only(format!("halts {}", scope.term(term)?)),
            Formula::Same([a, b]) => {
                let mut terms = [scope.term(a)?, scope.term(b)?];
                terms.sort();
                Spelt::only(terms.join("=="))
            }
            Formula::Less {
                left: Quantity::Run(measure, term),
                strict: false,
                right: Quantity::Number(bound),
            } => Spelt::only(format!("{measure:?} {} <= {}", scope.term(term)?, scope.number(*bound)?)),
            _ => return None,
        })
    }

    fn binder(&self, binder: &Binder, scope: &mut Scope) -> Option<String> {
        Some(match binder {
            Binder::World { slot, strict, public, bound } => {
                let order = [if *strict { "<" } else { "<=" }, if *public { "pub" } else { "" }].concat();
                format!("{} {order} {}", scope.bind("w", &[*slot]), scope.number(*bound)?)
            }
            Binder::Pair { slots, domain } => {
                format!("{} in {}", scope.bind("a", slots), self.role(domain, scope)?)
            }
            Binder::Relation(slots) => scope.bind("R", slots),
        })
    }

    /// A role stays as it is. Any other predicate is written out, if it has one clause that matches anything.
    fn atom(&mut self, atom: &Atom, world: String, scope: &Scope) -> Option<Spelt> {
        if let Some(text) = self.role_at(atom, &world, scope) {
            return Some(Spelt::only(text));
        }
        let predicate = self.rules.predicate(atom.predicate);
        let ([clause], false) = (&predicate.clauses[..], is_role(&predicate.name)) else { return None };
        let mut inner = Scope { names: [(clause.world, world)].into(), bound: scope.bound.clone() };
        for (pattern, ty) in clause.types.iter().zip(&atom.types) {
            let TypeExpr::Var(slot) = pattern else { return None };
            inner.names.insert(*slot, scope.ty(ty)?);
        }
        for (pattern, operand) in clause.arguments.iter().zip(&atom.arguments) {
            let Pattern::Var(slot) = pattern else { return None };
            inner.names.insert(*slot, scope.operand(operand)?);
        }
        self.formula(clause.body, &inner)
    }

    fn role(&self, atom: &Atom, scope: &Scope) -> Option<String> {
        self.role_at(atom, &scope.number(atom.world)?, scope)
    }

    fn role_at(&self, atom: &Atom, world: &str, scope: &Scope) -> Option<String> {
        let name = Some(&self.rules.predicate(atom.predicate).name).filter(|name| is_role(name))?;
        let types = atom.types.iter().map(|ty| scope.ty(ty)).collect::<Option<Vec<_>>>()?;
        let arguments = atom.arguments.iter().map(|own| scope.operand(own)).collect::<Option<Vec<_>>>()?;
        Some(format!("{name}[{}]({world},{})", types.join(","), arguments.join(",")))
    }
}

fn is_role(name: &str) -> bool {
    ROLES.iter().any(|(role, _)| *role == name)
}

#[derive(Clone, Default)]
struct Scope {
    names: std::collections::BTreeMap<Slot, String>,
    /// The kind of each binder on the way here.
    bound: Vec<&'static str>,
}

impl Scope {
    fn fresh(&mut self, kind: &'static str) -> String {
        self.bound.push(kind);
        format!("{kind}{}", self.bound.iter().filter(|&&own| own == kind).count())
    }

    /// Names the variables of one binder, and gives the name of the first.
    fn bind(&mut self, kind: &'static str, slots: &[Slot]) -> String {
        let name = self.fresh(kind);
        self.names
            .extend(slots.iter().zip(0..).map(|(slot, primes)| (*slot, name.clone() + &"'".repeat(primes))));
        name
    }

    fn name(&self, slot: Slot) -> Option<String> {
        self.names.get(&slot).cloned()
    }

    fn type_pattern(&mut self, pattern: &TypeExpr) -> Option<String> {
        Some(match pattern {
            TypeExpr::Var(slot) => self.bind("T", &[*slot]),
            TypeExpr::AnyMu(slot) => format!("mu({})", self.bind("T", &[*slot])),
            TypeExpr::Base(ty) => ty.to_string(),
            TypeExpr::Binary(former, parts) => {
                format!("{former:?}({},{})", self.type_pattern(&parts[0])?, self.type_pattern(&parts[1])?)
            }
            TypeExpr::Unary(wrapper, inside) => format!("{wrapper:?}({})", self.type_pattern(inside)?),
            TypeExpr::Quantified(quantifier, body) => format!("{quantifier:?}({})", self.type_pattern(body)?),
            TypeExpr::Rest(first, rest) => {
                format!("rest({},{})", self.type_pattern(first)?, self.bind("T", &[*rest]))
            }
            TypeExpr::Emul(..) | TypeExpr::Unroll(_) | TypeExpr::Instance(..) => return None,
        })
    }

    fn pattern(&mut self, pattern: &Pattern) -> Option<String> {
        let head = match pattern {
            Pattern::Var(slot) => return Some(self.bind("x", &[*slot])),
            Pattern::Unit => "unit".to_owned(),
            Pattern::Pair(_) => "pair".to_owned(),
            Pattern::Rest(_) => "rest".to_owned(),
            Pattern::Fold(_) => "fold".to_owned(),
            Pattern::Inject(side, _) => format!("{side:?}"),
            Pattern::Pack(hidden, _) => format!("pack {}", self.bind("T", &[*hidden])),
            Pattern::Number(_) | Pattern::Precision(_) | Pattern::Bool(_) => return None,
        };
        let parts =
            pattern.subpatterns().iter().map(|part| self.pattern(part)).collect::<Option<Vec<_>>>()?;
        Some(format!("{head}({})", parts.join(",")))
    }

    fn ty(&self, ty: &TypeExpr) -> Option<String> {
        match ty {
            TypeExpr::Var(slot) => self.name(*slot),
            TypeExpr::Unroll(slot) => Some(format!("unroll({})", self.name(*slot)?)),
            TypeExpr::Instance(family, relation) => {
                Some(format!("{}[{}]", self.name(*family)?, self.name(*relation)?))
            }
            _ => None,
        }
    }

    fn number(&self, number: Number) -> Option<String> {
        self.name(number.var.filter(|_| number.plus == 0)?)
    }

    fn operand(&self, operand: &Operand) -> Option<String> {
        match operand {
            Operand::Var(slot) => self.name(*slot),
            Operand::Number(number) => self.number(*number),
            Operand::Term(term) => self.term(term),
            Operand::Precision(_) => None,
        }
    }

    fn term(&self, term: &TermExpr) -> Option<String> {
        let text = match term {
            TermExpr::Var(slot) => self.name(*slot)?,
            TermExpr::Beta(parts) => format!("beta({},{})", self.term(&parts[0])?, self.term(&parts[1])?),
            TermExpr::Plug(context, inside) => {
                format!("plug({},{})", self.name(*context)?, self.term(inside)?)
            }
            TermExpr::Instantiate(code, ty) => format!("at({},{})", self.name(*code)?, self.name(*ty)?),
            TermExpr::Unit | TermExpr::Bool(_) | TermExpr::Pair(_) | TermExpr::Close(_) => return None,
        };
        (text.len() <= LONGEST_TERM).then_some(text)
    }
}
