//! The grammar of island hints.

use super::Span;
use super::ast::{Term, Word};
use super::lexer::Token;
use super::parser::{Parsed, Parser};
use crate::calculus::Side;

/// `using island[x, y ~ z] | state a: x == z | public a -> a: x' >= x | ...`
#[derive(Debug)]
pub struct IslandHint {
    pub span: Span,
    pub names: [Vec<Word>; 2],
    /// Each with its facts.
    pub lines: Vec<(IslandLine, Vec<Term>)>,
}

#[derive(Debug)]
pub enum IslandLine {
    /// An inconsistent one names the side that is still running.
    State(Word, Option<Side>),
    Edge {
        ends: [Word; 2],
        is_public: bool,
    },
}

impl Parser {
    pub fn island_hint(&mut self) -> Parsed<IslandHint> {
        let start = self.advance();
        let names = self.between(Token::OpenSquare, Token::CloseSquare, |parser| {
            let left = parser.cell_names()?;
            parser.expect(Token::Alike)?;
            Ok([left, parser.cell_names()?])
        })?;
        let (span, mut lines) = (self.since(&start), Vec::new());
        while self.eat(Token::Bar) {
            let line = self.island_line()?;
            let facts = self.eat(Token::Colon).then(|| self.list(Parser::term)).transpose()?;
            lines.push((line, facts.unwrap_or_default()));
        }
        Ok(IslandHint { span, names, lines })
    }

    fn cell_names(&mut self) -> Parsed<Vec<Word>> {
        if self.peek() == Token::Word {
            self.list(|parser| parser.name("a name for a cell"))
        } else {
            Ok(Vec::new())
        }
    }

    fn island_line(&mut self) -> Parsed<IslandLine> {
        let is_public = self.eat_word("public");
        if is_public || self.eat_word("private") {
            return Ok(IslandLine::Edge {
                ends: [self.name_before(Token::Arrow)?, self.name("a state")?],
                is_public,
            });
        }
        let survivor = if self.eat_word("inconsistent") {
            let side = Side::BOTH.into_iter().find(|&side| self.eat_word(["left", "right"][side]));
            Some(side.ok_or_else(|| self.expected("`left` or `right`, for the side that is still running"))?)
        } else if self.eat_word("state") {
            None
        } else {
            return Err(self.expected("`state`, `inconsistent`, `public` or `private`"));
        };
        Ok(IslandLine::State(self.name("a name for the state")?, survivor))
    }
}
