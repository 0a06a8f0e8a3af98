//! What inference puts off, and the step from a draft to a term.

use rustc_hash::FxHashMap;

use super::unify::Partial;
use super::{Checked, Elaborator};
use crate::calculus::{Depth, Kind, Language, Term, Type, TypeKind, Typer, deep};
use crate::syntax::Span;

#[derive(Clone, Copy)]
pub struct DraftId(pub usize);

#[derive(Clone)]
pub enum Draft {
    Core(Kind<DraftId, Partial>),
    Done(Term),
    Plug(DraftId, DraftId),
    Compile(Span, DraftId),
    /// `backtranslate` if the source type of the hole is given.
    Emulate {
        span: Span,
        depth: Depth,
        hole: Option<Type>,
        scope: Vec<Partial>,
        inside: DraftId,
    },
}

/// An equation between types that unification cannot solve until one of them is known.
#[derive(Clone, Copy)]
pub enum Constraint {
    Unfolds {
        folded: Partial,
        unfolded: Partial,
    },
    /// `source` is `BtT(depth, target)`.
    Emulates {
        depth: Depth,
        target: Partial,
        source: Partial,
    },
}

pub struct Postponed {
    span: Span,
    language: Language,
    constraint: Constraint,
}

impl Elaborator<'_> {
    pub(super) fn constrain(&mut self, span: &Span, constraint: Constraint) -> Checked<()> {
        let postponed = Postponed { span: span.clone(), language: self.language, constraint };
        if self.is_ready(constraint) {
            return self.enforce(&postponed);
        }
        self.postponed.push(postponed);
        Ok(())
    }

    /// Enforces the constraints from number `first` on, those that need no guess before the others.
    pub(super) fn solve(&mut self, first: usize) -> Checked<()> {
        let mut waiting = self.postponed.split_off(first);
        while !waiting.is_empty() {
            let ready =
                |this: &Self| waiting.iter().position(|postponed| this.is_ready(postponed.constraint));
            if ready(self).is_none() {
                self.share_targets(&waiting);
            }
            if ready(self).is_none() {
                // A source type with unknown parts makes the poorest guess, so it goes last.
                let (sure, unsure): (Vec<_>, _) =
                    waiting.iter().rev().partition(|p| self.has_whole_source(p));
                sure.into_iter().chain(unsure).try_for_each(|postponed| self.guess(postponed))?;
            }
            let next = ready(self).unwrap_or(0);
            self.enforce(&waiting.remove(next))?;
        }
        Ok(())
    }

    fn is_ready(&self, constraint: Constraint) -> bool {
        match constraint {
            Constraint::Unfolds { folded, .. } => !self.unifier.is_unknown(folded),
            Constraint::Emulates { target, .. } => self.unifier.is_complete(target),
        }
    }

    /// An emulated value has one target type: the one that it was made from, wherever it is used.
    fn share_targets(&mut self, waiting: &[Postponed]) {
        let Some(language) = self.translation.map(|translation| translation.target) else { return };
        let mut seen: FxHashMap<Partial, Partial> = FxHashMap::default();
        for postponed in waiting {
            let Constraint::Emulates { target, source, .. } = postponed.constraint else { continue };
            let source = self.unifier.root(source);
            let known = self.origins.get(&source).map(|&origin| self.unifier.known(origin));
            // If the two disagree, `enforce` says so.
            self.unifier.unify(target, known.unwrap_or(*seen.entry(source).or_insert(target)), language);
        }
    }

    fn has_whole_source(&self, postponed: &Postponed) -> bool {
        matches!(postponed.constraint, Constraint::Emulates { source, .. } if self.unifier.is_complete(source))
    }

    /// Fills in what is unknown of an emulated term's type from the type that is expected of it.
    fn guess(&mut self, postponed: &Postponed) -> Checked<()> {
        let Constraint::Emulates { depth, target, source } = postponed.constraint else { return Ok(()) };
        let expected = self.unifier.preview(source);
        let translator = self.translator(&postponed.span)?;
        let language = translator.translation().target;
        if let Some(guess) = translator.preimage(depth, expected) {
            let guess = self.unifier.known(guess);
            self.unifier.unify(target, guess, language);
        }
        Ok(())
    }

    fn enforce(&mut self, Postponed { span, language, constraint }: &Postponed) -> Checked<()> {
        let (found, expected) = match *constraint {
            Constraint::Unfolds { folded, unfolded } => {
                let mu = self.unifier.preview(folded);
                if !matches!(mu.kind(), TypeKind::Mu(_)) {
                    let ty = self.unifier.describe(folded);
                    return Err(
                        span.error(format!("`unfold` needs a term of a recursive type, not of type `{ty}`"))
                    );
                }
                (self.unifier.known(mu.unroll()), unfolded)
            }
            Constraint::Emulates { depth, target, source } => {
                let target = self.unifier.settle(target);
                (self.btt(span, depth, target)?, source)
            }
        };
        self.in_language(*language, |this| this.expect(span, found, expected))
    }

    /// The term of a draft in the current language, whose free variables have the types of `scope`.
    pub(super) fn finish(&mut self, draft: DraftId, span: &Span, scope: &[Type]) -> Checked<Term> {
        let term = self.build(draft)?;
        let language = self.language;
        let typer = self.cache.typers.entry(language).or_insert_with(|| Typer::new(language));
        if typer.type_in(&mut scope.to_vec(), &term).is_some() {
            return Ok(term);
        }
        Err(match &self.foreign {
            Some((span, home)) => {
                span.error(format!("this gives a term of `{home}`, which is not one of `{language}`"))
            }
            None => span
                .error(format!("with its operators expanded, this is not a well-typed term of `{language}`")),
        })
    }

    fn build(&mut self, draft: DraftId) -> Checked<Term> {
        deep(|| match self.drafts[draft.0].clone() {
            Draft::Done(term) => Ok(term),
            Draft::Core(kind) => {
                let typed = kind.map(|part, _| *part, |ty| self.unifier.settle(*ty));
                typed.try_map(|part, _| self.build(*part), |ty| Ok(*ty)).map(Term::new)
            }
            Draft::Plug(context, inside) => Ok(self.build(context)?.plug(&self.build(inside)?)),
            Draft::Compile(span, inside) => {
                let term = self.build(inside)?;
                Ok(self.translator(&span)?.compile(&term))
            }
            Draft::Emulate { span, depth, hole, scope, inside } => {
                let term = self.build(inside)?;
                let scope: Vec<Type> = scope.into_iter().map(|ty| self.unifier.settle(ty)).collect();
                let translator = self.translator(&span)?;
                let emulated = match hole {
                    Some(hole) => translator.backtranslate(depth, hole, &term, &scope),
                    None => translator.emulate(depth, &term, &scope),
                };
                let target = translator.translation().target;
                emulated
                    .ok_or_else(|| span.error(format!("the operand is not a well-typed term of `{target}`")))
            }
        })
    }
}
