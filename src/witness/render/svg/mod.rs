//! A picture that needs no Graphviz, on a sheet of its own so that it reads on any background.

pub mod island;
mod layout;

use unicode_width::UnicodeWidthStr;

use super::View;
use super::card::{Binding, without_comments};
use super::escape::{cut, pack, wrap, xml};
use super::excerpt::{Excerpt, Extent, Item, Room, Shown};
use super::wording::{label, mark, why};
use crate::calculus::Side;

const ROOM: Room = Room { usual: 32, most: 400 };
const STYLE: &str = include_str!("style.css");

/// How many characters of a goal, and of the smaller text below it, fit across a card.
const GOAL_COLUMNS: usize = 52;
const COLUMNS: usize = 57;
const WIDTH: usize = 404;
const GUTTER: usize = 36;
const MARGIN: usize = 24;
const PADDING: usize = 12;
const HEADER: usize = 24;
const LINE: usize = 16;
/// The space between two levels.
const DROP: usize = 34;

/// The lines of a card below its header, each with its CSS classes.
type Lines = Vec<(&'static str, String)>;

#[derive(Clone, Copy)]
struct Frame {
    x: usize,
    y: usize,
    height: usize,
    /// Where the tallest card of its level ends.
    floor: usize,
}

impl View<'_> {
    pub fn svg(&self, extent: Extent) -> String {
        let excerpt = Excerpt::of(&self.outline, extent, ROOM);
        let (columns, places) = (layout::columns(&excerpt), excerpt.places());
        let width = 2 * MARGIN + (columns.iter().max().unwrap_or(&0) + 1) * (WIDTH + GUTTER) - GUTTER;
        let islands = island::pictures(&self.diagrams(&excerpt));
        let width = width.max(2 * MARGIN + islands.width);
        let (mut body, mut top) = self.svg_heading(width);
        if islands.height > 0 {
            body +=
                &format!("<g transform=\"translate({MARGIN} {})\">\n{}</g>\n", top - LINE / 2, islands.svg);
            top += islands.height + LINE / 2;
        }
        let contents: Vec<Lines> = excerpt.items.iter().map(|item| self.svg_lines(item)).collect();
        let (frames, levels) = frames(&excerpt, &columns, &contents, top);
        for (number, item) in excerpt.items.iter().enumerate() {
            // The first premise is drawn last, so that the failing path lies on top.
            for &child in item.children.iter().rev() {
                body += &self.svg_edge(&excerpt.items[child], frames[number], frames[child]);
            }
            if let Some(&goal) = places.get(&item.goal).filter(|_| item.shown == Shown::Cycle) {
                body += &cycle(frames[number], frames[goal]);
            }
        }
        for ((item, lines), frame) in excerpt.items.iter().zip(&contents).zip(frames) {
            body += &self.svg_card(item, lines, frame);
        }
        let height = levels - DROP + MARGIN;
        let island_style = if islands.height > 0 { include_str!("island.css") } else { "" };
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" \
             viewBox=\"0 0 {width} {height}\" role=\"img\">\n<title>{}</title>\n<style>\n{STYLE}{island_style}</style>\n\
             <rect class=\"sheet\" x=\"0.5\" y=\"0.5\" width=\"{}\" height=\"{}\" rx=\"10\"/>\n{body}</svg>\n",
            xml(&self.title()),
            width - 1,
            height - 1,
        )
    }

    /// The heading, and where the tree may start.
    fn svg_heading(&self, width: usize) -> (String, usize) {
        let columns = (width - 2 * MARGIN) * COLUMNS / WIDTH;
        let mut svg = text("title", MARGIN, MARGIN + 12, &cut(&self.title(), columns * 2 / 3));
        let subtitle = wrap(&self.subtitle(), columns, 3).into_iter().map(|line| ("words", line));
        let claim = wrap(&without_comments(self.claim.span.text()), columns, 3);
        let mut y = MARGIN + 16;
        for (class, line) in subtitle.chain(claim.into_iter().map(|line| ("code", line))) {
            y += LINE;
            svg += &text(class, MARGIN, y, &line);
        }
        (svg, y + LINE + 2)
    }

    fn svg_lines(&self, item: &Item) -> Lines {
        if !item.is_goal() {
            return vec![("code", cut(&self.goal_within(item.goal, COLUMNS), COLUMNS))];
        }
        let (card, mut lines) = (self.card(item.goal, 12), Lines::new());
        let mut add = |class, text: &str, columns, most| {
            lines.extend(wrap(text, columns, most).into_iter().map(|line| (class, line)));
        };
        let class = |binding: &Binding| match binding.side {
            None => "code",
            Some(Side::Left) => "code side0",
            Some(Side::Right) => "code side1",
        };
        add("goal", &self.goal_within(item.goal, 2 * GOAL_COLUMNS - 8), GOAL_COLUMNS, 3);
        let (terms, others): (Vec<_>, Vec<_>) = card.variables.iter().partition(|bound| bound.term.is_some());
        add("code", &others.iter().map(ToString::to_string).collect::<Vec<_>>().join(",  "), COLUMNS, 1);
        terms.iter().for_each(|term| add(class(term), &term.to_string(), COLUMNS, 1));
        let given = card
            .given
            .iter()
            .enumerate()
            .map(|(which, fact)| if which == 0 { format!("given {fact}") } else { fact.clone() });
        pack(given, COLUMNS, 3).iter().for_each(|line| add("code", line, COLUMNS, 1));
        match card.clause_text() {
            Some(clause) if card.note.is_none() => add("code", &format!("by {clause}"), COLUMNS, 3),
            _ => add("words", &card.reason(), COLUMNS + 6, 4),
        }
        card.choices.iter().for_each(|choice| add(class(choice), &format!("take {choice}"), COLUMNS, 4));
        self.omission(item).iter().for_each(|omission| add("verdict", &format!("+ {omission}"), COLUMNS, 1));
        lines
    }

    fn svg_card(&self, item: &Item, lines: &Lines, Frame { x, y, height, .. }: Frame) -> String {
        let verdict = self.outline[item.goal].verdict;
        let class = if item.shown == Shown::Cycle { "cycle" } else { verdict.name() };
        let border = if item.shown == Shown::Open { "card" } else { "card folded" };
        let mut svg = format!(
            "<g class=\"{class}\" transform=\"translate({x} {y})\">\n\
             <rect class=\"{border}\" width=\"{WIDTH}\" height=\"{height}\" rx=\"7\"/>\n"
        );
        if item.is_goal() {
            let heading = format!("{} {} {verdict}", mark(verdict), label(item.goal));
            // A header has room for the name of a clause's file, but not for its folder.
            let parts = self.card(item.goal, 1).whereabouts();
            let whereabouts = parts
                .iter()
                .filter_map(|part| part.rsplit(['/', '\\']).next())
                .collect::<Vec<_>>()
                .join(" · ");
            svg += &format!(
                "<path class=\"tint\" d=\"M0 {HEADER}V7q0-7 7-7H{}q7 0 7 7V{HEADER}z\"/>\n",
                WIDTH - 7
            );
            svg += &text("verdict", PADDING, LINE, &heading);
            svg += &format!(
                "<text x=\"{}\" y=\"{LINE}\" text-anchor=\"end\">{}</text>\n",
                WIDTH - PADDING,
                xml(&cut(&whereabouts, COLUMNS.saturating_sub(heading.width())))
            );
        } else {
            svg += &text("verdict", PADDING, LINE, &self.omission(item).unwrap_or_default());
        }
        for (row, (class, line)) in lines.iter().enumerate() {
            svg += &text(class, PADDING, HEADER + 2 + (row + 1) * LINE, line);
        }
        svg + "</g>\n"
    }

    fn svg_edge(&self, child: &Item, from: Frame, to: Frame) -> String {
        const INSET: usize = 28;
        let (start, end) = (from.x + INSET, to.x + INSET);
        let turn = if start == end {
            String::new()
        } else {
            format!("V{}q0 6 6 6H{}q6 0 6 6", to.y - DROP + 4, end - 6)
        };
        let class = if child.goal < self.outline.failing && child.shown != Shown::Shared {
            format!("edge failing {}", self.outline[child.goal].verdict)
        } else {
            "edge".to_owned()
        };
        let path =
            format!("<path class=\"{class}\" d=\"M{start} {}{turn}V{}\"/>\n", from.y + from.height, to.y);
        path + &child.edge.map(|edge| text("why", end + 8, to.y - 8, why(edge))).unwrap_or_default()
    }
}

/// The frame of each item, and where the level after the last would start.
fn frames(excerpt: &Excerpt, columns: &[usize], contents: &[Lines], top: usize) -> (Vec<Frame>, usize) {
    let height = |lines: &Lines| HEADER + lines.len() * LINE + PADDING;
    let mut tallest = vec![0; excerpt.items.iter().map(|item| item.level + 1).max().unwrap_or(0)];
    for (item, lines) in excerpt.items.iter().zip(contents) {
        tallest[item.level] = tallest[item.level].max(height(lines));
    }
    let mut bottom = top;
    let tops: Vec<usize> = tallest
        .iter()
        .map(|height| {
            bottom += height + DROP;
            bottom - height - DROP
        })
        .collect();
    let frame = |((item, column), lines): ((&Item, &usize), &Lines)| Frame {
        x: MARGIN + column * (WIDTH + GUTTER),
        y: tops[item.level],
        height: height(lines),
        floor: tops[item.level] + tallest[item.level],
    };
    (excerpt.items.iter().zip(columns).zip(contents).map(frame).collect(), bottom)
}

/// An arrow from a reference back up to its goal, along the gutter to the right of that goal.
fn cycle(from: Frame, to: Frame) -> String {
    let (edge, start, end) = (to.x + WIDTH, from.y + HEADER / 2, to.y + HEADER / 2);
    let lane = edge + GUTTER / 2;
    let out = if from.x == to.x {
        format!("M{edge} {start}H{}q8 0 8-8", lane - 8)
    } else {
        // It passes below the cards in between, or it would seem to start at one of them.
        format!("M{} {}V{}H{}q-8 0-8-8", from.x + PADDING, from.y + from.height, from.floor + 6, lane + 8)
    };
    format!(
        "<g class=\"cycle\"><path class=\"loop\" d=\"{out}V{}q0-8-8-8H{edge}\"/>\
         <path class=\"head\" d=\"M{edge} {end}l8-4v8z\"/></g>\n",
        end + 8
    )
}

fn text(class: &str, x: usize, y: usize, content: &str) -> String {
    format!("<text class=\"{class}\" x=\"{x}\" y=\"{y}\">{}</text>\n", xml(content))
}
