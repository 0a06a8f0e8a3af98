//! Finds a definition's files, and takes them through the load-time checks.

use std::path::Path;
use std::sync::{Arc, LazyLock, Mutex, PoisonError};

use rustc_hash::FxHashMap;

use super::elaborate::{ROLES, elaborate};
use super::{Definition, PredicateId, Roles, Rules, coverage, lemma, monotone, shape, standard, wellfounded};
use crate::calculus::{Features, Language, Side};
use crate::syntax::ast::{self, RelationName};
use crate::syntax::{Diagnostic, Source, parse_definition, suggestion};
use crate::translate::Translation;

macro_rules! bundle {
    ($($name:literal),*) => { &[$(($name, include_str!(concat!("../../relations/", $name, ".rel")))),*] };
}

/// The definitions that ship in the binary, with their text.
pub const BUNDLED: &[(&str, &str)] = bundle![
    "fix_iso",
    "iso_equi",
    "fix_equi",
    "fix_iso_step_only",
    "recursive_types",
    "equi_target",
    "ue",
    "ue_compile",
    "ue_universal",
    "ue_raising",
    "ue_observation",
    "cps",
    "cps_global",
    "cps_omega",
    "mc",
    "mc_naive",
    "fca",
    "kripke"
];

/// The name of the built-in clauses that give `term` and `context` claims their meaning.
pub const JUDGEMENTS: &str = "(built in)";

type Loaded<T> = Result<T, Diagnostic>;

/// Loads the relation that a `relation` statement names.
pub fn load(name: &RelationName) -> Loaded<Definition> {
    let source = open(name)?;
    let span = match name {
        RelationName::Bundled(word) => &word.0,
        RelationName::Path(_, span) => span,
    };
    check_files(with_ancestors(source)?)
        .map_err(|error| error.with_related(span, "the relation is used here"))
}

/// Loads a relation given on the command line, as a bundled name or a path.
pub fn load_named(name: &str) -> Loaded<Definition> {
    check_files(files_named(name)?)
}

/// The files of such a relation, parsed but not checked, each before the one that extends it.
pub fn files_named(name: &str) -> Loaded<Vec<ast::Definition>> {
    let source = match bundled(name) {
        Some(source) => source,
        None if Path::new(name).is_file() => Source::read(Path::new(name), None)?,
        None => Source::read(Path::new(name), None).map_err(|error| error.with_notes(bundled_hints(name)))?,
    };
    with_ancestors(source)
}

/// The bundled relation that is sound for contextual equivalence in a language, if it has one.
pub fn adequate_for(language: Language) -> Option<Arc<Definition>> {
    type ByName = FxHashMap<&'static str, Option<Arc<Definition>>>;
    static LOADED: LazyLock<Mutex<ByName>> = LazyLock::new(Mutex::default);
    let (name, mut loaded) = (language.relation()?, LOADED.lock().unwrap_or_else(PoisonError::into_inner));
    loaded.entry(name).or_insert_with(|| load_named(name).ok().map(Arc::new)).clone()
}

/// Loads a relation from all of its files, each before the one that extends it. Opens nothing else.
pub fn load_chain(sources: &[Arc<Source>]) -> Loaded<Definition> {
    check(sources.iter().map(parse_definition).collect::<Loaded<_>>()?)
}

/// The text of the definition that ships by this name.
pub fn bundled_text(name: &str) -> Option<&'static str> {
    BUNDLED.iter().find(|(known, _)| *known == name).map(|(_, text)| *text)
}

fn bundled(name: &str) -> Option<Arc<Source>> {
    Some(Source::new(format!("relations/{name}.rel"), bundled_text(name)?))
}

fn bundled_hints(name: &str) -> Vec<String> {
    let names: Vec<&str> = BUNDLED.iter().map(|(name, _)| *name).collect();
    let list = format!("the bundled definitions are {}", names.join(", "));
    suggestion(name, names).into_iter().chain([list]).collect()
}

fn open(name: &RelationName) -> Loaded<Arc<Source>> {
    match name {
        RelationName::Path(path, span) => Source::read(&span.source().resolve(path), Some(span)),
        RelationName::Bundled(word) => bundled(word.text()).ok_or_else(|| {
            let error = word.0.error(format!("unknown relation `{}`", word.text()));
            error.with_notes(bundled_hints(word.text())).with_note("name a file of your own in double quotes")
        }),
    }
}

fn with_ancestors(source: Arc<Source>) -> Loaded<Vec<ast::Definition>> {
    let mut chain = vec![parse_definition(&source)?];
    let mut seen = vec![source.identity()];
    while let Some(parent) = chain.last().and_then(|child| child.extends.clone()) {
        let source = open(&parent)?;
        if let RelationName::Path(_, span) = &parent {
            if seen.contains(&source.identity()) {
                return Err(span.error(format!("`{}` extends itself, by way of this line", source.name())));
            }
            seen.push(source.identity());
        }
        chain.push(parse_definition(&source)?);
    }
    chain.reverse();
    Ok(chain)
}

fn check_files(chain: Vec<ast::Definition>) -> Loaded<Definition> {
    let copies = ignored_copies(&chain);
    let mut definition = check(chain)?;
    definition.warnings.extend(copies);
    Ok(definition)
}

/// Whoever copies the bundled files and edits one expects `extends NAME` to find the copy.
fn ignored_copies(chain: &[ast::Definition]) -> Vec<Diagnostic> {
    let source = |file: &ast::Definition| Arc::clone(file.name.0.source());
    let is_bundled = |file: &&ast::Definition| {
        bundled(file.name.text())
            .is_some_and(|own| own.name() == source(file).name() && own.text() == source(file).text())
    };
    let (built_in, own) = chain.split_at(chain.iter().take_while(is_bundled).count());
    let Some(RelationName::Bundled(parent)) = own.first().and_then(|file| file.extends.as_ref()) else {
        return Vec::new();
    };
    let warning = |file: &ast::Definition| {
        let name = file.name.text();
        let path = Some(parent.0.source().resolve(&format!("{name}.rel"))).filter(|path| path.is_file())?;
        let copy = Source::read(&path, None).ok()?;
        let is_used = own.iter().any(|file| source(file).identity() == copy.identity());
        (!is_used && copy.text() != source(file).text()).then(|| {
            let message = format!("this uses the bundled `{name}`, and not `{}`, which differs", copy.name());
            parent
                .0
                .error(message)
                .with_note(format!(
                    "to use the file, write `extends \"{name}.rel\"` where `{name}` is extended"
                ))
                .into_warning()
        })
    };
    built_in.iter().filter_map(warning).collect()
}

fn check(mut chain: Vec<ast::Definition>) -> Loaded<Definition> {
    let judgements = parse_definition(&Source::new(JUDGEMENTS, include_str!("judgements.rel")))?;
    let Some(name) = chain.last().map(|last| last.name.clone()) else {
        return Err(Diagnostic::in_file("relation", "a definition needs at least one file"));
    };
    let is_built_in =
        |word: &&ast::Word| judgements.clauses.iter().any(|own| own.head.predicate.text() == word.text());
    let clauses = chain.iter().flat_map(|file| file.clauses.iter().chain(&file.conditions));
    if let Some(word) = clauses.map(|clause| &clause.head.predicate).find(is_built_in) {
        return Err(word
            .0
            .error(format!("`{}` gives claims their meaning, and cannot be redefined", word.text())));
    }
    lemma::keep_conditions_apart(&chain)?;
    let lemmas = lemma::inherit(&mut chain)?;
    let clauses = [&judgements].into_iter().chain(&chain).map(|file| &file.clauses[..]);
    let files: Vec<&[ast::Clause]> = clauses.chain(chain.iter().map(|file| &file.conditions[..])).collect();
    let languages = languages(&chain, &name);
    let patterns: Vec<&ast::PatternName> = chain.iter().flat_map(|file| &file.patterns).collect();
    let (rules, lemmas) =
        elaborate(&patterns, &files, lemmas, languages.as_ref().ok().map(|(both, _)| *both))?;
    let roles = roles(&rules, &name)?;
    let (languages, translation) = languages?;
    wellfounded::check(&rules)?;
    let shapes = Side::BOTH.map(|direction| shape::analyse(&rules, roles, direction));
    let is_condition = |name: &str| {
        chain.iter().flat_map(|file| &file.conditions).any(|own| own.head.predicate.text() == name)
    };
    let mut definition = Definition {
        name: name.text().to_owned(),
        languages,
        translation,
        sources: chain.iter().map(|file| Arc::clone(file.name.0.source())).collect(),
        roles,
        conditions: rules
            .predicates()
            .filter(|(_, known)| is_condition(&known.name))
            .map(|(id, _)| id)
            .collect(),
        citations: lemma::citations(&chain, &lemmas)?,
        lemmas,
        warnings: Vec::new(),
        monotone: monotone::analyse(&rules, roles),
        is_extensional: shape::is_extensional(&rules),
        kripke: languages
            .iter()
            .any(|language| language.has(Features::INTEGERS))
            .then(|| standard::compare(&rules, roles))
            .transpose()?,
        shapes,
        rules,
    };
    definition.warnings = coverage::warnings(&definition, &name.0);
    Ok(definition)
}

fn roles(rules: &Rules, name: &ast::Word) -> Loaded<Roles> {
    let find = |role: &str| -> Loaded<PredicateId> {
        let found = rules.predicates().find(|(_, known)| known.name == role && !known.clauses.is_empty());
        let roles = ROLES.map(|(role, _)| role).join(", ");
        let error = name.0.error(format!("`{}` has no clause for {role}", name.text()));
        found.map(|(id, _)| id).ok_or_else(|| error.with_note(format!("every relation defines {roles}")))
    };
    Ok(Roles {
        values: find("V")?,
        continuations: find("K")?,
        terms: find("E")?,
        substitutions: find("G")?,
        closed: find("Closed")?,
        open: find("Open")?,
        contexts: find("Context")?,
    })
}

fn languages(chain: &[ast::Definition], name: &ast::Word) -> Loaded<([Language; 2], Option<Translation>)> {
    let word = chain.iter().rev().find_map(|file| file.translation.as_ref());
    let translation =
        word.map(|word| word.choice("translation", &Translation::ALL, |known| known.name)).transpose()?;
    let [source, target] = Side::BOTH.map(|side| {
        let role = ["source", "target"][side];
        let implied = translation.map(|translation| translation.languages()[side]);
        let Some(word) = chain.iter().rev().find_map(|file| file.languages[side].as_ref()) else {
            let error =
                name.0.error(format!("`{}` has no {role} language, so it can only be extended", name.text()));
            return implied.ok_or(error);
        };
        let language = word.choice("language", Language::ALL, |known| known.name())?;
        match implied {
            Some(implied)
                if implied != language
                    && translation.is_some_and(|own| own.between([language; 2]).is_none()) =>
            {
                Err(word.0.error(format!("the translation's {role} is `{implied}`")))
            }
            _ => Ok(language),
        }
    });
    let languages = [source?, target?];
    let mixed = || {
        name.0
            .error("either both languages are the translation's own, or both are the one that combines them")
    };
    Ok((
        languages,
        translation.map(|translation| translation.between(languages).ok_or_else(mixed)).transpose()?,
    ))
}
