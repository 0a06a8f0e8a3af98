//! Code that takes a value apart as a pattern says, and code that tests it against one.

use super::Writer;
use crate::calculus::{Arm, Former, Kind, Name, Quantifier, Term, Type, deep};

impl Writer<'_> {
    /// Binds those names of the pattern that are used around `rest`, which has the type `result`.
    pub(super) fn taking_apart(&mut self, subject: Term, pattern: &Term, rest: Term, result: Type) -> Term {
        let is_used = pattern.symbols().iter().any(|name| self.used.contains(&name.id));
        let binds_types = pattern.has_abstract_types() && rest.has_abstract_types();
        match pattern.kind() {
            _ if !is_used && !binds_types => rest,
            Kind::Symbol(_) if !is_used => rest,
            Kind::Symbol(name) if subject.is_value() => {
                rest.map_symbols(|symbol| (symbol.id == name.id).then(|| subject.clone()))
            }
            Kind::Symbol(name) => self.idiom.binding(*name, subject, &rest),
            _ => {
                let omega = self.idiom.omega(result);
                self.opening(subject, pattern, [rest, omega], &mut |this, _, subject, part, rest| {
                    this.taking_apart(subject, part, rest, result)
                })
            }
        }
    }

    /// Goes on with `yes` if the subject is like the pattern, and with `no` if it is like one of the others.
    pub(super) fn testing(
        &mut self,
        subject: Term,
        pattern: &Term,
        others: &[&Term],
        [yes, no]: [Term; 2],
    ) -> Term {
        let mut places = Vec::from_iter(others.iter().filter_map(|other| difference(pattern, other)));
        places.sort();
        places.dedup();
        let places = Vec::from_iter(places.iter().map(Vec::as_slice));
        // A test that can fail in several ways would copy `no` as many times.
        if no.nodes() == 1 || (places.len() <= 1 && !has_tags(pattern)) {
            return self.checking(subject, pattern, &places, [yes, no]);
        }
        self.idiom.if_passes(|pass, fail| self.checking(subject, pattern, &places, [pass, fail]), yes, no)
    }

    /// Compares the subject with the pattern at these places, and on the way to them.
    fn checking(&mut self, subject: Term, pattern: &Term, places: &[&[usize]], [yes, no]: [Term; 2]) -> Term {
        match pattern.kind() {
            _ if places.is_empty() => yes,
            Kind::Int(number) => self.idiom.if_equal(subject, number, yes, no),
            Kind::Bool(true) => Term::new(Kind::If(subject, yes, no)),
            Kind::Bool(false) => Term::new(Kind::If(subject, no, yes)),
            _ => self.opening(subject, pattern, [yes, no.clone()], &mut |this, index, subject, part, yes| {
                let inside = Vec::from_iter(places.iter().filter_map(|place| place.strip_prefix(&[index])));
                this.checking(subject, part, &inside, [yes, no.clone()])
            }),
        }
    }

    /// Opens the outermost constructor of the pattern, and lets `visit` wrap `yes` for each of its parts.
    fn opening(
        &mut self,
        subject: Term,
        pattern: &Term,
        [yes, no]: [Term; 2],
        visit: &mut dyn FnMut(&mut Self, usize, Term, &Term, Term) -> Term,
    ) -> Term {
        deep(|| match pattern.kind() {
            Kind::Fold(ty, inside) if ty.wrapped().is_some() => visit(self, 0, subject.unbox(), inside, yes),
            Kind::Fold(_, inside) => visit(self, 0, subject.unfold(), inside, yes),
            Kind::Inject(side, sum, payload) => {
                let variable = self.fresh(sum.built_by(Former::Sum).map_or(*sum, |parts| parts[*side]));
                let body = visit(self, 0, Term::symbol(variable), payload, yes);
                let name =
                    if body.mentions(variable.id) { self.idiom.name_for(variable.ty) } else { Name::BLANK };
                let taken = Arm { name, body: body.capture(&[variable.id]) };
                Term::new(Kind::Case(subject, side.arrange(taken, Arm { name: Name::BLANK, body: no })))
            }
            Kind::Pack([hidden, whole], inside) => {
                let variable = self.fresh(whole.instance(Quantifier::Exists, *hidden).unwrap_or(*whole));
                let body = visit(self, 0, Term::symbol(variable), inside, yes);
                let bound = Vec::from_iter(hidden.kind().symbol().into_iter().chain([variable.id]));
                Term::new(Kind::Unpack(["a", "x"].map(Name::fixed), subject, body.capture(&bound)))
            }
            kind => {
                let parts = Vec::from_iter(kind.parts());
                parts.iter().enumerate().rfold(yes, |rest, (index, part)| {
                    visit(self, index, subject.clone().field(index, parts.len()), part, rest)
                })
            }
        })
    }
}

/// The way to the first place at which two patterns have different data.
fn difference(pattern: &Term, other: &Term) -> Option<Vec<usize>> {
    match (pattern.kind(), other.kind()) {
        (Kind::Symbol(_), _) => None,
        (own, other) if own.construct() != other.construct() => Some(Vec::new()),
        (own, other) => own.parts().zip(other.parts()).enumerate().find_map(|(index, (own, other))| {
            deep(|| difference(own, other)).map(|way| [vec![index], way].concat())
        }),
    }
}

fn has_tags(pattern: &Term) -> bool {
    matches!(pattern.kind(), Kind::Inject(..)) || deep(|| pattern.kind().parts().any(has_tags))
}
