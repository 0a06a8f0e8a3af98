//! Matches goals and hypotheses against the heads of clauses.

use super::{Applied, Datum, Env, Index, Obstacle, Worlds};
use crate::calculus::{Kind, Term, Type, TypeKind};
use crate::relation::{Clause, NumberPattern, Pattern, PrecisionExpr, TypeExpr};

impl Clause {
    /// The bindings of the clause's world and type variables, if it is a clause for these types.
    pub fn at_types(&self, types: &[Type], world: Index) -> Option<Env> {
        let mut env = Env::from([(self.world, Datum::Number(world))]);
        let matches = self.types.len() == types.len()
            && self.types.iter().zip(types).all(|(pattern, ty)| match_type(pattern, *ty, &mut env));
        matches.then_some(env)
    }

    /// The bindings of all of the clause's variables, if it applies.
    pub fn at(
        &self,
        types: &[Type],
        world: Index,
        arguments: &[Datum],
        worlds: Worlds,
    ) -> Applied<Option<Env>> {
        let Some(mut env) = self.at_types(types, world) else { return Ok(None) };
        let matches = self
            .arguments
            .iter()
            .zip(arguments)
            .map(|(pattern, datum)| match_datum(pattern, datum, worlds, &mut env));
        Ok(conjunction(matches)?.then_some(env))
    }
}

/// A mismatch anywhere settles the match, even if another part is not known yet.
fn conjunction(matches: impl IntoIterator<Item = Applied<bool>>) -> Applied<bool> {
    let mut result = Ok(true);
    for matched in matches {
        match matched {
            Ok(false) => return matched,
            _ => result = result.and(matched),
        }
    }
    result
}

fn match_type(pattern: &TypeExpr, ty: Type, env: &mut Env) -> bool {
    match (pattern, ty.kind()) {
        (TypeExpr::Var(slot), _) | (TypeExpr::AnyMu(slot), TypeKind::Mu(_)) => {
            env.insert(*slot, Datum::Type(ty));
            true
        }
        (TypeExpr::Base(base), _) => *base == ty,
        (TypeExpr::Quantified(wanted, pattern), TypeKind::Quantified(found, body)) => {
            *wanted == found && match_type(pattern, body, env)
        }
        (TypeExpr::Unary(wanted, pattern), TypeKind::Unary(found, inside)) => {
            *wanted == found && match_type(pattern, inside, env)
        }
        (TypeExpr::Rest(pattern, slot), TypeKind::Tuple([first, rest @ ..])) => {
            env.insert(*slot, Datum::Type(Type::tuple(rest)));
            match_type(pattern, *first, env)
        }
        (TypeExpr::Binary(former, patterns), TypeKind::Binary(found, parts)) => {
            *former == found
                && patterns.iter().zip(parts).all(|(pattern, part)| match_type(pattern, part, env))
        }
        (TypeExpr::Emul(depth, precision, pattern), TypeKind::Emul(n, p, inside)) => {
            match precision {
                PrecisionExpr::Var(slot) => env.extend([(*slot, Datum::Precision(p))]),
                PrecisionExpr::Is(wanted) if *wanted != p => return false,
                PrecisionExpr::Is(_) => {}
            }
            match_number(*depth, Index::Fixed(n.0.into()), Worlds::ALL, env) == Ok(true)
                && match_type(pattern, inside, env)
        }
        _ => false,
    }
}

fn match_number(pattern: NumberPattern, number: Index, worlds: Worlds, env: &mut Env) -> Applied<bool> {
    let least = Index::Fixed(pattern.plus);
    env.extend(pattern.var.map(|slot| (slot, Datum::Number(number.plus(-pattern.plus)))));
    Ok(worlds.at_most(least, number)? && (pattern.var.is_some() || worlds.at_most(number, least)?))
}

fn match_datum(pattern: &Pattern, datum: &Datum, worlds: Worlds, env: &mut Env) -> Applied<bool> {
    match (pattern, datum) {
        (Pattern::Var(slot), _) => {
            env.insert(*slot, datum.clone());
            Ok(true)
        }
        (Pattern::Number(pattern), Datum::Number(number)) => match_number(*pattern, *number, worlds, env),
        (Pattern::Precision(wanted), Datum::Precision(found)) => Ok(wanted == found),
        (_, Datum::Term(term)) => match (term.kind(), pattern.parts(term, env)) {
            (Kind::Symbol(symbol), _) => Err(Obstacle::Symbol(*symbol)),
            (Kind::Call(..), _) => Err(Obstacle::Refused("an unknown term may or may not match")),
            (_, None) => Ok(false),
            (_, Some(parts)) => conjunction(
                parts
                    .into_iter()
                    .map(|(pattern, part)| match_datum(pattern, &Datum::Term(part), worlds, env)),
            ),
        },
        _ => Ok(false),
    }
}

impl Pattern {
    /// The parts of the pattern with those of the term, if the two have the same constructor. The
    /// type that a package hides goes into `env`.
    pub fn parts(&self, term: &Term, env: &mut Env) -> Option<Vec<(&Pattern, Term)>> {
        let parts = match (self, term.kind()) {
            (Pattern::Rest(_), Kind::Tuple(parts)) => {
                let (first, rest) = parts.split_first()?;
                vec![first.clone(), Term::tuple(rest.to_vec())]
            }
            (Pattern::Pack(slot, _), Kind::Pack([hidden, _], inside)) => {
                env.insert(*slot, Datum::Type(*hidden));
                vec![inside.clone()]
            }
            (Pattern::Bool(wanted), Kind::Bool(found)) if wanted != found => return None,
            (Pattern::Inject(wanted, _), Kind::Inject(found, ..)) if wanted != found => return None,
            (Pattern::Unit, Kind::Unit)
            | (Pattern::Bool(_), Kind::Bool(_))
            | (Pattern::Pair(_), Kind::Pair(_))
            | (Pattern::Inject(..), Kind::Inject(..))
            | (Pattern::Fold(_), Kind::Fold(..)) => term.kind().parts().cloned().collect(),
            _ => return None,
        };
        Some(self.subpatterns().iter().zip(parts).collect())
    }
}
