//! Rules, their premises, and how the premises' verdicts combine.

use std::fmt;

use super::kripke::Move;
use super::{Datum, Judgement, Listing};
use crate::calculus::divergence::Loop;
use crate::calculus::{Refinement, Side, Steps, Symbol, SymbolId, Term, Type, World};

/// What is known of a claim, or of a judgement in its witness.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Verdict {
    /// True: every quantifier was exhausted, or closed by a sound rule.
    Proved,
    /// False: the witness holds a counterexample, and each of its premises is established.
    Refuted,
    /// There is no counterexample within the bounds, and no proof.
    Bounded,
    /// A budget ran out on something that decides the claim.
    Unknown,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Rule {
    /// `~` is `<~` and `>~`.
    Directions,
    /// Refutes a range of worlds at one of them.
    AtWorld(World),
    /// The worlds below this one, and the rest.
    SplitWorlds(World),
    /// One case for each form of a symbol.
    Split(SymbolId),
    /// Two values are equal, by a chain of the answers on one side.
    Equate { side: Side, chain: Vec<Term> },
    /// The same goal, from fewer assumptions and for more worlds.
    Weaken(Box<Judgement>),
    /// The goal is this hypothesis.
    Assumption(usize),
    /// One case for each clause that could make this hypothesis true.
    Invert(usize),
    /// The goal's own meaning: its clauses, its connective, or its quantifier on fresh symbols.
    Unfold,
    /// Refutes a quantifier at these values of its variables.
    Instance(Vec<Datum>),
    /// An instance of a citable lemma.
    Cite(String),
    /// Runs the goal's term for this many steps.
    Evaluate(Steps),
    /// The goal's term, or its observed term, diverges.
    Diverges(Loop),
    /// Each side takes this many steps, and the world pays for the observed side's.
    Reduce([Steps; 2]),
    /// Terms that have become values are compared as values.
    Values,
    /// The subterms inside this many frames are related at `ty`, and so are the contexts around them.
    Bind { frames: [usize; 2], ty: Type },
    /// The opponent answers a call of an unknown function.
    Call(Reply),
    /// The goal is an instance of one about `terms`, whose new symbols stand for the `instance`'s
    /// values. Between two languages, `pairs` says which of them are related, and at what type.
    Generalise { terms: [Term; 2], instance: Refinement, pairs: Vec<(Type, [SymbolId; 2])> },
    /// A term approximates itself.
    Identical,
    /// Two terms approximate if the closed parts at which they differ do.
    Congruence,
    /// A call is given an earlier answer, whose argument is comparable to its own.
    Recall { side: Side, answer: usize, flipped: bool },
    /// The observed side's stuck computation gets a symbol for its result.
    Name,
    /// Begins an induction on the size of a symbol's value.
    Induct(SymbolId),
    /// Uses the induction hypothesis at these values of its symbols.
    Hypothesis(Refinement),
    /// In this context the observed term stops within `steps`, and the other ends otherwise.
    Separate { context: Term, steps: Steps, ending: Ending },
    /// Terms that the language's own relation relates approximate each other.
    Adequacy,
    /// A package is related by this relation on what it hides.
    Choose(Choice),
    /// The pair is this row of a chosen relation, with these values for the row's variables.
    Member { row: usize, values: Vec<[Term; 2]> },
    /// Refutes a pair of values by related continuations that tell them apart.
    Tell([Term; 2]),
    /// The pending call on this side is made with the identity, and its continuation is applied after.
    Shuffle(Side),
    /// The functions in the argument of the pending call on this side are replaced by their tables.
    Tabulate(Side),
    /// A rule for the languages with integers, state or control.
    Kripke(Move),
}

/// How a pending call is matched on the opposite side.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Reply {
    /// The argument of the matching call, if there is one.
    pub counterpart: Option<Term>,
    /// For a polymorphic function, the relation at which it is used.
    pub choice: Option<Choice>,
    /// The call is that of the side that is not observed, in a language where every call returns.
    pub is_unobserved: bool,
}

/// A relation to stand for a type variable.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Choice {
    /// V at this pseudo-type.
    Copy(Type),
    List(Listing),
}

/// How a program fails to do what the observed one does.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Ending {
    Loops(Loop),
    /// It stops within these steps, with the other boolean.
    Differs(Steps),
}

/// Why a rule does not apply. The first three say what to split so that it may.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Obstacle {
    Symbol(Symbol),
    /// Something changes at this world.
    World(World),
    /// It needs a single world.
    ManyWorlds,
    Refused(&'static str),
}

#[derive(Clone, Debug)]
pub struct Step {
    pub logic: Logic,
    pub premises: Vec<Premise>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Logic {
    /// The conclusion holds exactly when every premise does.
    All,
    /// It holds exactly when some premise does.
    Any,
    /// It holds if every premise does. A failed premise shows nothing.
    AllSuffice,
    AnySuffices,
    /// It fails if every premise holds.
    Counterexample,
}

#[derive(Clone, Debug)]
pub struct Premise {
    pub judgement: Judgement,
    /// The premise is that the judgement fails.
    pub negated: bool,
    pub why: Why,
    pub descent: Descent,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Why {
    Premise,
    Direction,
    Later,
    Instance,
    /// An instance of a quantifier lies in its domain.
    Domain,
    Case,
    Reduction,
    Argument,
    Answer,
    Equation,
    Induction,
    Weakening,
    /// Not a premise: it shows where the results of two terms differ.
    Difference,
}

/// How the premise's world compares with the conclusion's. A cycle is sound if it only ever
/// descends or stays level, and descends somewhere.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Descent {
    Level,
    Lower,
    /// The premise must stand by itself: no cycle may pass through it.
    Apart,
}

impl Descent {
    pub fn of_shift(by: i64) -> Descent {
        match by {
            ..0 => Descent::Lower,
            0 => Descent::Level,
            1.. => Descent::Apart,
        }
    }
}

impl Premise {
    pub fn new(why: Why, judgement: Judgement) -> Premise {
        Premise { judgement, negated: false, why, descent: Descent::Level }
    }

    pub fn descending(self, descent: Descent) -> Premise {
        Premise { descent: self.descent.max(descent), ..self }
    }

    pub fn negate(self) -> Premise {
        Premise { negated: !self.negated, descent: Descent::Apart, ..self }
    }

    /// What a verdict on the judgement means for the premise.
    pub fn reads(&self, verdict: Verdict) -> Verdict {
        if self.negated { verdict.negation() } else { verdict }
    }
}

impl Step {
    pub fn truth(holds: bool) -> Step {
        Step { logic: if holds { Logic::All } else { Logic::Any }, premises: Vec::new() }
    }

    pub fn all(premises: impl IntoIterator<Item = Premise>) -> Step {
        Step { logic: Logic::All, premises: premises.into_iter().collect() }
    }

    pub fn suffices(premises: impl IntoIterator<Item = Premise>) -> Step {
        Step { logic: Logic::AllSuffice, premises: premises.into_iter().collect() }
    }

    /// The step as a way to prove, and never to refute.
    pub fn proving_only(self) -> Step {
        Step { logic: if self.logic.needs_all() { Logic::AllSuffice } else { Logic::AnySuffices }, ..self }
    }

    pub fn as_truth(&self) -> Option<bool> {
        self.premises.is_empty().then_some(self.logic.needs_all())
    }
}

impl Logic {
    pub fn needs_all(self) -> bool {
        !matches!(self, Logic::Any | Logic::AnySuffices)
    }

    /// The verdict on the conclusion, if the premises settle it. `None` stands for a premise that was
    /// not settled, or not explored.
    pub fn conclude(self, premises: impl IntoIterator<Item = Option<bool>>) -> Option<bool> {
        let all = self.needs_all();
        let mut combined = Some(all);
        for premise in premises {
            match premise {
                Some(holds) if holds == all => {}
                None => combined = None,
                Some(decisive) => {
                    combined = Some(decisive);
                    break;
                }
            }
        }
        match self {
            Logic::All | Logic::Any => combined,
            Logic::AllSuffice | Logic::AnySuffices => combined.filter(|&holds| holds),
            Logic::Counterexample => combined.filter(|&holds| holds).map(|_| false),
        }
    }
}

impl Verdict {
    pub(crate) const ALL: [Verdict; 4] =
        [Verdict::Proved, Verdict::Refuted, Verdict::Bounded, Verdict::Unknown];

    pub(crate) fn of(holds: bool) -> Verdict {
        if holds { Verdict::Proved } else { Verdict::Refuted }
    }

    /// The truth value, if it is known.
    pub(crate) fn truth(self) -> Option<bool> {
        matches!(self, Verdict::Proved | Verdict::Refuted).then_some(self == Verdict::Proved)
    }

    fn negation(self) -> Verdict {
        self.truth().map_or(self, |holds| Verdict::of(!holds))
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            Verdict::Proved => "proved",
            Verdict::Refuted => "refuted",
            Verdict::Bounded => "bounded",
            Verdict::Unknown => "unknown",
        }
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl fmt::Display for Obstacle {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Obstacle::Symbol(symbol) => write!(f, "it depends on the form of {symbol}"),
            Obstacle::World(world) => write!(f, "it depends on whether the world reaches {world}"),
            Obstacle::ManyWorlds => write!(f, "it depends on the exact world"),
            Obstacle::Refused(reason) => f.write_str(reason),
        }
    }
}
