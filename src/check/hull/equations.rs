//! The equations that hold of a set of points.
//!
//! See Michael Karr, "Affine relationships among variables of a program". A product of two variables is
//! one more coordinate.

use crate::calculus::{Atom, Fact, Integer, Model, Monomial, Polynomial, Sign, SymbolId};

/// A basis in reduced echelon form, in order of the leading monomials.
#[derive(Clone)]
pub struct Equations(Vec<Equation>);

#[derive(Clone)]
struct Equation {
    /// Its greatest monomial, which no other equation has.
    leader: Monomial,
    zero: Polynomial,
}

impl Equations {
    pub fn linear(variables: &[SymbolId]) -> Equations {
        Equations::over(variables.iter().map(|id| vec![*id]))
    }

    pub fn quadratic(variables: &[SymbolId]) -> Equations {
        let products =
            variables.iter().flat_map(|a| variables.iter().map(move |b| vec![*a.min(b), *a.max(b)]));
        Equations::over(variables.iter().map(|id| vec![*id]).chain(products))
    }

    /// Of no points, everything is zero, even 1.
    fn over(monomials: impl Iterator<Item = Vec<SymbolId>>) -> Equations {
        let mut monomials = Vec::from_iter(monomials.chain([Vec::new()]));
        monomials.sort_by_key(|own| (own.len(), own.last().copied(), own.first().copied()));
        monomials.dedup();
        let equation = |symbols: Vec<SymbolId>| {
            let leader = Vec::from_iter(symbols.into_iter().map(Atom::Symbol));
            Equation { zero: Polynomial::from_iter([(leader.clone(), Integer::ONE)]), leader }
        };
        Equations(monomials.into_iter().map(equation).collect())
    }

    /// The first equation that the point breaks is used up in mending the others.
    pub fn absorb(&mut self, point: &Model) {
        let Some(first) = self.0.iter().position(|own| !own.zero.evaluate(point).is_zero()) else { return };
        let broken = self.0.remove(first).zero;
        let error = Polynomial::from(broken.evaluate(point));
        for Equation { zero, .. } in &mut self.0[first..] {
            let own = zero.evaluate(point);
            if !own.is_zero() {
                let mended = &(&*zero * &error) - &(&broken * &own.into());
                *zero = Fact::new(mended, Sign::Zero).polynomial().clone();
            }
        }
    }

    pub fn give_up(&mut self, fact: &Fact) {
        self.0.retain(|equation| equation.fact() != *fact);
    }

    /// Leaves out the multiples of linear equations.
    pub fn facts(&self) -> Vec<Fact> {
        let is_defined = |atom: &Atom| self.linear_ones().any(|own| own.leader.contains(atom));
        let needed = self.0.iter().filter(|own| own.leader.len() < 2 || !own.leader.iter().any(is_defined));
        needed.map(Equation::fact).collect()
    }

    pub fn linear_facts(&self) -> Vec<Fact> {
        self.linear_ones().map(Equation::fact).collect()
    }

    /// A positive `scale`, and `scale * form` in terms of the variables that no linear equation defines.
    pub fn reduce(&self, form: &Polynomial) -> (Integer, Polynomial) {
        self.linear_ones().fold((Integer::ONE, form.clone()), |(scale, form), equation| {
            let coefficient = |own: &Polynomial| {
                own.summands().find(|summand| summand.0 == equation.leader).map(|summand| summand.1.clone())
            };
            let Some((own, lead)) = coefficient(&form).zip(coefficient(&equation.zero)) else {
                return (scale, form);
            };
            let times = if lead.is_negative() { -&own } else { own };
            (&scale * &lead.abs(), &(&form * &lead.abs().into()) - &(&equation.zero * &times.into()))
        })
    }

    fn linear_ones(&self) -> impl Iterator<Item = &Equation> {
        self.0.iter().take_while(|equation| equation.leader.len() < 2)
    }
}

impl Equation {
    fn fact(&self) -> Fact {
        Fact::new(self.zero.clone(), Sign::Zero)
    }
}
