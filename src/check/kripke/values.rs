//! Goals about values, and the tables that a proof chooses for type variables.

use super::draft::{Draft, Label, Style};
use super::running::is_worth_comparing;
use super::{Cause, Failure, GoalId, Path, Proof, Prover, situation};
use crate::calculus::{Kind, Origin, Quantifier, Side, SymbolId, Type, TypeKind};
use crate::logic::kripke::{Aim, Arrival, Move, Situation, Table, Template};
use crate::logic::{Judgement, Obstacle, Rule};

pub struct TableDraft {
    relation: Type,
    rows: Rows,
}

enum Rows {
    Inferred(Box<Draft>),
    /// By the claim's hint of this name.
    Given(String, Vec<Template>),
}

impl TableDraft {
    pub fn table(&self) -> Table {
        let rows = match &self.rows {
            Rows::Inferred(draft) => draft.templates().cloned().collect(),
            Rows::Given(_, rows) => rows.as_slice().into(),
        };
        Table { relation: self.relation, rows }
    }

    fn is_stale(&self) -> bool {
        matches!(&self.rows, Rows::Inferred(draft) if draft.is_stale)
    }
}

impl Prover<'_> {
    pub(super) fn values(&mut self, goal: &Judgement, now: &Situation, path: Path) -> Proof {
        let Aim::Values(ty) = now.aim else { return self.prove(goal, path) };
        if is_worth_comparing(now) && self.kernel.apply(goal, &Rule::Kripke(Move::Identical)).is_ok() {
            return self.by(goal, Move::Identical, path);
        }
        match ty.kind() {
            TypeKind::Relation(..) => self.member(goal, now, ty, path),
            TypeKind::Quantified(Quantifier::Exists, _) => self.cut(goal, path, Self::packages),
            _ => self.cut(goal, path, |prover, goal, path| prover.by(goal, Move::Enter, path)),
        }
    }

    fn packages(&mut self, goal: &Judgement, path: Path) -> Proof {
        let now = situation(goal)?;
        let [Kind::Pack([left, _], _), Kind::Pack([right, _], _)] =
            Side::BOTH.map(|side| now.terms[now.survivor.unwrap_or(side)].kind())
        else {
            return Err(Failure::at(goal, Cause::Stuck, "the packages are not known"));
        };
        let mut supply = now.supply();
        let relation = Type::new(TypeKind::Relation(Origin::Listed(supply.number()), [*left, *right]));
        self.with_relation(goal, now, relation, supply.peek(), |prover, draft| {
            let rule = Move::Choose(draft.map(|draft| prover.tables[draft].table()));
            match prover.kernel.apply(goal, &Rule::Kripke(rule.clone())) {
                Err(Obstacle::Symbol(symbol)) => prover.by(goal, Move::Split(symbol), path),
                _ => prover.by(goal, rule, path),
            }
        })
    }

    /// Proves a goal with some relation between the two types of `relation`: a hinted one, equality,
    /// or one that is inferred. `prove` gets the number of its draft. Parameters are numbered from `first`.
    pub(super) fn with_relation(
        &mut self,
        goal: &Judgement,
        now: &Situation,
        relation: Type,
        first: SymbolId,
        mut prove: impl FnMut(&mut Self, Option<usize>) -> Proof,
    ) -> Proof {
        let (types, number) = (relation.parts(), self.tables.len());
        let fitting = self.claim.hints.iter().filter(|hint| hint.relation.parts() == types);
        let hinted = fitting.map(|hint| {
            Some(Rows::Given(
                hint.name.clone(),
                super::hint::rows(hint, relation, first, self.kernel.language(Side::Left)),
            ))
        });
        let styles = [Style::PLAIN, Style { tells_equal_apart: true, ..Style::PLAIN }];
        let inferred = styles.map(|style| {
            Some(Rows::Inferred(Box::new(Draft::new(now, first, Some(relation), style, &self.thresholds))))
        });
        let ways = Vec::from_iter(hinted.chain((types[0] == types[1]).then_some(None)).chain(inferred));
        let mut has_integers = true;
        let proof = self.first_of(ways, |prover, rows| {
            let Some(rows) = rows else { return Some(prove(prover, None)) };
            has_integers.then_some(())?;
            prover.tables.push(TableDraft { relation, rows });
            let proof = loop {
                if let Rows::Inferred(draft) = &mut prover.tables[number].rows {
                    draft.is_stale = false;
                }
                if let Some(proof) = prover.tentatively(
                    |prover| prove(prover, Some(number)),
                    |prover| prover.tables[number].is_stale(),
                ) {
                    break proof;
                }
            };
            match (prover.tables.pop()?.rows, &proof) {
                (Rows::Given(name, _), Err(failure)) => prover.reject(&name, failure),
                (Rows::Inferred(draft), _) => has_integers = draft.has_parameters(),
                _ => {}
            }
            Some(proof)
        });
        proof.unwrap_or_else(|| Err(Failure::at(goal, Cause::Stuck, "no relation was found")))
    }

    fn member(&mut self, goal: &Judgement, now: &Situation, relation: Type, path: Path) -> Proof {
        let stuck = |note: &str| Failure::at(goal, Cause::Stuck, note);
        let values = now.terms.clone().map(|value| vec![value]);
        let number = self
            .tables
            .iter()
            .rposition(|draft| draft.relation == relation)
            .ok_or_else(|| stuck("the pair is not known to be in the relation"))?;
        // A side that runs alone may use any row that has its value.
        if now.survivor.is_some() || matches!(self.tables[number].rows, Rows::Given(..)) {
            let living = Side::BOTH
                .map(|side| if now.living().contains(&side) { values[side].clone() } else { Vec::new() });
            let rows = now
                .table(relation)
                .map_err(|obstacle| Failure::refused(goal, obstacle))?
                .rows
                .iter()
                .enumerate();
            let rules = rows.filter_map(|(state, row)| {
                Some(Move::Member(Arrival { state, arguments: super::shape::arguments(row, &living)? }))
            });
            let rules = Vec::from_iter(
                rules.filter(|rule| self.kernel.apply(goal, &Rule::Kripke(rule.clone())).is_ok()),
            );
            if let Some(proof) = self.first_of(rules, |prover, rule| Some(prover.by(goal, rule, path))) {
                return proof;
            }
        }
        let Rows::Inferred(draft) = &mut self.tables[number].rows else {
            return Err(stuck("the pair is no row of the relation"));
        };
        let arrival =
            draft.classify(&mut self.kernel, &now.facts, &values, Label::default()).map_err(stuck)?;
        if draft.is_stale { Ok(GoalId::POSTPONED) } else { self.by(goal, Move::Member(arrival), path) }
    }
}
