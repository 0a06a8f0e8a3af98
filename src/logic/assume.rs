//! Reads formulas as assumptions, which runs the clauses backwards: from a type to its related pairs.
//!
//! What cannot be put to use is forgotten. That is always sound, since it assumes less.

use super::expression::Reader;
use super::formula::only_type;
use super::primitive::decide;
use super::worlds::signed;
use super::{
    Applied, Datum, Env, Hypothesis, Index, Judgement, Kernel, Obstacle, Premise, SizeBound, Step, Why,
    Worlds, require,
};
use crate::calculus::{Kind, Origin, Refinement, Side, Supply, Term, Type, TypeKind, World, deep};
use crate::relation::{Domain, Formula, FormulaId, Pattern, PredicateId, Quantity};
use crate::syntax::ast::Connective;

/// One way for an assumption to be true.
#[derive(Clone, Debug)]
pub struct Branch {
    pub refinement: Refinement,
    pub worlds: Worlds,
    pub hypotheses: Vec<Hypothesis>,
    pub sizes: Vec<SizeBound>,
}

impl Branch {
    pub fn new(worlds: Worlds) -> Branch {
        Branch { refinement: Refinement::default(), worlds, hypotheses: Vec::new(), sizes: Vec::new() }
    }

    /// The judgement, in this case.
    pub fn restrict(&self, judgement: &Judgement) -> Judgement {
        let mut case = Judgement { worlds: self.worlds, ..judgement.clone() };
        case.given.hypotheses.extend(self.hypotheses.iter().cloned());
        case.given.sizes.extend(self.sizes.iter().cloned());
        case.refined(&self.refinement)
    }

    /// Makes `term` match `pattern` by choosing forms for its symbols, if it can.
    fn force(&mut self, pattern: &Pattern, term: &Term, env: &mut Env, supply: &mut Supply) -> bool {
        let mut term = self.refinement.apply(term);
        if let Pattern::Var(slot) = pattern {
            env.insert(*slot, Datum::Term(term));
            return true;
        }
        if let Kind::Symbol(symbol) = *term.kind() {
            let Some(form) = supply.forms(symbol).into_iter().find(|form| pattern.parts(form, env).is_some())
            else {
                return false;
            };
            self.refinement.compose(symbol.id, form.clone());
            term = form;
        }
        pattern.parts(&term, env).is_some_and(|parts| {
            parts.into_iter().all(|(pattern, part)| self.force(pattern, &part, env, supply))
        })
    }
}

impl Hypothesis {
    /// Refuses a hypothesis at an abstract type, to which any clause might apply. The two types of a
    /// relation do not count, since no clause sees them.
    pub(super) fn require_known_type(&self) -> Applied<()> {
        let mut is_known = true;
        self.ty.rewrite(0, &mut |ty, _| {
            is_known &= !matches!(ty.kind(), TypeKind::Abstract(_));
            (!ty.is_symbolic() || matches!(ty.kind(), TypeKind::Relation(..))).then_some(ty)
        });
        require(is_known, "the type of the hypothesis is not known")
    }

    /// The worlds at which it says nothing, since its own is negative, and the others.
    pub(super) fn divides(&self, worlds: Worlds) -> (Option<Worlds>, Option<Worlds>) {
        match self.level {
            Index::Fixed(..0) => (Some(worlds), None),
            Index::Fixed(_) => (None, Some(worlds)),
            Index::Current(offset) => {
                (worlds.below(offset.saturating_neg()), worlds.at_least(offset.saturating_neg()))
            }
        }
    }
}

impl Kernel {
    pub(super) fn invert(&mut self, judgement: &Judgement, number: usize) -> Applied<Step> {
        let mut rest = judgement.clone();
        require(number < rest.given.hypotheses.len(), "there is no such hypothesis")?;
        let hypothesis = rest.given.hypotheses.remove(number);
        let supply = &mut judgement.supply();
        if let Some(listing) =
            judgement.given.listings.iter().find(|listing| listing.relation == hypothesis.ty)
            && self.definition()?.roles.values == hypothesis.predicate
        {
            let cases = self.rows(listing, &hypothesis, judgement.worlds, supply)?;
            return Ok(Step::suffices(
                cases.iter().map(|case| Premise::new(Why::Case, case.restrict(&rest))),
            ));
        }
        // What a quantifier says is not among the cases, so the hypothesis has to stay.
        if self.is_quantified(&hypothesis) {
            rest.given.hypotheses.insert(number, hypothesis.clone());
        }
        let cases = self.cases(&hypothesis, judgement.worlds, judgement.from()?, supply)?;
        Ok(Step::suffices(cases.iter().map(|case| Premise::new(Why::Case, case.restrict(&rest)))))
    }

    /// Whether a clause for the hypothesis's type has a `forall` in it.
    pub fn is_quantified(&self, hypothesis: &Hypothesis) -> bool {
        let Ok(definition) = self.definition() else { return false };
        let clauses = definition.predicate(hypothesis.predicate).clauses.iter();
        let mut pending: Vec<_> = clauses
            .filter(|c| c.at_types(&[hypothesis.ty], hypothesis.level).is_some())
            .map(|c| c.body)
            .collect();
        while let Some(formula) = pending.pop().map(|id| &definition.formula(id).formula) {
            if let Formula::Forall(..) = formula {
                return true;
            }
            pending.extend(formula.subformulas());
        }
        false
    }

    /// The ways in which a pair of values can be in its predicate, one clause deep.
    pub fn cases(
        &mut self,
        hypothesis: &Hypothesis,
        worlds: Worlds,
        from: Side,
        supply: &mut Supply,
    ) -> Applied<Vec<Branch>> {
        let definition = self.definition()?;
        require(hypothesis.terms.iter().all(Term::is_value), "only a hypothesis on values has cases")?;
        hypothesis.require_known_type()?;
        let (silent, binding) = hypothesis.divides(worlds);
        let mut cases = Vec::new();
        let binding = match hypothesis.ty.kind() {
            TypeKind::Relation(origin, [copied, _]) if hypothesis.predicate == definition.roles.values => {
                let ty = if origin == Origin::Copied { copied } else { hypothesis.ty };
                let same = |worlds| Branch {
                    hypotheses: vec![Hypothesis { ty, ..hypothesis.clone() }],
                    ..Branch::new(worlds)
                };
                // With its rows left out, a listed relation is empty.
                cases.extend(binding.filter(|_| !matches!(origin, Origin::Listed(_))).map(same));
                None
            }
            _ => binding,
        };
        for (worlds, clause) in binding
            .iter()
            .flat_map(|&w| definition.predicate(hypothesis.predicate).clauses.iter().map(move |c| (w, c)))
        {
            let Some(mut env) = clause.at_types(&[hypothesis.ty], hypothesis.level) else { continue };
            let mut branch = Branch::new(worlds);
            if clause
                .arguments
                .iter()
                .zip(&hypothesis.terms)
                .all(|(pattern, term)| branch.force(pattern, term, &mut env, supply))
            {
                cases.extend(self.assume(clause.body, &env, branch, from, supply)?);
            }
        }
        cases.extend(silent.map(Branch::new));
        Ok(cases)
    }

    pub(super) fn assume(
        &mut self,
        id: FormulaId,
        env: &Env,
        branch: Branch,
        from: Side,
        supply: &mut Supply,
    ) -> Applied<Vec<Branch>> {
        let definition = self.definition()?;
        let mut assume = |id: &FormulaId, branch| self.assume(*id, env, branch, from, supply);
        Ok(match &definition.formula(id).formula {
            Formula::ByDirection(arms) => assume(&arms[from], branch)?,
            Formula::Binary(Connective::And, [a, b]) => {
                let both = assume(a, branch)?.into_iter().map(|branch| assume(b, branch));
                both.collect::<Applied<Vec<_>>>()?.concat()
            }
            Formula::Binary(Connective::Or, [a, b]) => {
                [assume(a, branch.clone())?, assume(b, branch)?].concat()
            }
            Formula::Binary(Connective::Implies, [a, b]) => match self.constant(*a, env, branch.worlds, from)
            {
                Some(true) => self.assume(*b, env, branch, from, supply)?,
                _ => vec![branch],
            },
            Formula::Exists { relation, types, body } => {
                let mut env = env.clone();
                let reader = Reader { env: &env, worlds: branch.worlds };
                let [left, right] = types
                    .map(|slot| slot.map_or_else(|| Ok(supply.abstract_type()), |slot| reader.type_in(slot)));
                let unknown = TypeKind::Relation(Origin::Unknown(supply.number()), [left?, right?]);
                env.insert(*relation, Datum::Type(Type::new(unknown)));
                self.assume(*body, &env, branch, from, supply)?
            }
            Formula::Not(inner) if self.constant(*inner, env, branch.worlds, from) == Some(true) => vec![],
            formula => match self.constant(id, env, branch.worlds, from) {
                Some(holds) => Vec::from_iter(holds.then_some(branch)),
                None => Vec::from_iter(self.learn(formula, env, branch.clone()).unwrap_or(Some(branch))),
            },
        })
    }

    /// The truth value of a simple formula, if it has the same one throughout.
    fn constant(&self, id: FormulaId, env: &Env, worlds: Worlds, from: Side) -> Option<bool> {
        match &self.definition().ok()?.formula(id).formula {
            Formula::ByDirection(arms) => self.constant(arms[from], env, worlds, from),
            formula => decide(formula, Reader { env, worlds }, &[]).ok(),
        }
    }

    /// Adds a formula with no parts to the branch. `None` if that is a contradiction.
    fn learn(&mut self, formula: &Formula, env: &Env, mut branch: Branch) -> Applied<Option<Branch>> {
        let reader = Reader { env, worlds: branch.worlds };
        match formula {
            Formula::Atom(atom) | Formula::Later(atom)
                if self.definition()?.domain(atom.predicate) == Domain::Values =>
            {
                let delay = if let Formula::Later(_) = formula { -1 } else { 0 };
                let (ty, level) = (only_type(reader, atom)?, reader.number(atom.world)?.plus(delay));
                if let ([Datum::Term(left), Datum::Term(right)], 1) =
                    (&reader.arguments(atom)?[..], atom.types.len())
                {
                    branch.hypotheses.push(Hypothesis {
                        predicate: atom.predicate,
                        ty,
                        level,
                        terms: [left.clone(), right.clone()],
                    });
                }
            }
            Formula::Same(terms) => {
                let [left, right] = reader.terms(terms)?;
                let typer = self.typer(Side::Left);
                let is_data = |ty: &Type| ty.is_finite_data() && left.is_value() && right.is_value();
                if typer.type_of(&left).filter(is_data).is_some_and(|ty| typer.has_type(&right, ty))
                    && !branch.refinement.unifies(&left, &right)
                {
                    return Ok(None);
                }
            }
            Formula::Less { left: Quantity::Size(term), strict, right: Quantity::Number(bound) } => {
                let offset = branch.worlds.offset(reader.number(*bound)?)? - i64::from(*strict);
                branch.sizes.push(SizeBound { term: reader.term(term)?, offset });
            }
            Formula::Less { left: Quantity::Number(_), right: Quantity::Number(_), .. } => {
                if let Err(Obstacle::World(World(turn))) = decide(formula, reader, &[]) {
                    let halves = [branch.worlds.below(signed(turn)), branch.worlds.at_least(signed(turn))];
                    let fails = |worlds: Worlds| decide(formula, Reader { env, worlds }, &[]) == Ok(false);
                    match halves {
                        [Some(low), Some(high)] if fails(low) => branch.worlds = high,
                        [Some(low), Some(high)] if fails(high) => branch.worlds = low,
                        _ => {}
                    }
                }
            }
            _ => {}
        }
        Ok(Some(branch))
    }

    /// The least world at which the predicate relates nothing, if there is one within reach.
    /// A precise emulation of bounded depth has one: it runs out before the world does.
    pub fn first_empty_world(
        &mut self,
        predicate: PredicateId,
        ty: Type,
        from: Side,
    ) -> Applied<Option<i64>> {
        const REACH: i64 = 48;
        if !self.definition()?.is_monotone(predicate) || self.is_inhabited(predicate, ty, from, REACH, 0)? {
            return Ok(None);
        }
        let mut world = 0;
        while self.is_inhabited(predicate, ty, from, world, 0)? {
            world += 1;
        }
        Ok(Some(world))
    }

    /// Errs towards `true`. `stalls` counts the clauses followed since the world last dropped.
    fn is_inhabited(
        &mut self,
        predicate: PredicateId,
        ty: Type,
        from: Side,
        world: i64,
        stalls: u32,
    ) -> Applied<bool> {
        let key = (predicate, ty, from, world, stalls);
        // The arguments of other predicates need not have the type that indexes them.
        if world < 0 || stalls > 12 || !ty.has_emul() || !self.definition()?.relates_values(predicate) {
            return Ok(true);
        }
        if let Some(&known) = self.inhabited.get(&key) {
            return Ok(known);
        }
        require(self.inhabited.len() < 1 << 20, "the definition's types grow too fast")?;
        let supply = &mut Supply::lazy();
        supply.avoid(ty);
        let Some(terms) = self.generic_values(ty, supply) else { return Ok(false) };
        let hypothesis = Hypothesis { predicate, ty, level: Index::Fixed(world), terms };
        let mut inhabited = false;
        for case in self.cases(&hypothesis, Worlds::only(World(0)), from, supply)? {
            inhabited = inhabited
                || case.hypotheses.iter().try_fold(true, |so_far, part| {
                    let level = case.worlds.fixed(part.level)?;
                    let stalls = if level < world { 0 } else { stalls + 1 };
                    Ok(so_far
                        && (level > world
                            || deep(|| self.is_inhabited(part.predicate, part.ty, from, level, stalls))?))
                })?;
        }
        self.inhabited.insert(key, inhabited);
        Ok(inhabited)
    }
}
