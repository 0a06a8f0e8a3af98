//! The graph in the language of Graphviz.

use super::View;
use super::diagram::{Arrow, Diagram, LEGEND, STROKES};
use super::escape::{printable, wrap};
use super::excerpt::{Excerpt, Extent, Item, Room, Shown};
use super::wording::{label, mark, why};
use crate::logic::Verdict;

const ROOM: Room = Room { usual: 200, most: usize::MAX };
const COLUMNS: usize = 56;

impl View<'_> {
    pub fn dot(&self, extent: Extent) -> String {
        let excerpt = Excerpt::of(&self.outline, extent, ROOM);
        let places = excerpt.places();
        // A reference is an edge to its goal, unless that is folded away.
        let target = |number: usize| match &excerpt.items[number] {
            Item { shown: Shown::Gap(_), .. } => None,
            item => places.contains_key(&item.goal).then(|| format!("n{}", item.goal + 1)),
        };
        let name = |number: usize| target(number).unwrap_or_else(|| format!("stub{number}"));
        let mut lines = vec![
            "digraph witness {".to_owned(),
            format!("  graph [label={}, labelloc=t, labeljust=l, ordering=out, fontname=Helvetica];", quoted(&[self.title(), self.subtitle()])),
            "  node [shape=box, style=\"rounded,filled\", fontname=Courier, fontsize=10, margin=\"0.15,0.08\"];".to_owned(),
            "  edge [fontname=Helvetica, fontsize=9, color=\"#6e7781\", arrowsize=0.7];".to_owned(),
        ];
        for (number, item) in excerpt.items.iter().enumerate() {
            let [stroke, fill] = colours(self.outline[item.goal].verdict);
            if item.is_goal() || target(number).is_none() {
                let style = if item.shown == Shown::Open { "" } else { ", style=\"rounded,filled,dashed\"" };
                let label = quoted(&self.dot_label(item));
                lines.push(format!(
                    "  {} [label={label}, color=\"{stroke}\", fillcolor=\"{fill}\"{style}];",
                    name(number)
                ));
            }
            for &child in &item.children {
                let Item { goal, edge, shown, .. } = excerpt.items[child];
                let why = edge.map_or("", why);
                let attributes = match shown {
                    Shown::Cycle => {
                        format!("\" {why} (cycle)\", style=dashed, color=\"#8250df\", constraint=false")
                    }
                    _ if goal < self.outline.failing => format!("\" {why}\", color=\"{stroke}\", penwidth=2"),
                    _ => format!("\" {why}\""),
                };
                lines.push(format!("  {} -> {} [label={attributes}];", name(number), name(child)));
            }
        }
        lines.extend(self.diagrams(&excerpt).iter().enumerate().flat_map(cluster));
        lines.join("\n") + "\n}\n"
    }

    fn dot_label(&self, item: &Item) -> Vec<String> {
        let omission = self.omission(item);
        if !item.is_goal() {
            return omission
                .into_iter()
                .chain(wrap(&self.goal_within(item.goal, COLUMNS), COLUMNS, 1))
                .collect();
        }
        let card = self.card(item.goal, 12);
        let heading = [format!("{} {} {}", mark(card.verdict), label(item.goal), card.verdict)];
        let mut lines = wrap(&[&heading[..], &card.whereabouts()].concat().join(" · "), COLUMNS, 3);
        lines.extend(wrap(&self.goal_within(item.goal, 2 * COLUMNS), COLUMNS, 3));
        let details = (card.variables.iter().map(|variable| format!("where {variable}")))
            .chain(card.given.iter().take(6).map(|fact| format!("given {fact}")))
            .chain((card.given.len() > 6).then(|| format!("given {} more", card.given.len() - 6)))
            .chain([card.reason()])
            .chain(card.choices.iter().map(|choice| format!("take {choice}")))
            .chain(omission.map(|omission| format!("… {omission}")));
        lines.extend(details.flat_map(|detail| wrap(&detail, COLUMNS, 4)));
        lines
    }
}

/// An island, in a frame beside the goals.
fn cluster((number, diagram): (usize, &Diagram)) -> Vec<String> {
    let caption = [wrap(&diagram.title, COLUMNS, 2), wrap(&format!("{STROKES} {LEGEND}"), COLUMNS, 4)];
    let mut lines = vec![
        format!("  subgraph cluster_{number} {{"),
        format!(
            "    graph [label={}, fontsize=10, style=rounded, color=\"#6e7781\"];",
            quoted(&caption.concat())
        ),
    ];
    for (position, state) in diagram.states.iter().enumerate() {
        let label =
            quoted(&[wrap(&state.heading(), COLUMNS, 2), wrap(&state.invariant, COLUMNS, 8)].concat());
        let mark = if state.inconsistency.is_some() { ", peripheries=2, color=\"#cf222e\"" } else { "" };
        lines.push(format!("    i{number}s{position} [label={label}, fillcolor=white{mark}];"));
    }
    for Arrow { from, to, is_public, condition } in &diagram.arrows {
        // Graphviz leaves no room between the labels of two arrows that run side by side.
        let padded = Vec::from_iter(wrap(condition, COLUMNS / 2, 8).iter().map(|line| format!("  {line}  ")));
        let (label, style) = (quoted(&padded), if *is_public { "solid" } else { "dashed" });
        lines.push(format!("    i{number}s{from} -> i{number}s{to} [label={label}, style={style}];"));
    }
    lines.push("  }".to_owned());
    lines
}

/// The border and the fill.
fn colours(verdict: Verdict) -> [&'static str; 2] {
    match verdict {
        Verdict::Proved => ["#1a7f37", "#eefbf1"],
        Verdict::Refuted => ["#cf222e", "#fff1f0"],
        Verdict::Bounded => ["#9a6700", "#fff9e0"],
        Verdict::Unknown => ["#57606a", "#f3f4f6"],
    }
}

/// A label of left-aligned lines. Graphviz reads entities even in plain labels, so `&` is escaped too.
fn quoted(lines: &[String]) -> String {
    let escape =
        |line: &String| printable(line).replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;");
    format!("\"{}\"", lines.iter().map(|line| escape(line) + "\\l").collect::<String>())
}
