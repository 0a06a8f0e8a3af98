//! From a document to the witness that it describes. Every reference in it may be forged.

use std::sync::Arc;

use petgraph::graph::NodeIndex;
use rustc_hash::FxHashMap;

use super::Saved;
use super::anchor::anchors;
use super::format::{self, Document};
use super::tables::{Tables, language, name};
use crate::calculus::divergence::Loop;
use crate::calculus::{Answer, Horizon, Name, Refinement, Side, Steps, SymbolId, Type, World};
use crate::claim::{Assertion, Comparison, Dialects, Form, RunResult};
use crate::logic::kripke::Island;
use crate::logic::{
    Choice, Datum, Ending, Env, Given, Goal, Hypothesis, Index, Induction, Judgement, Listing, Reply, Row,
    Rule, Setting, SizeBound, Worlds,
};
use crate::relation::{Definition, FormulaId, PredicateId, load_chain};
use crate::syntax::Source;
use crate::witness::{Edge, Graph, Node, Witness};

/// The error says what does not fit.
pub type Read<T> = Result<T, String>;

pub fn saved(document: &Document) -> Read<Saved> {
    let definition = definition(document)?;
    let known: FxHashMap<_, _> = definition
        .iter()
        .flat_map(|definition| anchors(definition))
        .map(|(id, anchor)| (anchor, id))
        .collect();
    let formulas = document.formulas.iter().enumerate().map(|(number, formula)| {
        known
            .get(&formula.anchor)
            .copied()
            .ok_or_else(|| format!("formula {number} is not in the definition"))
    });
    let (formulas, tables) = (formulas.collect::<Read<_>>()?, Tables::read(document)?);
    let mut reader = Reader { definition, formulas, tables, islands: Vec::new() };
    reader.islands = each(&document.islands, |island| reader.island(island))?;
    let assertion =
        reader.statement(&document.statement).map_err(|error| format!("the statement: {error}"))?;
    let witness =
        Witness { setting: setting(&assertion, reader.definition.as_ref())?, graph: reader.graph(document)? };
    if document.verdict != witness.verdict() {
        return Err(format!("its verdict is {}, but node 0 is {}", document.verdict, witness.verdict()));
    }
    ensure(document.assumes == witness.assumes(), "`assumes` is not the list of the lemmas that it cites")?;
    Ok(Saved { name: document.name.clone(), assertion, witness })
}

/// An equivalence may be proved through a relation only if that has the clauses of the bundled one,
/// which is known to be sound.
fn setting(assertion: &Assertion, saved: Option<&Arc<Definition>>) -> Read<Setting> {
    match (Setting::of(assertion), saved) {
        (Setting::Language(language, _), None) => Ok(Setting::Language(language, None)),
        (Setting::Language(language, Some(own)), Some(saved)) if own.has_the_clauses_of(saved) => {
            Ok(Setting::Language(language, Some(Arc::clone(saved))))
        }
        (Setting::Language(..), Some(_)) => {
            Err("it holds a relation that its statement does not use".to_owned())
        }
        (setting, _) => Ok(setting),
    }
}

pub fn ensure(condition: bool, otherwise: &str) -> Read<()> {
    if condition { Ok(()) } else { Err(otherwise.to_owned()) }
}

pub fn row<'t, T>(table: &'t [T], number: usize, what: &str) -> Read<&'t T> {
    table.get(number).ok_or_else(|| format!("there is no {what} {number}"))
}

pub(super) fn each<'a, T, U>(rows: &'a [T], read: impl FnMut(&'a T) -> Read<U>) -> Read<Vec<U>> {
    rows.iter().map(read).collect()
}

/// The kernel's arithmetic is exact on the worlds that can be written, and saturates far above them.
fn world(number: u64) -> Read<World> {
    ensure(number <= 1 << 61, "the world is too large").map(|()| World(number))
}

/// The kernel's own numbers stay well inside this, which leaves room to add to them.
fn index(index: Index) -> Read<Index> {
    let (Index::Fixed(number) | Index::Current(number)) = index;
    ensure(number.unsigned_abs() <= 3 << 61, "a number is too large").map(|()| index)
}

fn definition(document: &Document) -> Read<Option<Arc<Definition>>> {
    let sources: Vec<_> = document.sources.iter().map(|file| Source::new(&file.name, &file.text)).collect();
    let definition = (!sources.is_empty()).then(|| load_chain(&sources)).transpose();
    let definition = definition.map_err(|error| format!("its definition does not load: {error}"))?;
    ensure(
        definition.as_ref().map(|definition| &definition.name) == document.relation.as_ref(),
        "`relation` is not the name that its sources define",
    )?;
    Ok(definition.map(Arc::new))
}

pub(super) struct Reader {
    definition: Option<Arc<Definition>>,
    formulas: Vec<FormulaId>,
    pub(super) tables: Tables,
    pub(super) islands: Vec<Arc<Island>>,
}

impl Reader {
    fn definition(&self) -> Read<&Arc<Definition>> {
        self.definition.as_ref().ok_or_else(|| "it needs a relation, and the witness holds none".to_owned())
    }

    fn statement(&self, statement: &format::Statement) -> Read<Assertion> {
        use format::Statement;
        let related = |form, comparison, at: &Option<u64>| {
            let (definition, at) = (Arc::clone(self.definition()?), at.map(world).transpose()?);
            Read::Ok(Assertion::Related { definition, form, comparison: self.comparison(comparison)?, at })
        };
        Ok(match statement {
            Statement::Value { comparison, at } => related(Form::Value, comparison, at)?,
            Statement::Cont { comparison, at } => related(Form::Cont, comparison, at)?,
            Statement::Term { comparison, at } => related(Form::Term, comparison, at)?,
            Statement::Context { comparison, whole, at } => {
                related(Form::Context(self.tables.ty(*whole)?), comparison, at)?
            }
            Statement::Equiv { language: name, comparison } => {
                Assertion::Equiv { language: language(name)?, comparison: self.comparison(comparison)? }
            }
            Statement::Run { language: name, term, result } => Assertion::Run {
                language: language(name)?,
                term: self.tables.term(*term)?,
                result: result.as_ref().map(|result| self.result(result)).transpose()?,
            },
            Statement::Types { language: name, types: [left, right] } => Assertion::Types {
                language: language(name)?,
                types: [self.tables.ty(*left)?, self.tables.ty(*right)?],
            },
        })
    }

    fn comparison(&self, comparison: &format::Comparison) -> Read<Comparison> {
        let side = |is_target| if is_target { Side::Right } else { Side::Left };
        let variables = (0..comparison.scope.len())
            .map(|position| side(comparison.target_variables.contains(&position)))
            .collect();
        let (scope, terms) = (self.scope(&comparison.scope)?, self.tables.pair(comparison.terms)?);
        let plain =
            Comparison::new(scope, terms, comparison.direction.into(), self.tables.ty(comparison.r#type)?);
        Ok(Comparison { dialects: Dialects { terms: side(comparison.in_target), variables }, ..plain })
    }

    fn scope(&self, scope: &[format::Variable]) -> Read<Vec<(Name, Type)>> {
        each(scope, |variable| Ok((name(&variable.name)?, self.tables.ty(variable.r#type)?)))
    }

    fn result(&self, result: &format::RunResult) -> Read<RunResult> {
        let (steps, horizon) = (result.steps.map(Steps), result.horizon.map(Horizon));
        Ok(RunResult { value: self.tables.term(result.value)?, steps, horizon })
    }

    fn graph(&self, document: &Document) -> Read<Graph> {
        ensure(!document.nodes.is_empty(), "it has no nodes")?;
        let mut graph = Graph::default();
        for (number, node) in document.nodes.iter().enumerate() {
            if node.id != number {
                return Err(format!("node {} stands where node {number} should", node.id));
            }
            graph.add_node(self.node(node).map_err(|error| format!("node {number}: {error}"))?);
        }
        for (number, edge) in document.edges.iter().enumerate() {
            let format::Edge { from, to, premise, reason: why, negated, descent } = *edge;
            row(&document.nodes, from.max(to), "node").map_err(|error| format!("edge {number}: {error}"))?;
            graph.add_edge(NodeIndex::new(from), NodeIndex::new(to), Edge { premise, why, negated, descent });
        }
        Ok(graph)
    }

    fn node(&self, node: &format::Node) -> Read<Node> {
        Ok(Node {
            judgement: self.judgement(&node.judgement)?,
            verdict: node.verdict,
            rule: node.rule.as_ref().map(|rule| self.rule(rule)).transpose()?,
            note: node.note.clone(),
        })
    }

    fn judgement(&self, judgement: &format::Judgement) -> Read<Judgement> {
        let format::Judgement { direction, worlds, goal, hypotheses, sizes, answers, induction, listings } =
            judgement;
        ensure(worlds.to.is_none_or(|to| worlds.from <= to), "its range of worlds is empty")?;
        let tables = &self.tables;
        let mut given = Given {
            hypotheses: each(hypotheses, |hypothesis| {
                Ok(Hypothesis {
                    predicate: self.predicate(&hypothesis.predicate)?,
                    ty: tables.ty(hypothesis.r#type)?,
                    level: index(hypothesis.world)?,
                    terms: tables.pair(hypothesis.terms)?,
                })
            })?,
            sizes: each(sizes, |size| {
                Ok(SizeBound { term: tables.term(size.term)?, offset: size.world_plus })
            })?,
            listings: each(listings, |listing| self.listing(listing))?,
            ..Given::default()
        };
        for &format::Answer { side, question, value } in answers {
            given.answers[side].push(Answer { question: tables.term(question)?, value: tables.term(value)? });
        }
        if let Some(format::Induction { terms, on, current }) = induction {
            let (terms, current) = (tables.pair(*terms)?, self.refinement(current)?);
            given.induction = Some(Induction { terms, on: SymbolId(*on), current });
        }
        let worlds = Worlds { low: World(worlds.from), high: worlds.to.map(World) };
        Ok(Judgement { goal: self.goal(goal)?, direction: (*direction).into(), worlds, given })
    }

    fn listing(&self, format::Listing { relation, rows }: &format::Listing) -> Read<Listing> {
        let row = |row: &format::Row| {
            Ok(Row {
                scope: each(&row.scope, |&ty| self.tables.ty(ty))?,
                terms: self.tables.pair(row.terms)?,
            })
        };
        Ok(Listing { relation: self.tables.ty(*relation)?, rows: each(rows, row)? })
    }

    fn choice(&self, choice: &format::Choice) -> Read<Choice> {
        match choice {
            format::Choice::Copy(ty) => self.tables.ty(*ty).map(Choice::Copy),
            format::Choice::List(listing) => self.listing(listing).map(Choice::List),
        }
    }

    fn goal(&self, goal: &format::Goal) -> Read<Goal> {
        let tables = &self.tables;
        Ok(match goal {
            format::Goal::Holds { predicate, types, arguments } => Goal::Holds {
                predicate: self.predicate(predicate)?,
                types: each(types, |&ty| tables.ty(ty))?,
                arguments: each(arguments, |datum| self.datum(datum))?,
            },
            format::Goal::Formula { formula, variables } => {
                let id = *row(&self.formulas, *formula, "formula")?;
                Goal::Formula { id, env: self.env(id, variables)? }
            }
            format::Goal::Equivalent { scope, r#type, terms } => Goal::Equivalent {
                scope: self.scope(scope)?,
                ty: tables.ty(*r#type)?,
                terms: tables.pair(*terms)?,
            },
            format::Goal::Approximates { r#type, terms } => {
                Goal::Approximates { ty: tables.ty(*r#type)?, terms: tables.pair(*terms)? }
            }
            format::Goal::Runs { term, result } => Goal::Runs {
                term: tables.term(*term)?,
                result: result.as_ref().map(|result| self.result(result)).transpose()?,
            },
            format::Goal::Kripke(now) => Goal::Kripke(Arc::new(self.situation(now)?)),
            format::Goal::EqualTypes { types: [left, right] } => {
                Goal::EqualTypes([tables.ty(*left)?, tables.ty(*right)?])
            }
        })
    }

    fn predicate(&self, name: &str) -> Read<PredicateId> {
        let found = self.definition()?.predicates().find(|(_, predicate)| predicate.name == name);
        found.map(|(id, _)| id).ok_or_else(|| format!("the definition has no predicate `{name}`"))
    }

    /// A formula can see only one variable of each name, so names are enough.
    fn env(&self, id: FormulaId, variables: &[format::Binding]) -> Read<Env> {
        let formula = self.definition()?.formula(id);
        let mut env = Env::new();
        for format::Binding { name, value } in variables {
            let slot = formula.free.iter().find(|slot| formula.names.get(slot.0 as usize) == Some(name));
            let slot = slot.ok_or_else(|| format!("its formula has no variable `{name}`"))?;
            ensure(env.insert(*slot, self.datum(value)?).is_none(), "a variable has two values")?;
        }
        Ok(env)
    }

    fn datum(&self, datum: &format::Datum) -> Read<Datum> {
        Ok(match *datum {
            // A part of a quantified type is open.
            format::Datum::Type(ty) => Datum::Type(self.tables.any_type(ty)?),
            format::Datum::Term(term) => Datum::Term(self.tables.term(term)?),
            format::Datum::Number(number) => Datum::Number(index(number)?),
            format::Datum::Precision(precision) => Datum::Precision(precision),
        })
    }

    pub(super) fn refinement(&self, values: &[format::SymbolValue]) -> Read<Refinement> {
        let mut refinement = Refinement::default();
        for &format::SymbolValue { symbol, value } in values {
            ensure(refinement.get(SymbolId(symbol)).is_none(), "a symbol has two values")?;
            refinement.insert(SymbolId(symbol), self.tables.term(value)?);
        }
        Ok(refinement)
    }

    pub(super) fn evidence(&self, &format::Loop { prefix, pattern, period }: &format::Loop) -> Read<Loop> {
        Ok(Loop { prefix: Steps(prefix), pattern: self.tables.term(pattern)?, period: Steps(period) })
    }

    fn rule(&self, rule: &format::Rule) -> Read<Rule> {
        use format::Rule as Row;
        let tables = &self.tables;
        Ok(match rule {
            Row::Kripke { r#move } => Rule::Kripke(self.kripke_move(r#move)?),
            Row::Directions => Rule::Directions,
            Row::AtWorld { world: number } => Rule::AtWorld(world(*number)?),
            Row::SplitWorlds { world } => Rule::SplitWorlds(World(*world)),
            Row::Split { symbol } => Rule::Split(SymbolId(*symbol)),
            Row::Equate { side, chain } => {
                Rule::Equate { side: *side, chain: each(chain, |&term| tables.term(term))? }
            }
            Row::Weaken { general } => Rule::Weaken(Box::new(self.judgement(general)?)),
            Row::Assumption { hypothesis } => Rule::Assumption(*hypothesis),
            Row::Invert { hypothesis } => Rule::Invert(*hypothesis),
            Row::Unfold => Rule::Unfold,
            Row::Instance { values } => Rule::Instance(each(values, |datum| self.datum(datum))?),
            Row::Cite { lemma } => Rule::Cite(lemma.clone()),
            Row::Evaluate { steps } => Rule::Evaluate(Steps(*steps)),
            Row::Diverges { r#loop } => Rule::Diverges(self.evidence(r#loop)?),
            Row::Reduce { steps } => Rule::Reduce(steps.map(Steps)),
            Row::Values => Rule::Values,
            Row::Bind { frames, r#type } => Rule::Bind { frames: *frames, ty: tables.ty(*r#type)? },
            Row::Call { counterpart, choice, unobserved } => Rule::Call(Reply {
                counterpart: counterpart.map(|term| tables.term(term)).transpose()?,
                choice: choice.as_ref().map(|choice| self.choice(choice)).transpose()?,
                is_unobserved: *unobserved,
            }),
            Row::Adequacy => Rule::Adequacy,
            Row::Choose { choice } => Rule::Choose(self.choice(choice)?),
            Row::Member { row, values } => {
                Rule::Member { row: *row, values: each(values, |&pair| tables.pair(pair))? }
            }
            Row::Tell { continuations } => Rule::Tell(tables.pair(*continuations)?),
            &Row::Shuffle { side } => Rule::Shuffle(side),
            &Row::Tabulate { side } => Rule::Tabulate(side),
            &Row::Differ { context, steps: [steps, other] } => Rule::Separate {
                context: tables.term(context)?,
                steps: Steps(steps),
                ending: Ending::Differs(Steps(other)),
            },
            Row::Generalise { terms, instance, pairs } => Rule::Generalise {
                terms: tables.pair(*terms)?,
                instance: self.refinement(instance)?,
                pairs: each(pairs, |pair| Ok((tables.ty(pair.r#type)?, pair.symbols.map(SymbolId))))?,
            },
            Row::Identical => Rule::Identical,
            Row::Congruence => Rule::Congruence,
            &Row::Recall { side, answer, flipped } => Rule::Recall { side, answer, flipped },
            Row::Name => Rule::Name,
            Row::Induct { symbol } => Rule::Induct(SymbolId(*symbol)),
            Row::Hypothesis { instance } => Rule::Hypothesis(self.refinement(instance)?),
            Row::Separate { context, steps, r#loop } => Rule::Separate {
                context: tables.term(*context)?,
                steps: Steps(*steps),
                ending: Ending::Loops(self.evidence(r#loop)?),
            },
        })
    }
}
