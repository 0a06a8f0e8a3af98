//! Resolves names and infers types, by unification and with no polymorphism.

use rustc_hash::{FxHashMap, FxHashSet};

use super::unify::{Head, Partial, Unifier};
use crate::calculus::{Type, deep};
use crate::syntax::ml::{Binder, Expr, ExprId, Function, Infix, Prefix, Question, TypeExpr};
use crate::syntax::{Diagnostic, Span, suggestion};

type Checked<T> = Result<T, Diagnostic>;

/// What lowering needs to know about a well-typed question.
pub struct Typing {
    types: Vec<Type>,
    /// The binders that are used, each as its scope and its place in the file.
    used: FxHashSet<(ExprId, usize)>,
}

impl Typing {
    pub fn of(&self, id: ExprId) -> Type {
        self.types[id.0]
    }

    /// Whether the binder's name is used in `body`, the expression that it scopes over. The name
    /// of a `let rec` scopes over two.
    pub fn is_used(&self, binder: &Binder, body: ExprId) -> bool {
        matches!(binder, Binder::Name(name) if self.used.contains(&(body, name.bytes().start)))
    }
}

pub fn infer(question: &Question) -> Checked<Typing> {
    let mut unifier = Unifier::default();
    let types = question.exprs.iter().map(|_| unifier.unknown()).collect();
    let mut inference =
        Inference { question, unifier, types, scope: FxHashMap::default(), used: FxHashSet::default() };
    let whole = inference.annotation();
    for side in question.sides {
        inference.check(side, whole)?;
    }
    let Inference { mut unifier, types, used, .. } = inference;
    let settle = |(&ty, (_, span)): (&Partial, &(Expr, Span))| {
        unifier.settle(ty).ok_or_else(|| span.error("the type of this would have to contain itself"))
    };
    let types = types.iter().zip(&question.exprs).map(settle).collect::<Checked<_>>()?;
    if unifier.has_unknowns(whole) {
        let message = format!("the type of the two sides is not fully known: `{}`", unifier.show(whole));
        return Err(question.separator.error(message).with_note("give it here, as in `|||_ int -> int`"));
    }
    Ok(Typing { types, used })
}

struct Inference<'q> {
    question: &'q Question,
    unifier: Unifier,
    types: Vec<Partial>,
    /// The meanings of each name, innermost last.
    scope: FxHashMap<&'q str, Vec<Meaning>>,
    used: FxHashSet<(ExprId, usize)>,
}

#[derive(Clone, Copy)]
struct Meaning {
    binder: (ExprId, usize),
    sort: Sort,
    /// For a cell, that of its content.
    ty: Partial,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Sort {
    Variable,
    Cell,
}

impl<'q> Inference<'q> {
    fn annotation(&mut self) -> Partial {
        let mut built: Vec<Partial> = Vec::new();
        for ty in &self.question.types {
            let (head, parts) = match ty {
                TypeExpr::Unit => (Head::Unit, &[][..]),
                TypeExpr::Bool => (Head::Bool, &[][..]),
                TypeExpr::Int => (Head::Int, &[][..]),
                TypeExpr::List(element) => (Head::List, std::slice::from_ref(element)),
                TypeExpr::Tuple(parts) => (Head::Tuple, &parts[..]),
                TypeExpr::Arrow(parts) => (Head::Arrow, &parts[..]),
            };
            built.push(self.unifier.build(head, &Vec::from_iter(parts.iter().map(|part| built[part.0]))));
        }
        self.question.annotation.map_or_else(|| self.unifier.unknown(), |whole| built[whole.0])
    }

    /// The expected type is pushed inwards, so that an error is about the smallest part at fault.
    fn check(&mut self, id: ExprId, expected: Partial) -> Checked<()> {
        self.types[id.0] = expected;
        deep(|| self.rule(id, expected))
    }

    fn infer(&mut self, id: ExprId) -> Checked<Partial> {
        let ty = self.unifier.unknown();
        self.check(id, ty).map(|()| ty)
    }

    fn check_base(&mut self, id: ExprId, head: Head) -> Checked<()> {
        let ty = self.unifier.build(head, &[]);
        self.check(id, ty)
    }

    fn rule(&mut self, id: ExprId, expected: Partial) -> Checked<()> {
        let question = self.question;
        match &question[id] {
            Expr::Unit => self.gives(id, Head::Unit, &[]),
            Expr::Bool(_) => self.gives(id, Head::Bool, &[]),
            Expr::Int(_) => self.gives(id, Head::Int, &[]),
            Expr::Bottom => Ok(()),
            Expr::Name(_) => self.look_up(id, Sort::Variable).and_then(|ty| self.has(id, ty)),
            Expr::Apply([function, argument]) => {
                let [parameter, result] = [(); 2].map(|()| self.unifier.unknown());
                let arrow = self.unifier.build(Head::Arrow, &[parameter, result]);
                self.check(*function, arrow)?;
                self.check(*argument, parameter)?;
                self.has(id, result)
            }
            Expr::Prefix(Prefix::Ignore, operand) => {
                self.infer(*operand)?;
                self.gives(id, Head::Unit, &[])
            }
            Expr::Prefix(prefix, operand) => {
                let head = if *prefix == Prefix::Not { Head::Bool } else { Head::Int };
                self.check_base(*operand, head)?;
                self.gives(id, head, &[])
            }
            Expr::Infix(infix, operands) => self.infix(id, *infix, *operands),
            Expr::Tuple(parts) => {
                let types = self.unknowns(parts.len());
                self.gives(id, Head::Tuple, &types)?;
                parts.iter().zip(types).try_for_each(|(&part, ty)| self.check(part, ty))
            }
            Expr::Component { tuple, index, length, update } => {
                let types = self.unknowns(*length);
                let whole = self.unifier.build(Head::Tuple, &types);
                self.check(*tuple, whole)?;
                update.iter().try_for_each(|&update| self.check(update, types[*index]))?;
                self.has(id, if update.is_some() { whole } else { types[*index] })
            }
            Expr::If(condition, yes, no) => {
                self.check_base(*condition, Head::Bool)?;
                if no.is_none() {
                    let note = "an `if` with no `else` gives `()`";
                    self.gives(id, Head::Unit, &[]).map_err(|error| error.with_note(note))?;
                }
                [yes].into_iter().chain(no).try_for_each(|&branch| self.check(branch, expected))
            }
            Expr::Seq([first, rest]) => {
                self.check_base(*first, Head::Unit)?;
                self.check(*rest, expected)
            }
            Expr::Function(Function { own, parameter, body }) => {
                let [argument, result] = [self.type_for(parameter), self.unifier.unknown()];
                self.gives(id, Head::Arrow, &[argument, result])?;
                let binders = own.iter().map(|own| (own, expected)).chain([(parameter, argument)]);
                self.under(binders.collect(), Sort::Variable, *body, result)
            }
            Expr::Let(binder, [bound, body]) | Expr::Ref(binder, [bound, body]) => {
                let sort = if let Expr::Ref(..) = question[id] { Sort::Cell } else { Sort::Variable };
                let ty = self.infer(*bound)?;
                self.under(vec![(binder, ty)], sort, *body, expected)
            }
            Expr::LetTuple(binders, [bound, body]) => {
                let types: Vec<Partial> = binders.iter().map(|binder| self.type_for(binder)).collect();
                let whole = self.unifier.build(Head::Tuple, &types);
                self.check(*bound, whole)?;
                self.under(binders.iter().zip(types).collect(), Sort::Variable, *body, expected)
            }
            Expr::Read(cell) => self.look_up(*cell, Sort::Cell).and_then(|content| self.has(id, content)),
            Expr::Write([cell, value]) => {
                let content = self.look_up(*cell, Sort::Cell)?;
                self.check(*value, content)?;
                self.gives(id, Head::Unit, &[])
            }
            Expr::Nil => {
                let element = self.unifier.unknown();
                self.gives(id, Head::List, &[element])
            }
            Expr::Match { list, empty, binders: [head, tail], other } => {
                let element = self.unifier.unknown();
                let whole = self.unifier.build(Head::List, &[element]);
                self.check(*list, whole)?;
                self.check(*empty, expected)?;
                self.under(vec![(head, element), (tail, whole)], Sort::Variable, *other, expected)
            }
        }
    }

    fn infix(&mut self, id: ExprId, infix: Infix, [left, right]: [ExprId; 2]) -> Checked<()> {
        let head = match infix {
            Infix::Cons => {
                let element = self.unifier.unknown();
                self.gives(id, Head::List, &[element])?;
                self.check(left, element)?;
                return self.check(right, self.types[id.0]);
            }
            Infix::Operator(operator) if operator.is_comparison() => {
                let ty = self.infer(left)?;
                self.check(right, ty)?;
                return self.gives(id, Head::Bool, &[]);
            }
            Infix::Operator(_) => Head::Int,
            Infix::Connective(_) => Head::Bool,
        };
        self.check_base(left, head)?;
        self.check_base(right, head)?;
        self.gives(id, head, &[])
    }

    fn unknowns(&mut self, count: usize) -> Vec<Partial> {
        (0..count).map(|_| self.unifier.unknown()).collect()
    }

    fn type_for(&mut self, binder: &Binder) -> Partial {
        if let Binder::Unit = binder { self.unifier.build(Head::Unit, &[]) } else { self.unifier.unknown() }
    }

    fn gives(&mut self, id: ExprId, head: Head, parts: &[Partial]) -> Checked<()> {
        let found = self.unifier.build(head, parts);
        self.has(id, found)
    }

    /// Compares the type found for an expression with the one that is expected of it.
    fn has(&mut self, id: ExprId, found: Partial) -> Checked<()> {
        let expected = self.types[id.0];
        if self.unifier.unify(expected, found) {
            return Ok(());
        }
        let [expected, found] = [expected, found].map(|ty| self.unifier.show(ty));
        Err(self.question.span(id).error(format!("this has type `{found}`, but `{expected}` is expected")))
    }

    fn under(
        &mut self,
        binders: Vec<(&'q Binder, Partial)>,
        sort: Sort,
        body: ExprId,
        expected: Partial,
    ) -> Checked<()> {
        let names = || binders.iter().filter_map(|(binder, ty)| Some((binder.name()?, *ty)));
        for (name, ty) in names() {
            let meaning = Meaning { binder: (body, name.bytes().start), sort, ty };
            self.scope.entry(name.text()).or_default().push(meaning);
        }
        self.check(body, expected)?;
        for (name, _) in names() {
            self.scope.get_mut(name.text()).and_then(Vec::pop);
        }
        Ok(())
    }

    fn look_up(&mut self, id: ExprId, sort: Sort) -> Checked<Partial> {
        let span = self.question.span(id);
        let name = span.text();
        let Some(meaning) = self.scope.get(name).and_then(|meanings| meanings.last()) else {
            let visible = self.scope.iter().filter(|(_, meanings)| !meanings.is_empty());
            let hint = suggestion(name, visible.map(|(name, _)| *name));
            return Err(span.error(format!("`{name}` is not defined")).with_notes(hint));
        };
        self.used.insert(meaning.binder);
        match meaning.sort {
            own if own == sort => Ok(meaning.ty),
            Sort::Cell => Err(span
                .error(format!("`{name}` is a cell, and a cell is not a value"))
                .with_note(format!("`!{name}` reads it"))),
            Sort::Variable => Err(span
                .error(format!("`{name}` is a variable, not a cell"))
                .with_note(format!("`ref {name} = … in …` makes a cell"))),
        }
    }
}
