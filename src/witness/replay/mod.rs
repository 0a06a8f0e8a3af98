//! Checks a witness again, with no search and without the fast machine.
//!
//! Nodes are taken from the claim downwards, each only after the edge that leads to it. So whatever
//! the verdict rests on is a judgement that the kernel has derived from a well-formed claim.

mod statement;
#[cfg(test)]
mod tests;
mod trust;

use std::collections::VecDeque;

use petgraph::graph::NodeIndex;

pub use self::trust::Trust;
use super::{Edge, Node, Witness, unguarded_cycle};
use crate::calculus::{Steps, stepper};
use crate::claim::Assertion;
use crate::logic::kripke::Move;
use crate::logic::{Descent, Ending, Judgement, Kernel, Premise, Rule, Step, Verdict, Why};

/// Why a witness was not confirmed.
#[derive(Debug)]
pub enum Fault {
    /// The claim is not one that a claim file could hold.
    IllFormed(&'static str),
    Unsound(NodeIndex, String),
    /// The node asks for a run of this many steps, which is more than the fuel.
    TooLong(NodeIndex, Steps),
}

/// Confirms that `witness` supports its verdict on `assertion`. No run may be longer than `fuel`.
pub fn replay(assertion: &Assertion, witness: &Witness, fuel: Steps) -> Result<Trust, Fault> {
    let (graph, root) = (&witness.graph, witness.root());
    let mut kernel = Kernel::new(witness.setting.clone(), stepper::advance).for_claim(assertion);
    statement::check(assertion, &mut kernel).map_err(Fault::IllFormed)?;
    if let Some(part) = difference(&graph[root].judgement, &Judgement::of(assertion)) {
        return Err(Fault::Unsound(root, format!("it is not the claim that is stated: {part}")));
    }
    if is_citation(&graph[root]) {
        return Err(Fault::Unsound(root, "a cited lemma cannot discharge the claim itself".to_owned()));
    }
    let mut is_reached = vec![false; graph.node_count()];
    let mut pending = VecDeque::from([root]);
    while let Some(id) = pending.pop_front() {
        if std::mem::replace(&mut is_reached[id.index()], true) {
            continue;
        }
        if let Some(steps) = graph[id].rule.as_ref().map(longest_run).filter(|&steps| steps > fuel) {
            return Err(Fault::TooLong(id, steps));
        }
        check_node(&mut kernel, witness, id).map_err(|reason| Fault::Unsound(id, reason))?;
        pending.extend(witness.children(id).into_iter().map(|(_, child)| child));
    }
    if let Some(stray) = graph.node_indices().find(|id| !is_reached[id.index()]) {
        return Err(Fault::Unsound(stray, "no path leads to it from the claim".to_owned()));
    }
    match unguarded_cycle(graph) {
        Some(id) => Err(Fault::Unsound(id, "it rests on itself, by a cycle that is not guarded".to_owned())),
        None => Ok(Trust::of(witness, &kernel)),
    }
}

/// Checks that the node's edges are premises of its rule, and that its verdict follows from theirs.
fn check_node(kernel: &mut Kernel, witness: &Witness, id: NodeIndex) -> Result<(), String> {
    let node = &witness.graph[id];
    let step = match &node.rule {
        Some(rule) => {
            kernel.apply(&node.judgement, rule).map_err(|why| format!("its rule does not apply: {why}"))?
        }
        None if node.verdict.truth().is_some() => return Err(format!("it is {} by no rule", node.verdict)),
        None => Step::truth(false).proving_only(),
    };
    let mut verdicts: Vec<Option<Verdict>> = vec![None; step.premises.len()];
    for (edge, to) in witness.children(id) {
        let target = &witness.graph[to];
        let blame = |reason: &str| format!("its edge to node {} {reason}", to.index());
        if is_citation(target) && (edge.premise.is_none() || edge.why != Why::Domain) {
            return Err(blame("ends in a cited lemma, which may only put an instance in its domain"));
        }
        let Some(number) = edge.premise else {
            let explains =
                Edge { premise: None, why: Why::Difference, negated: false, descent: Descent::Apart };
            if edge != explains || !target.judgement.is_concrete() {
                return Err(blame("is no premise, and does not show a difference between results"));
            }
            continue;
        };
        let Some(premise) = step.premises.get(number) else {
            return Err(blame(&format!("is premise {number}, which its rule does not have")));
        };
        if let Some(part) = mismatch(edge, target, premise) {
            return Err(blame(&format!("is not premise {number} of its rule: {part}")));
        }
        if verdicts[number].replace(premise.reads(target.verdict)).is_some() {
            return Err(format!("it has two edges for premise {number}"));
        }
    }
    // A premise with no edge counts as open, so a branch that has to be complete settles nothing without it.
    let concluded = step.logic.conclude(verdicts.iter().map(|verdict| verdict.and_then(Verdict::truth)));
    let stated = node.verdict;
    match (concluded, verdicts.iter().position(Option::is_none)) {
        _ if concluded == stated.truth() => Ok(()),
        (Some(holds), _) => {
            Err(format!("it is said to be {stated}, but its rule gives {}", Verdict::of(holds)))
        }
        (None, Some(missing)) => Err(format!("it is said to be {stated}, but premise {missing} is missing")),
        (None, None) => Err(format!("it is said to be {stated}, but its premises do not settle it")),
    }
}

fn is_citation(node: &Node) -> bool {
    matches!(node.rule, Some(Rule::Cite(_)))
}

fn mismatch(edge: Edge, target: &Node, premise: &Premise) -> Option<&'static str> {
    if edge.negated != premise.negated {
        Some("only one of them is negated")
    } else if edge.why != premise.why {
        Some("the reasons differ")
    } else if edge.descent != premise.descent {
        Some("the descents differ")
    } else {
        difference(&target.judgement, &premise.judgement)
    }
}

fn difference(stated: &Judgement, derived: &Judgement) -> Option<&'static str> {
    (stated != derived).then(|| {
        if stated.worlds != derived.worlds {
            "the worlds differ"
        } else if stated.direction != derived.direction {
            "the directions differ"
        } else if stated.goal.terms() != derived.goal.terms() {
            "the terms differ"
        } else if stated.goal != derived.goal {
            "the goals differ"
        } else {
            "the assumptions differ"
        }
    })
}

/// The most steps that a rule's parameters ask of one run.
fn longest_run(rule: &Rule) -> Steps {
    match rule {
        Rule::Evaluate(steps) => *steps,
        Rule::Reduce([left, right]) | Rule::Kripke(Move::Run([left, right])) => *left.max(right),
        Rule::Diverges(evidence) | Rule::Kripke(Move::Diverges(evidence)) => {
            evidence.prefix.max(evidence.period)
        }
        Rule::Separate { steps, ending: Ending::Loops(evidence), .. } => {
            evidence.prefix.max(evidence.period).max(*steps)
        }
        Rule::Separate { steps, ending: Ending::Differs(other), .. } => *steps.max(other),
        _ => Steps(0),
    }
}
