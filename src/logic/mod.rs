//! The rules of proof and refutation: the part of logrel that has to be right.
//!
//! A rule takes a judgement to its premises, and makes no choices: whatever has to be found is a
//! parameter of the rule. Search finds the parameters and applies the rules on the fast machine.
//! Replay applies them again on the reference stepper. `docs/rules.md` says why each is sound.

mod assume;
mod call;
mod choice;
mod clause;
mod counterexample;
mod equiv;
mod expression;
mod formula;
mod generalise;
mod judgement;
pub mod kripke;
mod normal;
mod primitive;
mod race;
mod rule;
mod run;
mod structural;
#[cfg(test)]
mod tests;
mod tidy;
mod worlds;

use std::sync::Arc;

use rustc_hash::FxHashMap;

pub use self::assume::Branch;
pub use self::call::Callee;
pub use self::expression::{Env, Reader};
pub use self::judgement::{Datum, Given, Goal, Hypothesis, Induction, Judgement, Listing, Row, SizeBound};
pub use self::normal::{TABLE, is_shuffled, is_tabulable};
pub use self::race::{Finish, Race};
pub use self::rule::{Choice, Descent, Ending, Logic, Obstacle, Premise, Reply, Rule, Step, Verdict, Why};
pub use self::run::{Asks, Question};
pub use self::worlds::{Index, Worlds};
use crate::arithmetic::Solver;
use crate::calculus::{Answer, Features, Language, Side, Steps, Term, Trace, Type, Typer, World};
use crate::claim::{Assertion, Dialects};
use crate::relation::{Definition, PredicateId, adequate_for};
use crate::translate::Translator;

pub type Applied<T> = Result<T, Obstacle>;

/// What the judgements of one witness are about.
#[derive(Clone, Debug)]
pub enum Setting {
    Relation(Arc<Definition>),
    /// With the relation through which its equivalences may be proved.
    Language(Language, Option<Arc<Definition>>),
}

impl Setting {
    pub fn of(assertion: &Assertion) -> Setting {
        match assertion {
            Assertion::Related { definition, .. } => Setting::Relation(Arc::clone(definition)),
            Assertion::Equiv { language, .. } => Setting::Language(*language, adequate_for(*language)),
            Assertion::Run { language, .. } | Assertion::Types { language, .. } => {
                Setting::Language(*language, None)
            }
        }
    }

    pub fn definition(&self) -> Option<&Arc<Definition>> {
        match self {
            Setting::Relation(definition) => Some(definition),
            Setting::Language(_, definition) => definition.as_ref(),
        }
    }

    pub fn has_effects(&self) -> bool {
        self.languages().iter().any(|language| language.has(Features::INTEGERS))
    }

    /// The least index at which O sees a run of this length end. The papers with islands count one step more.
    pub fn first_to_see(&self, steps: Steps) -> World {
        World(steps.0.saturating_add(u64::from(!self.has_effects())))
    }

    pub fn languages(&self) -> [Language; 2] {
        match self {
            Setting::Relation(definition) => definition.languages,
            Setting::Language(language, _) => [*language; 2],
        }
    }
}

/// `stepper::advance` or `machine::advance`.
pub type Advance = fn(&Term, Steps, &[Answer]) -> Trace;

/// Applies rules. Its fields past the first three are caches, which never change a result.
pub struct Kernel {
    setting: Setting,
    dialects: Dialects,
    advance: Advance,
    pub solver: Solver,
    recent_runs: Vec<(Term, Vec<Answer>, Trace)>,
    typers: [Typer; 2],
    translator: Option<Translator>,
    inhabited: FxHashMap<(PredicateId, Type, Side, i64, u32), bool>,
}

impl Kernel {
    pub fn new(setting: Setting, advance: Advance) -> Kernel {
        let translation =
            if let Setting::Relation(definition) = &setting { definition.translation } else { None };
        Kernel {
            typers: setting.languages().map(Typer::new),
            translator: translation.map(Translator::new),
            setting,
            dialects: Dialects { terms: Side::Left, variables: Vec::new() },
            advance,
            solver: Solver::default(),
            recent_runs: Vec::new(),
            inhabited: FxHashMap::default(),
        }
    }

    /// A kernel that knows which dialects the claim's terms and variables are in.
    pub fn for_claim(mut self, assertion: &Assertion) -> Kernel {
        if let Some(comparison) = assertion.comparison() {
            self.dialects = comparison.dialects.clone();
        }
        self
    }

    pub fn dialects(&self) -> &Dialects {
        &self.dialects
    }

    /// The premises of `judgement` under `rule`, each in its canonical form.
    pub fn apply(&mut self, judgement: &Judgement, rule: &Rule) -> Applied<Step> {
        let step = self.premises(judgement, rule)?;
        // The premise of a weakening is another node of the witness, so it stays exactly as it is.
        if matches!(rule, Rule::Weaken(_)) || self.has_effects() { Ok(step) } else { self.tidy(step) }
    }

    /// The premises as the rule gives them, with their symbols numbered as in `judgement`.
    pub fn premises(&mut self, judgement: &Judgement, rule: &Rule) -> Applied<Step> {
        if self.has_effects() {
            if *rule == Rule::Adequacy {
                return self.contradict(judgement);
            }
            let is_for_effects = matches!(rule, Rule::Kripke(_) | Rule::Directions | Rule::Separate { .. });
            require(
                is_for_effects || judgement.goal.is_undirected() || self.is_literal(judgement, rule),
                "the rule is for pure languages",
            )?;
        }
        if !judgement.goal.is_undirected()
            && !matches!(rule, Rule::Directions | Rule::AtWorld(_) | Rule::Kripke(_) | Rule::Adequacy)
        {
            judgement.from()?;
        }
        match rule {
            Rule::Directions => structural::directions(judgement),
            Rule::AtWorld(world) => structural::at_world(judgement, *world),
            Rule::SplitWorlds(world) => structural::split_worlds(judgement, *world),
            Rule::Split(symbol) => structural::split(judgement, *symbol),
            Rule::Equate { side, chain } => structural::equate(judgement, *side, chain),
            Rule::Weaken(general) => self.weaken(judgement, general),
            Rule::Assumption(number) => self.assumption(judgement, *number),
            Rule::Invert(number) => self.invert(judgement, *number),
            Rule::Unfold => self.unfold(judgement),
            Rule::Instance(values) => self.instance(judgement, values),
            Rule::Cite(lemma) => self.cite(judgement, lemma),
            Rule::Evaluate(steps) => self.evaluate(judgement, *steps),
            Rule::Diverges(evidence) => self.diverges(judgement, evidence),
            Rule::Reduce(steps) => self.reduce(judgement, *steps),
            Rule::Values => self.values(judgement),
            Rule::Bind { frames, ty } => self.bind(judgement, *frames, *ty),
            Rule::Call(reply) => self.call(judgement, reply),
            Rule::Generalise { terms, instance, pairs } => self.generalise(judgement, terms, instance, pairs),
            Rule::Identical => self.identical(judgement),
            Rule::Congruence => self.congruence(judgement),
            Rule::Recall { side, answer, flipped } => self.recall(judgement, *side, *answer, *flipped),
            Rule::Name => self.name(judgement),
            Rule::Induct(symbol) => self.induct(judgement, *symbol),
            Rule::Hypothesis(instance) => self.use_induction(judgement, instance),
            Rule::Separate { context, steps, ending } => self.separate(judgement, context, *steps, ending),
            Rule::Kripke(rule) => self.play(judgement, rule),
            Rule::Adequacy => self.adequacy(judgement),
            Rule::Choose(choice) => self.choose(judgement, choice),
            Rule::Member { row, values } => self.member(judgement, *row, values),
            Rule::Tell(continuations) => self.tell(judgement, continuations),
            Rule::Shuffle(side) => self.shuffle(judgement, *side),
            Rule::Tabulate(side) => self.tabulate(judgement, *side),
        }
    }

    /// Whether its comparisons go by the Kripke relation. The other rules know nothing of integers or effects.
    pub fn has_effects(&self) -> bool {
        self.setting.has_effects()
    }

    pub fn setting(&self) -> &Setting {
        &self.setting
    }

    pub fn definition(&self) -> Applied<Arc<Definition>> {
        self.setting.definition().cloned().ok_or(Obstacle::Refused("there is no relation"))
    }

    pub fn language(&self, side: Side) -> Language {
        self.setting.languages()[side]
    }

    pub fn typer(&mut self, side: Side) -> &mut Typer {
        &mut self.typers[side]
    }

    pub fn translator(&mut self) -> Option<&mut Translator> {
        self.translator.as_mut()
    }

    /// The two types that a pseudo-type stands for.
    pub fn sides(&mut self, pseudo: Type) -> [Type; 2] {
        self.translator
            .as_mut()
            .map_or_else(|| Side::BOTH.map(|side| pseudo.on(side)), |translator| translator.sides(pseudo))
    }

    /// Notes a run that search has just made, so that the rule about it need not make it again.
    pub fn remember(&mut self, term: &Term, answers: &[Answer], trace: &Trace) {
        self.recent_runs.truncate(3);
        self.recent_runs.insert(0, (term.clone(), answers.to_vec(), trace.clone()));
    }

    fn advance(&self, term: &Term, steps: Steps, answers: &[Answer]) -> Trace {
        let known =
            self.recent_runs.iter().find(|run| run.2.steps == steps && run.0 == *term && run.1 == answers);
        known.map_or_else(|| (self.advance)(term, steps, answers), |(_, _, trace)| trace.clone())
    }

    /// Whether two terms are closed values of a pseudo-type's two types.
    fn are_values_of(&mut self, terms: [&Term; 2], pseudo: Type) -> bool {
        terms.iter().all(|term| term.is_value()) && self.are_terms_of(terms, pseudo)
    }

    fn are_terms_of(&mut self, terms: [&Term; 2], pseudo: Type) -> bool {
        let types = self.sides(pseudo);
        Side::BOTH
            .into_iter()
            .all(|side| !terms[side].has_hole() && self.typers[side].has_type(terms[side], types[side]))
    }
}

/// Refuses the rule unless its side condition holds.
fn require(condition: bool, otherwise: &'static str) -> Applied<()> {
    if condition { Ok(()) } else { Err(Obstacle::Refused(otherwise)) }
}
