//! The words for rules, edges and folds, which every format shares.

use super::View;
use super::excerpt::{Item, Shown};
use crate::calculus::divergence::Loop;
use crate::calculus::{Side, Steps, TypeKind, machine};
use crate::logic::{Descent, Ending, Goal, Reply, Rule, Verdict, Why};
use crate::relation::Formula;
use crate::syntax::ast::Connective;
use crate::syntax::count;
use crate::witness::Edge;

/// A sign for a verdict, so that colour is never the only one.
pub fn mark(verdict: Verdict) -> &'static str {
    match verdict {
        Verdict::Proved => "✓",
        Verdict::Refuted => "✗",
        Verdict::Bounded => "~",
        Verdict::Unknown => "?",
    }
}

/// Why a goal needs another.
pub fn why(edge: Edge) -> &'static str {
    match edge.why {
        Why::Premise if edge.negated => "negated premise",
        Why::Premise => "premise",
        Why::Direction => "direction",
        Why::Later => "later",
        Why::Instance => "instance",
        Why::Domain => "in the domain",
        Why::Case => "case",
        Why::Reduction => "reduction",
        Why::Argument => "argument",
        Why::Answer => "answer",
        Why::Equation => "equation",
        Why::Induction => "induction",
        Why::Weakening => "weakening",
        Why::Difference => "the results differ",
    }
}

/// Goals are numbered from 1 for readers.
pub fn label(goal: usize) -> String {
    format!("#{}", goal + 1)
}

impl View<'_> {
    /// What an item leaves out, or refers to.
    pub(super) fn omission(&self, item: &Item) -> Option<String> {
        let place = &self.outline[item.goal];
        Some(match item.shown {
            Shown::Open => return None,
            Shown::Folded if place.below == 0 => format!("{} folded", count(place.links.len(), "reference")),
            Shown::Folded => format!("{} folded", count(place.below, "goal")),
            Shown::Shared => format!("same as {}", label(item.goal)),
            Shown::Cycle => format!("cycle back to {}", label(item.goal)),
            Shown::Gap(goals) => {
                format!("{} of the failing path left out, from {}", count(goals, "goal"), label(item.goal))
            }
        })
    }

    /// The name of a rule, and what it does at a goal.
    pub(super) fn rule_in_words(&self, goal: usize, rule: &Rule, room: u64) -> (&'static str, String) {
        let (judgement, sides) = (&self.node(goal).judgement, self.sides());
        let links = &self.outline[goal].links;
        let hypothesis = |which: usize| self.hypothesis(judgement, which, room).unwrap_or_default();
        let steps = |steps: Steps| count(steps.0, "step");
        let repeats = |evidence: &Loop| {
            format!("after {} it repeats itself every {}", steps(evidence.prefix), evidence.period)
        };
        match rule {
            Rule::Kripke(rule) => self.move_in_words(judgement, rule, room),
            Rule::Directions => ("Directions", "one direction at a time".to_owned()),
            Rule::AtWorld(world) => ("At-World", format!("it fails at world {world}")),
            Rule::SplitWorlds(world) => ("Split-Worlds", format!("the worlds below {world}, and the rest")),
            Rule::Split(symbol) => ("Split", format!("one case for each form of ?{symbol}")),
            Rule::Equate { side, chain } => {
                let chain: Vec<String> = chain.iter().map(|term| term.sketch(room)).collect();
                ("Equate", format!("by the {} side's answers, {}", sides[*side], chain.join(" = ")))
            }
            Rule::Weaken(_) => ("Weaken", "a special case of a more general goal".to_owned()),
            Rule::Assumption(which) => ("Assumption", format!("by the hypothesis {}", hypothesis(*which))),
            Rule::Invert(which) => {
                ("Invert", format!("one case for each clause that gives {}", hypothesis(*which)))
            }
            Rule::Unfold if matches!(judgement.goal, Goal::EqualTypes(_)) => {
                ("Unfold", self.witness.failure().pop().unwrap_or("by comparing the types".to_owned()))
            }
            Rule::Unfold => ("Unfold", self.meaning(goal).to_owned()),
            Rule::Instance(_) if self.outline[goal].verdict == Verdict::Refuted => {
                ("Instance", "by a counterexample".to_owned())
            }
            Rule::Instance(_) => ("Instance", "at one instance".to_owned()),
            Rule::Cite(lemma) => ("Cite", format!("by the cited lemma {lemma}")),
            Rule::Evaluate(taken) => match &judgement.goal {
                Goal::Runs { term, .. } => {
                    let run = machine::advance(term, *taken, &[]);
                    let verb = if run.term.is_value() { "gives" } else { "is still at" };
                    let result = self.names.term(&run.term, None, &[], room);
                    (
                        "Evaluate",
                        format!("it {verb} {result} after {}, with horizon {}", steps(*taken), run.horizon),
                    )
                }
                _ => ("Evaluate", format!("by a run of {}", steps(*taken))),
            },
            Rule::Diverges(evidence) => {
                let subject = if judgement.goal.terms().len() == 2 { "the observed side" } else { "it" };
                ("Diverges", format!("{subject} diverges: {}", repeats(evidence)))
            }
            Rule::Reduce([Steps(0), Steps(0)]) if !links.is_empty() => {
                ("Reduce", "the worlds too small to see any run are left out".to_owned())
            }
            Rule::Reduce([left, right]) => {
                let taken =
                    format!("the {} side takes {} and the {} {right}", sides[0], steps(*left), sides[1]);
                let outcome = match links.first() {
                    None => ", and the observation is vacuous",
                    Some(link)
                        if link.edge.descent == Descent::Lower
                            && matches!(judgement.goal, Goal::Holds { .. }) =>
                    {
                        ", at the world's expense"
                    }
                    Some(_) => "",
                };
                ("Reduce", taken + outcome)
            }
            Rule::Values if links.is_empty() => {
                let words = match judgement.goal {
                    Goal::Holds { .. } => "the side that has to stop is a value already",
                    _ if self.outline[goal].verdict == Verdict::Proved => "the two values agree",
                    _ => "the two values differ",
                };
                ("Values", words.to_owned())
            }
            Rule::Values => ("Values", "both sides are values, and are compared as such".to_owned()),
            Rule::Bind { ty, .. } => (
                "Bind",
                format!(
                    "the subterms are related at {}, and so are the contexts around them",
                    self.names.ty(*ty, room)
                ),
            ),
            Rule::Call(Reply { is_unobserved: true, .. }) => {
                ("Call", "the opponent answers the other side's call, since every call returns".to_owned())
            }
            Rule::Call(_) => ("Call", "the opponent answers a call to an unknown function".to_owned()),
            Rule::Generalise { .. } => {
                ("Generalise", "an instance of a goal with symbols for some of its values".to_owned())
            }
            Rule::Congruence => {
                ("Congruence", "the terms differ only in closed parts, which are compared".to_owned())
            }
            Rule::Identical => ("Identical", "a term approximates itself".to_owned()),
            Rule::Recall { side, .. } => {
                ("Recall", format!("the {} side's call gets an earlier answer", sides[*side]))
            }
            Rule::Name => ("Name", "a new symbol stands for the result of the stuck computation".to_owned()),
            Rule::Induct(symbol) => ("Induct", format!("by induction on the size of ?{symbol}")),
            Rule::Hypothesis(_) => ("Hypothesis", "by the induction hypothesis".to_owned()),
            Rule::Adequacy if matches!(judgement.goal, Goal::Holds { .. }) => {
                ("Adequacy", "no context separates related terms by a run that the world sees".to_owned())
            }
            Rule::Adequacy => {
                ("Adequacy", "terms that the language's relation relates approximate each other".to_owned())
            }
            Rule::Choose(_) => ("Choose", "by a relation on the hidden types".to_owned()),
            Rule::Member { row, .. } => ("Member", format!("by row {} of the relation", row + 1)),
            Rule::Tell(_) => ("Tell", "related continuations tell the values apart".to_owned()),
            Rule::Shuffle(side) => (
                "Shuffle",
                format!("the {} side's function returns, and then its continuation is called", sides[*side]),
            ),
            Rule::Tabulate(side) => {
                ("Tabulate", format!("the {} side's argument is replaced by its table", sides[*side]))
            }
            Rule::Separate { ending: Ending::Differs(_), .. } => {
                ("Separate", "in the context C the two sides give different booleans".to_owned())
            }
            Rule::Separate { steps: taken, ending: Ending::Loops(evidence), .. } => {
                let observed = judgement.from().unwrap_or(Side::Left);
                let (stops, loops) = (sides[observed], sides[observed.other()]);
                let (taken, repeats) = (steps(*taken), repeats(evidence));
                (
                    "Separate",
                    format!(
                        "in the context C the {stops} side stops in {taken}, and the {loops} diverges: {repeats}"
                    ),
                )
            }
        }
    }

    /// What it is to unfold a goal.
    fn meaning(&self, goal: usize) -> &'static str {
        let (judgement, place) = (&self.node(goal).judgement, &self.outline[goal]);
        let (is_settled_here, holds) = (place.links.is_empty(), place.verdict == Verdict::Proved);
        match (&judgement.goal, self.definition()) {
            (Goal::Holds { types, .. }, _)
                if types.iter().any(|ty| matches!(ty.kind(), TypeKind::Relation(..))) =>
            {
                "by the meaning of its relation"
            }
            (Goal::Holds { .. }, _) if self.witness.clause(judgement).is_none() => "no clause applies",
            (Goal::Holds { .. }, _) if is_settled_here && place.verdict == Verdict::Refuted => {
                "its clause is false here"
            }
            (Goal::Holds { .. }, _) => "by its clause",
            (Goal::Formula { id, .. }, Some(definition)) => match definition.formula(*id).formula {
                Formula::Later(_) if is_settled_here && holds => "there is no lower world",
                Formula::Forall(..) if is_settled_here && holds => "there is nothing to range over",
                _ if is_settled_here && holds => "it is true",
                _ if is_settled_here && place.verdict == Verdict::Refuted => "it is false",
                Formula::Later(_) => "at the worlds below",
                Formula::Forall(..) => "for all values of its variables",
                Formula::Exists { .. } => "only the empty relation is between these types",
                Formula::ByDirection(_) => "by the arm for this direction",
                Formula::Binary(Connective::And, _) => "both parts must hold",
                Formula::Binary(Connective::Or, _) => "one part must hold",
                Formula::Binary(Connective::Implies, _) => "the conclusion must hold if the condition does",
                _ => "by its meaning",
            },
            _ => "for all values of its variables",
        }
    }
}
