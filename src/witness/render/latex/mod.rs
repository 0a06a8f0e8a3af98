//! A derivation for a paper: a whole document, with the part to paste marked.
//!
//! To fit a page, long terms get names and a wide or tall derivation is set in several parts.

mod math;

pub use self::math::{math, text};
use super::View;
use super::card::{Binding, Card};
use super::diagram::{Diagram, LEGEND};
use super::escape::cut;
use super::excerpt::{Excerpt, Extent, Item, Room, Shown};
use super::statement::Piece;
use crate::calculus::Side;
use crate::logic::Verdict;

const ROOM: Room = Room { usual: 40, most: 400 };
const PREAMBLE: &str = include_str!("preamble.tex");
/// The nodes of a term that are written out.
const TERM_ROOM: u64 = 80;
/// In characters: a term that is longer gets a name, and premises that are wider get parts of their own.
const LONGEST_TERM: usize = 20;
const WIDEST: usize = 100;
/// TeX cannot measure a box of more than a few metres.
const LONGEST_CODE: usize = 240;
/// In rules.
const TALLEST: usize = 10;

struct Derivation<'d> {
    view: &'d View<'d>,
    excerpt: Excerpt,
    /// The terms and types that have been given names.
    names: Vec<Binding>,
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
        latex.extend(self.diagrams(&derivation.excerpt).iter().map(island));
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
        for Binding { name, text: code, .. } in &derivation.names {
            latex += &format!("\n${name} = {}$\n", math(code));
        }
        latex + "\\par\\endgroup\n% ---- to here ----\n\\end{document}\n"
    }
}

impl Derivation<'_> {
    /// The statements of `ebproof` for an item, in about `width` characters and at most `height` rules.
    fn tree(&mut self, number: usize, width: usize, height: usize) -> String {
        let item = &self.excerpt.items[number];
        let (goal, shown, omission) = (item.goal, item.shown, self.omission(item));
        // An edge that only explains is no premise, so what it leads to gets a part of its own.
        let explains =
            |child: &usize| self.excerpt.items[*child].edge.is_some_and(|edge| edge.premise.is_none());
        let (asides, children): (Vec<usize>, Vec<usize>) = item.children.iter().copied().partition(explains);
        if matches!(shown, Shown::Shared | Shown::Cycle) {
            let judgement = self.judgement(goal, &self.view.card(goal, TERM_ROOM));
            return format!("  \\hypo{{{omission}\\ \\ {judgement}}}\n");
        }
        // The first premise has the best claim to the space, since it is on the failing path.
        let needs: Vec<usize> = children.iter().map(|&child| self.width(child, height)).collect();
        let mut spare = width.saturating_sub(needs.first().copied().unwrap_or(0));
        let mut latex = String::new();
        for (position, (&child, &needed)) in children.iter().zip(&needs).enumerate() {
            latex += &match position {
                0 if height > 1 => self.tree(child, width.min(needed), height - 1),
                _ if height > 1 && needed <= spare => {
                    spare -= needed;
                    self.tree(child, needed, height - 1)
                }
                _ => format!("  \\hypo{{{}}}\n", self.part(child)),
            };
        }
        for aside in asides {
            let remark = format!("the results differ, as ${}$ shows.", self.part(aside));
            self.remarks.push((goal, remark));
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
        let judgement = self.judgement(goal, &card);
        self.remark(goal, &card);
        latex
            + &format!(
                "  \\infer{style}{{{premises}}}[\\textsc{{\\scriptsize {rule}}} \\scriptsize({})]{{{judgement}}}\n",
                goal + 1
            )
    }

    /// Sets an item aside, and gives the name of its part.
    fn part(&mut self, item: usize) -> String {
        self.parts.push(item);
        format!("\\mathcal{{D}}_{{{}}}", self.parts.len() - 1)
    }

    /// Roughly how many characters wide the lowest `height` rules of an item are.
    fn width(&self, number: usize, height: usize) -> usize {
        let item = &self.excerpt.items[number];

        let above = item.children.iter().filter(|_| height > 1).map(|&child| self.width(child, height - 1));
        above.sum::<usize>().max(self.view.goal_within(item.goal, 40).chars().count() + 20)
    }

    fn omission(&self, item: &Item) -> String {
        match item.shown {
            Shown::Shared => format!("({})", item.goal + 1),
            Shown::Cycle => format!("\\circlearrowleft ({})", item.goal + 1),
            _ => format!("\\textit{{{}}}", text(&self.view.omission(item).unwrap_or_default())),
        }
    }

    fn judgement(&mut self, goal: usize, card: &Card) -> String {
        let pieces = self.view.statement(goal, TERM_ROOM);
        let piece = |piece: Piece| match piece {
            Piece::Code(code) => math(&cut(&code, LONGEST_CODE)),
            Piece::Type(text) => self.value(&Binding { name: String::new(), side: None, text, term: None }),
            Piece::Term(binding) => self.value(&binding),
        };
        let statement: String = pieces.into_iter().map(piece).collect();
        let turnstile = match card.verdict {
            Verdict::Proved => r"\vDash",
            Verdict::Refuted => r"\nvDash",
            Verdict::Bounded | Verdict::Unknown => r"\vDash^{?}",
        };
        // Where there are no worlds, the goal shows its direction itself.
        let (worlds, direction) = match (&card.worlds, &card.direction) {
            (Some(worlds), Some(direction)) => (math(worlds), format!("_{{{}}}", math(direction))),
            _ => (String::new(), String::new()),
        };
        format!("{worlds} {turnstile}{direction} {statement}")
    }

    fn remark(&mut self, goal: usize, card: &Card) {
        let mut sentences = vec![text(&cut(&card.reason(), 400))];
        for (word, bindings) in [("take", &card.choices), ("here", &card.variables)] {
            let bind = |binding: &Binding| format!("${} = {}$", math(&binding.name), self.value(binding));
            let list: Vec<String> = bindings.iter().map(bind).collect();
            sentences.extend((!list.is_empty()).then(|| format!("{word} {}", list.join(", "))));
        }
        let given: Vec<String> =
            card.given.iter().map(|fact| format!("${}$", math(&cut(fact, 200)))).collect();
        sentences.extend((!given.is_empty()).then(|| format!("given {}", given.join(", "))));
        let place =
            card.clause.iter().map(|quote| format!("; \\texttt{{{}}}", text(&quote.part.to_string())));
        self.remarks.push((goal, sentences.join("; ") + &place.collect::<String>() + "."));
    }

    /// A term or a type, or its name if it is too long to stand in a rule.
    fn value(&mut self, binding: &Binding) -> String {
        if binding.text.chars().count() <= LONGEST_TERM {
            return math(&binding.text);
        }
        // Two terms may differ only in what their text leaves out.
        if let Some(known) =
            self.names.iter().find(|known| known.text == binding.text && known.term == binding.term)
        {
            return known.name.clone();
        }
        let stem = format!("\\mathbf{{{}}}", letter(binding));
        let number = self.names.iter().filter(|known| known.name.starts_with(&stem)).count() + 1;
        let name = format!("{stem}_{{{number}}}");
        self.names.push(Binding { name: name.clone(), ..binding.clone() });
        name
    }
}

/// The states of an island and then its moves, one to a line.
fn island(diagram: &Diagram) -> String {
    let code = |code: &str| math(&cut(code, LONGEST_CODE));
    let states = diagram
        .states
        .iter()
        .map(|own| format!("state {}: ${}$", text(&own.heading()), code(&own.invariant)));
    let arrows = diagram.arrows.iter().map(|arrow| {
        let ([from, to], kind) = (diagram.ends(arrow).map(text), arrow.kind());
        let sign = if arrow.is_public { r"\longrightarrow" } else { r"\dashrightarrow" };
        let condition = (!arrow.condition.is_empty()).then(|| format!(": ${}$", code(&arrow.condition)));
        format!("{kind} {from} ${sign}$ {to}{}", condition.unwrap_or_default())
    });
    let lines: String = states.chain(arrows).map(|line| format!("\n\\quad {line}\n")).collect();
    format!("\n\\medskip\\textbf{{{}}}. {}\n{lines}", text(&diagram.title), text(LEGEND))
}

fn letter(binding: &Binding) -> &'static str {
    match binding.side {
        Some(Side::Left) => "s",
        Some(Side::Right) => "t",
        None if binding.term.is_some() || binding.name == "term" => "e",
        None => "T",
    }
}
