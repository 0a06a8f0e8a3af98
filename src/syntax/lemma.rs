//! The grammar of lemmas: judgements of claim files, with variables in them.

use super::ast::{Lemma, Sort, Word};
use super::lexer::Token;
use super::parser::{Parsed, Parser};
use crate::calculus::Side;

impl Parser {
    pub fn lemma(&mut self) -> Parsed<Lemma> {
        let start = self.advance();
        let name = self.name_before(Token::Colon)?;
        let mut variables = Vec::new();
        if self.eat_word("forall") {
            variables = self.list(Parser::sorted_names)?.concat();
            self.expect(Token::Dot)?;
        }
        let conditions = self.each_after("where", Parser::formula)?;
        let premises = self.each_after("given", Parser::judgement)?;
        let conclusions = self.each_after("then", Parser::judgement)?;
        if conclusions.is_empty() {
            return Err(self.expected("`then`"));
        }
        Ok(Lemma { span: self.since(&start), name, variables, conditions, premises, conclusions })
    }

    fn each_after<T>(&mut self, word: &str, item: fn(&mut Parser) -> Parsed<T>) -> Parsed<Vec<T>> {
        std::iter::from_fn(|| self.eat_word(word).then(|| item(self))).collect()
    }

    fn sorted_names(&mut self) -> Parsed<Vec<(Word, Sort)>> {
        let mut names = vec![self.name("a variable")?];
        while !self.eat(Token::Colon) {
            names.push(self.name("a variable or `:`")?);
        }
        let sort = self.sort()?;
        Ok(names.into_iter().map(|name| (name, sort.clone())).collect())
    }

    fn sort(&mut self) -> Parsed<Sort> {
        let sort = match self.peek_word() {
            "index" => Sort::Index,
            "depth" => Sort::Depth,
            "precision" => Sort::Precision,
            "source" => Sort::Type(Some(Side::Left)),
            "target" => Sort::Type(Some(Side::Right)),
            "pseudo" => Sort::Type(None),
            _ => return Err(self.expected("`index`, `depth`, `precision`, `source`, `target` or `pseudo`")),
        };
        self.advance();
        if let Sort::Type(_) = sort {
            self.expect_word("type")?;
        }
        Ok(sort)
    }
}
