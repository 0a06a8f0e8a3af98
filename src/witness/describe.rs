//! Judgements in words.

use super::Witness;
use crate::calculus::{Side, Type, TypeKind};
use crate::logic::kripke::Aim;
use crate::logic::{Datum, Goal, Index, Judgement, Worlds};
use crate::syntax::Span;

impl Witness {
    /// The goal of a judgement on one line, with each term cut to about `room` nodes.
    pub(crate) fn goal(&self, judgement: &Judgement, room: u64) -> String {
        let (worlds, direction) = (judgement.worlds, judgement.direction);
        let show = |datum: &Datum| show(datum, worlds, room);
        match (&judgement.goal, self.setting.definition()) {
            (Goal::Holds { predicate, types, arguments }, Some(definition)) => {
                let types: Vec<String> = types.iter().map(|ty| ty.sketch(room)).collect();
                let types = if types.is_empty() { String::new() } else { format!("[{}]", types.join(", ")) };
                let arguments: Vec<String> =
                    [&Datum::Number(Index::CURRENT)].into_iter().chain(arguments).map(show).collect();
                format!("{}{types}({})", definition.predicate(*predicate).name, arguments.join(", "))
            }
            (Goal::Formula { id, .. }, Some(definition)) => {
                definition.formula(*id).span.text().split_whitespace().collect::<Vec<_>>().join(" ")
            }
            (Goal::Equivalent { scope, ty, terms }, _) => {
                let names: Vec<&str> = scope.iter().map(|(name, _)| name.text()).collect();
                let scope: Vec<String> =
                    scope.iter().map(|(name, ty)| format!("{}: {}", name.text(), ty.sketch(room))).collect();
                let scope = if scope.is_empty() { String::new() } else { scope.join(", ") + " |- " };
                let [left, right] = terms.each_ref().map(|term| term.sketch_in(&names, room));
                format!("{scope}{left} {direction} {right} : {}", ty.sketch(room))
            }
            (Goal::Approximates { ty, terms: [left, right] }, _) => {
                format!("{} {direction} {} : {}", left.sketch(room), right.sketch(room), ty.sketch(room))
            }
            (Goal::Kripke(now), _) => {
                let [left, right] = Side::BOTH.map(|side| {
                    if now.living().contains(&side) { now.terms[side].sketch(room) } else { "_".to_owned() }
                });
                format!("{}({left}, {right})", now.aim.heading(|ty| ty.sketch(room)))
            }
            (Goal::Runs { term, result: None }, _) => format!("{} => diverges", term.sketch(room)),
            (Goal::Runs { term, result: Some(result) }, _) => {
                let mut text = format!("{} => {}", term.sketch(room), result.value.sketch(room));
                text.extend(result.steps.map(|steps| format!(" steps {steps}")));
                text.extend(result.horizon.map(|horizon| format!(" horizon {horizon}")));
                text
            }
            (Goal::EqualTypes([left, right]), _) => format!("{} = {}", left.sketch(room), right.sketch(room)),
            (Goal::Holds { .. } | Goal::Formula { .. }, None) => "a goal with no relation".to_owned(),
        }
    }

    /// The variables of a formula, with their values.
    pub(crate) fn bindings(&self, judgement: &Judgement, room: u64) -> Vec<(String, String)> {
        let (Goal::Formula { id, env }, Some(definition)) = (&judgement.goal, self.setting.definition())
        else {
            return vec![];
        };
        let names = &definition.formula(*id).names;
        let name = |slot: u32| names.get(slot as usize).cloned().unwrap_or_default();
        env.iter().map(|(slot, datum)| (name(slot.0), show(datum, judgement.worlds, room))).collect()
    }

    /// The text in the relation file that a node stands for: its formula, or the clause that applies.
    pub(crate) fn clause(&self, judgement: &Judgement) -> Option<Span> {
        let definition = self.setting.definition()?;
        match &judgement.goal {
            Goal::Formula { id, .. } => Some(definition.formula(*id).span.clone()),
            Goal::Holds { predicate, types, .. }
                if *predicate == definition.roles.values
                    && types.iter().any(|ty| matches!(ty.kind(), TypeKind::Relation(..))) =>
            {
                None
            }
            Goal::Holds { predicate, types, arguments } => {
                let mut clauses = definition.predicate(*predicate).clauses.iter();
                let applying = clauses.find(|clause| {
                    !matches!(clause.at(types, Index::CURRENT, arguments, judgement.worlds), Ok(None))
                });
                applying.map(|clause| clause.span.clone())
            }
            _ => None,
        }
    }
}

impl Aim {
    /// The predicate, with its type.
    pub(super) fn heading(&self, show: impl Fn(Type) -> String) -> String {
        match self {
            Aim::Values(ty) => format!("V[{}]", show(*ty)),
            Aim::Terms { ty, .. } => format!("E[{}]", show(*ty)),
            Aim::Ends(..) => "Ends".to_owned(),
        }
    }
}

fn show(datum: &Datum, worlds: Worlds, room: u64) -> String {
    match datum {
        Datum::Type(ty) => ty.sketch(room),
        Datum::Number(index) => worlds.fixed(*index).map_or(*index, Index::Fixed).to_string(),
        Datum::Precision(precision) => precision.name().to_owned(),
        Datum::Term(term) => term.sketch(room),
    }
}
