//! The lemmas of a definition: their checked form, which it inherits, and which may be cited.

use super::FormulaId;
use crate::calculus::Side;
use crate::syntax::ast::{self, Form, Home, JudgementKind, Op, Operator, Sort, TermKind, TypeKind, Word};
use crate::syntax::{Diagnostic, Span};

/// A lemma whose names are all in scope and of the right sorts. It is typed when it is instantiated.
///
/// Its variables are numbered in the order in which its lines bind them.
#[derive(Debug)]
pub struct Lemma {
    pub name: Word,
    pub span: Span,
    pub hypotheses: Vec<Line>,
    pub conclusions: Vec<Line>,
    /// The sides that are observed, one in each case.
    pub directions: Vec<Side>,
    /// Whether it uses `compile`, `EmulT` or one of their kin.
    pub needs_translation: bool,
    /// Whether it uses a boundary or a back-translation, which know only their own calling convention.
    pub crosses: bool,
}

#[derive(Debug)]
pub enum Line {
    Forall(Vec<Word>, Sort),
    Formula(FormulaId),
    Judgement(Template),
}

/// A judgement with variables in it.
#[derive(Debug)]
pub struct Template {
    pub judgement: Box<ast::Judgement>,
    /// The variables that it binds, with the place of each.
    pub binds: Vec<(Word, Place)>,
    /// The stretches of its text that a claim has to fill in, in order.
    pub blanks: Vec<Blank>,
    /// In a combined language, the side of the dialect that its type is written for.
    pub dialect: Side,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Place {
    /// One side of a relation.
    Side(Side),
    /// The value of a run.
    Result,
    Steps,
    Horizon,
    /// The right side of an equation between types.
    EqualType,
}

#[derive(Debug)]
pub struct Blank {
    pub span: Span,
    pub filler: Filler,
}

#[derive(Debug)]
pub enum Filler {
    /// With `is_operand`, it needs brackets unless it is an atom.
    Variable {
        number: usize,
        is_operand: bool,
    },
    Unrolled(usize),
    /// These variables and a constant, added up.
    Sum(Vec<usize>, i64),
    Language(Side),
    Direction,
    Scope,
}

/// A lemma that relates every value, or every continuation, to its compilation.
#[derive(Debug)]
pub struct Citation {
    pub lemma: String,
    pub about_values: bool,
    /// By the side that is observed.
    pub directions: [bool; 2],
}

/// Takes the lemmas out of every file. A later one replaces an earlier one of the same name.
pub fn inherit(chain: &mut [ast::Definition]) -> Result<Vec<ast::Lemma>, Diagnostic> {
    let mut lemmas: Vec<ast::Lemma> = Vec::new();
    for file in chain {
        lemmas.retain(|old| file.lemmas.iter().all(|new| new.name.text() != old.name.text()));
        for lemma in file.lemmas.drain(..) {
            if let Some(first) = lemmas.iter().find(|first| first.name.text() == lemma.name.text()) {
                let error = lemma.name.0.error(format!("there are two lemmas named `{}`", lemma.name.text()));
                return Err(error.with_related(&first.name.0, "the first is here"));
            }
            lemmas.push(lemma);
        }
    }
    Ok(lemmas)
}

/// A file that changes only a condition keeps its citations, so a condition must not be able to
/// change the relation.
pub fn keep_conditions_apart(chain: &[ast::Definition]) -> Result<(), Diagnostic> {
    let condition = |name: &Word| {
        let mut names = chain.iter().flat_map(|file| &file.conditions).map(|clause| &clause.head.predicate);
        names.find(|condition| condition.text() == name.text())
    };
    let clauses = || chain.iter().flat_map(|file| &file.clauses);
    let (mut atoms, mut pending): (Vec<_>, Vec<_>) =
        clauses().map(|clause| (&clause.head, &clause.body)).unzip();
    while let Some(formula) = pending.pop() {
        match &*formula.kind {
            ast::FormulaKind::Atom(atom) | ast::FormulaKind::Later(atom) | ast::FormulaKind::Shared(atom) => {
                atoms.push(atom)
            }
            ast::FormulaKind::Binary(_, parts) | ast::FormulaKind::MatchDirection(parts) => {
                pending.extend(parts)
            }
            ast::FormulaKind::Not(inner)
            | ast::FormulaKind::Exists(.., inner)
            | ast::FormulaKind::Heaps(.., inner)
            | ast::FormulaKind::Result(.., inner) => pending.push(inner),
            ast::FormulaKind::Forall(binders, body) => {
                atoms.extend(binders.iter().filter_map(|binder| match binder {
                    ast::Binder::Pair(_, domain) => Some(domain),
                    ast::Binder::World(..) | ast::Binder::Public(..) | ast::Binder::Relation(..) => None,
                }));
                pending.push(body);
            }
            _ => {}
        }
    }
    let Some((atom, condition)) = atoms.iter().find_map(|atom| Some((atom, condition(&atom.predicate)?)))
    else {
        return Ok(());
    };
    let message =
        format!("`{}` is a condition of lemmas, so a clause cannot define or use it", condition.text());
    Err(atom.predicate.0.error(message).with_related(&condition.0, "the condition is here"))
}

/// The lemmas that may be cited. A file that changes a clause drops the citations before it, since
/// they vouch for another relation.
pub fn citations(chain: &[ast::Definition], lemmas: &[Lemma]) -> Result<Vec<Citation>, Diagnostic> {
    let last_change = chain.iter().rposition(|file| !file.clauses.is_empty()).unwrap_or(0);
    let cite = |name: &Word| {
        let lemma = lemmas.iter().find(|lemma| lemma.name.text() == name.text());
        let lemma =
            lemma.ok_or_else(|| name.0.error(format!("there is no lemma named `{}`", name.text())))?;
        citation(lemma).ok_or_else(|| {
            let form = "a lemma that is cited has no conditions and no premises, and concludes \
                        `value v OP compile(v) : T at n` or the same with `cont`, for any source type and index";
            name.0.error(format!("`{}` cannot be cited", name.text())).with_note(form)
        })
    };
    chain[last_change..].iter().flat_map(|file| &file.citations).map(cite).collect()
}

fn citation(lemma: &Lemma) -> Option<Citation> {
    let [Line::Judgement(Template { judgement, binds, .. })] = &lemma.conclusions[..] else { return None };
    let JudgementKind::Related { form: form @ (Form::Value | Form::Cont), comparison, at } = &judgement.kind
    else {
        return None;
    };
    let TermKind::Operator(Operator::Compile(compiled)) = &*comparison.terms[Side::Right].kind else {
        return None;
    };
    let ([(source, Place::Side(Side::Left))], TermKind::Name(compiled), TypeKind::Name(ty)) =
        (&binds[..], &*compiled.kind, &*comparison.ty.kind)
    else {
        return None;
    };
    let mut sorts = Vec::new();
    for line in &lemma.hypotheses {
        let Line::Forall(names, sort @ (Sort::Index | Sort::Type(_))) = line else { return None };
        sorts.extend(names.iter().map(|name| (name.text(), sort)));
    }
    let sort = |name: &Word| sorts.iter().find(|(bound, _)| *bound == name.text()).map(|(_, sort)| *sort);
    let any_index = |at: &ast::Number| {
        at.constant == 0 && matches!(&at.names[..], [n] if matches!(sort(n), Some(Sort::Index)))
    };
    let is_general = source.text() == compiled.text()
        && matches!(sort(ty), Some(Sort::Type(Some(Home::Side(Side::Left)))))
        && at.as_ref().is_none_or(any_index);
    is_general.then(|| Citation {
        lemma: lemma.name.text().to_owned(),
        about_values: matches!(form, Form::Value),
        directions: Side::BOTH.map(|side| comparison.op != Op::From(side.other())),
    })
}
