//! A derivation for a paper: a whole document, with the part to paste marked.
//!
//! To fit a page, long terms get names and a wide or tall derivation is set in several parts.

mod math;

use self::math::{math, text};
use super::View;
use super::card::{Binding, Card};
use super::escape::cut;
use super::excerpt::{Excerpt, Extent, Item, Room, Shown};
use crate::calculus::Side;
use crate::logic::Verdict;

const ROOM: Room = Room { usual: 40, most: 400 };
const PREAMBLE: &str = include_str!("preamble.tex");
/// The nodes of a term that are written out.
const TERM_ROOM: u64 = 80;
/// In characters: a term that is longer gets a name, and premises that are wider get parts of their own.
const LONGEST_TERM: usize = 20;
const WIDEST: usize = 100;
/// In rules.
const TALLEST: usize = 10;

struct Derivation<'d> {
    view: &'d View<'d>,
    excerpt: Excerpt,
    /// The code of each named term, and its name.
    names: Vec<(String, String)>,
    /// The item at the root of each part.
    parts: Vec<usize>,
    /// What the rules did, and what the goals may assume.
    remarks: Vec<(usize, String)>,
}

impl View<'_> {
    pub fn latex(&self, extent: Extent) -> String {
        let excerpt = Excerpt::of(&self.outline, extent, ROOM);
        let mut derivation =
            Derivation { view: self, excerpt, names: Vec::new(), parts: vec![0], remarks: Vec::new() };
        let mut latex =
            format!("{PREAMBLE}\\textbf{{{}}} ({}).\n\n", text(&self.title()), text(&self.subtitle()));
        latex += "$\\vDash$ marks a goal that is proved, $\\nvDash$ one that is refuted, and $\\vDash^{?}$ one that is open.\n";
        let mut part = 0;
        while let Some(&root) = derivation.parts.get(part) {
            let name = if part == 0 { String::new() } else { format!("\\mathcal{{D}}_{{{part}}} = ") };
            let tree = derivation.tree(root, WIDEST, TALLEST);
            latex += &format!("\\logrelfit{{{name}\\begin{{prooftree}}\n{tree}\\end{{prooftree}}}}\n");
            part += 1;
        }
        derivation.remarks.sort_by_key(|(goal, _)| *goal);
        for (goal, remark) in &derivation.remarks {
            latex += &format!("\n({}) {remark}\n", goal + 1);
        }
        for (code, name) in &derivation.names {
            latex += &format!("\n${name} = {}$\n", math(code, &[]));
        }
        latex + "\\par\\endgroup\n% ---- to here ----\n\\end{document}\n"
    }
}

impl Derivation<'_> {
    /// The statements of `ebproof` for an item, in about `width` characters and at most `height` rules.
    fn tree(&mut self, number: usize, width: usize, height: usize) -> String {
        let item = &self.excerpt.items[number];
        let (goal, shown, children) = (item.goal, item.shown, item.children.clone());
        let omission = self.omission(item);
        if matches!(shown, Shown::Shared | Shown::Cycle) {
            return format!("  \\hypo{{{omission}}}\n");
        }
        let mut latex = String::new();
        // The first premise has the best claim to the space, since it is on the failing path.
        let mut spare = width.saturating_sub(children.len() * 6);
        for (position, &child) in children.iter().enumerate() {
            let needed = self.width(child, height);
            if needed == 0 || (height > 1 && (position == 0 || needed <= spare)) {
                latex += &self.tree(child, needed.min(spare), height.saturating_sub(1));
                spare = spare.saturating_sub(needed);
            } else {
                latex += &format!("  \\hypo{{\\mathcal{{D}}_{{{}}}}}\n", self.parts.len());
                self.parts.push(child);
            }
        }
        if let Shown::Gap(_) = shown {
            return latex + &format!("  \\infer[no rule]1{{{omission}}}\n");
        }
        let card = self.view.card(goal, TERM_ROOM);
        let mut premises = children.len();
        if shown == Shown::Folded {
            latex += &format!("  \\hypo{{{omission}}}\n");
            premises = 1;
        }
        let (style, rule) = card.rule.as_ref().map_or(("[dashed]", "Open"), |(name, _)| ("", name));
        let judgement = self.judgement(&card);
        self.remark(goal, &card);
        latex
            + &format!(
                "  \\infer{style}{{{premises}}}[\\textsc{{\\scriptsize {rule}}} \\scriptsize({})]{{{judgement}}}\n",
                goal + 1
            )
    }

    /// Roughly how many characters wide the lowest `height` rules of an item are. A reference counts as none.
    fn width(&self, number: usize, height: usize) -> usize {
        let item = &self.excerpt.items[number];
        if matches!(item.shown, Shown::Shared | Shown::Cycle) {
            return 0;
        }
        let above = item.children.iter().filter(|_| height > 1).map(|&child| self.width(child, height - 1));
        above.sum::<usize>().max(self.view.goal_within(item.goal, 50).chars().count() + 24)
    }

    fn omission(&self, item: &Item) -> String {
        match item.shown {
            Shown::Shared => format!("({})", item.goal + 1),
            Shown::Cycle => format!("\\circlearrowleft ({})", item.goal + 1),
            _ => format!("\\textit{{{}}}", text(&self.view.omission(item).unwrap_or_default())),
        }
    }

    fn judgement(&mut self, card: &Card) -> String {
        let mut names: Vec<(&str, String)> = Vec::new();
        names.extend(
            card.terms
                .iter()
                .filter_map(|term| Some((term.text.as_str(), self.name(&term.text, letter(term))?))),
        );
        names.extend(card.ty.iter().filter_map(|ty| Some((ty.as_str(), self.name(ty, "T")?))));
        let turnstile = match card.verdict {
            Verdict::Proved => r"\vDash",
            Verdict::Refuted => r"\nvDash",
            Verdict::Bounded | Verdict::Unknown => r"\vDash^{?}",
        };
        // Where there are no worlds, the goal shows its direction itself.
        let (worlds, direction) = match (&card.worlds, &card.direction) {
            (Some(worlds), Some(direction)) => (math(worlds, &[]), format!("_{{{}}}", math(direction, &[]))),
            _ => (String::new(), String::new()),
        };
        format!("{worlds} {turnstile}{direction} {}", math(&cut(&card.goal, 4_000), &names))
    }

    fn remark(&mut self, goal: usize, card: &Card) {
        let mut sentences = vec![text(&cut(&card.reason(), 400))];
        for (word, bindings) in [("take", &card.choices), ("here", &card.variables)] {
            let bind = |binding: &Binding| {
                let value =
                    self.name(&binding.text, letter(binding)).unwrap_or_else(|| math(&binding.text, &[]));
                format!("${} = {value}$", math(&binding.name, &[]))
            };
            let list: Vec<String> = bindings.iter().map(bind).collect();
            sentences.extend((!list.is_empty()).then(|| format!("{word} {}", list.join(", "))));
        }
        let given: Vec<String> =
            card.given.iter().map(|fact| format!("${}$", math(&cut(fact, 200), &[]))).collect();
        sentences.extend((!given.is_empty()).then(|| format!("given {}", given.join(", "))));
        let place =
            card.clause.iter().map(|quote| format!(" (\\texttt{{{}}})", text(&quote.part.to_string())));
        self.remarks.push((goal, sentences.join("; ") + &place.collect::<String>() + "."));
    }

    /// The name of a piece of code, if it is too long to stand in a rule.
    fn name(&mut self, code: &str, letter: &str) -> Option<String> {
        if code.chars().count() <= LONGEST_TERM {
            return None;
        }
        if !self.names.iter().any(|(known, _)| known == code) {
            let stem = format!("\\mathbf{{{letter}}}");
            let number = self.names.iter().filter(|(_, name)| name.starts_with(&stem)).count() + 1;
            self.names.push((code.to_owned(), format!("{stem}_{{{number}}}")));
        }
        self.names.iter().find(|(known, _)| known == code).map(|(_, name)| name.clone())
    }
}

fn letter(binding: &Binding) -> &'static str {
    match binding.side {
        Some(Side::Left) => "s",
        Some(Side::Right) => "t",
        None if binding.term.is_some() || binding.name == "term" => "e",
        None => "T",
    }
}
