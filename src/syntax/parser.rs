//! The cursor over tokens that the hand-written parsers share.

use std::ops::Range;
use std::sync::Arc;

use logos::Logos;

use super::ast::{Tree, Word};
use super::lexer::{Token, is_reserved, spelling};
use super::limits::{self, LONGEST_LIST, Nesting};
use super::{Diagnostic, Source, Span};
use crate::calculus::{Name, deep};

pub type Parsed<T> = Result<T, Diagnostic>;

pub struct Parser {
    source: Arc<Source>,
    tokens: Vec<(Token, Range<usize>)>,
    position: usize,
    nesting: Nesting,
    /// Words that end a phrase in this kind of file, beyond those reserved everywhere.
    keywords: &'static [&'static str],
    /// Whether the text has an arm `| raise y =>`. Without one, `handle` and `with` are names.
    has_handlers: bool,
    /// The contextual words that the user has bound, and that are names from there on.
    pub taken: Vec<&'static str>,
    /// Whether a `throw` waits for its `to`.
    pub is_throwing: bool,
}

impl Parser {
    pub fn new(source: &Arc<Source>, keywords: &'static [&'static str]) -> Parsed<Parser> {
        let mut tokens = Vec::new();
        for (token, bytes) in Token::lexer(source.text()).spanned() {
            let token = (token.unwrap_or(Token::Invalid), bytes.clone());
            limits::push_token(&mut tokens, token, || Span::new(source, bytes))?;
        }
        let end = tokens.last().map_or(0, |(_, bytes)| bytes.end);
        tokens.push((Token::End, end..end));
        let is_arm = |four: &[(Token, Range<usize>)]| matches!(four, [(Token::Bar, _), (_, word), (Token::Word, _), (Token::Yields, _)] if &source.text()[word.clone()] == "raise");
        let has_handlers = tokens.windows(4).any(is_arm);
        Ok(Parser {
            source: Arc::clone(source),
            tokens,
            position: 0,
            nesting: Nesting::default(),
            keywords,
            has_handlers,
            taken: Vec::new(),
            is_throwing: false,
        })
    }

    fn ahead(&self, by: usize) -> &(Token, Range<usize>) {
        &self.tokens[(self.position + by).min(self.tokens.len() - 1)]
    }

    pub fn peek(&self) -> Token {
        self.ahead(0).0
    }

    pub fn peek_second(&self) -> Token {
        self.ahead(1).0
    }

    /// Whether these tokens follow the next one.
    pub fn followed_by(&self, tokens: &[Token]) -> bool {
        tokens.iter().zip(1..).all(|(token, by)| self.ahead(by).0 == *token)
    }

    /// Takes a word that is also a name, if these tokens follow it, as they cannot follow a name.
    pub fn eat_word_before(&mut self, word: &str, tokens: &[Token]) -> bool {
        self.followed_by(tokens) && self.eat_word(word)
    }

    /// Whether this contextual word is next, and is not the user's.
    pub fn at_contextual(&self, word: &str) -> bool {
        self.peek_word() == word && !self.taken.contains(&word)
    }

    pub fn eat_contextual(&mut self, word: &str) -> bool {
        self.at_contextual(word) && self.eat_word(word)
    }

    /// Notes that a word is a name.
    pub fn take(&mut self, word: &str) {
        self.taken.extend(Name::CONTEXTUAL.iter().find(|&&own| own == word && !self.taken.contains(&own)));
    }

    /// What `look` says of the input after the next token.
    pub fn after_next(&mut self, look: impl FnOnce(&Parser) -> bool) -> bool {
        let position = self.position;
        self.advance();
        let seen = look(self);
        self.position = position;
        seen
    }

    /// Parses a phrase if it is there, and otherwise takes nothing.
    pub fn attempt<T>(&mut self, parse: impl FnOnce(&mut Parser) -> Parsed<T>) -> Option<T> {
        let position = self.position;
        parse(self).inspect_err(|_| self.position = position).ok()
    }

    pub fn at_handler_word(&self) -> bool {
        self.has_handlers && matches!(self.peek_word(), "handle" | "with")
    }

    /// The next token's text if it is a word, and otherwise nothing.
    pub fn peek_word(&self) -> &str {
        match self.ahead(0) {
            (Token::Word, bytes) => spelling(&self.source.text()[bytes.clone()]),
            _ => "",
        }
    }

    pub fn at_name(&self) -> bool {
        let word = self.peek_word();
        let is_symbol = self.here().text() != word;
        !is_symbol
            && !word.is_empty()
            && !is_reserved(word)
            && !self.keywords.contains(&word)
            && !self.at_handler_word()
    }

    /// The span of the next token.
    pub fn here(&self) -> Span {
        Span::new(&self.source, self.ahead(0).1.clone())
    }

    /// From `start` to the end of the last token taken.
    pub fn since(&self, start: &Span) -> Span {
        start.to(&Span::new(&self.source, self.tokens[self.position.saturating_sub(1)].1.clone()))
    }

    pub fn advance(&mut self) -> Span {
        let span = self.here();
        self.position = (self.position + 1).min(self.tokens.len() - 1);
        span
    }

    pub fn eat(&mut self, token: Token) -> bool {
        (self.peek() == token).then(|| self.advance()).is_some()
    }

    pub fn eat_word(&mut self, word: &str) -> bool {
        (self.peek_word() == word).then(|| self.advance()).is_some()
    }

    /// Whether this is a definition file, in which a judgement is part of a lemma.
    pub fn is_in_lemma(&self) -> bool {
        self.keywords.contains(&"lemma")
    }

    /// Takes a word that has a meaning in this kind of file only.
    pub fn eat_keyword(&mut self, word: &str) -> bool {
        self.keywords.contains(&word) && self.eat_word(word)
    }

    pub fn expect(&mut self, token: Token) -> Parsed<Span> {
        if self.peek() == token { Ok(self.advance()) } else { Err(self.expected(token.describe())) }
    }

    pub fn expect_word(&mut self, word: &str) -> Parsed<()> {
        if self.eat_word(word) { Ok(()) } else { Err(self.expected(&format!("`{word}`"))) }
    }

    pub fn expected(&self, what: &str) -> Diagnostic {
        let here = self.here();
        let found = match self.peek() {
            Token::End => Token::End.describe().to_owned(),
            Token::Word if is_reserved(self.peek_word()) => format!("the reserved word `{}`", here.text()),
            Token::Invalid if here.text().starts_with('"') => "a string with no closing quote".to_owned(),
            _ => format!("`{}`", here.text().chars().take(40).flat_map(visible).collect::<String>()),
        };
        here.error(format!("expected {what}, found {found}"))
    }

    /// Any word, reserved or not.
    pub fn word(&mut self, what: &str) -> Parsed<Word> {
        if self.peek() == Token::Word { Ok(Word(self.advance())) } else { Err(self.expected(what)) }
    }

    /// A name that binds or stands for a term.
    pub fn name(&mut self, what: &str) -> Parsed<Word> {
        self.label(what).inspect(|name| self.take(name.text()))
    }

    /// The name of something else.
    pub fn label(&mut self, what: &str) -> Parsed<Word> {
        if self.at_name() { Ok(Word(self.advance())) } else { Err(self.expected(what)) }
    }

    pub fn number(&mut self) -> Parsed<i64> {
        let span = self.expect(Token::Number)?;
        let number = span.text().parse().ok().filter(|&number| number < 1 << 60);
        number.ok_or_else(|| span.error("this number is too large: the limit is 2^60"))
    }

    /// A path in double quotes, without them.
    pub fn path(&mut self) -> Parsed<(String, Span)> {
        let span = self.expect(Token::String)?;
        Ok((span.text().trim_matches('"').to_owned(), span))
    }

    /// Parses a phrase within a phrase.
    pub fn nested<T>(&mut self, parse: impl FnOnce(&mut Parser) -> Parsed<T>) -> Parsed<T> {
        self.below(1, |parser| deep(|| parse(parser)))
    }

    /// Parses a phrase that grows at its root, by `wrap`.
    pub fn chain<T>(&mut self, parse: impl FnOnce(&mut Parser) -> Parsed<T>) -> Parsed<T> {
        self.below(0, parse)
    }

    /// Parses a phrase that will stand under `levels` nodes.
    pub fn below<T>(&mut self, levels: usize, parse: impl FnOnce(&mut Parser) -> Parsed<T>) -> Parsed<T> {
        let outer = self.nesting.enter(levels, &self.here())?;
        let parsed = parse(self);
        self.nesting.leave(outer);
        parsed
    }

    /// The node around what has been taken since `start`, where the current phrase began.
    pub fn wrap<K: Default>(&mut self, start: &Span, kind: K) -> Parsed<Tree<K>> {
        self.nesting.wrap(&self.here()).map(|()| Tree::new(self.since(start), kind))
    }

    pub fn between<T>(
        &mut self,
        open: Token,
        close: Token,
        parse: impl FnOnce(&mut Parser) -> Parsed<T>,
    ) -> Parsed<T> {
        self.expect(open)?;
        let parsed = parse(self)?;
        self.expect(close)?;
        Ok(parsed)
    }

    pub fn bracketed<T>(&mut self, parse: impl FnOnce(&mut Parser) -> Parsed<T>) -> Parsed<T> {
        let open = self.expect(Token::Open)?;
        let parsed = parse(self)?;
        self.close(&open)?;
        Ok(parsed)
    }

    pub fn close(&mut self, open: &Span) -> Parsed<()> {
        self.expect(Token::Close).map(drop).map_err(|error| error.with_related(open, "this is still open"))
    }

    /// One or more items with commas between them.
    pub fn list<T>(&mut self, mut item: impl FnMut(&mut Parser) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.eat(Token::Comma) {
            if items.len() == LONGEST_LIST {
                return Err(self
                    .here()
                    .error(format!("this list is too long: the limit is {LONGEST_LIST} items")));
            }
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// An item and the comma after it.
    pub fn then_comma<T>(&mut self, item: impl FnOnce(&mut Parser) -> Parsed<T>) -> Parsed<T> {
        let parsed = item(self)?;
        self.expect(Token::Comma)?;
        Ok(parsed)
    }
}

fn visible(c: char) -> Vec<char> {
    if c.is_control() { c.escape_unicode().collect() } else { vec![c] }
}
