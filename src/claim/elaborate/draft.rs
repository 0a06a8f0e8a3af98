//! What inference puts off, and the step from a draft to a term.

use rustc_hash::FxHashMap;

use super::unify::Partial;
use super::{Checked, Elaborator};
use crate::calculus::{
    Depth, Filling, Kind, Language, Name, SymbolId, Term, Tier, Type, TypeKind, Typer, Var, deep,
};
use crate::syntax::Span;
use crate::translate::{Free, Pass, Translation};

#[derive(Clone, Copy)]
pub struct DraftId(pub usize);

#[derive(Clone)]
pub enum Draft {
    Core(Kind<DraftId, Partial>),
    Done(Term),
    /// `outer` counts the variables in scope outside the context. If a translation has rebuilt the
    /// binders around the hole, `names` has the variables that were in scope there.
    Plug {
        span: Span,
        context: DraftId,
        inside: DraftId,
        outer: usize,
        names: Option<Vec<Name>>,
    },
    /// `ty` is the type of the body.
    TypeLambda {
        name: Name,
        id: SymbolId,
        ty: Partial,
        body: DraftId,
    },
    /// `ty` is the type of the function.
    Instantiate {
        function: DraftId,
        ty: Partial,
        argument: Type,
    },
    Unpack {
        names: [Name; 2],
        id: SymbolId,
        package: DraftId,
        body: DraftId,
    },
    /// The fixed point of a functional, in this dialect, with the types of its argument and its result.
    Recursive(Language, [Partial; 2], DraftId),
    /// The body, with the content in the place of its innermost variable.
    Label {
        content: DraftId,
        body: DraftId,
    },
    /// A closed function, and operands to put in the place of its first variables.
    Substitute(Term, Vec<DraftId>),
    Translate {
        span: Span,
        translation: Translation,
        pass: Pass,
        from: (Language, Tier),
        scope: Vec<Free>,
        inside: DraftId,
    },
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

#[derive(Clone)]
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
        if term.has_abstract_types() {
            let error = span.error("a type variable escapes its binder here");
            return Err(error.with_note("by the rule for `unpack`, no type outside it can use its variable"));
        }
        self.conformed(&term, span, (self.language, self.tier), scope)
    }

    /// The term in the grammar of a dialect.
    fn conformed(
        &mut self,
        term: &Term,
        span: &Span,
        (language, tier): (Language, Tier),
        scope: &[Type],
    ) -> Checked<Term> {
        let typer = self.cache.typers.entry(language).or_insert_with(|| Typer::new(language));
        if let Some(term) = language
            .name_operands(term, tier.side(), scope)
            .filter(|term| typer.type_in(scope, term).is_some())
        {
            return language
                .check_dialect(&term, tier)
                .map(|_| term)
                .map_err(|violation| span.error(violation.to_string()));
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
            Draft::Plug { context, inside, names: None, .. } => {
                Ok(self.build(context)?.plug(&self.build(inside)?))
            }
            Draft::Plug { span, context, inside, outer, names: Some(names) } => {
                let plugged = plug_by_name(&self.build(context)?, &self.build(inside)?, &names, outer);
                plugged.ok_or_else(|| {
                    span.error("the translated context no longer binds the variables of this term")
                })
            }
            Draft::TypeLambda { name, id, ty, body } => {
                let body = self.build(body)?.capture(&[id]);
                let is_polymorphic = !self.unifier.settle(ty).capture(id).is_closed();
                Ok(if is_polymorphic {
                    Term::new(Kind::TypeLambda(name, body))
                } else {
                    body.open(&[Filling::Type(Type::bool())])
                })
            }
            Draft::Instantiate { function, ty, argument } => {
                let is_polymorphic = matches!(self.unifier.settle(ty).kind(), TypeKind::Quantified(..));
                self.build(function)
                    .map(|function| if is_polymorphic { function.instantiate(argument) } else { function })
            }
            Draft::Unpack { names, id, package, body } => {
                // No symbol has this number: the value is a variable already.
                let body = self.build(body)?.capture(&[id, SymbolId(u32::MAX)]);
                Ok(Term::new(Kind::Unpack(names, self.build(package)?, body)))
            }
            Draft::Recursive(dialect, types, functional) => {
                let types = types.map(|ty| self.unifier.settle(ty));
                Ok(dialect.fixed_point(&self.build(functional)?, types))
            }
            Draft::Label { content, body } => Ok(self.build(body)?.substitute(&self.build(content)?)),
            Draft::Substitute(function, operands) => {
                operands.into_iter().try_fold(function, |function, operand| {
                    let operand = self.build(operand)?;
                    Ok(function
                        .beta(&operand)
                        .filter(|_| operand.is_value())
                        .unwrap_or_else(|| function.apply(operand)))
                })
            }
            Draft::Translate { span, translation, pass, from, scope, inside } => {
                let (term, types) = (self.build(inside)?, Vec::from_iter(scope.iter().map(|free| free.ty)));
                let term = self.conformed(&term, &span, from, &types)?;
                self.translator_of(translation)
                    .apply(pass, &term, &scope)
                    .map_err(|failure| span.error(failure.to_string()))
            }
            Draft::Compile(span, inside) => {
                let term = self.build(inside)?;
                Ok(self.translator(&span)?.erase(&term))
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

/// Plugs in a term whose free variables are `names`, innermost last, of which the first `outer` are
/// bound outside the context. The user's binders around the hole capture them by name.
fn plug_by_name(context: &Term, inside: &Term, names: &[Name], outer: usize) -> Option<Term> {
    let (binders, mut is_bound) = (context.binders_around_hole(), true);
    let inside = inside.replace_free(0, &mut |Var(index)| {
        let position = names.len().saturating_sub(index as usize + 1);
        let is_it = |binder: &Name| {
            binder.is_written() && names.get(position).is_some_and(|name| name.text() == binder.text())
        };
        let found = binders
            .iter()
            .rev()
            .position(is_it)
            .or(outer.checked_sub(position + 1).map(|index| binders.len() + index));
        is_bound &= found.is_some();
        Filling::Var(Var(found.unwrap_or(0) as u32))
    });
    is_bound.then(|| context.plug(&inside))
}
