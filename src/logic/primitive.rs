//! The formulas that have no parts and need no run.

use super::expression::Reader;
use super::{Applied, Index, Obstacle, SizeBound, Worlds};
use crate::calculus::{Kind, Term, Type};
use crate::relation::{Formula, PrecisionExpr, Quantity};

/// The truth value of a formula with no parts, if it is the same for all worlds and symbols.
pub fn decide(formula: &Formula, reader: Reader, sizes: &[SizeBound]) -> Applied<bool> {
    let worlds = reader.worlds;
    match formula {
        Formula::Truth(holds) => Ok(*holds),
        Formula::Is(slot, precision) => Ok(reader.precision(PrecisionExpr::Var(*slot))? == *precision),
        Formula::Same(terms) => {
            let [left, right] = reader.terms(terms)?;
            match left.first_difference(&right).map(|parts| parts.map(Term::kind)) {
                None => Ok(true),
                Some([Kind::Symbol(symbol), _] | [_, Kind::Symbol(symbol)]) => Err(Obstacle::Symbol(*symbol)),
                Some([Kind::Call(..), _] | [_, Kind::Call(..)]) => {
                    Err(Obstacle::Refused("unknown code cannot be compared"))
                }
                Some(kinds)
                    if kinds.iter().any(|kind| kind.type_operand().is_some_and(|ty| ty.is_symbolic())) =>
                {
                    Err(Obstacle::Refused("unknown types cannot be compared"))
                }
                Some(_) => Ok(false),
            }
        }
        Formula::Less { left, strict, right } => {
            let gap = i64::from(*strict);
            match (left, right) {
                (Quantity::Number(a), Quantity::Number(b)) => {
                    worlds.at_most(reader.number(*a)?.plus(gap), reader.number(*b)?)
                }
                (Quantity::Size(term), Quantity::Number(bound)) => {
                    size_at_most(&reader.term(term)?, reader.number(*bound)?.plus(-gap), worlds, sizes)
                }
                (Quantity::Number(bound), Quantity::Size(term)) => {
                    size_at_most(&reader.term(term)?, reader.number(*bound)?.plus(gap - 1), worlds, sizes)
                        .map(|is| !is)
                }
                _ => Err(Obstacle::Refused("a run has to be made")),
            }
        }
        _ => Err(Obstacle::Refused("this formula needs a choice")),
    }
}

fn size_at_most(term: &Term, bound: Index, worlds: Worlds, sizes: &[SizeBound]) -> Applied<bool> {
    let mut known = sizes.iter().filter(|known| known.term == *term);
    if known.any(|known| worlds.at_most(Index::Current(known.offset), bound) == Ok(true)) {
        return Ok(true);
    }
    let may_fit = worlds.at_most(Index::count(term.size().0), bound)?;
    match term.exposed_symbols().into_iter().find(|symbol| symbol.ty != Type::bool()) {
        Some(symbol) if may_fit => Err(Obstacle::Symbol(symbol)),
        _ => Ok(may_fit),
    }
}
