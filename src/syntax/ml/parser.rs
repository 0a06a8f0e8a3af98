//! The grammar, by precedence climbing.

use std::sync::Arc;

use super::Dialect;
use super::ast::{Binder, Connective, Expr, ExprId, Function, Infix, Prefix, Question, TypeExpr, TypeId};
use super::lexer::{Token, tokens};
use crate::calculus::{Operator, deep};
use crate::syntax::limits::Nesting;
use crate::syntax::{Diagnostic, Source, Span};

type Parsed<T> = Result<T, Diagnostic>;

/// The longest tuple that `t[i/n]` may name. A few digits must not ask for a huge type.
const LONGEST_TUPLE: usize = 1000;

pub fn parse(source: &Arc<Source>, dialect: Dialect) -> Parsed<Question> {
    let tokens = tokens(source, dialect)?;
    let mut parser =
        Parser { tokens, next: 0, nesting: Nesting::default(), exprs: Vec::new(), types: Vec::new() };
    let left = parser.sequence()?;
    let separator = parser.span();
    parser.expect("|||")?;
    let annotation = parser.eat("_").then(|| parser.ty()).transpose()?;
    let right = parser.sequence()?;
    if parser.peek() != Token::End {
        return Err(parser.unexpected("the end of the file"));
    }
    Ok(Question { sides: [left, right], separator, annotation, exprs: parser.exprs, types: parser.types })
}

/// How tightly an operator binds, loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Cons,
    Or,
    And,
    Comparison,
    Implies,
    Sum,
    Product,
    Prefix,
}

/// The operator, its own level, and the level of its right operand.
fn infix(token: Token) -> Option<(Infix, Level, Level)> {
    let Token::Fixed(symbol) = token else { return None };
    let operator = match symbol {
        "::" => return Some((Infix::Cons, Level::Cons, Level::Cons)),
        "||" => return Some((Infix::Connective(Connective::Or), Level::Or, Level::Or)),
        "&&" => return Some((Infix::Connective(Connective::And), Level::And, Level::And)),
        "==>" => return Some((Infix::Connective(Connective::Implies), Level::Implies, Level::Implies)),
        "=" => Operator::Equal,
        "<>" => Operator::Unequal,
        _ => Operator::named(symbol)?,
    };
    let (own, right) = match operator {
        Operator::Add | Operator::Subtract => (Level::Sum, Level::Product),
        Operator::Multiply | Operator::Divide | Operator::Modulo => (Level::Product, Level::Prefix),
        _ => (Level::Comparison, Level::Implies),
    };
    Some((Infix::Operator(operator), own, right))
}

fn starts_atom(token: Token) -> bool {
    matches!(
        token,
        Token::Name | Token::Number | Token::Fixed("true" | "false" | "(" | "begin" | "_bot_" | "!" | "[]")
    )
}

fn starts_expression(token: Token) -> bool {
    starts_atom(token)
        || matches!(token, Token::Fixed("if" | "fun" | "let" | "ref" | "match" | "_sync_"))
        || matches!(token, Token::Fixed("-" | "not" | "fst" | "snd" | "_print_"))
}

struct Parser {
    /// The last is `End`, which is never passed.
    tokens: Vec<(Token, Span)>,
    next: usize,
    nesting: Nesting,
    exprs: Vec<(Expr, Span)>,
    types: Vec<TypeExpr>,
}

/// Expressions.
impl Parser {
    fn sequence(&mut self) -> Parsed<ExprId> {
        let start = self.span();
        let first = self.expression()?;
        if !(self.eat(";") && starts_expression(self.peek())) {
            return Ok(first);
        }
        let rest = self.nested(Parser::sequence)?;
        Ok(self.add(&start, Expr::Seq([first, rest])))
    }

    fn expression(&mut self) -> Parsed<ExprId> {
        let start = self.span();
        let parts = self.separated(",", |this| this.operators(Level::Cons))?;
        Ok(if let [only] = parts[..] { only } else { self.add(&start, Expr::Tuple(parts)) })
    }

    fn operators(&mut self, loosest: Level) -> Parsed<ExprId> {
        self.nested(|this| {
            let start = this.span();
            let mut left = this.operand()?;
            while let Some((infix, _, level)) = infix(this.peek()).filter(|(_, own, _)| *own >= loosest) {
                this.advance();
                let right = this.operators(level)?;
                this.wrap()?;
                left = this.add(&start, Expr::Infix(infix, [left, right]));
            }
            Ok(left)
        })
    }

    fn operand(&mut self) -> Parsed<ExprId> {
        let start = self.span();
        let expr = match self.peek() {
            Token::Name if self.peek_second() == Token::Fixed(":=") => {
                let cell = self.variable()?;
                self.advance();
                Expr::Write([cell, self.expression()?])
            }
            Token::Fixed(word) if starts_expression(self.peek()) && !starts_atom(self.peek()) => {
                self.advance();
                self.form(word)?
            }
            _ => return self.application(),
        };
        Ok(self.add(&start, expr))
    }

    /// What follows a keyword or a prefix operator.
    fn form(&mut self, word: &str) -> Parsed<Expr> {
        Ok(match word {
            "if" => {
                let condition = self.sequence()?;
                self.expect("then")?;
                let yes = self.expression()?;
                Expr::If(condition, yes, self.eat("else").then(|| self.expression()).transpose()?)
            }
            "fun" => {
                let is_named = matches!(self.peek(), Token::Name | Token::Fixed("_"))
                    && matches!(self.peek_second(), Token::Name | Token::Fixed("_" | "("));
                let own = is_named.then(|| self.binder()).transpose()?;
                self.function(own, "->")?
            }
            "let" => self.binding()?,
            "ref" => {
                let cell = Binder::Name(self.name()?);
                self.expect("=")?;
                Expr::Ref(cell, [self.expression()?, self.body()?])
            }
            "match" => self.arms()?,
            "_sync_" => {
                self.skip_hint();
                Expr::Prefix(Prefix::Ignore, self.atom()?)
            }
            "fst" | "snd" => {
                let tuple = self.operators(Level::Prefix)?;
                Expr::Component { tuple, index: usize::from(word == "snd"), length: 2, update: None }
            }
            "-" => Expr::Prefix(Prefix::Negate, self.operators(Level::Prefix)?),
            "not" => Expr::Prefix(Prefix::Not, self.operators(Level::Prefix)?),
            _ => Expr::Prefix(Prefix::Ignore, self.operators(Level::Prefix)?),
        })
    }

    fn function(&mut self, own: Option<Binder>, arrow: &'static str) -> Parsed<Expr> {
        let is_bracketed = self.peek_second() != Token::Fixed(")") && self.eat("(");
        let parameter = self.parameter()?;
        if is_bracketed {
            self.expect(")").map_err(one_parameter)?;
        }
        self.skip_hint();
        self.expect(arrow).map_err(one_parameter)?;
        Ok(Expr::Function(Function { own, parameter, body: self.sequence()? }))
    }

    fn binding(&mut self) -> Parsed<Expr> {
        if self.eat("(") {
            let binders = self.separated(",", Parser::parameter)?;
            if binders.len() < 2 {
                return Err(self.unexpected("`,`"));
            }
            self.expect(")")?;
            self.expect("=")?;
            return Ok(Expr::LetTuple(binders, [self.sequence()?, self.body()?]));
        }
        let (is_recursive, start) = (self.eat("rec"), self.span());
        let binder = self.binder()?;
        let bound = if !is_recursive && self.eat("=") {
            self.sequence()?
        } else {
            let function = self.function(is_recursive.then(|| binder.clone()), "=")?;
            self.add(&start, function)
        };
        Ok(Expr::Let(binder, [bound, self.body()?]))
    }

    fn body(&mut self) -> Parsed<ExprId> {
        self.expect("in")?;
        self.sequence()
    }

    fn arms(&mut self) -> Parsed<Expr> {
        let list = self.expression()?;
        self.expect("with")?;
        self.eat("|");
        self.expect("[]")?;
        self.expect("->")?;
        let empty = self.expression()?;
        self.expect("|")?;
        let head = self.binder()?;
        self.expect("::")?;
        let tail = self.binder()?;
        self.expect("->")?;
        Ok(Expr::Match { list, empty, binders: [head, tail], other: self.operators(Level::Cons)? })
    }

    fn application(&mut self) -> Parsed<ExprId> {
        let start = self.span();
        let mut applied = self.atom()?;
        if self.eat("[") {
            applied = self.component(&start, applied)?;
        } else {
            while starts_atom(self.peek()) {
                let argument = self.atom()?;
                self.wrap()?;
                applied = self.add(&start, Expr::Apply([applied, argument]));
            }
        }
        if starts_atom(self.peek()) || self.peek() == Token::Fixed("[") {
            let note = "`t[i/n]` needs brackets around it to be applied, passed or indexed again";
            return Err(self.unexpected("an operator").with_note(note));
        }
        Ok(applied)
    }

    fn component(&mut self, start: &Span, tuple: ExprId) -> Parsed<ExprId> {
        let first = self.number()?;
        self.expect("/")?;
        let second = self.number()?;
        let length = second.text().parse().ok().filter(|length| (2..=LONGEST_TUPLE).contains(length));
        let length =
            length.ok_or_else(|| second.error(format!("this length must be from 2 to {LONGEST_TUPLE}")))?;
        let index = first.text().parse().ok().filter(|&index| index < length);
        let index =
            index.ok_or_else(|| first.error(format!("the components are numbered 0 to {}", length - 1)))?;
        let update = self.eat(":=").then(|| self.expression()).transpose()?;
        self.expect("]")?;
        Ok(self.add(start, Expr::Component { tuple, index, length, update }))
    }

    fn atom(&mut self) -> Parsed<ExprId> {
        let (token, start) = (self.peek(), self.span());
        if !starts_atom(token) {
            return Err(self.unexpected("an expression"));
        }
        self.advance();
        let expr = match token {
            Token::Number => {
                Expr::Int(start.text().parse().map_err(|_| start.error("this number is too long"))?)
            }
            Token::Fixed("true") => Expr::Bool(true),
            Token::Fixed("false") => Expr::Bool(false),
            Token::Fixed("_bot_") => Expr::Bottom,
            Token::Fixed("[]") => Expr::Nil,
            Token::Fixed("!") => Expr::Read(self.variable()?),
            Token::Fixed("(") if self.eat(")") => Expr::Unit,
            Token::Fixed(opening) => {
                let inside = self.sequence()?;
                let closed = self.expect(if opening == "(" { ")" } else { "end" });
                return closed.map(|()| inside).map_err(|error| error.with_related(&start, "opened here"));
            }
            _ => Expr::Name(start.clone()),
        };
        Ok(self.add(&start, expr))
    }

    fn variable(&mut self) -> Parsed<ExprId> {
        let name = self.name()?;
        Ok(self.add(&name, Expr::Name(name.clone())))
    }

    fn binder(&mut self) -> Parsed<Binder> {
        if self.eat("_") { Ok(Binder::Blank) } else { self.name().map(Binder::Name) }
    }

    fn parameter(&mut self) -> Parsed<Binder> {
        if self.eat("(") { self.expect(")").map(|()| Binder::Unit) } else { self.binder() }
    }

    /// Adds an expression that runs from `start` to the last token taken.
    fn add(&mut self, start: &Span, expr: Expr) -> ExprId {
        self.exprs.push((expr, start.to(&self.tokens[self.next.saturating_sub(1)].1)));
        ExprId(self.exprs.len() - 1)
    }
}

fn one_parameter(error: Diagnostic) -> Diagnostic {
    error.with_note("a function has one parameter: a name, `_` or `()`")
}

/// Types.
impl Parser {
    fn ty(&mut self) -> Parsed<TypeId> {
        self.nested(|this| {
            let parts = this.separated("*", Parser::list_type)?;
            let argument = if let [only] = parts[..] { only } else { this.add_type(TypeExpr::Tuple(parts)) };
            if !this.eat("->") {
                return Ok(argument);
            }
            let result = this.ty()?;
            Ok(this.add_type(TypeExpr::Arrow([argument, result])))
        })
    }

    fn list_type(&mut self) -> Parsed<TypeId> {
        let mut ty = match () {
            () if self.eat("unit") => self.add_type(TypeExpr::Unit),
            () if self.eat("bool") => self.add_type(TypeExpr::Bool),
            () if self.eat("int") => self.add_type(TypeExpr::Int),
            () if self.eat("(") => self.ty().and_then(|inside| self.expect(")").map(|()| inside))?,
            () => return Err(self.unexpected("a type")),
        };
        while self.eat("list") {
            self.wrap()?;
            ty = self.add_type(TypeExpr::List(ty));
        }
        Ok(ty)
    }

    fn add_type(&mut self, ty: TypeExpr) -> TypeId {
        self.types.push(ty);
        TypeId(self.types.len() - 1)
    }
}

/// Tokens.
impl Parser {
    fn peek(&self) -> Token {
        self.tokens[self.next].0
    }

    fn peek_second(&self) -> Token {
        self.tokens.get(self.next + 1).map_or(Token::End, |(token, _)| *token)
    }

    fn span(&self) -> Span {
        self.tokens[self.next].1.clone()
    }

    fn advance(&mut self) {
        self.next += usize::from(self.peek() != Token::End);
    }

    fn take(&mut self, token: Token) -> Option<Span> {
        let span = (self.peek() == token).then(|| self.span())?;
        self.advance();
        Some(span)
    }

    fn eat(&mut self, text: &'static str) -> bool {
        self.take(Token::Fixed(text)).is_some()
    }

    fn expect(&mut self, text: &'static str) -> Parsed<()> {
        if self.eat(text) { Ok(()) } else { Err(self.unexpected(&format!("`{text}`"))) }
    }

    fn name(&mut self) -> Parsed<Span> {
        self.take(Token::Name).ok_or_else(|| self.unexpected("a name"))
    }

    fn number(&mut self) -> Parsed<Span> {
        self.take(Token::Number).ok_or_else(|| self.unexpected("a number"))
    }

    fn skip_hint(&mut self) {
        self.take(Token::Hint);
    }

    fn separated<T>(&mut self, by: &'static str, item: impl Fn(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.eat(by) {
            items.push(item(self)?);
        }
        Ok(items)
    }

    fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let outer = self.nesting.enter(1, &self.span())?;
        let parsed = deep(|| parse(self));
        self.nesting.leave(outer);
        parsed
    }

    fn wrap(&mut self) -> Parsed<()> {
        self.nesting.wrap(&self.span())
    }

    fn unexpected(&self, wanted: &str) -> Diagnostic {
        let span = self.span();
        let found = match self.peek() {
            Token::End => "the end of the file".to_owned(),
            Token::Hint => "a hint".to_owned(),
            _ => format!("`{:.40}`", span.text()),
        };
        span.error(format!("expected {wanted}, found {found}"))
    }
}
