//! What the opponent makes of a program that has come to one of its entries.

use super::Game;
use super::idiom::Idiom;
use super::path::Path;
use super::position::{Position, View};
use super::record::Sight;
use crate::calculus::stepper::Focus;
use crate::calculus::{
    Fact, Former, Heap, Kind, Polynomial, Quantifier, Supply, Symbol, SymbolId, Term, Type, TypeKind,
    Wrapper, deep,
};

/// A sight, with what lies behind it on one side.
pub struct Arrival {
    pub sight: Sight,
    pub instance: SymbolId,
    /// The view in which the entry was made.
    pub view: View,
    pub is_return: bool,
    /// One for each name.
    pub values: Vec<Term>,
    /// One for each abstract type.
    pub hidden: Vec<Type>,
    pub question: Term,
    pub continuation: Term,
    pub heap: Heap,
    /// What is left after the names. Like values on the two sides get the same names.
    pub supply: Supply,
}

/// Whether the opponent can tell two patterns apart.
pub enum Likeness {
    Different,
    /// They look the same exactly if all of these hold.
    Provided(Vec<Fact>),
    /// That depends on the form of this symbol.
    Depends(Symbol),
}

/// A value can be vast as a tree, and the opponent looks at no more parts than this.
const MOST_PARTS: usize = 20_000;

impl Game<'_> {
    pub(super) fn arrival(&self, position: &Position, configuration: &Term) -> Option<Arrival> {
        let focus = Focus::of(configuration.program());
        let Kind::Call(instance, argument) = focus.redex().kind() else { return None };
        let origin = position.origins.iter().find(|origin| origin.instance == instance.id)?;
        let (entry, mut argument) = (origin.entry, argument);
        let mut namer = Namer {
            idiom: self.idiom,
            supply: position.supply.clone(),
            names: Vec::new(),
            abstracts: Vec::new(),
            room: MOST_PARTS,
        };
        let (ty, result) = match entry.ty.inside(Wrapper::Cont) {
            Some(ty) => (ty, None),
            None if origin.is_site => (entry.ty.built_by(Former::Arrow)?[0], None),
            None => {
                let signature = self.idiom.signature(entry.ty, || namer.supply.abstract_type())?;
                for parameter in signature.types {
                    let Kind::Pack([hidden, _], inside) = argument.kind() else { return None };
                    namer.abstracts.push((parameter, *hidden));
                    argument = inside;
                }
                (signature.argument, Some(signature.result))
            }
        };
        let pattern = namer.pattern(ty, argument)?;
        let Namer { mut supply, names, abstracts, .. } = namer;
        let exit = result.map(|ty| supply.fresh(Type::unary(Wrapper::Cont, ty), self.idiom.language));
        let ((names, values), (abstracts, hidden)) =
            (names.into_iter().unzip(), abstracts.into_iter().unzip());
        Some(Arrival {
            sight: Sight { entry, pattern, names, abstracts, exit },
            instance: instance.id,
            view: origin.view.clone(),
            is_return: origin.is_site,
            values,
            hidden,
            question: focus.redex().clone(),
            continuation: focus.replace(0, Term::hole(Type::unit())),
            heap: configuration.heap(),
            supply,
        })
    }
}

struct Namer {
    idiom: Idiom,
    supply: Supply,
    names: Vec<(Symbol, Term)>,
    abstracts: Vec<(Type, Type)>,
    room: usize,
}

impl Namer {
    fn pattern(&mut self, ty: Type, value: &Term) -> Option<Term> {
        self.room = self.room.checked_sub(1)?;
        if ty.is_first_order() {
            return (value.nodes() < MOST_PARTS as u64).then(|| value.clone());
        }
        deep(|| match (ty.kind(), value.kind()) {
            (TypeKind::Binary(Former::Product, _) | TypeKind::Tuple(_), kind) => {
                let parts = ty.parts().iter().zip(kind.parts()).map(|(&ty, part)| self.pattern(ty, part));
                parts.collect::<Option<_>>().map(Term::tuple)
            }
            (TypeKind::Binary(Former::Sum, parts), Kind::Inject(side, _, payload)) => {
                Some(self.pattern(parts[*side], payload)?.inject(*side, ty))
            }
            (_, Kind::Fold(_, inside)) if let Some(content) = content_of(ty) => {
                Some(self.pattern(content, inside)?.fold(ty))
            }
            (TypeKind::Quantified(Quantifier::Exists, body), Kind::Pack([hidden, _], inside))
                if !self.idiom.is_function(ty) =>
            {
                let unknown = self.supply.abstract_type();
                self.abstracts.push((unknown, *hidden));
                Some(self.pattern(body.substitute(unknown), inside)?.pack(unknown, ty))
            }
            _ => {
                let name = self.supply.fresh(ty, self.idiom.language);
                self.names.push((name, value.clone()));
                Some(Term::symbol(name))
            }
        })
    }
}

/// The type inside a `mu` or a box.
fn content_of(ty: Type) -> Option<Type> {
    if let TypeKind::Mu(_) = ty.kind() { Some(ty.unroll()) } else { ty.wrapped() }
}

/// Compares two patterns of one type.
pub fn likeness(patterns: [&Term; 2], path: &Path) -> Likeness {
    let (mut pending, mut facts, mut open) = (vec![patterns], Vec::new(), None);
    while let Some([left, right]) = pending.pop() {
        if left == right {
            continue;
        }
        if let (Some(left), Some(right)) = (Polynomial::of(left), Polynomial::of(right)) {
            let fact = Fact::equal(&left, &right).substitute(&mut |id| Polynomial::of(path.choice(id)?));
            match path.decides(&fact) {
                Some(true) => {}
                Some(false) => return Likeness::Different,
                None => facts.push(fact),
            }
            continue;
        }
        let (symbol, other) = match (left.kind(), right.kind()) {
            (Kind::Symbol(symbol), _) => (symbol, right),
            (_, Kind::Symbol(symbol)) => (symbol, left),
            (own, other) if own.construct() != other.construct() => return Likeness::Different,
            (own, other) => {
                pending.extend(own.parts().rev().zip(other.parts().rev()).map(<[&Term; 2]>::from));
                continue;
            }
        };
        match path.choice(symbol.id) {
            Some(form) => pending.push([other, form]),
            None => open = open.or(Some(*symbol).filter(|symbol| symbol.ty.is_first_order())),
        }
    }
    open.map_or(Likeness::Provided(facts), Likeness::Depends)
}
