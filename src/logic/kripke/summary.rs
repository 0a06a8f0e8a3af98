//! Summaries of calls that keep to themselves. A cycle through one is an induction on a recursive function.

use super::{Aim, Ends, Play, Situation, is_junk};
use crate::calculus::stepper::Focus;
use crate::calculus::{Answer, Cell, Fact, Features, Heap, Polynomial, Side, Symbol, Term};
use crate::logic::{Applied, Descent, Obstacle, Premise, Why, require};

/// Whether the term does the same on either side and in any heap: it has no cells, and its symbols are data.
pub fn is_self_contained(term: &Term) -> bool {
    let is_data = |symbol: &Symbol| symbol.ty.is_first_order() && !is_junk(*symbol);
    term.is_closed() && !term.has_cells() && term.heap().is_empty() && term.symbols().iter().all(is_data)
}

impl Situation {
    /// The subterms inside these frames, each with the cells that it can get at, and a list of those.
    pub fn calls(&self, frames: [Option<usize>; 2]) -> Option<([Term; 2], [Vec<Cell>; 2])> {
        let [left, right] = Side::BOTH.map(|side| {
            let Some(frames) = frames[side] else { return Some((Term::unit(), Vec::new())) };
            let (heap, call) =
                (self.terms[side].heap(), Focus::of(self.terms[side].program()).enclosing(frames)?);
            let cells = heap.reachable([call]);
            let footprint =
                cells.iter().map(|&cell| Some((cell, heap.get(cell)?.clone()))).collect::<Option<Heap>>()?;
            Some((footprint.around(call.clone()), cells))
        });
        let [left, right] = [left?, right?];
        Some(([left.0, right.0], [left.1, right.1]))
    }

    /// A goal about other terms, with the same facts and no world.
    pub fn apart(&self, aim: Aim, terms: [Term; 2]) -> Situation {
        let (facts, answers) = (self.facts.clone(), self.answers.clone());
        Situation { facts, answers, ..Situation::start(aim, terms, self.powers) }
    }

    /// What a summary describes: on each side the result, and then the contents of its cells.
    pub fn outcomes(&self) -> Option<[Vec<Term>; 2]> {
        let Aim::Ends(_, cells) = &self.aim else { return None };
        let [left, right] = Side::BOTH.map(|side| {
            let heap = self.terms[side].heap();
            let contents = cells[side].iter().map(|&cell| heap.get(cell).cloned());
            [self.result(side).cloned()].into_iter().chain(contents).collect::<Option<Vec<Term>>>()
        });
        Some([left?, right?])
    }
}

impl Play<'_> {
    pub(super) fn summarise(&mut self, frames: [Option<usize>; 2], ends: &Ends) -> Applied<Vec<Premise>> {
        let (now, template) = (self.now, &ends.template);
        require(
            now.is_running() && !self.language().has(Features::CONTROL),
            "a subterm could capture its context",
        )?;
        let (terms, cells) = now.calls(frames).ok_or(Obstacle::Refused("there are not so many frames"))?;
        self.admit(template, |side, value| value.cells().iter().all(|cell| cells[side].contains(cell)))?;
        let is_plain =
            template.parameters.iter().all(|&parameter| is_junk(parameter) || parameter.ty.is_first_order());
        let is_whole =
            Side::BOTH.into_iter().all(|side| template.values[side].len() == 1 + cells[side].len());
        require(is_plain && is_whole, "the summary does not describe a result and each cell")?;
        let descent = self.descent_to(ends)?;
        let aim = Aim::Ends(ends.clone(), cells.clone());
        let lemma = now.apart(aim, terms);
        let mut premises = vec![self.premise(Why::Induction, lemma).descending(descent)];
        if let Some(arguments) = template.fresh(&mut self.supply_beyond(template), self.language()) {
            let (filled, mut rest) = (template.at(&arguments), now.clone());
            for (side, frames) in Side::BOTH.into_iter().filter_map(|side| Some((side, frames[side]?))) {
                let (mut heap, values) = (now.terms[side].heap(), &filled.values[side]);
                heap.extend(cells[side].iter().copied().zip(values[1..].iter().cloned()));
                rest.terms[side] =
                    heap.around(Focus::of(now.terms[side].program()).replace(frames, values[0].clone()));
            }
            rest.assume(filled.facts);
            premises.push(self.premise(Why::Answer, rest));
        }
        Ok(premises)
    }

    pub(super) fn memoise(&mut self, partner: &Term, ends: &Ends) -> Applied<Vec<Premise>> {
        self.may_diverge()?;
        let (now, template, observed) = (self.now, &ends.template, self.observed()?);
        require(!self.language().has(Features::CONTROL), "a subterm could capture its context")?;
        let calls = observed.arrange(now.redex(observed).clone(), partner.clone());
        require(calls.iter().all(is_self_contained), "a call depends on more than data")?;
        require(
            partner.next_symbol() <= now.supply().peek()
                && partner
                    .symbols()
                    .into_iter()
                    .all(|symbol| now.has_values_for([symbol]) && !now.binds(symbol)),
            "a symbol of the partner is not known",
        )?;
        self.admit(template, |_, value| is_self_contained(value))?;
        let is_plain =
            template.parameters.iter().all(|parameter| is_self_contained(&Term::symbol(*parameter)));
        require(
            is_plain && template.values.iter().all(|values| values.len() == 1),
            "the summary does not describe two results",
        )?;
        let lemma = now.apart(Aim::Ends(ends.clone(), Default::default()), calls.clone());
        let mut premises = vec![self.premise(Why::Induction, lemma).descending(self.descent_to(ends)?)];
        if let Some(arguments) = template.fresh(&mut self.supply_beyond(template), self.language()) {
            let (filled, mut rest) = (template.at(&arguments), now.clone());
            let answer =
                |side: Side| Answer { question: calls[side].clone(), value: filled.values[side][0].clone() };
            rest.answers.extend(Side::BOTH.map(answer));
            rest.resume(observed, answer(observed).value);
            rest.assume(filled.facts);
            premises.push(self.premise(Why::Answer, rest));
        }
        Ok(premises)
    }

    fn descent_to(&mut self, summary: &Ends) -> Applied<Descent> {
        Ok(match (self.now.rank(), &summary.rank) {
            (None, None) => Descent::Level,
            (Some(_), None) => return Err(Obstacle::Refused("the calls have to be shown to stop")),
            (Some(outer), Some(inner)) if self.is_below(inner, outer) => Descent::Lower,
            _ => Descent::Apart,
        })
    }

    fn supply_beyond(&self, template: &super::Template) -> crate::calculus::Supply {
        let mut supply = self.now.supply();
        template.reserve(&mut supply);
        supply
    }

    fn is_below(&mut self, inner: &Polynomial, outer: &Polynomial) -> bool {
        self.entails(&[Fact::at_most(outer, inner).negation(), Fact::at_most(&Polynomial::default(), outer)])
    }

    pub(super) fn end(&mut self, arguments: &[[Term; 2]]) -> Applied<Vec<Premise>> {
        let (now, other) = (self.now, Obstacle::Refused("the calls have not both ended"));
        let (Aim::Ends(ends, _), None, Some(outcomes)) = (&now.aim, now.survivor, now.outcomes()) else {
            return Err(other);
        };
        let leaves = self.fits(&ends.template, arguments, outcomes.each_ref().map(Vec::as_slice))?;
        self.related(leaves, now)
    }
}
