//! Finding and reading the files that a command is given.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHashSet;
use serde_json::json;

use super::{BadInput, terminal};
use crate::claim::{Claim, ClaimFile};
use crate::relation::{Definition, bundled_text, load_named};
use crate::syntax::limits::Capacity;
use crate::syntax::{Diagnostic, Source, decode, suggestion};

pub const CLAIM_EXTENSIONS: [&str; 4] = ["lr", "bils", "pbl", "pbil"];

/// The paths themselves, with each folder replaced by the claim files below it: in order, and each once.
pub fn claim_files(paths: &[PathBuf]) -> Vec<Result<PathBuf, Diagnostic>> {
    let mut files = Vec::new();
    for path in paths {
        let before = files.len();
        if path.is_dir() {
            walk(path, &CLAIM_EXTENSIONS, &mut files)
        } else {
            files.push(Ok(path.clone()))
        }
        if files.len() == before {
            files.push(Err(problem(
                path,
                "there is no claim file (`.lr`, `.bils`, `.pbl`, `.pbil`) below this folder",
            )));
        }
    }
    let mut seen = FxHashSet::default();
    files.retain(|file| file.as_ref().map_or(true, |path| seen.insert(identity(path))));
    files
}

/// Only the folder is resolved: a link to a file elsewhere finds other imports, so it is another input.
fn identity(path: &Path) -> PathBuf {
    let resolved = || {
        let whole = std::path::absolute(path).ok().filter(|_| path != Path::new("-"))?;
        Some(whole.parent()?.canonicalize().ok()?.join(whole.file_name()?))
    };
    resolved().unwrap_or_else(|| path.to_owned())
}

/// Adds the files below a folder that have one of these extensions. Links to folders are not followed, since
/// they can form a cycle.
pub fn walk(folder: &Path, extensions: &[&str], files: &mut Vec<Result<PathBuf, Diagnostic>>) {
    let mut entries = match folder.read_dir().and_then(Iterator::collect::<Result<Vec<_>, _>>) {
        Ok(entries) => entries,
        Err(error) => return files.push(Err(failure(folder, "list this folder", &error))),
    };
    entries.sort_by_key(std::fs::DirEntry::file_name);
    for entry in entries.iter().filter(|entry| !entry.file_name().as_encoded_bytes().starts_with(b".")) {
        if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
            walk(&entry.path(), extensions, files);
        } else if entry
            .path()
            .extension()
            .is_some_and(|own| extensions.iter().any(|one| own.eq_ignore_ascii_case(one)))
        {
            files.push(Ok(entry.path()));
        }
    }
}

/// An error about a file or a folder as a whole.
pub fn problem(path: &Path, message: &str) -> Diagnostic {
    Diagnostic::in_file(&path.display().to_string(), format!("{}: {message}", path.display()))
}

/// An action that the system refused, with the cause in its words and without its number.
pub fn failure(path: &Path, action: &str, error: &std::io::Error) -> Diagnostic {
    let cause =
        if error.raw_os_error().is_some() { error.to_string().to_lowercase() } else { error.to_string() };
    let cause = cause.split_once(" (os error").map_or(cause.as_str(), |(words, _)| words);
    problem(path, &format!("cannot {action}: {cause}"))
}

/// Reads a file, or standard input for `-`.
pub fn read(path: &Path) -> Result<Arc<Source>, Diagnostic> {
    if path != Path::new("-") {
        return Source::read(path, None);
    }
    standard_input(Capacity::CODE).map(|text| Source::new("-", text))
}

/// The same, for what logrel has saved.
pub fn read_record(path: &Path) -> Result<String, Diagnostic> {
    if path == Path::new("-") {
        standard_input(Capacity::RECORD)
    } else {
        Source::text_of(path, None, Capacity::RECORD)
    }
}

fn standard_input(capacity: Capacity) -> Result<String, Diagnostic> {
    let bytes = Source::bytes_of(std::io::stdin(), capacity);
    decode("-", bytes.map_err(|error| failure("-".as_ref(), "read standard input", &error))?)
}

pub fn load(path: &Path) -> Result<ClaimFile, Vec<Diagnostic>> {
    ClaimFile::from_source(&read(path).map_err(|error| vec![error])?)
}

/// One claim of a file, by name.
pub fn claim(path: &Path, name: &str) -> Result<Claim, BadInput> {
    chosen_claim(path, Some(name))
}

/// The claim of that name, or with no name the file's only one.
pub fn chosen_claim(path: &Path, name: Option<&str>) -> Result<Claim, BadInput> {
    const MOST_LISTED: usize = 12;
    let file = load(path)?;
    terminal::complain(file.warnings());
    let names = || file.claims().iter().map(Claim::name);
    let list = || {
        let more = (names().len() > MOST_LISTED).then_some("…");
        let listed = Vec::from_iter(names().take(MOST_LISTED).chain(more)).join(", ");
        (!listed.is_empty()).then(|| format!("its claims are: {listed}"))
    };
    Ok(match (name, file.claims()) {
        (None, [only]) => Ok(only.clone()),
        (None, []) => Err(problem(path, "there is no claim in this file")),
        (None, _) => Err(problem(path, "name one of its claims").with_notes(list())),
        (Some(name), claims) => claims.iter().find(|claim| claim.name() == name).cloned().ok_or_else(|| {
            problem(path, &format!("there is no claim named `{name}`"))
                .with_notes(suggestion(name, names()).or_else(list))
        }),
    }?)
}

/// Loads a relation by its bundled name or its path, and shows its warnings.
pub fn relation(name: &str) -> Result<Arc<Definition>, Diagnostic> {
    load_named(name).map(Arc::new).inspect(|definition| terminal::complain(&definition.warnings))
}

/// The statement that names the same relation in a claim file. A path is made absolute, so that
/// the file can be saved in any folder.
pub fn relation_statement(name: &str) -> Result<String, Diagnostic> {
    if bundled_text(name).is_some() {
        return Ok(format!("relation {name}"));
    }
    let path = std::path::absolute(name).ok();
    let path = path.as_ref().and_then(|path| path.to_str()).filter(|path| !path.contains(['"', '\n', '\r']));
    path.map(|path| format!("relation \"{path}\"")).ok_or_else(|| {
        Diagnostic::in_file(name, format!("a claim file cannot name the path of `{name}`"))
            .with_note("a path in a claim file is UTF-8, and has no double quote and no line break")
    })
}

/// Problems with the input, as every command's JSON lists them.
pub fn problems_json(problems: &[Diagnostic]) -> Vec<serde_json::Value> {
    let entry = |p: &Diagnostic| json!({"file": p.file(), "line": p.line(), "column": p.column(), "message": p.message()});
    problems.iter().map(entry).collect()
}
