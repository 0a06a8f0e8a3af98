//! The rules that forget: a goal follows from one that says more, or that says the same of less.

use rustc_hash::FxHashSet;

use super::template::calls_in;
use super::{Aim, Ends, Generalisation, Place, Play, Shared, Situation, Standing, Template, is_junk};
use crate::calculus::{Cell, Fact, Features, Heap, Kind, Polynomial, Side, Symbol, SymbolId, Term, Type};
use crate::claim::Direction;
use crate::logic::{Applied, Obstacle, Premise, Why, require};

impl Situation {
    /// The same goal, with only what its terms can get at.
    pub fn collected(&self) -> Situation {
        let mut next = self.clone();
        if !self.is_running() {
            next.drop_distant_islands();
        }
        next.terms = Side::BOTH.map(|side| {
            let (heap, program) = (self.terms[side].heap(), self.terms[side].program());
            let described = if let Aim::Ends(_, cells) = &self.aim { &cells[side][..] } else { &[] };
            let pinned = Vec::from_iter(self.governed(side).chain(described.iter().copied()));
            let mut kept = heap.reachable(pinned.iter().filter_map(|&cell| heap.get(cell)).chain([program]));
            kept.extend(pinned);
            Heap::from_iter(kept.into_iter().filter_map(|cell| Some((cell, heap.get(cell)?.clone()))))
                .around(program.clone())
        });
        next.drop_distant_facts();
        next
    }

    /// Values owe nothing to an island that they cannot touch. A running call does, until it returns.
    fn drop_distant_islands(&mut self) {
        let Aim::Values(ty) = self.aim else { return };
        let symbols = self.terms.iter().flat_map(Term::symbols).chain(self.rigid_symbols());
        let parameters = self.templates().flat_map(|template| template.parameters.iter().copied());
        let types = symbols
            .chain(parameters)
            .map(|symbol| symbol.ty)
            .chain(self.shared.iter().map(|own| own.content));
        let has_relation = types.chain([ty]).any(Type::is_pseudo);
        if !has_relation {
            self.tables.clear();
        }
        let cells_of = |template: &Template| {
            Vec::from_iter(Side::BOTH.into_iter().flat_map(|side| {
                template.values[side].iter().flat_map(Term::cells).map(move |cell| (side, cell))
            }))
        };
        let mut live = FxHashSet::from_iter(
            Side::BOTH
                .into_iter()
                .flat_map(|side| self.terms[side].cells().into_iter().map(move |cell| (side, cell))),
        );
        live.extend(self.tables.iter().flat_map(|table| table.rows.iter()).flat_map(cells_of));
        let mut is_kept = vec![false; self.islands.len()];
        let is_touched = |standing: &Standing, live: &FxHashSet<(Side, Cell)>| {
            self.survivor.is_some()
                || live.iter().any(|(side, cell)| standing.island.cells[*side].contains(cell))
        };
        while let Some(number) =
            (0..is_kept.len()).find(|&own| !is_kept[own] && is_touched(&self.islands[own], &live))
        {
            is_kept[number] = true;
            live.extend(self.islands[number].island.templates().flat_map(cells_of));
        }
        let mut is_kept = is_kept.into_iter();
        self.islands.retain(|_| is_kept.next().unwrap_or(true));
        self.shared
            .retain(|shared| Side::BOTH.into_iter().any(|side| live.contains(&(side, shared.cells[side]))));
    }

    /// The symbols of the goal itself, as opposed to what is known of them.
    pub fn live_symbols(&self) -> Vec<Symbol> {
        let mut live = Vec::from_iter(self.terms.iter().flat_map(Term::symbols).chain(self.rigid_symbols()));
        live.extend(self.integers().flat_map(Polynomial::symbols).map(Symbol::integer));
        live.extend(self.ends().into_iter().flat_map(|ends| ends.template.free_symbols()));
        live
    }

    /// Those, and the symbols of the answers.
    fn symbols(&self) -> Vec<Symbol> {
        self.live_symbols().into_iter().chain(self.answered().flat_map(Term::symbols)).collect()
    }

    /// Whether the goal is about a value for each of these. To bring in any other symbol is to assume
    /// that its type has values, which only integers and junk are sure to have.
    pub(super) fn has_values_for(&self, symbols: impl IntoIterator<Item = Symbol>) -> bool {
        let own = std::cell::LazyCell::new(|| self.symbols());
        symbols.into_iter().all(|symbol| symbol.is_integer() || is_junk(symbol) || own.contains(&symbol))
    }

    fn drop_distant_facts(&mut self) {
        let mut live = FxHashSet::from_iter(self.live_symbols().into_iter().map(|symbol| symbol.id));
        // An answer about a live function may bring another to life. That one was asked later.
        self.answers.retain(|answer| {
            let is_live =
                matches!(answer.question.kind(), Kind::Call(function, _) if live.contains(&function.id));
            let symbols =
                [&answer.question, &answer.value].into_iter().filter(|_| is_live).flat_map(Term::symbols);
            live.extend(symbols.map(|symbol| symbol.id));
            is_live
        });
        let mut distant: Vec<Vec<SymbolId>> =
            self.facts.iter().map(|fact| fact.polynomial().symbols()).collect();
        while let Some(near) = distant.iter_mut().find(|symbols| symbols.iter().any(|id| live.contains(id))) {
            live.extend(std::mem::take(near));
        }
        let mut distant = distant.into_iter();
        self.facts.retain(|_| distant.next().is_none_or(|symbols| symbols.is_empty()));
    }
}

impl Play<'_> {
    pub(super) fn collect(&mut self) -> Applied<Vec<Premise>> {
        Ok(vec![self.premise(Why::Weakening, self.now.collected())])
    }

    /// The fundamental lemma. The cells are private, so they are the term's own.
    pub(super) fn identical(&mut self) -> Applied<Vec<Premise>> {
        let (now, [left, right]) = (self.now, &self.now.terms);
        let (ty, term) = match (&now.aim, left.program().kind()) {
            (Aim::Values(ty), _) if !left.has_cells() => (*ty, left.clone()),
            (Aim::Terms { ty, exit: None }, _) => (*ty, left.clone()),
            (Aim::Terms { ty, exit: Some(exit) }, Kind::Call(own, inside)) if own == exit => {
                (*ty, left.heap().around(inside.clone()))
            }
            _ => return Err(Obstacle::Refused("the goal is not about terms that keep to themselves")),
        };
        require(now.survivor.is_none() && self.agree(left, right), "the terms differ")?;
        require(
            !now.is_running() || (now.islands.is_empty() && now.shared.is_empty()),
            "the world has cells",
        )?;
        require(self.is_well_typed(&term, ty), "the terms do not have that type").map(|()| Vec::new())
    }

    /// Whether the fundamental lemma covers the term. Junk and contexts have types in name only.
    pub(super) fn is_well_typed(&mut self, term: &Term, ty: Type) -> bool {
        term.symbols().iter().all(|symbol| !symbol.ty.features().contains(Features::EMPTY))
            && self.kernel.typer(Side::Left).has_type(term, ty)
    }

    /// Whether two terms are the same, given the facts.
    pub(super) fn agree(&mut self, left: &Term, right: &Term) -> bool {
        left.equations_with(right).is_some_and(|facts| self.entails(&facts))
    }

    pub(super) fn all_agree(&mut self, left: &[Term], right: &[Term]) -> bool {
        left.len() == right.len() && left.iter().zip(right).all(|(left, right)| self.agree(left, right))
    }

    pub(super) fn generalise(&mut self, generalisation: &Generalisation) -> Applied<Vec<Premise>> {
        let (now, Generalisation { general, direction, values, .. }) = (self.now, generalisation);
        require(
            [self.direction, Direction::Both].contains(direction),
            "the general goal has another direction",
        )?;
        require(
            (general.survivor, general.powers) == (now.survivor, now.powers) && general.tables == now.tables,
            "the goals differ",
        )?;
        require(
            general.rigid_symbols().iter().all(|symbol| values.get(symbol.id).is_none()),
            "an island's symbol is replaced",
        )?;
        // A function in its place would be entered, whatever became of the argument.
        let described = general.ends().into_iter().flat_map(|ends| ends.template.terms());
        let called = calls_in(general.terms.iter().chain(general.answered()).chain(described));
        require(!called.iter().any(|&(function, _)| is_junk(function)), "junk is called")?;
        for symbol in general.symbols() {
            require(
                values.get(symbol.id).is_none_or(|value| self.may_stand_for(symbol, value)),
                "a symbol cannot have that value",
            )?;
        }
        require(generalisation.renames_private_cells(), "the cells cannot have those names")?;
        for side in Side::BOTH {
            require(
                self.agree(&generalisation.configuration(side), &now.terms[side]),
                "the terms are no instance",
            )?;
        }
        let is_answered = |own: &crate::calculus::Answer| {
            let [question, value] = [&own.question, &own.value].map(|term| values.apply(term));
            now.answers
                .iter()
                .any(|known| self.agree(&question, &known.question) && self.agree(&value, &known.value))
        };
        require(general.answers.iter().all(is_answered), "an answer is not known")?;
        let mut facts = Vec::from_iter(general.facts.iter().map(|fact| fact.refined(values)));
        require(self.has_world_of(generalisation) && self.has_aim_of(generalisation), "the goals differ")?;
        let instance = |own: &Polynomial| own.substitute(&mut |id| Polynomial::of(values.get(id)?));
        facts.extend(
            general.integers().zip(now.integers()).map(|(own, known)| Fact::equal(&instance(own), known)),
        );
        require(self.entails(&facts), "the facts of the general goal do not follow")?;
        Ok(vec![Premise::new(Why::Weakening, Situation::clone(general).judgement(*direction))])
    }

    /// A symbol stands for a related pair. So does another of its type, and so does data.
    fn may_stand_for(&mut self, symbol: Symbol, value: &Term) -> bool {
        let is_data = || symbol.ty.is_first_order() && !value.symbols().into_iter().any(is_junk);
        value.is_value()
            && value.is_closed()
            && match value.kind() {
                Kind::Store(..) => false,
                _ if is_junk(symbol) => true,
                Kind::Symbol(own) => own.ty == symbol.ty,
                _ => is_data() && self.kernel.typer(Side::Left).has_type(value, symbol.ty),
            }
    }

    fn has_world_of(&self, generalisation: &Generalisation) -> bool {
        let (now, general) = (self.now, &generalisation.general);
        let shape = |place: &Option<Place>| place.as_ref().map(|place| (place.state, place.integers.len()));
        let is_alike = |(a, b): (&Standing, &Standing)| {
            a.island == b.island && [&a.last, &a.entry].map(shape) == [&b.last, &b.entry].map(shape)
        };
        let renamed = |own: &Shared| Shared {
            cells: Side::BOTH.map(|side| generalisation.cell(side, own.cells[side])),
            ..*own
        };
        general.islands.len() == now.islands.len()
            && general.islands.iter().zip(&now.islands).all(is_alike)
            && general.shared.iter().map(renamed).eq(now.shared.iter().copied())
    }

    fn has_aim_of(&mut self, generalisation: &Generalisation) -> bool {
        let values = &generalisation.values;
        match (&generalisation.general.aim, &self.now.aim) {
            (Aim::Values(general), Aim::Values(own)) => general == own,
            (Aim::Terms { ty: a, exit: general }, Aim::Terms { ty: b, exit: own }) => {
                a == b && general.map(|exit| values.apply(&Term::symbol(exit))) == own.map(Term::symbol)
            }
            (Aim::Ends(general, described), Aim::Ends(own, cells)) => {
                let is_same = |side: Side| {
                    described[side]
                        .iter()
                        .map(|&cell| generalisation.cell(side, cell))
                        .eq(cells[side].iter().copied())
                };
                Side::BOTH.into_iter().all(is_same) && self.has_ends_of(generalisation, [general, own])
            }
            _ => false,
        }
    }

    /// Whether all that ends as the general summary says ends as this one does.
    fn has_ends_of(&mut self, generalisation: &Generalisation, [general, own]: [&Ends; 2]) -> bool {
        let mut supply = self.now.supply();
        supply.reserve(generalisation.general.supply().peek());
        generalisation.values.iter().for_each(|(id, value)| supply.reserve(id.max(value.next_symbol())));
        let Some(arguments) = own.template.fresh(&mut supply, self.language()) else { return false };
        let types =
            |ends: &Ends| Vec::from_iter(ends.template.parameters.iter().map(|parameter| parameter.ty));
        let (known, wanted) = (general.template.at(&arguments), own.template.at(&arguments));
        let mut facts = self.now.facts.clone();
        facts.extend(known.facts.iter().map(|fact| fact.refined(&generalisation.values)));
        let known = known.map(&mut |side, value| generalisation.term(side, value));
        types(general) == types(own)
            && general.rank.is_some() == own.rank.is_some()
            && Side::BOTH.into_iter().all(|side| self.all_agree(&known.values[side], &wanted.values[side]))
            && self.kernel.follow(&facts, &wanted.facts)
    }
}

impl Generalisation {
    fn cell(&self, side: Side, cell: Cell) -> Cell {
        self.cells[side].iter().find(|(own, _)| *own == cell).map_or(cell, |&(_, name)| name)
    }

    fn term(&self, side: Side, term: &Term) -> Term {
        self.values.apply(&term.map_cells(&|cell| self.cell(side, cell)))
    }

    fn configuration(&self, side: Side) -> Term {
        let general = &self.general.terms[side];
        let heap = Heap::from_iter(
            general.heap().iter().map(|(cell, value)| (self.cell(side, cell), self.term(side, value))),
        );
        heap.around(self.term(side, general.program()))
    }

    /// Whether the general goal has all the cells that it names, and the renaming keeps them apart and
    /// leaves alone those that an island or a table names.
    fn renames_private_cells(&self) -> bool {
        let general = &self.general;
        Side::BOTH.into_iter().all(|side| {
            let mut cells = FxHashSet::from_iter(general.governed(side));
            cells.extend(general.terms[side].heap().iter().map(|(cell, _)| cell));
            if let Aim::Ends(ends, described) = &general.aim {
                cells.extend(ends.template.values[side].iter().flat_map(Term::cells));
                cells.extend(&described[side]);
            }
            let named = general.templates().flat_map(|template| &template.values[side]).flat_map(Term::cells);
            let mut fixed =
                named.chain(general.islands.iter().flat_map(|own| own.island.cells[side].iter().copied()));
            general.terms[side].cells().iter().all(|cell| cells.contains(cell))
                && !matches!(general.terms[side].program().kind(), Kind::Store(..))
                && FxHashSet::from_iter(cells.iter().map(|&cell| self.cell(side, cell))).len() == cells.len()
                && fixed.all(|cell| self.cell(side, cell) == cell)
        })
    }
}
