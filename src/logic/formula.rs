//! The interpreter of the definition language: from a goal to the premises that its text asks for.

use super::expression::Reader;
use super::primitive::decide;
use super::{
    Applied, Branch, Datum, Descent, Env, Goal, Hypothesis, Index, Judgement, Kernel, Logic, Obstacle,
    Premise, Step, Why, Worlds,
};
use crate::calculus::{Features, Former, Origin, Side, Supply, Term, Type, TypeKind};
use crate::relation::{Atom, Binder, Definition, Domain, Formula, FormulaId};
use crate::syntax::ast::Connective;

impl Kernel {
    pub(super) fn unfold(&mut self, judgement: &Judgement) -> Applied<Step> {
        let step = match &judgement.goal {
            Goal::EqualTypes([left, right]) => {
                return Ok(Step::truth(self.language(Side::Left).equal_types(*left, *right)));
            }
            Goal::Equivalent { .. } => return self.close_scope(judgement),
            Goal::Holds { .. } => self.clauses(judgement)?,
            Goal::Formula { id, env } => match &self.definition()?.formula(*id).formula {
                Formula::Forall(binders, body) => return self.generic(judgement, env, binders, *body),
                _ => self.connective(judgement)?,
            },
            Goal::Approximates { .. } | Goal::Runs { .. } | Goal::Kripke(_) => {
                return Err(Obstacle::Refused("this goal has no text"));
            }
        };
        Ok(if judgement.is_ground() { step } else { step.proving_only() })
    }

    /// A predicate holds if some clause applies and its body holds.
    fn clauses(&mut self, judgement: &Judgement) -> Applied<Step> {
        let Goal::Holds { predicate, types, arguments } = &judgement.goal else {
            return Ok(Step::truth(false));
        };
        let definition = self.definition()?;
        if definition.relates_values(*predicate)
            && judgement
                .goal
                .as_pair()
                .is_none_or(|(_, ty, terms)| self.members(*predicate, ty, terms).is_none())
        {
            return Ok(Step::truth(false));
        }
        if let Some(step) = self.in_relation(judgement) {
            return step;
        }
        let mut bodies = Vec::new();
        for clause in &definition.predicate(*predicate).clauses {
            if let Some(env) = clause.at(types, Index::CURRENT, arguments, judgement.worlds)? {
                bodies.push(part(&definition, judgement, clause.body, &env)?);
            }
        }
        Ok(self.join(Logic::Any, bodies))
    }

    /// Looks through one connective. Quantifiers and runs are not looked through: they need a choice.
    fn connective(&mut self, judgement: &Judgement) -> Applied<Step> {
        let Goal::Formula { id, env } = &judgement.goal else {
            return Err(Obstacle::Refused("this is not a formula"));
        };
        let (definition, reader) = (self.definition()?, Reader { env, worlds: judgement.worlds });
        let part = |id: &FormulaId| part(&definition, judgement, *id, env);
        Ok(match &definition.formula(*id).formula {
            Formula::ByDirection(arms) => {
                let arm = &arms[judgement.from()?];
                match definition.formula(*arm).formula {
                    Formula::Forall(..) | Formula::Result { .. } | Formula::Halts(_) => {
                        Step::all([part(arm)?])
                    }
                    _ => self.connective(&part(arm)?.judgement)?,
                }
            }
            Formula::Binary(Connective::And, [a, b]) => self.join(Logic::All, vec![part(a)?, part(b)?]),
            Formula::Binary(Connective::Or, [a, b]) => self.join(Logic::Any, vec![part(a)?, part(b)?]),
            Formula::Binary(Connective::Implies, [a, b]) => match self.inline(part(a)?).as_truth() {
                Some(true) => self.inline(part(b)?),
                Some(false) => Step::truth(true),
                None if judgement.is_ground() => {
                    let antecedent = self.single(part(a)?).negate();
                    self.join(Logic::Any, vec![antecedent, part(b)?])
                }
                None => {
                    let consequent = part(b)?.judgement;
                    let cases = self.assuming(judgement, *a, env)?;
                    let cases =
                        cases.iter().map(|case| Premise::new(Why::Premise, case.restrict(&consequent)));
                    Step::all(cases.map(|case| self.single(case)))
                }
            },
            Formula::Not(inner) => match self.inline(part(inner)?).as_truth() {
                Some(holds) => Step::truth(!holds),
                None if judgement.is_ground() => Step::all([self.single(part(inner)?).negate()]),
                None if self.assuming(judgement, *inner, env)?.is_empty() => Step::truth(true),
                None => return Err(Obstacle::Refused("a negation is decided on concrete terms only")),
            },
            Formula::Exists { .. } => self.only_choice(judgement)?,
            Formula::Atom(atom) => Step::all(application(judgement, atom, reader, 0)?),
            Formula::Later(atom) => {
                let mut premise = application(judgement, atom, reader, -1)?;
                if let Some(premise) = &mut premise {
                    premise.why = Why::Later;
                    if !definition.is_monotone(atom.predicate) {
                        premise.judgement = premise.judgement.clone().downward(&definition)?;
                    }
                }
                Step::all(premise)
            }
            primitive => Step::truth(decide(primitive, reader, &judgement.given.sizes)?),
        })
    }

    /// Joins premises, absorbing those that are themselves joined in the same way.
    fn join(&mut self, logic: Logic, premises: Vec<Premise>) -> Step {
        let mut parts: Vec<(Premise, Step)> =
            premises.into_iter().map(|p| (p.clone(), self.inline(p))).collect();
        if parts.iter().any(|(_, step)| step.as_truth() == Some(!logic.needs_all())) {
            return Step::truth(!logic.needs_all());
        }
        parts.retain(|(_, step)| step.as_truth().is_none());
        if let [(_, only)] = &parts[..] {
            return only.clone();
        }
        let absorb = |(premise, step): (Premise, Step)| {
            if step.logic == logic || step.premises.len() == 1 { step.premises } else { vec![premise] }
        };
        Step { logic, premises: parts.into_iter().flat_map(absorb).collect() }
    }

    /// The premises of a premise, if its connective can be looked through. This keeps witnesses short.
    fn inline(&mut self, premise: Premise) -> Step {
        match if premise.negated { None } else { self.connective(&premise.judgement).ok() } {
            None => Step::all([premise]),
            Some(mut step) => {
                for inner in &mut step.premises {
                    inner.descent = inner.descent.max(premise.descent);
                    inner.why = if inner.why == Why::Premise { premise.why } else { inner.why };
                }
                step
            }
        }
    }

    /// Like `inline`, but only if that leaves premises that must all hold.
    pub(super) fn conjuncts(&mut self, premise: Premise) -> Vec<Premise> {
        let step = self.inline(premise.clone());
        if step.logic.needs_all() { step.premises } else { vec![premise] }
    }

    /// Like `inline`, but only if that leaves exactly one premise.
    pub(super) fn single(&mut self, premise: Premise) -> Premise {
        let [only] = <[Premise; 1]>::try_from(self.inline(premise.clone()).premises).unwrap_or([premise]);
        only
    }

    fn assuming(&mut self, judgement: &Judgement, id: FormulaId, env: &Env) -> Applied<Vec<Branch>> {
        self.assume(id, env, Branch::new(judgement.worlds), judgement.from()?, &mut judgement.supply())
    }

    /// Proves a quantifier for a fresh world and fresh symbols, of which only the domain is known.
    fn generic(
        &mut self,
        judgement: &Judgement,
        env: &Env,
        binders: &[Binder],
        body: FormulaId,
    ) -> Applied<Step> {
        let definition = self.definition()?;
        let (mut inner, mut env, mut descent) = (judgement.clone(), env.clone(), Descent::Level);
        let mut supply = judgement.supply();
        for binder in binders {
            let reader = Reader { env: &env, worlds: inner.worlds };
            match binder {
                Binder::World { slot, strict, bound, .. } => {
                    let by = inner.worlds.offset(reader.number(*bound)?)? - i64::from(*strict);
                    env = pinned(env, inner.worlds);
                    inner.goal = Goal::Formula { id: body, env: Env::new() };
                    let Some(top) = inner.shifted(by) else { return Ok(Step::suffices([])) };
                    (inner, descent) = (top.downward(&definition)?, descent.max(Descent::of_shift(by)));
                    env.insert(*slot, Datum::Number(Index::CURRENT));
                }
                Binder::Relation(slots) => {
                    let sides = [supply.abstract_type(), supply.abstract_type()];
                    let relation = Type::new(TypeKind::Relation(Origin::Unknown(supply.number()), sides));
                    self.bind_relation(&mut env, slots, relation);
                }
                Binder::Pair { slots, domain } => {
                    let ty = only_type(reader, domain)?;
                    let Some(terms) = self.generic_pair(&definition, domain, ty, &mut supply)? else {
                        return Ok(Step::suffices([]));
                    };
                    let (predicate, level) = (domain.predicate, reader.number(domain.world)?);
                    env.extend(slots.iter().copied().zip(terms.clone().map(Datum::Term)));
                    inner.given.hypotheses.push(Hypothesis { predicate, ty, level, terms });
                }
            }
        }
        let premise = Premise { why: Why::Instance, descent, ..part(&definition, &inner, body, &env)? };
        Ok(self.inline(premise).proving_only())
    }

    fn generic_pair(
        &mut self,
        definition: &Definition,
        domain: &Atom,
        ty: Type,
        supply: &mut Supply,
    ) -> Applied<Option<[Term; 2]>> {
        let (types, languages) = (self.sides(ty), self.setting.languages());
        match definition.domain(domain.predicate) {
            Domain::Values if domain.predicate == definition.roles.substitutions => {
                Ok(self.generic_substitutions(ty, supply))
            }
            Domain::Values => Ok(self.generic_values(ty, supply)),
            // An unknown term is the body of an unknown thunk.
            Domain::Terms => Ok(Some(Side::BOTH.map(|side| {
                let (ty, argument) = if languages[side].has(Features::UNIT) {
                    (Type::unit(), Term::unit())
                } else {
                    (Type::bool(), Term::bool(true))
                };
                Term::call(supply.fresh(Type::arrow(ty, types[side]), languages[side]), argument)
            }))),
            Domain::Continuations => Err(Obstacle::Refused("there are infinitely many continuations")),
        }
    }

    /// The most general pair of substitutions for an environment.
    fn generic_substitutions(&mut self, environment: Type, supply: &mut Supply) -> Option<[Term; 2]> {
        let (mut variables, mut rest) = (Vec::new(), environment);
        while let Some([outer, last]) = rest.built_by(Former::Product) {
            variables.push(self.sides(last));
            rest = outer;
        }
        let start = if rest == Type::unit() { [rest; 2] } else { self.sides(rest) };
        let [left, right] = Side::BOTH.map(|side| {
            supply.value(
                variables.iter().rfold(start[side], |outer, last| Type::product(outer, last[side])),
                self.language(side),
            )
        });
        Some([left?, right?])
    }

    /// The most general pair of values of a pseudo-type, if both of its types have values.
    pub fn generic_values(&mut self, ty: Type, supply: &mut Supply) -> Option<[Term; 2]> {
        let types = self.sides(ty);
        let [left, right] = Side::BOTH.map(|side| supply.value(types[side], self.language(side)));
        Some([left?, right?])
    }
}

/// The premise that a subformula holds.
pub fn part(definition: &Definition, judgement: &Judgement, id: FormulaId, env: &Env) -> Applied<Premise> {
    let used = definition.formula(id).free.iter().map(|slot| Some((*slot, env.get(slot)?.clone())));
    let env = used.collect::<Option<Env>>().ok_or(Obstacle::ManyWorlds)?;
    Ok(Premise::new(Why::Premise, judgement.with_goal(Goal::Formula { id, env })))
}

/// The premise that an atom holds, `delay` worlds from its own, unless there is no such world.
pub fn application(
    judgement: &Judgement,
    atom: &Atom,
    reader: Reader,
    delay: i64,
) -> Applied<Option<Premise>> {
    let by = judgement.worlds.offset(reader.number(atom.world)?)? + delay;
    let goal = Goal::Holds {
        predicate: atom.predicate,
        types: reader.types(atom)?,
        arguments: reader.arguments(atom)?,
    };
    Ok(judgement
        .with_goal(goal)
        .shifted(by)
        .map(|moved| Premise::new(Why::Premise, moved).descending(Descent::of_shift(by))))
}

pub fn only_type(reader: Reader, atom: &Atom) -> Applied<Type> {
    reader.ty(atom.types.first().ok_or(Obstacle::Refused("the predicate has no type"))?)
}

/// The variables whose meaning does not depend on which world is current.
pub fn pinned(mut env: Env, worlds: Worlds) -> Env {
    env.retain(|_, datum| match datum {
        Datum::Number(index) => worlds.fixed(*index).map(|number| *index = Index::Fixed(number)).is_ok(),
        _ => true,
    });
    env
}
