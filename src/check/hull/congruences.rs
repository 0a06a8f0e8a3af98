//! The remainders that linear forms keep over a set of points.

use super::image::{Image, Verdict};
use crate::calculus::{Fact, Integer, Model, Polynomial};

#[derive(Clone, Default)]
pub struct Congruences(Vec<Congruence>);

#[derive(Clone)]
struct Congruence {
    form: Polynomial,
    /// Its value at the first point.
    sample: Integer,
    /// Zero while that is its only value.
    modulus: Integer,
}

impl Congruences {
    pub fn at(forms: &[Polynomial], point: &Model) -> Congruences {
        let exact = |form: &Polynomial| Congruence {
            form: form.clone(),
            sample: form.evaluate(point),
            modulus: Integer::ZERO,
        };
        Congruences(forms.iter().map(exact).collect())
    }

    pub fn absorb(&mut self, point: &Model) {
        for own in &mut self.0 {
            own.modulus = own.modulus.gcd(&(&own.form.evaluate(point) - &own.sample));
        }
    }

    pub fn widen(&mut self, image: &mut Image) {
        for index in 0..self.0.len() {
            loop {
                match image.judge(&self.0[index].fact()) {
                    Verdict::Holds => break,
                    Verdict::FailsAt(point) => self.absorb(&point),
                    Verdict::Undecided => self.0[index].modulus = Integer::ONE,
                }
            }
        }
        self.0.retain(|own| own.modulus != Integer::ONE);
    }

    /// A form with only one value is left to the equations.
    pub fn facts(&self) -> Vec<Fact> {
        self.0.iter().filter(|own| !own.modulus.is_zero()).map(Congruence::fact).collect()
    }
}

impl Congruence {
    /// The remainder by zero is the dividend.
    fn fact(&self) -> Fact {
        let modulus = Polynomial::from(self.modulus.clone());
        let sample = Polynomial::from(self.sample.clone());
        Fact::equal(&self.form.remainder(&modulus), &sample.remainder(&modulus))
    }
}
