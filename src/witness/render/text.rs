//! A tree that fits the terminal.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;
use unicode_width::UnicodeWidthStr;

use super::View;
use super::card::without_comments;
use super::diagram::{Diagram, LEGEND};
use super::escape::{cut, pack, wrap};
use super::excerpt::{Excerpt, Extent, Item, Room, Shown};
use super::wording::{label, mark, why};
use crate::logic::{Verdict, Why};

const ROOM: Room = Room { usual: 60, most: usize::MAX };
const NARROWEST: usize = 40;

/// What a piece of text is, for a caller that has colours.
#[derive(Clone, Copy)]
pub enum Ink {
    Heading,
    Faint,
    Verdict(Verdict),
}

struct Page<'p> {
    view: &'p View<'p>,
    width: usize,
    paint: &'p dyn Fn(Ink, &str) -> String,
    text: String,
    /// Each clause is written out once.
    quoted: FxHashSet<String>,
}

/// An item that is yet to be written, with what stands to the left of its first line and of the others.
struct Row {
    item: usize,
    first: String,
    rest: String,
}

impl View<'_> {
    pub fn text(&self, extent: Extent, width: usize, paint: &dyn Fn(Ink, &str) -> String) -> String {
        let excerpt = Excerpt::of(&self.outline, extent, ROOM);
        let mut page = Page {
            view: self,
            width: width.max(NARROWEST),
            paint,
            text: String::new(),
            quoted: FxHashSet::default(),
        };
        page.paragraph("", Some(Ink::Heading), &self.title(), 2);
        page.paragraph("", Some(Ink::Faint), &self.subtitle(), 4);
        page.paragraph("", None, &without_comments(self.claim.span.text()), 4);
        let diagrams = self.diagrams(&excerpt);
        diagrams.iter().for_each(|diagram| page.island(diagram));
        if diagrams.iter().any(|diagram| !diagram.arrows.is_empty()) {
            page.paragraph("", Some(Ink::Faint), LEGEND, 4);
        }
        let mut trees = VecDeque::from([0]);
        while let Some(top) = trees.pop_front() {
            page.text.push('\n');
            trees.extend(page.tree(&excerpt, top));
        }
        if excerpt.items.iter().any(|item| matches!(item.shown, Shown::Folded | Shown::Gap(_))) {
            page.text.push('\n');
            page.paragraph("", Some(Ink::Faint), "To unfold, use --from GOAL, --depth LEVELS or --all.", 2);
        }
        page.text
    }
}

impl Page<'_> {
    /// Writes a tree. Returns the branches that were too far to the right, which follow as trees of their own.
    fn tree(&mut self, excerpt: &Excerpt, top: usize) -> Vec<usize> {
        let mut postponed = Vec::new();
        let mut rows = vec![Row { item: top, first: String::new(), rest: String::new() }];
        while let Some(Row { item: number, first, rest }) = rows.pop() {
            let item = &excerpt.items[number];
            if item.children.len() > 1 && rest.width() > self.width / 3 {
                self.reference(item, &first, &format!("continued below, at {}", label(item.goal)));
                postponed.push(number);
                continue;
            }
            match self.view.omission(item) {
                Some(omission) if !item.is_goal() => {
                    let columns = self
                        .width
                        .saturating_sub(first.width() + reason(item).width() + omission.width() + 4);
                    self.reference(
                        item,
                        &first,
                        &format!("{omission}: {}", self.view.goal_within(item.goal, columns)),
                    );
                }
                omission => self.goal(item, &first, &rest, omission),
            }
            // An only premise stays in its goal's column, or a long run would march off the page.
            let last = item.children.len().saturating_sub(1);
            for (position, &child) in item.children.iter().enumerate().rev() {
                let [branch, trunk] = match position {
                    _ if last == 0 => ["", ""],
                    _ if position == last => ["└─", "  "],
                    _ => ["├─", "│ "],
                };
                rows.push(Row {
                    item: child,
                    first: format!("{rest}{branch}"),
                    rest: format!("{rest}{trunk}"),
                });
            }
        }
        postponed
    }

    fn island(&mut self, diagram: &Diagram) {
        self.text.push('\n');
        self.paragraph("", Some(Ink::Heading), &diagram.title, 2);
        let states = diagram.states.iter().map(|own| format!("state {}: {}", own.heading(), own.invariant));
        let arrows = diagram.arrows.iter().map(|arrow| {
            let ([from, to], colon) =
                (diagram.ends(arrow), if arrow.condition.is_empty() { "" } else { ": " });
            format!("{} {from} -> {to}{colon}{}", arrow.kind(), arrow.condition)
        });
        for entry in states.chain(arrows) {
            for (position, line) in wrap(&entry, self.width - 4, 16).iter().enumerate() {
                self.line(if position == 0 { "  " } else { "    " }, line);
            }
        }
    }

    fn goal(&mut self, item: &Item, first: &str, rest: &str, omission: Option<String>) {
        let margin = format!("{rest}{}   ", if item.children.is_empty() { ' ' } else { '│' });
        let columns = self.width - margin.width();
        let card = self.view.card(item.goal, columns as u64 / 5);
        let lead = format!("{} {}", label(item.goal), reason(item));
        let goal = self.view.goal_within(item.goal, (2 * columns).saturating_sub(lead.width() + 12));
        let mut lines = wrap(&(lead + &goal), columns, 3).into_iter();
        let sign = (self.paint)(Ink::Verdict(card.verdict), mark(card.verdict));
        self.line(first, &format!("{sign} {}", lines.next().unwrap_or_default()));
        lines.for_each(|line| self.line(&margin, &line));

        for (word, list) in [
            ("where", card.variables.iter().map(ToString::to_string).collect()),
            ("given", card.given.clone()),
        ] {
            for (position, line) in pack(list, columns - 6, 6).iter().enumerate() {
                let line = format!("{:5} {line}", if position == 0 { word } else { "" });
                self.line(&margin, &(self.paint)(Ink::Faint, &line));
            }
        }
        let facts: Vec<String> = [card.reason()].into_iter().chain(card.whereabouts()).collect();
        self.paragraph(&margin, Some(Ink::Faint), &facts.join(" · "), 6);
        if let Some(clause) = card.clause_text().filter(|clause| self.quoted.insert(clause.clone())) {
            self.paragraph(&margin, Some(Ink::Faint), &clause, 3);
        }
        for choice in &card.choices {
            self.paragraph(&margin, None, &format!("take {choice}"), 16);
        }
        if let Some(omission) = omission {
            self.paragraph(&margin, None, &format!("… {omission}"), 1);
        }
    }

    fn reference(&mut self, item: &Item, first: &str, words: &str) {
        let verdict = self.view.outline[item.goal].verdict;
        let sign = match item.shown {
            Shown::Cycle => "↺",
            Shown::Gap(_) => "⋮",
            _ => mark(verdict),
        };
        let words = cut(&(reason(item) + words), self.width - first.width() - 2);
        self.line(first, &format!("{} {words}", (self.paint)(Ink::Verdict(verdict), sign)));
    }

    fn paragraph(&mut self, margin: &str, ink: Option<Ink>, text: &str, most: usize) {
        for line in wrap(text, self.width - margin.width(), most) {
            self.line(margin, &ink.map(|ink| (self.paint)(ink, &line)).unwrap_or(line));
        }
    }

    fn line(&mut self, margin: &str, text: &str) {
        if !margin.is_empty() {
            self.text += &(self.paint)(Ink::Faint, margin);
        }
        self.text += text;
        self.text.push('\n');
    }
}

/// Why the item is there, unless it is just a premise.
fn reason(item: &Item) -> String {
    let telling = item.edge.filter(|edge| edge.why != Why::Premise || edge.negated);
    telling.map(|edge| format!("{}: ", why(edge))).unwrap_or_default()
}
