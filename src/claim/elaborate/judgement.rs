//! The judgements of claims.

use super::ty::admit;
use super::unify::Partial;
use super::{Checked, Elaborator, Variable, no_relation};
use crate::calculus::{
    Features, Horizon, Language, Name, Origin, Side, Steps, SymbolId, Term, Tier, Type, TypeKind, World,
};
use crate::claim::{Assertion, Binding, Comparison, Dialects, Direction, Form, Hint, RunResult};
use crate::syntax::Span;
use crate::syntax::ast::{self, JudgementKind, Op};
use crate::translate::{Reading, Scheme};

impl Elaborator<'_> {
    pub fn judgement(&mut self, judgement: &ast::Judgement) -> Checked<Assertion> {
        Ok(match &judgement.kind {
            JudgementKind::Related { form, comparison, at } => {
                let definition =
                    self.relation.clone().ok_or_else(|| no_relation(&judgement.span, "this judgement"))?;
                let (form, comparison) = self.comparison(comparison, form, definition.languages, true)?;
                let at = at.as_ref().map(|at| self.number(at).map(World)).transpose()?;
                Assertion::Related { definition, form, comparison, at }
            }
            JudgementKind::Equiv { language, comparison } => {
                let language = self.language_named(language)?;
                Assertion::Equiv {
                    language,
                    comparison: self.comparison(comparison, &ast::Form::Term, [language; 2], false)?.1,
                }
            }
            JudgementKind::Run { language, term, result } => {
                self.language = self.language_named(language)?;
                self.in_some_dialect(self.language.tiers(), |this| this.run(term, result.as_ref()))?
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
        let ty = self.any_type(true);
        let draft = self.term(written, ty)?;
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

    /// With `pseudo`, the types index the relation, and may stand for another on each side.
    fn comparison(
        &mut self,
        written: &ast::Comparison,
        form: &ast::Form,
        languages: [Language; 2],
        pseudo: bool,
    ) -> Checked<(Form, Comparison)> {
        let (ty, language) = (self.ty(&written.ty)?, languages[Side::Right]);
        let whole = if let ast::Form::Context(whole) = form { self.ty(whole)? } else { ty };
        let fits = |&tier: &Tier| [ty, whole].iter().all(|ty| language.has_type_in(ty.on(Side::Right), tier));
        let tiers: Vec<Tier> = language.tiers().iter().copied().filter(fits).collect();
        let tiers = if tiers.is_empty() { &language.tiers()[language.tiers().len() - 1..] } else { &tiers };
        self.in_some_dialect(tiers, |this| this.comparison_in_dialect(written, form, languages, pseudo))
    }

    fn comparison_in_dialect(
        &mut self,
        written: &ast::Comparison,
        form: &ast::Form,
        languages: [Language; 2],
        pseudo: bool,
    ) -> Checked<(Form, Comparison)> {
        let (scope, dialect) = (self.scope(&written.scope)?, self.tier);
        // Among exceptions, terms are computations, so a claim about them at `A` is one at `E(0, A)`.
        let is_lifted = !matches!(form, ast::Form::Value)
            && languages[Side::Right].dialect(dialect).has(Features::EXCEPTIONS);
        let compiler = self.translation.filter(|own| pseudo && own.reading == Reading::Compiled);
        let raised = compiler.and_then(|own| {
            if let Scheme::Converting(convention) = own.scheme { convention.exception() } else { None }
        });
        let lift = is_lifted.then(|| raised.unwrap_or_else(Type::empty));
        let (whole, form) = match form {
            ast::Form::Value => (None, Form::Value),
            ast::Form::Cont => (None, Form::Cont),
            ast::Form::Term => (None, Form::Term),
            ast::Form::Context(whole) => (Some(whole), Form::Context(lifted(self.ty(whole)?, lift))),
        };
        let mut tiers = vec![None; scope.len()];
        let mut side = |side: Side| {
            self.language = languages[side];
            self.variables.clear();
            for (entry, (name, _, ty)) in self.entries(&written.scope).into_iter().enumerate() {
                self.entry = entry;
                let partial = self.side_type(ty, side, pseudo, None)?;
                if self.unifier.is_computation(partial) {
                    return Err(ty.span.error("a variable cannot have a computation type"));
                }
                self.variables.push(Variable { tier: tiers[entry], ..self.variable(name, partial) });
            }
            // A context can put a source term under a variable of the target only through a boundary.
            let is_inside = dialect == Tier::SOURCE && self.language.boundaries().is_some();
            self.sort_floor = if is_inside { self.variables.len() } else { 0 };
            let (term, ty) = (&written.terms[side], self.side_type(&written.ty, side, pseudo, lift)?);
            let draft = match (form, whole) {
                (Form::Value | Form::Term, _) => self.term(term, ty)?,
                (_, whole) => {
                    let whole = whole.map(|whole| self.side_type(whole, side, pseudo, lift)).transpose()?;
                    let whole = whole.unwrap_or_else(|| self.any_type(true));
                    let (draft, hole) = self.context(term, ty, whole)?;
                    if hole.tier != dialect {
                        return Err(hole.span.error(format!(
                            "in this claim the hole has to stand in `{}`, as the context does",
                            self.dialect()
                        )));
                    }
                    draft
                }
            };
            self.solve(0)?;
            tiers = self.variables.iter().map(|variable| variable.tier).collect();
            let types: Vec<Type> =
                self.variables.iter().map(|variable| self.unifier.preview(variable.ty)).collect();
            let finished = self.finish(draft, &term.span, &types)?;
            let placed =
                Vec::from_iter(types.iter().zip(&tiers).map(|(&ty, tier)| (ty, tier.unwrap_or(dialect))));
            self.language
                .check_sorts(&finished, dialect, &placed)
                .map_err(|violation| term.span.error(violation.to_string()))?;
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
        let unused = |&(_, ty): &(Name, Type)| languages[Side::Right].dialect_for(ty, dialect.side());
        let variables = tiers
            .iter()
            .zip(&scope)
            .map(|(tier, variable)| tier.map_or_else(|| unused(variable), Tier::side))
            .collect();
        let comparison = Comparison::new(scope, terms, direction, lifted(self.ty(&written.ty)?, lift));
        Ok((form, Comparison { dialects: Dialects { terms: dialect.side(), variables }, ..comparison }))
    }

    /// A relation that a claim suggests. Each of its rows is read as a claim about values.
    pub fn hint(&mut self, written: &ast::Hint, languages: [Language; 2]) -> Checked<Hint> {
        let [left, right] = Side::BOTH.map(|side| self.type_in(&written.types[side], languages[side]));
        let relation = Type::new(TypeKind::Relation(Origin::Listed(SymbolId(0)), [left?, right?]));
        self.hinted = Some((Name::new(written.name.text()), relation));
        let row = |row| {
            self.comparison(row, &ast::Form::Value, languages, true).map(|(_, row)| (row.scope, row.terms))
        };
        Ok(Hint {
            name: written.name.text().to_owned(),
            relation,
            rows: written.rows.iter().map(row).collect::<Checked<_>>()?,
        })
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

    /// What a type of the claim is on one side. `lift` has the exception type, if it is one of terms.
    fn side_type(
        &mut self,
        written: &ast::Type,
        side: Side,
        is_pseudo: bool,
        lift: Option<Type>,
    ) -> Checked<Partial> {
        let pseudo = lifted(self.ty(written)?, lift);
        let reading = self.translation.filter(|_| is_pseudo).map(|translation| translation.reading);
        let ty = match reading {
            Some(Reading::Compiled | Reading::Universal) => {
                self.translator(&written.span)?.sides(pseudo)[side]
            }
            _ if is_pseudo && pseudo.has_emul() => self.translator(&written.span)?.sides(pseudo)[side],
            _ => pseudo.on(side),
        };
        admit(ty, &written.span, self.language)?;
        if reading == Some(Reading::Universal) && side == Side::Left {
            // The universal type forgets what it stands for, which a back-translation has to know.
            let partial = self.unifier.distinct(ty);
            self.origins.insert(partial, pseudo.on(Side::Right));
            return Ok(partial);
        }
        let may_have_origins =
            self.translation.is_some_and(|translation| translation.scheme == Scheme::Erasing);
        if may_have_origins && (side == Side::Left || !is_pseudo) && lift.is_none() && self.hinted.is_none() {
            self.source_type(written)
        } else {
            Ok(self.unifier.known(ty))
        }
    }
}

fn lifted(ty: Type, exception: Option<Type>) -> Type {
    exception.filter(|_| !ty.is_computation()).map_or(ty, |exception| Type::computation(exception, ty))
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
