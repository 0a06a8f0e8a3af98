//! Fitting users' text into a format, in which it must stay text.

use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

/// Without the characters that drive a terminal, or that XML forbids. Line breaks become spaces.
pub fn printable(text: &str) -> String {
    let tame = |c: char| match c {
        '\n' | '\t' => ' ',
        '\u{FFFE}' | '\u{FFFF}' => char::REPLACEMENT_CHARACTER,
        c if c.is_control() => char::REPLACEMENT_CHARACTER,
        c => c,
    };
    text.chars().map(tame).collect()
}

/// For the content or an attribute of an HTML or SVG element.
pub fn xml(text: &str) -> String {
    printable(text).replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

/// Breaks text into at most `most` lines of `columns`, at spaces if it can, and ends in `…` if it is cut.
pub fn wrap(text: &str, columns: usize, most: usize) -> Vec<String> {
    let (text, columns) = (printable(text), columns.max(4));
    let (mut rest, mut lines) = (text.trim(), Vec::new());
    while !rest.is_empty() && lines.len() < most {
        let fitting = prefix(rest, columns);
        if fitting.len() == rest.len() {
            lines.push(rest.to_owned());
            break;
        }
        if lines.len() + 1 == most {
            lines.push(format!("{}…", prefix(rest, columns - 1).trim_end_matches([' ', '…'])));
            break;
        }
        let at_space = prefix(rest, columns + 1).rsplit_once(' ').map(|(line, _)| line);
        let line = at_space.filter(|line| line.width() > columns / 3).unwrap_or(fitting);
        lines.push(line.trim_end().to_owned());
        rest = rest[line.len()..].trim_start();
    }
    lines
}

/// One line of at most `columns`.
pub fn cut(text: &str, columns: usize) -> String {
    wrap(text, columns, 1).concat()
}

/// Puts as many items on a line as fit whole, in at most `most` lines. An item that is longer than a line is cut.
pub fn pack(items: impl IntoIterator<Item = String>, columns: usize, most: usize) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for item in items.into_iter().map(|item| cut(&item, columns)) {
        match lines.last_mut() {
            Some(line) if line.width() + 3 + item.width() <= columns => *line += &format!(",  {item}"),
            _ => lines.push(item),
        }
    }
    if lines.len() > most {
        lines.truncate(most - 1);
        lines.push("… and more".to_owned());
    }
    lines
}

fn prefix(text: &str, columns: usize) -> &str {
    let mut used = 0;
    let end = text.char_indices().find(|(_, c)| {
        used += c.width().unwrap_or(0);
        used > columns
    });
    end.map_or(text, |(end, _)| &text[..end])
}
