//! The small edits of one clause, found from its surface tree.
//!
//! No edit is checked here. One that breaks a scope, a sort or a guard makes a mutant that does
//! not load.

use std::ops::Range;

use crate::calculus::{Precision, deep};
use crate::syntax::Span;
use crate::syntax::ast::{
    Argument, ArgumentKind, Atom, Binder, Clause, Connective, Formula, FormulaKind, Order, Type, TypeKind,
    Word,
};

/// Other text for a stretch of a definition file.
#[derive(Clone, Debug)]
pub struct Edit {
    pub span: Span,
    pub text: String,
    /// What the edit does, as in "drop `later`".
    pub description: String,
}

pub fn of_clause(clause: &Clause) -> Vec<Edit> {
    let mut editor = Editor { edits: Vec::new(), types: Vec::new(), worlds: Vec::new(), pairs: Vec::new() };
    editor.push(&clause.span, "", "drop the clause");
    editor.head(&clause.head);
    editor.formula(&clause.body);
    editor.edits
}

/// Walks a clause. It keeps the variables in scope that could be mistaken for one another.
struct Editor<'c> {
    edits: Vec<Edit>,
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
            self.pairs.extend(variables(left).into_iter().zip(variables(right)).map(<[&str; 2]>::from));
        }
    }

    fn type_pattern(&mut self, ty: &'c Type) {
        deep(|| match &*ty.kind {
            TypeKind::Name(name) | TypeKind::AnyMu(name) => self.types.push(name.text()),
            TypeKind::Binary(_, parts) => parts.iter().for_each(|part| self.type_pattern(part)),
            TypeKind::Emul(depth, _, inside) => {
                self.shift(&depth.span, &depth.names, depth.constant, &[1, -1]);
                self.type_pattern(inside);
            }
            _ => {}
        });
    }

    fn pattern(&mut self, pattern: &Argument) {
        deep(|| match &*pattern.kind {
            ArgumentKind::Bool(value) => self.replace(&pattern.span, &(!value).to_string()),
            ArgumentKind::Number(_) => self.off_by_one(pattern, &[1, -1]),
            ArgumentKind::Name(word) => self.opposite_precision(word),
            ArgumentKind::Inject(side, part) => {
                self.replace(&start(&pattern.span, "inl".len()), ["inr", "inl"][*side]);
                self.pattern(part);
            }
            ArgumentKind::Pair([first, second]) => {
                self.swap(&first.span, &second.span, "swap the components");
                [first, second].into_iter().for_each(|part| self.pattern(part));
            }
            ArgumentKind::Fold(part) => self.pattern(part),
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
            FormulaKind::Exists(.., body) | FormulaKind::Result(.., body) => self.formula(body),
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
            Binder::Relation(..) => {}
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
                _ => {}
            }
        }
        if let ([.., left, right], true) = (rest, has_pair) {
            self.swap(&left.span, &right.span, "swap the sides");
        }
    }

    fn ty(&mut self, ty: &Type) {
        deep(|| match &*ty.kind {
            TypeKind::Name(name) => self.mistake(name, self.types.clone()),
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
        ArgumentKind::Inject(_, part) | ArgumentKind::Fold(part) => variables(part),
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
