//! The grammar of terms.

use super::ast::{Builtin, Number, Operator, Term, TermKind, Type, Word};
use super::lexer::Token;
use super::parser::{Parsed, Parser};
use crate::calculus::Side;

impl Parser {
    pub fn term(&mut self) -> Parsed<Term> {
        let (start, term) = (self.here(), self.assignment()?);
        if !self.eat(Token::Semicolon) {
            return Ok(term);
        }
        let rest = self.nested(Parser::term)?;
        Ok(Term::new(self.since(&start), TermKind::Seq(term, rest)))
    }

    pub fn applied(&mut self) -> Parsed<Term> {
        self.chain(|parser| {
            let (start, mut term) = (parser.here(), parser.operand()?);
            while parser.at_operand() {
                let argument = parser.operand()?;
                term = parser.wrap(&start, TermKind::App(term, argument))?;
            }
            Ok(term)
        })
    }

    pub fn at_operand(&self) -> bool {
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
        matches!(
            self.peek(),
            Token::Open | Token::OpenAngle | Token::Hole | Token::Lambda | Token::Number | Token::Bang
        ) || STARTS.contains(&self.peek_word())
            || (self.at_handler_word() && self.peek_word() == "handle")
            || (self.at_name()
                && !self.at_hint()
                && self.infix().is_none()
                && !(self.is_throwing && self.peek_word() == "to"))
    }

    fn at_hint(&self) -> bool {
        self.peek_word() == "using" && self.followed_by(&[Token::Word, Token::OpenSquare])
    }

    pub fn operand(&mut self) -> Parsed<Term> {
        self.nested(|parser| {
            let start = parser.here();
            if let Some(kind) = parser.prefix_form()? {
                return Ok(Term::new(parser.since(&start), kind));
            }
            let mut term = parser.atom()?;
            loop {
                if parser.eat(Token::Dot) {
                    let index =
                        parser.here().text().parse::<usize>().ok().and_then(|number| number.checked_sub(1));
                    let index =
                        index.ok_or_else(|| parser.expected("`1` or `2` after the dot of a projection"))?;
                    parser.advance();
                    term = parser.wrap(&start, TermKind::Project(index, term))?;
                } else if parser.peek() == Token::OpenSquare {
                    for ty in parser.square_list(Parser::ty)? {
                        term = parser.wrap(&start, TermKind::Instantiate(term, ty))?;
                    }
                } else {
                    break;
                }
            }
            Ok(term)
        })
    }

    /// The forms that start with a keyword and end in a term.
    fn prefix_form(&mut self) -> Parsed<Option<TermKind>> {
        Ok(Some(if self.eat(Token::Lambda) {
            self.abstraction()?
        } else if self.eat_word_before("pack", &[Token::OpenSquare]) {
            let start = self.here();
            let package = TermKind::Pack(self.annotation()?, self.operand()?);
            let package_span = self.since(&start);
            if self.eat_word("as") {
                TermKind::Ascribe(Term::new(package_span, package), self.ty()?)
            } else {
                package
            }
        } else if let Some(names) = self.unpacked_names()? {
            TermKind::Unpack(names, self.term_before("in")?, self.term()?)
        } else if self.eat_word_before("catch", &[Token::Word, Token::Equals]) {
            let (name, scrutinee) = (self.name_before(Token::Equals)?, self.term_before("in")?);
            TermKind::Catch(scrutinee, (name, self.term()?))
        } else if self.at_handler_word() && self.eat_word("handle") {
            TermKind::Handle(self.term_before("with")?, self.arms(["return", "raise"])?)
        } else if self.eat_word("let") {
            if self.eat_word_before("rec", &[Token::Word]) {
                return self.recursive_binding().map(Some);
            }
            let form =
                if self.eat_word_before("box", &[Token::Word]) { TermKind::Label } else { TermKind::Let };
            let name = self.name("a variable")?;
            self.expect(Token::Equals)?;
            form(name, self.term_before("in")?, self.term()?)
        } else if self.eat_word("if") {
            TermKind::If(self.term_before("then")?, self.term_before("else")?, self.term()?)
        } else if self.eat_word("case") {
            TermKind::Case(self.term_before("of")?, self.arms(["inl", "inr"])?)
        } else if let Some(side) = self.tag() {
            TermKind::Inject(side, self.operand()?)
        } else if self.eat_word("fix") {
            TermKind::Fix(self.operand()?)
        } else if self.eat_word("fold") {
            TermKind::Fold(self.annotation()?, self.operand()?)
        } else if self.eat_word("unfold") {
            TermKind::Unfold(self.operand()?)
        } else if let Some(builtin) = self.prefix_word() {
            TermKind::App(builtin, self.operand()?)
        } else {
            return self.effect();
        }))
    }

    /// `return`, `ST[T]` or one of their kin, if an operand follows and the user has not bound the word.
    fn prefix_word(&mut self) -> Option<Term> {
        let word = Word(self.here());
        let builtin =
            word.as_builtin().filter(|&own| own != Builtin::Universal && self.at_contextual(word.text()))?;
        self.attempt(|parser| {
            let start = parser.advance();
            let mut term = Term::new(start.clone(), TermKind::Name(word));
            if let Builtin::Boundary(_) = builtin {
                let ty = parser.annotation()?;
                term = Term::new(parser.since(&start), TermKind::Instantiate(term, ty));
            }
            if parser.at_operand() { Ok(term) } else { Err(parser.expected("a term")) }
        })
    }

    /// What follows `\`: perhaps `[a, b]`, then `x: T`, `(x: T, ...)`, `(x, y): T` or `((x, y): T)`, and a body.
    fn abstraction(&mut self) -> Parsed<TermKind> {
        let start = self.here();
        if self.peek() == Token::OpenSquare {
            let parameters = self.type_parameters()?;
            self.eat(Token::Lambda);
            let code = self.below(parameters.len(), |parser| parser.nested(Parser::abstraction))?;
            let bind = |code, (name, is_starred)| {
                TermKind::TypeLambda(name, is_starred, Term::new(self.since(&start), code))
            };
            return Ok(parameters.into_iter().rfold(code, bind));
        }
        if self.peek() == Token::Open
            && (self.followed_by(&[Token::Close]) || self.followed_by(&[Token::Word, Token::Colon]))
        {
            return self.parameter_list();
        }
        let is_bracketed = !self.followed_by(&[Token::Word, Token::Comma]) && self.eat(Token::Open);
        let (names, ty) = if self.peek() == Token::Open {
            let names = self.bracketed(|p| p.list(|p| p.name("a variable")))?;
            (Err(names), self.expect(Token::Colon).and_then(|_| self.ty())?)
        } else {
            self.typed_name().map(|(name, ty)| (Ok(name), ty))?
        };
        is_bracketed.then(|| self.close(&start)).transpose()?;
        self.expect(Token::Dot)?;
        Ok(match names {
            Ok(name) => TermKind::Lambda(name, ty, self.term()?),
            Err(names) => {
                let body = self.below(names.len(), Parser::term)?;
                TermKind::Destructure(names, ty, body)
            }
        })
    }

    /// `(x: T, ...). t`. Several arguments are a tuple, and none are `unit`.
    fn parameter_list(&mut self) -> Parsed<TermKind> {
        let start = self.here();
        let mut typed = self.bracketed(|p| {
            if p.peek() == Token::Close { Ok(Vec::new()) } else { p.list(Parser::typed_name) }
        })?;
        let span = self.since(&start);
        let body = self.expect(Token::Dot).and_then(|_| self.below(typed.len(), Parser::term))?;
        if typed.len() == 1
            && let Some((name, ty)) = typed.pop()
        {
            return Ok(TermKind::Lambda(name, ty, body));
        }
        let (names, types) = typed.into_iter().unzip();
        Ok(TermKind::Destructure(names, Type::new(span, super::ty::tuple(types)), body))
    }

    /// `unpack[a] x =` or `unpack (a, x) =`
    fn unpacked_names(&mut self) -> Parsed<Option<[Word; 2]>> {
        use Token::{Close, CloseSquare, Comma, Equals, Open, OpenSquare};
        let is_paired =
            self.eat_word_before("unpack", &[Open, Token::Word, Comma, Token::Word, Close, Equals]);
        if !is_paired && !self.eat_word_before("unpack", &[OpenSquare]) {
            return Ok(None);
        }
        self.advance();
        let names =
            [self.name_before(if is_paired { Comma } else { CloseSquare })?, self.name("a variable")?];
        is_paired.then(|| self.advance());
        self.expect(Equals).map(|_| Some(names))
    }

    fn atom(&mut self) -> Parsed<Term> {
        let start = self.here();
        let kind = if self.eat(Token::Open) {
            let kind = match (self.peek() != Token::Close).then(|| self.term()).transpose()? {
                None => TermKind::Unit,
                Some(first) if self.peek() == Token::Comma => {
                    let mut parts = vec![first];
                    while self.eat(Token::Comma) && (parts.len() > 1 || self.peek() != Token::Close) {
                        parts.push(self.term()?);
                    }
                    tuple(parts)
                }
                Some(first) if self.eat(Token::Colon) => TermKind::Ascribe(first, self.ty()?),
                Some(first) => return self.close(&start).map(|()| first),
            };
            self.close(&start)?;
            kind
        } else if self.eat(Token::OpenAngle) {
            let parts = if self.peek() == Token::CloseAngle { Vec::new() } else { self.list(Parser::term)? };
            self.expect(Token::CloseAngle).map(|_| tuple(parts))?
        } else if self.eat(Token::Hole) {
            TermKind::Hole
        } else if self.peek() == Token::Number {
            TermKind::Int(self.literal()?)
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
        let has_depth = [Token::Comma, Token::Plus, Token::Minus]
            .iter()
            .any(|&after| self.followed_by(&[Token::Open, Token::Word, after]));
        if !has_depth && !self.followed_by(&[Token::Open, Token::Number]) && self.eat_word("backtranslate") {
            let language = (self.peek() == Token::OpenSquare).then(|| self.language()).transpose()?;
            return Ok(Some(Operator::Interpret(language, self.bracketed(Parser::term)?)));
        }
        let operands: fn(&mut Parser) -> Parsed<Operator> = match self.peek_word() {
            "compile" => |p| Ok(Operator::Compile(p.term()?)),
            "emulate" => |p| Ok(Operator::Emulate(depth(p)?, p.term()?)),
            "backtranslate" => |p| {
                let (depth, hole) = (depth(p)?, p.attempt(|p| p.then_comma(Parser::ty)));
                Ok(match hole {
                    Some(hole) => Operator::Backtranslate(depth, hole, p.term()?),
                    None => Operator::Emulate(depth, p.term()?),
                })
            },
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

    fn arms(&mut self, [left, right]: [&str; 2]) -> Parsed<[(Word, Term); 2]> {
        self.eat(Token::Bar);
        let left = self.arm(left)?;
        self.expect(Token::Bar)?;
        Ok([left, self.arm(right)?])
    }

    fn arm(&mut self, tag: &str) -> Parsed<(Word, Term)> {
        self.expect_word(tag)?;
        let name = self.name("a variable")?;
        self.expect(Token::Yields)?;
        Ok((name, self.term()?))
    }

    pub fn term_before(&mut self, word: &str) -> Parsed<Term> {
        let term = self.term()?;
        self.expect_word(word)?;
        Ok(term)
    }

    pub fn annotation(&mut self) -> Parsed<Type> {
        self.between(Token::OpenSquare, Token::CloseSquare, Parser::ty)
    }
}

fn tuple(parts: Vec<Term>) -> TermKind {
    match <[Term; 2]>::try_from(parts) {
        Ok(pair) => TermKind::Pair(pair),
        Err(parts) if parts.is_empty() => TermKind::Unit,
        Err(parts) => TermKind::Tuple(parts),
    }
}
