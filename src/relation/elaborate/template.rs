//! Checks the scopes and sorts in the judgements of a lemma, and notes where its variables stand.

use super::Checked;
use crate::calculus::{Language, Precision, Side, deep};
use crate::relation::{Blank, Filler};
use crate::syntax::ast::{self, Builtin, Form, Op, Operator, TermKind, TypeKind, Word};
use crate::syntax::{Span, suggestion};

#[derive(Default)]
pub struct Walker {
    pub variables: Vec<Variable>,
    /// Those of the current judgement.
    pub blanks: Vec<Blank>,
    pub needs_translation: bool,
    pub crosses: bool,
    /// The type variables that range over the types of a target.
    pub target_types: Vec<Word>,
    /// Whether a term of one side is out of place on the other.
    has_two_languages: bool,
    /// The environment and the term variables that are in scope.
    locals: Vec<Word>,
    mus: Vec<Word>,
}

pub struct Variable {
    pub name: Word,
    pub class: Class,
}

#[derive(Clone)]
pub enum Class {
    Number,
    Precision,
    Type,
    Environment,
    /// It `needs` these locals to be in scope wherever it stands.
    Code {
        side: Option<Side>,
        has_hole: bool,
        needs: Vec<Word>,
    },
}

impl Class {
    fn noun(&self) -> &'static str {
        match self {
            Class::Number => "a number",
            Class::Precision => "a precision",
            Class::Type => "a type",
            Class::Environment => "an environment",
            Class::Code { .. } => TERM,
        }
    }
}

const TERM: &str = "a term";

impl Walker {
    pub fn new(has_two_languages: bool) -> Walker {
        Walker { has_two_languages, ..Walker::default() }
    }

    pub fn declare(&mut self, name: &Word, class: Class) -> Checked<()> {
        let text = name.text();
        if let Some(first) = self.variables.iter().find(|first| text != "_" && first.name.text() == text) {
            let error = name.0.error(format!("`{text}` is bound twice in this lemma"));
            return Err(error.with_related(&first.name.0, "the first is here"));
        }
        if Precision::named(text).is_some() {
            return Err(name.0.error(format!("`{text}` is a precision, and cannot be a variable")));
        }
        self.variables.push(Variable { name: name.clone(), class });
        Ok(())
    }

    pub fn is_fresh(&self, name: &Word) -> bool {
        let mut known = self.variables.iter().map(|variable| &variable.name).chain(&self.locals);
        name.text() == "_" || known.all(|known| known.text() != name.text())
    }

    /// The class of a term that may use what is in scope now.
    pub fn code(&self, side: Option<Side>, form: &Form) -> Class {
        Class::Code {
            side,
            has_hole: matches!(form, Form::Cont | Form::Context(_)),
            needs: self.locals.clone(),
        }
    }

    pub fn leave_frame(&mut self) {
        self.locals.clear();
    }

    /// Checks the types around a judgement's terms, and brings its environment into scope.
    pub fn frame(&mut self, form: Option<&Form>, scope: &ast::Scope, ty: &ast::Type) -> Checked<()> {
        let blanks = self.blanks.len();
        self.locals.clear();
        if let Some(written) = &scope.environment {
            let expected = || written.span.error("expected an environment, `G` or `EmulT(n, p, G)`");
            let name = scope.environment_name().ok_or_else(expected)?;
            if let TypeKind::Emul(depth, precision, _) = &*written.kind {
                self.emulation(depth, precision)?;
            }
            self.lookup(name, Class::Environment.noun())?;
            self.locals.push(name.clone());
        }
        for (name, ty) in &scope.variables {
            self.ty(ty, false)?;
            self.locals.push(name.clone());
        }
        self.blanks.truncate(blanks);
        self.blanks.extend(scope.span.clone().map(|span| Blank { span, filler: Filler::Scope }));
        if let Some(Form::Context(whole)) = form {
            self.ty(whole, false)?;
        }
        self.ty(ty, false)
    }

    pub fn comparison(&mut self, comparison: &ast::Comparison, sides: [Option<Side>; 2]) -> Checked<()> {
        if comparison.op == Op::Tested {
            self.blank(&comparison.op_span, Filler::Direction);
        }
        comparison.terms.iter().zip(sides).try_for_each(|(term, side)| self.term(term, side, false))
    }

    /// The side that a language stands for, unless it is called by its own name.
    pub fn language(&mut self, word: &Word) -> Checked<Option<Side>> {
        let Some(side) = word.as_side() else {
            let named = word.choice("language", Language::ALL, Language::name);
            return named
                .map(|_| None)
                .map_err(|error| error.with_note("a lemma can also say `source` or `target`"));
        };
        self.blank(&word.0, Filler::Language(side));
        Ok(Some(side))
    }

    pub fn number(&mut self, number: &ast::Number) -> Checked<()> {
        let names = number.names.iter().map(|name| self.lookup(name, Class::Number.noun()));
        let names: Vec<usize> = names.collect::<Checked<_>>()?;
        if !names.is_empty() {
            self.blank(&number.span, Filler::Sum(names, number.constant));
        }
        Ok(())
    }

    pub fn ty(&mut self, ty: &ast::Type, is_operand: bool) -> Checked<()> {
        deep(|| match &*ty.kind {
            TypeKind::Unit | TypeKind::Bool | TypeKind::Empty => Ok(()),
            TypeKind::Name(name)
                if matches!(name.text(), "U" | "R" | "Empty" | "Int") && self.is_fresh(name) =>
            {
                Ok(())
            }
            TypeKind::Unary(_, inside) | TypeKind::Starred(inside) => self.ty(inside, true),
            TypeKind::Tuple(parts) => parts.iter().try_for_each(|part| self.ty(part, false)),
            TypeKind::Translated { source, .. } => {
                self.needs_translation = true;
                self.ty(source, true)
            }
            TypeKind::Name(name) if self.mus.iter().any(|mu| mu.text() == name.text()) => Ok(()),
            TypeKind::Name(name) => self.variable(name, Class::Type.noun(), is_operand).map(drop),
            TypeKind::Unroll(name) => self
                .lookup(name, Class::Type.noun())
                .map(|number| self.blank(&ty.span, Filler::Unrolled(number))),
            TypeKind::Binary(_, parts) => parts.iter().try_for_each(|part| self.ty(part, true)),
            TypeKind::Mu(name, body) | TypeKind::Quantified(_, name, body) => {
                self.mus.push(name.clone());
                self.ty(body, true).map(|()| drop(self.mus.pop()))
            }
            TypeKind::Btt(depth, inside) => {
                self.needs_translation = true;
                self.number(depth).and_then(|()| self.ty(inside, false))
            }
            TypeKind::Emul(depth, precision, inside) => {
                self.emulation(depth, precision).and_then(|()| self.ty(inside, false))
            }
            TypeKind::Instance(..) | TypeKind::Rest(..) => {
                Err(ty.span.error("this form belongs in a clause"))
            }
            TypeKind::AnyMu(_) => {
                Err(ty.span.error("this form belongs in a clause").with_note("declare `T: source mu type`"))
            }
        })
    }

    /// The side of the dialect that a type is written for.
    pub fn dialect_of(&self, ty: &ast::Type) -> Side {
        let is_target = match &*ty.kind {
            TypeKind::Translated { .. } => true,
            TypeKind::Name(name) => self.target_types.iter().any(|own| own.text() == name.text()),
            kind => kind.parts().into_iter().any(|(_, part)| deep(|| self.dialect_of(part)) == Side::Right),
        };
        if is_target { Side::Right } else { Side::Left }
    }

    fn emulation(&mut self, depth: &ast::Number, precision: &Word) -> Checked<()> {
        self.needs_translation = true;
        if Precision::named(precision.text()).is_none() {
            self.variable(precision, Class::Precision.noun(), false)?;
        }
        self.number(depth)
    }

    /// The value of a run, where `_` stands for the one that the run has just bound.
    pub fn result(&mut self, value: &ast::Term, side: Option<Side>) -> Checked<()> {
        if !matches!(&*value.kind, TermKind::Name(name) if name.text() == "_") {
            return self.term(value, side, false);
        }
        let number = self.variables.len().saturating_sub(1);
        self.blank(&value.span, Filler::Variable { number, is_operand: false });
        Ok(())
    }

    pub fn closed_term(&mut self, name: &Word, side: Option<Side>) -> Checked<()> {
        if self.term_variable(name, side, false)? {
            return Err(name.0.error(format!("`{}` is a context, but a term is needed here", name.text())));
        }
        Ok(())
    }

    /// `side` is the side whose language the term is in, if that is known.
    pub fn term(&mut self, term: &ast::Term, side: Option<Side>, is_operand: bool) -> Checked<()> {
        let inner_side = match &*term.kind {
            TermKind::Name(name) if self.is_local(name) => return Ok(()),
            TermKind::Name(name) if let Some(builtin) = name.as_builtin().filter(|_| self.is_fresh(name)) => {
                self.crosses |= matches!(builtin, Builtin::Boundary(_));
                self.needs_translation |= matches!(builtin, Builtin::Normalise | Builtin::Universal);
                return Ok(());
            }
            TermKind::Name(name) => return self.term_variable(name, side, is_operand).map(drop),
            TermKind::Operator(operator) => self.operator(operator)?,
            kind => kind
                .annotation()
                .map_or(Ok(()), |ty| {
                    self.ty(ty, matches!(kind, TermKind::Lambda(..) | TermKind::Destructure(..)))
                })
                .map(|()| side)?,
        };
        self.mus.extend(term.kind.type_binder().cloned());
        let has_brackets =
            matches!(*term.kind, TermKind::Operator(_) | TermKind::Plug(..) | TermKind::Pair(_));
        for (binder, part) in term.kind.parts() {
            let outer = self.locals.len();
            self.locals.extend(binder.iter().cloned());
            deep(|| self.term(part, inner_side, !has_brackets))?;
            self.locals.truncate(outer);
        }
        term.kind.type_binder().map(|_| self.mus.pop());
        Ok(())
    }

    /// Checks all but the operator's term, and gives the side of that.
    fn operator(&mut self, operator: &Operator) -> Checked<Option<Side>> {
        self.needs_translation = true;
        self.crosses |= matches!(operator, Operator::Emulate(..) | Operator::Backtranslate(..));
        let (numbers, ty) = match operator {
            Operator::Compile(_) => return Ok(Some(Side::Left)),
            Operator::Interpret(language, _) => {
                self.crosses = true;
                return language.as_ref().map_or(Ok(None), |word| self.language(word));
            }
            Operator::Emulate(depth, _) => (vec![depth], None),
            Operator::Backtranslate(depth, ty, _)
            | Operator::Inject(depth, ty)
            | Operator::Extract(depth, ty) => (vec![depth], Some(ty)),
            Operator::Upgrade(depth, by, ty) | Operator::Downgrade(depth, by, ty) => {
                (vec![depth, by], Some(ty))
            }
        };
        numbers.into_iter().try_for_each(|number| self.number(number))?;
        ty.map_or(Ok(()), |ty| self.ty(ty, false)).map(|()| Some(Side::Right))
    }

    fn is_local(&self, name: &Word) -> bool {
        let is_environment =
            |known: &Variable| matches!(known.class, Class::Environment) && known.name.text() == name.text();
        name.text() != "_"
            && self.locals.iter().any(|local| local.text() == name.text())
            && !self.variables.iter().any(is_environment)
    }

    /// Whether the variable is a context.
    fn term_variable(&mut self, name: &Word, side: Option<Side>, is_operand: bool) -> Checked<bool> {
        let number = self.variable(name, TERM, is_operand)?;
        let Class::Code { side: own, has_hole, needs } = &self.variables[number].class else {
            return Ok(false);
        };
        let text = name.text();
        if let Some((own, wanted)) =
            own.zip(side).filter(|(own, wanted)| self.has_two_languages && own != wanted)
        {
            let [own, wanted] = [own, wanted].map(|side| ["source", "target"][side]);
            return Err(name
                .0
                .error(format!("`{text}` is a {own} term, but a {wanted} term is needed here")));
        }
        match needs.iter().find(|needed| self.locals.iter().all(|local| local.text() != needed.text())) {
            Some(needed) => {
                let error =
                    name.0.error(format!("`{text}` may use `{}`, which is not in scope here", needed.text()));
                Err(error.with_related(&needed.0, format!("`{text}` is bound under this")))
            }
            None => Ok(*has_hole),
        }
    }

    fn variable(&mut self, name: &Word, noun: &str, is_operand: bool) -> Checked<usize> {
        let number = self.lookup(name, noun)?;
        self.blank(&name.0, Filler::Variable { number, is_operand });
        Ok(number)
    }

    fn lookup(&self, name: &Word, noun: &str) -> Checked<usize> {
        let text = name.text();
        let Some(number) = self.variables.iter().position(|known| text != "_" && known.name.text() == text)
        else {
            let hint = suggestion(text, self.variables.iter().map(|known| known.name.text()));
            let hint = hint.unwrap_or_else(|| "declare it in a `forall` line before this one".to_owned());
            return Err(name.0.error(format!("unknown variable `{text}`")).with_note(hint));
        };
        let Variable { name: binder, class } = &self.variables[number];
        if class.noun() == noun {
            return Ok(number);
        }
        let error = name.0.error(format!("`{text}` is {}, but {noun} is needed here", class.noun()));
        Err(error.with_related(&binder.0, "it is bound here"))
    }

    fn blank(&mut self, span: &Span, filler: Filler) {
        self.blanks.push(Blank { span: span.clone(), filler });
    }
}
