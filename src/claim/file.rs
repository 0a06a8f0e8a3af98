//! Reads the statements of a claim file in order, following its imports.

use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::abbreviations::{Abbreviation, Abbreviations};
use super::elaborate::{Cache, Elaborator, Expansion};
use super::{Assertion, Claim, ClaimFile, Expectation};
use crate::calculus::Features;
use crate::calculus::{Language, deep};
use crate::relation::{self, Definition};
use crate::syntax::ast::{self, Phrase, RelationName, Statement};
use crate::syntax::limits::{MOST_ABBREVIATIONS, MOST_ERRORS};
use crate::syntax::ml::Dialect;
use crate::syntax::{Diagnostic, ParsedFile, Source, Span, parse_claim_file};

/// Loads claim files. It reads each import and each relation once.
#[derive(Default)]
pub struct Loader {
    relations: FxHashMap<PathBuf, Result<Arc<Definition>, Diagnostic>>,
    imports: FxHashMap<PathBuf, Option<Abbreviations>>,
    /// The files that are being read, outermost first.
    open: Vec<(PathBuf, String)>,
    cache: Cache,
    /// How many `def` and `type` statements have been read.
    declared: usize,
    errors: Vec<Diagnostic>,
    warnings: Vec<Diagnostic>,
}

/// What is in force at a point of a file.
#[derive(Clone, Default)]
pub struct Scope {
    pub(super) abbreviations: Abbreviations,
    pub relation: Option<Arc<Definition>>,
    /// The contextual words that the file has bound.
    pub(super) words: Vec<&'static str>,
}

impl Loader {
    /// Loads a file, and gives the scope at its end too. One error anywhere withholds all its claims.
    pub fn load(mut self, source: &Arc<Source>) -> Result<(ClaimFile, Scope), Vec<Diagnostic>> {
        if let Some(dialect) = Dialect::of(Path::new(source.name())) {
            return Ok((super::ml::load(source, dialect).map_err(|error| vec![error])?, Scope::default()));
        }
        let loaded = self.read(source, true);
        let mut seen = FxHashSet::default();
        self.errors.retain(|error| seen.insert(error.to_string()));
        match loaded {
            Some((claims, scope)) if self.errors.is_empty() => {
                Ok((ClaimFile { claims, warnings: self.warnings }, scope))
            }
            _ => Err(self.errors),
        }
    }

    /// Loads claims that name no relation, under one that is loaded already.
    pub fn load_under(mut self, relation: &Arc<Definition>, source: &Arc<Source>) -> Option<Vec<Claim>> {
        let scope = Scope { relation: Some(Arc::clone(relation)), ..Scope::default() };
        let (claims, _) = self.statements(parse_claim_file(source).ok()?.statements, scope, true)?;
        self.errors.is_empty().then_some(claims)
    }

    /// `None` after an error that leaves the rest of the file without a meaning.
    fn read(&mut self, source: &Arc<Source>, with_claims: bool) -> Option<(Vec<Claim>, Scope)> {
        let ParsedFile { statements, words } =
            parse_claim_file(source).map_err(|errors| self.errors.extend(errors)).ok()?;
        self.open.push((source.identity(), source.name().to_owned()));
        let read = deep(|| self.statements(statements, Scope { words, ..Scope::default() }, with_claims));
        self.open.pop();
        read
    }

    fn statements(
        &mut self,
        statements: Vec<Statement>,
        mut scope: Scope,
        with_claims: bool,
    ) -> Option<(Vec<Claim>, Scope)> {
        let (mut claims, mut defs) = (Vec::new(), Vec::new());
        let mut names: FxHashMap<String, Span> = FxHashMap::default();
        for statement in statements {
            self.may_go_on().then_some(())?;
            if let Statement::Type(name, _) | Statement::Def(name, _) = &statement {
                self.count_declaration(&name.0)?;
            }
            match statement {
                Statement::Relation(name) => scope.relation = Some(self.relation(&name)?),
                Statement::Import(path, span) => scope.abbreviations.import(&self.import(&path, &span)?),
                Statement::Type(name, body) => {
                    let declared = scope.abbreviations.declare(name, body);
                    self.errors.extend(Elaborator::check_type_statement(&declared, &mut self.cache).err());
                    scope.abbreviations.types.insert(declared.name.text().into(), declared);
                }
                Statement::Def(name, body) => {
                    let declared = scope.abbreviations.declare(name, body);
                    scope.abbreviations.defs.insert(declared.name.text().into(), Rc::clone(&declared));
                    defs.push(declared);
                }
                Statement::Claim(claim) if with_claims => {
                    let name = &claim.name;
                    if let Some(first) = names.insert(name.text().to_owned(), name.0.clone()) {
                        let error = name.0.error(format!("there are two claims named `{}`", name.text()));
                        self.errors.push(error.with_related(&first, "the first is here"));
                    }
                    claims.extend(self.claim(&claim, &scope).map_err(|error| self.errors.push(error)));
                }
                Statement::Claim(_) => {}
            }
        }
        if with_claims {
            self.check_unused(&defs);
        }
        Some((claims, scope))
    }

    fn may_go_on(&self) -> bool {
        self.errors.len() < MOST_ERRORS && !self.errors.last().is_some_and(Diagnostic::is_final)
    }

    fn count_declaration(&mut self, name: &Span) -> Option<()> {
        self.declared += 1;
        if self.declared > MOST_ABBREVIATIONS {
            self.errors.push(name.error(format!(
                "there are too many `def` and `type` statements: the limit is {MOST_ABBREVIATIONS}"
            )));
            return None;
        }
        Some(())
    }

    /// A `def` is typed where it is used. One that is never used must make sense in some language.
    fn check_unused(&mut self, defs: &[Rc<Abbreviation<ast::Term>>]) {
        for def in defs.iter().rev().filter(|def| !def.is_used.get()) {
            if !self.may_go_on() {
                break;
            }
            self.errors.extend(Elaborator::check_def_statement(def, &mut self.cache).err());
        }
    }

    fn claim(&mut self, claim: &ast::Claim, scope: &Scope) -> Result<Claim, Diagnostic> {
        let expect = claim
            .expect
            .as_ref()
            .map(|word| word.choice("expectation", &Expectation::ALL, Expectation::name));
        let mut elaborator = Elaborator::new(scope, &mut self.cache);
        let mut assertion = elaborator.judgement(&claim.judgement)?;
        for hint in &claim.hints {
            let (languages, comparison) = match &mut assertion {
                Assertion::Related { definition, comparison, .. } => (definition.languages, comparison),
                Assertion::Equiv { language, comparison } => ([*language; 2], comparison),
                _ => return Err(hint.name.0.error("only a claim that compares two terms can use a hint")),
            };
            comparison.hints.push(elaborator.hint(hint, languages)?);
        }
        for island in &claim.islands {
            let comparison = match &mut assertion {
                Assertion::Related { definition, comparison, .. }
                    if definition.languages[0].has(Features::REFERENCES) =>
                {
                    comparison
                }
                Assertion::Equiv { language, comparison } if language.has(Features::REFERENCES) => comparison,
                _ => {
                    return Err(island
                        .span
                        .error("only a claim that compares two terms with state can use an island"));
                }
            };
            comparison.islands.push(super::IslandHint::read(island)?);
        }
        Ok(Claim {
            name: claim.name.text().to_owned(),
            span: claim.span.clone(),
            assertion,
            expectation: expect.transpose()?.unwrap_or(Expectation::Unrefuted),
            relation: scope.relation.clone(),
        })
    }

    fn relation(&mut self, name: &RelationName) -> Option<Arc<Definition>> {
        let key = match name {
            RelationName::Bundled(word) => PathBuf::from(format!("\0{}", word.text())),
            RelationName::Path(path, span) => span.source().resolve(path),
        };
        let loaded = self.relations.entry(key).or_insert_with(|| {
            let definition = relation::load(name)?;
            self.warnings.extend(definition.warnings.iter().cloned());
            Ok(Arc::new(definition))
        });
        loaded.clone().map_err(|error| self.errors.push(error)).ok()
    }

    fn import(&mut self, path: &str, span: &Span) -> Option<Abbreviations> {
        let source =
            Source::read(&span.source().resolve(path), Some(span)).map_err(|e| self.errors.push(e)).ok()?;
        let identity = source.identity();
        if let Some(first) = self.open.iter().position(|(open, _)| *open == identity) {
            let names: Vec<&str> =
                self.open[first..].iter().map(|(_, name)| name.as_str()).chain([source.name()]).collect();
            self.errors.push(span.error(format!("import cycle: {}", names.join(" imports "))));
            return None;
        }
        if !self.imports.contains_key(&identity) {
            let abbreviations = self.read(&source, false).map(|(_, scope)| scope.abbreviations);
            self.imports.insert(identity.clone(), abbreviations);
        }
        self.imports.get(&identity)?.clone()
    }
}

impl Scope {
    /// Parses a term or a type, in which the words that the file has bound are names.
    pub fn parse(&self, source: &Arc<Source>) -> Result<Phrase, Diagnostic> {
        crate::syntax::parse_phrase(source, &self.words)
    }

    /// Elaborates a term or a type on its own: in `language`, or in the first that it belongs to.
    pub fn expand(&self, phrase: &Phrase, language: Option<Language>) -> Result<Expansion, Diagnostic> {
        let own = self.relation.iter().flat_map(|relation| relation.languages);
        let languages: Vec<Language> =
            language.map_or_else(|| own.chain(Language::ALL.iter().copied()).collect(), |one| vec![one]);
        let cache = &mut Cache::default();
        super::elaborate::first_success(languages, |language| {
            Elaborator::new(self, cache).phrase(phrase, language)
        })
    }
}
