//! The grammar of arithmetic, state and control.

use super::ast::{Term, TermKind};
use super::lexer::Token;
use super::parser::{Parsed, Parser};
use crate::calculus::{Integer, Operator};

/// The infix operators, from loosest to tightest. They group to the left.
const LEVELS: &[&[Operator]] = {
    use Operator::*;
    &[&[Equal, Unequal, Below, AtMost, Above, AtLeast], &[Add, Subtract], &[Multiply, Divide, Modulo]]
};

const LONGEST_LITERAL: usize = 30_000;

impl Parser {
    /// Everything that binds more tightly than `;`.
    pub fn assignment(&mut self) -> Parsed<Term> {
        let (start, left) = (self.here(), self.operation(LEVELS)?);
        if !self.eat(Token::Becomes) {
            return Ok(left);
        }
        let value = self.nested(Parser::assignment)?;
        Ok(Term::new(self.since(&start), TermKind::Write([left, value])))
    }

    fn operation(&mut self, levels: &[&[Operator]]) -> Parsed<Term> {
        let Some((level, tighter)) = levels.split_first() else { return self.applied() };
        self.chain(|parser| {
            let (start, mut left) = (parser.here(), parser.operation(tighter)?);
            while let Some(operator) = parser.infix().filter(|operator| level.contains(operator)) {
                parser.advance();
                let right = parser.operation(tighter)?;
                left = parser.wrap(&start, TermKind::Operation(operator, [left, right]))?;
            }
            Ok(left)
        })
    }

    pub fn infix(&self) -> Option<Operator> {
        match self.peek() {
            Token::Word => self.at_contextual("mod").then_some(Operator::Modulo),
            token => Operator::named(token.describe().trim_matches('`')),
        }
    }

    /// The forms that start with a word or a sign, and end in a term.
    pub fn effect(&mut self) -> Parsed<Option<TermKind>> {
        let start = self.here();
        Ok(Some(if self.eat(Token::Minus) {
            let operand = if self.peek() == Token::Number { self.operand() } else { self.applied() }?;
            if let TermKind::Int(number) = &*operand.kind {
                return Ok(Some(TermKind::Int(-number)));
            }
            TermKind::Operation(Operator::Subtract, [Term::new(start, TermKind::Int(Integer::ZERO)), operand])
        } else if self.eat(Token::Bang) {
            TermKind::Read(self.operand()?)
        } else if self.eat_contextual("new") || self.eat_contextual("ralloc") {
            TermKind::Allocate(self.operand()?)
        } else if self.eat_contextual("box") || self.eat_contextual("balloc") {
            TermKind::Boxed(self.operand()?)
        } else if self.eat_contextual("unbox") {
            TermKind::Unbox(self.operand()?)
        } else if self.eat_indexed("read") {
            TermKind::Slot(self.slot()?, self.operand()?)
        } else if self.eat_indexed("write") {
            TermKind::WriteSlot(self.slot()?, [self.operand()?, self.operand()?])
        } else if self.eat_indexed("exhausted") {
            TermKind::Exhausted(self.annotation()?, self.operand()?)
        } else if self.eat_contextual("if0") {
            TermKind::IfZero(self.term_before("then")?, self.term_before("else")?, self.term()?)
        } else if self.eat_contextual("callcc") {
            let ty = (self.peek() == Token::OpenSquare).then(|| self.annotation()).transpose()?;
            let is_bracketed = self.eat(Token::Open);
            let callcc = TermKind::Callcc(self.name_before(Token::Dot)?, ty, self.term()?);
            is_bracketed.then(|| self.close(&start)).transpose().map(|_| callcc)?
        } else if self.eat_contextual("throw") {
            let outer = std::mem::replace(&mut self.is_throwing, true);
            let value = self.term_before("to");
            self.is_throwing = outer;
            TermKind::Throw([value?, self.applied()?])
        } else {
            return Ok(None);
        }))
    }

    fn eat_indexed(&mut self, word: &str) -> bool {
        self.followed_by(&[Token::OpenSquare]) && self.eat_contextual(word)
    }

    fn slot(&mut self) -> Parsed<usize> {
        let start = self.here();
        let number = self.between(Token::OpenSquare, Token::CloseSquare, Parser::number)?;
        usize::try_from(number - 1).map_err(|_| self.since(&start).error("slots are counted from 1"))
    }

    pub fn literal(&mut self) -> Parsed<Integer> {
        let span = self.expect(Token::Number)?;
        let number = Some(span.text()).filter(|digits| digits.len() <= LONGEST_LITERAL);
        number.and_then(|digits| digits.parse().ok()).ok_or_else(|| {
            span.error(format!("this number is too large: the limit is {LONGEST_LITERAL} digits"))
        })
    }

    /// `f (x: A): B = t in u`, after `let rec`.
    pub fn recursive_binding(&mut self) -> Parsed<TermKind> {
        let (start, name) = (self.here(), self.name("a name for the function")?);
        let (parameter, argument) = self.bracketed(Parser::typed_name)?;
        let result = self.expect(Token::Colon).and_then(|_| self.ty())?;
        let body = self.expect(Token::Equals).and_then(|_| self.term())?;
        let lambda = Term::new(self.since(&start), TermKind::Lambda(parameter, argument, body));
        let function = Term::new(self.since(&start), TermKind::Recursive(name.clone(), result, lambda));
        self.expect_word("in")?;
        Ok(TermKind::Let(name, function, self.term()?))
    }
}
