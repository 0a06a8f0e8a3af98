//! From a witness to its document.

use petgraph::graph::NodeIndex;
use rustc_hash::FxHashMap;

use super::anchor::anchors;
use super::format::{self, Anchor, Document, FORMAT, FormulaRow, VERSION};
use super::tables::Rows;
use crate::calculus::divergence::Loop;
use crate::calculus::{Name, Refinement, Side, Type};
use crate::claim::{Assertion, Claim, Comparison, Form, RunResult};
use crate::logic::{Choice, Datum, Ending, Given, Goal, Judgement, Listing, Reply, Row, Rule, Setting};
use crate::relation::{Definition, FormulaId, PredicateId};
use crate::syntax::one_line;
use crate::witness::Witness;

/// How many nodes of a term are shown in the words for a goal.
const ROOM: u64 = 24;

pub fn document(claim: &Claim, witness: &Witness) -> Document {
    let is_through_relation = witness.graph.node_weights().any(|node| node.rule == Some(Rule::Adequacy));
    let is_needed = is_through_relation || matches!(witness.setting, Setting::Relation(_));
    let definition = witness.setting.definition().map(|definition| &**definition).filter(|_| is_needed);
    let mut writer = Writer {
        definition,
        anchors: definition.into_iter().flat_map(anchors).collect(),
        formula_rows: FxHashMap::default(),
        formulas: Vec::new(),
        rows: Rows::default(),
        islands: Default::default(),
    };
    let statement = writer.statement(&claim.assertion);
    let nodes = witness.graph.node_indices().map(|id| writer.node(witness, id)).collect();
    let sources = definition.iter().flat_map(|definition| &definition.sources);
    Document {
        format: FORMAT.to_owned(),
        version: VERSION,
        name: claim.name.clone(),
        text: claim.span.text().to_owned(),
        verdict: witness.verdict(),
        assumes: witness.assumes().into_iter().map(str::to_owned).collect(),
        statement,
        relation: definition.map(|definition| definition.name.clone()),
        sources: sources
            .map(|source| format::Source { name: source.name().to_owned(), text: source.text().to_owned() })
            .collect(),
        formulas: writer.formulas,
        types: writer.rows.types,
        terms: writer.rows.terms,
        nodes,
        edges: witness.graph.node_indices().flat_map(|from| edges(witness, from)).collect(),
        islands: writer.islands.rows,
        digest: String::new(),
    }
}

fn edges(witness: &Witness, from: NodeIndex) -> impl Iterator<Item = format::Edge> {
    witness.children(from).into_iter().map(move |(edge, to)| format::Edge {
        from: from.index(),
        to: to.index(),
        premise: edge.premise,
        reason: edge.why,
        negated: edge.negated,
        descent: edge.descent,
    })
}

pub(super) struct Writer<'w> {
    /// A goal has a predicate or a formula only where there is a definition.
    definition: Option<&'w Definition>,
    anchors: FxHashMap<FormulaId, Anchor>,
    formula_rows: FxHashMap<FormulaId, FormulaRow>,
    formulas: Vec<format::Formula>,
    pub(super) rows: Rows,
    pub(super) islands: super::kripke::Islands,
}

impl<'w> Writer<'w> {
    fn statement(&mut self, assertion: &'w Assertion) -> format::Statement {
        use format::Statement;
        match assertion {
            Assertion::Related { form, comparison, at, .. } => {
                let (comparison, at) = (self.comparison(comparison), at.map(|world| world.0));
                match *form {
                    Form::Value => Statement::Value { comparison, at },
                    Form::Cont => Statement::Cont { comparison, at },
                    Form::Term => Statement::Term { comparison, at },
                    Form::Context(whole) => Statement::Context { comparison, whole: self.rows.ty(whole), at },
                }
            }
            Assertion::Equiv { language, comparison } => {
                Statement::Equiv { language: language.to_string(), comparison: self.comparison(comparison) }
            }
            Assertion::Run { language, term, result } => Statement::Run {
                language: language.to_string(),
                term: self.rows.term(term),
                result: result.as_ref().map(|result| self.result(result)),
            },
            Assertion::Types { language, types } => {
                Statement::Types { language: language.to_string(), types: types.map(|ty| self.rows.ty(ty)) }
            }
        }
    }

    fn comparison(
        &mut self,
        Comparison { scope, terms, direction, ty, dialects, .. }: &'w Comparison,
    ) -> format::Comparison {
        format::Comparison {
            scope: self.scope(scope),
            terms: self.rows.pair(terms),
            direction: (*direction).into(),
            r#type: self.rows.ty(*ty),
            in_target: dialects.terms == Side::Right,
            target_variables: (0..)
                .zip(&dialects.variables)
                .filter(|(_, side)| **side == Side::Right)
                .map(|(position, _)| position)
                .collect(),
        }
    }

    fn scope(&mut self, scope: &[(Name, Type)]) -> Vec<format::Variable> {
        let variable = |&(name, ty): &(Name, Type)| format::Variable {
            name: name.text().to_owned(),
            r#type: self.rows.ty(ty),
        };
        scope.iter().map(variable).collect()
    }

    fn result(&mut self, RunResult { value, steps, horizon }: &'w RunResult) -> format::RunResult {
        format::RunResult {
            value: self.rows.term(value),
            steps: steps.map(|steps| steps.0),
            horizon: horizon.map(|horizon| horizon.0),
        }
    }

    fn node(&mut self, witness: &'w Witness, id: NodeIndex) -> format::Node {
        let node = &witness.graph[id];
        format::Node {
            id: id.index(),
            verdict: node.verdict,
            text: witness.goal(&node.judgement, ROOM),
            clause: witness.clause(&node.judgement).map(|span| format::Clause {
                file: span.source().name().to_owned(),
                line: span.line(),
                column: span.column(),
                text: one_line(span.text()),
            }),
            judgement: self.judgement(&node.judgement),
            rule: node.rule.as_ref().map(|rule| self.rule(rule)),
            note: node.note.clone(),
        }
    }

    fn judgement(
        &mut self,
        Judgement { goal, direction, worlds, given }: &'w Judgement,
    ) -> format::Judgement {
        let Given { hypotheses, sizes, answers, induction, listings } = given;
        let answers = Side::BOTH.into_iter().flat_map(|side| answers[side].iter().map(move |a| (side, a)));
        format::Judgement {
            direction: (*direction).into(),
            worlds: format::Worlds { from: worlds.low.0, to: worlds.high.map(|world| world.0) },
            goal: self.goal(goal),
            hypotheses: Vec::from_iter(hypotheses.iter().map(|hypothesis| format::Hypothesis {
                predicate: self.predicate(hypothesis.predicate),
                r#type: self.rows.ty(hypothesis.ty),
                world: hypothesis.level,
                terms: self.rows.pair(&hypothesis.terms),
            })),
            sizes: Vec::from_iter(sizes.iter().map(|bound| format::SizeBound {
                term: self.rows.term(&bound.term),
                world_plus: bound.offset,
            })),
            answers: Vec::from_iter(answers.map(|(side, answer)| format::Answer {
                side,
                question: self.rows.term(&answer.question),
                value: self.rows.term(&answer.value),
            })),
            induction: induction.as_ref().map(|induction| format::Induction {
                terms: self.rows.pair(&induction.terms),
                on: induction.on.0,
                current: self.refinement(&induction.current),
            }),
            listings: listings.iter().map(|listing| self.listing(listing)).collect(),
        }
    }

    fn listing(&mut self, Listing { relation, rows }: &'w Listing) -> format::Listing {
        let relation = self.rows.ty(*relation);
        let row = |row: &'w Row| format::Row {
            scope: row.scope.iter().map(|&ty| self.rows.ty(ty)).collect(),
            terms: self.rows.pair(&row.terms),
        };
        format::Listing { relation, rows: rows.iter().map(row).collect() }
    }

    fn choice(&mut self, choice: &'w Choice) -> format::Choice {
        match choice {
            Choice::Copy(ty) => format::Choice::Copy(self.rows.ty(*ty)),
            Choice::List(listing) => format::Choice::List(self.listing(listing)),
        }
    }

    fn goal(&mut self, goal: &'w Goal) -> format::Goal {
        match goal {
            Goal::Holds { predicate, types, arguments } => format::Goal::Holds {
                predicate: self.predicate(*predicate),
                types: types.iter().map(|&ty| self.rows.ty(ty)).collect(),
                arguments: arguments.iter().map(|datum| self.datum(datum)).collect(),
            },
            Goal::Formula { id, env } => {
                let names = self.definition.map_or(&[][..], |definition| &definition.formula(*id).names);
                let variables = env.iter().map(|(slot, datum)| format::Binding {
                    name: names.get(slot.0 as usize).cloned().unwrap_or_default(),
                    value: self.datum(datum),
                });
                format::Goal::Formula { variables: variables.collect(), formula: self.formula(*id) }
            }
            Goal::Equivalent { scope, ty, terms } => format::Goal::Equivalent {
                scope: self.scope(scope),
                r#type: self.rows.ty(*ty),
                terms: self.rows.pair(terms),
            },
            Goal::Approximates { ty, terms } => {
                format::Goal::Approximates { r#type: self.rows.ty(*ty), terms: self.rows.pair(terms) }
            }
            Goal::Runs { term, result } => format::Goal::Runs {
                term: self.rows.term(term),
                result: result.as_ref().map(|result| self.result(result)),
            },
            Goal::Kripke(now) => format::Goal::Kripke(Box::new(self.situation(now))),
            Goal::EqualTypes(types) => format::Goal::EqualTypes { types: types.map(|ty| self.rows.ty(ty)) },
        }
    }

    fn predicate(&self, id: PredicateId) -> String {
        self.definition.map(|definition| definition.predicate(id).name.clone()).unwrap_or_default()
    }

    fn formula(&mut self, id: FormulaId) -> FormulaRow {
        *self.formula_rows.entry(id).or_insert_with(|| {
            let number = self.formulas.len();
            self.formulas.extend(self.definition.zip(self.anchors.remove(&id)).map(
                |(definition, anchor)| format::Formula {
                    anchor,
                    text: one_line(definition.formula(id).span.text()),
                },
            ));
            number
        })
    }

    fn datum(&mut self, datum: &'w Datum) -> format::Datum {
        match datum {
            Datum::Type(ty) => format::Datum::Type(self.rows.ty(*ty)),
            Datum::Term(term) => format::Datum::Term(self.rows.term(term)),
            Datum::Number(index) => format::Datum::Number(*index),
            Datum::Precision(precision) => format::Datum::Precision(*precision),
        }
    }

    pub(super) fn refinement(&mut self, refinement: &'w Refinement) -> Vec<format::SymbolValue> {
        let values = refinement.iter();
        values.map(|(id, value)| format::SymbolValue { symbol: id.0, value: self.rows.term(value) }).collect()
    }

    pub(super) fn evidence(&mut self, Loop { prefix, pattern, period }: &'w Loop) -> format::Loop {
        format::Loop { prefix: prefix.0, pattern: self.rows.term(pattern), period: period.0 }
    }

    fn rule(&mut self, rule: &'w Rule) -> format::Rule {
        use format::Rule as Row;
        match rule {
            Rule::Kripke(rule) => Row::Kripke { r#move: self.kripke_move(rule) },
            Rule::Directions => Row::Directions,
            Rule::AtWorld(world) => Row::AtWorld { world: world.0 },
            Rule::SplitWorlds(world) => Row::SplitWorlds { world: world.0 },
            Rule::Split(symbol) => Row::Split { symbol: symbol.0 },
            Rule::Equate { side, chain } => {
                Row::Equate { side: *side, chain: chain.iter().map(|term| self.rows.term(term)).collect() }
            }
            Rule::Weaken(general) => Row::Weaken { general: Box::new(self.judgement(general)) },
            Rule::Assumption(number) => Row::Assumption { hypothesis: *number },
            Rule::Invert(number) => Row::Invert { hypothesis: *number },
            Rule::Unfold => Row::Unfold,
            Rule::Instance(values) => {
                Row::Instance { values: values.iter().map(|datum| self.datum(datum)).collect() }
            }
            Rule::Cite(lemma) => Row::Cite { lemma: lemma.clone() },
            Rule::Evaluate(steps) => Row::Evaluate { steps: steps.0 },
            Rule::Diverges(evidence) => Row::Diverges { r#loop: self.evidence(evidence) },
            Rule::Reduce(steps) => Row::Reduce { steps: steps.map(|steps| steps.0) },
            Rule::Values => Row::Values,
            Rule::Bind { frames, ty } => Row::Bind { frames: *frames, r#type: self.rows.ty(*ty) },
            Rule::Call(Reply { counterpart, choice, is_unobserved }) => Row::Call {
                counterpart: counterpart.as_ref().map(|term| self.rows.term(term)),
                choice: choice.as_ref().map(|choice| self.choice(choice)),
                unobserved: *is_unobserved,
            },
            Rule::Generalise { terms, instance, pairs } => Row::Generalise {
                terms: self.rows.pair(terms),
                instance: self.refinement(instance),
                pairs: Vec::from_iter(pairs.iter().map(|(ty, symbols)| format::RelatedSymbols {
                    r#type: self.rows.ty(*ty),
                    symbols: symbols.map(|symbol| symbol.0),
                })),
            },
            Rule::Identical => Row::Identical,
            Rule::Congruence => Row::Congruence,
            &Rule::Recall { side, answer, flipped } => Row::Recall { side, answer, flipped },
            Rule::Name => Row::Name,
            Rule::Induct(symbol) => Row::Induct { symbol: symbol.0 },
            Rule::Hypothesis(instance) => Row::Hypothesis { instance: self.refinement(instance) },
            Rule::Adequacy => Row::Adequacy,
            Rule::Choose(choice) => Row::Choose { choice: self.choice(choice) },
            Rule::Member { row, values } => {
                Row::Member { row: *row, values: values.iter().map(|pair| self.rows.pair(pair)).collect() }
            }
            Rule::Tell(continuations) => Row::Tell { continuations: self.rows.pair(continuations) },
            &Rule::Shuffle(side) => Row::Shuffle { side },
            &Rule::Tabulate(side) => Row::Tabulate { side },
            Rule::Separate { context, steps, ending: Ending::Differs(other) } => {
                Row::Differ { context: self.rows.term(context), steps: [steps.0, other.0] }
            }
            Rule::Separate { context, steps, ending: Ending::Loops(evidence) } => Row::Separate {
                context: self.rows.term(context),
                steps: steps.0,
                r#loop: self.evidence(evidence),
            },
        }
    }
}
