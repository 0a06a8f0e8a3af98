//! The Omega test, which decides linear constraints over the integers. Trusted.
//!
//! See William Pugh, "The Omega test: a fast and practical integer programming algorithm for dependence
//! analysis". Equations are solved here by Euclid's algorithm.

use super::choice;
use super::row::{Row, Unknown, floor};
use super::system::System;
use crate::arithmetic::budget::{Budget, Stop};
use crate::calculus::{Integer, Sign, deep};

type Solution = Result<Vec<Integer>, Stop>;

/// A disequality is split into its two sides only when a solution of the rest breaks it.
pub fn solve(system: &System, budget: &mut Budget) -> Solution {
    let values = eliminate(system.clone(), budget)?;
    let Some(broken) = system.non_zero.iter().find(|row| row.value(&values).is_zero()) else {
        return Ok(values);
    };
    first_solution([broken.clone(), broken.negated()], |side| {
        let system = system.with(side.minus(&Integer::ONE), Sign::NonNegative, budget)?;
        deep(|| solve(&system, budget))
    })
}

/// `Impossible` speaks of the whole system, but a solution may break its disequalities.
fn eliminate(mut system: System, budget: &mut Budget) -> Solution {
    budget.spend(system.size() + system.width as u64)?;
    if let Some(equation) = system.zero.last().cloned() {
        return substitute(system, &equation, budget);
    }
    let Some(unknown) = choice::unknown(&system) else { return Ok(vec![Integer::ZERO; system.width]) };
    let constraints = system.take(unknown);
    let bounds = constraints.iter().filter(|(_, sign)| *sign == Sign::NonNegative);
    let (upper, lower): (Vec<_>, Vec<_>) =
        bounds.map(|(row, _)| row).partition(|row| row.coefficient(unknown).is_negative());
    let size = |row: &Row| row.coefficient(unknown).abs();

    // The real shadow follows from the bounds. The dark one leaves room for an integer between them.
    let shadow = |mut rest: System, is_dark: bool, budget: &mut Budget| {
        for (low, high) in lower.iter().flat_map(|low| upper.iter().map(move |high| (low, high))) {
            let (a, b) = (size(low), size(high));
            let room = if is_dark { &(&a - &Integer::ONE) * &(&b - &Integer::ONE) } else { Integer::ZERO };
            rest.add(low.combine(&b, high, &a).minus(&room), Sign::NonNegative, budget)?;
        }
        let mut values = deep(|| eliminate(rest, budget))?;
        values[unknown] = choice::value(unknown, &constraints, &values);
        Ok(values)
    };
    if [&lower, &upper].iter().any(|side| side.iter().all(|row| size(row) == Integer::ONE)) {
        return shadow(system, false, budget);
    }
    let values = shadow(system.clone(), false, budget)?;
    if lower.iter().chain(&upper).all(|row| !row.value(&values).is_negative()) {
        return Ok(values);
    }
    match shadow(system.clone(), true, budget) {
        Err(Stop::Impossible) => {}
        other => return other,
    }

    // A solution outside the dark shadow lies close to one of the bounds, on whichever side we look.
    for (row, sign) in &constraints {
        system.add(row.clone(), *sign, budget)?;
    }
    let largest = |side: &[&Row]| side.iter().map(|row| size(row)).max().unwrap_or(Integer::ONE);
    let (near, far) = if largest(&lower) <= largest(&upper) { (&lower, &upper) } else { (&upper, &lower) };
    let most = largest(far);
    first_solution(near, |row| {
        let last = floor(&(&(&(&size(row) * &most) - &size(row)) - &most), &most);
        let gaps = (0..).map(Integer::from).take_while(|gap| *gap <= last);
        first_solution(gaps, |gap| {
            let splinter = system.with((*row).clone().minus(&gap), Sign::Zero, budget)?;
            deep(|| eliminate(splinter, budget))
        })
    })
}

/// Takes one step of Euclid's algorithm on the equation, by a change of its cheapest unknown.
fn substitute(mut system: System, equation: &Row, budget: &mut Budget) -> Solution {
    let cheapest = equation.terms.iter().rev().min_by_key(|(_, coefficient)| coefficient.abs());
    let (unknown, coefficient): (Unknown, Integer) = cheapest.cloned().ok_or(Stop::Exhausted)?;
    let equation = if coefficient.is_negative() { equation.negated() } else { equation.clone() };
    // The unknown `x` becomes `x - shift`. With the coefficient 1 the shift is the equation, which is
    // zero, and `x` is gone. Otherwise the shift has no `x` in it, so the change can be undone.
    let mut shift = equation.map(|number| floor(number, &coefficient.abs()));
    if coefficient.abs() != Integer::ONE {
        shift.terms.retain(|term| term.0 != unknown);
    }
    for (row, sign) in system.take(unknown) {
        system.add(row.combine(&Integer::ONE, &shift, &-&row.coefficient(unknown)), sign, budget)?;
    }
    let mut values = deep(|| eliminate(system, budget))?;
    values[unknown] = &values[unknown] - &shift.value(&values);
    Ok(values)
}

/// `Impossible` if every case is.
fn first_solution<T>(cases: impl IntoIterator<Item = T>, solve: impl FnMut(T) -> Solution) -> Solution {
    let mut solutions = cases.into_iter().map(solve);
    solutions.find(|solution| *solution != Err(Stop::Impossible)).unwrap_or(Err(Stop::Impossible))
}
