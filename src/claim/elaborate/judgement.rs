//! The judgements of claims.

use super::ty::admit;
use super::unify::Partial;
use super::{Checked, Elaborator, Variable, no_relation};
use crate::calculus::{Horizon, Language, Name, Side, Steps, Term, Type, World};
use crate::claim::{Assertion, Binding, Comparison, Direction, Form, RunResult};
use crate::syntax::Span;
use crate::syntax::ast::{self, JudgementKind, Op};

impl Elaborator<'_> {
    pub fn judgement(mut self, judgement: &ast::Judgement) -> Checked<Assertion> {
        Ok(match &judgement.kind {
            JudgementKind::Related { form, comparison, at } => {
                let definition =
                    self.relation.clone().ok_or_else(|| no_relation(&judgement.span, "this judgement"))?;
                let whole = if let ast::Form::Context(whole) = form { Some(whole) } else { None };
                let form = match form {
                    ast::Form::Value => Form::Value,
                    ast::Form::Cont => Form::Cont,
                    ast::Form::Term => Form::Term,
                    ast::Form::Context(whole) => Form::Context(self.ty(whole)?),
                };
                let comparison = self.comparison(comparison, form, whole, definition.languages, true)?;
                let at = at.as_ref().map(|at| self.number(at).map(World)).transpose()?;
                Assertion::Related { definition, form, comparison, at }
            }
            JudgementKind::Equiv { language, comparison } => {
                let language = self.language_named(language)?;
                Assertion::Equiv {
                    language,
                    comparison: self.comparison(comparison, Form::Term, None, [language; 2], false)?,
                }
            }
            JudgementKind::Run { language, term, result } => {
                self.language = self.language_named(language)?;
                self.run(term, result.as_ref())?
            }
            JudgementKind::Types { language, types: [left, right] } => {
                let language = self.language_named(language)?;
                Assertion::Types {
                    language,
                    types: [self.type_in(left, language)?, self.type_in(right, language)?],
                }
            }
        })
    }

    fn run(&mut self, written: &ast::Term, result: Option<&ast::RunResult>) -> Checked<Assertion> {
        let (draft, ty) = self.infer(written)?;
        let value = result.map(|result| self.term(&result.value, ty)).transpose()?;
        self.solve(0)?;
        let term = self.finish(draft, &written.span, &[])?;
        let result = result.zip(value).map(|(result, value)| {
            let count =
                |number: &Option<ast::Number>| number.as_ref().map(|number| self.number(number)).transpose();
            let (steps, horizon) = (count(&result.steps)?.map(Steps), count(&result.horizon)?.map(Horizon));
            let value = self.finish(value, &result.value.span, &[])?;
            require_form(&value, &result.value.span, Form::Value).map(|()| RunResult {
                value,
                steps,
                horizon,
            })
        });
        Ok(Assertion::Run { language: self.language, term, result: result.transpose()? })
    }

    fn comparison(
        &mut self,
        written: &ast::Comparison,
        form: Form,
        whole: Option<&ast::Type>,
        languages: [Language; 2],
        pseudo: bool,
    ) -> Checked<Comparison> {
        let scope = self.scope(&written.scope)?;
        let mut side = |side: Side| {
            self.language = languages[side];
            let side_of =
                |this: &mut Self, ty| if pseudo { this.side_type(ty, side) } else { this.annotation(ty) };
            self.variables.clear();
            for (entry, (name, _, ty)) in self.entries(&written.scope).into_iter().enumerate() {
                self.entry = entry;
                let ty = side_of(self, ty)?;
                self.variables.push(Variable { name, ty, is_used: false });
            }
            let (term, ty) = (&written.terms[side], side_of(self, &written.ty)?);
            let draft = match (form, whole) {
                (Form::Value | Form::Term, _) => self.term(term, ty)?,
                (_, whole) => {
                    let whole = whole.map(|whole| side_of(self, whole)).transpose()?;
                    let whole = whole.unwrap_or_else(|| self.unifier.unknown());
                    self.context(term, ty, whole)?.0
                }
            };
            self.solve(0)?;
            let types: Vec<Type> =
                self.variables.iter().map(|variable| self.unifier.preview(variable.ty)).collect();
            let finished = self.finish(draft, &term.span, &types)?;
            require_form(&finished, &term.span, form).map(|()| finished)
        };
        let terms = [side(Side::Left)?, side(Side::Right)?];
        let direction = match written.op {
            Op::From(side) => Direction::From(side),
            Op::Both => Direction::Both,
            Op::Tested => {
                self.bindings.map_or(Direction::Both, |bindings| Direction::From(bindings.direction))
            }
        };
        Ok(Comparison { scope, terms, direction, ty: self.ty(&written.ty)? })
    }

    /// The variables of an environment, innermost last.
    pub fn scope(&mut self, written: &ast::Scope) -> Checked<Vec<(Name, Type)>> {
        let mut scope: Vec<(Name, Type)> = Vec::new();
        for (name, span, ty) in self.entries(written) {
            if name.text() != "_" && scope.iter().any(|(earlier, _)| earlier.text() == name.text()) {
                return Err(span.error(format!("`{}` is bound twice in this environment", name.text())));
            }
            self.entry = scope.len();
            scope.push((name, self.ty(ty)?));
        }
        Ok(scope)
    }

    /// Each variable of an environment, with the place that binds it and its type as written.
    fn entries<'w>(&self, written: &'w ast::Scope) -> Vec<(Name, &'w Span, &'w ast::Type)> {
        let mut entries = Vec::new();
        let bound = written.environment_name().and_then(|name| self.binding(name));
        if let (Some(Binding::Environment(variables)), Some(ty)) = (bound, &written.environment) {
            entries.extend(variables.iter().map(|(name, _)| (*name, &ty.span, ty)));
        }
        entries.extend(written.variables.iter().map(|(name, ty)| (Name::new(name.text()), &name.0, ty)));
        entries
    }

    /// What a pseudo-type is on one side of the relation.
    fn side_type(&mut self, written: &ast::Type, side: Side) -> Checked<Partial> {
        let pseudo = self.ty(written)?;
        let ty = if pseudo.has_emul() { self.translator(&written.span)?.sides(pseudo)[side] } else { pseudo };
        admit(ty, &written.span, self.language)?;
        if side == Side::Left { self.source_type(written) } else { Ok(self.unifier.known(ty)) }
    }
}

fn require_form(term: &Term, span: &Span, form: Form) -> Checked<()> {
    match form {
        Form::Value if !term.is_value() => {
            Err(span.error("a value is needed here, and this term is not one"))
        }
        Form::Cont if !term.is_evaluation_context() => {
            let error =
                span.error("`cont` relates evaluation contexts, but this hole is not evaluated first");
            Err(error.with_note("`context` relates any program contexts"))
        }
        _ => Ok(()),
    }
}
