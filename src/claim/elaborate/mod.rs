//! From surface terms to annotated ones: resolves names, infers types and expands operators.
//!
//! Inference leaves a draft, whose types may have unknown parts. The draft becomes a term once the
//! whole claim has been seen, since either side may fix a type.

mod draft;
mod judgement;
mod operator;
mod term;
mod ty;
mod unify;
mod variable;

use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use self::draft::{Draft, DraftId, Postponed};
use self::unify::{Partial, Unifier};
use super::abbreviations::{Abbreviation, Abbreviations};
use super::file::Scope;
use super::instance::Bindings;
use crate::calculus::{Language, Name, Term, Type, Typer};
use crate::relation::Definition;
use crate::syntax::ast::{self, Phrase};
use crate::syntax::{Diagnostic, Span};
use crate::translate::{Translation, Translator};

type Checked<T> = Result<T, Diagnostic>;

/// What one claim leaves for the next. Without it, definitions that double would take forever.
#[derive(Default)]
pub struct Cache {
    translators: FxHashMap<Translation, Translator>,
    typers: FxHashMap<Language, Typer>,
    types: FxHashMap<(Identity<ast::Type>, Option<Translation>, bool), Type>,
    /// The `def`s whose type does not depend on where they are used.
    defs: FxHashMap<DefUse, (Term, Type)>,
}

/// A `def`, with all that its meaning depends on.
type DefUse = (Identity<ast::Term>, Language, Option<Translation>);

/// An abbreviation, compared by address.
struct Identity<T>(Rc<Abbreviation<T>>);

impl<T> PartialEq for Identity<T> {
    fn eq(&self, other: &Self) -> bool {
        Rc::ptr_eq(&self.0, &other.0)
    }
}

impl<T> Eq for Identity<T> {}

impl<T> std::hash::Hash for Identity<T> {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        Rc::as_ptr(&self.0).hash(state);
    }
}

/// A term or a type with its operators expanded.
pub enum Expansion {
    Term { language: Language, term: Term, ty: Type },
    Type(Type),
}

pub struct Elaborator<'c> {
    cache: &'c mut Cache,
    relation: Option<Arc<Definition>>,
    translation: Option<Translation>,
    abbreviations: Abbreviations,
    /// In a lemma, what its variables stand for.
    bindings: Option<&'c Bindings>,
    /// Which of its types the name of an environment stands for.
    entry: usize,
    language: Language,
    variables: Vec<Variable>,
    /// A `def` is closed: it cannot see the variables below this height.
    first_visible: usize,
    hole: Hole,
    unifier: Unifier,
    /// For a type written as `BtT(n, T)` or `EmulT(n, p, T)`, the target type `T`.
    origins: FxHashMap<Partial, Type>,
    /// While set, `BtT(n, T)` is read as an `EmulT`, which keeps `T`.
    marks_btt: bool,
    postponed: Vec<Postponed>,
    drafts: Vec<Draft>,
    /// An operator whose result is in another language than the term around it.
    foreign: Option<(Span, Language)>,
}

#[derive(Clone, Copy)]
struct Variable {
    name: Name,
    ty: Partial,
    is_used: bool,
}

#[derive(Clone)]
enum Hole {
    Forbidden,
    Wanted(Partial),
    /// With the variables that are in scope there.
    Found(Span, Vec<Variable>),
}

impl<'c> Elaborator<'c> {
    pub fn new(scope: &Scope, cache: &'c mut Cache) -> Self {
        Elaborator {
            cache,
            relation: scope.relation.clone(),
            translation: scope.relation.as_ref().and_then(|relation| relation.translation),
            abbreviations: scope.abbreviations.clone(),
            bindings: None,
            entry: 0,
            language: Language::FIX,
            variables: Vec::new(),
            first_visible: 0,
            hole: Hole::Forbidden,
            unifier: Unifier::default(),
            origins: FxHashMap::default(),
            marks_btt: false,
            postponed: Vec::new(),
            drafts: Vec::new(),
            foreign: None,
        }
    }

    /// Checks what can be checked of a `type` statement before any relation gives `BtT` a meaning.
    pub fn check_type_statement(declared: &Rc<Abbreviation<ast::Type>>, cache: &'c mut Cache) -> Checked<()> {
        let mut elaborator = Elaborator::new(&Scope::default(), cache);
        elaborator.translation = Translation::ALL.first().copied();
        elaborator.named_type(declared).map(drop)
    }

    pub fn check_def_statement(def: &Rc<Abbreviation<ast::Term>>, cache: &mut Cache) -> Checked<()> {
        let settings = Translation::ALL.into_iter().flat_map(|t| t.languages().map(|language| (t, language)));
        first_success(settings, |(translation, language)| {
            let mut elaborator = Elaborator::new(&Scope::default(), cache);
            (elaborator.translation, elaborator.language) = (Some(translation), language);
            elaborator.hole = Hole::Wanted(elaborator.unifier.unknown());
            let ty = elaborator.unifier.unknown();
            elaborator.def(def, &def.name.0, ty).map(drop)
        })
    }

    pub fn phrase(mut self, phrase: &Phrase, language: Language) -> Checked<Expansion> {
        self.language = language;
        let written = match phrase {
            Phrase::Type(ty) => return self.ty(ty).map(Expansion::Type),
            Phrase::Term(term) => term,
        };
        if let ast::TermKind::Name(name) = &*written.kind
            && !self.abbreviations.defs.contains_key(name.text())
            && let Some(declared) = self.abbreviations.types.get(name.text()).cloned()
        {
            return self.named_type(&declared).map(Expansion::Type);
        }
        self.hole = Hole::Wanted(self.unifier.unknown());
        let ty = self.unifier.unknown();
        let draft = self.term(written, ty)?;
        self.solve(0)?;
        if let Some((span, other)) = &self.foreign {
            return Err(span.error(format!("this gives a term of `{other}`, not of `{language}`")));
        }
        Ok(Expansion::Term {
            language,
            term: self.finish(draft, &written.span, &[])?,
            ty: self.unifier.settle(ty),
        })
    }

    fn translator(&mut self, span: &Span) -> Checked<&mut Translator> {
        let Some(translation) = self.translation else {
            let operator = span.text().split(['(', ' ']).next().unwrap_or_default();
            return Err(match &self.relation {
                Some(relation) => span
                    .error(format!("`{operator}` needs a translation, and `{}` names none", relation.name)),
                None => no_relation(span, &format!("`{operator}`")),
            });
        };
        Ok(self.cache.translators.entry(translation).or_insert_with(|| Translator::new(translation)))
    }

    fn add(&mut self, draft: Draft) -> DraftId {
        self.drafts.push(draft);
        DraftId(self.drafts.len() - 1)
    }
}

fn no_relation(span: &Span, what: &str) -> Diagnostic {
    let error = span.error(format!("{what} belongs to a relation, and none is chosen"));
    error.with_note("put a line such as `relation fix_iso` before it")
}

/// The first attempt that succeeds, or else the error of the one that got furthest.
pub fn first_success<S, T>(
    settings: impl IntoIterator<Item = S>,
    mut attempt: impl FnMut(S) -> Checked<T>,
) -> Checked<T> {
    let mut furthest: Option<Diagnostic> = None;
    for setting in settings {
        let error = match attempt(setting) {
            Ok(success) => return Ok(success),
            Err(error) => error,
        };
        if furthest
            .as_ref()
            .is_none_or(|known| (known.line(), known.column()) < (error.line(), error.column()))
        {
            furthest = Some(error);
        }
    }
    Err(furthest.unwrap_or_else(|| Diagnostic::in_file("", "there is no language to read this in")))
}
