//! The limits that a bound may be widened to. There are fewer each time that it moves.

use std::collections::BTreeSet;

use crate::calculus::Integer;

#[derive(Clone)]
pub struct Ladder {
    /// The program's constants, and zero.
    constants: BTreeSet<Integer>,
}

/// What a bound limits from above.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Subject {
    Variable,
    NegatedVariable,
    Difference,
}

/// The number of moves in which a bound may stop at any threshold.
const CAREFUL_MOVES: u32 = 2;
/// After so many changes of a hull, a bound that has moved before is given up.
const PATIENCE: u32 = 10;

impl Ladder {
    pub fn new(constants: &[Integer]) -> Ladder {
        Ladder { constants: constants.iter().cloned().chain([Integer::ZERO]).collect() }
    }

    /// In ascending order.
    pub fn rungs(&self, subject: Subject, moves: u32, changes: u32) -> BTreeSet<Integer> {
        let plain = self.constants.iter().filter(|_| subject != Subject::NegatedVariable).cloned();
        let negated = self.constants.iter().filter(|_| subject != Subject::Variable).map(|own| -own);
        let constants = BTreeSet::from_iter(plain.chain(negated));
        let around = |constant: &Integer, steps: &[i64]| {
            Vec::from_iter(steps.iter().map(|step| constant + &Integer::from(*step)))
        };
        if moves > 0 && changes >= PATIENCE {
            BTreeSet::new()
        } else if moves < CAREFUL_MOVES {
            constants.iter().flat_map(|constant| around(constant, &[-1, 0, 1])).collect()
        } else if subject == Subject::Difference {
            around(&Integer::ZERO, &[-1, 0, 1]).into_iter().chain(constants.last().cloned()).collect()
        } else {
            // It behaves like a counter, and the outer constants are the likeliest to stop one.
            let outer = constants.iter().rev().take(2).flat_map(|constant| around(constant, &[0, 1]));
            outer.chain([Integer::ZERO]).collect()
        }
    }
}
