//! The small edits of one clause, found from its surface tree.
//!
//! No edit is checked here. One that breaks a scope, a sort or a guard makes a mutant that does
//! not load.

use std::ops::Range;

use crate::calculus::{Precision, Quantifier, deep};
use crate::syntax::Span;
use crate::syntax::ast::{
    Argument, ArgumentKind, Atom, Binder, Clause, Connective, Formula, FormulaKind, Order, PatternName, Type,
    TypeKind, Word,
};

const RESULT_TAGS: [&str; 2] = ["return", "raise"];

/// Other text for a stretch of a definition file.
#[derive(Clone, Debug)]
pub struct Edit {
    pub span: Span,
    pub text: String,
    /// What the edit does, as in "drop `later`".
    pub description: String,
}

/// `patterns` are all the named patterns of the definition.
pub fn of_clause(clause: &Clause, patterns: &[&PatternName]) -> Vec<Edit> {
    let mut editor = Editor { patterns, ..Editor::default() };
    editor.push(&clause.span, "", "drop the clause");
    editor.head(&clause.head);
    editor.formula(&clause.body);
    editor.edits
}

pub fn of_pattern(pattern: &PatternName, patterns: &[&PatternName]) -> Vec<Edit> {
    let mut editor = Editor { patterns, ..Editor::default() };
    editor.pattern(&pattern.body);
    editor.edits
}

/// Walks a clause. It keeps the variables in scope that could be mistaken for one another.
#[derive(Default)]
struct Editor<'c> {
    edits: Vec<Edit>,
    patterns: &'c [&'c PatternName],
    types: Vec<&'c str>,
    worlds: Vec<&'c str>,
    /// Each is a source variable and its target counterpart.
    pairs: Vec<[&'c str; 2]>,
}

impl<'c> Editor<'c> {
    fn head(&mut self, head: &'c Atom) {
        head.types.iter().for_each(|ty| self.type_pattern(ty));
        self.worlds.extend(head.arguments.first().and_then(name));
        head.arguments.iter().for_each(|pattern| self.pattern(pattern));
        if let [_, .., left, right] = &head.arguments[..] {
            let is_variable = |name: &&str| self.patterns.iter().all(|own| own.name.text() != *name);
            let [left, right] =
                [left, right].map(|side| Vec::from_iter(variables(side).into_iter().filter(is_variable)));
            self.pairs.extend(left.into_iter().zip(right).map(<[&str; 2]>::from));
        }
    }

    fn type_pattern(&mut self, ty: &'c Type) {
        deep(|| match &*ty.kind {
            TypeKind::Name(name) if name.text() == "Int" => {}
            TypeKind::Name(name) | TypeKind::AnyMu(name) => self.types.push(name.text()),
            TypeKind::Binary(_, parts) => parts.iter().for_each(|part| self.type_pattern(part)),
            TypeKind::Emul(depth, _, inside) => {
                self.shift(&depth.span, &depth.names, depth.constant, &[1, -1]);
                self.type_pattern(inside);
            }
            TypeKind::Quantified(_, _, body) | TypeKind::Unary(_, body) => self.type_pattern(body),
            TypeKind::Rest(first, rest) => {
                self.type_pattern(first);
                self.types.push(rest.text());
            }
            _ => {}
        });
    }

    fn pattern(&mut self, pattern: &Argument) {
        deep(|| match &*pattern.kind {
            ArgumentKind::Bool(value) => self.replace(&pattern.span, &(!value).to_string()),
            ArgumentKind::Number(_) => self.off_by_one(pattern, &[1, -1]),
            ArgumentKind::Name(word) => {
                self.opposite_precision(word);
                self.other_pattern(word, 0);
            }
            ArgumentKind::Function(word, parts) => {
                self.other_pattern(word, parts.len());
                if let [first, second] = &parts[..] {
                    self.swap(&first.span, &second.span, "swap the components");
                }
                parts.iter().for_each(|part| self.pattern(part));
            }
            ArgumentKind::Inject(side, part) => {
                let is_result = pattern.span.text().starts_with(RESULT_TAGS[*side]);
                let tags = if is_result { RESULT_TAGS } else { ["inl", "inr"] };
                self.replace(&start(&pattern.span, tags[*side].len()), tags[side.other()]);
                self.pattern(part);
            }
            ArgumentKind::Pair([first, second]) => {
                self.swap(&first.span, &second.span, "swap the components");
                [first, second].into_iter().for_each(|part| self.pattern(part));
            }
            ArgumentKind::Fold(part) | ArgumentKind::Pack(_, part) | ArgumentKind::Rest(part, _) => {
                self.pattern(part)
            }
            _ => {}
        });
    }

    fn formula(&mut self, formula: &'c Formula) {
        let whole = &formula.span;
        deep(|| match &*formula.kind {
            FormulaKind::True => self.replace(whole, "false"),
            FormulaKind::False => self.replace(whole, "true"),
            FormulaKind::Binary(connective, parts) => self.binary(*connective, parts),
            FormulaKind::Not(inner) => {
                self.push(whole, inner.span.text(), "drop `not`");
                self.formula(inner);
            }
            FormulaKind::Later(atom) => {
                self.push(whole, atom.span.text(), "drop `later`");
                self.atom(atom, true);
            }
            FormulaKind::Atom(atom) if atom.predicate.text() == "halts" => {
                self.constants(whole);
                atom.arguments.iter().for_each(|term| self.other_side(term));
            }
            FormulaKind::Atom(atom) => {
                self.push(&atom.span, &format!("later {}", atom.span.text()), "add `later`");
                self.replace(whole, "true");
                self.atom(atom, true);
            }
            FormulaKind::Forall(binders, body) => {
                let outer = (self.worlds.len(), self.pairs.len());
                binders.iter().for_each(|binder| self.binder(binder));
                self.formula(body);
                self.worlds.truncate(outer.0);
                self.pairs.truncate(outer.1);
            }
            FormulaKind::Exists(relation, [left, right], body) => {
                self.other_quantifier(whole, &relation.0, Quantifier::Exists);
                self.swap(&left.0, &right.0, "swap the types");
                self.formula(body);
            }
            FormulaKind::Result(quantifier, term, _, body) => {
                self.other_quantifier(whole, &term.span, *quantifier);
                self.other_side(term);
                self.formula(body);
            }
            FormulaKind::MatchDirection([below, above]) => {
                self.swap(&below.span, &above.span, "swap the directions");
                [below, above].into_iter().for_each(|arm| self.formula(arm));
            }
            FormulaKind::DirectionIs(side) => {
                self.replace(whole, ["direction is >~", "direction is <~"][*side])
            }
            FormulaKind::PrecisionIs(_, precision) => {
                self.opposite_precision(precision);
                self.constants(whole);
            }
            FormulaKind::Compare(left, order, right) => {
                self.order(order, if order.reversed { left } else { right });
                [left, right].into_iter().for_each(|quantity| self.quantity(quantity));
            }
            FormulaKind::Heaps([left, right], world, body) => {
                self.swap(&left.0, &right.0, "swap the heaps");
                self.off_by_one(world, &[1, -1]);
                self.formula(body);
            }
            FormulaKind::Shared(atom) => {
                self.constants(whole);
                self.atom(atom, true);
            }
            FormulaKind::Consistent(_) => self.replace(whole, "false"),
            FormulaKind::Same(..) => {
                self.replace(whole, &format!("not {}", whole.text()));
                self.constants(whole);
            }
        });
    }

    fn binary(&mut self, connective: Connective, [left, right]: &'c [Formula; 2]) {
        // The formula's own span may take in brackets, which what is left can still need.
        let both = left.span.to(&right.span);
        let between = within(&both, left.span.bytes().end..right.span.bytes().start);
        if connective == Connective::Implies {
            self.push(&both, right.span.text(), &format!("drop the premise `{}`", left.span.text()));
        } else {
            for (kept, dropped) in [(right, left), (left, right)] {
                self.push(&both, kept.span.text(), &format!("drop `{}`", dropped.span.text()));
            }
            let [own, other] = if connective == Connective::And { ["and", "or"] } else { ["or", "and"] };
            self.push(&between, &format!(" {other} "), &format!("`{other}` for `{own}`"));
        }
        [left, right].into_iter().for_each(|part| self.formula(part));
    }

    fn binder(&mut self, binder: &'c Binder) {
        match binder {
            Binder::World(world, order, bound) => {
                self.order(order, bound);
                self.worlds.push(world.text());
            }
            Binder::Public(world, order, _) => {
                self.replace(&order.span, "<=");
                self.worlds.push(world.text());
            }
            Binder::Relation(_, types @ [left, right]) => {
                self.swap(&left.0, &right.0, "swap the types");
                self.pairs.push(types.each_ref().map(Word::text));
            }
            Binder::Pair(names, domain) => {
                self.swap(&names[0].0, &names[1].0, "swap the sides");
                self.atom(domain, false);
                self.pairs.push(names.each_ref().map(Word::text));
            }
        }
    }

    /// The domain of a quantifier is an atom without its pair.
    fn atom(&mut self, atom: &Atom, has_pair: bool) {
        atom.types.iter().for_each(|ty| self.ty(ty));
        let Some((world, rest)) = atom.arguments.split_first() else { return };
        self.off_by_one(world, &[1, -1]);
        if let ArgumentKind::Name(world) = &*world.kind {
            self.mistake(world, self.worlds.clone());
        }
        for argument in rest {
            match &*argument.kind {
                ArgumentKind::Number(_) => self.off_by_one(argument, &[1, -1]),
                ArgumentKind::Name(word) => self.opposite_precision(word),
                ArgumentKind::Function(_, operands) => {
                    operands.iter().for_each(|operand| self.operand(operand))
                }
                _ => {}
            }
        }
        if let ([.., left, right], true) = (rest, has_pair) {
            self.swap(&left.span, &right.span, "swap the sides");
        }
    }

    /// What `beta` is given: code at a type, or the parts of its argument.
    fn operand(&mut self, operand: &Argument) {
        match &*operand.kind {
            ArgumentKind::Plug(_, ty) => self.other_side(ty),
            ArgumentKind::Pair([first, second]) => {
                self.swap(&first.span, &second.span, "swap the components")
            }
            _ => {}
        }
    }

    /// The quantifier is the last word of `formula` that comes before `binder`.
    fn other_quantifier(&mut self, formula: &Span, binder: &Span, own: Quantifier) {
        let before = within(formula, formula.bytes().start..binder.bytes().start);
        let spellings = [own.name(), ["∀", "∃"][own as usize]];
        let found = spellings.into_iter().find_map(|word| Some((before.text().rfind(word)?, word.len())));
        let other = Quantifier::BOTH.into_iter().find(|&other| other != own);
        if let Some(((offset, length), other)) = found.zip(other) {
            let first = before.bytes().start + offset;
            self.replace(&within(formula, first..first + length), other.name());
        }
    }

    /// Another named pattern that has as many parameters, if this is one.
    fn other_pattern(&mut self, word: &Word, parameters: usize) {
        let alike = self.patterns.iter().filter(|own| own.parameters.len() == parameters);
        let names: Vec<&str> = alike.map(|own| own.name.text()).collect();
        if names.contains(&word.text()) {
            self.mistake(word, names);
        }
    }

    fn ty(&mut self, ty: &Type) {
        deep(|| match &*ty.kind {
            TypeKind::Name(name) | TypeKind::Instance(name, _) => self.mistake(name, self.types.clone()),
            TypeKind::Unroll(name) => self.replace(&ty.span, name.text()),
            TypeKind::Binary(_, parts) => parts.iter().for_each(|part| self.ty(part)),
            TypeKind::Emul(depth, precision, inside) => {
                self.shift(&depth.span, &depth.names, depth.constant, &[1, -1]);
                self.mistake(precision, Precision::BOTH.map(Precision::name).to_vec());
                self.ty(inside);
            }
            _ => {}
        });
    }

    /// Moves a bound by one each way. One way is by its strictness, and the other by its number.
    fn order(&mut self, order: &Order, upper: &Argument) {
        let symbols = if order.reversed { [">", ">="] } else { ["<", "<="] };
        self.replace(&order.span, symbols[usize::from(order.strict)]);
        self.off_by_one(upper, &[if order.strict { -1 } else { 1 }]);
    }

    fn quantity(&mut self, quantity: &Argument) {
        match &*quantity.kind {
            ArgumentKind::Name(world) if self.worlds.contains(&world.text()) => {
                self.mistake(world, self.worlds.clone());
            }
            ArgumentKind::Function(measure, terms) => {
                if measure.text() != "size" {
                    self.mistake(measure, vec!["horizon", "steps", "size"]);
                }
                terms.iter().for_each(|term| self.other_side(term));
            }
            _ => {}
        }
    }

    fn other_side(&mut self, term: &Argument) {
        if let ArgumentKind::Name(own) = &*term.kind
            && let Some(pair) = self.pairs.iter().rfind(|pair| pair.contains(&own.text()))
        {
            self.mistake(own, pair.to_vec());
        }
    }

    fn opposite_precision(&mut self, word: &Word) {
        if Precision::named(word.text()).is_some() {
            self.mistake(word, Precision::BOTH.map(Precision::name).to_vec());
        }
    }

    fn off_by_one(&mut self, number: &Argument, steps: &[i64]) {
        match &*number.kind {
            ArgumentKind::Name(name) => self.shift(&name.0, std::slice::from_ref(name), 0, steps),
            ArgumentKind::Number(sum) => self.shift(&sum.span, &sum.names, sum.constant, steps),
            _ => {}
        }
    }

    fn shift(&mut self, span: &Span, names: &[Word], constant: i64, steps: &[i64]) {
        let names = names.iter().map(Word::text).collect::<Vec<_>>().join(" + ");
        for constant in steps.iter().map(|step| constant + step) {
            match (names.is_empty(), constant) {
                (true, ..0) => {}
                (true, _) => self.replace(span, &constant.to_string()),
                (false, ..0) => self.replace(span, &format!("{names} - {}", -constant)),
                (false, 0) => self.replace(span, &names),
                (false, _) => self.replace(span, &format!("{names} + {constant}")),
            }
        }
    }

    fn constants(&mut self, formula: &Span) {
        ["true", "false"].into_iter().for_each(|constant| self.replace(formula, constant));
    }

    fn mistake(&mut self, word: &Word, others: Vec<&str>) {
        for other in others.into_iter().filter(|&other| other != word.text() && other != "_") {
            self.replace(&word.0, other);
        }
    }

    fn swap(&mut self, first: &Span, second: &Span, description: &str) {
        let between = within(first, first.bytes().end..second.bytes().start);
        self.push(&first.to(second), &[second.text(), between.text(), first.text()].concat(), description);
    }

    fn replace(&mut self, span: &Span, text: &str) {
        self.push(span, text, &format!("`{text}` for `{}`", span.text()));
    }

    fn push(&mut self, span: &Span, text: &str, description: &str) {
        if span.text() != text {
            let description = description.split_whitespace().collect::<Vec<_>>().join(" ");
            self.edits.push(Edit { span: span.clone(), text: text.to_owned(), description });
        }
    }
}

fn name(argument: &Argument) -> Option<&str> {
    if let ArgumentKind::Name(name) = &*argument.kind { Some(name.text()) } else { None }
}

/// The variables of a pattern, in order.
fn variables(pattern: &Argument) -> Vec<&str> {
    deep(|| match &*pattern.kind {
        ArgumentKind::Pair(parts) => parts.iter().flat_map(variables).collect(),
        ArgumentKind::Function(_, parts) => parts.iter().flat_map(variables).collect(),
        ArgumentKind::Inject(_, part) | ArgumentKind::Fold(part) | ArgumentKind::Pack(_, part) => {
            variables(part)
        }
        ArgumentKind::Rest(first, rest) => [variables(first), vec![rest.text()]].concat(),
        _ => Vec::from_iter(name(pattern)),
    })
}

fn start(span: &Span, length: usize) -> Span {
    within(span, span.bytes().start..span.bytes().start + length)
}

/// Another stretch of the same file.
fn within(span: &Span, bytes: Range<usize>) -> Span {
    Span::new(span.source(), bytes)
}
