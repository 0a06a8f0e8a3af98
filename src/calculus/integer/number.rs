//! Integers of any size, in a machine word where they fit.

use std::cmp::Ordering;
use std::fmt;
use std::ops::{Add, Mul, Neg, Sub};
use std::str::FromStr;
use std::sync::Arc;

use num_bigint::{BigInt, ParseBigIntError};
use num_integer::Integer as _;
use num_traits::{Euclid, ToPrimitive};

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Integer(Width);

/// A number that fits a word is always `Small`, so equality can be derived.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Width {
    Small(i64),
    Large(Arc<BigInt>),
}

impl Integer {
    pub const ZERO: Integer = Integer(Width::Small(0));
    pub const ONE: Integer = Integer(Width::Small(1));

    pub fn small(&self) -> Option<i64> {
        if let Width::Small(number) = self.0 { Some(number) } else { None }
    }

    pub fn is_zero(&self) -> bool {
        *self == Integer::ZERO
    }

    pub fn is_negative(&self) -> bool {
        *self < Integer::ZERO
    }

    pub fn abs(&self) -> Integer {
        if self.is_negative() { -self } else { self.clone() }
    }

    pub fn bits(&self) -> u64 {
        match &self.0 {
            Width::Small(number) => (64 - number.unsigned_abs().leading_zeros()).into(),
            Width::Large(number) => number.bits(),
        }
    }

    /// The quotient and the remainder, which is never negative. `None` if the divisor is zero.
    pub fn divide(&self, divisor: &Integer) -> Option<(Integer, Integer)> {
        (!divisor.is_zero()).then(|| {
            let quotient = self.combine(divisor, i64::checked_div_euclid, |a, b| a.div_euclid(&b));
            let remainder = self - &(&quotient * divisor);
            (quotient, remainder)
        })
    }

    pub fn gcd(&self, other: &Integer) -> Integer {
        let small = |a: i64, b: i64| i64::try_from(a.unsigned_abs().gcd(&b.unsigned_abs())).ok();
        self.combine(other, small, |a, b| a.gcd(&b))
    }

    fn large(&self) -> BigInt {
        match &self.0 {
            Width::Small(number) => BigInt::from(*number),
            Width::Large(number) => BigInt::clone(number),
        }
    }

    #[inline]
    fn combine(
        &self,
        other: &Integer,
        small: impl FnOnce(i64, i64) -> Option<i64>,
        large: impl FnOnce(BigInt, BigInt) -> BigInt,
    ) -> Integer {
        match self.small().zip(other.small()).and_then(|(a, b)| small(a, b)) {
            Some(number) => number.into(),
            None => large(self.large(), other.large()).into(),
        }
    }
}

impl From<i64> for Integer {
    fn from(number: i64) -> Integer {
        Integer(Width::Small(number))
    }
}

impl From<BigInt> for Integer {
    fn from(number: BigInt) -> Integer {
        Integer(number.to_i64().map_or_else(|| Width::Large(Arc::new(number)), Width::Small))
    }
}

impl FromStr for Integer {
    type Err = ParseBigIntError;

    fn from_str(text: &str) -> Result<Integer, ParseBigIntError> {
        text.parse::<BigInt>().map(Integer::from)
    }
}

impl Add for &Integer {
    type Output = Integer;

    fn add(self, other: &Integer) -> Integer {
        self.combine(other, i64::checked_add, Add::add)
    }
}

impl Sub for &Integer {
    type Output = Integer;

    fn sub(self, other: &Integer) -> Integer {
        self.combine(other, i64::checked_sub, Sub::sub)
    }
}

impl Mul for &Integer {
    type Output = Integer;

    fn mul(self, other: &Integer) -> Integer {
        self.combine(other, i64::checked_mul, Mul::mul)
    }
}

impl Neg for &Integer {
    type Output = Integer;

    fn neg(self) -> Integer {
        &Integer::ZERO - self
    }
}

impl Ord for Integer {
    fn cmp(&self, other: &Integer) -> Ordering {
        match self.small().zip(other.small()) {
            Some((a, b)) => a.cmp(&b),
            None => self.large().cmp(&other.large()),
        }
    }
}

impl PartialOrd for Integer {
    fn partial_cmp(&self, other: &Integer) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Integer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Width::Small(number) => fmt::Display::fmt(number, f),
            Width::Large(number) => fmt::Display::fmt(number, f),
        }
    }
}

impl fmt::Debug for Integer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
