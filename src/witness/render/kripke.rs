//! The words for the Kripke relation's worlds and rules.

use super::View;
use super::card::Binding;
use crate::calculus::{Cell, Fact, Side, Term};
use crate::logic::kripke::{
    Aim, Arrival, Ends, Island, Move, Place, Situation, State, Table, Template, is_junk,
};
use crate::logic::{Goal, Judgement};
use crate::syntax::count;

impl View<'_> {
    pub(super) fn move_in_words(
        &self,
        judgement: &Judgement,
        rule: &Move,
        room: u64,
    ) -> (&'static str, String) {
        let sides = self.sides();
        let arriving = |arrivals: &[Arrival]| {
            let Goal::Kripke(now) = &judgement.goal else { return String::new() };
            let states = now.islands.iter().zip(arrivals).filter_map(|(standing, arrival)| {
                Some(format!(
                    ", with {} in {}",
                    standing.island.name,
                    standing.island.states.get(arrival.state)?.name
                ))
            });
            states.collect::<String>()
        };
        let (name, words) = match rule {
            Move::Open => ("Open", "for all related values of the variables, in the empty world"),
            Move::Absurd => ("Absurd", "the facts contradict each other"),
            Move::Abandon => {
                ("Abandon", "the observed side goes on alone, and must never finish the program")
            }
            Move::Ask => ("Ask", "a pure function gives the observed side an answer, which stands for both"),
            Move::Identical => ("Identical", "a well-typed term is related to itself"),
            Move::Collect => ("Collect", "the cells, islands and facts that it cannot get at are dropped"),
            Move::Generalise(_) => ("Generalise", "an instance of a more general goal"),
            Move::Enter => ("Enter", "on related arguments, in each future world"),
            Move::Choose(None) => ("Choose", "by equality on the hidden type"),
            Move::Choose(Some(_)) => ("Choose", "by a relation on the hidden types"),
            Move::Memoise { .. } => {
                ("Memoise", "by a summary of the observed call and a partner, whose results are kept")
            }
            Move::End(_) => ("End", "the calls have ended as described"),
            Move::Summarise { ends, .. } if ends.rank.is_none() => {
                ("Summarise", "by a summary of the pending calls, with induction on the observed run")
            }
            Move::Summarise { .. } => {
                ("Summarise", "by a summary of the pending calls, which stop by induction on a rank")
            }
            Move::Run([left, right]) => {
                return (
                    "Run",
                    format!(
                        "the {} side takes {} and the {} {right}",
                        sides[0],
                        count(left.0, "step"),
                        sides[1]
                    ),
                );
            }
            Move::Diverges(evidence) => {
                let prefix = count(evidence.prefix.0, "step");
                return (
                    "Diverges",
                    format!(
                        "the observed side diverges: after {prefix} it repeats itself every {}",
                        evidence.period
                    ),
                );
            }
            Move::Branch { fact, only: None } => {
                return ("Branch", format!("{} holds, or it does not", fact.spelled().sketch(room)));
            }
            Move::Branch { fact, only: Some(holds) } => {
                return (
                    "Branch",
                    format!("the facts give {}", fact.or_negation(*holds).spelled().sketch(room)),
                );
            }
            Move::Split(symbol) => return ("Split", format!("one case for each form of {symbol}")),
            Move::Recall { side, .. } => {
                return ("Recall", format!("the {} side's call gets an earlier answer", sides[*side]));
            }
            Move::Claim(island) => {
                return (
                    "Claim",
                    format!("the island {} governs the cells {}", island.name, cells(&island.cells)),
                );
            }
            Move::Share(shared) => {
                return (
                    "Share",
                    format!(
                        "the opponent may read and write {}",
                        cells(&shared.cells.map(|cell| vec![cell]))
                    ),
                );
            }
            Move::Callback { arrivals, .. } => {
                return ("Callback", format!("an unknown function is called{}", arriving(arrivals)));
            }
            Move::Return(arrivals) => {
                return ("Return", format!("the results are related{}", arriving(arrivals)));
            }
            Move::Bind { ty, arrivals, .. } => {
                return (
                    "Bind",
                    format!(
                        "the subterms are related at {}, and so are the contexts around them{}",
                        self.names.ty(*ty, room),
                        arriving(arrivals)
                    ),
                );
            }
            Move::Member(row) => return ("Member", format!("by row {} of the relation", row.state + 1)),
        };
        (name, words.to_owned())
    }

    pub(super) fn choices_of_move(&self, rule: &Move, room: u64) -> Vec<Binding> {
        let chosen = |(name, text): (String, String)| Binding { name, side: None, text, term: None };
        let of_table = |table: &Table| (table.relation.to_string(), rows(table, room));
        let choices: Vec<(String, String)> = match rule {
            Move::Choose(table) => table.iter().map(of_table).collect(),
            Move::Callback { choices, .. } => choices.iter().flatten().map(of_table).collect(),
            Move::Summarise { ends, .. } => vec![("summary".to_owned(), summary(ends, room))],
            Move::Memoise { partner, ends } => vec![
                ("partner".to_owned(), partner.sketch(room)),
                ("summary".to_owned(), summary(ends, room)),
            ],
            Move::Generalise(own) => {
                own.values.iter().map(|(id, value)| (format!("?{id}"), value.sketch(room))).collect()
            }
            _ => Vec::new(),
        };
        choices.into_iter().map(chosen).collect()
    }

    pub(super) fn world_in_words(&self, now: &Situation, room: u64) -> Vec<String> {
        let mut lines = Vec::from_iter(
            now.survivor.map(|side| format!("only the {} side is still running", self.sides()[side])),
        );
        for standing in &now.islands {
            let place = |Place { state, integers }: &Place| {
                let name = standing.island.states.get(*state).map_or("", |state| &state.name);
                let integers = Vec::from_iter(integers.iter().map(|integer| integer.term().sketch(room)));
                if integers.is_empty() { name.to_owned() } else { format!("{name}({})", integers.join(", ")) }
            };
            let last = standing
                .last
                .as_ref()
                .map_or("just claimed".to_owned(), |last| format!("last in {}", place(last)));
            let entry = standing.entry.as_ref().map(|entry| format!(", and on entry in {}", place(entry)));
            lines.push(format!("{} {last}{}", standing.island.name, entry.unwrap_or_default()));
        }
        lines.extend(now.shared.iter().map(|own| {
            format!(
                "shared {}: {}",
                cells(&own.cells.map(|cell| vec![cell])),
                self.names.ty(own.content, room)
            )
        }));
        lines.extend(now.tables.iter().map(|table| format!("{} = {}", table.relation, rows(table, room))));
        lines.extend(now.facts.iter().map(|fact| fact.spelled().sketch(room)));
        lines.extend(now.answers.iter().map(|answer| {
            format!("answer: {} => {}", answer.question.sketch(room), answer.value.sketch(room))
        }));
        if let Aim::Ends(ends, _) = &now.aim {
            lines.push(format!("to end as {}", summary(ends, room)));
        }
        lines
    }
}

fn sides(lists: [Vec<String>; 2]) -> String {
    lists.map(|list| if list.is_empty() { "nothing".to_owned() } else { list.join(", ") }).join(" ~ ")
}

pub fn cells(cells: &[Vec<Cell>; 2]) -> String {
    sides(cells.each_ref().map(|cells| cells.iter().map(|cell| format!("@{cell}")).collect()))
}

fn value(value: &Term, room: u64) -> String {
    if value.nodes() == 1 && value.symbols().into_iter().any(is_junk) {
        "unread".to_owned()
    } else {
        value.sketch(room)
    }
}

pub fn facts_in_words(facts: &[Fact], room: u64) -> String {
    Vec::from_iter(facts.iter().map(|fact| fact.spelled().sketch(room))).join(", ")
}

fn provided(facts: &[Fact], room: u64) -> String {
    if facts.is_empty() { String::new() } else { format!(" where {}", facts_in_words(facts, room)) }
}

fn template(template: &Template, room: u64) -> String {
    sides(template.values.each_ref().map(|values| values.iter().map(|own| value(own, room)).collect()))
        + &provided(&template.facts, room)
}

fn rows(table: &Table, room: u64) -> String {
    format!("{{{}}}", Vec::from_iter(table.rows.iter().map(|row| template(row, room))).join(" | "))
}

fn summary(ends: &Ends, room: u64) -> String {
    let rank = ends.rank.as_ref().map(|rank| format!(", with the rank {}", rank.term().sketch(room)));
    template(&ends.template, room) + &rank.unwrap_or_default()
}

pub fn contents_in_words(island: &Island, state: &State, room: u64) -> String {
    let held = Side::BOTH.map(|side| {
        let contents = island.cells[side]
            .iter()
            .zip(&state.contents.values[side])
            .filter(|_| state.survivor != Some(side.other()));
        contents.map(|(cell, own)| format!("@{cell}: {}", value(own, room))).collect()
    });
    sides(held) + &provided(&state.contents.facts, room)
}
