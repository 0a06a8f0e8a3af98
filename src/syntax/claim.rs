//! The grammar of claim files.

use std::sync::Arc;

use super::ast::{
    Claim, Comparison, Form, Hint, Judgement, JudgementKind, Op, Phrase, RelationName, RunResult, Scope,
    Statement, Type, TypeKind, Word,
};
use super::lexer::{STATEMENT_WORDS, Token};
use super::limits::MOST_ERRORS;
use super::parser::{Parsed, Parser};
use super::vocabulary::Vocabulary;
use super::{Diagnostic, Source, suggestion};
use crate::calculus::Side;

pub const JUDGEMENTS: [&str; 7] = ["value", "cont", "term", "context", "equiv", "run", "types"];

#[derive(Default)]
pub struct ParsedFile {
    pub statements: Vec<Statement>,
    /// The contextual words that are names at its end.
    pub words: Vec<&'static str>,
}

pub fn parse_claim_file(source: &Arc<Source>) -> Result<ParsedFile, Vec<Diagnostic>> {
    let mut vocabulary = Vocabulary::imported_by(source);
    Ok(ParsedFile { statements: Parser::statements(source, &mut vocabulary)?, words: vocabulary.taken })
}

/// Parses a term or a type.
pub fn parse_phrase(source: &Arc<Source>, names: &[&str]) -> Parsed<Phrase> {
    let whole = |parse: fn(&mut Parser) -> Parsed<Phrase>| {
        let mut parser = Parser::new(source, &[])?;
        names.iter().for_each(|name| parser.take(name));
        let phrase = parse(&mut parser)?;
        parser.expect(Token::End).map(|_| phrase)
    };
    let place = |error: &Diagnostic| (error.line(), error.column());
    match (whole(|parser| parser.term().map(Phrase::Term)), whole(|parser| parser.ty().map(Phrase::Type))) {
        (Ok(Phrase::Term(term)), Ok(Phrase::Type(ty))) => Ok(Phrase::Either(term, ty)),
        (Ok(phrase), _) | (_, Ok(phrase)) => Ok(phrase),
        (Err(as_term), Err(as_type)) => {
            Err(if place(&as_type) > place(&as_term) { as_type } else { as_term })
        }
    }
}

impl Parser {
    /// After an error it goes on at the next statement, to report them all.
    pub(super) fn statements(
        source: &Arc<Source>,
        vocabulary: &mut Vocabulary,
    ) -> Result<Vec<Statement>, Vec<Diagnostic>> {
        let mut parser = Parser::new(source, &[]).map_err(|error| vec![error])?;
        let (mut statements, mut errors) = (Vec::new(), Vec::new());
        while parser.peek() != Token::End && errors.len() < MOST_ERRORS {
            parser.taken.clone_from(&vocabulary.taken);
            let start = parser.here();
            match parser.statement() {
                Ok(statement) => {
                    if let Statement::Def(name, _) = &statement {
                        // No binders but those of a context outlast their statement.
                        if vocabulary.may_have_hole(&parser.since(&start)) {
                            vocabulary.contexts.insert(name.text().to_owned());
                        } else {
                            parser.taken.clone_from(&vocabulary.taken);
                        }
                        parser.take(name.text());
                        vocabulary.taken.clone_from(&parser.taken);
                    }
                    statements.push(statement);
                }
                Err(error) => {
                    errors.push(error);
                    while parser.peek() != Token::End && !STATEMENT_WORDS.contains(&parser.peek_word()) {
                        parser.advance();
                    }
                }
            }
        }
        if errors.is_empty() { Ok(statements) } else { Err(errors) }
    }

    fn statement(&mut self) -> Parsed<Statement> {
        let start = self.here();
        Ok(if self.eat_word("relation") {
            Statement::Relation(self.relation_name()?)
        } else if self.eat_word("import") {
            let (path, span) = self.path()?;
            Statement::Import(path, span)
        } else if self.eat_word("type") {
            Statement::Type(self.name_before(Token::Equals)?, self.ty()?)
        } else if self.eat_word("def") {
            Statement::Def(self.name_before(Token::Equals)?, self.term()?)
        } else if self.eat_word("claim") {
            let name = self.label("a name")?;
            let judgement = Box::new(self.expect(Token::Colon).and_then(|_| self.judgement())?);
            let (mut hints, mut islands) = (Vec::new(), Vec::new());
            while self.eat_word("using") {
                if self.peek_word() == "island" {
                    islands.push(self.island_hint()?);
                } else {
                    let note = suggestion(self.peek_word(), ["island"]);
                    hints.push(self.hint().map_err(|error| error.with_notes(note))?);
                }
            }
            let expect = self.eat_word("expect").then(|| self.word("`proved`, `refuted` or `unrefuted`"));
            Statement::Claim(Claim {
                expect: expect.transpose()?,
                span: self.since(&start),
                name,
                judgement,
                hints,
                islands,
            })
        } else {
            let hint = suggestion(self.peek_word(), STATEMENT_WORDS.iter().copied());
            return Err(self.expected("`relation`, `import`, `type`, `def` or `claim`").with_notes(hint));
        })
    }

    fn hint(&mut self) -> Parsed<Hint> {
        let name = self.name("a name for the relation")?;
        let types = self
            .between(Token::OpenSquare, Token::CloseSquare, |p| Ok([p.then_comma(Parser::ty)?, p.ty()?]))?;
        self.expect(Token::Equals)?;
        let mut rows = Vec::new();
        while self.eat(Token::Bar)
            || (rows.is_empty()
                && (self.at_operand() || matches!(self.peek(), Token::Turnstile | Token::Minus)))
        {
            let (scope, left, op_span) = (self.scope()?, self.term()?, self.expect(Token::Alike)?);
            let ty = Type::new(name.0.clone(), TypeKind::Name(name.clone()));
            rows.push(Comparison { scope, terms: [left, self.term()?], op: Op::Both, op_span, ty });
        }
        Ok(Hint { name, types, rows })
    }

    pub fn relation_name(&mut self) -> Parsed<RelationName> {
        if self.peek() == Token::String {
            return self.path().map(|(path, span)| RelationName::Path(path, span));
        }
        self.name("the name of a relation, or a path in double quotes").map(RelationName::Bundled)
    }

    pub fn name_before(&mut self, token: Token) -> Parsed<Word> {
        let name = self.name("a name")?;
        self.expect(token)?;
        Ok(name)
    }

    pub fn judgement(&mut self) -> Parsed<Judgement> {
        let start = self.here();
        let Some(word) = JUDGEMENTS.into_iter().find(|word| self.eat_word(word)) else {
            let error = self.expected("`value`, `cont`, `term`, `context`, `equiv`, `run` or `types`");
            return Err(error.with_notes(suggestion(self.peek_word(), JUDGEMENTS)));
        };
        let kind = match word {
            "equiv" => {
                JudgementKind::Equiv { language: self.language()?, comparison: self.comparison(true)? }
            }
            "run" => {
                let (language, term) = (self.language()?, self.term()?);
                self.expect(Token::Yields)?;
                JudgementKind::Run { language, term, result: self.run_result()? }
            }
            "types" => {
                let (language, left) = (self.language()?, self.ty()?);
                self.expect(Token::Equals)?;
                JudgementKind::Types { language, types: [left, self.ty()?] }
            }
            _ => {
                let comparison = self.comparison(word == "term")?;
                let form = match word {
                    "value" => Form::Value,
                    "cont" => Form::Cont,
                    "term" => Form::Term,
                    _ => Form::Context(self.expect(Token::Yields).and_then(|_| self.ty())?),
                };
                JudgementKind::Related {
                    form,
                    comparison,
                    at: self.eat_word("at").then(|| self.sum()).transpose()?,
                }
            }
        };
        Ok(Judgement { span: self.since(&start), kind })
    }

    pub fn language(&mut self) -> Parsed<Word> {
        self.between(Token::OpenSquare, Token::CloseSquare, |parser| parser.word("a language"))
    }

    fn comparison(&mut self, may_be_open: bool) -> Parsed<Comparison> {
        let scope = if may_be_open { self.scope()? } else { Scope::default() };
        let (left, op_span) = (self.term()?, self.here());
        let op = match self.direction() {
            Some(side) => Op::From(side),
            None if self.eat(Token::Alike) => Op::Both,
            None if self.eat_keyword("OP") => Op::Tested,
            None => return Err(self.expected("`<~`, `>~` or `~`")),
        };
        let right = self.term()?;
        self.expect(Token::Colon)?;
        Ok(Comparison { scope, terms: [left, right], op, op_span, ty: self.ty()? })
    }

    pub fn scope(&mut self) -> Parsed<Scope> {
        let (start, mut scope) = (self.here(), Scope::default());
        if self.at_environment() {
            scope.environment = Some(self.ty()?);
            if self.eat(Token::Comma) {
                scope.variables = self.list(Parser::typed_name)?;
            }
        } else if self.at_name() && self.peek_second() == Token::Colon {
            scope.variables = self.list(Parser::typed_name)?;
        } else if self.peek() != Token::Turnstile {
            return Ok(scope);
        }
        self.expect(Token::Turnstile)?;
        Ok(Scope { span: Some(self.since(&start)), ..scope })
    }

    fn at_environment(&self) -> bool {
        let is_named = self.at_name() && matches!(self.peek_second(), Token::Turnstile | Token::Comma);
        self.is_in_lemma() && (is_named || self.peek_word() == "EmulT")
    }

    /// `<~` or `>~`, as the side whose termination is assumed.
    pub fn direction(&mut self) -> Option<Side> {
        Side::BOTH.into_iter().find(|&side| self.eat([Token::Below, Token::Above][side]))
    }

    fn run_result(&mut self) -> Parsed<Option<RunResult>> {
        if self.eat_word("diverges") {
            return Ok(None);
        }
        // A clause may follow a lemma, and its head must not be taken for an argument.
        let value = if self.is_in_lemma() { self.operand()? } else { self.term()? };
        let mut result = RunResult { value, steps: None, horizon: None };
        loop {
            if result.steps.is_none() && self.eat_word("steps") {
                result.steps = Some(self.sum()?);
            } else if result.horizon.is_none() && self.eat_word("horizon") {
                result.horizon = Some(self.sum()?);
            } else {
                return Ok(Some(result));
            }
        }
    }
}
