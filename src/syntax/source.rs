//! Source texts, and places in them.

use std::fmt;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::Diagnostic;

/// The text of one input.
#[derive(Debug)]
pub struct Source {
    name: String,
    text: String,
    /// The folder that the paths in the text start from.
    folder: PathBuf,
}

impl Source {
    /// Text that is not in a file. Its paths start from the working folder.
    pub fn new(name: impl Into<String>, text: impl Into<String>) -> Arc<Source> {
        Arc::new(Source { name: name.into(), text: text.into(), folder: PathBuf::new() })
    }

    /// Reads a file. If that fails, the error points at `cause`, the place that named the file.
    pub fn read(path: &Path, cause: Option<&Span>) -> Result<Arc<Source>, Diagnostic> {
        let name = path.display().to_string();
        let bytes = std::fs::read(path).map_err(|error| {
            let reason = match error.kind() {
                std::io::ErrorKind::NotFound => "there is no such file".to_owned(),
                other => other.to_string(),
            };
            let message = format!("cannot read `{name}`: {reason}");
            cause.map_or_else(|| Diagnostic::in_file(&name, &message), |span| span.error(&message))
        })?;
        let folder = path.parent().map(Path::to_owned).unwrap_or_default();
        Ok(Arc::new(Source { text: decode(&name, bytes)?, name, folder }))
    }

    pub fn from_bytes(name: &str, bytes: Vec<u8>) -> Result<Arc<Source>, Diagnostic> {
        Ok(Source::new(name, decode(name, bytes)?))
    }

    /// The same source with other text.
    pub fn edited(&self, text: String) -> Arc<Source> {
        Arc::new(Source { name: self.name.clone(), text, folder: self.folder.clone() })
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    /// The same for every path that leads to one file.
    pub fn identity(&self) -> PathBuf {
        std::fs::canonicalize(&self.name).unwrap_or_else(|_| PathBuf::from(&self.name))
    }

    pub fn resolve(&self, relative: &str) -> PathBuf {
        self.folder.join(relative)
    }
}

/// Code without its comments and its layout. Snapshots and saved witnesses hold this form, so it
/// cannot change.
pub fn one_line(text: &str) -> String {
    let code = text.lines().map(|line| line.split_once("--").map_or(line, |(code, _)| code));
    code.flat_map(str::split_whitespace).collect::<Vec<_>>().join(" ")
}

/// Reads UTF-8 or UTF-16, with or without a byte-order mark, and makes every line end in `\n`.
fn decode(name: &str, bytes: Vec<u8>) -> Result<String, Diagnostic> {
    let unit: Option<fn([u8; 2]) -> u16> = match bytes[..] {
        [0xFF, 0xFE, ..] | [1..=127, 0, ..] => Some(u16::from_le_bytes),
        [0xFE, 0xFF, ..] | [0, 1..=127, ..] => Some(u16::from_be_bytes),
        _ => None,
    };
    let text = match unit {
        Some(unit) => {
            let (units, odd) = bytes.as_chunks::<2>();
            let text =
                char::decode_utf16(units.iter().map(|&pair| unit(pair))).collect::<Result<String, _>>();
            let damaged = || Diagnostic::in_file(name, "the file starts as UTF-16, but is not valid UTF-16");
            text.ok().filter(|_| odd.is_empty()).ok_or_else(damaged)?
        }
        None => String::from_utf8(bytes).map_err(|error| {
            let start = error.utf8_error().valid_up_to();
            let lossy = Source::new(name, String::from_utf8_lossy(error.as_bytes()));
            Span::new(&lossy, start..start + char::REPLACEMENT_CHARACTER.len_utf8())
                .error("this byte is not UTF-8")
                .with_note("the file may be in a legacy code page, such as Windows-1252: save it as UTF-8")
        })?,
    };
    Ok(text.trim_start_matches('\u{FEFF}').replace("\r\n", "\n").replace('\r', "\n"))
}

/// A stretch of a source.
#[derive(Clone)]
pub struct Span {
    source: Arc<Source>,
    bytes: Range<usize>,
}

impl Span {
    pub fn new(source: &Arc<Source>, bytes: Range<usize>) -> Span {
        Span { source: Arc::clone(source), bytes }
    }

    /// From the start of this span to the end of `last`.
    pub fn to(&self, last: &Span) -> Span {
        Span::new(&self.source, self.bytes.start..last.bytes.end)
    }

    pub fn source(&self) -> &Arc<Source> {
        &self.source
    }

    pub fn bytes(&self) -> Range<usize> {
        self.bytes.clone()
    }

    pub fn text(&self) -> &str {
        self.source.text.get(self.bytes()).unwrap_or_default()
    }

    fn before(&self) -> &str {
        self.source.text.get(..self.bytes.start).unwrap_or_default()
    }

    /// The line of the first character, counted from 1.
    pub fn line(&self) -> usize {
        self.before().bytes().filter(|&byte| byte == b'\n').count() + 1
    }

    /// The column of the first character, counted in characters from 1.
    pub fn column(&self) -> usize {
        self.before().chars().rev().take_while(|&c| c != '\n').count() + 1
    }

    pub fn error(&self, message: impl Into<String>) -> Diagnostic {
        Diagnostic::at(self.clone(), message.into())
    }
}

impl fmt::Display for Span {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.source.name, self.line())
    }
}

impl fmt::Debug for Span {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
