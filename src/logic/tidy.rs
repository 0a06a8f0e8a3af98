//! Brings premises to a canonical form, so that a goal met again up to renaming is recognised.

use rustc_hash::FxHashMap;

use super::worlds::signed;
use super::{Applied, Hypothesis, Index, Judgement, Kernel, Logic, Premise, SizeBound, Step};
use crate::calculus::stepper::Focus;
use crate::calculus::{Kind, Symbol, SymbolId, Term, Type};

impl Kernel {
    pub(super) fn tidy(&mut self, step: Step) -> Applied<Step> {
        let mut premises = Vec::with_capacity(step.premises.len());
        for premise in step.premises {
            if premise.judgement.is_concrete() {
                premises.push(premise);
            } else if let Some(judgement) = self.possible_worlds(premise.judgement)? {
                premises.push(Premise { judgement: canonical(judgement), ..premise });
            } else if !step.logic.needs_all() {
                return Ok(Step { logic: Logic::AllSuffice, premises: Vec::new() });
            }
        }
        Ok(Step { logic: step.logic, premises })
    }

    /// Leaves out the worlds at which what is given cannot be true. `None` if that is all of them.
    fn possible_worlds(&mut self, mut judgement: Judgement) -> Applied<Option<Judgement>> {
        let mut worlds = Some(judgement.worlds);
        for bound in &judgement.given.sizes {
            worlds = worlds
                .and_then(|worlds| worlds.at_least(signed(bound.term.size().0).saturating_sub(bound.offset)));
        }
        for hypothesis in &judgement.given.hypotheses {
            worlds = match (
                self.first_empty_world(hypothesis.predicate, hypothesis.ty, judgement.from()?)?,
                hypothesis.level,
            ) {
                (None, _) => worlds,
                (Some(empty), Index::Fixed(level)) => worlds.filter(|_| level < empty),
                (Some(empty), Index::Current(offset)) => {
                    worlds.and_then(|worlds| worlds.below(empty.saturating_sub(offset)))
                }
            };
        }
        Ok(worlds.map(|worlds| {
            judgement.worlds = worlds;
            judgement
        }))
    }
}

/// Forgets what cannot bear on the goal, and numbers the symbols in order of appearance.
fn canonical(mut judgement: Judgement) -> Judgement {
    judgement.given.sizes = simplified_sizes(&judgement);
    let roots = judgement.goal.terms().into_iter();
    let roots =
        roots.chain(judgement.given.induction.iter().flat_map(|i| i.current.iter().map(|(_, value)| value)));
    let mut live = Vec::new();
    roots.for_each(|term| admit(&mut live, term.symbols()));

    let (mut types, mut unused) = (judgement.goal.types(), std::mem::take(&mut judgement.given.listings));
    let given = &mut judgement.given;
    let mut hypotheses = Pool::new(&mut given.hypotheses, |h| [&h.terms[0], &h.terms[1]]);
    let [left, right] = &mut given.answers;
    let mut answers = [left, right].map(|side| Pool::new(side, |answer| [&answer.question, &answer.value]));
    let mut next = 0;
    loop {
        while let Some(&symbol) = live.get(next) {
            hypotheses.keep_those_with(symbol, &mut live);
            answers.iter_mut().for_each(|pool| pool.keep_those_with(symbol, &mut live));
            next += 1;
        }
        // A relation that is in use keeps its rows, and the symbols in them.
        let mut in_use = types.iter().chain(hypotheses.kept.iter().map(|hypothesis| &hypothesis.ty));
        let Some(number) =
            in_use.find_map(|ty| unused.iter().position(|listing| ty.contains(listing.relation)))
        else {
            break;
        };
        let listing = unused.remove(number);
        listing.rows.iter().flat_map(|row| &row.terms).for_each(|term| admit(&mut live, term.symbols()));
        types.extend(listing.types());
        given.listings.push(listing);
    }
    given.sizes.retain(|bound| bound.term.symbols().iter().all(|symbol| live.contains(symbol)));

    let judgement = with_numbered_symbols(judgement, &live);
    if judgement.types().iter().all(|ty| ty.next_symbol() == SymbolId(0))
        && !judgement.terms().iter().any(|term| term.has_abstract_types())
    {
        return judgement;
    }
    let mut numbers = FxHashMap::default();
    judgement.map_types(&mut |ty| {
        ty.renumbered(&mut |old| {
            let next = SymbolId((live.len() + numbers.len()) as u32);
            *numbers.entry(old).or_insert(next)
        })
    })
}

fn with_numbered_symbols(judgement: Judgement, live: &[Symbol]) -> Judgement {
    if (0..).zip(live).all(|(number, symbol)| symbol.id.0 == number) {
        return judgement;
    }
    let renamed: FxHashMap<SymbolId, Term> = (0..)
        .zip(live)
        .map(|(number, old)| (old.id, Term::symbol(Symbol { id: SymbolId(number), ..*old })))
        .collect();
    judgement.map_terms(|term| term.map_symbols(|symbol| renamed.get(&symbol.id).cloned()))
}

fn admit(live: &mut Vec<Symbol>, symbols: Vec<Symbol>) {
    for symbol in symbols {
        if !live.contains(&symbol) {
            live.push(symbol);
        }
    }
}

/// Assumptions that go back to their list, in order, once a live symbol is found in them.
struct Pool<'g, T> {
    waiting: Vec<(T, Vec<Symbol>)>,
    kept: &'g mut Vec<T>,
}

impl<'g, T: PartialEq> Pool<'g, T> {
    fn new(list: &'g mut Vec<T>, terms: impl Fn(&T) -> [&Term; 2]) -> Self {
        let with_symbols = |item: T| {
            let symbols = terms(&item).map(Term::symbols).concat();
            (item, symbols)
        };
        Pool { waiting: list.drain(..).map(with_symbols).collect(), kept: list }
    }

    fn keep_those_with(&mut self, symbol: Symbol, live: &mut Vec<Symbol>) {
        for (item, symbols) in self.waiting.extract_if(.., |(_, symbols)| symbols.contains(&symbol)) {
            if !self.kept.contains(&item) {
                admit(live, symbols);
                self.kept.push(item);
            }
        }
    }
}

/// One bound for each symbol, since a bound on a whole term would differ on every turn of a loop.
/// The argument of a pending call keeps its own, which the call may need.
fn simplified_sizes(judgement: &Judgement) -> Vec<SizeBound> {
    let mut simple: Vec<SizeBound> = Vec::new();
    let mut add = |term: Term, offset| match simple.iter_mut().find(|known| known.term == term) {
        Some(known) => known.offset = known.offset.min(offset),
        None => simple.push(SizeBound { term, offset }),
    };
    let is_argument = |term: &Term| {
        let calls = |whole: &&Term| matches!(Focus::of(whole).redex().kind(), Kind::Call(_, argument) if argument == term);
        judgement.goal.terms().iter().any(calls)
    };
    for SizeBound { term, offset } in &judgement.given.sizes {
        let mut symbols = term.exposed_symbols();
        symbols.retain(|symbol| symbol.ty != Type::bool() && !symbol.is_function());
        if !symbols.is_empty() && is_argument(term) {
            add(term.clone(), *offset);
        }
        let offset = offset.saturating_sub(signed(term.size().0) - 1);
        for symbol in symbols.into_iter().filter(|&symbol| is_telling(judgement, symbol, offset)) {
            add(Term::symbol(symbol), offset);
        }
    }
    simple
}

/// A bound loosens with every step, so one that was kept for ever would keep a loop from closing.
/// An emulation needs its bound for as long as it lives: that is what keeps it precise.
fn is_telling(judgement: &Judgement, symbol: Symbol, offset: i64) -> bool {
    let is_emulated = |h: &Hypothesis| h.ty.has_emul() && h.terms.iter().any(|term| term.mentions(symbol.id));
    if symbol.ty.has_mu() {
        offset <= 0 || judgement.given.hypotheses.iter().any(is_emulated)
    } else {
        offset < signed(symbol.ty.nodes())
    }
}
