//! Goals whose programs hand control to the opponent, by a call or by a return.

use std::collections::BTreeSet;

use super::draft::Label;
use super::{Cause, Failure, GoalId, Path, Proof, Prover};
use crate::calculus::{Cell, Heap, Origin, Powers, Side, Term, Type, TypeKind};
use crate::logic::kripke::{Aim, Arrival, Leaf, Move, Situation, Table};
use crate::logic::{Applied, Judgement, Obstacle};

/// For each side, in the order of their allocation.
pub type Cells = [Vec<Cell>; 2];

/// How the two sides give up control.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Turn {
    Call,
    Return,
}

/// What to do once each island has its state.
pub type Finish<'f, P> = dyn FnMut(&mut P, Vec<Arrival>) -> Proof + 'f;

impl Prover<'_> {
    pub(super) fn turn(&mut self, goal: &Judgement, now: &Situation, path: Path) -> Proof {
        if let Aim::Ends(..) = now.aim {
            return self.end(goal, now, path);
        }
        if now.returning().is_ok() {
            return self.hand_over(goal, now, Turn::Return, &[], path);
        }
        if let Some(side) = now.living().iter().find(|&&side| now.result(side).is_some()) {
            let why = format!("the {} side returns, and the other makes a call", ["left", "right"][*side]);
            return self.part_ways(goal, now, &why, path);
        }
        let mut instances = Vec::new();
        let note = |types| {
            instances.push(types);
            Some(Table { relation: Type::unit(), rows: [].into() })
        };
        match now.calling(note) {
            Ok(_) => self.instantiate(goal, now, &instances, &[], path),
            Err(obstacle) => self.split_or_part(goal, now, obstacle, path),
        }
    }

    /// Chooses a relation for each pair of type arguments that has none yet: equality, or else a table.
    fn instantiate(
        &mut self,
        goal: &Judgement,
        now: &Situation,
        instances: &[[Type; 2]],
        chosen: &[Option<usize>],
        path: Path,
    ) -> Proof {
        let Some(&types) = instances.get(chosen.len()) else {
            return self.hand_over(goal, now, Turn::Call, chosen, path);
        };
        let mut supply = now.supply();
        let ids = Vec::from_iter(instances.iter().map(|_| supply.number()));
        let relation = Type::new(TypeKind::Relation(Origin::Listed(ids[chosen.len()]), types));
        self.with_relation(goal, now, relation, supply.peek(), |prover, draft| {
            prover.instantiate(goal, now, instances, &[chosen, &[draft]].concat(), path)
        })
    }

    fn hand_over(
        &mut self,
        goal: &Judgement,
        now: &Situation,
        turn: Turn,
        chosen: &[Option<usize>],
        path: Path,
    ) -> Proof {
        let choices =
            Vec::from_iter(chosen.iter().map(|draft| draft.map(|draft| self.tables[draft].table())));
        if turn == Turn::Call && now.powers == Powers::Pure && now.survivor.is_some() {
            return self.by(goal, Move::Callback { choices, arrivals: Vec::new() }, path);
        }
        let leaves = match handed_over(now, turn, &choices) {
            Ok(leaves) => leaves,
            Err(obstacle) => return self.split_or_part(goal, now, obstacle, path),
        };
        for leaf in &leaves {
            match leaf {
                Leaf::Equal(fact) if self.kernel.follow(&now.facts, std::slice::from_ref(fact)) => {}
                Leaf::Equal(fact) if self.kernel.follow(&now.facts, &[fact.negation()]) => {
                    return self.part_ways(goal, now, "the integers differ", path);
                }
                Leaf::Equal(fact) => return self.branch(goal, now, fact.clone(), path),
                Leaf::References(shared) if !now.has_shared(shared) => {
                    return self.by(goal, Move::Share(*shared), path);
                }
                _ => {}
            }
        }
        let is_recorded = now.islands.iter().any(|standing| turn == Turn::Call || standing.entry.is_some());
        if now.survivor.is_some() && (now.powers != Powers::Memory || (turn == Turn::Return && !is_recorded))
        {
            return Err(Failure::at(goal, Cause::Stuck, "one side goes on where the other has dropped out"));
        }
        let exposed = exposed_cells(now, turn, &leaves);
        if !exposed.is_empty() || (now.survivor.is_some() && !is_recorded) {
            return self.claim_island(goal, now, &exposed, path);
        }
        self.arrive(
            goal,
            now,
            turn,
            Vec::new(),
            &mut |prover, arrivals| {
                let rule = match turn {
                    Turn::Call => Move::Callback { choices: choices.clone(), arrivals },
                    Turn::Return => Move::Return(arrivals),
                };
                prover.by(goal, rule, path)
            },
            path,
        )
    }

    /// Finds a state for each island that has none yet, and then goes on with `finish`.
    pub(super) fn arrive(
        &mut self,
        goal: &Judgement,
        now: &Situation,
        turn: Turn,
        arrivals: Vec<Arrival>,
        finish: &mut Finish<'_, Self>,
        path: Path,
    ) -> Proof {
        let Some(standing) = now.islands.get(arrivals.len()) else { return finish(self, arrivals) };
        let draft = self.islands.iter_mut().rfind(|draft| draft.name == standing.island.name);
        let draft = draft.ok_or_else(|| Failure::at(goal, Cause::Stuck, "the island is not known"))?;
        if let Some(hint) = draft.hint() {
            return self.arrive_as_hinted(goal, (hint, turn), arrivals, finish, path);
        }
        let is_inside =
            turn == Turn::Call || standing.entry.as_ref().is_some_and(|entry| draft.is_inside(entry.state));
        let label = Label { survivor: now.survivor, is_inside };
        match draft.arrival(&mut self.kernel, now, standing, label, turn) {
            Ok(Some(arrival)) => {
                self.arrive(goal, now, turn, [arrivals, vec![arrival]].concat(), finish, path)
            }
            Ok(None) => Ok(GoalId::POSTPONED),
            Err(reason) => Err(Failure::at(goal, Cause::Stuck, reason)),
        }
    }
}

/// All that has to be related for the opponent to get control.
fn handed_over(now: &Situation, turn: Turn, choices: &[Option<Table>]) -> Applied<Vec<Leaf>> {
    let mut choices = choices.iter();
    let handover = match turn {
        Turn::Call => now.calling(|_| choices.next()?.clone())?,
        Turn::Return => now.returning()?,
    };
    let mut leaves = now.leaves(handover.ty, handover.values)?;
    leaves.extend(now.shared_leaves()?);
    let is_foreign = |leaf: &Leaf| {
        let Leaf::References(shared) = leaf else { return false };
        !now.has_shared(shared)
            && !Side::BOTH.into_iter().all(|side| now.is_private(side, shared.cells[side]))
    };
    if leaves.iter().any(is_foreign) {
        Err(Obstacle::Refused("the references are not a shared pair"))
    } else {
        Ok(leaves)
    }
}

/// The private cells that the opponent could get at from now on, in groups that no value joins.
fn exposed_cells(now: &Situation, turn: Turn, leaves: &[Leaf]) -> Vec<Cells> {
    let values = leaves
        .iter()
        .filter_map(|leaf| if let Leaf::Opaque(_, values) = leaf { Some(values.each_ref()) } else { None });
    let is_resumed_freely = turn == Turn::Call && now.powers == Powers::Control;
    let mut groups: Vec<Cells> = Vec::new();
    for roots in values.chain(is_resumed_freely.then(|| now.terms.each_ref().map(Term::program))) {
        let own = Side::BOTH.map(|side| private_cells(now, side, roots[side]));
        let meets = |group: &mut Cells| {
            Side::BOTH.into_iter().any(|side| group[side].iter().any(|cell| own[side].contains(cell)))
        };
        let joined = union(&Vec::from_iter(groups.extract_if(.., meets).chain([own.clone()])));
        groups.extend(joined.iter().any(|cells| !cells.is_empty()).then_some(joined));
    }
    groups
}

pub(super) fn union(groups: &[Cells]) -> Cells {
    Side::BOTH.map(|side| {
        BTreeSet::from_iter(groups.iter().flat_map(|group| &group[side]).copied()).into_iter().collect()
    })
}

pub(super) fn private_cells(now: &Situation, side: Side, root: &Term) -> Vec<Cell> {
    if !root.has_cells() {
        return Vec::new();
    }
    let heap = now.terms[side].heap();
    let private = heap.iter().filter(|(cell, _)| now.governed(side).all(|own| own != *cell));
    let private = Heap::from_iter(private.map(|(cell, value)| (cell, value.clone())));
    let mut cells = private.reachable([root]);
    cells.retain(|&cell| private.get(cell).is_some());
    cells.sort_unstable();
    cells
}
