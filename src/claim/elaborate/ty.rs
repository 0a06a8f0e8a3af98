//! Surface types and numbers.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::operator::unoffered;
use super::unify::Partial;
use super::{Checked, Elaborator, Identity};
use crate::calculus::{Depth, Features, Language, Precision, Side, Type, TypeKind, Var, Wrapper, deep};
use crate::claim::Binding;
use crate::claim::abbreviations::Abbreviation;
use crate::syntax::{Diagnostic, Span, ast, suggestion};
use crate::translate::{Scheme, Translation, result_type, universal_type};

/// A back-translation takes memory in proportion to its depth.
const DEEPEST_EMULATION: u32 = 20_000;

impl Elaborator<'_> {
    /// A closed, contractive type or pseudo-type.
    pub fn ty(&mut self, ty: &ast::Type) -> Checked<Type> {
        self.type_under(ty, &mut Vec::new())
    }

    /// A type of `language`.
    pub fn type_in(&mut self, ty: &ast::Type, language: Language) -> Checked<Type> {
        admit(self.ty(ty)?, &ty.span, language)
    }

    /// A type of the current dialect.
    pub(super) fn own_type(&mut self, written: &ast::Type) -> Checked<Type> {
        let ty = self.ty(written)?;
        if !(self.language.has(Features::FOREIGN) && ty.features().contains(Features::FOREIGN)) {
            return admit(ty, &written.span, self.dialect());
        }
        let error = || misplaced(ty, &written.span, self.dialect());
        self.language.has_type_in(ty, self.tier).then_some(ty).ok_or_else(error)
    }

    /// A type of the current language, as inference sees it.
    pub(super) fn annotation(&mut self, ty: &ast::Type) -> Checked<Partial> {
        self.own_type(ty)?;
        self.source_type(ty)
    }

    /// Like `annotation`, for a type that a variable can have.
    pub(super) fn value_annotation(&mut self, written: &ast::Type) -> Checked<Partial> {
        let ty = self.annotation(written)?;
        if self.unifier.is_computation(ty) {
            return Err(written.span.error("a value cannot have a computation type"));
        }
        Ok(ty)
    }

    /// The source type of a type or a pseudo-type that has been checked already.
    ///
    /// `BtT(n, T)` forgets what `T` has below depth `n`, but an emulation at depth `n` looks one
    /// level further. So inference keeps a note of `T`, wherever in the type it was written.
    pub(super) fn source_type(&mut self, ty: &ast::Type) -> Checked<Partial> {
        let marked = self.marking(true, |this| this.ty(ty))?;
        self.noted(marked, &ty.span, &mut FxHashMap::default())
    }

    fn marking<T>(&mut self, marks_btt: bool, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.marks_btt, marks_btt);
        let done = work(self);
        self.marks_btt = outer;
        done
    }

    fn noted(&mut self, marked: Type, span: &Span, done: &mut FxHashMap<Type, Partial>) -> Checked<Partial> {
        if let Some(&partial) = done.get(&marked) {
            return Ok(partial);
        }
        let partial = match marked.kind() {
            _ if !marked.has_emul() => self.unifier.known(marked),
            TypeKind::Emul(depth, _, target) => self.btt(span, depth, target)?,
            TypeKind::Binary(former, [a, b]) => {
                let parts = deep(|| Checked::Ok([self.noted(a, span, done)?, self.noted(b, span, done)?]))?;
                self.unifier.binary(former, parts)
            }
            _ => {
                let source = self.translator(span)?.sides(marked)[Side::Left];
                self.unifier.known(source)
            }
        };
        done.insert(marked, partial);
        Ok(partial)
    }

    /// `BtT(depth, target)`, with a note of `target`.
    pub(super) fn btt(&mut self, span: &Span, depth: Depth, target: Type) -> Checked<Partial> {
        let btt = self.translator(span)?.btt(depth, target);
        let partial = self.unifier.distinct(btt);
        self.origins.insert(partial, target);
        Ok(partial)
    }

    fn type_under<'t>(&mut self, ty: &'t ast::Type, mus: &mut Vec<&'t str>) -> Checked<Type> {
        deep(|| match &*ty.kind {
            ast::TypeKind::Unit => Ok(Type::unit()),
            ast::TypeKind::Bool => Ok(Type::bool()),
            ast::TypeKind::Empty => Ok(Type::empty()),
            ast::TypeKind::Starred(quantified) => self.quantified(quantified, true, mus),
            ast::TypeKind::Unary(
                wrapper @ (Wrapper::Lump(convention) | Wrapper::Suspension(convention)),
                inside,
            ) => {
                let side = if let Wrapper::Lump(_) = wrapper { Side::Right } else { Side::Left };
                Ok(Type::unary(
                    *wrapper,
                    self.in_tier(convention.tiers()[side], |this| this.type_under(inside, mus))?,
                ))
            }
            ast::TypeKind::Unary(wrapper, inside) => Ok(Type::unary(*wrapper, self.type_under(inside, mus)?)),
            ast::TypeKind::Tuple(parts) => Ok(Type::tuple(
                &parts.iter().map(|part| self.type_under(part, mus)).collect::<Checked<Vec<_>>>()?,
            )),
            ast::TypeKind::Quantified(..) => self.quantified(ty, false, mus),
            ast::TypeKind::Translated { of_terms, source } => {
                let translator = self.translator(&ty.span)?;
                let (translation, convention) = (translator.translation(), translator.convention());
                if let Scheme::Staged(conventions) = translation.scheme {
                    let source = admit(self.type_under(source, mus)?, &source.span, translation.source)?;
                    return Ok(conventions.iter().fold(source, |ty, convention| convention.value_type(ty)));
                }
                let convention = convention.ok_or_else(|| unoffered(&ty.span, translation))?;
                let source = admit(self.type_under(source, mus)?, &source.span, translation.source)?;
                Ok(if *of_terms { convention.term_type(source) } else { convention.value_type(source) })
            }
            ast::TypeKind::Name(name) => {
                let text = name.text();
                if let Some(index) = mus.iter().rev().position(|&bound| bound == text && text != "_") {
                    return Ok(Type::new(TypeKind::Var(Var(index as u32))));
                }
                let hinted = self.hinted.filter(|(own, _)| own.text() == text).map(|(_, ty)| ty);
                if let Some(ty) = self.type_named(name)?.or(hinted).or_else(|| self.bound_type(name)) {
                    return Ok(ty);
                }
                let Some(declared) = self.abbreviations.types.get(text).cloned() else {
                    match text {
                        "Int" => return Ok(Type::int()),
                        "Empty" => return Ok(Type::empty()),
                        "U" if self.universal_source(&name.0).is_ok() => return Ok(universal_type()),
                        "R" if self.universal_source(&name.0).is_ok() => return Ok(result_type()),
                        _ => {}
                    }
                    let known =
                        self.abbreviations.types.keys().map(Rc::as_ref).chain(["Unit", "Bool", "Int"]);
                    let error = name.0.error(format!("unknown type `{text}`"));
                    return Err(error.with_notes(suggestion(text, known.chain(mus.iter().copied()))));
                };
                self.named_type(&declared)
            }
            ast::TypeKind::Binary(former, [a, b]) => {
                Ok(Type::binary(*former, self.type_under(a, mus)?, self.type_under(b, mus)?))
            }
            ast::TypeKind::Mu(name, body) => {
                mus.push(name.text());
                let body = self.type_under(body, mus)?;
                mus.pop();
                if !body.is_contractive_body() {
                    let error = ty.span.error("this recursive type is not contractive");
                    return Err(error
                        .with_note("the body of a `mu` cannot be a type variable, not even an outer one"));
                }
                Ok(Type::new(TypeKind::Mu(body)))
            }
            ast::TypeKind::Btt(depth, target) => {
                let (depth, target) = (self.depth(depth)?, self.target_type(&ty.span, target, mus)?);
                if self.marks_btt {
                    return Ok(Type::new(TypeKind::Emul(depth, Precision::Precise, target)));
                }
                Ok(self.translator(&ty.span)?.btt(depth, target))
            }
            ast::TypeKind::Emul(depth, precision, target) => {
                let precision = match self.binding(precision) {
                    Some(Binding::Precision(precision)) => *precision,
                    _ => precision.choice("precision", &Precision::BOTH, Precision::name)?,
                };
                Ok(Type::new(TypeKind::Emul(
                    self.depth(depth)?,
                    precision,
                    self.target_type(&ty.span, target, mus)?,
                )))
            }
            ast::TypeKind::Instance(..) | ast::TypeKind::Rest(..) => {
                Err(ty.span.error("this form belongs in a clause"))
            }
            ast::TypeKind::AnyMu(name) | ast::TypeKind::Unroll(name) => {
                let unrolled = self.bound_type(name).map(Type::unroll);
                unrolled.ok_or_else(|| ty.span.error("this form belongs in a clause"))
            }
        })
    }

    fn quantified<'t>(
        &mut self,
        ty: &'t ast::Type,
        is_starred: bool,
        mus: &mut Vec<&'t str>,
    ) -> Checked<Type> {
        let ast::TypeKind::Quantified(quantifier, name, body) = &*ty.kind else {
            return self.type_under(ty, mus);
        };
        mus.push(name.text());
        let body = self.type_under(body, mus)?;
        mus.pop();
        Ok(Type::sorted(*quantifier, is_starred, body))
    }

    fn target_type<'t>(
        &mut self,
        operator: &Span,
        ty: &'t ast::Type,
        mus: &mut Vec<&'t str>,
    ) -> Checked<Type> {
        let translation @ Translation { target, scheme, .. } = self.translator(operator)?.translation();
        if scheme != Scheme::Erasing {
            return Err(unoffered(operator, translation));
        }
        admit(self.marking(false, |this| this.type_under(ty, mus))?, &ty.span, target)
    }

    pub(super) fn named_type(&mut self, declared: &Rc<Abbreviation<ast::Type>>) -> Checked<Type> {
        let key = (Identity(Rc::clone(declared)), self.translation, self.marks_btt);
        if let Some(&ty) = self.cache.types.get(&key) {
            return Ok(ty);
        }
        let current = std::mem::replace(&mut self.abbreviations, declared.earlier.clone());
        let outer = (std::mem::replace(&mut self.first_visible, self.variables.len()), self.hinted.take());
        let ty = self.ty(&declared.body);
        (self.abbreviations, (self.first_visible, self.hinted)) = (current, outer);
        ty.inspect(|&ty| self.cache.types.extend([(key, ty)]))
    }

    pub fn number(&self, number: &ast::Number) -> Checked<u64> {
        if !number.names.is_empty() {
            let add = |sum: u64, name| match self.binding(name) {
                Some(Binding::Number(number)) => Ok(sum.saturating_add(*number)),
                _ => Err(name.0.error(format!("expected a number, found `{}`", name.text()))),
            };
            return Ok(number.names.iter().try_fold(0, add)?.saturating_add_signed(number.constant));
        }
        u64::try_from(number.constant).map_err(|_| number.span.error("this number is negative"))
    }

    pub(super) fn depth(&self, number: &ast::Number) -> Checked<Depth> {
        let depth = u32::try_from(self.number(number)?).ok().filter(|&depth| depth <= DEEPEST_EMULATION);
        let too_deep = || {
            number.span.error(format!("this emulation depth is too large: the limit is {DEEPEST_EMULATION}"))
        };
        depth.map(Depth).ok_or_else(too_deep)
    }
}

fn misplaced(ty: Type, span: &Span, language: Language) -> Diagnostic {
    span.error(format!("`{ty}` is not a type of `{language}`")).with_note(
        "a type of one dialect stands in another only inside a lump, such as `LumpC(T)`, or a suspension, such as `InC(a)`",
    )
}

pub(super) fn admit(ty: Type, span: &Span, language: Language) -> Checked<Type> {
    if ty.is_closed() && language.tiers().iter().any(|&tier| language.has_type_in(ty, tier)) {
        Ok(ty)
    } else if !ty.is_closed() {
        Err(span.error("this type must be closed, so it cannot use the variable of a `mu` around it"))
    } else if ty.has_emul() {
        let error = span.error("`EmulT` is a pseudo-type, and can only index a relation");
        Err(error.with_note("its source terms have the type `BtT(n, T)`"))
    } else if let lacking = language.lacks(ty.features())
        && !lacking.is_empty()
    {
        Err(span.error(format!("`{language}` has no {}", lacking.describe())))
    } else if language.has(Features::FOREIGN) && language.is_value_type(ty) {
        Err(misplaced(ty, span, language))
    } else {
        let rule = if language.has(Features::EXCEPTIONS) {
            "code has a type `forall a. A -> E(X, B)`, with or without the `forall`, and `E` stands nowhere else inside a type"
        } else if language.has(Features::INTEGERS) {
            "`forall` stands directly around a function type"
        } else {
            "`forall` stands directly around a function type, with one variable"
        };
        Err(span.error(format!("`{ty}` is not a type of `{language}`")).with_note(rule))
    }
}
