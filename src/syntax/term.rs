//! The grammar of types and terms.

use super::ast::{Number, Operator, Term, TermKind, Type, TypeKind, Word};
use super::lexer::Token;
use super::parser::{Parsed, Parser};
use crate::calculus::{Former, Side};

impl Parser {
    pub fn ty(&mut self) -> Parsed<Type> {
        self.binary_type(&[
            (Token::Arrow, Former::Arrow),
            (Token::Plus, Former::Sum),
            (Token::Times, Former::Product),
        ])
    }

    /// `operators` go from loosest to tightest, and all group to the right.
    fn binary_type(&mut self, operators: &[(Token, Former)]) -> Parsed<Type> {
        let Some((&(token, former), tighter)) = operators.split_first() else {
            return self.nested(Parser::atomic_type);
        };
        let start = self.here();
        let left = self.binary_type(tighter)?;
        if !self.eat(token) {
            return Ok(left);
        }
        let right = self.nested(|parser| parser.binary_type(operators))?;
        Ok(Type::new(self.since(&start), TypeKind::Binary(former, [left, right])))
    }

    fn atomic_type(&mut self) -> Parsed<Type> {
        let start = self.here();
        let kind = if self.peek() == Token::Open {
            return self.bracketed(Parser::ty);
        } else if self.eat_word("Unit") {
            TypeKind::Unit
        } else if self.eat_word("Bool") {
            TypeKind::Bool
        } else if self.eat_word("mu") {
            let name = self.name("a type variable")?;
            self.expect(Token::Dot)?;
            TypeKind::Mu(name, self.ty()?)
        } else if self.eat_word("BtT") {
            self.bracketed(|p| Ok(TypeKind::Btt(p.then_comma(Parser::sum)?, p.ty()?)))?
        } else if self.eat_word("EmulT") {
            self.bracketed(|p| {
                let depth = p.then_comma(Parser::sum)?;
                Ok(TypeKind::Emul(depth, p.then_comma(|p| p.name("`precise` or `imprecise`"))?, p.ty()?))
            })?
        } else if self.eat_keyword("unroll") {
            TypeKind::Unroll(self.bracketed(|p| p.name("a type variable"))?)
        } else {
            let name = self.name("a type")?;
            if self.eat_keyword("as") {
                self.expect_word("mu")?;
                TypeKind::AnyMu(name)
            } else {
                TypeKind::Name(name)
            }
        };
        Ok(Type::new(self.since(&start), kind))
    }

    /// Literals and names added together, from which literals may be taken away.
    pub fn sum(&mut self) -> Parsed<Number> {
        let mut sum = Number { span: self.here(), names: Vec::new(), constant: 0 };
        let mut sign = 1;
        loop {
            if sign > 0 && self.at_name() {
                sum.names.push(self.name("a number")?);
            } else {
                sum.constant = sum.constant.saturating_add(sign * self.number()?).clamp(-1 << 60, 1 << 60);
            }
            sign = match self.peek() {
                Token::Plus => 1,
                Token::Minus => -1,
                _ => return Ok(Number { span: self.since(&sum.span), ..sum }),
            };
            self.advance();
        }
    }

    pub fn term(&mut self) -> Parsed<Term> {
        let start = self.here();
        let mut term = self.operand()?;
        while self.at_operand() {
            let argument = self.operand()?;
            term = Term::new(self.since(&start), TermKind::App(term, argument));
        }
        if !self.eat(Token::Semicolon) {
            return Ok(term);
        }
        let rest = self.nested(Parser::term)?;
        Ok(Term::new(self.since(&start), TermKind::Seq(term, rest)))
    }

    fn at_operand(&self) -> bool {
        const STARTS: &[&str] = &[
            "unit",
            "true",
            "false",
            "inl",
            "inr",
            "case",
            "if",
            "let",
            "fix",
            "fold",
            "unfold",
            "omega",
            "compile",
            "emulate",
            "backtranslate",
            "plug",
            "inject",
            "extract",
            "upgrade",
            "downgrade",
        ];
        matches!(self.peek(), Token::Open | Token::OpenAngle | Token::Hole | Token::Lambda)
            || STARTS.contains(&self.peek_word())
            || self.at_name()
    }

    pub fn operand(&mut self) -> Parsed<Term> {
        self.nested(|parser| {
            let start = parser.here();
            if let Some(kind) = parser.prefix_form()? {
                return Ok(Term::new(parser.since(&start), kind));
            }
            let mut term = parser.atom()?;
            while parser.eat(Token::Dot) {
                let side = match parser.here().text() {
                    "1" => Side::Left,
                    "2" => Side::Right,
                    _ => return Err(parser.expected("`1` or `2` after the dot of a projection")),
                };
                parser.advance();
                term = Term::new(parser.since(&start), TermKind::Project(side, term));
            }
            Ok(term)
        })
    }

    /// The forms that start with a keyword and end in a term.
    fn prefix_form(&mut self) -> Parsed<Option<TermKind>> {
        Ok(Some(if self.eat(Token::Lambda) {
            let (name, ty) = self.typed_name()?;
            self.expect(Token::Dot)?;
            TermKind::Lambda(name, ty, self.term()?)
        } else if self.eat_word("let") {
            let name = self.name("a variable")?;
            self.expect(Token::Equals)?;
            TermKind::Let(name, self.term_before("in")?, self.term()?)
        } else if self.eat_word("if") {
            TermKind::If(self.term_before("then")?, self.term_before("else")?, self.term()?)
        } else if self.eat_word("case") {
            let scrutinee = self.term_before("of")?;
            self.eat(Token::Bar);
            let left = self.arm("inl")?;
            self.expect(Token::Bar)?;
            TermKind::Case(scrutinee, [left, self.arm("inr")?])
        } else if let Some(side) = self.tag() {
            TermKind::Inject(side, self.operand()?)
        } else if self.eat_word("fix") {
            TermKind::Fix(self.operand()?)
        } else if self.eat_word("fold") {
            TermKind::Fold(self.annotation()?, self.operand()?)
        } else if self.eat_word("unfold") {
            TermKind::Unfold(self.operand()?)
        } else {
            return Ok(None);
        }))
    }

    fn atom(&mut self) -> Parsed<Term> {
        let start = self.here();
        let kind = if self.eat(Token::Open) {
            let first = self.term()?;
            let kind = if self.eat(Token::Comma) {
                TermKind::Pair([first, self.term()?])
            } else if self.eat(Token::Colon) {
                TermKind::Ascribe(first, self.ty()?)
            } else {
                self.close(&start)?;
                return Ok(first);
            };
            self.close(&start)?;
            kind
        } else if self.peek() == Token::OpenAngle {
            let pair = |p: &mut Parser| Ok(TermKind::Pair([p.then_comma(Parser::term)?, p.term()?]));
            self.between(Token::OpenAngle, Token::CloseAngle, pair)?
        } else if self.eat(Token::Hole) {
            TermKind::Hole
        } else if self.eat_word("unit") {
            TermKind::Unit
        } else if let Some(value) = self.boolean() {
            TermKind::Bool(value)
        } else if self.eat_word("omega") {
            TermKind::Omega(self.annotation()?)
        } else if self.eat_word("plug") {
            self.bracketed(|p| Ok(TermKind::Plug(p.then_comma(Parser::term)?, p.term()?)))?
        } else if let Some(operator) = self.operator()? {
            TermKind::Operator(operator)
        } else {
            TermKind::Name(self.name("a term")?)
        };
        Ok(Term::new(self.since(&start), kind))
    }

    fn operator(&mut self) -> Parsed<Option<Operator>> {
        fn depth(parser: &mut Parser) -> Parsed<Number> {
            parser.then_comma(Parser::sum)
        }
        let operands: fn(&mut Parser) -> Parsed<Operator> = match self.peek_word() {
            "compile" => |p| Ok(Operator::Compile(p.term()?)),
            "emulate" => |p| Ok(Operator::Emulate(depth(p)?, p.term()?)),
            "backtranslate" => {
                |p| Ok(Operator::Backtranslate(depth(p)?, p.then_comma(Parser::ty)?, p.term()?))
            }
            "inject" => |p| Ok(Operator::Inject(depth(p)?, p.ty()?)),
            "extract" => |p| Ok(Operator::Extract(depth(p)?, p.ty()?)),
            "upgrade" => |p| Ok(Operator::Upgrade(depth(p)?, depth(p)?, p.ty()?)),
            "downgrade" => |p| Ok(Operator::Downgrade(depth(p)?, depth(p)?, p.ty()?)),
            _ => return Ok(None),
        };
        self.advance();
        self.bracketed(operands).map(Some)
    }

    pub fn typed_name(&mut self) -> Parsed<(Word, Type)> {
        let name = self.name("a variable")?;
        self.expect(Token::Colon)
            .map_err(|error| error.with_note("a variable is bound with its type, as in `x: Bool`"))?;
        Ok((name, self.ty()?))
    }

    pub fn tag(&mut self) -> Option<Side> {
        Side::BOTH.into_iter().find(|&side| self.eat_word(["inl", "inr"][side]))
    }

    pub fn boolean(&mut self) -> Option<bool> {
        [true, false].into_iter().find(|&value| self.eat_word(if value { "true" } else { "false" }))
    }

    fn arm(&mut self, tag: &str) -> Parsed<(Word, Term)> {
        self.expect_word(tag)?;
        let name = self.name("a variable")?;
        self.expect(Token::Yields)?;
        Ok((name, self.term()?))
    }

    fn term_before(&mut self, word: &str) -> Parsed<Term> {
        let term = self.term()?;
        self.expect_word(word)?;
        Ok(term)
    }

    fn annotation(&mut self) -> Parsed<Type> {
        self.between(Token::OpenSquare, Token::CloseSquare, Parser::ty)
    }
}
