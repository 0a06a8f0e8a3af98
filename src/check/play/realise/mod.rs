//! Writes a play down as a context.
//!
//! Each turn becomes a piece of code, inside the function or after the call at whose entry it takes
//! place. Where several turns share an entry, a pure context tells them apart by what it is given,
//! and any other by a clock. A value that is used outside its scope waits in a cell.

mod dispatch;
mod pattern;
mod roll;

use std::collections::{BTreeMap, BTreeSet};

use self::roll::Rolls;
use super::Contest;
use super::idiom::Idiom;
use super::position::abstracts;
use super::record::{Action, Play, Turn};
use crate::calculus::{
    Former, Kind, Name, Operator, Powers, Supply, Symbol, SymbolId, Term, Type, Wrapper, deep,
};

/// The context that plays the opponent's part, with its operands still nested.
pub fn realise(play: &Play, contest: &Contest) -> Option<Term> {
    let (idiom, mut supply) = (contest.idiom, play.supply.clone());
    let mut entries = BTreeMap::<_, Vec<_>>::new();
    for turn in play.turns.iter().chain(&play.trap) {
        entries.entry(turn.sight.entry.id).or_default().push(turn);
    }
    entries.values_mut().for_each(|turns| turns.sort_by_key(|turn| turn.time));
    let clock = supply.fresh(Type::unary(Wrapper::Ref, Type::int()), idiom.language);
    let done = supply.fresh(Type::unary(Wrapper::Cont, Type::unit()), idiom.language);
    let mut writer = Writer {
        play,
        contest,
        idiom,
        is_pure: contest.powers == Powers::Pure,
        entries,
        supply,
        scope: Vec::new(),
        used: BTreeSet::new(),
        stored: BTreeMap::new(),
        ticking: BTreeSet::new(),
        clock,
        done,
        rolls: Rolls::default(),
    };
    // What needs a cell or the clock comes out in the writing, so the first drafts are thrown away.
    loop {
        let needs = writer.stored.len() + writer.ticking.len();
        let context = writer.context()?;
        if needs == writer.stored.len() + writer.ticking.len() {
            return (!context.has_symbols()).then_some(context);
        }
    }
}

struct Writer<'p> {
    play: &'p Play,
    contest: &'p Contest<'p>,
    idiom: Idiom,
    is_pure: bool,
    /// The turns at each entry, in order.
    entries: BTreeMap<SymbolId, Vec<&'p Turn>>,
    supply: Supply,
    scope: Vec<SymbolId>,
    used: BTreeSet<SymbolId>,
    /// The names that are used outside their scopes, each with its type and its cell.
    stored: BTreeMap<SymbolId, (Type, Symbol)>,
    /// The entries that advance the clock.
    ticking: BTreeSet<SymbolId>,
    clock: Symbol,
    /// The continuation of the whole context.
    done: Symbol,
    rolls: Rolls,
}

/// Where a piece of code stands.
#[derive(Clone, Copy)]
struct Place {
    result: Type,
    /// The continuation that gets the code's value.
    exit: Option<Symbol>,
}

impl Writer<'_> {
    fn context(&mut self) -> Option<Term> {
        let place = Place { result: Type::unit(), exit: Some(self.done) };
        let mut code = self.reply(self.play.turns.first()?, place)?;
        code = self.with_cells(|latest| latest.is_none(), code)?;
        if !self.ticking.is_empty() {
            let zero = Term::new(Kind::Allocate(Type::int(), Term::int(0)));
            code = bind(Name::fixed("clock"), self.clock, zero, &code);
        }
        Some(self.catching(self.done, Name::fixed("done"), code))
    }

    fn fresh(&mut self, ty: Type) -> Symbol {
        self.supply.fresh(ty, self.idiom.language)
    }

    /// The code for a whole turn, at which `subject` has come.
    fn turn(&mut self, turn: &Turn, subject: Symbol, place: Place) -> Option<Term> {
        let sight = &turn.sight;
        let place = match sight.exit {
            Some(exit) => Place { result: exit.ty.inside(Wrapper::Cont)?, exit: Some(exit) },
            None => place,
        };
        if turn.reply.action == Action::Diverge {
            return Some(self.idiom.omega(place.result));
        }
        let (outer, names) = (self.scope.len(), sight.names.iter().chain(&sight.exit));
        self.scope.extend(names.clone().map(|name| name.id));
        let code = deep(|| self.reply(turn, place))?;
        self.scope.truncate(outer);
        let code = names.rev().try_fold(code, |rest, &name| self.storing(name, rest))?;
        let is_own = |latest| sight.abstracts.iter().any(|ty| ty.kind().symbol() == latest);
        let mut code = self.with_cells(is_own, code)?;
        if let Some(exit) = sight.exit {
            code = self.catching(exit, Name::fixed("k"), code);
        }
        Some(self.taking_apart(Term::symbol(subject), &sight.pattern, code, place.result))
    }

    fn reply(&mut self, turn: &Turn, place: Place) -> Option<Term> {
        let (reply, outer) = (&turn.reply, self.scope.len());
        let mut cells = Vec::new();
        for (name, content) in &reply.gift.cells {
            let content = self.value(content, &reply.gift.entries)?;
            cells.push((*name, Term::new(Kind::Allocate(name.ty.inside(Wrapper::Ref)?, content))));
            self.scope.push(name.id);
        }
        let values = reply.gift.values.iter().map(|value| self.value(value, &reply.gift.entries));
        let mut values = values.collect::<Option<Vec<_>>>()?;
        let throw = |value, to| Term::new(Kind::Throw(place.result, [value, to]));
        let step = match reply.action {
            Action::Open => self.contest.subject(None),
            Action::Call(name) => self.idiom.call(self.fetch(name)?, name.ty, values.pop()?)?,
            Action::Read(name) => Term::new(Kind::Read(self.fetch(name)?)),
            Action::Write(name) => Term::new(Kind::Write([self.fetch(name)?, values.pop()?])),
            Action::Return(name) if place.exit == Some(name) => values.pop()?,
            Action::Return(name) | Action::Throw(name) => throw(values.pop()?, self.fetch(name)?),
            Action::Stop if place.exit == Some(self.done) => Term::unit(),
            Action::Stop => {
                self.used.insert(self.done.id);
                throw(Term::unit(), Term::symbol(self.done))
            }
            Action::Diverge => self.idiom.omega(place.result),
        };
        let mut code = match reply.site {
            Some(site) => self.awaiting(step, site, place)?,
            None => step,
        };
        self.scope.truncate(outer);
        // Only an opening has values left. Their binders have to be the innermost around the hole.
        code = self.contest.binding(values, code);
        for (name, allocation) in cells.into_iter().rev() {
            code = bind(Name::fixed("r"), name, allocation, &self.storing(name, code)?);
        }
        Some(code)
    }

    /// Takes a step, and goes on with the turns at its site.
    fn awaiting(&mut self, step: Term, site: Symbol, place: Place) -> Option<Term> {
        let result = self.fresh(site.ty.built_by(Former::Arrow)?[0]);
        let rest = self.dispatch(site, result, &[], place)?;
        Some(match rest.mentions(result.id) {
            true if step.has_hole() => bind(Name::fixed("it"), result, step, &rest),
            true => self.idiom.binding(result, step, &rest),

            false => self.sequence(step, result.ty, rest),
        })
    }

    fn value(&mut self, value: &Term, entries: &[Symbol]) -> Option<Term> {
        let mut is_written = true;
        let code = value.map_symbols(|symbol| {
            let code = if entries.contains(&symbol) { self.entry(symbol) } else { self.fetch(symbol) };
            is_written &= code.is_some();
            code
        });
        is_written.then_some(code)
    }

    /// One of the opponent's own functions or continuations.
    fn entry(&mut self, entry: Symbol) -> Option<Term> {
        if let Some(ty) = entry.ty.inside(Wrapper::Cont) {
            // callcc out. let x = (callcc k. throw k to out) in ...
            let (subject, out) = (self.fresh(ty), self.fresh(Type::unary(Wrapper::Cont, entry.ty)));
            let rest = self.dispatch(entry, subject, &[], Place { result: entry.ty, exit: None })?;
            let escape = Term::new(Kind::Throw(ty, [Term::var(0), Term::symbol(out)]));
            let capture = Term::new(Kind::Callcc(Name::fixed("k"), ty, escape));
            let code = self.idiom.binding(subject, capture, &rest);
            return Some(Term::new(Kind::Callcc(Name::fixed("out"), entry.ty, code.capture(&[out.id]))));
        }
        let signature = self.idiom.signature(entry.ty, || self.supply.abstract_type())?;
        let subject = self.fresh(signature.argument);
        let body =
            self.dispatch(entry, subject, &signature.types, Place { result: signature.result, exit: None })?;
        let code = self.idiom.function(entry.ty, &signature.types, subject, &body)?;
        Some(self.nested(code, entry.ty))
    }

    fn catching(&self, exit: Symbol, name: Name, code: Term) -> Term {
        match exit.ty.inside(Wrapper::Cont).filter(|_| self.used.contains(&exit.id)) {
            Some(ty) => Term::new(Kind::Callcc(name, ty, code.capture(&[exit.id]))),
            None => code,
        }
    }

    /// `clock := now + 1; rest`
    fn tick(&mut self, now: Term, rest: Term) -> Term {
        let later = Operator::Add.term(now, Term::int(1));
        self.assigning(self.clock, later, rest)
    }

    fn assigning(&mut self, cell: Symbol, value: Term, rest: Term) -> Term {
        self.sequence(Term::new(Kind::Write([Term::symbol(cell), value])), Type::unit(), rest)
    }
}

/// A cell starts with a function that diverges, so it keeps any other value behind a function.
impl Writer<'_> {
    fn content_type(&self, ty: Type) -> Type {
        if self.idiom.is_function(ty) { ty } else { self.idiom.thunk_type(ty) }
    }

    fn fetch(&mut self, name: Symbol) -> Option<Term> {
        self.used.insert(name.id);
        if self.scope.contains(&name.id) {
            return Some(Term::symbol(name));
        }
        let content = self.content_type(name.ty);
        let cell = self.fresh(Type::unary(Wrapper::Ref, content));
        let found = read(self.stored.entry(name.id).or_insert((name.ty, cell)).1);
        if content == name.ty { Some(found) } else { self.idiom.call(found, content, Term::unit()) }
    }

    fn storing(&mut self, name: Symbol, rest: Term) -> Option<Term> {
        let Some(&(_, cell)) = self.stored.get(&name.id) else { return Some(rest) };
        let (content, mut value) = (self.content_type(name.ty), Term::symbol(name));
        if content != name.ty {
            value = self.idiom.function(content, &[], self.fresh(Type::unit()), &value)?;
        }
        Some(self.assigning(cell, value, rest))
    }

    /// Allocates the cells that belong here, going by the latest abstract type that each one needs.
    fn with_cells(&mut self, belongs: impl Fn(Option<SymbolId>) -> bool, mut code: Term) -> Option<Term> {
        let mut cells = Vec::from_iter(self.stored.values().copied());
        cells.retain(|&(ty, _)| belongs(abstracts(ty).into_iter().max()));
        for (ty, cell) in cells.into_iter().rev() {
            let content = self.content_type(ty);
            let signature = self.idiom.signature(content, || self.supply.abstract_type())?;
            let (parameter, omega) = (self.fresh(signature.argument), self.idiom.omega(signature.result));
            let nothing = self.idiom.function(content, &signature.types, parameter, &omega)?;
            code = bind(Name::fixed("saved"), cell, Term::new(Kind::Allocate(content, nothing)), &code);
        }
        Some(code)
    }
}

fn read(cell: Symbol) -> Term {
    Term::new(Kind::Read(Term::symbol(cell)))
}

fn bind(name: Name, variable: Symbol, bound: Term, body: &Term) -> Term {
    Term::new(Kind::Let(name, bound, body.capture(&[variable.id])))
}
