//! Why a claim is not proved, in a few lines: the way from the claim down to the trouble.

use std::collections::VecDeque;

use petgraph::graph::NodeIndex;
use rustc_hash::FxHashSet;

use super::{Node, Witness};
use crate::calculus::print::Printer;
use crate::calculus::{Side, Steps, Term, Type, TypeKind, machine};
use crate::claim::Direction;
use crate::logic::{Datum, Ending, Goal, Judgement, Rule, Verdict};
use crate::relation::JUDGEMENTS;

/// The characters of a line that a goal may take up.
const WIDTH: usize = 100;
/// A longer path is shown by its two ends.
const LONGEST: usize = 24;
const SIDES: [&str; 2] = ["left", "right"];

impl Witness {
    pub(crate) fn failure(&self) -> Vec<String> {
        let path = self.failing_path();
        let notes = self.graph[self.root()].note.iter().flat_map(|note| note.lines()).map(str::to_owned);
        notes
            .chain(match self.verdict() {
                Verdict::Proved => Vec::new(),
                Verdict::Refuted => self.refutation(&path),
                Verdict::Bounded | Verdict::Unknown => self.impasse(&path),
            })
            .collect()
    }

    fn impasse(&self, path: &[NodeIndex]) -> Vec<String> {
        let mut lines = Vec::new();
        if let [_, .., last] = path {
            let Node { judgement, note, .. } = &self.graph[*last];
            lines.push(format!("no proof was found of {}", self.fitted(judgement)));
            lines.extend(note.iter().map(|note| format!("  {note}")));
        }
        lines
    }

    fn refutation(&self, path: &[NodeIndex]) -> Vec<String> {
        let mut lines = self.steps(path);
        if let Some(results) = path.iter().find_map(|&node| self.results(node)) {
            lines.push("the results differ:".to_owned());
            lines.extend(self.steps(&self.differing(results)).iter().map(|line| format!("  {line}")));
        }
        if lines.len() > LONGEST {
            let skipped = format!("… {} more …", lines.len() - LONGEST);
            lines.splice(LONGEST / 2..lines.len() - LONGEST / 2, [skipped]);
        }
        lines
    }

    /// The failing path of two values. Where it meets terms again it goes straight to their results,
    /// since one pair of continuations has been shown already.
    fn differing(&self, mut values: NodeIndex) -> Vec<NodeIndex> {
        let mut path = Vec::new();
        'values: loop {
            for node in self.path_from(values) {
                if let Some(results) = self.results(node) {
                    values = results;
                    continue 'values;
                }
                path.push(node);
            }
            return path;
        }
    }

    /// The comparison of results that explains a refuted pair of terms.
    fn results(&self, node: NodeIndex) -> Option<NodeIndex> {
        self.children(node).into_iter().find(|(edge, _)| edge.premise.is_none()).map(|(_, results)| results)
    }

    /// The goal, with as much of its terms as a line has room for.
    fn fitted(&self, judgement: &Judgement) -> String {
        let mut attempts = [60, 20, 12, 8, 5].into_iter().map(|room| self.goal(judgement, room));
        attempts.find(|text| text.chars().count() <= WIDTH).unwrap_or_else(|| self.goal(judgement, 3))
    }

    fn steps(&self, path: &[NodeIndex]) -> Vec<String> {
        path.iter().flat_map(|&node| self.stop(node).into_iter().chain(self.finding(node))).collect()
    }

    /// The line for a predicate on the path: its direction, world and terms, and its clause.
    fn stop(&self, node: NodeIndex) -> Option<String> {
        let judgement = &self.graph[node].judgement;
        let is_one_case = judgement.direction != Direction::Both && judgement.worlds.single().is_some();
        let clause = self.clause(judgement);
        let is_built_in = clause.as_ref().is_some_and(|clause| clause.source().name() == JUDGEMENTS);
        (matches!(judgement.goal, Goal::Holds { .. }) && is_one_case && !is_built_in).then(|| {
            let place = clause.map(|clause| format!("   -- {clause}")).unwrap_or_default();
            format!("{} {}{place}", judgement.direction, self.fitted(judgement))
        })
    }

    /// What the node's rule found out.
    fn finding(&self, id: NodeIndex) -> Vec<String> {
        let Node { judgement, rule, .. } = &self.graph[id];
        let is_leaf =
            self.children(id).iter().all(|&(_, child)| self.graph[child].verdict == Verdict::Proved);
        match (rule, &judgement.goal) {
            (Some(Rule::AtWorld(world)), _) => vec![format!("the least index found to refute it is {world}")],
            (Some(Rule::Instance(values)), _) => {
                let terms: Vec<&Term> = values.iter().filter_map(Datum::term).collect();
                let relations = values.iter().filter_map(|value| match value {
                    Datum::Type(ty) if matches!(ty.kind(), TypeKind::Relation(..)) => {
                        Some(format!("   take the relation {ty}"))
                    }
                    _ => None,
                });
                let pairs = terms.as_chunks().0.iter().flat_map(|&[left, right]| chosen(left, right));
                relations.chain(pairs).collect()
            }
            (Some(Rule::Tell([left, right])), _) => {
                let heading = "   related continuations tell the values apart".to_owned();
                [vec![heading], chosen(left, right)].concat()
            }
            (Some(Rule::Separate { context, steps, ending }), _) => {
                let (mut printer, stopping) = (Printer::default(), judgement.from().unwrap_or(Side::Left));
                let (text, [stops, loops]) =
                    (printer.term(context, &[]), [SIDES[stopping], SIDES[stopping.other()]]);
                let heading = match (ending, &judgement.goal.terms()[..]) {
                    (Ending::Differs(other), &[left, right]) => {
                        let [left, right] = [left, right]
                            .map(|term| machine::advance(&context.plug(term), *steps.max(other), &[]).term);
                        format!(
                            "in this context the left side gives {left}, and the right side gives {right}:"
                        )
                    }
                    _ => format!(
                        "in this context the {stops} side stops after {}, and the {loops} side diverges:",
                        steps.in_words()
                    ),
                };
                [heading]
                    .into_iter()
                    .chain((printer.preamble() + &text).lines().map(|line| format!("  {line}")))
                    .collect()
            }
            (Some(Rule::Unfold), Goal::EqualTypes(types)) => Vec::from_iter(self.type_difference(*types)),
            (Some(Rule::Unfold), Goal::Holds { types, .. })
                if is_leaf && types.iter().any(|ty| matches!(ty.kind(), TypeKind::Relation(..))) =>
            {
                vec!["   but only the empty relation is between these types".to_owned()]
            }
            (Some(Rule::Unfold), Goal::Holds { .. }) if is_leaf => vec![match self.clause(judgement) {
                Some(clause) => format!(
                    "   which is false by  {}",
                    clause.text().split_whitespace().collect::<Vec<_>>().join(" ")
                ),
                None => "   to which no clause applies".to_owned(),
            }],
            (Some(Rule::Unfold), Goal::Holds { .. }) => {
                self.children(id).iter().filter_map(|&(_, child)| self.run(child)).collect()
            }
            (_, Goal::Runs { .. }) => Vec::from_iter(self.run(id)),
            _ => Vec::new(),
        }
    }

    /// How the term of a node runs, if its rule runs one.
    fn run(&self, id: NodeIndex) -> Option<String> {
        let Node { judgement, rule, .. } = &self.graph[id];
        let subject = match self.bindings(judgement, 0).pop() {
            Some((name, _)) => format!("   {name}"),
            None => "it".to_owned(),
        };
        match (rule.as_ref()?, &judgement.goal.terms()[..]) {
            (Rule::Diverges(evidence), _) => Some(format!(
                "{subject} diverges: after {} it repeats itself every {}",
                evidence.prefix.in_words(),
                evidence.period.in_words()
            )),
            (Rule::Evaluate(steps), [term]) => Some(format!("{subject} {}", outcome(term, *steps))),
            _ => None,
        }
    }

    /// The shallowest place at which two types differ.
    fn type_difference(&self, mut types: [Type; 2]) -> Option<String> {
        let language = self.setting.languages()[Side::Left];
        let (mut pending, mut seen) = (VecDeque::new(), FxHashSet::default());
        loop {
            let [left, right] = types.map(|ty| language.expose(ty));
            let parts = || left.parts().iter().zip(right.parts()).map(|(&a, &b)| [a, b]);
            match [left.kind(), right.kind()] {
                _ if left == right || !seen.insert(types) => {}
                [TypeKind::Binary(f, _), TypeKind::Binary(g, _)] if f == g => pending.extend(parts()),
                [TypeKind::Tuple(a), TypeKind::Tuple(b)] if a.len() == b.len() => pending.extend(parts()),
                // Under a binder the types are shown whole, so that its variable has a name.
                _ => return Some(format!("one has `{}` where the other has `{}`", types[0], types[1])),
            }
            types = pending.pop_front()?;
        }
    }
}

/// The values that a quantifier is refuted at.
fn chosen(left: &Term, right: &Term) -> Vec<String> {
    let [left, right] = [left, right].map(Term::to_string);
    if left == right {
        vec![format!("   take, on both sides,  {left}")]
    } else {
        vec![format!("   take, on the left,   {left}"), format!("   and, on the right,   {right}")]
    }
}

fn outcome(term: &Term, steps: Steps) -> String {
    let run = machine::advance(term, steps, &[]);
    if run.term.is_value() {
        format!(
            "stops after {}, with horizon {} and the value {}",
            steps.in_words(),
            run.horizon,
            run.term.sketch(40)
        )
    } else {
        format!(
            "is not a value after {}, and its horizon is above {}",
            steps.in_words(),
            run.horizon.0.saturating_sub(1)
        )
    }
}
