//! The moves that the opponent has in a position.

use std::rc::Rc;

use super::Game;
use super::position::{Held, Phase, Position, View};
use super::record::{Action, Gift, Move, Sight};
use crate::calculus::{
    Features, Former, Powers, Quantifier, Side, Supply, Symbol, Term, Type, TypeKind, Wrapper, deep,
};

impl Game<'_> {
    /// Puts every reply to `sight` on the agenda.
    pub(super) fn offer(&mut self, mut position: Position, sight: Rc<Sight>) {
        let (mut supply, mut moves) = (position.supply.clone(), Vec::new());
        for (action, detours) in self.actions(&position, &sight) {
            let Some((given, result)) = self.types_of(action) else { continue };
            let site = result.map(|ty| supply.fresh(Type::arrow(ty, Type::unit()), self.idiom.language));
            let mut giver = Giver { game: self, view: &position.view, supply: &mut supply, is_cut: false };
            let gifts = giver.all(&given, Giver::UNROLLINGS);
            self.meter.was_cut |= giver.is_cut;
            moves.extend(
                (0..).zip(gifts).map(|(rank, gift)| (Move { action, gift, site }, detours + rank / 2)),
            );
        }
        position.supply = supply;
        self.spend(moves.len() as u64 / 8);
        let position = Rc::new(position);
        for (reply, detours) in moves {
            self.schedule_reply(position.clone(), sight.clone(), reply, detours);
        }
    }

    /// Each with the number of detours that it counts as.
    fn actions(&self, position: &Position, sight: &Sight) -> Vec<(Action, u32)> {
        if position.turns.is_empty() {
            return vec![(Action::Open, 0)];
        }
        let view = &position.view;
        let mut actions = Vec::from_iter(view.pending.newest().map(|exit| (Action::Return(exit.name), 0)));
        // Outside every call, one chain of applications shows all that a pure context can see.
        let is_applicative = self.powers == Powers::Pure && view.pending.is_empty() && view.hidden.is_empty();
        let is_completing = self.powers != Powers::Pure && matches!(position.phase, Phase::Alone(_));
        for (age, held) in (0..).zip(view.usable()) {
            let (name, is_new) = (held.name, sight.names.contains(&held.name));
            if (is_applicative && !is_new) || (is_completing && self.is_stateless(held)) {
                continue;
            }
            let calls = view.called.iter().filter(|&&called| called == name).count() as u32;
            if calls > 0 && self.arguments(name).is_some_and(|arguments| calls >= arguments) {
                continue;
            }
            let detours = if is_new { 1 } else { 2 + age / 6 };
            match name.ty.kind() {
                _ if sight.exit == Some(name) => actions.push((Action::Return(name), 0)),
                _ if held.question.is_some() => actions.push((Action::Return(name), detours)),
                _ if self.idiom.is_function(name.ty) => actions.push((Action::Call(name), detours)),
                TypeKind::Unary(Wrapper::Cont, _) => actions.push((Action::Throw(name), detours)),
                TypeKind::Unary(Wrapper::Ref, _) => {
                    actions.extend([Action::Read(name), Action::Write(name)].map(|action| (action, detours)));
                }
                _ => {}
            }
        }
        actions
    }

    /// How many arguments the function can be given, if they are few. A pure opponent tries each once.
    fn arguments(&self, function: Symbol) -> Option<u32> {
        match self.idiom.signature(function.ty, Type::int)?.argument.kind() {
            TypeKind::Unit => Some(1),
            TypeKind::Bool => Some(2),
            _ => None,
        }
    }

    /// The calls of such a function have nothing to do with each other, or with the rest of the
    /// play. So one call shows as much as many, and none helps to complete a play.
    pub(super) fn is_stateless(&self, held: &Held) -> bool {
        let links = Features::REFERENCES | Features::CONTROL | Features::ABSTRACT;
        !held.values.iter().any(Term::has_cells) && !held.name.ty.features().intersects(links)
    }

    /// The types of what an action hands over, and that of its result.
    fn types_of(&self, action: Action) -> Option<(Vec<Type>, Option<Type>)> {
        Some(match action {
            Action::Open => (self.contest.variable_types(), Some(self.contest.result_type())),
            Action::Call(function) => {
                let signature = self.idiom.signature(function.ty, Type::int)?;
                (vec![signature.argument], Some(signature.result))
            }
            Action::Read(cell) => (vec![], Some(cell.ty.inside(Wrapper::Ref)?)),
            Action::Write(cell) => (vec![cell.ty.inside(Wrapper::Ref)?], Some(Type::unit())),
            Action::Throw(exit) | Action::Return(exit) => (vec![exit.ty.inside(Wrapper::Cont)?], None),
            Action::Stop | Action::Diverge => (vec![], None),
        })
    }
}

/// Lists the most general values of a type. Data is a symbol, to be split when a program looks at it.
struct Giver<'g, 'a> {
    game: &'g Game<'a>,
    view: &'g View,
    supply: &'g mut Supply,
    /// Some values were left out.
    is_cut: bool,
}

impl Giver<'_, '_> {
    const MOST: usize = 24;
    /// Of a recursive type that is more than data.
    const UNROLLINGS: u32 = 4;
    /// A product can be vast as a tree.
    const WIDEST: u64 = 10_000;

    /// Gifts of one value for each type.
    fn all(&mut self, types: &[Type], unrollings: u32) -> Vec<Gift> {
        types.iter().fold(vec![Gift::default()], |mut firsts, &ty| {
            let lasts = deep(|| self.one(ty, unrollings));
            let append = |gift: &mut Gift, last: &Gift| {
                gift.values.extend_from_slice(&last.values);
                gift.entries.extend_from_slice(&last.entries);
                gift.cells.extend_from_slice(&last.cells);
            };
            if let ([last], None) = (&lasts[..], ty.inside(Wrapper::Ref)) {
                firsts.iter_mut().for_each(|first| append(first, last));
                return firsts;
            }
            let mut gifts = Vec::new();
            for first in &firsts {
                // A reference that was made for an earlier part may be given again.
                let aliases = first.cells.iter().filter(|(cell, _)| cell.ty == ty);
                for last in lasts.iter().cloned().chain(aliases.map(|(cell, _)| plain(Term::symbol(*cell)))) {
                    let mut gift = first.clone();
                    append(&mut gift, &last);
                    gifts.push(gift);
                }
            }
            self.is_cut |= gifts.len() > Giver::MOST;
            gifts.truncate(Giver::MOST);
            gifts
        })
    }

    fn one(&mut self, ty: Type, unrollings: u32) -> Vec<Gift> {
        let language = self.game.idiom.language;
        if ty.is_first_order() {
            return Vec::from_iter(self.supply.value(ty, language).map(plain));
        }
        if self.game.idiom.is_function(ty) || ty.inside(Wrapper::Cont).is_some() {
            let entry = self.supply.fresh(ty, language);
            return vec![Gift { entries: vec![entry], ..plain(Term::symbol(entry)) }];
        }
        let held = self.view.usable().filter(|held| held.name.ty == ty);
        let held = Vec::from_iter(held.map(|held| plain(Term::symbol(held.name))));
        match ty.kind() {
            _ if ty.smallest().is_none_or(|size| size.0 > Giver::WIDEST) => Vec::new(),
            TypeKind::Binary(Former::Product, _) | TypeKind::Tuple(_) => {
                let tuple = |gift: Gift| Gift { values: vec![Term::tuple(gift.values)], ..gift };
                self.all(ty.parts(), unrollings).into_iter().map(tuple).collect()
            }
            TypeKind::Binary(Former::Sum, parts) => {
                let gifts = |side| self.wrapped(parts[side], unrollings, |payload| payload.inject(side, ty));
                Side::BOTH.map(gifts).concat()
            }
            _ if let Some(inside) = ty.wrapped() => {
                self.wrapped(inside, unrollings, |inside| inside.fold(ty))
            }
            TypeKind::Mu(_) if unrollings == 0 => {
                self.is_cut = true;
                Vec::new()
            }
            TypeKind::Mu(_) => self.wrapped(ty.unroll(), unrollings - 1, |inside| inside.fold(ty)),
            TypeKind::Quantified(Quantifier::Exists, body) => {
                self.wrapped(body.substitute(Type::int()), unrollings, |inside| inside.pack(Type::int(), ty))
            }
            TypeKind::Unary(Wrapper::Ref, content) => {
                let cell = self.supply.fresh(ty, language);
                let mut gifts = self.all(&[content], unrollings);
                for gift in &mut gifts {
                    let contents = std::mem::replace(&mut gift.values, vec![Term::symbol(cell)]);
                    gift.cells.extend(contents.into_iter().map(|content| (cell, content)));
                }
                [gifts, held].concat()
            }
            _ => held,
        }
    }

    fn wrapped(&mut self, ty: Type, unrollings: u32, wrap: impl Fn(Term) -> Term) -> Vec<Gift> {
        let wrapped = |gift: Gift| Gift { values: gift.values.into_iter().map(&wrap).collect(), ..gift };
        self.all(&[ty], unrollings).into_iter().map(wrapped).collect()
    }
}

fn plain(value: Term) -> Gift {
    Gift { values: vec![value], ..Gift::default() }
}
