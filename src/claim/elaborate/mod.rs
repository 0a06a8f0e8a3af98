//! From surface terms to annotated ones: resolves names, infers types and expands operators.
//!
//! Inference leaves a draft, whose types may have unknown parts. The draft becomes a term once the
//! whole claim has been seen, since either side may fix a type.

mod boundary;
mod boxes;
mod builtin;
mod computation;
mod draft;
mod effect;
mod judgement;
mod name;
mod operator;
mod pass;
mod polymorphism;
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
use crate::calculus::{Features, Language, Name, SymbolId, Term, Tier, Type, Typer};
use crate::relation::Definition;
use crate::syntax::ast::{self, Phrase};
use crate::syntax::limits::Nesting;
use crate::syntax::{Diagnostic, Span};
use crate::translate::{Scheme, Translation, Translator};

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
type DefUse = (Identity<ast::Term>, Language, Tier, Option<Translation>);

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
    /// Which dialect of a combined language the current term is in.
    tier: Tier,
    /// The type of what may be raised here.
    exception: Option<Partial>,
    is_tail: bool,
    variables: Vec<Variable>,
    /// Closed code cannot use the variables below this height.
    code_floor: usize,
    /// A boundary hides those below this height that are not of sort ⋄.
    sort_floor: usize,
    /// The names of all type variables so far, by the numbers of their abstract types.
    type_names: Vec<Name>,
    /// In a hint, the name of its relation and the pseudo-type for that.
    hinted: Option<(Name, Type)>,
    /// A translation has put binders of its own around the hole.
    has_moved_hole: bool,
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
    /// The parser has bounded each statement, but a `def` goes on in those that it uses.
    nesting: Nesting,
    /// An operator whose result is in another language than the term around it.
    foreign: Option<(Span, Language)>,
}

#[derive(Clone, Copy)]
struct Variable {
    name: Name,
    ty: Partial,
    is_used: bool,
    /// That of its dialect. A variable of a claim's environment takes it from its first use.
    tier: Option<Tier>,
    /// It names a part of a heap fragment, so closed code may use it.
    is_label: bool,
    /// For a type variable, the number of its abstract type.
    stands_for: Option<SymbolId>,
}

#[derive(Clone)]
enum Hole {
    Forbidden,
    Wanted(Partial),
    Found(FoundHole),
}

#[derive(Clone)]
struct FoundHole {
    span: Span,
    /// Those that are in scope there.
    variables: Vec<Variable>,
    tier: Tier,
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
            tier: Tier::SOURCE,
            exception: None,
            is_tail: true,
            code_floor: 0,
            sort_floor: 0,
            type_names: Vec::new(),
            hinted: None,
            has_moved_hole: false,
            variables: Vec::new(),
            first_visible: 0,
            hole: Hole::Forbidden,
            unifier: Unifier::default(),
            origins: FxHashMap::default(),
            marks_btt: false,
            postponed: Vec::new(),
            drafts: Vec::new(),
            nesting: Nesting::default(),
            foreign: None,
        }
    }

    /// Checks what can be checked of a `type` statement before any relation gives `BtT` a meaning.
    pub fn check_type_statement(declared: &Rc<Abbreviation<ast::Type>>, cache: &'c mut Cache) -> Checked<()> {
        first_success(Translation::ALL, |translation| {
            let mut elaborator = Elaborator::new(&Scope::default(), cache);
            elaborator.translation = Some(translation);
            elaborator.named_type(declared).map(drop)
        })
    }

    pub fn check_def_statement(def: &Rc<Abbreviation<ast::Term>>, cache: &mut Cache) -> Checked<()> {
        let settings = Translation::ALL.into_iter().flat_map(|translation| {
            let is_own = move |language: &Language| match translation.scheme {
                Scheme::Erasing => translation.languages().contains(language),
                Scheme::Converting(_) => language.has(Features::FORALL) || language.has(Features::INTEGERS),
                Scheme::Staged(_) => {
                    translation.languages().contains(language) || *language == translation.combined()
                }
            };
            let languages = Language::ALL.iter().copied().filter(is_own);
            languages.flat_map(move |language| {
                language.tiers().iter().map(move |&tier| (translation, language, tier))
            })
        });
        first_success(settings, |(translation, language, tier)| {
            let mut elaborator = Elaborator::new(&Scope::default(), cache);
            (elaborator.translation, elaborator.language, elaborator.tier) =
                (Some(translation), language, tier);
            elaborator.hole = Hole::Wanted(elaborator.unifier.unknown());
            let ty = elaborator.any_type(!def.earlier.is_value(&def.body));
            elaborator.def(def, &def.name.0, ty).map(drop)
        })
    }

    pub fn phrase(mut self, phrase: &Phrase, language: Language) -> Checked<Expansion> {
        self.language = language;
        let written = match phrase {
            Phrase::Type(ty) => return self.ty(ty).map(Expansion::Type),
            Phrase::Either(term, ty)
                if !self.abbreviations.is_arithmetic(term)
                    && let Ok(ty) = self.ty(ty) =>
            {
                return Ok(Expansion::Type(ty));
            }
            Phrase::Term(term) | Phrase::Either(term, _) => term,
        };
        self.hole = Hole::Wanted(self.unifier.unknown());
        let (term, ty) = self.whole_term(written, false)?;
        if let Some((span, other)) = &self.foreign {
            return Err(span.error(format!("this gives a term of `{other}`, not of `{language}`")));
        }
        Ok(Expansion::Term { language, term, ty })
    }

    /// A closed term of either dialect, and its type. With `is_run`, a value is made a computation.
    fn whole_term(&mut self, written: &ast::Term, is_run: bool) -> Checked<(Term, Type)> {
        self.in_some_dialect(self.language.tiers(), |this| {
            let is_computation = is_run || this.stands_for_computation(written);
            let ty = this.any_type(is_computation);
            let draft = this.term(written, ty)?;
            this.solve(0)?;
            Ok((this.finish(draft, &written.span, &[])?, this.unifier.settle(ty)))
        })
    }

    fn dialect(&self) -> Language {
        self.language.dialect(self.tier)
    }

    /// Does the work in the first of these dialects in which it succeeds.
    fn in_some_dialect<T>(&mut self, tiers: &[Tier], work: impl Fn(&mut Self) -> Checked<T>) -> Checked<T> {
        if let [tier] = *tiers {
            self.tier = tier;
            return work(self);
        }
        first_success(tiers, |&tier| {
            self.tier = tier;
            self.tentatively(&work)
        })
    }

    /// Does the work, and if it fails forgets what it had found out.
    fn tentatively<T>(&mut self, work: impl FnOnce(&mut Self) -> Checked<T>) -> Checked<T> {
        let inference = (self.unifier.clone(), self.postponed.clone(), self.origins.clone());
        let scope =
            (self.variables.clone(), self.hole.clone(), self.abbreviations.clone(), self.first_visible);
        let place = (self.language, self.tier, self.exception, self.code_floor, self.sort_floor);
        work(self).inspect_err(|_| {
            (self.unifier, self.postponed, self.origins) = inference;
            (self.variables, self.hole, self.abbreviations, self.first_visible) = scope;
            (self.language, self.tier, self.exception, self.code_floor, self.sort_floor) = place;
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
        Ok(self.translator_of(translation))
    }

    fn translator_of(&mut self, translation: Translation) -> &mut Translator {
        self.cache.translators.entry(translation).or_insert_with(|| Translator::new(translation))
    }

    fn in_tier<T>(&mut self, tier: Tier, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.tier, tier);
        let done = work(self);
        self.tier = outer;
        done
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
            Err(error) if error.is_final() => return Err(error),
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
