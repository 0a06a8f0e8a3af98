//! Closure conversion: Figure 8.

use rustc_hash::FxHashMap;

use crate::calculus::{Bound, Convention, Former, Kind, Name, Quantifier, Side, SymbolId, Term, Type, deep};
use crate::translate::{Failure, Translated, Variables};

pub fn convert(convention: Convention, term: &Term, is_value: bool, variables: &mut Variables) -> Translated {
    let mut converter = Converter { convention, variables, done: FxHashMap::default() };
    if is_value { converter.value(term) } else { converter.term(term) }
}

struct Converter<'v> {
    convention: Convention,
    variables: &'v mut Variables,
    /// The large closed functions, which definitions may share.
    done: FxHashMap<Term, Term>,
}

impl Converter<'_> {
    fn term(&mut self, term: &Term) -> Translated {
        let kind = term.kind();
        deep(|| {
            Ok(match kind {
                Kind::Hole(ty) | Kind::Omega(ty) => {
                    Term::new(kind.map(|part, _| part.clone(), |_| self.convention.term_type(*ty)))
                }
                Kind::Let(_, bound, _) => {
                    let (bound, (x, body)) = (self.term(bound)?, self.under(kind, 1)?);
                    x.binding(bound, &body)
                }
                Kind::Case(sum, _) => {
                    let (sum, (x, left), (y, right)) =
                        (self.value(sum)?, self.under(kind, 1)?, self.under(kind, 2)?);
                    Term::new(Kind::Case(sum, [x.arm(&left), y.arm(&right)]))
                }
                Kind::If(condition, yes, no) => {
                    Term::new(Kind::If(self.value(condition)?, self.term(yes)?, self.term(no)?))
                }
                Kind::App(function, argument) => self.call(function, argument)?,
                _ => {
                    let ty = self.convention.term_type(self.variables.type_of(term)?);
                    self.value(term)?.inject(Side::Left, ty)
                }
            })
        })
    }

    /// A value, or one look into a value.
    fn value(&mut self, term: &Term) -> Translated {
        let convention = self.convention;
        match term.kind() {
            Kind::Symbol(variable) => self.variables.image(variable.id),
            Kind::Lambda(..) if term.has_symbols() || term.has_hole() || term.nodes() < 64 => {
                self.closure(term)
            }
            Kind::Lambda(..) => {
                let closure = self.done.get(term).cloned().map_or_else(|| self.closure(term), Ok)?;
                self.done.insert(term.clone(), closure.clone());
                Ok(closure)
            }
            Kind::App(..)
            | Kind::Let(..)
            | Kind::Case(..)
            | Kind::If(..)
            | Kind::Hole(_)
            | Kind::Omega(_) => Err(Failure::Undefined),
            kind => deep(|| kind.try_map(|part, _| self.value(part), |&ty| Ok(convention.value_type(ty))))
                .map(Term::new),
        }
    }

    fn closure(&mut self, function: &Term) -> Translated {
        let whole = self.convention.value_type(self.variables.type_of(function)?);
        let outer = self.variables.images.clone();
        // What will fill a hole is not known, so a function around one captures everything.
        let free: Vec<SymbolId> = function.symbols().iter().map(|symbol| symbol.id).collect();
        let captured: Vec<(SymbolId, Bound)> = outer
            .iter()
            .filter(|(id, _)| function.has_hole() || free.contains(id))
            .map(|(id, image)| (*id, image.clone()))
            .collect();
        let environment = Type::tuple(&Vec::from_iter(captured.iter().map(|(_, image)| image.ty)));
        let (x, body) = self.variables.enter(function.kind(), 0)?;
        let x = self.variables.bind(&x, self.convention.value_type(x.ty));
        let z = self.variables.fresh("z", Type::product(environment, x.ty));
        let env = self.variables.fresh("env", environment);
        let copies: Vec<Bound> =
            captured.iter().map(|(_, image)| self.variables.output.variable(image.name, image.ty)).collect();
        self.variables.images.extend(captured.iter().map(|(id, _)| *id).zip(copies.iter().cloned()));
        let body = x.binding(z.term().project(Side::Right), &self.term(&body)?);
        self.variables.images = outer;
        let unpacked = copies
            .iter()
            .enumerate()
            .rfold(body, |rest, (index, copy)| copy.binding(env.term().field(index, copies.len()), &rest));
        let code = z.abstraction(&env.binding(z.term().project(Side::Left), &unpacked));
        let values = Term::tuple(captured.iter().map(|(_, image)| image.term()).collect());
        Ok(Term::pair(code, values).pack(environment, whole))
    }

    fn call(&mut self, function: &Term, argument: &Term) -> Translated {
        let closure = self.convention.value_type(self.variables.type_of(function)?);
        let hidden = self.variables.output.type_variable(Name::fixed("e"));
        let inside = closure.instance(Quantifier::Exists, hidden.ty).ok_or(Failure::IllTyped)?;
        let [code, _] = inside.built_by(Former::Product).ok_or(Failure::IllTyped)?;
        let [z, f, env] =
            [("z", inside), ("f", code), ("env", hidden.ty)].map(|(name, ty)| self.variables.fresh(name, ty));
        let call = f.term().apply(Term::pair(env.term(), self.value(argument)?));
        let body =
            f.binding(z.term().project(Side::Left), &env.binding(z.term().project(Side::Right), &call));
        Ok(z.unpacking(&hidden, self.value(function)?, &body))
    }

    fn under(&mut self, kind: &Kind, position: usize) -> Translated<(Bound, Term)> {
        let (outer, (x, body)) = (self.variables.images.clone(), self.variables.enter(kind, position)?);
        let image = self.variables.bind(&x, self.convention.value_type(x.ty));
        let body = self.term(&body)?;
        self.variables.images = outer;
        Ok((image, body))
    }
}
