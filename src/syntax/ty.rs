//! The grammar of types, and of the numbers in them.

use super::ast::{Number, Type, TypeKind};
use super::lexer::Token;
use super::parser::{Parsed, Parser};
use super::suggestion;
use crate::calculus::{Former, Quantifier, Wrapper};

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
            return self.nested(Parser::translated_type);
        };
        let start = self.here();
        let left = self.binary_type(tighter)?;
        if !self.eat(token) {
            return Ok(left);
        }
        let right = self.nested(|parser| parser.binary_type(operators))?;
        Ok(Type::new(self.since(&start), TypeKind::Binary(former, [left, right])))
    }

    fn translated_type(&mut self) -> Parsed<Type> {
        let (start, source) = (self.here(), self.atomic_type()?);
        let of_terms = self.eat(Token::TermTranslation);
        let is_translated = of_terms || self.eat(Token::ValueTranslation);
        Ok(if is_translated {
            Type::new(self.since(&start), TypeKind::Translated { of_terms, source })
        } else {
            source
        })
    }

    /// What stands in round brackets: one type, a tuple, or a pattern for one.
    fn bracketed_type(&mut self) -> Parsed<Type> {
        let start = self.advance();
        let mut parts = vec![self.ty()?];
        let is_tuple = self.peek() == Token::Comma;
        while self.eat(Token::Comma) && !matches!(self.peek(), Token::Close | Token::Dot) {
            parts.push(self.ty()?);
        }
        let rest = (parts.len() == 1 && is_tuple).then(|| self.rest()).transpose()?.flatten();
        self.close(&start)?;
        let kind = match (<[Type; 1]>::try_from(parts), rest) {
            (Ok([only]), None) if !is_tuple => return Ok(only),
            (Ok([first]), Some(rest)) => TypeKind::Rest(first, rest),
            (Ok(only), None) => tuple(only.into()),
            (Err(parts), _) => tuple(parts),
        };
        Ok(Type::new(self.since(&start), kind))
    }

    /// `..name`, if that is next.
    pub fn rest(&mut self) -> Parsed<Option<super::ast::Word>> {
        self.eat(Token::Dot)
            .then(|| self.expect(Token::Dot).and_then(|_| self.name("a variable")))
            .transpose()
    }

    /// `forall a, b. T`, or as the papers have it `forall [a, b]. T`.
    fn quantified_type(&mut self) -> Parsed<Option<TypeKind>> {
        use Token::{Colon, Comma, Dot, OpenSquare, Word};
        let (start, forms): (_, [&[Token]; 4]) =
            (self.here(), [&[Word, Dot], &[Word, Comma], &[Word, Colon, Colon], &[OpenSquare]]);
        let is_next =
            |quantifier: &Quantifier| forms.iter().any(|form| self.eat_word_before(quantifier.name(), form));
        let Some(quantifier) = Quantifier::BOTH.into_iter().find(is_next) else { return Ok(None) };
        let variables = self.type_parameters()?;
        let body = self.expect(Dot).and_then(|_| self.below(variables.len(), Parser::ty))?;
        let bind = |body, (name, is_starred)| {
            let ty = Type::new(self.since(&start), TypeKind::Quantified(quantifier, name, body));
            if is_starred { Type::new(self.since(&start), TypeKind::Starred(ty)) } else { ty }
        };
        Ok(Some(std::mem::take(&mut *variables.into_iter().rfold(body, bind).kind)))
    }

    /// Type variables, perhaps in square brackets, each with whether it has the sort ⋆.
    pub fn type_parameters(&mut self) -> Parsed<Vec<(super::ast::Word, bool)>> {
        let parameter = |parser: &mut Parser| {
            let name = parser.label("a type variable")?;
            if !parser.eat(Token::Colon) {
                return Ok((name, false));
            }
            parser.expect(Token::Colon)?;
            let is_starred = parser.eat(Token::Times);
            let is_sort = is_starred || parser.eat(Token::Diamond);
            if is_sort { Ok((name, is_starred)) } else { Err(parser.expected("a sort, `*` or `<>`")) }
        };
        if self.peek() == Token::OpenSquare { self.square_list(parameter) } else { self.list(parameter) }
    }

    /// Any number of items in square brackets.
    pub fn square_list<T>(&mut self, item: impl FnMut(&mut Parser) -> Parsed<T>) -> Parsed<Vec<T>> {
        self.between(Token::OpenSquare, Token::CloseSquare, |parser| {
            if parser.peek() == Token::CloseSquare { Ok(Vec::new()) } else { parser.list(item) }
        })
    }

    /// Takes `Ref`, `Box` or one of their kin, perhaps in lower case, if a type follows. Otherwise the word is a name.
    fn wrapper(&mut self) -> Option<Wrapper> {
        let word = self.peek_word();
        let is_named = |wrapper: &Wrapper| word == wrapper.name() || word == wrapper.name().to_lowercase();
        let wrapper = Wrapper::ALL.into_iter().find(is_named)?;
        self.after_next(Parser::at_type).then(|| self.advance()).map(|_| wrapper)
    }

    /// A name before a square bracket starts a hint, or a clause.
    fn at_type(&self) -> bool {
        matches!(self.peek(), Token::Open | Token::OpenAngle | Token::Number)
            || matches!(self.peek_word(), "Unit" | "Bool" | "mu" | "forall" | "exists")
            || (self.at_name() && self.peek_second() != Token::OpenSquare)
    }

    fn atomic_type(&mut self) -> Parsed<Type> {
        let start = self.here();
        let kind = if self.peek() == Token::Open {
            return self.bracketed_type();
        } else if self.eat(Token::OpenAngle) {
            let parts = if self.peek() == Token::CloseAngle { Vec::new() } else { self.list(Parser::ty)? };
            self.expect(Token::CloseAngle).map(|_| tuple(parts))?
        } else if matches!(self.here().text(), "0" | "1") {
            if self.advance().text() == "0" { TypeKind::Empty } else { TypeKind::Unit }
        } else if let Some(quantified) = self.quantified_type()? {
            quantified
        } else if self.eat_word_before("E", &[Token::Open]) {
            let [exception, value] = self.bracketed(|p| Ok([p.then_comma(Parser::ty)?, p.ty()?]))?;
            TypeKind::Binary(Former::Computation, [value, exception])
        } else if let Some(word) =
            ["Val", "Comp"].into_iter().find(|word| self.eat_word_before(word, &[Token::Open]))
        {
            TypeKind::Translated { of_terms: word == "Comp", source: self.bracketed(Parser::ty)? }
        } else if let Some(wrapper) = self.wrapper() {
            TypeKind::Unary(wrapper, self.nested(Parser::atomic_type)?)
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
            let name = self.label("a type")?;
            let formers = Wrapper::ALL.map(Wrapper::name).into_iter().chain(["Val", "Comp", "BtT", "EmulT"]);
            if self.peek() == Token::Open && self.here().bytes().start == start.bytes().end {
                return Err(start
                    .error(format!("`{}` takes no arguments", name.text()))
                    .with_notes(suggestion(name.text(), formers)));
            }
            if self.eat_keyword("as") {
                self.expect_word("mu").map(|()| TypeKind::AnyMu(name))?
            } else if self.is_in_lemma() && self.eat(Token::OpenSquare) {
                TypeKind::Instance(name, self.name_before(Token::CloseSquare)?)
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
}

pub fn tuple(parts: Vec<Type>) -> TypeKind {
    match <[Type; 2]>::try_from(parts) {
        Ok(pair) => TypeKind::Binary(Former::Product, pair),
        Err(parts) if parts.is_empty() => TypeKind::Unit,
        Err(parts) => TypeKind::Tuple(parts),
    }
}
