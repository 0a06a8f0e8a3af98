//! A summary under construction: what the integers of some calls meet when they begin, and when they end.

use std::sync::Arc;

use crate::arithmetic::{Satisfiability, Solver};
use crate::calculus::{
    Fact, Integer, Language, Model, Polynomial, Side, Sign, Steps, Supply, Symbol, SymbolId, Term, Type,
    machine,
};
use crate::check::hull::Hull;
use crate::check::kripke::GoalId;
use crate::check::kripke::head::{Course, course};
use crate::check::kripke::shape::{Shape, integers_in, integers_of, map_integers, map_situation};
use crate::claim::Direction;
use crate::logic::kripke::{Aim, Ends, Situation, Template, junk};

/// Which calls a summary is for.
#[derive(Clone, PartialEq)]
pub struct Subject {
    pub shape: Shape,
    /// The outcomes of the tests on the way to the first recursive call.
    pub piece: Vec<bool>,
    pub direction: Direction,
}

pub struct SummaryDraft {
    pub subject: Subject,
    /// The first calls that it was wanted for.
    example: Situation,
    /// What stands for each of their integers: itself if that is always the same number, or else a variable.
    integers: Vec<Polynomial>,
    before: Hull,
    /// What is known of each result and cell at the end, once some end has been seen.
    outcomes: Option<[Vec<Outcome>; 2]>,
    after: Hull,
    is_quadratic: bool,
    /// The facts under which the calls were last run on examples.
    sampled: Option<Vec<Fact>>,
    rejected_ranks: Vec<Polynomial>,
    thresholds: Vec<Integer>,
    /// The goal that states it, once its proof has begun.
    pub lemma: Option<(Arc<Situation>, GoalId)>,
    pub is_stale: bool,
}

#[derive(Clone, PartialEq)]
enum Outcome {
    /// This value, with other integers.
    Like(Term),
    /// The same data on both sides.
    Equal(Type),
    Unknown,
}

/// Products of two variables are too many beyond this.
const MOST_QUADRATIC: usize = 10;

impl SummaryDraft {
    pub fn new(
        subject: Subject,
        calls: &Situation,
        is_quadratic: bool,
        thresholds: &[Integer],
        solver: &mut Solver,
    ) -> SummaryDraft {
        let (integers, empty) = (integers_of(calls), Hull::new(Vec::new(), &[]));
        let mut draft = SummaryDraft {
            subject,
            example: calls.clone(),
            integers: integers.clone(),
            before: empty.clone(),
            outcomes: None,
            after: empty,
            is_quadratic,
            sampled: None,
            rejected_ranks: Vec::new(),
            thresholds: thresholds.to_vec(),
            lemma: None,
            is_stale: false,
        };
        draft.distinguish(&integers, solver);
        draft
    }

    /// Makes the summary cover these calls.
    pub fn include(&mut self, calls: &Situation, solver: &mut Solver) {
        let integers = integers_of(calls);
        if self.point(&integers).is_none() {
            self.distinguish(&integers, solver);
        }
        if let Some(point) = self.point(&integers) {
            self.is_stale |= self.before.widen(solver, &calls.facts, &point);
        }
    }

    /// Makes the summary cover these ends of its own calls. `data` is the type of the results, if they may be taken to be equal.
    pub fn include_end(
        &mut self,
        values: &[Vec<Term>; 2],
        data: Option<Type>,
        facts: &[Fact],
        solver: &mut Solver,
    ) {
        let mut outcomes = Side::BOTH.map(|side| {
            let outcome = |(position, value): (usize, &Term)| {
                let like = Outcome::Like(map_integers(value, &mut |_| Polynomial::default()));
                let is_plain = !value.has_cells() && value.symbols().iter().all(|symbol| symbol.is_integer());
                let is_usual =
                    self.outcomes.as_ref().is_none_or(|known| known[side].get(position) == Some(&like));
                if is_plain && is_usual { like } else { Outcome::Unknown }
            };
            Vec::from_iter(values[side].iter().enumerate().map(outcome))
        });
        let is_pair = self.example.terms.iter().all(|term| !term.is_value());
        if let Some(ty) = data.filter(|_| is_pair && outcomes.iter().any(|own| own[0] == Outcome::Unknown)) {
            outcomes.iter_mut().for_each(|own| own[0] = Outcome::Equal(ty));
        }
        if self.outcomes.as_ref() != Some(&outcomes) {
            self.outcomes = Some(outcomes);
            self.forget_ends();
        }
        // The facts speak of the variables that the proof under way began with.
        if self.lemma.as_ref().is_some_and(|(lemma, _)| integers_of(lemma) == self.integers) {
            let point = self.variables().into_iter().map(Polynomial::symbol).chain(self.described(values));
            self.is_stale |= self.after.widen(solver, facts, &Vec::from_iter(point));
        }
    }

    pub fn reject_rank(&mut self) {
        self.rejected_ranks.extend(self.lemma.as_ref().and_then(|(lemma, _)| lemma.rank().cloned()));
        self.is_stale = true;
    }

    /// The goal that states the summary for all values of its variables. `None` if no rank is left to try.
    pub fn statement(&mut self, solver: &mut Solver, language: Language) -> Option<Situation> {
        let mut integers = self.integers.iter();
        let mut lemma = map_situation(&self.example, &mut |own| integers.next().unwrap_or(own).clone());
        (lemma.facts, lemma.answers) = (Vec::new(), Vec::new());
        let (call, mut piece) =
            (lemma.terms.iter().find(|term| !term.is_value())?, self.subject.piece.iter().copied());
        if !self.subject.piece.is_empty()
            && let Course::Recurs(tests) = course(call, |_| piece.next())
        {
            lemma.assume(tests.into_iter().map(|(_, fact)| fact));
        }
        lemma.assume(self.before.facts());
        if self.is_quadratic
            && self.outcomes.is_some()
            && self.sampled.replace(lemma.facts.clone()).as_ref() != Some(&lemma.facts)
        {
            self.sample(&lemma, solver, language);
        }
        let mut untried = lemma
            .facts
            .iter()
            .flat_map(ranks)
            .chain([Polynomial::default()])
            .filter(|rank| !self.rejected_ranks.contains(rank));
        let rank = if lemma.rank().is_some() { Some(untried.next()?) } else { None };
        let point = Vec::from_iter(self.variables().into_iter().map(Polynomial::symbol));
        if let Aim::Ends(ends, _) = &mut lemma.aim {
            *ends = self.ends(&point, rank.as_ref(), &mut self.supply());
        }
        Some(lemma)
    }

    /// The summary as it applies to these calls, which stand in `now`.
    pub fn instance(&self, now: &Situation, calls: &Situation) -> Option<Ends> {
        let (lemma, _) = self.lemma.as_ref()?;
        Some(self.ends(&self.point(&integers_of(calls))?, lemma.rank(), &mut now.supply()))
    }

    /// Runs the calls on examples. Few points meet many quadratic equations by chance, and a solver is slow to break those.
    fn sample(&mut self, lemma: &Situation, solver: &mut Solver, language: Language) {
        let (variables, mut random) = (self.variables(), fastrand::Rng::with_seed(0));
        let parameters = self.template(&mut self.supply()).integer_parameters();
        let mut points = std::collections::BTreeSet::new();
        for _ in 0..8 + 2 * (variables.len() + parameters.len()).pow(2) {
            let (mut facts, mut model) = (lemma.facts.clone(), Model::new());
            for &id in &variables {
                for _ in 0..4 {
                    facts.push(Fact::equal(&Polynomial::symbol(id), &random.i64(-8..20).into()));
                    if let Satisfiability::Possible(found) = solver.solve(&facts) {
                        model = found;
                        break;
                    }
                    facts.pop();
                }
            }
            let mut ended = map_situation(lemma, &mut |own| own.evaluate(&model).into());
            ended.terms = ended.terms.map(|term| {
                machine::run(&term, language, Steps(2_000), &[]).map_or(term, |trace| trace.term)
            });
            let Some(values) =
                ended.outcomes().filter(|_| lemma.facts.iter().all(|fact| fact.holds_in(&model)))
            else {
                continue;
            };
            model.extend(
                parameters.iter().copied().zip(self.described(&values).iter().map(Polynomial::offset)),
            );
            points.insert(model);
        }
        // The coefficients of the equations on the way are products of these values.
        self.after.absorb(points.iter().filter(|point| point.values().all(|value| value.bits() <= 64)));
    }

    /// The integers of these ends that the summary has parameters for.
    fn described(&self, values: &[Vec<Term>; 2]) -> Vec<Polynomial> {
        let pairs = self.outcomes.iter().flatten().flatten().zip(values.iter().flatten());
        pairs
            .filter(|(outcome, _)| matches!(outcome, Outcome::Like(_)))
            .flat_map(|(_, value)| integers_in(value))
            .collect()
    }

    fn variables(&self) -> Vec<SymbolId> {
        let mut variables = Vec::from_iter(self.integers.iter().filter_map(Polynomial::as_symbol));
        variables.sort_unstable();
        variables.dedup();
        variables
    }

    /// The values of the variables at calls with these integers, if the calls are an instance.
    fn point(&self, integers: &[Polynomial]) -> Option<Vec<Polynomial>> {
        let pairs = || self.integers.iter().zip(integers);
        let value = |id: SymbolId| {
            pairs().find(|(own, _)| own.as_symbol() == Some(id)).map(|(_, value)| value.clone())
        };
        let fits =
            pairs().all(|(own, known)| own.as_symbol().and_then(value).as_ref().unwrap_or(own) == known);
        self.variables().into_iter().map(value).collect::<Option<_>>().filter(|_| fits)
    }

    /// Takes a variable for each way in which the integers have gone together so far, and starts again from the example.
    fn distinguish(&mut self, integers: &[Polynomial], solver: &mut Solver) {
        let (mut supply, mut columns) = (self.example.supply(), Vec::new());
        for (own, known) in self
            .integers
            .iter_mut()
            .zip(integers)
            .filter(|(own, known)| own != known || own.constant().is_none())
        {
            let column = (own.clone(), known);
            let id = columns
                .iter()
                .find(|(_, earlier)| *earlier == column)
                .map_or_else(|| supply.number(), |(id, _)| *id);
            columns.push((id, column));
            *own = Polynomial::symbol(id);
        }
        self.before = Hull::new(self.variables(), &self.thresholds);
        if let Some(point) = self.point(&integers_of(&self.example)) {
            self.before.widen(solver, &self.example.facts, &point);
        }
        self.rejected_ranks.clear();
        self.forget_ends();
    }

    fn forget_ends(&mut self) {
        let variables = self.all_variables();
        let hull =
            if self.is_quadratic && variables.len() <= MOST_QUADRATIC { Hull::quadratic } else { Hull::new };
        (self.after, self.sampled, self.is_stale) = (hull(variables, &self.thresholds), None, true);
    }

    /// Those of the beginning, and then those of the end.
    fn all_variables(&self) -> Vec<SymbolId> {
        [self.variables(), self.template(&mut self.supply()).integer_parameters()].concat()
    }

    fn supply(&self) -> Supply {
        let mut supply = self.example.supply();
        self.variables().into_iter().for_each(|id| supply.reserve(id));
        supply
    }

    /// How the calls end, with new parameters and no facts.
    fn template(&self, supply: &mut Supply) -> Template {
        let Aim::Ends(_, cells) = &self.example.aim else { return Template::default() };
        let (mut parameters, mut equal) = (Vec::new(), None);
        let mut parameter = |ty: Type| {
            parameters.push(Symbol { ty, ..Symbol::integer(supply.number()) });
            Term::symbol(parameters[parameters.len() - 1])
        };
        let unknown = cells.each_ref().map(|cells| vec![Outcome::Unknown; 1 + cells.len()]);
        let values = self.outcomes.as_ref().unwrap_or(&unknown).each_ref().map(|outcomes| {
            let value = |outcome: &Outcome| match outcome {
                Outcome::Like(value) => {
                    map_integers(value, &mut |_| Polynomial::of(&parameter(Type::int())).unwrap_or_default())
                }
                Outcome::Equal(ty) => equal.get_or_insert_with(|| parameter(*ty)).clone(),
                Outcome::Unknown => parameter(junk(SymbolId(0)).ty),
            };
            outcomes.iter().map(value).collect()
        });
        Template { parameters, values, facts: Vec::new() }
    }

    /// The summary at these values of its variables.
    fn ends(&self, point: &[Polynomial], rank: Option<&Polynomial>, supply: &mut Supply) -> Ends {
        let (mut template, variables) = (self.template(supply), self.all_variables());
        let values = Vec::from_iter(
            point.iter().cloned().chain(template.integer_parameters().into_iter().map(Polynomial::symbol)),
        );
        let mut value = |id| Some(values[variables.iter().position(|&own| own == id)?].clone());
        template.facts = self.after.facts().iter().map(|fact| fact.substitute(&mut value)).collect();
        Ends { template, rank: rank.map(|rank| rank.substitute(&mut value)) }
    }
}

/// What a fact may keep from going below zero.
fn ranks(fact: &Fact) -> Vec<Polynomial> {
    match fact.sign() {
        Sign::NonNegative => vec![fact.polynomial().clone()],
        Sign::NonZero => vec![fact.polynomial().clone(), -fact.polynomial()],
        Sign::Zero => Vec::new(),
    }
}
