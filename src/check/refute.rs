//! Turns what the opponent finds into refutations, for the kernel to check.

use super::opponent::{Puzzle, Role, Solution, Unknown, solve};
use super::search::{Outcome, Position, Search};
use crate::calculus::{Former, Language, Origin, Quantifier, Side, Term, Type, TypeKind, World, machine};
use crate::generate::{Sort, test_types};
use crate::logic::{
    Datum, Descent, Env, Finish, Goal, Index, Judgement, Obstacle, Reader, Rule, Verdict, Why, Worlds,
};
use crate::relation::{Atom, Binder, Definition, Domain, Formula, FormulaId};
use crate::syntax::ast::Connective;
use crate::witness::Edge;

/// Up to here `later` can be vacuous on values of ordinary depth, so more pairs are related.
const LOW_WORLDS: i64 = 8;

impl Search {
    /// Tries to refute a concrete judgement whose proof has failed with `failure`.
    pub fn refute(&mut self, judgement: &Judgement, position: Position, mut failure: Outcome) -> Outcome {
        let was_short_of_fuel = std::mem::take(&mut self.meter.ran_out_of_fuel);
        let found = match &judgement.goal {
            Goal::Equivalent { scope, ty, terms } => self.separate(judgement, scope, *ty, terms),
            Goal::Runs { .. } | Goal::EqualTypes(_) => None,
            Goal::Holds { .. } if self.needs_context(judgement) => self.contradict(judgement, position),
            _ if self.kernel.has_effects() && judgement.worlds.single().is_some() => None,
            _ if judgement.worlds.single().is_none() => {
                self.least_world(judgement, position).or_else(|| self.some_world(judgement, position))
            }
            Goal::Formula { id, env } => self.counterexample(judgement, *id, env, position),
            Goal::Holds { .. } => {
                self.literally(judgement, position).or_else(|| self.tell_apart(judgement, position))
            }
            _ => None,
        };
        if self.meter.ran_out_of_fuel && failure.verdict == Verdict::Bounded {
            failure.verdict = Verdict::Unknown;
        }
        self.meter.ran_out_of_fuel |= was_short_of_fuel;
        found.filter(|outcome| outcome.verdict.truth().is_some()).unwrap_or(failure)
    }

    /// Where the short cuts for terms have failed, the text of E still applies.
    fn literally(&mut self, judgement: &Judgement, position: Position) -> Option<Outcome> {
        let race = self.kernel.race(judgement).ok()?;
        let Finish::Related(_, _, ty) = race.finish else { return None };
        let mut outcome = self.attempt(judgement, Rule::Unfold, position)?;
        if outcome.verdict == Verdict::Refuted && race.is_timed() {
            let [left, right] = Side::BOTH.map(|side| {
                let run =
                    machine::run(race.terms[side], self.kernel.language(side), self.meter.effort.fuel, &[]);
                run.ok().map(|trace| trace.term).filter(Term::is_value)
            });
            let values = self.kernel.definition().ok()?.roles.values;
            let results =
                left.zip(right).map(|terms| judgement.with_goal(Goal::pair(values, vec![ty], terms.into())));
            let difference = results.and_then(|results| self.refutation(&results));
            let edge = Edge { premise: None, why: Why::Difference, negated: false, descent: Descent::Apart };
            outcome.edges.extend(difference.map(|attempt| (edge, attempt)));
        }
        Some(outcome)
    }

    /// Gallops up to a world that refutes the judgement, then bisects down to the least one.
    fn least_world(&mut self, judgement: &Judgement, position: Position) -> Option<Outcome> {
        const FAR: u64 = 1 << 40;
        let Worlds { low: World(low), high } = judgement.worlds;
        let top = high.map_or(FAR, |high| high.0).max(low);
        // What is not monotone may fail in one low world alone.
        let is_monotone = match (&judgement.goal, self.kernel.definition()) {
            (Goal::Holds { predicate, .. }, Ok(definition)) => definition.is_monotone(*predicate),
            _ => false,
        };
        let steps = if is_monotone { 4..5 } else { 0..LOW_WORLDS.unsigned_abs() * 2 };
        let near: Vec<u64> =
            steps.chain([32]).map(|step| low.saturating_add(step)).filter(|&world| world < top).collect();
        let mut refutes = |world| {
            self.refutation(&Judgement { worlds: Worlds::only(World(world)), ..judgement.clone() }).is_some()
        };
        let mut failing = near.iter().copied().chain([top]).find(|&world| refutes(world))?;
        let mut first_unknown = near.iter().rfind(|&&world| world < failing).map_or(low, |world| world + 1);
        while first_unknown < failing {
            let middle =
                (first_unknown + (failing - first_unknown) / 2).min(first_unknown.saturating_mul(4).max(4));
            if refutes(middle) { failing = middle } else { first_unknown = middle + 1 }
        }
        self.attempt(judgement, Rule::AtWorld(World(failing)), position)
    }

    /// Under a sound relation, a separating context shows that some world refutes the judgement.
    fn some_world(&mut self, judgement: &Judgement, position: Position) -> Option<Outcome> {
        // A witness that names its world says more, so the search for one gets a second round.
        let (effort, was_cut) = (self.meter.effort, self.meter.was_cut);
        (!was_cut || effort.is_last || effort.candidates > 1).then_some(())?;

        let step = self.kernel.apply(judgement, &Rule::Adequacy).ok()?;
        self.meter.refill();
        Some(self.follow(judgement, Rule::Adequacy, step, position))
    }

    /// Finds related continuations that tell two packages apart, which no choice of a relation can then relate.
    fn tell_apart(&mut self, judgement: &Judgement, position: Position) -> Option<Outcome> {
        let (definition, from) = (self.kernel.definition().ok()?, judgement.from().ok()?);
        let (predicate, ty, values) = judgement.goal.as_pair()?;
        (predicate == definition.roles.values
            && matches!(ty.kind(), TypeKind::Quantified(Quantifier::Exists, _)))
        .then_some(())?;
        let observation = definition.observation(definition.pole(from)?, from)?;
        let programs = |solution: &Solution| {
            solution
                .last()
                .map(|tests| Side::BOTH.map(|side| tests[side].plug(values[side])))
                .ok_or(Obstacle::Refused("no continuation"))
        };
        let puzzle = Puzzle {
            unknowns: vec![
                self.unknown(Role::Continuation, Sort::Related { predicate, ty, level: Sort::UNLIMITED }),
            ],
            programs: Some(&programs),
            observed: observation.observed,
            limit: Some((observation, judgement.worlds.low)),
            wanted: self.meter.effort.candidates,
            plays: self.meter.effort.plays,
        };
        let solutions = solve(&puzzle, &mut self.kernel, &mut self.catalogues[from], &mut self.meter);
        let mut outcomes = solutions
            .into_iter()
            .flatten()
            .filter_map(|tests| self.attempt(judgement, Rule::Tell(tests), position));
        outcomes.find(|outcome| outcome.verdict == Verdict::Refuted)
    }

    /// An unknown in the dialect that has its type.
    fn unknown(&self, role: Role, sort: Sort) -> Unknown {
        let dialect = self
            .kernel
            .language(Side::Right)
            .dialect_for(sort.index().on(Side::Right), self.kernel.dialects().terms);
        Unknown { role, sort, dialect }
    }

    /// Finds values for the variables of a quantifier at which its body fails.
    fn counterexample(
        &mut self,
        judgement: &Judgement,
        id: FormulaId,
        env: &Env,
        position: Position,
    ) -> Option<Outcome> {
        let definition = self.kernel.definition().ok()?;
        let Formula::Forall(binders, body) = &definition.formula(id).formula else { return None };
        let has_relation = binders.iter().any(|binder| matches!(binder, Binder::Relation(_)));
        for ty in
            test_types(self.kernel.language(Side::Right)).into_iter().take(if has_relation { 2 } else { 1 })
        {
            let mut env = env.clone();
            for binder in binders {
                if let Binder::Relation(slots) = binder {
                    self.kernel.bind_relation(
                        &mut env,
                        slots,
                        Type::new(TypeKind::Relation(Origin::Copied, [ty; 2])),
                    );
                }
            }
            let found = self.instances(
                &Universal { definition: &definition, judgement, binders, body: *body, env: &env },
                position,
            );
            if found.is_some() {
                return found;
            }
        }
        None
    }

    fn instances(&mut self, quantifier: &Universal, position: Position) -> Option<Outcome> {
        let top = self.highest_world(quantifier)?;
        let has_world = quantifier.binders.iter().any(|binder| matches!(binder, Binder::World { .. }));
        for world in [top].into_iter().chain((0..top.min(LOW_WORLDS)).filter(|_| has_world)) {
            let plays = self.meter.effort.plays / if world == top { 1 } else { LOW_WORLDS.unsigned_abs() };
            for values in self.candidates(quantifier, world, plays).unwrap_or_default() {
                let outcome = self.instance(quantifier.judgement, values, position);
                if outcome.as_ref().is_some_and(|outcome| outcome.verdict == Verdict::Refuted) {
                    return outcome;
                }
            }
        }
        None
    }

    /// Checks one instance. If only its membership is left open, a compiled pair may be citable.
    fn instance(
        &mut self,
        judgement: &Judgement,
        mut values: Vec<Datum>,
        position: Position,
    ) -> Option<Outcome> {
        let outcome = self.attempt(judgement, Rule::Instance(values.clone()), position)?;
        let is_member_open = |(why, attempt)| why == Why::Domain && self.verdict(attempt).truth().is_none();
        if let (true, [.., Datum::Term(source), Datum::Term(target)]) =
            (outcome.last_premise().is_some_and(is_member_open), &mut values[..])
        {
            *target = self.kernel.translator()?.compile(source)?;
            return self.attempt(judgement, Rule::Instance(values), position);
        }
        Some(outcome)
    }

    /// The highest world that the quantifier ranges over and at which its domains have members.
    fn highest_world(&mut self, quantifier: &Universal) -> Option<i64> {
        let (env, mut top) = quantifier.at(i64::MAX)?;
        let from = quantifier.judgement.from().ok()?;
        for unknown in self.unknowns(quantifier, &env)? {
            if let Unknown { role: Role::Value, sort: sort @ Sort::Related { level: own, .. }, .. } = unknown
                && let Sort::Related { level, .. } = self.catalogues[from].highest(&mut self.kernel, sort)?
            {
                top -= own - level;
            }
        }
        Some(top)
    }

    fn unknowns(&self, quantifier: &Universal, env: &Env) -> Option<Vec<Unknown>> {
        let (reader, values) =
            (Reader { env, worlds: quantifier.judgement.worlds }, quantifier.definition.roles.values);
        let mut unknowns = Vec::new();
        for binder in quantifier.binders {
            let Binder::Pair { domain, .. } = binder else { continue };
            let (ty, level) = (
                reader.types(domain).ok()?.pop()?,
                reader.worlds.fixed(reader.number(domain.world).ok()?).ok()?,
            );
            let sort = |predicate, ty| Sort::Related { predicate, ty, level };
            if let Some(types) = quantifier.environment(domain, env) {
                let dialects =
                    self.kernel.dialects().variables.iter().copied().chain(std::iter::repeat(Side::Left));
                unknowns.extend(types.into_iter().zip(dialects).map(|(ty, dialect)| Unknown {
                    role: Role::Value,
                    sort: sort(values, ty),
                    dialect,
                }));
                continue;
            }
            unknowns.push(match quantifier.definition.domain(domain.predicate) {
                Domain::Values => self.unknown(Role::Value, sort(domain.predicate, ty)),
                Domain::Terms => self.unknown(Role::Term, sort(values, ty)),
                Domain::Continuations => self.unknown(Role::Continuation, sort(values, ty)),
            });
        }
        Some(unknowns)
    }

    fn candidates(&mut self, quantifier: &Universal, world: i64, plays: u64) -> Option<Vec<Vec<Datum>>> {
        let Universal { definition, judgement, .. } = *quantifier;
        let (from, (env, _)) = (judgement.from().ok()?, quantifier.at(world)?);
        let unknowns = self.unknowns(quantifier, &env)?;
        if unknowns.is_empty() {
            return Some(vec![quantifier.values(&env, &Vec::new())]);
        }
        let mut solutions = Vec::new();
        let mut is_understood = true;
        for atom in conclusions(definition, quantifier.body, from) {
            let reader = Reader { env: &env, worlds: judgement.worlds };
            let role = if atom.predicate == definition.roles.closed {
                definition.roles.terms
            } else {
                atom.predicate
            };
            let observation = definition.observation(role, from);
            let limit = observation.filter(|observation| observation.measure.is_some()).zip(
                u64::try_from(reader.worlds.fixed(reader.number(atom.world).ok()?).ok()?).ok().map(World),
            );
            let result = reader.types(atom).ok()?.pop();
            let test = result.map(|ty| Sort::Related {
                predicate: definition.roles.values,
                ty,
                level: Sort::UNLIMITED,
            });
            let programs = |solution: &Solution| {
                let env = quantifier.bound(&env, solution);
                let arguments = Reader { env: &env, worlds: judgement.worlds }.arguments(atom)?;
                let [.., Datum::Term(left), Datum::Term(right)] = &arguments[..] else {
                    return Err(Obstacle::Refused("no terms"));
                };
                let tests = solution.last().filter(|_| test.is_some());
                Ok(Side::BOTH.map(|side| {
                    tests.map_or([left, right][side].clone(), |tests| tests[side].plug([left, right][side]))
                }))
            };
            is_understood &= observation.is_some();
            for observed in
                observation.map_or(vec![from, from.other()], |observation| vec![observation.observed])
            {
                let unknowns =
                    unknowns.iter().copied().chain(test.map(|sort| self.unknown(Role::Test, sort))).collect();
                let puzzle = Puzzle {
                    unknowns,
                    programs: Some(&programs),
                    observed,
                    limit,
                    wanted: self.meter.effort.candidates,
                    plays,
                };
                solutions.extend(solve(
                    &puzzle,
                    &mut self.kernel,
                    &mut self.catalogues[from],
                    &mut self.meter,
                ));
            }
        }
        // A body of an unusual form can fail in ways that no race shows, so the small cases are tried too.
        if !is_understood || !is_plain(definition, quantifier.body, from) {
            let wanted = 8 * self.meter.effort.candidates;
            let puzzle = Puzzle { unknowns, programs: None, observed: from, limit: None, wanted, plays };
            solutions.extend(solve(&puzzle, &mut self.kernel, &mut self.catalogues[from], &mut self.meter));
        }
        Some(solutions.iter().map(|solution| quantifier.values(&env, solution)).collect())
    }
}

/// A `forall` that is to be refuted.
#[derive(Clone, Copy)]
struct Universal<'q> {
    definition: &'q Definition,
    judgement: &'q Judgement,
    binders: &'q [Binder],
    body: FormulaId,
    env: &'q Env,
}

impl Universal<'_> {
    /// The variables with each world as near to `world` as its bound allows, and the last of those worlds.
    fn at(&self, world: i64) -> Option<(Env, i64)> {
        let (mut env, worlds) = (self.env.clone(), self.judgement.worlds);
        let mut last = worlds.fixed(Index::CURRENT).ok()?;
        for binder in self.binders {
            if let Binder::World { slot, strict, bound, .. } = binder {
                let bound = worlds.fixed(Reader { env: &env, worlds }.number(*bound).ok()?).ok()?;
                last = Some(world.min(bound - i64::from(*strict))).filter(|&world| world >= 0)?;
                env.insert(*slot, Datum::Number(Index::Fixed(last)));
            }
        }
        Some((env, last))
    }

    /// The types of the variables, outermost first, if this domain is one of substitutions whose values
    /// are found one by one. In the simply typed languages a substitution is itself a value.
    fn environment(&self, domain: &Atom, env: &Env) -> Option<Vec<Type>> {
        let is_split = domain.predicate == self.definition.roles.substitutions
            && !Language::SIMPLY_TYPED.contains(&self.definition.languages[Side::Left]);
        let whole =
            Reader { env, worlds: self.judgement.worlds }.types(domain).ok()?.pop().filter(|_| is_split)?;
        let links = std::iter::successors(whole.built_by(Former::Product), |[outer, _]| {
            outer.built_by(Former::Product)
        });
        Some(Vec::from_iter(links.map(|[_, last]| last)).into_iter().rev().collect())
    }

    fn bound(&self, env: &Env, solution: &Solution) -> Env {
        let (mut bound, mut pairs) = (env.clone(), solution.iter().cloned());
        for binder in self.binders {
            let Binder::Pair { slots, domain } = binder else { continue };
            let extend =
                |[left, right]: [Term; 2], [a, b]: [Term; 2]| [Term::pair(left, a), Term::pair(right, b)];
            let pair = match self.environment(domain, env) {
                Some(types) => {
                    Some(pairs.by_ref().take(types.len()).fold([Term::unit(), Term::unit()], extend))
                }
                None => pairs.next(),
            };
            bound.extend(slots.iter().copied().zip(pair.into_iter().flatten().map(Datum::Term)));
        }
        bound
    }

    fn values(&self, env: &Env, solution: &Solution) -> Vec<Datum> {
        let env = self.bound(env, solution);
        self.binders.iter().flat_map(Binder::slots).filter_map(|slot| env.get(slot).cloned()).collect()
    }
}

/// The atoms that a formula asks for, once its conditions are met.
fn conclusions(definition: &Definition, id: FormulaId, from: Side) -> Vec<&Atom> {
    match &definition.formula(id).formula {
        Formula::Atom(atom) | Formula::Later(atom) => vec![atom],
        Formula::ByDirection(arms) => conclusions(definition, arms[from], from),
        Formula::Binary(Connective::Implies, [_, body]) => conclusions(definition, *body, from),
        Formula::Binary(_, parts) => {
            parts.iter().flat_map(|part| conclusions(definition, *part, from)).collect()
        }
        _ => Vec::new(),
    }
}

/// Whether a formula is one atom, perhaps under conditions.
fn is_plain(definition: &Definition, id: FormulaId, from: Side) -> bool {
    match &definition.formula(id).formula {
        Formula::ByDirection(arms) => is_plain(definition, arms[from], from),
        Formula::Binary(Connective::Implies, [_, body]) => is_plain(definition, *body, from),
        formula => matches!(formula, Formula::Atom(_)),
    }
}
