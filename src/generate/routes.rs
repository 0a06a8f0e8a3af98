//! Terms that are found and not chosen. A type variable has no constructor, so a term of that type has
//! to come out of a variable; and in a total language, there is no divergence to fall back on.

use super::moves::given_by;
use super::site::{Blank, Site};
use super::{Choices, Script};
use crate::calculus::{Features, Former, Kind, Operands, Quantifier, Term, Type, TypeKind, deep};

/// A variable, and the eliminations that lead from it to some type.
#[derive(Clone)]
pub struct Route {
    variable: Term,
    steps: Vec<Step>,
}

#[derive(Clone, Copy)]
enum Step {
    Field {
        index: usize,
        length: usize,
    },
    Instantiate(Type),
    /// With the type of the argument.
    Call(Type),
}

impl Site {
    /// How many calls and unrollings the search may nest.
    const REACH: u32 = 3;
    /// How many terms it may look for. Its branches multiply with the variables in scope.
    const WORK: u32 = 400;

    pub fn routes(&self, ty: Type) -> Vec<Route> {
        let mut routes = Vec::new();
        for (variable, own) in self.variables() {
            self.extend(&mut Route { variable, steps: Vec::new() }, own, ty, &mut routes);
        }
        routes
    }

    fn extend(&self, route: &mut Route, own: Type, ty: Type, found: &mut Vec<Route>) {
        if own == ty {
            return found.push(route.clone());
        }
        let has_called = matches!(route.steps.last(), Some(Step::Call(_)));
        let mut go = |step, own| {
            route.steps.push(step);
            deep(|| self.extend(route, own, ty, found));
            route.steps.pop();
        };
        match own.kind() {
            _ if has_called && self.dialect().operands() == Operands::TailCalls => {}
            kind @ (TypeKind::Binary(Former::Product, _) | TypeKind::Tuple(_)) => {
                for (index, &part) in kind.parts().iter().enumerate() {
                    go(Step::Field { index, length: kind.parts().len() }, part);
                }
            }
            TypeKind::Binary(Former::Arrow, [argument, result]) if self.may_jump() => {
                go(Step::Call(argument), result)
            }
            // An instance that is polymorphic again could be instantiated without end.
            TypeKind::Quantified(Quantifier::Forall, body)
                if !has_called && self.is_type_argument(given_by(ty)) =>
            {
                go(Step::Instantiate(given_by(ty)), body.substitute(given_by(ty)))
            }
            _ => {}
        }
    }

    /// The term at the end of a route, with arguments from `argument`.
    pub fn follow(
        &self,
        route: &Route,
        mut argument: impl FnMut(&Site, Type) -> Option<Term>,
    ) -> Option<Term> {
        route.steps.iter().try_fold(route.variable.clone(), |term, step| match *step {
            Step::Field { index, length } => Some(term.field(index, length)),
            Step::Instantiate(ty) => Some(term.instantiate(ty)),
            Step::Call(ty) => self.build(&Kind::App(Blank::of(ty), Blank::of(ty)), |site, position, _| {
                if position == 0 { Some(term.clone()) } else { argument(site, ty) }
            }),
        })
    }

    /// A term of the type that takes no choices, if a short search finds one.
    pub fn simplest(&self, ty: Type) -> Option<Term> {
        let is_worth_it = self.has(Features::FORALL) || self.dialect().is_total();
        let search = |site: &Site| site.search(ty, Site::REACH, &mut { Site::WORK });
        // Variables can lead the search astray, where a closed term would do.
        is_worth_it.then(|| search(self).or_else(|| search(&self.without_variables())))?
    }

    fn search(&self, ty: Type, reach: u32, work: &mut u32) -> Option<Term> {
        *work = work.checked_sub(1)?;
        let site = self.within(ty);
        if let Some(variable) = site.fitting(ty).next().filter(|_| !site.is_in_code) {
            return Some(variable);
        }
        let frame = site.introduction(&mut Choices::replay(Script::default()), ty, true);
        let built = frame.and_then(|frame| {
            let reach = reach.checked_sub(matches!(frame, Kind::Fold(..)).into())?;
            site.build(&frame, |site, _, blank| deep(|| site.search(blank.ty, reach, work)))
        });
        built.or_else(|| {
            let mut routes = if site.is_in_code { Vec::new() } else { site.routes(ty) };
            routes
                .sort_by_key(|route| route.steps.iter().filter(|step| matches!(step, Step::Call(_))).count());
            let mut argument = |site: &Site, ty| site.search(ty, reach.checked_sub(1)?, work);
            routes.iter().find_map(|route| site.follow(route, &mut argument))
        })
    }
}
