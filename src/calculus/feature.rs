//! The parts of the calculus that a language may have or lack.

bitflags::bitflags! {
    /// What a language offers, or what a type or a construct needs.
    #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
    pub struct Features: u32 {
        const FUNCTIONS = 1;
        const UNIT = 1 << 1;
        const SUMS = 1 << 2;
        const PAIRS = 1 << 3;
        /// Tuples of one component, and of three or more.
        const TUPLES = 1 << 4;
        const EMPTY = 1 << 5;
        const MU = 1 << 6;
        const FORALL = 1 << 7;
        const EXISTS = 1 << 8;
        /// Computation types, with `return`, `raise` and `handle`.
        const EXCEPTIONS = 1 << 9;
        /// `Int`, with `+`, `-`, `*` and `if0`.
        const INTEGERS = 1 << 10;
        const REFERENCES = 1 << 11;

        /// `fold` and `unfold`. Without them, a `mu` equals its unrolling.
        const FOLD = 1 << 12;
        const FIX = 1 << 13;
        /// `t; t` as a construct, and not as a `let`.
        const SEQUENCE = 1 << 14;
        /// `let` as a construct, and not as an application.
        const LET = 1 << 15;
        /// `omega` as a constant, and not as a term that loops.
        const OMEGA = 1 << 16;
        /// The body of a function sees its own parameters and nothing else.
        const CLOSED_CODE = 1 << 17;
        /// Division, remainder and comparisons.
        const ARITHMETIC = 1 << 18;
        /// `Cont`, with `callcc` and `throw`.
        const CONTROL = 1 << 19;
        /// Type variables of sort ⋆. Where a language has them, all its others are of sort ⋄.
        const SORTS = 1 << 20;
        /// Immutable cells.
        const BOXES = 1 << 21;
        /// Lumps and suspended type variables, by which one dialect speaks of another's types.
        const FOREIGN = 1 << 22;

        /// A type that the opponent has not revealed. It belongs to every language.
        const ABSTRACT = 1 << 24;
        /// `EmulT`, which belongs to none.
        const EMULATION = 1 << 25;
        /// A relation in the place of a type variable, which belongs to none either.
        const RELATION = 1 << 26;
    }
}

impl Features {
    /// The features, as a message lists what a language lacks.
    pub fn describe(self) -> &'static str {
        const NOUNS: &[(Features, &str)] = &[
            (Features::EXCEPTIONS, "exceptions"),
            (Features::FOREIGN, "lumps or suspended types"),
            (Features::SORTS, "sorts"),
            (Features::BOXES, "boxes"),
            (Features::CONTROL, "continuations"),
            (Features::REFERENCES, "references"),
            (Features::INTEGERS, "integers"),
            (Features::ARITHMETIC, "division or comparisons"),
            (Features::EXISTS, "existential types"),
            (Features::FORALL, "polymorphism"),
            (Features::MU, "recursive types"),
            (Features::EMPTY, "empty type"),
            (Features::TUPLES, "tuples other than pairs"),
            (Features::SUMS, "sums"),
            (Features::PAIRS, "pairs"),
            (Features::UNIT, "unit type"),
        ];
        NOUNS.iter().find(|(feature, _)| self.contains(*feature)).map_or("such construct", |(_, noun)| noun)
    }
}
