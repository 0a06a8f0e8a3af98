//! Islands that a claim supplies.

use std::fmt;

use crate::calculus::{Fact, Polynomial, Side, SymbolId, deep};
use crate::syntax::Diagnostic;
use crate::syntax::ast::{Term, TermKind, Word};
use crate::syntax::island::{self, IslandLine};

/// In its facts, the names are symbols from zero on, left side first, and the primed names follow.
#[derive(Clone, Debug)]
pub struct IslandHint {
    /// One for each integer and boolean in the exposed cells, in the order of their allocation.
    pub names: [Vec<String>; 2],
    pub states: Vec<HintedState>,
    pub edges: Vec<HintedEdge>,
}

#[derive(Clone, Debug)]
pub struct HintedState {
    pub name: String,
    pub survivor: Option<Side>,
    pub facts: Vec<Fact>,
}

#[derive(Clone, Debug)]
pub struct HintedEdge {
    pub ends: [usize; 2],
    pub is_public: bool,
    pub facts: Vec<Fact>,
}

const MOST_STATES: usize = 64;
const MOST_NAMES: usize = 128;

impl IslandHint {
    pub(super) fn read(written: &island::IslandHint) -> Result<IslandHint, Diagnostic> {
        let words = Vec::from_iter(written.names.iter().flatten());
        let mut names = Vec::new();
        for word in &words {
            if names.iter().any(|own| own == word.text()) || word.text().ends_with('\'') {
                return Err(word.0.error("each cell needs a name of its own, with no prime at its end"));
            }
            names.push(word.text().to_owned());
        }
        let primed = Vec::from_iter(names.iter().cloned().chain(names.iter().map(|name| format!("{name}'"))));
        let facts = |terms: &[Term], names: &[String]| {
            terms.iter().map(|term| fact(term, names)).collect::<Result<Vec<_>, _>>()
        };
        let mut states: Vec<HintedState> = Vec::new();
        for (line, terms) in &written.lines {
            let IslandLine::State(name, survivor) = line else { continue };
            if states.iter().any(|state| state.name == name.text()) {
                return Err(name.0.error(format!("the state `{}` is given twice", name.text())));
            }
            states.push(HintedState {
                name: name.text().to_owned(),
                survivor: *survivor,
                facts: facts(terms, &names)?,
            });
        }
        if !(1..=MOST_STATES).contains(&states.len()) || names.len() > MOST_NAMES {
            return Err(written.span.error(format!(
                "an island has from 1 to {MOST_STATES} states, and at most {MOST_NAMES} cells"
            )));
        }
        let state = |word: &Word| {
            let found = states.iter().position(|state| state.name == word.text());
            found.ok_or_else(|| word.0.error(format!("the island has no state `{}`", word.text())))
        };
        let mut edges = Vec::new();
        for (line, terms) in &written.lines {
            let IslandLine::Edge { ends: [from, to], is_public } = line else { continue };
            let ends = [state(from)?, state(to)?];
            if states[ends[0]].survivor.is_some_and(|side| states[ends[1]].survivor != Some(side)) {
                return Err(from.0.error(format!(
                    "the move {} -> {} would bring back a side that has dropped out",
                    from.text(),
                    to.text()
                )));
            }
            edges.push(HintedEdge { ends, is_public: *is_public, facts: facts(terms, &primed)? });
        }
        let names =
            written.names.each_ref().map(|words| words.iter().map(|word| word.text().to_owned()).collect());
        Ok(IslandHint { names, states, edges })
    }
}

fn fact(term: &Term, names: &[String]) -> Result<Fact, Diagnostic> {
    let error = || term.span.error("expected a comparison, such as `x == y + 1`");
    let TermKind::Operation(operator, [left, right]) = &*term.kind else { return Err(error()) };
    operator.comparing(&polynomial(left, names)?, &polynomial(right, names)?).ok_or_else(error)
}

fn polynomial(term: &Term, names: &[String]) -> Result<Polynomial, Diagnostic> {
    let error = || term.span.error("expected arithmetic on the island's cells");
    match &*term.kind {
        TermKind::Int(number) => Ok(number.clone().into()),
        TermKind::Bool(holds) => Ok(i64::from(*holds).into()),
        TermKind::Name(word) => {
            let position = names.iter().position(|name| name == word.text());
            let position = position
                .ok_or_else(|| term.span.error(format!("the island has no cell `{}`", word.text())))?;
            Ok(Polynomial::symbol(SymbolId(position as u32)))
        }
        TermKind::Operation(operator, [left, right]) => deep(|| {
            operator.on_polynomials(&polynomial(left, names)?, &polynomial(right, names)?).ok_or_else(error)
        }),
        _ => Err(error()),
    }
}

impl fmt::Display for IslandHint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [left, right] = self.names.each_ref().map(|names| names.join(", "));
        write!(f, "island[{}]", format!("{left} ~ {right}").trim())
    }
}
