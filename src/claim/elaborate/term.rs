//! Type inference for terms and contexts.

use std::mem::replace;

use super::draft::{Constraint, Draft, DraftId};
use super::unify::Partial;
use super::{Checked, Elaborator, FoundHole, Hole, Variable};
use crate::calculus::{Arm, Features, Former, Kind, Name, Side, Type, TypeKind, deep};
use crate::syntax::Span;
use crate::syntax::ast::{self, TermKind};

/// A `def` whose type depends on its use is copied at each use, and copies can double.
const LARGEST_EXPANSION: usize = 3_000_000;

pub(super) type Construct = Kind<DraftId, Partial>;

impl Elaborator<'_> {
    pub(super) fn term(&mut self, term: &ast::Term, expected: Partial) -> Checked<DraftId> {
        if self.drafts.len() > LARGEST_EXPANSION {
            let error =
                term.span.error(format!("the definitions expand to more than {LARGEST_EXPANSION} nodes"));
            return Err(error
                .with_note("a `def` is shared, and not copied, if ascriptions fix its type")
                .into_final());
        }
        let has_exceptions = self.dialect().has(Features::EXCEPTIONS);
        let outer = self.nesting.enter(1, &term.span)?;
        let draft =
            deep(
                || if has_exceptions { self.coerced(term, expected) } else { self.uncoerced(term, expected) },
            );
        self.nesting.leave(outer);
        draft
    }

    pub(super) fn uncoerced(&mut self, term: &ast::Term, expected: Partial) -> Checked<DraftId> {
        let span = &term.span;
        if let Some(builtin) = self.builtin(term, expected) {
            return builtin;
        }
        match &*term.kind {
            _ if self.is_boxed_silently(term, expected) => self.boxed(span, term, expected),
            TermKind::Boxed(content) => self.boxed(span, content, expected),
            TermKind::Label(name, content, body) => self.label(name, content, body, expected),
            TermKind::Fix(functional)
                if self.dialect().has(Features::FIX | Features::CLOSED_CODE)
                    && let TermKind::Lambda(word, written, code) = &*functional.kind =>
            {
                self.recursive_code(span, (word, written, code), expected)
            }
            TermKind::Name(name) => self.name(name, expected),
            TermKind::Ascribe(inner, ty) => {
                let ty = self.annotation(ty)?;
                let inner = self.term(inner, ty)?;
                self.expect(span, ty, expected).map(|()| inner)
            }
            TermKind::Omega(ty) => self.omega(span, ty, expected),
            TermKind::Plug(context, inside) => self.plug(span, context, inside, expected),
            TermKind::Operator(operator) => self.operator(operator, span, expected),
            TermKind::Lambda(..) | TermKind::TypeLambda(..) | TermKind::Destructure(..) => {
                self.code(term, expected)
            }
            TermKind::Instantiate(function, ty) => self.instantiation(span, function, ty, expected),
            TermKind::Pack(hidden, inside) => self.pack(span, hidden, inside, expected),
            TermKind::Unpack(names, package, body) => self.unpack(span, names, [package, body], expected),
            TermKind::Handle(scrutinee, arms) => {
                self.handle(span, scrutinee, arms.each_ref().map(Some), expected)
            }
            TermKind::Catch(scrutinee, arm) => self.handle(span, scrutinee, [None, Some(arm)], expected),
            TermKind::Recursive(name, result, lambda) => self.recursive(name, result, lambda, expected),
            _ => self.construct(term, expected).map(|kind| self.add(Draft::Core(kind))),
        }
    }

    /// A term with exactly one hole, and where that is.
    pub(super) fn context(
        &mut self,
        context: &ast::Term,
        hole: Partial,
        expected: Partial,
    ) -> Checked<(DraftId, FoundHole)> {
        let outer = replace(&mut self.hole, Hole::Wanted(hole));
        let draft = self.term(context, expected)?;
        match replace(&mut self.hole, outer) {
            Hole::Found(found) => Ok((draft, found)),
            _ => Err(context.span.error("a context needs a hole, written `[.]`")),
        }
    }

    fn plug(
        &mut self,
        span: &Span,
        context: &ast::Term,
        inside: &ast::Term,
        expected: Partial,
    ) -> Checked<DraftId> {
        let (hole, had_moved) = (self.unifier.unknown(), replace(&mut self.has_moved_hole, false));
        let (context, found) = self.context(context, hole, expected)?;
        let names = replace(&mut self.has_moved_hole, had_moved)
            .then(|| found.variables.iter().map(|own| own.name).collect());
        let (outer, tier) =
            (replace(&mut self.variables, found.variables).len(), replace(&mut self.tier, found.tier));
        let inside = self.in_tail(true, |this| this.term(inside, hole))?;
        self.variables.truncate(outer);
        self.tier = tier;
        Ok(self.add(Draft::Plug { span: span.clone(), context, inside, outer, names }))
    }

    fn omega(&mut self, span: &Span, written: &ast::Type, expected: Partial) -> Checked<DraftId> {
        let dialect = self.dialect();
        if dialect.is_total() {
            let error = span
                .error(format!("`omega` is not part of the language `{dialect}`, in which every term stops"));
            let partial = crate::calculus::Language::named(&format!("{}_omega", self.language));
            return Err(error.with_notes(partial.map(|partial| format!("`{partial}` has it"))));
        }
        let ty = self.own_type(written)?;
        if !dialect.has(Features::OMEGA) {
            return self.expect_known(span, ty, expected).map(|()| self.add(Draft::Done(dialect.omega(ty))));
        }
        self.require_tail(span, "`omega`")?;
        let is_short = self.unifier.is_computation(expected) && !ty.is_computation();
        let own = if is_short {
            self.introduce(span, expected, Former::Computation)?[Side::Left]
        } else {
            expected
        };
        self.expect_known(span, ty, own).map(|()| self.add(Draft::Core(Kind::Omega(expected))))
    }

    fn construct(&mut self, term: &ast::Term, expected: Partial) -> Checked<Construct> {
        let span = &term.span;
        Ok(match &*term.kind {
            TermKind::Bool(value) => {
                self.expect_known(span, Type::bool(), expected).map(|()| Kind::Bool(*value))?
            }
            TermKind::Hole => {
                self.fill_hole(span, expected, self.variables.clone()).map(|()| Kind::Hole(expected))?
            }
            TermKind::Let(name, bound, body) => self.let_in(Name::new(name.text()), bound, body, expected)?,
            TermKind::Seq(first, rest) if self.dialect().has(Features::SEQUENCE | Features::LET) => {
                let ((first, ty), unit) = (self.infer(first)?, self.unifier.known(Type::unit()));
                match self.unifier.unify(ty, unit, self.language) {
                    true => Kind::Seq(first, self.term(rest, expected)?),
                    false => Kind::Let(Name::BLANK, first, self.under(Name::BLANK, ty, rest, expected)?),
                }
            }
            TermKind::Seq(first, rest) if self.dialect().has(Features::SEQUENCE) => {
                Kind::Seq(self.check(first, Type::unit())?, self.term(rest, expected)?)
            }
            TermKind::Seq(first, rest) => self.let_in(Name::BLANK, first, rest, expected)?,
            TermKind::App(function, argument) => {
                self.require_tail(span, "call")?;
                let (code, ty) = self.infer(function).map(|inferred| self.unboxed(inferred))?;
                let (function, [from, to]) = (code, self.shaped(&function.span, ty, Former::Arrow)?);
                let argument = self.operand(argument, from)?;
                self.expect(span, to, expected).map(|()| Kind::App(function, argument))?
            }
            TermKind::Pair([first, second]) => {
                self.admit_construct(span, "a pair", Features::PAIRS)?;
                let [a, b] = self.introduce(span, expected, Former::Product)?;
                Kind::Pair([self.operand(first, a)?, self.operand(second, b)?])
            }
            TermKind::Tuple(parts) => {
                self.admit_construct(span, "a tuple that is not a pair", Features::TUPLES)?;
                let types: Vec<Partial> = parts.iter().map(|_| self.unifier.unknown()).collect();
                let ty = self.unifier.tuple(&types);
                self.expect(span, ty, expected)?;
                Kind::Tuple(
                    parts
                        .iter()
                        .zip(types)
                        .map(|(part, ty)| self.operand(part, ty))
                        .collect::<Checked<_>>()?,
                )
            }
            TermKind::Project(index, tuple) => {
                let inferred = self.infer(tuple)?;
                let (field, ty) = self.field(&tuple.span, inferred, *index, None)?;
                self.expect(span, ty, expected).map(|()| field)?
            }
            TermKind::Inject(side, payload) => {
                self.admit_construct(span, ["`inl`", "`inr`"][*side], Features::SUMS)?;
                let parts = self.introduce(span, expected, Former::Sum)?;
                Kind::Inject(*side, expected, self.operand(payload, parts[*side])?)
            }
            TermKind::Case(scrutinee, arms) => {
                self.admit_construct(span, "`case`", Features::SUMS)?;
                let (scrutinee, payloads) = self.eliminate(scrutinee, Former::Sum)?;
                let mut arm = |side: Side| {
                    let name = Name::new(arms[side].0.text());
                    self.under(name, payloads[side], &arms[side].1, expected).map(|body| Arm { name, body })
                };
                Kind::Case(scrutinee, [arm(Side::Left)?, arm(Side::Right)?])
            }
            TermKind::If(condition, yes, no) => {
                self.require_tail(span, "`if`")?;
                Kind::If(
                    self.check(condition, Type::bool())?,
                    self.term(yes, expected)?,
                    self.term(no, expected)?,
                )
            }
            TermKind::Fix(functional) => {
                self.admit_construct(span, "`fix`", Features::FIX)?;
                self.introduce(span, expected, Former::Arrow)?;
                let ty = self.unifier.binary(Former::Arrow, [expected, expected]);
                Kind::Fix(expected, self.term(functional, ty)?)
            }
            TermKind::Fold(annotation, inside) => {
                self.admit_construct(span, "`fold`", Features::FOLD)?;
                let mu = self.own_type(annotation)?;
                if !matches!(mu.kind(), TypeKind::Mu(_)) {
                    return Err(annotation
                        .span
                        .error(format!("`fold` makes a recursive type, and `{mu}` is not one")));
                }
                self.expect_known(span, mu, expected)?;
                Kind::Fold(self.unifier.known(mu), self.check(inside, mu.unroll())?)
            }
            TermKind::Unfold(inner) => {
                self.admit_construct(span, "`unfold`", Features::FOLD)?;
                let (draft, folded) = self.infer(inner)?;
                self.constrain(span, Constraint::Unfolds { folded, unfolded: expected })?;
                Kind::Unfold(draft)
            }
            TermKind::Unbox(_) | TermKind::Slot(..) | TermKind::WriteSlot(..) => {
                self.access(term, expected)?
            }
            TermKind::Unit => {
                self.admit_construct(span, "`unit`", Features::UNIT)?;
                self.expect_known(span, Type::unit(), expected).map(|()| Kind::Unit)?
            }
            _ => self.effect(term, expected)?,
        })
    }

    fn let_in(
        &mut self,
        name: Name,
        bound: &ast::Term,
        body: &ast::Term,
        expected: Partial,
    ) -> Checked<Construct> {
        let (bound, ty) = self.bound(bound)?;
        let body = self.under(name, ty, body, expected)?;
        Ok(self.binding_of(name, ty, bound, body))
    }

    pub(super) fn binding_of(&mut self, name: Name, ty: Partial, bound: DraftId, body: DraftId) -> Construct {
        if self.dialect().has(Features::LET) {
            return Kind::Let(name, bound, body);
        }
        Kind::App(self.add(Draft::Core(Kind::Lambda(name.in_let(), ty, body))), bound)
    }

    /// A component of a pair or of another tuple, which has to have `length` of them if that is given.
    pub(super) fn field(
        &mut self,
        span: &Span,
        inferred: (DraftId, Partial),
        index: usize,
        length: Option<usize>,
    ) -> Checked<(Construct, Partial)> {
        let (tuple, ty) = self.unboxed(inferred);
        let (field, types) = match self.unifier.fields(ty, self.language) {
            Some(types) => (Some(Kind::Field(index, tuple)), types),
            None => (
                Side::BOTH.get(index).map(|&side| Kind::Project(side, tuple)),
                self.shaped(span, ty, Former::Product)?.into(),
            ),
        };
        let found = field
            .zip(types.get(index).copied())
            .filter(|_| length.is_none_or(|length| length == types.len()));
        let wanted = length.map_or(format!("at least {}", index + 1), |length| length.to_string());
        found.ok_or_else(|| {
            span.error(format!(
                "expected a tuple of {wanted} components, but the type here is `{}`",
                self.describe(ty)
            ))
        })
    }

    pub(super) fn fill_hole(&mut self, span: &Span, ty: Partial, variables: Vec<Variable>) -> Checked<()> {
        match replace(
            &mut self.hole,
            Hole::Found(FoundHole { span: span.clone(), variables, tier: self.tier }),
        ) {
            Hole::Wanted(wanted) => self.expect(span, wanted, ty),
            Hole::Found(first) => {
                Err(span.error("a context has only one hole").with_related(&first.span, "the first is here"))
            }
            Hole::Forbidden => Err(span
                .error("this is a context, and a term is needed")
                .with_note("fill its hole with `plug`")),
        }
    }

    /// An operand, and its type.
    pub(super) fn infer(&mut self, term: &ast::Term) -> Checked<(DraftId, Partial)> {
        let ty = self.unifier.unknown();
        Ok((self.operand(term, ty)?, ty))
    }

    pub(super) fn check(&mut self, term: &ast::Term, ty: Type) -> Checked<DraftId> {
        let ty = self.unifier.known(ty);
        self.operand(term, ty)
    }

    pub(super) fn under(
        &mut self,
        name: Name,
        ty: Partial,
        body: &ast::Term,
        expected: Partial,
    ) -> Checked<DraftId> {
        self.variables.push(self.variable(name, ty));
        let body = self.term(body, expected);
        self.variables.pop();
        body
    }

    pub(super) fn introduce(
        &mut self,
        span: &Span,
        expected: Partial,
        former: Former,
    ) -> Checked<[Partial; 2]> {
        self.unifier.components(expected, former, self.language).ok_or_else(|| {
            span.error(format!(
                "expected a term of type `{}`, but this is {}",
                self.describe(expected),
                noun(former)
            ))
        })
    }

    fn eliminate(&mut self, term: &ast::Term, former: Former) -> Checked<(DraftId, [Partial; 2])> {
        let (draft, ty) = self.infer(term)?;
        Ok((draft, self.shaped(&term.span, ty, former)?))
    }

    /// The components of the type of what stands at `span`, which has to be built by `former`.
    pub(super) fn shaped(&mut self, span: &Span, ty: Partial, former: Former) -> Checked<[Partial; 2]> {
        self.unifier.components(ty, former, self.language).ok_or_else(|| {
            let hint = match (former, self.unifier.preview(ty).kind()) {
                (Former::Arrow, TypeKind::Quantified(quantifier, _)) => Some(
                    ["give it a type first, as in `f[Bool] x`", "`unpack` it first"][quantifier as usize]
                        .to_owned(),
                ),
                _ => None,
            };
            span.error(format!("expected {}, but this has type `{}`", noun(former), self.describe(ty)))
                .with_notes(hint)
        })
    }

    pub(super) fn expect(&mut self, span: &Span, found: Partial, expected: Partial) -> Checked<()> {
        if self.unifier.unify(found, expected, self.language) {
            return Ok(());
        }
        let [found, expected] = [found, expected].map(|ty| self.describe(ty));
        Err(span.error(format!("expected a term of type `{expected}`, but this has type `{found}`")))
    }

    pub(super) fn expect_known(&mut self, span: &Span, found: Type, expected: Partial) -> Checked<()> {
        let found = self.unifier.known(found);
        self.expect(span, found, expected)
    }

    pub(super) fn admit_construct(&self, span: &Span, what: &str, needs: Features) -> Checked<()> {
        let error = || span.error(format!("{what} is not part of the language `{}`", self.dialect()));
        self.dialect().has(needs).then_some(()).ok_or_else(error)
    }
}

fn noun(former: Former) -> &'static str {
    match former {
        Former::Arrow => "a function",
        Former::Sum => "a tagged value",
        Former::Product => "a pair",
        Former::Computation => "a computation",
    }
}
