//! The free choices of the Omega test. A bad one costs time or a model, and nothing else.

use std::collections::BTreeSet;

use super::row::{Row, Unknown, floor};
use super::system::System;
use crate::calculus::{Integer, Sign};

/// The bounds on one side of an unknown.
#[derive(Clone, Copy, Default)]
struct Side {
    count: i64,
    largest: i64,
}

/// The unknown to eliminate next: without splinters if possible, and with the fewest new rows.
pub fn unknown(system: &System) -> Option<Unknown> {
    let mut uses: Vec<Option<[Side; 2]>> = vec![None; system.width];
    for (unknown, _) in system.non_zero.iter().flat_map(|row| &row.terms) {
        uses[*unknown].get_or_insert_default();
    }
    for (unknown, coefficient) in system.non_negative.keys().flatten() {
        let side = &mut uses[*unknown].get_or_insert_default()[usize::from(coefficient.is_negative())];
        side.count += 1;
        side.largest = side.largest.max(coefficient.abs().small().unwrap_or(i64::MAX));
    }
    let costs = uses.into_iter().enumerate().rev().filter_map(|(unknown, sides)| {
        let [lower, upper] = sides?;
        let growth = lower.count * upper.count - lower.count - upper.count;
        Some((unknown, (lower.largest.min(upper.largest).max(1), growth)))
    });
    costs.min_by_key(|(_, cost)| *cost).map(|(unknown, _)| unknown)
}

/// The value nearest to zero that the constraints allow, or else one that the inequalities do, if any.
pub fn value(unknown: Unknown, constraints: &[(Row, Sign)], values: &[Integer]) -> Integer {
    let (mut least, mut most, mut excluded) = (None, None::<Integer>, BTreeSet::new());
    for (row, sign) in constraints {
        let coefficient = row.coefficient(unknown);
        let rest = &row.value(values) - &(&coefficient * &values[unknown]);
        let limit = floor(&rest, &coefficient.abs());
        if *sign == Sign::NonZero {
            let root = (-&rest).divide(&coefficient).filter(|(_, remainder)| remainder.is_zero());
            excluded.extend(root.map(|(root, _)| root));
        } else if coefficient.is_negative() {
            most = most.into_iter().chain([limit]).min();
        } else {
            least = least.max(Some(-&limit));
        }
    }
    let start = least.iter().fold(Integer::ZERO, |start, least| start.max(least.clone()));
    let start = most.iter().fold(start, |start, most| start.min(most.clone()));
    let is_allowed = |value: &Integer| {
        least.iter().all(|least| least <= value)
            && most.iter().all(|most| value <= most)
            && !excluded.contains(value)
    };
    let steps = (0..=excluded.len() as i64).flat_map(|step| [step, -step]);
    steps.map(|step| &start + &step.into()).find(is_allowed).unwrap_or(start)
}
