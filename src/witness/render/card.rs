//! One goal of a witness, as plain text.

use std::collections::BTreeMap;

use super::View;
use super::clauses::binders;
use crate::calculus::{Quantifier, Side, Term, Type};
use crate::logic::{Choice, Datum, Goal, Index, Judgement, Listing, Reply, Row, Rule, Verdict};
use crate::relation::{Binder, FormulaId, Slot};
use crate::syntax::Span;

/// A counterexample is what the reader came for, so it is cut much later than other terms.
const ROOM_FOR_CHOICES: u64 = 200;

pub struct Card {
    pub verdict: Verdict,
    /// Only a goal of a relation has worlds.
    pub worlds: Option<String>,
    pub direction: Option<String>,
    pub ty: Option<String>,
    /// The terms that the goal spells out.
    pub terms: Vec<Binding>,
    /// The variables of a formula, which the goal only names.
    pub variables: Vec<Binding>,
    /// The symbols that it holds for all values of, and what may be assumed of them.
    pub given: Vec<String>,
    pub clause: Option<Quote>,
    /// The rule's name, and what it does here. There is none where the search stopped.
    pub rule: Option<(&'static str, String)>,
    /// What the rule chose: a counterexample, or an instance of a hypothesis.
    pub choices: Vec<Binding>,
    pub note: Option<String>,
}

#[derive(Clone)]
pub struct Binding {
    pub name: String,
    pub side: Option<Side>,
    pub text: String,
    /// For a format with room to lay it out in full.
    pub term: Option<Term>,
}

/// A clause as written, and the part of it that a goal stands for.
pub struct Quote {
    pub whole: Span,
    pub part: Span,
}

impl View<'_> {
    /// The card of a goal, with each term cut to about `room` nodes.
    pub(super) fn card(&self, goal: usize, room: u64) -> Card {
        let node = self.node(goal);
        let judgement = &node.judgement;
        let is_directed = !matches!(judgement.goal, Goal::Runs { .. } | Goal::EqualTypes(_));
        let is_indexed = matches!(judgement.goal, Goal::Holds { .. } | Goal::Formula { .. });
        let (types, variables) = match &judgement.goal {
            Goal::Holds { types, .. } => (types.clone(), Vec::new()),
            Goal::Equivalent { ty, .. } | Goal::Approximates { ty, .. } => (vec![*ty], Vec::new()),
            Goal::Formula { id, env } => {
                let bind = |(slot, datum): (&Slot, _)| self.variable(judgement, *id, *slot, datum, room);
                (Vec::new(), env.iter().map(bind).collect())
            }
            Goal::Runs { .. } | Goal::EqualTypes(_) | Goal::Kripke(_) => (Vec::new(), Vec::new()),
        };
        let types: Vec<String> = types.iter().map(|ty| self.names.ty(*ty, room)).collect();
        Card {
            verdict: node.verdict,
            worlds: is_indexed.then(|| judgement.worlds.to_string()),
            direction: is_directed.then(|| judgement.direction.to_string()),
            ty: (!types.is_empty()).then(|| types.join(", ")),
            terms: self.terms(judgement, room),
            variables,
            given: self.given(judgement, room),
            clause: self.quote(judgement),
            rule: node.rule.as_ref().map(|rule| self.rule_in_words(goal, rule, room)),
            choices: self.choices(judgement, node.rule.as_ref()),
            note: node.note.clone(),
        }
    }

    fn variable(
        &self,
        judgement: &Judgement,
        id: FormulaId,
        slot: Slot,
        datum: &Datum,
        room: u64,
    ) -> Binding {
        let name = self.definition().and_then(|definition| definition.formula(id).names.get(slot.0 as usize));
        let (name, side) = (name.cloned().unwrap_or_default(), self.clauses.side(id, slot));
        if let Datum::Type(body) = datum
            && let Some((variable, text)) = family(*body, room)
        {
            return Binding { name: format!("{name}[{variable}]"), side, text, term: None };
        }
        Binding { name, side, text: self.datum(judgement, datum, side, room), term: datum.term().cloned() }
    }

    fn choices(&self, judgement: &Judgement, rule: Option<&Rule>) -> Vec<Binding> {
        let chosen = |name: String, term: &Term| Binding {
            name,
            side: None,
            text: self.names.term(term, None, &[], ROOM_FOR_CHOICES),
            term: Some(term.clone()),
        };
        match (rule, &judgement.goal, self.definition()) {
            (Some(Rule::Instance(values)), Goal::Formula { id, .. }, Some(definition)) => {
                let slots = binders(&definition.formula(*id).formula).iter().flat_map(Binder::slots);
                let bind =
                    |(slot, value): (&Slot, _)| self.variable(judgement, *id, *slot, value, ROOM_FOR_CHOICES);
                slots.zip(values).map(bind).collect()
            }
            (Some(Rule::Kripke(rule)), ..) => self.choices_of_move(rule, ROOM_FOR_CHOICES),
            (Some(Rule::Tell([left, right])), ..) => {
                vec![chosen("k1".to_owned(), left), chosen("k2".to_owned(), right)]
            }
            (Some(Rule::Choose(choice) | Rule::Call(Reply { choice: Some(choice), .. })), ..) => {
                let (name, text) = match choice {
                    Choice::Copy(ty) => {
                        ("R".to_owned(), format!("V[{}]", self.names.ty(*ty, ROOM_FOR_CHOICES)))
                    }
                    Choice::List(listing) => (listing.relation.to_string(), rows(listing, ROOM_FOR_CHOICES)),
                };
                vec![Binding { name, side: None, text, term: None }]
            }
            (Some(Rule::Separate { context, .. }), ..) => vec![chosen("C".to_owned(), context)],
            (Some(Rule::Hypothesis(instance) | Rule::Generalise { instance, .. }), ..) => {
                instance.iter().map(|(symbol, value)| chosen(format!("?{symbol}"), value)).collect()
            }
            _ => Vec::new(),
        }
    }

    fn given(&self, judgement: &Judgement, room: u64) -> Vec<String> {
        let given = &judgement.given;
        let symbols: BTreeMap<_, _> =
            judgement.terms().into_iter().flat_map(Term::symbols).map(|symbol| (symbol.id, symbol)).collect();
        let mut facts: Vec<String> =
            symbols.values().map(|symbol| format!("{symbol}: {}", self.names.ty(symbol.ty, room))).collect();
        facts.extend((0..given.hypotheses.len()).filter_map(|which| self.hypothesis(judgement, which, room)));
        facts.extend(given.sizes.iter().map(|bound| {
            format!(
                "size({}) <= {}",
                bound.term.sketch(room),
                number(judgement, Index::Current(bound.offset))
            )
        }));
        facts.extend(
            given.listings.iter().map(|listing| format!("{} = {}", listing.relation, rows(listing, room))),
        );
        if let Goal::Kripke(now) = &judgement.goal {
            facts.extend(self.world_in_words(now, room));
        }
        // A long fact is cut, so it begins with what kind of fact it is.
        for side in Side::BOTH {
            facts.extend(given.answers[side].iter().map(|answer| {
                let (question, value) = (answer.question.sketch(room), answer.value.sketch(room));
                format!("{} answer: {question} => {value}", self.sides()[side])
            }));
        }
        facts.extend(given.induction.iter().map(|induction| {
            let [left, right] = induction.terms.each_ref().map(|term| term.sketch(room));
            format!("for smaller ?{}: {left} {} {right}", induction.on, judgement.direction)
        }));
        facts
    }

    pub(super) fn hypothesis(&self, judgement: &Judgement, which: usize, room: u64) -> Option<String> {
        let hypothesis = judgement.given.hypotheses.get(which)?;
        let name = &self.definition()?.predicate(hypothesis.predicate).name;
        let [left, right] = hypothesis.terms.each_ref().map(|term| term.sketch(room));
        Some(format!(
            "{name}[{}]({}, {left}, {right})",
            self.names.ty(hypothesis.ty, room),
            number(judgement, hypothesis.level)
        ))
    }

    fn quote(&self, judgement: &Judgement) -> Option<Quote> {
        let part = self.witness.clause(judgement)?;
        let around =
            if let Goal::Formula { id, .. } = judgement.goal { self.clauses.around(id) } else { None };
        Some(Quote { whole: around.unwrap_or(&part).clone(), part })
    }

    pub(super) fn definition(&self) -> Option<&crate::relation::Definition> {
        self.witness.setting.definition().map(|definition| &**definition)
    }
}

/// The body of a quantified type, with a name for its variable. `None` if it does not use that.
fn family(body: Type, room: u64) -> Option<(String, String)> {
    let whole = (!body.is_closed()).then(|| Type::quantified(Quantifier::Exists, body).sketch(room + 1))?;
    let (variable, text) = whole.strip_prefix("exists ")?.split_once(". ")?;
    Some((variable.to_owned(), text.to_owned()))
}

/// The rows of a relation, as a hint would have them.
fn rows(listing: &Listing, room: u64) -> String {
    let row = |Row { scope, terms }: &Row| {
        let names: Vec<String> = (1..=scope.len()).map(|number| format!("x{number}")).collect();
        let [left, right] = terms
            .each_ref()
            .map(|term| term.sketch_in(&Vec::from_iter(names.iter().map(String::as_str)), room));
        let scope: Vec<String> =
            names.iter().zip(scope).map(|(name, ty)| format!("{name}: {}", ty.sketch(room))).collect();
        format!("{}{}{left} ~ {right}", scope.join(", "), if scope.is_empty() { "" } else { " |- " })
    };
    if listing.rows.is_empty() {
        "no pairs".to_owned()
    } else {
        Vec::from_iter(listing.rows.iter().map(row)).join(" | ")
    }
}

impl Card {
    /// The direction, the worlds and the clause's place, as far as the goal has them.
    pub fn whereabouts(&self) -> Vec<String> {
        let place = self.clause.as_ref().map(|quote| quote.part.to_string());
        // Where there are no worlds, the goal shows its direction itself.
        [self.worlds.as_ref().and(self.direction.clone()), self.worlds.clone(), place]
            .into_iter()
            .flatten()
            .collect()
    }

    /// The clause that the rule unfolds, on one line. A goal that is a part of a clause quotes it already.
    pub fn clause_text(&self) -> Option<String> {
        let quote = self.clause.as_ref().filter(|quote| quote.whole.bytes() == quote.part.bytes())?;
        matches!(self.rule, Some(("Unfold", _))).then(|| without_comments(quote.whole.text()))
    }

    /// The rule in words, and why the search stopped.
    pub fn reason(&self) -> String {
        let parts = self.rule.iter().map(|(_, words)| words.as_str()).chain(self.note.as_deref());
        parts.collect::<Vec<_>>().join("; ")
    }
}

impl std::fmt::Display for Binding {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{} = {}", self.name, self.text)
    }
}

pub fn number(judgement: &Judgement, index: Index) -> String {
    judgement.worlds.fixed(index).map_or(index, Index::Fixed).to_string()
}

/// Source text on one line.
pub fn without_comments(text: &str) -> String {
    let code = text.lines().map(|line| line.split_once("--").map_or(line, |(code, _)| code));
    code.flat_map(str::split_whitespace).collect::<Vec<_>>().join(" ")
}
