//! What a goal says, on one line.

use unicode_width::UnicodeWidthStr;

use super::View;
use super::card::{Binding, number, without_comments};
use crate::calculus::{Side, Term, Type};
use crate::logic::kripke::Aim;
use crate::logic::{Datum, Goal, Index, Judgement};

/// A statement comes in pieces, so that a format can give names to its terms and types.
pub enum Piece {
    Code(String),
    Type(String),
    Term(Binding),
}

impl View<'_> {
    /// The goal with as much of its terms as fits in `columns`, if any form of it does.
    pub(super) fn goal_within(&self, goal: usize, columns: usize) -> String {
        let form = |room| self.statement(goal, room).iter().map(Piece::text).collect::<String>();
        let mut best = form(2);
        for room in [4, 7, 12, 20, 32, 64] {
            let Some(fuller) = best.contains('…').then(|| form(room)).filter(|form| form.width() <= columns)
            else {
                break;
            };
            best = fuller;
        }
        best
    }

    /// The goal, with each term cut to about `room` nodes.
    pub(super) fn statement(&self, goal: usize, room: u64) -> Vec<Piece> {
        let judgement = &self.node(goal).judgement;
        let code = |text: &str| Piece::Code(text.to_owned());
        let ty = |ty: &Type| Piece::Type(self.names.ty(*ty, room));
        let mut terms = self.terms(judgement, room).into_iter().map(Piece::Term);
        let mut pieces = Vec::new();
        match (&judgement.goal, self.definition()) {
            (Goal::Holds { predicate, types, arguments }, Some(definition)) => {
                pieces.push(code(&definition.predicate(*predicate).name));
                for (position, own) in types.iter().enumerate() {
                    pieces.extend([code(if position == 0 { "[" } else { ", " }), ty(own)]);
                }
                let closing = if types.is_empty() { "" } else { "]" };
                pieces.push(code(&format!("{closing}({}", number(judgement, Index::CURRENT))));
                for argument in arguments {
                    pieces.push(code(", "));
                    pieces.extend(match argument {
                        Datum::Term(_) => terms.next(),
                        other => Some(code(&self.datum(judgement, other, None, room))),
                    });
                }
                pieces.push(code(")"));
            }
            (Goal::Equivalent { ty: whole, .. } | Goal::Approximates { ty: whole, .. }, _) => {
                let scope = scope(judgement);
                for (position, (name, own)) in scope.iter().enumerate() {
                    let after = if position + 1 == scope.len() { " |- " } else { ", " };
                    pieces.extend([code(&format!("{name}: ")), ty(own), code(after)]);
                }
                pieces.extend(terms.next());
                pieces.push(code(&format!(" {} ", judgement.direction)));
                pieces.extend(terms.chain([code(" : "), ty(whole)]));
            }
            (Goal::Kripke(now), _) => {
                let (heading, inside) = match &now.aim {
                    Aim::Values(own) => ("V", Some(own)),
                    Aim::Terms { ty, .. } => ("E", Some(ty)),
                    Aim::Ends(..) => ("Ends", None),
                };
                pieces.push(code(heading));
                pieces.extend(inside.into_iter().flat_map(|own| [code("["), ty(own), code("]")]));
                for ((side, term), before) in Side::BOTH.into_iter().zip(terms).zip(["(", ", "]) {
                    pieces
                        .extend([code(before), if now.living().contains(&side) { term } else { code("_") }]);
                }
                pieces.push(code(")"));
            }
            // On one line, a comment would seem to swallow the rest of the formula.
            (Goal::Formula { id, .. }, Some(definition)) => {
                pieces.push(code(&without_comments(definition.formula(*id).span.text())));
            }
            _ => pieces.push(code(&self.witness.goal(judgement, room))),
        }
        pieces
    }

    /// The terms that a goal spells out. A formula only names its terms.
    pub(super) fn terms(&self, judgement: &Judgement, room: u64) -> Vec<Binding> {
        let terms =
            if let Goal::Formula { .. } = judgement.goal { Vec::new() } else { judgement.goal.terms() };
        let scope: Vec<&str> = scope(judgement).into_iter().map(|(name, _)| name).collect();
        let bind = |(position, term): (usize, &&Term)| {
            let side = Side::BOTH.get(position).copied().filter(|_| terms.len() == 2);
            Binding {
                name: side.map_or("term", |side| self.sides()[side]).to_owned(),
                side,
                text: self.names.term(term, side, &scope, room),
                term: term.is_closed().then(|| (*term).clone()),
            }
        };
        terms.iter().enumerate().map(bind).collect()
    }

    pub(super) fn datum(
        &self,
        judgement: &Judgement,
        datum: &Datum,
        side: Option<Side>,
        room: u64,
    ) -> String {
        match datum {
            Datum::Type(ty) => self.names.ty(*ty, room),
            Datum::Number(index) => number(judgement, *index),
            Datum::Precision(precision) => precision.name().to_owned(),
            Datum::Term(term) => self.names.term(term, side, &[], room),
        }
    }
}

impl Piece {
    fn text(&self) -> &str {
        match self {
            Piece::Code(text) | Piece::Type(text) | Piece::Term(Binding { text, .. }) => text,
        }
    }
}

fn scope(judgement: &Judgement) -> Vec<(&str, Type)> {
    let Goal::Equivalent { scope, .. } = &judgement.goal else { return Vec::new() };
    scope.iter().map(|(name, ty)| (name.text(), *ty)).collect()
}
