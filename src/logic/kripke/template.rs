//! Values with parameters: what an island says of its cells, a table of a row, and a summary of a result.

use rustc_hash::FxHashSet;

use super::{Leaf, Play};
use crate::calculus::{
    Fact, Kind, Language, Polynomial, Refinement, Side, Supply, Symbol, SymbolId, Term, Type,
};
use crate::logic::{Applied, require};

/// Its other symbols are those of the judgement that it stands in.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Template {
    /// Each is an integer, junk, or a related pair of its type.
    pub parameters: Vec<Symbol>,
    pub values: [Vec<Term>; 2],
    pub facts: Vec<Fact>,
}

/// A pair of values for each parameter. Those for an integer are the same.
pub type Arguments = Vec<[Term; 2]>;

/// A value of which nothing is known, so that no rule looks into it or hands it over.
pub fn junk(id: SymbolId) -> Symbol {
    Symbol { id, ty: Type::empty(), language: Language::PCF }
}

pub fn is_junk(symbol: Symbol) -> bool {
    symbol.ty == Type::empty()
}

/// The calls of unknown functions anywhere in the terms, with their arguments.
pub(super) fn calls_in<'t>(terms: impl Iterator<Item = &'t Term>) -> Vec<(Symbol, &'t Term)> {
    let (mut calls, mut pending, mut seen) = (Vec::new(), Vec::from_iter(terms), FxHashSet::default());
    while let Some(term) = pending.pop() {
        if let Kind::Call(function, argument) = term.kind() {
            calls.push((*function, argument));
        }
        let is_new = |part: &&Term| part.has_symbols() && seen.insert(std::ptr::from_ref(part.kind()));
        pending.extend(term.kind().parts().filter(is_new));
    }
    calls
}

impl Template {
    /// The most general arguments, unless a parameter's type has no values.
    pub fn fresh(&self, supply: &mut Supply, language: Language) -> Option<Arguments> {
        let argument = |&parameter: &Symbol| {
            let value = if is_junk(parameter) {
                Term::symbol(junk(supply.number()))
            } else {
                supply.value(parameter.ty, language)?
            };
            Some([value.clone(), value])
        };
        self.parameters.iter().map(argument).collect()
    }

    /// The template with its parameters replaced.
    pub fn at(&self, arguments: &[[Term; 2]]) -> Template {
        let argument = |side: Side, symbol| Some(&arguments.get(self.position(symbol)?)?[side]);
        let filled = |side: Side, value: &Term| value.map_symbols(|symbol| argument(side, symbol).cloned());
        let mut integer = |id| Polynomial::of(argument(Side::Left, Symbol::integer(id))?);
        Template {
            parameters: Vec::new(),
            values: Side::BOTH
                .map(|side| self.values[side].iter().map(|value| filled(side, value)).collect()),
            facts: self.facts.iter().map(|fact| fact.substitute(&mut integer)).collect(),
        }
    }

    fn position(&self, symbol: Symbol) -> Option<usize> {
        self.parameters.iter().position(|own| (own.id, own.ty) == (symbol.id, symbol.ty))
    }

    pub fn binds(&self, symbol: Symbol) -> bool {
        self.position(symbol).is_some()
    }

    pub fn integer_parameters(&self) -> Vec<SymbolId> {
        self.parameters
            .iter()
            .filter(|parameter| parameter.is_integer())
            .map(|parameter| parameter.id)
            .collect()
    }

    /// Those of the arguments that are for integers.
    pub fn integers(&self, arguments: &[[Term; 2]]) -> Vec<Polynomial> {
        let given = self.parameters.iter().zip(arguments).filter(|(parameter, _)| parameter.is_integer());
        given.filter_map(|(_, [value, _])| Polynomial::of(value)).collect()
    }

    pub fn terms(&self) -> impl Iterator<Item = &Term> {
        self.values.iter().flatten()
    }

    /// The symbols that it takes from its judgement.
    pub fn free_symbols(&self) -> impl Iterator<Item = Symbol> {
        let in_facts = self.facts.iter().flat_map(|fact| fact.polynomial().symbols()).map(Symbol::integer);
        self.terms().flat_map(Term::symbols).chain(in_facts).filter(|&symbol| !self.binds(symbol))
    }

    pub fn reserve(&self, supply: &mut Supply) {
        self.terms().for_each(|term| supply.reserve_below(term.next_symbol()));
        for symbol in self.parameters.iter().copied().chain(self.free_symbols()) {
            supply.reserve(symbol.id);
            supply.avoid(symbol.ty);
        }
    }

    pub fn map(&self, f: &mut dyn FnMut(Side, &Term) -> Term) -> Template {
        let values = Side::BOTH.map(|side| self.values[side].iter().map(|value| f(side, value)).collect());
        Template { values, ..self.clone() }
    }
}

impl Fact {
    pub fn refined(&self, refinement: &Refinement) -> Fact {
        self.substitute(&mut |id| Polynomial::of(refinement.get(id)?))
    }
}

impl Play<'_> {
    /// Checks that a new template has parameters of its own, and no cells but the given ones.
    pub(super) fn admit(&self, template: &Template, is_known: impl Fn(Side, &Term) -> bool) -> Applied<()> {
        let (first, parameters) = (self.now.supply().peek(), &template.parameters);
        let is_own = |(position, parameter): (usize, &Symbol)| {
            parameter.id >= first && parameters[..position].iter().all(|earlier| earlier.id != parameter.id)
        };
        require(parameters.iter().enumerate().all(is_own), "a parameter is not new")?;
        require(
            template.free_symbols().all(|symbol| symbol.id < first && !self.now.binds(symbol))
                && self.now.has_values_for(template.free_symbols()),
            "a symbol is neither a parameter nor known",
        )?;
        // A function in the place of a parameter is entered at once, so its argument must be ready.
        let is_ready =
            |(function, argument): (Symbol, &Term)| !template.binds(function) || argument.is_value();
        require(calls_in(template.terms()).into_iter().all(is_ready), "a parameter is called too soon")?;
        let is_plain = |side: Side, value: &Term| {
            value.is_value()
                && value.is_closed()
                && !matches!(value.kind(), Kind::Store(..))
                && is_known(side, value)
        };
        let are_plain = |side: Side| template.values[side].iter().all(|value| is_plain(side, value));
        require(
            Side::BOTH.into_iter().all(are_plain),
            "it describes something other than values over known cells",
        )
    }

    /// Checks that `values` are the template at `arguments`, and gives what is left to show of those.
    pub(super) fn fits(
        &mut self,
        template: &Template,
        arguments: &[[Term; 2]],
        values: [&[Term]; 2],
    ) -> Applied<Vec<Leaf>> {
        require(arguments.len() == template.parameters.len(), "an argument is missing")?;
        require(
            self.now.has_values_for(arguments.iter().flatten().flat_map(Term::symbols)),
            "an argument has an unknown symbol",
        )?;
        let mut leaves = Vec::new();
        for (parameter, pair) in template.parameters.iter().zip(arguments) {
            require(
                pair.iter().all(|value| value.is_value() && value.is_closed()),
                "an argument is not a value",
            )?;
            if parameter.is_integer() {
                require(
                    pair[0] == pair[1] && Polynomial::of(&pair[0]).is_some(),
                    "an argument is not an integer",
                )?;
            } else if !is_junk(*parameter) {
                leaves.extend(self.now.leaves(parameter.ty, pair.each_ref())?);
            }
        }
        let filled = template.at(arguments);
        for &side in self.now.living() {
            require(
                self.all_agree(&filled.values[side], values[side]),
                "the values are not those described",
            )?;
        }
        require(self.entails(&filled.facts), "the invariant does not follow")?;
        Ok(leaves)
    }
}
