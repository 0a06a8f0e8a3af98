//! From well-typed expressions to terms, which keep the shape and the names that were written.

use rustc_hash::FxHashMap;

use super::equality::{choice, equal, not};
use super::infer::Typing;
use super::unreserved;
use crate::calculus::{Arm, Former, Kind, Name, Operator, Side, Term, Type, deep};
use crate::syntax::Diagnostic;
use crate::syntax::ml::{Binder, Connective, Expr, ExprId, Function, Infix, Prefix, Question};

/// The most nodes in a type whose values are compared.
const LARGEST_COMPARED: u64 = 10_000;

/// The two sides, and the warnings about them.
pub fn lower(question: &Question, typing: &Typing) -> Result<([Term; 2], Vec<Diagnostic>), Diagnostic> {
    let mut lowering = Lowering {
        question,
        typing,
        is_inert: Vec::new(),
        depth: 0,
        levels: FxHashMap::default(),
        warnings: Vec::new(),
    };
    for (expr, span) in &question.exprs {
        if let Expr::Infix(Infix::Operator(_), [left, _]) = expr
            && typing.of(*left).nodes() > LARGEST_COMPARED
        {
            return Err(
                span.error(format!("this compares values of a type of over {LARGEST_COMPARED} parts"))
            );
        }
        lowering.is_inert.push(lowering.is_inert(expr));
    }
    Ok((question.sides.map(|side| lowering.term(side)), lowering.warnings))
}

struct Lowering<'q> {
    question: &'q Question,
    typing: &'q Typing,
    is_inert: Vec<bool>,
    /// How many variables are in scope.
    depth: u32,
    /// The depths at which each name is bound, innermost last.
    levels: FxHashMap<&'q str, Vec<u32>>,
    warnings: Vec<Diagnostic>,
}

impl<'q> Lowering<'q> {
    /// Whether the expression is sure to stop and to change nothing, so that it may be skipped.
    fn is_inert(&self, expr: &Expr) -> bool {
        let all = |parts: &[ExprId]| parts.iter().all(|part| self.is_inert[part.0]);
        match expr {
            Expr::Unit | Expr::Bool(_) | Expr::Int(_) | Expr::Nil => true,
            Expr::Name(_) | Expr::Read(_) | Expr::Function(_) => true,
            Expr::Prefix(_, part) | Expr::Component { tuple: part, update: None, .. } => all(&[*part]),
            Expr::Infix(Infix::Operator(Operator::Divide | Operator::Modulo), [left, right]) => {
                all(&[*left]) && matches!(&self.question[*right], Expr::Int(divisor) if !divisor.is_zero())
            }
            Expr::Infix(Infix::Operator(operator), parts) => all(parts) && !self.aborts(*operator, parts[0]),
            Expr::Infix(_, parts) => all(parts),
            Expr::Tuple(parts) => all(parts),
            _ => false,
        }
    }

    fn aborts(&self, operator: Operator, operand: ExprId) -> bool {
        let ty = self.typing.of(operand);
        ty != Type::int() && !(matches!(operator, Operator::Equal | Operator::Unequal) && ty.is_first_order())
    }

    fn term(&mut self, id: ExprId) -> Term {
        deep(|| self.rule(id))
    }

    fn rule(&mut self, id: ExprId) -> Term {
        let (question, ty) = (self.question, self.typing.of(id));
        match &question[id] {
            Expr::Unit => Term::unit(),
            Expr::Bool(value) => Term::bool(*value),
            Expr::Int(number) => Term::int(number.clone()),
            Expr::Bottom => Term::new(Kind::Omega(ty)),
            Expr::Name(name) => {
                let level = self.levels.get(name.text()).and_then(|levels| levels.last());
                // Inference has found every name.
                self.variable(level.copied().unwrap_or_default())
            }
            Expr::Apply([function, argument]) => self.term(*function).apply(self.term(*argument)),
            Expr::Prefix(Prefix::Negate, operand) => match &question[*operand] {
                Expr::Int(number) => Term::int(-number),
                _ => Operator::Subtract.term(Term::int(0), self.term(*operand)),
            },
            Expr::Prefix(Prefix::Not, operand) => not(self.term(*operand)),
            Expr::Prefix(Prefix::Ignore, operand) if self.is_inert[operand.0] => Term::unit(),
            Expr::Prefix(Prefix::Ignore, operand) => Term::bind("_", self.term(*operand), Term::unit()),
            Expr::Infix(Infix::Operator(operator), operands) => self.operation(id, *operator, *operands),
            Expr::Infix(Infix::Connective(connective), operands) => self.connective(*connective, *operands),
            Expr::Infix(Infix::Cons, [head, tail]) => {
                Term::pair(self.term(*head), self.term(*tail)).inject(Side::Right, ty.unroll()).fold(ty)
            }
            Expr::Nil => Term::unit().inject(Side::Left, ty.unroll()).fold(ty),
            Expr::Tuple(parts) => Term::tuple(parts.iter().map(|&part| self.term(part)).collect()),
            &Expr::Component { tuple, index, length, update: None } => self.term(tuple).field(index, length),
            // Projections have no effects, so the new component can be computed among them.
            &Expr::Component { tuple, index, length, update: Some(update) } => {
                self.naming([("t", tuple)], |this, [tuple]| {
                    let part =
                        |at| if at == index { this.term(update) } else { tuple.clone().field(at, length) };
                    Term::tuple((0..length).map(part).collect())
                })
            }
            Expr::If(condition, yes, no) => {
                choice(self.term(*condition), self.term(*yes), no.map_or_else(Term::unit, |no| self.term(no)))
            }
            Expr::Seq([first, rest]) => Term::new(Kind::Seq(self.term(*first), self.term(*rest))),
            Expr::Function(function) => self.function(function, ty),
            Expr::Let(binder, [bound, body]) => {
                let bound = self.term(*bound);
                self.binding(binder, bound, |this| this.term(*body))
            }
            Expr::LetTuple(binders, [bound, body]) => {
                self.naming([("t", *bound)], |this, [tuple]| this.unpacking(binders, &tuple, *body))
            }
            Expr::Ref(binder, [content, body]) => {
                let cell = Term::new(Kind::Allocate(self.typing.of(*content), self.term(*content)));
                self.binding(binder, cell, |this| this.term(*body))
            }
            Expr::Read(cell) => Term::new(Kind::Read(self.term(*cell))),
            Expr::Write(parts) => Term::new(Kind::Write(parts.map(|part| self.term(part)))),
            Expr::Match { list, empty, binders, other } => {
                let list = self.term(*list).unfold();
                let empty = self.under(&Binder::Blank, |this| this.term(*empty));
                let other = self.under(&Binder::Blank, |this| this.unpacking(binders, &Term::var(0), *other));
                let arms =
                    [Arm { name: Name::BLANK, body: empty }, Arm { name: Name::fixed("p"), body: other }];
                Term::new(Kind::Case(list, arms))
            }
        }
    }

    fn function(&mut self, Function { own, parameter, body }: &'q Function, ty: Type) -> Term {
        let argument = ty.built_by(Former::Arrow).map_or(ty, |[argument, _]| argument);
        let lambda = |this: &mut Self| {
            Term::new(Kind::Lambda(name(parameter), argument, this.under(parameter, |this| this.term(*body))))
        };
        match own.as_ref().filter(|own| self.typing.is_used(own, *body)) {
            Some(own) => {
                Term::new(Kind::Fix(ty, Term::new(Kind::Lambda(name(own), ty, self.under(own, lambda)))))
            }
            None => lambda(self),
        }
    }

    fn operation(&mut self, id: ExprId, operator: Operator, [left, right]: [ExprId; 2]) -> Term {
        let ty = self.typing.of(left);
        if ty == Type::int() {
            return operator.term(self.term(left), self.term(right));
        }
        if self.aborts(operator, left) {
            let warning = self.question.span(id).error("values of this type cannot be compared in this way");
            let note = "the run would abort here, which is read as divergence";
            self.warnings.push(warning.with_note(note).into_warning());
        }
        self.naming([("a", left), ("b", right)], |this, operands| match operator {
            _ if this.aborts(operator, left) => Term::new(Kind::Omega(Type::bool())),
            Operator::Equal => equal(ty, operands),
            _ => not(equal(ty, operands)),
        })
    }

    fn connective(&mut self, connective: Connective, [left, right]: [ExprId; 2]) -> Term {
        let combine = |[left, right]: [Term; 2]| match connective {
            Connective::And => choice(left, right, Term::bool(false)),
            Connective::Or => choice(left, Term::bool(true), right),
            Connective::Implies => choice(left, right, Term::bool(true)),
        };
        if self.is_inert[right.0] {
            return combine([self.term(left), self.term(right)]);
        }
        self.naming([("a", left), ("b", right)], |_, operands| combine(operands))
    }

    /// Evaluates expressions in order, and gives `body` a variable or a constant for each.
    fn naming<const N: usize>(
        &mut self,
        operands: [(&'static str, ExprId); N],
        body: impl FnOnce(&mut Self, [Term; N]) -> Term,
    ) -> Term {
        let (outer, mut named) = (self.depth, Vec::new());
        let levels = operands.map(|(name, id)| {
            if let Expr::Name(_) | Expr::Unit | Expr::Bool(_) | Expr::Int(_) = self.question[id] {
                return Err(id);
            }
            named.push((name, self.term(id)));
            self.depth += 1;
            Ok(self.depth - 1)
        });
        let atoms = levels.map(|level| match level {
            Ok(level) => self.variable(level),
            Err(atom) => self.term(atom),
        });
        let body = body(self, atoms);
        self.depth = outer;
        named.into_iter().rfold(body, |body, (name, bound)| Term::bind(name, bound, body))
    }

    /// Binds the components that `body` uses of `tuple`, which is a variable.
    fn unpacking(&mut self, binders: &'q [Binder], tuple: &Term, body: ExprId) -> Term {
        let used = binders.iter().enumerate().filter(|(_, binder)| self.typing.is_used(binder, body));
        let used: Vec<(usize, &Binder)> = used.collect();
        used.iter().for_each(|(_, binder)| self.enter(binder));
        let mut term = self.term(body);
        let outer = self.depth - used.len() as u32;
        for (index, binder) in used.into_iter().rev() {
            self.leave(binder);
            let component = tuple.shift(self.depth - outer).field(index, binders.len());
            term = Term::new(Kind::Let(name(binder), component, term));
        }
        term
    }

    fn binding(&mut self, binder: &'q Binder, bound: Term, body: impl FnOnce(&mut Self) -> Term) -> Term {
        Term::new(Kind::Let(name(binder), bound, self.under(binder, body)))
    }

    fn under(&mut self, binder: &'q Binder, body: impl FnOnce(&mut Self) -> Term) -> Term {
        self.enter(binder);
        let body = body(self);
        self.leave(binder);
        body
    }

    fn enter(&mut self, binder: &'q Binder) {
        if let Some(name) = binder.name() {
            self.levels.entry(name.text()).or_default().push(self.depth);
        }
        self.depth += 1;
    }

    fn leave(&mut self, binder: &Binder) {
        binder.name().and_then(|name| self.levels.get_mut(name.text())?.pop());
        self.depth -= 1;
    }

    fn variable(&self, level: u32) -> Term {
        Term::var(self.depth.saturating_sub(level + 1))
    }
}

fn name(binder: &Binder) -> Name {
    binder.name().map_or(Name::BLANK, |name| Name::new(&unreserved(name.text())))
}
