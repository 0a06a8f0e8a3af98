//! Judgements and rules in words.

use super::{Node, Witness};
use crate::calculus::print::Printer;
use crate::calculus::{Side, Term};
use crate::claim::Direction;
use crate::logic::{Datum, Goal, Index, Judgement, Rule, Setting, Verdict, Worlds};
use crate::syntax::Span;

impl Witness {
    /// The goal of a judgement on one line, with each term cut to about `room` nodes.
    pub(crate) fn goal(&self, judgement: &Judgement, room: u64) -> String {
        let (worlds, direction) = (judgement.worlds, judgement.direction);
        let show = |datum: &Datum| show(datum, worlds, room);
        match (&judgement.goal, &self.setting) {
            (Goal::Holds { predicate, types, arguments }, Setting::Relation(definition)) => {
                let types: Vec<String> = types.iter().map(|ty| ty.sketch(room)).collect();
                let types = if types.is_empty() { String::new() } else { format!("[{}]", types.join(", ")) };
                let arguments: Vec<String> =
                    [&Datum::Number(Index::CURRENT)].into_iter().chain(arguments).map(show).collect();
                format!("{}{types}({})", definition.predicate(*predicate).name, arguments.join(", "))
            }
            (Goal::Formula { id, .. }, Setting::Relation(definition)) => {
                definition.formula(*id).span.text().split_whitespace().collect::<Vec<_>>().join(" ")
            }
            (Goal::Equivalent { scope, ty, terms }, _) => {
                let names: Vec<&str> = scope.iter().map(|(name, _)| name.text()).collect();
                let scope: Vec<String> =
                    scope.iter().map(|(name, ty)| format!("{}: {}", name.text(), ty.sketch(room))).collect();
                let scope = if scope.is_empty() { String::new() } else { scope.join(", ") + " |- " };
                let [left, right] = terms.each_ref().map(|term| term.sketch_in(&names, room));
                format!("{scope}{left} {direction} {right} : {}", ty.sketch(room))
            }
            (Goal::Approximates { ty, terms: [left, right] }, _) => {
                format!("{} {direction} {} : {}", left.sketch(room), right.sketch(room), ty.sketch(room))
            }
            (Goal::Runs { term, result: None }, _) => format!("{} => diverges", term.sketch(room)),
            (Goal::Runs { term, result: Some(result) }, _) => {
                let mut text = format!("{} => {}", term.sketch(room), result.value.sketch(room));
                text.extend(result.steps.map(|steps| format!(" steps {steps}")));
                text.extend(result.horizon.map(|horizon| format!(" horizon {horizon}")));
                text
            }
            (Goal::EqualTypes([left, right]), _) => format!("{} = {}", left.sketch(room), right.sketch(room)),
            (Goal::Holds { .. } | Goal::Formula { .. }, Setting::Language(_)) => {
                "a goal with no relation".to_owned()
            }
        }
    }

    /// The variables of a formula, with their values.
    pub(crate) fn bindings(&self, judgement: &Judgement, room: u64) -> Vec<(String, String)> {
        let (Goal::Formula { id, env }, Setting::Relation(definition)) = (&judgement.goal, &self.setting)
        else {
            return vec![];
        };
        let names = &definition.formula(*id).names;
        let name = |slot: u32| names.get(slot as usize).cloned().unwrap_or_default();
        env.iter().map(|(slot, datum)| (name(slot.0), show(datum, judgement.worlds, room))).collect()
    }

    /// The text in the relation file that a node stands for: its formula, or the clause that applies.
    pub(crate) fn clause(&self, judgement: &Judgement) -> Option<Span> {
        let Setting::Relation(definition) = &self.setting else { return None };
        match &judgement.goal {
            Goal::Formula { id, .. } => Some(definition.formula(*id).span.clone()),
            Goal::Holds { predicate, types, arguments } => {
                let mut clauses = definition.predicate(*predicate).clauses.iter();
                let applying = clauses.find(|clause| {
                    !matches!(clause.at(types, Index::CURRENT, arguments, judgement.worlds), Ok(None))
                });
                applying.map(|clause| clause.span.clone())
            }
            _ => None,
        }
    }

    /// For a refuted or undecided claim: the way from the claim to the trouble, a line for each stop.
    pub(crate) fn failure(&self) -> Vec<String> {
        const ROOM: u64 = 24;
        const LONGEST: usize = 14;
        if self.verdict() == Verdict::Proved {
            return Vec::new();
        }
        let path = self.failing_path();
        let mut lines = self.path_lines(&path, ROOM);
        let difference =
            path.iter().rev().flat_map(|&node| self.children(node)).find(|(edge, _)| edge.premise.is_none());
        if let Some((_, values)) = difference {
            lines.push("the two results are not related:".to_owned());
            lines.extend(
                self.path_lines(&self.path_from(values), ROOM).into_iter().map(|line| format!("  {line}")),
            );
        }
        if lines.len() > 2 * LONGEST {
            let skipped = format!("… {} more …", lines.len() - 2 * LONGEST);
            lines.splice(LONGEST..lines.len() - LONGEST, [skipped]);
        }
        lines
    }

    fn path_lines(&self, path: &[petgraph::graph::NodeIndex], room: u64) -> Vec<String> {
        let mut lines = Vec::new();
        for (position, node) in path.iter().map(|&id| &self.graph[id]).enumerate() {
            let judgement = &node.judgement;
            let is_passage =
                matches!(judgement.goal, Goal::Formula { .. }) || judgement.direction == Direction::Both;
            if !is_passage
                && !matches!(judgement.goal, Goal::Equivalent { .. })
                && !matches!(node.rule, Some(Rule::AtWorld(_)))
            {
                let place = match (self.clause(judgement), &self.setting) {
                    (Some(span), _) if span.source().name() == crate::relation::JUDGEMENTS => continue,
                    (Some(span), _) => format!("   {} {span}", judgement.direction),
                    (None, Setting::Relation(_)) => "   no clause applies".to_owned(),
                    (None, Setting::Language(_)) => String::new(),
                };
                lines.push(format!("{}{place}", self.goal(judgement, room)));
            }
            lines.extend(self.finding(node, position + 1 == path.len()));
        }
        lines
    }

    /// What a rule on the failing path found out.
    fn finding(&self, node: &Node, is_last: bool) -> Vec<String> {
        let judgement = &node.judgement;
        let names = ["left", "right"];
        match (&node.rule, &judgement.goal) {
            (Some(Rule::AtWorld(world)), _) => vec![format!("the least index found to refute it is {world}")],
            (Some(Rule::Instance(values)), _) => {
                let pairs: Vec<&Term> = values.iter().filter_map(Datum::term).collect();
                pairs
                    .chunks(2)
                    .map(|pair| format!("take {}  and  {}", pair[0], pair[pair.len() - 1]))
                    .collect()
            }
            (Some(Rule::Separate { context, steps, .. }), _) => {
                let (mut printer, observed) = (Printer::default(), judgement.from().unwrap_or(Side::Left));
                let text = printer.term(context, &[]);
                let mut lines = vec![format!(
                    "in this context the {} side stops ({steps} steps) and the {} side diverges:",
                    names[observed],
                    names[observed.other()]
                )];
                lines.extend((printer.preamble() + &text).lines().map(|line| format!("  {line}")));
                lines
            }
            (Some(Rule::Diverges(evidence)), _) if is_last => {
                let subject = self
                    .bindings(judgement, 24)
                    .pop()
                    .map_or("it".to_owned(), |(name, _)| format!("`{name}`"));
                vec![format!(
                    "{subject} diverges: after {} steps, it repeats itself every {}",
                    evidence.prefix, evidence.period
                )]
            }
            (Some(Rule::Evaluate(steps)), Goal::Runs { term, .. }) => {
                let run = crate::calculus::machine::advance(term, *steps, &[]);
                let verb = if run.term.is_value() { "gives" } else { "is still at" };
                vec![format!("it {verb} {} after {steps} steps, with horizon {}", run.term, run.horizon)]
            }
            (Some(Rule::Unfold), Goal::EqualTypes(types)) => Vec::from_iter(self.type_difference(*types)),
            (_, Goal::Formula { .. }) if is_last && node.note.is_none() => {
                vec![format!("`{}` is false", self.goal(judgement, 24))]
            }
            _ => Vec::from_iter(node.note.clone()),
        }
    }

    fn type_difference(&self, mut types: [crate::calculus::Type; 2]) -> Option<String> {
        use crate::calculus::TypeKind;
        let language = self.setting.languages()[Side::Left];
        let mut pending = std::collections::VecDeque::new();
        let mut seen = rustc_hash::FxHashSet::default();
        loop {
            match types.map(|ty| language.expose(ty).kind()) {
                _ if types[0] == types[1] || !seen.insert(types) => {}
                [TypeKind::Binary(f, a), TypeKind::Binary(g, b)] if f == g => {
                    pending.extend([[a[0], b[0]], [a[1], b[1]]])
                }
                [left, right] if left == right => {}
                _ => {
                    return Some(format!(
                        "they differ where one has `{}` and the other `{}`",
                        types[0], types[1]
                    ));
                }
            }
            types = pending.pop_front()?;
        }
    }
}

fn show(datum: &Datum, worlds: Worlds, room: u64) -> String {
    match datum {
        Datum::Type(ty) => ty.sketch(room),
        Datum::Number(index) => worlds.fixed(*index).map_or(*index, Index::Fixed).to_string(),
        Datum::Precision(precision) => precision.name().to_owned(),
        Datum::Term(term) => term.sketch(room),
    }
}
