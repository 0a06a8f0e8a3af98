//! Equality on data, as code. The calculus compares integers only.

use crate::calculus::{Former, Kind, Operator, Side, Term, Type, TypeKind, deep};

pub fn choice(condition: Term, yes: Term, no: Term) -> Term {
    Term::new(Kind::If(condition, yes, no))
}

pub fn not(term: Term) -> Term {
    choice(term, Term::bool(false), Term::bool(true))
}

/// Whether two terms of a first-order type are equal. They may be copied or dropped, so they must
/// have no effects. The code is as large as the type is as a tree.
pub fn equal(ty: Type, [left, right]: [Term; 2]) -> Term {
    deep(|| match ty.kind() {
        TypeKind::Int => Operator::Equal.term(left, right),
        TypeKind::Bool => choice(left, right.clone(), not(right)),
        TypeKind::Mu(_) => equal_lists(ty).apply(left).apply(right),
        _ => {
            let length = ty.parts().len();
            let fields = |index| [&left, &right].map(|tuple| tuple.clone().field(index, length));
            let each = ty.parts().iter().enumerate().map(|(index, &part)| equal(part, fields(index)));
            each.rev().reduce(|rest, first| both(first, rest)).unwrap_or_else(|| Term::bool(true))
        }
    })
}

fn both(first: Term, second: Term) -> Term {
    choice(first, second, Term::bool(false))
}

fn equal_lists(list: Type) -> Term {
    let cons = list.components(Former::Sum).and_then(|[_, cons]| cons.built_by(Former::Product));
    let element = cons.map_or(list, |[element, _]| element);
    // Innermost first, the variables are: q, p, ys, xs, equal.
    let parts = |side| [1, 0].map(|cons| Term::var(cons).project(side));
    let [left_tail, right_tail] = parts(Side::Right);
    let cells = both(equal(element, parts(Side::Left)), Term::var(4).apply(left_tail).apply(right_tail));
    let second = |arms| Term::var(1).unfold().case("q", arms);
    let arms = [second([Term::bool(true), Term::bool(false)]), second([Term::bool(false), cells])];
    let function = Term::lambda("xs", list, Term::lambda("ys", list, Term::var(1).unfold().case("p", arms)));
    let ty = Type::arrow(list, Type::arrow(list, Type::bool()));
    Term::new(Kind::Fix(ty, Term::lambda("equal", ty, function)))
}
