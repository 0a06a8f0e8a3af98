//! Source texts, and places in them.

use std::fmt;
use std::io::Read;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use logos::Logos;

use super::lexer::Token;
use super::limits::Capacity;
use super::lookalike::{self, Plain};
use super::ml::Dialect;
use super::{Diagnostic, suggestion};

/// The text of one input.
#[derive(Debug)]
pub struct Source {
    name: String,
    text: String,
    /// The folder that the paths in the text start from.
    folder: PathBuf,
    /// If `text` has look-alikes replaced: the source as it was, and where each replacement ends in both.
    written: Option<(Arc<Source>, Vec<[usize; 2]>)>,
    /// Where the line breaks are, once a line number has been asked for.
    breaks: OnceLock<Vec<usize>>,
}

impl Source {
    /// Text that is not in a file. Its paths start from the working folder.
    pub fn new(name: impl Into<String>, text: impl Into<String>) -> Arc<Source> {
        Source::in_folder(name.into(), text.into(), PathBuf::new())
    }

    /// Text that is not code, so that its look-alike symbols stay as they are.
    pub fn verbatim(name: &str, text: String) -> Arc<Source> {
        Arc::new(Source {
            name: name.to_owned(),
            text,
            folder: PathBuf::new(),
            written: None,
            breaks: OnceLock::new(),
        })
    }

    fn in_folder(name: String, text: String, folder: PathBuf) -> Arc<Source> {
        let plain = lookalike::plain(&text, Dialect::of(Path::new(&name)).is_none());
        let written = Arc::new(Source { name, text, folder, written: None, breaks: OnceLock::new() });
        let Some(Plain { text, seams }) = plain else { return written };
        let (name, folder) = (written.name.clone(), written.folder.clone());
        Arc::new(Source { name, text, folder, written: Some((written, seams)), breaks: OnceLock::new() })
    }

    /// Reads a file. If that fails, the error points at `cause`, the place that named the file.
    pub fn read(path: &Path, cause: Option<&Span>) -> Result<Arc<Source>, Diagnostic> {
        let text = Source::text_of(path, cause, Capacity::CODE)?;
        Ok(Source::in_folder(
            path.display().to_string(),
            text,
            path.parent().map(Path::to_owned).unwrap_or_default(),
        ))
    }

    /// The text of a file, with its look-alike symbols as they are.
    pub fn text_of(path: &Path, cause: Option<&Span>, capacity: Capacity) -> Result<String, Diagnostic> {
        let name = path.display().to_string();
        let bytes =
            std::fs::File::open(path).and_then(|file| Source::bytes_of(file, capacity)).map_err(|error| {
                let reason = match error.kind() {
                    std::io::ErrorKind::NotFound => "there is no such file".to_owned(),
                    std::io::ErrorKind::FileTooLarge => error.to_string(),
                    other => other.to_string(),
                };
                let message = format!("cannot read `{name}`: {reason}");
                cause
                    .map_or_else(|| Diagnostic::in_file(&name, &message), |span| span.error(&message))
                    .with_notes(nearby_file(path))
            })?;
        decode(&name, bytes)
    }

    /// All that a reader has, unless that is too much.
    pub fn bytes_of(reader: impl Read, capacity: Capacity) -> std::io::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        if reader.take(capacity.bytes() + 1).read_to_end(&mut bytes)? as u64 > capacity.bytes() {
            let reason = format!("it is larger than the limit of {} MiB", capacity.bytes() >> 20);
            return Err(std::io::Error::new(std::io::ErrorKind::FileTooLarge, reason));
        }
        Ok(bytes)
    }

    pub fn from_bytes(name: &str, bytes: Vec<u8>) -> Result<Arc<Source>, Diagnostic> {
        Ok(Source::new(name, decode(name, bytes)?))
    }

    /// The same source with other text.
    pub fn edited(&self, text: String) -> Arc<Source> {
        Arc::new(Source {
            name: self.name.clone(),
            text,
            folder: self.folder.clone(),
            written: None,
            breaks: OnceLock::new(),
        })
    }

    /// The source with its look-alike symbols left as they are, for what is not code.
    fn as_written(self: &Arc<Source>) -> &Arc<Source> {
        self.written.as_ref().map_or(self, |(written, _)| written)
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

    /// The paths in double quotes in a claim file or a relation file, even in one that does not parse.
    pub fn named_paths(&self) -> impl Iterator<Item = PathBuf> {
        let strings = Token::lexer(&self.text).spanned().filter(|(token, _)| *token == Ok(Token::String));
        strings.map(|(_, bytes)| self.resolve(self.text[bytes].trim_matches('"')))
    }
}

/// A note that names a file like the missing one, in the same folder.
fn nearby_file(path: &Path) -> Option<String> {
    let wanted = path.file_name()?.to_str().filter(|_| path.symlink_metadata().is_err())?;
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let names = folder.read_dir().ok()?.filter_map(|entry| entry.ok()?.file_name().into_string().ok());
    let names: Vec<String> = names.collect();
    let completed =
        names.iter().filter(|name| Path::new(name).file_stem().is_some_and(|stem| stem == wanted));
    let completed = completed.min().map(|name| format!("did you mean `{name}`?"));
    completed.or_else(|| suggestion(wanted, names.iter().map(String::as_str)))
}

/// Code without its comments and its layout. Snapshots and saved witnesses hold this form, so it
/// cannot change.
pub fn one_line(text: &str) -> String {
    let code = text.lines().map(|line| line.split_once("--").map_or(line, |(code, _)| code));
    code.flat_map(str::split_whitespace).collect::<Vec<_>>().join(" ")
}

/// Reads UTF-8 or UTF-16, with or without a byte-order mark, and makes every line end in `\n`.
pub fn decode(name: &str, bytes: Vec<u8>) -> Result<String, Diagnostic> {
    let unit: Option<fn([u8; 2]) -> u16> = match bytes[..] {
        [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] => {
            return Err(Diagnostic::in_file(name, format!("`{name}` is in UTF-32: save it as UTF-8")));
        }
        [0xFF, 0xFE, ..] | [1..=127, 0, ..] => Some(u16::from_le_bytes),
        [0xFE, 0xFF, ..] | [0, 1..=127, ..] => Some(u16::from_be_bytes),
        _ => None,
    };
    let text = match unit {
        Some(unit) => {
            let (units, odd) = bytes.as_chunks::<2>();
            let text =
                char::decode_utf16(units.iter().map(|&pair| unit(pair))).collect::<Result<String, _>>();
            let damaged =
                || Diagnostic::in_file(name, format!("`{name}` starts as UTF-16, but is not valid UTF-16"));
            text.ok().filter(|_| odd.is_empty()).ok_or_else(damaged)?
        }
        None => String::from_utf8(bytes).map_err(|error| {
            let start = error.utf8_error().valid_up_to();
            let lossy = Source::verbatim(name, String::from_utf8_lossy(error.as_bytes()).into_owned());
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

    /// The same stretch of the text that the user wrote.
    pub(super) fn as_written(&self) -> Span {
        Span::new(self.source.as_written(), self.written(self.bytes.start)..self.written(self.bytes.end))
    }

    fn written(&self, offset: usize) -> usize {
        let Some((source, seams)) = &self.source.written else { return offset };
        let passed = seams.partition_point(|&[plain, _]| plain <= offset);
        let [plain, written] = seams[..passed].last().copied().unwrap_or_default();
        // An offset inside a replacement, such as between the `f` and the `i` of a ligature, is at its start.
        let next = seams.get(passed).map_or(usize::MAX, |&[_, end]| end - 1);
        source.text.floor_char_boundary((written + (offset - plain)).min(next))
    }

    fn before(&self) -> &str {
        self.source.as_written().text.get(..self.written(self.bytes.start)).unwrap_or_default()
    }

    /// The line of the first character, counted from 1.
    pub fn line(&self) -> usize {
        let (source, start) = (self.source.as_written(), self.before().len());
        let breaks =
            source.breaks.get_or_init(|| source.text.match_indices('\n').map(|(at, _)| at).collect());
        breaks.partition_point(|&at| at < start) + 1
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
