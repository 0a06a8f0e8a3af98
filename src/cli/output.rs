//! Writing files.

use std::io::Write;
use std::path::{Path, PathBuf};

use clap::builder::{PathBufValueParser, TypedValueParser};

use super::input::{CLAIM_EXTENSIONS, failure};
use crate::syntax::Diagnostic;

/// Reads the name of a file to write. In `--junit *.lr`, a forgotten name must not cost a claim file.
pub fn destination() -> impl TypedValueParser<Value = PathBuf> {
    PathBufValueParser::new().try_map(|path| {
        let is = |kind| path.extension().is_some_and(|own| own.eq_ignore_ascii_case(kind));
        match CLAIM_EXTENSIONS.into_iter().chain(["rel", "snap"]).find(|&kind| is(kind)) {
            Some(kind) => Err(format!("it would be overwritten, and `.{kind}` files are input")),
            None => Ok(path),
        }
    })
}

pub fn write(path: &Path, contents: &str) -> Result<(), Diagnostic> {
    std::fs::write(path, contents).map_err(|error| unwritable(path, &error))
}

/// Replaces a file in one step, so that a reader or a crash sees the old text or the new, never a part.
///
/// Missing folders are made, a link is followed, and an existing file keeps its permissions.
pub fn write_atomically(path: &Path, contents: &str) -> Result<(), Diagnostic> {
    let replace = || {
        let old = path.metadata().ok();
        if old.as_ref().is_some_and(|old| !old.is_file()) {
            // A pipe or a device cannot be replaced, only written to.
            return std::fs::write(path, contents);
        }
        let target = path.canonicalize().or_else(|_| std::path::absolute(path))?;
        let folder = target.parent().unwrap_or(&target);
        std::fs::create_dir_all(folder)?;
        // `create_new` gives the usual permissions, where a temporary file would be private.
        let mut draft = tempfile::Builder::new().make_in(folder, |path| std::fs::File::create_new(path))?;
        draft.write_all(contents.as_bytes())?;
        old.map_or(Ok(()), |old| draft.as_file().set_permissions(old.permissions()))?;
        draft.as_file().sync_all()?;
        draft.persist(&target).map(drop).map_err(|failure| failure.error)
    };
    replace().map_err(|error| unwritable(path, &error))
}

fn unwritable(path: &Path, error: &std::io::Error) -> Diagnostic {
    failure(path, "write this file", error)
}

#[cfg(test)]
mod tests {
    use super::write_atomically;

    #[test]
    fn a_file_is_replaced_whole_and_nothing_is_left_beside_it() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("reports/junit.xml");
        write_atomically(&path, "a longer first text").unwrap();
        write_atomically(&path, "second").unwrap();
        assert_eq!(std::fs::read_to_string(&path).unwrap(), "second");
        assert_eq!(folder.path().join("reports").read_dir().unwrap().count(), 1);
        let error = write_atomically(folder.path(), "text").unwrap_err();
        assert!(error.message().contains("cannot write this file"), "{error}");
    }
}
