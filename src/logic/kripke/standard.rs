//! Whether a relation file is the standard Kripke relation, as far as some types can reach into it.

use std::fmt;

use rustc_hash::FxHashSet;

use crate::calculus::{Former, Powers, Side, Supply, Type, TypeKind, Wrapper};
use crate::logic::{Index, Kernel, Setting};
use crate::relation::{Clause, Definition, Likeness, Pattern, TypeExpr, Variant};
use crate::syntax::{Span, one_line};

/// Why the rules of the standard relation say nothing of a goal.
#[derive(Debug)]
pub enum Departure {
    /// The goal has no counterpart among those of the rules.
    Goal(&'static str),
    /// With its head.
    Clause(Span),
    /// The predicate has no clause for some values of the type.
    Missing(&'static str, Type),
    /// With the head of K.
    Control(Span),
}

type Compared<T = ()> = Result<T, Departure>;

impl Kernel {
    /// What the opponent can do in the relation, if that is the standard one at these types. With
    /// `is_open`, G has a part in it too.
    pub(super) fn standard_powers(&self, interface: &[Type], is_open: bool) -> Compared<Powers> {
        let (Setting::Relation(definition), [language, target]) =
            (self.setting(), self.setting().languages())
        else {
            return Err(Departure::Goal("there is no relation"));
        };
        let likeness = definition.kripke.as_ref().filter(|_| language == target);
        let likeness =
            likeness.ok_or(Departure::Goal("the rules for islands relate terms of one language"))?;
        let (comparison, roles) = (Comparison { definition, likeness }, definition.roles);
        let clauses = |id| &definition.predicate(id).clauses;
        // Loading has seen to it that each role has a clause.
        comparison.are_standard(clauses(roles.continuations).iter().chain(clauses(roles.terms)))?;
        if is_open {
            comparison.substitutions()?;
        }
        comparison.values(interface)?;
        match (likeness.variant, language.powers(interface), clauses(roles.continuations).first()) {
            (Variant::Control, ..) => Ok(Powers::Control),
            // Under such a K, `callcc` is not related to itself, and so a context with it shows nothing.
            (_, Powers::Control, Some(clause)) => Err(Departure::Control(clause.head.clone())),
            (_, powers, _) => Ok(powers),
        }
    }

    /// Whether an island may have inconsistent states. An `equiv` claim is free to choose its relation.
    pub(super) fn has_inconsistent_states(&self) -> bool {
        let Setting::Relation(definition) = self.setting() else { return true };
        definition.kripke.as_ref().is_some_and(|likeness| likeness.variant == Variant::Inconsistent)
    }
}

struct Comparison<'d> {
    definition: &'d Definition,
    likeness: &'d Likeness,
}

impl Comparison<'_> {
    fn are_standard<'c>(&self, clauses: impl IntoIterator<Item = &'c Clause>) -> Compared {
        let odd = clauses.into_iter().find(|clause| !self.likeness.is_standard(clause));
        odd.map_or(Ok(()), |clause| Err(Departure::Clause(clause.head.clone())))
    }

    fn substitutions(&self) -> Compared {
        let clauses = &self.definition.predicate(self.definition.roles.substitutions).clauses;
        self.are_standard(clauses)?;
        let mut environments = [Type::unit(), Type::product(Type::unit(), Type::unit())].into_iter();
        let missing = environments.find(|&ty| !clauses.iter().any(|clause| is_for(clause, ty)));
        missing.map_or(Ok(()), |ty| Err(Departure::Missing("G", ty)))
    }

    /// A type variable stands for a relation, at which V is built in. A `mu` is unrolled, since that turns a
    /// suspension of its variable into a translation, with formers of its own.
    fn values(&self, types: &[Type]) -> Compared {
        let clauses = &self.definition.predicate(self.definition.roles.values).clauses;
        let (mut pending, mut seen) = (types.to_vec(), FxHashSet::default());
        while let Some(ty) = pending.pop() {
            if is_variable(ty) || !seen.insert(ty) {
                continue;
            }
            self.are_standard(clauses.iter().filter(|own| own.types.iter().all(|head| may_match(head, ty))))?;
            // A standard clause for a sum has one tag, and any other has every value of its type.
            let covers = |tag: Side| {
                let has_other_tag = |own: &Clause| matches!(own.arguments.first(), Some(Pattern::Inject(side, _)) if *side != tag);
                clauses.iter().any(|clause| is_for(clause, ty) && !has_other_tag(clause))
            };
            if !Side::BOTH.into_iter().all(covers) {
                return Err(Departure::Missing("V", ty));
            }
            match ty.kind() {
                TypeKind::Tuple([first, rest @ ..]) => pending.extend([*first, Type::tuple(rest)]),
                TypeKind::Mu(_) => pending.push(ty.unroll()),
                TypeKind::Quantified(_, body) => {
                    pending.push(body.substitute(Supply::default().abstract_type()))
                }
                _ => pending.extend(ty.parts()),
            }
        }
        Ok(())
    }
}

fn is_for(clause: &Clause, ty: Type) -> bool {
    clause.at_types(&[ty], Index::CURRENT).is_some()
}

/// A suspension, and its inverse, remain around a variable only.
fn is_variable(ty: Type) -> bool {
    match ty.kind() {
        TypeKind::Abstract(_) | TypeKind::Unary(Wrapper::Suspension(_), _) => true,
        TypeKind::Unary(Wrapper::Lump(_), _) => ty.wrapped().is_none(),
        _ => false,
    }
}

/// Whether the pattern could match the type, whatever its variables come to stand for.
fn may_match(pattern: &TypeExpr, ty: Type) -> bool {
    match (pattern, ty.kind()) {
        (TypeExpr::Base(base), _) => *base == ty,
        (TypeExpr::Binary(own, _), TypeKind::Binary(former, _)) => *own == former,
        (TypeExpr::Unary(own, _), TypeKind::Unary(wrapper, _)) => *own == wrapper,
        (TypeExpr::Quantified(own, _), TypeKind::Quantified(quantifier, _)) => *own == quantifier,
        (TypeExpr::Var(_), _)
        | (TypeExpr::AnyMu(_), TypeKind::Mu(_))
        | (TypeExpr::Rest(..), TypeKind::Tuple(_)) => true,
        _ => false,
    }
}

/// Whether V at this type is more than a comparison of parts.
pub(super) fn is_opaque(ty: Type) -> bool {
    matches!(ty.kind(), TypeKind::Binary(Former::Arrow, _) | TypeKind::Quantified(..))
}

impl fmt::Display for Departure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Departure::Goal(reason) => f.write_str(reason),
            Departure::Clause(head) => write!(
                f,
                "the clause `{}` at {head} is not that of the standard Kripke relation, so its rules do not apply",
                one_line(head.text())
            ),
            Departure::Missing(predicate, ty) => write!(
                f,
                "{predicate} lacks a clause for `{}`, so the rules of the standard Kripke relation do not apply",
                ty.sketch(20)
            ),
            Departure::Control(head) => write!(
                f,
                "a context has control at these types, but `{}` at {head} ranges over public futures alone",
                one_line(head.text())
            ),
        }
    }
}
