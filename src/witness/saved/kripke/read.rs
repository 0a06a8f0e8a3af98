//! From the saved forms of the Kripke relation's goals and rules back to them.

use std::sync::Arc;

use crate::calculus::{Answer, Cell, Fact, Kind, Polynomial, Powers, Side, Steps, Symbol, SymbolId, Term};
use crate::logic::kripke::{
    Aim, Arguments, Arrival, Edge, Ends, Generalisation, Island, Move, Place, Shared, Situation, Standing,
    State, Table, Template,
};
use crate::witness::saved::format::TermRow;
use crate::witness::saved::read::{Read, Reader, each, ensure, row};
use crate::witness::saved::tables::modest;

/// The kernel checks transitivity on every three states.
const MOST_STATES: usize = 128;
const LARGEST_FACT: u64 = 50_000;

fn side(side: super::Side) -> Side {
    if let super::Side::Left = side { Side::Left } else { Side::Right }
}

fn cell(number: &u32) -> Read<Cell> {
    modest(*number).map(Cell)
}

fn both<T, U>([left, right]: &[T; 2], mut read: impl FnMut(&T) -> Read<U>) -> Read<[U; 2]> {
    Ok([read(left)?, read(right)?])
}

impl Reader {
    pub(in crate::witness::saved) fn situation(&self, now: &super::Situation) -> Read<Situation> {
        let super::Situation { aim, terms, powers, survivor, islands, shared, tables, facts, answers } = now;
        let place = |place: &Option<super::Place>| {
            let read = |own: &super::Place| {
                Read::Ok(Place {
                    state: own.state,
                    integers: each(&own.integers, |&term| self.integer(term))?,
                })
            };
            place.as_ref().map(read).transpose()
        };
        Ok(Situation {
            aim: match aim {
                super::Aim::Values(ty) => Aim::Values(self.tables.ty(*ty)?),
                super::Aim::Terms { r#type, exit } => Aim::Terms {
                    ty: self.tables.ty(*r#type)?,
                    exit: exit.map(|exit| self.symbol(exit)).transpose()?,
                },
                super::Aim::Ends { ends, cells } => {
                    Aim::Ends(self.ends(ends)?, both(cells, |cells| each(cells, cell))?)
                }
            },
            terms: self.tables.pair(*terms)?,
            survivor: survivor.map(side),
            powers: match powers {
                super::Powers::Pure => Powers::Pure,
                super::Powers::Memory => Powers::Memory,
                super::Powers::Control => Powers::Control,
            },
            islands: each(islands, |own| {
                Ok(Standing {
                    island: Arc::clone(row(&self.islands, own.island, "island")?),
                    last: place(&own.last)?,
                    entry: place(&own.entry)?,
                })
            })?,
            shared: each(shared, |shared| self.shared(shared))?,
            tables: each(tables, |table| self.table(table))?,
            facts: self.facts(facts)?,
            answers: each(answers, |&pair| {
                self.tables.pair(pair).map(|[question, value]| Answer { question, value })
            })?,
        })
    }

    pub(in crate::witness::saved) fn kripke_move(&self, rule: &super::Move) -> Read<Move> {
        use super::Move as Row;
        let choice = |table: &Option<super::Table>| table.as_ref().map(|table| self.table(table)).transpose();
        let arrivals = |arrivals: &[super::Arrival]| each(arrivals, |arrival| self.arrival(arrival));
        Ok(match rule {
            Row::Open => Move::Open,
            Row::Run { steps } => Move::Run(steps.map(Steps)),
            Row::Diverges { r#loop } => Move::Diverges(self.evidence(r#loop)?),
            Row::Branch { fact, only } => Move::Branch { fact: self.fact(*fact)?, only: *only },
            Row::Absurd => Move::Absurd,
            Row::Split { symbol } => Move::Split(self.symbol(*symbol)?),
            Row::Abandon => Move::Abandon,
            Row::Ask => Move::Ask,
            Row::Recall { side: own, answer } => Move::Recall { side: side(*own), answer: *answer },
            Row::Identical => Move::Identical,
            Row::Collect => Move::Collect,
            Row::Generalise { general, direction, values, cells } => Move::Generalise(Generalisation {
                general: Arc::new(self.situation(general)?),
                direction: (*direction).into(),
                values: self.refinement(values)?,
                cells: both(cells, |names| each(names, |(own, name)| Ok((cell(own)?, cell(name)?))))?,
            }),
            Row::Claim { island } => Move::Claim(Arc::clone(row(&self.islands, *island, "island")?)),
            Row::Share { shared } => Move::Share(self.shared(shared)?),
            Row::Callback { choices, arrivals: own } => {
                Move::Callback { choices: each(choices, choice)?, arrivals: arrivals(own)? }
            }
            Row::Return { arrivals: own } => Move::Return(arrivals(own)?),
            Row::Bind { frames, r#type, arrivals: own } => {
                Move::Bind { frames: *frames, ty: self.tables.ty(*r#type)?, arrivals: arrivals(own)? }
            }
            Row::Enter => Move::Enter,
            Row::Choose { table } => Move::Choose(choice(table)?),
            Row::Member { row } => Move::Member(self.arrival(row)?),
            Row::Summarise { frames, ends } => {
                Move::Summarise { frames: *frames, ends: Box::new(self.ends(ends)?) }
            }
            Row::Memoise { partner, ends } => {
                Move::Memoise { partner: self.tables.term(*partner)?, ends: Box::new(self.ends(ends)?) }
            }
            Row::End { arguments } => Move::End(self.arguments(arguments)?),
        })
    }

    pub(in crate::witness::saved) fn island(&self, island: &super::Island) -> Read<Arc<Island>> {
        ensure(
            island.states.len() <= MOST_STATES && island.edges.len() <= MOST_STATES * MOST_STATES,
            "an island is too large",
        )?;
        let edge = |&super::Edge { from, to, ref facts, ref public }: &super::Edge| {
            row(&island.states, from.max(to), "state")?;
            Ok(Edge {
                from,
                to,
                facts: self.facts(facts)?,
                public: public.as_ref().map(|facts| self.facts(facts)).transpose()?,
            })
        };
        let state = |own: &super::State| {
            Ok(State {
                name: own.name.clone(),
                contents: self.template(&own.contents)?,
                survivor: own.survivor.map(side),
            })
        };
        Ok(Arc::new(Island {
            name: island.name.clone(),
            cells: both(&island.cells, |cells| each(cells, cell))?,
            states: each(&island.states, state)?,
            edges: each(&island.edges, edge)?,
            variables: both(&island.variables, |ids| each(ids, |&id| modest(id).map(SymbolId)))?,
        }))
    }

    fn template(&self, super::Template { parameters, values, facts }: &super::Template) -> Read<Template> {
        Ok(Template {
            parameters: each(parameters, |&symbol| self.symbol(symbol))?,
            values: both(values, |values| each(values, |&value| self.tables.term(value)))?,
            facts: self.facts(facts)?,
        })
    }

    fn ends(&self, super::Ends { template, rank }: &super::Ends) -> Read<Ends> {
        Ok(Ends {
            template: self.template(template)?,
            rank: rank.map(|rank| self.integer(rank)).transpose()?,
        })
    }

    fn table(&self, super::Table { relation, rows }: &super::Table) -> Read<Table> {
        Ok(Table { relation: self.tables.ty(*relation)?, rows: each(rows, |row| self.template(row))?.into() })
    }

    fn shared(&self, super::Shared { cells, content }: &super::Shared) -> Read<Shared> {
        Ok(Shared { cells: both(cells, cell)?, content: self.tables.ty(*content)? })
    }

    fn arrival(&self, super::Arrival { state, arguments }: &super::Arrival) -> Read<Arrival> {
        Ok(Arrival { state: *state, arguments: self.arguments(arguments)? })
    }

    fn arguments(&self, pairs: &[[TermRow; 2]]) -> Read<Arguments> {
        each(pairs, |&pair| self.tables.pair(pair))
    }

    fn facts(&self, facts: &[TermRow]) -> Read<Vec<Fact>> {
        each(facts, |&fact| self.fact(fact))
    }

    fn fact(&self, number: TermRow) -> Read<Fact> {
        let term = Some(self.tables.term(number)?).filter(|term| term.nodes() < LARGEST_FACT);
        term.as_ref()
            .and_then(Fact::of)
            .ok_or_else(|| format!("term {number} is not a comparison of integers"))
    }

    fn integer(&self, number: TermRow) -> Read<Polynomial> {
        let term = Some(self.tables.term(number)?).filter(Term::is_integer);
        term.as_ref().and_then(Polynomial::of).ok_or_else(|| format!("term {number} is not an integer"))
    }

    fn symbol(&self, number: TermRow) -> Read<Symbol> {
        let Kind::Symbol(symbol) = *self.tables.term(number)?.kind() else {
            return Err(format!("term {number} is not a symbol"));
        };
        Ok(symbol)
    }
}
