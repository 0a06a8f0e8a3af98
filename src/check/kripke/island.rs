//! Infers islands: the states are those that the proof meets, and the edges the moves that it makes.

use std::sync::Arc;

use super::draft::{Draft, Label, Row, Style};
use super::transitions::{Transitions, Vocabulary};
use super::turn::{Cells, Turn, union};
use super::{Cause, Failure, Path, Proof, Prover};
use crate::calculus::{Cell, Powers, Side, Term};
use crate::logic::kripke::{Arrival, Island, Move, Place, Situation, Standing, State};
use crate::logic::{Judgement, Kernel};

pub struct IslandDraft {
    pub name: String,
    source: Source,
}

enum Source {
    /// The claim's hint of this number.
    Hint(usize),
    Inference(Box<Inference>),
}

struct Inference {
    cells: [Vec<Cell>; 2],
    states: Draft,
    transitions: Transitions,
    /// That of the states when the moves were made.
    generation: u32,
}

impl IslandDraft {
    pub fn hinted(name: String, hint: usize) -> IslandDraft {
        IslandDraft { name, source: Source::Hint(hint) }
    }

    pub fn hint(&self) -> Option<usize> {
        if let Source::Hint(number) = self.source { Some(number) } else { None }
    }

    fn inference(&mut self) -> Option<&mut Inference> {
        if let Source::Inference(inference) = &mut self.source { Some(inference) } else { None }
    }

    fn is_stale(&self) -> bool {
        matches!(&self.source, Source::Inference(inference) if inference.states.is_stale)
    }

    pub fn is_inside(&self, state: usize) -> bool {
        matches!(&self.source, Source::Inference(own) if own.states.rows.get(state).is_some_and(|row| row.label().is_inside))
    }

    /// The state that the island's cells are in. `None` if the draft has changed, so that the proof has to wait.
    pub fn arrival(
        &mut self,
        kernel: &mut Kernel,
        now: &Situation,
        standing: &Standing,
        label: Label,
        turn: Turn,
    ) -> Result<Option<Arrival>, &'static str> {
        let Some(own) = self.inference().filter(|own| own.generation == own.states.generation) else {
            return Ok(None);
        };
        (label.survivor.is_none() || own.states.style.defers)
            .then_some(())
            .ok_or("one side goes on alone")?;
        let arrival = own.states.classify(kernel, &now.facts, &now.contents(standing), label)?;
        if own.generation != own.states.generation {
            return Ok(None);
        }
        let template = &own.states.rows[arrival.state].template;
        (template.parameters.len() < Transitions::SPACING)
            .then_some(())
            .ok_or("the cells hold too many integers")?;
        let place = Place { state: arrival.state, integers: template.integers(&arrival.arguments) };
        let entry = standing.entry.as_ref().filter(|_| turn == Turn::Return && now.powers != Powers::Control);
        for (from, is_public) in
            standing.last.iter().map(|last| (last, false)).chain(entry.map(|entry| (entry, true)))
        {
            if !kernel.allows(&standing.island, &now.facts, [from, &place], is_public) {
                let has_changed = own.transitions.allow(kernel, &now.facts, [from, &place], is_public);
                (has_changed || own.states.is_stale).then_some(()).ok_or("the move cannot be described")?;
                own.states.is_stale = true;
            }
        }
        Ok((!own.states.is_stale).then_some(arrival))
    }
}

impl Inference {
    fn island(&mut self, kernel: &mut Kernel, name: &str, now: &Situation) -> Island {
        if std::mem::replace(&mut self.generation, self.states.generation) != self.generation {
            self.transitions.clear();
        }
        self.states.is_stale = false;
        let state = |(number, row): (usize, &Row)| State {
            name: format!("s{number}"),
            contents: row.template.clone(),
            survivor: row.label().survivor,
        };
        let states = self.states.rows.iter().enumerate().map(state).collect();
        let bare = Island {
            name: name.to_owned(),
            cells: self.cells.clone(),
            states,
            edges: Vec::new(),
            variables: Default::default(),
        };
        self.transitions.complete(kernel, bare, now)
    }

    /// Whether a failure with this draft is a reason to try `style`.
    fn suggests(&self, style: Style) -> bool {
        let has_inconsistent = self.states.rows.iter().any(|row| row.label().survivor.is_some());
        let widest =
            self.states.templates().map(|template| template.integer_parameters().len()).max().unwrap_or(0);
        match style {
            _ if style.tells_inside_apart || style == Style::PLAIN => has_inconsistent,
            _ if style.tells_equal_apart => (2..8).contains(&widest),
            _ if !style.relates => self.states.has_related_cells(),
            _ => widest > 0,
        }
    }
}

impl Prover<'_> {
    /// Puts all the cells under a hinted island, or else the first group under one that is inferred in ever
    /// finer styles. Independent state gets islands of its own, whose states do not multiply.
    pub(super) fn claim_island(
        &mut self,
        goal: &Judgement,
        now: &Situation,
        groups: &[Cells],
        path: Path,
    ) -> Proof {
        if let Some(proof) = self.claim_as_hinted(goal, now, &union(groups), path) {
            return proof;
        }
        let (cells, mut is_involved) = (groups.first().cloned().unwrap_or_default(), true);
        let styles = [
            Style { defers: true, ..Style::PLAIN },
            Style { defers: true, tells_inside_apart: true, ..Style::PLAIN },
            Style::PLAIN,
            Style { relates: false, ..Style::PLAIN },
            Style { tells_equal_apart: true, ..Style::PLAIN },
            Style { exact_values: 12, ..Style::PLAIN },
        ];
        let (number, mut plain) = (self.islands.len(), None::<Box<Inference>>);
        let name = format!("I{}", number + 1);
        let proof = self.first_of(styles, |prover, style| {
            (is_involved && plain.as_ref().is_none_or(|plain| plain.suggests(style))).then_some(())?;
            let source = Source::Inference(Box::new(prover.inference(now, &cells, style)));
            prover.islands.push(IslandDraft { name: name.clone(), source });
            let proof = loop {
                let island =
                    Arc::new(prover.islands[number].inference()?.island(&mut prover.kernel, &name, now));
                prover.work += (island.edges.len() * island.states.len() / 16) as u64;
                tracing::debug!(?island, "draft");
                let claim = |prover: &mut Self| prover.by(goal, Move::Claim(island), path);
                if let Some(proof) = prover.tentatively(claim, |prover| prover.islands[number].is_stale()) {
                    break proof;
                }
            };
            if let (None, Source::Inference(inference)) = (&plain, prover.islands.pop()?.source) {
                let goal = proof.as_ref().err().and_then(|failure| super::situation(&failure.goal).ok());
                is_involved =
                    goal.is_some_and(|now| now.islands.iter().any(|standing| standing.island.name == name));
                plain = Some(inference);
            }
            Some(proof)
        });
        proof.unwrap_or_else(|| Err(Failure::at(goal, Cause::Stuck, "no island was found")))
    }

    fn inference(&self, now: &Situation, cells: &[Vec<Cell>; 2], style: Style) -> Inference {
        let mut states = Draft::new(now, now.supply().peek(), None, style, &self.thresholds);
        for side in Side::BOTH {
            let locations = Term::locations(&now.terms[side]);
            states.types[side] = cells[side]
                .iter()
                .filter_map(|cell| Some(locations.iter().find(|(own, _)| own == cell)?.1))
                .collect();
            states.cells[side].extend(&cells[side]);
        }
        let transitions = Transitions::new(
            now.supply().peek(),
            Vocabulary::Hulls(states.rigid.clone(), self.thresholds.clone()),
        );
        Inference { cells: cells.clone(), states, transitions, generation: 0 }
    }
}
