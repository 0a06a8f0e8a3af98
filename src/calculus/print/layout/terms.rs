//! How each construct is written.

use pretty::DocAllocator;

use super::{Doc, Layout, Level};
use crate::calculus::{Arm, Former, Kind, Name, Side, Term, Type, Var};

impl<'a> Layout<'a> {
    pub(super) fn term_at(&mut self, level: Level, term: &Term, known: bool) -> Doc<'a> {
        match self.sharing.term_name(term) {
            Some(name) => self.text(name),
            None => self.phrase(level, term.nodes(), |layout| layout.construct(term, known)),
        }
    }

    pub(super) fn construct(&mut self, term: &Term, known: bool) -> (Level, Doc<'a>) {
        let line = self.arena.line();
        if let Some(ty) = term.as_omega() {
            return (Level::Atom, self.text("omega[") + self.annotation(ty) + "]");
        }
        if let Some(function) = term.as_unknown_function() {
            return (Level::Atom, self.text(function.to_string()));
        }
        match term.kind() {
            Kind::Var(var) => (Level::Atom, self.text(self.variable(*var))),
            Kind::Unit => (Level::Atom, self.text("unit")),
            Kind::Bool(value) => (Level::Atom, self.text(value.to_string())),
            Kind::Hole(_) => (Level::Atom, self.text("[.]")),
            Kind::Symbol(symbol) => (Level::Atom, self.text(symbol.to_string())),
            Kind::Call(function, argument) => {
                (Level::Atom, self.text(format!("{function}{{")) + self.term(argument, true) + "}")
            }
            Kind::Lambda(..) | Kind::TypeLambda(..) => {
                (Level::Open, self.abstraction(term, &mut Vec::new(), known))
            }
            Kind::App(function, argument) => match function.kind() {
                Kind::Lambda(name, _, body) if name.is_in_let() && !argument.has_hole() => {
                    let bound = self.term(argument, false);
                    self.binding(*name, bound, body, known)
                }
                _ => {
                    let function = self.term_at(Level::Middle, function, false);
                    let argument = self.term_at(Level::Atom, argument, true);
                    (Level::Middle, self.hang(function, argument))
                }
            },
            Kind::Pair([first, second]) => {
                let parts = vec![self.term(first, known), self.term(second, known)];
                (Level::Atom, self.tuple(parts))
            }
            Kind::Project(side, tuple) if let Kind::Unbox(cell) = tuple.kind() => {
                self.slot(*side as usize, cell)
            }
            Kind::Field(index, tuple) if let Kind::Unbox(cell) = tuple.kind() => self.slot(*index, cell),
            Kind::Project(side, pair) => {
                (Level::Atom, self.term_at(Level::Atom, pair, false) + [".1", ".2"][*side])
            }
            Kind::Inject(side, ty, payload) if ty.is_computation() => {
                let is_inferred = *side == Side::Left && raises_nothing(*ty);
                let result = self.text(["return ", "raise "][*side])
                    + self.term_at(Level::Tight, payload, known || !is_inferred);
                if known || is_inferred {
                    (Level::Middle, result)
                } else {
                    self.ascribed((Level::Middle, result), *ty)
                }
            }
            Kind::Inject(side, sum, payload) => {
                let injection =
                    self.text(["inl ", "inr "][*side]) + self.term_at(Level::Tight, payload, true);
                if known { (Level::Tight, injection) } else { self.ascribed((Level::Tight, injection), *sum) }
            }
            Kind::Case(scrutinee, [left, right]) => {
                let head = self.text("case ") + self.term_at(Level::Middle, scrutinee, false) + " of";
                let arms = self.arm("inl", left, known) + line + "| " + self.arm("inr", right, true);
                (Level::Open, self.hang(head, arms))
            }
            Kind::Handle(bound, [left, right]) => match right.body.kind() {
                Kind::Inject(Side::Right, ty, raised) if ty.is_computation() && *raised == Term::var(0) => {
                    let ty = ty.substitute(Type::unit());
                    let bound = match bound.kind() {
                        Kind::Inject(Side::Left, _, value) if !value.is_value() => self.term(value, false),
                        Kind::Inject(Side::Left, _, value) => {
                            self.text("return ") + self.term_at(Level::Tight, value, false)
                        }
                        _ => self.term(bound, false),
                    };
                    let is_inferred = known || raises_nothing(ty);
                    let binding = self.binding(left.name, bound, &left.body, known || !is_inferred);
                    if is_inferred { binding } else { self.ascribed(binding, ty) }
                }
                _ => {
                    let head = self.text("handle ") + self.term_at(Level::Middle, bound, false) + " with";
                    let arms = self.arm("return", left, known) + line + "| " + self.arm("raise", right, true);
                    (Level::Open, self.hang(head, arms))
                }
            },
            Kind::Let(name, bound, body) => {
                let bound = self.term(bound, false);
                self.binding(*name, bound, body, known)
            }
            Kind::Tuple(parts) => {
                let parts: Vec<Doc> = parts.iter().map(|part| self.term(part, known)).collect();
                (Level::Atom, self.tuple(parts))
            }
            Kind::Field(index, tuple) => {
                (Level::Atom, self.term_at(Level::Atom, tuple, false) + format!(".{}", index + 1))
            }
            Kind::Instantiate(ty, function) => {
                (Level::Atom, self.term_at(Level::Atom, function, false) + "[" + self.annotation(*ty) + "]")
            }
            Kind::Pack([hidden, whole], inside) => {
                let pack = self.text("pack[")
                    + self.annotation(*hidden)
                    + "] "
                    + self.term_at(Level::Atom, inside, true);
                if known { (Level::Tight, pack) } else { self.ascribed((Level::Tight, pack), *whole) }
            }
            Kind::Unpack([hidden, name], package, body) => {
                let package = self.term(package, false);
                let hidden = self.enter(*hidden, body, Var(1));
                let (name, body) = self.under(*name, body, known);
                self.scope.pop();
                let binding = self.hang(self.text(format!("unpack[{hidden}] {name} =")), package);
                (Level::Open, (binding + " in" + line + body).group())
            }
            Kind::Boundary(_, ty, inside) | Kind::Fold(ty, inside)
                if let Some(boundary) = term.kind().boundary() =>
            {
                let head = self.text(boundary.name()) + "[" + self.annotation(*ty) + "]";
                let inside = self.term_at(Level::Atom, inside, true);
                (Level::Middle, self.hang(head, inside))
            }
            Kind::Omega(ty) => (Level::Atom, self.text("omega[") + self.annotation(*ty) + "]"),
            Kind::Int(_)
            | Kind::Residual(_)
            | Kind::Operation(..)
            | Kind::Allocate(..)
            | Kind::Read(_)
            | Kind::Write(_)
            | Kind::Location(..)
            | Kind::Store(..)
            | Kind::Callcc(..)
            | Kind::Throw(..)
            | Kind::Unbox(_)
            | Kind::Proxy(..)
            | Kind::Exhausted(..)
            | Kind::Boundary(..)
            | Kind::Continuation(_) => self.effect(term, known),
            Kind::Fold(ty, _) if ty.wrapped().is_some() => self.effect(term, known),
            Kind::If(condition, yes, no) | Kind::IfZero(condition, yes, no) => {
                let word = if let Kind::If(..) = term.kind() { "if " } else { "if0 " };
                let head = self.text(word) + self.term_at(Level::Comparison, condition, true);
                let arms = self.text("then ") + self.term(yes, known) + line + "else " + self.term(no, true);
                (Level::Open, self.hang(head, arms))
            }
            Kind::Seq(first, rest) => {
                let doc = self.term_at(Level::Comparison, first, true) + ";" + line + self.term(rest, known);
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

    /// A lambda, after the type variables of the abstractions around it.
    fn abstraction(&mut self, term: &Term, parameters: &mut Vec<String>, known: bool) -> Doc<'a> {
        match term.kind() {
            Kind::TypeLambda(name, body) => {
                parameters.push(self.enter(*name, body, Var(0)) + if name.is_starred() { "::*" } else { "" });
                let doc = crate::calculus::deep(|| self.abstraction(body, parameters, known));
                self.scope.pop();
                doc
            }
            Kind::Lambda(name, ty, body) => {
                let types = if parameters.is_empty() {
                    String::new()
                } else {
                    format!("[{}] ", parameters.join(", "))
                };
                let ty =
                    if self.style.annotates { self.text(": ") + self.annotation(*ty) } else { self.text("") };
                let (name, body) = self.under(*name, body, known);
                self.hang(self.text(format!("\\{types}{name}")) + ty + ".", body)
            }
            _ => self.term(term, known),
        }
    }

    fn binding(&mut self, name: Name, bound: Doc<'a>, body: &Term, known: bool) -> (Level, Doc<'a>) {
        let (name, body) = self.under(name, body, known);
        let binding = self.hang(self.text(format!("let {name} =")), bound);
        (Level::Open, (binding + " in" + self.arena.line() + body).group())
    }

    /// A phrase with its type, if this style has to let inference recover it.
    pub(super) fn ascribed(&mut self, (level, doc): (Level, Doc<'a>), ty: Type) -> (Level, Doc<'a>) {
        if !self.style.exact {
            return (level, doc);
        }
        let ascribed = doc + self.arena.line() + ": " + self.ty(ty);
        (Level::Atom, self.brackets(ascribed))
    }

    fn arm(&mut self, tag: &str, arm: &Arm, known: bool) -> Doc<'a> {
        let (name, body) = self.under(arm.name, &arm.body, known);
        // The grammar needs no brackets around a `case` in a first arm, but a reader does.
        let nested = matches!((tag, arm.body.kind()), ("inl", Kind::Case(..)) | ("return", Kind::Handle(..)));
        self.hang(self.text(format!("{tag} {name} =>")), if nested { self.brackets(body) } else { body })
    }

    /// Lays out a body under its binder.
    pub(super) fn under(&mut self, name: Name, body: &Term, known: bool) -> (String, Doc<'a>) {
        self.enter(name, body, Var(0));
        let body = self.term(body, known);
        (self.scope.pop().unwrap_or_default(), body)
    }

    /// Brings the variable `own` of `body` into scope, renamed if it would capture another.
    fn enter(&mut self, name: Name, body: &Term, Var(own): Var) -> String {
        let uses = |index: usize| match u32::try_from(index).map(|index| index.saturating_add(own)) {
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
                .take_while(|(i, _)| body.has_free_from(Var(*i as u32 + own + 1)));
            self.sharing.claims(name)
                || Name::CONTEXTUAL.contains(&name)
                || in_reach.into_iter().any(|(i, outer)| outer == name && uses(i + 1))
        };
        let mut chosen = if name.text() == "_" && uses(0) { "x" } else { name.text() }.to_owned();
        if chosen != "_" && captures(&chosen) {
            chosen += "'";
            while captures(&chosen) {
                chosen = format!("{chosen}{}", self.scope.len());
            }
        }
        self.scope.push(chosen.clone());
        chosen
    }
}

/// Inference takes a computation to raise nothing, unless it is told otherwise.
fn raises_nothing(ty: Type) -> bool {
    ty.built_by(Former::Computation).is_some_and(|[_, exception]| exception == Type::empty())
}
