//! Checks the lines of a lemma in order, and works out which variables each of them binds.

use super::template::{Class, Variable, Walker};
use super::{Checked, Elaborator};
use crate::calculus::{Features, Side};
use crate::relation::{Formula, Lemma, Line, Place, Slot, Sort, Template};
use crate::syntax::ast::{self, Form, Home, JudgementKind, Op, TermKind, TypeKind, Word};

impl Elaborator {
    pub(super) fn lemma(&mut self, lemma: ast::Lemma, has_two_languages: bool) -> Checked<Lemma> {
        let first_formula = self.begin("lemma", &lemma.span, &lemma.name.0)?;
        let mut walker = Walker::new(has_two_languages);
        let mut hypothesis = |hypothesis| match hypothesis {
            ast::Hypothesis::Forall(names, sort) => {
                walker.forall(&names, &sort).map(|()| Line::Forall(names, sort))
            }
            ast::Hypothesis::Assume(proposition) => self.proposition(&mut walker, proposition, true),
        };
        let hypotheses: Vec<Line> =
            lemma.hypotheses.into_iter().map(&mut hypothesis).collect::<Checked<_>>()?;
        let conclusion = |proposition| self.proposition(&mut walker, proposition, false);
        let conclusions: Vec<Line> = lemma.conclusions.into_iter().map(conclusion).collect::<Checked<_>>()?;
        self.name_variables(first_formula);
        Ok(Lemma {
            name: lemma.name,
            span: lemma.span,
            directions: directions(hypotheses.iter().chain(&conclusions)),
            needs_translation: walker.needs_translation,
            crosses: walker.crosses,
            hypotheses,
            conclusions,
        })
    }

    fn proposition(
        &mut self,
        walker: &mut Walker,
        proposition: ast::Proposition,
        is_given: bool,
    ) -> Checked<Line> {
        let formula = match proposition {
            ast::Proposition::Judgement(judgement) => {
                return walker.template(judgement, is_given).map(Line::Judgement);
            }
            ast::Proposition::Formula(formula) => formula,
        };
        // Formulas bind nothing here, so a variable's slot is its number in the lemma.
        for Variable { name, class } in &walker.variables[self.variables.len()..] {
            let sort = self.sorts.known(match class {
                Class::Number => Sort::Number,
                Class::Precision => Sort::Precision,
                Class::Type | Class::Environment => Sort::Type,
                Class::Code { has_hole: false, .. } => Sort::Term,
                Class::Code { has_hole: true, .. } => Sort::Context,
            });
            self.bind(name, sort);
        }
        let first = self.rules.formulas.len();
        let id = self.formula(&formula)?;
        if let Some(node) = self.rules.formulas[first..].iter().find(|node| {
            matches!(node.formula, Formula::Forall(..) | Formula::Exists { .. } | Formula::Result { .. })
        }) {
            let error = node.span.error("a formula in a lemma cannot have a quantifier");
            return Err(
                error.with_note("bind the variable in a `forall` line, and bound it in a `where` line")
            );
        }
        let used =
            self.rules.node(id).free.iter().filter_map(|&Slot(slot)| walker.variables.get(slot as usize));
        for Variable { name, class } in used {
            let what = match class {
                Class::Environment => "an environment",
                Class::Code { needs, .. } if !needs.is_empty() => "an open term",
                _ => continue,
            };
            return Err(formula
                .span
                .error(format!("`{}` is {what}, which a formula cannot use", name.text())));
        }
        Ok(Line::Formula(id))
    }
}

impl Walker {
    fn forall(&mut self, names: &[Word], sort: &ast::Sort) -> Checked<()> {
        let class = match sort {
            ast::Sort::Index | ast::Sort::Depth => Class::Number,
            ast::Sort::Precision => Class::Precision,
            ast::Sort::Type(home) | ast::Sort::Recursive(home) => {
                let is_target = home.is_some_and(|home| match home {
                    Home::Side(side) => side == Side::Right,
                    Home::Named(language) => {
                        language.boundaries().is_none() && language.has(Features::FORALL)
                    }
                });
                self.target_types.extend(names.iter().filter(|_| is_target).cloned());
                Class::Type
            }
            ast::Sort::Environment(_) => Class::Environment,
            ast::Sort::Code { home, form, scope, ty } => {
                self.frame(Some(form), scope, ty)?;
                self.code(side_of(*home), form)
            }
            ast::Sort::ReducingTo(home, reduct) => {
                self.leave_frame();
                self.closed_term(reduct, side_of(*home))?;
                self.code(side_of(*home), &Form::Term)
            }
        };
        names.iter().try_for_each(|name| self.declare(name, class.clone()))
    }

    fn template(&mut self, judgement: Box<ast::Judgement>, is_given: bool) -> Checked<Template> {
        self.blanks.clear();
        self.leave_frame();
        let (mut binds, mut dialect) = (Vec::new(), Side::Left);
        match &judgement.kind {
            JudgementKind::Related { form, comparison, at } => {
                self.frame(Some(form), &comparison.scope, &comparison.ty)?;
                at.iter().try_for_each(|at| self.number(at))?;
                dialect = self.dialect_of(&comparison.ty);
                binds = self.comparing(comparison, form, Side::BOTH.map(Some), is_given)?;
            }
            JudgementKind::Equiv { language, comparison } => {
                let side = self.language(language)?;
                self.frame(None, &comparison.scope, &comparison.ty)?;
                dialect = self.dialect_of(&comparison.ty);
                binds = self.comparing(comparison, &Form::Term, [side; 2], is_given)?;
            }
            JudgementKind::Run { language, term, result } => {
                let side = self.language(language)?;
                self.term(term, side, false)?;
                if let Some(ast::RunResult { value, steps, horizon }) = result {
                    if let Some(name) = self.fresh(value) {
                        self.declare(name, self.code(side, &Form::Value))?;
                        binds.push((name.clone(), Place::Result));
                    }
                    self.result(value, side)?;
                    for (number, place) in [(steps, Place::Steps), (horizon, Place::Horizon)] {
                        let Some(number) = number else { continue };
                        if let ([name], 0) = (&number.names[..], number.constant)
                            && self.is_fresh(name)
                        {
                            self.declare(name, Class::Number)?;
                            binds.push((name.clone(), place));
                        }
                        self.number(number)?;
                    }
                }
            }
            JudgementKind::Types { language, types: [left, right] } => {
                self.language(language)?;
                self.ty(left, false)?;
                if let TypeKind::Name(name) = &*right.kind
                    && is_given
                    && self.is_fresh(name)
                {
                    self.declare(name, Class::Type)?;
                    binds.push((name.clone(), Place::EqualType));
                }
                self.ty(right, false)?;
            }
        }
        let mut blanks = std::mem::take(&mut self.blanks);
        blanks.sort_by_key(|blank| blank.span.bytes().start);
        Ok(Template { judgement, binds, blanks, dialect })
    }

    /// Checks the terms of a comparison, each in the language of its side, and gives what they bind.
    fn comparing(
        &mut self,
        comparison: &ast::Comparison,
        form: &Form,
        sides: [Option<Side>; 2],
        is_given: bool,
    ) -> Checked<Vec<(Word, Place)>> {
        let mut binds = Vec::new();
        for side in self.bound_sides(comparison, is_given) {
            let Some(name) = self.fresh(&comparison.terms[side]) else { continue };
            self.declare(name, self.code(sides[side], form))?;
            binds.push((name.clone(), Place::Side(side)));
        }
        self.comparison(comparison, sides).map(|()| binds)
    }

    /// A premise binds two new names, as a related pair. One new name is bound if the other side is
    /// made from it, as in `s OP compile(s)`. Any other new name is a slip.
    fn bound_sides(&self, comparison: &ast::Comparison, is_given: bool) -> Vec<Side> {
        let names = comparison.terms.each_ref().map(|term| self.fresh(term));
        let is_bound = |&side: &Side| match (names[side], names[side.other()]) {
            (Some(name), Some(other)) if name.text() != other.text() => is_given,
            (Some(name), _) => mentions(&comparison.terms[side.other()], name),
            (None, _) => false,
        };
        Side::BOTH.into_iter().filter(is_bound).collect()
    }

    fn fresh<'t>(&self, term: &'t ast::Term) -> Option<&'t Word> {
        if let TermKind::Name(name) = &*term.kind {
            Some(name).filter(|name| self.is_fresh(name))
        } else {
            None
        }
    }
}

/// A language that is called by its own name belongs to neither side.
fn side_of(home: Home) -> Option<Side> {
    if let Home::Side(side) = home { Some(side) } else { None }
}

fn mentions(term: &ast::Term, name: &Word) -> bool {
    matches!(&*term.kind, TermKind::Name(own) if own.text() == name.text())
        || term.kind.parts().into_iter().any(|(_, part)| crate::calculus::deep(|| mentions(part, name)))
}

/// A lemma whose judgements all have one direction is about that one, and so are its formulas.
fn directions<'l>(lines: impl Iterator<Item = &'l Line>) -> Vec<Side> {
    let (mut ops, mut has_formula) = (Vec::new(), false);
    for line in lines {
        match line {
            Line::Formula(_) => has_formula = true,
            Line::Judgement(Template { judgement, .. }) => {
                if let JudgementKind::Related { comparison, .. } | JudgementKind::Equiv { comparison, .. } =
                    &judgement.kind
                {
                    ops.push(comparison.op);
                }
            }
            Line::Forall(..) => {}
        }
    }
    ops.dedup();
    match ops[..] {
        [Op::From(side)] => vec![side],
        _ if has_formula || ops.contains(&Op::Tested) => Side::BOTH.to_vec(),
        _ => vec![Side::Left],
    }
}
