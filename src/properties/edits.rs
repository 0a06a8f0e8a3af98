//! Pairs of terms that are hard to tell apart: a term, and the same after mutation and sound rewriting.

use crate::calculus::{Former, Kind, Language, Side, Term, Type, TypeKind, Typer, Var};
use crate::generate::{Choices, Terms};

/// A function that makes use of its argument, and an edit of it. The language has nested operands.
pub fn similar_functions(
    choices: &mut Choices,
    language: Language,
    [argument, result]: [Type; 2],
) -> [Term; 2] {
    let bodies = std::iter::repeat_with(|| Terms::of(language).term(choices, &[argument], result)).take(12);
    let uses = |body: &Term| body.occurrences(Var(0)).min(4);
    let original = Term::lambda("x", argument, bodies.max_by_key(uses).unwrap());
    let mut edited = original.clone();
    for _ in 0..=choices.number(&[3, 2, 1]) {
        let mut editor = Editor { choices, typer: Typer::new(language), scope: Vec::new() };
        edited = editor.edit_inside(&edited);
    }
    [original, edited]
}

struct Editor<'c> {
    choices: &'c mut Choices,
    typer: Typer,
    scope: Vec<Type>,
}

impl Editor<'_> {
    fn edit(&mut self, term: &Term) -> Term {
        if term.nodes() > 1 && self.choices.number(&[1, 4]) > 0 {
            return self.edit_inside(term);
        }
        let (language, ty) = (self.typer.language(), self.typer.type_in(&self.scope, term).unwrap());
        let random = Terms::of(language).term(self.choices, &self.scope, ty);
        match self.choices.number(&[3, 1, 1, 1, 2]) {
            0 => random,
            1 => Term::lambda("y", ty, Term::var(0)).apply(term.clone()),
            2 => Term::lambda("_", ty, term.shift(1)).apply(term.clone()),
            3 => Term::new(Kind::If(Term::bool(true), term.clone(), random)),
            _ => Term::lambda("y", ty, expansion(language.expose(ty))).apply(term.clone()),
        }
    }

    fn edit_inside(&mut self, term: &Term) -> Term {
        let weights: Vec<u32> = term.kind().parts().map(|part| part.nodes().min(20) as u32).collect();
        let (chosen, mut position) = (self.choices.number(&weights), 0..);
        let bound = |this: &mut Self, arm: u32| match term.kind() {
            Kind::Case(scrutinee, _) => this
                .typer
                .type_in(&this.scope, scrutinee)?
                .components(Former::Sum)
                .map(|t| t[arm as usize - 1]),
            kind => kind.annotations().first().copied(),
        };
        term.map(|part, binds| {
            if position.next() != Some(chosen) {
                return part.clone();
            }
            let (outer, ty) = (self.scope.len(), (binds > 0).then(|| bound(self, chosen).unwrap()));
            self.scope.extend(ty);
            let edited = self.edit(part);
            self.scope.truncate(outer);
            edited
        })
    }
}

/// The innermost variable, taken apart and put together again.
fn expansion(ty: Type) -> Term {
    let y = Term::var(0);
    match ty.kind() {
        TypeKind::Bool => Term::new(Kind::If(y, Term::bool(true), Term::bool(false))),
        TypeKind::Binary(Former::Product, _) => {
            Term::pair(y.clone().project(Side::Left), y.project(Side::Right))
        }
        TypeKind::Binary(Former::Sum, _) => y.case("z", Side::BOTH.map(|side| Term::var(0).inject(side, ty))),
        TypeKind::Binary(Former::Arrow, [argument, _]) => {
            Term::lambda("z", argument, Term::var(1).apply(Term::var(0)))
        }
        TypeKind::Mu(_) => y.unfold().fold(ty),
        _ => Term::unit(),
    }
}
