//! What the page's script is given. It is private to the page, and `saved` has the format to rely on.

use rustc_hash::FxHashMap;
use serde_json::{Value, json};

use crate::calculus::{Term, machine};
use crate::logic::{Kernel, Verdict};
use crate::relation::Measure;
use crate::witness::render::View;
use crate::witness::render::card::{Binding, Quote};
use crate::witness::render::excerpt::{Excerpt, Extent, Room, Shown};
use crate::witness::render::outline::Reach;
use crate::witness::render::runs::{Program, Subject};
use crate::witness::render::wording::why;

/// What is unfolded when the page opens, and what the page holds at all.
const ROOM: Room = Room { usual: 48, most: 40_000 };
const LONGEST_RUN: usize = 400;
/// The states of all runs together. The goals that come first in the excerpt get them.
const STATES: usize = 30_000;
const TERM_ROOM: u64 = 60;
/// The nodes that the panel of the selected goal shows of a closed term.
const PANEL_ROOM: u64 = 250;

/// Goals repeat their neighbours' terms, so each text and each run is stored once, and named by its position.
struct Tables<'t> {
    view: &'t View<'t>,
    kernel: Kernel,
    texts: FxHashMap<String, usize>,
    terms: FxHashMap<Term, usize>,
    programs: FxHashMap<Program, usize>,
    runs: Vec<Value>,
    states_left: usize,
}

/// All that the page holds.
pub fn whole(view: &View, extent: Extent) -> Excerpt {
    Excerpt::of(&view.outline, Extent { depth: Some(usize::MAX), ..extent }, ROOM)
}

pub fn data(view: &View, extent: Extent, strip: &[(u64, Verdict)]) -> Value {
    let whole = whole(view, extent);
    let first = Excerpt::of(&view.outline, extent, ROOM);
    let mut tables = Tables {
        view,
        kernel: Kernel::new(view.witness.setting.clone(), machine::advance),
        texts: FxHashMap::default(),
        terms: FxHashMap::default(),
        programs: FxHashMap::default(),
        runs: Vec::new(),
        states_left: STATES,
    };
    let goals: Vec<Value> = whole
        .items
        .iter()
        .filter(|item| item.is_goal())
        .map(|item| tables.goal(item.goal, item.shown))
        .collect();
    let unfolded = first.items.iter().flat_map(|item| match item.shown {
        Shown::Open => item.goal..item.goal + 1,
        Shown::Gap(goals) => item.goal..item.goal + goals,
        _ => 0..0,
    });
    let mut texts: Vec<(String, usize)> = tables.texts.into_iter().collect();
    texts.sort_unstable_by_key(|(_, position)| *position);
    let index = crate::logic::Judgement::of(&view.claim.assertion).worlds.single();
    json!({
        "sides": view.sides(),
        "languages": view.witness.setting.languages().map(|language| language.name()),
        "failing": view.outline.failing,
        "goals": goals,
        "unfolded": unfolded.collect::<Vec<_>>(),
        "runs": tables.runs,
        "texts": texts.into_iter().map(|(text, _)| text).collect::<Vec<_>>(),
        "strip": strip.iter().map(|(index, verdict)| json!([index, verdict.name()])).collect::<Vec<_>>(),
        "index": index.map(|world| world.0),
    })
}

impl Tables<'_> {
    fn goal(&mut self, goal: usize, shown: Shown) -> Value {
        let (card, place) = (self.view.card(goal, TERM_ROOM), &self.view.outline[goal]);
        let links = place.links.iter().filter(|_| shown == Shown::Open).map(|link| {
            let reach = match link.reach {
                Reach::Child => "child",
                Reach::Shared => "shared",
                Reach::Cycle => "cycle",
            };
            json!([link.to, why(link.edge), reach])
        });
        let subjects = self.view.subjects(goal, &self.kernel);
        let mut fields = json!({
            "id": goal,
            "verdict": card.verdict.name(),
            "brief": self.text(self.view.goal_within(goal, 76)),
            "rule": card.rule.as_ref().map(|(name, _)| name),
            "reason": self.text(card.reason()),
            "worlds": card.worlds,
            "direction": card.direction,
            "type": card.ty.map(|ty| self.text(ty)),
            "terms": self.bindings(card.terms.iter().chain(&card.variables)),
            "choices": self.bindings(card.choices.iter()),
            "given": card.given.into_iter().map(|fact| self.text(fact)).collect::<Vec<_>>(),
            "clause": card.clause.map(|quote| self.quote(&quote)),
            "goal": self.text(self.view.goal_within(goal, 150)),
            "links": links.collect::<Vec<_>>(),
            "below": place.below,
            "cut": (shown == Shown::Folded).then_some(true),
            "runs": subjects.into_iter().map(|subject| self.subject(subject)).collect::<Vec<_>>(),
        });
        if let Value::Object(fields) = &mut fields {
            fields
                .retain(|_, value| !value.is_null() && value.as_array().is_none_or(|list| !list.is_empty()));
        }
        fields
    }

    fn text(&mut self, text: String) -> usize {
        let next = self.texts.len();
        *self.texts.entry(text).or_insert(next)
    }

    fn bindings<'b>(&mut self, bindings: impl Iterator<Item = &'b Binding>) -> Vec<Value> {
        let entry = |binding: &Binding| {
            let text = match &binding.term {
                Some(term) => self.term(term),
                None => self.text(binding.text.clone()),
            };
            json!([binding.name, binding.side.map(|side| side as u8), text])
        };
        bindings.map(entry).collect()
    }

    fn term(&mut self, term: &Term) -> usize {
        if let Some(&known) = self.terms.get(term) {
            return known;
        }
        let text = self.text(self.view.names.term(term, None, &[], PANEL_ROOM));
        self.terms.insert(term.clone(), text);
        text
    }

    /// The place, and the clause before, within and after the part that the goal stands for.
    fn quote(&mut self, Quote { whole, part }: &Quote) -> [usize; 4] {
        let (source, outer, inner) = (whole.source().text(), whole.bytes(), part.bytes());
        let pieces = [outer.start..inner.start, inner.clone(), inner.end..outer.end];
        let [before, within, after] = pieces.map(|bytes| source.get(bytes).unwrap_or_default().to_owned());
        [part.to_string(), before, within, after].map(|text| self.text(text))
    }

    fn subject(&mut self, Subject { program, side, bound }: Subject) -> Value {
        json!({
            "side": side.map(|side| side as u8),
            "run": self.run(program),
            "bound": bound.map(|(_, bound)| bound),
            "counts": bound.map(|(measure, _)| if measure == Measure::Steps { "steps" } else { "size" }),
        })
    }

    fn run(&mut self, program: Program) -> Option<usize> {
        if !self.programs.contains_key(&program) && self.states_left > 0 {
            let run = program.run(LONGEST_RUN);
            self.states_left = self.states_left.saturating_sub(run.states.len());
            let states: Vec<Value> = (run.states.into_iter())
                .map(|state| {
                    json!([state.size, state.text.map(|text| self.text(self.view.names.annotated(text)))])
                })
                .collect();
            self.programs.insert(program.clone(), self.runs.len());
            self.runs.push(json!({"states": states, "ending": run.ending, "stops": run.ends_in_value}));
        }
        self.programs.get(&program).copied()
    }
}
