//! `emulate`, which turns a target term of type `T` into a source term of type `BtT(n, T)`.

use rustc_hash::FxHashMap;

use crate::calculus::{Arm, Depth, Former, Kind, Side, Term, Type, deep};
use crate::translate::Translator;

impl Translator {
    /// Emulates a term or a context whose free variables have the target types of `scope`.
    /// `None` if it is ill-typed.
    pub fn emulate(&mut self, depth: Depth, term: &Term, scope: &[Type]) -> Option<Term> {
        self.emulations.target_typer.type_in(scope, term)?;
        let mut emulation =
            Emulation { translator: self, depth, scope: scope.to_vec(), done: FxHashMap::default() };
        Some(emulation.term(term)?.0)
    }
}

struct Emulation<'t> {
    translator: &'t mut Translator,
    depth: Depth,
    scope: Vec<Type>,
    done: FxHashMap<Term, (Term, Type)>,
}

impl Emulation<'_> {
    /// The emulation of a well-typed term, and the term's target type.
    fn term(&mut self, term: &Term) -> Option<(Term, Type)> {
        let shared = term.is_closed() && term.nodes() > 64;
        if shared && let Some(done) = self.done.get(term) {
            return Some(done.clone());
        }
        let emulated = deep(|| self.construct(term))?;
        if shared {
            self.done.insert(term.clone(), emulated.clone());
        }
        Some(emulated)
    }

    fn construct(&mut self, term: &Term) -> Option<(Term, Type)> {
        Some(match term.kind() {
            Kind::Var(var) => (term.clone(), *self.scope.iter().rev().nth(var.0 as usize)?),
            Kind::Hole(ty) => (Term::hole(self.btt(*ty)), *ty),

            Kind::Unit => self.down(term.clone(), Type::unit()),
            Kind::Bool(_) => self.down(term.clone(), Type::bool()),
            Kind::Lambda(name, argument, body) => {
                let (body, result) = self.under(*argument, body)?;
                let lambda = Term::new(Kind::Lambda(*name, self.btt(*argument), body));
                self.down(lambda, Type::arrow(*argument, result))
            }
            Kind::Pair([first, second]) => {
                let ((first, a), (second, b)) = (self.term(first)?, self.term(second)?);
                self.down(Term::pair(first, second), Type::product(a, b))
            }
            Kind::Inject(side, sum, payload) => {
                let payload = self.term(payload)?.0.inject(*side, self.translator.payload(self.depth, *sum));
                self.down(payload, *sum)
            }
            Kind::Fold(mu, inside) => {
                let inside = self.term(inside)?.0;
                self.down(inside, *mu)
            }

            // Both operands run before the function is inspected, as they do in the target.
            Kind::App(function, argument) => {
                let (function, ty) = self.term(function)?;
                let [from, to] = ty.components(Former::Arrow)?;
                let call = self.up(Term::var(1), ty).apply(Term::var(0));
                let apply = Term::lambda("f", self.btt(ty), Term::lambda("a", self.btt(from), call));
                (apply.apply(function).apply(self.term(argument)?.0), to)
            }
            Kind::Project(side, pair) => {
                let (pair, ty) = self.scrutinee(pair)?;
                (pair.project(*side), ty.components(Former::Product)?[*side])
            }
            Kind::Case(scrutinee, arms) => {
                let (scrutinee, ty) = self.scrutinee(scrutinee)?;
                let payloads = ty.components(Former::Sum)?;
                let [left, right] = Side::BOTH.map(|side| self.under(payloads[side], &arms[side].body));
                let ((left, result), (right, _)) = (left?, right?);
                let arms = [Arm { name: arms[0].name, body: left }, Arm { name: arms[1].name, body: right }];
                (Term::new(Kind::Case(scrutinee, arms)), result)
            }
            Kind::If(condition, yes, no) => {
                let (condition, (yes, result)) = (self.scrutinee(condition)?.0, self.term(yes)?);
                (Term::new(Kind::If(condition, yes, self.term(no)?.0)), result)
            }
            Kind::Seq(first, rest) => {
                let (first, (rest, result)) = (self.scrutinee(first)?.0, self.term(rest)?);
                (Term::new(Kind::Seq(first, rest)), result)
            }
            Kind::Unfold(folded) => {
                let (inside, mu) = self.scrutinee(folded)?;
                (inside, mu.unroll())
            }
            _ => return None,
        })
    }

    /// The paper's in-dn: a constructor is one level too deep, so it is downgraded.
    fn down(&mut self, payload: Term, ty: Type) -> (Term, Type) {
        let deeper = payload.inject(Side::Left, self.translator.btt(self.depth + Depth(1), ty));
        (self.translator.downgrade(self.depth, Depth(1), ty).apply(deeper), ty)
    }

    /// The paper's case-up: a value is upgraded, so that its parts are at the right depth.
    fn up(&mut self, term: Term, ty: Type) -> Term {
        let deeper = self.translator.upgrade(self.depth, Depth(1), ty).apply(term);
        self.translator.known(self.depth, ty, deeper)
    }

    fn scrutinee(&mut self, term: &Term) -> Option<(Term, Type)> {
        let (emulated, ty) = self.term(term)?;
        Some((self.up(emulated, ty), ty))
    }

    fn under(&mut self, bound: Type, body: &Term) -> Option<(Term, Type)> {
        self.scope.push(bound);
        let emulated = self.term(body);
        self.scope.pop();
        emulated
    }

    fn btt(&mut self, ty: Type) -> Type {
        self.translator.btt(self.depth, ty)
    }
}
