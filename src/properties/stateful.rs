//! Proofs with islands, against random contexts that have state, and control where the language has it.
//!
//! No oracle decides these claims. But whatever is proved has to survive every context.

use std::sync::Arc;

use rayon::prelude::*;

use super::SEED;
use super::objects::{OBJECT, client, objects};
use crate::calculus::print::Printer;
use crate::calculus::{Features, Language, Side, Steps, Term, Type, Typer, machine};
use crate::check::{Settings, check};
use crate::claim::{Assertion, ClaimFile, Comparison, Dialects, Direction, Form};
use crate::generate::{Choices, Terms, Types};
use crate::relation::{Definition, load_named};
use crate::translate::Translator;

const LANGUAGES: [Language; 5] =
    [Language::ML, Language::ML_CALLCC, Language::MC_M, Language::MC_C, Language::FCA];

#[test]
fn what_is_proved_of_objects_survives_their_clients() {
    campaign("objects", 24, 40, Arena::objects);
}

#[test]
fn what_is_proved_of_alike_terms_survives_random_contexts() {
    campaign("alike terms", 24, 0, Arena::alike_terms);
}

#[test]
#[ignore = "takes minutes; docs/figures.md has its results"]
fn long_run() {
    campaign("objects", 1_000, 400, Arena::objects);
    campaign("alike terms", 2_000, 0, Arena::alike_terms);
}

/// Two closed terms, their type, and contexts that give an integer.
type Experiment = ([Term; 2], Type, Vec<Term>);

fn campaign(kind: &str, cases: u64, clients: u64, draw: fn(&Arena, &mut Choices) -> Option<Experiment>) {
    for language in LANGUAGES {
        let arena = Arena::new(language, clients);
        let outcome = |case| {
            let choices = &mut Choices::random(SEED, case);
            Some(arena.judge(draw(&arena, choices)?, choices.either(Side::BOTH)))
        };
        let outcomes: Vec<(bool, bool)> = (0..cases).into_par_iter().filter_map(outcome).collect();
        let proved = outcomes.iter().filter(|(is_proved, _)| *is_proved).count();
        let separated = outcomes.iter().filter(|(_, is_separated)| *is_separated).count();
        println!("{language}: {} pairs of {kind}, {proved} proved, {separated} separated", outcomes.len());
        assert!(proved as u64 * 6 > cases && separated > 0, "{language}: the campaign tests too little");
    }
}

struct Arena {
    language: Language,
    /// A relation that is sound for the language's contexts, and has its terms.
    relation: Option<Arc<Definition>>,
    /// Functions of an object, as contexts.
    clients: Vec<Term>,
}

impl Arena {
    const CONTEXTS: usize = 30;

    fn new(language: Language, clients: u64) -> Arena {
        let name = match language.name() {
            "mc_m" | "mc_c" => Some("mc"),
            "fca" => Some("fca"),
            _ => None,
        };
        let relation = name.map(|name| Arc::new(load_named(name).unwrap()));
        let mut arena = Arena { language, relation, clients: Vec::new() };
        let context = |number| {
            let text = client(&mut Choices::random(SEED + 1, number), language == Language::ML_CALLCC);
            let function = arena.parse(&text);
            let object = Typer::new(arena.written_in()).type_of(&function).unwrap().parts()[0];
            arena.translated(&Term::bind("g", Term::hole(object), function.apply(Term::var(0)))).unwrap()
        };
        arena.clients = (0..clients).into_par_iter().map(context).collect();
        arena
    }

    /// C and F are reached from M: by the compiler, and by lending F the references of A.
    fn written_in(&self) -> Language {
        if [Language::MC_C, Language::FCA].contains(&self.language) { Language::MC_M } else { self.language }
    }

    fn translated(&self, term: &Term) -> Option<Term> {
        match self.language.name() {
            "mc_c" => Translator::new(self.relation.as_ref()?.translation?).compile(term),
            "fca" => self.language.desugar(term, Side::Left, &[]),
            _ => Some(term.clone()),
        }
    }

    fn parse(&self, text: &str) -> Term {
        let claim = format!("claim c: run[{}] {text} => diverges", self.written_in());
        let file =
            ClaimFile::parse("generated.lr", &claim).unwrap_or_else(|errors| panic!("{text}: {errors:?}"));
        let Assertion::Run { term, .. } = &file.claims()[0].assertion else { panic!("{claim}") };
        term.clone()
    }

    fn objects(&self, choices: &mut Choices) -> Option<Experiment> {
        let terms = objects(choices)
            .map(|text| self.translated(&self.parse(&format!("({text} : {OBJECT})"))).unwrap());
        let ty = Typer::new(self.language).type_of(&terms[Side::Left])?;
        (terms[Side::Left] != terms[Side::Right]).then(|| (terms, ty, self.clients.clone()))
    }

    /// Functions, so that the terms have a variable of the context's to work on.
    fn alike_terms(&self, choices: &mut Choices) -> Option<Experiment> {
        let is_lent = self.language == Language::FCA;
        let generator = Terms::of(if is_lent { Language::MC_M } else { self.language });
        let types = Types::of(if is_lent { Language::FCA_F } else { self.language });
        let ty = Type::arrow(types.ty(choices), types.ty(choices));
        let finish = |term: Term| if is_lent { self.translated(&term) } else { Some(term) };
        let [left, right] = (0..8)
            .map(|_| generator.alike(choices, &[], ty))
            .find(|[left, right]| left != right)?
            .map(finish);
        let contexts =
            (0..Arena::CONTEXTS).filter_map(|_| finish(generator.context(choices, ty, Type::int())));
        Some(([left?, right?], ty, contexts.collect()))
    }

    /// Whether the claim is proved, and whether a context separates its terms. Panics if both.
    fn judge(&self, (terms, ty, contexts): Experiment, from: Side) -> (bool, bool) {
        let separates = |context: &&Term| {
            let run =
                |side: Side, fuel| machine::run(&context.plug(&terms[side]), self.language, Steps(fuel), &[]);
            let Some(observed) = run(from, 10_000).ok().filter(|run| run.term.is_value()) else {
                return false;
            };
            run(from.other(), 100_000)
                .map_or(true, |run| run.term.is_value() && run.term.program() != observed.term.program())
        };
        let separating = contexts.iter().find(separates);
        let comparison = Comparison::new(Vec::new(), terms.clone(), Direction::From(from), ty);
        let dialect = if self.language.has(Features::SORTS) { Side::Right } else { Side::Left };
        let related = self.relation.clone().map(|definition| Assertion::Related {
            definition,
            form: Form::Term,
            comparison: Comparison {
                dialects: Dialects { terms: dialect, variables: vec![] },
                ..comparison.clone()
            },
            at: None,
        });
        let claims = [Assertion::Equiv { language: self.language, comparison }].into_iter().chain(related);
        let mut proved = claims
            .filter(|claim| check(claim, &Settings::default().rounds(1)).verdict().truth() == Some(true));
        let proved = proved.next();
        if let (Some(claim), Some(context)) = (&proved, separating) {
            panic!("wrongly proved: {}\nin {context}", claim.print(&mut Printer::flat()));
        }
        (proved.is_some(), separating.is_some())
    }
}
