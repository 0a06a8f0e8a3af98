//! The concrete syntax of terms and types, with as few brackets as the grammar allows.

use pretty::{Arena, DocAllocator, DocBuilder};

use super::sharing::Sharing;
use crate::calculus::{Arm, Former, Kind, Name, Term, Type, TypeKind, Var, deep};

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

    fn type_at(&mut self, level: Level, ty: Type, binders: u32) -> Doc<'a> {
        match self.sharing.type_name(ty) {
            Some(name) => self.text(name),
            None => self.phrase(level, ty.nodes(), |layout| layout.type_former(ty, binders)),
        }
    }

    fn type_former(&mut self, ty: Type, binders: u32) -> (Level, Doc<'a>) {
        let variable = |level: u32| match char::from_u32(u32::from(b'a') + level).filter(|_| level < 26) {
            Some(letter) => letter.to_string(),
            None => format!("a{level}"),
        };
        match ty.kind() {
            TypeKind::Unit => (Level::Atom, self.text("Unit")),
            TypeKind::Bool => (Level::Atom, self.text("Bool")),
            TypeKind::Var(var) => (Level::Atom, self.text(variable(binders.saturating_sub(var.0 + 1)))),
            TypeKind::Binary(former, [left, right]) => {
                let (level, tighter) = match former {
                    Former::Arrow => (Level::Open, Level::Middle),
                    Former::Sum => (Level::Middle, Level::Tight),
                    Former::Product => (Level::Tight, Level::Atom),
                };
                let (left, right) =
                    (self.type_at(tighter, left, binders), self.type_at(level, right, binders));
                (level, (left + self.arena.line() + self.text(former.symbol()) + " " + right).group())
            }
            TypeKind::Mu(body) => {
                let binders = if ty.is_closed() { 0 } else { binders };
                let body = self.type_at(Level::Open, body, binders + 1);
                (Level::Open, self.text(format!("mu {}. ", variable(binders))) + body)
            }
            TypeKind::Emul(depth, precision, ty) => {
                (Level::Atom, self.text(format!("EmulT({depth}, {}, ", precision.name())) + self.ty(ty) + ")")
            }
        }
    }

    /// A type inside a term. A sketch spends little of its room on it.
    fn annotation(&mut self, ty: Type) -> Doc<'a> {
        if self.style.exact {
            return self.ty(ty);
        }
        self.text(if ty.nodes() <= if self.style.annotates { 12 } else { 3 } {
            ty.sketch(12)
        } else {
            "…".to_owned()
        })
    }

    fn term_at(&mut self, level: Level, term: &Term, known: bool) -> Doc<'a> {
        match self.sharing.term_name(term) {
            Some(name) => self.text(name),
            None => self.phrase(level, term.nodes(), |layout| layout.construct(term, known)),
        }
    }

    fn construct(&mut self, term: &Term, known: bool) -> (Level, Doc<'a>) {
        let line = self.arena.line();
        if let Some(ty) = term.as_omega() {
            return (Level::Atom, self.text("omega[") + self.annotation(ty) + "]");
        }
        if let Some(function) = term.as_unknown_function() {
            return (Level::Atom, self.text(function.to_string()));
        }
        match term.kind() {
            Kind::Var(var) => {
                let name = self.scope.iter().rev().nth(var.0 as usize).cloned();
                (Level::Atom, self.text(name.unwrap_or_else(|| format!("#{var}"))))
            }
            Kind::Unit => (Level::Atom, self.text("unit")),
            Kind::Bool(value) => (Level::Atom, self.text(value.to_string())),
            Kind::Hole(_) => (Level::Atom, self.text("[.]")),
            Kind::Symbol(symbol) => (Level::Atom, self.text(symbol.to_string())),
            Kind::Call(function, argument) => {
                (Level::Atom, self.text(format!("{function}{{")) + self.term(argument, true) + "}")
            }
            Kind::Lambda(name, ty, body) => {
                let ty =
                    if self.style.annotates { self.text(": ") + self.annotation(*ty) } else { self.text("") };
                let (name, body) = self.under(*name, body, known);
                (Level::Open, self.hang(self.text(format!("\\{name}")) + ty + ".", body))
            }
            Kind::App(function, argument) => match function.kind() {
                Kind::Lambda(name, _, body) if name.is_in_let() && !argument.has_hole() => {
                    let bound = self.term(argument, false);
                    let (name, body) = self.under(*name, body, known);
                    let binding = self.hang(self.text(format!("let {name} =")), bound);
                    (Level::Open, (binding + " in" + line + body).group())
                }
                _ => {
                    let function = self.term_at(Level::Middle, function, false);
                    let argument = self.term_at(Level::Atom, argument, true);
                    (Level::Middle, self.hang(function, argument))
                }
            },
            Kind::Pair([first, second]) => {
                let inside = self.term(first, known) + "," + line + self.term(second, known);
                (Level::Atom, self.brackets(inside))
            }
            Kind::Project(side, pair) => {
                (Level::Atom, self.term_at(Level::Atom, pair, false) + [".1", ".2"][*side])
            }
            Kind::Inject(side, sum, payload) => {
                let injection =
                    self.text(["inl ", "inr "][*side]) + self.term_at(Level::Tight, payload, true);
                if known || !self.style.exact {
                    return (Level::Tight, injection);
                }
                let ascribed = injection + line + ": " + self.ty(*sum);
                (Level::Atom, self.brackets(ascribed))
            }
            Kind::Case(scrutinee, [left, right]) => {
                let head = self.text("case ") + self.term_at(Level::Middle, scrutinee, false) + " of";
                let arms = self.arm("inl", left, known) + line + "| " + self.arm("inr", right, true);
                (Level::Open, self.hang(head, arms))
            }
            Kind::If(condition, yes, no) => {
                let head = self.text("if ") + self.term_at(Level::Middle, condition, true);
                let arms = self.text("then ") + self.term(yes, known) + line + "else " + self.term(no, true);
                (Level::Open, self.hang(head, arms))
            }
            Kind::Seq(first, rest) => {
                let doc = self.term_at(Level::Middle, first, true) + ";" + line + self.term(rest, known);
                (Level::Open, doc.group())
            }
            Kind::Fix(_, inside) => {
                (Level::Tight, self.text("fix ") + self.term_at(Level::Tight, inside, known))
            }
            Kind::Fold(ty, inside) => {
                let fold = self.text("fold[") + self.annotation(*ty) + "] ";
                (Level::Tight, fold + self.term_at(Level::Tight, inside, true))
            }
            Kind::Unfold(inside) => {
                (Level::Tight, self.text("unfold ") + self.term_at(Level::Tight, inside, false))
            }
        }
    }

    fn arm(&mut self, tag: &str, arm: &Arm, known: bool) -> Doc<'a> {
        let (name, body) = self.under(arm.name, &arm.body, known);
        // The grammar needs no brackets around a `case` in a first arm, but a reader does.
        let nested = tag == "inl" && matches!(arm.body.kind(), Kind::Case(..));
        self.hang(self.text(format!("{tag} {name} =>")), if nested { self.brackets(body) } else { body })
    }

    /// Lays out a body under its binder, which is renamed if it would capture a variable.
    fn under(&mut self, name: Name, body: &Term, known: bool) -> (String, Doc<'a>) {
        let uses = |index: usize| match u32::try_from(index) {
            Ok(index @ 0..64) => body.low_variables() >> index & 1 == 1,
            Ok(index) => body.has_free_from(Var(index)),
            Err(_) => true,
        };
        let captures = |name: &str| {
            let in_reach = self
                .scope
                .iter()
                .rev()
                .enumerate()
                .take_while(|(i, _)| body.has_free_from(Var(*i as u32 + 1)));
            self.sharing.claims(name) || in_reach.into_iter().any(|(i, outer)| outer == name && uses(i + 1))
        };
        let mut chosen = if name.text() == "_" && uses(0) { "x" } else { name.text() }.to_owned();
        if chosen != "_" && captures(&chosen) {
            chosen += "'";
            while captures(&chosen) {
                chosen = format!("{chosen}{}", self.scope.len());
            }
        }
        self.scope.push(chosen);
        let body = self.term(body, known);
        (self.scope.pop().unwrap_or_default(), body)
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
