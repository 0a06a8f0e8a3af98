//! The grammar of lemmas: judgements of claim files, with variables in them.

use super::ast::{Form, Home, Hypothesis, Lemma, Proposition, Scope, Sort};
use super::claim::JUDGEMENTS;
use super::lexer::Token;
use super::parser::{Parsed, Parser};
use super::suggestion;
use crate::calculus::{Language, Side};

impl Parser {
    pub fn lemma(&mut self) -> Parsed<Lemma> {
        let start = self.advance();
        let name = self.name_before(Token::Colon)?;
        let (mut hypotheses, mut conclusions) = (Vec::new(), Vec::new());
        while self.peek_word() != "then" {
            if self.eat_word("forall") {
                hypotheses.extend(self.list(Parser::sorted_names)?);
                self.expect(Token::Dot)?;
            } else if self.eat_word("where") {
                hypotheses.push(Hypothesis::Assume(Proposition::Formula(self.formula()?)));
            } else if self.eat_word("given") {
                hypotheses.push(Hypothesis::Assume(Proposition::Judgement(Box::new(self.judgement()?))));
            } else {
                return Err(self.expected("`forall`, `where`, `given` or `then`"));
            }
        }
        while self.eat_word("then") {
            conclusions.push(if JUDGEMENTS.contains(&self.peek_word()) {
                Proposition::Judgement(Box::new(self.judgement()?))
            } else {
                Proposition::Formula(self.formula()?)
            });
        }
        if matches!(self.peek_word(), "forall" | "where" | "given") {
            return Err(self.here().error("the hypotheses of a lemma come before its first `then`"));
        }
        Ok(Lemma { span: self.since(&start), name, hypotheses, conclusions })
    }

    fn sorted_names(&mut self) -> Parsed<Hypothesis> {
        let mut names = vec![self.name("a variable")?];
        while !self.eat(Token::Colon) {
            names.push(self.name("a variable or `:`")?);
        }
        Ok(Hypothesis::Forall(names, self.sort()?))
    }

    fn sort(&mut self) -> Parsed<Sort> {
        for (word, sort) in [("index", Sort::Index), ("depth", Sort::Depth), ("precision", Sort::Precision)] {
            if self.eat_word(word) {
                return Ok(sort);
            }
        }
        let side = Side::BOTH.into_iter().find(|&side| self.eat_word(["source", "target"][side]));
        let mut named = || Language::ALL.iter().copied().find(|language| self.eat_word(language.name()));
        let home = side.map(Home::Side).or_else(|| named().map(Home::Named));
        if home.is_none() && !self.eat_word("pseudo") {
            let hint = suggestion(self.peek_word(), Language::ALL.iter().map(|language| language.name()));
            let error =
                self.expected("`index`, `depth`, `precision`, `source`, `target`, `pseudo` or a language");
            return Err(error.with_notes(hint));
        }
        if self.eat_word("type") {
            Ok(Sort::Type(home))
        } else if self.eat_word("mu") {
            self.expect_word("type").map(|()| Sort::Recursive(home))
        } else if self.eat_word("environment") {
            Ok(Sort::Environment(home))
        } else {
            self.code_sort(home.ok_or_else(|| self.expected("`type`, `mu type` or `environment`"))?)
        }
    }

    fn code_sort(&mut self, home: Home) -> Parsed<Sort> {
        let Some(word) = ["value", "term", "cont", "context"].into_iter().find(|word| self.eat_word(word))
        else {
            return Err(
                self.expected("`type`, `mu type`, `environment`, `value`, `term`, `cont` or `context`")
            );
        };
        if word == "term" && self.eat_word("reducing") {
            self.expect_word("to")?;
            return Ok(Sort::ReducingTo(home, self.name("a variable")?));
        }
        self.expect_word("of")?;
        // An environment goes in square brackets, since a comma here starts the next variables.
        let scope = if word == "term" && self.peek() == Token::OpenSquare {
            self.advance();
            Some(self.scope()?)
        } else {
            None
        };
        let ty = self.ty()?;
        if scope.is_some() {
            self.expect(Token::CloseSquare)?;
        }
        let form = match word {
            "value" => Form::Value,
            "term" => Form::Term,
            "cont" => Form::Cont,
            _ => Form::Context(self.expect(Token::Yields).and_then(|_| self.ty())?),
        };
        Ok(Sort::Code { home, form, scope: scope.unwrap_or_else(Scope::default), ty })
    }
}
