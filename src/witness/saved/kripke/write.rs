//! From the Kripke relation's goals and rules to their saved forms.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::IslandRow;
use crate::calculus::{Cell, Fact, Powers, Side, Symbol, Term};
use crate::logic::kripke::{Aim, Arrival, Ends, Island, Move, Place, Shared, Situation, Table, Template};
use crate::witness::saved::format::TermRow;
use crate::witness::saved::write::Writer;

/// Every goal of a proof has the same few islands, so each is saved once.
#[derive(Default)]
pub struct Islands {
    pub rows: Vec<super::Island>,
    numbers: FxHashMap<*const Island, IslandRow>,
}

fn side(side: Side) -> super::Side {
    [super::Side::Left, super::Side::Right][side]
}

fn cells(cells: &[Vec<Cell>; 2]) -> super::Cells {
    cells.each_ref().map(|cells| cells.iter().map(|cell| cell.0).collect())
}

impl<'w> Writer<'w> {
    pub(in crate::witness::saved) fn situation(&mut self, now: &Situation) -> super::Situation {
        let Situation { aim, terms, survivor, powers, islands, shared, tables, facts, answers } = now;
        super::Situation {
            aim: match aim {
                Aim::Values(ty) => super::Aim::Values(self.rows.ty(*ty)),
                Aim::Terms { ty, exit } => {
                    super::Aim::Terms { r#type: self.rows.ty(*ty), exit: exit.map(|exit| self.symbol(exit)) }
                }
                Aim::Ends(ends, described) => {
                    super::Aim::Ends { ends: self.ends(ends), cells: cells(described) }
                }
            },
            terms: self.rows.pair(terms),
            powers: match powers {
                Powers::Pure => super::Powers::Pure,
                Powers::Memory => super::Powers::Memory,
                Powers::Control => super::Powers::Control,
            },
            survivor: survivor.map(side),
            islands: Vec::from_iter(islands.iter().map(|standing| super::Standing {
                island: self.island(&standing.island),
                last: standing.last.as_ref().map(|place| self.place(place)),
                entry: standing.entry.as_ref().map(|place| self.place(place)),
            })),
            shared: shared.iter().map(|shared| self.shared(shared)).collect(),
            tables: tables.iter().map(|table| self.table(table)).collect(),
            facts: self.facts(facts),
            answers: answers
                .iter()
                .map(|answer| [&answer.question, &answer.value].map(|term| self.rows.term(term)))
                .collect(),
        }
    }

    pub(in crate::witness::saved) fn kripke_move(&mut self, rule: &'w Move) -> super::Move {
        use super::Move as Row;
        match rule {
            Move::Open => Row::Open,
            Move::Run(steps) => Row::Run { steps: steps.map(|steps| steps.0) },
            Move::Diverges(evidence) => Row::Diverges { r#loop: self.evidence(evidence) },
            Move::Branch { fact, only } => Row::Branch { fact: self.rows.term(&fact.spelled()), only: *only },
            Move::Absurd => Row::Absurd,
            Move::Split(symbol) => Row::Split { symbol: self.symbol(*symbol) },
            Move::Abandon => Row::Abandon,
            Move::Ask => Row::Ask,
            Move::Recall { side: own, answer } => Row::Recall { side: side(*own), answer: *answer },
            Move::Identical => Row::Identical,
            Move::Collect => Row::Collect,
            Move::Generalise(own) => Row::Generalise {
                general: Box::new(self.situation(&own.general)),
                direction: own.direction.into(),
                values: self.refinement(&own.values),
                cells: own
                    .cells
                    .each_ref()
                    .map(|names| names.iter().map(|(cell, name)| (cell.0, name.0)).collect()),
            },
            Move::Claim(island) => Row::Claim { island: self.island(island) },
            Move::Share(shared) => Row::Share { shared: self.shared(shared) },
            Move::Callback { choices, arrivals } => Row::Callback {
                choices: choices
                    .iter()
                    .map(|choice| choice.as_ref().map(|table| self.table(table)))
                    .collect(),
                arrivals: self.arrivals(arrivals),
            },
            Move::Return(arrivals) => Row::Return { arrivals: self.arrivals(arrivals) },
            Move::Bind { frames, ty, arrivals } => {
                Row::Bind { frames: *frames, r#type: self.rows.ty(*ty), arrivals: self.arrivals(arrivals) }
            }
            Move::Enter => Row::Enter,
            Move::Choose(table) => Row::Choose { table: table.as_ref().map(|table| self.table(table)) },
            Move::Member(row) => Row::Member { row: self.arrival(row) },
            Move::Summarise { frames, ends } => Row::Summarise { frames: *frames, ends: self.ends(ends) },
            Move::Memoise { partner, ends } => {
                Row::Memoise { partner: self.rows.term(partner), ends: self.ends(ends) }
            }
            Move::End(arguments) => {
                Row::End { arguments: arguments.iter().map(|pair| self.rows.pair(pair)).collect() }
            }
        }
    }

    fn island(&mut self, island: &Arc<Island>) -> IslandRow {
        if let Some(&row) = self.islands.numbers.get(&Arc::as_ptr(island)) {
            return row;
        }
        let row = super::Island {
            name: island.name.clone(),
            cells: cells(&island.cells),
            states: Vec::from_iter(island.states.iter().map(|state| super::State {
                name: state.name.clone(),
                contents: self.template(&state.contents),
                survivor: state.survivor.map(side),
            })),
            edges: Vec::from_iter(island.edges.iter().map(|edge| super::Edge {
                from: edge.from,
                to: edge.to,
                facts: self.facts(&edge.facts),
                public: edge.public.as_ref().map(|facts| self.facts(facts)),
            })),
            variables: island.variables.each_ref().map(|ids| ids.iter().map(|id| id.0).collect()),
        };
        self.islands.numbers.insert(Arc::as_ptr(island), self.islands.rows.len());
        self.islands.rows.push(row);
        self.islands.rows.len() - 1
    }

    fn template(&mut self, Template { parameters, values, facts }: &Template) -> super::Template {
        super::Template {
            parameters: parameters.iter().map(|&symbol| self.symbol(symbol)).collect(),
            values: values
                .each_ref()
                .map(|values| values.iter().map(|value| self.rows.term(value)).collect()),
            facts: self.facts(facts),
        }
    }

    fn ends(&mut self, Ends { template, rank }: &Ends) -> super::Ends {
        super::Ends {
            template: self.template(template),
            rank: rank.as_ref().map(|rank| self.rows.term(&rank.term())),
        }
    }

    fn table(&mut self, Table { relation, rows }: &Table) -> super::Table {
        super::Table {
            relation: self.rows.ty(*relation),
            rows: rows.iter().map(|row| self.template(row)).collect(),
        }
    }

    fn shared(&mut self, Shared { cells, content }: &Shared) -> super::Shared {
        super::Shared { cells: cells.map(|cell| cell.0), content: self.rows.ty(*content) }
    }

    fn place(&mut self, Place { state, integers }: &Place) -> super::Place {
        super::Place {
            state: *state,
            integers: integers.iter().map(|integer| self.rows.term(&integer.term())).collect(),
        }
    }

    fn arrivals(&mut self, arrivals: &[Arrival]) -> Vec<super::Arrival> {
        arrivals.iter().map(|arrival| self.arrival(arrival)).collect()
    }

    fn arrival(&mut self, Arrival { state, arguments }: &Arrival) -> super::Arrival {
        super::Arrival {
            state: *state,
            arguments: arguments.iter().map(|pair| self.rows.pair(pair)).collect(),
        }
    }

    fn facts(&mut self, facts: &[Fact]) -> Vec<TermRow> {
        facts.iter().map(|fact| self.rows.term(&fact.spelled())).collect()
    }

    fn symbol(&mut self, symbol: Symbol) -> TermRow {
        self.rows.term(&Term::symbol(symbol))
    }
}
