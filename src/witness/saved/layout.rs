//! JSON with one row of a table on each line, which suits `grep` and `diff`.

use std::io::{Result, Write};

use serde::Serialize;
use serde_json::ser::{Formatter, Serializer};

use super::format::Document;

pub fn rows(document: &Document) -> String {
    let mut bytes = Vec::new();
    // Memory takes every write, and a document has no key that is not a string.
    let _ = document.serialize(&mut Serializer::with_formatter(&mut bytes, Rows::default()));
    String::from_utf8(bytes).unwrap_or_default()
}

#[derive(Default)]
struct Rows {
    depth: usize,
    is_empty: bool,
}

impl Rows {
    /// The document's fields, and the rows of its tables.
    const BROKEN_LEVELS: usize = 2;

    fn open(&mut self, out: &mut (impl Write + ?Sized), bracket: char) -> Result<()> {
        (self.depth, self.is_empty) = (self.depth + 1, true);
        write!(out, "{bracket}")
    }

    fn item(&mut self, out: &mut (impl Write + ?Sized), is_first: bool) -> Result<()> {
        self.is_empty = false;
        out.write_all(if is_first { b"" } else { b"," })?;
        if self.depth <= Rows::BROKEN_LEVELS { self.new_line(out) } else { Ok(()) }
    }

    fn close(&mut self, out: &mut (impl Write + ?Sized), bracket: char) -> Result<()> {
        self.depth -= 1;
        if !std::mem::take(&mut self.is_empty) && self.depth < Rows::BROKEN_LEVELS {
            self.new_line(out)?;
        }
        write!(out, "{bracket}")
    }

    fn new_line(&self, out: &mut (impl Write + ?Sized)) -> Result<()> {
        write!(out, "\n{:1$}", "", 2 * self.depth)
    }
}

impl Formatter for Rows {
    fn begin_array<W: Write + ?Sized>(&mut self, out: &mut W) -> Result<()> {
        self.open(out, '[')
    }

    fn begin_array_value<W: Write + ?Sized>(&mut self, out: &mut W, is_first: bool) -> Result<()> {
        self.item(out, is_first)
    }

    fn end_array<W: Write + ?Sized>(&mut self, out: &mut W) -> Result<()> {
        self.close(out, ']')
    }

    fn begin_object<W: Write + ?Sized>(&mut self, out: &mut W) -> Result<()> {
        self.open(out, '{')
    }

    fn begin_object_key<W: Write + ?Sized>(&mut self, out: &mut W, is_first: bool) -> Result<()> {
        self.item(out, is_first)
    }

    fn begin_object_value<W: Write + ?Sized>(&mut self, out: &mut W) -> Result<()> {
        out.write_all(if self.depth <= Rows::BROKEN_LEVELS { b": " } else { b":" })
    }

    fn end_object<W: Write + ?Sized>(&mut self, out: &mut W) -> Result<()> {
        self.close(out, '}')
    }
}
