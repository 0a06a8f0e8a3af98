//! Finding and reading the files that a command is given.

use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde_json::json;

use super::{BadInput, terminal};
use crate::claim::{Claim, ClaimFile};
use crate::relation::{Definition, bundled_text, load_named};
use crate::syntax::{Diagnostic, Source, suggestion};

/// The paths themselves, with each folder replaced by the claim files below it, in order.
pub fn claim_files(paths: &[PathBuf]) -> Vec<Result<PathBuf, Diagnostic>> {
    let mut files = Vec::new();
    for path in paths {
        let before = files.len();
        if path.is_dir() {
            walk(path, &["lr", "bils", "pbl", "pbil"], &mut files)
        } else {
            files.push(Ok(path.clone()))
        }
        if files.len() == before {
            files.push(Err(problem(path, "there is no claim file (`.lr`) below this folder")));
        }
    }
    files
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
    let cause = error.to_string().to_lowercase();
    let cause = cause.split_once(" (os error").map_or(cause.as_str(), |(words, _)| words);
    problem(path, &format!("cannot {action}: {cause}"))
}

/// Reads a file, or standard input for `-`.
pub fn read(path: &Path) -> Result<Arc<Source>, Diagnostic> {
    if path != Path::new("-") {
        return Source::read(path, None);
    }
    let mut bytes = Vec::new();
    std::io::stdin().read_to_end(&mut bytes).map_err(|error| failure(path, "read standard input", &error))?;
    Source::from_bytes("-", bytes)
}

pub fn load(path: &Path) -> Result<ClaimFile, Vec<Diagnostic>> {
    ClaimFile::from_source(&read(path).map_err(|error| vec![error])?)
}

/// One claim of a file, by name.
pub fn claim(path: &Path, name: &str) -> Result<Claim, BadInput> {
    let file = load(path)?;
    terminal::complain(file.warnings());
    let found = file.claims().iter().find(|claim| claim.name() == name).cloned();
    let hint = || suggestion(name, file.claims().iter().map(Claim::name));
    Ok(found.ok_or_else(|| problem(path, &format!("there is no claim named `{name}`")).with_notes(hint()))?)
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
