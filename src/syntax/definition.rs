//! The grammar of definition files.

use std::sync::Arc;

use super::Source;
use super::ast::{
    Argument, ArgumentKind, Atom, Binder, Clause, Connective, Definition, Formula, FormulaKind, Order,
    PatternName, Word,
};
use super::lexer::Token;
use super::parser::{Parsed, Parser};
use crate::calculus::{Quantifier, Side};

const KEYWORDS: &[&str] = &[
    "forall",
    "and",
    "or",
    "not",
    "implies",
    "later",
    "match",
    "direction",
    "is",
    "as",
    "unroll",
    "lemma",
    "cite",
    "condition",
    "where",
    "given",
    "OP",
];

/// `(h1, h2) :`
const HEAPS: &[Token] = &[Token::Open, Token::Word, Token::Comma, Token::Word, Token::Close, Token::Colon];

pub fn parse_definition(source: &Arc<Source>) -> Parsed<Definition> {
    let mut parser = Parser::new(source, KEYWORDS)?;
    parser.expect_word("relation")?;
    let mut definition = Definition {
        name: parser.name("the name of the relation")?,
        extends: parser.eat_word("extends").then(|| parser.relation_name()).transpose()?,
        languages: [None, None],
        translation: None,
        clauses: Vec::new(),
        conditions: Vec::new(),
        patterns: Vec::new(),
        lemmas: Vec::new(),
        citations: Vec::new(),
    };
    while parser.peek_second() == Token::Word {
        let setting = match parser.peek_word() {
            "source" => &mut definition.languages[Side::Left],
            "target" => &mut definition.languages[Side::Right],
            "translation" => &mut definition.translation,
            _ => break,
        };
        let word = parser.advance();
        if setting.replace(parser.word("a name")?).is_some() {
            return Err(word.error(format!("`{}` is given twice", word.text())));
        }
    }
    while parser.peek() != Token::End {
        if parser.peek_word() == "lemma" {
            definition.lemmas.push(parser.lemma()?);
        } else if parser.eat_word("condition") {
            definition.conditions.push(parser.clause()?);
        } else if parser.eat_word_before("pattern", &[Token::Word]) {
            definition.patterns.push(parser.pattern_name()?);
        } else if parser.eat_word("cite") {
            definition.citations.extend(parser.list(|parser| parser.name("the name of a lemma"))?);
        } else {
            definition.clauses.push(parser.clause()?);
        }
    }
    Ok(definition)
}

impl Parser {
    fn clause(&mut self) -> Parsed<Clause> {
        if !self.at_name() {
            return Err(self.expected("a clause, `lemma`, `condition` or `cite`"));
        }
        let head = self.application()?;
        self.expect(Token::Equals)?;
        let body = self.formula()?;
        Ok(Clause { span: self.since(&head.span), head, body })
    }

    fn pattern_name(&mut self) -> Parsed<PatternName> {
        let name = self.name("a name")?;
        let parameters =
            (self.peek() == Token::Open).then(|| self.bracketed(|p| p.list(|p| p.name("a variable"))));
        let parameters = parameters.transpose()?.unwrap_or_default();
        self.expect(Token::Equals)?;
        Ok(PatternName { name, parameters, body: self.argument()? })
    }

    fn application(&mut self) -> Parsed<Atom> {
        let predicate = self.name("a predicate")?;
        let indexed = self.peek() == Token::OpenSquare;
        let types =
            indexed.then(|| self.between(Token::OpenSquare, Token::CloseSquare, |p| p.list(Parser::ty)));
        let types = types.transpose()?.unwrap_or_default();
        let arguments = self.bracketed(|parser| parser.list(Parser::argument))?;
        Ok(Atom { span: self.since(&predicate.0), predicate, types, arguments })
    }

    pub fn formula(&mut self) -> Parsed<Formula> {
        self.connectives(&[
            ("implies", Connective::Implies),
            ("or", Connective::Or),
            ("and", Connective::And),
        ])
    }

    /// `connectives` go from loosest to tightest, and all group to the right.
    fn connectives(&mut self, connectives: &[(&str, Connective)]) -> Parsed<Formula> {
        let Some((&(word, connective), tighter)) = connectives.split_first() else {
            return self.nested(Parser::simple_formula);
        };
        let start = self.here();
        let left = self.connectives(tighter)?;
        if !self.eat_word(word) {
            return Ok(left);
        }
        let right = self.nested(|parser| parser.connectives(connectives))?;
        Ok(Formula::new(self.since(&start), FormulaKind::Binary(connective, [left, right])))
    }

    fn simple_formula(&mut self) -> Parsed<Formula> {
        let start = self.here();
        let kind = if self.peek() == Token::Open {
            let mut inner = self.bracketed(Parser::formula)?;
            std::mem::take(&mut *inner.kind)
        } else if self.eat_word("not") {
            FormulaKind::Not(self.nested(Parser::simple_formula)?)
        } else if self.eat_word("later") {
            FormulaKind::Later(self.application()?)
        } else if self.eat_word_before("shared", &[Token::Word, Token::OpenSquare]) {
            FormulaKind::Shared(self.application()?)
        } else if self.eat_word_before("forall", HEAPS) {
            let heaps = self.pair_of_names()?;
            let world = self.expect(Token::Colon).and_then(|_| self.argument())?;
            self.expect(Token::Dot)?;
            FormulaKind::Heaps(heaps, world, self.formula()?)
        } else if let Some(quantifier) = Quantifier::BOTH
            .into_iter()
            .find(|own| self.eat_word_before(own.name(), &[Token::Word, Token::Yields]))
        {
            let (term, value) =
                (self.argument()?, self.expect(Token::Yields).and_then(|_| self.name_before(Token::Dot))?);
            FormulaKind::Result(quantifier, term, value, self.formula()?)
        } else if self.peek_word() == "exists"
            && self.followed_by(&[Token::Word, Token::Word, Token::Word, Token::OpenSquare])
        {
            self.advance();
            let (name, types) = (self.name("a variable")?, self.relations()?);
            self.expect(Token::Dot)?;
            FormulaKind::Exists(name, types, self.formula()?)
        } else if self.eat_word("forall") {
            let binders = self.list(Parser::binder)?;
            self.expect(Token::Dot)?;
            FormulaKind::Forall(binders, self.formula()?)
        } else if self.eat_word("match") {
            self.expect_word("direction")?;
            FormulaKind::MatchDirection([
                self.direction_arm(Token::Below)?,
                self.direction_arm(Token::Above)?,
            ])
        } else if self.eat_word("direction") {
            self.expect_word("is")?;
            FormulaKind::DirectionIs(self.direction().ok_or_else(|| self.expected("`<~` or `>~`"))?)
        } else if self.peek_second() != Token::SameAs
            && let Some(truth) = self.boolean()
        {
            if truth { FormulaKind::True } else { FormulaKind::False }
        } else if self.at_name()
            && !self.at_function()
            && matches!(self.peek_second(), Token::Open | Token::OpenSquare)
        {
            FormulaKind::Atom(self.application()?)
        } else {
            self.comparison_of_arguments()?
        };
        Ok(Formula::new(self.since(&start), kind))
    }

    fn direction_arm(&mut self, direction: Token) -> Parsed<Formula> {
        for token in [Token::Bar, direction, Token::Yields] {
            self.expect(token)?;
        }
        self.formula()
    }

    fn comparison_of_arguments(&mut self) -> Parsed<FormulaKind> {
        let left = self.argument()?;
        if let ArgumentKind::Name(name) = &*left.kind
            && self.eat_word("is")
        {
            if self.eat_word("consistent") {
                return Ok(FormulaKind::Consistent(name.clone()));
            }
            let precision = self.name("`precise`, `imprecise` or `consistent`")?;
            return Ok(FormulaKind::PrecisionIs(name.clone(), precision));
        }
        if self.eat(Token::SameAs) {
            return Ok(FormulaKind::Same(left, self.argument()?));
        }
        Ok(FormulaKind::Compare(left, self.order("`==`, `<`, `<=`, `>`, `>=` or `is`")?, self.argument()?))
    }

    fn order(&mut self, expected: &str) -> Parsed<Order> {
        let (strict, reversed) = match self.peek() {
            Token::Less => (true, false),
            Token::AtMost => (false, false),
            Token::Greater => (true, true),
            Token::AtLeast => (false, true),
            _ => return Err(self.expected(expected)),
        };
        Ok(Order { span: self.advance(), strict, reversed })
    }

    fn binder(&mut self) -> Parsed<Binder> {
        if self.peek() == Token::Open {
            let names = self.pair_of_names()?;
            self.expect_word("in")?;
            return Ok(Binder::Pair(names, self.application()?));
        }
        let name = self.name("a world, or a pair of variables")?;
        if self.peek_word() == "in" {
            return Ok(Binder::Relation(name, self.relations()?));
        }
        if !matches!(self.peek(), Token::Less | Token::AtMost) {
            return Err(self
                .expected("`<` or `<=`")
                .with_note("a world is bound below another, as in `w' < w`"));
        }
        let order = self.order("`<` or `<=`")?;
        if !order.strict && self.eat_word_before("pub", &[Token::Word]) {
            return Ok(Binder::Public(
                name,
                Order { span: self.since(&order.span), ..order },
                self.argument()?,
            ));
        }
        Ok(Binder::World(name, order, self.argument()?))
    }

    fn pair_of_names(&mut self) -> Parsed<[Word; 2]> {
        let name = |parser: &mut Parser| parser.name("a variable");
        self.bracketed(|parser| Ok([parser.then_comma(name)?, name(parser)?]))
    }

    /// `in Rel[T, T']`
    fn relations(&mut self) -> Parsed<[Word; 2]> {
        self.expect_word("in").and_then(|()| self.expect_word("Rel"))?;
        let name = |parser: &mut Parser| parser.name("a type variable");
        self.between(Token::OpenSquare, Token::CloseSquare, |parser| {
            Ok([parser.then_comma(name)?, name(parser)?])
        })
    }

    fn at_function(&self) -> bool {
        ["size", "steps", "horizon", "beta", "close"].contains(&self.peek_word())
            && self.peek_second() == Token::Open
    }

    fn argument(&mut self) -> Parsed<Argument> {
        self.nested(|parser| {
            let start = parser.here();
            let mut argument = parser.simple_argument()?;
            while parser.peek() == Token::OpenSquare {
                let inside = parser.between(Token::OpenSquare, Token::CloseSquare, Parser::argument)?;
                argument = parser.wrap(&start, ArgumentKind::Plug(argument, inside))?;
            }
            Ok(argument)
        })
    }

    /// `return` and `raise` are tags only before an operand. Elsewhere they are names.
    fn result_tag(&mut self) -> Option<Side> {
        let has_operand = self.peek_second() == Token::Open
            || [Token::Comma, Token::Close].iter().any(|&end| self.followed_by(&[Token::Word, end]));
        Side::BOTH.into_iter().find(|&side| has_operand && self.eat_word(["return", "raise"][side]))
    }

    fn simple_argument(&mut self) -> Parsed<Argument> {
        let start = self.here();
        let kind = if self.eat(Token::Open) {
            let first = self.argument()?;
            let kind = match self.eat(Token::Comma).then(|| self.rest()).transpose()? {
                None => return self.close(&start).map(|()| first),
                Some(Some(rest)) => ArgumentKind::Rest(first, rest),
                Some(None) => ArgumentKind::Pair([first, self.argument()?]),
            };
            self.close(&start).map(|()| kind)?
        } else if self
            .eat_word_before("pack", &[Token::OpenSquare, Token::Word, Token::CloseSquare, Token::Word])
            || self
                .eat_word_before("pack", &[Token::OpenSquare, Token::Word, Token::CloseSquare, Token::Open])
        {
            self.advance();
            ArgumentKind::Pack(self.name_before(Token::CloseSquare)?, self.argument()?)
        } else if let Some(side) = self.result_tag() {
            ArgumentKind::Inject(side, self.argument()?)
        } else if self.eat_word("unit") {
            ArgumentKind::Unit
        } else if let Some(value) = self.boolean() {
            ArgumentKind::Bool(value)
        } else if let Some(side) = self.tag() {
            ArgumentKind::Inject(side, self.argument()?)
        } else if self.eat_word("fold") {
            ArgumentKind::Fold(self.argument()?)
        } else if self.at_function() || (self.at_name() && self.peek_second() == Token::Open) {
            ArgumentKind::Function(
                self.word("a function")?,
                self.bracketed(|parser| parser.list(Parser::argument))?,
            )
        } else if self.peek() == Token::Number || matches!(self.peek_second(), Token::Plus | Token::Minus) {
            ArgumentKind::Number(self.sum()?)
        } else {
            ArgumentKind::Name(self.name("a variable, a number or a value")?)
        };
        Ok(Argument::new(self.since(&start), kind))
    }
}
