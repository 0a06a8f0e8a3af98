//! When values are related. Data is compared on the spot, and only what can run is left as a goal.

use super::{Aim, Arrival, Play, Shared, Situation, Table, is_junk};
use crate::calculus::{
    Fact, Former, Kind, Origin, Polynomial, Powers, Quantifier, Side, Term, Type, TypeKind, Wrapper,
};
use crate::logic::{Applied, Obstacle, Premise, Why, require};

/// What it takes for two values to be related.
#[derive(Clone, Debug)]
pub enum Leaf {
    Equal(Fact),
    References(Shared),
    /// Functions, continuations, packages, or values of a chosen relation.
    Opaque(Type, [Term; 2]),
}

impl Situation {
    /// Takes two values apart as far as their type is data. A side that runs alone is compared with itself.
    pub fn leaves(&self, ty: Type, values: [&Term; 2]) -> Applied<Vec<Leaf>> {
        let (mut leaves, mut pending) =
            (Vec::new(), vec![(ty, self.survivor.map_or(values, |side| [values[side]; 2]))]);
        let mut seen = rustc_hash::FxHashSet::default();
        while let Some((ty, values @ [left, right])) = pending.pop() {
            if left.nodes() > 16 && !seen.insert((ty, values)) {
                continue;
            }
            let unknown = if let Kind::Symbol(symbol) = left.kind() {
                Some(*symbol)
            } else {
                left.as_unknown_function()
            };
            let is_whole = ty.built_by(Former::Arrow).is_some() || !matches!(left.kind(), Kind::Lambda(..));
            if unknown.is_some_and(|symbol| symbol.ty == ty && !is_junk(symbol)) && is_whole && left == right
            {
                continue;
            }
            match (ty.kind(), left.kind(), right.kind()) {
                (TypeKind::Int, ..) if let [Some(a), Some(b)] = values.map(Polynomial::of) => {
                    leaves.push(Leaf::Equal(Fact::equal(&a, &b)))
                }
                (TypeKind::Relation(Origin::Listed(_), _), ..) => {
                    leaves.push(Leaf::Opaque(ty, values.map(Term::clone)))
                }
                (_, Kind::Symbol(symbol), _) | (_, _, Kind::Symbol(symbol)) => {
                    return Err(Obstacle::Symbol(*symbol));
                }
                (TypeKind::Unit, Kind::Unit, Kind::Unit) => {}
                (TypeKind::Bool, Kind::Bool(a), Kind::Bool(b)) if a == b => {}
                (TypeKind::Unary(Wrapper::Ref, content), Kind::Location(a, _), Kind::Location(b, _)) => {
                    leaves.push(Leaf::References(Shared { cells: [*a, *b], content }));
                }
                (
                    TypeKind::Binary(Former::Arrow, _)
                    | TypeKind::Quantified(..)
                    | TypeKind::Unary(Wrapper::Cont, _),
                    ..,
                ) => {
                    leaves.push(Leaf::Opaque(ty, values.map(Term::clone)));
                }
                (_, a, b) => {
                    let types = components(ty, a).filter(|_| a.construct() == b.construct());
                    let parts = types
                        .ok_or(Obstacle::Refused("the values differ"))?
                        .into_iter()
                        .zip(a.parts().zip(b.parts()));
                    pending.extend(Vec::from_iter(parts).into_iter().rev().map(|(ty, (a, b))| (ty, [a, b])));
                }
            }
        }
        Ok(leaves)
    }

    pub fn table(&self, relation: Type) -> Applied<&Table> {
        self.tables
            .iter()
            .find(|table| table.relation == relation)
            .ok_or(Obstacle::Refused("no relation was chosen for that type"))
    }

    pub fn has_shared(&self, wanted: &Shared) -> bool {
        let is_same = |own: &Shared| self.living().iter().all(|&side| own.cells[side] == wanted.cells[side]);
        self.shared.iter().any(|own| own.content == wanted.content && is_same(own))
    }

    /// The type of the contents of two packages, and those contents.
    pub fn unpacked(&self, choice: Option<&Table>) -> Applied<(Type, [&Term; 2])> {
        let other = Obstacle::Refused("the goal is not about packages");
        let (Aim::Values(ty), [Kind::Pack([a, _], left), Kind::Pack([b, _], right)]) =
            (&self.aim, Side::BOTH.map(|side| self.terms[self.survivor.unwrap_or(side)].kind()))
        else {
            return Err(other);
        };
        Ok((ty.instance(Quantifier::Exists, variable([*a, *b], choice)?).ok_or(other)?, [left, right]))
    }
}

/// The types of the parts of a constructor, if it builds values of `ty`.
fn components(ty: Type, value: &Kind) -> Option<Vec<Type>> {
    match (ty.kind(), value) {
        (TypeKind::Binary(Former::Sum, parts), Kind::Inject(side, ..)) => Some(vec![parts[*side]]),
        (TypeKind::Mu(_), Kind::Fold(..)) => Some(vec![ty.unroll()]),
        (TypeKind::Unary(..), Kind::Fold(..)) => Some(vec![ty.wrapped()?]),
        (TypeKind::Binary(Former::Product, _), Kind::Pair(_)) => Some(ty.parts().to_vec()),
        (TypeKind::Tuple(types), Kind::Tuple(parts)) => (types.len() == parts.len()).then(|| types.to_vec()),
        _ => None,
    }
}

/// The pseudo-type for a variable that the two sides give these types.
pub(super) fn variable([left, right]: [Type; 2], choice: Option<&Table>) -> Applied<Type> {
    match choice {
        Some(table) => Ok(table.relation),
        None => require(left == right && !left.is_pseudo(), "the two types differ").map(|()| left),
    }
}

impl Play<'_> {
    /// Checks the leaves that need no proof, and gives a goal in `world` for each of the others.
    pub(super) fn related(&mut self, leaves: Vec<Leaf>, world: &Situation) -> Applied<Vec<Premise>> {
        let mut premises = Vec::new();
        for leaf in leaves {
            match leaf {
                Leaf::Equal(fact) => require(self.entails(&[fact]), "the integers may differ")?,
                Leaf::References(shared) => {
                    require(world.has_shared(&shared), "the cells are not a shared pair")?
                }
                Leaf::Opaque(ty, values) => {
                    let is_governed = |&side: &Side| world.governs_cells_of(side, &values[side]);
                    require(world.living().iter().all(is_governed), "a private cell would be handed over")?;
                    let mut goal = Situation {
                        aim: Aim::Values(ty),
                        terms: world.for_living(|side| values[side].clone()),
                        ..world.clone()
                    };
                    goal.islands.iter_mut().for_each(|standing| standing.entry = None);
                    premises.push(self.premise(Why::Argument, goal));
                }
            }
        }
        Ok(premises)
    }

    pub(super) fn enter(&mut self) -> Applied<Vec<Premise>> {
        let other = Obstacle::Refused("the goal is not about functions");
        let (now, supply, language) = (self.now, &mut self.now.supply(), self.language());
        let (&Aim::Values(mut ty), mut functions) = (&now.aim, now.terms.clone()) else { return Err(other) };
        while let TypeKind::Quantified(Quantifier::Forall, body) = ty.kind() {
            let parameter = self.unknown_type(supply);
            (ty, functions) =
                (body.substitute(parameter), functions.map(|function| function.instantiate(parameter)));
        }
        let thrown = ty.inside(Wrapper::Cont).filter(|_| now.powers == Powers::Control);
        let [taken, result] =
            thrown.map(|ty| [ty, Type::empty()]).or(ty.built_by(Former::Arrow)).ok_or(other)?;
        let Some(argument) = supply.value(taken, language) else { return Ok(Vec::new()) };
        let calls = functions.map(|function| match thrown {
            Some(_) => Term::new(Kind::Throw(result, [argument.clone(), function])),
            None => function.apply(argument.clone()),
        });
        let mut futures = self.futures(&Situation { terms: calls, ..now.clone() }, false, supply)?;
        futures.iter_mut().for_each(|future| future.begin(result, supply, language));
        Ok(futures.into_iter().map(|future| self.premise(Why::Instance, future)).collect())
    }

    pub(super) fn choose(&mut self, choice: Option<&Table>) -> Applied<Vec<Premise>> {
        let (ty, contents) = self.now.unpacked(choice)?;
        let world = self.with_tables(choice)?;
        self.related(world.leaves(ty, contents)?, &world)
    }

    pub(super) fn with_tables<'t>(&self, tables: impl IntoIterator<Item = &'t Table>) -> Applied<Situation> {
        let (mut world, first) = (self.now.clone(), self.now.supply().peek());
        for table in tables {
            let is_new =
                matches!(table.relation.kind(), TypeKind::Relation(Origin::Listed(id), _) if id >= first);
            require(is_new && world.table(table.relation).is_err(), "the relation is not a new one")?;

            for row in table.rows.iter() {
                require(row.values.iter().all(|values| values.len() == 1), "a row is not a pair")?;
                // Under an arrow the relation would be defined in terms of its own complement.
                let is_positive = |ty: Type| ty == table.relation || ty.next_symbol() <= first;
                require(
                    row.parameters.iter().all(|parameter| is_positive(parameter.ty)),
                    "a row has a variable of an unknown type",
                )?;
                self.admit(row, |side, value| self.now.governs_cells_of(side, value))?;
            }
            world.tables.push(table.clone());
        }
        Ok(world)
    }

    pub(super) fn member(&mut self, Arrival { state, arguments }: &Arrival) -> Applied<Vec<Premise>> {
        let (now, other) = (self.now, Obstacle::Refused("there is no such row"));
        let Aim::Values(relation) = &now.aim else { return Err(other) };
        let row = now.table(*relation)?.rows.get(*state).ok_or(other)?;
        let leaves = self.fits(row, arguments, now.terms.each_ref().map(std::slice::from_ref))?;
        self.related(leaves, now)
    }
}
