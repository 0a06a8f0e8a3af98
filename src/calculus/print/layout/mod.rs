//! The concrete syntax of terms and types, with as few brackets as the grammar allows.

mod effects;
mod terms;
mod types;

use pretty::{Arena, DocAllocator, DocBuilder};

use super::sharing::Sharing;
use crate::calculus::{Term, Type, Var, deep};

type Doc<'a> = DocBuilder<'a, Arena<'a>>;

#[derive(Clone, Copy)]
pub struct Style {
    /// Whether to ascribe injections, so that inference recovers their types.
    exact: bool,
    /// Whether there is room for the types of variables.
    annotates: bool,
    budget: u64,
}

impl Style {
    pub const EXACT: Style = Style { exact: true, annotates: true, budget: u64::MAX };

    pub fn sketch(budget: u64) -> Style {
        Style { exact: false, annotates: budget > 20, budget }
    }
}

/// How tightly a phrase binds, loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Open,
    Comparison,
    Sum,
    Product,
    /// Application, and in types `+`.
    Middle,
    /// A prefix operator, and in types `*`.
    Tight,
    Atom,
}

pub struct Layout<'a> {
    arena: &'a Arena<'a>,
    sharing: &'a Sharing,
    style: Style,
    scope: Vec<String>,
    /// Indentation stops here, or a deep term would print in quadratic space.
    indents_left: u32,
}

impl<'a> Layout<'a> {
    pub fn render(
        style: Style,
        sharing: &Sharing,
        scope: &[&str],
        width: usize,
        build: impl for<'b> FnOnce(&mut Layout<'b>) -> Doc<'b>,
    ) -> String {
        let arena = Arena::new();
        let scope = scope.iter().map(|name| name.to_string()).collect();
        let doc = build(&mut Layout { arena: &arena, sharing, style, scope, indents_left: 30 });
        doc.pretty(width).to_string()
    }

    pub fn type_statement(&mut self, name: &str, ty: Type) -> Doc<'a> {
        let body = self.type_former(ty, 0).1;
        self.hang(self.text(format!("type {name} =")), body)
    }

    pub fn def_statement(&mut self, name: &str, term: &Term) -> Doc<'a> {
        let body = self.construct(term, false).1;
        self.hang(self.text(format!("def {name} =")), body)
    }

    pub fn ty(&mut self, ty: Type) -> Doc<'a> {
        self.type_at(Level::Open, ty, 0)
    }

    /// `known` says that the surroundings fix the type of the term.
    pub fn term(&mut self, term: &Term, known: bool) -> Doc<'a> {
        self.term_at(Level::Open, term, known)
    }

    /// Lays out one node if the budget allows, in brackets if it binds more loosely than `level`.
    fn phrase(
        &mut self,
        level: Level,
        nodes: u64,
        build: impl FnOnce(&mut Self) -> (Level, Doc<'a>),
    ) -> Doc<'a> {
        if self.style.budget == 0 && nodes > 1 {
            return self.text("…");
        }
        self.style.budget = self.style.budget.saturating_sub(1);
        let indents = self.indents_left;
        self.indents_left = indents.saturating_sub(1);
        let (found, doc) = deep(|| build(self));
        self.indents_left = indents;
        if found < level { self.brackets(doc) } else { doc }
    }

    fn variable(&self, var: Var) -> String {
        self.scope.iter().rev().nth(var.0 as usize).cloned().unwrap_or_else(|| format!("#{var}"))
    }

    /// A tuple of one component keeps a comma, which tells it from a phrase in brackets.
    fn tuple(&self, parts: Vec<Doc<'a>>) -> Doc<'a> {
        let comma = if parts.len() == 1 { "," } else { "" };
        self.brackets(self.arena.intersperse(parts, self.text(",") + self.arena.line()) + comma)
    }

    fn text(&self, text: impl Into<std::borrow::Cow<'a, str>>) -> Doc<'a> {
        self.arena.text(text)
    }

    fn indent(&self, doc: Doc<'a>, by: isize) -> Doc<'a> {
        if self.indents_left > 0 { doc.nest(by) } else { doc }
    }

    fn hang(&self, head: Doc<'a>, body: Doc<'a>) -> Doc<'a> {
        (head + self.indent(self.arena.line() + body, 2)).group()
    }

    fn brackets(&self, doc: Doc<'a>) -> Doc<'a> {
        (self.text("(") + self.indent(doc, 1) + ")").group()
    }
}
