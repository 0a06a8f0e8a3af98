//! The lemmas of a definition: which it inherits, and which may be cited.

use crate::calculus::Side;
use crate::syntax::Diagnostic;
use crate::syntax::ast::{self, Form, JudgementKind, Op, Operator, Sort, TermKind, TypeKind, Word};

/// A lemma that relates every value, or every continuation, to its compilation.
#[derive(Debug)]
pub struct Citation {
    pub lemma: String,
    pub about_values: bool,
    /// By the side that is observed.
    pub directions: [bool; 2],
}

/// The lemmas of every file. A later one replaces an earlier one of the same name.
pub fn inherit(chain: Vec<ast::Definition>) -> Result<Vec<ast::Lemma>, Diagnostic> {
    let mut lemmas: Vec<ast::Lemma> = Vec::new();
    for file in chain {
        lemmas.retain(|old| file.lemmas.iter().all(|new| new.name.text() != old.name.text()));
        for lemma in file.lemmas {
            if let Some(first) = lemmas.iter().find(|first| first.name.text() == lemma.name.text()) {
                let error = lemma.name.0.error(format!("there are two lemmas named `{}`", lemma.name.text()));
                return Err(error.with_related(&first.name.0, "the first is here"));
            }
            lemmas.push(lemma);
        }
    }
    Ok(lemmas)
}

/// The lemmas that may be cited. A file that changes a clause drops the citations before it, since
/// they vouch for another relation.
pub fn citations(chain: &[ast::Definition]) -> Result<Vec<Citation>, Diagnostic> {
    let last_change = chain.iter().rposition(|file| !file.clauses.is_empty()).unwrap_or(0);
    let lemmas = || chain.iter().flat_map(|file| &file.lemmas);
    let cite = |name: &Word| {
        let lemma = lemmas().rfind(|lemma| lemma.name.text() == name.text());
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

fn citation(lemma: &ast::Lemma) -> Option<Citation> {
    let ([], [], [conclusion]) = (&lemma.conditions[..], &lemma.premises[..], &lemma.conclusions[..]) else {
        return None;
    };
    let JudgementKind::Related { form: form @ (Form::Value | Form::Cont), comparison, at } = &conclusion.kind
    else {
        return None;
    };
    let [source, target] = &comparison.terms;
    let TermKind::Operator(Operator::Compile(compiled)) = &*target.kind else { return None };
    let (TermKind::Name(source), TermKind::Name(compiled), TypeKind::Name(ty)) =
        (&*source.kind, &*compiled.kind, &*comparison.ty.kind)
    else {
        return None;
    };
    let sort = |name: &Word| {
        lemma.variables.iter().find(|(bound, _)| bound.text() == name.text()).map(|(_, sort)| sort)
    };
    let any_index = |at: &ast::Number| {
        at.constant == 0 && matches!(&at.names[..], [n] if matches!(sort(n), Some(Sort::Index)))
    };
    let is_general = source.text() == compiled.text()
        && sort(source).is_none()
        && matches!(sort(ty), Some(Sort::Type(Some(Side::Left))))
        && at.as_ref().is_none_or(any_index);
    is_general.then(|| Citation {
        lemma: lemma.name.text().to_owned(),
        about_values: matches!(form, Form::Value),
        directions: Side::BOTH.map(|side| comparison.op != Op::From(side.other())),
    })
}
