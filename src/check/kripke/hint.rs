//! The islands and relations that a claim supplies. They are tried first and as they stand, and one
//! that fails is only reported.

use std::sync::Arc;

use super::island::IslandDraft;
use super::transitions::{Transitions, Vocabulary};
use super::turn::{Finish, Turn};
use super::{Cause, Failure, Path, Proof, Prover};
use crate::calculus::{
    Cell, Fact, Kind, Language, Polynomial, Powers, Side, Symbol, SymbolId, Term, Type, deep,
};
use crate::claim::{Hint, HintRow, IslandHint};
use crate::logic::kripke::{Arrival, Island, Move, Place, Situation, State, Template};
use crate::logic::{Goal, Judgement, Kernel, Rule};
use crate::witness::Witness;

/// The rows of a hinted relation, with parameters numbered from `first`.
pub fn rows(hint: &Hint, relation: Type, first: SymbolId, language: Language) -> Vec<Template> {
    let row = |(scope, terms): &HintRow| {
        let parameter = |(&(_, ty), id): (&(_, Type), u32)| match ty {
            _ if ty == Type::int() => Symbol::integer(SymbolId(id)),
            _ => Symbol { id: SymbolId(id), ty: if ty == hint.relation { relation } else { ty }, language },
        };
        let parameters = Vec::from_iter(scope.iter().zip(first.0..).map(parameter));
        let fillings = Vec::from_iter(
            parameters.iter().map(|&symbol| crate::calculus::Filling::Term(Term::symbol(symbol))),
        );
        Template {
            values: terms.each_ref().map(|term| vec![term.open(&fillings)]),
            parameters,
            facts: Vec::new(),
        }
    };
    hint.rows.iter().map(row).collect()
}

/// The value with `f` applied to each integer and boolean that is not inside a function.
fn map_data(value: &Term, f: &mut dyn FnMut(&Term) -> Term) -> Term {
    match value.kind() {
        _ if value.is_integer() => f(value),
        Kind::Bool(_) => f(value),
        kind if kind.is_constructor() && value.nodes() < 10_000 => {
            deep(|| value.map(|part, _| map_data(part, f)))
        }
        _ => value.clone(),
    }
}

fn data_in(values: &[Term]) -> Vec<Term> {
    let mut found = Vec::new();
    for value in values {
        map_data(value, &mut |datum| {
            found.push(datum.clone());
            datum.clone()
        });
    }
    found
}

/// A hint writes `true` and `false` for 1 and 0.
fn number(datum: &Term) -> Polynomial {
    Polynomial::of(datum).unwrap_or_else(|| i64::from(*datum.kind() == Kind::Bool(true)).into())
}

/// The island that a hint describes, for cells that now hold `contents`.
fn island(
    hint: &IslandHint,
    kernel: &mut Kernel,
    now: &Situation,
    mut island: Island,
    contents: &[Vec<Term>; 2],
) -> Result<Island, String> {
    let (first, data) = (now.supply().peek(), contents.each_ref().map(|values| data_in(values)).concat());
    let integers = Vec::from_iter((0..data.len()).filter(|&name| data[name].is_integer()));
    let position = |id: SymbolId| integers.iter().position(|&name| name == id.0 as usize % data.len());
    let parameter = |position: usize| first + SymbolId(position as u32);
    for state in &hint.states {
        let mut values = Vec::new();
        for (name, text) in hint.names.iter().flatten().enumerate() {
            let (own, side) = (
                Polynomial::symbol(SymbolId(name as u32)),
                if name < hint.names[0].len() { Side::Left } else { Side::Right },
            );
            let is_fixed = |holds: &bool| {
                state.survivor == Some(side.other())
                    || kernel.follow(&state.facts, &[Fact::equal(&own, &i64::from(*holds).into())])
            };
            values.push(match position(SymbolId(name as u32)) {
                Some(position) => Polynomial::symbol(parameter(position)).term(),
                None => Term::bool(
                    [false, true]
                        .into_iter()
                        .find(is_fixed)
                        .ok_or(format!("the state `{}` does not fix the boolean `{text}`", state.name))?,
                ),
            });
        }
        let facts =
            state.facts.iter().map(|fact| fact.substitute(&mut |id| values.get(id.0 as usize).map(number)));
        let facts = facts.filter(|fact| fact.truth() != Some(true)).collect();
        let mut values = values.into_iter();
        let mut fill = |value| map_data(value, &mut |datum| values.next().unwrap_or_else(|| datum.clone()));
        let values = contents.each_ref().map(|contents| contents.iter().map(&mut fill).collect());
        let parameters = (0..integers.len()).map(|position| Symbol::integer(parameter(position))).collect();
        island.states.push(State {
            name: state.name.clone(),
            contents: Template { parameters, values, facts },
            survivor: state.survivor,
        });
    }
    let end = |id: SymbolId| if (id.0 as usize) < data.len() { Side::Left } else { Side::Right };
    let variable = |end, position| Polynomial::symbol(Transitions::variable(first, end, position));
    let on_edge = |facts: &[Fact]| {
        let of_integers = facts
            .iter()
            .filter(|fact| fact.polynomial().symbols().into_iter().all(|id| position(id).is_some()));
        Vec::from_iter(
            of_integers.map(|fact| fact.substitute(&mut |id| Some(variable(end(id), position(id)?)))),
        )
    };
    let mut vocabulary = Vec::from_iter(hint.edges.iter().flat_map(|edge| on_edge(&edge.facts)));
    for [before, after] in (0..integers.len()).map(|position| Side::BOTH.map(|end| variable(end, position))) {
        vocabulary.extend([Fact::at_most(&before, &after), Fact::at_most(&after, &before)]);
    }
    vocabulary.sort();
    vocabulary.dedup();
    let mut transitions = Transitions::new(first, Vocabulary::Facts(vocabulary));
    for edge in &hint.edges {
        let ends = Side::BOTH.map(|end| Place {
            state: edge.ends[end],
            integers: (0..integers.len()).map(|position| variable(end, position)).collect(),
        });
        let mut facts = on_edge(&edge.facts);
        for Place { state, integers } in &ends {
            let arguments = Vec::from_iter(integers.iter().map(|value| [value.term(), value.term()]));
            facts.extend(island.states[*state].contents.at(&arguments).facts);
        }
        transitions.allow(kernel, &facts, ends.each_ref(), edge.is_public);
    }
    Ok(transitions.complete(kernel, island, now))
}

impl Prover<'_> {
    /// `None` if no hint gives a proof.
    pub(super) fn claim_as_hinted(
        &mut self,
        goal: &Judgement,
        now: &Situation,
        cells: &[Vec<Cell>; 2],
        path: Path,
    ) -> Option<Proof> {
        let contents = Side::BOTH.map(|side| {
            let heap = now.terms[side].heap();
            Vec::from_iter(cells[side].iter().filter_map(|&cell| heap.get(cell).cloned()))
        });
        let counts = contents.each_ref().map(|values| data_in(values).len());
        let fitting = self
            .claim
            .islands
            .iter()
            .enumerate()
            .filter(|(_, hint)| hint.names.each_ref().map(Vec::len) == counts);
        self.first_of(fitting, |prover, (number, hint)| {
            let name = format!("H{}", prover.islands.len() + 1);
            let bare = Island {
                name: name.clone(),
                cells: cells.clone(),
                states: Vec::new(),
                edges: Vec::new(),
                variables: Default::default(),
            };
            prover.islands.push(IslandDraft::hinted(name, number));
            let proof = match island(hint, &mut prover.kernel, now, bare, &contents) {
                Ok(island) => prover.by(goal, Move::Claim(Arc::new(island)), path),
                Err(reason) => Err(Failure::at(goal, Cause::Stuck, reason)),
            };
            prover.islands.pop();
            if let Err(failure) = &proof {
                prover.reject(&hint.to_string(), failure);
            }
            Some(proof)
        })
        .filter(|proof| proof.as_ref().map_or_else(|failure| failure.cause == Cause::Spent, |_| true))
    }

    pub(super) fn arrive_as_hinted(
        &mut self,
        goal: &Judgement,
        (hint, turn): (usize, Turn),
        arrivals: Vec<Arrival>,
        finish: &mut Finish<'_, Self>,
        path: Path,
    ) -> Proof {
        let (now, hint) = (super::situation(goal)?, &self.claim.islands[hint]);
        let standing = &now.islands[arrivals.len()];
        let (island, contents) = (&standing.island, now.contents(standing));
        let data = Side::BOTH
            .map(|side| if now.living().contains(&side) { data_in(&contents[side]) } else { Vec::new() });
        let (mut fitting, mut undecided) = (Vec::new(), None);
        for (number, state) in
            island.states.iter().enumerate().filter(|(_, state)| state.survivor == now.survivor)
        {
            let described = state.contents.values.each_ref().map(|values| data_in(values));
            let pairs = Side::BOTH.into_iter().flat_map(|side| {
                described[side].iter().enumerate().map(move |(position, own)| (own, side, position))
            });
            let (integers, booleans): (Vec<_>, Vec<_>) = pairs
                .map(|(own, side, position)| (own, data[side].get(position)))
                .partition(|(own, _)| own.is_integer());
            let arguments = Vec::from_iter(
                integers
                    .into_iter()
                    .map(|(_, value)| [(); 2].map(|()| value.cloned().unwrap_or_else(|| Term::int(0)))),
            );
            let facts = state.contents.at(&arguments).facts;
            if booleans.iter().any(|(own, value)| value.is_some_and(|value| value != *own))
                || self.kernel.solver.is_impossible(&[&now.facts[..], &facts].concat())
            {
                continue;
            }
            match facts.into_iter().find(|fact| !self.kernel.follow(&now.facts, std::slice::from_ref(fact))) {
                None => fitting.push(Arrival { state: number, arguments }),
                open => undecided = undecided.or(open),
            }
        }
        if let Some(fact) = undecided.filter(|_| fitting.is_empty()) {
            return self.branch(goal, now, fact, path);
        }
        let name = |place: &Place| &island.states[place.state].name;
        let proof = self.first_of(fitting, |prover, arrival| {
            let place = Place {
                state: arrival.state,
                integers: island.states[arrival.state].contents.integers(&arrival.arguments),
            };
            let mut is_barred = |from: &&Place, is_public| {
                !prover.kernel.allows(island, &now.facts, [from, &place], is_public)
            };
            let is_whole = turn == Turn::Return && now.powers != Powers::Control;
            let note = if let Some(last) = standing.last.as_ref().filter(|last| is_barred(last, false)) {
                format!("the programs make the move {} -> {}, which no edge allows", name(last), name(&place))
            } else if let Some(entry) =
                standing.entry.as_ref().filter(|entry| is_whole && is_barred(entry, true))
            {
                format!(
                    "a whole call makes the move {} -> {}, which no public edge allows",
                    name(entry),
                    name(&place)
                )
            } else {
                return Some(prover.arrive(
                    goal,
                    now,
                    turn,
                    [&arrivals[..], &[arrival]].concat(),
                    finish,
                    path,
                ));
            };
            Some(Err(Failure::at(goal, Cause::Stuck, note)))
        });
        proof.unwrap_or_else(|| {
            let held = Side::BOTH.into_iter().flat_map(|side| hint.names[side].iter().zip(&data[side]));
            let held = Vec::from_iter(held.map(|(name, value)| format!("{name} = {value}"))).join(", ");
            let kind = if now.survivor.is_some() { "inconsistent state" } else { "state" };
            Err(Failure::at(goal, Cause::Stuck, format!("the programs reach {held}, which is in no {kind}")))
        })
    }

    /// Whether a hinted island that is in use has an inconsistent state.
    pub(super) fn hints_at_inconsistency(&self) -> bool {
        let mut hints = self.islands.iter().filter_map(|draft| self.claim.islands.get(draft.hint()?));
        hints.any(|hint| hint.states.iter().any(|state| state.survivor.is_some()))
    }

    pub(super) fn reject(&mut self, name: &str, failure: &Failure) {
        let goals = failure
            .trail
            .iter()
            .rev()
            .map(|(goal, rule, _)| (goal, Some(rule)))
            .chain([(&failure.goal, None)]);
        let mut states = Vec::new();
        for (goal, rule) in goals {
            let Goal::Kripke(now) = &goal.goal else { continue };
            let Some(number) = now.islands.iter().rposition(|standing| standing.island.name.starts_with('H'))
            else {
                continue;
            };
            let (standing, mut next) = (&now.islands[number], None);
            if let Some(Rule::Kripke(Move::Callback { arrivals, .. } | Move::Return(arrivals))) = rule {
                next = arrivals.get(number).map(|arrival| arrival.state);
            }
            let visited = standing.last.iter().map(|last| last.state).chain(next);
            states.extend(visited.filter_map(|state| Some(&*standing.island.states.get(state)?.name)));
        }
        states.dedup();
        let way = match states[..] {
            [] => String::new(),
            [only] => format!("in the state {only}, "),
            _ => format!("after the moves {}, ", states.join(" -> ")),
        };
        let prefix = format!("hint `{name}` rejected");
        if !self.remarks.iter().any(|remark| remark.starts_with(&prefix)) {
            self.remarks.push(format!("{prefix}: {way}{}", failure.note));
        }
    }

    pub(super) fn unused_hints(&self, witness: &Witness) -> Vec<String> {
        let has_hinted = witness.graph.node_weights().any(|node| {
            matches!(&node.rule, Some(Rule::Kripke(Move::Claim(island))) if island.name.starts_with('H'))
        });
        let is_unmentioned = |hint: &&IslandHint| {
            !has_hinted && self.remarks.iter().all(|remark| !remark.contains(&hint.to_string()))
        };
        let remark = |hint: &IslandHint| {
            let [left, right] = hint.names.each_ref().map(Vec::len);
            format!(
                "hint `{hint}` was not used: no cells with {left} integers or booleans on the left, and {right} on the right, were exposed together"
            )
        };
        self.claim.islands.iter().filter(is_unmentioned).map(remark).collect()
    }
}
