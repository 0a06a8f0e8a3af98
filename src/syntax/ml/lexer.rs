//! Tokens, by longest match. Comments are dropped, and a whole hint is one token.

use std::sync::Arc;

use super::Dialect;
use crate::syntax::{Diagnostic, Source, Span, limits};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Token {
    Name,
    Number,
    /// A keyword or a symbol.
    Fixed(&'static str),
    Hint,
    End,
}

const KEYWORDS: &[&str] = &[
    "fun", "let", "rec", "in", "if", "then", "else", "begin", "end", "true", "false", "not", "fst", "snd",
    "mod", "unit", "bool", "int",
];
const HOBBIT_KEYWORDS: &[&str] = &["ref", "match", "with", "as", "list"];
const SYMBOLS: &[&str] = &[
    "(", ")", "[", "]", ",", ";", "_", "->", ":=", "+", "-", "*", "/", "=", "<>", "<", ">", "<=", ">=", "&&",
    "||", "==>", "|||", "_bot_", "|<|", "|>|",
];
const HOBBIT_SYMBOLS: &[&str] = &["!", "::", "[]", "{", "|", "_sync_", "_print_"];
/// Other spellings. Those that are not ASCII are what a typeset program shows.
const SPELLINGS: &[(&str, &str)] = &[
    ("==", "="),
    ("=>", "==>"),
    ("→", "->"),
    ("−>", "->"),
    ("−", "-"),
    ("×", "*"),
    ("≤", "<="),
    ("≥", ">="),
    ("≠", "<>"),
    ("∧", "&&"),
    ("∨", "||"),
    ("¬", "not"),
    ("⟹", "==>"),
    ("⇒", "==>"),
    ("⊥", "_bot_"),
];

/// The tokens of a file. The last is `End`.
pub fn tokens(source: &Arc<Source>, dialect: Dialect) -> Result<Vec<(Token, Span)>, Diagnostic> {
    let mut lexer = Lexer { source, is_hobbit: dialect == Dialect::Hobbit, at: 0 };
    let mut tokens = Vec::new();
    loop {
        let end_of_last = lexer.at;
        lexer.skip_layout()?;
        let start = lexer.at;
        let Some(first) = lexer.rest().chars().next() else {
            tokens.push((Token::End, Span::new(source, end_of_last..end_of_last)));
            return Ok(tokens);
        };
        let (token, span) = (lexer.token(first)?, Span::new(source, start..lexer.at));
        limits::push_token(&mut tokens, (token, span.clone()), || span)?;
    }
}

struct Lexer<'s> {
    source: &'s Arc<Source>,
    is_hobbit: bool,
    at: usize,
}

impl<'s> Lexer<'s> {
    fn rest(&self) -> &'s str {
        &self.source.text()[self.at..]
    }

    fn ahead(&self, length: usize) -> Span {
        Span::new(self.source, self.at..self.at + length)
    }

    fn take_while(&mut self, belongs: impl Fn(char) -> bool) -> &'s str {
        let rest = self.rest();
        let taken = &rest[..rest.find(|c| !belongs(c)).unwrap_or(rest.len())];
        self.at += taken.len();
        taken
    }

    fn skip_layout(&mut self) -> Result<(), Diagnostic> {
        loop {
            self.take_while(|c| c.is_whitespace() || matches!(c, '\u{200B}' | '\u{FEFF}'));
            if self.rest().starts_with('#') {
                self.take_while(|c| c != '\n');
            } else if let Some(comment) = self.rest().strip_prefix("(*") {
                let unclosed = || self.ahead(2).error("this comment has no closing `*)`");
                self.at += comment.find("*)").ok_or_else(unclosed)? + "(**)".len();
            } else {
                return Ok(());
            }
        }
    }

    fn token(&mut self, first: char) -> Result<Token, Diagnostic> {
        let is_hobbit = self.is_hobbit;
        if first.is_ascii_digit() {
            self.take_while(|c| c.is_ascii_digit());
            return Ok(Token::Number);
        }
        if first.is_ascii_alphabetic() {
            let word = self.take_while(|c| {
                c.is_ascii_alphanumeric() || c == '_' || (is_hobbit && matches!(c, '\'' | '’' | '′'))
            });
            let mut keywords = KEYWORDS.iter().chain(HOBBIT_KEYWORDS.iter().filter(|_| is_hobbit));
            return Ok(keywords.find(|own| **own == word).map_or(Token::Name, |own| Token::Fixed(own)));
        }
        let symbols =
            SYMBOLS.iter().chain(HOBBIT_SYMBOLS).map(|&own| (own, own)).chain(SPELLINGS.iter().copied());
        let symbols = symbols.filter(|(written, _)| self.rest().starts_with(written));
        let Some((written, symbol)) = symbols.max_by_key(|(written, _)| written.len()) else {
            let message = format!("unexpected character `{}`", first.escape_debug());
            return Err(self.ahead(first.len_utf8()).error(message));
        };
        let span = self.ahead(written.len());
        self.at += written.len();
        match symbol {
            _ if !is_hobbit && HOBBIT_SYMBOLS.contains(&symbol) => Err(span
                .error(format!("`{symbol}` is not part of pcfeq's language"))
                .with_note("cells, lists and hints belong in Hobbit's files, whose names end in `.bils`")),
            "|<|" | "|>|" => Err(span
                .error(format!("`{symbol}` is reserved"))
                .with_note("this format asks about equivalence only, with `|||`")),
            "{" => self.hint(&span),
            _ => Ok(Token::Fixed(symbol)),
        }
    }

    /// Skips to the first `}` that is not in a comment.
    fn hint(&mut self, opening: &Span) -> Result<Token, Diagnostic> {
        loop {
            self.skip_layout()?;
            let next = self.rest().chars().next().filter(|&c| c != '{');
            let next = next.ok_or_else(|| opening.error("this hint has no closing `}`"))?;
            self.at += next.len_utf8();
            if next == '}' {
                return Ok(Token::Hint);
            }
        }
    }
}
