//! Sorts the values that a proof meets into a few templates, each with an invariant on its integers.

use super::shape::{integers_in, map_integers};
use crate::calculus::{Cell, Fact, Integer, Polynomial, Side, Symbol, SymbolId, Term, Type};
use crate::check::hull::Hull;
use crate::logic::Kernel;
use crate::logic::kripke::{Arguments, Arrival, Situation, Template, is_junk, junk};

/// How finely values are told apart.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Style {
    /// An integer that takes more values than this becomes a parameter.
    pub exact_values: usize,
    /// Whether it matters which of the integers are equal.
    pub tells_equal_apart: bool,
    /// Whether a state during a call is another than the same between calls.
    pub tells_inside_apart: bool,
    /// Whether two cells whose contents keep growing are taken to hold related values, and not to be unread.
    pub relates: bool,
    /// Whether a state may be inconsistent. Such a state excuses any difference, and so can hide a wrong choice until too late.
    pub defers: bool,
}

impl Style {
    pub const PLAIN: Style = Style {
        exact_values: 3,
        tells_equal_apart: false,
        tells_inside_apart: false,
        relates: true,
        defers: false,
    };
}

/// What tells templates apart, beside the values.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Label {
    pub survivor: Option<Side>,
    pub is_inside: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Treatment {
    Described,
    /// With the position of its partner on the other side, and their type.
    Related(usize, Type),
    Unread,
}

pub struct Draft {
    pub style: Style,
    /// Lower symbols are those of the judgement, and are the same wherever they turn up.
    first: SymbolId,
    /// The few of those that invariants may speak of.
    pub rigid: Vec<SymbolId>,
    /// The cells that a template may name.
    pub cells: [Vec<Cell>; 2],
    /// The type of each value, where it is known.
    pub types: [Vec<Type>; 2],
    own_relation: Option<Type>,
    pub thresholds: Vec<Integer>,
    treatments: [Vec<Treatment>; 2],
    families: Vec<Family>,
    pub rows: Vec<Row>,
    /// It has changed since the proof under way took it up.
    pub is_stale: bool,
    /// How many times the rows have been thrown away.
    pub generation: u32,
}

/// The values that differ in their integers alone.
struct Family {
    pattern: [Vec<Term>; 2],
    /// For each integer, the values that it has had, until it becomes a parameter.
    exact: Vec<Option<Vec<Polynomial>>>,
}

pub struct Row {
    key: Key,
    hull: Hull,
    pub template: Template,
}

#[derive(PartialEq, Eq)]
struct Key {
    family: usize,
    label: Label,
    exact: Vec<Option<Polynomial>>,
    /// For each parameter, the first that is equal to it.
    classes: Vec<usize>,
}

/// Values with their integers taken out, and with parameters for their unknown parts.
struct Abstraction {
    pattern: [Vec<Term>; 2],
    parameters: Vec<Symbol>,
    arguments: Arguments,
    integers: Vec<Polynomial>,
}

const MOST_ROWS: usize = 40;
const MOST_FORMS: usize = 5;
const LARGEST: u64 = 20_000;

impl Row {
    pub fn label(&self) -> Label {
        self.key.label
    }
}

impl Draft {
    pub fn new(
        now: &Situation,
        first: SymbolId,
        own_relation: Option<Type>,
        style: Style,
        thresholds: &[Integer],
    ) -> Draft {
        let mut rigid = Vec::new();
        for symbol in now.terms.iter().flat_map(Term::symbols).filter(|symbol| symbol.is_integer()) {
            rigid.extend((rigid.len() < 3 && !rigid.contains(&symbol.id)).then_some(symbol.id));
        }
        Draft {
            style,
            first,
            rigid,
            cells: Side::BOTH.map(|side| now.governed(side).collect()),
            types: Default::default(),
            own_relation,
            thresholds: thresholds.to_vec(),
            treatments: Default::default(),
            families: Vec::new(),
            rows: Vec::new(),
            is_stale: false,
            generation: 0,
        }
    }

    pub fn templates(&self) -> impl Iterator<Item = &Template> {
        self.rows.iter().map(|row| &row.template)
    }

    pub fn has_parameters(&self) -> bool {
        self.templates().any(|template| !template.integer_parameters().is_empty())
    }

    pub fn has_related_cells(&self) -> bool {
        self.treatments.iter().flatten().any(|treatment| matches!(treatment, Treatment::Related(..)))
    }

    /// The template that the values fit, after making one fit them.
    pub fn classify(
        &mut self,
        kernel: &mut Kernel,
        facts: &[Fact],
        values: &[Vec<Term>; 2],
        mut label: Label,
    ) -> Result<Arrival, &'static str> {
        label.is_inside &= self.style.tells_inside_apart;
        let Abstraction { pattern, mut parameters, mut arguments, integers } = self.abstraction(values)?;
        let family = self.family(&pattern, &integers);
        let is_exact = self.families[family].exact.iter().map(Option::is_some);
        let exact =
            Vec::from_iter(is_exact.zip(&integers).map(|(is_exact, value)| is_exact.then(|| value.clone())));
        let mut point = Vec::from_iter(
            exact.iter().zip(&integers).filter(|(exact, _)| exact.is_none()).map(|(_, value)| value.clone()),
        );
        arguments.extend(point.iter().map(|value| [value.term(), value.term()]));
        let mut key = Key { family, label, exact, classes: Vec::new() };
        let is_alike =
            |row: &Row| (row.key.family, row.key.label) == (family, label) && row.key.exact == key.exact;
        let fits = |row: &Row| is_alike(row) && kernel.follow(facts, &row.template.at(&arguments).facts);
        if let Some(state) = self.rows.iter().position(fits) {
            return Ok(Arrival { state, arguments });
        }
        if self.style.tells_equal_apart {
            let class = |own: &Polynomial| {
                point.iter().position(|other| kernel.follow(facts, &[Fact::equal(own, other)]))
            };
            key.classes = point.iter().filter_map(class).collect();
        }
        let state = self.rows.iter().position(|row| row.key == key).unwrap_or(self.rows.len());
        if state == self.rows.len() {
            (state < MOST_ROWS).then_some(()).ok_or("the cells have too many states")?;
            let mut leaves = key.exact.iter();
            let mut leaf = |_: &Polynomial| {
                leaves.next().cloned().flatten().unwrap_or_else(|| {
                    parameters.push(Symbol::integer(self.first + SymbolId(parameters.len() as u32)));
                    Polynomial::symbol(self.first + SymbolId(parameters.len() as u32 - 1))
                })
            };
            let values =
                pattern.map(|values| values.iter().map(|value| map_integers(value, &mut leaf)).collect());
            let template = Template { parameters, values, facts: Vec::new() };
            let hull =
                Hull::new([template.integer_parameters(), self.rigid.clone()].concat(), &self.thresholds);
            self.rows.push(Row { key, hull, template });
        }
        let row = &mut self.rows[state];
        point.extend(self.rigid.iter().map(|&id| Polynomial::symbol(id)));
        let had = std::mem::take(&mut row.template.facts);
        row.hull.widen(&mut kernel.solver, facts, &point);
        row.template.facts = row.hull.facts();
        (had != row.template.facts || had.is_empty())
            .then_some(())
            .ok_or("the invariant cannot be weakened")?;
        self.is_stale = true;
        Ok(Arrival { state, arguments })
    }

    fn family(&mut self, pattern: &[Vec<Term>; 2], integers: &[Polynomial]) -> usize {
        let number =
            self.families.iter().position(|family| family.pattern == *pattern).unwrap_or(self.families.len());
        if number == self.families.len() {
            self.families
                .push(Family { pattern: pattern.clone(), exact: vec![Some(Vec::new()); integers.len()] });
        }
        let mut has_widened = false;
        for (exact, value) in self.families[number].exact.iter_mut().zip(integers) {
            let Some(seen) = exact.as_mut().filter(|seen| !seen.contains(value)) else { continue };
            if seen.len() < self.style.exact_values && value.symbols().iter().all(|&id| id < self.first) {
                seen.push(value.clone());
            } else {
                (*exact, has_widened) = (None, true);
            }
        }
        if has_widened && self.rows.iter().any(|row| row.key.family == number) {
            self.start_again();
        }
        number
    }

    fn start_again(&mut self) {
        self.rows.clear();
        self.generation += 1;
        self.is_stale = true;
    }

    fn abstraction(&mut self, values: &[Vec<Term>; 2]) -> Result<Abstraction, &'static str> {
        for side in Side::BOTH {
            let known = self.treatments[side].len().max(values[side].len());
            self.treatments[side].resize(known, Treatment::Described);
        }
        let abstraction = self.abstracted(values);
        for (side, position) in Side::BOTH
            .into_iter()
            .flat_map(|side| (0..values[side].len()).map(move |position| (side, position)))
        {
            let value = &values[side][position];
            let has_foreign_cells = value.cells().iter().any(|cell| !self.cells[side].contains(cell));
            let is_foreign =
                |symbol: Symbol| Some(symbol.ty) != self.own_relation && symbol.ty.next_symbol() > self.first;
            let mut forms = Vec::from_iter(
                self.families.iter().filter_map(|family| family.pattern[side].get(position)).map(Term::nodes),
            );
            forms.push(abstraction.pattern[side][position].nodes());
            forms.sort_unstable();
            forms.dedup();
            let is_beyond_words = value.nodes() > LARGEST
                || forms.len() > MOST_FORMS
                || value.symbols().into_iter().any(is_foreign);
            match self.treatments[side][position] {
                Treatment::Unread => continue,
                Treatment::Related(..) if !has_foreign_cells => continue,
                Treatment::Described if !has_foreign_cells && !is_beyond_words => continue,
                _ => self.give_up_on(side, position, self.style.relates && !has_foreign_cells)?,
            }
            self.families.clear();
            self.start_again();
            return self.abstraction(values);
        }
        Ok(abstraction)
    }

    fn give_up_on(&mut self, side: Side, position: usize, may_relate: bool) -> Result<(), &'static str> {
        let ty = *self.types[side].get(position).ok_or("the relation has no finite description")?;
        if let Treatment::Related(partner, _) = self.treatments[side][position] {
            self.treatments[side.other()][partner] = Treatment::Unread;
        }
        let rank = self.types[side][..position].iter().filter(|&&own| own == ty).count();
        let alike = self.types[side.other()].iter().enumerate().filter(|(_, own)| **own == ty);
        let is_free = |&partner: &usize| {
            may_relate && self.treatments[side.other()].get(partner) == Some(&Treatment::Described)
        };
        self.treatments[side][position] = match alike.map(|(partner, _)| partner).nth(rank).filter(is_free) {
            Some(partner) => {
                self.treatments[side.other()][partner] = Treatment::Related(position, ty);
                Treatment::Related(partner, ty)
            }
            None => Treatment::Unread,
        };
        Ok(())
    }

    fn abstracted(&self, values: &[Vec<Term>; 2]) -> Abstraction {
        let (mut parameters, mut arguments, mut integers) = (Vec::new(), Arguments::new(), Vec::new());
        let mut parameter = |like: Symbol, pair: [Term; 2]| {
            let known = arguments.iter().zip(&parameters).position(|(own, symbol): (_, &Symbol)| {
                *own == pair && symbol.ty == like.ty && !is_junk(like)
            });
            let number = known.unwrap_or(parameters.len());
            if known.is_none() {
                parameters.push(Symbol { id: self.first + SymbolId(number as u32), ..like });
                arguments.push(pair);
            }
            Term::symbol(parameters[number])
        };
        let mut pattern = [Vec::new(), Vec::new()];
        for side in Side::BOTH {
            for (value, treatment) in values[side].iter().zip(&self.treatments[side]) {
                pattern[side].push(match *treatment {
                    Treatment::Related(partner, ty) => {
                        let other = values[side.other()].get(partner).unwrap_or(value);
                        parameter(
                            Symbol { ty, ..junk(self.first) },
                            side.arrange(value.clone(), other.clone()),
                        )
                    }
                    Treatment::Described if value.nodes() <= LARGEST => {
                        integers.extend(integers_in(value));
                        map_integers(value, &mut |_| Polynomial::default()).map_symbols(|symbol| {
                            (symbol.id >= self.first)
                                .then(|| parameter(symbol, [symbol.as_value(), symbol.as_value()]))
                        })
                    }
                    _ => parameter(junk(self.first), [value.clone(), value.clone()]),
                });
            }
        }
        Abstraction { pattern, parameters, arguments, integers }
    }
}
